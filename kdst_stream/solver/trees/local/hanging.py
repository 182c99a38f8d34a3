"""The best path by which an orphan may join its tree again: Dijkstra's algorithm, backwards.

The terminals below the orphan say what the path must mind: the risks that their paths in the other
colour run, and the delay that they can spare. It may end at any vertex that hangs from the root,
and then answers for that vertex's own path too. It may also lead on through such a vertex, and so
move it and all below it. What that does to other terminals shows only when the move is judged.
"""

import math
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from kdst_stream.evaluate.trees.forest import (
    WORK,
    Forest,
    lateness,
    new_stamp,
    release,
    set_upstream,
)
from kdst_stream.graph.chance import fraction
from kdst_stream.graph.compiler.jit import by_reference, routine, step, wide
from kdst_stream.graph.digraph import IN, NONE
from kdst_stream.graph.heap import Heap, pop, push
from kdst_stream.graph.lists import span
from kdst_stream.model.types import Floats, Ints


class Taste(NamedTuple):
    """How one move weighs paths. Each draws its own, so that moves differ."""

    fear: float  # the price of an arc that runs a marked risk
    worry: float  # and of being late
    haste: float  # and of a unit of delay
    toll: float  # and of moving a vertex that hangs from the root
    noise: float = 0.0  # each cost rises by up to this share
    whim: float = 0.0  # and each arc's price, even a free one's, by up to this much
    salt: int = 0
    patience: int = 300  # how many vertices to try for a better path, once there is one
    is_lenient: bool = False  # whether to pass over the terminals that have a conflict already


@by_reference
class Hanger(NamedTuple):
    """The room for one search. Its arrays are by vertex, and a stamp says which entries hold."""

    forest: Forest
    fault: Floats
    heap: Heap
    stack: Ints
    depth: Floats  # the delay from the orphan down to here
    minded: NDArray[np.int64]  # stamped once its path in the other colour is marked
    offered: NDArray[np.int64]  # stamped for the next four; negated once it has left the heap
    onward: Ints  # the first arc of the best path from here to the orphan
    price: Floats  # of that path
    delay: Floats
    key: Floats  # the least that a whole path through here may come to
    climbed: NDArray[np.int64]  # stamped for the next two, which are of its own path
    arrival: Floats  # infinite if it does not hang from the root
    blame: Ints  # the arcs that run a marked risk

    @classmethod
    def of(cls, forest: Forest, fault: Floats) -> Self:
        vertices = len(fault)
        stack, onward, blame = np.empty((3, vertices), np.int32)
        depth, price, delay, key, arrival = np.empty((5, vertices))
        minded, offered, climbed = np.zeros((3, vertices), np.int64)
        heap = Heap.of(len(forest.instance.delay) + 1)
        return cls(
            forest, fault, heap, stack, depth, minded, offered, onward, price, delay, key, climbed,
            arrival, blame,
        )  # fmt: skip


@routine
def hang(hanger: Hanger, colour: int, orphan: int, taste: Taste) -> bool:
    """Join an orphan to its tree. False if no path is to be had."""
    forest, stamp = hanger.forest, new_stamp(hanger.forest)
    depth = _mind_terminals(hanger, colour, orphan, taste.is_lenient, stamp)
    vertex = _best_start(hanger, colour, orphan, taste, depth, stamp)
    if vertex == NONE:
        return False
    graph, left = forest.instance.graph, 0
    while vertex != orphan:
        arc = wide(hanger.onward[vertex])
        vertex = wide(graph.head[arc])
        if forest.up[colour, vertex] != NONE:
            hanger.stack[left] = graph.tail[forest.up[colour, vertex]]
            left += 1
        set_upstream(forest, colour, vertex, arc)
    for parent in hanger.stack[:left]:
        release(forest, colour, wide(parent))
    return True


@routine
def _mind_terminals(hanger: Hanger, colour: int, orphan: int, lenient: bool, stamp: int) -> float:
    """Mark the risks to keep clear of, and return the longest delay down to a terminal."""
    forest, instance, stack = hanger.forest, hanger.forest.instance, hanger.stack
    stack[0], hanger.depth[orphan] = orphan, 0.0
    size, deepest, first = 1, 0.0, wide(NONE)
    while size:
        size -= 1
        vertex = wide(stack[size])
        if instance.wanted[vertex] and not (lenient and hanger.fault[vertex] and vertex != orphan):
            if instance.minds_delay[vertex]:
                deepest = max(deepest, hanger.depth[vertex])
            if not instance.entitled[vertex]:
                forest.seen[instance.risk_count] = stamp  # stands for the reserved arcs
            if instance.wanted[vertex] > 1:
                _mark_risks(hanger, 1 - colour, vertex, stamp)
                first = vertex if first == NONE else first
        child = forest.first_child[colour, vertex]
        while child != NONE:
            hanger.depth[child] = hanger.depth[vertex] + instance.delay[forest.up[colour, child]]
            stack[size] = child
            size += 1
            child = forest.next_child[colour, child]
        forest.counts[WORK] += 2
    if first != NONE:
        for risk in instance.excused.items[span(instance.excused, first)]:
            forest.seen[risk] = 0
    return deepest


