"""No command loses a design or its terms by accident, and one that replaces them says so."""

from contextlib import closing

import pytest

from tests.cli.support import run
from tests.neo4j.servers import Proxy
from tests.neo4j.support import edit

QUICK = "--time-limit", 0
OWN = {"k": 3, "terminals": "t", "disjoint": "node"}
OWN_FLAGS = "--root", "r", "-k", 3, "--terminals", "t", "--disjoint", "node"
TERMS = "root", "k", "terminals", "disjoint", "mapping", "format"


def terms(graph):
    return {name: graph.header().get(name) for name in TERMS}


def test_a_bare_watcher_resumes_the_terms_and_the_settings(graph, watcher, caplog):
    graph.load()
    graph.run("MATCH (n:Node) SET n:Site REMOVE n:Node")
    watcher(mapping={"node_label": "Site"}, **OWN).started().close()
    before = terms(graph), graph.edges()
    assert watcher(root=None).next().revision == 2
    assert (terms(graph), graph.edges()) == before
    assert "changing" not in caplog.text


def test_a_bare_standby_takes_over_the_terms_that_it_finds(graph, watcher):
    graph.load()
    leader = watcher(**OWN).started()
    standby, before = watcher(root=None).idle(), (terms(graph), graph.edges())
    leader.close()
    standby.next()
    assert (terms(graph), graph.edges()) == before


def test_a_bare_watcher_keeps_a_k_that_an_edit_set(graph, watcher):
    graph.load()
    run("solve", *OWN_FLAGS, *QUICK)
    edit("set_k", k=1)
    watcher(root=None).started().close()
    watcher(**OWN).started()
    assert graph.header()["k"] == 1


def test_settings_alone_leave_the_terms(graph, watcher):
    graph.load()
    run("solve", *OWN_FLAGS, *QUICK)
    watcher(root=None, mapping={"link_type": "LINK|RADIO"}).started()
    assert (graph.header()["k"], graph.header()["terminals"]) == (3, ["t"])


def test_whoever_replaces_terms_says_which(graph, watcher, caplog):
    graph.load()
    assert "changing" not in run("solve", *OWN_FLAGS, *QUICK).err
    said = run("solve", "--fresh", "--root", "r", "-k", 1, "--link-type", "LINK|RADIO", *QUICK).err
    for change in "-k 3 becomes 1", "--terminals t becomes unset", "--disjoint node becomes link":
        assert change in said
    assert "--link-type LINK becomes LINK,RADIO" in said
    assert "--root" not in said
    watcher(k=2).started()
    assert "k= 1 becomes 2" in caplog.text


@pytest.mark.parametrize(
    ("mapping", "cause"),
    [({"link_type": "WRONG"}, "link_type="), ({"properties": {"cost": "id"}}, "'cost': 'NAME'")],
)
def test_a_reading_with_no_usable_link_replaces_nothing(graph, watcher, caplog, mapping, cause):
    graph.load()
    run("solve", "--root", "r", *QUICK)
    before = terms(graph), graph.edges()
    watching = watcher(mapping=mapping).until(lambda: graph.header()["status"] == "stale")
    assert (terms(graph), graph.edges(), watching.updates) == (*before, [])
    assert not watching.idle().health.ready
    assert "no usable link" in caplog.text
    assert cause in caplog.text
    watching.close()
    watcher(root=None).started()
    assert graph.edges() == before[1]
    graph.assert_sound()


def test_costs_that_all_turn_invalid_under_a_watcher_lose_nothing(graph, watcher):
    graph.load()
    watching, before = watcher().started(), graph.edges()
    graph.run("MATCH ()-[l:LINK]->() SET l.price = l.cost, l.cost = 'ask'")
    watching.until(lambda: graph.header()["status"] == "stale")
    graph.run("MATCH ()-[l:LINK]->() SET l.cost = l.price")
    assert watching.next().cost == 8
    assert graph.edges() == before


