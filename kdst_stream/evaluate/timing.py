"""How long the paths of a flow graph take, and which are the quickest."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from kdst_stream.evaluate.flow_graph import WORKING, FlowGraph
from kdst_stream.graph.digraph import NONE
from kdst_stream.graph.failures import SLACK
from kdst_stream.graph.quickest import Routes, backwards, route_all
from kdst_stream.graph.trees import path_to
from kdst_stream.model.types import Floats


class Timing:
    """`delays` are by given arc. By default they are the problem's, or else 1 each.

    Every search passes over the arcs that are hidden when it is asked.
    """

    def __init__(self, flows: FlowGraph, delays: Floats | None = None) -> None:
        problem, self._flows = flows.problem, flows
        self.is_asked = problem.delays is not None
        if delays is None and problem.delays is not None:
            delays = problem.delays[flows.in_network]
        self.delay = np.zeros(len(flows.graph.tail))  # by arc; a gate takes no time
        self.delay[: len(flows.link)] = 1.0 if delays is None else delays
        self.delay = self.delay[flows.original]
        self.limit = tolerant(problem.terms.max_delay)
        self.work = 0  # the vertices that `quickest` has met, in all
        self._backwards = backwards(flows.graph)

    def of(self, path: Sequence[int]) -> float:
        return math.fsum(self.delay[list(path)].tolist())

    def quickest(self, terminal: int) -> list[int] | None:
        """The given arcs of a terminal's quickest path, if it has a path.

        The search runs from the terminal to the root, and so meets no other terminal's uplinks.
        """
        flows, routes, graph = self._flows, self._to_the_root, self._backwards
        route_all(graph, routes, flows.layout.entry(terminal))
        self.work += routes.reached.size.item(0)
        if routes.parent[graph.root] == NONE:
            return None
        return flows.given(path_to(routes.parent, graph.tail, graph.root)[::-1])

    def least(self) -> Floats:
        """By node, its least delay from a root; infinite if it has no path."""
        graph = self._flows.graph
        routes = Routes.of(graph.node_count, WORKING, self.delay)
        route_all(graph, routes, graph.root)
        return routes.time[self._flows.entries()]

    @cached_property
    def _to_the_root(self) -> Routes:
        graph = self._backwards
        return Routes.of(graph.node_count, WORKING, self.delay, goal=graph.root)


def tolerant(limit: float | None) -> float:
    """What to compare a sum of delays with, so that 0.1 + 0.2 is within 0.3."""
    return math.inf if limit is None else limit * (1 + SLACK)
