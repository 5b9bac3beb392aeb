"""What the command line does so that it works in cmd.exe and PowerShell as it does in other shells."""

from __future__ import annotations

import ctypes
import os
import re
import shlex
import signal
import sys
import time
from contextlib import suppress
from typing import IO, Any

# Windows' own constants: CTRL_CLOSE_EVENT and PROCESS_QUERY_LIMITED_INFORMATION.
_CONSOLE_CLOSED, _ASK_ITS_NAME = 2, 0x1000
# What a shell reports for a program whose terminal was closed.
_HUNG_UP = 129
# Windows keeps only their addresses, so they must not be collected.
_handlers: list[Any] = []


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


def clear_up_on_closing() -> None:
    """Leaves by an exception when the console is closed, or on Ctrl-Break, so that a half-written draft is removed."""
    if sys.platform == "win32":

        def on_event(event: int) -> bool:
            if event == _CONSOLE_CLOSED:
                signal.raise_signal(signal.SIGBREAK)
                # Windows ends the process as soon as this returns, and after five seconds in any case.
                time.sleep(5)
            return False

        signal.signal(signal.SIGBREAK, lambda *_: sys.exit(_HUNG_UP))
        _handlers.append(handler := ctypes.WINFUNCTYPE(ctypes.c_int, ctypes.c_ulong)(on_event))
        ctypes.windll.kernel32.SetConsoleCtrlHandler(handler, True)


def is_piped_to_old_powershell(stream: IO[str]) -> bool:
    """PowerShell 5.1 makes a pipe for whatever it redirects or captures. Later versions are called pwsh.exe."""
    if sys.platform == "win32":
        import msvcrt

        kernel, maker, name = ctypes.windll.kernel32, ctypes.c_ulong(), ctypes.create_unicode_buffer(1024)
        with suppress(OSError, ValueError):
            if kernel.GetNamedPipeServerProcessId(msvcrt.get_osfhandle(stream.fileno()), ctypes.byref(maker)):
                process = kernel.OpenProcess(_ASK_ITS_NAME, False, maker)
                kernel.QueryFullProcessImageNameW(process, 0, name, ctypes.byref(ctypes.c_ulong(len(name))))
                kernel.CloseHandle(process)
        return name.value.lower().endswith(("\\powershell.exe", "\\powershell_ise.exe"))
    return False
