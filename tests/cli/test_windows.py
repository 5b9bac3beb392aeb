"""What users meet on Windows, with that system's style simulated."""

import codecs
import errno
import io
import mimetypes
import os
import shlex
import subprocess
import sys
import zipfile
from pathlib import Path
from unittest import mock

import openpyxl
import pytest
import typer.core

import provisions
from provisions.cli import main
from provisions.cli.windows import shell_word
from provisions.extracts import file_cutting
from provisions.extracts.text.sheet_names import sheets_of, titles_for
from provisions.messages import AS_FLAGS, Setting
from provisions.operations.members import running as run_job
from support import SCHEME, cli, provision, rows_of, write, write_plan

HEADINGS = "member_id,date_of_birth,date_joined,date_of_leaving,salary,Name\n"
RUN = ("run", SCHEME, "retirement", "m.csv", "--keep", "Name")


def members(count=1, name="Zoë Synthétique"):
    rows = "".join(f"SYN-{k},1961-01-01,1990-01-01,2023-01-01,48000,{name}\n" for k in range(count))
    return write(Path("m.csv"), HEADINGS + rows)


@pytest.fixture(autouse=True)
def office(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    members()


def test_a_name_with_brackets_is_not_a_wildcard(monkeypatch):
    monkeypatch.setattr(typer.core, "os", mock.Mock(wraps=os, environ=os.environ))
    typer.core.os.name = "nt"
    other = write(Path("results 2.csv"), "another's work")
    assert cli(*RUN, "-o", "results [v2].csv").status == 0
    assert other.read_text() == "another's work"
    assert Path("results [v2].csv").exists()


def test_a_tilde_still_means_home(monkeypatch, tmp_path):
    monkeypatch.setattr("provisions.cli.windows.sys", mock.Mock(platform="win32", argv=["provisions", "new", "~/ours"]))
    monkeypatch.setattr("provisions.cli.windows.is_piped_to_old_powershell", lambda _: False)
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path / "home"))
    assert cli().status == 0
    assert (tmp_path / "home" / "ours" / "plan.yaml").exists()


@pytest.mark.slow
def test_scripts_are_served_as_scripts_whatever_the_registry_says(monkeypatch):
    from fastapi.testclient import TestClient

    from provisions.web.app import create_app

    mimetypes.guess_type("any")
    for ending in (".js", ".css"):
        monkeypatch.setitem(mimetypes.types_map, ending, "text/plain")
    assert mimetypes.guess_type("workbench.js")[0] == "text/plain"
    client = TestClient(create_app([]), base_url="http://127.0.0.1")
    served = [client.get(f"/static/workbench.{ending}").headers["content-type"] for ending in ("js", "css")]
    assert served == ["text/javascript; charset=utf-8", "text/css; charset=utf-8"]


@pytest.mark.parametrize(("name", "count"), [("r.csv", 1), ("r.tsv", 0), ("r.csv", 1_000)])
@pytest.mark.slow
def test_a_byte_order_mark_comes_once_and_replays(scheme, monkeypatch, name, count):
    monkeypatch.setattr(file_cutting, "PIECE_BYTES", 20_000)
    members(count)
    run = scheme.run("retirement", "m.csv", keep=["Name"])
    run.write(f"plain-{name}")
    run.write(f"marked-{name}", bom=True)
    assert cli(*RUN, "-o", name, "--bom").status == 0
    expected = codecs.BOM_UTF8 + Path(f"plain-{name}").read_bytes()
    assert Path(name).read_bytes() == Path(f"marked-{name}").read_bytes() == expected
    assert cli("replay", f"{name}.run.json").out == "Reproduced: the results are identical, byte for byte.\n"


def test_a_byte_order_mark_is_for_csv_alone():
    assert cli(*RUN, "--bom").out.startswith("\ufeffmember_id,")
    assert "--bom is for .csv and .tsv files" in cli(*RUN, "--bom", "-o", "r.json").err


