"""The questions, `export` and `report`, on a design that is stored in the real server."""

import json

import pytest

from kdst_stream import read_network
from tests.cli.support import AWKWARD_NAMES, EXAMPLES, run, write_awkward_network

EVERYTHING = """
MATCH (n) OPTIONAL MATCH (n)-[r]->()
RETURN properties(n), properties(r) ORDER BY elementId(n), elementId(r)
"""


def store(network, *arguments):
    assert run("import", network).code == 0
    assert run("solve", "--time-limit", 0, *arguments).code == 0


@pytest.mark.parametrize("disjoint", ["link", "node"])
def test_answers_are_those_for_the_file_and_nothing_is_written(graph, tmp_path, disjoint):
    store(network := EXAMPLES / "scotland.xlsx", "--disjoint", disjoint)
    before, saved = graph.run(EVERYTHING), tmp_path / "design.json"
    assert run("export", "-o", saved).code == 0
    questions = {
        ("explain", "Kirkwall"): lambda answer: answer,
        ("paths", "Wick"): lambda answer: len(answer["paths"]),
        ("risks", "--top", 0): lambda answer: sorted(map(str, answer["relays"])),
        ("what-if", "--fail-node", "Inverness"): lambda answer: sorted(map(str, answer["losses"])),
    }
    for question, gist in questions.items():
        on_file = run(*question, network, "--from-design", saved, "--json").json
        assert gist(run(*question, "--json").json) == gist(on_file)
    assert graph.run(EVERYTHING) == before


def test_a_design_that_has_lost_a_link_is_shown_as_it_stands(graph):
    store(EXAMPLES / "campus.csv", "--root", "core")
    graph.run("MATCH ()-[link:LINK {id: 'n3'}]->() DELETE link")
    result = run("paths", "gate", "--json")
    assert (result.json["paths"], "has lost 1 link" in result.err) == ([], True)


def test_names_reach_exports_and_the_report_unchanged(graph, tmp_path):
    store(write_awkward_network(tmp_path / "net.json"))
    for suffix in "csv", "json", "graphml":
        assert run("export", "-o", tmp_path / f"design.{suffix}").code == 0
        assert set(read_network(tmp_path / f"design.{suffix}").nodes) == {"r", *AWKWARD_NAMES}
    page = run("report", "-o", "-").out
    data = json.loads(page.partition('type="application/json">')[2].partition("</script>")[0])
    assert set(data["nodes"]["id"]) == {"r", *AWKWARD_NAMES}


def test_a_question_needs_a_stored_design(graph):
    result = run("risks", "--design", "nothing")
    assert (result.code != 0, "nothing" in result.err) == (True, True)
