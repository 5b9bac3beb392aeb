"""Finding the mistakes in a plan, and running its examples."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any

from provisions.api.arguments import PathLike, Selection, select
from provisions.diagnostics import Diagnostic, Diagnostics, PlanError
from provisions.documents.assumptions import assumptions_of
from provisions.documents.examples import ExampleReader
from provisions.documents.resolver import PlanFolder, Resolved
from provisions.evaluation.examples import try_example, unreached


@dataclass(frozen=True)
class ExampleResult:
    """It passed if there are no `failures`."""

    name: str
    failures: tuple[Diagnostic, ...]


@dataclass(frozen=True)
class ExamplesReport:
    """`unreached` lists the provisions, versions, branches and requirements that no example reaches."""

    results: tuple[ExampleResult, ...]
    unreached: tuple[Diagnostic, ...]

    @property
    def passed(self) -> bool:
        return not any(result.failures for result in self.results)


def check(
    plan: PathLike, *, known_at: date | str | None = None, settings: Mapping[str, Any] | None = None
) -> list[Diagnostic]:
    """Every error and warning in a plan, in each of its amendments, and in its assumptions and examples."""
    selection, diagnostics = select(plan, known_at, settings), Diagnostics()
    folder = PlanFolder(selection.folder)
    for resolved in _variants(folder, selection, diagnostics):
        diagnostics.add(*resolved.warnings)
    for assumptions in assumptions_of(folder, diagnostics):
        assumptions.check(selection.known_at, diagnostics)
    reader = _reader(folder, selection, diagnostics)
    # Examples can be checked against the plan only once the plan is sound.
    for _ in reader.documents() if diagnostics.failed else reader.examples():
        pass
    return list(diagnostics.in_order())


def run_examples(
    plan: PathLike, *, known_at: date | str | None = None, settings: Mapping[str, Any] | None = None
) -> ExamplesReport:
    """Run the examples in a plan's folder. Raises `PlanError` if the plan or an example has a mistake."""
    return examples_of(select(plan, known_at, settings))


def examples_of(selection: Selection) -> ExamplesReport:
    folder, diagnostics = PlanFolder(selection.folder), Diagnostics()
    folder.resolve(selection.amendments, selection.known_at, selection.settings)
    examples = list(_reader(folder, selection, diagnostics).examples())
    diagnostics.raise_if_failed()
    tried = [try_example(example) for example in examples]
    plans = [resolved.plan for resolved in _variants(folder, selection, Diagnostics())]
    gaps = unreached(plans, {place for each in tried for place in each.reached})
    return ExamplesReport(tuple(ExampleResult(each.example.name, each.failures) for each in tried), tuple(gaps))


def _reader(folder: PlanFolder, selection: Selection, diagnostics: Diagnostics) -> ExampleReader:
    return ExampleReader(folder, selection.amendments, selection.known_at, selection.settings, diagnostics)


def _variants(folder: PlanFolder, selection: Selection, diagnostics: Diagnostics) -> Iterator[Resolved]:
    """The plan as asked for, and then with each of its proposed amendments alone."""
    proposed = [name for name, filed in folder.register.filed.items() if not filed.may_be_adopted]
    for amendments in dict.fromkeys((selection.amendments, *((name,) for name in proposed))):
        try:
            yield folder.resolve(
                amendments, selection.known_at, selection.settings if amendments == selection.amendments else {}
            )
        except PlanError as error:
            diagnostics.add(*error.diagnostics)
