"""What the workbench says when it will not, or cannot, do something."""

from __future__ import annotations

import logging
import traceback
from collections.abc import Mapping

from provisions.diagnostics import ProvisionsError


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


def report_fault(error: BaseException) -> str:
    """Logs where it happened but not its message, which may quote a member's data."""
    frames = "".join(traceback.format_tb(error.__traceback__))
    logging.getLogger("provisions").error("%s in the workbench:\n%s", type(error).__name__, frames)
    return "This is a fault in Provisions, not in what you gave. The terminal that started the workbench says where."
