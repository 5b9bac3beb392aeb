"""A fund's projection in each scenario, as a frame, a page and data."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl

from provisions.actuarial.fund import Fund
from provisions.actuarial.solvers import SolvedRates
from provisions.diagnostics import titled
from provisions.reports.pages.study_parts import add_assumptions, changes_in, percent, provenance, scenario_key
from provisions.reports.setting.page import Chart, Charts, Facts, Figures, Heading, Inline, Page, Paragraph, Table
from provisions.values.faults import Array

_MOST_LINES = 8


@dataclass(frozen=True)
class ProjectionReport:
    """The first fund is the one that the others are set against."""

    funds: Sequence[Fund]
    chances: Array | None
    solved: SolvedRates | None
    notices: Sequence[str]
    fingerprint: str = ""

    def _roles(self, *wanted: str) -> list[str]:
        model = self.funds[0].basis.document.projection
        return [str(name) for name, role in model.columns.items() if role in wanted] if model else []

    def frame(self) -> pl.DataFrame:
        frames = [
            pl.DataFrame({"year": fund.years} | {k: v.round(2) + 0.0 for k, v in fund.columns.items()})
            for fund in self.funds
        ]
        if len(frames) == 1:
            return frames[0]
        return pl.concat(
            each.select(pl.lit(fund.basis.name).alias("scenario"), pl.all())
            for each, fund in zip(frames, self.funds, strict=True)
        )

    def summary(self, fund: Fund) -> dict[str, Any]:
        base = self.funds[0]
        saved = base.benefits - fund.benefits if np.array_equal(base.years, fund.years) else np.zeros(len(fund.years))
        first = next(iter(np.flatnonzero(abs(saved) >= 0.005)), None)
        return {
            "title": fund.basis.title,
            "changes": changes_in(fund.basis),
            "depletion_year": fund.depletion_year,
            "funded_ratio": fund.funded_ratio,
            "single_rate": fund.single_rate,
            "pay_as_you_go": fund.averages,
            "assets": {"net_assets": fund.opening, "future_contributions": fund.value(fund.income)},
            "liabilities": {name: value for name, paid in fund.flows.by_origin.items() if (value := fund.value(paid))},
            "targets": [
                {"title": t.title, "year": t.year, "asset_expenditure_ratio": t.ratio, "met": t.met}
                for t in fund.targets
            ],
            "first_saving": None if first is None else {"year": int(fund.years[first]), "amount": float(saved[first])},
            "value_of_saving": fund.value(saved),
        }

    def data(self) -> dict[str, Any]:
        years = self.funds[0].years.tolist()
        return {
            "fingerprint": self.fingerprint,
            "scenarios": {fund.basis.name: self.summary(fund) for fund in self.funds},
            "chance_of_depletion": None
            if self.chances is None
            else dict(zip(years, self.chances.tolist(), strict=True)),
            "solved": self.solved and {"from": self.solved.start, "rates": self.solved.rates},
            "notices": self.notices,
            "years": self.frame().to_dicts(),
        }

    def page(self, brief: bool = False) -> Page:
        fund = self.funds[0]
        plan, summary = fund.basis.resolved.plan, self.summary(fund)
        page = Page(f"Projection, {fund.years[0]} to {fund.years[-1]}", f"{plan.title}: {fund.basis.title}")
        page.add(Facts(provenance(fund.basis, self.fingerprint)))
        page.add(*(Paragraph(notice, "aside") for notice in self.notices))
        figures = [
            ("Assets run out", str(fund.depletion_year or "Not in this time")),
            ("Funded ratio", percent(fund.funded_ratio, 0)),
        ]
        figures += [("Single rate", percent(fund.single_rate, 1))]
        page.add(
            Figures(
                figures + [(f"Pay-as-you-go, {period}", percent(rate, 1)) for period, rate in fund.averages.items()]
            )
        )
        page.add(Charts(self._charts(fund)))
        if self.solved:
            rates = ", ".join(f"{name} {percent(rate)}" for name, rate in self.solved.rates.items())
            total = percent(sum(self.solved.rates.values()))
            page.add(
                Heading("Lowest rates that meet the targets"),
                Paragraph(f"From {self.solved.start}: {rates}; {total} in all."),
            )
        if len(self.funds) > 1:
            self._add_scenarios(page)
        rows: list[list[Inline]] = [
            [t.title, f"{t.ratio:.1f} in {t.year}", "yes" if t.met else "no"] for t in fund.targets
        ]
        page.add_if(rows, Heading("Funding targets"), Table(["Target", "Assets over expenditure", "Met"], rows, 1))
        assets, owed = summary["assets"], summary["liabilities"]
        lines = {titled(name): value for name, value in assets.items()} | {"Total assets": sum(assets.values())}
        lines |= {f"Benefits: {name.replace('_', ' ')}": value for name, value in owed.items()} | {
            "Total liabilities": sum(owed.values())
        }
        lines["Surplus"] = sum(assets.values()) - sum(owed.values())
        page.add(
            Heading("Open-group balance sheet", note="over the years projected, without expenses"),
            Table(["Present value", plan.currency.code], [[name, f"{value:,.0f}"] for name, value in lines.items()], 1),
        )
        if self.chances is not None and (shown := (self.chances > 0) & (np.diff(self.chances, prepend=0) > 0)).any():
            rows = [
                [str(year), percent(chance, 1)]
                for year, chance in zip(fund.years[shown], self.chances[shown], strict=True)
            ]
            page.add(
                Heading("Chance of depletion", note="with random returns"), Table(["By the end of", "Chance"], rows, 1)
            )
        if not brief:
            self._add_years(page, fund)
            add_assumptions(page, fund.basis)
        return page

    def _add_years(self, page: Page, fund: Fund) -> None:
        counts = self._roles("opening_count", "closing_count")
        unit, name = (1e6, "millions") if fund.outgo.max() >= 1e7 else (1e3, "thousands")
        rows = [
            [
                str(year),
                *(f"{v[k]:,.0f}" if key in counts else f"{v[k] / unit:,.1f}" for key, v in fund.columns.items()),
                percent(fund.pay_as_you_go[k], 1),
            ]
            for k, year in enumerate(fund.years)
        ]
        heading = Heading("Year by year", note=f"money in {name} of {fund.basis.resolved.plan.currency.code}")
        page.add(heading, Table(["Year", *map(titled, fund.columns), "Pay as you go"], rows, 1))

    def _add_scenarios(self, page: Page) -> None:
        base, rows = self.funds[0], []
        for fund in self.funds:
            summary = self.summary(fund)
            first = summary["first_saving"]
            row = [fund.basis.title, *(percent(rate, 1) for rate in (*fund.averages.values(), fund.single_rate))]
            row += [
                str(fund.depletion_year or "-"),
                *(f"{each.ratio:.1f}, {'met' if each.met else 'missed'}" for each in fund.targets),
            ]
            rows.append(
                [
                    *row,
                    *(
                        [f"{first['amount']:,.0f} ({first['year']})", f"{summary['value_of_saving']:,.0f}"]
                        if first
                        else ["", ""]
                    ),
                ]
            )
        headings = [
            "Scenario",
            *(f"Pay as you go {period}" for period in base.averages),
            "Single rate",
            "Assets run out",
        ]
        headings += [
            *(f"Cover in {each.year}" for each in base.targets),
            "First saving in benefits",
            "Value of all savings",
        ]
        alike = [fund for fund in self.funds[:_MOST_LINES] if np.array_equal(fund.years, base.years)]
        charts = [
            Chart(
                "lines", "Net assets", base.years.tolist(), {each.basis.title: each.assets.tolist() for each in alike}
            ),
            Chart(
                "lines",
                "Pay-as-you-go rate",
                base.years.tolist(),
                {each.basis.title: each.pay_as_you_go.tolist() for each in alike},
                percent=True,
            ),
        ]
        if len(self.funds) > _MOST_LINES:
            rates = {"rate": [fund.single_rate for fund in self.funds]}
            charts = [Chart("bars", "Single rate", [fund.basis.title for fund in self.funds], rates, percent=True)]
        page.add(
            Heading("Scenarios"),
            scenario_key([each.basis for each in self.funds]),
            Table(headings, rows, 1),
            Paragraph("Cover is assets over a year's expenditure.", "aside"),
            Charts(charts),
        )

    def _charts(self, fund: Fund) -> list[Chart]:
        years, code = fund.years.tolist(), fund.basis.resolved.plan.currency.code
        counts = {titled(name): fund.columns[name].tolist() for name in self._roles("opening_count", "closing_count")}
        charts = [
            Chart("lines", "Members", years, counts),
            Chart(
                "lines",
                "Income and outgo",
                years,
                {"Contributions": fund.income.tolist(), "Benefits and expenses": fund.outgo.tolist()},
                y_label=code,
            ),
            Chart(
                "lines",
                "Pay-as-you-go rate",
                years,
                {"rate": fund.pay_as_you_go.tolist()},
                y_label="Share of pay",
                percent=True,
            ),
            Chart("lines", "Net assets", years, {"assets": fund.assets.tolist()}, y_label=code),
        ]
        return [chart for chart in charts if chart.series]
