"""Mistakes in how a plan's rules depend on each other: cycles, and a day that is needed but cannot be had."""

from __future__ import annotations

from graphlib import CycleError, TopologicalSorter

from provisions.diagnostics import Diagnostics, listed, quoted
from provisions.documents.dependencies import MOST_SETTINGS, Dependencies, Setting
from provisions.documents.links import Link, reach
from provisions.documents.plan import Calculation

_MOST_CYCLES = 20


def check_dependencies(dependencies: Dependencies, diagnostics: Diagnostics) -> None:
    if not _report_cycles(dependencies, diagnostics):
        _report_folded_cycles(dependencies, diagnostics)
        _report_two_way_cycles(dependencies, diagnostics)
    for calculation in dependencies.plan.calculations.values():
        _check_day(dependencies, calculation, diagnostics)


def _stepped(link: Link) -> set[str]:
    """The histories along which previous(...) or next(...) has moved it."""
    return {history for history, offset in link.offsets if offset} if link.within else set()


def _same_step_graph(dependencies: Dependencies) -> dict[Setting, dict[Setting, Link]]:
    """A provision that is replaced is not worked out, so no cycle runs through it there."""
    links, rules, nothing = dependencies.links, dependencies.plan.rules, frozenset[str]()
    graph: dict[Setting, dict[Setting, Link]] = {(name, nothing): {} for name in links}

    def following(setting: Setting) -> dict[Setting, Link]:
        name, outer = setting
        graph[setting] = {}
        for link in (each for each in links[name] if each.target in links and not _stepped(each)):
            replaced = outer.union(link.replaced & rules.keys()) if link.within else outer
            if link.target not in replaced:
                graph[setting][link.target, replaced if len(graph) < MOST_SETTINGS else nothing] = link
        return graph[setting]

    reach(list(graph), following)
    return graph


def _report_cycles(dependencies: Dependencies, diagnostics: Diagnostics) -> bool:
    graph = _same_step_graph(dependencies)
    for found in range(_MOST_CYCLES):
        try:
            TopologicalSorter(graph).prepare()
            return found > 0
        except CycleError as error:
            settings = error.args[1][::-1]
        link, cycle = graph[settings[0]].pop(settings[1]), [name for name, _ in settings]
        trail = " -> ".join(cycle if len(cycle) < 12 else [*cycle[:5], "...", *cycle[-5:]])
        hint = "One of these must be worked out without the others."
        if link.node.source.cursors:
            hint = "To use its value one step back, write previous(...)."
        diagnostics.error("cycle", f"'{cycle[0]}' depends on itself, in a cycle: {trail}", link.node.written.span, hint)
    return True


def _report_folded_cycles(dependencies: Dependencies, diagnostics: Diagnostics) -> None:
    """Stepping back is no escape if a fold then goes over every step again."""
    stepping = {link: _stepped(link) for links in dependencies.links.values() for link in links if link.within}
    for history in sorted(set[str]().union(*stepping.values())):

        def stays(link: Link, history: str = history) -> bool:
            return not link.within or stepping[link] <= {history}

        # Any other cycle has been reported, so this one runs through a step back.
        suspects = dependencies.below(link.target for link, histories in stepping.items() if history in histories)
        for name, link in ((each, own) for each in suspects for own in dependencies.links[each]):
            if (history, 0) in link.offsets and stays(link) and name in dependencies.below([link.target], stays):
                message = f"'{name}' is in a cycle: it goes over every step of '{link.target}', which needs it"
                diagnostics.error("cycle", message, link.node.written.span, "Keep a running total with previous(...).")


def _report_two_way_cycles(dependencies: Dependencies, diagnostics: Diagnostics) -> None:
    """A step forwards and a step back return to where they began."""
    for name, links in dependencies.links.items():
        for link in (each for each in links if each.within):
            backwards = {(history, -1) for history, offset in link.offsets if offset == 1}
            others = dependencies.below([link.target]) if backwards else ()
            returning = (
                each.target for other in others for each in dependencies.links[other] if each.offsets & backwards
            )
            if name in dependencies.below(returning):
                message = f"'{name}' is in a cycle: it needs both a later and an earlier step of itself"
                hint = "Work in one direction, with previous(...) or with next(...)."
                diagnostics.error("cycle", message, link.node.written.span, hint)


def _check_day(dependencies: Dependencies, calculation: Calculation, diagnostics: Diagnostics) -> None:
    if as_of := calculation.as_of:
        if dated := dependencies.first_dated([as_of]):
            message = f"'as_of' picks the versions, so it cannot depend on '{dated}', which has versions itself"
            diagnostics.error("as-of", message, as_of.written.span, f"Use at({dated}, some other date).")
        return
    dated_tests = (each.reason for each in calculation.requirements if each.test.change_days)
    if dated := dependencies.first_dated(dependencies.roots_of(calculation)) or next(dated_tests, None):
        dates = listed(name for name, column in dependencies.plan.inputs.items() if column.type.kind == "date")
        message = f"{quoted(calculation.name)} has no 'as_of', but {quoted(dated)} changes over time"
        hint = f"Add 'as_of:' with the date that picks the versions{f' ({dates})' if dates else ''}."
        diagnostics.error("as-of", message, calculation.span, hint)
