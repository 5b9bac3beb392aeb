"""A table as the grid that was read, and a revision of it with each change marked."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from provisions.diagnostics import counted
from provisions.reports.setting.page import Element, Highlighted, Inline, Paragraph, Table
from provisions.values.currencies import Currency
from provisions.values.display import for_people, plain, to_decimal
from provisions.values.faults import Fault
from provisions.values.periods import Period
from provisions.values.tables import Grid
from provisions.values.types import Kind, Type, Value

Keys = tuple[Value, ...]
_MOST_ROWS = 300
_COLUMNS_ON_A_PAGE = 13


def read_from(grid: Grid) -> str:
    return ", ".join(filter(None, (grid.file, grid.shape.part)))


def grid_elements(grid: Grid, currency: Currency, earlier: Grid | None = None) -> list[Element]:
    """With an `earlier` version, each figure that has moved since is marked with the size of the move."""
    figures, layout = _Figures([grid], currency), _Layout([grid])
    pairs = {keys: _Pair(earlier and _looked_up(earlier, keys), grid.cells[keys].value) for keys in layout.places}
    moved = {keys for keys, pair in pairs.items() if pair.size}
    between = " " if layout.across is None else "\n"

    def shown(keys: Keys) -> list[Inline]:
        text = figures.of(pairs[keys].after)
        return [Highlighted(f"{text}{between}({figures.change(pairs[keys])})") if keys in moved else text]

    key = [Paragraph("Brackets give the difference from the version before.", "aside")] if moved else []
    return [*layout.elements(["Value"], shown), *key]


def revision_elements(before: Grid, after: Grid, currency: Currency, when: str = "") -> list[Element]:
    """In the shape of the later version. An entry that one side lacks is compared with what a look-up gives there."""
    figures, layout = _Figures([after, before], currency), _Layout([after, before])
    pairs = {keys: _Pair(_looked_up(before, keys), _looked_up(after, keys)) for keys in layout.places}
    changed = {keys: pair for keys, pair in pairs.items() if pair.before != pair.after}

    def in_list(keys: Keys) -> list[Inline]:
        pair = pairs[keys]
        change: Inline = Highlighted(figures.change(pair, relative=True)) if keys in changed else ""
        return [figures.of(pair.before), figures.of(pair.after), change]

    def in_grid(keys: Keys) -> list[Inline]:
        pair = pairs[keys]
        if keys not in changed:
            return [figures.of(pair.after)]
        was = f"was {figures.of(pair.before)}"
        note = "new" if pair.before is None else was if pair.size is None else figures.change(pair)
        return [Highlighted(f"{figures.of(pair.after) or 'none'}\n({note})")]

    summary = (when and f"{when[:1].upper()}{when[1:]}: ") + _summary(changed, layout, figures)
    tables = layout.elements(["Before", "After", "Change"], in_list if layout.across is None else in_grid, changed)
    key = " Brackets give the difference from before." if layout.across is not None and changed else ""
    return [Paragraph(summary), *tables, Paragraph(f"Read from {read_from(after)}.{key}", "aside")]


class _Pair(NamedTuple):
    before: Any
    after: Any

    @property
    def size(self) -> Fraction | None:
        return self.after - self.before if all(isinstance(each, Fraction) for each in self) else None


def _looked_up(grid: Grid, keys: Keys) -> Value | None:
    if keys in grid.cells:
        return grid.cells[keys].value
    try:
        return grid.look_up(keys)[0]
    except Fault:
        return None


def _summary(changed: dict[Keys, _Pair], layout: _Layout, figures: _Figures) -> str:
    sizes = {keys: pair.size for keys, pair in changed.items() if pair.size}
    counts = {
        "higher": sum(size > 0 for size in sizes.values()),
        "lower": sum(size < 0 for size in sizes.values()),
        "different": sum(None not in pair for pair in changed.values()) - len(sizes),
        "new": sum(pair.before is None for pair in changed.values()),
        "gone": sum(pair.after is None for pair in changed.values()),
    }
    if not changed:
        return "The entries differ, but each has the figure that a look-up gave there before."
    parts = ", ".join(f"{count:,} {word}" for word, count in counts.items() if count)
    summary = f"{len(changed):,} of {counted(len(layout.places), 'figure')} changed: {parts}."
    if len(sizes) > 1:
        pair = changed[keys := max(sizes, key=lambda keys: abs(sizes[keys]))]
        move = f"{figures.of(pair.before)} to {figures.of(pair.after)}, {figures.change(pair, relative=True)}"
        summary += f" The largest change is for {layout.describe(keys)}: {move}."
    return summary


class _Figures:
    """Sets a table's figures to one number of decimals, as a publication would."""

    def __init__(self, grids: Sequence[Grid], currency: Currency) -> None:
        self._type, self._currency = grids[0].type, currency
        values = {cell.value for grid in grids for cell in grid.cells.values() if isinstance(cell.value, Fraction)}
        shown = (for_people(value, self._type, currency) for value in values)
        self._places = max((len(match[1]) for text in shown if (match := re.search(r"\.([0-9]+)%?$", text))), default=0)

    def of(self, value: Value | None) -> str:
        if value is None:
            return ""
        text = for_people(value, self._type, self._currency)
        if not (isinstance(value, Fraction) and (parts := re.fullmatch(r"(.*?[0-9])(?:\.([0-9]+))?(%?)", text))):
            return text
        return f"{parts[1]}.{(parts[2] or '').ljust(self._places, '0')}".removesuffix(".") + parts[3]

    def change(self, pair: _Pair, relative: bool = False) -> str:
        if (size := pair.size) is None:
            return "new" if pair.before is None else "gone" if pair.after is None else "changed"
        # An interpolated figure may go on for ever. One more place than the table has is enough.
        size = round(size, self._places + (3 if self._type.kind is Kind.PERCENT else 1)) or size
        text = f"+{self.of(size)}" if size > 0 else self.of(size)
        if not (relative and pair.before):
            return text
        points = text.replace("%", " points")
        return f"{points} ({to_decimal(100 * (pair.after - pair.before) / abs(pair.before), 1):+,}%)"


