"""Formula text to a typed tree, and that to the core form. Private."""
