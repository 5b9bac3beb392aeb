"""Words around a heading that say how its column is spelt, or that change what it means."""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache

from provisions.values.currencies import Currency
from provisions.values.types import Kind

CURRENCY_CODES = "AUD|BBD|CAD|CHF|CNY|DKK|EUR|GBP|HKD|INR|JMD|JPY|NOK|NZD|SEK|SGD|TTD|USD|XCD|ZAR"
# Spellings of a length of time, such as YY.MM and hh:mm.
YEARS_AND_MONTHS = r"yymm|(?:yy?|y(?:ea)?rs?)(?: and |\W{1,3})(?:mm?|m(?:on)?ths?)"
HOURS_AND_MINUTES = r"h?hhmm|(?:h{1,3}|h(?:ou)?rs?)(?: and |\W{1,3})(?:mm?|min(?:ute)?s?)(?::ss)?"
DATE_HINT = r"[dmy]{1,4}(?:[-/. ]?[dmy]{1,4}){2}"
_YES_OR_NO = r"y(?:es)?/no?|true/false"
# Only a hint about spelling leaves a heading the same. Salary (monthly) or Salary (000s) is not the salary.
HINT = rf"{DATE_HINT}|{YEARS_AND_MONTHS}|{HOURS_AND_MINUTES}|%|{_YES_OR_NO}"
# Words are hints only in brackets. Pay date is not the pay.
HINT_WORDS = r"per ?cent|date|text|iso|optional|required|y(?:ea)?rs"
PERCENT = re.compile("%|per ?cent", re.IGNORECASE)
_HINTS = re.compile(rf"(?<![a-z])(?:{HINT}|per ?cent|y(?:ea)?rs)(?![a-z])", re.IGNORECASE)

_OTHER_AMOUNT = (
    r"(?:bi-?|semi-?|half-?|two-?|four-?|[24]-?)?(?:month|week|fortnight|quarter|hour)(?:ly|s)?|mthly|wkly|daily|days?"
    r"|(?:half|semi)-?(?:yearly|annual)|mths?|wks?|pcm|pm|pw|period|\d?000s?|thousands?|millions?|[km]|pence|cents|net|ytd"
)
# The words that are understood. Any other, by a heading, is a question.
_SAME_AMOUNT = (
    r"annual|annually|yearly|annum|year|pa|p|a|per|in|of|the|and|pay|salary|wages?|earnings|amounts?|rates?|gross|base"
    r"|basic|pensionable|current|details|data|information|figures|values|member|members|employee|pension|s"
    r"|personal|employment|membership|dates?|text|iso|optional|required|as|at|on|page|run|printed"
)
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_DATE_OR_PAGE = re.compile(rf"(?i)(?:\d+\w{{0,2}}\W)?{_MONTH}\W+\d+|\d+\w{{0,2}}\W{_MONTH}|\d+(?:[-/.:]\d+)+|page.*")
_PERIODS = {
    "year": r"(?<!half-)(?<!semi-)(?:annual(?:ly)?|yearly)|per (?:year|annum)",
    "half": r"(?:half|semi)\W?(?:year(?:ly)?|annual(?:ly)?)",
    "ytd": r"ytd|year\Wto\Wdate",
    **{
        unit: rf"(?:bi)?{words}|(?:per|an?|each|every|for the|for one) (?:calendar |\w+ )?{unit}s?|\w*/ ?{unit}"
        for unit, words in {
            "quarter": "quarterly",
            "month": r"monthly|mthly|pcm|p\.c\.m",
            "fortnight": "fortnightly",
            "week": "weekly|wkly",
            "day": "daily",
            "hour": "hourly",
        }.items()
    },
}
_SCALE = re.compile(
    r"(?i)(?<![\w,./-])(?<!\d )000s?\b|\b1[, ]?000'?s\b|[$£€¥] ?[km]\b|\b(?:thousands?|millions?|pence|cents)\b"
    rf"|(?:(?<![a-z])x|×|\b(?:scale|units?(?: of)?|multiplier)\W+) ?1[, ]?00+\b"
    rf"|\b(?:{CURRENCY_CODES})\W?(?:000s?|[km])\b|\bin (?:hundreds|lakhs|crores|billions|100s)\b"
)
_MONEY_WORDS = r"(?:pay|paid|salar|wage|earning|amount|figure|value|rate|contribution|income|remuneration|frequenc)"
_PART_OF_YEAR = rf"(?i)\b(?:Q[1-4]|H[12]|quarter [1-4]|\w+ quarter|(?:pay|earnings) for {_MONTH})\b"
# With no word of money, these say how often a report is made, or are the name of an employer.
_OF_A_REPORT = (
    r"(?i)\b(?:leavers?|joiners|starters|retirements|deaths|movements|membership|actuary|trustees|auditors?)\b"
    r"|^(?:the )?(?:daily|weekly) (?:\w+ ){1,3}(?:fund|scheme|plan|ltd|limited|plc)\W*$"
)
_REFERENCE = (
    r"(?i)^(?:as )?(?:defined|set out) (?:in|by|under) (?:\w+ ){0,2}(?:rule|deed|section|reg|clause)\w*[ \d()]*"
)
_TIME_UNIT = "(?:quarter|month|fortnight|week|day|hour|minute)"
_SHORT_UNITS = re.compile(rf"(?i)\b{_TIME_UNIT}s\b")
_CURRENCY_NAMES = {
    **{"AUD": "Australian dollars?", "BBD": r"Barbad\w+ dollars?", "CAD": "Canadian dollars?"},
    **{"HKD": "Hong Kong dollars?", "JMD": "Jamaican dollars?", "NZD": "New Zealand dollars?"},
    **{"SGD": "Singapore dollars?", "USD": "United States dollars?", "XCD": r"East\w* Caribbean dollars?"},
    **{"CHF": "Swiss francs?", "JPY": "(?:Japanese )?yen", "INR": "Indian rupees?", "ZAR": "South African rand"},
    **{"£": "(?:British |UK |GB )?pounds?(?: sterling)?|sterling", "€": "euros?", "$": "dollars?"},
}
_USERS_OF = {"$": "..D|ARS|CLP|COP|CUP|DOP|NIO|UYU", "£": "..P", "¥": "CNY"}
_WORD = re.compile(r"[^\W_]+")


