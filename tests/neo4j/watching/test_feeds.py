"""Feeds in Neo4j: `apply`, and a watcher that keeps them within the links' capacity."""

import random
import threading
from contextlib import contextmanager

import pytest

from kdst_stream import InputError, StoredDesign, StoredFeeds
from tests.cli.support import run
from tests.feeds.support import Wires, assert_fits, random_feeds, ring_with_chords, toml
from tests.neo4j.support import edit, lines_of_history

THREE = {"a": ("r", "t", 1), "b": ("r", "t", 2), "c": ("r", "t", 3)}
FEED = {"root": "r", "terminals": ["t"], "rate": 6, "k": 1, "trees": False}


def load(graph, links, capacity):
    graph.run(
        """UNWIND $links AS row MERGE (a:Node {id: row[1]}) MERGE (b:Node {id: row[2]})
        CREATE (a)-[:LINK {id: row[0], cost: row[3], capacity: $most, undirected: true}]->(b)""",
        links=[[id, *link] for id, link in links.items()],
        most=capacity,
    )


def apply(feeds, **keywords):
    return StoredFeeds().apply({"feeds": feeds}, time_limit=0, **keywords)


def capacity(id, value, design):
    edit("set_link_property", design, id=id, name="capacity", value=value)


def revisions(graph):
    return dict(graph.run("MATCH (d:KdstDesign) RETURN d.name, d.revision"))


def for_all(watcher, count, **options):
    stepped = watcher(design=None, root=None, **options)
    return stepped.until(lambda: len({update.design for update in stepped.updates}) == count).idle()


@contextmanager
def running(stepped):
    done = threading.Event()
    thread = threading.Thread(target=lambda: stepped.until(lambda: done.wait(0.005)))
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()


def settled(stepped):
    sharing = stepped.watcher._sharing
    stepped.idle(2)
    stepped.skipped += 1
    return stepped.until(
        lambda: not (sharing._fitting or sharing._disturbed or sharing._targets)
    ).idle(2)


def test_the_file_is_the_truth(graph, tmp_path):
    load(graph, THREE, 10)
    feeds, file = {"news": FEED | {"priority": 1}, "sport": FEED}, tmp_path / "feeds.toml"
    file.write_text(toml(feeds))
    assert "2 feeds would change" in run("apply", file, "--dry-run").out
    assert revisions(graph) == {}
    assert_fits(run("apply", file, "--json").json, feeds, lambda _: 10)
    first = revisions(graph)
    assert "nothing to change" in run("apply", file).out
    file.write_text(toml(feeds | {"music": FEED | {"terminals": ["nobody"]}}))
    assert "feeds.music" in run("apply", file).err
    assert revisions(graph) == first
    assert run("status", "--all", "--strict").code == run("verify", "--design", "news").code == 0
    assert [row["load"] for row in run("load", "--json").json["load"]] == [6, 6]

    assert [(x.feed, x.action) for x in apply({"music": FEED}).changes] == [("music", "create")]
    assert revisions(graph) == first | {"music": 1}
    apply({"music": FEED}, prune=True)
    assert revisions(graph) == {"music": 1}
    with pytest.raises(InputError, match="is a feed"):
        StoredDesign("music").solve()


@pytest.mark.parametrize("trees", [False, True])
def test_a_first_path_takes_the_room_of_a_second_and_explain_says_so(graph, watcher, trees):
    load(graph, THREE | {"d": ("r", "t", 4)}, 10)
    feed = FEED | {"k": 2, "trees": trees}
    feeds = {"news": feed | {"priority": 1}, "sport": feed}
    apply(feeds)
    stepped, wires = for_all(watcher, 2), Wires(feeds, lambda _: 10)
    feeds["music"] = feed
    [loser] = [change for change in apply(feeds, dry_run=True).changes if change.losing]
    assert (loser.feed, loser.losing) == ("sport", ["t"])
    with running(stepped):
        paths = assert_fits(apply(feeds).to_dict(), feeds, lambda _: 10)
    assert paths == {("news", "t"): 2, ("sport", "t"): 1, ("music", "t"): 1}
    for update in settled(stepped).updates:
        wires.follow(update.to_dict())
    assert sum(update.design == "news" for update in stepped.updates) == 1

    full = run("explain", "t", "--design", "sport", "--json").json["full"]
    assert sorted(name for row in full for name in row["feeds"]) == ["music", "news", "news"]
    assert run("verify", "--design", "sport").code == 0
    [used] = graph.used("sport").split()
    outcome = StoredDesign("sport").questions().what_if(fail_links=[used])
    assert [entry.paths for entry in outcome.repair.degraded] == [0]


