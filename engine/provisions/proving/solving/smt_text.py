"""Writes a question in SMT-LIB, exactly or with its hard arithmetic loosened.

A loosened question allows everything that the exact one does, so if it has no answer then neither has that.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Container, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations, islice
from typing import Any, ClassVar

from provisions.values.symbolic import terms as t
from provisions.values.symbolic.terms import Known, Term, Test

# Facts about pairs only help a proof, so leaving some out is safe.
_MOST_PAIRS = 1_500
_MOVES = {"floor": (-1, 0), "ceiling": (0, 1), "up": (-1, 1), "down": (-1, 1)}


@dataclass(frozen=True)
class Precision:
    """Loose rounding keeps order, moves a figure by at most a unit or half of one, and leaves whole units alone.
    A loose product keeps signs and order. In a loose calendar, each month has any length from 28 to 31 days."""

    rounding: bool
    products: bool
    calendar: bool


LOOSEST, LINEAR = Precision(False, False, False), Precision(False, False, True)
UNROUNDED, EXACT = Precision(False, True, True), Precision(True, True, True)


def _number(x: Known, whole: bool = False) -> str:
    size = -x if x < 0 else x
    text = str(size) if whole else f"{size}.0" if x.denominator == 1 else f"(/ {size.numerator}.0 {x.denominator}.0)"
    return f"(- {text})" if x < 0 else text


class Script:
    """`variables` are those whose values make up an answer, by their names in the text.

    Terms that are `free` may be anything within their limits. `check` may raise to stop the work.
    """

    def __init__(
        self,
        tests: Sequence[Test],
        precision: Precision,
        free: Container[Term] = (),
        check: Callable[[], None] = lambda: None,
    ) -> None:
        self._free = free
        self._precision, self._lines = precision, list[str]()
        # Each of these terms has two arguments: what it is a function of, and its exact value.
        self._exactly = {"round": precision.rounding, "month length": precision.calendar}
        self.is_linear = not precision.products
        self._whole: set[Term] = set()
        self._functions: dict[tuple[str, str], str] = {}
        self._loose: dict[str, list[Term]] = defaultdict(list)
        self._names: dict[Term, str] = {}
        self.variables: dict[str, Term] = {}
        for term in self._needed(tests):
            self._names[term] = f"t{len(self._names)}"
            self._define(term)
            check()
        for facts in (self._rounding_pairs(), self._product_pairs(), self._inverse_pairs()):
            self._assert(*islice(facts, _MOST_PAIRS))
        self._assert(*map(self._test, tests))
        self.text = "\n".join(self._lines)

    def _needed(self, tests: Sequence[Test]) -> list[Term]:
        found = {test for test in tests if isinstance(test, Term)}
        waiting = list(found)
        while waiting:
            if (term := waiting.pop()) in self._free:
                continue
            exactly = self._exactly.get(term.operator)
            arguments = term.arguments if exactly is None else (term.arguments[exactly],)
            new = {each for each in arguments if isinstance(each, Term)} - found
            found |= new
            waiting += new
        return sorted(found, key=lambda term: term.serial)

    def _assert(self, *facts: str) -> None:
        self._lines += (f"(assert {fact})" for fact in facts)

    def _test(self, x: Test) -> str:
        return self._names[x] if isinstance(x, Term) else str(x).lower()

    def _is_whole(self, x: Any) -> bool:
        return x in self._whole if isinstance(x, Term) else x.denominator == 1

    def _figure(self, x: Any, whole: bool = False) -> str:
        if not isinstance(x, Term):
            return _number(x, whole)
        return f"(to_real {self._names[x]})" if x in self._whole and not whole else self._names[x]

    def _let(self, term: Term, body: str | None, whole: bool | None = None) -> None:
        """With no `body` it is free within its limits, and with no `whole` it is a test."""
        name, sort = self._names[term], "Bool" if whole is None else "Int" if whole else "Real"
        self._lines.append(f"(declare-const {name} {sort})")
        if whole:
            self._whole.add(term)
        if body:
            self._assert(f"(= {name} {body})")
        if whole is not None and (not body or term.operator in ("unknown", "product", "month length")):
            lowest, highest = (-(-term.low // 1), term.high // 1) if whole else _plainer(term.low, term.high)
            self._assert(f"(<= {_number(lowest, whole)} {name} {_number(highest, whole)})")

    def _define(self, term: Term) -> None:
        if term in self._free:
            is_test = term.operator in ("<=", "==", "not", "and")
            self._let(term, None, None if is_test else term.grain == 1 and term.operator != "round")
        elif self._exactly.get(term.operator):
            whole = self._is_whole(term.arguments[1])
            self._let(term, self._figure(term.arguments[1], whole), whole)
        else:
            self._DEFINERS[term.operator](self, term)

    def _variable(self, term: Term) -> None:
        self.variables[self._names[term]] = term
        whole = term.grain == 1 and (self._precision.rounding or not term.detail[1])
        self._let(term, None, None if term.operator == "flag" else whole)

    def _connective(self, term: Term) -> None:
        self._let(term, f"({term.operator} {' '.join(map(self._test, term.arguments))})")

    def _total(self, term: Term) -> None:
        whole = self._multiplier(term) == 1
        self._let(term, self._sum(term, 1, whole), whole)

    def _choice(self, term: Term) -> None:
        test, *branches = term.arguments
        whole = all(map(self._is_whole, branches))
        yes, no = (self._figure(each, whole) for each in branches)
        self._let(term, f"(ite {self._test(test)} {yes} {no})", whole)

    def _floor(self, term: Term) -> None:
        x = term.arguments[0]
        times = self._multiplier(x)
        self._let(term, f"(div {self._sum(x, times, True)} {times})" if times else f"(to_int {self._figure(x)})", True)

    def _multiplier(self, x: Term) -> int:
        """What makes a sum of whole numbers whole, or 0 for anything else."""
        if x.operator != "sum" or not all(map(self._is_whole, x.arguments)):
            return 0
        return math.lcm(*(each.denominator for each in (*x.detail[0], x.detail[1])))

    def _sum(self, x: Term, times: int, whole: bool) -> str:
        pairs = zip(x.arguments, x.detail[0], strict=True)
        parts = (f"(* {_number(t.known(weight * times), whole)} {self._figure(each, whole)})" for each, weight in pairs)
        return f"(+ {' '.join(parts)} {_number(t.known(x.detail[1] * times), whole)})"

    def _comparison(self, term: Term) -> None:
        gap, sign = term.arguments[0], "<=" if term.operator == "<=" else "="
        if times := self._multiplier(gap):
            self._let(term, f"({sign} {self._sum(gap, times, True)} 0)")
            return
        whole = self._is_whole(gap)
        self._let(term, f"({sign} {self._figure(gap, whole)} {_number(0, whole)})")
        if gap.grain and not whole:
            figure, step = self._figure(gap), Fraction(1, gap.grain)
            self._assert(f"(or (= {figure} 0.0) (>= {figure} {_number(step)}) (<= {figure} {_number(-step)}))")

    def _rounding(self, term: Term) -> None:
        self._let(term, None, False)
        self._loose["round"].append(term)
        x, result = self._figure(term.arguments[0]), self._names[term]
        down, up = _MOVES.get(term.detail[1], (Fraction(-1, 2), Fraction(1, 2)))
        self._assert(f"(<= {_number(down)} (- {result} {x}) {_number(up)})", _keeps_order(x, "0.0", result, "0.0"))

    def _rounding_pairs(self) -> Iterator[str]:
        for a, b in _nearest_first(self._loose["round"]):
            if a.detail[0] == b.detail[0]:
                x, y, first, second = map(self._figure, (a.arguments[0], b.arguments[0], a, b))
                facts = [_keeps_order(x, second, first, second), _keeps_order(y, first, second, first)]
                yield f"(and {' '.join(facts)} {_keeps_order(x, y, first, second) if a.detail == b.detail else ''})"

    def _product(self, term: Term) -> None:
        a, b = term.arguments
        if self._precision.products:
            whole = self._is_whole(a) and self._is_whole(b)
            self._let(term, f"(* {self._figure(a, whole)} {self._figure(b, whole)})", whole)
        else:
            self._let(term, None, False)
        self._loose["product"].append(term)
        product = self._figure(term)
        self._assert(self._scales(a, self._figure(b), product), self._scales(b, self._figure(a), product))

    def _scales(self, factor: Term, x: str, product: str) -> str:
        """What follows from `product` being `factor` times `x`, by where the factor lies."""
        own, facts = self._figure(factor), []
        lowest, highest = _plainer(factor.low, factor.high)
        for mark in dict.fromkeys(each for each in (lowest, 0, 1, highest) if lowest <= each <= highest):
            at, scaled = _number(mark), f"(* {_number(mark)} {x})"
            facts.append(f"(=> (>= {x} 0.0) {_keeps_order(own, at, product, scaled)})")
            facts.append(f"(=> (<= {x} 0.0) {_keeps_order(own, at, scaled, product)})")
        return f"(and {' '.join(facts)})"

    def _product_pairs(self) -> Iterator[str]:
        for first, second in _nearest_first(self._loose["product"]):
            gap = f"(- {self._figure(first)} {self._figure(second)})"
            (a, b), (c, d) = first.arguments, second.arguments
            for w, x, y, z in ((a, b, c, d), (a, b, d, c), (b, a, c, d), (b, a, d, c)):
                if w is y:
                    yield self._scales(w, f"(- {self._figure(x)} {self._figure(z)})", gap)
                    break
            else:
                for w, x, y, z in ((a, b, c, d), (a, b, d, c)):
                    p, q, r, s = map(self._figure, (w, x, y, z))
                    yield (
                        f"(and (=> (and (<= 0.0 {p} {r}) (<= 0.0 {q} {s})) (<= {gap} 0.0)) "
                        f"(=> (and (<= 0.0 {r} {p}) (<= 0.0 {s} {q})) (>= {gap} 0.0)))"
                    )

    def _inverse(self, term: Term) -> None:
        self._let(term, None, False)
        self._loose["inverse"].append(term)
        x, result = self._figure(term.arguments[0]), self._names[term]
        self._assert(f"(= (> {x} 0.0) (> {result} 0.0))", f"(= (< {x} 0.0) (< {result} 0.0))")
        self._assert(f"(=> (> {x} 0.0) {_keeps_order(x, '1.0', '1.0', result)})")
        if term.detail:
            self._assert(f"(or (= {x} 0.0) (>= {x} {_number(term.detail)}) (<= {x} {_number(-term.detail)}))")
        if self._precision.products:
            self._assert(f"(or (= {x} 0.0) (= (* {x} {result}) 1.0))")

    def _inverse_pairs(self) -> Iterator[str]:
        for a, b in _nearest_first(self._loose["inverse"]):
            x, y, first, second = map(self._figure, (a.arguments[0], b.arguments[0], a, b))
            yield f"(=> (= (> {x} 0.0) (> {y} 0.0)) (or (= {x} 0.0) (= {y} 0.0) {_keeps_order(x, y, second, first)}))"

    def _unknown(self, term: Term) -> None:
        is_month = term.operator == "month length"
        name, arguments = (term.operator, term.arguments[:1]) if is_month else (term.detail, term.arguments)
        sorts = " ".join("Int" if is_month and self._is_whole(each) else "Real" for each in arguments)
        whole = term.grain == 1
        if (key := (name, sorts)) not in self._functions:
            self._functions[key] = f"f{len(self._functions)}"
            self._lines.append(f"(declare-fun {self._functions[key]} ({sorts}) {'Int' if whole else 'Real'})")
        given = " ".join(self._figure(each, sorts == "Int") for each in arguments)
        self._let(term, f"({self._functions[key]} {given})", whole)

    _DEFINERS: ClassVar[dict[t.Operator, Callable[[Script, Term], None]]] = {
        "variable": _variable,
        "flag": _variable,
        "not": _connective,
        "and": _connective,
        "<=": _comparison,
        "==": _comparison,
        "sum": _total,
        "choice": _choice,
        "floor": _floor,
        "round": _rounding,
        "product": _product,
        "inverse": _inverse,
        "month length": _unknown,
        "unknown": _unknown,
    }


def _keeps_order(x: str, y: str, first: str, second: str) -> str:
    return f"(and (=> (<= {x} {y}) (<= {first} {second})) (=> (>= {x} {y}) (>= {first} {second})))"


def _nearest_first(terms: list[Term]) -> Iterator[tuple[Term, Term]]:
    if len(terms) ** 2 <= _MOST_PAIRS:
        return combinations(terms, 2)
    return (pair for apart in range(1, len(terms)) for pair in zip(terms, terms[apart:], strict=False))


def _plainer(lowest: Known, highest: Known) -> tuple[Known, Known]:
    """Limits no tighter, with fewer digits."""
    unit = 10**12
    return (
        lowest if lowest.denominator <= unit else Fraction(lowest * unit // 1, unit),
        highest if highest.denominator <= unit else Fraction(-(-highest * unit // 1), unit),
    )
