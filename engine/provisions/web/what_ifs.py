"""Fields that try other values for a plan's figures."""

from __future__ import annotations

from collections.abc import Iterable

from provisions.documents.plan import Rule
from provisions.language import tree
from provisions.web.forms import Form


def plain_figures(rules: Iterable[Rule]) -> list[Rule]:
    return [
        rule
        for rule in rules
        if not (rule.parameters or rule.per)
        and all(isinstance(each.version.body, tree.Literal) for each in rule.in_force)
    ]


def settings_in(form: Form, rules: Iterable[Rule]) -> dict[str, str]:
    fields = {str(rule.name): (f"set.{rule.name}", rule.type) for rule in plain_figures(rules)}
    return {name: form.text(field) for name, (field, kind) in fields.items() if form.value(field, kind) is not None}
