"""However a network is stored, it has one cost, and is watched as it is."""

import json

import pytest

from kdst_stream.adapters.neo4j.reading.selection import Selection
from tests.cli.support import run
from tests.neo4j.models import COST, COST_WITHOUT_E3, MODELS, Stored

EXACT = "--method", "exact", "--json"
USERS_OWN = """MATCH (n) WHERE none(label IN labels(n) WHERE label STARTS WITH 'Kdst')
RETURN elementId(n) AS element, labels(n), properties(n), COLLECT {
  MATCH (n)-[l:!KDST_EDGE]->() RETURN [elementId(l), properties(l)] ORDER BY elementId(l)
} ORDER BY element"""


def edited(op, *flags, **fields):
    return run("edit", json.dumps({"op": op, **fields}), *flags)


@pytest.mark.parametrize("name", MODELS)
def test_one_cost_and_a_failure_followed_with_no_flags(graph, watcher, name):
    flags = MODELS[name].load(graph)
    before = graph.run(USERS_OWN)
    solved = run("solve", *flags, *EXACT)
    assert (solved.json["cost"], solved.json["degraded"]) == (COST, [])
    assert ("mirror" in solved.err, "left out" in solved.err) == ("mirror" in name, False)

    watching = watcher(root=None).started()
    assert graph.run(USERS_OWN) == before
    graph.run(MODELS[name].failure)
    assert watching.next().cost == COST_WITHOUT_E3
    assert run("status", "--json").json["current"]
    assert run("verify").code == 0
    assert "c" in run("paths", "t").out.replace(">", " ").split()


@pytest.mark.parametrize(
    "name", ["mirrors with one id", "mirrors with two ids", "circuits", "ports"]
)
def test_an_edit_changes_the_whole_link_and_needs_no_rescan(graph, watcher, name):
    run("solve", *MODELS[name].load(graph), *EXACT)
    watching = watcher(root=None).started()
    assert edited("set_cost", id="e1", cost=2).code == 0
    assert watching.next().cost == COST - 1
    assert edited("remove_link", id="e3").code == 0
    assert watching.next().cost == COST_WITHOUT_E3 - 1
    assert edited("remove_node", id="c").code == 0
    watching.next()
    assert watching.health.rescans == 0
    assert run("verify").code == 0

    added = edited("add_link", id="new", source="r", target="t", cost=1)
    halves = graph.run("MATCH (a)-[{id: 'new'}]->() RETURN a.id ORDER BY a.id")
    if "mirrors" in name:
        assert (added.code, halves) == (0, [("r",), ("t",)])
    else:
        assert (added.code, halves) == (2, [])
        assert "create the link in Cypher" in added.err


def test_a_watcher_keeps_to_its_decision_when_one_half_goes(graph, watcher):
    MODELS["mirrors with two ids"].load(graph)
    first = watcher(mapping={"undirected": True}).started()
    graph.run("MATCH ()-[l {id: 'e7-back'}]->() DELETE l")
    graph.run("MATCH ()-[l {id: 'e0-back'}]->() SET l.cost = 2")
    first.until(lambda: first.updates[-1].cost == COST + 1)
    first.close()
    again = watcher(mapping={"undirected": True}).started()
    assert again.updates[-1].cost == COST + 1
    assert run("verify").code == 0


def test_mirrors_that_are_not_all_alike_are_refused_until_told(graph):
    flags = MODELS["mirrors with two ids"].load(graph)
    graph.run("MATCH ()-[l {id: 'e7-back'}]->() SET l.cost = 6")
    unsure, kept, merged = (
        run("solve", *flags, *choice, *EXACT)
        for choice in ([], ["--mirrors", "keep"], ["--mirrors", "merge"])
    )
    assert [result.json["cost"] for result in (kept, merged)] == [8, COST]
    assert (unsure.code, "use --mirrors merge" in unsure.err) == (2, True)
    assert "mirror" not in kept.err


def test_of_parallel_mirrors_a_failure_takes_out_only_one(graph, client):
    graph.run(
        """CREATE (a:Node {id: 'a'}), (b:Node {id: 'b'}) WITH a, b UNWIND [1, 2, 3, 4] AS id
        WITH id, CASE WHEN id < 3 THEN [a, b] ELSE [b, a] END AS ends
        WITH id, head(ends) AS one, last(ends) AS other
        CREATE (one)-[:LINK {id: id, cost: 1, up: NOT id IN [1, 4]}]->(other)"""
    )
    selection = Selection(client(undirected=True))
    assert (list(selection.links), selection.down) == (["2"], {"1": ("a", "b")})