@lru_cache(maxsize=1_024)
def squeezed(heading: str) -> str:
    return re.sub(r"[\W_]+", "", heading).casefold()


def words_in(text: str) -> list[str]:
    return _WORD.findall(text.casefold())


def telling_words(label: str) -> list[str]:
    """Those that are not understood."""
    label = re.sub(rf"\b(?:{CURRENCY_CODES})\b|\b[A-Z]{{1,3}}\$", "", label)
    return [word for word in words_in(label) if not re.fullmatch(_SAME_AMOUNT, word)]


def other_amount(label: str) -> list[str]:
    """The words of a label, such as monthly, if all of them are known to give another unit."""
    words = telling_words(label)
    return words if all(re.fullmatch(_OTHER_AMOUNT, word) for word in words) else []


def hints_in(label: str) -> list[str]:
    return [*_HINTS.findall(label), *currencies(with_signs(label))]


def changes_nothing(label: str, names: str = "") -> bool:
    """For a column of these `names`. Its hints are judged apart."""
    rest = _HINTS.sub("", _DATE_OR_PAGE.sub("", with_signs(label)))
    known = words_in(names)
    understood = all(word in known or re.fullmatch(r"(?:19|20)\d\d", word) for word in telling_words(rest))
    return understood and not _other_period(label, names)


def is_unit(label: str) -> bool:
    """As found in a row of units below the headings."""
    return bool(
        other_amount(label)
        or re.fullmatch(rf"[(\[].*[)\]]|{HINT}|{HINT_WORDS}|annual|yearly|per annum|p\.?a\.?", label, re.IGNORECASE)
        or (len(label) <= 4 and currencies(label))
    )


def has_hint(text: str, pattern: str) -> re.Match[str] | None:
    return re.search(rf"(?<![a-z])(?<![dmy][-/.])(?:{pattern})(?![a-z]|[-/.][dmy])", text, re.IGNORECASE)


def hints_suit(heading: str, names: str, kind: Kind) -> bool:
    """Salary % is not the salary, nor Service (years) the months of service."""
    in_years = [Kind.PERIOD] if _SHORT_UNITS.search(names) else [Kind.PERIOD, Kind.NUMBER]
    if has_hint(heading, YEARS_AND_MONTHS):
        return kind in in_years or bool(has_hint(names, YEARS_AND_MONTHS))
    for pattern, kinds in (
        (HOURS_AND_MINUTES, [] if re.search("(?i)minutes|days|years", names) else [Kind.NUMBER]),
        ("y(?:ea)?rs", [*in_years, Kind.INTEGER] if Kind.NUMBER in in_years else in_years),
        (rf"(?!yyyy\b(?!\W[dm]))(?:{DATE_HINT})|(?<=[(\[])date", [Kind.DATE]),
        (rf"{_YES_OR_NO}|[dm]+\W?y+\W?[dm]+", []),
    ):
        if kind not in kinds and has_hint(heading, pattern) and not has_hint(names, pattern):
            return False
    if PERCENT.search(heading) and kind is not Kind.PERCENT and not PERCENT.search(names):
        return False
    return kind is Kind.MONEY or not currencies(heading) or bool(currencies(names))


