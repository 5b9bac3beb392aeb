"""Runs the README's commands and the quick tests on Windows' own Python, under Wine: `make windows`.

It needs `wine`, `micromamba` and GNU `ld` on the path, and keeps about 2 GB in FOLDER. Further arguments go to pytest.

python tools/try_on_windows.py FOLDER [tests/cli ...]
"""

import doctest
import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from uv import find_uv_bin

ROOT = Path(__file__).resolve().parent.parent
PYTHON = "3.13"
# Wine would offer to download .NET and a browser, and its WMI hangs. Z3 never ends on Wine's own C runtime.
LIBRARIES = (
    "mscoree,mshtml,wbemprox=;"
    "ucrtbase,msvcp140,msvcp140_1,msvcp140_2,msvcp140_atomic_wait,vcruntime140,vcruntime140_1=n,b"
)
# Wine's CopyFile2 is a stub, and shutil can do without it.
AT_START = "import _winapi\n\ndel _winapi.CopyFile2\n"
# Libraries written in Rust ask for this, which Wine 8 has only under its older name.
RANDOM_BYTES = "LIBRARY bcryptprimitives.dll\nEXPORTS\nProcessPrng = advapi32.SystemFunction036\n"


class Windows:
    def __init__(self, folder):
        self.folder, self.home = folder, folder / "python"
        self.python, self.provisions = self.home / "python.exe", self.home / "Scripts" / "provisions.exe"
        self.environment = {name: value for name, value in os.environ.items() if not name.startswith("PYTHON")} | {
            "WINEPREFIX": str(folder / "wine"),
            "WINEPATH": ";".join(f"Z:{self.home / each}" for each in ("", "Library/bin", "Scripts")),
            "WINEDLLOVERRIDES": LIBRARIES,
            "WINEDEBUG": "-all",
            "LC_ALL": "C.UTF-8",
        }

    def run(self, *command, cwd=ROOT, echo=True):
        """The status and output. Python under Wine needs its standard streams to be pipes."""
        streams = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
        with subprocess.Popen(["wine", *command], cwd=cwd, env=self.environment, **streams) as process:
            process.stdin.close()
            output = b""
            while piece := process.stdout.read1():
                output += piece
                if echo:
                    print(piece.decode(errors="replace"), end="", flush=True)
        return process.returncode, output.decode(errors="replace").replace("\r\n", "\n")

    def must(self, *command):
        if self.run(*command)[0]:
            sys.exit(f"This failed under Wine: {shlex.join(map(str, command))}")

    def install(self):
        if not self.python.exists():
            conda = ["--platform", "win-64", "--override-channels", "--channel", "conda-forge", f"python={PYTHON}"]
            subprocess.run(["micromamba", "create", "--yes", "--quiet", "--prefix", self.home, *conda], check=True)
        if not (self.folder / "wine").exists():
            self.must("winecfg", "-v", "win10")
        (exports := self.folder / "exports.def").write_text(RANDOM_BYTES)
        library = ["--dll", "--entry", "0", "--output", self.home / "bcryptprimitives.dll", exports]
        subprocess.run(["ld", "-m", "i386pep", *library], check=True)
        packages = self.home / "Lib" / "site-packages"
        wheels = ["--python-platform", "windows", "--python-version", PYTHON, "--target", packages]
        wanted = ["--requirements", ROOT / "pyproject.toml", "--extra", "dev", "editables"]
        subprocess.run([find_uv_bin(), "pip", "install", "--quiet", *wheels, *wanted], check=True)
        (packages / "sitecustomize.py").write_text(AT_START)
        offline = ["--no-index", "--no-deps", "--no-build-isolation"]
        self.must(self.python, "-m", "pip", "install", "--quiet", *offline, "--editable", ".")
        # Polars only warns if it cannot load its binary, and may then fill the memory.
        self.must(self.python, "-W", "error", "-c", "import polars")


def readme_commands():
    """Each with its output, in which ... stands for anything."""
    for block in re.findall(r"^```console\n(.*?)^```", (ROOT / "README.md").read_text("utf-8"), re.M | re.S):
        for session in re.split(r"^\$ ", block, flags=re.M)[1:]:
            command, _, expected = session.partition("\n")
            yield command, expected


def readme_holds(windows):
    holds = True
    with tempfile.TemporaryDirectory() as folder:
        for command, expected in readme_commands():
            output = windows.run(windows.provisions, *shlex.split(command)[1:], cwd=folder, echo=False)[1]
            if doctest.OutputChecker().check_output(expected, output, doctest.ELLIPSIS):
                print(f"ok: {command}")
            else:
                holds = False
                print(f"FAILED: {command}\n{output}")
    return holds


def main(folder, *for_pytest):
    if missing := [name for name in ("wine", "micromamba", "ld") if not shutil.which(name)]:
        sys.exit(f"Install {', '.join(missing)} first.")
    windows = Windows(Path(folder).resolve())
    windows.install()
    holds = readme_holds(windows)
    status, _ = windows.run(windows.python, "-m", "pytest", "-q", "-rfE", "-m", "not slow", *for_pytest)
    sys.exit(status or not holds)


if __name__ == "__main__":
    main(*sys.argv[1:])
