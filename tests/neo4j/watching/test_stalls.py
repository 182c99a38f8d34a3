"""A watcher that is stuck gives way, and neither a reader nor a connection can make it stick."""

import fcntl
import subprocess
from contextlib import closing

import pytest

from tests.cli.support import run
from tests.neo4j.servers import Proxy
from tests.neo4j.support import COMMAND, until

CUT = "MATCH ()-[l:LINK {id: 'e3'}]->() DELETE l"
PROBE = b"on_leases"


@pytest.fixture
def proxy(server):
    with closing(Proxy(server.uri)) as proxy:
        yield proxy


def test_output_that_nobody_reads_holds_up_no_repair_and_no_signal(graph):
    graph.load()
    command = [COMMAND, "watch", "--root", "r", "--json", "--no-improve", "--time-limit", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT) as watching:
        try:
            fcntl.fcntl(watching.stdout, fcntl.F_SETPIPE_SZ, 4096)
            for cost in range(1, 10):
                graph.run("MATCH ()-[l:LINK {id: 'e0'}]->() SET l.cost = $cost", cost=cost / 10)
                until(lambda c=cost: graph.header().get("cost") == 7 + c / 10)
            watching.terminate()
            assert watching.wait(120) == 0
        finally:
            watching.kill()
    assert run("status", "--json").json["holder"] is None


def test_a_loop_that_stops_loses_its_lease_and_keeps_it_if_nobody_came(graph, watcher):
    graph.load()
    stuck = watcher(store={"lease_seconds": 0.3}).started()
    until(lambda: run("status", "--json").json["holder"] is None)
    graph.run(CUT)
    assert (stuck.next().reason, stuck.updates[-1].revision) == ("repair", 2)
    assert watcher().next().revision == 3
    stuck.until(lambda: stuck.health.state == "standby")


@pytest.mark.parametrize("statement", [PROBE, b"$page", b"$batch.add"])
def test_a_connection_that_falls_silent_is_replaced(graph, watcher, proxy, statement, monkeypatch):
    monkeypatch.setattr("kdst_stream.adapters.neo4j.connection.locks._WORTH_A_WORD", 0.3)
    graph.load()
    watching = watcher(uri=proxy.uri, store={"patience": 0.1}).started()
    watching.client.limit_reads(0.3)
    proxy.swallow = [statement]
    graph.run(CUT)
    assert (watching.next().cost, proxy.swallow) == (17, [])
    assert watching.health.faults
    graph.assert_sound()


def test_a_watcher_whose_probes_get_no_answer_gives_way(graph, watcher, proxy):
    graph.load()
    deaf = watcher(uri=proxy.uri, store={"lease_seconds": 0.3}).started()
    deaf.client.limit_reads(0.1)
    proxy.swallow = [PROBE] * 1000
    deaf.until(lambda: run("status", "--json").json["holder"] is None)
    assert watcher().next().revision == 2
