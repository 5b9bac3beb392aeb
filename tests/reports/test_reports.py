import json
import re
import shutil

import pytest

import provisions
from support import SCHEME, write
from test_diff import BENEFITS, MEMBERS, edit

MARKUP = "<script>x</script> [a](b) | `c` \\e[2J"


@pytest.fixture(scope="module")
def reports(tmp_path_factory):
    folder = shutil.copytree(SCHEME, tmp_path_factory.mktemp("hostile") / "plan")
    edit(edit(folder, BENEFITS, "Accrual rate", f'"{MARKUP}"'), "tables/early.csv", "62,0.85", "62,0.8")
    edit(folder, "plan.yaml", "service >= 2, else: Under two years of service", f'service > 5, else: "{MARKUP}"')
    write(
        folder / "provisions/z.yaml",
        "format: 1\nprovisions: {z: {title: Z, source: deed, type: text, value: '<script>`|'}}",
    )
    plan, members = provisions.load(f"{folder}+better-accrual"), [MEMBERS[0] | {"member_id": MARKUP}, *MEMBERS[1:]]
    return {
        "comparison": provisions.compare(SCHEME, plan, calculation="retirement", members=members),
        "history": plan.history(),
        "handbook": plan.handbook(),
        "sheet": plan.explain("retirement", members[0]),
    }


@pytest.mark.parametrize("name", ["comparison", "history", "handbook", "sheet"])
def test_text_from_plans_and_extracts_is_escaped(reports, name):
    text, markdown, html, data = (reports[name].render(each) for each in ("text", "markdown", "html", "json"))
    assert "<script>x</script>" in text
    assert "&lt;script&gt;x" in html
    assert "<script" not in html
    prose = "\n".join(line for line in markdown.splitlines() if not line.startswith("    "))
    assert "<script" not in prose
    assert "[a](b)" not in prose
    assert not any("\x1b" in each for each in (text, markdown, html, data))
    assert json.loads(data)["format"] == 1


def test_html_is_self_contained_and_has_its_charts(reports):
    html = reports["comparison"].render("html")
    assert html.count("<svg") == 2
    assert not re.search(r"(src|href)=\"(?!#)|url\((?!#)|@import", html)


@pytest.mark.parametrize("name", provisions.bundled_plans())
@pytest.mark.slow
def test_every_link_in_a_handbook_leads_somewhere(name):
    plan = provisions.load(name)
    html = plan.handbook().render("html")
    anchors = set(re.findall(r' id="(.*?)"', html))
    assert set(re.findall(r'href="#(.*?)"', html)) <= anchors
    assert {f"rule-{rule}" for rule in plan._loaded.plan.rules} <= anchors


def test_a_handbook_gives_each_provision_in_words_and_what_uses_it(scheme):
    sections = {each["title"]: each for each in scheme.handbook().to_dict()["sections"]}
    assert (
        sections["Pension"]["facts"]["In words"]
        == "The pension before cash times (1 less the cash share (0% unless given))."
    )
    assert sections["Early factor"]["facts"]["Used by"] == "Pension before cash"
    assert sections["Early factors"]["tables"][0][0] == {"age": "60", "Value": "0.75"}
    assert sections["Three years early"]["note"] == "retirement, passes"
    assert "1/80" not in str(scheme.handbook(on="1999-12-31"))