@pytest.mark.parametrize("sign", ["r.xlsx", "r.xlsx.run.json", "~$r.xlsx"])
def test_an_output_that_is_open_in_excel_stops_the_run_at_its_start(monkeypatch, sign):
    if sign.startswith("~") and os.name == "nt":
        pytest.skip("there the lock is the sign")
    for name in ("r.xlsx", sign):
        write(Path(name), "earlier")
    opened = Path.open

    def locked(path, mode="r", *more, **options):
        if path.name == sign and "+" in mode:
            raise PermissionError(errno.EACCES, "Permission denied")
        return opened(path, mode, *more, **options)

    monkeypatch.setattr(Path, "open", locked)
    monkeypatch.setattr("provisions.files.saving._PATIENCE_SECONDS", 0)
    monkeypatch.setattr(run_job.Job, "run", lambda *_: pytest.fail("the work was started"))
    finished = cli(*RUN, "-o", "r.xlsx")
    assert finished.status == 2
    assert "Excel. Close it, or choose another name." in finished.err
    assert Path("r.xlsx").read_text() == "earlier"


@pytest.mark.parametrize("folder", ["our plan", "R&D (2024)", "O'Neill"])
@pytest.mark.slow
def test_suggested_commands_have_the_quotes_that_cmd_knows(folder):
    command = cli("new", folder).out.splitlines()[-1].strip()
    assert command == f'provisions run "{folder}" retirement "{folder}/extracts/synthetic-members.csv"'
    assert cli(*shlex.split(command)[1:]).status == 0


@pytest.mark.parametrize(
    ("platform", "text", "word"),
    [
        ("win32", "C:/plans/ours", "C:/plans/ours"),
        ("win32", "a,b", '"a,b"'),
        ("win32", "US$ 5%", '"US$ 5%"'),
        ("win32", "a%OS%b", '"a"^%"OS"^%"b"'),
        ("linux", "US$ plan", "'US$ plan'"),
        ("linux", "-x", "./-x"),
    ],
)
def test_a_word_for_the_shell(monkeypatch, platform, text, word):
    monkeypatch.setattr("provisions.cli.windows.sys", mock.Mock(platform=platform))
    assert shell_word(text) == word


@pytest.mark.parametrize("heading", ["Base pay", 'Pay "final" sum', "Pay £ \\"])
def test_a_suggested_mapping_is_one_argument_in_any_shell(heading):
    suggested = AS_FLAGS.setting(Setting("columns", key="salary", value=heading))
    assert suggested == subprocess.list2cmdline(["--map", f"salary={heading}"])
    assert shlex.split(suggested) == ["--map", f"salary={heading}"]


LONG = "pensionable_earnings_in_each_scheme_year"


@pytest.mark.slow
def test_a_templates_sheets_are_legal_distinct_and_read_back():
    names = ["members", "columns", "history", "pay", "Pay", LONG, f"{LONG}_2", f"other_{LONG}"]
    text = "inputs: {extra: {title: Extra, type: integer}}\nrecords:\n"
    for k, name in enumerate(names):
        text += f"  {name}: {{title: T{k}, order_by: n{k}, fields: {{n{k}: {{title: N{k}, type: integer}}}}}}\n"
    text += f"calculations: {{c: {{title: C, outputs: [extra, {', '.join(f'x{k}' for k in range(len(names)))}]}}}}\n"
    sums = [provision(f"x{k}", "integer", f"sum(n{k})") for k, name in enumerate(names)]
    plan = provisions.load(write_plan(Path("plan"), text + "provisions:\n" + "".join(sums)))
    plan.write_template("c", "t.xlsx")
    book = openpyxl.load_workbook("t.xlsx")
    folded = {title.casefold() for title in book.sheetnames}
    assert len(folded) == len(names) + 2
    assert max(map(len, folded)) <= 31
    assert "history" not in folded
    assert {row[0] for row in book["Columns"].values} == {"Sheet", *book.sheetnames[:-1]}
    book["Members"].append(["A", 99])
    for sheet in book.worksheets[1:-1]:
        sheet.append(["A", 10 + int(sheet["B1"].value[1:])])
    book.save("t.xlsx")
    assert rows_of(plan.run("c", "t.xlsx")) == [("A", "ok", 99, *range(10, 10 + len(names)), None)]


