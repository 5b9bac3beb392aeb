import html
import re

import pytest
from test_workbench import client_for

from support import provision, write_plan

pytestmark = pytest.mark.slow

RULES = [
    provision("ceiling", "percent", "80%", ", description: Nobody is paid more than this"),
    provision("share", "number", "0.8"),
    provision("loading", "percent", "180%"),
    provision("floor_amount", "money", "6500", ", interpretation: Read as a yearly amount"),
    provision("pension", "money", "floor_amount * loading"),
]


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    text = "calculations: {c: {title: C, outputs: [pension]}}\nprovisions:\n" + "".join(RULES)
    with client_for(write_plan(tmp_path_factory.mktemp("rules") / "ours", text)) as opened:
        yield opened


def links(page):
    return [html.unescape(each) for each in re.findall(r'href="(/plans/[^/"]*/rules/[^"]*)"', page)]


@pytest.mark.parametrize(
    ("words", "names"),
    [
        ("80%", {"ceiling", "share"}),
        ("80 per cent", {"ceiling", "share"}),
        ("4/5", {"ceiling", "share"}),
        ("deed nobody PAID", {"ceiling"}),
        ("yearly £6,500", {"floor_amount"}),
        ("floor_amount", {"floor_amount", "pension"}),
        ("ceiling 6500", set()),
        ("( 1/0 [", set()),
    ],
)
def test_search_finds_a_rule_by_its_figures_and_words(client, words, names):
    answer = client.get("/plans/ours/rules", params={"find": words})
    assert answer.status_code == 200
    assert {each.rpartition("/")[2] for each in links(answer.text)} == names


def test_a_rule_has_a_page_that_links_to_others(client):
    page = client.get("/plans/ours/rules/pension?on=2020-01-01").text
    assert "/plans/ours/rules/floor_amount?on=2020-01-01" in links(page.partition("</article>")[0])
    assert "Nobody is paid" not in page
    assert all(client.get(each).status_code == 200 for each in links(client.get("/plans/ours/rules").text))
    assert "Did you mean &#39;pension&#39;" in client.get("/plans/ours/rules/pensoin").text
