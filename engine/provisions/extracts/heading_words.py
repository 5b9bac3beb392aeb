"""Words around a heading that say how its column is spelt, or that change what it means."""

from __future__ import annotations

import re
import unicodedata

from provisions.values.currencies import Currency

# Only hints about spelling are dropped. Salary (monthly) or Salary (000s) is not the salary.
HINT = r"[dmy]{1,4}(?:[-/. ]?[dmy]{1,4}){2}|%|y(?:es)?/no?|true/false"
# Words are hints only in brackets. Pay date is not the pay.
HINT_WORDS = r"per ?cent|date|text|iso|optional|required|y(?:ea)?rs"
PERCENT = re.compile("%|per ?cent", re.IGNORECASE)

_OTHER_AMOUNT = (
    r"(?:bi-?|semi-?|half-?|two-?|four-?|[24]-?)?(?:month|week|fortnight|quarter|hour)(?:ly|s)?|mthly|wkly|daily|days?"
    r"|(?:half|semi)-?(?:yearly|annual)|mths?|wks?|pcm|pm|pw|period|\d?000s?|thousands?|millions?|[km]|pence|cents|net|ytd"
    r"|previous|prior|former|old|last|starting|proposed|projected|increase|change|part-?time"
)
_OTHER_PERSON = r"(?:spouse|partner|depend[ae]nt|child|children|survivor|beneficiary|widow|widower|nominee)s?"
_SAME_AMOUNT = (
    r"annual|annually|yearly|annum|year|pa|p|a|per|in|of|the|and|pay|salary|wages?|earnings|amounts?|rates?|gross|base"
    r"|basic|pensionable|current|details|data|information|figures|member|members|employee|pension|s"
)
_USERS_OF = {"$": "..D|ARS|CLP|COP|CUP|DOP|NIO|UYU", "£": "..P", "¥": "CNY"}
_WORD = re.compile(r"[^\W_]+(?:-[^\W_]+)?")
_CURRENCY_CODES = r"\b(?:AUD|BBD|CAD|CHF|CNY|DKK|EUR|GBP|HKD|INR|JMD|JPY|NOK|NZD|SEK|SGD|TTD|USD|XCD|ZAR)\b"


def _words(label: str) -> list[str]:
    return _WORD.findall(re.sub(_CURRENCY_CODES, "", label).casefold())


def _qualifiers(label: str, pattern: str) -> list[str]:
    """None if the label has other words too, as a title does."""
    words = [word for word in _words(label) if not re.fullmatch(_SAME_AMOUNT, word)]
    return words if all(re.fullmatch(pattern, word) for word in words) else []


def other_amount(label: str) -> list[str]:
    """The words, such as monthly, that make it another amount than the heading alone would."""
    return _qualifiers(re.sub(r"[A-Z]{1,3}\$", "", label), _OTHER_AMOUNT)


def other_person(label: str) -> list[str]:
    return _qualifiers(label, _OTHER_PERSON)


def changes_nothing(label: str) -> bool:
    return all(re.fullmatch(_SAME_AMOUNT, word) for word in _words(label))


def is_unit(label: str) -> bool:
    """As found in a row of units below the headings."""
    return bool(
        other_amount(label)
        or re.fullmatch(rf"[(\[].*[)\]]|{HINT}|{HINT_WORDS}|annual|yearly|per annum|p\.?a\.?", label, re.IGNORECASE)
        or (len(label) <= 4 and currencies(label))
    )


def currencies(text: str) -> list[str]:
    signs = [each for each in text if each != "$" and unicodedata.category(each) == "Sc"]
    return [*re.findall(rf"(?:\b[A-Z][A-Za-z]{{0,2}}(?<!Pay)(?<!PAY))?\$|{_CURRENCY_CODES}", text), *signs]


def may_be_own(sign: str, currency: Currency) -> bool:
    if sign.upper() in map(str.upper, currency.symbols):
        return True
    # For a currency whose sign is not listed, only what plainly belongs to another is ruled out.
    if currency.symbols != (currency.code,) or sign.isalpha() or sign in ("€", "₹", "US$"):
        return False
    return bool(re.fullmatch(_USERS_OF.get(sign[-1], "..."), currency.code))


def other_currency(heading: str, currency: Currency) -> str | None:
    return next((each for each in currencies(heading) if not may_be_own(each, currency)), None)
