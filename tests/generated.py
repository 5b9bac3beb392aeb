"""Random well-typed formulas, and random members that lean towards ties and awkward dates."""

import calendar
import re
from datetime import date

from support import provision, write_plan

# A capital letter in braces stands for any formula of that type. In lower case, it may use the current record.
FORMS = {
    "M": "({M} + {M}); ({M} - {M}); {M} * {N}; {M} / {N}; round({M}, 2); round({M} * {N}, 2); min({M}, {M}); "
    "max({M}, {M}); abs({M}); -{M}; round({M}, 2, rounding=half_even); round({M}, 1, rounding=half_down); "
    "floor({M}); ceiling({M}, 1); round({M}, 0, rounding=up); scaled({M}, {N}); accrue(allowance, {D}, {D}); "
    "sum({m}); sum({m} where {b}); highest({m}, {M}); lowest({m} where {b}); last({m} where {b}, {M}); "
    "first({m}, {M}); average({m}, {M}); best_average({m}, {I}, {M}); best_consecutive_average({m} where {b}, 2, {M}); "
    "best_sum({m} where {b}, {I}); remainder({M}, {M}); item(each({m}), {I}); "
    "value_on(spells({m}, from = paid_on), {D}); "
    "average_over(spells({m} where {b}, from = paid_on, otherwise = {M}), {D}, {D}, counting = months_back); "
    "total_over(spread({m}, from = paid_on, until = paid_on + {P}, overlaps = add), {D}, {D}); "
    "best_total_over(spread({m}, from = paid_on, before = {D}, overlaps = latest), days({I} * 200), {D}, {D}); "
    "best_average_over(spells({m}, from = paid_on, at_most = {M}), months({I} * 9), {D}, {D}); "
    "highest([{M}, {M}]); at({M}, {D})",
    "N": "({N} + {N}); ({N} - {N}); {N} * {N}; ({N} / {N}); ({M} / {M}); ({N}) ^ 2; 1.015 ^ ({I} / 12); "
    "({N}) ^ ({N}); round({N}, 3); round({N}, {I}); {I}; "
    "accrue(rate, {D}, {D}); accrue(rate * {N}, {D}, {D}); at(rate, {D}); "
    "curve({N}); bands({N}); grid({I}, kind); product(1 + at(rate, paid_on)); sum(at(rate, step)); "
    "remainder({N}, {N}); in_years({P}, days_in_year = 365); sum(running_product([{N}, {N}])); "
    "days_in(spells({N}, from = paid_on, until = paid_on + {P}, overlaps = highest), {D}, {D}); "
    "average(sequence({I}, {I}), 0)",
    "I": "({I} + {I}); ({I} - {I}); {I} * {I}; round({N}); floor({N}); ceiling({N}); complete_years({D}, {D}); "
    "complete_months({D}, {D}); complete_months({D}, {D}, missing_day=first_of_next_month); days_between({D}, {D}); "
    "year({D}); month({D}); day({D}); complete_years({P}); odd_days({P}); count(pays); count({b}); "
    "weekday({D}); days_360({D}, {D}); days_360_european({D}, {D}); days_360_us({D}, {D}); remainder({I}, {I}); "
    "days_in(spells({b}, from = paid_on), {D}, {D}, counting = days_except_29_february); "
    "months_in(spells(pays where {b}, from = paid_on, until = {D}), {D}, {D}); "
    "count(steps where step < {D}); last(position(pays) where {b}, 0)",
    "D": "({D} + {P}); ({D} - {P}); add_period({D}, {P}, missing_day=first_of_next_month); min({D}, {D}); "
    "start_of_month({D}); end_of_month({D}); start_of_year({D}, {D}); end_of_year({D}, {D}); "
    "value_on(spells(step, from = step, otherwise = {D}), {D}); "
    "max({D}, {D}); date(year({D}), month({D}), day({D})); last(step, {D}); highest(paid_on where {b}, {D})",
    "P": "({P} + {P}); ({P} - {P}); years({I}); months({I}); days({I}); period_between({D}, {D}); max({P}, {P}); "
    "carry({P}, days_in_month = 30); scale({P}, {N}, days_in_year = 365); sum([{P}, {P}]); "
    "as_period({N} * 400, days_in_year = 365, rounding = down); "
    "{P} * 2",
    "B": "{M} < {M}; {M} == {M}; {M} >= {M}; {N} <= {N}; {N} != {N}; {I} > {I}; {D} < {D}; {D} == {D}; {P} >= {P}; "
    "({B} and {B}); ({B} or {B}); (not {B}); {I} in [1, 2, {I}]; any({b}); all({b}); given(curve({N})); "
    "given(grid({I}, kind))",
    "m": "({m} + {M}); {m} * {N}; previous({m}, {M}); next({m}, {M}); max({m}, {m}); ({m} if {b} else {M}); "
    "round({m}, 1)",
    "b": "{m} > {M}; paid_on <= {D}; ({b} or {B}); given(tip)",
}
LEAVES = {
    "M": ["a", "b", "(a - b)", "a", "b", "spare", "allowance"],
    "N": ["share", "3.125", "0.5", "(1/3)", "(2/3)", "12.5%", "rate", "0", "1.005", "size"],
    "I": ["n", "n", "1", "2", "3", "12", "-1"],
    "D": ["born", "left", "born", "left", "2000-02-29", "2010-01-31"],
    "P": ["age", "1m", "1y", "65y", "66y5m", "1d"],
    "B": ["flag", 'kind == "x"', "given(spare)", "a == b", "true"],
    "m": ["paid", "paid", "running", "tip"],
    "b": ["paid > b", "paid_on < left"],
}
TYPES = {"M": "money", "N": "number", "I": "integer", "D": "date", "P": "period", "B": "boolean"}

