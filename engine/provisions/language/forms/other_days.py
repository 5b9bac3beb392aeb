"""at and accrue: values under the rules of other days."""

from __future__ import annotations

from typing import cast

from provisions.language import tree
from provisions.language.checking import Checking, Form
from provisions.language.parser import Syntax
from provisions.language.tree import Node
from provisions.values.conventions import MissingDay
from provisions.values.types import DATE, NUMBER, Kind, Type


def _at(checker: Checking, call: Syntax) -> Node:
    if len(call.children) != 2:
        return checker.misused(call, "at(value, date)")
    value = checker.typed(call.children[0])
    day = checker.expect(call.children[1], DATE, "the day for at(...)")
    return tree.At(value.type, checker.written(call), value, day)


def _accrue(checker: Checking, call: Syntax) -> Node:
    arguments = [child for child in call.children if child.kind != "option"]
    if len(arguments) != 3:
        return checker.misused(call, "accrue(yearly rate, start date, end date)")
    rate = checker.typed(arguments[0])
    if not rate.type.numeric:
        rate = checker.fitted(rate, NUMBER, "the rate for accrue(...)")
    start, end = (checker.expect(each, DATE, "each end of accrue(...)") for each in arguments[1:])
    missing_day = cast(MissingDay, checker.convention(call, "missing_day")["missing_day"])
    result = NUMBER if rate.type.kind is Kind.INTEGER else Type(rate.type.kind)
    return tree.Accrue(result, checker.written(call), rate, start, end, missing_day)


FORMS: dict[str, Form] = {"at": _at, "accrue": _accrue}
