"""The tables of hsc-2015, as plain lists for the peers."""

import csv
from datetime import date
from pathlib import Path

ROOT = Path(__file__).parent.parent


def _rows(path):
    return list(csv.DictReader((ROOT / path).read_text().splitlines()))


def _months(age):
    years, _, months = age.partition("y")
    return int(years or 0) * 12 + int(months.rstrip("m") or 0)


_BANDS = _rows("rules/uk-state-pension-age/tables/timetable.csv")
BORN_FROM = [date.fromisoformat(row["born_from"]) for row in _BANDS]
# 0 where the band has a fixed date instead.
AGE_IN_MONTHS = [_months(row["age"]) for row in _BANDS]
FIXED_DATE = [date.fromisoformat(row["fixed_date"] or "2100-01-01") for row in _BANDS]
# By age, the rate for one year.
RATE = [0.0] * 16 + [
    float(row["1"].rstrip("%") or 0) / 100 for row in _rows("plans/hsc-2015/tables/buy-out-rates-2015.csv")
]
RATE += [0.0] * 20
# By months early.
EARLY = [a + (b - a) * k / 12 for a, b in ((1, 0.946), (0.946, 0.896), (0.896, 0.849)) for k in range(12)] + [0.849]
# By scheme year, from 2015.
LIMIT = [6500, 6500, 6565, 6761.95, 6924.2368, 7041.9488, 7077.1586, 7296.5505, 8036, 8574, 8721, 8721]
