"""Windows: what is refused, who is found to lose a path, and that all readers drain alike."""

import random
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta
from threading import Barrier

import networkx as nx
import pytest

from kdst_stream import CutOff, InputError, Windows
from kdst_stream.adapters.neo4j.changing import windows as adapter
from tests.cli.support import run
from tests.neo4j.support import edit

NOON = datetime(2080, 3, 1, 12, tzinfo=UTC)
QUICKLY = "--root", "r", "--time-limit", 0


def at(hours):
    return NOON + timedelta(hours=hours)


def add(name, start, end, *flags):
    times = (
        at(time).isoformat() if isinstance(time, int | float) else time for time in (start, end)
    )
    return run("window", "add", name, "--from", next(times), "--until", next(times), *flags)


def names():
    return [window["name"] for window in run("window", "list", "--json").json["windows"]]


def reschedule(graph, key, seconds):
    """Move one end of the only window to so many seconds from now, by the database's clock."""
    graph.run(
        f"MATCH (w:KdstWindow) SET w.{key} = datetime() + duration({{seconds: $seconds}})",
        seconds=seconds,
    )


def test_a_window_is_stored_listed_and_removed(graph):
    graph.load()
    before = graph.topology()
    assert add("night", "2080-03-01 02:00+01:00", "2080-03-01 04:00 UTC", "--link", "e3").code == 0
    assert run("window", "list", "--json").json["windows"] == [
        {
            "name": "night",
            "from": "2080-03-01T01:00:00Z",
            "until": "2080-03-01T04:00:00Z",
            "lead": 600,
            "links": ["e3"],
            "nodes": [],
            "groups": [],
            "state": "planned",
        }
    ]
    assert "link e3" in run("window", "list").out
    assert "there are 'night'" in run("window", "remove", "nihgt").err
    assert run("window", "remove", "night").code == 0
    assert (names(), graph.topology()) == ([], before)


def test_what_makes_no_window_is_refused(graph):
    graph.load()
    add("first", 0, 1, "--node", "c")
    for arguments, cause in [
        (["w", "2080-03-01T02:00", 9, "--link", "e0"], "has no time zone"),
        (["w", 0, "2080-03-02", "--link", "e0"], "has no time zone"),
        (["w", "tonight", 9, "--link", "e0"], "--from takes a time"),
        (["w", 0, "9999-12-31T23:59-12:00", "--link", "e0"], "is not in the years"),
        (["w", 2, 1, "--link", "e0"], "must end after it starts"),
        (["w", "2001-01-01T00:00Z", "2001-01-02T00:00Z", "--link", "e0"], "is past"),
        (["w", 0, 1], "needs something to drain"),
        (["w", 0, 1, "--link", "e99"], "link 'e99' is not in the network"),
        (["w", 0, 1, "--node", "e0"], "node 'e0' is not in the network"),
        (["w", 0, 1, "--group", "north"], "has the group 'north'"),
        (["w", 0, 1, "--link", "e0", "--lead", "nan"], "--lead must be"),
        ([" ", 0, 1, "--link", "e0"], "a window's name"),
        (["first", 5, 6, "--link", "e0"], "named 'first' already"),
    ]:
        result = add(*arguments)
        assert (result.code, cause in result.err) == (2, True), result.err
    assert names() == ["first"]


def test_two_windows_that_together_cut_a_terminal_off(graph):
    graph.load()
    run("solve", "--design", "feed", *QUICKLY)
    add("aside", 0, 9, "--link", "e7")
    losses = add("west", 0, 2, "--link", "e4", "--json").json["losses"]
    assert [(x["design"], x["terminal"], x["before"], x["paths"]) for x in losses] == [
        ("feed", "u", 2, 1)
    ]
    refused = add("east", 1, 3, "--node", "b")
    assert (refused.code, names()) == (3, ["aside", "west"])
    assert "'east', together with 'west', would cut off 'u'" in refused.err
    assert add("east", 2, 3, "--node", "b").code == 3  # it would drain while the other is open
    assert add("east", 2, 3, "--node", "b", "--lead", 0).code == 0
    assert add("anyway", 1, 2, "--link", "e5", "--force").code == 0


def test_the_check_knows_drains_and_each_designs_terms(graph):
    graph.load()
    graph.run("MATCH ()-[l {id: 'e4'}]->() SET l.owner = 'acme', l.safe = true")
    run("solve", "--avoid", "owner=acme", *QUICKLY)
    assert add("w", 0, 1, "--link", "e5").code == 3
    run("solve", "--protected", "safe", "--avoid=", *QUICKLY)
    edit("set_link_state", id="e0", state="drained")
    assert add("w", 0, 1, "--link", "e5").code == 3
    edit("set_link_state", id="e5", state="drained")
    edit("set_link_state", id="e1", state="down")
    assert add("w", 0, 1, "--link", "e4").code == 3  # u is fed over a drained link
    edit("set_link_state", id="e0", state="up")
    edit("add_link", id="x", source="r", target="a", cost=2)
    assert add("w", 0, 1, "--link", "e5", "--json").json["losses"] == []


