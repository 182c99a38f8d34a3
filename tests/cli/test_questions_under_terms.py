"""The questions from the command line, under groups, delay, several roots and other prices."""

import csv
import io
import json

import pytest

from kdst_stream.adapters.tables.text.escapes import unguard_formula
from kdst_stream.cli.printing import console
from tests.cli.support import AWKWARD_NAMES, CAMPUS, EXAMPLES, run, write_awkward_network

CITY = [EXAMPLES / "city.csv", "--undirected"]
TERMS = ["--root", "studio", "--terminals", "tower,island", "--risk-groups="]
DUCTS, DELAY = ["--risk-groups", "ducts"], ["--delay", "ms", "--max-delay", "12"]


def save(tmp_path, *terms):
    assert run("export", *CITY, *TERMS, *terms, "-o", tmp_path / "design.json").code == 0
    return [*CITY, "--from-design", tmp_path / "design.json"]


@pytest.fixture
def cheapest(tmp_path):
    """One ring, made without groups or delay: studio, north, tower, east, island, harbour."""
    return save(tmp_path)


def test_a_design_is_judged_by_terms_that_it_was_made_without_and_is_not_repaired(cheapest):
    plain, judged = (
        run("risks", *cheapest, "--json"),
        run("risks", *cheapest, *DUCTS, *DELAY, "--json"),
    )
    assert "warning" not in judged.err
    assert judged.json["links"] == plain.json["links"]
    assert judged.json["groups"][0] == {"id": "high-st", "links": 2, "terminals": 2, "cut_off": 2}
    assert [x["paths"] for x in judged.json["exposed"]] == [0, 0]
    assert (judged.json["late_count"], judged.json["delays"][0]["delay"]) == (2, 23)
    assert "2 terminals can be over the delay limit of 12" in run("risks", *cheapest, *DELAY).out


def test_a_delay_column_alone_ranks_terminals_and_makes_none_late(cheapest):
    answer = run("risks", *cheapest, "--delay", "ms", "--json").json
    assert ([x["terminal"] for x in answer["delays"]], answer["late_count"]) == (
        ["tower", "island"],
        0,
    )


def test_paths_say_plainly_what_they_share_and_which_are_too_slow(cheapest, tmp_path):
    shown = run("paths", "tower", *cheapest, *DUCTS, *DELAY).out
    assert "a delay of 5, within the limit of 12" in shown
    assert "a delay of 23, over the limit of 12" in shown
    assert "share the group high-st" in shown
    assert "share no group" in run("paths", "tower", *save(tmp_path, *DUCTS)).out


def test_explain_tells_the_networks_faults_from_the_designs(cheapest):
    tower, island = (
        run("explain", name, *cheapest, *DUCTS, *DELAY, "--json").json
        for name in ("tower", "island")
    )
    assert (tower["exposed"], tower["late"]) == ([], [])
    assert tower["in_design"]["exposed"] == [{"group": "high-st", "paths": 0}]
    assert island["exposed"] == [{"group": "bridge", "paths": 0}]
    assert island["late"][0] == {"failure": {"kind": "group", "id": "high-st"}, "delay": 15}
    shown = run("explain", "island", *CITY, *TERMS, *DUCTS, *DELAY).out
    assert ("bridge" in shown, "group high-st" in shown, "this design" in shown) == (
        True,
        True,
        False,
    )


def test_explain_agrees_with_what_solve_reports():
    design = run("solve", *CITY, *TERMS, *DUCTS, *DELAY, "--time-limit", 0, "--json").json
    answer = run("explain", "island", *CITY, *TERMS, *DUCTS, *DELAY, "--json").json
    assert design["exposed"] == [{"terminal": "island"} | answer["exposed"][0]]
    assert design["late"] == [{"terminal": "island", "delay": answer["late"][0]["delay"]}]


def test_a_group_fails_as_all_its_links_do(cheapest):
    by_group = run("what-if", *cheapest, *DUCTS, "--fail-group", "high-st", "--json").json
    links = [word for id in ("l1", "l2", "l3") for word in ("--fail-link", id)]
    assert by_group == run("what-if", *cheapest, *links, "--json").json
    assert [loss["after"] for loss in by_group["losses"]] == [0, 0]


def test_a_group_fails_as_the_edits_leave_it(cheapest, tmp_path):
    edits = [
        {"op": "set_risk_groups", "id": "l1", "risk_groups": []},
        {"op": "remove_link", "id": "l2"},
    ]
    (path := tmp_path / "edits.jsonl").write_text("\n".join(map(json.dumps, edits)))
    answer = run("what-if", *cheapest, *DUCTS, "--fail-group", "high-st", "--edits", path, "--json")
    assert [loss["after"] for loss in answer.json["losses"]] == [1, 1]


def test_what_if_shows_who_is_slower(cheapest):
    answer = run("what-if", *cheapest, *DELAY, "--fail-link", "l4", "--json").json
    assert [(x["terminal"], x["before"], x["after"], x["late"]) for x in answer["slowdowns"]] == [
        ("tower", 5, 23, True)
    ]
    assert "1 of them over the limit" in run("what-if", *cheapest, *DELAY, "--fail-link", "l4").out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["what-if", "--fail-group", "bridge"], "--risk-groups"),
        (["what-if", "--fail-group", "moat", *DUCTS], "group 'moat'"),
        (["risks", "--risk-groups", "moats"], "no column 'moats'"),
        (["paths", "tower", "--delay", "ducts"], "city.csv, line 2"),
        (["paths", "tower", "--max-delay", "-1"], "--max-delay must be a number"),
        (["trees", "--csv", "--json"], "not both"),
    ],
)
def test_a_bad_question_exits_with_2(cheapest, arguments, message):
    result = run(*arguments, *cheapest)
    assert (result.code, message in result.err) == (2, True), result.err


