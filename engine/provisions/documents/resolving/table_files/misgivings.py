"""Warnings about a table that loads, but whose file hints that it means something else."""

from __future__ import annotations

import re

from provisions.diagnostics import quoted
from provisions.documents.resolving.table_files.blocks import Wanted
from provisions.documents.resolving.table_files.bodies import Body
from provisions.documents.resolving.table_files.entries import Entries
from provisions.documents.resolving.table_files.mistakes import Mistakes
from provisions.documents.resolving.table_files.names import is_only_a_limit, limit_in
from provisions.documents.resolving.table_files.spellings import units_in
from provisions.values.types import Kind

_LONGEST_TITLE = 120
_SCALE = re.compile(
    r"\bper [£$€]?(?:10{1,2}[, ]?0{2,3}\b|100\b|thousand|mille|million)|‰|\b1,?000 ?[*×]? ?q|[×x] ?1,?000\b"
    r"|[£$€] ?(?:['’]?000s?|k|m|bn|thousands?|millions?)\b|(?:\(|\bin )(?:['’]?000s?|thousands|millions)\b"
    r"|basis points|\bbps\b|\bpence\b",
    re.IGNORECASE,
)
_PERCENT = re.compile(r"(?<![0-9])(?<![0-9] )(?:%|\bper ?cent\b)", re.IGNORECASE)
_PERCENTAGE = re.compile(rf"{_PERCENT.pattern}|\bpercentages?\b", re.IGNORECASE)


def warn_of_units(entries: Entries, wanted: Wanted, title: str, mistakes: Mistakes) -> None:
    """If the plan's `title` for the table gives a unit too, its formulas are taken to allow for it."""
    if not wanted.type.numeric or not entries.rows:
        return
    written = [entry.value for entry in entries.rows if re.search("[1-9]", entry.value.text)]
    bare = [spot for spot in written if "%" not in spot.text and "/" not in spot.text]
    if not bare:
        return
    first, is_percent = bare[0], wanted.type.kind is Kind.PERCENT
    if is_percent and any("%" in spot.text for spot in written):
        words = f"{quoted(first.text)} has no % sign though other figures have, so it was read as a fraction of 1"
        mistakes.warn("table-unit", first.line, words, first.text, "Write a % sign after each figure.")
    headings = [*dict.fromkeys(entry.heading for entry in entries.rows)]
    searches = [(_SCALE, [*headings, *entries.titles, *entries.notes])]
    if not is_percent:
        searches += [(_PERCENT, [*headings, *entries.titles]), (_PERCENTAGE, headings)]
    for pattern, labels in searches:
        found = (match for text in labels if len(text) <= _LONGEST_TITLE and (match := pattern.search(text)))
        if (match := next(found, None)) and not pattern.search(title):
            words = f"the file says {quoted(match.string)}, but {quoted(first.text)} was read as it stands"
            other = "Write the figures in full" if pattern is _SCALE else "Give the table 'type: percent'"
            advice = f"{other}. If the formulas allow for the unit, put {quoted(match[0].strip('('))} in its title."
            mistakes.warn("table-unit", first.line, words, first.text, advice)
            return


def warn_of_key_units(entries: Entries, wanted: Wanted, mistakes: Mistakes) -> None:
    """A number of months, weeks or days would otherwise pass for years."""
    known = {"year"}.union(*(units_in(f"{key.name} {key.title}") for key in wanted.keys))
    for k, key in enumerate(wanted.keys):
        if not key.type.plain:
            continue
        heading = entries.headings.get(k, "")
        for spot in {entry.keys[k].text: entry.keys[k] for entry in entries.rows}.values():
            if units := units_in(f"{heading} {spot.text}") - known:
                words = f"the file gives '{key.name}' in {min(units)}s, but {quoted(spot.text)} was read as it stands"
                advice = f"If the formulas give the key in {min(units)}s too, say so in the key's title."
                mistakes.warn("table-unit", spot.line, words, spot.text, advice)
                break


def warn_of_limit_above(body: Body, wanted: Wanted, mistakes: Mistakes) -> None:
    """A word over a key's heading may be part of that heading, or a title."""
    for block in (each for each in body.blocks if each.row > 0):
        for k, c in block.down.items():
            above, key, heading = body.area.rows[block.row - 1][c], wanted.keys[k], block.headings[c]
            is_by_start = key.match == "band" and k not in block.upper_ends and not limit_in(heading, key)
            if is_by_start and is_only_a_limit(above.text):
                words = (
                    f"{quoted(above.text)} stands over {quoted(heading)}, whose figures were read as where bands start"
                )
                advice = "If it is part of the heading, put both in one cell. If not, leave it out with 'range:'."
                mistakes.warn("band-limit", above.line, words, above.text, advice)


def warn_of_short_range(body: Body, wanted: Wanted, mistakes: Mistakes) -> None:
    """A range may be left as it was when a row or column is added to the table."""
    whole = body.area.whole
    for block in body.blocks if whole else ():
        rows = body.area.rows
        if not block.rows or rows[0][0].row != rows[0][-1].row:
            continue
        last = rows[block.rows[-1]]
        beyond = []
        if block.rows[-1] == len(rows) - 1 and last[0].row + 1 < len(whole):
            below = whole[last[0].row + 1]
            keys = {k: below[last[c].column] for k, c in block.down.items()}
            if all(wanted.labels[k].read(spot.text) for k, spot in keys.items()) and any(
                wanted.is_figure(below[last[c].column].text) for c in block.values
            ):
                beyond.append(next(iter(keys.values())))
        if block.across and max(block.values) == len(last) - 1 and (c := last[-1].column + 1) < len(whole[0]):
            heading = whole[rows[block.row][0].row][c]
            if any(wanted.labels[k].read(heading.text) for k in block.across) and any(
                wanted.is_figure(whole[rows[r][0].row][c].text) for r in block.rows
            ):
                beyond.append(heading)
        for spot in beyond:
            words = f"the range stops just short of {quoted(spot.text)}, where the table seems to go on"
            mistakes.warn("table-range", spot.line, words, spot.text, "Widen the range, or part the two with a blank.")
