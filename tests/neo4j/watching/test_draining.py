"""Drains and windows, as a watcher follows them."""

import time
from datetime import UTC, datetime, timedelta

import pytest

from kdst_stream.adapters.neo4j.designs.saving import Writer
from kdst_stream.service.improvement_loop import Policy
from tests.cli.support import run
from tests.neo4j.support import edit

WITHOUT_E3 = "e0 e1 e2 e4 e5 e6 e7"


def add_window(name, link, drains_in, lasts):
    start = datetime.now(UTC) + timedelta(seconds=drains_in + 0.1)
    times = "--from", start.isoformat(), "--until", (start + timedelta(seconds=lasts)).isoformat()
    result = run("window", "add", name, "--link", link, *times, "--lead", 0.1)
    assert result.code == 0, result.err


@pytest.mark.parametrize(("state", "commits"), [("drained", 2), ("down", 1)])
def test_a_drain_is_made_before_it_is_broken(graph, watcher, monkeypatch, state, commits):
    graph.load()
    watching, write, seen = watcher().started(), Writer._write_batch, []
    monkeypatch.setattr(Writer, "_write_batch", lambda *x: (write(*x), seen.append(graph.used())))
    edit("set_link_state", id="e3", state=state)
    assert "e3" in watching.next().cause
    assert seen == ["e0 e1 e2 e3 e4 e5 e6 e7", WITHOUT_E3][-commits:]


def test_a_drained_link_that_is_needed_is_told_of_everywhere(graph, watcher):
    graph.load()
    watching = watcher().started()
    graph.run("MATCH ()-[l:LINK {id: 'e5'}]->() SET l.up = 'drained'")
    assert list(watching.next().drained_in_use) == graph.header()["drained_in_use"] == ["e5"]
    assert watching.samples()["kdst_drained_in_use"] == 1
    assert "1 drained part in use: e5" in run("status").out
    assert run("verify").code == 0
    edit("add_link", id="spare", source="c", target="u", cost=9)
    assert (list(watching.next().drained_in_use), "drained_in_use" in graph.header()) == ([], False)


@pytest.mark.parametrize(("op", "id"), [("set_link_state", "e3"), ("set_node_state", "b")])
def test_what_was_drained_at_the_start_is_held_down_when_it_returns(graph, watcher, op, id):
    graph.load("r>a:1 r>b:1 a>t:1 b>t:1 r>t:9", "t")
    edit(op, id=id, state="drained")
    watching = watcher(policy=Policy(time_limit=0.1, hold_down=1000)).started()
    edit(op, id=id, state="up")
    edit("add_link", id="new", source="r", target="t", cost=5)
    watching.until(lambda: watching.updates[-1].cost < 11)
    assert graph.used() == "e0 e2 new"
    watching.skipped += 1000
    watching.until(lambda: watching.updates[-1].cost == 4)


def test_a_watcher_wakes_for_a_window_with_no_rescan(graph, watcher):
    graph.load()
    watching = watcher(store={"trust_journal": True}).started()
    add_window("later", "e2", drains_in=3600, lasts=60)
    watching.until(lambda: [window["name"] for window in watching.health.windows] == ["later"])
    add_window("works", "e3", drains_in=0, lasts=3600)
    assert "window 'works' opens" in watching.next().cause
    assert (graph.used(), run("status", "--json").json["current"]) == (WITHOUT_E3, True)
    assert run("window", "remove", "works").code == 0
    assert "window 'works' closes" in watching.next().cause
    assert (watching.health.rescans, run("verify").code) == (0, 0)


def test_windows_open_and_close_by_the_clock_alone(graph, watcher):
    """A busy machine may sleep through a short window, and is then given a longer one."""
    graph.load()
    watching = watcher().started()
    add_window("works", "e3", drains_in=3600, lasts=60)
    for seconds in 0.4, 2, 10:
        graph.run(
            """MATCH (w:KdstWindow) SET w.from = datetime() + duration({seconds: $seconds}),
            w.until = datetime() + duration({seconds: 2 * $seconds})""",
            seconds=seconds,
        )
        ended = time.monotonic() + 2 * seconds
        watching.until(lambda end=ended: time.monotonic() > end).idle()
        if causes := [update.cause.partition(":")[0] for update in watching.heard[1:]]:
            break
    assert causes == ["window 'works' opens", "window 'works' closes"]
    assert watching.health.windows == []


def test_a_successor_drains_what_its_predecessor_did_not_live_to(graph, watcher):
    graph.load()
    leader, standby = watcher().started(), watcher(design=None).idle()
    add_window("works", "e3", drains_in=0, lasts=3600)
    leader.close()
    standby.skipped += 1
    standby.next()
    assert (graph.used(), run("verify").code) == (WITHOUT_E3, 0)


def test_a_key_that_comes_to_apply_to_nodes_gives_a_new_engine(graph, watcher):
    graph.load()
    graph.run("MATCH ()-[l:LINK]->() SET l.owner = 'us'")
    watching = watcher(avoid=["owner!=us"]).started()
    graph.run("MATCH (n:Node) WHERE n.id <> 'b' SET n.owner = 'us'")
    assert watching.next().degraded_count == 1
    assert ("b" in {link.source for link in graph.links()}, run("verify").code) == (False, 0)
