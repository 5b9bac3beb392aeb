"""A handbook cut into entries that can each have a page, and a search among them."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import pairwise

from provisions.reports.setting.page import Element, Facts, Heading, Highlighted, Inline, Page, Table, plain_text

_FIGURE = re.compile(r"(?<![\w.])(\d{1,30}(?:,\d{3})*(?:\.\d{1,30})?)(?:\s?/\s?(\d{1,30}))?(\s?%|\s?per\s?cent)?")
_DAY = re.compile(r"\d{4}-\d\d(-\d\d)?")
# These name other entries, which would then be found for their neighbours' words.
_NOT_SEARCHED = ("Used by", "Affects", "Examples", "Needs", "Gives", "Changes")
_WEIGHTS = {"Title": 12, "Name": 10, "Value": 10, "Formula": 6, "About": 4, "Source": 4, "Table": 1}
_CONTEXT, _MOST_TERMS = 70, 12


@dataclass
class HandbookEntry:
    """`key` is the name of a rule or history. Any other has a hyphen, which no name can."""

    key: str
    chapter: str
    heading: Heading
    elements: list[Element] = field(default_factory=list)

    @property
    def is_rule(self) -> bool:
        return self.heading.anchor.startswith("rule-")

    @property
    def by_version(self) -> list[Element]:
        """Its elements, with the facts of each version, and those of its use, apart from the rest."""
        elements: list[Element] = []
        for element in self.elements:
            if not isinstance(element, Facts):
                elements.append(element)
                continue
            starts = [k for k, (label, _) in enumerate(element.given) if k == 0 or label in ("In force", "Used by")]
            groups = (Facts(element.given[start:end]) for start, end in pairwise([*starts, len(element.given)]))
            elements += (each for each in groups if each.pairs)
        return elements

    def texts(self) -> Iterator[tuple[str, str]]:
        yield "Title", self.heading.text
        yield "Name", self.heading.note.partition(":")[0]
        for element in self.elements:
            if isinstance(element, Facts):
                yield from ((label, plain_text(text)) for label, text in element.pairs if label not in _NOT_SEARCHED)
            elif isinstance(element, Table):
                label = "Table" if self.is_rule else element.headings[0]
                yield from ((label, " · ".join(filter(None, map(plain_text, row)))) for row in element.rows)


def key_of(anchor: str) -> str:
    return re.sub("^(rule|history)-", "", anchor)


def entries_of(handbook: Page) -> list[HandbookEntry]:
    entries: list[HandbookEntry] = []
    chapter, entry = Heading(""), None
    for element in handbook.elements:
        if isinstance(element, Heading) and element.level == 2:
            chapter = element
            entry = HandbookEntry("all-inputs", element.text, element) if element.anchor == "inputs" else None
        elif isinstance(element, Heading):
            key = key_of(element.anchor) or f"{chapter.anchor.removesuffix('s')}-{element.note.partition(',')[0]}"
            entry = HandbookEntry(key, chapter.text, element)
        elif entry:
            entry.elements.append(element)
        if entry and isinstance(element, Heading):
            entries.append(entry)
    return entries


@dataclass(frozen=True)
class SearchHit:
    entry: HandbookEntry
    # Where the words stand in it, each with its label.
    excerpts: list[tuple[str, Inline]]
    score: int


def search(entries: Sequence[HandbookEntry], query: str) -> list[SearchHit]:
    """Those that have every word, best first. A figure is found by its value, so 80% finds 0.8 and not 180%."""
    words = re.sub(r"(?<=\d)\s*(%|per\s?cent)", "%", query.casefold()).split()[:_MOST_TERMS]
    terms = [term for word in words if (term := re.sub(r"^(\W+|[a-z]{1,3}\$)|[^\w%]+$", "", word))]
    found = (_found(entry, terms) for entry in entries if terms)
    return sorted(filter(None, found), key=lambda each: -each.score)


def _found(entry: HandbookEntry, terms: Sequence[str]) -> SearchHit | None:
    texts = list(entry.texts())
    marks: dict[tuple[str, str], list[tuple[int, int]]] = {}
    score = int(entry.is_rule)
    for term in terms:
        hits = [(each, place) for each in texts if (place := _place_of(term, each[1]))]
        if not hits:
            return None
        best, place = max(hits, key=lambda hit: _WEIGHTS.get(hit[0][0], 3))
        marks.setdefault(best, []).append(place)
        score += 2 * _WEIGHTS.get(best[0], 3)
    excerpts = [(label, _excerpt(text, places)) for (label, text), places in marks.items() if label != "Title"]
    return SearchHit(entry, excerpts, score)


def _value(figure: re.Match[str]) -> Fraction:
    return Fraction(figure[1].replace(",", "")) / (int(figure[2] or 1) or 1) / (100 if figure[3] else 1)


def _place_of(term: str, text: str) -> tuple[int, int] | None:
    if (figure := _FIGURE.fullmatch(term)) and not _DAY.fullmatch(term):
        wanted, bare = _value(figure), not (figure[2] or figure[3])
        for each in _FIGURE.finditer(text):
            if _value(each) == wanted or (bare and str(wanted) in (each[1], each[2])):
                return each.span()
        return None
    found = re.search(rf"(?<![^\W_]){re.escape(term).replace('_', '[_ ]')}", text, re.IGNORECASE)
    return found.span() if found else None


def _excerpt(text: str, places: Sequence[tuple[int, int]]) -> Inline:
    done = text.rfind(" ", 0, max(0, min(places)[0] - _CONTEXT)) + 1
    parts: list[Inline] = ["… "] if done else []
    for start, end in sorted(places):
        if start >= done:
            parts += [text[done:start], Highlighted(text[start:end])]
            done = end
    cut = text.find(" ", done + _CONTEXT)
    return [*parts, text[done:] if cut < 0 else f"{text[done:cut]} …"]
