"""For each terminal, the risks that every path to it runs.

Take any tree from the root. A risk can cut off only what hangs below its arcs in that tree, and
nothing at all if their heads find a way round. So a search goes back from each such head until it
meets a vertex whose own path is whole, which is usually next door. Only where there is none does
it go on to the children.
"""

from typing import NamedTuple

import numpy as np

from kdst_stream.graph.compiler.jit import kernel, routine, step, wide
from kdst_stream.graph.compiler.reference import by_reference
from kdst_stream.graph.digraph import IN, NONE, Graph, where
from kdst_stream.model.types import Bools, Ints
from kdst_stream.solver.trees.lists import Lists, span


@by_reference
class _Survey(NamedTuple):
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
    survey = _Survey(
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
    _number(survey)
    room = vertices
    while True:
        terminals, found = np.empty((2, room), np.int32)
        cut_by[:] = spared_by[:] = NONE
        if (count := _try_each_risk(survey, terminals, found)) <= room:
            return Lists.of(terminals[:count], found[:count], vertices)
        room = count


@kernel
def _number(survey: _Survey) -> None:
    """Give out the places depth first. A vertex is on the stack again, negated, for its end."""
    stack, size, places = survey.doubted, 1, 0
    stack[0] = survey.graph.root
    while size:
        vertex = wide(stack[size - 1])
        if vertex < 0:
            survey.end[~vertex], size = places, size - 1
            continue
        survey.place[vertex], stack[size - 1] = places, ~vertex
        places += 1
        for child in survey.children.items[span(survey.children, vertex)]:
            stack[size] = child
            size += 1


@kernel
def _try_each_risk(survey: _Survey, terminals: Ints, found: Ints) -> int:
    """List each terminal with each risk that cuts it off, while there is room, and count them."""
    count, stack = 0, survey.doubted
    for risk in range(len(survey.below.start) - 1):
        size = 0
        for head in survey.below.items[span(survey.below, risk)]:
            stack[size] = head
            size += 1
        while size:
            size -= 1
            for vertex in survey.queue[: _cut_off_with(survey, risk, wide(stack[size]))]:
                if survey.asked[vertex] and count < len(found):
                    terminals[count], found[count] = vertex, risk
                count += survey.asked[vertex]
                for child in survey.children.items[span(survey.children, wide(vertex))]:
                    stack[size] = child
                    size += 1
    return count


@routine
def _cut_off_with(survey: _Survey, risk: int, start: int) -> int:
    """How many vertices are newly known to be cut off, along with `start`. They are in `queue`."""
    if survey.cut_by[start] == risk:
        return 0
    graph, queue, size, done, spared = survey.graph, survey.queue, 1, 0, False
    queue[0], survey.is_queued[start] = start, True
    while done < size and not spared:
        arc = wide(graph.first[IN, queue[done]])
        done += 1
        while arc != NONE and not spared:
            tail = wide(graph.tail[arc])
            is_new = not survey.is_queued[tail] and survey.cut_by[tail] != risk
            if is_new and survey.place[tail] != NONE and not _runs(survey, arc, risk):
                spared = survey.spared_by[tail] == risk or not _hangs_below(survey, tail, risk)
                queue[size], survey.is_queued[tail] = tail, True
                size += 1
            arc = wide(graph.next[IN, arc])
    for vertex in queue[:size]:
        survey.is_queued[vertex] = False
        if not spared:
            survey.cut_by[vertex] = risk
    if spared:
        survey.spared_by[start] = risk
    return 0 if spared else size


@step
def _runs(survey: _Survey, arc: int, risk: int) -> bool:
    runs = False
    for own in survey.risks.items[span(survey.risks, arc)]:
        runs |= own == risk
    return runs


@step
def _hangs_below(survey: _Survey, vertex: int, risk: int) -> bool:
    hangs = False
    for head in survey.below.items[span(survey.below, risk)]:
        hangs |= survey.place[head] <= survey.place[vertex] < survey.end[head]
    return hangs
