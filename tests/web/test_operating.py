"""The operator's live map: a design's own trees, maintenance, and updates from before a restart."""

from dataclasses import replace

import pytest
from playwright.sync_api import expect

from kdst_stream import Network, read_network
from kdst_stream.adapters.web.answers import judged
from kdst_stream.adapters.web.live import LiveMap
from kdst_stream.analysis.subject import judged_by
from kdst_stream.engine.live import LiveDesign
from kdst_stream.model.problem import Problem
from kdst_stream.model.terms import Terms
from kdst_stream.service.health import Losses
from tests.web.support import Feed, links, nodes, search, shows, texts

WINDOW = {"name": "<i>works</i>", "from": "2031-03-01T01:00:00Z", "until": "2031-03-01T03:00:00Z"}
WINDOW |= {"lead": 600, "links": ["ab", "gone"], "nodes": ["c"], "groups": [], "state": "planned"}


def ring(**terms):
    """r, a, b and c in a ring, with a dear chord from r to b."""
    ids = ["ra", "ab", "bc", "cr", "rb"]
    network = Network.from_columns(
        *zip(*ids, strict=True), [1, 1, 1, 1, 9], ids=ids, undirected=True, terminals="abc",
        link_columns={"ms": [1, 1, 1, 2, 1], "duct": "vwxyz", "owner": ["own"] * 5},
    )  # fmt: skip
    return Problem.of(network, Terms.of("r", pay="once", **terms))


def state(kind, id, state):
    return {"op": f"set_{kind}_state", "id": id, "state": state}


def arrows(page, selector, colour):
    script = """([selector, colour]) => drawing.cy.edges(selector)
        .filter(e => e.data('colour') === styles.colour(colour))
        .map(e => e.data('link') + '>' + e.target().data('node'))"""
    return sorted(page.evaluate(script, [selector, colour]))


def test_it_shows_the_trees_as_they_change_with_fixed_paths_and_conflicts(visit):
    terms = {"trees": True, "risk_groups": "duct", "delay": "ms", "max_delay": 5}
    feed = Feed(LiveMap(), "ring", ring(**terms))

    def assert_the_trees_are_drawn():
        trees = feed.engine.design().trees
        for colour, own, other in ("red", *trees), ("blue", *trees[::-1]):
            alone = [f"{link.id}>{link.target}" for link in own if link not in other]
            assert arrows(page, ".bought", colour) == sorted(alone)

    with feed.map.served("127.0.0.1", 0) as port:
        page = shows(visit(f"http://127.0.0.1:{port}/"), 1)
        assert_the_trees_are_drawn()
        search(page, "a")
        lit = sorted(arrows(page, ".lit", colour) for colour in ("red", "blue"))
        assert lit == [["ab>a", "bc>b", "cr>c"], ["ra>a"]]
        assert [title.split()[0] for title in texts(page, "#details h3")] == ["Red", "Blue"]
        expect(page.locator("#details")).to_contain_text("The two delays differ by 3")

        page.click("#fit")
        update = feed.apply({"op": "set_delay", "id": "ab", "delay": 7})
        shows(page, 2)
        assert_the_trees_are_drawn()
        conflicts = sorted(entry.terminal for entry in feed.engine.design().conflicts)
        assert "a" in conflicts
        assert (
            nodes(page, ".conflict") == sorted(texts(page, "#conflicts li > button")) == conflicts
        )
        expect(page.locator("#banner")).to_contain_text("in conflict")
        page.click("#updates li button")
        steps = [title for title in texts(page, "#details h3") if title.startswith("Step")]
        assert len(steps) == len(update.steps) > 0

        search(page, "y")  # the feed is not rerouted, so all whose path crosses it lose that
        trees = [{link.target: link for link in tree} for tree in feed.engine.design().trees]

        def crosses(tree, node):
            return node != "r" and (tree[node].id == "cr" or crosses(tree, tree[node].source))

        losers = [node for node in "abc" if any(crosses(tree, node) for tree in trees)]
        assert sorted(texts(page, "#details ul:last-of-type bdi")) == losers


