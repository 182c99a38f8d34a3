"""`watch --all`: one process for many designs, each with its own terms and its own fence."""

import json
import re
from dataclasses import replace

import pytest

from kdst_stream.engine.improvement import Improvement
from kdst_stream.service.improvement_loop import Policy
from kdst_stream.service.ports import LeaseLost
from tests.cli.support import run
from tests.neo4j.support import edit, holding

CUT = "MATCH ()-[l:LINK {id: 'e3'}]->() DELETE l"
FEEDS = {
    "news": ("--root", "r", "--terminals", "t"),
    "sport": ("--root", "r", "--terminals", "u", "-k", 1),
    "local": ("--root", "b", "--terminals", "t,u", "-k", 1),
}


def solve(name, *flags):
    assert run("solve", "--design", name, "--time-limit", 0, *flags).code == 0


@pytest.fixture
def feeds(graph):
    graph.load()
    for name, flags in FEEDS.items():
        solve(name, *flags)


def served(watching):
    return {
        re.search('design="(.*)"', name)[1]
        for name in watching.samples()
        if name.startswith("kdst_revision")
    }


def serving(watching, *names):
    return watching.until(lambda: served(watching) == set(names or FEEDS)).idle()


def assert_current_and_sound(*names):
    for name in names or FEEDS:
        assert run("status", "--design", name, "--json").json["current"], name
        assert run("verify", "--design", name).code == 0, name


def last_commit(graph):
    return graph.run("MATCH (l:KdstLease) RETURN sum(l.commits)")[0][0]


def test_one_scan_and_three_commits_serve_every_design(graph, watcher, feeds):
    edges = graph.edges()
    watching = serving(watcher(design=None, store={"lease_seconds": 1000}))
    assert graph.edges() == edges
    rescans, commits, seen = watching.health.rescans, last_commit(graph), len(watching.updates)
    graph.run(CUT)
    watching.next()
    repairs = {update.design: update.cost for update in watching.idle(20).updates[seen:]}
    assert repairs == {"news": 13, "local": 2}  # sport has no use for a link into t
    assert (watching.health.rescans - rescans, last_commit(graph) - commits) == (1, 3)
    assert watching.samples()['kdst_degraded_terminals{design="local"}'] == 1
    assert_current_and_sound()


def test_designs_with_other_settings_have_a_reading_of_their_own(graph, watcher, feeds):
    graph.run("MATCH ()-[l:LINK]->() SET l.km = 10 * l.cost")
    solve("far", *FEEDS["news"], "--property", "cost=km")
    watching = serving(watcher(design=None), *FEEDS, "far")
    edit("remove_link", id="e3")
    watching.until(lambda: (graph.header("news")["cost"], graph.header("far")["cost"]) == (13, 130))
    graph.run("MATCH ()-[l:LINK {id: 'e7'}]->() SET l.cost = 6, l.km = 70")
    watching.until(lambda: (graph.header("news")["cost"], graph.header("far")["cost"]) == (14, 150))


def test_designs_come_and_go_without_a_restart(graph, watcher, feeds):
    watching = serving(watcher(design=None))
    solve("weather", "--root", "a")
    assert run("drop", "--design", "news", "--force").code == 0
    solve("sport", "--root", "r", "--terminals", "u", "-k", 2, "--force")
    edit("set_k", k=2, design="local")
    edit("set_cost", id="e4", cost=3)
    serving(watching, "sport", "local", "weather")
    watching.until(lambda: graph.header("sport")["cost"] == 7)
    assert (graph.header("news"), graph.links("news")) == ({}, [])
    assert [graph.header(name)["k"] for name in ("sport", "local")] == [2, 2]
    assert not any("news" in name for name in watching.samples())
    assert_current_and_sound("sport", "local", "weather")


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        ("""d.terms = '{"roots": ["gone"]}'""", "root 'gone' is not in the network"),
        ("d.mapping = '{'", "settings of the design 'local' are damaged"),
        ("d.terms = 7", "terms of the design 'local' are damaged"),
        ("d.format = 9", "format 9"),
        ("d = {name: 'local'}", "incomplete"),
    ],
)
def test_a_damaged_design_holds_up_no_other(graph, watcher, feeds, damage, cause):
    graph.run(f"MATCH (d:KdstDesign {{name: 'local'}}) SET {damage}")
    links = graph.links("local")
    watching = serving(watcher(design=None), "news", "sport")
    graph.run(CUT)
    watching.until(lambda: graph.header("news")["cost"] == 13).idle()
    code, _, body = watching.metrics.answer("/readyz", {})
    assert code == 200
    assert cause in json.loads(body)["designs"]["local"]["detail"]
    answers = (watching.metrics.answer("/readyz", {"design": x}) for x in ("news", "local", "none"))
    assert [code for code, *_ in answers] == [200, 503, 404]
    assert graph.links("local") == links


