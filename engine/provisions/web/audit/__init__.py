"""Comparing plans, proving what a change can do, and repeating past runs."""
