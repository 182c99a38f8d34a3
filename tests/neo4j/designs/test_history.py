"""The history: what a watcher printed, bounded, and always a way to the stored design."""

import json
from contextlib import closing

import pytest

from kdst_stream.adapters.neo4j.designs import history
from kdst_stream.api.neo4j import StoredDesign
from kdst_stream.model.errors import InputError
from tests.cli.support import AWKWARD_NAMES, run, write_awkward_network
from tests.neo4j.servers import Proxy
from tests.neo4j.support import edit, lines_of_history

CUT = "MATCH ()-[l:LINK {id: 'e3'}]->() DELETE l"
KEPT = "MATCH (u:KdstUpdate) RETURN count(u)"


def flap(graph, watching, times):
    """A link that u cannot do without, so that each turn is a revision."""
    for turn in range(times):
        graph.run("MATCH ()-[l:LINK {id: $id}]->() SET l.up = $up", id="e5", up=turn % 2 == 1)
        watching.next()
        watching.idle(1)


def revisions(*flags):
    return [line["revision"] for line in lines_of_history(*flags)]


def test_it_has_the_lines_of_every_solve_and_watcher(graph, watcher):
    graph.load()
    run("solve", "--root", "r", "--time-limit", 0, "-k", 3)
    first = watcher(root=None).started()
    edit("set_cost", id="e0", cost=1.5)
    first.next()
    first.close()
    second = watcher(root=None).started()
    graph.run(CUT)
    second.next()
    updates = [*first.updates, *second.updates]
    solved, *watched = lines_of_history()
    assert watched == json.loads(json.dumps([update.to_dict() for update in updates]))
    assert (solved["reason"], solved["cause"], solved["degraded_count"]) == ("start", "solve", 1)
    assert all(line["time"].endswith("Z") for line in [solved, *watched])
    assert ("e0" in watched[1]["cause"], "e3" in watched[3]["cause"]) == (True, True)
    assert [x.to_dict() for x in StoredDesign().history(since=1)] == watched
    assert [revisions("--since", since) for since in (0, 3, 5)] == [[1, 2, 3, 4, 5], [4, 5], []]
    assert "revision 5 repair: +0 -1" in run("history").out
    graph.assert_replays()


def test_it_is_bounded_and_a_reader_is_told_what_it_missed(graph, watcher, monkeypatch):
    monkeypatch.setattr(history, "VOLUME_UPDATES", 3)
    graph.load()
    watching = watcher().started()
    flap(graph, watching, 11)
    assert (revisions(), graph.run(KEPT)) == ([7, 8, 9, 10, 11, 12], [(8,)])
    assert (watching.health.rescans, len(watching.updates)) == (11, 12)
    graph.assert_replays()
    assert run("history").err == run("history", "--since", 6).err == ""
    behind = run("history", "--since", 5, "--json")
    assert "missed updates" in behind.err
    lines = list(map(json.loads, behind.out.splitlines()))
    assert [(x["reason"], x.get("missed")) for x in lines[:2]] == [
        ("start", True),
        ("repair", None),
    ]
    with pytest.warns(UserWarning, match="missed updates"):
        assert next(StoredDesign().history(since=2)).revision == 7


def test_it_is_bounded_in_size_too(graph, watcher, monkeypatch):
    monkeypatch.setattr(history, "VOLUME_BYTES", 100)
    graph.load()
    flap(graph, watcher().started(), 3)
    assert (revisions(), graph.run(KEPT)) == ([3, 4], [(4,)])


def test_solves_alone_do_not_make_it_grow(graph, monkeypatch):
    monkeypatch.setattr(history, "VOLUME_UPDATES", 1)
    graph.load()
    for _ in range(5):
        StoredDesign().solve("r", time_limit=0)
    assert (revisions(), graph.run(KEPT)) == ([3, 4, 5], [(3,)])


@pytest.mark.parametrize("loss", ["lose_statement", "lose_answer"])
def test_a_last_commit_of_unknown_outcome_is_recorded_once(graph, watcher, server, loss):
    graph.load()
    with closing(Proxy(server.uri)) as proxy:
        watching = watcher(uri=proxy.uri).started()
        setattr(proxy, loss, b"follows")
        graph.run(CUT)
        assert (watching.next().cost, watching.health.faults) == (17, 1)
    assert revisions() == [update.revision for update in watching.updates]
    assert run("history", "--since", 1).err == ""
    graph.assert_replays()


