"""Projecting a fund, and simulating a design."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, Unpack

import polars as pl

from provisions.actuarial import simulation
from provisions.actuarial.fund import Fund
from provisions.actuarial.lifetime import Lifetime, value_members
from provisions.actuarial.model_points import read_points
from provisions.actuarial.population import Population
from provisions.actuarial.returns import check_draws
from provisions.actuarial.simulation import Part, run_block
from provisions.actuarial.solvers import lowest_rates, matching_value
from provisions.actuarial.trials import Trials
from provisions.diagnostics import ProvisionsError, listed
from provisions.documents.resolving.assumptions import Assumptions, Basis, choose
from provisions.extracts.sources import Loaded
from provisions.files.saving import replacing
from provisions.messages import Message, Setting, Wording, worded
from provisions.operations.cluster import mapper
from provisions.operations.destinations import Destination
from provisions.operations.plans.loaded_plan import LoadedPlan, Portable
from provisions.operations.plans.selection import settings_from
from provisions.operations.reading.reading_options import ReadOptions, reading_for
from provisions.operations.rendering import Format, Rendition
from provisions.reports.pages.projection import ProjectionReport
from provisions.reports.pages.simulation import SimulationReport
from provisions.reports.result_files import frame_files, study_workbook
from provisions.values.currencies import Currency

Scenarios = Sequence[str] | str
Progress = Callable[[int, int], None] | None
ROW_FILES = (".csv", ".tsv", ".parquet", ".jsonl", ".xlsx")


@dataclass(frozen=True)
class Costed:
    report: ProjectionReport | SimulationReport
    currency: Currency
    files_read: Sequence[Path]
    by_member: pl.DataFrame | None = None

    @property
    def rendition(self) -> Rendition:
        return Rendition(self.report.page, self.report.data, self.files_read)

    def write(self, target: Path, file_format: Format | None, wording: Wording, bom: bool = False) -> None:
        if page_format := Destination(target, file_format, bom).checked(self.files_read, ROW_FILES).page_format:
            return self.rendition.write(target, page_format, wording)
        with replacing(target) as stream:
            if target.suffix.lower() == ".xlsx":
                frames = {"Figures": self.report.frame()}
                if self.by_member is not None:
                    frames["Members"] = self.by_member
                study_workbook.write(worded(self.report.page(), wording), frames, self.currency, stream)
            else:
                frame_files.write_floats(self.report.frame(), stream, frame_files.format_of(target), bom)


def _bases(
    plan: LoadedPlan, assumptions: Assumptions, scenarios: Scenarios, settings: Mapping[str, Any] | None
) -> list[Basis]:
    asked, selection = [scenarios] if isinstance(scenarios, str) else scenarios, plan.selection
    names: Iterable[str] = assumptions.document.scenarios if "all" in asked else asked
    what_ifs = {**selection.settings, **settings_from(settings)}
    bases = [
        assumptions.basis(selection.amendments, selection.known_at, what_ifs, name)
        for name in (None, *dict.fromkeys(names))
    ]
    for basis in bases:
        basis.refuse_doubts()
        if needed := [each.name for each in basis.records_read if not each.optional]:
            raise ProvisionsError.of(
                "records-needed",
                f"The assumptions use rules that need the records {listed(needed)}, and a study cannot read records. "
                "Give what is worked out from them, such as the pension, as an input and a column of the members.",
            )
    return bases


def _without_records(basis: Basis) -> list[Message]:
    """The plan says that these may be left out."""
    words = "A study cannot read records, so every member was taken to have no {}."
    return [Message("records-absent", words.format(each.name)) for each in basis.records_read]


def project(
    plan: LoadedPlan,
    members: Any = None,
    *,
    scenarios: Scenarios = (),
    solve: bool = False,
    trials: int = 10_000,
    seed: int = 1,
    assumptions: str | None = None,
    settings: Mapping[str, Any] | None = None,
    progress: Progress = None,
    **options: Unpack[ReadOptions],
) -> Costed:
    check_draws(trials, seed)
    members = plan.located(members)
    bases = _bases(plan, choose(plan.folder, "projection", assumptions), scenarios, settings)
    base, model, done = bases[0], bases[0].document.projection, 0
    assert model

    def own_file(name: str) -> pl.DataFrame:
        content, shown = base.files[name]
        return read_points(base, Loaded(Path(shown).name, content), reading_for(base.resolved.plan, {}))[0]

    if members is not None:
        frame, notices = read_points(base, members, reading_for(base.resolved.plan, options))
    elif model.members:
        frame, notices = (
            own_file(model.members),
            [Message("own-members", f"The members are the plan's own model points, from {model.members}.")],
        )
    else:
        raise ProvisionsError.of(
            "settings-needed", "The assumptions name no members, so give an extract with ", Setting("members"), "."
        )
    entrants = own_file(model.entrants.file) if model.entrants else None

    def run(basis: Basis) -> Fund:
        def advance(years: int) -> None:
            nonlocal done
            done += 1
            if progress:
                progress(min(done, years * len(bases)), years * len(bases))

        return Fund(basis, Population(basis, frame, entrants).project(advance))

    funds = [run(basis) for basis in bases]
    solved = lowest_rates(base, run) if solve else None
    notices += _without_records(base)
    report = ProjectionReport(
        funds, funds[0].depletion_chances(trials, seed), solved, [*base.resolved.notices, *notices], plan.fingerprint
    )
    return Costed(report, base.resolved.plan.currency, plan.files_read(members, options.get("layout")))


def _trials_of(plan: LoadedPlan, assumptions: str | None, scenario: str | None, settings: Any, *draws: Any) -> Trials:
    return Trials(_bases(plan, choose(plan.folder, "simulation", assumptions), scenario or (), settings)[-1], *draws)


def _run_block(trials: Portable[Trials], block: range) -> Part:
    return run_block(trials.value, block)


def simulate(
    plan: LoadedPlan,
    members: Any = None,
    *,
    trials: int | None = None,
    years: int | None = None,
    scheduler: Any = None,
    seed: int = 1,
    scenarios: Scenarios = (),
    solve: bool = False,
    assumptions: str | None = None,
    settings: Mapping[str, Any] | None = None,
    progress: Progress = None,
    **options: Unpack[ReadOptions],
) -> Costed:
    members, chosen = plan.located(members), choose(plan.folder, "simulation", assumptions)
    every = [Trials(basis, trials, years, seed) for basis in _bases(plan, chosen, scenarios, settings)]
    base, solver, solved = every[0].basis, every[0].model.solver, None
    if solve and not solver:
        raise ProvisionsError.of(
            "assumptions-incomplete", "To solve for a design, the simulation's assumptions need a 'solver'."
        )
    frame, notices = (
        (None, []) if members is None else read_points(base, members, reading_for(base.resolved.plan, options))
    )
    outcomes = []
    with mapper(scheduler) as share_out:
        for each in every:
            scenario = None if each is every[0] else each.basis.name
            portable = Portable(each, _trials_of, [plan], assumptions, scenario, settings, trials, years, seed)
            outcomes.append(simulation.gather(each, share_out(partial(_run_block, portable), each.blocks()), progress))
    lifetimes: list[Lifetime] = []
    for outcome in outcomes:
        # A historical series seldom lasts a lifetime, so as a side scenario it is passed over.
        if frame is not None and not (lifetimes and outcome.trials.historical):
            lifetimes.append(value_members(outcome.trials, frame))
            outcome.measures["lifetime_value"] = lifetimes[-1].by_trial
    if solve and solver:

        def cost(basis: Basis) -> float:
            return simulation.mean_cost(Trials(basis, trials, years, seed))

        solved = str(solver.vary), matching_value(base, cost, cost(_bases(plan, chosen, [solver.match], settings)[1]))
    notices += _without_records(base)
    report = SimulationReport(outcomes, solved, [*base.resolved.notices, *notices], plan.fingerprint)
    return Costed(
        report,
        base.resolved.plan.currency,
        plan.files_read(members, options.get("layout")),
        lifetimes[0].by_member if lifetimes else None,
    )
