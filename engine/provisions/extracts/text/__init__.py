"""A file's cells as text, with its headings and the faults of its rows."""
