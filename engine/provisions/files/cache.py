"""A folder of entries that save work, and may be lost, damaged or shared without harm."""

from __future__ import annotations

import hashlib
import os
import secrets
import sys
from contextlib import suppress
from pathlib import Path

_MOST_ENTRIES = 50
_ENDING = ".provisions-cache"
_WRITABLE_BY_OTHERS = 0o022


class Cache:
    def __init__(self, folder: Path) -> None:
        self._folder = folder

    @staticmethod
    def of_user() -> Cache | None:
        """PROVISIONS_CACHE names another folder, or is `off`."""
        if chosen := os.environ.get("PROVISIONS_CACHE"):
            return None if chosen.lower() == "off" else Cache(Path(chosen))
        usual = os.environ.get("LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME")
        home = Path(usual or os.path.expanduser("~/.cache"))  # noqa: PTH111
        return Cache(home / "provisions") if home.is_absolute() else None

    def _place(self, key: bytes) -> Path:
        return self._folder / (hashlib.sha256(key).hexdigest() + _ENDING)

    def get(self, key: bytes) -> bytes | None:
        """An entry that another user could have written is not trusted."""
        with suppress(OSError):
            if (place := self._place(key)).is_file():
                with place.open("rb") as stream:
                    about = os.fstat(stream.fileno())
                    if sys.platform != "win32" and (about.st_uid != os.getuid() or about.st_mode & _WRITABLE_BY_OTHERS):
                        return None
                    check, _, content = stream.read().partition(b"\n")
                return content if check == _check(key, content) else None
        return None

    def put(self, key: bytes, content: bytes) -> None:
        draft = self._folder / f"{secrets.token_hex(8)}{_ENDING}"
        with suppress(OSError):
            self._folder.mkdir(0o700, parents=True, exist_ok=True)
            try:
                with open(draft, "xb", opener=lambda path, flags: os.open(path, flags, 0o600)) as stream:
                    stream.write(_check(key, content) + b"\n" + content)
                draft.replace(self._place(key))
            finally:
                draft.unlink(missing_ok=True)
            for old in sorted(self._folder.glob(f"*{_ENDING}"), key=os.path.getmtime)[:-_MOST_ENTRIES]:
                old.unlink()


def _check(key: bytes, content: bytes) -> bytes:
    return hashlib.sha256(key + content).hexdigest().encode()
