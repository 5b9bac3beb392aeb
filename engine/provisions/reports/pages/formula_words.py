"""A formula in words, with each name replaced by its title."""

from __future__ import annotations

import re
from collections.abc import Sequence

from provisions.documents.plan import Plan
from provisions.language import tree
from provisions.language.tree import Node
from provisions.reports.pages.spell_words import phrase_for
from provisions.reports.setting.page import Code, Inline, Link, joined
from provisions.values.builtins.spells import SpellQuestion

_PHRASES = {
    "+": "{0} plus {1}",
    "-": "{0} less {1}",
    "*": "{0} times {1}",
    "/": "{0} divided by {1}",
    "^": "{0} to the power of {1}",
    "unary -": "minus {0}",
    "==": "{0} is {1}",
    "!=": "{0} is not {1}",
    "<": "{0} is less than {1}",
    "<=": "{0} is at most {1}",
    ">": "{0} is more than {1}",
    ">=": "{0} is at least {1}",
    "not": "it is not so that {0}",
    "in": "{0} is one of {1}",
    "[]": "{all}",
    "min": "the least of {all}",
    "max": "the greatest of {all}",
    "abs": "{0} without its sign",
    "round": "{0}, rounded",
    "floor": "{0}, rounded down",
    "ceiling": "{0}, rounded up",
    "years": "{0} years",
    "months": "{0} months",
    "days": "{0} days",
    "date": "day {2} of month {1} in the year {0}",
    "add_period": "{0} plus {1}",
    "sequence": "the whole numbers from {0} to {1}",
    "days_between": "the days from {0} to {1}",
    "period_between": "the time from {0} to {1}",
    "remainder": "the remainder when {0} is divided by {1}",
    "weekday": "the day of the week of {0}, where Monday is 1",
    "start_of_month": "the first day of the month of {0}",
    "end_of_month": "the last day of the month of {0}",
    "start_of_year": "the first day of the year that holds {0}, where years start on the anniversary of {1}",
    "end_of_year": "the last day of the year that holds {0}, where years start on the anniversary of {1}",
    "days_360": "the days from {0} to {1}, on the 30/360 bond basis",
    "days_360_european": "the days from {0} to {1}, on the European 30/360 basis",
    "days_360_us": "the days from {0} to {1}, on the US 30/360 basis",
    "item": "item {1} of {0}",
    "carry": "{0}, carried at {1} days to a <unit>",
    "scale": "{0} times {1}, at {2} days to a <unit>",
    "as_period": "{0} days as a period, at {1} days to a <unit>",
    "in_years": "{0} in years, at {1} days to a <unit>",
}
_FOR_DATES = {
    "<": "{0} is before {1}",
    "<=": "{0} is on or before {1}",
    ">": "{0} is after {1}",
    ">=": "{0} is on or after {1}",
}
_FOR_DATES |= {"min": "the earliest of {all}", "max": "the latest of {all}"}
_FOLDS = {
    "count": "number",
    "each": "list",
    "best_sum": "sum of the best",
    "best_average": "average of the best",
    "best_consecutive_average": "average of the best consecutive",
}
_BINDING = dict.fromkeys(("==", "!=", "<", "<=", ">", ">=", "in"), 2) | {"+": 3, "-": 3, "*": 4, "/": 4, "^": 5}


def link_to(node: Node, text: str) -> str | Link:
    if isinstance(node, tree.Field):
        return Link(text, f"history-{node.history}")
    return (
        Link(text, f"rule-{node.name}")
        if isinstance(node, tree.Use)
        else Link(text, "inputs")
        if isinstance(node, tree.Input)
        else text
    )


def linked_formula(root: Node) -> Code:
    parts: list[str | Link] = []
    text, position = root.written.formula, root.written.start
    named = (node for node in root.walk() if isinstance(node, tree.Use | tree.Input | tree.Field))
    for node in sorted(named, key=lambda node: node.written.start):
        start = node.written.start
        start += len(node.variable.name) + 1 if isinstance(node, tree.Stepped) and node.variable else 0
        # Another plan's formulas have its names without their prefix.
        name = re.split(r"[^\w.]", text[start : node.written.end], maxsplit=1)[0]
        if start >= position and (f".{node.name}".endswith(f".{name}") or name.endswith(f".{node.name}")):
            parts += [re.sub(r"\s+", " ", text[position:start]), link_to(node, name)]
            position = start + len(name)
    return Code([*parts, re.sub(r"\s+", " ", text[position : root.written.end])])