def test_solve_refuses_a_reading_with_no_usable_link(graph):
    graph.load()
    run("solve", "--root", "r", *QUICK)
    before = graph.header(), graph.edges()
    assert run("solve", "--link-type", "WRONG").code == 2
    assert (graph.header(), graph.edges()) == before


def test_a_bare_watcher_will_not_guess_at_damaged_terms(graph):
    graph.load()
    run("solve", *OWN_FLAGS, *QUICK)
    graph.run("MATCH (d:KdstDesign) SET d.terms = 7")
    before, result = graph.edges(), run("watch")
    assert (result.code, graph.edges()) == (1, before)
    assert "terms of the design 'default' are damaged" in result.err
    assert not run("status", "--json").json["current"]
    assert run("solve", "--root", "r", *QUICK).code == 0


@pytest.mark.parametrize("cost", [0, 1])
def test_status_notices_that_edges_are_gone(graph, cost):
    graph.load()
    graph.run("MATCH ()-[l:LINK]->() SET l.cost = $cost", cost=cost)
    run("solve", "--root", "r", *QUICK)
    graph.run("MATCH ()-[e:KDST_EDGE]->() DELETE e")
    assert not run("status", "--json").json["current"]


def test_nothing_is_published_from_half_a_network(graph, watcher):
    """The journal is set as `import` sets it, so that the test can stop halfway."""
    flag = """MERGE (j:KdstJournal {name: 'edits'})
        SET j.importing = $labels, j.imports = coalesce(j.imports, 0) + 1"""
    graph.load()
    watching, links = watcher().started(), graph.links()
    graph.run(flag, labels=["Node"])
    graph.run("MATCH (n:Node) WHERE n.id IN ['a', 'b'] DETACH DELETE n")
    assert "an import is under way" in watching.idle().health.detail
    assert not watching.health.ready
    assert "import is under way" in run("status").out
    assert run("solve", "--design", "other", "--root", "r").code == 1
    graph.run("MATCH (n:Node) DETACH DELETE n")
    graph.load()
    assert watching.idle().updates[1:] == []
    graph.run(flag, labels=None)
    watching.until(lambda: graph.links() == links and watching.health.ready)
    assert watching.updates[1:] == []
    assert run("status", "--json").json["current"]


def test_a_database_that_is_wiped_and_loaded_gets_its_design_back(graph, watcher):
    graph.load()
    run("solve", *OWN_FLAGS, *QUICK)
    watching, before = watcher(root=None).started(), terms(graph)
    graph.run("MATCH (n) DETACH DELETE n")
    graph.load()
    watching.next()
    assert terms(graph) == before


def test_terms_that_were_set_during_an_outage_are_not_overwritten(graph, watcher, server):
    graph.load()
    with closing(Proxy(server.uri)) as proxy:
        watching = watcher(uri=proxy.uri, store={"lease_seconds": 1000}).started()
        proxy.lose_statement = b"on_leases"  # the probe
        watching.until(lambda: watching.health.faults)
        graph.run("MATCH (l:KdstLease) SET l.expires = 0")
        assert run("solve", "-k", 1, *QUICK).code == 0
        assert (watching.next().reason, graph.header()["k"]) == ("start", 1)


def test_solve_takes_a_design_by_force_and_its_watcher_resumes_the_new_terms(graph, watcher):
    graph.load()
    watching = watcher(k=2).started()
    assert run("solve", "-k", 1, "--force", *QUICK).code == 0
    assert (watching.next().revision, graph.header()["k"]) == (3, 1)
    graph.assert_sound()


def test_a_design_that_is_dropped_by_force_stays_dropped_until_it_is_solved(graph, watcher):
    graph.load()
    leader, standby = watcher().started(), watcher().idle()
    assert run("drop", "--force").code == 0
    for watching in leader, standby:
        watching.until(lambda w=watching: "dropped" in w.health.detail)
    assert run("drop").code == 2
    leader.skipped += 1
    assert (leader.idle().updates[1:], graph.header(), graph.edges()) == ([], {}, set())
    run("solve", "--root", "r", "-k", 1, *QUICK)
    assert (leader.next().reason, graph.header()["k"]) == ("start", 1)
