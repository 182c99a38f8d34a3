"""The star move: join one node to the tree by several paths, and drop what they make spare.

Cheapest paths lead from a *centre* to the nodes of the tree around it, the *tips*. The part of the
tree that joins the tips is their *span*. A tree and one more node have treewidth two, so one
pass up the span finds the cheapest choice of paths and of the span's links that keeps all together.

That takes in the textbook moves: exchanging a key path, inserting a fork, and moving one.
"""

import math
from typing import NamedTuple, Self

import numpy as np

from kdst_stream.graph.chance import Dice, uniform
from kdst_stream.graph.compiler.jit import by_reference, routine, step, wide
from kdst_stream.graph.digraph import NONE
from kdst_stream.graph.heap import Heap, pop, push
from kdst_stream.graph.walk import Walk, empty, visit
from kdst_stream.model.types import Bools, Floats, Ints
from kdst_stream.solver.steiner.tree import OUTSIDE, Tree, hang, is_key, lift, trim, unhang

# What stays below a node of the span leads to the centre, or relies on the node's parent for that;
# or the node goes.
JOINED, LOOSE, DROPPED = range(3)
BOLD = 0.8  # how often noise makes a new path look cheaper than it is


@by_reference
class Star(NamedTuple):
    """Room for one move. All but the heap and the walks is by node."""

    heap: Heap
    ball: Walk  # the nodes that have a distance, from the centre on
    distance: Floats
    before: Ints  # on its path from the centre
    last: Floats  # the cost of the link from there
    span: Walk  # the tips come first
    children: Ints  # in the span
    waiting: Ints  # the children that a pass has still to see
    order: Ints  # not by node: the span, each node before its parent
    loose: Floats  # the cost of the best choice below it, if it is LOOSE
    joining: Floats  # how much more that is if it is JOINED
    dropped: Floats  # and the cost if it is DROPPED: infinite unless it is a spare relay
    through: Ints  # the child through which it is best joined, or NONE for its own path
    state: Ints
    keeps: Bools  # whether the link above it stays
    paths: Walk  # the nodes of the chosen paths

    @classmethod
    def of(cls, tree: Tree) -> Self:
        nodes = len(tree.parent)
        return cls(
            heap=Heap.of(len(tree.cost)),
            ball=Walk.of(nodes),
            distance=np.zeros(nodes),
            before=np.zeros(nodes, np.int32),
            last=np.zeros(nodes),
            span=Walk.of(nodes),
            children=np.zeros(nodes, np.int32),
            waiting=np.zeros(nodes, np.int32),
            order=np.zeros(nodes + 1, np.int32),
            loose=np.zeros(nodes),
            joining=np.zeros(nodes),
            dropped=np.zeros(nodes),
            through=np.zeros(nodes, np.int32),
            state=np.zeros(nodes, np.int32),
            keeps=np.zeros(nodes, np.bool_),
            paths=Walk.of(nodes),
        )


@routine
def find_tips(tree: Tree, star: Star, centre: int, keys: int) -> int:
    """Search outside the tree until so many terminals and forks are met; return the steps taken."""
    visit(star.ball, centre)
    star.distance[centre], star.heap.size[0], work = 0.0, 0, 0
    push(star.heap, 0.0, centre)
    while keys > 0 and star.heap.size[0]:
        distance, node = pop(star.heap)
        if distance > star.distance[node]:
            continue
        for place in range(tree.start[node], tree.start[node + 1]):
            other, offer = tree.neighbour[place], distance + tree.cost[place]
            work += 1
            if star.ball.holds[other] and star.distance[other] <= offer:
                continue
            if tree.parent[other] == OUTSIDE:
                push(star.heap, offer, other)
            elif tree.parent[other] == node or tree.parent[node] == other:
                continue
            elif not star.ball.holds[other]:
                visit(star.span, wide(other))
                keys -= is_key(tree, other)
            visit(star.ball, wide(other))
            star.distance[other], star.before[other] = offer, node
            star.last[other] = tree.cost[place]
    if tree.parent[centre] != OUTSIDE:
        visit(star.span, centre)
    return work


@routine
def find_span(tree: Tree, star: Star) -> None:
    """Add to the tips the part of the tree that joins them."""
    _climb(tree, star)
    _sort_upwards(tree, star)


