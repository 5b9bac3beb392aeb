"""Records that each run for a stretch of days, and the questions that a rule may ask of them."""
