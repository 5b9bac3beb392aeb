"""Every reader of the typed tree has a case for every kind of node. A new kind or reader is added here."""

from dataclasses import replace
from fractions import Fraction

import pytest

import provisions
from provisions.documents.sameness import Reader
from provisions.language import core, tree
from provisions.language.lowering import lowered
from provisions.reports.pages.formula_words import Words
from provisions.reports.setting.page import plain_text
from solver_support import translated
from support import despite_doubts, provision, rows_of, run_both, write_plan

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
    reached = loaded.dependencies.nodes_from(loaded.dependencies.roots)
    nodes = [node.source for node in reached if type(node.source) is kind]
    assert nodes

    run = run_both(plan, "c", [MEMBER])
    assert rows_of(run, "x") == [value]
    assert run._results.tally.slow == 0, "the batch evaluator left it to the exact one"
    assert plan.explain("c", MEMBER).result["x"] == value
    assert translated(plan, "c", {"n": Fraction(2)}) == value
    assert all(plain_text(Words(loaded.plan).of(node)) for node in nodes)
    assert all(Reader(parameters=("m",)).formula(node) for node in nodes)


def nodes_for(tmp_path, formula):
    loaded = provisions.load(write_plan(tmp_path, PLAN + provision("x", "number", formula)))._loaded
    roots = [each.versions[-1].body for each in (loaded.plan.rules["x"], loaded.plan.rules["doubled"])]
    return [node for root in roots for node in root.walk()]


@pytest.mark.parametrize("kind", SAMPLES, ids=lambda kind: kind.__name__)
def test_the_core_form_keeps_its_source(tmp_path, kind):
    for node in nodes_for(tmp_path, SAMPLES[kind][0]):
        form = lowered(node)
        assert form.source is node and lowered(node) is form and form.type == node.type
        assert {each.source for each in form.walk()} == set(node.walk())
        has_parameters = any(isinstance(each, tree.Parameter) for each in node.walk())
        assert bool(form.free) == bool(node.histories or node.variables or has_parameters)


@pytest.mark.parametrize("kind", SAMPLES, ids=lambda kind: kind.__name__)
def test_a_node_can_be_rebuilt_with_other_children(tmp_path, kind):
    written = nodes_for(tmp_path, SAMPLES[kind][0])
    for node in (*written, *map(lowered, written)):
        copies = tuple(replace(child) for child in node.children)
        assert node.with_children(copies).children == copies
        assert node.rewritten(lambda each: each) is node


def test_rewriting_reaches_every_depth_and_shares_the_rest(tmp_path):
    root = nodes_for(tmp_path, "(n + rate) * (1 if n > 7 else 7)")[0]
    changed = root.rewritten(lambda node: replace(node, value=Fraction(8)) if node.label == repr(Fraction(7)) else node)
    assert changed.shape == root.shape.replace("Fraction(7, 1)", "Fraction(8, 1)") != root.shape
    assert changed.children[0] is root.children[0]


@pytest.mark.parametrize("kind", SAMPLES, ids=lambda kind: kind.__name__)
def test_renaming_a_class_cannot_change_a_fingerprint(tmp_path, kind):
    def spelling():
        plan = provisions.load(write_plan(tmp_path, PLAN + provision("x", "number", SAMPLES[kind][0])))
        return plan.fingerprint, [node.shape for node in nodes_for(tmp_path, SAMPLES[kind][0])]

    before, name = spelling(), kind.__name__
    kind.__name__ = "Renamed"
    try:
        assert spelling() == before
    finally:
        kind.__name__ = name


def test_the_samples_reach_every_kind_of_the_core_form(tmp_path):
    nodes = (node for formula, _ in SAMPLES.values() for node in nodes_for(tmp_path, formula))
    assert {type(lowered(node)) for node in nodes} == kinds_below(core.Node)


@pytest.mark.parametrize(
    ("formula", "value"),
    [
        ("1 if " + " and ".join(["n>0"] * 1_000) + " else 0", 1),
        ("1 if " + " or ".join(["n>2"] * 1_000) + " else 0", 0),
        ("1 if n > 5 and 1 / (n - 2) > 0 and 1 / (n - 2) < 0 else 4", 4),
        ("1 if n > 0 or 1 / (n - 2) > 0 else 4", 1),
        ("n" + " + 1" * 95, 97),
        ("sum(previous(next(k, 10), 100)) + sum(next(previous(s.k, 20), 7) for s in steps)", 115),
        ("sum(k * sum(k)) + sum(sum([k, n]))", 48),
    ],
    ids=["long and", "long or", "and stops", "or stops", "deep", "neighbours", "inner folds"],
)
def test_lowering_keeps_the_meaning(tmp_path, formula, value):
    plan = despite_doubts(write_plan(tmp_path, PLAN + provision("x", "number", formula)))
    run = run_both(plan, "c", [MEMBER])
    assert rows_of(run, "x") == [value]
    assert run._results.tally.slow == 0
    assert translated(plan, "c", {"n": Fraction(2)}) == value
