"""An undirected network, and a tree in it that hangs from the root."""

from typing import NamedTuple, Self

import numpy as np

from kdst_stream.graph.compiler.jit import by_reference, step
from kdst_stream.graph.digraph import NONE, where
from kdst_stream.model.types import Bools, Floats, Ints
from kdst_stream.solver.instance import Instance

OUTSIDE = -2  # the parent of a node that is not in the tree; the root's is NONE


@by_reference
class Tree(NamedTuple):
    start: Ints  # the links of node v have the places from `start[v]` up to `start[v + 1]`
    neighbour: Ints  # by place
    cost: Floats  # by place
    is_terminal: Bools  # the root counts as one
    parent: Ints
    above: Floats  # by node: the cost of the link to its parent
    degree: Ints  # in the tree

    @classmethod
    def of(cls, instance: Instance, design: Bools) -> Self:
        """The tree of a pruned design."""
        nodes, tail, head = len(instance.need), instance.tail, instance.head
        one_way = instance.opposite == NONE
        own, other = np.append(tail, head[one_way]), np.append(head, tail[one_way])
        cost = np.append(instance.cost, instance.cost[one_way])
        places = np.argsort(own, kind="stable")
        start = np.searchsorted(own[places], np.arange(nodes + 1)).astype(np.int32)
        is_terminal = instance.need > 0
        parent, above = np.full(nodes, OUTSIDE, np.int32), np.zeros(nodes)
        parent[head[design]], above[head[design]] = tail[design], instance.cost[design]
        is_terminal[instance.root], parent[instance.root] = True, NONE
        ends = np.concatenate([tail[design], head[design]])
        degree = np.bincount(ends, minlength=nodes).astype(np.int32)
        return cls(start, other[places], cost[places], is_terminal, parent, above, degree)

    def design(self, instance: Instance) -> Bools:
        """For each node, the cheapest arc from its parent."""
        arcs = where(self.parent[instance.head] == instance.tail)
        arcs = arcs[np.argsort(instance.cost[arcs], kind="stable")]
        design = np.zeros(len(instance.cost), np.bool_)
        design[arcs[np.unique(instance.head[arcs], return_index=True)[1]]] = True
        return design


@step
def is_key(tree: Tree, node: int) -> bool:
    """Whether `node` is a terminal or a fork of the tree."""
    return bool(tree.is_terminal[node] or tree.degree[node] > 2)


@step
def hang(tree: Tree, node: int, parent: int, cost: float) -> None:
    tree.parent[node], tree.above[node] = parent, cost
    tree.degree[node] += 1
    tree.degree[parent] += 1


@step
def unhang(tree: Tree, node: int) -> int:
    """Drop the link above `node`; return its other end."""
    parent: int = tree.parent[node]
    tree.parent[node] = OUTSIDE
    tree.degree[node] -= 1
    tree.degree[parent] -= 1
    return parent


@step
def lift(tree: Tree, node: int) -> None:
    """Make `node` the top of its part, which hangs from nothing."""
    parent, cost = OUTSIDE, 0.0
    while node != OUTSIDE:
        following, further = tree.parent[node], tree.above[node]
        tree.parent[node], tree.above[node] = parent, cost
        node, parent, cost = following, node, further


@step
def trim(tree: Tree, node: int) -> None:
    """Drop the branch that ends at `node`, as far as it serves no terminal."""
    while tree.degree[node] == 1 and not tree.is_terminal[node]:
        node = unhang(tree, node)
