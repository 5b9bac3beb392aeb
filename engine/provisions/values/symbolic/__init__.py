"""Values for a member who is not known, as terms that a solver can reason about."""
