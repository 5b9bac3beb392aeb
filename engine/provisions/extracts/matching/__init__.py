"""Finds the column for each input, and for each year of a history."""
