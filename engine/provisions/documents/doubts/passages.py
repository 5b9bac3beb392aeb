"""The parts of a plan's documents that can be in doubt, as they were read, and the search through them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias, TypeVar

from provisions.diagnostics import Diagnostic, Diagnostics
from provisions.documents.dependencies import Dependencies
from provisions.documents.format.models import Accepting
from provisions.documents.plan import Rule
from provisions.language import core
from provisions.language.tree import Node
from provisions.values.tables import Grid


@dataclass(eq=False)
class Passage:
    """A version, an input, a timeline or a part of a calculation."""

    # A calculation that reaches any of these names is stopped by its doubts.
    subjects: tuple[str, ...]
    # Those whose `accepts` can settle them, innermost first.
    models: tuple[Accepting, ...]
    bodies: tuple[Node | Grid, ...] = ()
    doubts: list[Diagnostic] = field(default_factory=list)


class Passages(list[Passage]):
    def __init__(self, diagnostics: Diagnostics) -> None:
        self._diagnostics = diagnostics

    def close(self, subject: str, models: tuple[Accepting | None, ...], *bodies: Node | Grid) -> None:
        """Ends a passage, which takes the doubts that have been reported since the last."""
        present = tuple(each for each in models if each)
        self.append(Passage((subject,), present, bodies, self._diagnostics.take_doubts()))

    def surely_open(self) -> list[Diagnostic]:
        """The doubts that can be shown beside a plan's mistakes, when it is too early to match any acceptance."""
        return [doubt for each in self if not any(model.accepts for model in each.models) for doubt in each.doubts]

    def by_body(self) -> dict[Node | Grid, Passage]:
        return {body: each for each in self for body in each.bodies}


class Formula(NamedTuple):
    rule: Rule
    root: core.Node
    passage: Passage


Found: TypeAlias = tuple[Passage, Diagnostic]
_Kind = TypeVar("_Kind", bound=core.Node)


class Search:
    """The formulas in which doubts are sought. They are walked once, for all the kinds of doubt."""

    def __init__(self, dependencies: Dependencies, formulas: Sequence[Formula]) -> None:
        self.dependencies, self.formulas = dependencies, formulas
        self._by_kind: dict[type, list[tuple[Any, Formula]]] = defaultdict(list)
        for formula in formulas:
            for node in formula.root.walk():
                self._by_kind[type(node)].append((node, formula))

    def each(self, kind: type[_Kind]) -> list[tuple[_Kind, Formula]]:
        return self._by_kind[kind]

    def at_each(
        self, kind: type[_Kind], doubts: Callable[[Dependencies, _Kind], Iterable[Diagnostic]]
    ) -> Iterator[Found]:
        return ((each.passage, found) for node, each in self.each(kind) for found in doubts(self.dependencies, node))
