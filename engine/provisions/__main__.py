"""Starts the command line."""

import atexit
import os
import sys
from contextlib import suppress
from itertools import pairwise

from provisions.values import own_process

# With less of the extract than this for each, a further process would not repay its start.
_BYTES_FOR_A_WORKER = 30_000_000


def _workers_wanted(arguments: list[str]) -> int:
    """It only guesses, before the arguments are understood. A wrong guess changes nothing but the time."""
    if arguments[:1] != ["run"] or os.environ.get("PROVISIONS_PROCESSES", "").lower() == "off":
        return 0
    if any(each.startswith(("--records", "--scheduler")) for each in arguments):
        return 0
    sizes = [0]
    for flag, name in pairwise(arguments):
        with suppress(OSError, ValueError):
            sizes += [] if flag in ("-o", "--output") else [os.stat(name).st_size]  # noqa: PTH116
    return max(sizes) // _BYTES_FOR_A_WORKER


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
    try:
        with own_process.starting():
            if wanted := _workers_wanted(sys.argv[1:]):
                from provisions.operations import worker_processes

                worker_processes.start(wanted)
            from provisions import cli
        cli.main()
    except KeyboardInterrupt:
        # Once a command has begun, Typer does this.
        sys.exit(130)
    except SystemExit as stop:
        statuses += [stop.code] if isinstance(stop.code, int) else []
        raise


if __name__ == "__main__":
    main()
