"""Groups and delay on networks that are large enough for a change to have a neighbourhood."""

import itertools
import random

import networkx as nx
import numpy as np
import pytest

from benchmarks import networks
from kdst_stream.analysis.verify import faults
from kdst_stream.engine.live import LiveDesign
from kdst_stream.engine.state import State
from kdst_stream.evaluate.simulation import run as simulation
from kdst_stream.graph.residual import WORK
from kdst_stream.graph.slices import OutOfTimeError
from kdst_stream.model.budget import Budget
from kdst_stream.model.edits import RemoveLink
from kdst_stream.model.problem import Problem
from kdst_stream.model.terms import Terms
from kdst_stream.solver.local import prune
from kdst_stream.solver.local.annealing import LocalSearch
from tests.oracle import Model
from tests.solver.laid import Judge
from tests.solver.support import instance_of


def blocks(seed, timed, **terms):
    """Streets with a bend each. Some links in a row share a group, and some that are far apart."""
    rng, links = random.Random(seed), {}
    name = {node: f"n{node[0]}{node[1]}" for node in itertools.product(range(4), repeat=2)}
    name[1, 1] = "r"
    for street, (a, b) in enumerate(nx.grid_2d_graph(4, 4).edges):
        for ends in itertools.pairwise([name[a], f"b{street}", name[b]]):
            links[f"e{len(links)}"] = (*ends, rng.randint(1, 9), True)
    groups = {id: [f"g{i // 3}", f"h{rng.randrange(30)}"] for i, id in enumerate(links)}
    nodes = sorted({end for link in links.values() for end in link[:2]} - {"r"})
    if timed:
        terms |= {"delay": {id: rng.randint(1, 5) for id in links}, "max_delay": 25 + 5 * seed}
    return Model(links, dict.fromkeys(rng.sample(nodes, 8)), groups=groups, **terms)


TERMS = [{"pay": "once"}, {"disjoint": "node"}, {"k": 3}]


@pytest.mark.parametrize(("timed", "ranked"), [(False, True), (True, True), (False, False)])
@pytest.mark.parametrize(("seed", "terms"), list(enumerate(TERMS)))
def test_witnesses_find_every_fault_through_a_run_of_losses(
    seed, terms, timed, ranked, monkeypatch, request
):
    if ranked:
        request.getfixturevalue("everything_is_large")
    monkeypatch.setattr(simulation, "FEW_GROUPS", 0)
    (live := LiveDesign(blocks(seed, timed, **terms).problem())).start()
    for _ in range(3):
        live.apply([RemoveLink(id=random.Random(seed).choice(live.design().links).id)])
    (state := State(live.problem())).resume(live.design().links)
    bought = (state.layers.graph.round > 0)[state.topology.arcs.listed]
    assert Judge(instance_of(live.problem())).is_sound(bought)
    monkeypatch.undo()  # so that the exposed are counted again without witnesses
    assert faults(live.problem(), live.design()) == []


@pytest.mark.usefixtures("everything_is_large")
@pytest.mark.parametrize("passes", [0, prune.NEAR_PASSES])
@pytest.mark.parametrize("timed", [False, True])
def test_near_checks_leave_a_design_sound_and_minimal(timed, passes, monkeypatch):
    monkeypatch.setattr(prune, "NEAR_PASSES", passes)
    instance = instance_of(blocks(passes, timed, pay="once").problem())
    judge, local = Judge(instance), LocalSearch(instance, 0)
    local.build(np.zeros(len(instance.cost), bool), instance.terminals)
    for _ in range(3):
        local.anneal(local.mean_chain_cost, 20_000)
        assert judge.is_sound(local.design)
    assert judge.is_sound(design := prune.pruned(instance, instance.cost >= 0))
    assert judge.is_minimal(design)


@pytest.mark.parametrize(("terminals", "stretch"), [(10, 1), (10, 0.6), (400, 1)])
def test_the_drill_of_a_ring_takes_linear_work(terminals, stretch):
    def work(nodes):
        terms = Terms(pay="once", max_delay=stretch * nodes)
        problem = Problem.of(networks.ring(nodes, terminals), terms)
        (live := LiveDesign(problem)).start()
        assert (live.cost, faults(problem, live.design())) == (nodes, [])
        (state := State(problem)).resume(live.design().links)
        state.layers.paths[:] = state.layers.wanted
        state.reinforce()
        return state.layers.search.counts[WORK]

    assert work(2000) < 5 * work(500)


def test_a_tree_within_three_hops_is_proven():
    problem = Problem.of(networks.cities(20), Terms(k=1, max_delay=3))
    (live := LiveDesign(problem)).start(600)
    assert (live.lower_bound, faults(problem, live.design())) == (live.cost, [])


def test_a_design_that_is_not_the_first_is_given_up_when_time_is():
    instance = instance_of(blocks(0, True).problem())
    with pytest.raises(OutOfTimeError):
        LocalSearch(instance, 0).build(instance.cost < 0, instance.terminals, budget=Budget(0))


@pytest.mark.parametrize(("seed", "terms"), list(enumerate(TERMS)))
def test_to_pass_over_the_arcs_of_late_terminals_changes_no_design(seed, terms, monkeypatch):
    model = blocks(seed, timed=True, **terms)
    model.max_delay = 10
    quick = LiveDesign(model.problem()).start()
    monkeypatch.setattr(simulation.Simulation, "vital_arcs", lambda *_: np.empty(0, np.int32))
    assert quick.late_count
    assert quick.added == LiveDesign(model.problem()).start().added
