"""What large meshes get: reductions, trust, hints and a horizon, all forced on small ones."""

import itertools
import math
import random
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from benchmarks import networks
from kdst_stream.analysis.verify import faults
from kdst_stream.engine.live import LiveDesign
from kdst_stream.graph.digraph import Journal, set_rounds
from kdst_stream.graph.reach import path_counts
from kdst_stream.graph.residual import DESIGN
from kdst_stream.model.budget import Budget
from kdst_stream.model.problem import Problem
from kdst_stream.model.terms import Terms
from kdst_stream.solver import search
from kdst_stream.solver.bound.separation import Oracle
from kdst_stream.solver.local.annealing import LocalSearch
from kdst_stream.solver.local.prune import pruned
from kdst_stream.solver.reduce import sketch, stack
from kdst_stream.solver.reduce.chains import Chains
from kdst_stream.solver.reduce.order import Renumbered
from kdst_stream.solver.reduce.sinks import MergedSinks
from tests.oracle import Model
from tests.solver.support import instance_of
from tests.strategies import costs

TERMS = [
    {"k": 1},
    {"k": 2},
    {"k": 3, "disjoint": "node"},
    {"k": 2, "pay": "once"},
    {"k": 2, "pay": "once", "disjoint": "node", "site_cost": "rent"},
    {"k": 2, "site_cost": "rent", "roots": ("r", "r2")},
]


pytestmark = pytest.mark.usefixtures("everything_is_large")


@st.composite
def lanes(draw):
    """Chains of bends, with parallels, loops and dead ends, under any prices."""
    ends, links, bends = st.sampled_from("rrast"), {}, iter("uvw")
    for _ in range(draw(st.integers(3, 6))):
        way = [draw(ends), *itertools.islice(bends, draw(st.integers(0, 2))), draw(ends)]
        for source, target in itertools.pairwise(way):
            links[f"e{len(links)}"] = source, target, draw(costs), draw(st.integers(0, 4)) > 0
    model = Model(
        links, {"s": draw(st.sampled_from([None, 1])), "t": None}, draw(st.integers(1, 3))
    )
    model.disjoint = draw(st.sampled_from(["link", "link", "node"]))
    model.pay = draw(st.sampled_from(["once", "each-way"]))
    if draw(st.booleans()):
        model.rent = {node: draw(st.sampled_from([0, 4])) for node in sorted(model.nodes)}
    if "a" in model.nodes and draw(st.booleans()):
        model.other_roots = ("a",)
    return model


def serves_all(instance, design):
    graph = instance.graph()
    set_rounds(graph, Journal.of(graph), design.astype(np.int32))
    return (path_counts(graph, DESIGN, instance.need) == instance.need).all()


@given(lanes())
def test_the_reduced_search_proves_the_true_optimum(model):
    live = LiveDesign(model.problem(), "exact")
    live.start(60)
    model.assert_sound(design := live.design())
    model.assert_minimal(design)
    assert design.status == "optimal"
    assert design.cost == pytest.approx(model.optimum(), rel=1e-9)


@pytest.mark.parametrize("reduction", [Chains, Renumbered, MergedSinks])
def test_a_reduction_carries_any_minimal_design_there_and_back_for_no_more(reduction):
    """The cheapest is one of these, and nothing expands for more: so the optimum is the same."""

    @given(lanes(), st.randoms(use_true_random=False))
    def check(model, rng):
        whole = instance_of(model.problem())
        assume(len(whole.cost))
        by_chance = np.array([rng.random() for _ in whole.cost])
        design = pruned(replace(whole, cost=by_chance, label=None), by_chance >= 0)
        step = reduction(whole)
        local = LocalSearch(step.core, 0)
        local.build(step.compress(design), step.core.terminals)
        back = step.expand(local.design)
        assert serves_all(whole, back)
        assert whole.cost_of(back) <= (local.cost + step.offset) * (1 + 1e-12)
        if reduction is not MergedSinks:  # whose demands `build` serves anew, and not at their best
            assert local.cost <= whole.cost_of(design) * (1 + 1e-12)

    check()


