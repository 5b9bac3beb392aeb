"""Shares array work among the machine's cores."""

from __future__ import annotations

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sized
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

_In = TypeVar("_In")
_Out = TypeVar("_Out")

# Python runs one thread at a time between array operations, so more than this only queue.
_MOST_THREADS = 4


def cores() -> int:
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(usable or 1, _MOST_THREADS)


def on_all_cores(
    work: Callable[[_In], _Out], items: Iterable[_In], threads: int | None = None, spare: int = 1
) -> Iterator[_Out]:
    """Results come in order. Only `spare` items wait for a thread, so that memory stays level."""
    threads = threads or cores()
    if threads == 1 or (isinstance(items, Sized) and len(items) < 2):
        yield from map(work, items)
        return
    started: deque[Future[_Out]] = deque()
    with ThreadPoolExecutor(threads) as pool:
        try:
            for item in items:
                started.append(pool.submit(work, item))
                if len(started) >= threads + spare:
                    yield started.popleft().result()
            while started:
                yield started.popleft().result()
        finally:
            pool.shutdown(cancel_futures=True)
