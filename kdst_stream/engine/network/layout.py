"""How nodes become vertices, so that the solver need know only arc-disjoint paths from one root.

Where a node may carry only one path, or costs rent, it is split into an *entry*, at which its links
arrive, and an *exit*, from which they leave. *Gates* join the two: parallel arcs, one for each path
that may pass, which come as one purchase at the node's rent. Where there are several roots, or a
root costs rent, all paths start at a hidden *origin*, which takes the place of each root's entry.

A protected link is the same device: *copies* of its arcs, in their purchase, let every path pass.
Its ends are then *shared*, and have all their gates. But the near end of a *drop*, a protected link
that leads nowhere further, keeps its one gate for the paths to others, and the copies start before.
"""

from typing import NamedTuple, TypeVar

import numpy as np

from kdst_stream.engine.network.standing import (
    AVOIDED,
    BARRED,
    DARK,
    PROTECTED,
    ROOT,
    Marks,
    link_marks,
    node_marks,
)
from kdst_stream.flow.graph import where
from kdst_stream.model.problem import Problem
from kdst_stream.model.types import Bools, Ints

Nodes = TypeVar("Nodes", int, Ints)


class Gates(NamedTuple):
    """Arcs, with those of one node next to each other."""

    node: Ints
    tail: Ints
    head: Ints


class Ends(NamedTuple):
    """By link."""

    source: Ints
    target: Ints
    undirected: Bools
    marks: Marks


class Layout:
    def __init__(self, problem: Problem) -> None:
        terms, network, nodes = problem.terms, problem.network, len(problem.network.nodes)
        self.one_path_a_node = terms.disjoint == "node"
        self.halves = 2 if self.one_path_a_node or terms.site_cost else 1  # vertices for each node
        self.has_origin = len(terms.roots) > 1 or bool(terms.site_cost)
        self.nodes = nodes + self.has_origin  # the origin follows the network's own
        self.root = self.exit(nodes if self.has_origin else problem.roots[0])
        self.shared = np.empty(0, np.int32)  # the nodes that do not count as failing
        if self.one_path_a_node:
            links = Ends(network.source, network.target, network.undirected, link_marks(problem))
            self.share(links, node_marks(problem))

    def entry(self, node: Nodes) -> Nodes:
        return node * self.halves

    def exit(self, node: Nodes) -> Nodes:
        return node * self.halves + (self.halves - 1)

    def node(self, vertex: Nodes) -> Nodes:
        return vertex // self.halves

    def by_vertex(self, by_node: Ints) -> Ints:
        """Each node's number at its entry, where its paths end, and 0 elsewhere."""
        spread = np.zeros(max(self.nodes, len(by_node)) * self.halves, np.int32)
        spread[self.entry(np.arange(len(by_node), dtype=np.int32))] = by_node
        return spread

    def share(self, links: Ends, nodes: Marks) -> None:
        """Work out `shared`: a root with no other in service, and the ends of protected links."""
        roots = where(nodes & ROOT > 0)
        is_lone = np.count_nonzero(nodes[roots] & BARRED == 0) <= 1
        self.shared = np.union1d(roots if is_lone else roots[:0], _protected_ends(links, nodes))

    def gates(self, forwarding: Ints, roots: Ints, most: int) -> Gates:
        """The gates of these nodes, given the network's roots and the most paths that any wants."""
        is_root = np.isin(forwarding, roots)
        is_gated = np.where(is_root, self.has_origin, self.halves > 1)
        width = np.where(self._is_narrow(forwarding), 1, most) * is_gated
        tail = np.where(is_root, self.root, self.entry(forwarding)).astype(np.int32)
        return Gates(*(np.repeat(x, width) for x in (forwarding, tail, self.exit(forwarding))))

    def copy_tails(self, sources: Ints, roots: Ints) -> Ints:
        """Where the copies of protected arcs that leave these nodes start."""
        before_gate = np.where(np.isin(sources, roots), self.root, self.entry(sources))
        return np.where(self._is_narrow(sources), before_gate, self.exit(sources)).astype(np.int32)

    def _is_narrow(self, nodes: Ints) -> Bools:
        return self.one_path_a_node & ~np.isin(nodes, self.shared)


def _protected_ends(links: Ends, nodes: Marks) -> Ints:
    if not (links.marks & PROTECTED).any():
        return np.empty(0, np.int32)
    stands = (links.marks & (DARK | AVOIDED) == 0) & (links.source != links.target)
    source, target, undirected, marks = (column[stands] for column in links)
    degree = np.bincount(np.append(source, target), minlength=len(nodes))
    ways_out = np.bincount(np.append(source, target[undirected]), minlength=len(nodes))
    is_leaf = (degree == 1) & (nodes & ROOT == 0)
    is_drop = np.where(undirected, is_leaf[source] | is_leaf[target], ways_out[target] == 0)
    is_drop |= (nodes[source] | nodes[target]) & AVOIDED > 0
    through = (marks & PROTECTED > 0) & ~is_drop
    return np.append(source[through], target[through])
