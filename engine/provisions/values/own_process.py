"""Settings for a process that is ours alone, to be made before NumPy and Polars are imported."""

from __future__ import annotations

import gc
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager

# The numbers of glibc's settings, and the sizes to give them.
_TRIM_THRESHOLD, _MMAP_THRESHOLD, _ARENA_MAX = -1, -3, -8
_MOST_KEPT, _LARGEST_REUSED = 256 << 20, 32 << 20


@contextmanager
def starting() -> Iterator[None]:
    """Make the imports inside it."""
    # Nothing here multiplies large matrices, and idle threads for that would spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    _reuse_memory()
    # What is imported lasts as long as the process, so searching it for garbage only slows the start and the end.
    gc.disable()
    yield
    gc.freeze()
    gc.set_threshold(50_000)
    gc.enable()


def _reuse_memory() -> None:
    """By default each piece's arrays go back to the system, and are then fetched again a page at a time."""
    arenas = (os.cpu_count() or 1) // 4 + 1
    # Polars' allocator reads this as it is imported.
    os.environ.setdefault("_RJEM_MALLOC_CONF", f"dirty_decay_ms:5000,oversize_threshold:0,narenas:{arenas}")
    if sys.platform == "linux":
        import ctypes

        if set_option := getattr(ctypes.CDLL(None), "mallopt", None):
            set_option(_TRIM_THRESHOLD, _MOST_KEPT)
            set_option(_MMAP_THRESHOLD, _LARGEST_REUSED)
            set_option(_ARENA_MAX, 1)
