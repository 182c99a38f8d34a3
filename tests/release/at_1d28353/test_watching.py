"""The release's database, resumed by a watcher and edited."""

import json
import os
from contextlib import closing

import pytest

from kdst_stream import KdstError, StoredDesign
from tests.release.at_1d28353 import calls
from tests.release.client import facts, printed, until, watching
from tests.release.compare import LABELLING, assert_covers
from tests.release.releases import Release

RELEASE = Release("1d28353")
pytestmark = [pytest.mark.neo4j, pytest.mark.parametrize("release", [RELEASE], ids=str)]

EDGES = """MATCH ()-[edge:KDST_EDGE]->()
RETURN elementId(edge) AS element, properties(edge) AS edge ORDER BY element"""
HEADERS = """MATCH (design:KdstDesign) RETURN design {.name, .root, .k, .disjoint, .cost, .format,
.degraded_count, .exposed_count, .late_count} ORDER BY design.name"""


def stored(name):
    """Without the proof, which a watcher makes anew."""
    design = RELEASE.recorded(f"stored-{name}")
    return {key: design[key] for key in design.keys() - {"status", "lower_bound", "gap"}}


def test_one_watcher_resumes_every_design_untouched_and_follows_the_journal(database, tmp_path):
    before = database.run(EDGES), database.run(HEADERS)
    with watching("--all --max-designs 9 --trust-journal --no-improve", tmp_path) as watcher:
        until(lambda: len(watcher.updates()) == len(calls.DESIGNS))
        assert {update["design"] for update in watcher.updates()} == calls.DESIGNS.keys()
        assert (database.run(EDGES), database.run(HEADERS)) == before
        assert_covers(json.loads(printed("export --to json")), stored("default"))
        for name in calls.QUERIED:
            RELEASE.assert_queries_answer(database, name)

        edits = RELEASE.recorded("edits")
        assert database.run(edits["set_link"], id="l8", properties={"ducts": ["ferry"]})
        assert database.run(edits["set_node"], id="north", properties={"rent": 59})
        assert database.run(edits["set_cost"], id="l4", cost=84)
        for name in calls.ON_THE_CITY:
            until(lambda name=name: facts(f"status --design {name}")["current"])
        assert facts("verify")["sound"]
        assert {"id": "north", "cost": 59} in json.loads(printed("export --to json"))["sites"]
        until(lambda: watcher.metric_types().keys() >= RELEASE.recorded("metrics").keys())
        assert_covers(watcher.metric_types(), RELEASE.recorded("metrics"))
        assert watcher.metrics()["kdst_designs{}"]["value"] == len(calls.DESIGNS)
        for route in "/healthz", "/readyz":
            code, body = watcher.get(route)
            assert code == 200
            assert_covers(json.loads(body), {"state": "leading"})
            assert set(json.loads(body)["designs"]) == calls.DESIGNS.keys()
        code, body = watcher.get("/readyz?design=ring")
        assert (code, json.loads(body)["state"]) == (200, "leading")


def test_a_program_reads_asks_and_watches_a_stored_design(database):
    design, answers = StoredDesign(), RELEASE.recorded("database-answers")
    only_in_files = "format", "terms", "terminals"
    whole = {key: value for key, value in stored("default").items() if key not in only_in_files}
    assert_covers(design.read().to_dict(), whole)
    risks = StoredDesign("ring").questions("ducts", "ms", 12).risks()
    [then] = answers[f"risks --design ring {calls.JUDGED} --top 0 --json"]["stdout"]
    assert_covers(risks.to_dict(), then)

    options = {"improve": False, "min_gain": 0.01, "hold_down": 0, "change_cost": 1, "seed": 1}
    with closing(design.watch(method="auto", time_limit=0, **options)) as updates:
        start = next(updates)
        assert (start.reason, start.cost) == ("start", stored("default")["cost"])
        with pytest.raises(KdstError):
            design.drop()
        database.run(RELEASE.recorded("edits")["set_up"], id="l8", up=False)
        repair = next(updates)
        assert (repair.reason, list(repair.degraded)) == ("repair", [("island", 2, 1)])
    assert [design.drop(force=False), design.drop()] == [True, False]


def test_a_program_solves_with_its_own_login_and_settings(database):
    login = {"uri": os.environ["NEO4J_URI"], "password": os.environ["NEO4J_PASSWORD"]}
    settings = {"node_label": "Pop", "link_type": "SPAN", "undirected": True, "mirrors": "merge"}
    design = StoredDesign("new", username="neo4j", database="neo4j", settings=settings, **login)
    solved = design.solve("r", terminals={"t": 2}, pay="once", time_limit=60, force=True)
    assert_covers(solved.to_dict(), {"links": stored("mirrored")["links"]}, LABELLING)
    assert (design.name, design.read().cost, facts("status --design new")["format"]) == (
        "new",
        19,
        2,
    )
