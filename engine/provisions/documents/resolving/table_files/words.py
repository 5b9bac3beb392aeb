"""What the words of a heading, a title or a note say: an end of a band, a unit, or something not understood.

Only an end that a key's own heading gives is ever acted on. All the rest can do no more than raise a question.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Iterator
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from provisions.values.tables import Key
from provisions.values.types import Kind

RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹ᵃᵇᶜᵈᵉ"
TIMES = {"y": "year", "m": "month", "w": "week", "d": "day"}
_SHORT_FOR = {"yr": "year", "yrs": "year", "mth": "month", "mths": "month"}


def words_of(text: str) -> list[str]:
    """In the singular, so that 'Ages' names the age."""
    words = (_SHORT_FOR.get(word, word) for word in re.findall(r"[^\W\d_]+", text.casefold()))
    return [word.removesuffix("s") if len(word) > 3 else word for word in words]


def vocabulary(*texts: str) -> set[str]:
    return set(words_of(" ".join(texts)))


FILLER = vocabulary("a the of in at for by and on s x no number year")
# These may stand before a key's name without making it another thing, as 'spouse' would.
HARMLESS = vocabulary("member s attained current exact complete completed whole full pensionable annual number of tax")
# These are the usual sense of a key, unless the plan gives it another.
USUAL = HARMLESS | vocabulary("birthday yearly per annum pa calendar date")
GROUPS = vocabulary("band range group bracket tier")
STARTS = vocabulary("from lower min minimum start")
ENDS = vocabulary("to upper max maximum end until")
_FIGURES = "figure amount value factor rate number sum entries entry all"
VALUES = vocabulary(_FIGURES, "index multiplier pension contribution f n q qx r v y")
PERCENT = {"%", "per", "cent", "percent", "percentage"}
OF_TITLES = VALUES | vocabulary("table scheme plan fund schedule appendix annex continued member note source")
# Words that give no unit, even where one would stand.
_NO_UNITS = (FILLER | USUAL | OF_TITLES | {*TIMES.values()}) | vocabulary(
    "an this these that each any which its their or force effect use payment service respect accordance line addition "
    "paragraph section bold italic bracket person male female column active deferred pensioner benefit price earning "
    "cent"
)
# Any other word of up to three letters is an abbreviation, or is not English.
_ORDINARY = _NO_UNITS | vocabulary(
    "act add age are as b be but can did do due eg end etc few had has her his i ie if ii iii ill inc is it iv job key "
    "law llp low ltd may men net new nil non not now off old one our out own pay plc row run see set sex six so ten to "
    "top two up via was we who you with from over under above below early late page version unit"
)
_A_YEAR = r"\b(?:19|20)[0-9]{2}(?:[-–/][0-9]{2,4}| ?= ?100)?\b"
_PUNCTUATION = r"[\s()\[\],.:;'’\"/\\|_*#&=–—-]"


def unmarked(text: str) -> str:
    """Without the mark of a footnote."""
    if text[-1:] not in f"{RAISED}*†‡§⁾)]" or not 0 < len(text) <= 100:
        return text
    mark = rf"[{RAISED}*†‡§]+|⁽[{RAISED}]+⁾|[(\[](?:(?:[Nn]ote )?[0-9]|[a-z])[)\]]"
    return re.sub(rf"(?<=[\w%)+])(?: ?(?:{mark}))+$", "", text)


def is_prose(text: str) -> bool:
    return bool(re.search(r"[^\W\d]{3}", text)) or not re.search(r"\w", text)


def times_in(text: str) -> list[str]:
    return [word for word in words_of(text) if word in TIMES.values()]


def signs_in(text: str) -> list[str]:
    """What it has besides words, years and punctuation."""
    return re.findall(r"[0-9]+|\S", re.sub(rf"{_A_YEAR}|<[^\W\d]+>|[^\W\d]|{_PUNCTUATION}", " ", text))


def strange_words(text: str, known: Collection[str]) -> list[str]:
    return [word for word in words_of(text) if not any(each in known for each in (word, f"{word}ed", f"{word}ment"))]


def strange_parts(heading: str, known: set[str], units: Iterable[Unit] = ()) -> list[str]:
    """Its words and signs that are neither `known` nor in the `units`. '(k)' and '(p)' are no marks of footnotes."""
    if heading.replace("_", "").isalpha() and not units:
        return strange_words(heading, known)
    heading = heading if re.search(r"[(\[][c-z][)\]]$", heading) else unmarked(heading)
    heading = re.sub(r"(?i)\bp\.a\b", "pa", heading)
    for unit in units:
        heading = re.sub(rf"(?i){re.escape(unit.words.removesuffix('s'))}s?", " ", heading)
    return strange_words(heading, known) + [sign for sign in signs_in(heading) if sign not in known]


def reads_as_title(text: str, own: set[str]) -> bool:
    """As against a word or two that may be the top line of a heading."""
    return len(words_of(text)) > 5 or bool(re.search("[1-9]", text) or vocabulary(text) & (OF_TITLES | own - FILLER))


def initials_of(text: str) -> set[str]:
    """'erf' for 'Early retirement factors', and 'cola' for 'Cost-of-living adjustment'."""
    words = words_of(text.partition("(")[0])
    forms = (words, [word for word in words if word not in FILLER])
    return {"".join(word[0] for word in each) for each in forms if len(each) > 2}


# What a heading may say of the figures beneath it, by the words that would say it in each cell. The first to fit holds.
LIMITS = {
    "From": "at least|not? (?:less than|under|below)|and (?:over|above)|or more|on or after"
    "|(?:at|equal to) or (?:over|above)|(?:over|(?:more|greater) than) or equal to",
    "Under": "up to but (?:not including|excluding)",
    "Up to": "up to(?: and including)?|not? (?:over|above|(?:more|greater|higher|older) than|exceeding)|on or before"
    "|and (?:under|below)|or (?:less|under|below|fewer)|at most|through|until|upper(?: limit| bound| end)?|max(?:imum)?"
    "|(?:at|equal to) or (?:under|below)|(?:under|less than) or equal to"
    "|ceiling|(?:top|end)(?= of (?:[a-z]+ ){0,3}(?:band|range))|(?:band|range) (?:top|end)",
    "Below": "under|below|less than|before",
    "Over": "over|above|(?:more|greater|higher|older) than|exceeding|(?<!not )in excess of|after",
}
_OF_LIMITS = ENDS | vocabulary(*LIMITS.values())
# Angle brackets round a word say nothing.
_LIMIT_SIGNS = {"<([^<>]*)>": r"\1", "≤|<=|=<": "up to", "≥|>=|=>": "at least", "<": "below", "(?<!-)>": "over"}
# These hint at an end, without saying which.
AN_END = (
    r"(?i)\b(?:upper|top|max|maxim\w+|highest|next higher|ceilings?|limits?|caps?|up ?to"
    r"|not (?:over|above|more)|exce(?:ed|ss)\w*|(?:less|more) than|(?:in|ex)clusive)\b|[≤<]"
)


@lru_cache(maxsize=1_000)
def split_limit(heading: str, key: Key | None = None) -> tuple[str, str]:
    """'Up to' for 'Pay up to', and the other words. A key's own name says nothing, and nor does 'Years before 60'."""
    for sign, meaning in _LIMIT_SIGNS.items() if set(heading) & set("<>≤≥") else ():
        heading = re.sub(sign, f" {meaning} ", heading)
    words = " ".join(re.findall(r"[^\W_]+", heading.casefold()))
    if not vocabulary(words) & _OF_LIMITS:
        return "", words
    is_relative = re.fullmatch("(?:year|month)s? (?:over|above|under|below|to|until)|.*(?:before|after).*", words)
    if key and is_relative and key.type.kind is not Kind.DATE and not re.match("(?:year of birth|born) ", words):
        return "", words
    for limit, pattern in (*LIMITS.items(), *([("Up to", "(?<= )to$")] if key else ())):
        if match := re.search(rf"^(?:but )?(?:{pattern})\b(?! [0-9])|\b(?:{pattern})$", words):
            is_own = key and vocabulary(match[0]) & vocabulary(key.name)
            return ("", words) if is_own else (limit, f"{words[: match.start()]} {words[match.end() :]}")
    return "", words


