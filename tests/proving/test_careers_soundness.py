"""No `never` on a generated career plan is contradicted by members with careers of every length."""

from random import Random

import pytest
from test_soundness import seen_in

from provisions.proving.prover import Limits, Prover
from provisions.proving.solving.solver import Solver
from provisions.proving.subject import Side, Subject
from support import despite_doubts, provision, write_plan

# With no search of its own, the prover has only the solver to keep it from a false `never`.
LIMITS = Limits(seconds=3_600, search=0, efforts=(300_000,))
PLAN = """\
records:
  earnings:
    order_by: year
    fields: {year: {type: integer}, pay: {type: money, min: -100, max: 900}, hours: {type: integer, min: 0, max: 3}}
calculations: {c: {title: C, requires: [{per: earnings, that: sound, else: No}], outputs: [pension]}}
provisions:
"""
TERMS = ["pay", "max(pay, 0)", "min(pay, 500)", "pay * hours", "pay + 50", "abs(pay)", "pay / hours", "balance"]
TERMS += ["previous(pay, pay)", "next(pay, pay)", "pay * position(earnings)", "pay if position(earnings) < 9 else 0"]
TERMS += ["sum(f.pay for f in earnings where f.year < year)", "highest(f.pay for f in earnings where f.year <= year)"]
TESTS = ["true", "hours > 0", "hours > 1", "pay > 0", "position(earnings) > 4", "position(earnings) < 12"]
FOLDS = ["sum({})", "highest({}, 0)", "lowest({}, 0)", "first({}, 0)", "last({}, 0)", "last({})", "average({}, 0)"]
FOLDS += ["best_sum({}, 4)", "best_sum({}, 7)", "best_average({}, 4, 0)", "best_average({}, 7, 0)", "count({})"]
FOLDS += ["best_consecutive_average({}, 4, 0)", "best_consecutive_average({}, 7, 0)"]
CARRIED = ["", " * 1.1", " * 0.9", " * -1", " * hours"]
CHOICES = {
    "term": TERMS,
    "where": TESTS,
    "fold": FOLDS,
    "carried": CARRIED,
    "added": TERMS[:7],
    "sound": ["true", "true", "pay > -90", "pay > -99", "position(earnings) < 20"],
}


def plan_of(folder, term, where, fold, carried, added, sound):
    each = ", per: earnings"
    text = PLAN + provision("balance", "money", f"previous(balance, 0){carried} + {added}", each)
    text += provision("term", "money", term, each) + provision("counts", "boolean", where, each)
    text += provision("sound", "boolean", sound, each)
    steps = "e.counts for e in earnings" if fold.startswith("count") else "e.term for e in earnings where e.counts"
    pension = (
        f"round({fold.format(steps)} * last(pay * 0 + 1, 1), 2)" if fold.startswith("count") else fold.format(steps)
    )
    return despite_doubts(write_plan(folder, text + provision("pension", "money", pension)) / "plan.yaml")


def careers(random):
    records = []
    for member in range(400):
        pays = random.choice([(-100, 900), (0, 900), (400, 600), (-100, 10)])
        hours = random.choice([(0, 3), (1, 3), (0, 1)])
        for year in range(random.choice([0, 1, 2, 5, 8, 13, 25])):
            row = {"year": year, "pay": random.randint(*pays), "hours": random.randint(*hours)}
            records.append({"member_id": str(member)} | row)
    return [{"member_id": str(member)} for member in range(400)], records


def nevers_stand(folder, seed, count):
    random, proved = Random(seed), 0
    members, records = careers(random)
    with Solver() as solver:
        for k in range(count):
            old = {name: random.choice(each) for name, each in CHOICES.items()}
            old["term"] = random.choice([old["term"], old["term"], "balance"])
            edited = [name for name in CHOICES if old["term"] == "balance" or name not in ("carried", "added")]
            new = old | {name: random.choice(CHOICES[name]) for name in random.sample(edited, random.choice([1, 1, 2]))}
            plans = [plan_of(folder / f"{k}{side}", **each) for side, each in (("old", old), ("new", new))]
            loaded = [plan._loaded for plan in plans]
            subject = Subject(tuple(Side("", each.dependencies, each.plan.calculation("c")) for each in loaded))
            findings = Prover(subject, [], LIMITS, solver).settle(subject.questions)
            nevers = {question for question, each in findings.items() if each.verdict == "never"}
            runs = [plan.run("c", members, records={"earnings": records}) for plan in plans]
            assert not nevers & set(seen_in(runs, subject, "pension")), (old, new)
            proved += sum(each.reason.code == "proved" for each in findings.values())
    return proved


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_no_never_is_contradicted(tmp_path, seed):
    # The search is worth something only if the solver proved much.
    assert nevers_stand(tmp_path, seed, 12) >= 8
