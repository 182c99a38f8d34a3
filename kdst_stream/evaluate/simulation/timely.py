"""The cheapest path that is quick enough: a search backwards over labels of cost and delay.

Labels leave the heap cheapest first, so one is worth going on from only if it is quicker than all
before it at its node. The search ends where the design's own quickest path can take over in time.
"""

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from kdst_stream.graph.cheapest import Prices, Workspace, price_of
from kdst_stream.graph.compiler.jit import by_reference, routine, step, wide
from kdst_stream.graph.digraph import HIDDEN, IN, NONE
from kdst_stream.graph.heap import Heap, pop, push
from kdst_stream.graph.quickest import Routes
from kdst_stream.graph.residual import STAMP, WORK, begin
from kdst_stream.model.types import Floats, Ints

TIE = 1e-9  # of two free paths, the quicker goes first


@by_reference
class Labels(NamedTuple):
    """Each is a path to the target. Label 0 is the empty one."""

    arc: Ints  # its first
    rest: Ints  # the label of what follows that arc
    time: Floats
    heap: Heap
    quickest: Floats  # by node: of the labels taken there
    taken: NDArray[np.int64]  # by node: the stamp of the search that `quickest` belongs to

    @classmethod
    def of(cls, nodes: int, arcs: int) -> Self:
        room = 4 * arcs + nodes
        arc, rest = np.empty(room, np.int32), np.empty(room, np.int32)
        return cls(
            arc, rest, np.zeros(room), Heap.of(room), np.empty(nodes), np.zeros(nodes, np.int64)
        )


@routine
def timely_path(
    space: Workspace,
    labels: Labels,
    design: Routes,
    network: Routes,
    prices: Prices,
    target: int,
    limit: float,
) -> int:
    """The label of a path that brings `target` within `limit`, as the network's quickest does."""
    graph, counts = space.graph, space.search.counts
    begin(space.search)
    labels.heap.size[0], made = 0, 1
    push(labels.heap, 0.0, wide(0))
    while labels.heap.size[0] and made < len(labels.arc):
        cost, label = pop(labels.heap)
        node, time = graph.tail[labels.arc[label]] if label else target, labels.time[label]
        if design.time[node] + time <= limit:
            return wide(label)
        if labels.taken[node] == counts[STAMP] and labels.quickest[node] <= time:
            continue
        labels.taken[node], labels.quickest[node] = counts[STAMP], time
        arc = wide(graph.first[IN, node])
        while arc != NONE and made < len(labels.arc):
            delay = design.delay[arc]
            in_time = network.time[graph.tail[arc]] + delay + time <= limit
            if in_time and graph.round[arc] < HIDDEN:
                labels.arc[made], labels.rest[made], labels.time[made] = arc, label, time + delay
                price = TIE * delay
                if not graph.round[arc]:
                    price += price_of(graph, space.frontier, prices, arc, False)
                push(labels.heap, cost + price, made)
                made += 1
            arc = wide(graph.next[IN, arc])
            counts[WORK] += 1
    return _quickest_path(space, labels, network, target)


@step
def _quickest_path(space: Workspace, labels: Labels, network: Routes, target: int) -> int:
    """The network's own, for when there are too many labels to find the cheapest."""
    label, node = 0, target
    while node != space.graph.root:
        label += 1
        labels.arc[label], labels.rest[label] = network.parent[node], label - 1
        node = space.graph.tail[labels.arc[label]]
    return label
