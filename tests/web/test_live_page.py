"""The live map in Chromium, fed by engines in this process."""

from urllib.parse import quote

import pytest
from playwright.sync_api import expect

from benchmarks.networks import access
from kdst_stream import Network, read_network
from kdst_stream.adapters.web.live import LiveMap
from kdst_stream.analysis.paths import paths_of
from kdst_stream.model.problem import Problem
from kdst_stream.model.terms import Terms
from kdst_stream.service.health import Health
from tests.cli.support import AWKWARD_NAMES, write_awkward_network
from tests.web.support import Feed, campus, click, links, nodes, position, search, shows


@pytest.fixture
def live_map():
    return LiveMap()


@pytest.fixture
def address(live_map):
    with live_map.served("127.0.0.1", 0) as port:
        yield f"http://127.0.0.1:{port}/"


def ids(some):
    return sorted(link.id for link in some)


def test_it_follows_a_failure_and_a_return_and_keeps_the_selection(live_map, address, visit):
    feed = Feed(live_map, "campus", campus(terminals="l*"))
    page = shows(visit(address), 1)
    expect(page.locator("#banner")).to_contain_text("Every terminal has its paths")
    click(page, "lab")
    expect(page.locator("#details .path")).to_have_count(2)
    places = [position(page, node) for node in nodes(page, "node")]

    first = feed.fail("f2")
    shows(page, 2)
    assert links(page, ".failed") == ["f2"]
    assert (links(page, ".added"), links(page, ".dropped")) == (
        ids(first.added),
        ids(first.removed),
    )
    paths = paths_of(feed.engine.problem(), feed.engine.design().links, "lab").paths
    assert links(page, ".lit") == ids(link for path in paths for link in path)
    assert [position(page, node) for node in nodes(page, "node")] == places

    feed.apply({"op": "remove_node", "id": "annex"})
    shows(page, 3)
    assert (nodes(page, ".failed"), nodes(page, ".degraded")) == (["annex"], ["lab", "library"])
    expect(page.locator("#banner")).to_contain_text(
        "2 terminals degraded1 node down · 4 links down"
    )
    expect(page.locator("#updates .what")).to_have_text(["annex down", "f2 down", "Started"])
    page.click("#updates li:nth-child(2) button")
    expect(page.locator("#details")).to_contain_text(f"Added {len(first.added)} links")

    feed.apply({"op": "add_link", "id": "f2", "source": "core", "target": "south", "cost": 12})
    shows(page, 4)
    assert (links(page, ".failed"), nodes(page, ".degraded")) == (["f5", "x1", "x2"], [])
    assert links(page, ".bought") == ids(feed.engine.design().links)


def test_one_of_hundreds_of_designs_is_chosen(live_map, address, visit):
    problem = campus(terminals="lab")
    feeds = [Feed(live_map, f"feed {number:03}", problem) for number in range(200)]
    page = shows(visit(address + "#design=feed+007"), 1)
    expect(page.locator("h1")).to_have_text("feed 007")
    feeds[150].apply(*({"op": "remove_link", "id": link} for link in ("n2", "x2")))
    expect(page.locator("#troubled")).to_contain_text("199 of 200 designs in orderfeed 150")
    page.click("#troubled button")
    assert nodes(shows(page, 2), ".degraded") == ["lab"]
    page.select_option("#design", "feed 199")
    assert links(shows(page, 1), ".failed") == []
    live_map.close("feed 199")
    expect(page.locator("#banner")).to_contain_text("Not watched here")
    page.wait_for_selector("body:not([data-drawn])", state="attached")


