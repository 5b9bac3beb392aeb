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


@dataclass(frozen=True)
class NumberFormat:
    hundredths: bool = False
    percent_sign: bool = False
    currency: str = ""
    # For whole numbers, as in 000000 or E-0000.
    mask: str = ""

    def shown(self, figure: str) -> str:
        if self.hundredths:
            return f"{Decimal(figure).scaleb(2):f}%"
        if self.percent_sign:
            return f"{figure}%"
        if self.currency:
            return f"-{self.currency}{figure[1:]}" if figure.startswith("-") else self.currency + figure
        if not figure.isdigit():
            return figure
        places = self.mask.count(_DIGIT)
        digits = figure.zfill(places)
        groups = iter([digits[: len(digits) - places + 1], *digits[len(digits) - places + 1 :]])
        return re.sub(_DIGIT, lambda _: next(groups), self.mask)


@lru_cache(maxsize=1_000)
def number_format(code: str) -> NumberFormat | None:
    """`None` for a format that leaves a number as it is."""
    codes = words = mask = ""
    for token in _TOKEN.finditer(code):
        if (sign := token[4]) == ";":
            break
        literal = token[1] or token[2] or token[3] or ""
        if sign and (sign.lower() == "general" or sign in "0#?.,%@"):
            codes, mask = codes + sign, mask + _DIGIT * (sign == "0")
        elif sign and sign.lower() in "dmyhse":
            return None
        else:
            words, mask = words + (sign or literal), mask + (sign or literal)
    if "%" in codes or "%" in words:
        return NumberFormat(hundredths="%" in codes, percent_sign=True)
    unit, zeros = re.sub(r"[-+()\s]", "", words), codes.count("0")
    whole = bool(re.fullmatch("#*0+", codes))
    # Three capitals before 0000 are the prefix of an identifier.
    if any(unicodedata.category(each) == "Sc" for each in unit) or (re.fullmatch("[A-Z]{3}", unit) and not whole):
        return NumberFormat(currency=unit)
    # A word after the digits is a unit, as in 00 "years".
    if whole and zeros >= (3 if unit else 2) and not re.search(r"\s[^\W\d]+\s*$", mask):
        return NumberFormat(mask=mask.strip())
    return None
