"""What can be said of a history of any length, without laying it out.

A loop's result is an unknown figure. It is tied to the loop's steps by laws, each of which holds for every member.
Nearly all come from one idea: the first step at which some test holds. That step is a variable, the test holds there,
and it fails at every earlier step. To show that each old term of a sum is at most the new one, the solver shows that
there is no first step at which it is more. The same argument, applied to a recurrence, is induction.

A law about every step is stated only for the steps that have a variable. To leave a law out is always safe.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache, partial
from itertools import count
from typing import NamedTuple

from provisions.extracts.records import LONGEST_HISTORY
from provisions.values.symbolic import terms as t
from provisions.values.symbolic import values
from provisions.values.symbolic.terms import Figure, Term, Terms, Test
from provisions.values.symbolic.values import Result, Symbolic, Untranslated

_ROUNDS, _MOST_FACTS = 5, 1_500


class Step(NamedTuple):
    """`value` counts only where the step is `wanted`. It `fails` whether or not it is wanted."""

    value: Symbolic
    wanted: Test
    fails: Test


@dataclass(eq=False)
class Series:
    """The steps of a loop. `depth` counts the loops around it."""

    history: str
    length: Figure
    at: Callable[[Figure], Step]
    depth: int

    def has(self, index: Figure) -> Test:
        return t.both(t.less(index, self.length), self.at(index).wanted)


@dataclass(eq=False)
class Law:
    """It matters to a question that has any of its `terms`."""

    history: str
    terms: set[Term] = field(default_factory=set)
    # The step that it picks out, what holds of that, and what holds at any step.
    step: Term | None = None
    holds: Callable[[], Test] = lambda: True
    at_any_step: Callable[[Figure], Test] = lambda index: True


@dataclass(eq=False)
class Total(Law):
    """A figure that is made from all the steps. `orders` says that it is at most another of its `kind`, if it is."""

    kind: str = ""
    orders: Callable[[Total], Test] = lambda other: True
    series: Series | None = None
    value: Figure = 0
    size: Figure = 0
    has_any: Test = True


@dataclass(eq=False)
class Recurrence(Law):
    """A rule that reaches itself. It is `unknown` at each step where it is reached, and `worked` from those."""

    name: str = ""
    length: Figure = 0
    unknown: Callable[[Figure], Result] = Result
    worked: Callable[[Figure], Result] = Result


class Laws:
    """Shared by both plans, so that what they work out alike is one figure."""

    def __init__(self, terms: Terms) -> None:
        self.terms, self.depth, self.limits_running_figures = terms, 0, False
        self._numbers, self._known, self._laws = count(), dict[Hashable, object](), list[Law]()
        # The step that each variable of a record belongs to.
        self.steps_of: dict[Term, Figure] = {}

    def once(self, key: Hashable, make: Callable[[str], Symbolic]) -> Symbolic:
        """`make` is given a name of its own."""
        if key not in self._known:
            self._known[key] = make(f"#{next(self._numbers)}")
        return self._known[key]

    def add(self, law: Law) -> None:
        self._laws.append(law)

    def within(self, depth: int, work: Callable[[Figure], Symbolic]) -> Callable[[Figure], Symbolic]:
        """`work`, as it would be done inside at least that many loops."""

        @cache
        def inner(index: Figure) -> Symbolic:
            outer, self.depth = self.depth, max(self.depth, depth)
            try:
                return work(index)
            finally:
                self.depth = outer

        return inner

    def generic(self, depth: int) -> Figure:
        """Stands for every step. Two loops that give the same terms for it are the same loop."""
        return self.terms.variable(f"each step {depth}", 0, LONGEST_HISTORY - 1, True)

    def series(self, history: str, length: Figure, work: Callable[[Figure], Step]) -> Series:
        at, depth = self.within(self.depth + 1, work), self.depth
        found: Series = self.once(
            (depth, length, at(self.generic(depth))), lambda _: Series(history, length, at, depth)
        )
        return found

    def step(self, key: Hashable, history: str, holds: Callable[..., Test], at_any_step: Callable[..., Test]) -> Term:
        """A step of which these are true. Each is given that step first. It may be -1, or one past the last."""

        def make(name: str) -> Term:
            step = self.terms.variable(name, -1, LONGEST_HISTORY, True)
            assert isinstance(step, Term)
            self.add(Law(history, {step}, step, partial(holds, step), partial(at_any_step, step)))
            return step

        found: Term = self.once(key, make)
        return found

    def first(self, key: Hashable, history: str, length: Figure, test: Callable[[Figure], Test]) -> Term:
        """The first step at which the test holds, or else `length`."""
        return self.step(
            key,
            history,
            lambda own: t.both(t.at_most(0, own), t.at_most(own, length), t.either(t.equal(own, length), test(own))),
            lambda own, index: t.negation(t.both(t.at_most(0, index), t.less(index, own), test(index))),
        )

    def last(self, key: Hashable, history: str, length: Figure, test: Callable[[Figure], Test]) -> Term:
        """The last step at which the test holds, or else -1."""
        return self.step(
            key,
            history,
            lambda own: t.both(t.less(own, length), t.either(t.less(own, 0), test(own))),
            lambda own, index: t.negation(t.both(t.less(own, index), t.less(index, length), test(index))),
        )

    def ever(self, key: Hashable, history: str, length: Figure, test: Callable[[Figure], Test]) -> Test:
        return t.less(self.first(key, history, length, test), length)

    def facts_about(self, roots: Iterable[Test]) -> list[Test]:
        """The laws that bear on these, then those that bear on the laws, and so on for a few rounds."""
        roots, facts, active, stated = list(roots), list[Test](), list[Law](), set[tuple[Law, Figure]]()
        for _ in range(_ROUNDS):
            met = set(t.below([*roots, *facts]))
            met |= set(t.below(self.steps_of[each] for each in met & self.steps_of.keys()))
            waiting: list[Callable[[], Test]] = []
            for law in [each for each in self._laws if each not in active and each.terms & met]:
                waiting += self._about_one(law, active)
                active.append(law)
            steps = [(each.history, each.step) for each in active if each.step]
            pairs = [(law, step) for law in active for history, step in steps if history == law.history]
            waiting += (partial(law.at_any_step, step) for law, step in pairs if (law, step) not in stated)
            stated.update(pairs)
            for state in waiting[: max(0, _MOST_FACTS - len(facts))]:
                with suppress(Untranslated):
                    facts.append(state())
        return [each for each in facts if each is not True]

    def _about_one(self, law: Law, others: Iterable[Law]) -> Iterator[Callable[[], Test]]:
        yield law.holds
        for other in (each for each in others if each.history == law.history):
            if isinstance(law, Total) and isinstance(other, Total) and law.kind == other.kind:
                yield from (partial(law.orders, other), partial(other.orders, law))
            elif isinstance(law, Recurrence) and isinstance(other, Recurrence) and law.name == other.name:
                for invariant in (_at_most, _fails_no_sooner):
                    yield partial(self.by_induction, invariant, law, other)
                    yield partial(self.by_induction, invariant, other, law)
        if isinstance(law, Recurrence):
            yield from (partial(self.by_induction, each, law) for each in (_not_negative, _never_fails))

    def by_induction(self, invariant: Callable[..., Test], *rules: Recurrence) -> Test:
        """At the first step where an invariant breaks, it still held at the step before."""
        length = t.smaller(rules[0].length, rules[-1].length)

        def breaks(own: Figure) -> Test:
            worked = invariant(*(each.worked(own) for each in rules))
            return t.both(t.at_most(own, length), t.either(t.equal(own, length), t.negation(worked)))

        def held(own: Figure, index: Figure) -> Test:
            return t.both(
                *(
                    t.either(t.less(step, 0), t.at_most(own, step), invariant(*(each.unknown(step) for each in rules)))
                    for step in (index, t.add(index, -1))
                )
            )

        return t.at_most(0, self.step((invariant, *rules), rules[0].history, breaks, held))


def _at_most(a: Result, b: Result) -> Test:
    in_order = values.equal(a.value, b.value) if isinstance(a.value, tuple) else values.at_most(a.value, b.value)
    return t.either(a.fails, b.fails, in_order)


def _fails_no_sooner(a: Result, b: Result) -> Test:
    return t.either(a.fails, t.negation(b.fails))


def _not_negative(a: Result) -> Test:
    return isinstance(a.value, tuple) or values.is_test(a.value) or t.either(a.fails, t.at_most(0, a.value))


def _never_fails(a: Result) -> Test:
    return t.negation(a.fails)
