"""Each release's exit codes, JSON and exported files."""

import csv
import json

import networkx as nx
import pytest

from tests.release.client import answer, printed
from tests.release.compare import COLOURING, LABELLING, TIMINGS, assert_covers
from tests.release.releases import RELEASES


def each(name, among):
    cases = [(release, it) for release in RELEASES for it in getattr(release.calls, among)]
    return pytest.mark.parametrize(("release", name), cases, ids=str)


@each("line", among="SOLVING")
def test_the_solver_gives_the_released_answer(release, line):
    assert_covers(answer(line), release.recorded("answers")[line], TIMINGS | LABELLING)


@each("line", among="ASKING")
def test_a_question_or_a_mistake_gets_the_released_answer(release, line):
    assert_covers(answer(line), release.recorded("answers")[line], TIMINGS | COLOURING)


@each("name", among="EXPORTS")
def test_an_exported_design_opens_whole_and_keeps_its_format(release, name):
    again = json.loads(printed(f"export {release.calls.SAVED[name]} --to json"))
    unproven = {"status": "feasible", "lower_bound": None, "gap": None}
    assert_covers(again, release.recorded(name) | unproven)


def read_csv(path):
    return list(csv.reader(path.read_text("utf-8").splitlines(keepends=True)))


def read_graphml(path):
    graph = nx.read_graphml(path, force_multigraph=True)
    edges = {str(ends): values for ends, values in graph.edges.items()}
    return {"graph": graph.graph, "nodes": dict(graph.nodes), "edges": edges}


def read_geojson(path):
    return json.loads(path.read_text("utf-8"))


@each("name", among="EXPORTS")
def test_the_other_exports_hold_all_that_they_did(release, name, tmp_path):
    for suffix in release.calls.EXPORTED_AS:
        read = {"csv": read_csv, "graphml": read_graphml, "geojson": read_geojson}[suffix]
        now, then = (
            folder / f"{name}.{suffix}" for folder in (tmp_path, release.folder / "recorded")
        )
        printed(f"export {release.calls.SAVED[name]} -o '{now}'")
        assert_covers(read(now), read(then), place=suffix)
