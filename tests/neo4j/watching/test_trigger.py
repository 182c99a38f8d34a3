"""With the trigger, plain Cypher is followed without a rescan, and no commit suffers for it."""

import json
import random
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from unittest import mock

import pytest

from kdst_stream.adapters.neo4j.connection import statements
from kdst_stream.adapters.neo4j.connection.client import Client
from kdst_stream.adapters.neo4j.connection.settings import Connection
from kdst_stream.adapters.neo4j.designs.marks import LAYOUTS
from kdst_stream.adapters.neo4j.reading.selection import Selection
from tests.cli.support import run
from tests.neo4j.models import MODELS, Stored
from tests.neo4j.servers import Proxy
from tests.neo4j.support import edit, holding, until

FAIL = "MATCH ()-[l:LINK {id: 'e3'}]->() SET l.up = false"
NOTES = "MATCH (note:KdstChange) RETURN count(note)"
EVERY_MODEL = "--node-label", "Node|Circuit", "--link-type", "LINK|A_END|Z_END"


def trigger(*arguments):
    result = run("trigger", *arguments, "--json")
    assert result.code == 0, result.err
    return json.loads(result.out)


@pytest.fixture(scope="module", autouse=True)
def removed_at_the_end(server):
    yield
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("NEO4J_URI", server.uri)
        patch.setenv("NEO4J_PASSWORD", server.password)
        assert not trigger("remove")["installed"]


@pytest.fixture
def installed(graph):
    flags = *EVERY_MODEL, "--port-type", "HAS|ON"
    if not trigger("status", *flags)["covers"]:
        assert trigger("install", *flags)["covers"]


@pytest.fixture
def watching(installed, graph, watcher):
    graph.load()
    return watcher().started()


@pytest.mark.parametrize(
    "statement",
    [
        FAIL,
        "MATCH ()-[l:LINK {id: 'e3'}]->() DELETE l",
        "MATCH (n:Node {id: 'b'}) SET n.up = false",
        "MATCH (n:Node {id: 'b'}) DETACH DELETE n",
        "MATCH (n:Node {id: 'b'}) REMOVE n:Node",
    ],
)
def test_a_failure_is_repaired_without_a_rescan(graph, watching, statement):
    graph.run(statement)
    watching.watcher.step()
    assert {"e3", "e7"} & set(graph.used().split()) == {"e7"}
    assert (watching.health.rescans, graph.run(NOTES)) == (0, [(0,)])


def test_the_first_repair_runs_no_statement_that_the_server_has_yet_to_plan(
    installed, graph, watcher, monkeypatch
):
    graph.load()
    assert run("solve", "--root", "r").code == 0
    render = mock.Mock(wraps=statements.render)
    monkeypatch.setattr(statements, "render", render)
    watching = watcher().started()
    known = {call.args[0] for call in render.call_args_list}
    graph.run(FAIL)
    watching.watcher.step()
    assert "e7" in graph.used().split()
    assert {call.args[0] for call in render.call_args_list} - known <= {"lease/lock+lease/renew"}


def test_commits_of_other_applications_and_our_own_leave_no_note(graph, watching):
    graph.run("UNWIND range(1, 6000) AS i CREATE (:Order {i: i})-[:FOR]->(:Customer)")
    graph.run("MATCH (n:Node {id: 't'}) CREATE (:Ticket)-[:ABOUT]->(n)")
    graph.run("MATCH (n:Order) DETACH DELETE n")
    edit("remove_link", id="e3")
    assert graph.run(NOTES) == [(0,)]
    assert watching.next().cost == 17
    assert watching.idle(60).health.rescans == 0


def test_with_no_watcher_there_are_no_notes_and_a_dead_one_s_are_bounded(installed, graph, watcher):
    graph.load()
    watcher().started().close()
    graph.run("MATCH (n:Node) SET n.seen = 1")
    assert graph.run(NOTES) == [(0,)]
    stalled = watcher().started()
    graph.run("UNWIND range(1, 2000) AS _ CREATE (:KdstChange {nodes: []})")
    graph.run(FAIL)
    assert graph.run(NOTES) == [(2000,)]
    assert (stalled.next().cost, graph.run(NOTES)) == (17, [(0,)])


def test_it_looks_out_for_every_kind_of_mark():
    assert {layout.label for layout in LAYOUTS.values()} <= set(statements.OURS)


