"""Whatever goes wrong, the watcher says so and converges."""

import threading
from contextlib import closing

import pytest

from kdst_stream.adapters.neo4j.designs.saving import Writer
from tests.cli.support import run
from tests.neo4j.servers import Proxy
from tests.neo4j.support import edit, until

CUT = "MATCH ()-[l:LINK {id: 'e3'}]->() DELETE l"


@pytest.fixture
def proxy(server):
    with closing(Proxy(server.uri)) as proxy:
        yield proxy


def test_a_restart_with_no_edits_changes_no_edge(graph, watcher):
    graph.load()
    first = watcher().started()
    graph.run(CUT)
    first.next()
    edit("add_link", id="cheap", source="r", target="t", cost=0)
    first.next()
    first.close()
    before = graph.edges()
    assert watcher().next().revision == 3
    assert graph.edges() == before


def test_a_restart_repairs_only_what_changed_meanwhile(graph, watcher):
    graph.load()
    watcher().started().close()
    before = graph.edges()
    graph.run(CUT)
    watcher().started()
    assert {edge[1] for edge in before ^ graph.edges()} == {"e3", "e6", "e7"}
    graph.assert_sound()


@pytest.mark.parametrize("command", ["watch", "solve", "status", "verify", "drop"])
def test_a_newer_format_is_refused_and_left_alone(graph, command):
    graph.load()
    graph.run("CREATE (:KdstDesign {name: 'default', format: 5})")
    result = run(command)
    assert result.code == 1
    assert "format 5" in result.err
    assert graph.header() == {"name": "default", "format": 5}
    assert graph.run("MATCH (l:KdstLease) RETURN l") == []


@pytest.mark.parametrize(
    "statement",
    [
        "MATCH ()-[e:KDST_EDGE {link: 'e0'}]->() DELETE e",
        "MATCH ()-[e:KDST_EDGE {link: 'e0'}]->() SET e.cost = 99",
        "MATCH ()-[e:KDST_EDGE {link: 'e0'}]->() SET e.round = 'first'",
        "MATCH ()-[e:KDST_EDGE {link: 'e0'}]->() REMOVE e.link",
        "MATCH (a)-[e:KDST_EDGE {link: 'e0'}]->(b) CREATE (a)-[f:KDST_EDGE]->(b) SET f = e{.*}",
        "MATCH (d:KdstDesign) SET d.cost = 1",
        "CREATE (:KdstDegraded {design: 'default', terminal: 't', wanted: 2, paths: 0})",
    ],
)
def test_tampering_fails_verify_and_is_undone(graph, watcher, statement):
    graph.load()
    watching = watcher().started()
    graph.run(statement)
    assert run("verify").code == 1
    watching.until(lambda: graph.header()["revision"] == 2)
    assert run("verify").code == 0
    graph.assert_sound()


@pytest.mark.parametrize("label", ["KdstDesign", "KdstLease", "KdstJournal"])
def test_its_own_nodes_may_be_deleted(graph, watcher, label):
    graph.load()
    watching = watcher().started()
    edit("set_cost", id="e0", cost=2)
    watching.next()
    graph.run(f"MATCH (n:{label}) DELETE n")
    edit("remove_link", id="e3")
    watching.until(lambda: graph.header().get("cost") == 18 and "root" in graph.header())
    graph.assert_sound()


def test_a_node_that_is_deleted_and_made_again_gets_its_edges_back(graph, watcher):
    graph.load()
    watching = watcher().started()
    edit("remove_node", id="a")
    for id, source, target, cost in ("e0", "r", "a", 1), ("e2", "a", "t", 1), ("e4", "a", "u", 2):
        edit("add_link", id=id, source=source, target=target, cost=cost)
    watching.until(lambda: graph.used() == "e0 e1 e2 e3 e4 e5")
    graph.assert_sound()


def test_a_missing_root_is_waited_for(graph, watcher):
    watching = watcher().idle()
    assert "no node is selected" in watching.health.detail
    graph.load()
    watching.started()
    graph.run("MATCH (r:Node {id: 'r'}) SET r.id = 'gone'")
    watching.until(lambda: graph.header()["status"] == "stale")
    assert "root 'r' is not in the network" in watching.health.detail
    assert not watching.health.ready
    graph.run("MATCH (r:Node {id: 'gone'}) SET r.id = 'r'")
    watching.started()
    graph.assert_sound()


def test_a_node_deleted_during_a_write(graph, watcher, monkeypatch, caplog):
    graph.load()
    watching, write = watcher().started(), Writer.write

    def delete_first(*arguments):
        graph.run("MATCH (n:Node {id: 'c'}) DETACH DELETE n")
        write(*arguments)

    monkeypatch.setattr(Writer, "write", delete_first)
    graph.run(CUT)
    assert watching.next().degraded_count == 1
    assert "deleted while the design was written" in caplog.text
    graph.assert_sound()


