"""Further processes on this machine, which share the pieces of a large run. Threads would take turns at Python.

They only ever save time: whatever one of them fails to do is done here, and so fails, if it must, as it always would.
This module imports little, so that they can be started first and do their importing while the command does its own.
"""

from __future__ import annotations

import atexit
import os
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import partial
from typing import Any

from provisions.values import own_process
from provisions.values.cores import cores, on_all_cores

_START = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve()"
_READY, _PIPE_BYTES = "ready", 1 << 20
# Results are taken in order, so a process that is ahead needs more to be going on with.
_SPARE = 3


class _Worker:
    def __init__(self) -> None:
        command, pipe = [sys.executable, "-P", "-c", _START, *sys.path], subprocess.PIPE
        self.process = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL)
        self._work: Any = None
        self._stopped = False

    def wait_until_ready(self) -> None:
        greeting = None
        with suppress(Exception):
            greeting = self._answer()
        if greeting != _READY:
            self.stop()
        _free.put(self)

    def stop(self) -> None:
        self._stopped = True
        self.process.kill()

    def _answer(self) -> Any:
        assert self.process.stdout
        return pickle.load(self.process.stdout)

    def do(self, work: Callable[[Any], Any], item: Any) -> Any:
        from provisions.operations.plan_shipping import pickled_as_checked

        assert self.process.stdin
        if not self._stopped:
            try:
                new_work, self._work = None if work is self._work else pickled_as_checked(work), work
                pickle.dump((new_work, item, _file_of(item)), self.process.stdin)
                self.process.stdin.flush()
                return self._answer()
            except Exception:
                self.stop()
        return work(item)


_started: list[_Worker] = []
# Those that are ready and have nothing to do. `None` stands for this process.
_free: queue.SimpleQueue[_Worker | None] = queue.SimpleQueue()


def start(most: int) -> None:
    """Up to one for each further core."""
    with suppress(OSError, RuntimeError):
        for _ in range(min(most, cores() - 1)):
            _started.append(worker := _Worker())
            threading.Thread(target=worker.wait_until_ready, daemon=True).start()
    _free.put(None)
    atexit.register(_reap)


def stop() -> None:
    for worker in _started:
        worker.stop()


def _reap() -> None:
    stop()
    for worker in _started:
        # This closes its pipes and waits for it.
        with suppress(OSError), worker.process:
            pass


def shared(work: Callable[[Any], Any], items: Iterable[Any]) -> Iterator[Any]:
    """As `on_all_cores`, which is what it does if none were started."""
    if not _started:
        return on_all_cores(work, items)
    return on_all_cores(partial(_by_whoever_is_free, work), items, len(_started) + 1, spare=_SPARE)


def _by_whoever_is_free(work: Callable[[Any], Any], item: Any) -> Any:
    worker = _free.get()
    try:
        return worker.do(work, item) if worker else work(item)
    finally:
        _free.put(worker)


def _file_of(item: Any) -> tuple[int, int] | None:
    """A name such as /dev/stdin means another file in another process."""
    about = path.stat() if (path := getattr(item, "path", None)) else None
    return about and (about.st_dev, about.st_ino)


def serve() -> None:
    """What a worker does, until it is killed or its pipe is closed."""
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    if sys.platform == "linux":
        import fcntl

        with suppress(OSError):
            fcntl.fcntl(answers, fcntl.F_SETPIPE_SZ, _PIPE_BYTES)
    with own_process.starting():
        import nanoarrow  # noqa: F401

        import provisions.operations.run_job  # noqa: F401
    answer: Any = _READY
    while True:
        pickle.dump(answer, answers, protocol=5)
        answers.flush()
        del answer
        new_work, item, file = pickle.load(sys.stdin.buffer)
        if file != _file_of(item):
            return
        if new_work:
            work = pickle.loads(new_work)
        answer = work(item)
