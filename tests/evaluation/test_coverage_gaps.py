from support import cli, write_plan

BOUNDS = """
inputs: {n: {type: integer}, ill: {type: boolean}, day: {type: date}}
timelines:
  t: {title: T, step: s, from: 1, until: n + 10 if ill else n, every: 1}
  spare: {title: T, step: u, from: 1, until: 2, every: 1}
provisions:
  x: {title: X, type: integer, source: deed, formula: count(t)}
calculations:
  c: {title: C, as_of: day + 1y if ill else day, outputs: [x]}
"""
ALIASES = """
inputs: {n: {type: integer}}
provisions:
  a: {title: A, type: integer, source: deed, versions: &v [{formula: n + 1 if n > 5 else n}]}
  b: {title: B, type: integer, source: deed, versions: *v}
calculations:
  c: {title: C, outputs: [a]}
  d: {title: D, outputs: [b]}
"""


def gaps(folder, plan, *examples):
    listing = "".join(f"  - {{name: e{k}, calculation: {each}}}\n" for k, each in enumerate(examples))
    finished = cli("test", write_plan(folder, plan, examples__e_yaml=f"format: 1\nexamples:\n{listing}"), "--coverage")
    assert "0 failed" in finished.out
    return [line.partition("warning: no example ")[2] for line in finished.out.splitlines() if "warning: " in line]


def test_branches_in_a_timelines_bounds_and_in_as_of(tmp_path):
    well = "c, given: {n: 2, ill: no, day: 2020-01-01}, expect: {x: 2}"
    ill = "c, given: {n: 2, ill: yes, day: 2020-01-01}, expect: {x: 12}"
    assert gaps(tmp_path, BOUNDS, well) == [
        "takes this branch of 'until' of the timeline 't'",
        "reaches the timeline 'spare'",
        "takes this branch of 'as_of' of the calculation 'c'",
    ]
    assert gaps(tmp_path, BOUNDS, well, ill) == ["reaches the timeline 'spare'"]


def test_provisions_that_share_a_text_are_reached_apart(tmp_path):
    both_ways = "c, given: {n: 2}, expect: {a: 2}", "c, given: {n: 7}, expect: {a: 8}"
    assert gaps(tmp_path, ALIASES, *both_ways) == ["reaches the provision 'b'"]
    assert gaps(tmp_path, ALIASES, *both_ways, "d, given: {n: 2}, expect: {b: 2}") == ["takes this branch of 'b'"]
