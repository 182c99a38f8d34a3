"""Unit-capacity flows to one target at a time, by augmenting paths.

Every search runs backwards from the target. It meets only nodes that forward, so its cost
depends on the backbone and not on the number of sinks. When it fails, the nodes that it reached
are the smallest target side of a minimum cut.

A search for `paths` paths may end at any node already proven to have that many: a cut with fewer
arcs cannot hold such a node. This keeps searches local where terminals forward. While there is a
HORIZON, it also ends after so many nodes, and then proves nothing.
"""

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from kdst_stream.graph.compiler.jit import by_reference, kernel, routine, step, wide
from kdst_stream.graph.digraph import ANY_ROUND, BOUGHT_IN, IN, NONE, Graph
from kdst_stream.graph.walk import Walk, empty
from kdst_stream.model.types import Ints

IDLE, CANCELLED, CARRIES = range(3)
STAMP, REACHED, EXPANDED, USED, WORK, TRUSTED, HORIZON = range(7)
BARRED = 1 << 62  # the stamp of a node that all searches pass over


class View(NamedTuple):
    """The arcs that a search may use: those of one kind of list, up to a round."""

    kind: int
    layer: int


NETWORK = View(IN, ANY_ROUND)
DESIGN = View(BOUGHT_IN, ANY_ROUND)


@by_reference
class Search(NamedTuple):
    """One flow, the search in its residual graph, and what earlier flows have proven."""

    proven: Ints  # by node: paths that it is known to have
    seen: NDArray[np.int64]  # by node: the stamp of the last search that reached it
    via: Ints  # by node: its next arc towards the target, or ~arc to go against an arc
    queue: Ints
    state: NDArray[np.int8]  # by arc: IDLE, CANCELLED or CARRIES
    used: Ints  # the arcs that are not IDLE
    used_from: Ints  # their tails then: by the next flow, an arc's number may be another's
    first_used: Ints  # the same arcs, in a list for each tail
    next_used: Ints
    counts: NDArray[np.int64]  # by the names above; WORK is the nodes expanded ever
    rank: Ints  # by node, or empty: one ranked below TRUSTED has as many paths as any needs

    @classmethod
    def of(cls, graph: Graph) -> Self:
        nodes, arcs = graph.node_count, len(graph.tail)
        return cls(
            proven=np.zeros(nodes, np.int32),
            seen=np.zeros(nodes, np.int64),
            via=np.empty(nodes, np.int32),
            queue=np.empty(nodes, np.int32),
            state=np.zeros(arcs, np.int8),
            used=np.empty(arcs, np.int32),
            used_from=np.empty(arcs, np.int32),
            first_used=np.full(nodes, NONE, np.int32),
            next_used=np.empty(arcs, np.int32),
            counts=np.zeros(7, np.int64),
            rank=np.empty(0, np.int32),
        )

    def flow(self) -> Ints:
        """The arcs that carry the last flow."""
        used = self.used[: self.counts[USED]]
        return used.compress(self.state[used] == CARRIES)

    def reached(self) -> Ints:
        """The nodes that the last search reached."""
        return self.queue[: self.counts[REACHED]].copy()


@step
def clear_flow(search: Search) -> None:
    for entry in range(search.counts[USED]):
        search.state[search.used[entry]] = IDLE
        search.first_used[search.used_from[entry]] = NONE
    search.counts[USED] = 0


@step
def forget(search: Search, walk: Walk) -> None:
    """Empty a walk, and forget what was proven of its nodes."""
    for node in walk.nodes[: empty(walk)]:
        search.proven[node] = 0


@step
def begin(search: Search) -> None:
    search.counts[STAMP] += 1
    search.counts[REACHED] = search.counts[EXPANDED] = 0


@step
def is_reached(search: Search, node: int) -> bool:
    return bool(search.seen[node] >= search.counts[STAMP])


@step
def reach(search: Search, node: int, via: int) -> None:
    if not is_reached(search, node):
        search.seen[node] = search.counts[STAMP]
        search.via[node] = via
        search.queue[search.counts[REACHED]] = node
        search.counts[REACHED] += 1


@step
def is_source(graph: Graph, search: Search, node: int, paths: int) -> bool:
    if node == graph.root or search.proven[node] >= paths:
        return True
    return bool(search.counts[TRUSTED] and search.rank[node] < search.counts[TRUSTED])


@routine
def spread(graph: Graph, search: Search, view: View, paths: int) -> int:
    """Go on breadth first through the residual graph; return the source found, or NONE."""
    far = search.counts[EXPANDED] + search.counts[HORIZON] if search.counts[HORIZON] else NONE
    while search.counts[EXPANDED] < search.counts[REACHED]:
        node = search.queue[search.counts[EXPANDED]]
        if is_source(graph, search, wide(node), paths) or search.counts[EXPANDED] == far:
            return wide(node)
        search.counts[EXPANDED] += 1
        search.counts[WORK] += 1
        arc = graph.first[view.kind, node]
        while arc != NONE:
            if graph.round[arc] <= view.layer and search.state[arc] != CARRIES:
                reach(search, wide(graph.tail[arc]), wide(arc))
            arc = graph.next[view.kind, arc]
        arc = search.first_used[node]
        while arc != NONE:
            if search.state[arc] == CARRIES:
                reach(search, wide(graph.head[arc]), ~wide(arc))
            arc = search.next_used[arc]
    return NONE


@routine
def send(graph: Graph, search: Search, source: int, target: int) -> None:
    """Send one unit along the path that the last search found."""
    node = source
    while node != target:
        arc = search.via[node]
        if arc < 0:
            search.state[~arc] = CANCELLED
            node = graph.tail[~arc]
            continue
        if search.state[arc] == IDLE:
            search.used[search.counts[USED]], search.used_from[search.counts[USED]] = arc, node
            search.counts[USED] += 1
            search.next_used[arc] = search.first_used[node]
            search.first_used[node] = arc
        search.state[arc] = CARRIES
        node = graph.head[arc]


@step
def augment(graph: Graph, search: Search, view: View, target: int, paths: int) -> bool:
    """Add one path to the flow, if there is one."""
    begin(search)
    reach(search, target, wide(NONE))
    source = spread(graph, search, view, paths)
    if source != NONE:
        send(graph, search, source, target)
    return source != NONE


@kernel
def max_flow(graph: Graph, search: Search, view: View, target: int, paths: int) -> int:
    """The number of arc-disjoint paths from the root to `target`, up to `paths`."""
    clear_flow(search)
    if search.proven[target] >= paths:
        return paths
    found = 0
    while found < paths and augment(graph, search, view, target, paths):
        found += 1
    return found
