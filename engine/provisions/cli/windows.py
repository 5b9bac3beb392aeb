"""What the command line does so that it works in cmd.exe as it does in other shells."""

from __future__ import annotations

import os
import re
import shlex
import sys


def given_arguments() -> list[str]:
    """As typed, wildcards and all. Windows' shells leave ~ to the program."""
    if sys.platform == "win32":
        return [os.path.expanduser(each) if re.match(r"~[/\\]", each) else each for each in sys.argv[1:]]  # noqa: PTH111
    return sys.argv[1:]


def shell_word(text: str) -> str:
    """A path in a command to paste. Double quotes are the only kind that cmd.exe knows, and suit other shells too."""
    text = f"./{text}" if text.startswith("-") else text
    if re.fullmatch(r"[\w./:+-]+", text):
        return text
    if sys.platform == "win32":
        # cmd.exe replaces %NAME% even within quotes.
        return '"' + (text.replace("%", '"^%"') if text.count("%") > 1 else text) + '"'
    return shlex.quote(text) if re.search(r'[$`"!\\]', text) else f'"{text}"'
