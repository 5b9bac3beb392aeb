"""Writes docs/validation.md, which sets the published figures beside ours: python tools/compare_with_publications.py"""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

import provisions
from provisions.actuarial.returns import Lognormal

PAGE = Path(__file__).parent.parent / "docs" / "validation.md"
SCENARIOS = "all"
TRIALS, SAMPLE = 1_000_000, 10_000


@dataclass
class Row:
    """`allowed` is the largest gap that counts as a match, if there is an aim."""

    item: str
    published: float
    ours: float
    pattern: str
    allowed: float | None = None

    @property
    def met(self):
        return self.allowed is None or abs(self.ours - self.published) <= self.allowed

    def cells(self):
        figures = [format(each, self.pattern) for each in (self.published, self.ours)]
        aim = (
            ["", ""] if self.allowed is None else [format(self.allowed, self.pattern), "yes" if self.met else "**no**"]
        )
        return [self.item, *figures, *aim]


# Table 3.1: salaries, total benefits, actives and pensioners.
TABLE_3_1 = {
    2025: (102.7, 10.9, 1370, 258),
    2030: (113.8, 16.8, 1408, 398),
    2035: (127.7, 21.0, 1445, 494),
    2040: (143.2, 27.5, 1484, 590),
    2045: (161.3, 32.0, 1524, 656),
    2050: (181.7, 39.6, 1564, 720),
    2055: (206.7, 49.6, 1604, 791),
}
# Tables 4.1 and 4.2: the pay-as-you-go rates of 2025 to 2029 and 2051 to 2055, and the single rate.
RATES = {
    "best-estimate": (13.4, 24.9, 16.6),
    "more-members": (13.0, 21.6, 15.5),
    "no-more-members": (13.7, 28.7, 17.7),
    "higher-salaries": (12.8, 21.4, 15.5),
    "lower-salaries": (14.0, 29.1, 17.6),
    "higher-increases": (13.8, 27.2, 17.8),
    "no-increases": (13.0, 23.0, 15.5),
    "more-early": (13.7, 25.0, 16.8),
    "none-early": (13.0, 24.8, 16.3),
    "accrual-1-percent": (13.2, 21.5, 15.4),
    "retirement-age-67": (13.4, 23.7, 15.9),
}
# Chapter 4, and Tables 6.2 and 6.3: the year of depletion, and assets over expenditure in 2030.
DEPLETION = {
    "best-estimate": (2028, -1.4),
    "return-3.5": (2028, None),
    "return-4.5": (2029, None),
    "rates-6-4": (2033, 0.9),
    "rates-9-5": (2043, 3.3),
    "rates-two-step": (2040, 2.2),
    "offset": (2029, -0.7),
    "offset-rates-6-4": (2036, 1.9),
    "offset-rates-9-5": (2047, 4.5),
    "offset-rates-two-step": (2044, 3.4),
}


@cache
def projection():
    return provisions.project("anguilla-pspf", scenarios=SCENARIOS).to_dict()


def best_estimate():
    found = projection()["scenarios"]["best-estimate"]
    years = {row["year"]: row for row in projection()["years"] if row["scenario"] == "best-estimate"}
    for year, (salaries, *_) in TABLE_3_1.items():
        yield Row(f"Salaries, {year}", salaries, years[year]["salaries"] / 1e6, ".1f", 0.02 * salaries)
    for year, (_, benefits, *_) in TABLE_3_1.items():
        paid = sum(years[year][name] for name in ("pensions", "gratuities", "other_benefits"))
        yield Row(f"Benefits, {year}", benefits, paid / 1e6, ".1f", 0.1 * benefits)
    yield Row("Year of depletion", 2028, found["depletion_year"], "d", 0)
    yield Row("Net assets, end of 2028", -3.7, years[2028]["net_assets"] / 1e6, ".1f")
    yield Row("Funded ratio", 0.44, found["funded_ratio"], ".1%", 0.03)
    yield Row("Single rate", 0.166, found["single_rate"], ".1%", 0.01)
    for year in (2035, 2055):
        yield Row(f"Actives, {year}", TABLE_3_1[year][2], years[year]["actives"], ",.0f")
        yield Row(f"Pensioners, {year}", TABLE_3_1[year][3], years[year]["pensioners"], ",.0f")
    owed = found["liabilities"] | {"retired": found["liabilities"]["retired"] + found["liabilities"]["survivor"]}
    yield Row("Value of future contributions", 178.3, found["assets"]["future_contributions"] / 1e6, ".1f")
    for name, published in (("active", 353.3), ("new entrants", 32.3), ("retired", 83.1), ("deferred", 23.8)):
        yield Row(f"Value of benefits: {name}", published, owed[name] / 1e6, ".1f")