def is_open_end(text: str) -> bool:
    """Such as 'Up to' or a dash, where the start of a band would be."""
    limit, others = split_limit(text)
    return not others.strip() and limit in ("", "Up to", "Under", "Below")


def may_give_an_end(remark: str, key_words: set[str], known: set[str]) -> bool:
    """It names an end and no figure for it, or it says something strange of the bands or of the key's figures."""
    subjects = "|".join((key_words | {"band", "range", "tier", "figure", "row"}) - FILLER)
    shown = "shown|given|stated|listed|printed"
    of_bands = rf"\b(?:{subjects})s? (?:are|ends?|runs?)\b|\b(?:each|its|their|the) (?:band|range|tier)"
    of_bands += rf"|^(?=.*\b(?:{subjects})s?\b).*\b(?:{shown})\b"
    for clause in re.split(r"[.;] ", re.sub(r"^\W*notes?\b", "", remark.casefold())):
        end = re.search(AN_END, clause)
        if end and not re.search("[0-9]", re.sub(rf"{_A_YEAR}|(?:col\w*\.?|table|note) \S+", "", clause[end.end() :])):
            return True
        # It breaks off where the figure would come, as 'where pay is below' does.
        limit, others = split_limit(clause)
        if limit not in ("", "From") and re.search(rf"\b(?:{subjects})s?(?: is| are)? *$", others):
            return True
        if re.search(of_bands, clause) and strange_words(
            clause, known | USUAL | STARTS | vocabulary(shown, "is are month week day")
        ):
            return True
    return False