def test_what_we_store_is_restored(graph, watching):
    used = graph.used()
    graph.run("MATCH ()-[edge:KDST_EDGE {link: 'e3'}]->() DELETE edge")
    watching.until(lambda: graph.used() == used)


def test_a_journal_that_begins_anew_hides_no_edit(graph, watching):
    edit("set_cost", id="e0", cost=2)
    watching.next()
    graph.run("MATCH (journal:KdstJournal) DELETE journal")
    edit("remove_link", id="e3")
    watching.until(lambda: graph.header()["cost"] == 18)


def test_a_lock_on_the_journal_holds_up_neither_the_commit_nor_its_repair(graph, watching):
    edit("set_cost", id="e7", cost=6)
    watching.idle()
    with holding(graph, "(n:KdstJournal)"):
        graph.run(FAIL)
        watching.until(lambda: "e7" in graph.used())
    watching.until(lambda: graph.run(NOTES) == [(0,)])


def test_every_watcher_hears_of_a_note_whichever_collects_it(graph, watching, watcher):
    other = watcher(design="other").started()
    watching.idle()
    graph.run(FAIL)
    assert (watching.next().cost, other.next().cost) == (17, 17)
    assert (watching.health.rescans, other.health.rescans) == (0, 0)


def test_settings_that_it_does_not_cover_are_rescanned_until_it_does(installed, graph, watcher):
    graph.load()
    graph.run("MATCH (n:Node) SET n:`Odd``one` REMOVE n:Node")
    watching = watcher(mapping={"node_label": "Odd`one"}).started()
    graph.run("MATCH (n {id: 'b'}) SET n.up = false")
    assert (watching.next().cost, watching.health.rescans) == (14, 1)
    assert trigger("status")["uncovered_designs"] == ["default"]
    assert "`kdst-stream trigger install` mends" in run("trigger", "status").out
    assert trigger("install")["uncovered_designs"] == []
    watching.until(lambda: watching.health.rescans == 2)
    graph.run("MATCH (n {id: 'b'}) REMOVE n.up")
    assert (watching.next().degraded_count, watching.health.rescans) == (0, 2)


def test_a_trigger_that_is_paused_behind_our_back_is_not_trusted(graph, watching):
    stop = "CALL apoc.trigger.stop('neo4j', 'kdst-stream')"
    graph.driver.execute_query(stop, database_="system")
    until(lambda: not trigger("status")["working"])
    graph.run(FAIL)
    assert watching.next().cost == 17


def test_enterprise_is_refused_until_its_privileges_are_vouched_for(graph, server, monkeypatch):
    with closing(Proxy(server.uri)) as proxy:
        proxy.rewrite = b"community", b"enterpris"
        monkeypatch.setenv("NEO4J_URI", proxy.uri)
        refused = run("trigger", "install")
        assert (refused.code, "--force" in refused.err) == (2, True)
        assert trigger("install", "--force")["covers"]


def test_no_commit_fails_among_writers_editors_and_a_bulk_load(graph, watching):
    """Each writer has a link of its own, so it is only the trigger that could make two collide."""
    done = threading.Event()

    def write(link):
        with graph.driver.session(database="neo4j") as session:  # which tries nothing again
            for turn in range(40):
                statement = "MATCH ()-[l:LINK {id: $id}]->() SET l.cost = $cost"
                session.run(statement, id=link, cost=1 + turn % 7).consume()

    def load():
        with graph.driver.session(database="neo4j") as session:
            for statement in (
                """UNWIND range(1, 6000) AS i CALL (i) {
                CREATE (:Node {id: 'x' + i})-[:LINK {id: 'y' + i, cost: 1}]->(:Node {id: 'z' + i})
                } IN TRANSACTIONS OF 3000 ROWS""",
                "MATCH (n:Node) WHERE n.id > 'x' DETACH DELETE n",
            ):
                session.run(statement).consume()

    def watch():
        while not done.wait(0.002):
            watching.watcher.step()

    with ThreadPoolExecutor(8) as pool:
        watched = pool.submit(watch)
        work = [pool.submit(write, f"e{i}") for i in range(6)] + [pool.submit(load)]
        try:
            for cost in range(10):
                edit("set_cost", id="e0", cost=cost)
            assert [each.exception() for each in work] == [None] * len(work)
        finally:
            done.set()
        watched.result()
    watching.until(lambda: json.loads(run("status", "--json").out)["current"])
    graph.assert_sound()


