"""The calculations as someone would write them by hand in NumPy: plain floats, and no checks."""

import numpy as np

DAY = np.datetime64


def arrays_of(frame):
    return {values.name: values.to_numpy() for values in frame if values.name != "member_id"}


def split(days):
    """Months since 1970, and days since the first of the month."""
    month = days.astype("datetime64[M]")
    return month.astype(np.int64), (days - month).astype(np.int64)


def first_of(month):
    return month.astype("datetime64[M]").astype("datetime64[D]")


def retirement(m):
    """anguilla-pspf+social-security-offset"""
    (born, born_day), (joined, joined_day) = split(m["date_of_birth"]), split(m["date_joined"])
    left, left_day = split(m["date_of_retirement"])
    left_day = np.where(m["date_of_retirement"] + 1 == first_of(left + 1), 30, left_day)
    months = left - joined - (left_day < joined_day)
    age = (left - born - (left_day < born_day)) // 12
    early_months = np.clip(34 * 12 - joined - (joined_day > 0), 0, months)
    normal_age = np.where(m["date_joined"] < DAY("2004-01-01"), 60, 65)
    rate = np.minimum((early_months * 0.02 + (months - early_months) * 0.0125) / 12, 2 / 3)
    salary = np.where(m["years_in_position"] < 3, m["average_salary"], m["salary"])
    full = np.round(salary * rate, 2)
    social = np.maximum(np.minimum(0.2 + 0.01 * (months // 12), 0.6) * np.minimum(salary, 84_000), 52 * 165)
    limited = np.round(np.minimum(full, np.maximum(0.8 * salary - social, 0)), 2)
    net = np.where(m["date_of_retirement"] >= DAY("2022-01-01"), limited, full)
    base, share = np.where(age >= 65, net, full), m["commuted_share"]
    return {
        "ok": (months >= 120) & (age >= normal_age - 5),
        "normal_retirement_age": normal_age,
        "service_years": months / 12,
        "pension_rate": rate,
        "full_pension": full,
        "net_pension": net,
        "gratuity": np.round(base * share * 12.5, 2),
        "pension_at_retirement": np.round(base * (1 - share), 2),
        "pension_from_65": np.round(net * (1 - share), 2),
    }


def career_arrays(earnings, years):
    """A row for each year, which is the layout that suits the loop best."""
    return {name: np.ascontiguousarray(values.reshape(-1, years).T) for name, values in arrays_of(earnings).items()}


def statement(m):
    """career-plan"""
    pension = contributions = highest = np.zeros(m["pay"].shape[1])
    for day, pay in zip(m["year_ending"], m["pay"], strict=True):
        growth = np.where(day < DAY("1990-01-01"), 1.05, np.where(day < DAY("2010-01-01"), 1.03, 1.015))
        pension = np.round(pension * growth + pay / 54, 2)
        contributions = contributions + np.round(pay * 0.065, 2)
        highest = np.maximum(highest, pay)
    return {
        "ok": np.ones(len(pension), bool),
        "pension": pension,
        "contributions": contributions,
        "highest_pay": highest,
    }
