"""2y300d is 33 complete months and has 300 odd days, so a rule that adds the two counts those days twice."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from provisions.diagnostics import Edit, Rewrite, doubt
from provisions.documents.doubts.passages import Found, Search
from provisions.documents.formulas import spliced
from provisions.documents.period_sources import may_have_many_days
from provisions.edits import replacing
from provisions.language import core
from provisions.language.tree import Written

_CARRIED = "carry({}, days_in_month = 30)"


def doubts(search: Search) -> Iterator[Found]:
    calls = search.each(core.Primitive)
    # Asking whether there are any odd days, as in rounding up, adds none.
    tested = {each.arguments[0] for each, _ in calls if each.type.kind == "boolean" and _is_nought(each.arguments[-1])}
    in_months = [each.arguments[0] for each, _ in calls if each.builtin.usage == "complete_months(period)"]
    for call, formula in calls:
        if call.builtin.name != "odd_days" or call in tested:
            continue
        (period,) = call.arguments
        others = [each.written for each in in_months if each.source.shape == period.source.shape]
        if others and may_have_many_days(period, search.dependencies):
            here = period.written
            message = "if this is in years and days, its complete months already hold most of its odd days"
            meaning = f"If 30 days make a month, write {_CARRIED.format(here)} here and in complete_months(...)"
            rewrite = Rewrite(meaning, tuple(_carrying([here, *others])))
            yield formula.passage, doubt("days-counted-twice", message, here.span, rewrite, at=str(here))


def _is_nought(node: core.Node) -> bool:
    return isinstance(node, core.Constant) and node.value == 0


def _carrying(places: Sequence[Written]) -> Iterator[Edit]:
    """One edit for each formula, since an edit may have to write a whole formula again."""
    for span, formula in {each.formula.span: each.formula for each in places}.items():
        changes = {(each.start, each.end): _CARRIED.format(each) for each in places if each.formula.span == span}
        yield from replacing(formula, spliced(Written.whole(formula), changes))