class Unit(NamedTuple):
    """Its `sort` is scale, frequency, time, strange or foreign. The figures may need one of its `multipliers`."""

    words: str
    sort: str = "strange"
    multipliers: tuple[Fraction, ...] = ()

    def is_among(self, others: Collection[Unit]) -> bool:
        """'Per thousand' is 'per 1,000', but to speak of a percentage is not to say that 5 stands for 5%."""
        if not self.multipliers:
            return any(words_of(each.words) == words_of(self.words) for each in others)
        firm = (each for each in others if "percentage" in self.words or "percentage" not in each.words)
        return any(set(each.multipliers) & set(self.multipliers) for each in firm)


A_PERCENT_SIGN = r"(?<![0-9])(?<![0-9] )(?:%|per ?cent\b)"
_SIGN = "[£$€¥₹]"
_SIZE = "hundred|thousand|million|billion"
_SIZES = {"hundred": 100, "million": 10**6, "m": 10**6, "billion": 10**9, "bn": 10**9}
_SIZES |= dict.fromkeys(("thousand", "k", "t"), 1000)
_ROUND = rf"{_SIGN}? ?(10{{0,2}}(?:[,. ]000)+|10{{2,9}}|{_SIZE})(?![0-9%]|[,.][0-9])"
# With the powers of its size that each may mean. Where it captures no size, that is ten. 'x 100' may mean either way.
_SCALES = {
    rf"{A_PERCENT_SIGN}|\b(?:pct|percentages?|pence|cents)\b": (-2,),
    r"‰|\bper ?mill?e?\b|mille\b": (-3,),
    r"‱|\bbasis points?\b|\bbps?\b": (-4,),
    rf"\b(?:per|for each|for every|out of) (?:a |one )?{_ROUND}|\b({_SIZE})ths?\b": (-1,),
    rf"\b(?:for (?:each|every|an? (?:\w+ ){{1,2}}of)|cost of) {_SIGN}([1-9][0-9,]*0)\b": (-1,),
    rf"(?:(?<![a-z])x|[×*÷]|(?<![0-9] )(?<![0-9])/|\bby|\btimes) ?{_ROUND}": (-1, 1),
    rf"(?<![0-9,.]){_ROUND} ?(?:[×*]|x\b|times\b|q)": (-1, 1),
    rf"(?:\bin |\b(?:unit|multiple)s? of |\(){_ROUND}|\b({_SIZE})s?\b|\b(10{{2,9}}|1,000)['’]?s\b": (1,),
    rf"(?:{_SIGN} ?)?['’]?(?<![0-9])(?<![0-9][,. '’])(000(?:,000)?)(?:['’]?s)?\b": (1,),
    rf"{_SIGN} ?['’]?(k|m|bn)\b|\b([tkm])(?:{_SIGN}|(?:eur|usd|gbp|chf)\b)|\((k|m|bn)\)": (1,),
}
# In months, or else in days. Neither is a whole number of the other.
_LENGTHS = ({"year": 12, "month": 1}, {"week": 7, "day": 1})
_EACH = r"(?:\b(?:per|a|(?<!for )each|(?<!for )every) |/ ?)"
HOW_OFTEN = (
    rf"(\bmonthly|{_EACH}(?:calendar )?month)\b"
    rf"|(?:\b(?:week|dai|hour|quarter|fortnight)ly|{_EACH}(?:week|day|hour|quarter|fortnight))\b"
)
_SAYING = "are|is|shown|given|stated|expressed|quoted|measured"
# A word that is not understood stands where a unit would, if one of these captures it.
_PLACES = (
    rf"(?<!\bas )\bper {_SIGN}?(?!1\b(?![,.][0-9]))(\w+)",
    rf"(?:^\W*|[(\[:;,–] ?|- |\b(?:{'|'.join(words_of(_FIGURES))}|{_SAYING})s? )in (\w+)",
    r"\bin (?:(?!all |the |some |other )[a-z]+ )?([a-z]+[^\Wsu]s)(?= ?(?:$|[^\w ])| of\b)",
    rf"(?:{_SIGN}|\b(?:gbp|usd|eur|rs)\b\.?) ?([^\W\d_]+)|({_SIGN})(?! ?\w)",
    r"\b(?:multipl(?:y|ied)|divided?)\b[^.;]{0,40} by ([0-9][0-9,]*)|^\W*1 ?= ?(\S+)",
    r"(?:\b(?:units?|scale|scaling(?: factor)?|multiplier) ?[:=]|^\W*units?|\b(?:units|multiples) of) (\w+)",
    r"\b(?:(?:multipl(?:y|ied)|divided?|scaled(?: up| down)?) by|(?:expressed|stated) as(?: a)?) (\w+)",
    r"(?:(?<![a-z])x|[×÷]) ?(10\S*)|(\b10(?:\^-?[0-9]|⁻?[²³⁴⁵⁶]))|\b(scaled)\b",
)


