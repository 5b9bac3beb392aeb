"""Results as Parquet, written a group of rows at a time."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import chain
from typing import IO

import polars as pl

# A file's bytes depend on its groups, so they are the same however the rows came.
GROUP_ROWS = 100_000


def _in_groups(frames: Iterable[pl.DataFrame], size: int) -> Iterator[pl.DataFrame]:
    held: list[pl.DataFrame] = []
    for frame in frames:
        rest = pl.concat([*held, frame])
        while rest.height >= size:
            yield rest.head(size).rechunk()
            rest = rest.slice(size)
        held = [rest]
    yield from (each.rechunk() for each in held if each.height)


def write_parquet(frames: Iterable[pl.DataFrame], stream: IO[bytes], group_rows: int = GROUP_ROWS) -> None:
    """There must be at least one frame."""
    from polars.io.plugins import register_io_source

    first = next(frames := iter(frames))
    groups = _in_groups(chain([first], frames), group_rows)
    try:
        register_io_source(lambda *_: groups, schema=first.schema).sink_parquet(stream, row_group_size=group_rows)
    except pl.exceptions.ComputeError as error:
        # Polars wraps the failure of a write in an error of its own.
        raise OSError(str(error)) from None
