"""Whether two columns of figures agree, and by how much they do not."""

from __future__ import annotations

from collections.abc import Callable
from decimal import Decimal

import numpy as np
import polars as pl

from provisions.values.faults import Array

Test = Callable[[pl.Series, pl.Series], pl.Series]


def is_list(values: pl.Series) -> bool:
    return isinstance(values.dtype, pl.List)


def is_blank(values: pl.Series) -> Array:
    if is_list(values):
        return (values.list.len().fill_null(0) == 0).to_numpy()
    return (values.fill_null("") == "" if values.dtype == pl.String else values.is_null()).to_numpy()


def is_nothing(amounts: pl.Series) -> Array:
    """Blank or zero."""
    if is_list(amounts):
        return ~amounts.list.eval(pl.element() != 0).list.any().fill_null(False).to_numpy()
    return (amounts == 0).fill_null(True).to_numpy()


def _items(ours: pl.Series, theirs: pl.Series) -> tuple[Array, Array, pl.Series, pl.Series]:
    """The rows whose lists are of one length; then the row of each of their items, and the items."""
    own, other = (each.list.len().fill_null(0).to_numpy() for each in (ours, theirs))
    rows = np.flatnonzero((own == other) & (own > 0))
    flat = [each.gather(rows).explode(empty_as_null=False) for each in (ours, theirs)]
    return own == other, np.repeat(rows, own[rows]), flat[0], flat[1]


def holds(test: Test, ours: pl.Series, theirs: pl.Series) -> Array:
    """For lists, whether it holds of every pair of items."""
    if not is_list(ours):
        return test(ours, theirs).fill_null(False).to_numpy()
    alike, rows, own, other = _items(ours, theirs)
    alike[rows[~test(own, other).fill_null(False).to_numpy()]] = False
    return alike


def agree(ours: pl.Series, theirs: pl.Series, tolerance: Decimal) -> Array:
    def test(own: pl.Series, other: pl.Series) -> pl.Series:
        if own.dtype == pl.String:
            return own.str.strip_chars().str.to_lowercase() == other.str.to_lowercase()
        if tolerance:
            own, other = on_one_scale(own, other, -int(tolerance.as_tuple().exponent))
            return (other - own).abs() <= tolerance
        return own == other if own.dtype == other.dtype else pl.Series.eq(*on_one_scale(own, other))

    return holds(test, ours, theirs)


def places_of(values: pl.Series) -> int:
    return values.dtype.scale if isinstance(values.dtype, pl.Decimal) else 0


def on_one_scale(ours: pl.Series, theirs: pl.Series, least: int = 0) -> tuple[pl.Series, pl.Series]:
    common = pl.Decimal(38, max(places_of(ours), places_of(theirs), least))
    return ours.cast(common), theirs.cast(common)


def difference(ours: pl.Series, theirs: pl.Series) -> pl.Series:
    """Theirs less ours; for dates, in days. Lists of different lengths have none."""
    if is_list(ours):
        _, rows, own, other = _items(ours, theirs)
        gaps = pl.DataFrame({"row": rows, "gap": difference(own, other)}).group_by("row").agg("gap")
        everyone = pl.DataFrame({"row": np.arange(len(ours))})
        return everyone.join(gaps, on="row", how="left", maintain_order="left")["gap"]
    if ours.dtype == pl.Date:
        return (theirs - ours).dt.total_days()
    own, other = on_one_scale(ours, theirs)
    return other - own


def over_and_under(ours: pl.Series, theirs: pl.Series, tolerance: Decimal) -> tuple[pl.Series, pl.Series]:
    """How much more, and how much less, they pay each member. Lists of different lengths go by their totals."""

    def beyond(gap: pl.Expr) -> pl.Expr:
        return pl.when(gap > tolerance).then(gap).otherwise(0)

    if not is_list(ours):
        gaps = difference(ours.fill_null(0), theirs).alias("gap").to_frame()
        return gaps.select(beyond(pl.col("gap"))).to_series(), gaps.select(beyond(-pl.col("gap"))).to_series()
    whole = over_and_under(_total(ours), _total(theirs).set(pl.Series(is_blank(theirs)), None), tolerance)
    steps = difference(ours, theirs)
    over, under = (_total(steps.list.eval(beyond(each))) for each in (pl.element(), -pl.element()))
    return over.zip_with(steps.is_not_null(), whole[0]), under.zip_with(steps.is_not_null(), whole[1])


def _total(lists: pl.Series) -> pl.Series:
    return lists.list.sum().fill_null(0)
