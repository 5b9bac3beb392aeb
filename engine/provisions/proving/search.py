"""A seeded search for members, around the plan's own boundaries and its examples.

It keeps members who take a new branch, are ok, or are worked out differently, and changes those to make more.
"""

from __future__ import annotations

import calendar
from collections.abc import Iterator, Sequence
from datetime import date
from fractions import Fraction
from random import Random
from typing import Any

from provisions.proving.lifelike import usual_value
from provisions.proving.ranges import Candidate, Range, Row, order_of
from provisions.proving.subject import Subject
from provisions.proving.trials import Trial
from provisions.values import calendar as exact_calendar
from provisions.values.faults import Fault
from provisions.values.periods import Period
from provisions.values.types import Kind

_MOST_KEPT, _MOST_RECORDS = 60, 2_610
# A longer history is tried, but to vary it would take the work of many shorter ones.
_LONGEST_PARENT = 200
# Years of a career, and the time between its records, where they are dated.
_YEARLY = [(years, Period(12)) for years in (50, 45, 41, 35, 30, 25, 20, 12, 6)]
_OFTENER = [(12, Period(1)), (30, Period(1)), (50, Period(1)), (6, Period(0, 7)), (50, Period(0, 7))]
# How pay moves in a year.
_RISES = (Fraction(3, 100), Fraction(0), Fraction(8, 100), Fraction(-3, 100))


def moved(day: date, months: int = 0, days: int = 0) -> date:
    try:
        return exact_calendar.add(day, Period(months, days), "last_of_month")
    except Fault:
        return day


def _differing(trial: Trial) -> set[str]:
    """The rules that the two plans work out differently, even if that does not show in the results."""
    if not trial.selected or not trial.subject.compares:
        return set()
    old, new = (
        {(key.rule.name, key.step, key.arguments): each.value for key, each in run.done.items()} for run in trial.runs
    )
    return {key[0] for key, value in new.items() if old.get(key, value) != value}


