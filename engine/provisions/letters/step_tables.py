"""The table that `[steps to ...]` gives: the facts and provisions behind a figure, in the order that they are used."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from provisions.evaluation.exact.trace import Accrued, Read, Used, Worked
from provisions.evaluation.exact.working import Working
from provisions.language import tree
from provisions.letters.content import FilledLine, Run
from provisions.letters.figures import written
from provisions.reports.pages.explanation.account import Account, Authority, in_working_order
from provisions.values.periods import Period
from provisions.values.types import DATE, PERIOD


def step_table(field: Worked, working: Working, with_sources: bool) -> Iterator[FilledLine]:
    """Only the branches taken, and not mere working, tests, or what is worked out for a step, day or case apart."""
    account = Account(working, partial(written, plan=working.plan))
    result: Used = [each for each in field.uses if isinstance(each, Worked)][-1]
    facts: dict[str, list[str]] = {}
    steps: dict[str, list[str]] = {}
    for used in in_working_order([result], lambda each: each.uses if isinstance(each, Worked) else ()):
        if isinstance(used, Read) and (value := used.record.values[name := used.node.name]) is not None:
            facts[name] = [account.title(name), account.figure(name, value), ""]
        elif isinstance(used, Accrued):
            steps |= {row[0]: row for row in _accrual_rows(used, account)}
        elif isinstance(used, Worked) and used.value is not None and (used is result or _is_main(used)):
            rule = used.request.rule
            cited = Authority.of(rule, used.stretch).citation if used.stretch else rule.citation
            steps[rule.name] = [rule.title, account.result(used), cited]
    width, rows = 3 if with_sources else 2, [*facts.values(), *steps.values()]
    yield FilledLine("blank")
    for row in rows:
        cells = [[Run(text, row is rows[-1] and column < 2)] for column, text in enumerate(row[:width])]
        yield FilledLine("row", cells, figures=(False, True))
    yield FilledLine("blank")


def _accrual_rows(accrued: Accrued, account: Account) -> Iterator[list[str]]:
    rate, show = accrued.node.rate, account.show
    rule = account.plan.rules.get(rate.name) if isinstance(rate, tree.Use) else None
    for part in (each for each in accrued.parts if each.months):
        service = f"{show(Period(part.months), PERIOD)} from {show(part.start, DATE)}"
        title = f"{rule.title if rule else 'Yearly rate'}, for {service}"
        yield [title, show(part.rate, rate.type), rule.citation if rule else ""]


def _is_main(worked: Worked) -> bool:
    rule, day, step, arguments, case = worked.request
    apart = day is not None or step is not None or arguments or case
    return rule.kind == "provision" and not (rule.working or apart or isinstance(worked.value, bool))
