"""Dominators, bridges and path counts, against NetworkX."""

import random

import networkx as nx
import numpy as np
import pytest

from kdst_stream.graph.digraph import BOUGHT_IN, NONE, Graph, Journal, set_rounds
from kdst_stream.graph.dominators import Dominators
from kdst_stream.graph.residual import NETWORK, View


def graph_of(nodes, root, arcs):
    tail, head = np.array(arcs, np.int32).reshape(-1, 2).T.copy()
    return Graph.of(nodes, root, tail, head, np.zeros(len(tail)))


def expected(nodes, root, arcs):
    """From the dominators of the graph in which each arc is a vertex too."""
    split = nx.DiGraph()
    split.add_node(root)
    for number, (tail, head) in arcs.items():
        nx.add_path(split, [tail, ("arc", number), head])
    above = nx.immediate_dominators(split, root)
    immediate, bridge, paths = [NONE] * nodes, [NONE] * nodes, [0] * nodes
    for vertex in set(above) & set(range(nodes)) - {root}:
        chain = [above[vertex]]
        while chain[-1] != root:
            chain.append(above[chain[-1]])
        immediate[vertex] = next(x for x in chain if isinstance(x, int))
        bridge[vertex] = chain[0][1] if isinstance(chain[0], tuple) else NONE
        paths[vertex] = 1 if any(isinstance(x, tuple) for x in chain) else 2
    paths[root] = 2
    return immediate, bridge, paths


@pytest.mark.parametrize("bought_only", [False, True])
def test_random_graphs_with_loops_and_parallel_arcs(bought_only):
    for seed in range(300):
        chance = random.Random(seed)
        nodes, span = chance.randint(1, 40), chance.choice([2, 4, 40])
        tails = chance.choices(range(nodes), k=chance.randint(0, 5 * nodes))
        arcs = [(tail, (tail + chance.randint(-span, span)) % nodes) for tail in tails]
        graph = graph_of(nodes, root := chance.randrange(nodes), arcs)
        rounds = np.array(chance.choices([0, 1, 1, 2, 2, 3], k=len(arcs)), np.int32)
        set_rounds(graph, Journal.of(graph), rounds)
        seen = {i: arc for i, arc in enumerate(arcs) if not bought_only or 0 < rounds[i] <= 2}
        found = Dominators.of(graph, View(BOUGHT_IN, 2) if bought_only else NETWORK)
        answer = found.immediate.tolist(), found.bridge.tolist(), found.paths.tolist()
        assert answer == expected(nodes, root, seen), seed
        order = found.order.tolist()
        assert sorted(order) == np.flatnonzero(found.paths).tolist()
        assert all(order.index(found.immediate[v]) < order.index(v) for v in order[1:])


def test_a_very_long_ring_needs_no_recursion():
    around = np.arange(nodes := 300_000)
    one_way = np.column_stack([around, np.roll(around, -1)])
    found = Dominators.of(graph_of(nodes, 0, one_way), NETWORK)
    assert (found.immediate[1:] == around[:-1]).all()
    assert (found.paths[1:] == 1).all()
    found = Dominators.of(graph_of(nodes, 0, np.vstack([one_way, one_way[:, ::-1]])), NETWORK)
    assert (found.immediate[1:] == 0).all()
    assert (found.paths == 2).all()
