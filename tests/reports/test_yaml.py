"""What is written as YAML is read back by the plan's own reader as the same text."""

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from provisions.diagnostics import Diagnostics
from provisions.documents.format.yaml_reader import read_yaml
from provisions.reports.setting import as_yaml

TEXTS = st.text("ab1 -?:,#&*!|>'\"%@`[]{}\\\n\t\x1bé£~.=<", max_size=8)


@pytest.mark.parametrize("inline", [False, True])
@given(text=TEXTS)
@example(text="what?")
@example(text=":a")
@example(text="a:")
@example(text="")
def test_any_text_comes_back(inline, text):
    document = {"one": text, "several": [text, {"inner": text}]}
    assert read_yaml(as_yaml.dumps(document, inline), "draft.yaml", mistakes := Diagnostics()) == document
    assert not mistakes.failed


def test_nothing_is_left_blank():
    assert as_yaml.dumps({"expect": {"pension": None}}) == "expect:\n  pension:\n"


def test_figures_and_days_are_bare_and_lists_are_indented():
    version = {"from": "2029-01-01", "value": "010"}
    assert as_yaml.dumps({"optional": "true", "versions": [version, version]}) == (
        "optional: true\nversions:\n  - from: 2029-01-01\n    value: 010\n  - from: 2029-01-01\n    value: 010\n"
    )