def test_trees_made_without_a_limit_are_judged_by_one():
    engine = LiveDesign(problem := ring(trees=True))
    engine.start()
    design = judged(judged_by(problem, delay="ms", max_delay=3), engine.design())
    assert [(entry.terminal, entry.delay) for entry in design.conflicts] == [("a", 4)]


def test_it_shows_states_avoided_links_windows_and_earlier_updates(visit):
    earlier = Feed(LiveMap(), "ring", ring(avoid="owner=acme"))
    past = replace(earlier.apply(state("link", "ab", "drained")), revision=77)
    past = replace(past, time="2020-05-17T12:00:00Z", cause=f"window 'w' opens: {past.cause}")
    feed = Feed(LiveMap(), "ring", ring(avoid="owner=acme"), past=[past])
    feed.health.windows = [WINDOW]
    with feed.map.served("127.0.0.1", 0) as port:
        page = shows(visit(f"http://127.0.0.1:{port}/"), 1)
        banner = page.locator("#banner")
        expect(page.locator("#updates .what")).to_have_text(
            ["Started", "window 'w' opens: ab drained"]
        )
        expect(page.locator("#updates li").last).to_contain_text("May")
        assert texts(page, "#windows .what") == ["<i>works</i>"]
        page.click("#windows button")
        assert (links(page, ".chosen"), nodes(page, ".chosen")) == (["ab"], ["c"])

        feed.apply(state("link", "ab", "drained"))
        expect(banner).to_have_text("1 drained part in use1 link drained · revision 2")
        expect(page.locator("#drained li")).to_contain_text("still in use")
        assert links(page, ".drained.bought") == ["ab"]

        feed.apply(state("link", "ab", "down"))
        shows(page, 3)
        assert (links(page, ".failed"), links(page, ".drained")) == (["ab"], [])
        assert texts(page, "#updates .failure .what") == ["ab down"]

        avoid = {"op": "set_link_property", "id": "rb", "name": "owner", "value": "acme"}
        feed.apply(state("link", "ab", "up"), state("node", "c", "down"), avoid)
        shows(page, 4)
        assert (links(page, ".failed"), links(page, ".avoided")) == (["bc", "cr"], ["rb"])
        assert (nodes(page, ".failed"), nodes(page, ".degraded")) == (["c"], ["a", "b", "c"])

        feed.apply(state("node", "c", "drained"))
        shows(page, 5)
        assert (links(page, ".failed"), nodes(page, ".drained")) == ([], ["c"])

        feed.health.state, feed.health.detail = "retrying", "root 'r' is down"
        feed.health.losses = Losses(["r"], cut_off=3)
        expect(banner).to_have_text("3 terminals cut offroot 'r' is down")


@pytest.mark.filterwarnings("ignore:.*marked as down")
def test_what_a_file_marks_as_down_is_drawn_so_until_it_is_up(tmp_path):
    (path := tmp_path / "net.csv").write_text("id,source,target,cost,up\nx,r,t,1,yes\ny,r,t,2,no\n")
    feed = Feed(LiveMap(), "net", Problem.of(read_network(path), Terms.of("r")))

    def drawn():
        data = feed.drawn()
        rounds = dict(zip(data["links"]["id"], data["links"]["round"], strict=True))
        return rounds, [link["id"] for link in data["failedLinks"]]

    assert drawn() == ({"x": 1, "y": 0}, ["y"])
    feed.apply(state("link", "y", "up"))
    assert drawn() == ({"x": 1, "y": 2}, [])


def test_a_window_marks_the_links_and_the_nodes_of_its_groups(visit):
    network = Network.from_columns(
        "rrab", "abtt", [1] * 4, ids=["ra", "rb", "at", "bt"], terminals="t",
        link_columns={"duct": "wxyz"}, node_columns={"duct": {"b": "w"}},
    )  # fmt: skip
    feed = Feed(LiveMap(), "net", Problem.of(network, Terms.of("r", risk_groups="duct")))
    feed.health.windows = [WINDOW | {"links": [], "nodes": [], "groups": ["w"]}]
    with feed.map.served("127.0.0.1", 0) as port:
        page = shows(visit(f"http://127.0.0.1:{port}/"), 1)
        page.click("#windows button")
        assert (links(page, ".chosen"), nodes(page, ".chosen")) == (["ra"], ["b"])
