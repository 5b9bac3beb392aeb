"""A member who is past the limit on work, beside one who is not."""

from datetime import date, timedelta

import polars as pl

from measuring import best_times, process, show

WEEKS = 2_609
HEAD = """\
format: 1
plan: limits
title: Limits
currency: GBP
sources: {rules: Rules}
inputs: {n: {type: integer}}
records: {pay: {order_by: day, fields: {day: {type: date}, amount: {type: money}}}}
calculations: {c: {title: C, outputs: [x]}}
provisions:
"""


def _provision(name, formula, more=""):
    return f"  {name}: {{title: {name}, source: rules, type: money, formula: '{formula}'{more}}}\n"


def _weekly(formula):
    return _provision("weekly", formula, ", per: pay") + _provision("heavy", "sum(weekly)")


_TAKES = ", parameters: {k: {type: money}}"
SHAPES = {
    "every pair of weeks": _weekly("sum(abs(e.amount - amount) for e in pay)"),
    "a search of all weeks, each week": _weekly("first(e.amount for e in pay where e.amount - amount > 500, 0)"),
    "every pair, in a branch": _weekly("sum(abs(e.amount - amount) for e in pay) if amount > 0 else 0"),
    "provisions that each call the next twice": _provision("heavy", "p0(1)")
    + "".join(_provision(f"p{k}", f"p{k + 1}(2 * k) + p{k + 1}(2 * k + 1)", _TAKES) for k in range(40))
    + _provision("p40", "k", _TAKES),
}


def files_for(folder, shape):
    """The member of `past.csv` needs the heavy work, and the member of `within.csv` does not."""
    folder.mkdir()
    (folder / "plan.yaml").write_text(HEAD + SHAPES[shape] + _provision("x", "heavy if n == 1 else sum(amount)"))
    days = [date(1975, 1, 3) + timedelta(weeks=week) for week in range(WEEKS)]
    pay = pl.DataFrame({"member_id": "A", "day": days, "amount": [200 + week * 37 % 101 for week in range(WEEKS)]})
    pay.write_csv(folder / "pay.csv")
    for n, name in enumerate(("within", "past")):
        (folder / f"{name}.csv").write_text(f"member_id,n\nA,{n}\n")
    return folder


def _run(folder, name):
    files = folder / f"{name}.csv", "--records", f"pay={folder / 'pay.csv'}", "-o", folder / f"{name}-results.csv"
    return lambda: process("-m", "provisions", "run", folder, "c", *files)


def past_limits(folder):
    for number, shape in enumerate(SHAPES):
        files = files_for(folder / str(number), shape)
        times = best_times(_run(files, "past"), _run(files, "within"), repeats=3)
        if "steps of work" not in (files / "past-results.csv").read_text():
            raise RuntimeError(f"with {shape}, the member is not past the limit")
        show(f"one member past the limit on work: {shape}", "one within it", *times, None)


SECTIONS = (past_limits,)
