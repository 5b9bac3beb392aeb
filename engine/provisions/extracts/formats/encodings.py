"""Bytes to text, for rule documents and extracts alike."""

from __future__ import annotations

import codecs
import re
from typing import Literal

import numpy as np

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
FALLBACK = "Windows-1252"
# What a whole file shows its pieces to be: UTF-8 by its mark, the fallback throughout, or UTF-8 but for stray bytes.
Letters = Literal["marked", "fallback", "mixed"]


class NotText(ValueError):
    """The message continues a sentence that starts with the file's name."""


def decode(
    content: bytes, encoding: str | None = None, lines_before: int = 0, letters: Letters | None = None
) -> tuple[str, str]:
    """The text, with every line ending as LF, and the encoding used. `letters` is given for a piece of a file."""
    encoding = "utf-8-sig" if letters == "marked" else encoding or evident_encoding(content)
    try:
        text = content.decode(encoding or ("ascii" if letters == "fallback" else "utf-8"))
    except LookupError:
        raise NotText(f"cannot be read as '{encoding}', which is not a known encoding") from None
    except UnicodeError as error:
        line = lines_before + content[: getattr(error, "start", 0)].count(b"\n") + 1
        if encoding:
            raise NotText(
                f"is damaged or is not {encoding.upper().removesuffix('-SIG')} text, near line {line}"
            ) from None
        text, encoding = _byte_by_byte(content, letters or letters_given(excess_of_strays(content))), FALLBACK
    if "\0" in text:
        line = lines_before + text.count("\n", 0, text.index("\0")) + 1
        raise NotText("is not a text file" + f": line {line} has a null byte" * (line > 1))
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text.lstrip("\ufeff").removesuffix("\x1a"), encoding or "utf-8"


def excess_of_strays(content: bytes) -> int:
    """The bytes that are not UTF-8, less the letters beyond ASCII that are."""
    if content.isascii():
        return 0
    try:
        content.decode()
        sound = content
    except UnicodeError:
        sound = content.decode("utf-8", "ignore").encode()
    return len(content) - len(sound) - int(np.count_nonzero(np.frombuffer(sound, np.uint8) >= 0xC0))


def letters_given(excess: int) -> Letters:
    """A few stray bytes, as from a line pasted in, do not spoil the rest of a UTF-8 file."""
    return "fallback" if excess > 0 else "mixed"


def _byte_by_byte(content: bytes, letters: Letters) -> str:
    # The five bytes that the code page leaves out are control characters to Windows.
    page = "".join(bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(0x100))
    if letters == "fallback":
        return codecs.charmap_decode(content, "strict", page)[0]
    text = content.decode("utf-8", "surrogateescape")
    return re.sub("[\udc80-\udcff]", lambda stray: page[ord(stray[0]) & 0xFF], text)


def evident_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    start = content[:2000]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) // 4 and min(even, odd) <= len(start) // 20:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None
