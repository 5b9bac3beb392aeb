"""A calculation with `rows`, over another plan's timeline, in the JSON API and on the pages."""

import re

import pytest
from fastapi.testclient import TestClient

from provisions.operations.plans.selection import select
from provisions.web.app import create_app
from support import provision, write_plan
from workbench import until

pytestmark = pytest.mark.slow


@pytest.fixture
def client(tmp_path):
    rules = "inputs: {n: {type: integer}}\ntimelines: {ks: {step: k, from: 1, until: n, every: 1}}\nprovisions:\n"
    rules += provision("unit", "money", "1")
    write_plan(tmp_path / "plans/squares", rules + provision("square", "money", "k * k * unit", ", per: ks"))
    text = "uses: [{plan: squares, as: s}]\ncalculations: {c: {title: C, rows: s.ks, outputs: [s.k, s.square, all]}}\n"
    plan = write_plan(tmp_path / "plans/p", text + "provisions:\n" + provision("all", "money", "sum(s.square)"))
    with TestClient(create_app([select(plan, None, None)]), base_url="http://127.0.0.1:8765") as opened:
        yield opened


def cells(html):
    return re.findall(r"<td[^>]*>(.*?)</td>", html)


@pytest.mark.parametrize("route", ["calculate", "explain"])
def test_the_json_api(client, route):
    assert client.get("/api/v1/plans/p").json()["calculations"][0]["rows"] == "s.ks"
    answer = client.post(f"/api/v1/{route}", json={"plan": "p", "calculation": "c", "member": {"n": 2}}).json()
    assert answer["outputs"] == {"s.k": [1, 2], "s.square": [1, 4], "all": 5}
    assert answer["rows"] == [{"s.k": 1, "s.square": 1, "all": 5}, {"s.k": 2, "s.square": 4, "all": 5}]


def test_the_pages(client):
    for page in ("", "rules", "calculate", "run", "draft"):
        assert client.get(f"/plans/p/{page}").status_code == 200
    html = client.post("/plans/p/calculate?calculation=c", data={"input.n": "2"}).json()["html"]
    assert cells(html.partition('class="compact"')[0]) == ["£5.00", "1", "£1.00", "2", "£4.00"]
    assert "How it was worked out" in html
    files = {"members": ("m.csv", b"member_id,n\nA,2\n")}
    job = client.post("/plans/p/run", data={"calculation": "c"}, files=files).json()["job"]
    html = until(lambda: client.get(job, headers={"Accept": "application/json"}).json().get("html"))
    assert cells(html) == ["all", "£5.00", "ok", "1", "£1.00", "£5.00", "ok", "2", "£4.00", "£5.00"]
