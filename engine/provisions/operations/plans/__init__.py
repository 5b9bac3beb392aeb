"""Choosing, loading, checking and describing a plan."""