def sensitivities():
    """For each scenario, each of its three rates: published, ours, and whether they move the same way."""

    def ours(name):
        found = projection()["scenarios"][name]
        return [100 * rate for rate in (*found["pay_as_you_go"].values(), found["single_rate"])]

    for name, published in RATES.items():
        moves = zip(
            np.subtract(published, RATES["best-estimate"]), np.subtract(ours(name), ours("best-estimate")), strict=True
        )
        # A published move of 0.0 is anything under a tenth of a point.
        alike = [abs(mine) < 0.1 if abs(theirs) < 0.05 else theirs * mine > 0 for theirs, mine in moves]
        yield projection()["scenarios"][name]["title"], list(zip(published, ours(name), alike, strict=True))


def funding():
    for name, (year, cover) in DEPLETION.items():
        found = projection()["scenarios"][name]
        ours = f"{found['targets'][1]['asset_expenditure_ratio']:.1f}"
        yield [
            found["title"],
            str(year),
            str(found["depletion_year"] or "after 2055"),
            "" if cover is None else str(cover),
            ours,
        ]


def offset():
    found = projection()["scenarios"]["offset"]
    yield Row("Saving in 2022", 0.91, found["first_saving"]["amount"] / 1e6, ".2f")
    yield Row("Value of all savings", 31.6, found["value_of_saving"] / 1e6, ".1f")
    fixed = projection()["scenarios"]["offset-fixed-ceiling"]
    yield Row("The same, if the wage ceiling stayed fixed", 31.6, fixed["value_of_saving"] / 1e6, ".1f")


