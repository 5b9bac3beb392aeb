"""Formula text to a typed tree. Private."""
