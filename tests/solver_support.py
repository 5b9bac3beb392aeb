"""Works out the solver's terms for one member, with no solver, and checks all that each term claims of itself."""

import math
from datetime import date
from fractions import Fraction

from provisions.proving.ranges import Candidate
from provisions.proving.subject import Side, Subject
from provisions.proving.symbolic.member import AnyMember
from provisions.proving.symbolic.translation import Budget, Translation
from provisions.values.periods import Period
from provisions.values.rounding import round_fraction
from provisions.values.symbolic.dates import Day, Length
from provisions.values.symbolic.terms import Term, below
from provisions.values.symbolic.values import Items, flattened, is_test


def subject_of(plan, calculation):
    loaded = plan._loaded
    return Subject((Side("plan", loaded.dependencies, loaded.plan.calculation(calculation)),))


def translate(subject, most_records=5, most_steps=12):
    """Any member, and the result of the calculation's first output."""
    member, side = AnyMember(subject.ranges, most_records), subject.old
    translation = Translation(side.dependencies, side.calculation, member, Budget(most_steps, lambda: None))
    return member, translation.work(side.calculation.outputs[0].rule)


def variables_for(member, candidate):
    """By name. Those of blanks and absent records are left out."""
    named = {f"count of {history}": len(rows) for history, rows in candidate.records.items()}
    rows = [("", member.ranges.inputs, candidate.inputs)]
    for history, records in candidate.records.items():
        rows += [(f"{history} {k} ", member.ranges.fields[history], row) for k, row in enumerate(records)]
    for prefix, ranges, row in rows:
        for key, value in row.items():
            name = prefix + key
            named[f"{name} is given"] = value is not None
            if isinstance(value, date):
                named |= {f"{name} year": value.year, f"{name} month": value.month - 1, f"{name} day": value.day}
            elif isinstance(value, Period):
                named |= {f"{name} months": value.months, f"{name} days": value.days}
            elif isinstance(value, Fraction):
                named[name] = value * (ranges[key].grain or 1)
            elif value is not None:
                named[name] = member.terms.code(value) if isinstance(value, str) else value
    return named


def worked_out(roots, named):
    """The value of every term below the roots."""
    found = {}
    for term in below(roots):
        x = [found[each] if isinstance(each, Term) else each for each in term.arguments]
        match term.operator:
            case "variable" | "flag":
                value = named.get(term.detail[0], term.low)
            case "sum":
                value = term.detail[1] + sum(each * weight for each, weight in zip(x, term.detail[0], strict=True))
            case "round":
                value = round_fraction(Fraction(x[0]), 0, term.detail[1])
                assert value == x[1]
            case _:
                value = OPERATORS[term.operator](*x)
        if not is_test(term):
            assert term.low <= value <= term.high and value * term.grain % 1 == 0, term.operator
        found[term] = value
    return lambda each: found[each] if isinstance(each, Term) else each


OPERATORS = {
    "product": lambda a, b: a * b,
    "inverse": lambda a: a and 1 / Fraction(a),
    "month length": lambda months, exact: exact,
    "floor": math.floor,
    "choice": lambda test, yes, no: yes if test else no,
    "<=": lambda gap: gap <= 0,
    "==": lambda gap: gap == 0,
    "not": lambda test: not test,
    "and": lambda *tests: all(tests),
}


def roots_of(result):
    tests = result.value.present if isinstance(result.value, Items) else [result.value] * is_test(result.value)
    return [*flattened(result.value), *tests, result.fails, result.beyond]


def as_value(value, value_type, figure, member):
    if isinstance(value, Items):
        return tuple(as_value(each, value_type.single, figure, member) for each, there in value.pairs if figure(there))
    if isinstance(value, Day):
        year, month = divmod(int(figure(value.months)), 12)
        return date(year, month + 1, int(figure(value.day)))
    if isinstance(value, Length):
        return Period(*map(figure, value))
    return member.terms.word(int(figure(value))) if value_type.textual else figure(value)


def translated(plan, calculation, inputs):
    """The first output for one member with no records, by way of the solver's terms."""
    subject = subject_of(plan, calculation)
    member, result = translate(subject)
    candidate = Candidate({name: inputs[name] for name in subject.ranges.inputs})
    figure = worked_out(roots_of(result), variables_for(member, candidate))
    assert not figure(result.fails) and not figure(result.beyond)
    return as_value(result.value, subject.old.calculation.outputs[0].node.type, figure, member)
