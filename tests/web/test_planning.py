"""The planner's report, against what the commands say of the same design."""

import pytest
from playwright.sync_api import expect

from tests.cli.support import CAMPUS, run
from tests.web.support import click, links, nodes, search, texts

LINKS = """id,source,target,cost,km,built,safe,owner
ra,r,a,40,400,yes,,
ab,a,b,3,30,,,
bc,b,c,4,40,,,
cr,c,r,50,500,,,
drop,b,d,1,0.5,,yes,
spur,c,e,9,90,,,
rb,r,b,1,10,,,acme
"""
TERMS = "--undirected", "--root", "r", "--terminals", "a,c,d,e", "--pay", "once"
TERMS += "--existing", "built", "--protected", "safe", "--avoid", "owner=acme", "--time-limit", 0


@pytest.fixture
def ring(tmp_path):
    (tmp_path / "ring.csv").write_text(LINKS)
    return tmp_path / "ring.csv", *TERMS


def cells(page):
    return page.evaluate("[...text.byId('key').rows].map(r => [...r.cells].map(c => c.innerText))")


def test_new_and_built_links_each_phase_and_the_downtime(show, ring, tmp_path):
    assert run("export", *ring, "-o", tmp_path / "plan.json").code == 0
    ring = ring[0], "--from-design", tmp_path / "plan.json"
    page = show(*ring, "--budget", 60, "--cuts", 5)
    assert texts(page, "#colouring option")[:3] == [
        "Colour by phase",
        "Colour by downtime",
        "Colour new and built",
    ]

    steps = run("phases", *ring, "--budget", 60, "--json").json["steps"]
    assert len(steps) > 1
    expect(page.locator("#phase-account")).to_contain_text("A budget of 60 leaves")
    to_come = {"ab", "bc", "cr", "drop", "spur"}
    for step in [{"links": [], "spent": 0}, *steps]:
        page.fill("#phase", str(step["spent"]))
        bought = {link["id"] for link in step["links"]}
        to_come -= bought
        assert (links(page, ".bold"), links(page, ".planned")) == (sorted(bought), sorted(to_come))
        expect(page.locator("#phase-account")).to_contain_text(f"{step['spent']} spent")
    page.click("#phases svg", position={"x": 1, "y": 60})
    assert cells(page)[-2:] == [["Some paths", "1 terminal"], ["No path yet", "3 terminals"]]

    page.select_option("#colouring", "downtime")
    answer = run("availability", *ring, "--cuts", 5, "--json").json
    assert texts(page, "#assumptions p") == answer["assumptions"]
    assert texts(page, "#downtime ul:first-of-type bdi") == [
        entry["terminal"] for entry in answer["terminals"]
    ]
    # 90 km with 5 cuts in 1,000 km, of 12 hours each, are 5.4 hours; the ring adds 6 minutes.
    assert texts(page, "#downtime li")[0].startswith("e 5.4")
    assert [row[:2] for row in cells(page)[:2]] == [
        ["99.9%", "1 terminal"],
        ["99.99%", "3 terminals"],
    ]
    assert (links(page, ".bold"), nodes(page, "[?tint]")) == (["spur"], ["a", "c", "d", "e"])

    page.select_option("#colouring", "build")
    assert cells(page) == [["New", "5 links", "661 km", "67"], ["Built", "1 link", "400 km", "0"]]
    assert (links(page, ".protected"), links(page, ".avoided")) == (["drop"], ["rb"])
    click(page, "d")
    expect(page.locator("#details")).to_contain_text("A terminal with 2 of 2 paths")
    assert sum(", protected" in hop for hop in texts(page, "#details tr")) == 2
    search(page, "ra")
    expect(page.locator("#details")).to_contain_text("Built already, so it costs nothing")


def test_a_chosen_terminal_follows_the_slider(show, ring):
    page = show(*ring, "--phases")
    assert links(page, ".bottleneck") == ["spur"]
    click(page, "e")
    expect(page.locator("#details")).to_contain_text("No money buys more: every way to it crosses")
    click(page, "c")
    assert len(set(page.evaluate("drawing.cy.edges('.lit').map(e => e.data('colour'))"))) == 2
    page.press("#phase", "Home")
    expect(page.locator("#details")).to_contain_text("0 of 2 paths by this phase; 2 in the end")
    assert links(page, ".lit.planned") == ["ab", "bc", "cr"]
    page.press("#phase", "ArrowRight")
    expect(page.locator("#phase-account")).to_contain_text("Phase 1 of")
    zoom = page.evaluate("drawing.cy.zoom()")
    page.click("#zoom-in")
    assert page.evaluate("drawing.cy.zoom()") > zoom


def test_a_long_path_is_folded_and_a_phone_keeps_its_map(show, tmp_path):
    chain = "".join(f"n{n},n{n + 1},1,no\n" for n in range(40))
    (path := tmp_path / "line.csv").write_text(f"source,target,cost,built\n{chain}n0,x,1,yes\n")
    page = show(path, "--root", "n0", "--terminals", "n40", "-k", 1)
    assert links(page, ".idle") == ["n0->x"]
    page.set_viewport_size({"width": 390, "height": 700})
    search(page, "n40")
    assert (page.locator("#details tr").count(), page.locator("#map").bounding_box()["y"]) == (
        17,
        0,
    )
    page.click("#details >> text=24 more")
    assert page.locator("#details tr").count() == 40


def test_a_plain_report_asks_neither_question(ring):
    assert '"phases":null,"downtime":null' in run("report", *ring, "-o", "-").out


def test_downtime_without_figures_is_refused_and_nothing_is_written(tmp_path):
    result = run("report", *CAMPUS, "--downtime", "-o", tmp_path / "report.html")
    assert (result.code, "--availability" in result.err) == (2, True)
    assert list(tmp_path.iterdir()) == []
