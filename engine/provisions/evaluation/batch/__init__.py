"""Blocks of members in arrays, with the same results."""
