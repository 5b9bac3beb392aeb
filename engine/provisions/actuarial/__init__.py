"""Projection and simulation. As estimates, they hold floats between uses of the rules. Private."""