class _Layout:
    """Where each entry of some versions of a table stands, in the shape of the first."""

    def __init__(self, grids: Sequence[Grid]) -> None:
        self._grid = grid = grids[0]
        # For each entry, the first version that has it.
        self.places = {
            keys: each for each in reversed(grids) for keys, cell in each.cells.items() if not cell.ends_band
        }
        # Where one version's bands end and another's go on, members lose or gain a figure.
        for each in grids:
            for keys, cell in each.cells.items():
                if cell.ends_band and any(_looked_up(other, keys) is not None for other in grids):
                    self.places.setdefault(keys, each)
        self._starts = [
            {keys[k] for keys, cell in grid.cells.items() if not cell.ends_band} for k in range(len(grid.keys))
        ]
        self.across = grid.shape.across
        self._by_months = grid.shape.by_months and all(self._months(keys) is not None for keys in self.places)
        if grid.shape.by_months and not self._by_months:
            self.across = None
        elif self.across is None and len(grid.keys) > 1:
            fits = len({keys[-1] for keys in self.places}) <= _COLUMNS_ON_A_PAGE
            self.across = len(grid.keys) - 1 if fits else None
        elif len(grid.keys) == 1 and not self._by_months:
            self.across = None

    def _months(self, keys: Keys) -> int | None:
        key: Any = keys[self._grid.shape.across or 0]
        if isinstance(key, Period):
            return None if key.days else key.months
        return int(key) if key.denominator == 1 else None

    def _written(self, keys: Keys) -> list[str]:
        """An earlier version's band may lie across several of today's, so it goes by where it starts."""
        cell, written = self.places[keys].cells[keys], self.places[keys].written(keys)
        for k, key in enumerate(self._grid.keys):
            is_other_band = key.match == "band" and keys[k] not in self._starts[k]
            if is_other_band and (cell.ends_band or any(cell.labels[k : k + 1])):
                written[k] = _start(keys[k], key.type)
        return written

    def describe(self, keys: Keys) -> str:
        return ", ".join(f"{key.name} {text}" for key, text in zip(self._grid.keys, self._written(keys), strict=True))

    def _cell(self, keys: Keys) -> tuple[tuple[str, ...], str]:
        """The labels of its row, and of its column."""
        written = self._written(keys)
        labels = [_label(*each) for each in zip(written, keys, (key.type for key in self._grid.keys), strict=True)]
        if self.across is None:
            return tuple(labels), ""
        column = labels.pop(self.across)
        if self._by_months:
            years, months = divmod(self._months(keys) or 0, 12)
            return (*labels, str(years)), f"{months}m"
        return tuple(labels), f"{self._grid.keys[self.across].name} {column}"

    def _in_order(self, entries: Iterable[Keys], positions: Iterable[int]) -> list[Keys]:
        """Words keep the order of the file."""
        ranks = {k: {keys[k]: 0 for keys in self.places} for k in positions}
        for k, values in ranks.items():
            ordered: list[Any] = list(values)
            ranks[k] = {v: n for n, v in enumerate(sorted(ordered) if self._grid.keys[k].type.ordered else ordered)}
        return sorted(entries, key=lambda keys: [rank[keys[k]] for k, rank in ranks.items()])

    def elements(
        self, headings: list[str], texts: Callable[[Keys], list[Inline]], wanted: Collection[Keys] = ()
    ) -> Iterator[Element]:
        """`headings` are for the `texts` of an entry in a list. If rows must be left out, those `wanted` stay."""
        down = [k for k in range(len(self._grid.keys)) if k != self.across]
        across = [] if self.across is None else [self.across]
        cells = {keys: self._cell(keys) for keys in self.places}
        rows: dict[tuple[str, ...], dict[str, Keys]] = {}
        for keys in self._in_order(self.places, down + across):
            rows.setdefault(cells[keys][0], {})[cells[keys][1]] = keys
        columns = list(dict.fromkeys(cells[keys][1] for keys in self._in_order(self.places, across)))
        names = [self._grid.keys[k].name for k in down]
        if self._by_months:
            names, columns = [*names, "Years"], sorted(columns, key=lambda months: int(months[:-1]))
        pages = [columns[start : start + _COLUMNS_ON_A_PAGE] for start in range(0, len(columns), _COLUMNS_ON_A_PAGE)]
        lines = [(page, row) for page, part in enumerate(pages) for row in rows if any(c in rows[row] for c in part)]
        shown = lines
        if wanted and len(lines) > _MOST_ROWS:
            shown = [(page, row) for page, row in lines if any(rows[row].get(c) in wanted for c in pages[page])]
        shown = shown[:_MOST_ROWS]
        for page in dict.fromkeys(page for page, _ in shown):
            body = [
                [*row, *(text for c in pages[page] for text in (texts(rows[row][c]) if c in rows[row] else [""]))]
                for each, row in shown
                if each == page
            ]
            yield Table([*names, *(pages[page] if across else headings)], body, len(names))
        if left := len(lines) - len(shown):
            yield Paragraph(f"The other {counted(left, 'row')} are in {self._grid.file}.", "aside")


def _start(key: Value, key_type: Type) -> str:
    """A band such as 'Over 5' starts a hair above its figure."""
    near = round(key, 8) if isinstance(key, Fraction) else key
    return f"{'from' if near == key else 'over'} {_label(plain(near), near, key_type)}"


def _label(written: str, key: Value, key_type: Type) -> str:
    if key_type.kind is Kind.PERCENT and isinstance(key, Fraction) and written == plain(key):
        return f"{plain(key * 100)}%"
    return written
