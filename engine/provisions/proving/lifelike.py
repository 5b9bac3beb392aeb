"""Makes a member who has been found as plain and lifelike as the finding allows."""

from __future__ import annotations

import math
import time
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from datetime import date
from fractions import Fraction
from functools import partial
from itertools import takewhile
from typing import Any

from provisions.proving.ranges import Candidate, Range, Row
from provisions.proving.subject import Question
from provisions.proving.trials import Trial
from provisions.values.periods import Period
from provisions.values.types import Kind

# With no example to go by, a word in a name is the best guess. It only decides which figures are tried first.
_YEARS_BY_WORD = {"birth": 1960, "born": 1960, "dob": 1960, "join": 1995, "hire": 1995, "start": 1995, "from": 1995}
_FIGURES_BY_WORD = {"years": 20, "service": 20, "year": 2020, "age": 65}
_PASSES, _MOST_WORK = 5, 50_000


def usual_value(allowed: Range, blank: bool = True) -> Any:
    if blank and allowed.may_be_blank:
        return None
    single, words = allowed.type.single, allowed.name.lower().split("_")
    value: Any
    if allowed.lowest is None:
        value = (single.choices or "A")[0] if single.textual else False
    elif single.kind is Kind.DATE:
        value = date(next((year for key, year in _YEARS_BY_WORD.items() if key in allowed.name.lower()), 2025), 1, 1)
    elif single.kind is Kind.PERIOD:
        value = Period(12 * (20 if "service" in words else 65))
    elif single.kind in (Kind.NUMBER, Kind.INTEGER):
        value = Fraction(next((figure for key, figure in _FIGURES_BY_WORD.items() if key in words), 10))
    else:
        value = Fraction(30_000) if single.kind is Kind.MONEY else Fraction(1, 10)
    if allowed.lowest is not None:
        value = min(max(value, allowed.lowest), allowed.highest)
    return (value,) if allowed.type.item else value


def plainest(found: Trial, question: Question, usual: Candidate | None, deadline: float) -> Trial:
    """One who still answers the question, with the same statuses. `usual` is a member to be like."""
    simplifier = _Simplifier(found, question, deadline)
    for _ in range(_PASSES):
        start = simplifier.member
        simplifier.simplify(usual)
        if simplifier.member == start:
            break
    return simplifier.best


