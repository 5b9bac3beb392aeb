"""Every reader of the typed tree has a case for every kind of node. A new kind or reader is added here."""

from fractions import Fraction

import pytest

import provisions
from provisions.audit.meaning import Reader
from provisions.language import tree
from provisions.reports.pages.formula_words import Words
from provisions.reports.setting.page import plain_text
from solver_support import translated
from support import provision, rows_of, run_both, write_plan

# For each kind, a formula that uses it, and its value for MEMBER.
SAMPLES = {
    tree.Literal: ("7", 7),
    tree.Failure: ('n if n > 0 else error("none")', 2),
    tree.Input: ("n", 2),
    tree.Parameter: ("doubled(3)", 6),
    tree.Field: ("sum(k)", 6),
    tree.Use: ("rate", 5),
    tree.Call: ("n + 1", 3),
    tree.Logical: ("1 if n > 0 and n < 3 else 0", 1),
    tree.Conditional: ("1 if n > 5 else 4", 4),
    tree.Given: ("1 if given(n) else 0", 1),
    tree.At: ("at(rate, 1999-01-01)", 3),
    tree.Accrue: ("accrue(rate, 1999-01-01, 2001-01-01)", 8),
    tree.Position: ("sum(position(steps))", 6),
    tree.Previous: ("sum(previous(k, 0))", 3),
    tree.Next: ("sum(next(k, 0))", 5),
    tree.Fold: ("highest(k)", 3),
    tree.Loop: ("sum(s.k for s in steps where s.k > 1)", 5),
    tree.Item: ("product(j for j in [2, n, 5])", 20),
    tree.Assuming: ("assuming(n * rate, n = 7)", 35),
}
MEMBER = {"n": 2}
PLAN = """\
inputs: {n: {type: integer}}
timelines: {steps: {title: Steps, step: k, from: 1, until: 3, every: 1}}
calculations: {c: {title: C, as_of: 2020-01-01, outputs: [x]}}
provisions:
  rate:
    {title: Rate, source: deed, type: number,
     versions: [{until: 1999-12-31, value: 3}, {from: 2000-01-01, value: 5}]}
  doubled: {title: Doubled, source: deed, type: number, parameters: {m: {type: number}}, formula: 2 * m}
"""


def kinds_below(kind):
    return {leaf for each in kind.__subclasses__() for leaf in kinds_below(each) or {each}}


def test_every_kind_of_node_has_a_sample():
    assert kinds_below(tree.Node) == set(SAMPLES)


@pytest.mark.parametrize("kind", SAMPLES, ids=lambda kind: kind.__name__)
def test_every_reader_takes_it(tmp_path, kind):
    formula, value = SAMPLES[kind]
    plan = provisions.load(write_plan(tmp_path, PLAN + provision("x", "number", formula)))
    loaded = plan._loaded
    nodes = [node for node in loaded.dependencies.nodes_of(loaded.plan.calculation("c")) if type(node) is kind]
    assert nodes

    run = run_both(plan, "c", [MEMBER])
    assert rows_of(run, "x") == [value]
    assert run._results.tally.slow == 0, "the batch evaluator left it to the exact one"
    assert plan.explain("c", MEMBER).result["x"] == value
    assert translated(plan, "c", {"n": Fraction(2)}) == value
    assert all(plain_text(Words(loaded.plan).of(node)) for node in nodes)
    assert all(Reader(parameters=("m",)).formula(node) for node in nodes)
