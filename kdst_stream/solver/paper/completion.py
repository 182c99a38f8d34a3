"""The auxiliary graph G^F: free arcs E^0, then the metric completion, and the way back to G.

No terminal forwards here, so each minimal tight set holds one terminal, and the strict cores are
the tight sets that hold only one.
"""

import math

import numpy as np

from kdst_stream.graph.compiler.jit import kernel
from kdst_stream.graph.digraph import NONE, where
from kdst_stream.model.types import Bools, Floats, Ints
from kdst_stream.solver.instance import Instance
from kdst_stream.solver.paper.augmentation import Augmentation


def free_arcs(problem: Augmentation) -> Bools:
    """E^0 as a matrix: uv is in it if no tight set holds v without u.

    That is so when, for each short terminal t, {root, u} reaches {t, v} in t's residual graph.
    """
    instance = problem.instance
    nodes, relays = len(instance.need), where(~instance.is_sink)
    free = np.ones((nodes, nodes), np.bool_)
    exposed = np.zeros(nodes, np.int32)  # by node: the terminals with a tight set that holds it
    culprit = np.zeros(nodes, np.int32)  # and one of those
    for terminal in problem.short():
        starts = np.unique(np.append(relays, [terminal, instance.root]))
        reaches = _closure(starts, nodes, *problem.residual_arcs(terminal))
        from_root = reaches[np.searchsorted(starts, instance.root)]
        harmless = np.isin(starts, problem.minimal_tight_set(terminal))
        free[starts] &= reaches | from_root | harmless[:, None]
        exposed += ~from_root
        culprit[~from_root] = terminal
    for sink in where(instance.is_sink):  # it reaches nothing in another terminal's residual graph
        free[sink] &= (exposed == 0) | ((exposed == 1) & (culprit == sink))
    np.fill_diagonal(free, True)
    return free


def _closure(starts: Ints, nodes: int, tail: Ints, head: Ints) -> Bools:
    """Which nodes each of `starts` reaches, if only these have arcs that leave them."""
    step = np.zeros((len(starts), nodes), np.float32)
    step[np.searchsorted(starts, tail), head] = step[np.arange(len(starts)), starts] = 1
    among = step[:, starts]
    for _ in range(len(starts).bit_length()):  # each squaring doubles the length of the paths
        among = np.minimum(among @ among, 1)
    reaches: Bools = among @ step > 0
    return reaches


class Completion:
    """G^F as an instance: the owned arcs, then an arc for each shortest path of G^0.

    Arcs that leave a terminal are left out. Each starts with an arc of E^0, and what follows that
    covers the same strict cores at the same weight.
    """

    def __init__(self, problem: Augmentation) -> None:
        instance, nodes = problem.instance, len(problem.instance.need)
        self._arcs = len(instance.cost)
        self._link = np.full((nodes, nodes), NONE, np.int32)  # the arc of G behind each of G^0
        for arc in sorted(where(~problem.owned), key=lambda arc: -instance.cost[arc]):
            self._link[instance.tail[arc], instance.head[arc]] = arc
        weight = np.where(self._link == NONE, math.inf, instance.cost[self._link])
        free = free_arcs(problem)
        weight[free], self._link[free] = 0.0, NONE

        distance = np.full((nodes, nodes), math.inf)
        self._before = np.full((nodes, nodes), NONE, np.int32)
        for start in where(~instance.is_sink):
            done = np.zeros(nodes, np.bool_)
            _dijkstra(weight, int(start), distance[start], self._before[start], done)
        useful = np.isfinite(distance) & ~np.eye(nodes, dtype=np.bool_)
        useful[:, instance.is_sink & (instance.need == 0)] = useful[:, instance.root] = False
        tail, head = np.nonzero(useful)
        self._owned = np.count_nonzero(problem.owned)
        self.instance = Instance(
            instance.root,
            np.append(instance.tail[problem.owned], tail).astype(np.int32),
            np.append(instance.head[problem.owned], head).astype(np.int32),
            np.append(np.zeros(self._owned), distance[useful]),
            instance.need,
        )

    def real_arcs(self, cover: Bools) -> Bools:
        """The arcs of G on the paths that `cover` stands for."""
        real = np.zeros(self._arcs + 1, np.bool_)  # the last cell takes the arcs of E^0
        arcs = where(cover[self._owned :]) + self._owned
        start, node = self.instance.tail[arcs], self.instance.head[arcs]
        while len(node):
            before = self._before[start, node]
            real[self._link[before, node]] = True
            start, node = start[before != start], before[before != start]
        return real[:-1]


@kernel
def _dijkstra(weight: Floats, start: int, distance: Floats, before: Ints, done: Bools) -> None:
    """On a dense matrix, where a scan for the nearest node is as quick as a heap."""
    distance[start], node = 0.0, start
    while node != NONE:
        done[node], nearest, least = True, NONE, math.inf
        for other in range(len(done)):
            if distance[node] + weight[node, other] < distance[other]:
                distance[other], before[other] = distance[node] + weight[node, other], node
            if not done[other] and distance[other] < least:
                nearest, least = other, distance[other]
        node = nearest
