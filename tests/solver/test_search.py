import itertools
import subprocess
import sys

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


def test_warming_up_compiles_all_that_a_timed_run_needs():
    script = """
from numba.core.dispatcher import Dispatcher
import gc, itertools
from benchmarks import networks
from kdst_stream.engine.live import LiveDesign, Budget, Problem, silent
from kdst_stream.engine.readiness import warm_up
from kdst_stream.model.terms import Terms

def compiled():
    kernels = [x for x in gc.get_objects() if isinstance(x, Dispatcher)]
    return {(x.__qualname__, len(x.overloads)) for x in kernels if x.overloads}

warm_up(Terms(), silent)
before = compiled()
for network, method in itertools.product(
    [networks.access(8, 60), networks.mesh(40, 10)], ["auto", "paper"]
):
    live = LiveDesign(Problem.of(network, Terms.of(k=3)), method)
    live.start(0.2)
    live.apply(list(itertools.islice(networks.edits(network), 30)))
    live.adopt(live.improvement().run(Budget(0.2)))
LiveDesign(Problem.of(networks.streets(900, 60), Terms.of(k=1))).start(0.2)
print(sorted(compiled() - before))
"""
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert run.stdout == "[]\n"


def test_warming_up_for_trees_and_failures_leaves_no_kernel_of_the_search_out():
    script = """
from numba.core.dispatcher import Dispatcher
import gc
from kdst_stream.engine.live import silent
from kdst_stream.engine.readiness import warm_up, warm_up_trees
from kdst_stream.model.terms import Terms

warm_up(Terms(max_delay=9), silent)
warm_up_trees(silent)
searching = ("kdst_stream.solver", "kdst_stream.evaluate")
kernels = [x for x in gc.get_objects() if isinstance(x, Dispatcher) and "Null" not in str(x._cache)]
print([x for x in kernels if x.__module__.startswith(searching) and not x.overloads], len(kernels))
"""
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    left_out, kernels = run.stdout.rsplit(maxsplit=1)
    assert left_out == "[]"
    assert int(kernels) > 30
