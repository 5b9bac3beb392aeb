"""What the workbench says when it will not, or cannot, do something."""

from __future__ import annotations

import logging
import re
import traceback
from collections.abc import Mapping

from provisions.diagnostics import ProvisionsError

READING_LABELS = {
    "date_order": "Order of dates",
    "decimal_mark": "Decimal mark",
    "percentages": "Rates with no % sign",
    "sheet": "Sheet",
    "encoding": "Encoding",
}
# The engine's advice names options of the command line, each of which is a field here.
_IN_A_BROWSER = {
    r' If so, add --map "[^\n]*"\.': "",
    r"Its headings are: .*--map INPUT=COLUMN\.": "Choose its column from the list.",
    r"with --map": "in the list",
    r"which --map names": "which was chosen",
    r"Give them with --records \S+": "Choose their file.",
    r" with --members": "",
    r"--(?=trials|years|seed)": "The ",
} | {
    rf"--{key.replace('_', '-')}( (dmy|point|points) or \w+)?": f"the setting “{label}”"
    for key, label in READING_LABELS.items()
}

_IN_JSON = {
    r' If so, add --map "[^\n]*"\.|\nIts headings are: .*': "",
    r"the members has no column for": "No value is given for",
    r"with --records \S+": "under 'records'.",
} | {f"--{key.replace('_', '-')}": key for key in READING_LABELS}


class Refusal(ProvisionsError):
    def __init__(self, status: int, message: str) -> None:
        super().__init__(status, message)
        self.status, self.message = status, message

    def __str__(self) -> str:
        return self.message


class BadFields(ProvisionsError):
    """A message for each field that is wrong, by the field's name."""

    def __init__(self, errors: Mapping[str, str]) -> None:
        super().__init__(dict(errors))
        self.errors = dict(errors)


def reworded(message: str, for_a_program: bool = False) -> str:
    for pattern, words in (_IN_JSON if for_a_program else _IN_A_BROWSER).items():
        message = re.sub(pattern, words, message)
    return message.replace(". the setting", ". The setting")


def sentence(text: str) -> str:
    return text[:1].upper() + text[1:] + ("" if text.endswith((".", "?")) else ".")


def report_fault(error: BaseException) -> str:
    """Logs where it happened but not its message, which may quote a member's data."""
    frames = "".join(traceback.format_tb(error.__traceback__))
    logging.getLogger("provisions").error("%s in the workbench:\n%s", type(error).__name__, frames)
    return "This is a fault in Provisions, not in what you gave. The terminal that started the workbench says where."
