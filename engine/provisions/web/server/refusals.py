"""What the workbench says when it will not, or cannot, do something."""

from __future__ import annotations

import logging
import traceback
from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from provisions.diagnostics import ProvisionsError
from provisions.web.server.wording import AS_FIELDS


class Refusal(ProvisionsError):
    def __init__(self, status: int, message: str) -> None:
        super().__init__(status, message)
        self.status, self._words = status, message

    def __str__(self) -> str:
        return self._words


class BadFields(ProvisionsError):
    """A message for each field that is wrong, by the field's name."""

    def __init__(self, errors: Mapping[str, str]) -> None:
        super().__init__(dict(errors))
        self.errors = dict(errors)


def sentence(text: str) -> str:
    return text[:1].upper() + text[1:] + ("" if text.endswith((".", "?")) else ".")


@contextmanager
def beside(field: str = "", by_code: Mapping[str, str] | None = None, **by_setting: str) -> Iterator[None]:
    """Sends a fault to the field for its code, or for a setting that it speaks of, or else to `field`."""
    try:
        yield
    except BadFields:
        raise
    except ProvisionsError as error:
        message, words = error.message, error.message.worded(AS_FIELDS)
        if by_code and message.code in by_code:
            raise BadFields({by_code[message.code]: words}) from None
        if name := next((by_setting[each] for each in message.settings if each in by_setting), field):
            raise BadFields({name: sentence(words.strip())}) from None
        raise


def report_fault(error: BaseException) -> str:
    """Logs where it happened but not its message, which may quote a member's data."""
    frames = "".join(traceback.format_tb(error.__traceback__))
    logging.getLogger("provisions").error("%s in the workbench:\n%s", type(error).__name__, frames)
    return "This is a fault in Provisions, not in what you gave. The terminal that started the workbench says where."
