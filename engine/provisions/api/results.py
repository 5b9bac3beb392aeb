"""What a plan gives back."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO, Literal

import polars as pl

from provisions.api.arguments import PathLike
from provisions.api.recording import Request, record_path
from provisions.api.reports import Format, Report
from provisions.documents.plan import Calculation, Plan
from provisions.evaluation.outcome import Outcome
from provisions.evaluation.results import Results, to_python
from provisions.extracts.saving import check_target, replacing
from provisions.reports import files
from provisions.reports.calculation_sheet import Sheet
from provisions.values.types import Kind

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Result:
    """One member's result. `result["pension"]` is an output, and is `None` unless the status is `ok`.

    Money, numbers and rates are `Decimal`, and periods are text such as `66y5m`.
    """

    status: Literal["ok", "ineligible", "error"]
    outputs: Mapping[str, Any]
    message: str
    notices: tuple[str, ...]

    def __getitem__(self, output: str) -> Any:
        return self.outputs[output]


def result_of(outcome: Outcome, calculation: Calculation, plan: Plan, notices: Sequence[str]) -> Result:
    outputs = {
        output.name: to_python(outcome.outputs[output.name], output.node.type, plan) if outcome.outputs else None
        for output in calculation.outputs
    }
    return Result(outcome.status, outputs, outcome.message, (*notices, *(f"{each}." for each in outcome.notices)))


@contextmanager
def writing(target: Path, files_read: Sequence[Path], recorded: Request | None) -> Iterator[tuple[BinaryIO, str]]:
    file_format = files.format_of(target)
    for path in (target, record_path(target)) if recorded else (target,):
        check_target(path, files_read)
    with replacing(target) as stream:
        yield stream, file_format
        if recorded:
            recorded.check_recordable()


def write_rows(results: Results, stream: BinaryIO, file_format: str) -> None:
    if file_format == "xlsx":
        from provisions.reports.results_workbook import write_results

        write_results(results, stream)
    else:
        # The bytes of a Parquet file depend on how the rows are grouped in memory.
        frame = results.frame.rechunk() if file_format == "parquet" else results.frame
        files.write_frame(frame, results.types, stream, file_format)


class Run:
    """The results for an extract: a row for each row read, in order. Get one from `Plan.run`."""

    def __init__(self, _results: Results, _files_read: Sequence[Path], _request: Request) -> None:
        self._results, self._files_read, self._request = _results, _files_read, _request
        self._types = _results.types

    def __len__(self) -> int:
        return self._results.tally.rows

    def __repr__(self) -> str:
        return (
            f"<Run {self._results.calculation.name}: {', '.join(f'{n} {status}' for status, n in self.counts.items())}>"
        )

    @property
    def counts(self) -> dict[str, int]:
        """How many rows are `ok`, `ineligible` and `error`."""
        return dict(self._results.tally.counts)

    @property
    def totals(self) -> dict[str, Decimal]:
        """The sum of each money output."""
        return dict(self._results.tally.totals)

    @property
    def notices(self) -> list[str]:
        """What was assumed in reading the files, and the figures used that are not confirmed."""
        return list(self._results.tally.notices)

    @property
    def stray_records(self) -> list[str]:
        """A message for each record that belongs to no member."""
        return list(self._results.tally.strays)

    def to_polars(self) -> pl.DataFrame:
        """Money is `Decimal`, and so exact. Other numbers and rates are floats."""
        frame = self._results.frame
        rates = [name for name, kind in self._types.items() if kind.single.kind in (Kind.NUMBER, Kind.PERCENT)]
        return frame.cast({name: pl.List(pl.Float64) if self._types[name].item else pl.Float64 for name in rates})

    def to_pandas(self) -> pd.DataFrame:
        """As `to_polars`, with money as `Decimal` objects."""
        import pandas as pd

        def converted(values: pl.Series) -> Any:
            if values.dtype in (pl.Int64, pl.Boolean):
                return pd.array(values.to_list(), dtype="Int64" if values.dtype == pl.Int64 else "boolean")
            return (
                values.to_numpy()
                if values.dtype in (pl.Float64, pl.Date)
                else pd.Series(values.to_list(), dtype=object)
            )

        return pd.DataFrame({values.name: converted(values) for values in self.to_polars()})

    def write(self, path: PathLike, *, record: bool = False) -> None:
        """Write CSV, TSV, JSON Lines, JSON, Parquet or xlsx, by the extension. The file appears whole or not at all.

        With `record`, also write a run record beside it, for `replay`.
        """
        with writing(Path(path), self._files_read, self._request if record else None) as (stream, file_format):
            write_rows(self._results, stream, file_format)
        if record:
            self._request.save_record(self._results, Path(path))


class Explanation(Report):
    """One member's working. As text it is a tree, and as HTML a sheet to print. Get one from `Plan.explain`."""

    def __init__(self, _sheet: Sheet, _result: Result, _files_read: Sequence[Path]) -> None:
        super().__init__(_sheet.page, _sheet.data, _files_read)
        self._sheet, self._result = _sheet, _result

    @property
    def result(self) -> Result:
        return self._result

    def render(self, format: Format = "text") -> str:
        if format != "text":
            return super().render(format)
        return "".join("".join(text for _, text in line) + "\n" for line in self._sheet.lines(120))
