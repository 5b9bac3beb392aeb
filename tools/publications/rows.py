"""A published figure beside ours, and tables of them."""

from dataclasses import dataclass

HEADINGS = ["Figure", "Published", "Ours", "Aim: within", "Met"]


@dataclass(frozen=True)
class Row:
    """`allowed` is the largest gap that counts as a match. Every row has one, so that every row can fail."""

    item: str
    published: float
    ours: float
    pattern: str
    allowed: float
    # In place of our figure, where it has no number.
    words: str = ""

    @property
    def met(self):
        return abs(self.ours - self.published) <= self.allowed

    @property
    def shown(self):
        return self.words or format(self.ours, self.pattern)

    def cells(self):
        published, allowed = format(self.published, self.pattern), format(self.allowed, self.pattern)
        return [self.item, published, self.shown, allowed, "yes" if self.met else "**no**"]

    def pair(self):
        both = f"{self.published:{self.pattern}} / {self.shown}"
        return both if self.met else f"{both} **(no)**"


def within_a_tenth(item, published, ours, pattern, rounding=0.05):
    """`rounding` is how far the printed figure may be from the one behind it."""
    return Row(item, published, ours, pattern, abs(published) / 10 + rounding)


def table(headings, rows):
    lines = [
        headings,
        ["---", *["---:"] * (len(headings) - 1)],
        *(row.cells() if isinstance(row, Row) else row for row in rows),
    ]
    return "\n".join(f"| {' | '.join(cells)} |" for cells in lines)


def grid(headings, rows_by_label):
    return table(
        headings, ([label, *(row.pair() if row else "" for row in rows)] for label, rows in rows_by_label.items())
    )
