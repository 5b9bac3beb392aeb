"""Proves each calculation of the bundled plans, alone and against each proposed amendment, and counts the verdicts.

It rewrites the table in docs/auditors.md, and keeps every verdict in docs/reference/verdicts.csv.
"""

import csv
import re
import sys
import time
from collections import Counter
from functools import cache
from pathlib import Path

import provisions
from provisions.operations.loaded_plan import LoadedPlan
from provisions.operations.proving import TIME_LIMIT, examples_for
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


def main(only):
    """With the names of plans or calculations, it proves only those again."""
    kept, rows = recorded() if only else [], []
    for case in cases():
        if only and not set(only) & set(case):
            rows += (row for row in kept if tuple(row.values())[:3] == case)
            continue
        started = time.monotonic()
        rows += (own := list(verdicts(*case)))
        print(
            *case,
            *(f"{row['verdict']} ({row['because']})" for row in own),
            f"{time.monotonic() - started:.0f} s",
            flush=True,
        )
    save(rows)


def save(rows):
    with VERDICTS.open("w", encoding="utf-8", newline="") as stream:
        writer = csv.DictWriter(stream, COLUMNS, lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)
    guide = DOCS / "auditors.md"
    text = re.sub(r"^\| Question \| `never`.*\n(\|.*\n)*", table(rows), guide.read_text("utf-8"), flags=re.MULTILINE)
    guide.write_text(text, encoding="utf-8", newline="")


if __name__ == "__main__":
    main(sys.argv[1:])