@step
def _climb(tree: Tree, star: Star) -> None:
    """From all tips in turn, until they have met. No depths are kept, so none may run ahead."""
    span, climbers = star.span, star.order
    left, turn = wide(span.size[0]), 0
    for place in range(left):
        climbers[place] = span.nodes[place]
        star.children[span.nodes[place]] = 0
    while left > 1:
        turn = turn + 1 if turn + 1 < left else 0
        parent = tree.parent[climbers[turn]]
        if parent != NONE and span.holds[parent]:
            star.children[parent] += 1
            left -= 1
            climbers[turn] = climbers[left]
        elif parent != NONE:
            visit(span, wide(parent))
            star.children[parent], climbers[turn] = 1, parent


@step
def _sort_upwards(tree: Tree, star: Star) -> None:
    """Put the span in `order`, each node before its parent, as Kahn's algorithm does.

    Each node is written to the next place, which it keeps only if it has no child left to wait for.
    """
    span, ready = star.span, 0
    for node in span.nodes[: span.size[0]]:
        star.waiting[node] = star.children[node]
        star.order[ready] = node
        ready += not star.children[node]
    for place in range(span.size[0] - 1):
        parent = tree.parent[star.order[place]]
        star.waiting[parent] -= 1
        star.order[ready] = parent
        ready += not star.waiting[parent]


@routine
def weigh(tree: Tree, star: Star, noise: float, dice: Dice) -> None:
    """Find the cheapest choices below each node, at prices that are off by up to `noise`."""
    centre, size = star.ball.nodes[0], star.span.size[0]
    for node in star.order[:size]:
        is_needed = tree.is_terminal[node] or tree.degree[node] > star.children[node] + 1
        star.dropped[node] = math.inf if is_needed or node == centre else 0.0
        star.loose[node], star.joining[node], star.through[node] = 0.0, math.inf, NONE
        if star.ball.holds[node]:
            star.joining[node] = star.distance[node] + noise * (uniform(dice) - BOLD)
    star.joining[centre] = -noise
    for node in star.order[: size - 1]:
        parent, link = tree.parent[node], tree.above[node]
        if star.dropped[node] == math.inf:  # once for a chain, and not for each of its links
            link += noise * (uniform(dice) - 0.5)
        joined, hanging = star.loose[node] + star.joining[node], star.loose[node] + link
        apart = min(joined, star.dropped[node])
        star.state[node] = JOINED if joined < star.dropped[node] else DROPPED
        star.keeps[node] = hanging < apart and node != centre
        best = hanging if star.keeps[node] else apart
        star.dropped[parent] += apart
        star.loose[parent] += best
        if joined + link - best < star.joining[parent] and parent != centre:
            star.joining[parent], star.through[parent] = joined + link - best, node


@routine
def choose(tree: Tree, star: Star) -> float:
    """Follow the cheapest choices down from the top; return how much dearer they make the tree."""
    centre, top, rise = star.ball.nodes[0], star.span.size[0] - 1, 0.0
    for place in range(top, -1, -1):
        node = star.order[place]
        parent = tree.parent[node]
        if place == top or (star.state[parent] == JOINED and star.through[parent] == node):
            star.state[node], star.keeps[node] = JOINED, True
        elif star.state[parent] != DROPPED and star.keeps[node]:
            star.state[node] = LOOSE
        else:
            star.keeps[node] = False
            rise -= tree.above[node]
        if star.state[node] == JOINED and star.through[node] == NONE:
            while node != centre and not star.paths.holds[node]:
                visit(star.paths, wide(node))
                rise += star.last[node]
                node = star.before[node]
    return rise


@routine
def make(tree: Tree, star: Star) -> None:
    """Change the tree as chosen. The top's part feeds the centre, which feeds the other parts."""
    centre, span = star.ball.nodes[0], star.order[: star.span.size[0]]
    node = span[-1]
    while star.through[node] != NONE:
        node = star.through[node]
    feeder = node
    for node in span:
        if not star.keeps[node]:
            unhang(tree, node)
    for node in span:
        if star.state[node] == JOINED and star.through[node] == NONE and node != feeder:
            lift(tree, node)
    node = feeder
    while node != centre:
        hang(tree, star.before[node], node, star.last[node])
        node = star.before[node]
    for node in star.paths.nodes[: star.paths.size[0]]:
        if tree.parent[node] == OUTSIDE:
            hang(tree, node, star.before[node], star.last[node])
    for node in span:
        trim(tree, node)
    trim(tree, centre)


@step
def clear(star: Star) -> None:
    for walk in (star.ball, star.span, star.paths):
        empty(walk)
