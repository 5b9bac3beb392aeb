"""No `never` on a generated plan and edit is contradicted by a large random search, run as an extract."""

from fractions import Fraction
from random import Random

import pytest

import generated
from provisions.audit.gains import output_verdict, status_verdict
from provisions.proving.prover import Limits, Prover
from provisions.proving.solving.solver import Solver
from provisions.proving.subject import Question, Side, Subject
from support import despite_doubts, provision, write

# With no search of its own, the prover has only the solver to keep it from a false `never`.
LIMITS = Limits(seconds=3_600, most_records=3, search=0, efforts=(400_000,))
EDITS = ["max({}, {M})", "min({}, {M})", "({}) + abs({M})", "round({}, 2)", "({}) * 1.01", "({}) if {B} else {M}"]
SWAPS = [(" < ", " <= "), (" >= ", " > "), ("min(", "max("), (" + ", " - "), (", 2)", ", 1)"), ("born", "left")]


def edited(random, formula):
    swaps = [formula.replace(old, new, 1) for old, new in SWAPS if old in formula]
    if swaps and random.random() < 0.4:
        return random.choice(swaps)
    return random.choice(EDITS).format(formula, **{kind: generated.formula(random, kind, 1) for kind in "MB"})


def plans_of(folder, random, count):
    formulas = [generated.formula(random, "M", random.randint(1, 2)) for _ in range(count)]
    tests = [random.choice(["true", generated.formula(random, "B", 1)]) for _ in range(count)]
    seed = random.random()
    for name, own in (("old", formulas), ("new", [edited(random, each) for each in formulas])):
        path = generated.plan_of(folder / name, Random(seed), 1)[0] / "plan.yaml"
        more = "".join(
            provision(f"y{k}", "money", own[k]) + provision(f"z{k}", "boolean", tests[k]) for k in range(count)
        )
        more += "calculations:\n"
        for k in range(count):
            more += f"  d{k}: {{title: C, as_of: left, requires: [{{that: z{k}, else: No}}], outputs: [y{k}]}}\n"
        yield despite_doubts(write(path, path.read_text("utf-8").replace("calculations:\n", more)))


def extract_within_bounds(random, count):
    members, pays = [], []
    for batch in range(count // 100):
        own, records = generated.members_of(random, 100)
        for member in own:
            rows = [each for each in records if each["member_id"] == member["member_id"]][: LIMITS.most_records]
            if all(abs(Fraction(each)) <= 10**9 for each in (member["a"], member["b"], *(row["paid"] for row in rows))):
                identifier = {"member_id": f"{batch}-{member['member_id']}"}
                members.append(member | identifier)
                pays += [row | identifier for row in rows]
    return members, pays


def seen_in(runs, subject, name):
    old, new = (run.to_polars().select("status", name).rows() for run in runs)
    for (was, before), (now, after) in zip(old, new, strict=True):
        verdicts = {("status", ""): (*status_verdict(was, now), was != now)}
        if was == now == "ok":
            outputs = (side.outputs[name] for side in subject.sides)
            verdicts["output", name] = (*output_verdict(*outputs, before, after), before != after)
        for about, flags in verdicts.items():
            yield from (
                Question(*about, asked)
                for asked, flag in zip(("loses", "gains", "changes"), flags, strict=True)
                if flag
            )


def nevers_stand(folder, seed, count, size):
    """Returns how many the solver proved."""
    random, proved = Random(seed), 0
    plans = list(plans_of(folder, random, count))
    members, pays = extract_within_bounds(random, size)
    with Solver() as solver:
        for k in range(count):
            loaded = [plan._loaded for plan in plans]
            subject = Subject(tuple(Side("", each.dependencies, each.plan.calculation(f"d{k}")) for each in loaded))
            findings = Prover(subject, [], LIMITS, solver).settle(subject.questions)
            nevers = {question for question, each in findings.items() if each.verdict == "never"}
            runs = [plan.run(f"d{k}", members, records={"pays": pays}) for plan in plans]
            assert not nevers & set(seen_in(runs, subject, f"y{k}")), (seed, k)
            proved += sum(each.reason.code == "proved" for each in findings.values())
    return proved


@pytest.mark.parametrize("seed", [0, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(1, 6))])
def test_no_never_is_contradicted(tmp_path, seed):
    # The search is worth something only if the solver proved much.
    assert nevers_stand(tmp_path, seed, 8, 1_500) >= 15
