from dataclasses import replace

import pytest

from kdst_stream.model.edits import parse_edit
from kdst_stream.model.errors import InputError
from kdst_stream.model.network import Network
from kdst_stream.model.problem import Problem
from kdst_stream.model.terms import Terms

STAR = Network.from_columns(["r", "h", "h", "h", "t2"], ["h", "t1", "t2", "t*", "t2"], [1] * 5)


def wanted(problem):
    return {name: k for name, k in zip(problem.network.nodes, problem.wanted, strict=True) if k}


@pytest.mark.parametrize(
    ("terminals", "expected"),
    [
        (None, {"t1": 2, "t2": 2, "t*": 2}),
        ("t?", {"t1": 2, "t2": 2, "t*": 2}),
        ("t*", {"t*": 2}),
        (["h", "r", "h"], {"h": 2}),
        ({"t1": 3, "t2": None, "h": 0}, {"t1": 3, "t2": 2}),
    ],
)
def test_terminals(terminals, expected):
    assert wanted(Problem.of(STAR, Terms.of("r", terminals=terminals))) == expected


def test_marked_terminals_keep_their_own_k():
    network = Network.from_columns([0, 0], [1, 2], [1, 1], terminals={1: 3}, root=0)
    assert wanted(Problem.of(network)) == {"1": 3}
    assert wanted(Problem.of(network, Terms.of(terminals=[1, 2]))) == {"1": 3, "2": 2}


def test_only_a_unique_label_names_a_node():
    network = replace(STAR, labels=["Rome", "Hub", "Site", "Site", None])
    assert Problem.of(network, Terms.of("Rome")).root_ids == ["r"]
    with pytest.raises(InputError, match="'Site' is the label of several nodes"):
        Problem.of(network, Terms.of("Site"))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "declares no root"),
        ({"root": "x"}, "root 'x' is not in the network"),
        ({"root": "r", "terminals": ["x"]}, "terminal 'x' is not in the network"),
        ({"root": "r", "terminals": ["x*"]}, "no node matches"),
        ({"root": "r", "terminals": {"t1": -1}}, "terminal 't1': k must be"),
        ({"root": "r", "k": 0}, "k must be from 1 to 64"),
        ({"root": "r", "disjoint": "edge"}, "not 'edge'"),
    ],
)
def test_a_bad_request_is_named(arguments, message):
    with pytest.raises(InputError, match=message):
        Problem.of(STAR, Terms.of(**arguments))


@pytest.mark.parametrize("cost", [-1, float("nan"), float("inf"), None])
def test_a_bad_cost_names_its_link(cost):
    with pytest.raises(InputError, match="link 'b': a cost must be"):
        Network.from_columns("rr", "tt", [1, cost], ids="ab")


def test_link_ids_are_unique():
    with pytest.raises(InputError, match="two links have the id 'a'"):
        Network.from_columns("rr", "tt", [1, 1], ids="aa")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"op": "set_cost", "id": "a", "cost": -1}', "line 3: set_cost: cost: "),
        ('{"op": "set_cost", "id": "a", "cost": NaN}', "line 3: set_cost: cost: "),
        ('{"op": "set_k", "k": true}', "line 3: set_k: k: "),
        ('{"op": "remove_link"}', "line 3: remove_link: id: Field required"),
        ('{"op": "drop"}', "line 3: .*'drop'"),
        ("{", "line 3: Invalid JSON"),
    ],
)
def test_a_bad_edit_names_its_place_and_field(text, message):
    with pytest.raises(InputError, match=message):
        parse_edit(text, "line 3")
