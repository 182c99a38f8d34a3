"""The same instance with neighbours numbered alike, so that a local search stays in the cache."""

from dataclasses import replace

import numpy as np

from kdst_stream.graph.digraph import Graph
from kdst_stream.graph.reach import downstream
from kdst_stream.graph.residual import NETWORK, Search
from kdst_stream.model.types import Bools
from kdst_stream.solver.instance import Instance


class Renumbered:
    """Nodes are in the order of a breadth-first search from the root, and arcs in that of heads."""

    offset = 0.0

    def __init__(self, whole: Instance) -> None:
        halves, nodes = whole.halves, len(whole.need) // whole.halves
        graph = Graph.of(
            nodes, whole.root // halves, whole.tail // halves, whole.head // halves, whole.cost
        )
        reached = downstream(graph, Search.of(graph), NETWORK, np.array([graph.root], np.int32))
        turn = np.full(nodes, nodes)
        turn[reached] = np.arange(len(reached))
        old = np.argsort(np.repeat(turn, halves), kind="stable")
        number = np.empty(len(old), np.int32)
        number[old] = np.arange(len(old))
        self._arcs = arcs = np.argsort(number[whole.head], kind="stable")
        place = np.empty(len(arcs), np.int32)
        place[arcs] = np.arange(len(arcs))
        self.core = replace(
            whole,
            root=int(number[whole.root]),
            tail=number[whole.tail[arcs]],
            head=number[whole.head[arcs]],
            cost=whole.cost[arcs],
            need=whole.need[old],
            label=None if whole.label is None else whole.label[arcs],
            failures=whole.failures and whole.failures.merged(place, old.astype(np.int32)),
        )

    def compress(self, design: Bools) -> Bools:
        return design[self._arcs]

    def expand(self, core: Bools) -> Bools:
        design = np.empty_like(core)
        design[self._arcs] = core
        return design