def test_a_node_that_is_down_loses_its_links_and_a_terminal_is_degraded(graph, watcher):
    graph.load()
    watching = watcher().started()
    graph.run("MATCH (n {id: 'b'}) SET n.up = false")
    assert (watching.next().cost, graph.used()) == (14, "e0 e2 e4 e6 e7")
    graph.run("MATCH (n {id: 'u'}) SET n.up = 'down'")
    assert watching.next().degraded == [("u", 2, 0)]
    graph.run("MATCH (n:Node) REMOVE n.up")
    assert watching.next().degraded_count == 0
    assert run("verify").code == 0


def test_a_circuit_with_three_ends_is_not_two_links(graph):
    flags = MODELS["circuits"].load(graph)
    graph.run("MATCH (c {id: 'e3'}), (n {id: 'r'}) CREATE (c)-[:A_END]->(n)")
    result = run("solve", *flags, *EXACT)
    assert (result.code, "link 'e3' has more than two ends" in result.err) == (2, True)


@pytest.mark.parametrize(
    ("change", "flags", "refusal", "cure"),
    [
        ("", "--property terminal=client", "no node has the property 'client'", None),
        ("SET l.reverse_cost = 3", "", "'reverse_cost' is not read", "--column cost=cost"),
        ("SET l.oneWay = 'west'", "", "oneWay must be yes or no, not 'west'", "--directed"),
        ("SET l.up = 'soon'", "", "link 'e3': the up 'soon' says neither", "--ignore up"),
        ("SET l.cost = '1,250'", "", "link 'e3' has the cost '1,250'", "--property cost="),
        ("SET l.undirected = 'both'", "", "must be yes or no, not 'both'", "--column undirected="),
        ("SET t.terminal = 'gold'", "", "node 't': terminal must be yes", "--property terminal="),
        ("SET b.up = 'soon'", "", "node 'b': the up 'soon' says neither", "--column up="),
        ("REMOVE t:Node SET t:Shop", "", "end at nodes labelled 'Shop'", "--node-label Node"),
        (
            "SET t:Customer WITH t MATCH (n) REMOVE n.terminal",
            "",
            "'Customer', which may mark the terminals",
            "--terminals :Customer",
        ),
    ],
)
def test_what_may_change_the_answer_is_refused(graph, change, flags, refusal, cure):
    graph.load()
    graph.run(f"MATCH (b)-[l {{id: 'e3'}}]->(t) {change} RETURN 1")
    command = "solve", "--root", "r", "--repeats", "keep", *flags.split(), "--time-limit", 0
    result = run(*command)
    assert (result.code, refusal in result.err) == (2, True), result.err
    assert graph.run("MATCH ()-[edge:KDST_EDGE]->() RETURN edge") == []
    assert cure is None or run(*command, *cure.split()).code == 0


def test_a_state_that_nothing_has_yet_draws_a_warning(graph):
    graph.load()
    result = run("solve", "--root", "r", "--property", "up=state", "--time-limit", 0)
    assert (result.code, "no link has the property 'state'" in result.err) == (0, True)


def test_a_graph_that_is_read_whole_draws_none(graph):
    graph.load()
    graph.run("MATCH ()-[l]->() SET l.km = 3, l.vendor = 'x'")
    flags = "--root", "r", "--property", "cost=km", "--time-limit", 0
    assert "warning" not in run("solve", *flags).err.lower()


def test_points_are_coordinates_and_a_label_is_a_name(graph, client):
    Stored().load(graph)
    graph.run("MATCH (n {id: 'a'}) SET n.at = point({longitude: 8.5, latitude: 50}), n.label = 'A'")
    graph.run("MATCH (n {id: 'b'}) SET n.longitude = '9', n.latitude = 51, n.name = 'B'")
    selection = Selection(client())
    network = selection.with_coordinates(selection.network())
    nodes = [network.find(name) for name in "AB"]
    assert network.coordinates[nodes].tolist() == [[8.5, 50], [9, 51]]
