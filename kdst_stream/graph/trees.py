"""A tree is an array that gives, by vertex, the arc by which it is entered, or NONE.

Dijkstra's algorithm, the divergent trees and the red and blue trees all take that form, so they
share these ways to walk one.
"""

import numpy as np

from kdst_stream.graph.digraph import NONE
from kdst_stream.model.types import Bools, Ints


def path_to(tree: Ints, tail: Ints, vertex: int) -> list[int]:
    """The arcs from the top of the tree down to `vertex`, which must not hang below a ring."""
    path = []
    arc = tree.item(vertex)
    while arc != NONE:
        path.append(arc)
        arc = tree.item(tail.item(arc))
    return path[::-1]


def tops(trees: Ints, tail: Ints) -> Ints:
    """By tree and vertex, where its upstreams lead: to one that has none, or into a ring.

    Stored trees may be torn or hold a ring, so they are checked by this before they are walked.
    Each pass doubles the distance that is covered, whatever the shape.
    """
    vertices, is_entered = trees.shape[1], trees != NONE
    top = np.tile(np.arange(vertices, dtype=np.int32), (len(trees), 1))
    top[is_entered] = tail[trees[is_entered]]
    for _ in range(vertices.bit_length()):
        top = np.take_along_axis(top, top, axis=1)
    return top


def only(trees: Ints, arcs: Bools) -> Ints:
    """The trees with no upstreams but these arcs."""
    return np.where(np.append(arcs, False)[trees], trees, np.int32(NONE))
