"""Working out members: one, a whole extract with its record, or their letters."""
