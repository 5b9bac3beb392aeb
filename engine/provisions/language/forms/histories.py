"""Folds, and the other forms that go over the steps of a history."""

from __future__ import annotations

from functools import partial

from provisions.diagnostics import listed, quoted
from provisions.language import tree
from provisions.language.checking import Checking, Form
from provisions.language.parser import Syntax
from provisions.language.tree import Node
from provisions.values.builtins import BUILTINS
from provisions.values.builtins.folds import FOLDS, Folding
from provisions.values.types import BOOLEAN, INTEGER, NEVER, Kind


def _history_named(checker: Checking, syntax: Syntax) -> str | None:
    symbol = checker.scope.symbols.get(syntax.word) if syntax.kind == "name" else None
    return symbol.name if symbol and symbol.kind == "history" else None


def _position(checker: Checking, call: Syntax) -> Node:
    if len(call.children) == 1 and (history := _history_named(checker, call.children[0])):
        return tree.Position(INTEGER, checker.written(call), history)
    if len(call.children) == 1 and _has_mistake(subject := checker.typed(call.children[0])):
        return subject
    return checker.misused(call, "position(history)")


def _has_mistake(*nodes: Node | None) -> bool:
    return any(isinstance(each, tree.Failure) and not each.message for node in nodes if node for each in node.walk())


def _history_of(checker: Checking, call: Syntax, value: Node, where: Node | None = None) -> str | None:
    """The history that a call goes over: the one that it mentions, or of two, the one that is not current."""
    mentioned = value.histories | (where.histories if where else frozenset())
    for candidates in (mentioned, mentioned - {checker.scope.per}, value.histories):
        if len(candidates) == 1:
            return next(iter(candidates))
    if mentioned:
        message = f"{call.word}(...) could go over any of {listed(sorted(mentioned))}"
        checker.mistake("history", message, call, "Move part of it into a provision with a 'per' of its own.")
    elif not _has_mistake(value, where):
        message = f"{call.word}(...) goes over a history, but {quoted(str(value.written))} is a single value"
        hint = {"sum": "To add single values, use +.", "highest": "Use max(a, b).", "lowest": "Use min(a, b)."}
        checker.mistake("history", message, value, hint.get(call.word, "Give it a field, or a provision with 'per'."))
    return None


def _previous(checker: Checking, call: Syntax) -> Node:
    if len(call.children) != 2:
        return checker.misused(call, "previous(value, what to use at the first step)")
    value, initial = map(checker.typed, call.children)
    per = checker.scope.per
    history = per if per in value.histories else _history_of(checker, call, value)
    if history is None:
        return tree.Failure(NEVER, checker.written(call), "")
    result = checker.alike((value, initial), "the value and its first-step stand-in")
    return tree.Previous(result, checker.written(call), history, value, initial)


def _subject(checker: Checking, call: Syntax) -> tuple[Node, Node | None]:
    """The first argument of a fold, and its `where`."""
    subject, where = call.children[0], None
    if subject.kind == "where":
        subject, where = subject.children[0], checker.expect(subject.children[1], BOOLEAN, "what follows 'where'")
    if call.word == "count" and (history := _history_named(checker, subject)):
        return tree.Position(INTEGER, checker.written(subject), history), where
    return checker.typed(subject), where


def _both(where: Node | None, test: Node) -> Node:
    return tree.Logical(BOOLEAN, test.written, "and", (where, test)) if where else test


def _fold(folding: Folding, checker: Checking, call: Syntax) -> Node:
    least = 1 + folding.sized
    if not least <= len(call.children) <= least + folding.needs_an_item:
        return checker.misused(call, folding.usage)
    value, where = _subject(checker, call)
    size = checker.expect(call.children[1], INTEGER, "how many to average") if folding.sized else None
    fallback = checker.typed(call.children[least]) if len(call.children) > least else None
    over, item = None, value.type.item
    if item is None or where:
        over, item = _history_of(checker, call, value, where), value.type
        if over is None or _has_mistake(value):
            return tree.Failure(NEVER, checker.written(call), "")
        if folding.name == "count" and item.kind is Kind.BOOLEAN:
            value, where = tree.Position(INTEGER, value.written, over), _both(where, value)
    result = None if item.kind is Kind.NEVER else folding.gives(item)
    if result is None:
        return checker.mistake("type", f"{call.word}(...) cannot take {value.type}", value, f"Write {folding.usage}.")
    if fallback:
        result = checker.alike((tree.Failure(result, value.written, ""), fallback), "the value and its fallback")
    return tree.Fold(result, checker.written(call), folding, over, value, where, size, fallback)


def _quantifier(checker: Checking, call: Syntax) -> Node:
    """any and all look for the first step that settles the question."""
    if len(call.children) != 1:
        return checker.misused(call, f"{call.word}(test)")
    test, where = _subject(checker, call)
    test, written = checker.fitted(test, BOOLEAN, f"what {call.word}(...) asks"), checker.written(call)
    if (over := _history_of(checker, call, test, where)) is None:
        return tree.Failure(NEVER, written, "")
    if call.word == "all":
        test = tree.Call(BOOLEAN, test.written, BUILTINS["not"][0], (test,), {})
    found, otherwise = (tree.Literal(BOOLEAN, written, (call.word == "any") == each) for each in (True, False))
    return tree.Fold(BOOLEAN, written, FOLDS["first"], over, found, _both(where, test), None, otherwise)


FORMS: dict[str, Form] = {"position": _position, "previous": _previous, "any": _quantifier, "all": _quantifier} | {
    name: partial(_fold, folding) for name, folding in FOLDS.items()
}