def periods_in(text: str) -> set[str]:
    return {unit for unit, words in _PERIODS.items() if re.search(rf"(?i)\b(?:{words})\b", text)}


def _other_period(text: str, names: str) -> bool:
    """An amount is yearly unless its names say otherwise."""
    own = periods_in(names) | (set(words_in(names)) & _PERIODS.keys())
    return bool(periods_in(text) - (own or {"year"}))


def is_other_unit(cell: str, heading: str, names: str, kind: Kind, coded: bool) -> bool:
    """For a cell that gives the unit of a figure. If it may be `coded`, M is monthly."""
    if length := re.fullmatch(rf"(?i)(?:in )?({_TIME_UNIT}|mth|wk)s", cell):
        return kind is not Kind.MONEY and length[1].lower() not in names.lower()
    if kind is not Kind.MONEY:
        return False
    if _SCALE.search(cell) or re.fullmatch("(?i)k|1,?000", cell):
        return not _SCALE.search(names)
    cell = re.sub(rf"(?i)^(?={_TIME_UNIT}$)", "per ", cell)
    abbreviated = re.fullmatch(r"(?i)p[./]?[mw]\.?|mth|wk", cell) or (coded and re.fullmatch("(?i)[24]?[mwq]", cell))
    short = abbreviated and not periods_in(names) - {"year"}
    return bool(short or _other_period(cell, names)) and not periods_in(heading)


def title_may_change(title: str, heading: str, names: str, kind: Kind, currency: Currency) -> bool:
    """Whether a title or a note gives a figure another unit, or says of it something that is not understood."""
    names = f"{names} {heading}"
    subject = "|".join(
        rf"{re.escape(word.removesuffix('y'))}\w{{0,3}}" for word in words_in(heading)[-1:] or ["figure"]
    )
    sentences = [rf"(?:{subject})(?: \w+)? (?:is|are|per)"]
    if kind is Kind.MONEY:
        if other_currency(with_signs(title), currency) or (_SCALE.search(title) and not _SCALE.search(names)):
            return True
        if (named := re.search(r"(?i)(?:^currency|currency ?:)[:\s]+(\S+)", with_signs(title))) and not (
            currencies(named[1].upper()) or may_be_own(named[1], currency)
        ):
            return True
        of_money = re.search(rf"(?i)\b(?:{_MONEY_WORDS}|{subject})", title)
        part = of_money and re.search(_PART_OF_YEAR, title) and not periods_in(names) - {"year"}
        period = part or (_other_period(title, names) and (of_money or not re.search(_OF_A_REPORT, title)))
        # A heading that gives its own period is not overruled by the title of a monthly report.
        if period and not periods_in(heading):
            return True
        sentences.append(r"(?:figures|amounts|values|shown|stated|expressed)(?: are)? (?:in|per)")
        subject += "|figures|amounts|values|pay"
    if kind is not Kind.PERCENT and (after := re.search(rf"(?i)\b(?:{subject})\b(.*)", title)):
        unit = has_hint(after[1], rf"{YEARS_AND_MONTHS}|{HOURS_AND_MINUTES}|{_TIME_UNIT}s?|p\.?[mw]\.?")
        if unit and unit[0].lower().removesuffix("s") not in names.lower():
            return True
    said = re.search(rf"(?i)\b(?:{'|'.join(sentences)}) ([^.;]+)", title)
    return bool(said and not changes_nothing(re.sub(_REFERENCE, "", said[1]), names))


def with_signs(text: str) -> str:
    """A currency's name becomes its sign, unless more words follow, as in the name of an employer."""
    text = re.sub(r"\b([A-Z]{2}) [Dd]ollars?\b", r"\1$", text)
    for sign, name in _CURRENCY_NAMES.items():
        text = re.sub(rf"(?i)\b(?:{name})(?=$|[).,;])", sign, text)
    return text


def currencies(text: str) -> list[str]:
    signs = [each for each in text if each != "$" and unicodedata.category(each) == "Sc"]
    return [*re.findall(rf"(?:\b[A-Z][A-Za-z]{{0,2}}(?<!Pay)(?<!PAY))?\$|\b(?:{CURRENCY_CODES})\b", text), *signs]


def may_be_own(sign: str, currency: Currency) -> bool:
    if sign.upper() in map(str.upper, currency.symbols):
        return True
    # For a currency whose sign is not listed, only what plainly belongs to another is ruled out.
    if currency.symbols != (currency.code,) or sign.isalpha() or sign in ("€", "₹", "US$"):
        return False
    return bool(re.fullmatch(_USERS_OF.get(sign[-1], "..."), currency.code))


def other_currency(heading: str, currency: Currency) -> str | None:
    return next((each for each in currencies(heading) if not may_be_own(each, currency)), None)
