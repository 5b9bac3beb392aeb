"""Dates in a pattern that a layout or a heading gives, such as DDMMYY."""

from __future__ import annotations

import re
from functools import cache

_PART = re.compile(r"YYYY|YY|MMMM|MMM|MON|MM?|DDD|DD?|[^A-Z0-9]")
# Three parts, of which none is plainly the year.
SHORT_DATE = r"^([0-9]{1,2})([-/. ]+(?:[0-9]{1,2}|[A-Za-z]{3,9})[-/. ]+[0-9]{1,2})(?:$|[ T,])"
_YEAR_FIRST = re.compile(r"(?<![a-z])(?:cc)?y{1,4}\W{0,3}(m|d)\1{0,3}\W{0,3}[md]{1,4}(?![a-z])", re.IGNORECASE)
_COMPACT = re.compile(r"(?<![a-z])(?:(?:ddmm|mmdd)(?:cc|yy)?yy|(?:cc|yy)?yymmdd)(?![a-z])", re.IGNORECASE)


def is_year_first(heading: str) -> bool:
    """Under such a heading, 24/04/30 is not the 24th."""
    return bool(_YEAR_FIRST.search(heading))


def is_year_then_day(heading: str) -> bool:
    return bool((found := _YEAR_FIRST.search(heading)) and found[1].lower() == "d")


def pattern_in(heading: str) -> str:
    """Only a pattern of bare digits, since any other shows its parts by itself."""
    return found[0].upper() if (found := _COMPACT.search(heading)) else ""


@cache
def _compiled(pattern: str) -> tuple[re.Pattern[str], int] | None:
    """With its number of digits, if it has nothing else."""
    pattern = pattern.upper().replace("CCYY", "YYYY")
    parts = _PART.findall(pattern)
    order = "".join(part[0] for part in parts if part.isalpha())
    # A year, then a day, then a month could not be told from the dates that a workbook stores.
    if "".join(parts) != pattern or order not in (("YD",) if "DDD" in parts else ("DMY", "MDY", "YMD")):
        return None
    text, compact = "", all(part.isalpha() and part not in ("MMMM", "MMM", "MON") for part in parts)
    if compact and min(map(len, parts)) < 2:
        return None
    for part in parts:
        name = {"Y": "year", "M": "month", "D": "day"}.get(part[0])
        if part in ("MMMM", "MMM", "MON"):
            text += "(?P<month>[a-z]{3,9})"
        elif name:
            digits = len(part) if compact or name == "year" or part == "DDD" else "1,2"
            text += rf"(?P<{name}>\d{{{digits}}})"
        else:
            text += re.escape(part)
    return re.compile(text, re.ASCII), len(pattern) if compact else 0


def is_pattern(pattern: str) -> bool:
    return _compiled(pattern) is not None


def fit(text: str, pattern: str) -> re.Match[str] | None:
    """Bare digits lose their leading zeros in a spreadsheet, so those are put back."""
    compiled = _compiled(pattern)
    assert compiled
    regex, digits = compiled
    if digits and (bare := re.fullmatch(r"(\d+)(?:\.0+)?", text, re.ASCII)):
        lost = 3 if pattern.upper().startswith("YYMM") else 1
        text = bare[1].zfill(digits) if len(bare[1]) >= digits - lost else text
    return regex.fullmatch(text)
