"""Proves each calculation of the bundled plans, alone and against each proposed amendment, and counts the verdicts.

It rewrites the table in docs/auditors.md, and keeps every verdict in docs/reference/verdicts.csv.
"""

import argparse
import csv
import re
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import cache, partial
from multiprocessing import get_context
from pathlib import Path

import provisions
from provisions.operations.audit.proving import TIME_LIMIT
from provisions.operations.plans.checking import examples_for
from provisions.operations.plans.loaded_plan import LoadedPlan
from provisions.proving.proof import overall, seeds_from
from provisions.proving.prover import Limits, Prover
from provisions.proving.solving.solver import Solver
from provisions.proving.subject import Side, Subject

DOCS = Path(__file__).parent.parent / "docs"
VERDICTS = DOCS / "reference" / "verdicts.csv"
COLUMNS = ("plan", "amendment", "calculation", "question", "verdict", "because")
QUESTIONS = {"loses": "Can anyone lose?", "gains": "Can anyone gain?", "fails": "Can anyone hit an error?"}


def cases():
    for name in provisions.bundled_plans():
        plan = provisions.load(name)
        for amendment in ("", *(each for each in plan.amendments if each not in plan.applied)):
            yield from ((name, amendment, calculation) for calculation in plan.calculations)


@cache
def loaded(plan, amendment=""):
    return loaded(plan).overlaid([amendment]) if amendment else LoadedPlan.named(plan)


@cache
def examples(plan, calculation):
    return [each.member for each in examples_for(loaded(plan), calculation)]


def verdicts(plan, amendment, calculation, seconds=TIME_LIMIT):
    """The overall verdicts of `provisions prove`. To save time, each stops at the first member who is found."""
    plans = [loaded(plan), loaded(plan, amendment)] if amendment else [loaded(plan)]
    subject = Subject(tuple(Side("", each.dependencies, each.plan.calculation(calculation)) for each in plans))
    seeds = seeds_from(examples(plan, calculation), subject.ranges)
    with Solver() as solver:
        for asked in ("loses", "gains") if amendment else ("fails",):
            questions = [each for each in subject.questions if each.asked == asked]
            findings = Prover(subject, seeds, Limits(seconds), solver).settle(questions, one_will_do=True).values()
            verdict = overall(each.verdict for each in findings)
            codes = {each.reason.code for each in findings if each.verdict == verdict}
            because = "proved" if "proved" in codes else " ".join(sorted(codes))
            yield dict(zip(COLUMNS, (plan, amendment, calculation, asked, verdict, because), strict=True))


def table(rows):
    counts = Counter((row["question"], row["because"] == "same-rules" or row["verdict"]) for row in rows)
    lines = ["| Question | `never`: the same rules | `never`: proved | `found` | `unknown` |", "|---|---|---|---|---|"]
    for question, words in QUESTIONS.items():
        figures = (str(counts[question, kind]) for kind in (True, "never", "found", "unknown"))
        lines.append(f"| {words} | {' | '.join(figures)} |")
    return "\n".join(lines) + "\n"


def recorded():
    with VERDICTS.open(encoding="utf-8", newline="") as stream:
        return list(csv.DictReader(stream))


def timed(case, seconds):
    started = time.monotonic()
    rows = list(verdicts(*case, seconds))
    shown = (f"{row['verdict']} ({row['because']})" for row in rows)
    print(*case, *shown, f"{time.monotonic() - started:.0f} s", flush=True)
    return rows


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("only", nargs="*", help="plans, amendments or calculations: prove only these again")
    parser.add_argument("--time-limit", type=float, default=TIME_LIMIT, help="seconds for each question")
    parser.add_argument("--jobs", type=int, default=1, help="how many to prove at once; give each a core")
    options = parser.parse_args()
    wanted = [case for case in cases() if not options.only or set(options.only) & set(case)]
    with ProcessPoolExecutor(options.jobs, get_context("spawn")) as pool:
        fresh = dict(zip(wanted, pool.map(partial(timed, seconds=options.time_limit), wanted), strict=True))
    kept = recorded() if options.only else []
    rows = []
    for case in cases():
        rows += fresh.get(case) or (row for row in kept if tuple(row.values())[:3] == case)
    save(rows, None if options.only else options.time_limit)


def save(rows, seconds):
    with VERDICTS.open("w", encoding="utf-8", newline="") as stream:
        writer = csv.DictWriter(stream, COLUMNS, lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)
    guide = DOCS / "auditors.md"
    text = re.sub(r"^\| Question \| `never`.*\n(\|.*\n)*", table(rows), guide.read_text("utf-8"), flags=re.MULTILINE)
    if seconds:
        text = re.sub(r"[\d.]+(?= seconds for each question)", f"{seconds:g}", text)
    guide.write_text(text, encoding="utf-8", newline="")


if __name__ == "__main__":
    main()
