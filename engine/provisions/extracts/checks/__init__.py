"""Rows that are no members, or that may not mean what they seem to."""
