"""Designs under the terms beyond the paper's, as Neo4j stores them."""

import json
import random
import re
from contextlib import suppress
from urllib.request import ProxyHandler, build_opener

import pytest

from kdst_stream.adapters.neo4j.changing.editor import Editor
from kdst_stream.model.design import Degraded, Design, Exposed, Late, Site
from kdst_stream.model.edits import parse_edit
from kdst_stream.model.errors import EditError
from tests.cli.support import run
from tests.neo4j.support import edit
from tests.oracle import Model

QUICK = "--time-limit", 0
EVERY_TERM = (
    *("--root", "r,s", "--pay", "once", "--site-cost", "rent"),
    *("--risk-groups", "ducts", "--delay", "ms", "--max-delay", 5),
)
MARKS = {"KdstSite": "cost", "KdstExposed": "paths", "KdstLate": "delay", "KdstRoot": "root"}


@pytest.fixture
def model(graph):
    """Both links into u share a duct, and one of them is slow."""
    model = Model.parse(
        "r-a:1 s-b:1 a-t:1 b-t:1 a-u:2 b-u:2 r-c:5 c-t:5 a-b:1",
        "t u",
        other_roots=("s",),
        pay="once",
        rent={"a": 3, "b": 4, "c": 1},
        groups={"e4": ["bridge"], "e5": ["bridge"]},
        delay={f"e{n}": 9 if n == 5 else 1 for n in range(9)},
        max_delay=5,
    )
    nodes = [
        {"id": id, "terminal": id in model.terminals, "rent": model.rent.get(id), "name": id * 3}
        for id in model.nodes
    ]
    links = [
        {"from": a, "to": b, "id": id, "cost": cost, "ms": model.delay[id]}
        | {"ducts": model.groups.get(id)}
        for id, (a, b, cost, _) in model.links.items()
    ]
    graph.run("UNWIND $rows AS row CREATE (n:Node) SET n = row", rows=nodes)
    graph.run(
        """UNWIND $rows AS row MATCH (a:Node {id: row.from}), (b:Node {id: row.to})
        CREATE (a)-[l:LINK {undirected: true}]->(b) SET l += row{.id, .cost, .ms, .ducts}""",
        rows=links,
    )
    return model


def stored_design(graph, model):
    """As any Cypher client reads it."""

    def listed(kind, *properties):
        columns = ", ".join(f"n.{name}" for name in properties)
        return [kind(*row) for row in graph.run(f"MATCH (n:Kdst{kind.__name__}) RETURN {columns}")]

    header = graph.header()
    design = Design(
        *(model.roots, header["k"], "link", header["cost"], None, graph.links()),
        degraded=sorted(listed(Degraded, "terminal", "wanted", "paths")),
        sites=sorted(listed(Site, "site", "cost")),
        exposed=sorted(listed(Exposed, "terminal", "group", "paths")),
        late=sorted(listed(Late, "terminal", "delay")),
        pay="once",
    )
    assert (header["exposed_count"], header["late_count"]) == (
        len(design.exposed),
        len(design.late),
    )
    return design


def test_solve_stores_every_term_and_drop_leaves_nothing(graph, model):
    solved = run("solve", *EVERY_TERM, *QUICK, "--json").json
    model.assert_sound(design := stored_design(graph, model))
    assert (design.exposed, design.late) == ([("u", "bridge", 0)], [("u", 10)])
    assert graph.run("MATCH (n:KdstRoot) RETURN n.root ORDER BY n.root") == [("r",), ("s",)]
    status = run("status", "--json").json
    assert (status["format"], status["current"], status["terms"]["max_delay"]) == (4, True, 5)
    for name in "roots", "sites", "exposed", "late", "cost":
        assert status[name] == solved[name]
    for shown in "from rrr (r) or sss (s)", "--pay once", "2 sites, at 7", "uuu (u)":
        assert shown in run("status").out
    for result in run("status"), run("verify"):
        assert (result.code, "read 7 nodes and 9 undirected links" in result.err) == (0, True)
    assert [run(command, "--strict").code for command in ("status", "verify")] == [3, 3]
    assert run("drop").code == 0
    assert graph.run("MATCH (n) RETURN DISTINCT labels(n)") == [(["Node"],)]


@pytest.mark.parametrize(
    "flags",
    [
        ("--root", "r,s"),
        ("--pay", "once"),
        ("--site-cost", "rent"),
        ("--risk-groups", "ducts"),
        ("--delay", "ms"),
        ("--max-delay", 5),
        ("--terminals", ":Node"),
    ],
    ids=lambda flags: flags[0],
)
def test_a_term_stays_until_the_design_is_made_afresh(graph, model, flags):
    bare = "--fresh", "--root", "r", "--pay", "each-way", "--risk-groups=", *QUICK
    run("solve", *bare)
    plain = graph.header()
    assert f"{flags[0]} " in run("solve", *flags, *QUICK).err
    terms = run("status", "--json").json["terms"]
    assert run("solve", "-k", 1, *QUICK).code == run("verify").code == 0
    assert run("status", "--json").json["terms"] == terms | {"k": 1}
    run("solve", *bare)
    assert graph.header() == plain | {"revision": 4, "history": graph.header()["history"]}
    assert graph.run(f"MATCH (n:{'|'.join(MARKS)}) RETURN n") == []


