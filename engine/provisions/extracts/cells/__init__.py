"""The text of cells to typed values."""
