"""The report in headless Chromium, offline, used with the mouse and the keyboard."""

import pytest
from playwright.sync_api import expect

from benchmarks.networks import access, fibre, write_csv
from kdst_stream.analysis.paths import paths_of
from kdst_stream.model.problem import Problem
from kdst_stream.model.terms import Terms
from tests.cli.support import AWKWARD_NAMES, CAMPUS, EXAMPLES, run, write_awkward_network
from tests.web.support import click, links, position, search

SCOTLAND = [EXAMPLES / "scotland.xlsx", "--time-limit", "0"]


def links_of(terminal, *arguments):
    paths = run("paths", terminal, *arguments, "--json").json["paths"]
    return sorted(link["id"] for path in paths for link in path)


def test_the_design_is_drawn_on_its_coordinates_and_coloured_by_round(show):
    each_way = *SCOTLAND, "--pay", "each-way"  # so that each direction is a line
    page, design = show(*each_way), run("solve", *each_way, "--json").json
    expect(page.locator("#figures")).to_contain_text(f"Cost{design['cost']:,}")
    expect(page.locator("#degraded")).to_contain_text("Kirkwall has 1 of 2 paths")
    assert page.evaluate("drawing.cy.nodes('.degraded').map(n => n.data('name'))") == ["Kirkwall"]
    wick, ayr = position(page, "WIC"), position(page, "AYR")
    assert (wick["x"] > ayr["x"], wick["y"] < ayr["y"]) == (True, True)
    drawn = page.evaluate(
        """drawing.cy.edges('.bought').map(
            e => [e.data('link'), e.source().data('node'), e.style('line-color')])"""
    )
    rounds = {(link["id"], link["source"]): link["round"] for link in design["links"]}
    assert len(drawn) == len(rounds)
    colours = {(rounds[link, source], colour) for link, source, colour in drawn}
    assert len(colours) == len(dict(colours)) == len(set(dict(colours).values())) == 2


@pytest.mark.parametrize("disjoint", ["link", "node"])
def test_a_click_on_a_terminal_shows_its_paths(show, disjoint):
    page = show(*SCOTLAND, "--disjoint", disjoint)
    click(page, "WIC")
    expect(page.locator("#details .path")).to_have_count(2)
    assert links(page, ".lit") == links_of("WIC", *SCOTLAND, "--disjoint", disjoint)
    page.click("#fit")
    assert links(page, ".lit") == []


def test_search_finds_nodes_and_links_and_the_bound_is_shown(show):
    page = show(*CAMPUS, "--method", "exact", "--time-limit", "30")
    expect(page.locator("#figures")).to_contain_text("optimal")
    for text, heading in ("LIB", "library"), ("n3", "Link n3"), ("annex", "annex"):
        search(page, text)
        expect(page.locator("#details h2")).to_have_text(heading)
    page.fill("#search", "moon")
    expect(page.locator("#matches")).to_contain_text("No node")


def test_30000_terminals_are_grouped_under_their_hubs(show, tmp_path):
    write_csv(access(300, 30_000), network := tmp_path / "net.csv")
    arguments = network, "--root", "r", "--time-limit", "0"
    page = show(*arguments)
    assert page.evaluate("drawing.cy.nodes().length") == 301
    search(page, "t29999")
    assert links(page, ".lit") == links_of("t29999", *arguments)
    hub = page.evaluate("model.nodes.id[model.links.source[model.feedOf(model.terminals[0])]]")
    search(page, hub)
    expect(page.locator("#details")).to_contain_text("Hub of")
    first = page.locator("#details li button").first.inner_text()
    click(page, first)
    expect(page.locator("#details h2")).to_have_text(first)


def test_names_stay_text(show, tmp_path):
    title = AWKWARD_NAMES[2]
    page = show(write_awkward_network(tmp_path / "net.json"), "--time-limit", "0", "--title", title)
    assert set(page.locator("#degraded bdi").all_text_contents()) == set(AWKWARD_NAMES)
    for button in page.locator("#degraded button").all():
        button.dispatch_event("click")
        assert page.locator("#details h2").text_content() == button.text_content()
    assert (page.title(), page.locator("img").count()) == (title, 0)


def test_a_design_without_links_is_drawn(show):
    page = show(*CAMPUS, "--root", "gate", "--terminals", "lab", "--directed")
    search(page, "lab")
    expect(page.locator("#details")).to_contain_text("Degraded: 0 of 2 paths")


@pytest.mark.parametrize("terms", [{"k": 3}, {"disjoint": "node"}, {"roots": ["r", "r2"]}])
def test_the_page_finds_the_very_paths_that_the_question_gives(report_of, terms):
    asked = {"roots": ["r"], "terminals": ["t*"], "pay": "once"} | terms
    problem, designs = Problem.of(fibre(60, 30), Terms.of(**asked)), []
    page = report_of(problem, lambda design: designs.append(design) or design)
    shown = page.evaluate(
        """model.terminals.map(t =>
            [model.nodes.id[t], model.pathsOf(t).map(path => path.map(x => model.links.id[x]))])"""
    )
    assert len(shown) == 30
    for terminal, paths in shown:
        found = paths_of(problem, designs[0].links, terminal).paths
        assert paths == [[link.id for link in path] for path in found]
