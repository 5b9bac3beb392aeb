"""Sound documents to a checked plan."""