def test_a_sketch_starts_a_city_grid_cheaper_than_one_path_after_another(monkeypatch):
    problem = Problem.of(networks.grid(60, 120), Terms(pay="once"))
    monkeypatch.setattr(sketch, "FEWEST", 1)
    monkeypatch.setattr(search, "FIRST_WORK", 0)
    (live := LiveDesign(problem)).start()
    assert faults(problem, live.design()) == []
    monkeypatch.setattr(sketch, "FEWEST", 1000)
    assert live.cost < LiveDesign(problem).start().cost


def test_a_ring_of_terminals_alone_leaves_a_sketch_nothing_to_do():
    ring = Model.parse("r-s:1 s-t:2 t-r:4 r-a:8 a-b:8 b-r:8", "s t", pay="once")
    instance = instance_of(ring.problem())
    assert instance.cost_of(search._sketched(instance, 0)) == 7


def test_an_oracle_that_ran_out_of_time_keeps_its_horizon():
    instance = instance_of(Problem.of(networks.streets(900, 60), Terms()))
    fresh, stopped, x = Oracle(instance), Oracle(instance), np.full(len(instance.cost), 0.3)
    assert not stopped.violated(x, 0.01, Budget(0)).size
    rows = [oracle.violated(x, 0.01, Budget()).digest.tolist() for oracle in (fresh, stopped)]
    assert rows[0] == rows[1] != []


def test_hasty_moves_cut_off_rings_and_reading_the_design_joins_them_again():
    instance = instance_of(Problem.of(networks.grid(30, 100), Terms(pay="once")))
    local = LocalSearch(instance, 0)
    local.build(np.zeros(len(instance.cost), bool), instance.terminals)
    local.anneal(0.0, 200_000)
    assert not serves_all(instance, local.draft.design)
    local.look(math.inf)
    assert serves_all(instance, local.draft.design)


def test_a_street_of_bends_becomes_one_link():
    model = Model.parse("r-s:1 s-a:2 a-b:3 b-t:4 t-r:5 b-c:6 c-d:7", "s t", pay="once")
    core = stack.Stack(instance_of(model.problem())).contract().core
    assert sorted(core.purchases.price) == [1, 5, 9]


@pytest.mark.parametrize("terms", TERMS, ids=str)
@pytest.mark.parametrize("network", [networks.fibre(60, 40), networks.streets(900, 60)], ids=repr)
def test_moves_that_trust_ranked_terminals_keep_the_design_sound_and_pruning_is_exact(
    network, terms
):
    instance = instance_of(Problem.of(network, Terms(**terms)))
    local = LocalSearch(instance, 0)
    local.build(np.zeros(len(instance.cost), bool), instance.terminals)
    for _ in range(25):
        local.anneal(local.mean_chain_cost, 20_000)
        assert serves_all(instance, local.design)
    design = pruned(instance, local.design)
    links = np.flatnonzero(design & (instance.head % instance.halves == 0))
    for arc in random.Random(0).sample(list(links), 40):
        assert not serves_all(instance, design & (np.arange(len(design)) != arc))


@pytest.mark.parametrize("terms", TERMS, ids=str)
def test_the_bound_and_the_cost_enclose_those_of_the_plain_search(terms, monkeypatch):
    problem = Problem.of(networks.streets(500, 25), Terms(**terms))
    (large := LiveDesign(problem)).start(0.4)
    assert faults(problem, large.design()) == []
    monkeypatch.undo()
    monkeypatch.setattr(stack.Stack, "contract", lambda whole: whole)
    (plain := LiveDesign(problem)).start(0.4)
    assert max(large.lower_bound, plain.lower_bound) <= min(large.cost, plain.cost)
