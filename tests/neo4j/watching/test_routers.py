"""From stored to installed: restarts, confirmation, a monitor's stream, windows and the lab."""

import json
import os
import subprocess
import sys

import pytest

from kdst_stream import CutOff, StoredDesign, StoredFeeds, Windows
from tests.cli.support import EXAMPLES, run
from tests.neo4j.support import edit, lines_of_history

FOUR_WAYS = "r>a:1 a>t:1 r>b:1 b>t:1 r>c:5 c>t:5 r>d:6 d>t:6"  # e0 to e7
SOON = "2080-03-01T02:00Z", "2080-03-01T04:00Z"


@pytest.fixture
def design(graph):
    graph.load(FOUR_WAYS, "t")
    StoredDesign().solve("r", trees=True, time_limit=0)
    return StoredDesign()


def drain(*nodes, state="drained"):
    for node in nodes:
        edit("set_node_state", id=node, state=state)


def moves_of_t(update):
    return [sum(move.node == "t" for move in step) for step in update.steps]


def assert_routes_replay(design):
    routes = {}
    for update in design.history():
        routes = {} if update.reason == "start" else routes
        routes |= {route[:2]: route for step in update.routes for route in step}
    in_force = {place: route for place, route in routes.items() if route.upstream or route.out}
    assert in_force == {route[:2]: route for route in design.routes().routes}
    hops = {(x.colour, x.upstream.link) for x in in_force.values() if x.upstream}
    trees = design.read().trees._asdict()
    assert hops == {(colour, link.id) for colour, tree in trees.items() for link in tree}


def test_a_restart_tells_the_old_trees_and_then_moves_one_leg_at_a_time(design, watcher):
    before = design.read().trees
    drain("a", "b")
    start, repair = watcher(root=None).started().updates
    assert {x.link for x in start.steps[0]} == {link.id for tree in before for link in tree}
    assert moves_of_t(repair) == [0, 1, 1]
    assert not any(repair.unprotected)
    assert_routes_replay(design)


def test_new_terms_move_one_leg_at_a_time(design, graph):
    drain("a", "b")
    design.solve(disjoint="link", time_limit=0)
    assert moves_of_t(list(design.history())[-1]) == [0, 1, 1]
    graph.assert_replays()
    assert_routes_replay(design)


@pytest.mark.parametrize("restarts", [False, True])
def test_a_change_waits_for_the_ack_but_a_dead_path_does_not(design, watcher, graph, restarts):
    stepped = watcher(root=None, confirm=True).started()
    drain("a")
    first = stepped.next()
    assert run("status", "--json").json["installed"] is False
    assert stepped.samples()["kdst_installed"] == 0
    drain("b")
    if restarts:
        stepped.close()
        stepped = watcher(root=None).started()
    stepped.idle()
    assert "e3" in graph.used()
    assert "waits for the routers" in run("status").out
    edit("set_link_working", id="e5", working=False)
    revival = stepped.next()
    assert (moves_of_t(revival), revival.interrupted) == ([1], [("t", 1)])
    assert run("ack", "default", first.revision, len(first.steps)).code == 0
    edit("set_link_working", id="e5", working=True)
    stepped.idle()
    assert "e3" in graph.used()
    assert run("ack", "default", revival.revision, 2).code == 2
    design.ack(revival.revision, 1)
    last = stepped.next()
    assert "e3" not in graph.used()
    design.ack(last.revision, len(last.steps))
    assert run("status", "--json").json["installed"] is True
    assert_routes_replay(design)


def test_what_does_not_touch_a_design_gives_it_no_revision(design, watcher, graph):
    stepped = watcher(root=None).started()
    revision = graph.header()["revision"]
    for working in False, True:
        edit("set_link_working", id="e7", working=working)
        stepped.idle()
        assert run("status", "--json").json["current"]
    assert graph.header()["revision"] == revision
    assert len(stepped.updates) == 1


def test_a_monitor_s_stream_outlasts_bad_lines_and_never_ends_a_drain(design, graph, tmp_path):
    graph.run("MATCH ()-[link {id: 'e1'}]->() SET link.port_a = 'et-1'")
    report = {"op": "set_link_working", "node": "a", "port": "et-1"}
    edits = [
        {"op": "set_link_state", "id": "e1", "state": "drained"},
        report | {"working": False},
        {"op": "set_link_working", "id": "nothing", "working": False},
        report | {"working": True},
        {"op": "set_node_working", "id": "b", "working": False},
    ]
    (tmp_path / "stream").write_text("\n".join(["{", *map(json.dumps, edits)]))
    result = run("edit", "--follow", tmp_path / "stream")
    assert (result.code, result.err.count("refused"), result.out) == (2, 2, "made 4 edits\n")
    assert graph.run("MATCH ()-[x:LINK {id: 'e1'}]->() RETURN x.up, x.kdst_due") == [
        ("drained", None)
    ]
    assert graph.run("MATCH (n:Node {id: 'b'}) RETURN n.up") == [(False,)]


