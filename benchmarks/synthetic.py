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


def hsc_careers(count, seed=0):
    """Members of hsc-2015 who retire in early 2025 after ten years, with their earnings and events.

    Two in five retire too early or too late for the published factors. One in five has bought out a year of the
    reduction, and a quarter of those suspend the agreement for a time. One in ten leaves in the last year.
    """
    random = np.random.default_rng(seed)
    members = _identifiers(count, seed * count)
    retired = _days(random, "2025-01-01", "2025-04-01", count)
    lacking, buys = random.random(count) < 0.4, random.random(count) < 0.2
    # Born by September 1960 the pension age is 66 and a few months, and from March 1961 it is 67.
    born = np.where(
        lacking,
        np.where(
            buys | (random.random(count) < 0.5), _days(random, "1963-01-01", "1968-01-01", count), retired - 24_500
        ),
        _days(random, "1960-05-01", "1960-10-01", count),
    )
    growth = np.cumprod(1 + random.normal(0.03, 0.04, (count, 10)), axis=1)
    earnings = {
        "member_id": members.gather(np.repeat(np.arange(count), 10)),
        "year_ending": np.tile(np.array([f"{2016 + k}-03-31" for k in range(10)], "datetime64[D]"), count),
        "pensionable_pay": np.round(random.integers(18_000, 70_000, (count, 1)) * growth, 2).ravel(),
    }
    suspends = buys & (random.random(count) < 0.25)
    rra = pl.Series(np.where(lacking, "66y", "65y"))
    kinds = (
        ("apply", buys, _days(random, "2015-04-01", "2018-03-31", count), rra),
        ("suspend", suspends, _days(random, "2019-05-01", "2020-02-01", count), rra.clear(count)),
        ("leave", random.random(count) < 0.1, _days(random, "2024-05-01", "2024-12-31", count), rra.clear(count)),
        ("resume", suspends, np.full(count, np.datetime64("2020-04-01")), rra.clear(count)),
    )
    events = pl.concat(
        pl.DataFrame({"member_id": members, "event_date": days, "event": event, "event_rra": asked})
        .with_row_index()
        .filter(pl.Series(rows))
        for event, rows, days, asked in kinds
    )
    return (
        pl.DataFrame({"member_id": members, "date_of_birth": born, "calculation_date": retired}),
        {"earnings": pl.DataFrame(earnings), "events": events.sort("index", "event_date").drop("index")},
    )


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
