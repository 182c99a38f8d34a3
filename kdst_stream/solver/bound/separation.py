"""The cut LP's separation oracle: a minimum cut for each terminal."""

import math
from typing import NamedTuple

import numpy as np

from kdst_stream.flow.cut import Preflow, release, supply
from kdst_stream.flow.graph import NONE, OUT, Graph, Journal, set_rounds
from kdst_stream.flow.jit import kernel, wide
from kdst_stream.flow.reach import downstream
from kdst_stream.flow.residual import NETWORK, REACHED, WORK, Search
from kdst_stream.model.budget import Budget
from kdst_stream.model.types import Floats, Ints
from kdst_stream.solver.bound.cuts import Cuts, write_cut
from kdst_stream.solver.instance import Instance

MOST_ENTRIES = 2_000_000  # in the cuts of one call
LARGE = 10  # nodes behind a cut
SLICE = 200_000  # steps between two looks at the budget


class _Scene(NamedTuple):
    graph: Graph
    search: Search
    terminals: Ints  # nearest the root first, so that each is close to the last
    need: Ints
    most: int


class Oracle:
    def __init__(self, instance: Instance) -> None:
        self._instance, graph, need = instance, instance.graph(), instance.need
        search, self._journal = Search.of(graph), Journal.of(graph)
        nodes = downstream(graph, search, NETWORK, np.array([graph.root], np.int32))
        self._scene = _Scene(graph, search, nodes[need[nodes] > 0], need, int(need.max()))

    def violated(self, x: Floats, tolerance: float, budget: Budget) -> Cuts:
        """Some cuts that `x` misses by over `tolerance`; none only if none exist or time is up."""
        instance, graph, count = self._instance, self._scene.graph, len(self._scene.terminals)
        capacity = np.where(instance.cost == 0, 1.0, x)
        carries = (capacity > 0) & ~instance.is_sink[instance.head]
        self._journal.size[0] = 0
        set_rounds(graph, self._journal, carries.astype(np.int32))
        preflow, cuts = Preflow.of(graph, capacity), Cuts.blank(count, max(MOST_ENTRIES, len(x)))
        done = rows = 0
        while done < count and not budget.spent:
            done, rows = _separate(self._scene, preflow, tolerance, cuts, done, rows)
        return cuts.leading(rows)


@kernel
def _separate(
    scene: _Scene, preflow: Preflow, tolerance: float, cuts: Cuts, done: int, rows: int
) -> tuple[int, int]:
    """Go on through the terminals for one slice; return how many are done, and the rows so far."""
    graph, search, terminals, need, most = scene
    stop = search.counts[WORK] + SLICE
    while done < len(terminals) and search.counts[WORK] < stop:
        terminal = wide(terminals[done])
        done += 1
        if not supply(graph, search, preflow, terminal, need[terminal] - tolerance):
            if not write_cut(graph, search, wide(need[terminal]), cuts, rows):
                return len(terminals), rows
            rows += 1
            if search.counts[REACHED] > LARGE:  # its neighbours would all find much the same cut
                preflow.excess[search.queue[1]] = math.inf
        if graph.first[OUT, terminal] == NONE:
            release(graph, preflow, terminal)
        elif need[terminal] == most:
            preflow.excess[terminal] = math.inf  # any cut that holds it has been dealt with
    return done, rows
