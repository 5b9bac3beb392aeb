"""A hidden file or folder that takes the place of another, and can give it back."""

from __future__ import annotations

import os
import secrets
import shutil
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from provisions.diagnostics import ProvisionsError, printable

_UNHARMED = " Any earlier file is as it was."
PATIENCE_SECONDS = 3.0


def patiently(action: Callable[..., Any], *arguments: Any) -> Any:
    """On Windows a virus scanner holds a new file for a moment, and with it the folder that it is in."""
    with suppress(PermissionError):
        return action(*arguments)
    from tenacity import Retrying, retry_if_exception_type, stop_after_delay, wait_fixed

    held = retry_if_exception_type(PermissionError)
    retrying = Retrying(retry=held, wait=wait_fixed(0.1), stop=stop_after_delay(PATIENCE_SECONDS), reraise=True)
    return retrying(action, *arguments)


def _failure(target: Path, error: OSError, outcome: str = _UNHARMED) -> ProvisionsError:
    hint = " Is it open in another program?" if isinstance(error, PermissionError) else ""
    cause = error.strerror or str(error)
    return ProvisionsError.of("cannot-write", f"Cannot write {printable(str(target))}: {cause}.{hint}{outcome}")


@contextmanager
def blaming(target: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise _failure(target, error) from None


def _remove(path: Path) -> None:
    patiently(shutil.rmtree if path.is_dir() else Path.unlink, path)


class Draft:
    """It is made at `path`. What it replaces waits under another hidden name until all has gone well."""

    def __init__(self, target: Path) -> None:
        self.target, self._real = target, target.resolve()
        mark = secrets.token_hex(4)
        self.path, self._earlier = self.beside(f"{mark}.part"), self.beside(f"{mark}.earlier")
        self._moving_in = False

    def beside(self, ending: str) -> Path:
        start = os.fsencode(self._real.name)[:100].decode(errors="ignore")
        return self._real.with_name(f".{start}.{ending}")

    def set_earlier_aside(self) -> None:
        # A file never takes the place of a folder, nor a folder that of a file.
        if self._real.exists() and self._real.is_dir() == self.path.is_dir():
            patiently(self._real.rename, self._earlier)

    def keep_earlier(self) -> None:
        """Without taking it from its place, where the file system allows."""
        try:
            os.link(self._real, self._earlier)
        except OSError:
            self.set_earlier_aside()

    def move_in(self) -> None:
        self._moving_in = True
        patiently(self.path.replace, self._real)

    def undo(self) -> str:
        """Says what could not be put back."""
        replaced = self._moving_in and not self.path.exists()
        try:
            if not self._earlier.exists():
                if replaced:
                    _remove(self._real)
            elif replaced or not self._real.exists():
                patiently(self._earlier.replace, self._real)
        except OSError:
            if self._earlier.exists():
                return f" The earlier {printable(self._real.name)} is now called {printable(self._earlier.name)}."
            return f" The new {printable(self._real.name)} could not be removed."
        self.forget_earlier()
        return ""

    def forget_earlier(self) -> None:
        with suppress(OSError):
            _remove(self._earlier)

    def discard(self) -> None:
        with suppress(OSError):
            _remove(self.path)


def move_all_in(drafts: Sequence[Draft], removed: Sequence[Draft] = ()) -> None:
    """In such an order that, even if the process is killed, nothing stands beside a file that it does not describe."""
    current, every = drafts[0], [*drafts, *removed]
    try:
        for current in every[1:]:
            current.set_earlier_aside()
        (current := drafts[0]).keep_earlier()
        for current in drafts:
            current.move_in()
    except BaseException as error:
        left = "".join([draft.undo() for draft in every])
        if isinstance(error, OSError):
            raise _failure(current.target, error, left or _UNHARMED) from None
        raise
    for draft in every:
        draft.forget_earlier()
