"""One member in fractions, which is the meaning of a rule."""