class Words:
    def __init__(self, plan: Plan) -> None:
        self._plan = plan

    def of(self, node: Node) -> Inline:
        match node:
            case tree.Use():
                title = _of_step(link_to(node, self._plan.rules[node.name].title), node)
                return [title, " for ", *joined(self._parts(node.arguments), " and ")] if node.arguments else title
            case tree.Input():
                return link_to(node, self._plan.inputs[node.name].title or node.name.replace("_", " "))
            case tree.Field():
                return _of_step(link_to(node, node.name.replace("_", " ")), node)
            case tree.Parameter():
                return node.name.replace("_", " ")
            case tree.Item():
                return node.variable.name.replace("_", " ")
            case tree.Loop():
                return self._loop(node)
            case tree.Assuming():
                return self._assuming(node)
            case tree.Call() if not _is_figure(node):
                return self._call(node)
            case tree.Call() | tree.Literal():
                return str(node.written)
            case tree.Logical():
                return joined(self._parts(node.operands, 2), f" {node.operator} ")
            case tree.Conditional():
                cases = [self._say("if {0}, {1}; ", case, 1) for case in node.cases]
                return [*cases, "otherwise ", self.of(node.otherwise)]
            case tree.Fold():
                return self._fold(node)
            case tree.Failure():
                return f"an error: {node.message}"
            case tree.Position():
                return f"the number of {node.variable.name if node.variable else 'the step'} in {node.history}"
        phrases = {
            tree.Given: "{0} is given",
            tree.At: "{0} under the rules of {1}",
            tree.Accrue: "{0}, built up over the complete months from {1} to {2}",
            tree.Previous: "the previous {0}, or at first {1}",
            tree.Next: "the next {0}, or at last {1}",
        }
        if type(node) not in phrases:
            raise tree.UnreadNode(node)
        return self._say(phrases[type(node)], node.children)

    def _parts(self, nodes: Sequence[Node], loosest: int = 9) -> list[Inline]:
        """Brackets go round whatever binds more loosely than `loosest`."""
        return [self.of(node) if _binding(node) >= loosest else ["(", self.of(node), ")"] for node in nodes]

    def _say(self, phrase: str, nodes: Sequence[Node], loosest: int = 9, parts: list[Inline] | None = None) -> Inline:
        parts = parts or self._parts(nodes, loosest)
        everything = [*joined(parts[:-1]), " and " * (len(parts) > 1), *parts[-1:]]
        pieces = re.split(r"\{(\w+)\}", phrase)
        return [
            piece if k % 2 == 0 else everything if piece == "all" else parts[int(piece)]
            for k, piece in enumerate(pieces)
        ]

    def _call(self, node: tree.Call) -> Inline:
        name, arguments = node.builtin.name, node.arguments
        if isinstance(node.builtin, SpellQuestion):
            return self._say(*phrase_for(node, node.builtin.terms))
        phrase = (arguments[0].type.kind == "date" and _FOR_DATES.get(name)) or _PHRASES.get(name)
        phrase = phrase or f"the {name.replace('_', ' ')} " + ("of {0}" if len(arguments) == 1 else "from {0} to {1}")
        if name in _BINDING:
            sides = [
                *self._parts(arguments[:1], _BINDING[name] + (name == "^")),
                *self._parts(arguments[1:], _BINDING[name] + 1),
            ]
            return self._say(phrase, (), parts=sides)
        if name in ("round", "floor", "ceiling"):
            return self._say(phrase + " to {1} places" * (len(arguments) > 1), arguments, 3)
        return self._say(phrase.replace("<unit>", node.convention.get("unit", "")), arguments)

    def _fold(self, node: tree.Fold) -> Inline:
        name = _FOLDS.get(node.folding.name, node.folding.name)
        if isinstance(node.value, tree.Literal) and node.where and node.value.value is True:
            return [f"there are {node.over} where ", self.of(node.where)]
        subject: Inline = (
            str(node.over) if isinstance(node.value, tree.Position) and name == "number" else self._parts([node.value])
        )
        words: list[Inline] = [f"the {name} ", *([self.of(node.size), " "] if node.size else []), "of ", subject]
        words += [f" over {node.over}"] if node.over and name != "number" else []
        words += [" where ", self.of(node.where)] if node.where else []
        return [*words, *([", or if there is none, ", self.of(node.fallback)] if node.fallback else [])]

    def _loop(self, node: tree.Loop) -> Inline:
        name, variable = _FOLDS.get(node.folding.name, node.folding.name), node.variable.name.replace("_", " ")
        steps: list[Inline] = [f"{variable} in ", self._parts([node.items], 1) if node.items else str(node.over)]
        steps += [" where ", self.of(node.where)] if node.where else []
        if name == "number":
            return ["the number of ", *steps]
        if name == "first" and isinstance(node.value, tree.Literal) and node.value.written is node.written:
            return ["there is ", "some " if node.value.value else "no ", *steps]
        size = [self.of(node.size), " "] if node.size else []
        words: list[Inline] = [f"the {name} ", *size, "of ", self._parts([node.value]), " for each ", *steps]
        return [*words, *([", or if there is none, ", self.of(node.fallback)] if node.fallback else [])]

    def _assuming(self, node: tree.Assuming) -> Inline:
        changes: list[Inline] = []
        for name, value in zip(node.names, node.values, strict=True):
            kind = tree.Input if name in self._plan.inputs else tree.Use
            changes.append([self.of(kind(value.type, value.written, name)), " were ", self._parts([value], 2)])
        return [self._parts([node.value]), " as it would be if ", *joined(changes, " and ")]


def _of_step(words: Inline, node: tree.Stepped) -> Inline:
    return [words, f" of {node.variable.name.replace('_', ' ')}"] if node.variable else words


def _is_figure(node: Node) -> bool:
    """1/60 and -5% read best as they are written."""
    return (
        isinstance(node, tree.Call)
        and node.builtin.name in ("/", "unary -")
        and all(isinstance(each, tree.Literal) for each in node.arguments)
    )


def _binding(node: Node) -> int:
    if isinstance(node, tree.Literal | tree.Input | tree.Field | tree.Parameter | tree.Item) or _is_figure(node):
        return 9
    if isinstance(node, tree.Call):
        return _BINDING.get(node.builtin.name, 2 if node.type.kind == "boolean" else 1)
    return 9 if isinstance(node, tree.Use) and not node.arguments else 0 if isinstance(node, tree.Conditional) else 1
