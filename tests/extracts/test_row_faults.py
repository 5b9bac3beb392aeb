"""Faults are kept in columns, and must read as if each row had a message of its own."""

import os
import pickle
import random
from collections import Counter

import numpy as np
import pytest

import provisions
from provisions.extracts.text.row_faults import Particular, RowFaults
from provisions.extracts.text.sheets import FILE_SHIFT, Sheet
from provisions.messages import AS_FLAGS, Message, Place, Remedy, Setting, together
from support import provision, write, write_plan

PLAN = """\
inputs: {born: {type: date}, salary: {type: money, min: 0}}
records:
  pay: {order_by: paid, optional: true, fields: {paid: {type: date}, amount: {type: money, min: 0}}}
calculations: {c: {title: C, outputs: [total, day]}}
provisions:
"""
PLAN += provision("total", "money", "salary + sum(amount)") + provision("day", "date", "born")
CAUSES = [Message("a", "is odd"), Message("b", "is odd"), Message("c", "is bare", Remedy("; use ", Setting("sheet")))]


@pytest.fixture(scope="module")
def plan(tmp_path_factory):
    return provisions.load(write_plan(tmp_path_factory.mktemp("plan"), PLAN))


def run(plan, folder, members, pay=(), name="m.csv"):
    write(folder / name, "\n".join(["member_id,born,salary", *members, ""]))
    write(folder / "pay.csv", "\n".join(["member_id,paid,amount", *pay, ""]))
    return plan.run("c", folder / name, records={"pay": folder / "pay.csv"})


def random_faults(seed):
    """With the same in a plain dictionary."""
    chance, size = random.Random(seed), 30
    files = ["a.csv", "b.csv"] * chance.randrange(2)
    lines = np.array([(chance.randrange(len(files) or 1) << FILE_SHIFT) + k for k in range(size)])
    sheet, faults, plain = Sheet("m", [], [], lines, files=files), RowFaults(), {}
    for column in ("", "'x'", "'y'"):
        causes = {}
        for row in chance.sample(range(size), 10):
            cause, words = chance.choice(CAUSES), chance.choice([None, f"'{row}' "])
            causes[row] = Particular(words, cause) if words else cause
            place = sheet.place(row)._replace(column=column)
            plain.setdefault(row, []).append(Message(cause.code, place, ": ", words or "", cause))
        faults += RowFaults.of(sheet, causes, None, column)
    return faults, plain


def in_full(faults):
    return {row: [(each.code, each.place, each.worded(AS_FLAGS)) for each in faults[row]] for row in faults}


@pytest.mark.parametrize("seed", range(8))
def test_the_columns_hold_what_a_dictionary_would(seed):
    faults, plain = random_faults(seed)
    assert in_full(faults) == in_full(pickle.loads(pickle.dumps(faults))) == in_full(plain)
    assert faults.texts(AS_FLAGS).to_list() == [together(plain[row]).worded(AS_FLAGS) for row in sorted(plain)]
    some = random.Random(seed).choices(range(30), k=20)
    assert in_full(faults.at(np.array(some))) == in_full({k: plain[row] for k, row in enumerate(some) if row in plain})
    assert in_full(faults.without(some)) == in_full({row: plain[row] for row in plain if row not in some})
    twice = RowFaults.joined([(0, faults), (30, RowFaults()), (40, faults)])
    assert in_full(twice) == in_full(plain | {row + 40: each for row, each in plain.items()})


def test_a_fault_names_its_member_and_field(plan, tmp_path):
    messages = run(plan, tmp_path, ["A,1960-01-01,-1", "B,1960-01-01,-2"])._results.messages
    assert messages.of(1) == "line 3, column 'salary': '-2' is below the minimum of £0.00"
    assert messages.of(1).place == Place("m.csv", 3, column="'salary'", member="B", field="salary", names_file=False)


