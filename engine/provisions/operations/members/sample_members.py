"""Members to try a form with: from the plan's synthetic extracts, or else from its examples."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass

import polars as pl

from provisions.diagnostics import ProvisionsError
from provisions.evaluation.batch.outcomes import evaluate
from provisions.evaluation.results import Results, results_of
from provisions.extracts.columns import MEMBER_ID, Column
from provisions.extracts.members import Members, Record, asked_for
from provisions.extracts.sources import Loaded
from provisions.operations.plans.checking import examples_for
from provisions.operations.plans.loaded_plan import LoadedPlan
from provisions.proving.ranges import as_cell
from provisions.reports.result_files import frame_files
from provisions.values.types import Kind

# Any other file in a plan's extracts folder may hold real members.
_SYNTHETIC = "extracts/synthetic-*.csv"
_LARGEST, _MOST_EXAMPLES, _THEIR_FIGURES = 100_000, 12, 2


@dataclass(frozen=True)
class Sample:
    members: Loaded
    records: Mapping[str, Loaded]
    read: Members
    results: Results


def sample_for(loaded: LoadedPlan, calculation: str, reader: LoadedPlan | None = None) -> Sample:
    """Of those in which someone has a result, the one that gives most of the inputs. `reader` is a letter's."""

    def sound(offered: Iterable[tuple[Loaded, Mapping[str, Loaded]]]) -> list[Sample]:
        samples = []
        for members, records in offered:
            with suppress(ProvisionsError):
                samples.append(_tried(loaded, calculation, members, records, reader))
        return [each for each in samples if each.results.tally.counts["ok"] and not each.read.strays]

    loaded.refuse_doubts(calculation)
    if not (found := sound(_synthetic(loaded, calculation)) or sound([_from_examples(loaded, calculation)])):
        raise ProvisionsError.of("no-sample", "The plan has no synthetic extract or example for this calculation.")

    def merit(sample: Sample) -> tuple[int, ...]:
        counts, sheet = sample.results.tally.counts, sample.read.rows.sheet
        given = sum(bool(each.given.any()) for each in sample.read.rows.values.values())
        return -counts["error"], given, given - sheet.width, counts["ok"]

    return max(found, key=merit)


def _tried(
    loaded: LoadedPlan,
    calculation: str,
    members: Loaded,
    records: Mapping[str, Loaded],
    reader: LoadedPlan | None = None,
) -> Sample:
    chosen, read = loaded.plan.calculation(calculation), (reader or loaded).read(calculation, members, records, {})
    results = results_of(loaded.plan, chosen, read, evaluate(loaded.dependencies, chosen, read))
    return Sample(members, records, read, results)


def _synthetic(loaded: LoadedPlan, calculation: str) -> Iterator[tuple[Loaded, Mapping[str, Loaded]]]:
    paths = sorted(each for each in loaded.selection.folder.path.glob(_SYNTHETIC) if each.stat().st_size <= _LARGEST)
    files = {each.stem.removeprefix("synthetic-"): Loaded(each.name, each.read_bytes()) for each in paths}
    records = {name: files[name] for name in loaded.needs(calculation).records if name in files}
    for name, file in files.items():
        if name not in loaded.plan.records:
            if records:
                yield file, records
            yield file, {}


def cells_of(record: Record, columns: Iterable[Column]) -> dict[str, str | None]:
    """As they would be typed. What was left to its default stays blank."""
    return {
        each.name: as_cell(record.values[each.name], each.type) if each.name in record.given else None
        for each in columns
    }


def _from_examples(loaded: LoadedPlan, calculation: str) -> tuple[Loaded, Mapping[str, Loaded]]:
    needs = loaded.needs(calculation)
    examples = (each for each in examples_for(loaded, calculation) if each.calculation.name == calculation)
    members = {f"EXAMPLE-{k}": each.member for k, each in zip(range(1, _MOST_EXAMPLES + 1), examples, strict=False)}

    def file(name: str, columns: Sequence[Column], rows: Iterable[tuple[str, Record]]) -> Loaded:
        cells = [{MEMBER_ID.name: identifier} | cells_of(row, columns) for identifier, row in rows]
        schema = dict.fromkeys((MEMBER_ID.name, *(each.name for each in columns)), pl.String)
        return Loaded(f"example-{name}.csv", pl.DataFrame(cells, schema).write_csv().encode())

    records = {
        name: file(name, list(layout.fields.values()), rows)
        for name, layout in needs.records.items()
        if (rows := [(key, row) for key, each in members.items() for row in each.records.get(name, ())])
        or not layout.optional
    }
    return file("members", asked_for(needs.inputs), ((key, each.inputs) for key, each in members.items())), records


def their_sample(loaded: LoadedPlan, calculation: str, sample: Sample) -> Loaded:
    """Figures from a made-up system, which has applied a proposed amendment too soon if one makes a difference."""
    outputs = sample.results.calculation.outputs
    amounts = [each for each in outputs if each.node.type.kind is Kind.MONEY]
    types = {each.name: each.node.type for each in (amounts or outputs)[:_THEIR_FIGURES]}
    ours = theirs = sample.results.by_member.select(MEMBER_ID.name, *types)
    for name in (each for each in loaded.amendments if each not in loaded.applied):
        with suppress(ProvisionsError, pl.exceptions.ColumnNotFoundError):
            results = _tried(loaded.overlaid([name]), calculation, sample.members, sample.records).results
            other = results.by_member.select(ours.columns)
            if results.tally.counts == sample.results.tally.counts and not other.equals(ours):
                theirs = other
                break
    return Loaded("synthetic-their-figures.csv", b"".join(frame_files.in_slices(theirs, types, "csv")))
