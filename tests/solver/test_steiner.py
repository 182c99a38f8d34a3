"""Star moves, checked against NetworkX and against trying every set of relays."""

import itertools
import math
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks import networks
from kdst_stream.model.budget import Budget
from kdst_stream.model.problem import Problem
from kdst_stream.model.terms import Terms
from kdst_stream.solver.local.prune import pruned
from kdst_stream.solver.reduce.sinks import MergedSinks
from kdst_stream.solver.reduce.stack import Stack
from kdst_stream.solver.steiner.annealing import annealed_tree
from tests.oracle import Model
from tests.solver.support import instance_of
from tests.strategies import costs


@st.composite
def connected(draw, prices=costs):
    """A random tree of undirected links, and more of them: loops and parallels too."""
    nodes = ["r", *"abcdefghi"[: draw(st.integers(1, 9))]]
    anywhere = st.sampled_from(nodes)
    ends = [(draw(st.sampled_from(nodes[:i])), nodes[i]) for i in range(1, len(nodes))]
    ends += draw(st.lists(st.tuples(anywhere, anywhere), max_size=14))
    links = {f"e{i}": (*pair, draw(prices), True) for i, pair in enumerate(ends)}
    terminals = draw(st.lists(st.sampled_from(nodes[1:]), min_size=1, unique=True))
    return Model(links, dict.fromkeys(terminals), k=1)


def dearest_tree(instance):
    return pruned(replace(instance, cost=-instance.cost), np.ones(len(instance.cost), bool))


def assert_is_a_lean_tree(instance, design):
    tree = nx.MultiDiGraph(zip(instance.tail[design], instance.head[design], strict=True))
    assert nx.is_arborescence(tree)
    assert tree.in_degree(instance.root) == 0
    leaves = {node for node, children in tree.out_degree if not children}
    assert leaves <= set(instance.terminals) <= set(tree)


def optimum(model):
    graph = nx.MultiGraph((a, b, {"weight": cost}) for a, b, cost, _ in model.links.values())
    needed = {"r", *model.terminals}
    relays, best = sorted(set(graph) - needed), math.inf
    for taken in itertools.product([False, True], repeat=len(relays)):
        part = graph.subgraph([*needed, *itertools.compress(relays, taken)])
        if nx.is_connected(part):
            best = min(best, nx.minimum_spanning_tree(part).size("weight"))
    return best


@given(connected(), st.sampled_from([0, 0.1, 1, 100]), st.integers(0, 300))
def test_any_moves_leave_a_tree_and_cold_ones_never_make_it_dearer(model, heat, work):
    instance = instance_of(model.problem())
    assert instance.is_steiner
    start = dearest_tree(instance)
    cost = instance.cost_of(start)
    design = annealed_tree(instance, start, heat * cost, work, Budget(), seed=work)
    assert_is_a_lean_tree(instance, design)
    assert heat or instance.cost_of(design) <= cost * (1 + 1e-9)


@given(connected(st.integers(0, 9)))
def test_from_the_dearest_tree_it_reaches_the_optimum(model):
    instance = instance_of(model.problem())
    start = dearest_tree(instance)
    designs = (annealed_tree(instance, start, 1.0, 5000, Budget(), seed) for seed in range(3))
    assert min(map(instance.cost_of, designs)) == optimum(model)


@pytest.mark.parametrize(
    ("links", "cheapest"),
    [
        ("r-s:5 s-t:5 r-a:3 s-a:3 t-a:3", 9),  # a new fork
        ("r-a:5 s-a:5 t-a:5 r-x:2 x-b:2 s-y:2 y-b:2 t-z:2 z-b:2", 12),  # a fork that moves
        ("r-s:1 s-t:9 r-a:2 a-b:2 b-t:2", 7),  # another key path
    ],
)
def test_cold_moves_take_in_the_textbook_ones(links, cheapest):
    instance = instance_of(Model.parse(links, "s t", k=1).problem())
    start = pruned(instance, np.isin(instance.cost, [1, 5, 9]))
    assert instance.cost_of(start) > cheapest
    assert instance.cost_of(annealed_tree(instance, start, 0.0, 2000, Budget(), 0)) == cheapest


def test_a_reduced_street_network_is_still_one_for_star_moves():
    stack = Stack(instance_of(Problem.of(networks.streets(4000, 200), Terms(k=1)))).contract()
    core = MergedSinks(stack.core).core
    assert core.is_steiner
    assert_is_a_lean_tree(core, annealed_tree(core, dearest_tree(core), 99, 10**6, Budget(), 0))


@pytest.mark.parametrize(
    "model",
    [
        Model.parse("r-a:1 a-t:1 r-t:1", k=2),
        Model.parse("r-a:1 r-b:1 a>b:1 a-t:1 b-t:1", k=1),
        Model.parse("r-a:1 r-b:1 a>b:1 b>a:2 a-t:1 b-t:1", k=1),
        Model.parse("r-a:1 r-b:1 a-b:1 a-t:1 b-t:1", k=1, rent={"a": 3}),
    ],
    ids=["two paths", "one way", "dearer one way", "rent"],
)
def test_other_problems_are_left_to_the_general_search(model):
    assert not instance_of(model.problem()).simplified().is_steiner
