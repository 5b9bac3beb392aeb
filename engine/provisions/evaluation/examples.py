"""Runs a plan's examples, and finds the rules that none of them reaches."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from provisions.diagnostics import Diagnostic, Span, quoted
from provisions.documents.plan import Plan, Rule, Version, describe_days, formula_rule
from provisions.documents.resolving.examples import Example, Expectation
from provisions.evaluation.exact.outcome import Outcome, calculate, notices_of, value_of
from provisions.evaluation.exact.working import Working
from provisions.evaluation.output_rounding import as_output
from provisions.language import tree
from provisions.values.display import for_people
from provisions.values.faults import Fault


@dataclass(frozen=True)
class Tried:
    example: Example
    failures: tuple[Diagnostic, ...]
    reached: frozenset[tuple[str, Span]]


def try_example(example: Example) -> Tried:
    working = Working(example.resolved.dependencies, example.calculation, example.member)
    outcome = calculate(working)
    failures = list(_status_failures(example, outcome))
    if not failures:
        failures = [failure for each in example.expectations if (failure := _figure_failure(working, each))]
        if example.notice and not any(example.notice in notice for notice in notices_of(working)):
            failures.append(
                Diagnostic("example", f"expected a notice with {quoted(example.notice, 200)}", example.span)
            )
    reached = {("version", worked.stretch.version.span) for worked in working.done.values() if worked.stretch}
    reached |= {("branch", node.written.span) for node in working.branches}
    if outcome.failed:
        reached.add(("refusal", outcome.failed.version.span))
    return Tried(example, tuple(failures), frozenset(reached))


def _status_failures(example: Example, outcome: Outcome) -> Iterator[Diagnostic]:
    if outcome.status != example.status:
        cause = f": {outcome.message}" if outcome.message else ""
        yield Diagnostic(
            "example", f"expected the status {example.status}, but it is {outcome.status}{cause}", example.span
        )
    elif example.message not in outcome.message:
        message = f"expected a message with {quoted(example.message, 200)}, but it is {quoted(outcome.message, 500)}"
        yield Diagnostic("example", message, example.span)


def _figure_failure(working: Working, expectation: Expectation) -> Diagnostic | None:
    """Figures are compared as results show them: money to the minor unit, the rest to ten places."""
    formula, plan = expectation.formula, working.plan
    assert expectation.value is not None
    try:
        value = value_of(working, working.work(formula_rule("Expected figure", formula)))
        actual, expected = (as_output(each, formula.type, plan) for each in (value, expectation.value))
    except Fault as fault:
        return Diagnostic("example", f"{formula.written} cannot be worked out: {fault}", expectation.span)
    if actual == expected:
        return None
    wanted, found = (for_people(each, formula.type, plan.currency) for each in (expected, actual))
    return Diagnostic("example", f"{formula.written}: expected {wanted}, but it is {found}", expectation.span)


def unreached(plans: Iterable[Plan], reached: set[tuple[str, Span]]) -> list[Diagnostic]:
    """Shared modules are left out, unless an amendment changes them. Other plans have their own examples."""
    gaps: dict[Diagnostic, None] = {}
    for plan in plans:
        for rule in (each for each in plan.rules.values() if not plan.owner_of(each.name)):
            versions = [each for each in rule.versions if not each.what_if and (each.amendment or not rule.module)]
            gaps |= dict.fromkeys(_gaps_in(rule, versions, reached))
        for requirement in (each for calculation in plan.calculations.values() for each in calculation.requirements):
            if ("refusal", requirement.version.span) not in reached:
                gaps[
                    _gap(
                        f"no example fails the requirement {quoted(requirement.reason, 200)}", requirement.version.span
                    )
                ] = None
            gaps |= dict.fromkeys(_branch_gaps(requirement.test, requirement.version, reached))
    return sorted(gaps, key=lambda gap: gap.span)


def _gap(message: str, span: Span) -> Diagnostic:
    return Diagnostic("coverage", message, span, severity="warning")


def _gaps_in(rule: Rule, versions: list[Version], reached: set[tuple[str, Span]]) -> Iterator[Diagnostic]:
    if versions and not any(("version", each.span) in reached for each in rule.versions):
        yield _gap(f"no example reaches the {rule.kind} '{rule.name}'", rule.span)
        return
    for version in versions:
        if ("version", version.span) in reached:
            yield from _branch_gaps(rule, version, reached)
        else:
            yield _gap(
                f"no example reaches the version of '{rule.name}' that applies {describe_days(*version.days)}",
                version.span,
            )


def _branch_gaps(rule: Rule, version: Version, reached: set[tuple[str, Span]]) -> Iterator[Diagnostic]:
    for node in version.body.walk() if isinstance(version.body, tree.Node) else ():
        if isinstance(node, tree.Conditional):
            for branch in (*(result for _, result in node.cases), node.otherwise):
                if branch.written.formula and ("branch", branch.written.span) not in reached:
                    yield _gap(f"no example takes this branch of {quoted(rule.name)}", branch.written.span)
