"""Risk Transfer and Liability Measurement for Variable Annuity Plans with Caps and Floors."""

from functools import cache

import numpy as np

import provisions
from provisions.actuarial.returns import Lognormal
from publications.rows import Row

TRIALS, SAMPLE = 200_000, 10_000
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


def outcome(settings, years=None, scenarios=()):
    study = provisions.simulate("variable-annuity", trials=TRIALS, years=years, settings=settings, scenarios=scenarios)
    return study._costed.report.outcomes[-1]


def sampled(item, published, values, statistic):
    """The standard error of a sample of 10,000 is scaled from the spread of samples of 2,500."""
    error = STATISTICS[statistic](values.reshape(-1, SAMPLE // 4), axis=1).std() / 2
    return Row(item, published, STATISTICS[statistic](values), ",.2f", 3 * error + 0.005)


def simulated():
    for table, assumptions, years, designs, figures in PAPER:
        for number, design in enumerate(designs):
            measures = outcome(assumptions | DESIGNS[design], years).measures
            for key, published in figures.items():
                measure, statistic = key.split()
                values = measures[measure] * (1 if measure in ("benefit", "present_value") else 100)
                item = f"Table {table}, {design}: {measure.replace('_', ' ')}, {statistic}"
                yield sampled(item, published[number], values, statistic)
    chances = outcome({}, 10).chances.values()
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
    yield Row("Footnote 30: the low, on the basis of footnote 7", 0.43, funded.min(), ".0%", 0.005)


def blended():
    values = outcome(LONG_BONDS | {"bond_duration": 15, "percentile_blend": "20%"}).measures["present_value"]
    for statistic, published in (("median", 652.00), ("mean", 655.92)):
        yield sampled(f"Blended percentiles: {statistic} present value", published, values, statistic)


@cache
def rows():
    return [*simulated(), *worked(), *blended()]
