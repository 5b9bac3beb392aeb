"""One model of a page, and the ways of setting it."""
