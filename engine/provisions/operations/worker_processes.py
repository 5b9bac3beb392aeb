"""Further processes on this machine, which share the pieces of a large run. Threads would take turns at Python.

They only ever save time: whatever one of them fails to do is done here, and so fails, if it must, as it always would.
This module imports little, so that they can be started first and do their importing while the command does its own.
"""

from __future__ import annotations

import atexit
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import partial
from typing import Any

from provisions.values.cores import cores, on_all_cores

_START = "import sys; sys.path[:] = sys.argv[1:]; from provisions.operations.worker import serve; serve()"
READY = "ready"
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
        if greeting != READY:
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
                pickle.dump((new_work, item, file_of(item)), self.process.stdin)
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


def file_of(item: Any) -> tuple[int, int] | None:
    """A name such as /dev/stdin means another file in another process."""
    about = path.stat() if (path := getattr(item, "path", None)) else None
    return about and (about.st_dev, about.st_ino)
