"""One member's results at several ages, for a plan whose rules know of only one."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any, cast

from provisions.operations.calculating import read_member, sheet_for
from provisions.operations.loaded_plan import LoadedPlan
from provisions.operations.reading_options import ReadOptions
from provisions.reports.pages.calculation_sheet import Sheet
from provisions.values import calendar
from provisions.values.periods import Period


@dataclass(frozen=True)
class AtAge:
    age: Period
    day: date
    sheet: Sheet


def at_ages(
    loaded: LoadedPlan,
    calculation: str,
    member: Mapping[str, Any],
    options: ReadOptions,
    *,
    born: str,
    varied: str,
    ages: Sequence[Period],
) -> list[AtAge]:
    """The input `varied` becomes each age's day, counted from the input `born`. All else stays as it was given."""
    as_given = read_member(loaded, calculation, member, options)
    start = cast(date, as_given.member(0).inputs.values[born])
    # The day that is replaced may be the only one that shows whether the others have their day or month first.
    if order := as_given.settled[""].get("date_order"):
        options = options | {"date_order": order}
    found = []
    for age in ages:
        day = calendar.add(start, age, loaded.plan.conventions.missing_day)
        one = read_member(loaded, calculation, {**member, varied: day.isoformat()}, options)
        found.append(AtAge(age, day, sheet_for(loaded, calculation, one, 0, explained=False)))
    return found