class _Simplifier:
    def __init__(self, found: Trial, question: Question, deadline: float) -> None:
        self.best, self._question, self._deadline = found, question, deadline
        self._ranges, self._work_left = found.subject.ranges, _MOST_WORK

    @property
    def member(self) -> Candidate:
        return self.best.candidate

    def simplify(self, usual: Candidate | None) -> None:
        """Moves the dates together, leaves out records, and then rounds each cell."""
        targets = _targets(self._ranges.inputs, usual.inputs if usual else {})
        any(map(self._take, _moved_together(self.member, targets)))
        for history in self._ranges.fields:
            if self.member.records[history] and not self._take(self.member.with_records(history, [])):
                self._shorten(history)
        self._simplify_row("", 0, self._ranges.inputs, targets)
        for history, fields in self._ranges.fields.items():
            targets = _targets(fields, next(iter(usual.records[history]), {}) if usual else {})
            for index in range(len(self.member.records[history])):
                self._simplify_row(history, index, fields, targets)

    def _shorten(self, history: str) -> None:
        """Leaves out the earliest half of the records, then a quarter, and so on, and then each alone."""
        size = len(self.member.records[history]) // 2
        while size > 1:
            size = (
                size
                if self._take(self.member.with_records(history, self.member.records[history][size:]))
                else size // 2
            )
            size = min(size, len(self.member.records[history]) // 2)
        for index in reversed(range(len(self.member.records[history]))):
            rows = self.member.records[history]
            self._take(self.member.with_records(history, [*rows[:index], *rows[index + 1 :]]))

    def _simplify_row(self, history: str, index: int, columns: Mapping[str, Range], targets: Row) -> None:
        for name, allowed in columns.items():
            current = (self.member.records[history][index] if history else self.member.inputs)[name]
            for value in _plainest_first(current, targets[name], allowed):
                if value == current or any(map(self._take, _with(self.member, history, index, name, value))):
                    break

    def _take(self, candidate: Candidate) -> bool:
        if self._work_left <= 0 or time.monotonic() > self._deadline or not self._ranges.allows(candidate):
            return False
        trial = Trial(self.best.subject, candidate)
        self._work_left -= trial.work
        if taken := self._question in trial.answers and trial.statuses == self.best.statuses:
            self.best = trial
        return taken


def _targets(columns: Mapping[str, Range], like: Row) -> Row:
    return {
        name: usual_value(each, blank=False) if like.get(name) is None else like[name] for name, each in columns.items()
    }


def _moved_together(member: Candidate, targets: Row) -> Iterator[Candidate]:
    """With every date moved by the same years, the nearest to the targets first. Leap years stay leap years."""
    gaps = [targets[name].year - each.year for name, each in member.inputs.items() if isinstance(each, date)]

    def distance(years: int) -> int:
        return sum((gap - years) ** 2 for gap in gaps)

    def moved(years: int, row: Row) -> Row:
        return {key: each.replace(each.year + years) if isinstance(each, date) else each for key, each in row.items()}

    shifts = {round(gap / part / 4) * 4 for gap in (*gaps, sum(gaps) / max(len(gaps), 1)) for part in (1, 2)}
    for years in sorted((each for each in shifts if abs(each) > 8 and distance(each) < distance(0)), key=distance):
        with suppress(ValueError):
            yield member.with_each_row(partial(moved, years))


def _with(member: Candidate, history: str, index: int, name: str, value: Any) -> Iterator[Candidate]:
    """With that cell changed; and then with its equals changed too, as figures may have to agree."""
    row = member.records[history][index] if history else member.inputs
    if history:
        rows = [{**each, name: value} if each is row else each for each in member.records[history]]
        alone = member.with_records(history, rows)
    else:
        alone = Candidate({**row, name: value}, member.records)
    yield alone
    if value is not None and isinstance(row[name], Fraction | date):

        def changed(cells: dict[str, Any]) -> dict[str, Any]:
            return {
                key: value if type(each) is type(value) and each == row[name] else each for key, each in cells.items()
            }

        if (together := member.with_each_row(changed)) != alone:
            yield together


def _plainest_first(current: Any, target: Any, allowed: Range) -> Iterator[Any]:
    if allowed.may_be_blank:
        yield None
    if isinstance(current, date):
        yield from _dates(current, target)
    elif isinstance(current, Fraction):
        yield from _figures(current, target, allowed.type.kind)
    elif isinstance(current, Period):
        yield from (target, Period(current.months // 12 * 12), Period(current.months))
    elif isinstance(current, tuple):
        yield target
        yield from (current[:k] + current[k + 1 :] for k in range(len(current)) if len(current) > 1)
        one = replace(allowed, type=allowed.type.single, may_be_blank=False)
        for k, item in enumerate(current):
            plainer_items = takewhile(item.__ne__, _plainest_first(item, target[0], one)) if target else ()
            yield from ((*current[:k], each, *current[k + 1 :]) for each in plainer_items)
    else:
        yield target


def _towards(target: int, current: int) -> list[int]:
    """From the target to where it is now, in steps that grow."""
    gap = abs(current - target)
    steps = [step for step in (0, 1, 2, 3, 5, 7, 10, 15, 20, 30, 50, 100) if step < gap]
    return [
        target + (step if current > target else -step) for step in (*steps, *range(max(gap - 4, 0), gap + 1, 4), gap)
    ]


def _dates(current: date, target: date) -> Iterator[date]:
    years = dict.fromkeys(_towards(target.year, current.year))
    if (current.month, current.day) == (2, 29):
        years = dict.fromkeys(leap for year in years for leap in (year, year // 4 * 4))
    for year in years:
        for month, day in dict.fromkeys(((1, 1), (current.month, 1), (current.month, current.day))):
            try:
                yield date(year, month, day)
            except ValueError:
                continue


def _figures(current: Fraction, target: Fraction, kind: Kind) -> Iterator[Fraction]:
    def roundings(figure: Fraction, digits: range) -> Iterator[Fraction]:
        size = math.floor(math.log10(abs(figure.numerator)) - math.log10(figure.denominator)) if figure else 0
        for kept in digits:
            unit = Fraction(10) ** (size + 1 - kept)
            yield from dict.fromkeys(way(figure / unit) * unit for way in (round, math.floor, math.ceil))

    if kind is Kind.INTEGER and abs(current - target) < 200:
        yield from map(Fraction, _towards(int(target), int(current)))
        return
    start = next(roundings(target, range(1, 2)))
    factors = (1, 2, Fraction(1, 2), 3, 5, Fraction(1, 5), 10, Fraction(1, 10), 100)
    nearer = (next(roundings(start * factor, range(1, 2))) for factor in factors)
    yield from (
        each for each in nearer if abs(each - target) <= abs(current - target) or each == start or current < 0 <= each
    )
    if current and target and not Fraction(1, 10) < current / target < 10:
        # The odd pence may be what matters.
        yield from (start + current % unit for unit in (1, 10, 100, 1000) if unit < start)
    yield from roundings(current, range(1, 13))
