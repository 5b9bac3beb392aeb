"""YAML and tables to a resolved, immutable plan. Private."""
