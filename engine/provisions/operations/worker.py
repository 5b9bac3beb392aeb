"""What one of the `worker_processes` does, until it is killed or its pipe is closed."""

from __future__ import annotations

import os
import pickle
import sys
from contextlib import suppress
from typing import Any

from provisions.operations.worker_processes import READY, file_of
from provisions.values import own_process

_PIPE_BYTES = 1 << 20


def serve() -> None:
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    if sys.platform == "linux":
        import fcntl

        with suppress(OSError):
            fcntl.fcntl(answers, fcntl.F_SETPIPE_SZ, _PIPE_BYTES)
    with own_process.starting():
        import nanoarrow  # noqa: F401

        import provisions.operations.run_job  # noqa: F401
    answer: Any = READY
    while True:
        pickle.dump(answer, answers, protocol=5)
        answers.flush()
        del answer
        new_work, item, file = pickle.load(sys.stdin.buffer)
        if file != file_of(item):
            return
        if new_work:
            work = pickle.loads(new_work)
        answer = work(item)