DESIGNS = {
    "fixed": {"design": "fixed"},
    "pure": {"design": "pure"},
    "4% to 6%": {"floor": "4%", "cap": "6%"},
    "0% to 10%": {},
    "-5% to 15%": {"floor": "-5%", "cap": "15%"},
}
MAIN = ("fixed", "pure", "0% to 10%", "-5% to 15%")
COLLARS = ("4% to 6%", "0% to 10%", "-5% to 15%", "pure")
CAUTIOUS, LOWER = {"expected_return": "6%", "volatility": "10%"}, {"expected_return": "6.5%"}
BONDS, LONG_BONDS = ({"expected_return": "4%", "volatility": each} for each in ("4%", "8%"))
# The table, its assumptions and years, the designs, and for each measure and statistic the figure for each design.
PAPER = [
    (
        "1a",
        {},
        1,
        COLLARS,
        {
            "participant_credit mean": (0.09, 0.45, 0.87, 2.03),
            "plan_return mean": (6.94, 6.58, 6.16, 5.00),
            "participant_credit sd": (0.97, 4.38, 7.54, 12.02),
            "plan_return sd": (11.26, 8.53, 5.84, 0.00),
        },
    ),
    (
        "1b",
        CAUTIOUS,
        1,
        COLLARS,
        {
            "participant_credit mean": (0.04, 0.22, 0.43, 1.02),
            "plan_return mean": (5.98, 5.81, 5.59, 5.00),
            "participant_credit sd": (0.97, 4.28, 7.11, 10.01),
            "plan_return sd": (9.24, 6.55, 4.03, 0.00),
        },
    ),
    (
        "3",
        {},
        5,
        MAIN,
        {
            "present_value median": (734.47, 783.53, 751.28, 767.35),
            "present_value mean": (758.13, 783.53, 759.11, 762.03),
        },
    ),
    (
        "4",
        {},
        10,
        MAIN,
        {"benefit median": (1000, 1133.27, 1034.27, 1059.19), "benefit mean": (1000, 1206.75, 1043.30, 1087.57)},
    ),
    (
        "5a",
        BONDS,
        10,
        MAIN,
        {
            "present_value median": (680.83, 613.91, 623.28, 613.91),
            "present_value mean": (685.63, 613.91, 626.77, 614.36),
        },
    ),
    (
        "5b",
        LONG_BONDS,
        10,
        MAIN,
        {
            "present_value median": (696.31, 613.91, 650.77, 619.21),
            "present_value mean": (716.49, 613.91, 658.85, 625.93),
        },
    ),
    (
        "7",
        LONG_BONDS | {"bond_duration": 15},
        10,
        MAIN,
        {
            "present_value median": (697.37, 613.91, 653.23, 620.54),
            "present_value mean": (707.23, 613.91, 657.26, 626.29),
        },
    ),
    ("9", {}, 10, ("0% to 10%",), {"present_value median": (562.11,), "present_value mean": (576.66,)}),
    ("11, at 7%", {}, 10, MAIN[:2], {"present_value median": (541.72, 613.91)}),
    ("11, at 6.5%", LOWER, 10, MAIN[:3], {"present_value median": (568.03, 613.91, 579.60)}),
]
STATISTICS = {"mean": np.mean, "median": np.median, "sd": np.std}


def outcome(settings, years=None, trials=TRIALS, scenarios=()):
    study = provisions.simulate("variable-annuity", trials=trials, years=years, settings=settings, scenarios=scenarios)
    return study._costed.report.outcomes[-1]


