"""Random tables in random mixes of published shapes. Each gives its own figures or a mistake."""

import csv
import io
import random
from dataclasses import dataclass
from fractions import Fraction

import pytest

import provisions
from provisions.values.tables import NoEntry
from published_tables import grid_of, plan_with, workbook

TITLES = ["Made-up Pension Scheme 2015", "Table 4", "Factors by age, in force from 1 April 2024", "Version 2"]
PREAMBLES = [["Interest rate:", "2.5%"], ["Axis:", "Age"], ["Minimum age", "20"], ["Increment:", "1"]]
NOTES = [["Notes:"], ["1. Ages are in complete years"], ["* See paragraph 2.4"], ["Source:", "2016 valuation"]]


@dataclass
class Axis:
    name: str
    declared: str
    labels: list
    # For each label, values that fall under it. Then values that fall under none.
    inside: list
    outside: list


def axis(pick, name):
    count, first = pick.randint(2, 5), pick.randint(2, 50)
    form = pick.choice(
        {"age": ["plain", "units", "bands"], "pay": ["amounts", "bands"], "year": ["plain", "tax"]}[name]
    )
    first += 1990 * (name == "year")
    step = 1000 if name == "pay" else 5 if form == "bands" else 1
    starts = [(first + k) * step for k in range(count)]
    shown = (lambda n: f"£{n:,}") if name == "pay" else str
    declared = f"{{type: {'money' if name == 'pay' else 'integer'}, match: {'band' if form == 'bands' else 'exact'}}}"
    outside = [starts[0] - 1, starts[-1] + step]
    if form != "bands":
        spelt = {"units": lambda n: f"{n} years", "tax": lambda n: f"{n}/{(n + 1) % 100:02}"}.get(form, shown)
        return Axis(name, declared, list(map(spelt, starts)), [[n] for n in starts], outside)
    joint = pick.choice(["-", "–", " to ", " - "])
    labels = [f"{shown(n)}{joint}{shown(n + step - 1)}" for n in starts]
    inside = [[n, n + step - 1] for n in starts]
    if pick.random() < 0.5:
        labels[0] = pick.choice([f"Under {shown(starts[1])}", f"Up to {shown(starts[1] - 1)}"])
        inside[0].append(outside.pop(0))
    if pick.random() < 0.5:
        labels[-1] = pick.choice(["{} and over", "{}+"]).format(shown(starts[-1]))
        inside[-1].append(outside.pop())
    return Axis(name, declared, labels, inside, outside)


def laid_out(pick, axes, texts):
    """Rows of text, what the plan must say of them, and whether they leave no doubt."""
    heading = {each.name: pick.choice([str, str.title, "{}*".format])(each.name) for each in axes}
    if len(axes) == 1 or pick.random() < 0.25:
        top = [[*heading.values(), "Factor"]]
        body = [[*(each.labels[k] for each, k in zip(axes, at, strict=True)), text] for at, text in texts.items()]
        if len(axes) == 1 and pick.random() < 0.2:
            return [list(row) for row in zip(*top, *body, strict=True)], "", True
        return in_blocks(pick, top, body), "", True
    turned = pick.random() < 0.5
    down, across = axes[::-1] if turned else axes
    body = [
        [label, *(texts[(c, r) if turned else (r, c)] for c in range(len(across.labels)))]
        for r, label in enumerate(down.labels)
    ]
    corner, over = pick.choice(["", heading[down.name], f"{down.name} \\ {across.name}"]), pick.random() < 0.5
    top = [["", heading[across.name]]] * over + [[corner, *across.labels]]
    # 'layout: grid' says that the last key runs across, unless the table says otherwise.
    layout = "layout: grid," if (corner or over or not turned) and pick.random() < 0.5 else ""
    return in_blocks(pick, top, body), layout, bool(corner or over or layout)


def in_blocks(pick, top, body):
    half, how = (len(body) + 1) // 2, pick.choice(["whole", "whole", "beside", "beneath"])
    if how == "whole":
        return top + body
    left, right = top + body[:half], top + body[half:]
    if how == "beneath":
        return [*left, [], *[["(continued)"], []] * pick.randint(0, 1), *right]
    width = len(body[0]) + pick.randint(0, 1)
    return [a + [""] * (width - len(a)) + b for a, b in zip(left, [*right, []], strict=False)]


