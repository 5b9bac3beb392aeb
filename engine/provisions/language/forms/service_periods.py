"""carry, scale, as_period and in_years, each of which must state how many days make a month or a year."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from provisions.language import tree
from provisions.language.checking import Checking, Form
from provisions.language.parser import Syntax
from provisions.language.tree import Node
from provisions.values.builtins import Builtin
from provisions.values.builtins.service_periods import SERVICE_PERIODS, USUAL_DAYS
from provisions.values.types import NEVER, Kind

_UNITS = {"days_in_month": "month", "days_in_year": "year"}


def _stated(builtin: Builtin, checker: Checking, call: Syntax) -> Node:
    usage = ", or ".join(map(builtin.usage.format, ("days_in_month = 30", "days_in_year = 365")))
    stated = [each for each in call.children if each.kind == "option" and each.word in _UNITS]
    arguments = [checker.typed(each) for each in call.children if each.kind != "option"]
    if len(stated) != 1:
        message = f"{call.word}(...) must say how many days make a month, or else how many make a year"
        return checker.mistake("arguments", message, call, f"Write {usage}.")
    unit, length = _UNITS[stated[0].word], stated[0].children[0]
    usual = USUAL_DAYS[unit]
    if length.kind != "number" or length.word not in map(str, usual):
        message = f"the days in a {unit} must be written as a whole number from {usual[0]} to {usual[-1]}"
        return checker.mistake("value", message, length)
    arguments.append(checker.typed(length))
    if any(isinstance(each, tree.Failure) and not each.message for each in arguments):
        return tree.Failure(NEVER, checker.written(call), "")
    types = [each.type for each in arguments]
    if (result := builtin.signature(types)) is None or any(each.kind is Kind.NEVER for each in types):
        return checker.misused(call, usage)
    others = replace(call, children=tuple(each for each in call.children if each is not stated[0]))
    convention = {"unit": unit} | checker.convention(others, builtin.convention)
    return tree.Call(result, checker.written(call), builtin, tuple(arguments), convention)


FORMS: dict[str, Form] = {name: partial(_stated, builtin) for name, builtin in SERVICE_PERIODS.items()}
