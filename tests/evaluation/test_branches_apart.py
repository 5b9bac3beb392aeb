"""A branch that is worked out for only the rows that take it gives what the exact evaluator does."""

from datetime import date, timedelta

import pytest

import generated
import provisions
import synthetic
from provisions.evaluation.batch import branch_block, narrowing
from provisions.values import numbers
from support import one_formula, provision, rows_of, run_both, write_plan


@pytest.fixture
def branches(monkeypatch):
    """The size of each branch that is set apart."""
    sizes, start = [], branch_block.BranchBlock.__init__

    def counted(block, outer, takers):
        start(block, outer, takers)
        sizes.append(block.size)

    monkeypatch.setattr(branch_block.BranchBlock, "__init__", counted)
    return sizes


@pytest.fixture
def always(monkeypatch):
    monkeypatch.setattr(narrowing, "FOR_BRANCH", -(10**9))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(100, 104))
def test_generated_formulas(tmp_path, always, branches, seed):
    worked, slow = generated.compare_evaluators(tmp_path, seed)
    assert slow < worked / 5
    assert len(branches) > 20


@pytest.mark.slow
@pytest.mark.parametrize("calculation", ["errbo-quote", "retirement", "errbo-agreement"])
def test_a_bundled_plan(always, branches, calculation):
    members, records = (synthetic.applications(150), {}) if "quote" in calculation else synthetic.hsc_careers(40)
    run = run_both(provisions.load("hsc-2015"), calculation, members, records=records)
    assert "ok" in rows_of(run, "status")
    assert branches


def test_only_a_costly_branch_that_few_take_is_set_apart(tmp_path, branches):
    costly = "complete_years(day + months(n), day + years(n) + months(n))"
    formula = f"({costly} if n < 100 else 0) + (n + 1 if n > 50 else 0) + (0 if n < 9 else {costly})"
    plan = provisions.load(one_formula(tmp_path, "integer", formula, "{n: {type: integer}, day: {type: date}}"))
    run = plan.run("c", [{"n": n % 1_000, "day": "2000-01-01"} for n in range(10_000)])
    assert rows_of(run, "x")[:1_000] == [n * (n < 100) + (n + 1) * (n > 50) + n * (n >= 9) for n in range(1_000)]
    assert branches == [1_000]


@pytest.mark.slow
def test_a_chain_of_branches_neither_fills_the_stack_nor_doubles_the_work(tmp_path, always):
    text = "inputs: {n: {type: integer}}\ncalculations: {c: {title: C, outputs: [x]}}\nprovisions:\n"
    text += provision("p0", "number", "1 / (n + 1)") + provision("x", "number", "round(p120 * (n + 1) / 2, 0)")
    text += "".join(provision(f"p{k + 1}", "number", f"p{k} * n / n if n > {k % 5} else p{k}") for k in range(120))
    run = provisions.load(write_plan(tmp_path, text)).run("c", [{"n": n} for n in range(30)])
    assert rows_of(run, "x") == [1] * 30


def test_days_that_many_share_are_worked_out_once(tmp_path):
    plan = provisions.load(one_formula(tmp_path, "date", "start_of_year(day + 1m, 2015-03-01)", "{day: {type: date}}"))
    days = [date(2020, 1, 25) + timedelta(k % 12) for k in range(60)]
    run = run_both(plan, "c", [{"day": day} for day in days])
    assert {day: x for day, x in zip(days, rows_of(run, "x"), strict=True) if day.day in (29, 1)} == {
        date(2020, 1, 29): date(2019, 3, 1),
        date(2020, 2, 1): date(2020, 3, 1),
    }
    assert rows_of(run_both(plan, "c", [{"day": date(9999, 12, 1)}] * 9), "status") == ["error"] * 9


def test_noughts_are_told_from_figures_near_them_without_fractions(tmp_path, monkeypatch):
    formula = "(a / (n + 1) if n > 0 else 0) * 3 + max(n - 2, 0) / 10 ^ 30 > 0"
    plan = provisions.load(one_formula(tmp_path, "boolean", formula, "{n: {type: integer}, a: {type: number}}"))
    asked, exactly = [], numbers.exactly
    monkeypatch.setattr(numbers, "exactly", lambda values, rows: asked.append(len(rows)) or exactly(values, rows))
    cases = [(n, a) for n in range(4) for a in (0, 5)] * 30
    assert rows_of(plan.run("c", [{"n": n, "a": a} for n, a in cases]), "x") == [n > 2 or n * a > 0 for n, a in cases]
    assert max(asked) == 30


def test_a_rare_text_among_many_alike(tmp_path):
    plan = provisions.load(one_formula(tmp_path, "boolean", 'word == "b" or word != "a"', "{word: {type: text}}"))
    words = ["a", "b", "a"] * 1_000
    words[1_234] = "rare"
    assert rows_of(plan.run("c", [{"word": each} for each in words]), "x") == [each != "a" for each in words]
