"""A question about spells, as a built-in function of the lists that the records give."""

from __future__ import annotations

from dataclasses import dataclass, field

from provisions.values.builtins.builtin import Builtin
from provisions.values.spells import array, exact
from provisions.values.spells.terms import Terms


@dataclass(frozen=True, eq=False)
class SpellQuestion(Builtin):
    """There is one for each call. Its terms are repeated in the call's `convention`, where comparisons look."""

    terms: Terms = field(kw_only=True)


def spell_question(terms: Terms, usage: str) -> SpellQuestion:
    return SpellQuestion(
        terms.question,
        usage,
        lambda types: None,
        lambda *arguments, **_: exact.answer(terms, *arguments).value,
        lambda *arguments, **_: array.answer(terms, *arguments),
        terms=terms,
    )
