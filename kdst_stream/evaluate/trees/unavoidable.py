"""For each terminal, the risks that every path to it runs.

Take any tree from the root. A risk can cut off only what hangs below its arcs in that tree, and
nothing at all if their heads find a way round. So a search goes back from each such head until it
meets a vertex whose own path is whole, which is usually next door. Only where there is none does
it go on to the children.
"""

from typing import NamedTuple

import numpy as np

from kdst_stream.graph.compiler.jit import by_reference, kernel, routine, step, wide
from kdst_stream.graph.digraph import IN, NONE, Graph, where
from kdst_stream.graph.lists import Lists, span
from kdst_stream.model.types import Bools, Ints


@by_reference
class _Spanning(NamedTuple):
    """One tree from the root, and the room to search round it."""

    graph: Graph
    risks: Lists  # by arc
    below: Lists  # by risk: the heads of its arcs in the tree
    children: Lists
    asked: Bools  # by vertex
    place: Ints  # by vertex: those that hang below it have the places from its own to its `end`
    end: Ints
    cut_by: Ints  # by vertex: the last risk found to cut it off
    spared_by: Ints  # and the last found not to
    is_queued: Bools
    queue: Ints
    doubted: Ints  # a stack


def unavoidable(graph: Graph, tree: Ints, risks: Lists, risk_count: int, asked: Bools) -> Lists:
    """`tree` gives the last arc of some path to each vertex that the root reaches."""
    vertices, hung, arcs = len(tree), where(tree != NONE), risks.owners
    in_tree = tree[graph.head[arcs]] == arcs
    place, end, cut_by, spared_by, queue = np.full((5, vertices), NONE, np.int32)
    spanning = _Spanning(
        graph,
        risks,
        Lists.of(risks.items[in_tree], graph.head[arcs[in_tree]], risk_count),
        Lists.of(graph.tail[tree[hung]], hung, vertices),
        asked,
        place,
        end,
        cut_by,
        spared_by,
        np.zeros(vertices, np.bool_),
        queue,
        np.empty(2 * vertices + len(arcs), np.int32),
    )
    _number(spanning)
    room = vertices  # kernels do not allocate, so a run that lacks room only counts
    while True:
        terminals, found = np.empty((2, room), np.int32)
        cut_by[:] = spared_by[:] = NONE
        count = _try_each_risk(spanning, terminals, found)
        if count <= room:
            return Lists.of(terminals[:count], found[:count], vertices)
        room = count


@kernel
def _number(spanning: _Spanning) -> None:
    """Give out the places depth first. A vertex is on the stack again, negated, for its end."""
    stack, size, places = spanning.doubted, 1, 0
    stack[0] = spanning.graph.root
    while size:
        vertex = wide(stack[size - 1])
        if vertex < 0:
            spanning.end[~vertex], size = places, size - 1
            continue
        spanning.place[vertex], stack[size - 1] = places, ~vertex
        places += 1
        for child in spanning.children.items[span(spanning.children, vertex)]:
            stack[size] = child
            size += 1


@kernel
def _try_each_risk(spanning: _Spanning, terminals: Ints, found: Ints) -> int:
    """List each terminal with each risk that cuts it off, while there is room, and count them."""
    count, stack = 0, spanning.doubted
    for risk in range(len(spanning.below.start) - 1):
        size = 0
        for head in spanning.below.items[span(spanning.below, risk)]:
            stack[size] = head
            size += 1
        while size:
            size -= 1
            for vertex in spanning.queue[: _cut_off_with(spanning, risk, wide(stack[size]))]:
                if spanning.asked[vertex] and count < len(found):
                    terminals[count], found[count] = vertex, risk
                count += spanning.asked[vertex]
                for child in spanning.children.items[span(spanning.children, wide(vertex))]:
                    stack[size] = child
                    size += 1
    return count


@routine
def _cut_off_with(spanning: _Spanning, risk: int, start: int) -> int:
    """How many vertices are newly known to be cut off, along with `start`. They are in `queue`."""
    if spanning.cut_by[start] == risk:
        return 0
    graph, queue, size, done, spared = spanning.graph, spanning.queue, 1, 0, False
    queue[0], spanning.is_queued[start] = start, True
    while done < size and not spared:
        arc = wide(graph.first[IN, queue[done]])
        done += 1
        while arc != NONE and not spared:
            tail = wide(graph.tail[arc])
            is_new = not spanning.is_queued[tail] and spanning.cut_by[tail] != risk
            if is_new and spanning.place[tail] != NONE and not _runs(spanning, arc, risk):
                spared = spanning.spared_by[tail] == risk or not _hangs_below(spanning, tail, risk)
                queue[size], spanning.is_queued[tail] = tail, True
                size += 1
            arc = wide(graph.next[IN, arc])
    for vertex in queue[:size]:
        spanning.is_queued[vertex] = False
        if not spared:
            spanning.cut_by[vertex] = risk
    if spared:
        spanning.spared_by[start] = risk
    return 0 if spared else size


@step
def _runs(spanning: _Spanning, arc: int, risk: int) -> bool:
    runs = False
    for own in spanning.risks.items[span(spanning.risks, arc)]:
        runs |= own == risk
    return runs


@step
def _hangs_below(spanning: _Spanning, vertex: int, risk: int) -> bool:
    hangs = False
    for head in spanning.below.items[span(spanning.below, risk)]:
        hangs |= spanning.place[head] <= spanning.place[vertex] < spanning.end[head]
    return hangs
