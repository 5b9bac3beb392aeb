"""Makes a member who has been found as plain and lifelike as the finding allows."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import date
from fractions import Fraction
from itertools import takewhile
from typing import Any

from provisions.proving.ranges import Candidate, Range, Ranges, Row
from provisions.values.periods import Period
from provisions.values.types import Kind

# With no example to go by, a word in a name is the best guess. It only decides which figures are tried first.
_YEARS_BY_WORD = {"birth": 1960, "born": 1960, "dob": 1960, "join": 1995, "hire": 1995, "start": 1995, "from": 1995}
_FIGURES_BY_WORD = {"years": 20, "service": 20, "year": 2020, "age": 65}
_USUAL: dict[Kind, int | Fraction] = {
    Kind.MONEY: 30_000,
    Kind.PERCENT: Fraction(1, 10),
    Kind.NUMBER: 10,
    Kind.INTEGER: 10,
}
_PASSES = 5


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
    else:
        named = (
            figure
            for key, figure in _FIGURES_BY_WORD.items()
            if key in words and single.kind in (Kind.NUMBER, Kind.INTEGER)
        )
        value = Fraction(next(named, _USUAL[single.kind]))
    if allowed.lowest is not None:
        value = min(max(value, allowed.lowest), allowed.highest)
    return (value,) if allowed.type.item else value


def plainer(
    found: Candidate, ranges: Ranges, usual: Candidate | None, will_do: Callable[[Candidate], bool]
) -> Candidate:
    """`usual` is a member to be like."""
    member = found

    def take(candidate: Candidate) -> bool:
        nonlocal member
        if taken := ranges.allows(candidate) and will_do(candidate):
            member = candidate
        return taken

    for _ in range(_PASSES):
        start = member
        aims = {name: _aim(each, usual.inputs if usual else None) for name, each in ranges.inputs.items()}
        any(map(take, _moved_together(member, aims)))
        for history in ranges.fields:
            if member.records[history] and not take(Candidate(member.inputs, {**member.records, history: []})):
                for index in reversed(range(len(member.records[history]))):
                    rows = member.records[history]
                    take(Candidate(member.inputs, {**member.records, history: [*rows[:index], *rows[index + 1 :]]}))
        places: list[tuple[str, int, Range]] = [("", 0, each) for each in ranges.inputs.values()]
        places += [
            (h, k, each)
            for h, own in ranges.fields.items()
            for k in range(len(member.records[h]))
            for each in own.values()
        ]
        for history, index, allowed in places:
            current = (member.records[history][index] if history else member.inputs)[allowed.name]
            like = next(iter(usual.records[history]), {}) if usual and history else usual.inputs if usual else {}
            for value in _plainest_first(current, _aim(allowed, like), allowed):
                if value == current or any(map(take, _with(member, history, index, allowed.name, value))):
                    break
        if member == start:
            break
    return member


def _aim(allowed: Range, like: Row | None) -> Any:
    return like[allowed.name] if like and like.get(allowed.name) is not None else usual_value(allowed, blank=False)


def _moved_together(member: Candidate, aims: Row) -> Iterator[Candidate]:
    """With every date moved by the same years, the nearest to the aims first. Leap years stay leap years."""
    gaps = [aims[name].year - each.year for name, each in member.inputs.items() if isinstance(each, date)]

    def distance(years: int) -> int:
        return sum((gap - years) ** 2 for gap in gaps)

    def moved(row: Row, years: int) -> Row:
        return {key: each.replace(each.year + years) if isinstance(each, date) else each for key, each in row.items()}

    shifts = {round(gap / part / 4) * 4 for gap in (*gaps, sum(gaps) / max(len(gaps), 1)) for part in (1, 2)}
    for years in sorted((each for each in shifts if abs(each) > 8 and distance(each) < distance(0)), key=distance):
        with suppress(ValueError):
            records = {name: [moved(row, years) for row in rows] for name, rows in member.records.items()}
            yield Candidate(moved(member.inputs, years), records)


def _with(member: Candidate, history: str, index: int, name: str, value: Any) -> Iterator[Candidate]:
    """With that cell changed; and then with its equals changed too, as figures may have to agree."""
    row = member.records[history][index] if history else member.inputs
    if history:
        rows = [{**each, name: value} if each is row else each for each in member.records[history]]
        alone = Candidate(member.inputs, {**member.records, history: rows})
    else:
        alone = Candidate({**row, name: value}, member.records)
    yield alone
    if value is not None and isinstance(row[name], Fraction | date):

        def changed(cells: dict[str, Any]) -> dict[str, Any]:
            return {
                key: value if type(each) is type(value) and each == row[name] else each for key, each in cells.items()
            }

        together = Candidate(
            changed(member.inputs), {key: list(map(changed, rows)) for key, rows in member.records.items()}
        )
        if together != alone:
            yield together


def _plainest_first(current: Any, aim: Any, allowed: Range) -> Iterator[Any]:
    if allowed.may_be_blank:
        yield None
    if isinstance(current, date):
        yield from _dates(current, aim)
    elif isinstance(current, Fraction):
        yield from _figures(current, aim, allowed.type.kind)
    elif isinstance(current, Period):
        yield from (aim, Period(current.months // 12 * 12), Period(current.months))
    elif isinstance(current, tuple):
        yield aim
        yield from (current[:k] + current[k + 1 :] for k in range(len(current)) if len(current) > 1)
        one = replace(allowed, type=allowed.type.single, may_be_blank=False)
        for k, item in enumerate(current):
            plainer_items = takewhile(item.__ne__, _plainest_first(item, aim[0], one)) if aim else ()
            yield from ((*current[:k], each, *current[k + 1 :]) for each in plainer_items)
    else:
        yield aim


def _towards(aim: int, current: int) -> list[int]:
    """From the aim to where it is now, in steps that grow."""
    gap = abs(current - aim)
    steps = [step for step in (0, 1, 2, 3, 5, 7, 10, 15, 20, 30, 50, 100) if step < gap]
    return [aim + (step if current > aim else -step) for step in (*steps, *range(max(gap - 4, 0), gap + 1, 4), gap)]


def _dates(current: date, aim: date) -> Iterator[date]:
    years = dict.fromkeys(_towards(aim.year, current.year))
    if (current.month, current.day) == (2, 29):
        years = dict.fromkeys(leap for year in years for leap in (year, year // 4 * 4))
    for year in years:
        for month, day in dict.fromkeys(((1, 1), (current.month, 1), (current.month, current.day))):
            try:
                yield date(year, month, day)
            except ValueError:
                continue


def _figures(current: Fraction, aim: Fraction, kind: Kind) -> Iterator[Fraction]:
    def roundings(figure: Fraction, digits: range) -> Iterator[Fraction]:
        size = math.floor(math.log10(abs(figure.numerator)) - math.log10(figure.denominator)) if figure else 0
        for kept in digits:
            unit = Fraction(10) ** (size + 1 - kept)
            yield from dict.fromkeys(way(figure / unit) * unit for way in (round, math.floor, math.ceil))

    if kind is Kind.INTEGER and abs(current - aim) < 200:
        yield from map(Fraction, _towards(int(aim), int(current)))
        return
    start = next(roundings(aim, range(1, 2)))
    factors = (1, 2, Fraction(1, 2), 3, 5, Fraction(1, 5), 10, Fraction(1, 10), 100)
    nearer = (next(roundings(start * factor, range(1, 2))) for factor in factors)
    yield from (
        each for each in nearer if abs(each - aim) <= abs(current - aim) or each == start or current < 0 <= each
    )
    if current and aim and not Fraction(1, 10) < current / aim < 10:
        # The odd pence may be what matters.
        yield from (start + current % unit for unit in (1, 10, 100, 1000) if unit < start)
    yield from roundings(current, range(1, 13))
