"""How nodes become vertices, so that the solver need know only arc-disjoint paths from one root.

Where a node may carry only one path, or costs rent, it is split into an *entry*, at which its links
arrive, and an *exit*, from which they leave. *Gates* join the two: parallel arcs, one for each path
that may pass, which come as one purchase at the node's rent. Where there are several roots, or a
root costs rent, all paths start at a hidden *origin*, which takes the place of each root's entry.
"""

from typing import NamedTuple, TypeVar

import numpy as np

from kdst_stream.model.problem import Problem
from kdst_stream.model.types import Ints

Nodes = TypeVar("Nodes", int, Ints)


class Gates(NamedTuple):
    """Arcs, with those of one node next to each other."""

    node: Ints
    tail: Ints
    head: Ints


class Layout:
    def __init__(self, problem: Problem) -> None:
        terms, nodes = problem.terms, len(problem.network.nodes)
        self.one_path_a_node = terms.disjoint == "node"
        self.halves = 2 if self.one_path_a_node or terms.site_cost else 1  # vertices for each node
        self.has_origin = len(terms.roots) > 1 or bool(terms.site_cost)
        self.nodes = nodes + self.has_origin  # the origin follows the network's own
        self.root = self.exit(nodes if self.has_origin else problem.roots[0])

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

    def gates(self, forwarding: Ints, roots: Ints, most: int) -> Gates:
        """The gates of these nodes, given the network's roots and the most paths that any wants."""
        is_root = np.isin(forwarding, roots)
        relay = 1 if self.one_path_a_node else most
        root = relay if len(roots) > 1 else most
        width = np.where(is_root, root * self.has_origin, relay * (self.halves > 1))
        tail = np.where(is_root, self.root, self.entry(forwarding)).astype(np.int32)
        return Gates(*(np.repeat(x, width) for x in (forwarding, tail, self.exit(forwarding))))
