"""Starts the command line."""

import atexit
import gc
import os
import sys
from contextlib import suppress

# The numbers of glibc's settings, and the sizes to give them.
_TRIM_THRESHOLD, _MMAP_THRESHOLD, _ARENA_MAX = -1, -3, -8
_MOST_KEPT, _LARGEST_REUSED = 256 << 20, 32 << 20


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


def _leave(statuses: list[int]) -> None:
    """Taking every module apart, as Python would next, is a tenth of a short run and frees nothing that matters."""
    for status in statuses:
        with suppress(OSError, ValueError, AttributeError):
            sys.stdout.flush()
            sys.stderr.flush()
            os._exit(status)


def main() -> None:
    # It is registered first so that it is called last, once threads have ended and temporary files have gone.
    statuses: list[int] = []
    atexit.register(_leave, statuses)
    # Nothing here multiplies large matrices, and idle threads for that would spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    _reuse_memory()
    # What is imported lasts as long as the process, so searching it for garbage only slows the start and the end.
    gc.disable()
    from provisions import cli

    gc.freeze()
    gc.set_threshold(50_000)
    gc.enable()
    try:
        cli.main()
    except SystemExit as stop:
        statuses += [stop.code] if isinstance(stop.code, int) else []
        raise


if __name__ == "__main__":
    main()
