"""The part of a cell's format that changes what its number means. Rounding is only for show, and is ignored."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache

# Of the formats that a file need not spell out, only these matter. Its currency formats follow the reader's country.
BUILT_IN = {9: "0%", 10: "0.00%"}
_TOKEN = re.compile(r'"([^"]*)"|\\(.)|\[\$([^\]-]*)[^\]]*\]|\[[^\]]*\]|[_*].|(General|.)', re.DOTALL | re.IGNORECASE)
# Stands for a digit in a mask, where a 0 may be part of the text.
_DIGIT = "\0"
_SCALE = r"(?i)k|mn?|bn?"
_NOT_CURRENCIES = ("YRS", "MTH", "WKS", "DAY", "HRS", "FTE", "WTE", "PCM")


@dataclass(frozen=True)
class NumberFormat:
    hundredths: bool = False
    percent_sign: bool = False
    currency: str = ""
    # For whole numbers, as in 000000 or E-0000.
    mask: str = ""
    # Words after the figure, such as "months" or "per week".
    unit: str = ""
    # The k or m of an amount that is stored in thousands or millions.
    scale: str = ""

    def shown(self, figure: str) -> str:
        if self.hundredths:
            return f"{Decimal(figure).scaleb(2):f}%"
        if self.percent_sign:
            return f"{figure}%"
        if self.scale:
            return figure + self.scale
        if self.currency:
            return f"-{self.currency}{figure[1:]}" if figure.startswith("-") else self.currency + figure
        if not (self.mask and figure.isdigit()):
            return figure
        places = self.mask.count(_DIGIT)
        digits = figure.zfill(places)
        groups = iter([digits[: len(digits) - places + 1], *digits[len(digits) - places + 1 :]])
        return re.sub(_DIGIT, lambda _: next(groups), self.mask)


@lru_cache(maxsize=1_000)
def number_format(code: str) -> NumberFormat | None:
    """`None` for a format that leaves a number as it is."""
    codes = words = mask = ""
    digits_end = 0
    for token in _TOKEN.finditer(code):
        if (sign := token[4]) == ";":
            break
        literal = token[1] or token[2] or token[3] or ""
        if sign and (sign.lower() == "general" or sign in "0#?.,%@"):
            codes, mask = codes + sign, mask + _DIGIT * (sign == "0")
            digits_end = digits_end if sign in ".," else len(words)
        elif sign and sign.lower() in "dmyhse":
            return None
        else:
            words, mask = words + (sign or literal), mask + (sign or literal)
    if "%" in codes or "%" in words:
        return NumberFormat(hundredths="%" in codes, percent_sign=True)
    unit, zeros = re.sub(r"[-+()\s]", "", words), codes.count("0")
    whole = bool(re.fullmatch("#*0+", codes))
    after = words[digits_end:].strip("-+() \u00a0") if codes else ""
    if _has_sign(unit) and (_has_sign(after) or not after or _is_code(after)):
        return NumberFormat(currency=after if _is_code(after) else unit)
    # A comma after the digits shows the amount in thousands, but it is stored in full.
    after = "" if codes.endswith(",") and re.fullmatch(_SCALE, after) else after
    if _has_sign(unit):
        if re.fullmatch(_SCALE, after):
            return NumberFormat(scale=after)
        return NumberFormat(currency=re.sub(r"[-+()\s]", "", words[:digits_end]), unit=after)
    # Three capitals before 0000 are the prefix of an identifier.
    if _is_code(unit) and not whole:
        return NumberFormat(currency=unit)
    # A word after the digits is a unit, as in 00 "years".
    if whole and zeros >= (3 if unit else 2) and not re.search(r"\s[^\W\d]+\s*$", mask):
        return NumberFormat(mask=mask.strip())
    return NumberFormat(unit=after) if after else None


def _has_sign(words: str) -> bool:
    return any(unicodedata.category(each) == "Sc" for each in words)


def _is_code(word: str) -> bool:
    return bool(re.fullmatch("[A-Z]{3}", word)) and word not in _NOT_CURRENCIES
