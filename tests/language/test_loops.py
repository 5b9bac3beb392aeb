"""Folds with `for`: each expected figure is worked out by hand from the small plan here."""

import pytest

import provisions
from provisions.reports.pages.formula_words import Words
from provisions.reports.setting.page import plain_text
from support import cli, mistakes, provision, rows_of, run_both, write, write_plan

PLAN = """\
inputs: {n: {type: integer}}
records:
  earnings:
    order_by: year
    fields: {year: {type: integer}, amount: {type: money}, tip: {type: money, optional: true}}
timelines: {steps: {step: step, from: 1, until: n, every: 1}}
calculations: {c: {title: C, outputs: [x]}}
provisions:
  doubled: {title: Doubled, source: deed, type: money, per: earnings, formula: 2 * amount}
  over: {title: Over, source: deed, type: money, per: earnings, parameters: {m: {type: money}}, formula: amount - m}
"""
MEMBERS = [{"member_id": "A", "n": 3}, {"member_id": "B", "n": 0}]
EARNINGS = [
    {"member_id": "A", "year": 2001, "amount": 100, "tip": None},
    {"member_id": "A", "year": 2002, "amount": 300, "tip": 5},
    {"member_id": "A", "year": 2004, "amount": 200, "tip": None},
    {"member_id": "B", "year": 2003, "amount": 7, "tip": None},
]


def plan_with(folder, value_type, formula, per=""):
    return write_plan(folder, PLAN + provision("x", value_type, formula, per and f", per: {per}"))


def results(folder):
    plan = provisions.load(folder)
    run = run_both(plan, "c", MEMBERS, records={"earnings": EARNINGS} if plan._loaded.needs("c").records else {})
    assert run._results.tally.slow == 0
    return rows_of(run, "x")


@pytest.mark.parametrize(
    ("value_type", "formula", "expected"),
    [
        ("money", "sum(e.amount for e in earnings where e.year <= year)", [[100, 400, 600], [7]]),
        ("integer", "1 + count(e for e in earnings where e.amount > amount)", [[3, 1, 2], [1]]),
        ("integer", "count(e.amount > amount for e in earnings)", [[2, 0, 1], [0]]),
        ("money", "last(e.doubled for e in earnings where e.year < year, 0)", [[0, 200, 600], [0]]),
        ("money", "sum(e.over(amount) for e in earnings)", [[300, -300, 0], [0]]),
        ("boolean", "any(e.year == year + 1 for e in earnings)", [[True, False, False], [False]]),
        ("money", "sum(e.amount for e in earnings where position(e) < position(earnings))", [[0, 100, 400], [0]]),
        ("money", "previous(x, 1) + sum(previous(x, 0) * k for k in [1, 2])", [[1, 4, 16], [1]]),
    ],
)
def test_bare_names_keep_the_provisions_own_step(tmp_path, value_type, formula, expected):
    assert results(plan_with(tmp_path, value_type, formula, "earnings")) == expected


@pytest.mark.parametrize(
    ("value_type", "formula", "expected"),
    [
        ("number", "sum(2 ^ (0 - k) for k in sequence(0, n - 1))", [1.75, 0]),
        ("integer", "sum(sum(j * k for j in sequence(1, k)) for k in sequence(1, n))", [25, 0]),
        ("integer", "sum(sum(k for k in sequence(1, k)) for k in sequence(1, n))", [10, 0]),
        ("integer", "sum(n for n in sequence(1, n))", [6, 0]),
        ("integer", "sum(s + s.step for s in steps)", [12, 0]),
        (
            "money",
            "highest(sum(b.amount for b in earnings where a.year <= b.year < a.year + 2) for a in earnings)",
            [400, 7],
        ),
        ("money", "sum(sum(amount where year <= e.year) for e in earnings)", [1100, 7]),
        ("money", "sum(e.tip for e in earnings where given(e.tip))", [5, 0]),
        ("money", "sum(abs(e.amount - previous(e.amount, 0)) for e in earnings)", [400, 7]),
        ("money", "best_average(e.amount for e in earnings, 2)", [250, 7]),
        ("money", "best_consecutive_average(e.amount for e in earnings where e.year > 2003, 2, 1)", [200, 1]),
        ("money", "average(m for m in [e.amount for e in earnings] where m != 300)", [150, 7]),
        ("integer", "first(k for k in [4, 2, 1] where k < n, 9)", [2, 9]),
        ("integer", "count(k for k in [1, 2, 3] where k <= n) + count(k > 2 for k in [n, 5])", [5, 1]),
        ("boolean", "all(6 / k > 1 for k in sequence(0, n) where k > 0)", [True, True]),
        ("boolean", "any(6 / (2 - k) > 1 for k in [1, 2])", [True, True]),
    ],
)
def test_value(tmp_path, value_type, formula, expected):
    assert results(plan_with(tmp_path, value_type, formula)) == expected