def units_in(text: str, known: set[str]) -> list[Unit]:
    """`known` are words that the plan uses, and so are no strange unit."""
    if text.replace("_", "").isalpha() and vocabulary(text) <= (known | _NO_UNITS) - PERCENT:
        return []
    rest, known = " ".join(text.casefold().split()), known | _NO_UNITS | vocabulary(*re.findall(AN_END, text))
    found = [Unit(each[0], "frequency", (Fraction(12),) if each[1] else ()) for each in re.finditer(HOW_OFTEN, rest)]
    for pattern, powers in _SCALES.items():
        for match in re.finditer(pattern, rest):
            written = match[match.lastindex] if match.lastindex else "10"
            size = _SIZES.get(written) or int(re.sub("[^0-9]", "", written)) or 10 ** written.count("0")
            found.append(Unit(match[0].strip("( )"), "scale", tuple(Fraction(size) ** power for power in powers)))
            rest = re.sub(rf"(?:\bin )?{re.escape(match[0])}", ";", rest, count=1)
    for match in (match for pattern in _PLACES for match in re.finditer(pattern, rest)):
        word = match[match.lastindex or 0]
        if not (re.fullmatch(f"0|{_A_YEAR}", word) or known.intersection((word, *words_of(word)))):
            found.append(Unit(match[0].strip("([:;,–-* )]")))
    return found or list(_cryptic_in(text, known | _ORDINARY))


