"""A fictional scheme, and an older system for it that is written by hand and can make one slip at a time."""

import calendar
import csv
import math
import random
from datetime import date, timedelta
from fractions import Fraction

from support import write_plan

PLAN = """
inputs:
  born: {type: date}
  joined: {type: date}
  left: {type: date}
  pay: {type: money}
  share: {type: percent, default: 20%}
calculations:
  retire:
    title: Retirement
    as_of: left
    requires: [{that: months >= 24, else: Less than two years of service}]
    outputs: [pension, lump_sum, months, first_payment]
tables:
  early:
    title: Early factor
    source: deed
    type: number
    keys: {age: {type: integer}}
    versions:
      - {until: 2021-12-31, file: early-old.csv}
      - {from: 2022-01-01, file: early-new.csv}
provisions:
  pay_cap: {title: Cap on pay, source: deed, type: money, value: 90000}
  multiple: {title: Multiple, source: deed, type: number, value: 12}
  rate:
    title: Accrual rate
    source: deed
    type: percent
    versions:
      - {until: 2019-12-31, value: 2%}
      - {from: 2020-01-01, until: 2022-12-31, value: 1.7%}
      - {from: 2023-01-01, value: 1.6%}
  months: {title: Months of service, source: deed, type: integer, formula: "complete_months(joined, left)"}
  years_served: {title: Years of service, source: deed, type: number, formula: months / 12}
  pension:
    title: Pension
    source: deed
    type: money
    formula: round(min(pay, pay_cap) * rate * years_served * early(complete_years(born, left)), 2)
  lump_sum: {title: Lump sum, source: deed, type: money, formula: "round(pension * share * multiple, 2)"}
  first_payment: {title: First payment, source: deed, type: date, formula: left + 1m}
"""
ADOPTED = """
format: 1
amendment: higher-multiple
title: A higher multiple
status: adopted
recorded: 2017-06-01
source: deed
provisions: {multiple: {versions: [{from: 2018-01-01, value: 14}]}}
"""
PROPOSED = """
format: 1
amendment: lower-cap
title: A lower cap
status: proposed
source: deed
provisions: {pay_cap: {versions: [{from: 2018-01-01, value: 55000}]}}
"""
OLD, NEW = ({age: Fraction(1000 - step * (70 - age), 1000) for age in range(50, 71)} for step in (31, 27))


def write_scheme(folder):
    old, new = ("age,early\n" + "".join(f"{k},{float(v)}\n" for k, v in each.items()) for each in (OLD, NEW))
    files = {"early-old_csv": old, "early-new_csv": new, "amendments__higher-multiple_yaml": ADOPTED}
    return write_plan(folder, PLAN, **files, **{"amendments__lower-cap_yaml": PROPOSED})


def members(count, seed=0):
    draw, made = random.Random(seed), []
    for number in range(count):
        left = date(2018, 1, 1) + timedelta(draw.randrange(2900))
        joined = left - timedelta(draw.randrange(1500, 12000))
        if number % 3 == 0:  # A day, or the end of a month, then makes a difference.
            joined, left = date(joined.year, 1, 31), date(left.year, draw.choice([4, 6, 9, 11]), 30)
        elif number % 3 == 1:
            left = left.replace(day=draw.randint(1, 12))
            joined = joined.replace(day=left.day)
        born = left - timedelta(draw.randrange(53 * 365, 68 * 365))
        pay, share = Fraction(draw.randrange(2_000_000, 14_000_000), 100), Fraction(draw.choice([5, 10, 25]), 100)
        made.append(
            {"member_id": f"SYN-{number}", "born": born, "joined": joined, "left": left, "pay": pay, "share": share}
        )
    return made


def add_months(day, months, spill=False):
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    last = calendar.monthrange(year, month + 1)[1]
    return date(year, month + 1, min(day.day, last)) + timedelta(spill and day.day > last)


def months_between(start, end, spill=False):
    months = (end.year - start.year) * 12 + end.month - start.month
    return months - (add_months(start, months, spill) > end)


def swapped(day):
    return day.replace(month=day.day, day=day.month) if day.day <= 12 else day


def pennies(amount, down=False):
    return Fraction(math.floor(amount * 100 + (0 if down else Fraction(1, 2))), 100)


def figures(member, slip=None):
    born, joined, left, pay, share = (member[key] for key in ("born", "joined", "left", "pay", "share"))
    joined = {"swap": swapped(joined), "day": joined + timedelta(1)}.get(slip, joined)
    born = swapped(born) if slip == "swap birth" else born
    pay = pennies(pay / 12) if slip == "monthly pay" else pay
    share = Fraction(1, 5) if slip == "default" else share
    era = (left.year >= 2020) + (left.year >= 2023)
    era -= slip == "late change" and date(2023, 1, 1) <= left < date(2023, 7, 1)
    era = {"earlier": max(era - 1, 0), "later": min(era + 1, 2), "first": 0}.get(slip, era)
    rate = Fraction([20, 17, 16][era], 1000)
    months = months_between(joined, left, slip == "month end")
    age = months_between(born, left, slip == "month end") // 12 + {"row before": -1, "row after": 1}.get(slip, 0)
    age = (months_between(born, left) + 6) // 12 if slip == "age nearest" else age
    part = add_months(joined, months) < left
    months = {"whole years": months - months % 12, "part months": months + part}.get(slip, months)
    factor = 1 if slip == "no factor" else (OLD if left.year < 2022 or slip == "old table" else NEW)[age]
    years = pennies(Fraction(months, 12)) if slip == "rounded years" else Fraction(months, 12)
    capped = min(pay, {"no cap": pay, "proposal": 55_000, "other cap": 87_500}.get(slip, 90_000))
    pension = pennies(capped * rate * years * factor, slip == "down")
    pension = pennies(capped * rate * years * factor / 12) * 12 if slip == "each month" else pension
    lump_sum = pennies(pension * share * (12 if slip == "no amendment" else 14), slip in ("down", "lump sum down"))
    pension = {"monthly pension": pennies(pension / 12), "typed wrongly": pension + 137}.get(slip, pension)
    return {"pension": pension, "lump_sum": lump_sum}


def write_rows(path, rows):
    with path.open("w", newline="", encoding="utf-8") as stream:
        writer = csv.DictWriter(stream, list(rows[0]))
        writer.writeheader()
        writer.writerows({k: f"{float(v):.2f}" if isinstance(v, Fraction) else v for k, v in r.items()} for r in rows)
    return path