def test_a_module_can_hold_an_annuity_factor(tmp_path):
    module = """\
        format: 1
        module: certain
        title: Annuities certain
        sources: {deed: Deed}
        provisions:
          annuity:
            {title: Annuity, source: deed, type: number, parameters: {term: {type: integer}},
             formula: "sum(1.25 ^ (0 - k) for k in sequence(0, term - 1))"}
        """
    text = "uses: [certain]\n" + PLAN + provision("x", "number", "annuity(n)")
    write(tmp_path / "rules" / "certain" / "module.yaml", module)
    assert results(write_plan(tmp_path / "plans" / "test", text)) == [2.44, 0]


def test_for_is_not_a_reserved_word(tmp_path):
    text = PLAN + provision("for", "integer", "n + 1") + provision("x", "integer", "sum(for for k in [for, for])")
    assert results(write_plan(tmp_path, text)) == [8, 2]


@pytest.mark.parametrize(
    ("formula", "per", "message"),
    [
        ("sum(amount for e in earnings)", "", "For the step that 'for' names, write e.amount."),
        ("sum(amount for e in earnings where e.year <= year)", "earnings", "'amount' is the same for every 'e'"),
        ("sum(n * e.amount for e in earnings for n in steps)", "", "Folds can be nested."),
        ("sum(n for n in steps)", "", "'n' alone keeps the meaning that it has outside the 'for'"),
        ("sum(e for e in earnings)", "", "Write e.year, e.amount, e.tip."),
        ("sum(e.amuont for e in earnings)", "", "Did you mean 'amount'?"),
        ("sum(e.n for e in earnings)", "", "Write n alone"),
        ("sum(e.amount for e in earnings if e.year > 0)", "", "To choose steps, write 'where'."),
        ("sum(e.amount for e earnings)", "", "'for' needs a new name, and then 'in'"),
        ("sum(k for k in n)", "", "'for' goes over a history or a list, but 'n' is a whole number"),
        ("sum(k for k in [])", "", "'[]' is always empty"),
        ("max(e.amount for e in earnings)", "", "use highest or lowest"),
        ("sum(e.amount for e in earnings) + e.amount", "", "nothing is called 'e.amount'"),
        ("sum(e.x for e in earnings where e.year < year)", "earnings", "'x' depends on itself"),
        ("previous(amount + sum(e.x for e in earnings), 0)", "earnings", "'x' is in a cycle"),
    ],
)
def test_mistake(tmp_path, formula, per, message):
    assert message in mistakes(plan_with(tmp_path, "money", formula, per))


@pytest.mark.parametrize(
    ("formula", "words"),
    [
        (
            "sum(e.doubled for e in earnings where e.year > n)",
            "the sum of “Doubled” of e for each e in earnings where the year of e is more than “n”",
        ),
        ("count(k for k in sequence(1, n))", "the number of k in the whole numbers from 1 to “n”"),
        ("1 if any(e.amount > 0 for e in earnings) else 0", "if there is some e in earnings where the amount of"),
    ],
)
def test_in_words(tmp_path, formula, words):
    plan = provisions.load(plan_with(tmp_path, "money" if "sum" in formula else "integer", formula))._loaded.plan
    assert words in plain_text(Words(plan).of(plan.rules["x"].versions[0].body))


@pytest.mark.parametrize(
    ("edited", "differs"),
    [
        ("sum(sum(p.amount for p in earnings where p.year <= q.year) for q in earnings)", False),
        ("sum(sum(a.amount for b in earnings where b.year <= a.year) for a in earnings)", True),
        ("sum(sum(b.amount for b in earnings where a.year <= b.year) for a in earnings)", True),
    ],
)
def test_the_meaning_lies_in_which_step_is_read_and_not_in_its_name(tmp_path, edited, differs):
    original = "sum(sum(b.amount for b in earnings where b.year <= a.year) for a in earnings)"
    old, new = (provisions.load(plan_with(tmp_path / k, "money", f)) for k, f in (("old", original), ("new", edited)))
    assert (old.fingerprint != new.fingerprint) == differs


def test_coverage_finds_a_branch_that_no_step_takes(tmp_path):
    folder = plan_with(tmp_path, "integer", "sum(assuming(1 if n < 3 else 100, n = k) for k in sequence(1, n))")
    example = "format: 1\nexamples:\n  - {name: Two, source: deed, calculation: c, given: {n: 2}, expect: {x: 2}}\n"
    write(folder / "examples" / "e.yaml", example)
    finished = cli("test", folder, "--coverage")
    assert (finished.out + finished.err).count("no example takes this branch of 'x'") == 1


def test_the_deepest_nesting_allowed_fits_the_stack(tmp_path):
    formula = "n"
    for level in range(24):
        formula = f"sum(assuming({formula}, n = k{level} + 1) if n >= 0 else 0 for k{level} in [n])"
    assert results(plan_with(tmp_path, "integer", formula)) == [27, 24]
