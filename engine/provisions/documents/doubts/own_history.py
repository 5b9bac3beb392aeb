"""In a fold over a provision's own history, every name moves with the fold, and none stays at the provision's step."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from provisions.diagnostics import Diagnostic, Rewrite, doubt, quoted
from provisions.documents.dependencies import Dependencies
from provisions.documents.doubts.passages import Found, Search
from provisions.documents.formulas import builtin_name, is_choice, spliced
from provisions.documents.links import binds_own_step, history_in, reach
from provisions.language import core
from provisions.language.tokens import tokenize
from provisions.values.builtins.spells import SpellQuestion

# These set one value against another.
_COMPARISONS = ("<", "<=", ">", ">=", "==", "!=")
_CONTRASTS = (*_COMPARISONS, "-", "days_between", "period_between", "complete_years", "complete_months")
_AMOUNTS = ("money", "percent", "number")


def doubts(search: Search) -> Iterator[Found]:
    """A share of the whole, such as amount / sum(amount), means what it says, and is let be."""
    # Spells are a fold for the values and one for each end, and are doubted as a whole.
    questions = (node for node, _ in search.each(core.Primitive) if isinstance(node.builtin, SpellQuestion))
    spells = {part: node for node in questions for part in node.arguments if part.type.item}
    doubted: set[core.Node] = set()
    for loop, (rule, root, passage) in search.each(core.Loop):
        whole = spells.get(loop, loop)
        if loop.history != rule.per or loop.offset or not binds_own_step(loop) or whole in doubted:
            continue
        fold = _Fold(search.dependencies, loop)
        stuck = fold.meant_to_stay()
        if stuck or (loop.variable not in root.free and not rule.parameters and rule.kind == "provision"):
            doubted.add(whole)
            yield passage, fold.doubt(whole, stuck)


class _Fold:
    def __init__(self, dependencies: Dependencies, loop: core.Loop) -> None:
        self._dependencies, self._loop, self._history = dependencies, loop, str(loop.history)

    def _mentions(self, node: core.Node, a_step_away: bool = False) -> Iterator[core.Node]:
        """What is read at the current step, and if it is asked for, under previous(...) and next(...) too."""
        if self._loop.variable not in node.free or (isinstance(node, core.Loop) and node.offset and not a_step_away):
            return
        if history_in(node) == self._history and not isinstance(node, core.Loop):
            yield node
        for child in node.children:
            yield from self._mentions(child, a_step_away)

    def _fields(self, node: core.Node) -> set[str]:
        """The fields, or position, from which it is worked out in the end."""

        def inner(each: core.Node) -> list[core.Node]:
            return [found for formula in self._dependencies.bodies_of(each) for found in self._mentions(formula)]

        return {each.source.label for each in reach(self._mentions(node), inner) if not isinstance(each, core.Call)}

    def _alias_of(self, node: core.Node) -> core.Node | None:
        """A provision that only renames a field has no use but to tell this step from the others."""
        match self._dependencies.bodies_of(node):
            case [core.Field() | core.Variable() as only] if only.history:
                return only
        return None

    def meant_to_stay(self) -> list[core.Node]:
        found: list[core.Node] = []
        for node in (node for part in reversed(self._loop.inside) for node in part.walk()):
            if builtin_name(node) not in _CONTRASTS or len(node.children) != 2:
                continue
            sides = [list(self._mentions(each)) for each in node.children]
            if aliases := [each for side in sides for each in side if all(sides) and self._alias_of(each)]:
                found += aliases
            elif self._set_against_itself(node):
                found += max(reversed(sides), key=lambda side: any(isinstance(each, core.Call) for each in side))
        return list(dict.fromkeys(found))

    def _set_against_itself(self, node: core.Node) -> bool:
        """Pay less capped pay is an ordinary sum, so amounts are doubted only if the two sides are the very same."""
        left, right = node.children
        if left.type.kind in _AMOUNTS and right.type.kind in _AMOUNTS:
            one, other = ({each.source.shape for each in self._mentions(side)} for side in (left, right))
            plain = all(isinstance(side, core.Field | core.Call) for side in (left, right))
            return bool(one) and one == other and (plain or builtin_name(node) != "-")
        return bool(self._fields(left) & self._fields(right))

    def doubt(self, whole: core.Node, stuck: Sequence[core.Node]) -> Diagnostic:
        """`whole` is the fold, or the question about spells that it is a part of."""
        history = self._history
        if stuck:
            condition, others = "If that is to stay at this step", []
            message = (
                f"inside this fold, {quoted(str(stuck[0].written))} is read at each step of '{history}' in turn, "
                "and not at this provision's own step"
            )
        else:
            condition = "If it is to stop at this step"
            others = [Rewrite("If all the steps are meant, take out 'per'.")]
            message = f"this goes over all of '{history}', so it is the same at every step"
        if whole is self._loop:
            rewrite = whole.written.rewrite(condition, self._with_for(stuck))
        else:
            spells = f"spells(s.VALUE for s in {history} where position(s) <= position({history}), from = s.START)"
            rewrite = Rewrite(f"{condition}, write {spells}, or the like.")
        return doubt("own-history", message, whole.written.span, rewrite, *others, at=str(whole.written))

    def _with_for(self, stuck: Sequence[core.Node]) -> str:
        """The fold as it should be written. With nothing `stuck`, it stops at the provision's own step."""
        loop, text, history = self._loop, self._loop.written.formula, self._history
        words = {token.text.partition(".")[0] for token in tokenize(text)} | {history}
        name = next(each for each in (history[0].lower(), "each", "other", "other_step", "_step") if each not in words)
        changes = self._at_named_step(name, stuck)
        subject_end, where_end = _ends(text, loop.written.start)
        changes[subject_end, subject_end] = f" for {name} in {history}"
        so_far = f"position({name}) <= position({history})"
        if not stuck and where_end == subject_end:
            changes[subject_end, subject_end] += f" where {so_far}"
        elif not stuck:
            after = text.index("where", subject_end) + len("where")
            opening, closing = "()" if is_choice(loop.where) or " or " in text[after:where_end] else ("", "")
            changes[after, after + 1] = f" {so_far} and {opening}{text[after].strip()}"
            changes[where_end, where_end] = closing
        return spliced(loop.written, changes)

    def _at_named_step(self, name: str, stuck: Sequence[core.Node]) -> dict[tuple[int, int], str]:
        """New words for each mention of the history, by where it is written."""
        changes = {}
        for node in (each for part in self._loop.inside for each in self._mentions(part, a_step_away=True)):
            first, last, written = node.written.start, node.written.end, str(node.written)
            if node in stuck:
                changes[first, last] = str((self._alias_of(node) or node).written)
            elif isinstance(node, core.Field | core.Call):
                changes[first, first + len(written.partition("(")[0].strip())] = f"{name}.{node.name}"
            elif written == self._history:
                changes[first, last] = name
            elif written.replace(" ", "") == f"position({self._history})":
                changes[first, last] = f"position({name})"
        return changes


def _ends(text: str, start: int) -> tuple[int, int]:
    """Where the subject of the fold at `start` ends, and where its `where` does."""
    depth, subject_end, end = 0, None, start
    for token in (each for each in tokenize(text) if each.start >= start):
        if depth == 1 and token.kind in (",", ")"):
            break
        if depth == 1 and token.text == "where" and subject_end is None:
            subject_end = end
        depth += (token.kind in ("(", "[")) - (token.kind in (")", "]"))
        end = token.end
    return subject_end or end, end
