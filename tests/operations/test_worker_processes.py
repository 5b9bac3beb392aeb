"""A run that is shared with other processes gives what it gives alone, whatever becomes of them."""

import os
import queue
import subprocess
import sys
from pathlib import Path

import polars as pl
import pytest

import provisions
import synthetic
from provisions import __main__ as command
from provisions.extracts import file_cutting
from provisions.operations import worker_processes
from support import cli

PLAN = "anguilla-pspf+social-security-offset"


@pytest.fixture
def extract(tmp_path, monkeypatch):
    """Some ten pieces. A repeated identifier, and the only date that shows the order, call for a second pass."""
    monkeypatch.setattr(file_cutting, "PIECE_BYTES", 20_000)
    row = pl.int_range(pl.len())
    synthetic.retirements(3_000).with_columns(
        member_id=pl.when(row == 2_900).then(pl.lit("SYN-3")).otherwise("member_id"),
        date_of_birth=pl.when(row == 2_500)
        .then(pl.lit("03/25/1961"))
        .when(row % 100 == 0)
        .then(pl.lit("03/04/1961"))
        .otherwise(pl.col("date_of_birth").cast(pl.String)),
        salary=pl.when(row % 400 != 7).then("salary"),
    ).write_csv(path := tmp_path / "m.csv")
    return path


@pytest.fixture
def start_worker(monkeypatch):
    """It waits until the worker is ready, and gives the list to which each of its answers is added."""
    monkeypatch.setattr(worker_processes, "cores", lambda: 2)
    monkeypatch.setattr(worker_processes, "_started", [])

    def start(after_each=lambda worker, answers: None):
        monkeypatch.setattr(worker_processes, "_free", free := queue.SimpleQueue())
        worker_processes.start(1)
        (worker,) = filter(None, [free.get(timeout=120), free.get(timeout=120)])
        answers, answer = [], worker._answer

        def noted():
            answers.append(answer())
            after_each(worker, answers)
            return answers[-1]

        worker._answer = noted
        free.put(worker)
        free.put(None)
        return answers

    yield start
    worker_processes._reap()


def outcome(extract, ending="csv", plan=PLAN):
    finished = cli("run", plan, "retirement", extract, "-o", output := extract.with_name(f"r.{ending}"))
    return finished.status, finished.err, output.exists() and output.read_bytes()


@pytest.mark.slow
@pytest.mark.parametrize("ending", ["csv", "jsonl", "parquet", "xlsx"])
def test_the_results_and_notices_are_the_same(extract, start_worker, ending):
    alone = outcome(extract, ending)
    assert "duplicate identifier" in alone[1] and "month first" in alone[1]
    answers = start_worker()
    assert outcome(extract, ending) == alone
    assert len(answers) >= 3
    assert provisions.replay(extract.with_name(f"r.{ending}.run.json")).reproduced


@pytest.mark.slow
def test_a_worker_killed_part_way(extract, start_worker):
    alone = outcome(extract)
    answers = start_worker(lambda worker, answers: len(answers) == 2 and worker.process.kill())
    assert outcome(extract) == alone
    assert len(answers) == 2


@pytest.mark.slow
@pytest.mark.parametrize("start", ["raise SystemExit", "print('Welcome', flush=True); " + worker_processes._START])
def test_a_worker_that_does_not_start_as_it_should(extract, start_worker, monkeypatch, start):
    alone = outcome(extract)
    monkeypatch.setattr(worker_processes, "_START", start)
    answers = start_worker()
    assert outcome(extract) == alone
    assert answers == []


@pytest.mark.slow
def test_a_refusal_is_worded_as_it_is_alone(extract, start_worker):
    extract.write_text(extract.read_text().replace("03/04/1961", "25/03/1961"))
    alone = outcome(extract)
    assert alone[0] == 2 and "mixes date orders" in alone[1]
    start_worker()
    assert outcome(extract) == alone


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="needs /proc")
@pytest.mark.parametrize(("path", "answered"), [(__file__, 1), ("/proc/self/stat", 0)])
def test_a_name_that_means_another_file_there_is_read_here(start_worker, path, answered):
    answers = start_worker()
    piece = file_cutting.Piece("name", Path(path))
    assert list(worker_processes.shared(repr, [piece])) == [repr(piece)]
    assert len(answers) == answered


@pytest.mark.slow
def test_a_worker_ends_when_its_command_is_gone(start_worker):
    start_worker()
    (worker,) = worker_processes._started
    worker.process.stdin.close()
    assert worker.process.wait(60) is not None


@pytest.mark.parametrize(
    ("arguments", "wanted"),
    [
        ("run plan c large", 2),
        ("run plan c small -o large", 0),
        ("run plan c large --records pay=small", 0),
        ("run plan c large --scheduler=somewhere", 0),
        ("run plan c absent", 0),
        ("explain plan c large", 0),
        ("", 0),
    ],
)
def test_only_a_run_of_a_large_file_starts_any(tmp_path, monkeypatch, arguments, wanted):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(command, "_BYTES_FOR_A_WORKER", 100)
    Path("small").write_text("x" * 99)
    Path("large").write_text("x" * 250)
    assert command._workers_wanted(arguments.split()) == wanted
    monkeypatch.setenv("PROVISIONS_PROCESSES", "off")
    assert command._workers_wanted(arguments.split()) == 0


@pytest.mark.slow
def test_the_command_itself_on_a_large_file(tmp_path):
    synthetic.retirements(500_000).write_csv(extract := tmp_path / "m.csv")
    assert command._workers_wanted(["run", str(extract)]) == 1

    def run(setting):
        arguments = [sys.executable, "-m", "provisions", "run", PLAN, "retirement", extract, "-o", tmp_path / "r.csv"]
        finished = subprocess.run(arguments, capture_output=True, env=os.environ | {"PROVISIONS_PROCESSES": setting})
        return finished.returncode, finished.stderr, (tmp_path / "r.csv").read_bytes()

    shared = run("")
    assert shared[0] == 0 and shared[2].count(b"\n") == 500_001
    assert run("off") == shared
