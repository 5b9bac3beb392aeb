import codecs

import pytest

from support import SCHEME, cli, write


@pytest.mark.slow
def test_a_studys_csv_may_have_the_mark(tmp_path):
    command = ("simulate", "variable-annuity", "--trials", "20", "--years", "2", "--bom")
    assert cli(*command).out.startswith("\ufeffmeasure,")
    assert cli(*command, "-o", tmp_path / "s.csv").status == 0
    assert (tmp_path / "s.csv").read_bytes().startswith(codecs.BOM_UTF8 + b"measure,")


@pytest.mark.parametrize("more", [("-o", "s.xlsx"), ("--format", "text")])
def test_only_a_studys_csv_has_the_mark(tmp_path, monkeypatch, more):
    monkeypatch.chdir(tmp_path)
    assert "--bom is for .csv and .tsv files" in cli("project", "anguilla-pspf", "--bom", *more).err


def test_a_comparison_by_member_may_have_the_mark(tmp_path):
    members = tmp_path / "m.csv"
    write(members, "member_id,DOB,date_joined,date_of_leaving,salary\nSYN-1,1961-02-01,1990-01-01,2023-03-01,48000\n")
    command = ("diff", SCHEME, "--calculation", "retirement", "--members", members, "--bom")
    assert cli(*command, "--by-member", tmp_path / "d.csv").status == 0
    assert (tmp_path / "d.csv").read_bytes().startswith(codecs.BOM_UTF8 + b"member_id,")
    assert "--bom is for .csv and .tsv files" in cli(*command, "--by-member", tmp_path / "d.xlsx").err
    assert "--bom is for the file that --by-member writes" in cli(*command).err