def test_a_member_is_told_of_whole_records_until_there_are_five_faults(plan, tmp_path):
    pay = ["A,,", "B,2001-01-01,", "A,,", "A,2003-01-01,", *(f"B,200{k}-01-01," for k in range(2, 6)), "C,,"]
    frame = run(plan, tmp_path, ["A,,", "B,1960-01-01,1", "C,,"], pay).to_polars()

    def blanks(*places):
        return "; ".join(f"{place}, column '{column}': is blank" for place, *columns in places for column in columns)

    both = "paid", "amount"
    assert frame["message"].to_list() == [
        blanks(("line 2", "born", "salary"), ("pay.csv, line 2", *both), ("pay.csv, line 4", *both))
        + "; and more in pay.csv",
        blanks(*((f"pay.csv, line {line}", "amount") for line in (3, 6, 7, 8, 9))),
        blanks(("line 4", "born", "salary"), ("pay.csv, line 10", *both)),
    ]


def test_causes_are_grouped_by_column_and_say_whether_they_vary(plan, tmp_path):
    members = ["A,1960-01-01,-1", "B,never,-2", "C,1960-01-01,-1", "D,never,1", "E,1960-01-01,-3", "F,1960-01-01,-1"]
    members += [f"{name},1960-01-01,1" for name in "GH"]
    pay = [f"{name},2001-01-01,1" for name in "GGHH"]
    causes = run(plan, tmp_path, members, pay)._results.tally.causes
    assert [(each.message, each.count, each.members) for each in causes] == [
        ("such as column 'salary': '-1' is below the minimum of £0.00", 4, ("A", "C", "E")),
        ("column 'born': 'never' is not a date; write it like 2004-01-31", 2, ("B", "D")),
        ("such as duplicate record: line 2 has the same member and paid", 2, ("G", "H")),
    ]


@pytest.mark.skipif(os.name == "nt", reason="names there are always Unicode")
def test_strays_are_listed_whatever_the_bytes_of_the_extract_s_name(plan, tmp_path):
    found = run(plan, tmp_path, ["A,1960-01-01,1"], ["Z,2001-01-01,1"], os.fsdecode(b"m\xe9.csv"))
    (stray,) = found.stray_records
    assert stray.startswith("pay.csv, line 2: there is no member 'Z' in m")


def test_no_message_is_made_for_each_bad_row(plan, tmp_path, monkeypatch):
    made, new = Counter(), Message.__new__
    monkeypatch.setattr(Message, "__new__", lambda cls, code, *parts: made.update([code]) or new(cls, code, *parts))
    members = [f"M{k},{'' if k % 2 else '1960-01-01'},{-k if k % 3 else 1}" for k in range(2_000)]
    pay = [
        f"{name}{k},2001-01-01,{amount}"
        for k in range(2_000)
        for name, amount in (("M", 1), ("M", 1), ("M", -k), ("X", 1))
    ]
    found = run(plan, tmp_path, members, pay)
    assert (found.to_polars()["status"] == "error").all()
    assert len(found.stray_records) == 2_000
    assert made.total() < 200


def test_a_cause_in_several_columns_of_years_is_not_laid_on_the_first(plan, tmp_path):
    write(tmp_path / "m.csv", "member_id,born,salary,Pay 2001,Pay 2002\nA,1960-01-01,1,-1,1\nB,1960-01-01,1,1,-1\n")
    columns = '{amount: {each_year: "Pay {year}"}, paid: {value: "{year}-04-01"}}'
    write(tmp_path / "wide.yaml", f"format: 1\nlayout: wide\nrecords: {{pay: {{columns: {columns}}}}}\n")
    found = plan.run("c", tmp_path / "m.csv", records={"pay": tmp_path / "m.csv"}, layout=tmp_path / "wide.yaml")
    (cause,) = found._results.tally.causes
    assert cause.message == "such as m.csv, column 'Pay 2001': '-1' is below the minimum of £0.00"
