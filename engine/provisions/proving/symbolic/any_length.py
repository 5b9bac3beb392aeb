"""Works out a calculation's rules for any member at once, however long their histories are."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache, partial
from typing import Any

from provisions.documents.dependencies import Needs
from provisions.documents.plan import Rule
from provisions.extracts.columns import Column
from provisions.extracts.records import LONGEST_HISTORY
from provisions.language import core
from provisions.proving.ranges import Ranges
from provisions.proving.sameness import Meanings
from provisions.proving.symbolic.any_step import Laws, Recurrence, Series, Step
from provisions.proving.symbolic.member import AnyMember, Cell
from provisions.proving.symbolic.translation import Context, Translation
from provisions.proving.symbolic.whole_folds import LARGEST_RUNNING, folded
from provisions.values.builtins.spells import SpellQuestion
from provisions.values.symbolic import terms as t
from provisions.values.symbolic import values
from provisions.values.symbolic.dates import Day
from provisions.values.symbolic.terms import Figure, Term, Test
from provisions.values.symbolic.values import FAILS, Counting, Items, Result, Symbolic, Untranslated, choose_result


class AnyCareer(AnyMember):
    """A member with any number of records. Each step that is asked about has variables of its own."""

    def __init__(self, ranges: Ranges) -> None:
        super().__init__(ranges, 0)
        self.laws, self.meanings = Laws(self.terms), list[Any]()
        self.counts = {
            name: self.terms.variable(f"count of {name}", 0, LONGEST_HISTORY, True) for name in ranges.fields
        }

    def record(self, history: str, index: Figure) -> dict[str, Cell]:
        def make(name: str) -> dict[str, Cell]:
            cells = self._cells(f"{name} ", self.ranges.fields[history])
            parts = (part for cell in cells.values() for part in (cell.given, *values.flattened(cell.value)))
            self.laws.steps_of |= dict.fromkeys(t.below(parts), index)
            return cells

        found: dict[str, Cell] = self.laws.once((history, index), make)
        return found

    def read(self, column: Column, row: Any) -> Result:
        if column.type.item and column.fixed is None:
            raise Untranslated(f"{column.name} is a list, which may have any length")
        return super().read(column, row)

    def is_readable(self, needs: Needs) -> Test:
        """One record or item cannot stand for them all if this plan refuses some that the other takes."""
        for history, layout in needs.records.items():
            row, ranges = self.record(history, self.laws.generic(0)), self.ranges.fields[history]
            if any(self._is_sound(each, row, ranges) is not True for each in layout.fields.values()):
                raise Untranslated(f"the two plans refuse different {history}")
        lists = (each for each in needs.inputs if each.type.item)
        if any(self._is_sound(each, self.inputs, self.ranges.inputs) is not True for each in lists):
            raise Untranslated("the two plans refuse different lists")
        return super().is_readable(needs)

    @property
    def left_out(self) -> list[str]:
        running = ["no running figure or product beyond 10^18"] if self.laws.limits_running_figures else []
        return [*super().left_out, *running]

    def facts_about(self, tests: Sequence[Test]) -> list[Test]:
        laws = self.laws.facts_about(tests)
        met = set(t.below([*tests, *laws]))
        return [*laws, *(fact for fact in self.facts if any(each in met for each in t.below([fact])))]


class AnyLength(Translation):
    """A history that is sure to be short is still laid out. A list of any other's steps is its `Series`."""

    _member: AnyCareer

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._laws, self._under_way = self._member.laws, set[Rule]()

    def _length(self, history: str) -> Result | None:
        """`None` if it can be laid out in full."""
        if history in self._plan.records:
            return Result(self._member.counts[history])
        return None if self.steps(history).beyond is False else self._at_most_longest(self._timeline_length(history))

    @staticmethod
    def _at_most_longest(length: Result, limit: int = LONGEST_HISTORY) -> Result:
        if t.high(length.value) > LONGEST_HISTORY < limit:
            raise Untranslated("a sequence may be too long")
        return Result(t.smaller(length.value, limit), t.less(limit, length.value)).after(length)

    def steps_to_test(self, history: str, tests: Sequence[Rule]) -> Result:
        if (length := self._length(history)) is None:
            return super().steps_to_test(history, tests)

        def stops(index: Figure) -> Step:
            results = [self.work(each, index) for each in tests]
            return Step(
                0, t.either(*(t.either(each.fails, t.negation(each.value or False)) for each in results)), False
            )

        series = self._laws.series(history, length.value, stops)
        first = self._laws.first(series, history, length.value, lambda index: series.at(index).wanted)
        return Result(Items((first,), (t.less(first, length.value),))).after(length)

    def as_items(self, value: Symbolic) -> Items:
        """One step stands for each in turn. It is the same step in every list."""
        history = value.history if isinstance(value, Series) else ""
        index = self._laws.step(("shown", history), history, partial(t.at_most, 0), lambda *_: True)
        if isinstance(value, Items):
            shown = None
            for position, each in enumerate(value.without_gaps().values):
                shown = values.choose(t.equal(index, position), each, shown)
            return Items((shown,), (t.less(index, value.count),))
        if value.at(self._laws.generic(value.depth)).wanted is not True:
            raise Untranslated("a list leaves out some steps of its history")
        return Items((value.at(index).value,), (t.less(index, value.length),))

    def _counted(self, counting: Counting) -> Result:
        if (laid_out := super()._counted(counting)).beyond is False:
            return laid_out
        length = self._at_most_longest(Result(t.larger(counting.length, 0)), counting.limit)
        series = self._laws.series("", length.value, lambda index: Step(t.add(counting.first, index), True, False))
        return Result(series).after(length)

    def _applied(self, node: core.Primitive, given: list[Symbolic]) -> Result:
        if not any(isinstance(each, Series) for each in given):
            return super()._applied(node, given)
        # Little is known of a function of a whole history, but that the same history gives the same answer.
        stand_in = partial(self._terms.variable, lowest=0, highest=t.MOST_WORDS, whole=True)
        result = self._anything(node, [self._laws.once(e, stand_in) if isinstance(e, Series) else e for e in given])
        if isinstance(node.builtin, SpellQuestion) and node.type.numeric and node.builtin.terms.stays_among_values:
            named = node.builtin.terms.named(given)
            usual = named.values.at(self._laws.generic(named.values.depth)).value
            figures = [each for each in (usual, named.otherwise, named.at_most) if each is not None]
            t.within(result.value, min(map(t.low, figures)), max(map(t.high, figures)))
        return result

    def _steps_of(self, loop: core.Loop, context: Context) -> Result:
        if not (loop.offset and isinstance(index := context.variables[loop.variable], Term)):
            return super()._steps_of(loop, context)
        length, other = self._length(str(loop.history)), t.add(index, loop.offset)
        if loop.offset < 0:
            return Result(Items((other,), (t.at_most(0, other),)))
        if length is None:
            raise Untranslated("a timeline changes its length")
        return Result(Items((other,), (t.less(other, length.value),))).after(length)

    def _loop(self, loop: core.Loop, context: Context) -> Result:
        source = (
            self._node(loop.items, context) if loop.items else None if loop.offset else self._length(str(loop.history))
        )
        if source is None or (loop.items and not isinstance(source.value, Series)):
            return super()._loop(loop, context)
        items = source.value if loop.items else None

        def step(index: Figure) -> Step:
            self._spend(1)
            item = items.at(index) if items else Step(index, True, False)
            inner = context.at(loop.variable, item.value)
            passes = self._node(loop.where, inner) if loop.where else Result(True)
            wanted, result = t.both(item.wanted, passes.value or False), self._node(loop.value, inner)
            fails = _settled(result.only_if(wanted).after(passes.only_if(item.wanted))).fails
            return Step(result.value, wanted, fails)

        history, length = (items.history, items.length) if items else (str(loop.history), source.value)
        series = self._laws.series(history, length, step)
        size = _settled(self._node(loop.size, context)) if loop.size else Result(0)
        result, has_any = folded(self._laws, loop.folding, series, size.value)
        if loop.folding.needs_an_item:
            fallback = self._node(loop.fallback, context) if loop.fallback else FAILS
            result = choose_result(has_any, Result(result.value), fallback).after(result)
        return result.after(source, size)

    def _rule(self, rule: Rule, day: Day | None, step: Any, arguments: tuple[Any, ...]) -> tuple[Result, Test]:
        if not isinstance(step, Term):
            return super()._rule(rule, day, step, arguments)
        if rule in self._under_way:
            return self._recurrence(rule, day, arguments).unknown(step), False
        self._under_way.add(rule)
        try:
            return super()._rule(rule, day, step, arguments)
        finally:
            self._under_way.remove(rule)

    def _recurrence(self, rule: Rule, day: Day | None, arguments: tuple[Any, ...]) -> Recurrence:
        laws, meanings, history = self._laws, self._member.meanings, str(rule.per)
        if (meaning := (rule.name, Meanings(self._dependencies, self._calculation).of([rule]))) not in meanings:
            meanings.append(meaning)
        if (length := self._length(history)) is None:
            raise Untranslated("a timeline changes its length")
        laws.limits_running_figures = True

        def unknown(law: Recurrence, index: Figure) -> Result:
            result: Result = laws.once((law, index), partial(self._unknown_value, rule))
            law.terms.update(t.below([result.fails, *values.flattened(result.value)]))
            return result

        def make(_: str) -> Recurrence:
            law = Recurrence(history, name=f"{rule.name} {rule.type}", length=length.value)
            law.unknown = cache(partial(unknown, law))
            law.worked = laws.within(laws.depth, lambda index: _settled(self._rule(rule, day, index, arguments)[0]))
            laws.add(law)
            return law

        found: Recurrence = laws.once((meanings.index(meaning), tuple(self._assumed.items()), day, arguments), make)
        return found

    def _unknown_value(self, rule: Rule, name: str) -> Result:
        result = values.anything(name, (), rule.type, self._terms)
        if rule.type.numeric:
            return result._replace(value=self._terms.variable(name, -LARGEST_RUNNING, LARGEST_RUNNING, False))
        return result


def _settled(result: Result) -> Result:
    """A law needs a value, and cannot be about only the steps that are laid out."""
    if result.value is None or result.beyond is not False or isinstance(result.value, Series):
        raise Untranslated("a step of a history cannot be worked out for any member")
    return result
