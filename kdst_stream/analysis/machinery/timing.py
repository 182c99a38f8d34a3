"""How long the paths of a wiring take, and which are the quickest."""

import math
from collections.abc import Sequence

import numpy as np

from kdst_stream.analysis.machinery.wiring import Wiring
from kdst_stream.graph.compiler.jit import kernel, wide
from kdst_stream.graph.digraph import IN, NONE, OUT, Graph
from kdst_stream.graph.heap import Heap, pop, push
from kdst_stream.graph.residual import WORK, Search, begin, is_reached, reach
from kdst_stream.model.types import Floats
from kdst_stream.solver.failures.drill import SLACK


class Timing:
    """`delays` are by link arc. By default they are the problem's, or else 1 each."""

    def __init__(self, wiring: Wiring, delays: Floats | None = None) -> None:
        problem, self._wiring = wiring.problem, wiring
        self.is_asked = problem.delays is not None
        if delays is None and problem.delays is not None:
            delays = problem.delays[wiring.in_network]
        self.delay = np.zeros(len(wiring.graph.tail))  # by arc; a gate takes no time
        self.delay[: len(wiring.link)] = 1.0 if delays is None else delays
        self.delay = self.delay[wiring.original]
        self.limit = tolerant(problem.terms.max_delay)
        self._heap, self._distance = Heap.of(len(self.delay)), np.empty(wiring.graph.node_count)

    def of(self, path: Sequence[int]) -> float:
        return math.fsum(self.delay[list(path)].tolist())

    def quickest(self, terminal: int) -> list[int] | None:
        """The link arcs of a terminal's quickest path, if it has a path."""
        wiring, graph = self._wiring, self._wiring.graph
        vertex, end, path = graph.root, wiring.layout.entry(terminal), []
        if not self._settle(IN, end, vertex):
            return None
        while vertex != end:
            path.append(arc := int(wiring.search.via[vertex]))
            vertex = graph.head[arc]
        return wiring.given(path)

    def least(self) -> Floats:
        """By node, its least delay from a root; infinite if it has no path."""
        self._distance[:] = math.inf
        self._settle(OUT, self._wiring.graph.root, NONE)
        return self._distance[self._wiring.entries()]

    def _settle(self, kind: int, start: int, stop: int) -> bool:
        graph, search = self._wiring.graph, self._wiring.search
        return _dijkstra(graph, search, self._heap, self.delay, self._distance, kind, start, stop)


def tolerant(limit: float | None) -> float:
    """What to compare a sum of delays with, so that 0.1 + 0.2 is within 0.3."""
    return math.inf if limit is None else limit * (1 + SLACK)


@kernel
def _dijkstra(
    graph: Graph,
    search: Search,
    heap: Heap,
    delay: Floats,
    distance: Floats,
    kind: int,
    start: int,
    stop: int,
) -> bool:
    """Go along the arcs that are not hidden (OUT) or against them (IN); say if `stop` was met."""
    far_end = graph.tail if kind == IN else graph.head
    begin(search)
    reach(search, start, wide(NONE))
    vertex, distance[start], heap.size[0] = start, 0.0, 0
    while vertex != stop:
        arc = wide(graph.first[kind, vertex])
        while arc != NONE:
            if not graph.round[arc] and not is_reached(search, wide(far_end[arc])):
                push(heap, distance[vertex] + delay[arc], arc)
            arc = wide(graph.next[kind, arc])
        search.counts[WORK] += 1
        while is_reached(search, vertex):
            if not heap.size[0]:
                return False
            so_far, arc = pop(heap)
            vertex = wide(far_end[arc])
        reach(search, vertex, wide(arc))
        distance[vertex] = so_far
    return True
