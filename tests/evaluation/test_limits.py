"""Past each stated limit the refusal is clear. Each case runs with its memory and processor time capped."""

import os
import subprocess
import sys
import zipfile

import openpyxl
import pytest

from support import one_formula, provision, write, write_plan

pytestmark = [pytest.mark.slow, pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's resource limits")]


def capped(*arguments):
    limits = "r.setrlimit(r.RLIMIT_DATA, (1 << 30, 1 << 30)); r.setrlimit(r.RLIMIT_CPU, (120, 120))"
    code = f"import resource as r; {limits}; from provisions.cli import main; main()"
    # Each thread's stack counts towards the cap, so the cap must not depend on the number of cores.
    threads = dict.fromkeys(("POLARS_MAX_THREADS", "OPENBLAS_NUM_THREADS"), "2")
    command = [sys.executable, "-c", code, *map(str, arguments)]
    finished = subprocess.run(command, capture_output=True, text=True, env=os.environ | threads)
    assert "Traceback" not in finished.stderr
    return finished.returncode, finished.stdout + finished.stderr


def run(plan, *more, extract=None):
    return capped("run", plan, "c", extract or write(plan / "m.csv", "member_id,n\nA,1\n"), *more)


ALIASES = "a0: &a0 [x, x]\n" + "".join(f"a{k}: &a{k} [*a{k - 1}, *a{k - 1}, *a{k - 1}]\n" for k in range(1, 25))
DOCUMENTS = {
    "larger than the limit of 2 MB": "# " + "x" * 2_000_000,
    "nested deeper than the limit of 30 levels": "description: " + "[" * 400 + "]" * 400,
    "more than the limit of 200,000 values": ALIASES,
    "cannot start with *": "description: &loop [*loop]",
}


@pytest.mark.parametrize("message", DOCUMENTS)
def test_document(tmp_path, message):
    status, shown = run(write_plan(tmp_path, DOCUMENTS[message]))
    assert (status, message in shown) == (2, True), shown[:500]


FORMULAS = {
    "long": ("1 + " * 2_500 + "1", 2, "longer than the limit of 10,000 characters"),
    "deep": ("(" * 4_000 + "1" + ")" * 4_000, 2, "more than the limit of 100 levels deep"),
    "tower": ("9 ^ 9 ^ 9 ^ n", 1, "a power may not be more than 10,000"),
    "huge": ("(9 ^ (99 * n)) ^ 9999", 1, "the figure has more than 100 digits"),
    "sequence": ("sum(sequence(n, 1000000000))", 1, "a sequence may not have more than 2,000 items"),
    "timeline": ("count(steps)", 1, "the timeline steps has 1,000,000,000 steps, more than the limit of 20,000"),
}


@pytest.mark.parametrize("name", FORMULAS)
def test_formula(tmp_path, name):
    formula, expected, message = FORMULAS[name]
    timeline = "timelines: {steps: {step: step, from: n, until: 1000000000, every: 1}}"
    status, shown = run(one_formula(tmp_path, "number", formula, "{n: {type: integer}}", timeline))
    assert (status, message in shown) == (expected, True), shown[:500]


def test_work_for_one_member(tmp_path):
    text, takes = "calculations: {c: {title: C, outputs: [x]}}\nprovisions:\n", ", parameters: {k: {type: number}}"
    text += provision("x", "number", "p0(1)") + provision("p40", "number", "k", takes)
    text += "".join(provision(f"p{k}", "number", f"p{k + 1}(2 * k) + p{k + 1}(2 * k + 1)", takes) for k in range(40))
    status, shown = run(write_plan(tmp_path, text))
    assert (status, "more than the limit of 1,000,000 steps of work" in shown) == (1, True), shown[:500]


@pytest.fixture
def echo(tmp_path):
    return one_formula(tmp_path, "integer", "n", "{n: {type: integer}}")


def test_field(echo):
    status, shown = run(echo, extract=write(echo / "m.csv", f"member_id,n\nA,{'9' * 20_000_000}\nB,2\n"))
    assert status == 1
    assert "line 2: a field is longer than the limit of 32,767 characters" in shown
    assert "B,ok,2" in shown


def test_unpacked_workbook(echo):
    with (
        zipfile.ZipFile(echo / "m.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/sharedStrings.xml", "w") as part,
    ):
        for _ in range(1025):
            part.write(bytes(1 << 20))
    assert run(echo, extract=echo / "m.xlsx") == (
        2,
        "error: m.xlsx unpacks to more than the limit of 1 GB. Save it as CSV.\n",
    )


def test_a_stray_cell_in_the_far_corner_of_a_workbook(echo):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = "member_id"
    book.save(echo / "m.xlsx")
    status, shown = run(echo, extract=echo / "m.xlsx")
    assert (status, "more than the limit of 40,000,000 cells" in shown) == (2, True), shown[:500]


def test_a_chain_of_5000_provisions_loads_runs_and_is_explained(tmp_path):
    text = "inputs: {p0: {type: integer, also: [n]}}\ncalculations: {c: {title: C, outputs: [p5000]}}\nprovisions:\n"
    plan = write_plan(tmp_path, text + "".join(provision(f"p{k + 1}", "integer", f"p{k} + 1") for k in range(5_000)))
    assert "A,ok,5001," in run(plan)[1]
    assert "p5000: 5001" in capped("explain", plan, "c", plan / "m.csv")[1]
