"""An input that was misread: left at its default, its day and month swapped, a day out, or monthly for yearly."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import NamedTuple

import numpy as np

from provisions.documents.links import mentions
from provisions.extracts.cells.conversion import Values, absent
from provisions.extracts.columns import MEMBER_ID, Column, RecordsLayout
from provisions.extracts.members import Members
from provisions.extracts.records import no_records
from provisions.language import tree
from provisions.reconciling.slips.rewriting import Subject, applied, figure
from provisions.reconciling.slips.slip import Slip, SlipKind, Variant
from provisions.reconciling.subsets import in_order_of
from provisions.values import arithmetic, arrays, calendar, numbers
from provisions.values.conventions import Rounding
from provisions.values.faults import Array
from provisions.values.periods import Period
from provisions.values.types import NUMBER, PERIOD, Kind

SWAPPED = "day and month swapped"
DAYS_OUT = {"a day early": -1, "a day late": 1}
MONTHLY, YEARLY = "monthly for yearly, a twelfth of ours", "yearly for monthly, twelve times ours"
_SCALES = {MONTHLY: Fraction(1, 12), YEARLY: Fraction(12)}
_OTHER_WAYS: tuple[Rounding, ...] = ("half_even", "down")

Misreading = Callable[[Values], Values]


class _Source(NamedTuple):
    """An input, or a field of some records."""

    column: Column
    records: RecordsLayout | None = None

    def __str__(self) -> str:
        return f"{self.records.name}.{self.column.name}" if self.records else self.column.name


def _sources(subject: Subject) -> list[_Source]:
    needs = subject.needs
    inputs = [_Source(each) for each in needs.inputs if each.name != MEMBER_ID.name and each.fixed is None]
    return inputs + [_Source(each, layout) for layout in needs.records.values() for each in layout.fields.values()]


def misread_inputs(subject: Subject) -> Iterator[Slip]:
    needs, sources = subject.needs, _sources(subject)
    for source in sources:
        for kind, words, ways in _misreadings(source.column, subject.plan.currency.places):
            yield Slip(kind, str(source), words, [_variant(subject, [source], way) for way in ways])
    dates = [each for each in sources if each.column.type.kind is Kind.DATE]
    # A whole file is read in the wrong order, or has its dates counted from the wrong day.
    for layout in (None, *needs.records.values()):
        if len(together := [each for each in dates if each.records is layout]) > 1:
            for kind, words, (way,) in _misreadings(replace(together[0].column, default=None, optional=False), 0):
                yield Slip(kind, ", ".join(map(str, together)), words, [_variant(subject, together, way)])
    for layout in (each for each in needs.records.values() if each.optional):
        variant = Variant(subject.plan, subject.calculation, misread=partial(_without_records, layout=layout))
        yield Slip("default", layout.name, "records left out", [variant])


def other_monthly_amounts(subject: Subject) -> Iterator[Slip]:
    """A twelfth that was brought to the penny in a less usual way."""
    for source in (each for each in _sources(subject) if each.column.type.kind is Kind.MONEY):
        twelfth = partial(_scaled_to_pennies, scale=_SCALES[MONTHLY], places=subject.plan.currency.places)
        ways = [_where_given(partial(twelfth, way=way)) for way in _OTHER_WAYS]
        yield Slip("monthly", str(source), MONTHLY, [_variant(subject, [source], way) for way in ways])


def _misreadings(column: Column, places: int) -> Iterator[tuple[SlipKind, str, list[Misreading]]]:
    blank = absent(column)
    if column.default is not None:
        yield "default", "its default used in place of its value", [lambda _: blank]
    elif column.optional:
        yield "default", "left blank, its default, in place of its value", [lambda _: blank]
    if column.type.kind is Kind.DATE:
        yield "swap", SWAPPED, [_where_given(swapped)]
        for words, days in DAYS_OUT.items():
            yield "day", words, [_where_given(partial(_moved, by=days))]
    if column.type.kind is Kind.MONEY:
        for words, scale in _SCALES.items():
            exact = partial(arithmetic.multiply, numbers.constant(scale))
            rounded = partial(_scaled_to_pennies, scale=scale, places=places)
            yield "monthly", words, [_where_given(each) for each in ((exact, rounded) if scale < 1 else (exact,))]


def _where_given(change: Callable[[Array], Array]) -> Misreading:
    """A default is the plan's, and is not misread."""
    return lambda values: replace(values, data=arrays.choose(values.given, change(values.data), values.data))