def test_a_design_that_waits_for_a_lock_holds_up_no_other(graph, watcher, feeds):
    watching = serving(watcher(design=None, store={"patience": 0.1}))
    edit("remove_link", id="e3")
    edit("set_cost", id="e4", cost=1)
    edit("set_cost", id="e5", cost=1)
    with holding(graph, "(n:Node {id: 'c'})"):
        watching.until(lambda: watching.samples().get('kdst_cost{design="sport"}') == 2)
        assert watching.samples()['kdst_cost{design="news"}'] == 4
    watching.until(lambda: watching.samples()['kdst_cost{design="news"}'] == 13)
    assert_current_and_sound()


def test_processes_share_the_designs_and_take_over(graph, watcher, feeds):
    first = serving(watcher(design=None, most=2), "local", "news")
    second = serving(watcher(design=None), "sport")
    assert first.idle().samples()["kdst_designs"] == 2
    first.close()
    serving(second)


def test_one_lost_lease_fences_off_the_whole_write(graph, watcher, feeds):
    watching = serving(watcher(design=None, store={"lease_seconds": 1000}))
    graph.run("MATCH (l:KdstLease {design: 'sport'}) SET l.epoch = l.epoch + 1, l.holder = 'next'")
    before = [graph.header(name) for name in FEEDS], graph.edges()
    emptied = [replace(x, added=[], removed=x.added, revision=9) for x in watching.updates]
    with pytest.raises(LeaseLost, match="'sport'"):
        watching.database.write([(update.design, update) for update in emptied])
    assert ([graph.header(name) for name in FEEDS], graph.edges()) == before


def test_improvements_take_turns(graph, watcher, feeds, monkeypatch):
    running, most, search = set(), [], Improvement.run

    def counted(improvement, budget):
        running.add(id(improvement))
        most.append(len(running))
        try:
            return search(improvement, budget)
        finally:
            running.remove(id(improvement))

    monkeypatch.setattr(Improvement, "run", counted)
    watching = watcher(design=None, policy=Policy(time_limit=30))
    watching.until(lambda: all(graph.header(name)["status"] == "optimal" for name in FEEDS))
    assert set(most) == {1}


@pytest.mark.parametrize(
    "flags", [("--all", "-k", 3), ("--all", "--design", "news"), ("--max-designs", 2)]
)
def test_flags_that_contradict_it_are_refused(graph, flags):
    result = run("watch", *flags)
    assert result.code == 2
    assert "--all" in result.err


def test_as_a_process_it_names_the_design_in_each_line(graph, process, feeds):
    watching = process("--all", "--no-improve", "--trust-journal")
    watching.until(lambda: len(watching.updates) == 3)
    edit("remove_link", id="e3")  # which sport does not use
    watching.until(lambda: len(watching.updates) == 5)
    assert sorted(x["design"] for x in watching.updates) == sorted([*FEEDS, "news", "local"])
    assert {json.loads(line).get("design") for line in watching.log.splitlines()} >= set(FEEDS)
    watching.popen.terminate()
    assert watching.popen.wait(120) == 0
    assert graph.run("MATCH (l:KdstLease) RETURN DISTINCT l.holder") == [(None,)]


def test_trusting_the_journal_ignores_other_commits_until_the_timed_rescan(graph, watcher):
    graph.load()
    watching = watcher(store={"trust_journal": True}).started()
    graph.run(CUT)
    edit("set_cost", id="e0", cost=2)
    assert (watching.next().cost, watching.idle().health.rescans) == (9, 0)
    watching.skipped += 10_000
    assert (watching.next().cost, watching.health.rescans) == (18, 1)