def test_a_commit_that_holds_a_node_and_an_editor_that_waits_for_it_both_succeed(graph, watching):
    with graph.driver.session(database="neo4j") as session, ThreadPoolExecutor() as pool:
        with session.begin_transaction() as user:
            user.run(FAIL).consume()
            editing = pool.submit(edit, "set_cost", id="e3", cost=2)
            blocked = "SHOW TRANSACTIONS YIELD status WHERE status STARTS WITH 'Blocked'"
            until(lambda: graph.run(blocked))
        editing.result()
    assert watching.next().cost == 17


# Each works on one node or relationship of the user's, whatever part that plays.
NODE = "MATCH (x) WHERE NOT any(l IN labels(x) WHERE l STARTS WITH 'Kdst') WITH x ORDER BY id(x)"
RELATIONSHIP = "MATCH ()-[x]->() WITH x ORDER BY id(x)"
ONE = " WITH collect(x) AS xs WHERE size(xs) > 0 WITH xs[$pick % size(xs)] AS x "
CHANGES = [
    *(
        kind + ONE + change
        for kind in (NODE, RELATIONSHIP)
        for change in (
            "SET x.up = $word",
            "SET x.cost = $cost",
            "SET x.id = $id",
            "SET x.region = $word",
            "DETACH DELETE x",
        )
    ),
    NODE + ONE + "WHERE x:Node REMOVE x:Node SET x:Was",
    "MATCH (x:Was) REMOVE x:Was SET x:Node",
    "MATCH (x) WHERE x.up IS NOT NULL REMOVE x.up",
    "CREATE (x:Node {id: $id}) SET x.k = 1 DELETE x",
    "CREATE (:Node {id: $id})",
]
OTHERS = {"directed": Stored(), "filtered": Stored(flags="--where region=up")}


@pytest.mark.parametrize("name", [*MODELS, *OTHERS])
def test_whatever_is_changed_the_notes_lead_to_what_a_scan_finds(installed, graph, watcher, name):
    stored, chance, local = (MODELS | OTHERS)[name], random.Random(name), 0
    flags = stored.load(graph)
    graph.run("MATCH (n:Node) SET n.region = 'up'")
    flags = [flag for flag in flags if (name, flag) != ("directed", "--undirected")]
    assert run("solve", *flags, "--time-limit", 0).code == 0
    graph.run("MATCH ()-[edge:KDST_EDGE]->() DELETE edge")
    database = watcher(root=None).database
    store = database.store("default", as_stored=True)
    store.acquire()
    store.source.rescan()
    add = f"""MATCH (x:Node) WITH x ORDER BY id(x) WITH collect(x) AS xs WHERE size(xs) > 0
        WITH xs[$pick % size(xs)] AS a, xs[$pick / 9 % size(xs)] AS b, $id AS id, 2 AS cost
        {stored.link}"""
    for turn in range(15):
        made = chance.choices([*CHANGES, add], [1] * len(CHANGES) + [5], k=chance.choice([1, 1, 3]))
        for statement in made:
            graph.run(
                statement,
                pick=chance.randrange(1000),
                word=chance.choice(["up", "up", "down", "drained", "what?"]),
                cost=chance.choice([1, 2, None, "dear"]),
                id=chance.choice([f"new{turn}"] * 9 + ["a", "t"] + ["e1", None]),
            )
        database.probe()
        assert not store.source.signs().foreign
        if store.source.catch_up() is None:
            store.source.rescan()
            continue
        held, local = store.source.selection, local + 1
        with closing(Client(Connection(), held.mapping)) as client:
            assert contents(held) ^ contents(Selection(client)) == set(), [x[-45:] for x in made]
    assert local


def contents(selection):
    """But for the cells, whose places depend on the order in which properties turned up."""
    return {
        *((id, row[:-1]) for id, row in [*selection.nodes.items(), *selection.links.items()]),
        *(("down", id.partition("#")[0], ends) for id, ends in selection.down.items()),
        *(("left out", id) for id in selection.left_out),
        *map(frozenset, selection.twins),
        *(complaint.text for complaint in selection.complaints),
    }
