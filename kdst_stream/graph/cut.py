"""Minimum cuts under fractional capacities, for one target after another.

The flow is a preflow that is never reset. What reached one target stays where it is as excess, and
the next target draws on it, so a target close to the last one needs only short searches. When no
excess can reach the target, the nodes that can are the smallest target side of a minimum cut.
"""

import math
from typing import NamedTuple, Self

import numpy as np

from kdst_stream.graph.compiler.jit import by_reference, routine, step, wide
from kdst_stream.graph.digraph import BOUGHT_IN, BOUGHT_OUT, IN, NONE, OUT, Graph
from kdst_stream.graph.residual import REACHED, WORK, Search, begin, reach
from kdst_stream.model.types import Floats

TINY = 1e-9


@by_reference
class Preflow(NamedTuple):
    """Of the arcs into nodes that forward, only those that are bought may have a capacity."""

    capacity: Floats
    flow: Floats
    excess: Floats  # by node; infinite at a source
    horizon: int  # a search that reaches so many nodes gives up

    @classmethod
    def of(cls, graph: Graph, capacity: Floats, horizon: int) -> Self:
        excess = np.zeros(graph.node_count)
        excess[graph.root] = math.inf
        return cls(capacity, np.zeros(len(capacity)), excess, horizon)


@step
def _gather(graph: Graph, search: Search, preflow: Preflow, target: int, lack: float) -> float:
    """Search backwards from `target` until `lack` of excess is in sight; return how much is."""
    begin(search)
    reach(search, target, wide(NONE))
    done, found = 0, 0.0
    while done < search.counts[REACHED] and done < preflow.horizon:
        node = search.queue[done]
        done += 1
        if node != target and preflow.excess[node] > TINY:
            via = search.via[node]
            room = preflow.flow[~via] if via < 0 else preflow.capacity[via] - preflow.flow[via]
            found += min(room, preflow.excess[node])
            if found >= lack:
                search.counts[REACHED] = done
                break
            if preflow.excess[node] >= room:
                continue
        entering = IN if graph.first[OUT, node] == NONE else BOUGHT_IN
        arc = graph.first[entering, node]
        while arc != NONE:
            if preflow.capacity[arc] - preflow.flow[arc] > TINY:
                reach(search, wide(graph.tail[arc]), wide(arc))
            arc = graph.next[entering, arc]
        arc = graph.first[BOUGHT_OUT, node]
        while arc != NONE:
            if preflow.flow[arc] > TINY:
                reach(search, wide(graph.head[arc]), ~wide(arc))
            arc = graph.next[BOUGHT_OUT, arc]
    search.counts[WORK] += done
    return found


@step
def _push(graph: Graph, search: Search, preflow: Preflow) -> None:
    """Move excess along the search tree towards its target, farthest first."""
    for position in range(search.counts[REACHED] - 1, 0, -1):
        node = search.queue[position]
        if preflow.excess[node] > 0:
            via = search.via[node]
            if via < 0:
                amount, onward = min(preflow.excess[node], preflow.flow[~via]), graph.tail[~via]
                preflow.flow[~via] -= amount
            else:
                amount = min(preflow.excess[node], preflow.capacity[via] - preflow.flow[via])
                preflow.flow[via] += amount
                onward = graph.head[via]
            preflow.excess[node] -= amount
            preflow.excess[onward] += amount


@routine
def supply(graph: Graph, search: Search, preflow: Preflow, target: int, amount: float) -> bool:
    """Bring `amount` to `target`. If that fails, the nodes reached are a minimum cut's far side."""
    while preflow.excess[target] < amount:
        if not _gather(graph, search, preflow, target, amount - preflow.excess[target]):
            return False
        _push(graph, search, preflow)
    return True


@routine
def release(graph: Graph, preflow: Preflow, sink: int) -> None:
    """Hand what a sink received back to its hubs, where the next target can find it."""
    arc = graph.first[IN, sink]
    while arc != NONE:
        preflow.excess[graph.tail[arc]] += preflow.flow[arc]
        preflow.flow[arc] = 0.0
        arc = graph.next[IN, arc]
    preflow.excess[sink] = 0.0
