"""The release's commands, flags, exit codes, JSON and exported files."""

import csv
import io
import json

import networkx as nx
import pytest

from tests.release import calls
from tests.release.client import RECORDED, answer, commands, printed, recorded
from tests.release.compare import LABELLING, TIMINGS, assert_covers

each_export = pytest.mark.parametrize("name", calls.EXPORTS)


@pytest.mark.parametrize("name", recorded("commands"))
def test_a_command_keeps_its_arguments_and_flags(name):
    now, then = commands()[name], recorded("commands")[name]
    assert len(now["arguments_required"]) >= len(then["arguments_required"])
    assert sum(now["arguments_required"]) <= sum(then["arguments_required"])
    assert now["flags"].keys() >= then["flags"].keys()
    for flag, it in now["flags"].items():
        was = then["flags"].get(flag, it | {"required": False})
        assert (it["switch"], it["required"]) == (was["switch"], was["required"]), flag
        assert it["repeats"] >= was["repeats"], flag
        assert was["variable"] in (None, it["variable"]), flag


@pytest.mark.parametrize("line", calls.SOLVING)
def test_the_solver_gives_the_released_answer(line):
    assert_covers(answer(line), recorded("answers")[line], TIMINGS | LABELLING)


@pytest.mark.parametrize("line", calls.ASKING)
def test_a_question_or_a_mistake_gets_the_released_answer(line):
    assert_covers(answer(line), recorded("answers")[line])


def test_an_absent_local_server_is_reported(tmp_path):
    for command in "status", "stop":
        facts = json.loads(printed(f"db {command} --dir '{tmp_path}' --port 1 --json"))
        assert_covers(facts, {"running": False, "dir": str(tmp_path)})


@each_export
def test_an_exported_design_opens_whole_and_stays_format_1(name):
    again = json.loads(printed(f"export {calls.SAVED[name]} --to json"))
    unproven = {"status": "feasible", "lower_bound": None, "gap": None}
    assert_covers(again, recorded(name) | unproven)


@each_export
def test_csv_is_written_as_released(name):
    now = printed(f"export {calls.SAVED[name]}")
    then = (RECORDED / f"{name}.csv").read_text("utf-8")
    assert list(csv.reader(io.StringIO(now))) == list(csv.reader(io.StringIO(then)))


@each_export
def test_graphml_holds_all_that_it_did(name, tmp_path):
    def contents(path):
        graph = nx.read_graphml(path, force_multigraph=True)
        edges = {str(ends): values for ends, values in graph.edges.items()}
        return {"graph": graph.graph, "nodes": dict(graph.nodes), "edges": edges}

    printed(f"export {calls.SAVED[name]} -o '{tmp_path}/now.graphml'")
    assert_covers(contents(tmp_path / "now.graphml"), contents(RECORDED / f"{name}.graphml"))
