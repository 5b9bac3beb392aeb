"""assuming: a value as it would be if some inputs or provisions were otherwise."""

from __future__ import annotations

from provisions.diagnostics import quoted, suggest
from provisions.language import tree
from provisions.language.checking import Checking, Form
from provisions.language.parser import Syntax
from provisions.language.scope import Symbol
from provisions.language.tree import Node
from provisions.values.types import NEVER


def _is_replaceable(symbol: Symbol) -> bool:
    return symbol.kind == "input" or (symbol.kind == "provision" and not symbol.parameters and not symbol.history)


def _what_else(checker: Checking, name: str) -> str | None:
    scope = checker.scope
    if symbol := scope.symbols.get(name):
        if symbol.kind != "provision":
            return f"a {symbol.kind}"
        return "a provision with " + ("parameters" if symbol.parameters else "'per'")
    if name in scope.parameters or scope.variable(name):
        return "known only within this formula"
    return "a field of a history" if name.rpartition(".")[2] in scope.fields else None


def _replaced(checker: Checking, option: Syntax) -> Symbol | None:
    name, symbols = option.word, checker.scope.symbols
    if name in symbols and (_is_replaceable(symbols[name]) or symbols[name].kind == "broken"):
        return symbols[name]
    word = Syntax("name", name, option.start, option.start + len(name))
    if what := _what_else(checker, name):
        hint = "Only an input, or a provision with no 'per' or parameters, can be assumed."
        checker.mistake("name", f"{quoted(name)} cannot be assumed: it is {what}", word, hint)
    else:
        hint = suggest(name, [key for key, each in symbols.items() if _is_replaceable(each)])
        checker.mistake("name", f"there is no input or provision called {quoted(name)}", word, hint)
    return None


def _assuming(checker: Checking, call: Syntax) -> Node:
    kinds = [child.kind == "option" for child in call.children]
    if len(kinds) < 2 or kinds[0] or not all(kinds[1:]):
        return checker.misused(call, "assuming(value, name = other value, ...)")
    value, sound = checker.typed(call.children[0]), True
    assumed: dict[str, Node] = {}
    for option in call.children[1:]:
        symbol = _replaced(checker, option)
        other = checker.expect(option.children[0], symbol.type if symbol else NEVER, quoted(option.word))
        if symbol is None or symbol.kind == "broken":
            sound = False
        elif symbol.name in assumed:
            checker.mistake("duplicate", f"{quoted(option.word)} is assumed twice", option, "Keep one of them.")
        else:
            assumed[symbol.name] = other
    if not sound:
        return tree.Failure(NEVER, checker.written(call), "")
    return tree.Assuming(value.type, checker.written(call), value, tuple(assumed), tuple(assumed.values()))


FORMS: dict[str, Form] = {"assuming": _assuming}