def test_the_history_tells_what_failed_and_who_was_short(design, watcher):
    stepped = watcher(root=None).started()
    for op, id, working in [
        ("link", "e1", False),
        ("node", "c", False),
        ("node", "d", False),
        ("node", "d", True),
    ]:
        edit(f"set_{op}_working", id=id, working=working)
        stepped.next()
    told = run("history", "--all").out
    for words in "link e1 went down", "node c went down", "on one leg until step 1: t":
        assert words in told
    assert " s on one leg: t" in told.split("whole again, after")[1]
    assert lines_of_history("--all", "--from", "2080-01-01T00:00Z") == []


def test_a_window_heeds_groups_and_delay_and_finds_a_circuit(graph):
    graph.run(
        """CREATE (r:Node {id: 'r'}), (t:Node {id: 't', terminal: true}) WITH r, t
        UNWIND [['a', 1, 1, 'd1', 'CX-1'], ['b', 2, 1, 'd2', 'CX-1'], ['c', 3, 99, 'd1', 'CX-2'],
          ['d', 4, 99, 'd1', 'CX-3']] AS x
        CREATE (r)-[:LINK {id: x[0], cost: x[1], ms: x[2], ducts: x[3], circuit: x[4]}]->(t)"""
    )
    StoredDesign().solve("r", delay="ms", max_delay=10, time_limit=0)
    with pytest.raises(CutOff, match="leave 't' exposed and make 't' late") as refusal:
        Windows().add("works", *SOON, links=["CX-1"])
    assert refusal.value.window.links == ("a", "b")
    Windows().add("works", *SOON, links=["circuit=CX-2"], dry_run=True)
    assert Windows().list() == []
    Windows().add("works", *SOON, links=["c"])
    Windows().add("works", "now", SOON[1], links=["d"], replace=True)
    assert [window.links for window in Windows().list()] == [("d",)]
    graph.run("MATCH (w:KdstWindow) SET w.from = w.from - duration('PT1M')")
    Windows().remove("works")
    assert "window works ended" in run("history").out


def test_what_if_and_windows_share_the_room_among_all_feeds(graph):
    graph.load("r>t:1 r>t:2 r>t:3", "t")
    feed = {"root": "r", "terminals": ["t"], "k": 1, "rate": 6, "trees": True}
    feeds = {"feeds": {"news": feed | {"priority": 1}, "sport": feed}}
    StoredFeeds().apply(feeds, capacity=10, time_limit=0)
    found = run("what-if", "--all", "--fail-link", "e0", "--fail-link", "e1", "--json").json
    assert {name: x["degraded_count"] for name, x in found["designs"].items()} == {
        "news": 0,
        "sport": 1,
    }
    with pytest.raises(CutOff, match="cut off 't'"):
        Windows().add("works", *SOON, links=["e0", "e1"])
    edit("add_link", "news", id="x", source="s", target="t", cost=1)
    StoredDesign("other").solve("s", k=1, time_limit=0)
    refused = run("what-if", "--all", "--fail-node", "s")
    assert (refused.code, "the design 'other'" in refused.err) == (2, True)


def test_a_standby_of_all_says_that_it_leads_none(design, watcher):
    watcher(root=None).started()
    standby = watcher(design=None, root=None).idle()
    assert standby.samples()['kdst_leader{design="default"}'] == 0


@pytest.mark.skipif(
    not (os.environ.get("CI") or (sys.platform == "linux" and os.geteuid() == 0)),
    reason="network namespaces need root",
)
def test_no_packet_is_lost_on_both_legs(graph):
    lab = sys.executable, EXAMPLES / "lab" / "run.py", "--use-database"
    done = subprocess.run(lab, capture_output=True, text=True, timeout=900)
    assert done.returncode == 0, done.stdout + done.stderr
    counts = [list(map(int, line.split()[-3:])) for line in done.stdout.splitlines()[1:]]
    assert len(counts) == 7
    assert all(sent > 0 and on_both == 0 for sent, _, on_both in counts)
    assert counts[0][1] > 0  # so a loss would have been seen
