"""Asks whether some member passes every one of some tests."""

from __future__ import annotations

import contextlib
import json
import subprocess
import sys
import threading
import time
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, Literal

from provisions.proving.solving import worker
from provisions.proving.solving.smt_text import Script
from provisions.values.symbolic.terms import Term

_MOST_EFFORT = 2**32 - 1
_LONGEST = 86_400.0


@dataclass(frozen=True)
class Answer:
    """`unknown` may go away with more effort, and `failed` will not."""

    verdict: Literal["sat", "unsat", "unknown", "failed"]
    values: dict[Term, Any] = field(default_factory=dict)
    cause: str = ""


class Solver:
    """Z3 does not always keep to its own time limit, so it runs in a process that is killed if it overruns."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[str] | None = None
        self._has_answered = False

    def __enter__(self) -> Solver:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        if process := self._process:
            self._process = None
            process.kill()
            with contextlib.suppress(OSError, ValueError):
                process.communicate()

    def ask(self, script: Script, effort: int, seconds: float, grace: float = 0, seed: int = 0) -> Answer:
        """`effort` is in Z3's own steps, so that an answer does not depend on the speed of the machine."""
        if seconds <= 0:
            return Answer("unknown")
        seconds, pipe = min(seconds, _LONGEST), subprocess.PIPE
        if self._process is None:
            command = [sys.executable, "-P", worker.__file__]
            self._process = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL, text=True)
        process = self._process
        assert process.stdin and process.stdout
        question = {"text": script.text, "variables": list(script.variables), "linear": script.is_linear}
        question |= {"effort": min(effort, _MOST_EFFORT), "seconds": seconds, "seed": seed}
        end = time.monotonic() + seconds + grace
        overrun = threading.Timer(seconds + grace, process.kill)
        overrun.daemon = True
        overrun.start()
        try:
            print(json.dumps(question), file=process.stdin, flush=True)
            result = json.loads(process.stdout.readline())
        except (OSError, ValueError):
            never_ran = not self._has_answered and time.monotonic() < end
            self.close()
            return Answer("failed", cause="its process stopped at once.") if never_ran else Answer("unknown")
        finally:
            overrun.cancel()
        self._has_answered = True
        values = {
            script.variables[name]: value if isinstance(value, bool) else Fraction(value)
            for name, value in result.get("values", {}).items()
        }
        return Answer(result["verdict"], values, result.get("cause", ""))
