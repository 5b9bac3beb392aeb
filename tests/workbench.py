"""Starts the workbench as a user does."""

import contextlib
import os
import re
import signal
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

from support import ROOT

EXTRACTS = {plan: ROOT / "plans" / plan / "extracts" for plan in ("anguilla-pspf", "hsc-2015")}
# The review's Table 5.1: 30 years on 4,000 a month give 1,500 a month, or 1,200 with the offset.
MEMBER = {
    "date_of_birth": "1969-01-01",
    "date_joined": "2004-01-01",
    "date_of_retirement": "2034-01-01",
    "salary": 48000,
}


@dataclass
class Server:
    address: str
    process: subprocess.Popen
    log: Path
    temporary: Path

    def interrupt(self):
        """The server ends on either as it does on Ctrl-C, which one process cannot send to another on Windows."""
        self.process.send_signal(getattr(signal, "CTRL_BREAK_EVENT", signal.SIGTERM))
        return self.process.wait(30)


def until(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return found


@contextlib.contextmanager
def serving(folder, *arguments):
    (temporary := folder / "temporary").mkdir()
    command = [sys.executable, "-m", "provisions", "serve", "--port", "0", *map(str, arguments)]
    with (log := folder / "server.log").open("w") as stream:
        own_group = getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0)
        environment = os.environ | {"TMPDIR": str(temporary)}
        process = subprocess.Popen(command, stdout=stream, stderr=stream, env=environment, creationflags=own_group)
    try:
        yield Server(until(lambda: re.search(r"http://[\d.:]+", log.read_text()))[0], process, log, temporary)
    finally:
        process.terminate()
        process.wait(30)
