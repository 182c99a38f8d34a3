"""Designs whose networks have changed since: nothing is bought, and nothing is believed."""

import json
import random
from dataclasses import replace

import pytest

from kdst_stream import KdstError, ask, read_network, solve
from kdst_stream.analysis.subject import as_it_stands
from kdst_stream.engine.live import LiveDesign
from kdst_stream.model.budget import Budget, silent
from kdst_stream.model.fingerprint import fingerprint
from tests.cli.support import run
from tests.oracle import Model
from tests.trees.cases import random_edit, random_model, started

HEAD = "id,from,to,cost,ms,ducts,up,owner\n"
A, B, C = "a,r,t,1,1,x,yes,us\n", "b,r,t,2,1,y,yes,us\n", "c,r,t,9,1,z,yes,us\n"
TERMS = "--root r --risk-groups ducts --delay ms --max-delay 5 --avoid owner=them --repeats keep"
OTHER = "z,r,r,1,1,,yes,them\n"


@pytest.fixture
def after(tmp_path):
    """Save a design of one network, and run a command on it with another."""

    def run_after(old, new, *command, flags="--root r --repeats keep"):
        network, saved = tmp_path / "net.csv", tmp_path / "design.json"
        network.write_text(old)
        saved.write_text(json.dumps(run("solve", network, *flags.split(), "--json").json))
        network.write_text(new)
        return run(*command or ("export", "--to", "json"), network, "--from-design", saved)

    return run_after


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        (A + B + C, {"cost": 3, "lower_bound": 3, "status": "optimal"}),
        (A + C, {"cost": 1, "degraded": [{"terminal": "t", "wanted": 2, "paths": 1}]}),
        (A + B.replace("yes", "no") + C, {"cost": 1, "lower_bound": None}),
        (A + B.replace("us", "them") + C, {"cost": 1, "lower_bound": None}),
        (A + B.replace("yes", "drained") + C, {"degraded": [], "drained_in_use": ["b"]}),
        (A + B.replace("2", "20") + C, {"cost": 21, "lower_bound": None, "degraded": []}),
        (A + B + C.replace("9", "1"), {"cost": 3, "lower_bound": None}),
        (
            A + B.replace(",y,", ",x,") + C,
            {"exposed": [{"terminal": "t", "group": "x", "paths": 0}]},
        ),
        (A + B.replace(",1,", ",8,") + C, {"late": [{"terminal": "t", "delay": 8}]}),
        ("", {"cost": 0, "degraded": [{"terminal": "t", "wanted": 2, "paths": 0}]}),
        ("q,t,u,1,1,,yes,us\n", {"degraded": [{"terminal": "t", "wanted": 2, "paths": 0}]}),
    ],
)
def test_a_saved_design_is_judged_as_it_stands(after, rows, expected):
    other = OTHER.replace("r,r", "t,u") if rows.startswith("q") else OTHER  # then r has left
    design = after(HEAD + A + B + C + OTHER, HEAD + rows + other, flags=TERMS).json
    assert {name: design[name] for name in expected} == expected
    assert "c" not in [link["id"] for link in design["links"]]


def test_the_questions_count_no_link_that_was_never_bought(after):
    change = HEAD + A + B + C, HEAD + A + C
    assert len(after(*change, "paths", "t", "--json").json["paths"]) == 1
    assert after(*change, "risks", "--json").json["links"][0]["cut_off"] == 1
    assert after(*change, "explain", "t", "--json").json["paths_in_design"] == 1
    outcome = after(*change, "what-if", "--fail-link", "a", "--json").json
    assert outcome["losses"] == [{"terminal": "t", "before": 1, "after": 0, "repaired": 1}]
    assert (outcome["cost_before"], outcome["price"]) == (1, 9)
    assert after(*change, "export", "--strict").code == 3
    assert after(*change, "report", "-o", "-", "--strict").code == 3


@pytest.mark.parametrize(("costs", "kept"), [("19", [1]), ("29", [2]), ("921", [1, 2])])
def test_a_parallel_link_without_an_id_does_not_pass_for_its_neighbour(after, costs, kept):
    old, new = ("from,to,cost\n" + "".join(f"r,t,{x}\n" for x in row) for row in ("129", costs))
    assert sorted(link["cost"] for link in after(old, new).json["links"]) == kept


def test_another_network_and_other_terms_are_refused(after):
    same = HEAD + A + B + C
    assert "of another network" in after(same, "from,to,cost\nx,y,1\n").err
    assert after(same, same, "risks", "-k", 2, "--root", "r", "--terminals", "t").code == 0
    refused = after(same, same, "risks", "-k", 3)
    assert (refused.code, "made with -k 2" in refused.err) == (2, True)


