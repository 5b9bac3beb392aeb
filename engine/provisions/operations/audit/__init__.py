"""Comparing, proving, reconciling and replaying."""
