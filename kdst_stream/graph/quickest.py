"""Quickest paths from one vertex, and how they change with a failure: Dijkstra's algorithm.

A failure slows only the nodes that hang below it in the tree of quickest paths. So only those are
routed anew, and afterwards they are put back. The paths with no failure are the *usual* ones.

Every search by plain length is this one: for delays, for bounds and for the questions. Those that
stand apart search something else: a residual graph, labels of cost and delay, or a tree's prices.
"""

import math
from typing import NamedTuple, Self

import numpy as np

from kdst_stream.graph.compiler.jit import by_reference, kernel, routine, step, wide
from kdst_stream.graph.digraph import IN, NONE, OUT, Graph
from kdst_stream.graph.heap import Heap, pop, push
from kdst_stream.graph.residual import View
from kdst_stream.graph.walk import Walk, empty, visit
from kdst_stream.model.types import Floats, Ints


@by_reference
class Routes(NamedTuple):
    usable: View
    delay: Floats  # by arc
    time: Floats  # by node
    parent: Ints  # by node: the last arc of its path
    usual_time: Floats  # with no failure
    usual_parent: Ints
    reached: Walk  # with no failure, the nearer ones first
    moved: Walk  # the nodes that may differ from the usual
    heap: Heap
    goal: int  # a search ends once it has the quickest path to this node; NONE to route all

    @classmethod
    def of(cls, nodes: int, view: View, delay: Floats, goal: int = NONE) -> Self:
        time, usual_time = np.full((2, nodes), math.inf)
        parent, usual_parent = np.full((2, nodes), NONE, np.int32)
        walks, heap = (Walk.of(nodes), Walk.of(nodes)), Heap.of(2 * (nodes + len(delay)))
        return cls(view, delay, time, parent, usual_time, usual_parent, *walks, heap, goal)


def backwards(graph: Graph) -> Graph:
    """The graph with each arc turned round, for routing towards a node.

    It shares the rounds, so it sees what is hidden, but not what is bought or listed later.
    """
    turned = [OUT, IN]
    return graph._replace(
        tail=graph.head, head=graph.tail, first=graph.first[turned], next=graph.next[turned]
    )


@kernel
def route_all(graph: Graph, routes: Routes, start: int) -> None:
    """Find the usual paths from `start`."""
    for node in routes.reached.nodes[: empty(routes.reached)]:
        routes.time[node] = routes.usual_time[node] = math.inf
        routes.parent[node] = routes.usual_parent[node] = NONE
    routes.time[start] = 0.0
    visit(routes.moved, start)
    push(routes.heap, 0.0, start)
    settle(graph, routes)
    make_usual(routes)


@routine
def make_usual(routes: Routes) -> int:
    """Keep the present paths. Returns how many nodes had moved."""
    count = empty(routes.moved)
    for node in routes.moved.nodes[:count]:
        routes.usual_time[node], routes.usual_parent[node] = routes.time[node], routes.parent[node]
        visit(routes.reached, wide(node))
    return count


@routine
def reroute(graph: Graph, routes: Routes, lost: Ints) -> None:
    """Find the paths without `lost`, which the caller has hidden or dropped."""
    moved, entering, done = routes.moved, routes.usable.kind, 0
    for arc in lost:
        if routes.parent[graph.head[arc]] == arc:
            visit(moved, wide(graph.head[arc]))
    while done < moved.size[0]:
        node = moved.nodes[done]
        done += 1
        routes.time[node], routes.parent[node] = math.inf, NONE
        arc = graph.first[entering + 1, node]
        while arc != NONE:
            if routes.parent[graph.head[arc]] == arc:
                visit(moved, wide(graph.head[arc]))
            arc = graph.next[entering + 1, arc]
    for node in moved.nodes[:done]:
        arc = graph.first[entering, node]
        while arc != NONE:
            relax(graph, routes, wide(arc))
            arc = graph.next[entering, arc]
    settle(graph, routes)


@step
def relax(graph: Graph, routes: Routes, arc: int) -> None:
    """Take this arc if it is usable, and a quicker way to its head."""
    time, head = routes.time[graph.tail[arc]] + routes.delay[arc], wide(graph.head[arc])
    if time < routes.time[head] and graph.round[arc] <= routes.usable.layer:
        routes.time[head], routes.parent[head] = time, arc
        visit(routes.moved, head)
        push(routes.heap, time, head)


@routine
def settle(graph: Graph, routes: Routes) -> None:
    """Dijkstra's algorithm, from the nodes on the heap."""
    leaving = routes.usable.kind + 1
    while routes.heap.size[0]:
        time, node = pop(routes.heap)
        if node == routes.goal:
            routes.heap.size[0] = 0
            return
        is_current = time == routes.time[node]  # a node is pushed again for each quicker path
        arc = graph.first[leaving, node] if is_current else NONE
        while arc != NONE:
            relax(graph, routes, wide(arc))
            arc = graph.next[leaving, arc]


@routine
def restore(routes: Routes) -> None:
    """Go back to the usual paths."""
    for node in routes.moved.nodes[: empty(routes.moved)]:
        routes.time[node], routes.parent[node] = routes.usual_time[node], routes.usual_parent[node]
