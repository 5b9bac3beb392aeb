"""Stand-ins for what only some operating systems have."""

import os
import shutil
from pathlib import Path


def pretend_link(monkeypatch, link, target):
    """A copy that resolves to `target`, as a symbolic link would. Windows lets few users make real ones."""
    link, target, resolve = link.absolute(), target.resolve(), os.path.realpath
    (shutil.copytree if target.is_dir() else shutil.copyfile)(target, link)
    link = link.resolve()

    def through_link(path, **options):
        real = Path(resolve(path, **options))
        return str(target / real.relative_to(link) if real.is_relative_to(link) else real)

    monkeypatch.setattr(os.path, "realpath", through_link)
