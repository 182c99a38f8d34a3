"""How nodes become vertices, so that the solver need know only arc-disjoint paths from one root.

Where a node may carry only one path, or costs rent, it is split into an *entry*, at which its links
arrive, and an *exit*, from which they leave. *Gates* join the two: parallel arcs, one for each path
that may pass, which come as one purchase at the node's rent. Where there are several roots, or a
root costs rent, all paths start at a hidden *origin*, which takes the place of each root's entry.

A protected link is the same device: *copies* of its arcs, in their purchase, let every path pass.
Where a node may carry only one path, only the paths that take such a link may share its ends. A
flow cannot tie one arc to the next, so an end is shared only where the network's shape does that:

- A node has all its gates if no path can pass it without the link. That is so if the link is its
  one way in or its one way out, or the bridge to a *spur*: a part with no other link and no root.
- The copies start *early*, before the near end's one gate, if the link leads to a spur or a dead
  end. A terminal there could as well have all its paths through that node take the link, and no
  other terminal has a use for it.

Any other end counts as failing, which may understate the protection but never overstates it.
"""

from typing import NamedTuple, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from kdst_stream.graph.digraph import NONE, Graph, where
from kdst_stream.graph.dominators import Dominators
from kdst_stream.graph.network.flags import (
    AVOIDED,
    DARK,
    DRAINED,
    PROTECTED,
    ROOT,
    Flags,
    has_lone_root,
    hindrances,
    link_flags,
    node_flags,
)
from kdst_stream.graph.residual import NETWORK
from kdst_stream.model.problem import Problem
from kdst_stream.model.types import Bools, Ints

Nodes = TypeVar("Nodes", int, Ints)
Pairs: TypeAlias = NDArray[np.int64]  # of nodes, each as one number


class Gates(NamedTuple):
    """Arcs, with those of one node next to each other."""

    node: Ints
    tail: Ints
    head: Ints


class LaidLinks(NamedTuple):
    """The arcs of some directions of links: one for each, then the copies, and then the gates."""

    tail: Ints
    head: Ints
    copied: Ints  # by copy, its original
    gated: Ints  # by gate, its node


class Ends(NamedTuple):
    """By link."""

    source: Ints
    target: Ints
    undirected: Bools
    flags: Flags


class Layout:
    def __init__(self, problem: Problem) -> None:
        terms, network, nodes = problem.terms, problem.network, len(problem.network.nodes)
        self.one_path_a_node = terms.disjoint == "node"
        self.halves = 2 if self.one_path_a_node or terms.site_cost else 1  # vertices for each node
        self.has_origin = len(terms.roots) > 1 or bool(terms.site_cost)
        self.nodes = nodes + self.has_origin  # the origin follows the network's own
        self.root = self.exit(nodes if self.has_origin else problem.roots[0])
        self.shared = np.empty(0, np.int32)  # the nodes that do not count as failing
        self._early: Pairs = np.empty(0, np.int64)
        if self.one_path_a_node:
            links = Ends(network.source, network.target, network.undirected, link_flags(problem))
            self.share(links, node_flags(problem))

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

    def share(self, links: Ends, nodes: Flags) -> None:
        """Work out which nodes are `shared`, and which copies start early."""
        roots = where(nodes & ROOT > 0)
        ends, self._early = _shared_ends(links, nodes)
        self.shared = np.union1d(roots if has_lone_root(nodes[roots]) else roots[:0], ends)

    def lay(
        self, source: Ints, target: Ints, protected: Bools, roots: Ints, most: int
    ) -> LaidLinks:
        """Lay out arcs between these nodes, for terminals that want up to `most` paths."""
        copied = np.repeat(where(protected), most - 1)
        forwards = np.zeros(self.nodes, np.bool_)
        forwards[roots], forwards[source if self.halves > 1 else roots] = True, True
        gates = self.gates(where(forwards), roots, most)
        tails = (
            self.exit(source),
            self.copy_tails(source[copied], target[copied], roots),
            gates.tail,
        )
        heads = self.entry(target), self.entry(target[copied]), gates.head
        return LaidLinks(np.concatenate(tails), np.concatenate(heads), copied, gates.node)

    def gates(self, forwarding: Ints, roots: Ints, most: int) -> Gates:
        """The gates of these nodes, given the network's roots and the most paths that any wants."""
        is_root = np.isin(forwarding, roots)
        is_gated = np.where(is_root, self.has_origin, self.halves > 1)
        width = np.where(self._is_narrow(forwarding), 1, most) * is_gated
        tail = np.where(is_root, self.root, self.entry(forwarding)).astype(np.int32)
        return Gates(*(np.repeat(x, width) for x in (forwarding, tail, self.exit(forwarding))))

    def copy_tails(self, sources: Ints, targets: Ints, roots: Ints) -> Ints:
        """Where the copies of protected arcs between these nodes start."""
        before_gate = np.where(np.isin(sources, roots), self.root, self.entry(sources))
        skips_gate = self._is_narrow(sources) & self.is_early(sources, targets)
        return np.where(skips_gate, before_gate, self.exit(sources)).astype(np.int32)

    def is_early(self, sources: Ints, targets: Ints) -> Bools:
        """Whether the paths over a protected arc between these nodes may share its source."""
        return np.isin(_pairs(sources, targets), self._early)

    def _is_narrow(self, nodes: Ints) -> Bools:
        return self.one_path_a_node & ~np.isin(nodes, self.shared)


