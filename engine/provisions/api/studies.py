"""Projecting a fund, and simulating a design."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

import polars as pl

from provisions.api.arguments import PathLike, ReadOptions, reading_for, settings_from
from provisions.api.cluster import mapper
from provisions.api.plans import Plan, load
from provisions.api.portable import Portable
from provisions.api.reports import Format, Report, format_named_by
from provisions.diagnostics import ProvisionsError
from provisions.documents.assumptions import Assumptions, Basis, choose
from provisions.extracts.saving import check_target, replacing
from provisions.extracts.sources import Loaded
from provisions.reports import files
from provisions.values.currencies import Currency

if TYPE_CHECKING:
    from provisions.actuarial.simulation import Part
    from provisions.actuarial.trials import Trials
    from provisions.reports.projection import ProjectionReport
    from provisions.reports.simulation import SimulationReport

Scenarios = Sequence[str] | str
Progress = Callable[[int, int], None] | None
_TABLES = (".csv", ".tsv", ".parquet", ".jsonl", ".xlsx")


def check_study_file(path: Path) -> None:
    if path.suffix.lower() not in _TABLES:
        format_named_by(path, _TABLES)
    check_target(path)


class Study(Report):
    """The results of `project` or `simulate`."""

    def __init__(
        self,
        _report: ProjectionReport | SimulationReport,
        _currency: Currency,
        _files_read: Sequence[Path],
        _by_member: pl.DataFrame | None = None,
    ) -> None:
        super().__init__(_report.page, _report.data, _files_read)
        self._report, self._currency, self._by_member = _report, _currency, _by_member

    def to_polars(self) -> pl.DataFrame:
        """A row for each year, or for each measure. With scenarios, the first column names them."""
        return self._report.frame()

    def by_member(self) -> pl.DataFrame:
        """For a simulation of members, the mean value of each one's payments for life."""
        if self._by_member is None:
            raise ProvisionsError("Values by member come from a simulation with --members.")
        return self._by_member

    def write(self, path: PathLike, format: Format | None = None) -> None:
        """As a report; or as the frame, in CSV, TSV, Parquet or JSON Lines; or as both, in a workbook."""
        target = Path(path)
        if format is None:
            check_study_file(target)
        if format or target.suffix.lower() not in _TABLES:
            return super().write(target, format)
        check_target(target, self._files_read)
        with replacing(target) as stream:
            if target.suffix.lower() == ".xlsx":
                from provisions.reports import as_workbook

                frames = {"Figures": self.to_polars()} | (
                    {} if self._by_member is None else {"Members": self._by_member}
                )
                as_workbook.write(self._page(), frames, self._currency, stream)
            else:
                files.write_floats(self.to_polars(), stream, files.format_of(target))


def _bases(
    plan: Plan, assumptions: Assumptions, scenarios: Scenarios, settings: Mapping[str, Any] | None
) -> list[Basis]:
    asked, selection = [scenarios] if isinstance(scenarios, str) else scenarios, plan._selection
    names: Iterable[str] = assumptions.document.scenarios if "all" in asked else asked
    what_ifs = {**selection.settings, **settings_from(settings)}
    return [
        assumptions.basis(selection.amendments, selection.known_at, what_ifs, name)
        for name in (None, *dict.fromkeys(names))
    ]


def project(
    plan: Plan | PathLike,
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
) -> Study:
    """Project the fund, and each of `scenarios` beside it. `solve` also finds the lowest rates that meet its targets.

    `settings` are what-ifs, which may name assumptions. `trials` and `seed` are for the chance of depletion.
    """
    from provisions.actuarial.fund import Fund
    from provisions.actuarial.points import read_points
    from provisions.actuarial.population import Population
    from provisions.actuarial.returns import check_draws
    from provisions.actuarial.solvers import lowest_rates
    from provisions.reports.projection import ProjectionReport

    check_draws(trials, seed)
    plan = plan if isinstance(plan, Plan) else load(plan)
    bases = _bases(plan, choose(plan._folder, "projection", assumptions), scenarios, settings)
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
            [f"The members are the plan's own model points, from {model.members}."],
        )
    else:
        raise ProvisionsError("The assumptions name no members, so give an extract with --members.")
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
    report = ProjectionReport(
        funds, funds[0].depletion_chances(trials, seed), solved, [*base.resolved.notices, *notices]
    )
    return Study(report, base.resolved.plan.currency, plan._files_read(members))


def _trials_of(plan: Plan, assumptions: str | None, scenario: str | None, settings: Any, *draws: Any) -> Trials:
    from provisions.actuarial.trials import Trials

    return Trials(_bases(plan, choose(plan._folder, "simulation", assumptions), scenario or (), settings)[-1], *draws)


def _run_block(trials: Portable[Trials], block: range) -> Part:
    from provisions.actuarial.simulation import run_block

    return run_block(trials.value, block)


def simulate(
    plan: Plan | PathLike,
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
) -> Study:
    """Simulate the design, and each of `scenarios` on the same draws. With `members`, value their lifetime payments.

    `solve` finds the value of the assumptions' chosen provision that gives the same cost as their chosen scenario.
    """
    from provisions.actuarial import simulation
    from provisions.actuarial.lifetime import Lifetime, value_members
    from provisions.actuarial.points import read_points
    from provisions.actuarial.solvers import matching_value
    from provisions.actuarial.trials import Trials
    from provisions.reports.simulation import SimulationReport

    plan = plan if isinstance(plan, Plan) else load(plan)
    chosen = choose(plan._folder, "simulation", assumptions)
    every = [Trials(basis, trials, years, seed) for basis in _bases(plan, chosen, scenarios, settings)]
    base, solver, solved = every[0].basis, every[0].model.solver, None
    if solve and not solver:
        raise ProvisionsError("To solve for a design, the simulation's assumptions need a 'solver'.")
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
    report = SimulationReport(outcomes, solved, [*base.resolved.notices, *notices])
    return Study(
        report, base.resolved.plan.currency, plan._files_read(members), lifetimes[0].by_member if lifetimes else None
    )
