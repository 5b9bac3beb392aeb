"""Seeded synthetic members, varied enough to reach every branch."""

import numpy as np
import polars as pl


def _days(random, first, last, count):
    first, last = np.datetime64(first), np.datetime64(last)
    return first + random.integers(0, (last - first).astype(int), count)


def _identifiers(count, start=0):
    return pl.select(member_id="SYN-" + pl.int_range(start, start + count).cast(pl.String)).to_series()


def _sometimes(random, share, values):
    return pl.Series(values).set(pl.Series(random.random(len(values)) >= share), None)


def retirements(count, seed=0):
    random = np.random.default_rng(seed)
    born = _days(random, "1950-01-01", "1985-01-01", count)
    salary = random.integers(1_500_000, 16_000_000, count) / 100
    return pl.DataFrame(
        {
            "member_id": _identifiers(count, seed * count),
            "date_of_birth": born,
            "date_joined": born + random.integers(19 * 365, 50 * 365, count),
            "date_of_retirement": born + random.integers(58 * 365, 68 * 365, count),
            "salary": salary,
            "commuted_share": random.choice([0.25, 0.25, 0.25, 0.125, 0.1, 0], count),
            "years_in_position": _sometimes(random, 0.2, random.integers(1, 13, count) / 2),
            "average_salary": np.round(salary * 0.93, 2),
        }
    )


def applications(count, seed=0):
    random = np.random.default_rng(seed)
    applied = _days(random, "2015-04-01", "2025-12-31", count)
    return pl.DataFrame(
        {
            "member_id": _identifiers(count, seed * count),
            "date_of_birth": _days(random, "1953-01-01", "1998-01-01", count),
            "application_date": applied,
            "pay": random.integers(1_800_000, 13_000_000, count) / 100,
            "additional_pension": random.choice([0, 0, 0, 250, 1_000, 4_000], count),
            "service_start": _sometimes(random, 0.2, applied - random.integers(0, 150, count)),
            "rra": _sometimes(random, 0.3, random.integers(65, 68, count)),
        }
    )


def careers(count, years, seed=0):
    """The members, and `years` records for each."""
    random = np.random.default_rng(seed)
    members = _identifiers(count)
    year_ending = (random.integers(0, 15, (count, 1)) + np.arange(years)).astype("datetime64[Y]") + np.timedelta64(
        89, "D"
    )
    growth = np.cumprod(1 + random.normal(0.03, 0.04, (count, years)), axis=1)
    pay = np.round(random.integers(8_000, 30_000, (count, 1)) * growth, 2)
    records = {"member_id": members.gather(np.repeat(np.arange(count), years)), "year_ending": year_ending.ravel()}
    return members.to_frame(), pl.DataFrame(records | {"pay": pay.ravel()})


def actives(count, seed=0):
    """In service at the end of 2020."""
    random = np.random.default_rng(seed)
    born = _days(random, "1962-01-01", "2000-01-01", count)
    adult = (np.datetime64("2020-12-31") - born).astype(int) - 19 * 365
    joined = np.datetime64("2020-12-31") - (random.random(count) * adult).astype(int)
    salary, sex = random.integers(3_000_000, 12_000_000, count) / 100, random.choice(["male", "female"], count)
    return pl.DataFrame(
        {"member_id": _identifiers(count), "date_of_birth": born, "date_joined": joined, "salary": salary, "sex": sex}
    )


def as_offices_write(members, sign):
    """Dates as 25/03/1961, amounts as $90,048.00, and a bad date in one row of each hundred."""
    amounts = [name for name in ("salary", "average_salary", "pay", "additional_pension") if name in members.columns]
    frame = members.with_columns(
        pl.col(pl.Date).dt.to_string("%d/%m/%Y"),
        *(pl.Series(name, [f"{sign}{each:,.2f}" for each in members[name]]) for name in amounts),
    )
    return frame.with_columns(frame["date_of_birth"].clone().scatter(range(0, frame.height, 100), "30/02/1961"))
