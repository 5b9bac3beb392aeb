"""Trying, saving and adopting an amendment."""