@step
def _mark_risks(hanger: Hanger, colour: int, vertex: int, stamp: int) -> None:
    forest = hanger.forest
    while hanger.minded[vertex] != stamp and forest.up[colour, vertex] != NONE:
        arc, hanger.minded[vertex] = wide(forest.up[colour, vertex]), stamp
        for risk in forest.instance.risks.items[span(forest.instance.risks, arc)]:
            forest.seen[risk] = stamp
        vertex = wide(forest.instance.graph.tail[arc])
        forest.counts[WORK] += 1


@step
def is_marked(forest: Forest, arc: int, stamp: int) -> bool:
    marked = bool(
        forest.instance.reserved[arc] and forest.seen[forest.instance.risk_count] == stamp
    )
    for risk in forest.instance.risks.items[span(forest.instance.risks, arc)]:
        marked |= forest.seen[risk] == stamp
    return marked


@step
def _climb(hanger: Hanger, colour: int, vertex: int, stamp: int) -> None:
    """Work out `arrival` and `blame` for a vertex, and for those above it that lack them."""
    forest, instance, size = hanger.forest, hanger.forest.instance, 0
    while hanger.climbed[vertex] != stamp and forest.up[colour, vertex] != NONE:
        hanger.stack[size] = vertex
        size += 1
        vertex = wide(instance.graph.tail[forest.up[colour, vertex]])
    if hanger.climbed[vertex] != stamp:
        hanger.climbed[vertex], hanger.blame[vertex] = stamp, 0
        hanger.arrival[vertex] = 0.0 if vertex == instance.graph.root else math.inf
    forest.counts[WORK] += 2 * size
    for place in range(size - 1, -1, -1):
        parent, vertex = vertex, wide(hanger.stack[place])
        arc, hanger.climbed[vertex] = wide(forest.up[colour, vertex]), stamp
        hanger.arrival[vertex] = hanger.arrival[parent] + instance.delay[arc]
        hanger.blame[vertex] = hanger.blame[parent] + is_marked(forest, arc, stamp)


@step
def _price_of_delay(hanger: Hanger, taste: Taste, delay: float) -> float:
    return taste.haste * delay + taste.worry * lateness(hanger.forest.instance, delay)


@routine
def _best_start(
    hanger: Hanger, colour: int, orphan: int, taste: Taste, depth: float, stamp: int
) -> int:
    """The vertex at which the best path leaves the tree, or NONE. `onward` holds the path.

    It is never below a vertex that the path would move, as that vertex is then as good a start.
    """
    best, least, patience = wide(NONE), math.inf, taste.patience
    hanger.offered[orphan], hanger.price[orphan], hanger.delay[orphan] = stamp, 0.0, depth
    hanger.heap.size[0] = 0
    push(hanger.heap, 0.0, orphan)
    while hanger.heap.size[0] and patience:
        key, popped = pop(hanger.heap)
        vertex = wide(popped)
        if key >= least:
            break
        if hanger.offered[vertex] != stamp:
            continue
        hanger.offered[vertex] = -stamp
        _climb(hanger, colour, vertex, stamp)
        if hanger.arrival[vertex] < math.inf:
            whole = hanger.price[vertex] + taste.fear * hanger.blame[vertex]
            whole += _price_of_delay(hanger, taste, hanger.arrival[vertex] + hanger.delay[vertex])
            if whole < least:
                best, least = vertex, whole
        patience -= best != NONE
        if key < least:
            _offer_arcs(hanger, colour, vertex, taste, stamp)
    return best


@step
def _offer_arcs(hanger: Hanger, colour: int, vertex: int, taste: Taste, stamp: int) -> None:
    forest, instance, graph = hanger.forest, hanger.forest.instance, hanger.forest.instance.graph
    toll = taste.toll if hanger.arrival[vertex] < math.inf else 0.0
    may_pass = toll < math.inf
    arc = wide(graph.first[IN, vertex])
    while arc != NONE:
        tail = wide(graph.tail[arc])
        if may_pass and hanger.offered[tail] != -stamp and graph.cost[arc] < math.inf:
            price = hanger.price[vertex] + taste.fear * is_marked(forest, arc, stamp)
            luck = fraction(taste.salt + wide(instance.purchase[arc]))  # 40 bits need a wide sum
            price += taste.whim * (luck * luck * luck)  # a power would round otherwise uncompiled
            if not forest.uses[instance.purchase[arc]]:
                price += graph.cost[arc] * (1 + taste.noise * luck)
            price += toll * (arc != forest.up[colour, vertex])
            price += forest.move_price * (arc != forest.installed[colour, vertex])
            delay = hanger.delay[vertex] + instance.delay[arc]
            key = price + _price_of_delay(hanger, taste, instance.earliest[tail] + delay)
            if key < (hanger.key[tail] if hanger.offered[tail] == stamp else math.inf):
                hanger.offered[tail], hanger.onward[tail], hanger.key[tail] = stamp, arc, key
                hanger.price[tail], hanger.delay[tail] = price, delay
                push(hanger.heap, key, tail)
        arc = wide(graph.next[IN, arc])
        forest.counts[WORK] += 4
