"""A walk forwards through a design, which leaves the residual search free for other uses."""

from typing import NamedTuple, Self

import numpy as np

from kdst_stream.graph.compiler.jit import by_reference, step, wide
from kdst_stream.graph.digraph import BOUGHT_OUT, NONE, Graph
from kdst_stream.model.types import Bools, Ints


@by_reference
class Walk(NamedTuple):
    """A set of nodes in order of arrival."""

    nodes: Ints
    holds: Bools
    size: Ints  # one cell

    @classmethod
    def of(cls, nodes: int) -> Self:
        return cls(np.empty(nodes, np.int32), np.zeros(nodes, np.bool_), np.zeros(1, np.int32))


@step
def visit(walk: Walk, node: int) -> None:
    if not walk.holds[node]:
        walk.holds[node] = True
        walk.nodes[walk.size[0]] = node
        walk.size[0] += 1


@step
def empty(walk: Walk) -> int:
    """Return how many nodes it held. They stay in `nodes` until the next visit."""
    size = wide(walk.size[0])
    for node in walk.nodes[:size]:
        walk.holds[node] = False
    walk.size[0] = 0
    return size


@step
def visit_successors(graph: Graph, walk: Walk, node: int, layer: int) -> None:
    arc = graph.first[BOUGHT_OUT, node]
    while arc != NONE:
        if graph.round[arc] <= layer:
            visit(walk, wide(graph.head[arc]))
        arc = graph.next[BOUGHT_OUT, arc]
