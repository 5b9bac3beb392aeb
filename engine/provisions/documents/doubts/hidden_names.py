"""A name that is set to no purpose: by a `for`, which only names a step, or by `assuming` where nothing reads it."""

from __future__ import annotations

from collections.abc import Iterator

from provisions.diagnostics import Diagnostic, doubt, quoted
from provisions.documents.dependencies import Dependencies
from provisions.documents.doubts.passages import Found, Search
from provisions.documents.formulas import step_name
from provisions.documents.links import Link, history_in, links_in
from provisions.documents.plan import own_name
from provisions.language import core
from provisions.language.tree import Written

_MOST_OFFERED = 5


def doubts(search: Search) -> Iterator[Found]:
    for passage, found in search.at_each(core.Loop, _hidden):
        # Where the name itself is written in the loop, the checker has doubted it already.
        if not any(each.code == "loop-name" for each in passage.doubts):
            yield passage, found
    yield from search.at_each(core.Assume, _idle)


def _hidden(dependencies: Dependencies, loop: core.Loop) -> Iterator[Diagnostic]:
    name = step_name(loop)
    if name and loop.variable not in loop.value.free and name in _settable(dependencies, loop.value, name):
        subject = str(loop.value.written)
        message = f"'for {name}' only names each step, so {quoted(subject)} still uses the plan's own '{name}'"
        timeline = dependencies.plan.timelines.get(loop.history or "")
        step = f"{name}.{timeline.step}" if timeline else name
        meant = {f"If each step is to set '{name}'": f"assuming({subject}, {name} = {step})"}
        yield loop.value.written.doubt("hidden-name", message, meant)


def _settable(dependencies: Dependencies, value: core.Node, unless_assumed: str = "") -> dict[str, core.Node]:
    """The inputs and plain provisions that it depends on."""

    def counts(link: Link) -> bool:
        return link.kind != "history" and unless_assumed not in link.replaced

    links = filter(counts, dependencies.links_from([value], counts))
    return {link.target: link.node for link in links if not (link.node.children or history_in(link.node))}


def _idle(dependencies: Dependencies, node: core.Assume) -> Iterator[Diagnostic]:
    calculations, used = dependencies.plan.calculations.values(), {link.target for link in links_in([node.value])}
    for name, value in zip(node.names, node.values, strict=True):
        if not calculations or any(used & dependencies.touched_by(name, each) for each in calculations):
            continue
        formula, own = node.written.formula, own_name(name)
        start = formula.rindex(own, node.value.written.end, value.written.start)
        word, subject = Written(formula, start, start + len(own)), str(node.value.written)
        others = [
            other
            for other, each in _settable(dependencies, node.value).items()
            if each.type.accepts(value.type) and other not in (*node.names, subject) and other.isidentifier()
        ]
        rewrites = (word.rewrite(f"If '{each}' is the one to change", each) for each in others[:_MOST_OFFERED])
        message = f"{quoted(subject)} does not depend on {quoted(name)}, so assuming it changes nothing"
        yield doubt("idle-assumption", message, word.span, *rewrites, at=own)
