"""The names that the user docs showed still work. Each release had all those of the one before."""

import json

import pytest

import kdst_stream
from tests.release import names
from tests.release.client import facts, printed, until, watching
from tests.release.compare import assert_covers
from tests.release.releases import NEWEST, RELEASES

pytestmark = pytest.mark.parametrize("release", [NEWEST], ids=str)
SHOWN = NEWEST.recorded("names")


def lost(then, now):
    """For each thing, the names that it had and has no more."""
    missing = {thing: set(had) - set(now(thing)) for thing, had in then.items()}
    return {thing: its_names for thing, its_names in missing.items() if its_names}


def test_commands_keep_their_flags_and_variables(release):
    assert not lost(SHOWN["commands"], names.commands().__getitem__)


def test_python_keeps_its_names_and_their_members(release):
    assert SHOWN["members"].keys() <= set(kdst_stream.__all__)
    assert not lost(SHOWN["members"], names.members)


def test_arguments_keep_their_names_and_places(release):
    for name, then in SHOWN["signatures"].items():
        now, by_position = names.signature(name), then[: then.index("*")]
        assert now[: len(by_position)] == by_position, name
        assert "**" in now or set(then) - {"**"} <= set(now), name


@pytest.mark.parametrize("line", NEWEST.calls.JSON_OF_FILES, ids=lambda line: line.split()[0])
def test_json_keeps_its_keys(release, line):
    assert not lost({line: SHOWN["json"][line]}, names.json_keys)


def test_json_keeps_its_keys_on_neo4j(release, database):
    keys = {line: SHOWN["json"][line] for line in release.calls.JSON_OF_NEO4J}
    assert not lost(keys, names.json_keys)


def test_settings_come_from_their_variables(release, database, monkeypatch):
    variables = {
        "KDST_DESIGN": "from-variables",
        "KDST_NODE_LABEL": "km",
        "KDST_LINK_TYPE": "km",
        "KDST_UNDIRECTED": "true",
        "KDST_LINK_WHERE": '{"capex": "10"}',
        "KDST_PROPERTIES__COST": "km",
        "NEO4J_USERNAME": "neo4j",
        "NEO4J_DATABASE": "neo4j",
    }
    for name, value in variables.items():
        monkeypatch.setenv(name, value)
    assert_covers(
        facts("solve --root t --terminals r -k 1"), {"links": [{"id": "long"}], "cost": 41}
    )
    assert "from-variables" in facts("status")["designs"]


def test_metrics_and_health_checks_keep_their_names(release, database, tmp_path):
    with watching("--all --no-improve", tmp_path) as watcher:
        until(lambda: len(watcher.updates()) >= len(release.calls.DESIGNS))
        printed("""edit '{"op": "remove_link", "id": "m4"}'""")  # some series begin with a repair
        watcher.after(1)
        until(lambda: watcher.get("/readyz")[0] == 200)
        assert_covers(watcher.metrics(), SHOWN["metrics"], "metrics")
        for route in "/healthz", "/readyz":
            assert json.loads(watcher.get(route)[1]).keys() >= {"state", "detail", "lag", "designs"}
        assert json.loads(watcher.get("/readyz?design=ring")[1])["state"] == "leading"


def test_a_watcher_follows_each_release_s_own_statements_for_edits(release, database, tmp_path):
    """Operators copied these into their programs. The watcher hears of them by the journal."""

    def feeds_of(node):
        until(lambda: facts("status --design leaves")["current"])
        links = json.loads(printed("export --design leaves --to json"))["links"]
        return {link["id"]: link["cost"] for link in links if link["target"] == node}

    def edit(name, **parameters):
        assert database.run(statements[name], **parameters), name

    database.run("MATCH (node) DETACH DELETE node")
    database.run(
        "CREATE (:Node {id: 'r'})-[:LINK {id: 'rt', cost: 1}]->(:Node {id: 't', terminal: true})"
    )
    printed("solve --design leaves --root r")
    with watching("--design leaves --trust-journal --no-improve", tmp_path) as watcher:
        watcher.after(0)
        for statements in (it.recorded("edits") for it in RELEASES):
            edit("set_k", design="leaves", k=3)
            edit("add_node", id="new", properties={})
            for id, cost in {"a": 2, "b": 3, "c": 5}.items():
                edit("add_link", id=id, source="r", target="new", cost=cost, properties={})
            edit("set_terminal", id="new", k=3)
            assert feeds_of("new") == {"a": 2, "b": 3, "c": 5}
            edit("set_cost", id="a", cost=7)
            edit("set_up", id="b", up=False)
            edit("remove_link", id="c")
            assert feeds_of("new") == {"a": 7}
            if "set_link" in statements:
                edit("set_link", id="b", properties={"up": True})
                edit("set_node", id="new", properties={"k": 2})
                assert feeds_of("new") == {"a": 7, "b": 3}
            edit("remove_node", id="new")
            assert feeds_of("new") == {}
        assert facts("status --design leaves")["k"] == 3
        assert watcher.metrics()["kdst_leader"] == ["gauge"]  # of one design, with no label