@pytest.mark.parametrize("design", ["default", None], ids=["one", "all"])
def test_random_edits_keep_every_promise_in_the_database(graph, model, watcher, client, design):
    run("solve", *EVERY_TERM, *QUICK)
    watching, chance = watcher(design=design, root=None).started(), random.Random(2)
    editor = Editor(client(), "default")
    for _ in range(20):
        link, (one, other) = f"e{chance.randrange(11)}", chance.sample("rsabctu", 2)
        groups, amount = chance.sample(["bridge", "rail"], chance.randrange(2)), chance.randrange(6)
        ends = {"source": one, "target": other, "undirected": True}
        options = [
            {"op": "add_link", "id": link, **ends, "cost": 2, "delay": amount, "risk_groups": []},
            {"op": "remove_link", "id": link},
            {"op": "set_delay", "id": link, "delay": amount},
            {"op": "set_risk_groups", "id": link, "risk_groups": groups},
            {"op": "set_site_cost", "id": one, "cost": amount},
        ]
        for made in chance.sample(options, 2):
            with suppress(EditError):
                editor.apply([parse_edit(made)])
                model.edit(made)
        watching.idle(2)
        model.assert_sound(stored_design(graph, model))
    assert (run("verify").code, run("status", "--json").json["current"]) == (0, True)


def test_only_the_marks_that_change_are_written_and_metrics_follow(graph, model, watcher):
    run("solve", *EVERY_TERM, *QUICK)
    watching = watcher(root=None).started()
    others = "MATCH (n:KdstSite|KdstLate|KdstRoot) RETURN elementId(n), properties(n)"
    gauges = "kdst_exposed_terminals", "kdst_late_terminals"
    assert [watching.samples()[name] for name in gauges] == [1, 1]
    before = graph.run(others)
    edit("set_risk_groups", id="e4", risk_groups=[])
    assert watching.next().no_longer_exposed == ["u"]
    assert [watching.samples()[name] for name in gauges] == [0, 1]
    assert (graph.run(others), graph.run("MATCH (n:KdstExposed) RETURN n")) == (before, [])


def test_a_lost_root_is_a_failure_that_outlasts_a_restart(graph, model, watcher):
    run("solve", "--root", "r,s", *QUICK)
    watching = watcher(root=None).started()
    graph.run("MATCH (n:Node {id: 'r'}) SET n:Away REMOVE n:Node")
    watching.next()
    watching.close()
    watching = watcher(root="r,s").started()
    assert "r" not in {link.source for link in graph.links()}
    assert run("verify").code == 0
    assert watching.updates[-1].degraded_count == 2
    graph.run("MATCH (n:Away) SET n:Node")
    assert watching.next().degraded_count == 0


@pytest.mark.parametrize("label", MARKS)
def test_tampering_with_a_mark_fails_verify_and_is_undone(graph, model, watcher, label):
    run("solve", *EVERY_TERM, *QUICK)
    watching = watcher(root=None).started()
    for change in f"SET n.{MARKS[label]} = 77", "DELETE n":
        revision = graph.header()["revision"]
        graph.run(f"MATCH (n:{label}) WITH n LIMIT 1 {change}")
        assert run("verify").code == 1
        watching.until(lambda before=revision: graph.header()["revision"] > before)
        assert run("verify").code == 0


@pytest.mark.parametrize("command", ["solve", "watch"])
@pytest.mark.parametrize("flag", ["--site-cost", "--risk-groups", "--delay"])
def test_a_misspelt_property_is_refused_and_replaces_nothing(graph, model, command, flag):
    run("solve", *EVERY_TERM, *QUICK)
    before = graph.header(), graph.edges()
    result = run(command, "--root", "r", flag, "nothing")
    assert (result.code, graph.header(), graph.edges()) == (2, *before)
    assert "'nothing'" in result.err


def test_a_watcher_says_what_it_read_and_serves_the_map_apart_from_metrics(graph, model, process):
    watching = process(*EVERY_TERM, *QUICK, "--no-improve", "--map-port", 0, "--metrics-port", 0)
    [start] = watching.until(lambda: watching.updates)
    assert (start["design"], start["exposed_count"], start["late_count"]) == ("default", 1, 1)
    assert {site["id"] for site in start["sites_added"]} >= {"a", "b"}
    log = "\n".join(json.loads(line)["message"] for line in watching.log.splitlines())
    assert "read 7 nodes and 9 undirected links" in log
    assert "1 terminal exposed: uuu (u)" in log
    with build_opener(ProxyHandler({})).open(re.search(r"map on (\S+)", log)[1]) as page:
        assert page.headers.get_content_type() == "text/html"
    watching.popen.terminate()
    assert watching.popen.wait(120) == 0
