"""A plan's rules as terms over a member who is not known."""
