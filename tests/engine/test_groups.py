"""Groups from several columns, of links and of nodes, in any case, through edits and questions."""

import random
import re
from dataclasses import replace
from itertools import combinations

import pytest

from kdst_stream import ask
from kdst_stream.analysis.verify import faults
from kdst_stream.engine.live import LiveDesign
from kdst_stream.model.edits import parse_edit
from kdst_stream.model.errors import EditError, InputError
from kdst_stream.model.network import Network
from kdst_stream.model.problem import Problem
from kdst_stream.model.terms import Terms
from kdst_stream.solver import limits
from tests.cli.support import run
from tests.oracle import Model

THREE_WAYS = "r-a:1 a-t:1 r-b:2 b-t:2 r-c:9 c-t:9"


def in_halls(text, halls, terminals="t", **options):
    groups = options.pop("groups", {})
    return Model.parse(text, terminals, groups=groups, halls=halls, **options)


def started(problem):
    (live := LiveDesign(problem)).start(5)
    return live


def asked(model):
    return ask(started(model.problem()).design(), model.problem().network)


def edited(live, op, id, **fields):
    return live.apply([parse_edit({"op": op, "id": id, **fields})])


def three_links(columns, **terms):
    network = Network.from_columns("rrr", "ttt", [1, 2, 9], ids="abc", link_columns=columns)
    return Problem.of(network, Terms.of("r", risk_groups=list(columns), **terms))


@pytest.mark.parametrize("trees", [False, True])
@pytest.mark.parametrize("disjoint", ["link", "node"])
@pytest.mark.parametrize(
    ("halls", "groups", "cost"),
    [
        ({"a": "east", "b": "East"}, {}, 20),
        ({"a": "east"}, {"e3": ["EAST"]}, 20),
        ({"r": "east", "t": "east", "a": "east"}, {}, 6),
    ],
)
def test_a_group_takes_what_its_nodes_forward(halls, groups, cost, disjoint, trees):
    model = in_halls(THREE_WAYS, halls, groups=groups, disjoint=disjoint, trees=trees)
    design = started(model.problem()).design()
    assert (design.cost, design.status, design.exposed) == (cost, "optimal", [])


@pytest.mark.parametrize("disjoint", ["link", "node"])
def test_it_takes_a_protected_link_that_leaves_such_a_node(disjoint):
    terms = {"protected": {"e2": True}, "disjoint": disjoint}
    questions = asked(in_halls("r>a:1 r>a:1 a>t:1", {"a": "east"}, **terms))
    assert questions.design.exposed == questions.risks().exposed == [("t", "east", 0)]
    assert questions.explain("t").exposed == [("east", 0)]
    assert questions.paths("t").shared_groups == ["east"]
    assert questions.what_if(fail_groups="east").losses == [("t", 2, 0, 0)]


@pytest.mark.parametrize("seed", range(6))
def test_a_link_paid_once_is_bought_while_a_group_has_taken_one_direction(seed):
    """Every node of a full mesh is a terminal in a hall, so mending buys links into failed ones."""
    rng, names = random.Random(seed), "rabcde"
    text = " ".join(f"{u}-{v}:{rng.randint(1, 20)}" for u, v in combinations(names, 2))
    model = in_halls(text, {name: [rng.choice("xy")] for name in names}, "a b c d e", pay="once")
    design = started(model.problem()).design()
    model.assert_sound(design)
    model.assert_minimal(design)
    assert design.status == "optimal"


def test_a_root_fails_with_its_group_only_while_there_is_another():
    halls = {"r": "east", "s": "east"}
    live = started(in_halls("r>t:1 r>t:1 s>t:1", halls, other_roots=("s",)).problem())
    assert live.design().exposed == [("t", "east", 0)]
    assert edited(live, "set_node_state", "s", state="down").no_longer_exposed == ["t"]
    assert edited(live, "set_node_state", "s", state="up").exposed == [("t", "east", 0)]


def test_an_edit_puts_a_node_in_a_group_and_takes_it_out():
    live = started(in_halls("r-a:1 a-t:1 r-b:2 b-t:2", {"a": "east"}).problem())
    before = live.design()
    update = edited(live, "set_node_property", "b", name="Hall", value=("west", "EAST"))
    assert update.exposed == [("t", "east", 0)]
    assert "wrongly reported as exposed" in faults(live.problem(), before)[0]
    assert edited(live, "set_node_property", "a", name="hall", value=None).exposed_count == 0


def test_a_node_may_gain_groups_in_a_column_that_only_links_had():
    live = started(Model.parse(THREE_WAYS, groups={"e0": ["duct"]}).problem())
    assert edited(live, "set_node_property", "b", name="ducts", value="duct").cost == 24
    assert list(live.problem().node_groups.values()) == [("duct",)]


