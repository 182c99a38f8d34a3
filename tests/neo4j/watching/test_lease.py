"""One writer for each design, and the watcher as a process."""

import re
import signal
from dataclasses import replace
from urllib.request import ProxyHandler, build_opener

import pytest

from kdst_stream.service.ports import LeaseLost
from tests.cli.support import run

CUT = "MATCH ()-[l:LINK {id: 'e3'}]->() DELETE l"
EXPIRE = "MATCH (l:KdstLease) SET l.expires = 0"


def test_a_second_watcher_stands_by_until_the_first_leaves(graph, watcher):
    graph.load()
    first, second = watcher().started(), watcher().idle()
    assert (second.health.state, second.health.ready, second.updates) == ("standby", True, [])
    first.close()
    assert second.next().revision == 2
    assert graph.run("MATCH (l:KdstLease) RETURN l.epoch") == [(2,)]


def test_a_deposed_watcher_cannot_write(graph, watcher):
    graph.load()
    deposed = watcher(store={"lease_seconds": 1000}).started()
    graph.run(EXPIRE)
    watcher().started()
    before = graph.header(), graph.edges()
    with pytest.raises(LeaseLost):
        deposed.database.write([("default", replace(deposed.updates[0], revision=9, cost=1))])
    assert deposed.idle().health.state == "standby"
    assert (graph.header(), graph.edges()) == before


@pytest.mark.parametrize("command", ["solve", "drop"])
def test_one_off_commands_respect_the_lease(graph, watcher, command):
    graph.load()
    watcher().started()
    before = graph.header(), graph.edges()
    result = run(command)
    assert result.code == 1
    assert f"held by {run('status', '--json').json['holder']}" in result.err
    assert (graph.header(), graph.edges()) == before


def test_a_standby_succeeds_a_paused_watcher_which_then_succeeds_a_killed_one(graph, process):
    graph.load()
    first = process("--lease", 1.5, "--no-improve", "--time-limit", 0)
    first.until(lambda: first.updates)
    second = process("--lease", 1.5, "--no-improve")
    second.until(lambda: "standing by" in second.log)

    first.popen.send_signal(signal.SIGSTOP)
    graph.run(CUT)
    second.until(lambda: second.updates)
    before = graph.header(), graph.edges()
    first.popen.send_signal(signal.SIGCONT)
    first.until(lambda: "standing by" in first.log)
    assert (len(first.updates), graph.header(), graph.edges()) == (1, *before)

    second.popen.kill()
    first.until(lambda: len(first.updates) == 2)
    graph.assert_sound()


def test_it_serves_metrics_and_a_signal_ends_it_cleanly(graph, process):
    graph.load()
    watching = process("--metrics-port", 0, "--time-limit", 0.2)
    watching.until(lambda: watching.updates)
    graph.run(CUT)
    watching.until(lambda: watching.updates[-1]["cost"] == 17)
    port = re.search(r"metrics on 127.0.0.1 port (\d+)", watching.log)[1]
    with build_opener(ProxyHandler({})).open(f"http://127.0.0.1:{port}/metrics") as response:
        metrics = response.read().decode().splitlines()
    assert {"kdst_leader 1.0", "kdst_cost 17.0", "kdst_repair_seconds_count 1.0"} <= set(metrics)

    watching.popen.send_signal(signal.SIGINT)
    assert watching.popen.wait(60) == 0
    assert "Traceback" not in watching.log
    status = run("status", "--json").json
    assert (status["holder"], status["current"]) == (None, True)


def test_a_standby_gets_ready_before_it_says_so_and_a_leader_does_not_wait_for_that(graph, watcher):
    graph.load()
    states = []

    def started(**options):
        watching = watcher(**options)
        watching.watcher._before_standby = lambda: states.append(watching.health.state)
        return watching

    started().started()
    assert states == []
    for design in "default", None:
        assert started(design=design, root=None).idle().health.state == "standby"
        assert states[0] == "starting"
        states.clear()
