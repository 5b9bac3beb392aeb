"""Which outputs are compared, with which of their columns, and how closely."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal

from provisions.diagnostics import ProvisionsError, quoted, suggest
from provisions.documents.plan import Calculation, Output
from provisions.extracts.columns import MEMBER_ID
from provisions.messages import Part, Setting
from provisions.values.rounding import OUTPUT_PLACES
from provisions.values.types import Kind, Type

# Among the tolerances, the one that names no output.
GENERAL = ""
_WIDEST = 10**15
_ONE_POINT = Decimal("0.01")


@dataclass(frozen=True)
class Compared:
    output: Output
    heading: str
    tolerance: Decimal

    @property
    def name(self) -> str:
        return self.output.name

    @property
    def type(self) -> Type:
        return self.output.node.type

    @property
    def is_money(self) -> bool:
        return self.type.single.kind is Kind.MONEY


def compared_in(calculation: Calculation, against: Mapping[str, str], tolerances: Mapping[str, str]) -> list[Compared]:
    outputs = {each.name: each for each in calculation.outputs}
    names = [name for name in against if name != MEMBER_ID.name]
    if not names:
        setting = Setting("against", key="OUTPUT", placeholder="COLUMN")
        raise _refused("Say which figures to compare, with ", setting, f". {suggest('', outputs)}")
    for name in names:
        if name not in outputs:
            raise ProvisionsError.of(
                "unknown-output",
                f"The calculation {calculation.name} has no output {quoted(name)}. {suggest(name, outputs)}",
            )
    types = {name: outputs[name].node.type.single for name in names}
    figures = [name for name in names if types[name].numeric]
    for name in tolerances:
        if name != GENERAL and name not in figures:
            hint = suggest(name, figures)
            raise _refused(Setting("tolerance"), f" names {quoted(name)}, which is no number that is compared. {hint}")
    kinds, general = {name: types[name].kind for name in figures}, tolerances.get(GENERAL, "0")
    given = dict.fromkeys(_covered_by(general, kinds), general) | dict(tolerances)
    allowed = {name: _allowed(name, kinds.get(name), written) for name, written in given.items()}
    return [Compared(outputs[name], against[name], allowed.get(name, Decimal(0))) for name in names]


def _covered_by(general: str, kinds: Mapping[str, Kind]) -> list[str]:
    """A tolerance that names no output is for one sort of figure, since a pound or a year hides any slip in a rate."""
    money, rates = ([name for name in kinds if kinds[name] is kind] for kind in (Kind.MONEY, Kind.PERCENT))
    if _in_percent(general):
        return rates or list(kinds)
    return money or [name for name in kinds if name not in rates] or rates


def _allowed(name: str, kind: Kind | None, written: str) -> Decimal:
    amount = _amount(written)
    if amount and kind not in (None, Kind.PERCENT) and _in_percent(written):
        raise _refused(
            Setting("tolerance"), f" for {name} is an amount, such as 0.05, and not a share such as {quoted(written)}."
        )
    if kind is Kind.PERCENT and amount >= _ONE_POINT and not _in_percent(written):
        raise _refused(
            Setting("tolerance"), f" for {name}, which is a rate, needs a % sign: {amount}% or {amount.scaleb(2):f}%."
        )
    return amount


def _in_percent(written: str) -> bool:
    return written.strip().endswith("%")


def _amount(written: str) -> Decimal:
    try:
        amount = Decimal(written.strip().removesuffix("%")).scaleb(-2 * _in_percent(written))
        if 0 <= amount < _WIDEST and amount == round(amount, OUTPUT_PLACES):
            return Decimal(format(abs(amount), "f"))
    except ArithmeticError:
        pass
    raise _refused(Setting("tolerance"), f" must be an amount of zero or more, such as 0.05, not {quoted(written)}.")


def _refused(*parts: Part) -> ProvisionsError:
    return ProvisionsError.of("bad-setting", *parts)
