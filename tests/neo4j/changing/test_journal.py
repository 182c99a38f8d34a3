"""`edit` and the ready statements reach a watcher without a rescan."""

import json
import random
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from importlib.resources import files

import pytest

from kdst_stream.adapters.neo4j.changing.editor import Editor
from kdst_stream.adapters.neo4j.connection.client import Client
from kdst_stream.adapters.neo4j.connection.settings import Connection
from kdst_stream.model.edits import AddLink, SetCost, parse_edit
from kdst_stream.model.errors import EditError
from tests.cli.support import run
from tests.neo4j.support import edit


def ready(name):
    return (files("kdst_stream.cypher") / "edits" / f"{name}.cypher").read_text()


def write_edits(path, edits):
    path.write_text("".join(json.dumps(one) + "\n" for one in edits))
    return path


def test_each_kind_of_edit_takes_the_fast_path(graph, watcher):
    graph.load()
    watching = watcher().started()
    for op, fields, cost in [
        ("set_cost", {"id": "e0", "cost": 3}, 10),
        ("remove_link", {"id": "e3"}, 19),
        ("add_link", {"id": "x", "source": "a", "target": "v", "cost": 4}, 19),
        ("set_terminal", {"id": "v", "k": 1}, 23),
        ("add_node", {"id": "w"}, 23),
        ("remove_node", {"id": "c"}, 13),
        ("set_terminal", {"id": "u", "k": 0}, 9),
        ("set_k", {"k": 1}, 8),
    ]:
        edit(op, **fields)
        assert watching.next().cost == cost, op
        graph.assert_sound()
    assert (watching.health.rescans, graph.header()["k"]) == (0, 1)


def test_the_ready_statements_run_as_they_are(graph, watcher):
    graph.run("CALL db.createProperty('up')")  # or its first use is a commit of its own
    graph.load()
    watching = watcher().started()
    statements = {
        "add_node": {"id": "v", "properties": {}},
        "add_link": {"id": "x", "source": "a", "target": "v", "cost": 4, "properties": {}},
        "set_terminal": {"id": "v", "k": None},
        "set_cost": {"id": "x", "cost": 5},
        "set_up": {"id": "e3", "up": False},
        "set_link": {"id": "x", "properties": {"cost": 6}},
        "set_node": {"id": "u", "properties": {"terminal": False}},
        "remove_link": {"id": "e4"},
        "remove_node": {"id": "c"},
        "set_k": {"design": "default", "k": 3},
    }
    for name, parameters in statements.items():
        graph.run(ready(name), **parameters)
        watching.next()
        graph.assert_sound()
    assert watching.health.rescans == 0
    assert len(statements) == len(list((files("kdst_stream.cypher") / "edits").iterdir()))


def test_an_edit_is_followed_where_nodes_have_either_of_two_labels(graph, watcher):
    graph.load()
    graph.run("MATCH (n:Node {terminal: true}) REMOVE n:Node SET n:Shop")
    watching = watcher(mapping={"node_label": "Node|Shop"}).started()
    edit("remove_link", id="e3")
    assert (watching.next().cost, watching.health.rescans) == (17, 0)


def test_a_burst_is_one_repair_and_a_plain_edit_in_it_is_not_missed(graph, watcher):
    graph.load()
    watching = watcher().started()
    for cost in 2, 3, 4:
        edit("set_cost", id="e0", cost=cost)
    assert (watching.next().revision, watching.updates[-1].cost) == (2, 11)
    edit("set_cost", id="e0", cost=1)
    graph.run("MATCH ()-[l:LINK {id: 'e5'}]->() SET l.cost = 3")
    edit("set_cost", id="e1", cost=2)
    watching.until(lambda: watching.updates[-1].cost == 10)