def test_a_sheet_with_the_records_own_name_is_still_found():
    assert titles_for(["history"]) == {"history": "history records"}
    assert sheets_of(["history", "pay"], ["HISTORY", "Notes"]) == {"history": "HISTORY"}


@pytest.mark.slow
def test_git_is_quoted_when_it_refuses_a_folder(monkeypatch):
    cli("new", "ours")
    assert "is not in a git repository" in cli("check", "ours@HEAD").err
    subprocess.run(["git", "init", "-q", "ours"], check=True)
    for name, value in {"TEST_ASSUME_DIFFERENT_OWNER": 1, "CONFIG_NOSYSTEM": 1, "CONFIG_GLOBAL": os.devnull}.items():
        monkeypatch.setenv(f"GIT_{name}", str(value))
    finished = cli("check", "ours@HEAD")
    assert finished.status == 2
    assert "dubious ownership" in finished.err
    assert "\n  git config --global --add safe.directory" in finished.err


@pytest.mark.parametrize("number", [errno.EPIPE, errno.EINVAL])
@pytest.mark.parametrize("arguments", [RUN, ("handbook", SCHEME), ("--help",)])
@pytest.mark.slow
def test_a_closed_pipe_ends_quietly_by_either_name(monkeypatch, capsys, number, arguments):
    class Closed(io.BytesIO):
        def write(self, content):
            if not content:
                return super().write(content)
            raise OSError(number, os.strerror(number))

    monkeypatch.setattr(sys, "argv", ["provisions", *map(str, arguments)])
    closed = mock.patch("sys.stdout", io.TextIOWrapper(Closed()))
    with mock.patch("signal.signal"), closed, pytest.raises(SystemExit) as stop:
        main()
    assert (stop.value.code, capsys.readouterr().err) == (141, "")


@pytest.mark.slow
def test_head_ends_a_run_quietly():
    members(20_000)
    command = [sys.executable, "-m", "provisions", *map(str, RUN)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert process.stdout.readline().startswith(b"member_id,")
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 141)


def test_a_workbook_has_the_same_bytes_on_windows(scheme, monkeypatch):
    members(name='"Two\nlines"')
    scheme.run("retirement", "m.csv", keep=["Name"], output="here.xlsx")
    entry_for, opened = zipfile.ZipInfo.from_file, open

    def windows_entry(*arguments, **options):
        entry = entry_for(*arguments, **options)
        entry.create_system, entry.external_attr = 0, 0o100666 << 16
        return entry

    with monkeypatch.context() as windows:
        windows.setattr(zipfile.ZipInfo, "from_file", windows_entry)
        windows.setattr("xlsxwriter.xmlwriter.open", lambda *a, **k: opened(*a, **k, newline="\r\n"), raising=False)
        scheme.run("retirement", "m.csv", keep=["Name"], output="there.xlsx", record=True)
    assert Path("there.xlsx").read_bytes() == Path("here.xlsx").read_bytes()
    assert cli("replay", "there.xlsx.run.json").out == "Reproduced: the results are identical, byte for byte.\n"


def test_no_test_needs_a_symbolic_link_or_ctrl_c():
    needs = ("symlink" + "_to(", "os." + "symlink(", "signal." + "SIGINT")
    texts = {path.name: path.read_text("utf-8") for path in Path(__file__).parents[1].rglob("*.py")}
    assert [name for name, text in texts.items() if any(each in text for each in needs)] == []
