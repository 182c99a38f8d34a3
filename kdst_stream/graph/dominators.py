"""What all paths from the root to a vertex share, for every vertex at once.

A vertex *dominates* another if every path from the root to the other passes through it, and an arc
that every path to its head must take is a *bridge*. By Menger's theorem, a vertex has two
arc-disjoint paths exactly when no bridge enters it or any of its dominators.

This is Lengauer and Tarjan's algorithm with path halving, O(m log n). Its arrays are by *rank*,
a vertex's place in the order of one depth-first search.
"""

from typing import NamedTuple, Self

import numpy as np

from kdst_stream.graph.compiler.jit import kernel, step, wide
from kdst_stream.graph.digraph import NONE, Graph
from kdst_stream.graph.residual import View
from kdst_stream.model.types import Ints


class DepthFirst(NamedTuple):
    """A depth-first tree from the root, with its semidominators.

    A *detour* to a vertex is a path on which all between the ends come later than that vertex.
    Its *semidominator* is the earliest vertex with a detour to it, which is always an ancestor.
    """

    rank: Ints  # by vertex, or NONE where the root does not reach
    vertex: Ints
    parent: Ints
    semi: Ints
    detour: Ints  # the last arc of the detour from `semi`
    relative: Ints  # on the tree's path from below `semi` down to here, who has the earliest `semi`

    @classmethod
    def of(cls, graph: Graph, view: View) -> Self:
        rank, *by_rank = np.full((len(cls._fields), graph.node_count), NONE, np.int32)
        reached = _search(graph, view, cls(rank, *by_rank), graph.first[view.kind + 1].copy())
        tree = cls(rank, *(column[:reached] for column in by_rank))
        tree.semi[:] = np.arange(reached)
        waiting = np.full((2, reached), NONE, np.int32)
        _find_detours(graph, view, tree, _Forest(tree.parent.copy(), tree.semi.copy(), *waiting))
        return tree


class Dominators(NamedTuple):
    order: Ints  # the vertices that the root reaches, each after its dominators
    immediate: Ints  # by vertex: its nearest dominator; NONE for the root and the unreached
    bridge: Ints  # by vertex: the bridge that enters it, or NONE
    paths: Ints  # by vertex: its arc-disjoint paths from the root, up to 2; the root has 2

    @classmethod
    def of(cls, graph: Graph, view: View) -> Self:
        tree = DepthFirst.of(graph, view)
        nested = _Nesting(*np.ones((len(_Nesting._fields), len(tree.vertex)), np.int32))
        _nest(tree, nested)
        immediate, bridge = np.full((2, graph.node_count), NONE, np.int32)
        found = cls(tree.vertex, immediate, bridge, np.zeros(graph.node_count, np.int32))
        _find_bridges(graph, view, tree, nested, found)
        return found


class _Forest(NamedTuple):
    """The part of the depth-first tree that is done, with shortcuts."""

    ancestor: Ints
    earliest: Ints  # from here up to just below `ancestor`, who has the earliest `semi`
    first_waiting: Ints  # a list, for each rank, of those whose semidominator it is
    next_waiting: Ints


class _Nesting(NamedTuple):
    """The dominator tree, laid out so that what a vertex dominates is one run of places."""

    dominator: Ints
    size: Ints
    place: Ints
    taken: Ints  # the places of its run that have been given out


@kernel
def _search(graph: Graph, view: View, tree: DepthFirst, untried: Ints) -> int:
    """Fill in `rank`, `vertex` and `parent`; return how many vertices were reached."""
    tree.rank[graph.root], tree.vertex[0] = 0, graph.root
    here, reached = wide(0), 1
    while here != NONE:
        arc = untried[tree.vertex[here]]
        if arc == NONE:
            here = wide(tree.parent[here])
            continue
        untried[tree.vertex[here]] = graph.next[view.kind + 1, arc]
        head = graph.head[arc]
        if graph.round[arc] <= view.layer and tree.rank[head] == NONE:
            tree.rank[head], tree.vertex[reached], tree.parent[reached] = reached, head, here
            here, reached = reached, reached + 1
    return reached


@step
def _earliest(semi: Ints, forest: _Forest, start: int, current: int) -> int:
    """Of `start` and its ancestors that come after `current`, who has the earliest `semi`."""
    best = here = start
    while here > current:
        above = forest.ancestor[here]
        if above > current:
            if semi[forest.earliest[above]] < semi[forest.earliest[here]]:
                forest.earliest[here] = forest.earliest[above]
            forest.ancestor[here] = forest.ancestor[above]
        if semi[forest.earliest[here]] < semi[best]:
            best = wide(forest.earliest[here])
        here = wide(forest.ancestor[here])
    return best


@kernel
def _find_detours(graph: Graph, view: View, tree: DepthFirst, forest: _Forest) -> None:
    """Fill in `semi`, `detour` and `relative`, from the last rank to the first."""
    for current in range(len(tree.vertex) - 1, -1, -1):
        waiting = wide(forest.first_waiting[current])
        while waiting != NONE:
            tree.relative[waiting] = _earliest(tree.semi, forest, waiting, current)
            waiting = wide(forest.next_waiting[waiting])
        arc = graph.first[view.kind, tree.vertex[current]]
        while arc != NONE:
            tail = wide(tree.rank[graph.tail[arc]])
            if tail != NONE and graph.round[arc] <= view.layer:
                start = tree.semi[_earliest(tree.semi, forest, tail, current)]
                if start < tree.semi[current]:
                    tree.semi[current], tree.detour[current] = start, arc
            arc = graph.next[view.kind, arc]
        forest.next_waiting[current] = forest.first_waiting[tree.semi[current]]
        forest.first_waiting[tree.semi[current]] = current


@kernel
def _nest(tree: DepthFirst, nested: _Nesting) -> None:
    for rank in range(1, len(tree.vertex)):
        relative = tree.relative[rank]
        bypassed = tree.semi[relative] < tree.semi[rank]
        nested.dominator[rank] = nested.dominator[relative] if bypassed else tree.semi[rank]
    for rank in range(len(tree.vertex) - 1, 0, -1):
        nested.size[nested.dominator[rank]] += nested.size[rank]
    for rank in range(1, len(tree.vertex)):
        above = nested.dominator[rank]
        nested.place[rank] = nested.place[above] + nested.taken[above]
        nested.taken[above] += nested.size[rank]


@kernel
def _find_bridges(
    graph: Graph, view: View, tree: DepthFirst, nested: _Nesting, found: Dominators
) -> None:
    """A bridge is the only arc into a vertex from those that the vertex does not dominate."""
    found.paths[graph.root] = 2
    for rank in range(1, len(tree.vertex)):
        vertex, dominator = tree.vertex[rank], tree.vertex[nested.dominator[rank]]
        ways_in, way_in, arc = 0, wide(NONE), graph.first[view.kind, vertex]
        while arc != NONE and ways_in < 2:
            tail = tree.rank[graph.tail[arc]]
            if tail != NONE and graph.round[arc] <= view.layer:
                offset = nested.place[tail] - nested.place[rank]
                if offset < 0 or offset >= nested.size[rank]:
                    ways_in, way_in = ways_in + 1, wide(arc)
            arc = graph.next[view.kind, arc]
        found.immediate[vertex] = dominator
        found.bridge[vertex] = way_in if ways_in == 1 else NONE
        found.paths[vertex] = min(ways_in, found.paths[dominator])