def test_empty_text_turns_groups_off_for_the_judging(after):
    same, flags = HEAD + A + B.replace(",y,", ",x,"), "--root r --risk-groups ducts"
    assert after(same, same, "risks", "--json", flags=flags).json["exposed_count"] == 1
    assert after(same, same, "risks", "--json", "--risk-groups=", flags=flags).json["groups"] == []


def test_a_limit_on_a_design_made_without_one_takes_the_column_of_delays(after):
    same, asking = "id,from,to,cost,latency\na,r,t,1,3\nb,r,t,2,30\n", ("risks", "--json")
    assert after(same, same, *asking, "--max-delay", 5).json["late_count"] == 1
    assert after(same, same, *asking, "--max-delay", 5, "--delay=").json["late_count"] == 0


def test_a_design_in_memory_is_believed_only_while_it_and_its_network_are_the_same(tmp_path):
    (path := tmp_path / "net.csv").write_text("id,from,to,cost\na,r,t,1\nb,r,t,2\n")
    design = solve(read_network(path), "r")
    assert ask(design, read_network(path)).design is design
    halved = ask(replace(design, links=design.links[:1]), read_network(path)).design
    assert (halved.degraded, halved.lower_bound) == ([("t", 2, 1)], None)
    path.write_text("id,from,to,cost\na,r,t,1\nb,r,t,2\nc,r,t,0\n")
    assert ask(design, read_network(path)).design.lower_bound is None


def test_a_terminal_with_a_broken_colour_is_degraded_whatever_else_is_bought():
    model = Model.parse("r>t:1 r>t:2 r>t:3", trees=True)
    design = started(model)[0].design()
    spare = design.links[0]._replace(id="e2", cost=3)
    del model.links["e0"]
    judged = as_it_stands(model.problem(), replace(design, links=[*design.links, spare]), silent)
    assert judged.degraded == [("t", 2, 1)]


@pytest.mark.parametrize("seed", range(12))
def test_judging_a_sound_design_anew_changes_nothing(seed):
    model = replace(random_model(seed, nodes=8, links=16), trees=seed % 2 == 0)
    design = started(model)[0].design()
    judged = as_it_stands(model.problem(), replace(design), pytest.fail)
    model.assert_sound(judged)
    assert (judged.links, list(judged.conflicts)) == (design.links, list(design.conflicts))


@pytest.mark.parametrize("seed", range(25))
def test_after_edits_it_says_what_an_independent_count_says(seed):
    model = replace(random_model(seed, nodes=8, links=16, standing=False), trees=False)
    design, rng = started(model)[0].design(), random.Random(seed)
    for _ in range(3):
        edit = random_edit(rng, model, design)
        if edit.get("state") != "drained" and edit["id"] in {*model.links, *model.nodes}:
            model.edit(edit)
    judged = as_it_stands(model.problem(), design, silent)
    left = {arc[:3] for arc in model.arcs()} & {link.key for link in design.links}
    assert {link.key for link in judged.links} == left
    assert judged.cost == model.price(left)
    model.arcs = lambda: sorted(left)  # as if the network had no others
    short = {(t, model.wanted()[t], n) for t, n in model.due().items() if n < model.wanted()[t]}
    assert set(judged.degraded) == short
    model._assert_shortfalls(judged)


def test_the_fingerprint_follows_all_that_a_bound_rests_on():
    both = {"e0": 1, "e1": 1}
    model = Model.parse("r-a:1 a-t:2", delay=both, max_delay=4, groups={"e0": ["x"]}, rent={})
    changes = [
        {},
        {"k": 1},
        {"pay": "once"},
        {"disjoint": "node"},
        {"trees": True},
        {"max_delay": 5},
        {"terminals": {"a": None}},
        {"other_roots": ("a",)},
        {"delay": both | {"e1": 2}},
        {"groups": {"e1": ["x"]}},
        {"rent": {"a": 1}},
        {"existing": {"e0": True}},
        {"protected": {"e0": True}},
        {"owner": {"a": "rival"}},
        {"states": {"e0": "drained"}},
        {"links": Model.parse("r-a:1 a>t:2").links},
        {"links": Model.parse("r-a:1 r-t:2").links},
        {"links": Model.parse("r-a:1 a-t:3").links},
    ]
    found = {fingerprint(replace(model, **change).problem()) for change in changes}
    assert len(found) == len(changes)
    assert fingerprint(model.problem()) in found


def test_a_bound_above_the_cost_is_an_error_unless_it_is_round_off():
    (live := LiveDesign(Model.parse("r>t:1 r>t:2").problem())).start()
    proposal = live.improvement().run(Budget(0))
    live.adopt(proposal._replace(bound=3 + 1e-12))
    assert live.lower_bound == 3
    with pytest.raises(KdstError, match="above the cost"):
        live.adopt(proposal._replace(bound=3.001))