@pytest.mark.parametrize("seed", range(2))
def test_the_losses_are_those_that_max_flow_finds_hour_by_hour(graph, seed):
    chance, hours = random.Random(seed), range(6)
    ends = [(a, b) for a in "rabc" for b in "abctu" if a != b and chance.random() < 0.75]
    graph.load(" ".join(f"{a}>{b}:1" for a, b in ends))
    run("solve", *QUICKLY)
    planned = []

    def paths(terminal, hour):
        out = {link for start, end, links in planned if start <= hour < end for link in links}
        left = nx.DiGraph(pair for n, pair in enumerate(ends) if f"e{n}" not in out)
        left.add_nodes_from(["r", terminal])
        nx.set_edge_attributes(left, 1, "capacity")
        return min(2, nx.maximum_flow_value(left, "r", terminal))

    for number in range(5):
        start, end = sorted(chance.sample(hours, 2))
        links = [f"e{n}" for n in chance.sample(range(len(ends)), 3)]
        before = {(t, hour): paths(t, hour) for t in "tu" for hour in hours}
        planned.append((start, end, links))
        fewer = [(t, paths(t, hour)) for (t, hour), had in before.items() if paths(t, hour) < had]
        window = Windows().add(f"w{number}", at(start), at(end), links=links, lead=0, force=True)
        assert {x.terminal: x.paths for x in window.losses} == dict(sorted(fewer, reverse=True))


def test_of_two_added_at_once_only_one_slips_through(graph, monkeypatch):
    graph.load()
    run("solve", *QUICKLY)
    both_checked, checks = Barrier(2, timeout=120), []

    def checking(*arguments, check=adapter._checked):
        checks.append(window := check(*arguments))
        if len(checks) <= 2:
            both_checked.wait()
        return window

    monkeypatch.setattr(adapter, "_checked", checking)
    with ThreadPoolExecutor(2) as pool:
        adds = [pool.submit(Windows().add, x, at(0), at(1), links=x) for x in ("e4", "e5")]
    [refusal] = filter(None, (future.exception() for future in adds))
    assert isinstance(refusal, CutOff)
    assert [loss.windows for loss in refusal.window.losses] == [tuple(names())]


def test_a_watcher_leaves_in_the_lead_time_and_old_windows_go(graph, watcher):
    graph.load()
    before, watching = graph.topology(), watcher().started()
    assert add("works", 0, 1, "--link", "e3").code == 0
    assert "e3" in (watching.idle(), graph.used())[1]
    reschedule(graph, "from", 601)
    update = watching.next()
    assert ("works" in update.cause, update.cost, graph.topology()) == (True, 17, before)
    assert [window.state for window in Windows().list()] == ["draining"]
    assert (run("status", "--json").json["current"], run("verify").code) == (True, 0)
    reschedule(graph, "from", -9)
    reschedule(graph, "until", 1)
    assert "'works' closes" in watching.next().cause
    assert names() == []
    with pytest.raises(InputError, match="no window named"):
        Windows().remove("works")
    add("next", 0, 1, "--link", "e3")
    assert graph.run("MATCH (w:KdstWindow) RETURN w.name") == [("next",)]


def test_a_watcher_hears_of_a_window_through_the_journal(graph, watcher):
    graph.load()
    watching = watcher(store={"trust_journal": True}).started()
    add("now", "now", 1, "--node", "b")
    assert [*watching.next().drained_in_use] == ["b"]  # u has no other second path
    run("window", "remove", "now")
    assert ([*watching.next().drained_in_use], watching.health.rescans) == ([], 0)


def test_every_command_sees_an_open_window_with_no_watcher(graph):
    graph.load()
    run("solve", *QUICKLY)
    add("now", "now", 1, "--link", "e3")
    assert (run("status", "--json").json["current"], run("verify").code) == (False, 1)
    assert run("solve", "--method", "exact", "--json").json["cost"] == 17
    assert (run("status", "--json").json["current"], run("verify").code) == (True, 0)


def test_a_group_is_drained_as_it_is_then_in_designs_that_have_no_groups(graph, watcher):
    graph.load(terminals="t")
    graph.run("MATCH ()-[l {id: 'e3'}]->() SET l.ducts = 'north;7'")
    run("solve", "--design", "careful", "--risk-groups", "ducts", *QUICKLY)
    watching = watcher(k=1).started()
    assert add("dig", "now", 1, "--group", "7").code == 0
    edit("set_risk_groups", id="e2", risk_groups=["7"])
    watching.until(lambda: [x.id for x in graph.links() if x.target == "t"] == ["e7"])


def test_a_damaged_window_is_named_and_can_be_removed(graph):
    graph.load()
    graph.run("CREATE (:KdstWindow {name: 'odd', from: 'soon', links: ['e0']})")
    assert "the window 'odd' is damaged" in run("solve", *QUICKLY).err
    assert run("window", "remove", "odd").code == 0
