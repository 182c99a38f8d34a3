"""What `edit` must not do, however it is asked."""

import json

import pytest

from tests.cli.support import run

DELAY = {"op": "set_delay", "id": "e0", "delay": 4}
RENT = {"op": "set_site_cost", "id": "a", "cost": 4}
OF_LINK = {"op": "set_link_property", "id": "e0", "value": 4}


def test_a_refused_edit_changes_nothing(graph):
    graph.load()
    graph.run("MATCH (a)-[l]->() SET l.ducts = 'x', l.lit = true")
    graph.run("MATCH (n:Node) SET n.zone = CASE n.id WHEN 'c' THEN 'south' ELSE 'north' END")
    run("solve", "--root", "r", "--risk-groups", "ducts", "--time-limit", 0)
    run("solve", "--design", "west", "--root", "a", "--time-limit", 0)
    before = graph.topology()
    for edit, flags, cause in [
        (DELAY, "--delay id", "has another role, link_id"),
        (DELAY, "--delay cost", "has another role, cost"),
        (DELAY, "--delay lit --link-where lit=true", "has another role, --link-where"),
        (DELAY, "--delay ducts", "is --risk-groups of the design 'default'"),
        (RENT, "--site-cost terminal", "has another role, terminal"),
        (OF_LINK | {"name": "up"}, "", "has another role, up"),
        (OF_LINK | {"name": "ducts"}, "", "set by set_risk_groups for the design 'default'"),
        (DELAY, "--design defualt", "--design takes 'default', 'west'"),
        ({"op": "remove_node", "id": "a"}, "", "is the root of the design 'west'"),
        ({"op": "remove_node", "id": "c"}, "--where zone=north", "is not in the network"),
        ({"op": "remove_link", "id": "e7"}, "--where zone=north", "is not in the network"),
        ({"op": "remove_link", "id": "x" * 2**21}, "", "is not in the network"),
    ]:
        result = run("edit", json.dumps(edit), *flags.split())
        assert (result.code, graph.topology()) == (2, before), cause
        assert cause in result.err
        assert len(result.err) < 2000


def test_a_design_with_trees_is_not_asked_for_a_third_path(graph):
    graph.load()
    run("solve", "--root", "r", "--trees", "--time-limit", 0)
    for edit in {"op": "set_k", "k": 3}, {"op": "set_terminal", "id": "t", "k": 3}:
        result = run("edit", json.dumps(edit))
        assert (result.code, "k cannot be 3" in result.err) == (2, True)
    assert run("status", "--json").json["current"]


def test_a_root_of_another_design_may_fail_with_a_word(graph):
    graph.load()
    run("solve", "--design", "west", "--root", "a", "--time-limit", 0)
    result = run("edit", '{"op": "set_node_state", "id": "a", "state": "down"}')
    assert (result.code, "the root of the design 'west'" in result.err) == (0, True)


def test_the_advice_about_an_encoding_can_be_followed(graph, tmp_path):
    graph.load()
    edit = '{"op": "add_node", "id": "Москва"}'
    (file := tmp_path / "edits.jsonl").write_bytes(edit.encode("cp1251"))
    assert run("edit", file, "--encoding", "cp1251").code == 0
    assert graph.run("MATCH (n {id: 'Москва'}) RETURN count(n)") == [(1,)]


@pytest.mark.parametrize("command", ["edit", "import"])
def test_a_wait_for_the_journal_is_told_and_given_up(graph, tmp_path, command):
    graph.load()
    assert run("edit", json.dumps(DELAY)).code == 0
    (file := tmp_path / "links.csv").write_text("source,target,cost\nr,t,1\n")
    arguments = [file, "--replace"] if command == "import" else ['{"op": "add_node", "id": "w"}']
    before = graph.topology()
    with graph.driver.session(database="neo4j") as session, session.begin_transaction() as other:
        other.run("MATCH (journal:KdstJournal) SET journal.holder = 'someone'").consume()
        result = run(command, *arguments, "--wait", 0.2)
    assert (result.code, graph.topology()) == (1, before)
    assert result.err.count("waits for a lock held by neo4j-transaction-") == 2
