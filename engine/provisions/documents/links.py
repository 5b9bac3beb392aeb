"""What a formula mentions, and under which forms. These are the edges of the graph of dependencies."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator
from typing import Literal, NamedTuple, TypeAlias, TypeVar

from provisions.language import core, tree
from provisions.language.lowering import lowered

AnyNode: TypeAlias = tree.Node | core.Node
_Vertex = TypeVar("_Vertex", bound=Hashable)


class Link(NamedTuple):
    """A mention of `target`. It lies in the body of each form in `within`, which has the outermost first."""

    kind: Literal["input", "rule", "history"]
    target: str
    node: core.Node
    within: tuple[core.Node, ...]

    @property
    def pinned(self) -> bool:
        """Whether at(...) or accrue(...) gives it a day."""
        return any(map(sets_the_day, self.within))

    @property
    def follows_the_day(self) -> bool:
        """A timeline does not: it is laid out on the calculation's own day, whatever day surrounds the mention."""
        return self.kind == "rule" and not (self.within and self.pinned)

    @property
    def replaced(self) -> frozenset[str]:
        """The names that assuming(...) has replaced there."""
        return frozenset(name for form in self.within if isinstance(form, core.Assume) for name in form.names)

    @property
    def offsets(self) -> frozenset[tuple[str, int]]:
        """How its own step is moved along each history: -1 by previous(...), 1 by next(...), and 0 by a fold."""
        if not (isinstance(self.node, core.Call) and self.kind == "rule"):
            return frozenset()
        loops = (form for form in self.within if isinstance(form, core.Loop))
        found = {(str(each.history), int(each.offset)) for each in loops if binds_own_step(each)}
        if self.node.history and self.node.step != core.own_step(self.node.history):
            found.add((self.node.history, 0))
        return frozenset(found)


def sets_the_day(node: core.Node) -> bool:
    return isinstance(node, core.Accrue) or (isinstance(node, core.Assume) and node.day is not None)


def binds_own_step(loop: core.Loop) -> bool:
    """A loop with `for` does not: it gives its step a name, and leaves the rule's own step as it is."""
    return loop.history is not None and loop.variable == core.own_step(loop.history)


def body_of(node: core.Node) -> tuple[core.Node, ...]:
    """The children that it works out at another step, on another day, or with names replaced."""
    if isinstance(node, core.Loop):
        return node.inside
    if isinstance(node, core.Assume):
        return (node.value,)
    return (node.rate,) if isinstance(node, core.Accrue) else ()


def history_in(node: core.Node) -> str | None:
    """The history that it goes over, or is read at a step of."""
    return getattr(node, "history", None)


def as_core(node: AnyNode) -> core.Node:
    return node if isinstance(node, core.Node) else lowered(node)


def links_in(formulas: Iterable[AnyNode]) -> list[Link]:
    return [link for formula in reversed(list(formulas)) for link in _links_of(as_core(formula))]


def _links_of(formula: core.Node) -> list[Link]:
    """They are kept with the formula, since the variants of a plan share most of their formulas."""
    kept: dict[str, list[Link]] = vars(formula)
    if "links" not in kept:
        # Messages name the first that they come to, so the order is that of the formula as it is written.
        order = {node: place for place, node in reversed(list(enumerate(formula.source.walk())))}
        kept["links"] = sorted(_mentions(formula), key=lambda link: order[link.node.source])
    return kept["links"]


def _mentions(formula: core.Node) -> Iterator[Link]:
    waiting: list[tuple[core.Node, tuple[core.Node, ...]]] = [(formula, ())]
    while waiting:
        node, within = waiting.pop()
        if isinstance(node, core.Input):
            yield Link("input", node.name, node, within)
        elif isinstance(node, core.Call):
            yield Link("rule", node.name, node, within)
        if history := history_in(node):
            yield Link("history", history, node, within)
        body = body_of(node)
        for child in node.children:
            waiting.append((child, (*within, node) if child in body else within))


def mentions(formulas: Iterable[AnyNode]) -> set[str]:
    """The rules, inputs, histories and fields that they name."""
    links = links_in(formulas)
    fields = {f"{link.target}.{link.node.name}" for link in links if isinstance(link.node, core.Field)}
    return fields | {link.target for link in links}


def reach(starts: Iterable[_Vertex], following: Callable[[_Vertex], Iterable[_Vertex]]) -> dict[_Vertex, None]:
    """The starts and all that follows from them, in the order in which each is found."""
    found = dict.fromkeys(starts)
    waiting = list(found)
    while waiting:
        for each in following(waiting.pop()):
            if each not in found:
                found[each] = None
                waiting.append(each)
    return found
