"""`import`, `solve`, `status`, `verify` and `drop`, and graphs with names of their own."""

import json
import subprocess
import sys

import pytest

from kdst_stream.adapters.neo4j.reading.selection import Selection
from kdst_stream.api.database import Database
from tests.cli.support import AWKWARD_NAMES, EXAMPLES, run, write_awkward_network
from tests.neo4j.support import COMMAND, edit

QUICK = "--time-limit", 0
SITES = """
CREATE (r:Site {code: 1, zone: 'north'}), (a:Site {code: 2, zone: 'north'}),
  (t:Shop {code: 3, zone: 'north', customer: true}), (far:Site {code: 4, zone: 'south'}),
  (a)-[:FIBRE {km: 4}]->(r), (a)-[:FIBRE {km: 3}]->(r), (a)-[:RADIO {km: 5}]->(t),
  (r)-[:FIBRE {km: 20}]->(t), (r)-[:FIBRE {km: 1}]->(far), (far)-[:FIBRE {km: 1}]->(t),
  (r)-[:OWNS {km: 0}]->(t)
"""
SITE_FLAGS = [
    *("--node-label", "Site|Shop", "--link-type", "FIBRE|RADIO", "--undirected"),
    *("--property", "node_id=code", "--property", "cost=km", "--property", "terminal=customer"),
    *("--where", "zone=north"),
]
SITE_TOML = """
node_label = ["Site", "Shop"]
link_type = "FIBRE|RADIO"
undirected = true
where = { zone = "north" }

[properties]
node_id = "code"
cost = "km"
terminal = "customer"
"""
SITE_ENVIRONMENT = {
    "KDST_NODE_LABEL": "Site|Shop",
    "KDST_LINK_TYPE": "FIBRE|RADIO",
    "KDST_UNDIRECTED": "true",
    "KDST_WHERE": '{"zone": "north"}',
    "KDST_PROPERTIES__NODE_ID": "code",
    "KDST_PROPERTIES__COST": "km",
    "KDST_PROPERTIES__TERMINAL": "customer",
}


def read_topology():
    with Database().connect() as client:
        selection = Selection(client)
        return selection.with_coordinates(selection.network())


def test_import_then_solve_gives_what_the_file_gives(graph):
    file = EXAMPLES / "campus.csv"
    assert run("import", file).code == 0
    options = "--root", "core", "--method", "exact", "--json"
    stored, direct = run("solve", *options).json, run("solve", file, *options).json
    assert (stored["cost"], stored["degraded"]) == (direct["cost"], direct["degraded"])
    assert sorted(link["id"] for link in stored["links"]) == graph.used().split()
    assert graph.header()["format"] == 4


def test_import_keeps_all_that_a_file_says(graph, tmp_path):
    nodes = [
        {"id": 1, "label": "Hub", "longitude": 8.5, "latitude": 50},
        {"id": 2, "label": "Shop", "terminal": True, "k": 1, "longitude": 9, "latitude": 51},
    ]
    links = [{"id": "x", "source": 2, "target": 1, "cost": 2.5}]
    file = tmp_path / "network.json"
    nodes.reverse()  # they come back in the order of their ids, wherever Neo4j stored them
    file.write_text(
        json.dumps({"directed": False, "graph": {"root": 1}, "nodes": nodes, "links": links})
    )
    assert run("import", file, "--json").json == {"nodes": 2, "links": 1, "terminals": 1}
    network = read_topology()
    assert (*network.roots, network.labels, network.wants.tolist()) == (
        "1",
        ["Hub", "Shop"],
        [0, 1],
    )
    assert network.coordinates.tolist() == [[8.5, 50], [9, 51]]
    design = run("solve", *QUICK, "--json").json
    assert design["links"] == [{"id": "x", "source": "1", "target": "2", "cost": 2.5, "round": 1}]
    edit("add_link", id="y", source="2", target="3", cost=1)
    assert read_topology().undirected.tolist() == [True, True]


def test_import_overwrites_only_when_told_to(graph):
    graph.load()
    graph.run("CREATE (:Unrelated)")
    before = graph.topology()
    refused = run("import", EXAMPLES / "campus.csv")
    assert (refused.code, graph.topology()) == (2, before)
    assert "--replace" in refused.err
    counts = run("import", EXAMPLES / "campus.csv", "--replace", "--json").json
    assert list(map(len, graph.topology())) == [counts["nodes"], counts["links"]]
    assert graph.run("MATCH (n:Unrelated) RETURN count(n)") == [(1,)]


def test_status_and_verify_notice_an_edit(graph):
    graph.load()
    run("solve", "--root", "r", *QUICK)
    assert "current: it was made" in run("status").out
    assert run("verify", "--json").json == {"sound": True, "revision": 1, "faults": []}
    graph.run("MATCH ()-[l:LINK {id: 'e3'}]->() DELETE l")
    status = run("status", "--json").json
    assert (status["current"], status["cost"], status["holder"]) == (False, 8, None)
    verdict = run("verify")
    assert verdict.code == 1
    assert "'e3'" in verdict.out