def test_a_batch_with_an_invalid_edit_changes_nothing(graph, tmp_path):
    graph.load()
    before = graph.topology()
    edits = [{"op": "remove_link", "id": "e0"}, {"op": "set_cost", "id": "e0", "cost": 1}]
    result = run("edit", write_edits(tmp_path / "edits.jsonl", edits))
    assert result.code == 2
    assert "lines 1 to 2: edit 2 of 2: set_cost: link 'e0' is not in" in result.err
    assert graph.topology() == before


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"op": "add_link", "id": "e0", "source": "r", "target": "t", "cost": 1}, "already"),
        ({"op": "remove_node", "id": "r"}, "is the root"),
        ({"op": "set_terminal", "id": "nobody"}, "'nobody' is not in"),
        ({"op": "set_cost", "id": "e0", "cost": -1}, "cost"),
    ],
)
def test_an_invalid_edit_is_refused(graph, watcher, fields, cause):
    graph.load()
    watcher().started()
    result = run("edit", json.dumps(fields))
    assert result.code == 2
    assert cause in result.err


def test_the_journal_is_bounded_and_a_watcher_that_fell_behind_rescans(graph, watcher):
    graph.load()
    watching = watcher().started()
    edit("remove_link", id="e3")
    with graph.driver.session(database="neo4j") as session, session.begin_transaction() as tx:
        for cost in range(1001):
            tx.run(ready("set_cost"), id="e0", cost=cost)
    assert graph.run("MATCH (e:KdstEntry) RETURN count(e)") == [(1000,)]
    assert watching.next().cost == 1016
    assert watching.idle().health.rescans == 1


def test_concurrent_editors_lose_no_entry(graph, watcher):
    graph.load()
    watching = watcher().started()

    def add_links(editor_number):
        with closing(Client(Connection())) as client:
            editor = Editor(client, "default")
            for n in range(20):
                name = f"{editor_number}.{n}"
                editor.apply([AddLink(id=name, source="a", target=name, cost=1)])

    with ThreadPoolExecutor(3) as pool:
        work = [pool.submit(add_links, number) for number in range(3)]
        watching.until(lambda: all(future.done() for future in work))
    assert [future.result() for future in work] == [None] * 3
    watching.until(lambda: watching.heard[-1].edits == 120)
    assert graph.run("MATCH (e:KdstEntry) RETURN count(DISTINCT e.sequence)") == [(120,)]


def test_eight_editors_and_ready_statements_queue_without_a_deadlock(graph, client, monkeypatch):
    monkeypatch.setattr(
        "kdst_stream.adapters.neo4j.connection.client._DEADLOCK_PAUSES", ()
    )  # no retries
    graph.load()

    def edit_costs(line):
        editor = Editor(line, "default")
        for n in range(150):
            editor.apply([SetCost(id=f"e{n % 8}", cost=n)])

    def run_ready_statements():
        with graph.driver.session(database="neo4j") as session:
            for n in range(150):
                session.run(ready("set_cost"), id=f"e{n % 8}", cost=n).consume()

    Editor(client(), "default")  # creates the constraint that keeps the journal one node
    with ThreadPoolExecutor(9) as pool:
        work = [pool.submit(edit_costs, client()) for _ in range(8)]
        work.append(pool.submit(run_ready_statements))
    assert [future.result() for future in work] == [None] * 9
    assert graph.run("MATCH (j:KdstJournal) RETURN j.sequence") == [(9 * 150,)]


def test_random_edits_keep_the_stored_design_sound_and_current(graph, watcher):
    graph.load()
    watching, chance = watcher().started(), random.Random(1)
    editor = Editor(watching.client.another(), "default")
    for _ in range(25):
        for _ in range(chance.randint(1, 6)):
            link, node = f"e{chance.randrange(14)}", chance.choice("abctuv")
            add = {"op": "add_link", "id": link, "source": chance.choice("rrabcu"), "target": node}
            options = [
                *[add | {"cost": chance.randrange(9)}] * 6,
                {"op": "remove_link", "id": link},
                {"op": "set_cost", "id": link, "cost": chance.randrange(9)},
                {"op": "set_terminal", "id": node, "k": chance.choice([None, 0, 1, 3])},
                {"op": "remove_node", "id": node},
            ]
            with suppress(EditError):
                editor.apply([parse_edit(chance.choice(options))])
        watching.idle()
        graph.assert_sound()
    assert run("status", "--json").json["current"]


def test_a_k_set_by_an_edit_outlasts_a_restart_but_not_another_option(graph, watcher):
    graph.load()
    first = watcher().started()
    edit("set_k", k=1)
    first.next()
    first.close()
    watcher().started().close()
    assert graph.header()["k"] == 1
    watcher(k=3).started()
    assert graph.header()["k"] == 3