def test_a_first_write_whose_answer_was_lost_counts_as_made(graph, watcher, server):
    graph.load()
    with closing(Proxy(server.uri)) as proxy:
        watching = watcher(uri=proxy.uri)
        proxy.lose_answer = b"\x87follows"  # as a key, and not among the schema's names
        assert (watching.next().revision, watching.health.faults) == (1, 1)
        edit("set_k", k=1)
        assert (watching.next().revision, graph.header()["k"]) == (2, 1)


def test_a_revision_that_was_never_ended_is_not_in_it(graph, watcher, server):
    graph.load()
    with closing(Proxy(server.uri)) as proxy:
        crashing = watcher(uri=proxy.uri).started()
        proxy.lose_statement = b"follows"
        graph.run(CUT)
        crashing.until(lambda: crashing.health.faults).close()
    assert (graph.header()["status"], revisions()) == ("writing", [1])
    watcher().started()
    assert (revisions("--since", 1), run("history", "--since", 1).err) == ([3], "")


@pytest.mark.parametrize(
    "damage",
    [
        "MATCH (u:KdstUpdate {revision: 2}) DELETE u",
        "MATCH (u:KdstUpdate {revision: 2}) SET u.line = '{\"cost\": 1}'",
        "MATCH (u:KdstUpdate {revision: 2}) SET u.follows = 'one'",
        "MATCH (d:KdstDesign) REMOVE d.history",  # as an earlier release stores a design
        "MATCH (d:KdstDesign) SET d.revision = 7",  # as it goes on with one
    ],
)
def test_where_it_has_a_hole_it_says_so_and_still_leads_to_the_design(graph, watcher, damage):
    graph.load()
    watching = watcher().started()
    flap(graph, watching, 2)
    watching.close()
    graph.run(damage)
    for _ in "before a watcher resumes", "and after":
        assert "missed updates" in run("history", "--since", 1).err
        graph.assert_replays()
        watcher().started().close()


def test_a_restored_design_is_recorded_whole(graph, watcher):
    graph.load()
    watching = watcher().started()
    graph.run("MATCH ()-[e:KDST_EDGE {link: 'e0'}]->() DELETE e")
    watching.until(lambda: graph.header()["revision"] == 2)
    assert [(x["reason"], x["cause"]) for x in lines_of_history("--since", 1)] == [
        ("start", "restored")
    ]


def test_it_is_followed_and_dropped_with_its_design(graph, watcher):
    graph.load()
    watching = watcher().started()
    with closing(StoredDesign().history(follow=True)) as updates:
        assert next(updates).revision == 1
        graph.run(CUT)
        assert watching.next().added == next(updates).added
        assert (run("drop", "--force").code, graph.run(KEPT)) == (0, [(0,)])
        with pytest.raises(InputError, match="no design"):
            next(updates)
    StoredDesign().solve("r", time_limit=0)
    anew = run("history", "--since", 2, "--json")
    assert ("made anew" in anew.err, anew.json["missed"], anew.json["revision"]) == (True, True, 1)


def test_a_new_watcher_recalls_the_last_updates_for_the_map(graph, watcher):
    graph.load()
    first = watcher().started()
    flap(graph, first, 2)
    first.close()
    past = watcher(store={"recalled": 2}).started().health.past
    assert [x.to_dict() for x in past] == [x.to_dict() for x in first.updates[1:]]


def test_a_long_line_with_awkward_names_comes_back_as_it_was(graph, tmp_path, monkeypatch):
    monkeypatch.setattr("kdst_stream.adapters.neo4j.designs.history._LONG", 100)
    run("import", write_awkward_network(tmp_path / "odd.json"))
    run("solve", "--time-limit", 0)
    assert {link["id"] for link in lines_of_history()[0]["added"]} == set(AWKWARD_NAMES)


@pytest.mark.parametrize("since", [-1, "3", 1.5, 2**63])
def test_a_wrong_revision_is_refused_before_anything_connects(since):
    with pytest.raises(InputError, match="since"):
        StoredDesign().history(since)
