"""Starts the command line."""

import atexit
import os
import sys
from contextlib import suppress
from itertools import pairwise

from provisions.values import own_process

# A smaller extract is done before another process could take a fair share of it.
_WORTH_PROCESSES = 30_000_000


def _start_workers(arguments: list[str]) -> None:
    """It only guesses, before the arguments are understood. A wrong guess changes nothing but the time."""
    if arguments[:1] != ["run"] or any(each.startswith(("--records", "--scheduler")) for each in arguments):
        return
    for flag, name in pairwise(arguments):
        with suppress(OSError, ValueError):
            if flag not in ("-o", "--output") and os.stat(name).st_size >= _WORTH_PROCESSES:  # noqa: PTH116
                from provisions.operations import worker_processes

                return worker_processes.start()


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
    with own_process.starting():
        _start_workers(sys.argv[1:])
        from provisions import cli
    try:
        cli.main()
    except SystemExit as stop:
        statuses += [stop.code] if isinstance(stop.code, int) else []
        raise


if __name__ == "__main__":
    main()
