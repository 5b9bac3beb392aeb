"""Each fold over a history of any length, with the laws that order it beside another."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial

from provisions.proving.symbolic.any_step import Laws, Series, Total
from provisions.values.builtins.folds import MOST_USED, Folding
from provisions.values.symbolic import terms as t
from provisions.values.symbolic import values
from provisions.values.symbolic.dates import Length
from provisions.values.symbolic.terms import Figure, Known, Test
from provisions.values.symbolic.values import Result, Symbolic, Untranslated

# A product or a recurrence can grow without limit. Members for whom one passes this are left out of a proof.
LARGEST_RUNNING = 10**18
_NEUTRAL = {"sum": 0, "product": 1}


def folded(laws: Laws, folding: Folding, series: Series, size: Figure) -> tuple[Result, Test]:
    """Its result, and whether it had any item."""
    history, length, name = series.history, series.length, folding.name
    usual, pick = series.at(laws.generic(series.depth)), laws.last if folding.picks == "last" else laws.first
    if isinstance(usual.value, Length) and not folding.picks and name not in ("count", "each"):
        raise Untranslated("periods are added or ranked over a history")
    # Loops with the same test pick the same step, whatever they take from it.
    picked: Figure = t.add(length, -1) if folding.picks == "last" else 0
    if usual.wanted is not True:
        picked = pick((pick, series.depth, length, usual.wanted), history, length, lambda k: series.at(k).wanted)
    elif folding.picks:
        picked = laws.step((pick, length), history, partial(t.equal, picked), lambda *_: True)
    has_any = t.both(t.at_most(0, picked), t.less(picked, length))

    def fails_at(index: Figure) -> Test:
        reached = t.at_most(picked, index) if folding.picks == "last" else not folding.picks or t.at_most(index, picked)
        return t.both(reached, series.at(index).fails)

    key = series.depth, length, usual.fails, folding.picks and picked
    fails = usual.fails is not False and laws.ever(key, history, length, fails_at)
    if folding.sized:
        fails = t.either(fails, t.negation(t.between(size, 0 if name == "best_sum" else 1, MOST_USED)))
    if folding.picks:
        return Result(series.at(picked).value, fails), has_any
    if name in ("highest", "lowest"):
        return Result(series.at(_extreme(laws, series, name == "highest", has_any)).value, fails), has_any
    if name == "each":
        return Result(series, fails), has_any
    if name == "count":
        ones = laws.series(history, length, lambda k: series.at(k)._replace(value=1, fails=False))
        count = length if usual.wanted is True else _total(laws, "sum", ones, 0, has_any)
        return Result(count, fails), has_any
    return values.bounded(_total(laws, name, series, size, has_any)).after(Result(None, fails)), has_any


def _extreme(laws: Laws, series: Series, highest: bool, has_any: Test) -> Figure:
    def is_beaten(own: Figure, index: Figure) -> Test:
        best, other = series.at(own).value, series.at(index).value
        return t.both(
            t.at_most(0, index), series.has(index), values.less(*((best, other) if highest else (other, best)))
        )

    return laws.step(
        (series, highest),
        series.history,
        lambda own: t.both(t.at_most(0, own), t.either(t.negation(has_any), series.has(own))),
        lambda own, index: t.negation(is_beaten(own, index)),
    )


def _total(laws: Laws, kind: str, series: Series, size: Figure, has_any: Test) -> Symbolic:
    def make(name: str) -> Figure:
        item = series.at(laws.generic(series.depth)).value
        lowest, highest = t.low(item), t.high(item)
        if kind == "product":
            lowest, highest = _product_limits(laws, lowest, highest, int(t.high(series.length)))
        elif kind.endswith("sum"):
            lowest, highest = min(lowest, 0) * t.high(series.length), max(highest, 0) * t.high(series.length)
        value = laws.terms.variable(name, lowest, highest, kind.endswith("sum") and t.grain(item) == 1)
        total = Total(series.history, set(t.below([value])), kind=kind, series=series, value=value, size=size)
        total.has_any = kind in _NEUTRAL or has_any
        total.orders, total.holds = partial(_orders, laws, total), partial(_beside_constants, laws, total)
        laws.add(total)
        return value

    return laws.once((kind, series, size), make)


def _product_limits(laws: Laws, lowest: Known, highest: Known, count: int) -> tuple[Known, Known]:
    size = max(highest, -lowest, 1)
    if count * math.log(size) < math.log(LARGEST_RUNNING):
        size = math.ceil(size**count)
    else:
        size, laws.limits_running_figures = LARGEST_RUNNING, True
    return (1 if lowest >= 1 else 0 if lowest >= 0 else -size), size


def _term(total: Total, index: Figure) -> Figure:
    """A step that is not there adds 0, or multiplies by 1."""
    assert total.series
    return t.choose(total.series.has(index), total.series.at(index).value, _NEUTRAL[total.kind])


def _orders(laws: Laws, total: Total, other: Total) -> Test:
    """If each step of the one is at most that of the other, so is the whole."""
    ours, theirs = total.series, other.series
    assert ours and theirs

    def out_of_order(index: Figure) -> Test:
        if total.kind not in _NEUTRAL:
            more = t.both(ours.has(index), t.less(theirs.at(index).value, ours.at(index).value))
            negative = total.kind == "best_sum" and t.both(theirs.has(index), t.less(theirs.at(index).value, 0))
            unlike = t.negation(values.equal(ours.has(index), theirs.has(index)))
            return t.either(more, unlike, t.both(negative, t.less(total.size, other.size)))
        negative = total.kind == "product" and t.less(_term(total, index), 0)
        return t.either(negative, t.less(_term(other, index), _term(total, index)))

    # The best few have a higher average than the best many, but not if they must be consecutive.
    sizes = {"best_sum": t.at_most(total.size, other.size), "best_average": t.at_most(other.size, total.size)}
    comparable = t.both(total.has_any, sizes.get(total.kind, t.equal(total.size, other.size)))
    broken = laws.ever((total, other), total.history, t.larger(ours.length, theirs.length), out_of_order)
    return t.either(broken, t.negation(comparable), t.at_most(total.value, other.value))


def _beside_constants(laws: Laws, total: Total) -> Test:
    """A sum of terms that are not negative is not negative, and likewise for the others."""
    series = total.series
    assert series

    def always(label: str, test: Callable[[Figure], Test]) -> Test:
        def broken(index: Figure) -> Test:
            return t.both(series.at(index).wanted, t.negation(test(series.at(index).value)))

        return t.negation(laws.ever((total, label), total.history, series.length, broken))

    usual = series.at(laws.generic(series.depth)).value
    laws_of_it = []
    if t.low(total.value) < 0:
        laws_of_it.append(t.either(t.negation(always("sign", partial(t.at_most, 0))), t.at_most(0, total.value)))
    if total.kind == "product":
        laws_of_it.append(t.either(t.negation(always("growth", partial(t.at_most, 1))), t.at_most(1, total.value)))
    if total.kind == "sum":
        laws_of_it.append(t.at_most(total.value, t.scale(series.length, max(t.high(usual), 0))))
    return t.both(*laws_of_it)
