"""Files and frames to typed columns. Private."""