def swapped(days: Array) -> Array:
    """A date whose day cannot be a month stays as it is."""
    months, day = calendar.split_array(days)
    made = calendar.make_array(months // 12, day, months % 12 + 1)
    return np.where(made.rows, days, made.data).astype(np.int32)


def _moved(days: Array, by: int) -> Array:
    return np.clip(days + by, 1, calendar.LAST_DAY).astype(np.int32)


def _scaled_to_pennies(
    amounts: numbers.Numbers, scale: Fraction, places: int, way: Rounding = "half_up"
) -> numbers.Numbers:
    return arithmetic.round_to(arithmetic.multiply(amounts, numbers.constant(scale)), places, way)


def _variant(subject: Subject, sources: Sequence[_Source], way: Misreading) -> Variant:
    layout, names = sources[0].records, [each.column.name for each in sources]
    first = layout.order_by[0] if layout and layout.order_by else None
    order = first if first in names and sources[0].column.type.kind is Kind.DATE else None

    def misread(members: Members) -> Members:
        if layout is None:
            values = members.rows.values | {name: way(members.rows.values[name]) for name in names}
            return replace(members, rows=replace(members.rows, values=values))
        records = members.records[layout.name]
        records = replace(records, values={**records.values, **{name: way(records.values[name]) for name in names}})
        records = in_order_of(records, order) if order else records
        return replace(members, records=members.records | {layout.name: records})

    changed = _readers(subject, layout, list(layout.fields) if order else names) if layout else names
    return Variant(subject.plan, subject.calculation, changed, misread)


def _readers(subject: Subject, layout: RecordsLayout, fields: Sequence[str]) -> list[str] | None:
    """The records, and the rules and timelines that read these fields; `None` if the calculation's day does."""
    wanted, as_of = {f"{layout.name}.{name}" for name in fields}, subject.calculation.as_of
    if as_of and wanted & mentions([as_of]):
        return None
    return [layout.name, *(name for name in subject.reached if wanted & mentions(subject.dependencies.formulas[name]))]


def _without_records(members: Members, layout: RecordsLayout) -> Members:
    return replace(members, records=members.records | {layout.name: no_records(members, layout)})


def misread_provisions(subject: Subject) -> Iterator[Slip]:
    """The same mistakes, in a date or an amount that the plan states or works out."""
    for rule in (each for each in subject.rules if each.type.kind is Kind.DATE and each.kind == "provision"):
        for words, days in DAYS_OUT.items():
            yield Slip("day", rule.name, words, subject.changing_result(rule, partial(_later, days=days)))
    for rule, site in subject.sites():
        if isinstance(site, tree.Literal) and site.type.kind is Kind.DATE and rule.type.kind is not Kind.DATE:
            for words, days in DAYS_OUT.items():
                variants = subject.changing_at({site: partial(_later, days=days)}, rule)
                yield Slip("day", rule.name, f"the date {site.value} {words}", variants)
    for rule in (each for each in subject.rules if each.type.kind is Kind.MONEY and each.kind == "provision"):
        # A running total would be scaled again at every step.
        if any(link.target == rule.name for link in subject.dependencies.links[rule.name]):
            continue
        for words, scale in _SCALES.items():
            yield Slip("monthly", rule.name, words, subject.changing_result(rule, partial(_times, scale=scale)))


def _later(node: tree.Node, days: int) -> tree.Node:
    if node.type.kind is not Kind.DATE:
        return node
    return applied("+", node, figure(node, Period(0, days), PERIOD), missing_day="last_of_month")


def _times(node: tree.Node, scale: Fraction) -> tree.Node:
    return applied("*", node, figure(node, scale, NUMBER)) if node.type.numeric else node