def simulated(trials=TRIALS):
    """The standard error of a sample of 10,000 is scaled from the spread of samples of 2,500."""
    for table, assumptions, years, designs, figures in PAPER:
        for number, design in enumerate(designs):
            measures = outcome(assumptions | DESIGNS[design], years, trials).measures
            for key, published in figures.items():
                measure, statistic = key.split()
                values = measures[measure] * (1 if measure in ("benefit", "present_value") else 100)
                error = STATISTICS[statistic](values.reshape(-1, SAMPLE // 4), axis=1).std() / 2
                item = f"Table {table}, {design}: {measure.replace('_', ' ')}, {statistic}"
                yield Row(item, published[number], STATISTICS[statistic](values), ",.2f", 3 * error + 0.005)
    chances = outcome({}, 10, trials).chances.values()
    for item, published, ours in zip(
        ("within 0% to 10%", "below -5%", "above 15%"), (1 / 3, 0.16, 0.24), chances, strict=False
    ):
        yield Row(f"Table 12: a return {item}", published, ours, ".1%", 3 * (ours * (1 - ours) / SAMPLE) ** 0.5 + 0.005)


def worked():
    for duration, item, published in ((0, "4.00%", 0.0170), (15, "3.47%", 0.0117)):
        first, second = Lognormal(0.04, 0.08, duration).at_percentiles(np.array([[0.84], [0.40]]))[:, 0]
        yield from [Row("Table 6: year 1", 0.1192, first, ".2%", 0.00005)] * (not duration)
        yield Row(f"Table 6: year 2, at a mean of {item}", published, second, ".2%", 0.00005)
    # Footnote 7: after -7%, the return that restores the fund when the benefit rises by the cap.
    plan = provisions.load("variable-annuity")
    short = provisions.simulate(plan, trials=1, years=1, settings={"expected_return": "-7%", "volatility": 0})
    capped = provisions.simulate(plan, trials=1, years=1, settings={"expected_return": "18.28%", "volatility": 0})
    ratios = [each.to_polars().filter(measure="funded_ratio")["mean"].item() for each in (short, capped)]
    yield Row("Footnote 7: funded ratio after -7% and then 18.28%", 1, ratios[0] * ratios[1], ".2%", 0.00005)
    funded = outcome({"liability_interest": 0}, scenarios=["from-1929"]).paths["funded_ratio"][:, 0]
    yield Row("Footnote 30: lowest funded ratio, with no interest on the liability", 0.43, funded.min(), ".0%", 0.005)
    yield Row("Footnote 30: year of that low", 1932, 1929 + int(funded.argmin()), "d", 0)
    yield Row("Footnote 30: first year fully funded", 1936, 1929 + int((funded >= 1).argmax()), "d", 0)
    yield Row("Footnote 30: last year not fully funded", 1942, 1929 + int(np.flatnonzero(funded < 1)[-1]), "d", 0)
    funded = outcome({}, scenarios=["from-1929"]).paths["funded_ratio"]
    yield Row("Footnote 30: the low, on the basis of footnote 7", 0.43, funded.min(), ".0%")


def blended():
    values = outcome(LONG_BONDS | {"bond_duration": 15, "percentile_blend": "20%"}).measures["present_value"]
    yield Row("Blended percentiles: median present value", 652.00, np.median(values), ".2f")
    yield Row("Blended percentiles: mean present value", 655.92, values.mean(), ".2f")


def table(headings, rows):
    lines = [
        headings,
        ["---", *["---:"] * (len(headings) - 1)],
        *(row.cells() if isinstance(row, Row) else row for row in rows),
    ]
    return "\n".join(f"| {' | '.join(cells)} |" for cells in lines)


def page():
    headings = ["Figure", "Published", "Ours", "Aim: within", "Met"]
    moves = [
        [title, *(f"{theirs:.1f} / {mine:.1f}" + ("" if alike else " **(no)**") for theirs, mine, alike in rates)]
        for title, rates in sensitivities()
    ]
    return f"""# Published figures beside ours

`python tools/compare_with_publications.py` writes this page. No assumption was fitted to a result. Each plan's page
lists the assumptions that its publication does not give.

## Anguilla: the 2020 actuarial review

Money is in millions of XCD. The review's member data are not public, so the members are model points derived from its
tables.

{table(headings, best_estimate())}

The review does not say whom it counts as pensioners. Ours include survivors, and deferred pensions once paid.

### Tables 4.1 and 4.2

Each cell is published / ours, in percent of salaries. The aim is that each moves the same way from the best estimate.

{table(["Scenario", "Pay-as-you-go, 2025 to 2029", "2051 to 2055", "Single rate"], moves)}

The review finds that retirement at 67 changes nothing for fifteen years. In the plan as encoded it also puts off early
retirement, from 2027, and discounts leavers' gratuities for longer, so ours saves sooner and more.

### Depletion: chapter 4, and Tables 6.2 and 6.3

{table(["Scenario", "Year, published", "Ours", "Assets over expenditure in 2030, published", "Ours"], funding())}

Table 6.2 ticks the 2035 target for 6% and 4%, though depletion in 2033 fails it.

### The offset: section 5.1

{table(headings, offset())}

The first year's saving is close, but **the value of all savings is a miss**, and so are the later years of Table 6.3.
The review's saving shrinks over time. Ours grows, because the rules of section 5.2 also offset those who retire later
with long service. The review gives too little of its method to show where the two part.

## Variable annuity: the paper

Ours are from {TRIALS:,} trials. The paper's are from {SAMPLE:,}, so the aim is three standard errors of a sample of
that size, plus the printed rounding. Returns are in percent.

{table(headings, [*simulated(), *worked(), *blended()])}

Percentiles are blended in every year, as the paper describes. Its figures are nearer to blending year 2 alone.
"""


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
