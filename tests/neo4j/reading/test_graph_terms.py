"""Site costs, delays, risk groups and several roots, as properties of the user's graph."""

import json

import pytest

from tests.cli.support import run
from tests.neo4j.support import edit

EXACT = "--method", "exact", "--json"


def test_a_site_cost_is_read_followed_and_edited(graph, watcher):
    graph.load()
    graph.run("MATCH (n {id: 'a'}) SET n.rent = '100'")
    assert run("solve", "--root", "r", "--site-cost", "rent", *EXACT).json["cost"] == 108
    watching = watcher(root=None).started()
    edit("set_site_cost", id="b", cost=7)
    assert (watching.next().cost, watching.health.rescans) == (115, 0)
    graph.run("MATCH (n {id: 'a'}) REMOVE n.rent")
    assert not run("status", "--json").json["current"]
    assert watching.next().cost == 15
    assert run("verify").code == 0


def test_risk_groups_are_read_as_a_list_or_as_text(graph, watcher):
    graph.load(terminals="t")
    graph.run("MATCH ()-[l {id: 'e2'}]->() SET l.ducts = 'north; 7'")
    assert run("solve", "--root", "r", "--risk-groups", "ducts", *EXACT).json["cost"] == 4
    watching = watcher(root=None).started()
    graph.run("MATCH ()-[l {id: 'e3'}]->() SET l.ducts = [7]")
    watching.next()
    assert "e7" in graph.used()
    edit("set_risk_groups", id="e7", risk_groups=["7"])
    watching.next()
    assert run("what-if", "--fail-group", "7").code == 0
    assert graph.header()["exposed_count"] == 1
    assert run("verify").code == 0


def test_a_delay_is_read_followed_and_edited(graph, watcher):
    graph.load(terminals="t")
    graph.run("MATCH ()-[l]->() SET l.ms = 1")
    assert run("solve", "--root", "r", "--delay", "ms", "--max-delay", 5, *EXACT).json["cost"] == 4
    watching = watcher(root=None).started()
    edit("set_delay", id="e3", delay=9)
    watching.next()
    assert "e7" in graph.used()
    link = {"op": "add_link", "id": "x", "source": "r", "target": "t", "cost": 1}
    assert "needs a delay" in run("edit", json.dumps(link)).err
    result = run("edit", json.dumps(link | {"delay": 2.5, "risk_groups": ["a", "b"]}))
    assert "the property 'risk_groups' is set" in result.err
    assert graph.run("MATCH ()-[l:LINK {id: 'x'}]->() RETURN l.ms, l.risk_groups") == [
        (2.5, ["a", "b"])
    ]


def test_a_question_reads_a_property_that_the_design_lacks(graph):
    graph.load(terminals="t")
    graph.run("MATCH ()-[l]->({id: 't'}) SET l.ducts = 'one'")
    run("solve", "--root", "r", *EXACT)
    result = run("risks", "--risk-groups", "ducts")
    assert "one" in result.out.split()
    assert "has changed" not in result.err


def test_roots_are_lost_and_come_back_while_one_is_left(graph, watcher):
    graph.load("r>t:1 s>t:2 q>t:9", terminals="t")
    graph.run("MATCH (n:Node) WHERE n.id IN ['q', 'r', 's'] SET n.root = true")
    assert run("solve", *EXACT).json["roots"] == ["q", "r", "s"]
    watching = watcher(root=None).started()
    graph.run("MATCH (n {id: 'r'}) SET n.up = false")
    assert watching.next().cost == 11
    edit("remove_node", id="q")
    assert watching.next().degraded == [("t", 2, 1)]
    graph.run("MATCH (n {id: 'r'}) SET n.up = true")
    assert watching.next().cost == 3
    edit("remove_node", id="s")
    assert "the last root" in run("edit", '{"op": "remove_node", "id": "r"}').err


@pytest.mark.parametrize(
    ("change", "flag", "cause"),
    [
        ("SET l.x = -1", "--delay", "link 'e3': x is -1"),
        ("REMOVE l.x", "--delay", "link 'e3': x is missing"),
        ("SET l.x = true", "--risk-groups", "link 'e3': x is True"),
        ("SET b.x = 'dear'", "--site-cost", "node 'b': x is 'dear'"),
    ],
)
def test_a_bad_value_ends_a_command_but_not_a_watcher(graph, watcher, caplog, change, flag, cause):
    graph.load(terminals="t")
    graph.run("MATCH (a)-[l]->() SET l.x = 1, a.x = 0")
    assert run("solve", "--root", "r", flag, "x", *EXACT).code == 0
    watching = watcher(root=None).started()
    graph.run(f"MATCH (b)-[l {{id: 'e3'}}]->() {change}")
    assert [link.id for link in watching.next().removed] == ["e3"]
    assert cause in caplog.text
    result = run("solve", "--root", "r", flag, "x", "--design", "other")
    assert (result.code, graph.header("other")) == (2, {})
    assert cause in result.err


@pytest.mark.parametrize("flag", ["--delay", "--risk-groups", "--site-cost"])
def test_a_property_that_nothing_has_is_refused(graph, flag):
    graph.load()
    result = run("solve", "--root", "r", flag, "typo")
    assert result.code == 2
    assert f"has the property 'typo', which {flag} names" in result.err


def test_a_design_is_unsound_once_the_property_of_a_term_has_gone(graph):
    graph.load()
    graph.run("MATCH ()-[l {id: 'e0'}]->() SET l.ducts = 'x'")
    run("solve", "--root", "r", "--risk-groups", "ducts", "--time-limit", 0)
    graph.run("MATCH ()-[l]->() REMOVE l.ducts")
    result = run("verify")
    assert (result.code, "no link or node has the property 'ducts'" in result.out) == (1, True)


def test_check_takes_the_terms_of_the_stored_design(graph):
    graph.load()
    graph.run("MATCH (a)-[l]->() SET l.delay = 1")
    run("solve", "--root", "r", "--terminals", "t,u", "--delay", "delay", "--time-limit", 0)
    graph.run("MATCH (n {id: 'u'}) DETACH DELETE n")
    found = run("check", "--json").json
    assert (found["roots"], found["terminals"], found["unused_columns"]) == (["r"], 1, [])
    assert [x["text"] for x in found["findings"]] == ["terminal 'u' is not in the network"]


def test_check_lists_every_bad_value(graph):
    graph.load()
    graph.run("MATCH (a)-[l]->() SET l.ms = CASE l.id WHEN 'e3' THEN -1 ELSE 1 END, a.rent = 'x'")
    result = run("check", "--root", "r", "--delay", "ms", "--site-cost", "rent")
    assert result.code == 0
    assert "link 'e3': ms is -1" in result.out
    assert "node 'c': rent is 'x'" in result.out