def other_times(text: str, own: str) -> list[Unit]:
    """The units of time besides a key's `own`. 'Years and months' are neither, and no multiple of either."""
    times = times_in(text)
    found = []
    for word in (each for each in times if each != own and not (each == "year" and own in times)):
        ratios = (Fraction(lengths[word], lengths[own]) for lengths in _LENGTHS if word in lengths and own in lengths)
        found.append(Unit(f"{word}s", "time", () if own in times else tuple(ratios)))
    return found


def _cryptic_in(text: str, known: set[str]) -> Iterator[Unit]:
    """Strange words that stand alone in brackets, or as the clipped end of a short line."""
    text = re.sub(r"\b((?:[^\W\d]\.)+[^\W\d])\b(?!\.\w)", lambda letters: letters[1].replace(".", "").lower(), text)
    for match in re.finditer(r"(?<!\S)[(\[]([^\s()\[\]0-9]+)[)\]]", text):
        before, inside = words_of(text[: match.start()]), match[1]
        # Such as 'Staff Plan (North)', 'Final average pay (FAP)' and '(revised)'.
        is_name = inside.istitle() and (OF_TITLES - VALUES).intersection(before[-1:])
        is_short_for = inside.casefold() in initials_of(" ".join(before[-len(inside) :]))
        if strange_words(inside, known) and not (is_name or is_short_for or inside.endswith("ed")):
            yield Unit(inside)
            return
    words = _whole_words(text)
    if len(words) <= 6 and any(len(each) <= 3 and each.islower() and each not in known for each in words[1:][-2:]):
        yield Unit(" ".join(words[-2:]))


def _whole_words(text: str) -> list[str]:
    return re.findall(r"(?<![\w./@-])[^\W\d_]+(?![\w/@-]|\.\w)", re.sub(r"[(\[]\w[)\]]", "", text))


def is_foreign(line: str, known: set[str]) -> bool:
    """Whether too little of a title or a note is understood to tell what it says."""
    every, known = _whole_words(line), known | _ORDINARY | vocabulary(*re.findall(AN_END, line))
    # Other languages have these too.
    words = [word for word in every if word.casefold() not in ("a", "in", "no", "on", "per")]
    strange = [word for word in words if strange_words(word, known)]
    # No unit has such an ending.
    telling = [word for word in strange if not re.search("(?i)(?:ed|ing|tion|ment|ity|ities|ance)s?$", word)]
    if len(telling) <= 3 * (len(words) - len(strange)):
        return False
    if len(every) == 1:
        return len(words_of(line)) == 1 and not signs_in(line)
    # Words in capitals are a name, and a few long words are as likely to be English that is not listed.
    is_name = all(word[0].isupper() for word in every)
    return not is_name and (len(every) > 4 or min(map(len, every)) <= 3 or not "".join(every).isascii())


def other_sense(remark: str, title: str) -> str:
    """The title of a key with a word changed, as 'age next birthday' is for 'Age last birthday'."""
    own, words = words_of(title), words_of(remark)
    for first, middle, last in zip(own, own[1:], own[2:], strict=False):
        for found in zip(words, words[1:], words[2:], strict=False):
            if found[::2] == (first, last) and found[1] != middle and not {middle, found[1]} & FILLER:
                return " ".join(found)
    return ""
