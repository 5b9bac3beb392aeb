"""The runs that offices really do: with records, with missing factors, and with many errors."""

import shutil
from pathlib import Path

import polars as pl

import by_numpy
import provisions
import synthetic
from measuring import best_times, evaluation, process, show, wrong_pennies

HERE = Path(__file__).parent
LACKING, COMPLETE = "hsc-2015", "hsc-2015+illustrative-factors"


def careers_in(folder, count):
    (folder := folder / str(count)).mkdir()
    members, records = synthetic.hsc_careers(count)
    for name, frame in {"members": members, **records}.items():
        frame.write_csv(folder / f"{name}.csv")
    return folder


def retire(plan, folder, peaks=None):
    records = [each for name in ("earnings", "events") for each in ("--records", f"{name}={folder / name}.csv")]
    arguments = ["run", plan, "retirement", folder / "members.csv", *records, "-o", folder / f"{plan}.csv"]
    return lambda: ([] if peaks is None else peaks).append(process("-m", "provisions", *arguments))


def check_errors(results, least, most):
    """A ratio means nothing unless the rows did fail, or did not."""
    share = (pl.read_csv(results, columns=["status"])["status"] == "error").mean()
    if not least <= share <= most:
        raise RuntimeError(f"{share:.0%} of the rows of {results.name} are errors")


def lacking_factors(folder):
    for count in (1_000, 50_000):
        files = careers_in(folder, count)
        times = best_times(retire(LACKING, files), retire(COMPLETE, files), repeats=3)
        check_errors(files / f"{LACKING}.csv", 0.35, 0.45)
        check_errors(files / f"{COMPLETE}.csv", 0, 0)
        show(f"{count:,} careers, two in five lacking a factor", "the same, all `ok`", *times, 2)


def beside_a_clean_run(folder, what, target, **spoilt):
    members = synthetic.retirements(100_000)
    members.write_csv(folder / "clean.csv")
    members.with_columns(**spoilt).write_csv(folder / "failing.csv")

    def run(name):
        files = folder / f"{name}.csv", "-o", folder / f"{name}-results.csv"
        return lambda: process("-m", "provisions", "run", "anguilla-pspf", "retirement", *files)

    times = best_times(run("failing"), run("clean"), repeats=3)
    check_errors(folder / "failing-results.csv", 1, 1)
    check_errors(folder / "clean-results.csv", 0, 0.05)
    show(f"100,000 rows {what}", "a clean run", *times, target)


def failed_requirements(folder):
    swapped = {"date_joined": "date_of_retirement", "date_of_retirement": "date_joined"}
    beside_a_clean_run(folder, "that fail a requirement", 2, **swapped)


def bad_cells(folder):
    salary = pl.col("salary")
    beside_a_clean_run(folder, "with a blank cell", 2, salary=None)
    beside_a_clean_run(folder, "with an amount out of range", 2, salary=-salary)
    beside_a_clean_run(folder, "with an amount that cannot be read", None, salary=pl.format("about {}", salary))


def bad_records(folder):
    clean, bad = careers_in(folder, 50_000), folder / "bad"
    shutil.copytree(clean, bad)
    earnings = pl.read_csv(clean / "earnings.csv")
    for what, spoilt in {
        "a blank in every record": earnings.with_columns(pensionable_pay=None),
        "every record under an unknown member": earnings.with_columns(member_id="OTHER-" + pl.col("member_id")),
    }.items():
        spoilt.write_csv(bad / "earnings.csv")
        times = best_times(retire(COMPLETE, bad), retire(COMPLETE, clean), repeats=3)
        check_errors(bad / f"{COMPLETE}.csv", 1, 1)
        show(f"50,000 careers, {what}", "the same, all `ok`", *times, 2)


def many_careers(folder):
    small, large, small_peaks, large_peaks = careers_in(folder, 50_000), careers_in(folder, 500_000), [], []
    ours, theirs, _ = best_times(
        retire(COMPLETE, large, large_peaks),
        lambda: process(HERE / "careers_by_polars.py", large),
        retire(COMPLETE, small, small_peaks),
        repeats=5,
    )
    check_errors(large / f"{COMPLETE}.csv", 0, 0)
    show("500,000 careers, CSV to CSV", "Polars, only summing and joining", ours, theirs, 6)
    show("500,000 careers, peak memory", "our 50,000", min(large_peaks), min(small_peaks), 1.5, unit="MB")


def quote_in_memory(_):
    members = synthetic.applications(1_000_000)
    arrays, right = by_numpy.arrays_of(members), provisions.load("hsc-2015").run("errbo-quote", members).to_polars()
    times = best_times(evaluation("hsc-2015", "errbo-quote", members), lambda: by_numpy.quote(arrays))
    show("quote, in memory", "NumPy", *times, 0.5, wrong_pennies(right, by_numpy.quote(arrays)))


SECTIONS = (quote_in_memory, lacking_factors, failed_requirements, bad_cells, bad_records, many_careers)
