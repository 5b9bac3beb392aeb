"""A line of text, for a terminal to colour."""

# A series of pieces, each after its role: lines, title, value, name, label or text.
Line = list[tuple[str, str]]
