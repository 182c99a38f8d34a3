"""`import` stores every column, so that Neo4j gives the design that the file gives."""

import json
import re
import shlex

import pytest

from tests.cli.support import run
from tests.gis.support import road, saved, site

EXACT = "--root", "r", "--terminals", "t", "--method", "exact", "--json"


@pytest.fixture
def load(graph, tmp_path):
    def load(text, *flags, name="links.csv"):
        (file := tmp_path / name).write_text(text)
        result = run("import", file, *flags)
        assert result.code == 0, result.err
        return result

    return load


def links(graph):
    return [properties for *_, properties in graph.topology()[1]]


def bought(design):
    return design["cost"], {link["id"] for link in design["links"]}


def test_each_column_gets_the_type_that_loses_nothing(graph, load):
    columns = {
        "ms": (["1,5", "2"], [1.5, 2]),
        "latency": (["3 ms", "4,5 ms"], [3, 4.5]),
        "span": (["300 m", "2 km"], [0.3, 2]),
        "capacity": (["10", ""], [10, None]),
        "asset": (["007", "12"], ["007", "12"]),
        "pop": (["AMS1", "AMS2"], ["AMS1", "AMS2"]),
        "street": (["1 High St", "2 High St"], ["1 High St", "2 High St"]),
        "serial": (["12345678901234567890", "1"], ["12345678901234567890", "1"]),
        "port a": (["1.10", "1.1"], ["1.10", "1.1"]),
        "srlg": (["101,102", "007"], [["101", "102"], ["007"]]),
        "sheaths": (["101 102", "7"], ["101 102", "7"]),
        "duct depth": (["0,6", "1,2"], [0.6, 1.2]),
        "built": (["ja", ""], [True, False]),
        "lit": (["TRUE", "false"], [True, False]),
        "a`b\\u0060 }) //": (["x", "y"], ["x", "y"]),
    }
    rows = [["e0", "r", "a", "1"], ["e1", "a", "t", "1"]]
    rows = [row + [cells[n] for cells, _ in columns.values()] for n, row in enumerate(rows)]
    load("\n".join(map(";".join, [["id", "from", "to", "cost", *columns], *rows])))
    stored = links(graph)
    assert stored[0].keys() == {"id", "cost", *columns}
    for name, (_, values) in columns.items():
        assert repr([link.get(name) for link in stored]) == repr(values)


def test_what_neo4j_cannot_hold_is_stored_as_text(graph, load):
    link = {"source": "r", "target": "t", "cost": 1, "a\0b": 2**70, "mixed": [1, "x", None]}
    load(json.dumps({"links": [link | {"tags": [{"slug": "é"}]}]}), name="links.json")
    [stored] = links(graph)
    assert stored["a\ufffdb"] == str(2**70)
    assert (stored["mixed"], stored["tags"]) == (["1", "x"], ['{"slug": "é"}'])


def test_terms_that_import_was_not_told_of_give_the_design_of_the_file(graph, load, tmp_path):
    (nodes := tmp_path / "nodes.csv").write_text("id;rent;zone\na;1,5;01\nb;;1\nc;2;2\n")
    rows = ["r;a;2;0,5;x", "a;t;1;1;", "r;b;1;9;", "b;t;3;9;x|y", "r;c;4;1;", "c;t;4;1;z|w"]
    reading = "--nodes", nodes, "--group-separator", "|"
    load("\n".join(["source;target;cost;ms;bundles", *rows]), *reading)
    for terms in [
        ("--risk-groups", "bundles"),
        ("--delay", "ms", "--max-delay", 2),
        ("--site-cost", "rent"),
        ("--avoid", "zone=01"),
    ]:
        on_file = run("solve", tmp_path / "links.csv", *reading, *terms, *EXACT).json
        stored = run("solve", "--design", terms[0][2:], *terms, *EXACT).json
        assert bought(stored) == bought(on_file)


def test_a_map_brings_its_lengths_and_its_trenches(graph, tmp_path):
    twin = road((0, 0), (0, 3), (900, 3), (900, 0))
    file = saved(tmp_path / "map.geojson", road((0, 0), (900, 0)), twin)
    assert run("import", file).code == 0
    first, second = links(graph)
    assert first["km"] == pytest.approx(0.9, rel=0.02)
    assert first["trenches"] == second["trenches"] != []


def test_the_halves_of_a_roundabout_stay_two_links(graph, tmp_path):
    halves = [road((0, 0), (200, north), (400, 0), cost=1) for north in (200, -200)]
    ends = site("r", 0, 0, root=True), site("t", 400, 0, terminal=True)
    beyond = road((400, 0), (900, 0), cost=1)
    assert run("import", saved(tmp_path / "map.geojson", *halves, beyond, *ends)).code == 0
    assert sorted(link.get("kdst_route", 0) for link in links(graph)) == [0, 1, 2]
    design = run("solve", "--json").json
    assert (design["cost"], design["degraded"]) == (2, [])
    assert "kdst_route" not in run("check", "--json").json["unused_columns"]


def test_a_column_with_the_name_of_a_role_steps_aside(graph, load, tmp_path):
    (nodes := tmp_path / "nodes.csv").write_text("code,id,terminal\nr,7,no\nt,8,yes\n")
    roles = "--column", "cost=fee", "--column", "node=code", "--nodes", nodes
    result = load("id,source,target,cost,fee\ne0,r,t,3,40\n", *roles)
    assert links(graph) == [{"id": "e0", "cost": 40, "fee": 40, "file_cost": 3}]
    assert graph.topology()[0][1] == ({"id": "t", "code": "t", "file_id": 8, "terminal": True},)
    assert "'file_cost'" in result.err


def test_the_note_has_the_flags_that_solve_needs_again(graph, load):
    text = "source,target,cost,status,srlg\nr,t,1,down,x\n"
    result = load(text, "--column", "up=", "--ignore", "srlg", "--existing=", "-k", 1)
    flags = re.search("does not store (.*); give", result.err)[1]
    assert flags == "-k 1 --existing= --ignore srlg --ignore status"
    assert run("solve", *shlex.split(flags), *EXACT).json["degraded"] == []


def test_no_old_state_outlives_the_states_of_a_new_file(graph, load):
    text = "id,source,target,cost{}\ne0,r,t,1{}\n"
    load(text.format("", ""))
    graph.run("MATCH ()-[l]->() SET l.status = 'retired', l.failed = true, l.ticket = 'down'")
    load(text.format("", ""), "--replace")
    assert links(graph)[0].keys() == {"id", "cost", "status", "failed", "ticket"}
    assert "1 that were down" in load(text.format(",up", ",yes"), "--replace").err
    assert links(graph) == [{"id": "e0", "cost": 1, "ticket": "down"}]


def test_a_link_that_is_down_is_stored_even_without_its_delay(graph, load):
    load("id,source,target,cost,ms,up\na,r,t,1,2,yes\nb,r,t,2,,no\n", "--delay", "ms")
    assert [link.get("up") for link in links(graph)] == [None, False]


def test_what_the_halves_of_a_link_disagree_on_is_kept(graph, load):
    text = "source,target,cost,ms,owner\nr,t,1,2,us\nt,r,1,3,acme\n"
    load(text, "--undirected", "--mirrors", "merge")
    [stored] = links(graph)
    assert stored.keys() == {"id", "cost", "undirected", "ms", "owner", "kdst_merged"}
    assert (stored["ms"], stored["owner"], stored["kdst_merged"]) == (3, ["us", "acme"], ["owner"])
