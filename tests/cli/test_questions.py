import json

import pytest

from tests.cli.support import CAMPUS, EXAMPLES, run

SCOTLAND = [EXAMPLES / "scotland.xlsx", "--time-limit", "0"]


@pytest.fixture
def saved(tmp_path):
    """The arguments for a design of the campus that serves only the lab, and dearly."""
    rounds = {
        "f5,core,annex,25": 1,
        "x2,annex,lab,2": 1,
        "f2,core,south,12": 2,
        "s2,south,lab,3": 2,
    }
    keys = "id", "source", "target", "cost"
    links = [dict(zip(keys, x.split(","), strict=True), round=n) for x, n in rounds.items()]
    design = {"format": 1, "root": "core", "k": 2, "terminals": {"lab": None}, "links": links}
    (path := tmp_path / "design.json").write_text(json.dumps(design))
    return [EXAMPLES / "campus.csv", "--from-design", path]


def test_paths_are_those_of_the_saved_design(saved):
    answer = run("paths", "lab", *saved, "--json").json
    assert [[link["id"] for link in path] for path in answer["paths"]] == [
        ["f5", "x2"],
        ["f2", "s2"],
    ]


@pytest.mark.parametrize(("change", "message"), [({"format": 5}, "newer"), ({"k": 0}, "k: ")])
def test_a_saved_design_that_cannot_be_read_is_refused(saved, change, message):
    saved[2].write_text(json.dumps(json.loads(saved[2].read_text()) | change))
    result = run("risks", *saved)
    assert (result.code, message in result.err) == (2, True)


def test_what_solve_prints_can_be_asked_about(tmp_path):
    (path := tmp_path / "design.json").write_text(run("solve", *CAMPUS, "--json").out)
    assert run("risks", CAMPUS[0], "--from-design", path).out == run("risks", *CAMPUS).out


def test_explain_uses_the_users_names_in_either_order():
    shown = run("explain", "Kirkwall", *SCOTLAND).out
    assert "THU-KWL   Thurso (THU)   Kirkwall (KWL)" in shown
    assert run("explain", *SCOTLAND, "KWL").out == shown
    assert "not degraded" in run("explain", "Wick", *SCOTLAND).out


def test_explain_names_a_relay_where_paths_may_share_no_node(tmp_path):
    (path := tmp_path / "net.csv").write_text("from,to,cost\nr,a,1\nr,a,2\na,t,1\na,t,2\n")
    arguments = "explain", "t", path, "--root", "r", "--disjoint", "node"
    assert run(*arguments, "--json").json["relays"] == ["a"]
    assert "\nrelay" in run(*arguments).out


def test_what_if_gives_losses_the_repair_and_its_price(saved):
    before = saved[2].read_bytes()
    answer = run("what-if", *saved, "--fail-node", "annex", "--fail-link", "x2", "--json").json
    assert answer["losses"] == [{"terminal": "lab", "before": 2, "after": 1, "repaired": 2}]
    assert {link["id"] for link in answer["added"]} == {"f1", "n2"}
    assert (answer["price"], answer["cost_before"]) == (14, 42)
    assert saved[2].read_bytes() == before


def test_what_if_takes_edits():
    arguments = "what-if", *CAMPUS, "--strict"
    assert "1 would recover" in run(*arguments, "--edits", EXAMPLES / "campus-edits.jsonl").out
    assert run(*arguments, "--fail-link", "f5").code == 3


def test_risks_are_cut_at_the_top():
    every = run("risks", *CAMPUS, "--top", "0", "--json").json
    assert every["relays"][0] == {"id": "north", "terminals": 3, "cut_off": 1}
    assert run("risks", *CAMPUS, "--top", "2", "--json").json["links"] == every["links"][:2]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["paths", "moon"], "'moon' is not in the network"),
        (["paths", "north"], "'north' is not a terminal"),
        (["explain", "core"], "'core' is the root"),
        (["what-if"], "--fail-link"),
        (["what-if", "--fail-link", "moon"], "link 'moon'"),
        (["what-if", "--fail-node", "core"], "root"),
        (["what-if", "--edits", EXAMPLES / "campus.csv"], "campus.csv, line 1"),
    ],
)
def test_a_bad_question_exits_with_2(arguments, message):
    result = run(*arguments, *CAMPUS)
    assert (result.code, message in result.err) == (2, True)
