"""Sets filled letters as HTML or PDF."""
