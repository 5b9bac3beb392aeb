"""Puts questions about terms to Z3."""