PLAN = """
inputs:
  a: {type: money}
  b: {type: money}
  spare: {type: money, optional: true}
  share: {type: percent}
  size: {type: number}
  n: {type: integer}
  born: {type: date}
  left: {type: date}
  age: {type: period}
  flag: {type: boolean}
  kind: {type: choice, choices: [x, y]}
records:
  pays:
    order_by: paid_on
    fields: {paid_on: {type: date}, paid: {type: money}, tip: {type: money, optional: true}}
timelines:
  steps: {step: step, from: left, until: left + months(n * 5), every: 7m}
tables:
  curve: {title: T, source: deed, type: number, keys: {k: {type: number, match: interpolate}}, file: t.csv}
  bands: {title: T, source: deed, type: number, keys: {k: {type: number, match: band, max: 70}}, file: t.csv}
  grid:
    {title: T, source: deed, type: number, file: g.csv,
     keys: {k: {type: integer}, kind: {type: choice, choices: [x, y]}}}
provisions:
  rate:
    title: Rate
    source: deed
    type: percent
    versions:
      - {from: 1950-01-01, until: 2000-02-28, value: 2%}
      - {from: 2000-02-29, until: 2010-01-30, value: 1/60, estimate: true}
      - {from: 2010-01-31, value: 1.25%, confirmed_until: 2015-06-30}
  allowance:
    title: Allowance
    source: deed
    type: money
    versions: [{until: 2004-12-31, value: 100.10}, {from: 2005-01-01, formula: a / 7}]
  scaled:
    title: Scaled
    source: deed
    type: money
    parameters: {amount: {type: money}, by: {type: number}}
    cases: [{when: by > 1, then: amount * by}, {when: by >= 0, then: amount * rate}]
  running: {title: Running, source: deed, type: money, per: pays, formula: "previous(running, b) * 1.05 + paid"}
"""


def formula(random, kind, depth):
    if depth == 0 or random.random() < 0.15:
        return random.choice(LEAVES[kind])
    forms = FORMS[kind].split("; ")
    if kind in TYPES and random.random() < 0.12:
        forms = [f"({{{kind}}} if {{B}} else {{{kind}}})", f'({{{kind}}} if {{B}} else error("refused"))']
    return re.sub(r"\{(\w)\}", lambda slot: f"({formula(random, slot[1], depth - 1)})", random.choice(forms))


def plan_of(folder, random, count):
    """Calculation cK has the single output xK, so that one formula's failure does not hide another's result."""
    formulas = [(kind, formula(random, kind, random.randint(1, 4))) for kind in random.choices("MMMNNIDPBB", k=count)]
    text = PLAN + "".join(provision(f"x{k}", TYPES[kind], each) for k, (kind, each) in enumerate(formulas))
    text += "calculations:\n" + "".join(f"  c{k}: {{title: C, as_of: left, outputs: [x{k}]}}\n" for k in range(count))
    tables = {
        "t_csv": "k,value\n0,1\n0.5,0.946\n3,0.849\n10,\n64,0.1\n",
        "g_csv": "k,x,y\n1,1.5,2\n2,0.125,\n3,7,0.3\n12,1,1\n",
    }
    return write_plan(folder, text, **tables), [each for _, each in formulas]


def awkward_date(random, first_year=1950, last_year=2030):
    year, month = random.randint(first_year, last_year), random.choice([1, 2, 2, 3, random.randint(1, 12)])
    last = calendar.monthrange(year, month)[1]
    return date(year, month, min(last, random.choice([1, 28, 29, 30, 31, 31, random.randint(1, 31)])))


def money(pence):
    return f"{'-' * (pence < 0)}{abs(pence) // 100}.{abs(pence) % 100:02}"


def members_of(random, count):
    members, pays = [], []
    largest = random.choice([10**3, 10**7, 10**7, 10**13])
    for member in range(count):
        a = random.randrange(-largest // 10, largest)
        b = random.choice([a, a - 4, a - 1, a + 50, 0, random.randrange(largest)])
        members.append(
            {
                "member_id": str(member),
                "a": money(a),
                "b": money(b),
                "spare": random.choice([None, "0.05", "12.34", money(a)]),
                "share": random.choice(["25%", "12.5%", "0%", "50%", "33.3333%"]),
                "size": random.choice(["0.5", "3", "64", "1/3", "2.9999999999999999999", "70"]),
                "n": random.randint(-1, 5),
                "born": awkward_date(random),
                "left": awkward_date(random, 1995, 2020),
                "age": random.choice(["65", "66y5m", "65y4m1d", "1m", "0"]),
                "flag": random.random() < 0.5,
                "kind": random.choice("xy"),
            }
        )
        for day in sorted({awkward_date(random) for _ in range(random.randint(0, 5))}):
            paid = money(random.choice([a, b, random.randrange(largest)]))
            pays.append({"member_id": str(member), "paid_on": day, "paid": paid, "tip": random.choice([None, *"1234"])})
    return members, pays