def _shared_ends(links: Ends, nodes: Flags) -> tuple[Ints, Pairs]:
    """The nodes that only a protected link's paths can pass, and the arcs with early copies."""
    if not (links.flags & PROTECTED).any():
        return np.empty(0, np.int32), np.empty(0, np.int64)
    source, target, is_protected = _usable_arcs(links, nodes)
    ways_in, ways_out = (np.bincount(end, minlength=len(nodes)) for end in (target, source))
    is_drop = _leads_only_back(source, target, len(nodes))
    is_leaf = np.zeros(len(nodes), np.bool_)  # it is fed by one drop, so no path passes it
    is_leaf[target[is_drop & (ways_in[target] == 1)]] = True
    leads_on = is_protected & ~is_drop & ~is_leaf[source]
    is_bridge = np.zeros_like(leads_on)
    if leads_on.any():  # most networks have no protected links but drops, and are spared this
        is_bridge = leads_on & _leads_to_a_spur(source, target, links, nodes)
    far_ends = target[is_bridge | (leads_on & (ways_in[target] == 1))]
    near_ends = source[leads_on & (ways_out[source] == 1)]
    is_early = is_bridge | (is_protected & is_drop)
    return np.append(near_ends, far_ends), _pairs(source[is_early], target[is_early])


def _usable_arcs(links: Ends, nodes: Flags) -> tuple[Ints, Ints, Bools]:
    """Their sources and targets, and which are protected. What is drained may yet be used."""
    back = links.undirected
    source = np.append(links.source, links.target[back])
    target = np.append(links.target, links.source[back])
    flags = np.append(links.flags, links.flags[back])
    hindered = hindrances(flags, nodes[source], nodes[target]) & ~DRAINED
    usable = (hindered == 0) & (source != target)
    return source[usable], target[usable], flags[usable] & PROTECTED > 0


def _leads_only_back(source: Ints, target: Ints, nodes: int) -> Bools:
    """By arc, whether its target is a dead end: it forwards to no node but the arc's source."""
    onward, forks = np.full(nodes, NONE, np.int32), np.zeros(nodes, np.bool_)
    onward[source] = target
    forks[source[target != onward[source]]] = True
    only_back: Bools = ~forks[target] & ((onward[target] == NONE) | (onward[target] == source))
    return only_back


def _leads_to_a_spur(source: Ints, target: Ints, links: Ends, nodes: Flags) -> Bools:
    """By arc, whether its link is the only one to the part beyond, whichever way the others run."""
    stands = links.flags & (DARK | AVOIDED) == 0
    one, other, roots = links.source[stands], links.target[stands], where(nodes & ROOT > 0)
    origin = len(nodes)
    tail = np.concatenate([one, other, np.full_like(roots, origin)])
    head = np.concatenate([other, one, roots])
    graph = Graph.of(origin + 1, origin, tail, head, np.zeros(len(tail)))
    bridge = Dominators.of(graph, NETWORK).bridge[target]
    is_bridge: Bools = (bridge != NONE) & (tail[bridge] == source)
    return is_bridge


def _pairs(sources: Ints, targets: Ints) -> Pairs:
    return sources.astype(np.int64) << 32 | targets