def test_columns_share_their_names_and_an_edit_replaces_the_groups_of_all():
    live = started(three_links({"srlg": ["Duct7", "", ""], "ducts": ["", "duct7", "d4"]}))
    assert live.cost == 10
    edited(live, "remove_link", "c")
    assert live.design().exposed == [("t", "Duct7", 0)]
    assert edited(live, "set_risk_groups", "b", risk_groups=["d9"]).exposed_count == 0
    assert list(live.problem().groups) == [("Duct7",), ("d9",)]
    update = edited(live, "set_risk_groups", "b", risk_groups=["DUCT7", "duct7"])
    assert update.exposed == [("t", "Duct7", 0)]
    with pytest.raises(EditError, match="has its 'ducts' set by set_risk_groups"):
        edited(live, "set_link_property", "a", name="ducts", value="d1")


def test_avoid_goes_on_reading_its_own_column_of_groups():
    columns = {"srlg": ["7", "", ""], "ducts": ["", "7", ""]}
    live = started(three_links(columns, avoid="ducts=7"))
    edited(live, "set_cost", "c", cost=8)
    assert live.problem().avoided.links.tolist() == [False, True, False]
    assert list(live.problem().groups) == [("7",), ("7",), ()]


def test_a_new_link_must_say_which_groups_it_is_in():
    problem = three_links({"ducts": ["d1", "d2", "d3"]})
    live, link = started(problem), {"source": "r", "target": "t", "cost": 0}
    with pytest.raises(EditError, match=r'needs its risk_groups.*"risk_groups": \[\]'):
        edited(live, "add_link", "x", **link)
    without = replace(problem, terms=replace(problem.terms, risk_groups=None))
    judged = ask(started(without).design(), problem.network, risk_groups="ducts")
    with pytest.raises(EditError, match="needs its risk_groups"):
        judged.what_if({"op": "add_link", "id": "x", **link})
    assert edited(live, "add_link", "x", **link, risk_groups=[]).edits == 1
    assert edited(started(without), "add_link", "x", **link).edits == 1


def test_a_failed_group_leaves_its_own_terminals_fed():
    questions = asked(in_halls(THREE_WAYS, {"a": "east", "t": "east", "r": "east"}, "a t"))
    outcome = questions.what_if(fail_groups="EAST")
    assert outcome.losses == [("a", 2, 1, 1), ("t", 2, 1, 2)]
    assert [(x.id, x.terminals, x.cut_off) for x in questions.risks().groups] == [("east", 2, 0)]
    with pytest.raises(InputError, match="no link or node is in the group 'West'"):
        questions.what_if(fail_groups="West")


def test_a_drained_group_moves_the_design_off_its_nodes():
    outcome = asked(in_halls(THREE_WAYS, {"a": "east"})).what_if(drain_groups="east")
    assert (outcome.losses, outcome.price) == ([], 18)


def test_a_group_of_nodes_counts_in_the_downtime_of_those_beyond():
    model = in_halls("r-a:1 a-b:1 b-r:1", {"a": "east", "b": "east"}, "a b")
    model.delay = dict.fromkeys(model.links, 0.9)
    found = asked(model).availability(availability="ms", group_availability=0.5)
    the_way_round_works = 0.5 * 0.9 * 0.9
    assert [x.high for x in found.terminals] == pytest.approx([0.1 * (1 - the_way_round_works)] * 2)


@pytest.fixture
def solving(tmp_path):
    (file := tmp_path / "links.csv").write_text(
        "source,target,cost,ducts,protected\nr,t,1,d1,no\nr,t,2,d1,no\nr,t,9,d2,no\n"
    )
    return "solve", file, "--root", "r", "--risk-groups", "ducts", "--time-limit", 0, "--json"


@pytest.mark.parametrize("method", ["paper", "rounding"])
def test_a_method_that_refuses_terms_says_how_to_turn_each_off(solving, method):
    command = *solving, "--protected", "protected", "--pay", "once", "--method", method
    refusal = run(*command)
    advice = re.findall(r"give (--pay each-way|--\S+=)", " ".join(refusal.err.split()))
    assert (refusal.code, len(advice)) == (2, 3)
    assert run(*command, *" ".join(advice).split()).json["cost"] == 3


def test_so_does_the_limit_on_size(solving, monkeypatch):
    monkeypatch.setattr(limits, "MOST_FORWARDING", 0)
    refusal = run(*solving)
    assert (refusal.code, "--risk-groups=" in refusal.err.split()) == (2, True)
    assert run(*solving, "--risk-groups=").json["cost"] == 3