@pytest.mark.parametrize(
    ("flags", "refusal"),
    [
        (["-k", "3"], "made with -k 2"),
        (["--root", "north"], "made with --root studio"),
        (["--terminals", "tower"], "other terminals, 2 in all"),
        (["--pay", "each-way"], "made with --pay once"),
        (["--site-cost", "rent"], "made without --site-cost"),
        (["--trees"], "made without --trees"),
        ([*TERMS, "--no-trees", "--avoid=", "-k", "2", "--terminals", "tow*,island"], None),
    ],
)
def test_a_flag_that_differs_from_the_designs_own_terms_is_refused(cheapest, flags, refusal):
    result = run("trees", *cheapest, *flags)
    if refusal:
        assert (result.code, refusal in result.err) == (2, True)
    else:
        assert result.out == run("trees", *cheapest).out


def test_an_export_does_not_claim_terms_that_the_design_was_made_without(cheapest):
    result = run("export", *cheapest, *DUCTS, "--to", "json")
    assert (result.code, "made without --risk-groups" in result.err) == (2, True)


def test_the_price_of_a_repair_holds_new_sites_and_each_link_once(tmp_path):
    (network := tmp_path / "net.csv").write_text(
        "id,from,to,cost\nra,r,a,1\nat,a,t,1\nrb,r,b,5\nbt,b,t,7"
    )
    (nodes := tmp_path / "nodes.csv").write_text("id,rent\nr,100\na,10\nb,20")
    terms = "--root", "r", "-k", 1, "--terminals", "t", "--pay", "once", "--site-cost", "rent"
    arguments = "what-if", network, "--undirected", "--nodes", nodes, *terms, "--fail-node", "a"
    answer = run(*arguments, "--json").json
    assert (answer["price"], answer["cost_before"], answer["cost"]) == (32, 112, 132)
    assert (answer["sites_added"], answer["sites_removed"][0]["id"]) == (
        [{"id": "b", "cost": 20}],
        "a",
    )
    assert "buys 2 links and 1 site for 32" in run(*arguments).out


def test_one_of_several_roots_may_fail(tmp_path):
    saved = save(tmp_path, "--root", "studio,backup", "--disjoint", "node")
    starts = {path[0]["source"] for path in run("paths", "tower", *saved, "--json").json["paths"]}
    assert starts == {"studio", "backup"}
    assert {"studio", "backup"} <= {x["id"] for x in run("risks", *saved, "--json").json["relays"]}
    answer = run("what-if", *saved, "--fail-node", "studio", "--json").json
    assert {x["terminal"]: (x["after"], x["repaired"]) for x in answer["losses"]}["tower"] == (1, 2)
    lines = [x for x in CITY[0].read_text().splitlines() if "studio" not in x]
    (smaller := tmp_path / "net.csv").write_text("\n".join(lines))
    result = run("paths", "tower", smaller, *saved[1:], "--json")
    assert (len(result.json["paths"]), "lost 1 root: studio" in result.err) == (1, True)


def test_trees_are_the_same_as_json_csv_and_a_table(cheapest):
    answer, table = run("trees", *cheapest, "--json").json, run("trees", *cheapest).out
    rows = [
        [red["target"], red["id"], red["source"], blue["id"], blue["source"]]
        for red, blue in zip(answer["red"], answer["blue"], strict=True)
    ]
    assert list(csv.reader(io.StringIO(run("trees", *cheapest, "--csv").out)))[1:] == rows
    assert [line.split() for line in table.splitlines()[4:]] == rows
    assert len(rows) == 5


@pytest.mark.parametrize("output", [[], ["--csv"], ["--json"]])
def test_trees_say_where_they_fall_short_in_every_format(cheapest, output):
    warnings = run("trees", *cheapest, *DUCTS, *DELAY, *output).err
    assert "share a group for 2 terminals" in warnings
    assert "over the delay limit of 12 for 2 terminals" in warnings
    assert "no two disjoint paths for 1 terminal" in run("trees", *CAMPUS, *output).err


def test_names_stay_text_in_the_csv_of_trees(tmp_path):
    printed = run("trees", write_awkward_network(tmp_path / "net.json"), "--csv").out
    nodes = [row["node"] for row in csv.DictReader(io.StringIO(printed))]
    assert not any(node.startswith(("=", "@")) for node in nodes)
    assert set(map(unguard_formula, nodes)) == set(AWKWARD_NAMES)


def test_a_long_table_looks_as_a_short_one_does(tmp_path, monkeypatch):
    arguments = "risks", write_awkward_network(tmp_path / "net.json"), "--top", 0
    short = run(*arguments).out
    monkeypatch.setattr(console, "_MOST_FOLDED", 0)
    assert list(map(str.rstrip, run(*arguments).out.splitlines())) == list(
        map(str.rstrip, short.splitlines())
    )


def test_a_link_that_is_paid_once_is_counted_once():
    once = run("solve", *CITY, *TERMS)
    assert once.out.startswith("6 links for 2 link-disjoint paths from studio")


@pytest.mark.parametrize(("term", "state"), [(DUCTS, "exposed"), ([*DELAY[:-1], "10"], "late")])
def test_strict_counts_exposed_and_late_terminals(term, state):
    result = run("solve", *CITY, *TERMS, *term, "--time-limit", 0, "--strict")
    assert (result.code, f"1 terminal {state}" in result.err) == (3, True)
    assert f"{state} terminal" in result.out
    assert run("what-if", *CITY, *TERMS, *term, "--fail-node", "backup", "--strict").code == 3
