"""Times `reconcile` beside a plain run of the same extract: python benchmarks/other_system.py [MEMBERS]"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import polars as pl

import provisions
import synthetic

MEMBERS = 100_000
HERE = Path(__file__).parent


def _swapped(name):
    day = pl.col(name).dt
    return pl.when(day.day() > 12).then(name).otherwise(pl.date(day.year(), day.day().clip(1, 12), day.month()))


# The plan, its calculation, the outputs compared, and slips that the other system makes in reading a member.
WORK = {
    "retirement": (
        "anguilla-pspf+social-security-offset",
        "retirement",
        ("full_pension", "gratuity", "pension_from_65"),
        (
            pl.col("salary", "average_salary") * 12,
            pl.col("commuted_share") * 0 + 0.25,
            _swapped("date_joined"),
            pl.col("salary") + 97,
        ),
    ),
    "quote": (
        "hsc-2015",
        "errbo-quote",
        ("annual_contribution", "contribution_rate"),
        (pl.col("pay") / 12, _swapped("date_of_birth"), pl.col("pay") + 97),
    ),
    "career": (str(HERE / "career-plan"), "statement", None, (pl.col("pay") / 12, pl.col("pay") + 97)),
}


def commands(folder, work, count=MEMBERS):
    """Writes an extract in which a tenth of the members differ, and gives a plain run of it and its reconciliation."""
    name, calculation, outputs, slips = WORK[work]
    plan, records = provisions.load(name), []
    if work == "career":
        members, earnings = synthetic.careers(count, 20)
        earnings.write_csv(folder / "earnings.csv")
        records = ["--records", f"earnings={folder / 'earnings.csv'}"]
        runs = [
            plan.run(calculation, members, records={"earnings": earnings.with_columns(*each)})
            for each in ((), *([slip.round(2)] for slip in slips))
        ]
    else:
        members = (synthetic.retirements if work == "retirement" else synthetic.applications)(count)
        runs = [plan.run(calculation, members.with_columns(*each)) for each in ((), *([slip] for slip in slips))]
    outputs = outputs or list(runs[0].totals)
    right, *wrong = (each.to_polars().select(outputs) for each in runs)
    # Each slip takes its share of those whose figures it changes.
    source, random = np.zeros(count, dtype=int), np.random.default_rng(0)
    for number, each in enumerate(wrong, 1):
        changed = np.flatnonzero((each[outputs[0]] != right[outputs[0]]).fill_null(False).to_numpy() & (source == 0))
        if not len(changed):
            changed = np.flatnonzero(
                (each[outputs[1]] != right[outputs[1]]).fill_null(False).to_numpy() & (source == 0)
            )
        share = (count // 10 - np.count_nonzero(source)) // (len(wrong) + 1 - number)
        source[random.permutation(changed)[:share]] = number
    theirs = pl.concat([right, *wrong])[source * count + np.arange(count)].rename(lambda name: f"their_{name}")
    members.hstack(theirs).write_csv(extract := folder / "members.csv")
    common = [name, calculation, extract, *records, "-o", folder / "out.csv"]
    against = [f"--against={each}=their_{each}" for each in outputs]
    return [
        [sys.executable, "-m", "provisions", *each] for each in (["run", *common], ["reconcile", *common, *against])
    ]


def processor_time(arguments):
    start = os.times()
    finished = subprocess.run(arguments, check=False, capture_output=True, text=True)
    end = os.times()
    if "Wrote" not in finished.stderr:
        raise RuntimeError(finished.stderr)
    # Windows does not count a child's time.
    return sum(end[2:4]) - sum(start[2:4]) or end.elapsed - start.elapsed


def main(count=MEMBERS):
    for work in WORK:
        with tempfile.TemporaryDirectory() as scratch:
            plain, ours = (min(processor_time(each) for _ in range(2)) for each in commands(Path(scratch), work, count))
        print(f"reconcile, {work}: {ours:.2f} s against {plain:.2f} s, {ours / plain:.2f} times (target 10)")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
