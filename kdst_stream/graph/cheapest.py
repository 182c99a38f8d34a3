"""The cheapest augmenting path: Dijkstra's algorithm on the residual graph.

Arcs of the current layer are free, so the search alternates between `spread`, which takes all
that is free, and buying the one arc that is cheapest to go on by.
"""

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from kdst_stream.graph.chance import fraction
from kdst_stream.graph.compiler.jit import by_reference, routine, step, wide
from kdst_stream.graph.digraph import (
    BOUGHT_IN,
    HIDDEN,
    NONE,
    OUT,
    Graph,
    Journal,
    is_paid_by_mate,
    set_purchase,
    set_round,
)
from kdst_stream.graph.heap import Heap, pop, push
from kdst_stream.graph.residual import (
    REACHED,
    STAMP,
    WORK,
    Search,
    View,
    begin,
    is_reached,
    max_flow,
    reach,
    send,
    spread,
)
from kdst_stream.model.types import Floats, Ints

EARLIER = 1e-3  # the price of moving a bought arc to an earlier round, as a share of its cost
PAID = 1e-9  # and that of an arc whose mate is bought: enough to keep free detours short


class Prices(NamedTuple):
    """What a search may buy, and how it weighs it."""

    kind: int  # IN buys any arc; BOUGHT_IN only moves arcs to an earlier round
    layer: int  # arcs up to this round are free, and purchases join it
    uplink: float = 1.0  # a factor on arcs into a sink, which serve nobody else
    noise: float = 0.0  # each price rises by up to this share
    salt: int = 0  # seeds the noise
    refund: float = 0.0  # the share of a bought opposite arc's cost that buying this one may save


@by_reference
class Frontier(NamedTuple):
    heap: Heap  # of arcs, by the distance of their tails
    distance: Floats  # by node: the least offered so far
    offered: NDArray[np.int64]  # by node: the stamp of the search that `distance` belongs to
    opposite: Ints  # by arc, or NONE; read only where there is a refund

    @classmethod
    def of(cls, graph: Graph, opposite: Ints | None = None) -> Self:
        return cls(
            Heap.of(len(graph.tail)),
            np.empty(graph.node_count),
            np.zeros(graph.node_count, np.int64),
            np.empty(0, np.int32) if opposite is None else opposite,
        )


@step
def price_of(graph: Graph, frontier: Frontier, prices: Prices, arc: int, is_uplink: bool) -> float:
    price: float = graph.cost[arc]
    if is_paid_by_mate(graph, arc):
        price *= PAID
    elif is_uplink:
        price *= prices.uplink
    elif graph.round[arc]:
        price *= EARLIER
    elif prices.refund and frontier.opposite[arc] != NONE and graph.round[frontier.opposite[arc]]:
        price = max(0.0, price - prices.refund * graph.cost[frontier.opposite[arc]])
    return price * (1 + prices.noise * fraction(prices.salt + arc)) if prices.noise else price


@step
def _offer_arcs(
    graph: Graph, search: Search, frontier: Frontier, prices: Prices, node: int, distance: float
) -> None:
    """Put the arcs into `node` that are not free on the heap."""
    is_sink = graph.first[OUT, node] == NONE
    arc = wide(graph.first[prices.kind, node])
    while arc != NONE:
        tail = wide(graph.tail[arc])
        for_sale = not graph.round[arc] or prices.layer < graph.round[arc] < HIDDEN
        if for_sale and not is_reached(search, tail):
            offer = distance + price_of(graph, frontier, prices, arc, is_sink)
            if frontier.offered[tail] != search.counts[STAMP] or offer < frontier.distance[tail]:
                frontier.offered[tail], frontier.distance[tail] = search.counts[STAMP], offer
                push(frontier.heap, offer, arc)
        arc = wide(graph.next[prices.kind, arc])
        search.counts[WORK] += 1


@routine
def cheapest_path(
    graph: Graph, search: Search, frontier: Frontier, prices: Prices, target: int, paths: int
) -> int:
    """Find the cheapest way to add a path to the flow; return its source, or NONE."""
    free = View(wide(BOUGHT_IN), prices.layer)
    begin(search)
    reach(search, target, wide(NONE))
    frontier.heap.size[0], distance, offered = 0, 0.0, 0
    while True:
        source = spread(graph, search, free, paths)
        if source != NONE:
            return source
        for node in search.queue[offered : search.counts[REACHED]]:
            _offer_arcs(graph, search, frontier, prices, wide(node), distance)
        offered = search.counts[REACHED]
        while search.counts[REACHED] == offered:
            if not frontier.heap.size[0]:
                return NONE
            distance, arc = pop(frontier.heap)
            reach(search, wide(graph.tail[arc]), wide(arc))


@by_reference
class Workspace(NamedTuple):
    """A graph with all that is needed to buy paths in it."""

    graph: Graph
    search: Search
    frontier: Frontier
    journal: Journal
    with_mates: bool  # whether to buy whole purchases, or only the arcs that a path uses

    @classmethod
    def of(cls, graph: Graph, opposite: Ints | None = None, with_mates: bool = False) -> Self:
        frontier = Frontier.of(graph, opposite)
        return cls(graph, Search.of(graph), frontier, Journal.of(graph), with_mates)


@step
def buy(space: Workspace, arc: int, layer: int) -> None:
    """See to it that an arc is in `layer`."""
    if 0 < space.graph.round[arc] <= layer:
        return
    if space.with_mates:
        set_purchase(space.graph, space.journal, arc, layer)
    else:
        set_round(space.graph, space.journal, arc, layer)


@routine
def buy_paths(space: Workspace, prices: Prices, target: int, paths: int) -> int:
    """Buy cheapest augmenting paths until `target` has `paths`; return how many it has."""
    graph, search = space.graph, space.search
    found = max_flow(graph, search, View(wide(BOUGHT_IN), prices.layer), target, paths)
    while found < paths:
        source = cheapest_path(graph, search, space.frontier, prices, target, paths)
        if source == NONE:
            break
        node = source
        while node != target:
            arc = wide(search.via[node])
            if arc >= 0:
                buy(space, arc, prices.layer)
            node = graph.head[arc] if arc >= 0 else graph.tail[~arc]
        send(graph, search, source, target)
        found += 1
    return found