def test_a_failure_takes_from_the_lower_priority_and_room_that_returns_is_used(graph, watcher):
    load(graph, {id: THREE[id] for id in "ab"}, 10)
    apply({"news": FEED | {"priority": 1}, "sport": FEED})
    stepped, its_link = for_all(watcher, 2), graph.used("news")
    edit("set_link_state", "news", id=its_link, state="down")
    stepped.until(lambda: graph.used("sport") == "" and graph.used("news") not in ("", its_link))
    assert graph.header("sport")["degraded_count"] == 1
    edit("set_link_state", "news", id=its_link, state="up")
    stepped.until(lambda: graph.used("sport") == its_link)


def test_a_capacity_that_falls_is_seen_by_all_and_then_relieved(graph, watcher):
    load(graph, THREE, 12)
    apply({"news": FEED | {"priority": 1}, "sport": FEED})
    capacity("a", 6, "news")
    assert "more than their capacity" in run("verify", "--design", "news").out
    assert "1 link over capacity" in run("status", "--design", "news").out
    stepped = for_all(watcher, 2).until(lambda: graph.used("sport") == "b").idle()
    assert graph.used("news") == "a"
    assert stepped.samples()['kdst_link_utilisation{link="a",source="r",target="t"}'] == 1
    assert stepped.samples()["kdst_overloaded_links"] == 0


def test_a_rate_rises_only_once_there_is_room(graph, watcher):
    load(graph, THREE, 12)
    feeds = {"news": dict(FEED), "sport": dict(FEED)}
    apply(feeds)
    stepped, wires = for_all(watcher, 2), Wires(feeds, lambda _: 12)
    for update in stepped.updates:
        wires.follow(update.to_dict())
    feeds["news"]["rate"], stepped.updates[:] = 9, []
    with running(stepped):
        assert set(assert_fits(apply(feeds).to_dict(), feeds, lambda _: 12).values()) == {1}
    for update in settled(stepped).updates:
        wires.follow(update.to_dict())
        assert not update.degraded_count


def test_the_watcher_of_one_feed_writes_them_all(graph, watcher):
    load(graph, THREE, 12)
    apply({"news": FEED, "sport": FEED})
    first = watcher(design="news", root=None).started()
    second = watcher(design="sport", root=None).idle()
    assert "holds the" in second.health.detail
    edit("set_link_state", "news", id="a", state="down")
    first.until(lambda: graph.used("sport") == graph.used("news") == "b")
    assert {update.design for update in first.updates} == {"news"}


@pytest.mark.parametrize("is_watched", [False, True])
def test_a_receiver_joins_a_list_of_terminals_and_nobody_else_moves(graph, watcher, is_watched):
    load(graph, ring_with_chords(12, 8, random.Random(1)), 10)
    StoredDesign().solve("n0", terminals=["n3", "n7"], trees=True, time_limit=0)
    before = StoredDesign().read().trees
    stepped = watcher(root=None).started() if is_watched else None
    edit("set_terminal", id="n9")
    assert "on order" in run("status").out
    (stepped or watcher(root=None)).until(lambda: "order" not in graph.header())
    after = StoredDesign().read()
    assert list(after.terms.terminals) == ["n3", "n7", "n9"]
    for old, new in zip(before, after.trees, strict=True):
        assert {link.key for link in old} <= {link.key for link in new}
    graph.assert_replays()


def test_random_edits_and_kills_overload_no_link_in_any_step(graph, watcher):
    edits, rng = 30, random.Random(3)
    links, feeds = ring_with_chords(10, 9, rng), random_feeds(10, 8, 3)
    capacities, down = dict.fromkeys(links, 7), set()
    load(graph, links, 7)
    apply(feeds)
    wires, stepped = Wires(feeds, capacities.get), for_all(watcher, len(feeds))

    def follow():
        for update in stepped.updates:
            wires.follow(update.to_dict())
        stepped.updates.clear()

    for count in range(1, edits + 1):
        follow()
        id = rng.choice(sorted(down) if len(down) > 3 else sorted(links))
        if rng.random() < 0.3:
            capacities[id] = rng.randint(2, 9)
            capacity(id, capacities[id], "f0")
        else:
            down ^= {id}
            state = rng.choice(["down", "drained"]) if id in down else "up"
            edit("set_link_state", "f0", id=id, state=state)
        stepped.idle(1 if count % 5 else 0)
        if count % 5 == 1:
            settled(stepped)
        if count % 15 == 0:
            follow()
            stepped.close()
            stepped = for_all(watcher, len(feeds))
    settled(stepped)
    follow()
    wires.assert_within_capacity()
    assert_fits(apply(feeds, dry_run=True).to_dict(), feeds, capacities.get)
    assert all(run("verify", "--design", name).code == 0 for name in feeds)
    assert lines_of_history("--design", "f0")[-1]["revision"] == revisions(graph)["f0"]
