"""What a watcher cannot cure it waits out, saying what for, and its health stays true."""

import signal

import pytest
from neo4j.exceptions import Neo4jError

from kdst_stream.adapters.neo4j.connection.client import _translated
from kdst_stream.adapters.neo4j.connection.settings import Connection
from kdst_stream.service.ports import Unavailable
from tests.cli.support import run
from tests.neo4j.support import edit, holding, until

BLOCKED = "SHOW TRANSACTIONS YIELD status WHERE status STARTS WITH 'Blocked' RETURN status"
HASTY = {"patience": 0.1}


def test_a_lock_on_a_terminal_is_named_and_waited_out(graph, watcher):
    graph.load()
    watching = watcher(store=HASTY).started()
    edit("remove_link", id="e3")
    with holding(graph, "(n:Node {id: 't'})"):
        watching.until(lambda: "waits for a lock" in watching.health.detail)
        assert "-transaction-" in watching.health.detail
        assert "user 'neo4j' at" in watching.health.detail
        faults = watching.health.faults
        watching.until(lambda: watching.health.faults > faults + 1)
        assert not watching.health.ready
        assert watching.health.lag > 0
        assert (graph.header()["revision"], graph.header()["status"]) == (1, "feasible")
        assert run("status", "--json").json["holder"] == watching.database.leases.holder
    assert watching.next().cost == 17
    graph.assert_sound()


def test_a_commit_that_waits_is_left_to_itself_and_then_neither_lost_nor_doubled(graph, watcher):
    """Neo4j locks the links next to a new edge only as it commits, and cannot end that wait."""
    graph.load()
    watching = watcher(store=HASTY).started()
    edit("remove_link", id="e3")
    with holding(graph, "()-[n:LINK]->()"):
        watching.until(lambda: "a commit waits for a lock" in watching.health.detail)
        assert "user 'neo4j' at" in watching.health.detail
        assert not watching.health.ready
    assert watching.next().cost == 17
    graph.assert_sound()


def test_a_blocked_watcher_keeps_its_lease_renewed_and_ends_on_a_signal(graph, process):
    graph.load()
    watching = process("--no-improve", "--time-limit", 0)
    watching.until(lambda: watching.updates)
    watching.popen.send_signal(signal.SIGSTOP)
    edit("remove_link", id="e3")
    with holding(graph, "(n:Node {id: 't'})"):
        watching.popen.send_signal(signal.SIGCONT)
        until(lambda: graph.run(BLOCKED) or "waits for a lock" in watching.log)
        graph.run("MATCH (l:KdstLease) SET l.commits = l.commits + 1")  # its lock is free
        watching.popen.send_signal(signal.SIGTERM)
        assert watching.popen.wait(120) == 0
    assert "waits for a lock" in watching.log
    assert run("status", "--json").json["holder"] is None


def test_a_leader_that_cannot_renew_is_no_leader_and_a_blocked_standby_not_ready(graph, watcher):
    graph.load()
    leader = watcher(store={"lease_seconds": 0.5}).started()
    with holding(graph, "(n:KdstLease)"):
        until(lambda: not leader.health.leader)
        assert (leader.samples()["kdst_leader"], leader.health.ready) == (0, False)
        standby = watcher(store=HASTY)
        standby.until(lambda: "waits for a lock" in standby.health.detail)
        assert (standby.health.ready, standby.health.lag > 0) == (False, True)
    leader.until(lambda: leader.health.ready)


def test_a_database_that_is_absent_is_waited_for(graph, watcher, monkeypatch):
    monkeypatch.setenv("NEO4J_DATABASE", "absent")
    watching = watcher()
    watching.until(lambda: watching.health.faults >= 2)
    assert "absent" in watching.health.detail
    assert not watching.health.ready
    assert run("status").code == 1


@pytest.mark.parametrize("code", ["ForbiddenOnReadOnlyDatabase", "WriteOnReadOnlyAccessDatabase"])
def test_a_read_only_database_is_a_passing_fault(code):
    """Community turns read-only only by a restart, which the other tests would pay for."""
    error = Neo4jError._hydrate_neo4j(code=f"Neo.ClientError.General.{code}", message="read-only")
    assert isinstance(_translated(error, Connection()), Unavailable)
