"""The release's database, resumed by a watcher and edited."""

import json

import pytest

from tests.release.at_6bca9fc import calls
from tests.release.client import answer, facts, printed, until, watching
from tests.release.compare import LABELLING, assert_covers
from tests.release.releases import Release

RELEASE = Release("6bca9fc")
pytestmark = [pytest.mark.neo4j, pytest.mark.parametrize("release", [RELEASE], ids=str)]

EDGES = """MATCH ()-[edge:KDST_EDGE {design: $design}]->()
RETURN elementId(edge) AS element, properties(edge) AS edge ORDER BY element"""
HEADER = "MATCH (design:KdstDesign {name: $design}) RETURN design"
PUBLIC = "name", "root", "k", "disjoint", "cost", "degraded_count", "format"


def test_settings_come_from_the_released_variables(database, monkeypatch):
    variables = {
        "KDST_DESIGN": "from-variables",
        "KDST_NODE_LABEL": "Site|Shop",
        "KDST_LINK_TYPE": "FIBRE|RADIO",
        "KDST_UNDIRECTED": "true",
        "KDST_WHERE": '{"zone": "north"}',
        "KDST_LINK_WHERE": '{"owner": "us"}',
        "KDST_PROPERTIES__NODE_ID": "code",
        "KDST_PROPERTIES__COST": "km",
        "KDST_PROPERTIES__TERMINAL": "customer",
        "NEO4J_USERNAME": "neo4j",
        "NEO4J_DATABASE": "neo4j",
    }
    for name, value in variables.items():
        monkeypatch.setenv(name, value)
    links = RELEASE.recorded("stored-sites")["links"]
    assert_covers(facts("solve --root 1"), {"links": links}, LABELLING)
    assert "from-variables" in facts("status")["designs"]


@pytest.mark.parametrize(
    ("design", "failing"), [("default", "n1"), ("apart", "ce"), ("sites", None)]
)
def test_a_watcher_resumes_a_design_untouched_and_repairs_it(database, design, failing, tmp_path):
    edges, [before] = database.run(EDGES, design=design), database.run(HEADER, design=design)
    with watching(f"{calls.DESIGNS[design]} --no-improve", tmp_path) as watcher:
        start = watcher.after(0)
        [after] = database.run(HEADER, design=design)
        assert_covers(after["design"], {name: before["design"][name] for name in PUBLIC})
        assert (start["reason"], start["revision"]) == ("start", before["design"]["revision"] + 1)
        assert database.run(EDGES, design=design) == edges
        if failing:
            RELEASE.assert_queries_answer(database, design)
            printed(f"""edit '{{"op": "remove_link", "id": "{failing}"}}' --design {design}""")
        else:
            database.run("MATCH ()-[link:FIBRE {km: 20}]->() SET link.up = false")
        assert (failing or "1->3") in [link["id"] for link in watcher.after(1)["removed"]]
        assert facts(f"verify --design {design}")["sound"]
        assert facts(f"status --design {design}")["current"]
        watcher.process.terminate()
        assert watcher.process.wait() == 0
    assert facts(f"status --design {design}")["holder"] is None
    assert database.run(HEADER, design=design)[0]["design"]["format"] == 1


def test_an_operator_s_own_statements_metrics_and_health_checks(database, tmp_path):
    edits = [
        ("add_node", {"id": "east", "properties": {}}),
        ("add_link", {"id": "e", "source": "core", "target": "east", "cost": 1, "properties": {}}),
        ("set_terminal", {"id": "east", "k": 1}),
        ("set_cost", {"id": "n3", "cost": 7}),
        ("set_up", {"id": "x1", "up": False}),
        ("remove_link", {"id": "f3"}),
        ("set_k", {"design": "default", "k": 1}),
        ("remove_node", {"id": "lab"}),
    ]
    assert {name for name, _ in edits} == RELEASE.recorded("edits").keys()
    with watching("--no-improve --lease 600", tmp_path) as leader:
        leader.after(0)
        for name, parameters in edits:
            assert database.run(RELEASE.recorded("edits")[name], **parameters)
        until(lambda: facts("status")["current"])
        status = facts("status")
        assert (status["k"], status["degraded_count"], facts("verify")["sound"]) == (1, 0, True)
        until(lambda: leader.updates()[-1]["revision"] >= status["revision"])

        metrics = leader.metrics()
        assert_covers(leader.metric_types(), RELEASE.recorded("metrics"))
        gauges = {"leader": 1, "cost": status["cost"], "degraded_terminals": 0}
        assert {name: metrics[f"kdst_{name}{{}}"]["value"] for name in gauges} == gauges
        for route in "/healthz", "/readyz":
            code, body = leader.get(route)
            assert code == 200
            expected = {"state": "leading", "detail": "", "lag": 0.0}
            assert_covers(json.loads(body), expected, {"detail", "lag"})
        assert leader.get("/other")[0] == 404
        assert [answer(line)["exit"] for line in ("solve", "drop")] == [1, 1]

        with watching("--no-improve", tmp_path) as standby:
            until(lambda: standby.state() == "standby")
            assert standby.get("/readyz")[0] == 200
            assert standby.metrics()["kdst_leader{}"]["value"] == 0
            leader.process.terminate()
            assert standby.after(0)["cost"] == status["cost"]
