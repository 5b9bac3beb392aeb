"""Mistakes in how a result is stated, which need nothing to be worked out again."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from functools import partial

import numpy as np
import polars as pl

from provisions.reconciling.agreement import Test, holds, is_blank, on_one_scale, places_of
from provisions.reconciling.compared import Compared
from provisions.reconciling.slips.conventions import places_in_words
from provisions.reconciling.slips.inputs import DAYS_OUT, MONTHLY, SWAPPED, YEARLY, swapped
from provisions.reconciling.slips.slip import Slip, SlipKind
from provisions.values.calendar import UNIX_EPOCH
from provisions.values.conventions import Rounding
from provisions.values.faults import Array
from provisions.values.rounding import divide_signed
from provisions.values.types import Kind

_MOST_PLACES = 6
_WAYS: tuple[Rounding, ...] = ("half_up", "down", "up")


def restated(
    compared: Sequence[Compared], ours: pl.DataFrame, theirs: pl.DataFrame, differs: Mapping[str, Array]
) -> Iterator[tuple[Slip, Array]]:
    """With the members whom each fits. Some figures may be monthly and others not, so each mixture seen counts."""
    holding: dict[tuple[SlipKind, str], dict[str, Array]] = {}
    for each in (each for each in compared if differs[each.name].any()):
        own, other = ours[each.name], theirs[each.name]
        for kind, words, test in _restatements(each):
            holding.setdefault((kind, words), {})[each.name] = holds(test, own, other) | is_blank(other)
    for (kind, words), found in holding.items():
        wholly = np.logical_and.reduce([~rows | found.get(name, np.False_) for name, rows in differs.items()])
        mixtures = pl.DataFrame(dict(differs)).filter(wholly).unique(maintain_order=True)
        for mixture in mixtures.iter_rows(named=True):
            if names := [name for name, is_in in mixture.items() if is_in]:
                fits = np.logical_and.reduce([found[name] if name in names else ~differs[name] for name in differs])
                yield Slip(kind, ", ".join(names), words), fits & np.logical_or.reduce(list(differs.values()))


def _restatements(compared: Compared) -> Iterator[tuple[SlipKind, str, Test]]:
    kind = compared.type.single.kind
    if kind is Kind.DATE:
        yield "swap", SWAPPED, _is_swapped
        for words, days in DAYS_OUT.items():
            yield "day", words, partial(_is_later, days=days)
    elif compared.type.single.numeric:
        yield "monthly", MONTHLY, lambda own, other: _is_twelvefold(own, other, places_of(own))
        yield "monthly", YEARLY, lambda own, other: _is_twelvefold(other, own, places_of(own))
        for places in range(0 if kind is Kind.INTEGER else 1 if kind is Kind.MONEY else _MOST_PLACES + 1):
            for way in _WAYS:
                words = f"rounding {way} to {places_in_words(places)}"
                yield "rounding", words, partial(_is_rounded, places=places, way=way)


def _is_swapped(ours: pl.Series, theirs: pl.Series) -> pl.Series:
    days = ours.to_physical().fill_null(0).to_numpy() + np.int32(UNIX_EPOCH)
    return (theirs.to_physical() == pl.Series(swapped(days) - UNIX_EPOCH)) & ours.is_not_null()


def _is_later(ours: pl.Series, theirs: pl.Series, days: int) -> pl.Series:
    return theirs.to_physical() - ours.to_physical() == days


def _is_twelvefold(yearly: pl.Series, monthly: pl.Series, places: int) -> pl.Series:
    """However the monthly figure was rounded."""
    whole, twelfth = on_one_scale(yearly, monthly)
    gap = (whole - twelfth * 12).abs()
    return gap < Decimal(12).scaleb(-places) if places else gap == 0


def _is_rounded(ours: pl.Series, theirs: pl.Series, places: int, way: Rounding) -> pl.Series:
    own, other = on_one_scale(ours, theirs)
    unit, units = 10 ** max(places_of(own) - places, 0), own.to_physical().cast(pl.Int64, strict=False)
    rounded = pl.Series(divide_signed(units.fill_null(0).to_numpy(), unit, way) * unit)
    return (other.to_physical().cast(pl.Int64, strict=False) == rounded) & units.is_not_null()
