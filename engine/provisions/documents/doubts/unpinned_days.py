"""What at(...) and accrue(...) cannot move to another day: a parameter's value, and a timeline's bounds."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import partial

from provisions.diagnostics import Diagnostic, Rewrite, doubt, quoted
from provisions.documents.dependencies import Dependencies, on_the_day
from provisions.documents.doubts.passages import Found, Search
from provisions.documents.formulas import builtin_name, spliced, step_name
from provisions.documents.links import body_of, links_in, reach, sets_the_day
from provisions.documents.plan import Rule, own_name
from provisions.language import core
from provisions.language.lowering import lowered
from provisions.values.builtins.folds import FOLDS

# A provision, and the position of one of its parameters.
_Slot = tuple[str, int]


def doubts(search: Search) -> Iterator[Found]:
    if moving := _moving_parameters(search.dependencies):
        yield from search.at_each(core.Call, partial(_dated_arguments, moving))
    yield from search.at_each(core.Loop, _dated_items)
    yield from search.at_each(core.Assume, _dated_timelines)
    yield from search.at_each(core.Accrue, _dated_timelines)


def _moved(form: core.Node) -> core.Node:
    """What at(...) or accrue(...) works out on another day."""
    return body_of(form)[0]


def _word(form: core.Node) -> str:
    return "accrue(...)" if isinstance(form, core.Accrue) else "at(...)"


def _dated_calls(dependencies: Dependencies, form: core.Node) -> list[core.Node]:
    return [link.node for link in links_in([_moved(form)]) if link.target in dependencies.dated]


def _slots(rule: Rule, *nodes: core.Node) -> list[_Slot]:
    """The parameters of the rule that they use."""
    return [(rule.name, place) for name, place in rule.places.items() if any(name in each.free for each in nodes)]


def _moving_parameters(dependencies: Dependencies) -> dict[_Slot, core.Node]:
    """Those that end up inside at or accrue, perhaps by being passed on."""
    found: dict[_Slot, core.Node] = {}
    passed_from: dict[_Slot, list[_Slot]] = defaultdict(list)
    for rule in (each for each in dependencies.plan.rules.values() if each.parameters):
        for node in (node for root in dependencies.formulas[rule.name] for node in lowered(root).walk()):
            if sets_the_day(node):
                # A key is meant to stay as it is, while the day picks the table or rule that it is given to.
                keys = _slots(rule, *_dated_calls(dependencies, node))
                found |= {slot: node for slot in _slots(rule, _moved(node)) if slot not in keys}
            elif isinstance(node, core.Call):
                for position, argument in enumerate(node.arguments):
                    passed_from[node.name, position] += _slots(rule, argument)
    return {each: node for slot, node in found.items() for each in reach([slot], passed_from.__getitem__)}


def _dated_arguments(
    moving: Mapping[_Slot, core.Node], dependencies: Dependencies, call: core.Call
) -> Iterator[Diagnostic]:
    for position, argument in enumerate(call.arguments):
        if (form := moving.get((call.name, position))) and dependencies.change_days(argument):
            written = str(argument.written)
            message = (
                f"{quoted(written)} changes over time, but is worked out once before it is passed to '{call.name}', "
                f"so {_word(form)} there sees only that value"
            )
            condition = f"If {_word(form)} is to follow its changes"
            if inlined := _inlined(dependencies, call):
                rewrite = call.written.rewrite(condition, inlined)
            else:
                days = ", ".join(str(each.written) for each in form.children if each is not _moved(form))
                direct = _word(form).replace("...", f"{written}, {days}")
                rewrite = Rewrite(f"{condition}, name it inside, as in {direct}.")
            yield doubt("dated-argument", message, argument.written.span, rewrite, at=written)


def _inlined(dependencies: Dependencies, call: core.Call) -> str | None:
    """The rule's own formula with the arguments in it, if it has just one that would mean the same here."""
    rule, (body, *_) = dependencies.plan.rules[call.name], dependencies.bodies_of(call)
    if len(rule.versions) > 1 or rule.module or rule.per or not body.written.formula:
        return None
    text = _substituted(body, dict(zip(rule.parameters, call.arguments, strict=True)))
    return text if sets_the_day(body) or isinstance(body, core.Call) else f"({text})"


def _substituted(whole: core.Node, variables: Mapping[str, core.Node]) -> str:
    changes = {}
    for node in whole.walk():
        if isinstance(node, core.Variable) and (new := variables.get(node.name)):
            changes[node.written.start, node.written.end] = f"({new.written})" if new.children else str(new.written)
    return spliced(whole.written, changes)


def _dated_items(dependencies: Dependencies, loop: core.Loop) -> Iterator[Diagnostic]:
    if not (items := loop.items):
        return
    forms = (each for each in filter(sets_the_day, loop.value.walk()) if loop.variable in _moved(each).free)
    for form in forms:
        if dependencies.change_days(items) and not _dated_calls(dependencies, form):
            message = (
                f"{quoted(str(items.written))} changes over time, but is worked out once before the 'for', "
                f"so {_word(form)} sees only that value of '{step_name(loop)}'"
            )
            condition = f"If {_word(form)} is to follow its changes"
            rewrite = Rewrite(f"{condition}, write it around each item of the list instead.")
            if builtin_name(items) == "[]" and len(loop.children) == 2:
                listed = ", ".join(_substituted(loop.value, {loop.variable: each}) for each in items.children)
                fold = str(loop.written).partition("(")[0]
                rewrite = loop.written.rewrite(condition, f"{fold}([{listed}])" if fold in FOLDS else f"[{listed}]")
            yield doubt("dated-argument", message, form.written.span, rewrite, at=str(items.written))


def _timelines_laid_out(dependencies: Dependencies, form: core.Node) -> list[str]:
    """An inner at(...) answers for itself. A timeline whose step is already fixed outside is not laid out again."""
    links = dependencies.links_from([_moved(form)], on_the_day)
    folds = (link for link in links if isinstance(link.node, core.Loop) and not link.node.offset and not link.pinned)
    return list(dict.fromkeys(link.target for link in folds if link.target in dependencies.plan.timelines))


def _dated_timelines(dependencies: Dependencies, form: core.Node) -> Iterator[Diagnostic]:
    for name in _timelines_laid_out(dependencies, form) if sets_the_day(form) else ():
        bound = next(
            (each for each in filter(on_the_day, dependencies.links[name]) if each.target in dependencies.dated), None
        )
        if bound and not _is_assumed(dependencies, form, bound.target):
            written = bound.node.written
            message = (
                f"{_word(form)} does not reach the bounds of the timeline '{name}': "
                f"{quoted(str(written))} is still taken on the calculation's own day"
            )
            condition = "If the timeline is to be that of the other day"
            rewrite = Rewrite(f"{condition}, write at({written}, the day) in its own 'from' and 'until'.")
            if isinstance(form, core.Assume) and form.day and not bound.node.children:
                pinned = f"{bound.target} = at({bound.target}, {form.day.written})"
                rewrite = form.written.rewrite(condition, f"assuming({form.written}, {pinned})")
            yield doubt("dated-timeline", message, form.written.span, rewrite, at=own_name(name))


def _is_assumed(dependencies: Dependencies, form: core.Node, bound: str) -> bool:
    """Whether the formula already replaces the bound, around the form or within it."""
    nodes = (node for formulas in dependencies.formulas.values() for root in formulas for node in lowered(root).walk())
    replacing = (node for node in nodes if isinstance(node, core.Assume) and bound in node.names)
    return any(form in node.walk() or node in form.walk() for node in replacing)
