import codecs

import pytest

from support import cli


@pytest.mark.slow
@pytest.mark.parametrize("command", [("project", "anguilla-pspf"), ("simulate", "variable-annuity")])
def test_a_studys_csv_may_have_the_mark(tmp_path, command):
    plain = cli(*command, "--trials", "20").out
    assert cli(*command, "--trials", "20", "--bom").out == "\ufeff" + plain
    assert cli(*command, "--trials", "20", "--bom", "-o", str(tmp_path / "s.csv")).status == 0
    assert (tmp_path / "s.csv").read_bytes().startswith(codecs.BOM_UTF8 + plain.splitlines()[0].encode())


@pytest.mark.parametrize("more", [("-o", "s.xlsx"), ("--format", "text")])
def test_only_a_studys_csv_has_the_mark(tmp_path, monkeypatch, more):
    monkeypatch.chdir(tmp_path)
    assert "--bom is for .csv and .tsv files" in cli("project", "anguilla-pspf", "--bom", *more).err
