"""Awkward little networks, each through every method, with the value worked out by hand."""

import pytest
from hypothesis import given, settings

from kdst_stream.engine.live import LiveDesign
from kdst_stream.model.errors import InputError
from kdst_stream.model.terms import Terms
from tests.oracle import Model
from tests.strategies import models

METHODS = ["auto", "exact", "paper", "rounding"]

CASES = {
    "an unrelated component": (Model.parse("r>t:1 r>t:2 x>y:5 y>x:5 y>t:0"), 3),
    "parallel links": (Model.parse("r>a:1 r>a:2 r>a:4 a>t:8 a>t:16 a>t:32"), 27),
    "parallel links, by node": (Model.parse("r>a:1 r>a:2 a>t:4 a>t:8 r>t:16", disjoint="node"), 21),
    "direct links share no node": (Model.parse("r>t:1 r>t:2 r>t:4", disjoint="node"), 3),
    "self-loops": (Model.parse("r>r:0 r>a:1 a>a:0 a>t:2 t>t:0 r>t:4"), 7),
    "a zero-cost cycle": (Model.parse("r>a:1 a>b:0 b>c:0 c>a:0 c>t:2 r>t:4"), 7),
    "nothing but zeros": (Model.parse("r-a:0 a-b:0 b-r:0 b-t:0 a-t:0 r-t:0"), 0),
    "ties": (Model.parse("r>a:1 r>b:1 r>c:1 a>t:1 b>t:1 c>t:1"), 4),
    "fractions": (Model.parse("r>a:0.125 a>t:0.25 r>t:0.5 r>t:0.4375"), 0.8125),
    "tiny costs": (Model.parse("r>t:1e-30 r>t:3e-30 r>t:5e-30 r>t:1"), 1e-30 + 3e-30),
    "very large costs": (Model.parse("r>t:1e18 r>t:3e18 r>a:1e18 a>t:1e18"), 3e18),
    "a huge link beside small ones": (Model.parse("r>t:1e100 r>t:2 r>a:1 a>t:2"), 5),
    "opposite links": (Model.parse("r>a:5 r>t:6 a>t:9 t>a:1", "a t", k=1), 7),
    "both ways on one link": (Model.parse("r-a:1 r-t:2 a-t:4", "a t"), 11),
    "one terminal, one path": (Model.parse("r>a:1 a>t:1 r>t:3", k=1), 2),
    "no terminal": (Model.parse("r>a:1 a>t:1", ""), 0),
    "no link": (Model.parse(""), 0),
    "the root among the terminals": (Model.parse("r>t:1 r>t:2 t>r:1", "r t"), 3),
    "an unreachable terminal": (Model.parse("r>t:1 r>t:2 u>r:1 x>u:1", "t u"), 3),
    "a bridge": (Model.parse("r>a:1 a>t:2 a>t:4"), 3),
    "own numbers of paths": (Model.parse("r>t:1 r>t:2 r>t:4 t>u:8 r>u:9", {"t": 3, "u": 1}), 15),
    "the shortest path blocks the second": (Model.parse("r>a:0 a>b:9 b>t:0 r>b:10 a>t:10"), 20),
}


def solved(model, method="auto", time_limit=30, seed=0):
    live = LiveDesign(model.problem(), method, seed)
    live.start(time_limit)
    design = live.design()
    model.assert_sound(design)
    model.assert_minimal(design)
    return design


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("case", CASES)
def test_finds_and_proves_the_optimum(case, method):
    model, optimum = CASES[case]
    design = solved(model, method)
    assert (design.cost, design.lower_bound, design.status) == (optimum, optimum, "optimal")


@pytest.mark.parametrize("method", METHODS)
@settings(max_examples=settings().max_examples // 2)
@given(model=models())
def test_the_optimum_lies_between_bound_and_cost(method, model):
    design, optimum = solved(model, method), model.optimum()
    assert design.lower_bound <= optimum * (1 + 1e-12)
    assert optimum <= design.cost
    if method in ("auto", "exact"):
        assert (design.cost, design.status) == (pytest.approx(optimum, rel=1e-12), "optimal")


@pytest.mark.parametrize("method", METHODS)
def test_a_huge_link_that_is_needed_does_not_swamp_the_others(method):
    design = solved(Model.parse("r>a:1e15 a>t:3 a>b:1 b>t:1", k=1), method)
    assert design.lower_bound <= 1e15 + 2 <= design.cost
    assert design.status == "optimal" or method in ("paper", "rounding")


def test_a_duplicate_terminal_counts_once():
    problem = Model.parse("r>t:1").problem()
    live = LiveDesign(problem.of(problem.network, Terms.of("r", terminals=["t", "t"])))
    assert live.start().degraded == [("t", 2, 1)]


def test_an_unreachable_terminal_has_no_paths():
    assert solved(CASES["an unreachable terminal"][0]).degraded == [("u", 2, 0)]


def test_without_time_there_is_no_bound():
    design = solved(CASES["ties"][0], time_limit=0)
    assert (design.lower_bound, design.gap, design.status) == (None, None, "feasible")


@pytest.mark.parametrize("limit", [-1, float("nan")])
def test_refuses_a_senseless_time_limit(limit):
    with pytest.raises(InputError, match="time limit"):
        LiveDesign(Model.parse("r>t:1").problem()).start(limit)


def test_refuses_an_unknown_method():
    with pytest.raises(InputError, match="not 'fast'"):
        LiveDesign(Model.parse("r>t:1").problem(), "fast")
