"""Money, rates, dates and periods, and each built-in function in its exact and its array form."""