def test_a_dropped_connection(graph, watcher, proxy, caplog):
    graph.load()
    watching = watcher(uri=proxy.uri).started()
    proxy.drop_connections()
    proxy.lose_statement = b"$page"  # and once more, in the rescan
    graph.run(CUT)
    assert watching.next().cost == 17
    assert "cannot reach" in caplog.text
    graph.assert_sound()


@pytest.mark.parametrize("loss", ["lose_statement", "lose_answer"])
def test_a_commit_of_unknown_outcome_is_neither_lost_nor_doubled(graph, watcher, proxy, loss):
    graph.load()
    watching = watcher(uri=proxy.uri).started()
    setattr(proxy, loss, b"$batch.add")
    graph.run(CUT)
    watching.until(lambda: watching.health.faults)
    assert ("e7" in graph.used()) == (loss == "lose_answer")
    assert watching.next().cost == 17
    graph.assert_sound()


def test_a_large_write_adds_first_and_survives_a_crash(graph, watcher, proxy):
    graph.load()
    crashing = watcher(uri=proxy.uri, store={"batch": 2}).started()
    proxy.lose_answer = b"$batch.add"
    graph.run(CUT)
    crashing.until(lambda: crashing.health.faults).close()
    assert (graph.header()["status"], graph.used()) == ("writing", "e0 e1 e2 e3 e4 e5 e6 e7")
    assert not run("status", "--json").json["current"]
    assert watcher().next().cost == 17
    graph.assert_sound()


def test_a_deadlock(graph, watcher):
    """The user holds the edge that the watcher must delete, then asks for a node that it holds."""
    graph.load()
    watching = watcher(store={"patience": 1000}).started()
    edit("remove_link", id="e3")
    waiting = "SHOW TRANSACTIONS YIELD status WHERE status STARTS WITH 'Blocked' RETURN status"
    stepping = threading.Thread(target=watching.next)
    with graph.driver.session(database="neo4j") as session, session.begin_transaction() as user:
        # Neo4j's victim is the transaction with the fewest locks.
        user.run("UNWIND range(1, 200) AS n CREATE (:Ballast)-[:HOLDS]->(:Ballast)").consume()
        user.run("MATCH ()-[e:KDST_EDGE {link: 'e3'}]->() SET e.seen = true").consume()
        stepping.start()
        until(lambda: graph.run(waiting))
        user.run("MATCH (n:Node) SET n.seen = true").consume()
        user.rollback()
    stepping.join()
    assert watching.updates[-1].cost == 17
    graph.assert_sound()


def test_a_database_restart_over_a_routing_uri(graph, watcher, server):
    graph.load()
    watching = watcher(uri=server.uri.replace("bolt:", "neo4j:")).started()
    server.stop()
    watching.until(lambda: watching.health.faults >= 3)
    assert not watching.health.ready
    server.start()
    watching.until(lambda: watching.health.ready)
    graph.run(CUT)
    assert watching.next().cost == 17
    graph.assert_sound()


def test_wrong_credentials_stop_it_at_once(graph, monkeypatch):
    monkeypatch.setenv("NEO4J_USERNAME", "nobody")  # so that no real account is locked
    monkeypatch.setenv("NEO4J_PASSWORD", "a-wrong-secret")
    result = run("watch", "--root", "r")
    assert result.code == 1
    assert "refused the credentials of 'nobody'" in result.err
    assert "a-wrong-secret" not in result.err


def test_readers_can_tell_a_whole_revision_under_load(graph, watcher):
    """Each revision moves 300 terminals from one hub to the other."""
    terminals = [f"t{n}" for n in range(300)]
    uplinks = " ".join(f"{hub}>{t}:{n}" for n, hub in enumerate("ab", 1) for t in terminals)
    graph.load(f"r>a:1 r>b:1 {uplinks}", " ".join(terminals))
    watching = watcher(k=1).started()
    header = "MATCH (d:KdstDesign) RETURN d.revision, d.status, d.cost"
    edges = "MATCH ()-[e:KDST_EDGE]->(:Node {terminal: true}) RETURN count(e)"
    total = "MATCH ()-[e:KDST_EDGE]->() RETURN sum(e.cost)"
    seen, done = [], threading.Event()

    def read():
        with graph.driver.session(database="neo4j") as session:
            while not done.is_set():
                with session.begin_transaction() as tx:  # no bookmark waits between these
                    seen.append([tx.run(q).single() for q in (header, edges, total, header)])

    reader = threading.Thread(target=read)
    reader.start()
    try:
        for hub in "ab" * 6:
            graph.run("MATCH (n)-[l:LINK]->(:Node {terminal: true}) SET l.up = n.id <> $h", h=hub)
            watching.next()
            until(lambda: seen and seen[-1][0][:2] == (watching.updates[-1].revision, "feasible"))
    finally:
        done.set()
        reader.join()
    whole = [row for row in seen if row[0] == row[3] and row[0][1] != "writing"]
    assert len({row[0][0] for row in whole}) >= 6
    assert all(count[0] == 300 and cost[0] == before[2] for before, count, cost, _ in whole)
