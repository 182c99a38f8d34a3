"""The questions, `export` and `report`, on a design that is stored in the real server."""

import json

import pytest

from kdst_stream import StoredDesign, read_network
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


CITY = EXAMPLES / "city.csv"
JUDGING = "--risk-groups", "ducts", "--delay", "ms", "--max-delay", 10


def store_city(*terms):
    assert run("import", CITY, "--undirected", *JUDGING[:4]).code == 0
    assert run("solve", "--terminals", "tower,island", "--pay", "once", *terms).code == 0


def unordered(value):
    """Neo4j gives links in an order of its own, which breaks ties in another way."""
    if isinstance(value, dict):
        return {key: unordered(part) for key, part in value.items() if key != "failure"}
    return sorted(map(unordered, value), key=str) if isinstance(value, list) else value


@pytest.mark.parametrize("own_terms", [False, True])
def test_groups_and_delay_judge_a_stored_design_as_they_do_a_file(graph, tmp_path, own_terms):
    store_city("--root", *(["studio,backup", *JUDGING] if own_terms else ["studio"]))
    before, saved = graph.run(EVERYTHING), tmp_path / "design.json"
    assert run("export", "-o", saved).code == 0
    flags = () if own_terms else JUDGING
    questions = StoredDesign().questions(*flags[1::2])
    for question, in_python, fields in [
        (["explain", "island"], questions.explain("island"), ["exposed", "late", "in_design"]),
        (["paths", "island"], questions.paths("island"), ["shared_groups", "max_delay"]),
        (["risks", "--top", 0], questions.risks(), ["groups", "exposed", "delays"]),
        (
            ["what-if", "--fail-group", "bridge"],
            questions.what_if(fail_groups="bridge"),
            ["losses"],
        ),
        (["trees"], questions.trees(), ["red", "conflicts"]),
    ]:
        stored = run(*question, *flags, "--json").json
        assert stored == in_python.to_dict()
        assert all(stored[field] for field in fields)
        if question != ["trees"]:
            on_file = run(*question, CITY, "--undirected", "--from-design", saved, *flags, "--json")
            assert all(unordered(stored[x]) == unordered(on_file.json[x]) for x in fields)
    assert graph.run(EVERYTHING) == before


def test_a_stored_design_keeps_its_terms_and_a_missing_property_is_named(graph):
    store_city("--root", "studio")
    assert "made with -k 2" in run("trees", "-k", 3).err
    for flag in "--risk-groups", "--delay":
        result = run("risks", flag, "moats")
        assert (result.code, "moats" in result.err) == (2, True), result.err


def test_a_design_that_has_lost_a_link_is_shown_as_it_stands(graph):
    store(EXAMPLES / "campus.csv", "--root", "core")
    graph.run("MATCH ()-[link:LINK {id: 'n3'}]->() DELETE link")
    result = run("paths", "gate", "--json")
    assert (result.json["paths"], "has lost 1 link" in result.err) == ([], True)


def test_strict_sees_who_a_deleted_link_has_left_degraded(graph, tmp_path):
    (path := tmp_path / "net.csv").write_text("id,from,to,cost\na,r,t,1\nb,r,t,2\nc,r,t,9\n")
    store(path, "--root", "r")
    assert run("export", "--strict").code == 0
    graph.run("MATCH ()-[link:LINK {id: 'b'}]->() DELETE link")
    assert [run(command, "-o", "-", "--strict").code for command in ("export", "report")] == [3, 3]
    design = run("export", "--to", "json").json
    assert (design["cost"], design["degraded"][0]["paths"]) == (1, 1)


def test_questions_find_the_delays_and_the_units_of_properties(graph, tmp_path):
    (path := tmp_path / "net.csv").write_text("from,to,cost,latency,length_m\nr,t,1,30,20000\n")
    store(path, "--root", "r", "-k", 1)
    assert run("risks", "--max-delay", 5, "--json").json["late_count"] == 1
    assert StoredDesign().questions(max_delay=5).risks().late_count == 1
    [worst] = run("availability", "--length", "length_m", "--json").json["terminals"]
    assert worst["minutes_a_year"] == pytest.approx(43.2, rel=1e-3)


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
