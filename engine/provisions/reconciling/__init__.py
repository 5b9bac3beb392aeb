"""Sets our figures beside another system's, and finds the slips that would explain those that differ."""
