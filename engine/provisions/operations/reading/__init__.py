"""Finding the files that a calculation needs, and reading them into parts."""
