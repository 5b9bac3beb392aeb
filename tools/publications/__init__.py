"""The figures of each publication, beside the same figures from the bundled plans."""
