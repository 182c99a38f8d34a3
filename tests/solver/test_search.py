import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks import baselines, networks
from kdst_stream.engine.live import LiveDesign
from kdst_stream.model.budget import Budget, silent
from kdst_stream.model.problem import Problem
from kdst_stream.model.terms import Terms
from kdst_stream.solver.bound.ascent import ascend
from kdst_stream.solver.bound.cuts import Cuts
from kdst_stream.solver.bound.relaxation import Relaxation
from kdst_stream.solver.branch.exact import branch_and_cut
from kdst_stream.solver.incumbent import Incumbent
from kdst_stream.solver.local.annealing import LocalSearch
from kdst_stream.solver.local.prune import pruned
from kdst_stream.solver.search import search
from tests.solver.enumeration import instance_of, instances, is_sound


def set_cover(seed, sets=9, elements=25):
    """Each element is in three sets, which leaves the LP well below the optimum."""
    rng = np.random.default_rng(seed)
    members = [rng.choice(sets, 3, replace=False) for _ in range(elements)]
    prices = rng.uniform(10, 14, sets)
    arcs = [(0, 1 + s, price) for s, price in enumerate(prices)]
    arcs += [(1 + s, 1 + sets + e, 0) for e, holders in enumerate(members) for s in holders]
    choices = map(np.array, itertools.product([False, True], repeat=sets))
    optimum = min(prices[c].sum() for c in choices if all(c[m].any() for m in members))
    return instance_of(arcs, [0] * (1 + sets) + [1] * elements), optimum


@given(instances())
def test_pruning_leaves_a_minimal_design(instance):
    design = pruned(instance, np.ones(len(instance.cost), bool))
    assert is_sound(instance, design)
    for arc in np.flatnonzero(design):
        assert not is_sound(instance, design & (np.arange(len(design)) != arc))


def test_pruning_drops_a_ring_that_nothing_feeds():
    ring = instance_of([(0, 1, 1), (2, 3, 1), (3, 2, 1)], [0, 1, 0, 0])
    assert pruned(ring, np.ones(3, bool)).tolist() == [True, False, False]


@given(instances(), st.integers(0, 99))
def test_every_move_keeps_the_design_sound(instance, seed):
    local = LocalSearch(instance, seed)
    local.build(np.zeros(len(instance.cost), bool), instance.terminals)
    first = local.design
    for _ in range(5):
        local.anneal(100.0, 200)
        assert is_sound(instance, local.design)
    cost = local.cost
    local.fuse(first, Budget())
    assert is_sound(instance, local.design)
    assert local.cost <= cost


def test_a_search_that_is_offered_few_arcs_still_takes_over_a_design_of_others():
    instance = instance_of([(0, 1, 9), (0, 2, 1), (2, 1, 1)], [0, 1, 0])
    local = LocalSearch(instance, 0, offered := np.array([True, False, False]))
    local.load(offered)
    local.fuse(~offered, Budget(10, itertools.count().__next__))
    assert local.cost == 2


@pytest.mark.parametrize("seed", range(4))
def test_branching_finds_and_proves_the_optimum_from_the_worst_design(seed):
    instance, optimum = set_cover(seed)
    budget = Budget(60)
    best = Incumbent(instance, np.ones(len(instance.cost), bool), budget, 0.0, silent)
    lp = Relaxation(instance, ascend(instance, budget))
    assert lp.dual.bound < optimum - 1
    branch_and_cut(best, lp, Cuts.blank(), LocalSearch(instance, 0), budget)
    assert best.optimal
    assert best.cost == pytest.approx(optimum)


@pytest.mark.parametrize("looks", [3, 10, 30, 100, 300])
def test_a_search_stopped_at_any_moment_has_a_sound_design_and_a_true_bound(looks):
    instance, optimum = set_cover(0)
    ticking = Budget(looks, itertools.count().__next__)
    design, bound = search(instance, ticking, 0, silent, exact=True)
    assert design[9:].sum() == 25
    assert design[instance.tail[9:][design[9:]] - 1].all()
    assert bound <= optimum + 1e-9 <= instance.cost_of(design) + 2e-9


@pytest.mark.parametrize("k", [1, 2, 3])
@pytest.mark.parametrize("network", [networks.access(8, 40), networks.mesh(30, 10)], ids=repr)
def test_exact_agrees_with_the_flow_model(network, k):
    problem = Problem.of(network, Terms.of(k=k))
    update, flow_model = LiveDesign(problem, "exact").start(60), baselines.flow_model(problem, 60)
    assert flow_model.proven
    assert update.cost == update.lower_bound == flow_model.cost
