"""What changed in a plan, whom it affects, and how a past run is reproduced. Private."""
