"""The closing of a console, and PowerShell 5.1. Each is simulated anywhere, and tried with real calls on Windows."""

import io
import shutil
import subprocess
import sys
from pathlib import Path
from unittest import mock

import pytest

from provisions.cli import windows
from support import SCHEME, cli, write

NAME = "Zoë Łukasiewicz"
RUN = ["run", str(SCHEME), "retirement", "m.csv", "--keep", "Name"]
windows_only = pytest.mark.skipif(sys.platform != "win32", reason="it needs Windows")


@pytest.fixture(autouse=True)
def office(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    headings = "member_id,date_of_birth,date_joined,date_of_leaving,salary,Name"
    write(Path("m.csv"), f"{headings}\nSYN-1,1961-01-01,1990-01-01,2023-01-01,48000,{NAME}\n")


def as_old_powershell_reads(output):
    """In the console's code page, unless a byte-order mark says otherwise."""
    encoding = "utf-8-sig" if output.startswith(b"\xef\xbb\xbf") else "cp850"
    return io.TextIOWrapper(io.BytesIO(output), encoding).read()


@pytest.mark.parametrize("more", [[], ["--bom"]])
def test_old_powershell_is_told_the_encoding_once(monkeypatch, more):
    monkeypatch.setattr(windows, "is_piped_to_old_powershell", lambda _: True)
    finished = cli(*RUN, *more)
    out, err = (as_old_powershell_reads(each.encode()) for each in (finished.out, finished.err))
    assert out.startswith("member_id,")
    assert NAME in out
    assert "£" in err


@windows_only
@pytest.mark.parametrize(("shell", "understands"), [("powershell.exe", True), ("pwsh.exe", False)])
def test_old_powershell_is_known_by_its_pipe(monkeypatch, shell, understands):
    """Python under the shell's name stands in for it."""
    for each in Path(sys.base_prefix).glob("*.dll"):
        shutil.copy(each, ".")
    stand_in = shutil.copy(Path(sys.base_prefix, "python.exe"), Path(shell).absolute())
    capturing = "import subprocess, sys; sys.stdout.buffer.write(subprocess.check_output(sys.argv[1:]))"
    monkeypatch.setenv("PYTHONHOME", sys.base_prefix)
    output = subprocess.check_output([stand_in, "-c", capturing, sys.executable, "-m", "provisions", *RUN])
    assert (NAME in as_old_powershell_reads(output)) == understands
    assert output.startswith(b"member_id,") != understands


def test_windows_is_kept_waiting_while_the_command_clears_up(monkeypatch):
    system = mock.Mock()
    system.ctypes.WINFUNCTYPE.return_value = lambda function: function
    for name in ("ctypes", "signal", "time"):
        monkeypatch.setattr(windows, name, getattr(system, name))
    monkeypatch.setattr(windows, "sys", mock.Mock(platform="win32", exit=sys.exit))
    windows.clear_up_on_closing()
    on_event = system.ctypes.windll.kernel32.SetConsoleCtrlHandler.call_args.args[0]
    number, on_signal = system.signal.signal.call_args.args
    system.reset_mock()
    ctrl_c, closed = 0, 2
    assert (on_event(ctrl_c), system.mock_calls) == (False, [])
    on_event(closed)
    assert system.mock_calls == [mock.call.signal.raise_signal(number), mock.call.time.sleep(5)]
    with pytest.raises(SystemExit, match="129"):
        on_signal(number, None)


CLOSING_WHILE_WRITING = """
import ctypes, os, time
from provisions.__main__ import main

def closing(_):
    # As Windows itself does when the console is closed.
    kernel = ctypes.windll.kernel32
    kernel.CreateThread(None, 0, ctypes.windll.kernelbase.CtrlRoutine, 2, 0, None)
    for _ in range(1000):
        time.sleep(0.01)

os.fsync = closing
main()
"""


@windows_only
def test_closing_the_console_leaves_no_draft():
    write(Path("r.csv"), "earlier")
    finished = subprocess.run([sys.executable, "-c", CLOSING_WHILE_WRITING, *RUN, "-o", "r.csv"], capture_output=True)
    assert sorted(each.name for each in Path().iterdir()) == ["m.csv", "r.csv"]
    assert (Path("r.csv").read_text(), finished.returncode, finished.stderr) == ("earlier", 129, b"")
