"""The table that `[steps to ...]` gives: the facts and provisions behind a figure, in the order that they are used."""

from __future__ import annotations

from collections.abc import Iterator

from provisions.diagnostics import titled
from provisions.documents.plan import Plan
from provisions.evaluation.exact.trace import Accrued, Read, Worked
from provisions.language import tree
from provisions.letters.content import FilledLine, Run
from provisions.letters.figures import written
from provisions.values.periods import Period
from provisions.values.types import DATE, PERIOD


def step_table(field: Worked, plan: Plan, with_sources: bool) -> Iterator[FilledLine]:
    """Only the branches taken, and not mere working, tests, or what is worked out for a step, day or case apart."""
    result = [each for each in field.uses if isinstance(each, Worked)][-1]
    facts: dict[str, list[str]] = {}
    steps: dict[str, list[str]] = {}
    for each in _used_by(result):
        if isinstance(each, Read):
            column = plan.inputs[each.node.name]
            if (value := each.record.values[column.name]) is not None:
                facts[column.name] = [column.title or titled(column.name), written(value, column.type, plan), ""]
        elif isinstance(each, Accrued):
            steps |= {row[0]: row for row in _accrual_rows(each, plan)}
        elif each.value is not None and (each is result or _is_main(each)):
            rule, cited = each.request.rule, each.stretch.version.citation if each.stretch else ""
            steps[rule.name] = [rule.title, written(each.value, rule.type, plan), cited or rule.citation]
    width, rows = 2 + with_sources, [*facts.values(), *steps.values()]
    yield FilledLine("blank")
    for row in rows:
        cells = [[Run(text, row is rows[-1] and column < 2)] for column, text in enumerate(row[:width])]
        yield FilledLine("row", cells, figures=(False, True))
    yield FilledLine("blank")


def _accrual_rows(accrued: Accrued, plan: Plan) -> Iterator[list[str]]:
    rate = accrued.node.rate
    rule = plan.rules.get(rate.name) if isinstance(rate, tree.Use) else None
    for part in (each for each in accrued.parts if each.months):
        service = f"{written(Period(part.months), PERIOD, plan)} from {written(part.start, DATE, plan)}"
        title = f"{rule.title if rule else 'Yearly rate'}, for {service}"
        yield [title, written(part.rate, rate.type, plan), rule.citation if rule else ""]


def _is_main(worked: Worked) -> bool:
    rule, day, step, arguments, case = worked.request
    apart = day is not None or step is not None or arguments or case
    return rule.kind == "provision" and not (rule.working or apart or isinstance(worked.value, bool))


def _used_by(result: Worked) -> Iterator[Worked | Read | Accrued]:
    """Each after all that it uses. A loop, since a plan may be deeper than Python's stack."""
    seen, under_way = {result}, [(result, iter(result.uses))]
    while under_way:
        worked, uses = under_way[-1]
        if (used := next(uses, None)) is None:
            under_way.pop()
            yield worked
        elif isinstance(used, Read | Accrued):
            yield used
        elif isinstance(used, Worked) and used not in seen:
            seen.add(used)
            under_way.append((used, iter(used.uses)))
