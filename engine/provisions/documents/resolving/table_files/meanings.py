"""Settles what the words around a table say of each key and of the values, and asks about any that are not understood.

Each thing is asked about by itself, so that to answer or accept one does not let another through.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path

from provisions.diagnostics import Rewrite, listed, quoted
from provisions.documents.resolving.table_files import words
from provisions.documents.resolving.table_files.cells import Findings, Spot, letters_of
from provisions.documents.resolving.table_files.labels import is_bare
from provisions.documents.resolving.table_files.layouts import Layout
from provisions.documents.resolving.table_files.names import is_called
from provisions.documents.resolving.table_files.surroundings import Role, Wording, band_end, wordings_of
from provisions.documents.resolving.table_files.wanted import BAND_ENDS, Column
from provisions.documents.resolving.table_files.words import Unit, strange_parts, times_in, vocabulary
from provisions.extracts.text.heading_words import other_currency
from provisions.values.types import Kind

_CURRENCY_NAMES = {"£": "pound sterling", "€": "euro", "$": "dollar"}
_OF_KIND = {Kind.PERCENT: words.PERCENT, Kind.PERIOD: {"month"}, Kind.DATE: {"month", "effective"}}


def settle(layout: Layout, findings: Findings) -> None:
    wordings = wordings_of(layout)
    for column in (*layout.wanted.keys, layout.wanted.values):
        column.in_points = _is_in_points(layout, column)
        _Questions(layout, column, findings).ask(wordings)


def _is_in_points(layout: Layout, column: Column) -> bool:
    """Percentages have no signs, but a heading or a title has one, and some are too large to be fractions."""
    texts = layout.texts(column) if column.type.kind is Kind.PERCENT else []
    if not (bare := [words.unmarked(text) for text in texts if "%" not in text]):
        return False
    of_values = [*layout.titles, *(block.headings[c] for block in layout.blocks for c in block.values)]
    headings = of_values if column is layout.wanted.values else [layout.heading_of(column)]
    has_sign = any(re.search(words.A_PERCENT_SIGN, text.casefold()) for text in headings)
    return has_sign and any(re.search(r"(?<![0-9.,])([2-9]|1[0-9]|1[.,]0*[1-9])", text) for text in bare)


class _Questions:
    """About one key, or about the values."""

    def __init__(self, layout: Layout, column: Column, findings: Findings) -> None:
        self._layout, self._wanted, self._findings = layout, layout.wanted, findings
        self._column, self._said, self._kind = column, column.whole, column.type.kind
        self._is_key, texts = column is not layout.wanted.values, layout.texts(column)
        self._lone = [text for text in texts if not column.is_band(text)] if column.is_banded else texts
        # The first figure that could be in another unit, if there is one.
        self._bare = next(filter(self._lacks_unit, (*self._lone, *texts)), "")
        has_ends = self._said.bands or column in layout.blocks[0].upper_ends
        # Nothing but words could say which end of its band each figure is.
        self._lacks_ends = column.is_banded and not has_ends and len(self._lone) >= min(2, len(texts))
        self._formats = layout.formats(column)
        # A format may show 12000 as 12, and then the file's words speak of the 12.
        self._shortened = [cell for cell in self._formats if cell.unit.startswith(("thousands", "millions"))]

        rule, symbols = layout.wanted.rule, layout.wanted.reading.currency.symbols
        self._title = ". ".join(f"{each.name}. {each.key.title}" for each in (column, column.whole)).replace("_", " ")
        self._of_table = vocabulary(rule.name, rule.title) | words.initials_of(rule.title)
        self._of_keys = vocabulary(*(" ".join((key.name, key.title, *key.type.choices)) for key in rule.keys))
        self._known = words.FILLER | vocabulary(self._title) | {*words.signs_in(self._title), *"".join(symbols)}
        self._known |= vocabulary(*symbols, *(_CURRENCY_NAMES.get(sign, "") for sign in "".join(symbols)))
        self._known |= {"".join(words.words_of(name)) for name in (column.name, column.key.title)}

    def _lacks_unit(self, text: str) -> bool:
        if self._kind is Kind.PERIOD:
            return is_bare(text) and bool(re.search("[1-9]", text))
        has_scale = "%" in text or ("/" in text and not self._is_key)
        return self._column.type.numeric and not has_scale and bool(re.search("[1-9]", text))

    def ask(self, wordings: list[Wording]) -> None:
        column, said = self._column, self._said
        headings = [*(each for each in wordings if each.of is column), *self._of_formats()]
        remarks = [each for each in wordings if each.of is not column and each.role >= Role.LABEL]
        asked: list[Unit] = []
        if self._bare and not (said.multiply_by or said.written_as or column.part_of):
            for wording in (*headings, *self._of_cells(), *remarks):
                for unit in (each for each in self._units(wording) if self._applies(each, wording, asked)):
                    asked.append(unit)
                    self._ask_unit(wording.spot, unit)
        if not self._is_key:
            for heading in headings if column.type.numeric and not said.multiply_by else ():
                self._ask_about_heading(heading, bool(asked))
        elif asked or not self._ask_about_numbering(headings):
            passed = [heading for heading in headings if not self._ask_about_heading(heading, bool(asked))]
            self._ask_about_remarks([each for each in (*passed, *remarks) if each.role > Role.LABEL], headings)

    def _of_formats(self) -> Iterator[Wording]:
        """Words in the format of every cell are as good as a heading. No answer would fit those that vary."""
        for cell in self._shortened if (self._said.multiply_by or 1) > 1 else ():
            stored = f"{quoted(cell.text)} is what is stored, though it is shown in {cell.unit}"
            advice = "If it is the whole figure, write 'multiply_by: 1'."
            self._findings.doubt("table-unit", cell, f"{stored}, so it may need no multiplying", advice=advice)
        for spot in (cell._replace(text=cell.unit) for cell in self._formats if cell.unit):
            if len(self._formats) == 1:
                yield Wording(spot, Role.PART, self._column, self._layout.blocks[0])
            elif strange_parts(spot.text, self._known | words.USUAL):
                advice = "If it changes their meaning, write those cells out as they are meant, with no such format."
                message = f"only some of the figures are shown with {quoted(spot.text)}"
                self._findings.doubt("table-unit", spot, message, advice=advice)

    def _of_cells(self) -> list[Wording]:
        """Keys such as '6 months'."""
        texts = self._layout.texts(self._column) if self._is_key and self._kind is not Kind.MONEY else ()
        timed = {text for text in texts if not text[-1].isdigit() and times_in(text)}
        cells = self._layout.cells(self._column) if timed else ()
        return [Wording(spot, Role.PART) for spot in cells if spot.text in timed]

    def _units(self, wording: Wording) -> list[Unit]:
        """Those that figures of this kind could be in."""
        text, known = wording.spot.text, self._known | self._of_table | self._of_keys
        units = words.units_in(text, known)
        is_recognised = any(unit.multipliers for unit in units)
        if wording.role in (Role.TOP, Role.LINE) and not is_recognised and words.is_foreign(text, known):
            units = [Unit(" ".join(text.split()[:6]), "foreign")]
        if self._kind is Kind.MONEY:
            sign = None if units else other_currency(text, self._wanted.reading.currency)
            return [Unit(sign)] if sign else units
        units = [unit for unit in units if unit.sort != "frequency"]
        if self._kind is Kind.PERIOD:
            strange = [unit for unit in units if self._is_key and not unit.multipliers]
            return [] if "year" in times_in(text) else [*words.other_times(text, "year"), *strange]
        # The unit of time in which the figures are read. 'Age at month end' gives none.
        own = times_in(" ".join((self._column.name, *re.findall(r"\w+s\b", self._column.key.title), "years")))[0]
        return [*words.other_times(text, own), *units] if self._is_key else units

    def _applies(self, unit: Unit, wording: Wording, asked: list[Unit]) -> bool:
        """If the plan's own title gives the unit too, its formulas are taken to allow for it."""
        if self._kind is not Kind.PERCENT:
            asked = [*asked, *words.units_in(self._title, self._known)]
        elif re.search("%|cent", unit.words) and (self._is_key or self._column.in_points):
            return False
        return not unit.is_among(asked) and (wording.role < Role.LABEL or self._is_meant(unit, wording.spot.text))

    def _is_meant(self, unit: Unit, remark: str) -> bool:
        """Whether a title or a note, with a unit in it, may be speaking of this column."""
        found = vocabulary(remark) - words.FILLER
        if not self._is_key:
            # 'Pay in £000' says nothing of values that are not money.
            money = vocabulary(*(key.name for key in self._wanted.keys if key.type.kind is Kind.MONEY))
            of_values = (words.VALUES | self._of_table | {"per"}) - money - {"figure", "amount"}
            is_of_a_key = self._kind is not Kind.MONEY and found & money and not (found & of_values or "%" in remark)
            return self._kind is not Kind.PERIOD and not is_of_a_key
        is_named = bool(found & vocabulary(self._column.name))
        if unit.sort == "time":
            is_stated = re.search(rf"(?i)(?<![0-9] )\b{unit.words}", remark) and len(set(times_in(remark))) == 1
            return is_named and bool(is_stated) and not vocabulary(unit.words) & self._of_keys
        if self._kind is not Kind.MONEY:
            return unit.sort == "foreign" and not self._column.is_age
        # 'Per 1,000' and '%' are said of the values.
        return is_named if unit.sort == "frequency" else not re.search("per|for |cost|[%‰]", unit.words)

    def _ask_unit(self, spot: Spot, unit: Unit) -> None:
        source = "a cell's format" if spot.unit == spot.text else "the file" if spot.line else "the sheet's name"
        message = f"{source} says {quoted(spot.text)}, so {quoted(self._bare)} may be in another unit"
        advice = ""
        if self._shortened:
            advice = f"That is the figure as it is stored, though its format shows it in {self._shortened[0].unit}."
        elif not unit.multipliers and self._column.type.numeric:
            advice = "If it is, give what 1 stands for as 'multiply_by', such as 1000 or 1/1000."
        self._findings.doubt(
            "table-unit", spot, message, *self._answers(unit), at=_as_in(spot, unit.words), advice=advice
        )

    def _answers(self, unit: Unit) -> Iterator[Rewrite]:
        column, rewrite = self._column, self._wanted.rewrite
        subject = f"each figure of {column.name}" if self._is_key else "each value"
        times = [unit.words, "years"] if unit.sort == "time" else ["months", "weeks", "days", "years"]
        if column.type.numeric:
            for by in (each for each in unit.multipliers if not (self._shortened and each > 1)):
                yield rewrite(f"If {subject} is to be multiplied by {by}", column, multiply_by=str(by))
            yield rewrite(f"If {subject} is right as it stands", column, multiply_by="1")
        elif self._is_key:
            yield from (rewrite(f"If {subject} is in {time}", column, written_as=time) for time in times)
        else:
            for time in (each for each in times if each != "weeks"):
                changes = ((cell, cell.text + time[0]) for cell in self._layout.cells(column) if cell.text.isdecimal())
                yield self._findings.rewrite(f"If they are {time}, write each as in {self._bare}{time[0]}.", changes)

    def _understood(self, heading: Wording) -> set[str]:
        """The words that this heading may have."""
        column, text, known = self._column, heading.spot.text, set(self._known)
        if not self._is_key:
            told = column.column or ""
            known |= vocabulary(told, Path(self._findings.name).stem) | set(words.signs_in(told))
            known |= self._of_table | self._of_keys | words.VALUES | words.PERCENT
            return known if re.search(words.HOW_OFTEN, self._title.casefold()) else known | words.USUAL
        found = vocabulary(text, self._layout.heading_of(column) if heading.spot.unit else "")
        known |= words.GROUPS | _OF_KIND.get(self._kind, set()) | self._words_for_ends(heading)
        # 'Age last birthday' is the age, unless the plan's title for it is such as 'Age next birthday'.
        if column.part_of or vocabulary(self._title) <= found | words.FILLER | words.USUAL | {"last"}:
            known |= words.USUAL | ({"last"} if "birthday" in found else set())
        if column.part_of or not (self._lacks_ends or column.key.title):
            known |= self._of_table
        if heading.role >= Role.LABEL:
            known |= self._of_keys | {"male", "female"} if heading.role is Role.TOP else words.VALUES | words.PERCENT
        return known | found if column.name in words.initials_of(text) else known

    def _words_for_ends(self, heading: Wording) -> set[str]:
        """Those that are obeyed, or that do not matter since the ends are given in another way."""
        key, text, block = self._column, heading.spot.text, heading.block
        if not (key.is_banded and block):
            return set()
        has_ends = key.bands or key in block.upper_ends
        limit, others = words.split_limit(text, None if key in block.upper_ends else key.key)
        if not (has_ends or limit in ("", "From", band_end(self._layout, block, key))):
            return set()
        known = words.STARTS | {"starting", *"<>≤≥"} | (vocabulary(text) - vocabulary(others))
        if has_ends or {"lower", "upper"} & vocabulary(text):
            known |= words.ENDS | vocabulary("limit bound but inclusive incl")
        return known | vocabulary("not", *re.findall(words.AN_END, text)) if key.bands else known

    def _ask_about_heading(self, heading: Wording, has_unit: bool) -> bool:
        """A strange word may give an end, a unit or another measure. `bands` answers only for the first."""
        spot, column, name = heading.spot, self._column, self._said.name
        is_open = self._lacks_ends or self._kind is Kind.MONEY
        if heading.role is Role.TOP and (not is_open or words.reads_as_title(spot.text, self._of_table)):
            return False
        if not strange_parts(spot.text, self._known) or not strange_parts(
            spot.text, known := self._understood(heading)
        ):
            return False
        # A unit has a question of its own, though one that is not recognised may be an end instead.
        units = self._units(heading) if self._bare else []
        strange = strange_parts(spot.text, known, [unit for unit in units if unit.multipliers or unit.sort == "time"])
        answer = self._vouching_for(heading) if strange_parts(spot.text, known, units) else {}
        advice = "If they are another measure, change the title and the formulas that use the table."
        if has_unit:
            # This answer must not pass for one to the question about the unit.
            answer = answer if "column" in answer else {}
        elif column.type.numeric and not self._said.multiply_by:
            advice = f"If they are in another unit, also give what 1 stands for as 'multiply_by'. {advice}"
        named = listed(quoted(_as_in(spot, word)) for word in dict.fromkeys(strange))
        lack = f"has words that are not understood ({named})" if len(strange) < len(spot.text.split()) else ""
        message = f"{'the format' if spot.unit else 'the heading'} {quoted(spot.text)} {lack or 'is not understood'}"
        if strange and self._lacks_ends:
            self._ask_end(spot, message, answer, advice if answer else "")
        elif answer:
            meant = f"{name} as the formulas give it" if self._is_key else "the values as they stand"
            rewrite = self._wanted.rewrite(f"If the figures are {meant}", column, **answer)
            self._findings.doubt("table-heading", spot, message, rewrite, advice=advice)
        return bool(strange)

    def _vouching_for(self, heading: Wording) -> dict[str, str]:
        """The setting, if it is not given already. To name any but a column's own heading would move the table."""
        said, spot = self._said, heading.spot
        if said.column and is_called(spot.text, said.column):
            return {}
        if self._column.part_of or heading.role is Role.HEADING:
            if not said.column:
                return {"column": spot.text}
            if self._is_key or said.column == letters_of(spot.column):
                return {}
        if self._column.type.numeric or self._kind is Kind.PERIOD:
            setting = {"multiply_by": "1"} if self._column.type.numeric else {"written_as": "years"}
            return {} if said.multiply_by or said.written_as else setting
        return {} if said.column else {"column": self._layout.heading_of(self._column) or spot.text}

    def _ask_about_remarks(self, remarks: list[Wording], headings: list[Wording]) -> None:
        """A title or a note may give the key another sense, or say which end of its band each figure is."""
        key = self._column
        title = "Age last birthday" if key.is_age and len(key.key.title.split()) < 3 else key.key.title
        firm = [each.spot.text for each in headings if each.role < Role.TOP and self._lacks_ends]
        has_end = any(words.split_limit(text, key.key)[0] or words.STARTS & vocabulary(text) for text in firm)
        for spot, role, *_ in remarks:
            if sense := words.other_sense(spot.text, title):
                message = f"the file says {quoted(sense)}, but {self._said.name} is taken to be {quoted(title)}"
                advice = "If the file is right, change the key's title and the formulas that use the table."
                self._findings.doubt("table-heading", spot, message, at=sense, advice=advice)
            if self._lacks_ends and not has_end:
                is_foreign = role < Role.ASIDE and words.is_foreign(
                    spot.text, self._known | self._of_table | self._of_keys
                )
                if is_foreign or words.may_give_an_end(spot.text, vocabulary(self._title), self._known):
                    self._ask_end(spot, f"the file says {quoted(spot.text)}", {})

    def _ask_end(self, spot: Spot, cause: str, answer: dict[str, str], advice: str = "") -> None:
        key, example = self._column, quoted(self._bare or next(iter(self._lone), ""))
        also = f", and that is {key.name} as the formulas give it" if answer else ""
        rewrites = (self._wanted.rewrite(BAND_ENDS[end] + also, key, **answer, bands=end) for end in BAND_ENDS)
        message = f"{cause}, so it is not clear which end of a band of {key.name} {example} is"
        self._findings.doubt("band-limit", spot, message, *rewrites, advice=advice)

    def _ask_about_numbering(self, headings: list[Wording]) -> bool:
        """Bands are often numbered, and then written out in another column."""
        key, block, rows, lone = self._column, self._layout.blocks[0], self._layout.area.rows, self._lone
        if self._said.column or self._said.multiply_by or not (key.type.numeric and headings and len(lone) > 1):
            return False
        is_numbered = any(all(text == str(n) for n, text in enumerate(lone, first)) for first in (0, 1))
        is_grouped = bool((words.GROUPS - self._known) & vocabulary(*(each.spot.text for each in headings)))
        spare = [c for c in block.columns if key.is_banded and block.headings[c] and c not in block.used]
        others = [rows[block.top.start][c] for c in spare if any(key.is_band(rows[r][c]) for r in block.rows)]
        if is_numbered + is_grouped + bool(others) < 2 and not (is_numbered and self._kind is Kind.MONEY):
            return False
        name, rewrite, spot = self._said.name, self._wanted.rewrite, headings[0].spot
        rewrites = [rewrite(f"If {name} is under {quoted(other)}", key, column=other) for other in others]
        rewrites.append(rewrite(f"If the figures are {name} itself", key, **self._vouching_for(headings[0])))
        message = f"{listed(lone, 3)} under {quoted(spot.text)} may be the numbers of bands, and not {name}"
        advice = "" if others else "If they are, name the column that gives the bands in 'key_columns', or add one."
        self._findings.doubt("table-heading", spot, message, *rewrites, advice=advice)
        return True


def _as_in(spot: Spot, found: str) -> str:
    """Words as the cell has them."""
    match = re.search(rf"(?i)(?<![^\W\d]){re.escape(found)}(?:s\b)?", " ".join(spot.text.split()))
    return match[0] if match else found
