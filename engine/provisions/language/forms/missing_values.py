"""given and error: asking whether a value is there, and saying that there is none."""

from __future__ import annotations

from provisions.diagnostics import quoted
from provisions.language import tree
from provisions.language.checking import Checking, Form
from provisions.language.parser import Syntax
from provisions.language.tree import Node
from provisions.values.types import BOOLEAN, NEVER, Kind


def _given(checker: Checking, call: Syntax) -> Node:
    if len(call.children) != 1:
        return checker.misused(call, "given(optional input) or given(table(key))")
    subject, scope = checker.typed(call.children[0]), checker.scope
    tables = (each.name for each in scope.symbols.values() if each.kind == "table")
    if isinstance(subject, tree.Input | tree.Field) or (isinstance(subject, tree.Use) and subject.name in tables):
        return tree.Given(BOOLEAN, checker.written(call), subject)
    if subject.type.kind is Kind.NEVER:
        return subject
    message = f"{quoted(str(subject.written))} is never blank"
    return checker.mistake("type", message, subject, "given(...) asks about an input, a field or a table's cell.")


def _error(checker: Checking, call: Syntax) -> Node:
    if [child.kind for child in call.children] != ["text"] or not call.children[0].word.strip():
        return checker.misused(call, 'error("the reason")')
    return tree.Failure(NEVER, checker.written(call), " ".join(call.children[0].word.split()))


FORMS: dict[str, Form] = {"given": _given, "error": _error}
