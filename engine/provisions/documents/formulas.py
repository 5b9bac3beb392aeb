"""Small questions about a part of a formula in the core form, and about how it was written."""

from __future__ import annotations

from collections.abc import Mapping

from provisions.language import core, tree


def builtin_name(node: core.Node | None) -> str:
    return node.builtin.name if isinstance(node, core.Primitive) else ""


def results_of(choice: core.If) -> list[core.Node]:
    return [*(result for _, result in choice.cases), choice.otherwise]


def is_choice(node: core.Node | None) -> bool:
    """Whether it was written with `if` or as `cases`, and not with `and` or `or`."""
    return isinstance(node, core.If) and isinstance(node.source, tree.Conditional)


def is_cases(node: core.Node) -> bool:
    return isinstance(node.source, tree.Conditional) and not node.source.inline


def branches_in(formula: tree.Node) -> list[tree.Node]:
    """The results that are written for each `if` and each of the `cases`."""
    choices = (node for node in formula.walk() if isinstance(node, tree.Conditional))
    return [each for node in choices for each in (*(result for _, result in node.cases), node.otherwise)]


def step_name(loop: core.Loop) -> str:
    """The name after its `for`, if it has one."""
    return loop.source.variable.name if isinstance(loop.source, tree.Loop) else ""


def spliced(written: tree.Written, changes: Mapping[tuple[int, int], str]) -> str:
    """Its text on one line, with other words for some stretches. Each is a start and an end in the whole formula."""
    text = written.formula[: written.end]
    for (start, end), words in sorted(changes.items(), reverse=True):
        text = text[:start] + words + text[end:]
    return " ".join(text[written.start :].split())