def test_status_does_not_load_the_solver(graph):
    graph.load()
    run("solve", "--root", "r", *QUICK)
    command = [sys.executable, "-X", "importtime", COMMAND, "status"]
    imports = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    assert {"neo4j", "numba", "ortools"} & set(imports.split()) == {"neo4j"}


def test_drop_removes_one_design_and_nothing_else(graph):
    graph.load()
    run("solve", "--root", "r", *QUICK, "--design", "kept", "-k", 3)
    everything = "MATCH (n) RETURN elementId(n) AS e, properties(n), COUNT { (n)--() } ORDER BY e"
    before = graph.run(everything)
    run("solve", "--root", "r", *QUICK, "-k", 3)
    assert run("drop").code == 0
    assert graph.run(everything) == before
    assert [run(command).code for command in ("drop", "status", "verify")] == [2, 2, 2]
    assert graph.run(everything) == before


@pytest.mark.parametrize("flags", [("--root", "nobody"), ("--root", "r", "--terminals", "nobody")])
def test_solve_refuses_an_unknown_name(graph, flags):
    graph.load()
    result = run("solve", *flags)
    assert (result.code, graph.header()) == (2, {})
    assert "'nobody'" in result.err


def test_a_link_type_that_selects_nothing_is_pointed_out(graph):
    graph.load()
    assert "see --link-type" in run("solve", "--root", "r", "--link-type", "link", *QUICK).err


@pytest.mark.parametrize("given_as", ["flags", "file", "environment"])
def test_a_graph_with_its_own_names_and_no_link_ids(graph, given_as, tmp_path, monkeypatch):
    graph.run(SITES)
    (tmp_path / "sites.toml").write_text(SITE_TOML, encoding="utf-16")
    for name, value in SITE_ENVIRONMENT.items() if given_as == "environment" else ():
        monkeypatch.setenv(name, value)
    flags = {"flags": SITE_FLAGS, "file": ["--config", tmp_path / "sites.toml"]}.get(given_as, [])
    design = run("solve", "--root", 1, *flags, *QUICK, "--json").json
    assert {(x["id"], x["source"], x["cost"]) for x in design["links"]} == {
        ("2->1", "1", 3),
        ("2->3", "2", 5),
        ("1->3", "1", 20),
    }
    assert run("verify").code == 0  # the design remembers its settings


def test_such_a_graph_is_watched_in_one_command(graph, process):
    graph.run(SITES)
    watching = process("--root", 1, *SITE_FLAGS, *QUICK)
    watching.until(lambda: watching.updates)
    graph.run("MATCH ()-[l:FIBRE {km: 3}]->() DELETE l")
    watching.until(lambda: watching.updates[-1]["cost"] == 29)
    edit("add_link", id="new", source=3, target=5, cost=1)
    assert graph.run("MATCH (:Shop)-[l:FIBRE]->(n:Site) RETURN l{.*}, n{.*}") == [
        ({"id": "new", "km": 1}, {"code": 5, "zone": "north"})
    ]


def test_repeated_ids_are_reported_and_survived(graph, watcher, caplog):
    graph.load()
    watching = watcher().started()
    graph.run("MATCH ()-[l:LINK {id: 'e3'}]->() SET l.id = 'e2'")
    graph.run("CREATE (:Node {id: 'c'}), (:Node)")
    assert watching.next().cost == 8
    assert graph.used() == "e0 e1 e2 a->t e2 b->t e4 e5"
    for complaint in "links have the id 'e2'", "nodes have the id 'c'", "has no id":
        assert complaint in caplog.text
    edit("set_terminal", id="t", k=3)
    assert watching.next().degraded == [("t", 3, 2)]
    assert "several nodes have the id 'c'" in run("verify").out


def test_awkward_names_pass_unchanged_and_inert(graph, tmp_path):
    label, design = "Odd`) DETACH DELETE (n // $x `id`", "it's `mine` \x1b[31m"
    flags = ["--node-label", label, "--link-type", label, "--design", design]
    flags += ["--property", f"cost={label}", "--where", f"{label}=' OR true //"]
    assert run("import", write_awkward_network(tmp_path / "odd.json"), *flags).code == 0
    solved = run("solve", *flags, *QUICK, "--json").json
    assert {link["id"] for link in solved["links"]} == set(AWKWARD_NAMES)
    assert {link.target for link in graph.links(design)} == set(AWKWARD_NAMES)
    assert graph.run("MATCH (n {id: 'r'}) RETURN labels(n)") == [([label],)]
    for command in "status", "verify", "drop":
        result = run(command, "--design", design)
        assert result.code == 0
        assert "\x1b" not in result.out + result.err
