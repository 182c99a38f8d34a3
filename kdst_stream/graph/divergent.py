"""Two spanning trees whose paths to a vertex share only what all paths to it share.

These are Georgiadis and Tarjan's divergent spanning trees. Every vertex has two ways in: from its
parent in a depth-first tree, and by the detour from its semidominator. One is red and the other
blue. Where the detour of its `relative` starts earlier still, it takes the other colour than that.

The trees diverge in vertices. Each arc is made a vertex too, so that they also diverge in arcs.
"""

import numpy as np

from kdst_stream.graph.compiler.jit import kernel
from kdst_stream.graph.digraph import NONE, Graph
from kdst_stream.graph.dominators import DepthFirst
from kdst_stream.graph.residual import NETWORK
from kdst_stream.model.types import Bools, Ints


def divergent_trees(graph: Graph, arcs: Ints) -> tuple[Ints, Ints]:
    """By vertex, the one of `arcs` by which each tree enters it, or NONE where none does."""
    vertices = graph.node_count
    middle = np.arange(vertices, vertices + len(arcs), dtype=np.int32)
    tail = np.concatenate([graph.tail[arcs], middle])
    head = np.concatenate([middle, graph.head[arcs]])
    halved = Graph.of(vertices + len(arcs), graph.root, tail, head, np.zeros(len(tail)))
    tree = DepthFirst.of(halved, NETWORK)
    blue_detour = np.zeros(len(tree.vertex), np.bool_)
    _colour(tree, blue_detour)

    entered = np.flatnonzero(tree.rank[:vertices] > 0)
    rank = tree.rank[entered]
    direct = arcs[tree.vertex[tree.parent[rank]] - vertices]
    detour = arcs[tail[tree.detour[rank]] - vertices]
    red, blue = np.full((2, vertices), NONE, np.int32)
    red[entered] = np.where(blue_detour[rank], direct, detour)
    blue[entered] = np.where(blue_detour[rank], detour, direct)
    return red, blue


@kernel
def _colour(tree: DepthFirst, blue_detour: Bools) -> None:
    for rank in range(1, len(tree.vertex)):
        relative = tree.relative[rank]
        blue_detour[rank] = tree.semi[relative] >= tree.semi[rank] or not blue_detour[relative]
