"""Revisions and clones, as git is met in hooks and on other systems."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import provisions
from support import ROOT, cli, write

pytestmark = pytest.mark.skipif(not shutil.which("git"), reason="it needs git")


def git(*arguments):
    who = ["-c", "user.name=Test", "-c", "user.email=test@example.org"]
    return subprocess.run(["git", *who, *map(str, arguments)], check=True, capture_output=True, text=True)


def commit(folder):
    for command in (["init"], ["add", "."], ["commit", "-m", "Start"]):
        git("-C", folder, *command)


@pytest.fixture
def plan(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    provisions.new_plan(folder := Path("office/pensions/ours"))
    commit("office")
    return provisions.load(folder)


def test_head_is_read_in_the_hook_of_a_linked_worktree(plan):
    git("-C", "office", "worktree", "add", "../linked")
    check = f'"{Path(sys.executable).as_posix()}" -m provisions check pensions/ours@HEAD'
    write(Path("office/.git/hooks/pre-commit"), f"#!/bin/sh\n{check}\n").chmod(0o755)
    finished = git("-C", "linked", "commit", "--allow-empty", "-m", "Next")
    assert "pensions/ours@HEAD: no mistakes" in finished.stderr


def test_a_repository_that_is_kept_apart_from_its_work_tree_is_still_found(plan, tmp_path, monkeypatch):
    provisions.new_plan("elsewhere")
    monkeypatch.setenv("GIT_DIR", str(Path("office/.git").rename(tmp_path / "apart")))
    monkeypatch.setenv("GIT_WORK_TREE", str(tmp_path / "office"))
    assert provisions.load("office/pensions/ours@HEAD").fingerprint == plan.fingerprint
    assert "is not in a git repository" in cli("check", "elsewhere@HEAD").err


@pytest.mark.parametrize("typed", ["OFFICE/pensions/ours", "office/Pensions/OURS"])
def test_a_path_in_the_wrong_case_has_its_revision(plan, monkeypatch, typed):
    def as_on_macos(path):
        return str(path).replace("OFFICE", "office").replace("Pensions", "pensions").replace("OURS", "ours")

    is_dir, run = Path.is_dir, subprocess.run
    monkeypatch.setattr(Path, "is_dir", lambda path: is_dir(Path(as_on_macos(path))))

    def run_as_on_macos(command, **options):
        """The system finds the folder in any case, but git's own lists have only the true one."""
        place = command.index("-C") + 1
        return run([*command[:place], as_on_macos(command[place]), *command[place + 1 :]], **options)

    monkeypatch.setattr(subprocess, "run", run_as_on_macos)
    assert provisions.load(f"{typed}@HEAD").fingerprint == plan.fingerprint


def test_a_clone_with_autocrlf_has_the_same_bytes(tmp_path):
    original, clone = tmp_path / "original", tmp_path / "clone"
    for name in ("plans", "rules", "starter", "tests/stored"):
        shutil.copytree(ROOT / name, original / name)
    shutil.copy(ROOT / ".gitattributes", original)
    names = [each.relative_to(original) for each in original.rglob("*") if each.is_file()]
    commit(original)
    git("clone", "--config", "core.autocrlf=true", original, clone)
    assert [os.fspath(name) for name in names if (clone / name).read_bytes() != (original / name).read_bytes()] == []
