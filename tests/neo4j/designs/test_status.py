"""No protection is lost in silence: `status`, `verify` and the metrics each tell of it."""

import math
from contextlib import closing

import pytest

from tests.cli.support import run
from tests.neo4j.servers import Proxy

SET_UP = "MATCH (n:Node {id: $id}) SET n.up = $up"


def solve(*flags):
    assert run("solve", "--time-limit", 0, "--root", "r", *flags).code == 0


def gauges(watching, *names):
    samples = watching.samples()
    return [samples.get(f"kdst_{name}") for name in names]


def test_with_the_only_root_down_every_terminal_is_degraded(graph, watcher):
    graph.load()
    watching, shown = watcher().started(), ("degraded_terminals", "stale", "lost_roots")
    graph.run(SET_UP, id="r", up=False)
    assert run("status", "--strict").code == 3
    watching.until(lambda: graph.header()["status"] == "stale")
    assert gauges(watching, *shown) == [2, 1, 1]
    assert math.isnan(*gauges(watching, "gap"))
    facts = run("status", "--json").json
    assert (facts["degraded_count"], facts["lost_roots"], facts["current"]) == (2, ["r"], False)
    assert "1 root lost: r" in run("status").out
    watching.close()
    watching = watcher(root=None)
    watching.until(lambda: gauges(watching, *shown) == [2, 1, 1])
    graph.run(SET_UP, id="r", up=True)
    assert gauges(watching.started(), *shown) == [0, 0, 0]
    assert run("status", "--strict").code == 0


def test_one_lost_root_of_two_and_a_link_that_is_left_out_are_told(graph, watcher):
    graph.load()
    watching = watcher(root="r,c", k=1).started()
    graph.run(SET_UP, id="c", up=False)
    graph.run("MATCH ()-[l:LINK {id: 'e5'}]->() SET l.cost = 'ask'")
    watching.until(lambda: gauges(watching, "lost_roots", "links_left_out", "stale") == [1, 1, 0])
    status = run("status", "--strict")
    assert (status.code, gauges(watching, "ambiguities")) == (3, [1])
    assert "link 'e5' has the cost 'ask'" in status.out
    assert "1 root lost: c" in status.out
    assert "1 link left out" in status.out


def test_strict_does_not_pass_a_design_that_the_network_has_left_behind(graph):
    graph.load()
    solve()
    graph.run("MATCH ()-[l:LINK {id: 'e3'}]->() SET l.up = false")
    assert [run("status", *strict).code for strict in ([], ["--strict"])] == [0, 3]


@pytest.mark.parametrize(
    ("flags", "pattern", "value"),
    [
        (["--risk-groups", "term"], "()-[x:LINK]->()", "x.id"),
        (["--site-cost", "term"], "(x:Node)", "0"),
        (["--protected", "term"], "()-[x:LINK]->()", "false"),
        (["--avoid", "term=rival"], "()-[x:LINK]->()", "'ours'"),
    ],
    ids=lambda flags: flags[0] if isinstance(flags, list) else "",
)
def test_verify_fails_when_a_term_s_property_has_gone(graph, watcher, flags, pattern, value):
    graph.load()
    graph.run(f"MATCH {pattern} SET x.term = {value}")
    solve(*flags)
    graph.run(f"MATCH {pattern} REMOVE x.term")
    watching = watcher(root=None).started()
    verdict = run("verify")
    assert (verdict.code, "'term'" in verdict.out) == (1, True)
    assert run("status", "--strict").code == 3
    assert gauges(watching, "missing_properties") == [1]


def test_all_designs_are_shown_each_under_its_own_settings(graph):
    assert "no design" in run("status", "--all", "--strict").out
    graph.load()
    graph.run("MATCH ()-[l:LINK]->() SET l.km = 10 * l.cost")
    solve("--design", "plain")
    solve("--design", "far", "--property", "cost=km")
    solve("--design", "greedy", "-k", 3)
    graph.run("CREATE (:KdstDesign {name: 'newer', format: 9}), (:KdstDesign {name: 'empty'})")
    graph.run("MATCH ()-[l:LINK {id: 'e0'}]->() SET l.km = 11")
    designs = {facts["name"]: facts for facts in run("status", "--all", "--json").json["designs"]}
    for name in "plain", "far", "greedy":
        assert designs[name].items() <= run("status", "--design", name, "--json").json.items()
    assert {name for name in designs if designs[name]["current"]} == {"plain", "greedy"}
    text = run("status", "--all", "--strict")
    assert (text.code, "1 terminal degraded" in text.err) == (3, True)
    for line in "far: not current: the topology has changed", "format 9", "incomplete":
        assert line in text.out
    assert run("status", "--all", "--design", "far").code == 2


def test_what_only_reads_needs_no_writer_in_the_cluster(graph, server, monkeypatch):
    graph.load()
    solve()
    with closing(Proxy(server.uri)) as proxy:
        proxy.rewrite = b"WRITE", b"ROUTE"  # the role in the routing table
        monkeypatch.setenv("NEO4J_URI", proxy.uri.replace("bolt:", "neo4j:"))
        for command in ["status"], ["status", "--all"], ["verify"], ["history"], ["risks"]:
            assert run(*command).code == 0, command
        assert run("drop").code == 1
