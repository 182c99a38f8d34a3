"""A watcher heeds what the graph comes to say, and reads what is ambiguous the safe way."""

import pytest

from tests.cli.support import run
from tests.neo4j.support import edit

ADD = """MATCH (a:Node {id: $source}), (b:Node {id: $target})
CREATE (a)-[link:LINK]->(b) SET link = $link"""


def ambiguities(watching):
    return watching.samples()["kdst_ambiguities"]


def add(graph, source, target, **link):
    graph.run(ADD, source=source, target=target, link=link)


def test_a_state_under_a_new_name_is_heeded_and_an_edit_undoes_it(graph, watcher):
    graph.load()
    watching = watcher().started()
    graph.run("MATCH ()-[link:LINK {id: 'e3'}]->() SET link.under_maintenance = true")
    assert watching.next().cost == 17
    edit("set_link_state", id="e3", state="up")
    edit("remove_link", id="e7")
    watching.until(lambda: "e3" in graph.used())
    assert run("verify").code == 0


@pytest.mark.parametrize("ends", ["rt", "tr"], ids=["a repeat", "a mirror"])
def test_twins_are_one_path_until_the_user_says_otherwise(graph, watcher, ends):
    graph.load("r>t:5 r>a:1 a>b:1", "t")
    watching = watcher(mapping={"undirected": True}).started()
    edit("add_link", id="twin", source=ends[0], target=ends[1], cost=5)
    watching.until(lambda: ambiguities(watching) == 1)
    assert (graph.used(), watching.updates[-1].degraded_count) == ("e0", 1)
    status = run("status", "--json").json
    assert (status["current"], "'e0' and 'twin'" in status["ambiguous"][0]) == (True, True)

    edit("set_cost", id="twin", cost=6)
    watching.until(lambda: graph.used() == "e0 twin")
    assert ambiguities(watching) == 0
    edit("set_cost", id="twin", cost=5)
    watching.until(lambda: watching.updates[-1].degraded_count == 1)
    watching.close()
    assert run("solve", "--time-limit", 0).code == 2
    assert run("solve", "--repeats", "keep", "--mirrors", "keep", "--json").json["cost"] == 10


def test_no_path_leads_through_a_node_that_may_be_none(graph, watcher):
    graph.load("r>t:5 r>TBD:1 TBD>t:1", "t")
    watching = watcher().started()
    assert (graph.used(), ambiguities(watching)) == ("e0", 1)
    graph.run("MATCH (node {id: 'TBD'}) SET node.id = 'mill'")
    watching.until(lambda: watching.updates[-1].degraded_count == 0)
    assert ambiguities(watching) == 0


def test_an_unreadable_value_stops_a_command_and_is_forgotten_once_mended(graph, watcher):
    graph.load()
    watching = watcher().started()
    graph.run("MATCH ()-[link:LINK {id: 'e7'}]->() SET link.cost = '1,5'")
    watching.until(lambda: ambiguities(watching) == 1)
    assert [run(command).code for command in ("export", "risks", "verify")] == [2, 2, 1]
    edit("set_cost", id="e7", cost=5)
    watching.until(lambda: ambiguities(watching) == 0)


def test_status_tells_of_a_term_that_came_after_the_design(graph):
    graph.load()
    assert run("solve", "--root", "r", "--json").json["cost"] == 8
    graph.run("MATCH ()-[link:LINK]->() WHERE link.id IN ['e2', 'e3'] SET link.srlg = 'd1'")
    again = run("solve", "--json")
    assert (again.json["cost"], "--risk-groups srlg" in again.err) == (8, True)
    assert run("status", "--json").json["ignored_terms"] == ["--risk-groups srlg"]
    assert run("solve", "--fresh", "--root", "r", "--json").json["cost"] == 17
    assert run("solve", "--risk-groups=", "--json").json["cost"] == 8
    assert run("status", "--json").json["ignored_terms"] == []


def test_under_groups_a_new_link_needs_its_own(graph):
    graph.load()
    add(graph, "r", "t", id="x", cost=9, ducts=["d1"])
    run("solve", "--root", "r", "--time-limit", 0)
    link = '{"op": "add_link", "id": "y", "source": "r", "target": "u", "cost": 1%s}'
    assert "needs its risk_groups" in run("edit", link % "").err
    assert run("edit", link % ', "risk_groups": []').code == 0


def test_an_import_keeps_what_the_halves_of_a_link_disagree_on(graph, tmp_path):
    file = tmp_path / "links.csv"
    file.write_text("id,source,target,cost,owner\na,r,t,1,us\na,t,r,1,acme\nb,r,t,9,us\n")
    assert run("import", file, "--undirected", "--root", "r", "--terminals", "t").code == 0
    assert run("solve", "--avoid", "owner!=us", "--json").json["cost"] == 9


def test_circuits_with_an_a_and_a_z_end_are_undirected(graph):
    graph.run(
        "CREATE (:Node {id: 't'})<-[:A_END]-(:Circuit {id: 1, cost: 3})-[:Z_END]->(:Node {id: 'r'})"
    )
    flags = "--link-label", "Circuit", "--link-type", "A_END|Z_END", "--root", "r", "-k", 1
    assert run("solve", *flags, "--terminals", "t", "--json").json["cost"] == 3
