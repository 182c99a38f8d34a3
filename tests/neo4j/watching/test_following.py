"""A watcher follows edits made in plain Cypher."""

import pytest

from kdst_stream.service.improvement_loop import Policy
from tests.cli.support import run
from tests.neo4j.support import edit

CUT = "MATCH ()-[l:LINK {id: 'e3'}]->() DELETE l"
LINK = "MATCH (a:Node {id: $a}), (b:Node {id: $b}) CREATE (a)-[:LINK {id: $id, cost: $cost}]->(b)"


@pytest.mark.parametrize(
    ("statement", "used", "cost", "degraded"),
    [
        (CUT, "e0 e1 e2 e4 e5 e6 e7", 17, 0),
        ("MATCH ()-[l:LINK {id: 'e3'}]->() SET l.up = false", "e0 e1 e2 e4 e5 e6 e7", 17, 0),
        ("MATCH ()-[l:LINK {id: 'e3'}]->() SET l.cost = 1.5", "e0 e1 e2 e3 e4 e5", 8.5, 0),
        ("MATCH (n:Node {id: 'b'}) DETACH DELETE n", "e0 e2 e4 e6 e7", 14, 1),
        ("MATCH (n:Node {id: 'b'}) REMOVE n:Node", "e0 e2 e4 e6 e7", 14, 1),
        ("MATCH (n:Node {id: 't'}) SET n.k = 3", "e0 e1 e2 e3 e4 e5 e6 e7", 18, 0),
        ("MATCH (n:Node {id: 'c'}) SET n.terminal = true", "e0 e1 e2 e3 e4 e5 e6", 13, 1),
        ("CREATE (:Node {id: 'v', terminal: true})", "e0 e1 e2 e3 e4 e5", 8, 1),
    ],
)
def test_an_edit_is_followed(graph, watcher, statement, used, cost, degraded):
    graph.load()
    watching = watcher().started()
    graph.run(statement)
    update = watching.next()
    assert (graph.used(), update.cost, update.degraded_count) == (used, cost, degraded)
    assert graph.header()["revision"] == update.revision == 2
    if "REMOVE" not in statement:
        graph.assert_sound()


def test_only_the_difference_is_written_and_the_topology_is_untouched(graph, watcher):
    graph.load()
    watching = watcher().started()
    before = graph.edges()
    graph.run(CUT)
    topology = graph.topology()
    watching.next()
    assert {edge[1:] for edge in before - graph.edges()} == {("e3", 1)}
    assert {edge[1:] for edge in graph.edges() - before} == {("e6", 2), ("e7", 2)}
    assert graph.topology() == topology


def test_a_degraded_terminal_is_listed_until_it_recovers(graph, watcher):
    graph.load()
    watching = watcher(k=3).started()
    listed = "MATCH (d:KdstDegraded) RETURN d.design, d.terminal, d.wanted, d.paths"
    assert graph.run(listed) == [("default", "u", 3, 2)]
    graph.run(LINK, a="c", b="u", id="new", cost=9)
    watching.next()
    assert graph.run(listed) == []
    graph.assert_sound()


@pytest.mark.parametrize("cost", [None, "cheap", -1, float("nan"), float("inf"), True, [1]])
def test_a_link_with_a_bad_cost_is_left_out_and_named_once(graph, watcher, caplog, cost):
    graph.load()
    watching = watcher().started()
    graph.run("MATCH ()-[l:LINK {id: 'e3'}]->() SET l.cost = $cost", cost=cost)
    assert watching.next().cost == 17
    graph.run("MATCH ()-[l:LINK {id: 'e0'}]->() SET l.cost = 2")
    assert watching.next().cost == 18
    assert caplog.text.count("link 'e3'") == 1


def test_without_marks_the_terminals_are_the_nodes_that_forward_nothing(graph, watcher):
    graph.load()
    graph.run("MATCH (n:Node) REMOVE n.terminal")
    watching = watcher().started()
    assert graph.header()["cost"] == 8
    graph.run("MATCH (u:Node {id: 'u'}) CREATE (u)-[:LINK {id: 'on', cost: 1}]->(:Node {id: 'v'})")
    assert watching.next().degraded == [("v", 2, 1)]
    assert run("status", "--json").json["current"]


def test_a_terminal_pattern_takes_in_new_nodes(graph, watcher):
    graph.load()
    watching = watcher(terminals="t*,later").started()
    assert graph.used() == "e0 e1 e2 e3"
    graph.run("CREATE (:Node {id: 't2'}), (:Node {id: 'later'}), (:Node {id: 'other'})")
    assert {entry.terminal for entry in watching.next().degraded} == {"t2", "later"}


def test_designs_side_by_side_do_not_make_each_other_rescan(graph, watcher):
    graph.load()
    one, two = watcher(design="one", k=1).started(), watcher(design="two").started()
    one.idle()
    rescans = one.health.rescans, two.health.rescans
    for cost in 2, 3, 4:
        edit("set_cost", id="e0", cost=cost)
        one.next()
        two.next()
    assert (one.idle().health.rescans, two.idle().health.rescans) == rescans
    graph.assert_sound("one")
    graph.assert_sound("two")


def test_renewing_the_lease_causes_no_rescan(graph, watcher):
    graph.load()
    watching = watcher(store={"lease_seconds": 0.4}).started()
    commits = "MATCH (l:KdstLease) RETURN l.commits"
    enough = graph.run(commits)[0][0] + 8
    watching.until(lambda: graph.run(commits)[0][0] > enough)
    assert (watching.health.rescans, len(watching.updates)) == (0, 1)


def test_edits_are_still_noticed_if_bookmarks_change_their_form(graph, watcher, monkeypatch):
    monkeypatch.setattr(
        "kdst_stream.adapters.neo4j.connection.probe.last_transaction", lambda _: None
    )
    graph.load()
    watching = watcher().started()
    graph.run(CUT)
    assert watching.next().cost == 17
    assert watching.idle(20).health.rescans < 10


def test_improvement_buys_a_new_cheap_link(graph, watcher):
    graph.load()
    watching = watcher(policy=Policy(time_limit=0.2)).started()
    graph.run(LINK, a="r", b="u", id="direct", cost=0.5)
    watching.until(lambda: watching.updates[-1].cost == 6.5)
    assert watching.updates[-1].reason == "improve"
    graph.assert_sound()


def test_a_link_that_was_down_at_the_start_is_held_down(graph, watcher):
    graph.load()
    graph.run("MATCH ()-[l:LINK {id: 'e3'}]->() SET l.up = false")
    watching = watcher(policy=Policy(time_limit=0.2, hold_down=1000)).started()
    graph.run("MATCH ()-[l:LINK {id: 'e3'}]->() SET l.up = true")
    graph.run(LINK, a="r", b="u", id="direct", cost=0.5)
    watching.until(lambda: "direct" in graph.used())
    assert "e3" not in graph.used()
