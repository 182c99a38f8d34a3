"""Links that are built, protected, avoided or drained, as properties of the user's graph."""

import pytest

from kdst_stream.adapters.neo4j.reading.posing import DesignView
from kdst_stream.adapters.neo4j.reading.selection import Selection
from kdst_stream.model.errors import InputError
from kdst_stream.model.terms import Terms
from tests.cli.support import run
from tests.neo4j.models import COST_WITHOUT_E3, MODELS
from tests.neo4j.support import edit

EXACT = "--method", "exact", "--json"


def give(graph, id, **properties):
    graph.run("MATCH ()-[l:LINK {id: $id}]->() SET l += $given", id=id, given=properties)


def uplinks(graph, design="default"):
    return " ".join(link.id for link in graph.links(design) if link.target == "t")


def test_designs_that_avoid_different_things_share_one_scan(graph, watcher):
    graph.load(terminals="t")
    give(graph, "e2", owner="acme")
    give(graph, "e3", owner=["bt", "Orange"])
    for name in "acme", "orange":
        run("solve", "--root", "r", "--design", name, "--avoid", f"owner={name}", *EXACT)
    watching = watcher(design=None)
    watching.until(lambda: len(watching.updates) == 2).idle()
    assert (graph.used("acme"), graph.used("orange")) == ("e1 e3 e6 e7", "e0 e2 e6 e7")
    before = watching.health.rescans
    edit("set_node_property", design="acme", id="c", name="owner", value="acme")
    watching.until(lambda: uplinks(graph, "acme") == "e3")
    assert (watching.health.rescans, graph.used("orange")) == (before, "e0 e2 e6 e7")
    give(graph, "e2", owner=None)
    watching.until(lambda: uplinks(graph, "acme") == "e2 e3")
    assert [run("verify", "--design", name).code for name in ("acme", "orange")] == [0, 0]


def test_not_equal_applies_to_the_nodes_once_one_has_the_key(graph, watcher):
    graph.load(terminals="t")
    graph.run("MATCH ()-[l]->() SET l.zone = 'eu'")
    run("solve", "--root", "r", "--avoid", "zone!=eu", *EXACT)
    watching = watcher(root=None).started()
    graph.run("MATCH (n:Node) WHERE n.id <> 'a' SET n.zone = 'eu'")
    watching.until(lambda: uplinks(graph) == "e3 e7")
    assert run("verify").code == 0


def test_a_value_that_cannot_be_read_is_never_protected(graph, watcher, caplog):
    graph.load("r>t:3", terminals="t")
    give(graph, "e0", safe="yes", built=True)
    terms = "--root", "r", "--protected", "safe", "--existing", "built"
    design = run("solve", *terms, *EXACT).json
    assert (design["cost"], design["degraded"]) == (0, [])
    watching = watcher(root=None).started()
    for value in 2, ["yes"], "partly":
        give(graph, "e0", safe=value)
        assert watching.next().degraded == [("t", 2, 1)]
        assert "must be yes or no" in run("solve", *terms, "--design", "other").err
        edit("set_link_property", id="e0", name="safe", value=True)
        assert watching.next().degraded_count == 0
    assert "must be yes or no" in caplog.text
    edit("set_link_property", id="e0", name="built", value=False)
    assert watching.next().cost == 3


def test_of_two_mirrors_the_worse_half_counts(graph, client):
    graph.run(
        """CREATE (r:Node {id: 'r'})-[:LINK {id: 1, cost: 1, safe: true, owner: 'bt'}]->(t:Node
        {id: 't'}), (t)-[:LINK {id: 2, cost: 1, owner: 'x;acme', up: 'drained'}]->(r)"""
    )
    terms = Terms.of("r", protected="safe", avoid="owner=acme")
    problem = DesignView(Selection(client(undirected=True), [terms]), terms).problem()
    assert (problem.protected.tolist(), problem.avoided.links.tolist()) == ([False], [True])
    assert problem.network.drained_links == {"1"}


def test_a_key_that_nothing_has_is_an_error_and_a_value_a_warning(graph):
    graph.load()
    give(graph, "e0", owner="acme")
    for flag, name in ("--avoid", "typo=1"), ("--avoid", "typo!=1"), ("--protected", "typo"):
        result = run("solve", "--root", "r", flag, name)
        assert (result.code, "has the property 'typo'" in result.err) == (2, True)
    result = run("solve", "--root", "r", "--avoid", "owner=colt", *EXACT)
    assert (result.code, "warning" in result.err, "colt" in result.err) == (0, True, True)


def test_drains_are_followed_and_are_part_of_the_fingerprint(graph, watcher):
    graph.load()
    watching = watcher().started()
    edit("set_link_state", id="e3", state="drained")
    assert not run("status", "--json").json["current"]
    assert (watching.next().cost, watching.health.rescans) == (17, 0)
    graph.run("MATCH (n {id: 'c'}) SET n.up = 'Drained'")
    watching.until(lambda: watching.updates[-1].drained_in_use)
    assert (watching.updates[-1].degraded_count, run("verify").code) == (0, 0)
    edit("set_node_state", id="c", state="up")
    edit("set_link_state", id="e3", state="up")
    watching.until(lambda: graph.header()["fingerprint"] == "5f5fd53ad")
    assert not watching.updates[-1].drained_in_use


def test_a_link_is_drained_with_any_of_its_parts(graph):
    flags = MODELS["ports"].load(graph)
    graph.run("MATCH (port)-[{id: 'e3'}]->() SET port.up = 'drained'")
    assert run("solve", *flags, "--pay", "each-way", *EXACT).json["cost"] == COST_WITHOUT_E3


def test_further_properties_are_read_where_they_are(graph, client):
    graph.load("r>t:1 r>t:2", terminals="t")
    give(graph, "e1", km=2.5)
    graph.run("MATCH (n {id: 't'}) SET n.homes = '40'")
    selection = Selection(client(), properties=["km", "homes", "typo"])
    network = DesignView(selection, Terms.of("r")).problem().network
    network = selection.with_properties(network, ["km", "homes"])
    assert [*network.link_columns, *network.node_columns] == ["km", "homes"]
    assert network.link_columns["km"].numbers()[1] == 2.5
    assert network.node_columns["homes"].numbers()[network.find("t")] == 40
    with pytest.raises(InputError, match="no link or node has the property 'typo'"):
        selection.with_properties(network, ["typo"])


def test_links_that_cannot_be_read_are_counted_but_not_those_that_are_down(graph, client):
    graph.load()
    graph.run("MATCH ()-[l]->() SET l.ms = 1")
    give(graph, "e0", up=False)
    give(graph, "e1", cost="ask")
    give(graph, "e2", ms=None)
    graph.run("MATCH (n {id: 'c'}) SET n.up = 'soon'")
    timed = Terms.of("r", delay="ms")
    selection = Selection(client(), [timed])
    assert [DesignView(selection, terms).left_out for terms in (Terms.of("r"), timed)] == [3, 4]