class Search:
    def __init__(self, subject: Subject, seeds: Sequence[Candidate], seed: int = 0) -> None:
        self._subject, self._ranges, self._random = subject, subject.ranges, Random(seed)
        figures = subject.figures
        self._numbers = [each for each in figures if isinstance(each, Fraction)] or [Fraction(1)]
        self._days = [each for each in figures if isinstance(each, date)]
        self._words = [each for each in figures if isinstance(each, str)] + ["A", "B"]
        whole_years = [Period(12 * int(each)) for each in self._numbers if each.denominator == 1 and 0 < each < 100]
        self._periods = [each for each in figures if isinstance(each, Period)] + whole_years + [Period(12)]
        usual = {name: usual_value(each) for name, each in self._ranges.inputs.items()}
        self._waiting = [*seeds, Candidate(usual, {name: [] for name in self._ranges.fields})]
        self._novel: list[Candidate] = []
        self._ok: list[Candidate] = []
        self._differing: list[Candidate] = []
        # Members who are ok and use a rule that the plans have differently.
        self._near: list[Candidate] = []
        old, new = subject.old.meanings, subject.new.meanings
        self._edited = {*old.names_unlike(new), *new.names_unlike(old)} if subject.compares else set()
        self._seen: set[Any] = set()

    def add(self, candidate: Candidate) -> None:
        self._waiting.append(candidate)

    def add_careers(self, like: Candidate | None = None) -> None:
        """Members with careers of every length, who are otherwise `like` this one, or like some who were ok."""
        if not self._ranges.fields or self._waiting:
            return
        # A figure in the rules may be a number of records.
        named = [(int(each) + 1, Period(12)) for each in self._numbers if each.denominator == 1 and 50 <= each <= 200]
        for years, gap in _YEARLY if like else (*_YEARLY, *named[:8], *_OFTENER):
            member = (like or self._random.choice(self._near or self._ok or [self.anyone()])).with_each_row(dict)
            for history in self._ranges.fields:
                self._give_career(member, history, years, gap)
            self._waiting.append(self._tidied(member))

    def _give_career(self, member: Candidate, history: str, years: int, gap: Period) -> None:
        """It ends when the member's last record did, or else at their latest date."""
        random, fields, rows = self._random, self._ranges.fields[history], member.records[history]
        assert isinstance(rows, list)
        last = (
            rows[-1] if rows else {k: self._value(each, usual_value(each, False), member) for k, each in fields.items()}
        )
        key = fields[self._ranges.layouts[history].order_by[0]]
        gap = gap if key.type.kind is Kind.DATE else Period(12)
        if isinstance(last[key.name], Fraction):
            last[key.name] = min(max(last[key.name], key.lowest + years - 1), key.highest)
        in_a_year, rise = 12 // gap.months if gap.months else 52, random.choice(_RISES)
        rows.clear()
        for back in reversed(range(years * in_a_year)):
            row = dict(last)
            for name, value in last.items():
                if isinstance(value, date):
                    row[name] = moved(value, -gap.months * back, -gap.days * back)
                elif name == key.name and isinstance(value, Fraction):
                    row[name] = value - back
                elif fields[name].type.kind is Kind.MONEY and value:
                    row[name] = Fraction(
                        round(value * fields[name].grain / (1 + rise) ** (back // in_a_year)), fields[name].grain
                    )
            if all(each.allows(row[name]) for name, each in fields.items()):
                rows.append(row)

    def trials(self, work: int) -> Iterator[Trial]:
        """Until about that many rules have been worked out."""
        while work > 0 or self._waiting:
            candidate = self._waiting.pop(0) if self._waiting else self._next()
            work -= 2
            if self._ranges.allows(candidate):
                trial = Trial(self._subject, candidate)
                work -= trial.work
                self._learn(trial)
                yield trial

    def crowd(self, size: int) -> list[Candidate]:
        """Members who are not yet tried."""
        return list(filter(self._ranges.allows, (self._next() for _ in range(size))))

    def _learn(self, trial: Trial) -> None:
        if trial.candidate.longest_list > _LONGEST_PARENT:
            return
        features: set[Any] = {trial.selected, *trial.answers}
        for run in trial.runs:
            features.add((run.outcome.status, run.outcome.failed))
            if run.working and run.outcome.status == "ok":
                features |= run.working.branches
                features |= {worked.stretch for worked in run.done.values()}
                features |= {(name, len(rows).bit_length()) for name, rows in trial.candidate.records.items()}
        if differing := _differing(trial):
            features |= differing
            self._keep(self._differing, trial)
        if not features <= self._seen:
            self._seen |= features
            self._novel.append(trial.candidate)
        if trial.is_ok:
            self._keep(self._ok, trial)
            if any(key.rule.name in self._edited for run in trial.runs for key in run.done):
                self._keep(self._near, trial)

    def _keep(self, kept: list[Candidate], trial: Trial) -> None:
        if len(kept) == _MOST_KEPT:
            kept.pop(self._random.randrange(_MOST_KEPT))
        kept.append(trial.candidate)

    def _next(self) -> Candidate:
        random = self._random
        near = self._near or self._ok
        best = self._differing or near
        parents = random.choice((self._ok, near, best, best, self._novel)) or self._novel
        if not parents or random.random() < (0.05 if self._ok else 0.5):
            return self.anyone()
        child = random.choice(parents).with_each_row(dict)
        for _ in range(random.choice((1, 1, 2, 2, 3, 5))):
            self._change(child)
        return self._tidied(child)

    def anyone(self) -> Candidate:
        member = Candidate({}, {name: [] for name in self._ranges.fields})
        for name, allowed in self._ranges.inputs.items():
            member.inputs[name] = self._value(allowed, usual_value(allowed), member)
        for history in self._ranges.fields:
            self._add_records(member, history, self._random.choice((0, 1, 2, 3, 6)))
        return self._tidied(member)

    def _tidied(self, member: Candidate) -> Candidate:
        """With its records in order, and no two in one place."""
        records = {}
        for history, rows in member.records.items():
            places = {tuple(order_of(self._ranges.layouts[history], row)): row for row in rows}
            records[history] = [places[place] for place in sorted(places)][:_MOST_RECORDS]
        return Candidate(member.inputs, records)

    def _cells(self, member: Candidate) -> list[tuple[Row, Range]]:
        cells = [(member.inputs, self._ranges.inputs[name]) for name in member.inputs]
        for history, rows in member.records.items():
            cells += ((row, allowed) for row in rows for allowed in self._ranges.fields[history].values())
        return cells

    def _change(self, member: Candidate) -> None:
        random, cells, kind = self._random, self._cells(member), self._random.random()
        if kind < 0.2:
            # Moved or scaled together, a member's figures still agree with each other.
            months = 12 * random.choice((-20, -5, -2, -1, 1, 2, 5, 10, 20))
            factor = Fraction(random.choice((1, 2, 5, 15, 20, 50)), 10)
            for row, allowed in cells:
                value = row[allowed.name]
                if kind < 0.12 and isinstance(value, date):
                    row[allowed.name] = moved(value, months)
                elif kind >= 0.12 and allowed.type.kind is Kind.MONEY and value is not None:
                    row[allowed.name] = Fraction(round(value * factor * allowed.grain), allowed.grain)
        elif kind < 0.4 and member.records:
            history = random.choice(list(member.records))
            rows: Any = member.records[history]
            if kind > 0.36:
                whole = [int(each) + 1 for each in self._numbers if 3 < each < 50 and each.denominator == 1]
                self._give_career(member, history, random.choice([*whole, random.randint(1, 50)]), Period(12))
            elif rows and kind < 0.27:
                del rows[random.randrange(len(rows)) :: random.choice((1, len(rows)))]
            else:
                self._add_records(member, history, random.choice((1, 1, 1, 1, 2, 4, 10, 35)))
        elif cells:
            # The column comes first, so that a long history does not crowd out a short one.
            allowed = random.choice(list({id(each): each for _, each in cells}.values()))
            rows = [row for row, each in cells if each is allowed]
            value = self._value(allowed, (row := random.choice(rows))[allowed.name], member)
            for each in rows if kind > 0.9 and allowed.type.kind is Kind.MONEY else (row,):
                each[allowed.name] = value

    def _add_records(self, member: Candidate, history: str, count: int) -> None:
        """Each is like the last, a step later."""
        random, rows = self._random, member.records[history]
        assert isinstance(rows, list)
        months, ordered_by = random.choice((1, 12, 12, 36)), self._ranges.layouts[history].order_by
        for _ in range(count):
            row: Row = {}
            for name, allowed in self._ranges.fields[history].items():
                last = rows[-1][name] if rows else None
                if isinstance(last, date) and (count > 1 or random.random() < 0.6):
                    row[name] = moved(last, months)
                elif isinstance(last, Fraction) and name in ordered_by:
                    row[name] = last + 1
                else:
                    row[name] = last if rows and random.random() < 0.4 else self._value(allowed, last, member)
            rows.append(row)

    def _value(self, allowed: Range, current: Any, member: Candidate) -> Any:
        random = self._random
        if allowed.may_be_blank and random.random() < 0.25:
            return None
        if allowed.type.item:
            return tuple(self._within(allowed, None, member) for _ in range(random.randint(1, 5)))
        return self._within(allowed, current, member)

    def _within(self, allowed: Range, current: Any, member: Candidate) -> Any:
        random, single = self._random, allowed.type.single
        if allowed.lowest is None:
            return random.choice(single.choices or self._words) or "A" if single.textual else random.random() < 0.5
        if random.random() < 0.02:
            return random.choice((allowed.lowest, allowed.highest))
        usual = usual_value(allowed, blank=False)
        current = current if current is not None else usual[0] if allowed.type.item else usual
        others = [
            row[each.name] for row, each in self._cells(member) if each.type == single and row[each.name] is not None
        ]
        for _ in range(5):
            if single.kind is Kind.DATE:
                value: Any = self._day(current, others)
            elif single.kind is Kind.PERIOD:
                near = random.choice((current, random.choice(self._periods)))
                value = Period(
                    near.months + random.choice((0, 0, 1, -1, 12, -12, 24, 5)), random.choice((0, 0, 0, 1, 30))
                )
            else:
                value = self._number(allowed, current, others)
            if allowed.lowest <= value <= allowed.highest:
                return value
        return current

    def _day(self, current: date, others: list[date]) -> date:
        random, kind = self._random, self._random.random()
        if kind < 0.5:
            day = random.choice([*self._days[:200], current] if kind < 0.25 else [*others, current])
            if random.random() < 0.6:
                period, sign = random.choice(self._periods), random.choice((1, -1))
                day = moved(day, sign * period.months, sign * period.days)
            return moved(day, 0, random.choice((0, 0, 0, 1, -1)))
        if kind < 0.6:
            year = max(current.year // 4 * 4, 4)
            return date(year, 2, calendar.monthrange(year, 2)[1]) if kind < 0.56 else date(current.year, 2, 28)
        if kind < 0.7:
            return moved(date(current.year, random.randint(1, 12), 1), 0, random.choice((0, -1)))
        return moved(current, 0, round(random.gauss(0, random.choice((20, 400, 3000, 8000)))))

    def _number(self, allowed: Range, current: Fraction, others: list[Fraction]) -> Fraction:
        random, kind, grain = self._random, self._random.random(), allowed.grain or 10_000
        if allowed.type.single.kind is Kind.MONEY and random.random() < (0.15 if current else 0.6):
            # Nothing is near to no money at all, and a plan's figures are mostly not amounts.
            value = Fraction(round(10 ** random.uniform(2.5, 5.3), -2))
        elif kind < 0.45:
            value = random.choice(self._numbers if kind < 0.33 else [*others, Fraction(0)])
            value += Fraction(random.choice((0, 0, 1, -1)), grain)
        elif kind < 0.6:
            value = current + random.randint(-12, 12) * random.choice((1, Fraction(1, grain)))
        elif kind < 0.75 and allowed.declared:
            value = allowed.lowest + (allowed.highest - allowed.lowest) * Fraction(random.random())
        else:
            value = (current or 1) * Fraction(random.lognormvariate(0, 1))
        return Fraction(round(value * grain), grain)