def spoilt(pick, rows):
    """With a slip that loses no figure quietly: a key is mistyped, or the headings are gone."""
    rows = [list(row) for row in rows]
    if pick.random() < 0.5:
        return [row for row in rows if any(cell.startswith("0.") for cell in row)]
    row = pick.choice([row for row in rows if any(cell.startswith("0.") for cell in row)])
    row[0] = pick.choice(["", f"{row[0]}x", "see below"])
    return rows


def saved(pick, folder, rows):
    if pick.random() < 0.15:
        stored = [[float(c) if c.replace(".", "", 1).isdecimal() else c or None for c in row] for row in rows]
        workbook(folder / "t.xlsx", Factors=stored)
        return "t.xlsx"
    delimiter, width = pick.choice(",,;\t"), max(map(len, rows)) * pick.randint(0, 1)
    for row in rows:
        while row and not row[-1]:
            row.pop()
    csv.writer(text := io.StringIO(), delimiter=delimiter).writerows(row + [""] * (width - len(row)) for row in rows)
    (folder / "t.csv").write_bytes(text.getvalue().encode(pick.choice(["utf-8", "utf-8-sig", "utf-16"])))
    return "t.csv"


def try_table(folder, seed):
    pick = random.Random(seed)
    axes = [axis(pick, name) for name in pick.sample(["age", "pay", "year"], pick.randint(1, 2))]
    places = [()]
    for each in axes:
        places = [(*at, k) for at in places for k in range(len(each.labels))]
    figures = {
        at: Fraction(pick.randint(1, 999), 1000) if at == places[0] or pick.random() < 0.9 else None for at in places
    }
    texts = {
        at: f"{float(value):.3f}{pick.choice([''] * 9 + ['²', '*'])}" if value else pick.choice(["", "-", "–", "n/a"])
        for at, value in figures.items()
    }
    rows, more, clear = laid_out(pick, axes, texts)
    if pick.random() < 0.25:
        rows, clear = spoilt(pick, rows), False
    above = [[title] for title in pick.sample(TITLES, pick.randint(0, 2))] + pick.sample(PREAMBLES, pick.randint(0, 2))
    above += [[]] * pick.randint(0, 1)
    below = [[]] * pick.randint(0, 1) + pick.sample(NOTES, pick.randint(0, 2))
    if pick.random() < 0.2:
        more += f"range: A{len(above) + 1}:Z{len(above) + len(rows)}"
    margin = [""] * pick.choice([0, 0, 1])
    file = saved(pick, folder, [margin + row for row in above + rows + below])
    keys = "{" + ", ".join(f"{each.name}: {each.declared}" for each in axes) + "}"
    try:
        grid = grid_of(plan_with(folder, keys, None, more, file=file))
    except provisions.PlanError as error:
        assert not clear, f"seed {seed}: {error}"
        assert all(each.code == "table" or each.severity == "warning" for each in error.diagnostics)
        return False
    # A table in doubt pays nobody. The figures are random, so outliers and holes are expected.
    doubts = {each.diagnostic.code for each in provisions.load(folder)._loaded.plan.doubts}
    if doubts - {"table-outlier", "table-hole"} and not clear:
        return False

    def look_up(*keys):
        try:
            return grid.look_up([Fraction(key) for key in keys])[0]
        except NoEntry:
            return None

    for at, figure in figures.items():
        member = [pick.choice(each.inside[k]) for each, k in zip(axes, at, strict=True)]
        assert look_up(*member) == figure, f"seed {seed}: {member}"
        for k, each in enumerate(axes):
            for beyond in each.outside:
                assert look_up(*member[:k], beyond, *member[k + 1 :]) is None, f"seed {seed}: {beyond}"
    return True


@pytest.mark.parametrize("seeds", [range(10), pytest.param(range(10, 600), marks=pytest.mark.slow)])
def test_the_clean_tables_figures_or_a_mistake(tmp_path, seeds):
    loaded = [try_table(tmp_path, seed) for seed in seeds]
    assert sum(loaded) > len(loaded) / 2