def test_it_says_when_it_is_not_current_and_follows_a_new_watcher(live_map, visit):
    with live_map.served("127.0.0.1", 0) as port:
        page = visit(f"http://127.0.0.1:{port}/")
        banner = page.locator("#banner")
        expect(banner).to_contain_text("No design yet")
        health = Health()
        health.state, health.detail = "standby", "another holds the design"
        live_map.wait("campus", health)
        expect(banner).to_contain_text("Standing byanother holds the design")
        feed = Feed(live_map, "campus", campus())
        shows(page, 1)
        feed.health.state, feed.health.detail = "retrying", "cannot reach Neo4j"
        expect(banner).to_contain_text("Not currentcannot reach Neo4j")
    expect(banner).to_contain_text("No contact with the watcher")
    assert "gate" in nodes(page, ".terminal")

    successor = Feed(LiveMap(), "campus", campus(terminals="lab"), down={"x9": ("core", "lab")})
    with successor.map.served("127.0.0.1", port):
        expect(banner).to_contain_text("Every terminal has its paths1 link down · revision 1")
        assert (nodes(page, ".terminal"), links(page, ".failed")) == (["lab"], ["x9"])


def test_names_stay_text(live_map, address, visit, tmp_path):
    problem = Problem.of(read_network(write_awkward_network(tmp_path / "net.json")))
    feeds = [Feed(live_map, name, problem) for name in AWKWARD_NAMES]
    for name in AWKWARD_NAMES:
        feeds[3].fail(name)
    page = shows(visit(f"{address}#design={quote(AWKWARD_NAMES[3])}"), 1 + len(AWKWARD_NAMES))
    for part in "#failed", "#updates", "#troubled", "#degraded":
        assert set(page.locator(f"{part} bdi").all_text_contents()) == set(AWKWARD_NAMES)
    assert links(page, ".failed") == sorted(AWKWARD_NAMES)
    assert (page.title(), page.locator("img").count()) == (AWKWARD_NAMES[3], 0)


def test_a_grouped_terminal_comes_forward_when_its_link_fails(live_map, address, visit):
    feed = Feed(live_map, "access", Problem.of(access(30, 1000), Terms.of("r")))
    page = shows(visit(address), 1)
    assert nodes(page, ".terminal") == []
    uplink = next(link for link in feed.engine.design().links if link.target == "t7")
    update = feed.fail(uplink.id)
    shows(page, 2)
    assert (links(page, ".failed"), links(page, ".added")) == ([uplink.id], ids(update.added))
    assert nodes(page, ".terminal") == ["t7"]
    search(page, "t999")
    expect(page.locator("#details .path")).to_have_count(2)


def test_it_follows_groups_delays_sites_and_a_lost_root(live_map, address, visit):
    network = Network.from_columns(
        "rsab", "abtt", [1] * 4, ids=["ra", "sb", "at", "bt"], undirected=True, terminals="t",
        link_columns={"ms": [1] * 4, "duct": "wxyz"}, node_columns={"rent": {"a": 5, "b": 7}},
    )  # fmt: skip
    terms = Terms(
        ("r", "s"), pay="once", site_cost="rent", risk_groups="duct", delay="ms", max_delay=5
    )
    feed = Feed(live_map, "all terms", Problem.of(network, terms))
    page = shows(visit(address), 1)
    search(page, "y")
    expect(page.locator("#details li")).to_have_text(["at", "t keeps 1 path"])

    feed.apply(
        {"op": "set_risk_groups", "id": "bt", "risk_groups": ["y"]},
        {"op": "set_delay", "id": "bt", "delay": 8},
    )
    expect(page.locator("#banner strong")).to_have_text("1 terminal exposed, 1 terminal late")
    expect(page.locator("#details li")).to_contain_text(["t is cut off"])
    expect(page.locator("#late li")).to_have_text("t delay 9")

    feed.apply({"op": "remove_node", "id": "r"})
    shows(page, 3)
    assert [nodes(page, kind) for kind in (".root", ".failed", ".degraded")] == [
        ["s"],
        ["r"],
        ["t"],
    ]
    assert nodes(page, ".site") == sorted(site.id for site in feed.engine.design().sites)
    search(page, "t")
    expect(page.locator("#details h3")).to_have_text("Path 1 2 links, delay 9, over the limit")
