"""Who may read a file stays the same when it is replaced."""

from __future__ import annotations

import ctypes
import os
import shutil
import stat
import sys
from contextlib import suppress
from pathlib import Path

_ACCESS_LIST = 4  # DACL_SECURITY_INFORMATION
_LARGEST_DESCRIPTOR = 1 << 17


def copy_access(earlier: Path, new: Path) -> None:
    if not earlier.exists():
        return
    if sys.platform == "win32":
        # Some drives and shares keep no lists, or let only their owner set one. There the folder's own list applies.
        security, descriptor = ctypes.windll.advapi32, ctypes.create_string_buffer(_LARGEST_DESCRIPTOR)
        size = ctypes.byref(ctypes.c_ulong())
        if security.GetFileSecurityW(str(earlier), _ACCESS_LIST, descriptor, len(descriptor), size):
            security.SetFileSecurityW(str(new), _ACCESS_LIST, descriptor)
        return
    group = earlier.stat().st_gid
    with suppress(OSError):
        os.chown(new, -1, group)
    # Unlike copymode, this brings any access list too. The times are not wanted.
    shutil.copystat(earlier, new)
    os.utime(new)
    if new.stat().st_gid != group:  # we are not in that group, and ours must not gain its rights
        new.chmod(new.stat().st_mode & ~stat.S_IRWXG)
