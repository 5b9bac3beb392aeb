"""A file name for each member's letter, safe and distinct on any system."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Iterator

_LONGEST = 60
_DEVICES = re.compile(r"con|prn|aux|nul|com\d|lpt\d", re.IGNORECASE)


def file_names(identifiers: Iterable[str], ending: str) -> Iterator[str]:
    """An identifier that is fit to be a name always has that name. Any that would clash takes ~2, ~3 and so on."""
    stems = [(each, _stem(each)) for each in identifiers]
    reserved = {stem.lower() for each, stem in stems if each == stem}
    counts: dict[str, int] = {}
    for identifier, stem in stems:
        key = stem.lower()
        if identifier == stem and key in reserved:
            reserved.remove(key)
            counts.setdefault(key, 1)
            yield f"{stem}.{ending}"
        else:
            number = counts[key] = counts.get(key, int(key in reserved)) + 1
            yield f"{stem}~{number}.{ending}" if number > 1 else f"{stem}.{ending}"


def _stem(identifier: str) -> str:
    plain = "".join(each for each in unicodedata.normalize("NFKD", identifier) if not unicodedata.combining(each))
    stem = re.sub(r"[^A-Za-z0-9_-]+", "_", plain)[:_LONGEST].strip("_-") or "member"
    return f"{stem}_" if _DEVICES.fullmatch(stem) else stem
