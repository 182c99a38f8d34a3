"""A design with one link for each chain of them, since a street map is nearly all chains.

A node is *inner* if it forwards, is no root, and has just two links, neither of them protected. To
all that is outside a chain of such nodes, the loss of any link or node in it is the same. And the
terminals in it that have two paths get them from its two ends, so each such loss takes a path from
them all. One of those terminals therefore stays, for the others too, and divides its chain in two.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple, Self

import numpy as np

from kdst_stream.evaluate.flow_graph import FlowGraph
from kdst_stream.graph.digraph import NONE, where
from kdst_stream.model.types import Bools, Ints


class Contracted(NamedTuple):
    """`flows` has the nodes of the whole design. Its terminals are those with several paths."""

    flows: FlowGraph
    weight: Ints  # by node, the terminals that it stands for
    of_link: Ints  # by link of the whole design: the one of `flows` that fails with it, or NONE
    of_node: Ints  # the same for the inner nodes, and NONE for the others

    @classmethod
    def of(cls, whole: FlowGraph, paths: Ints) -> Self:
        """`paths` are by node."""
        is_inner = _inner_nodes(whole)
        weight = ((paths > 1) & ~is_inner).astype(np.int32)
        is_walked = is_inner[whole.source] | is_inner[whole.target]
        kept = where(~is_walked)
        arcs = [np.column_stack([whole.source[kept], whole.target[kept], whole.link[kept]])]
        first_link, of_node = (np.full(len(x), NONE, np.int32) for x in (whole.link, paths))
        first_link[whole.link[kept]] = whole.link[kept]  # of its chain
        walker, has_several = _Walker(whole, is_inner, where(is_walked)), (paths > 1).tolist()
        for chain in walker.chains():
            served = [at for at, node in enumerate(chain.nodes[1:-1], 1) if has_several[node]]
            if served:
                weight[chain.nodes[served[0]]] = len(served)
            for part in chain.divided(served[0]) if served else [chain]:
                if ways := walker.ways(part):
                    arcs.append(np.array([(*ends, part.links[0]) for ends in ways], np.int32))
                    first_link[part.links] = of_node[part.nodes[1:-1]] = part.links[0]
        source, target, link = np.concatenate(arcs).T.copy()
        known, first, same = np.unique(link, return_index=True, return_inverse=True)
        position = np.full(len(whole.link) + 1, NONE, np.int32)  # the last is for NONE
        position[known] = first
        problem = replace(whole.problem, wants=np.where(weight > 0, paths, 0).astype(np.int32))
        ids = list(map(whole.ids.__getitem__, link.tolist()))
        flows = FlowGraph(problem, source, target, first[same].astype(np.int32), ids)
        return cls(flows, weight, position[first_link], position[of_node])


def _inner_nodes(whole: FlowGraph) -> Bools:
    nodes, is_first = len(whole.wanted), whole.link == np.arange(len(whole.link))
    ends = np.concatenate([whole.source[is_first], whole.target[is_first]])
    is_inner: Bools = np.bincount(ends, minlength=nodes) == 2
    is_inner &= np.bincount(whole.source, minlength=nodes) > 0
    is_odd = whole.is_protected | (whole.source == whole.target)
    is_inner[whole.source[is_odd]] = is_inner[whole.target[is_odd]] = False
    is_inner[whole.problem.roots] = False
    return is_inner


class _Chain(NamedTuple):
    nodes: list[int]  # from end to end
    links: list[int]  # between those

    def divided(self, at: int) -> list["_Chain"]:
        nodes, links = self
        return [_Chain(nodes[: at + 1], links[:at]), _Chain(nodes[at:], links[at:])]


class _Walker:
    def __init__(self, whole: FlowGraph, is_inner: Bools, arcs: Ints) -> None:
        """`arcs` are those at an inner node."""
        self._is_inner = is_inner.tolist()
        links, sources = whole.link[arcs].tolist(), whole.source[arcs].tolist()
        self._leaves = set(zip(links, sources, strict=True))
        self._ends = dict(
            zip(links, zip(sources, whole.target[arcs].tolist(), strict=True), strict=True)
        )
        self._links_at = [0] * len(is_inner)  # their sum, so that one tells the other
        for link, (source, target) in self._ends.items():
            self._links_at[source] += link
            self._links_at[target] += link

    def chains(self) -> Iterator[_Chain]:
        """A ring of inner nodes has no end, and is left out: nothing can reach it."""
        is_inner, last = self._is_inner, set()
        for link, ends in self._ends.items():
            if link in last or (is_inner[ends[0]] and is_inner[ends[1]]):
                continue
            nodes, links = list(ends[::-1] if is_inner[ends[0]] else ends), [link]
            while is_inner[nodes[-1]]:
                links.append(self._links_at[nodes[-1]] - links[-1])
                nodes.append(sum(self._ends[links[-1]]) - nodes[-1])
            last.add(links[-1])
            yield _Chain(nodes, links)

    def ways(self, chain: _Chain) -> list[tuple[int, int]]:
        """The directions in which it leads all the way, from one node to another."""
        nodes, links = chain
        ways = ((nodes[0], nodes[-1]), nodes[:-1]), ((nodes[-1], nodes[0]), nodes[1:])
        return [
            ends
            for ends, sources in ways
            if ends[0] != ends[1] and self._leaves.issuperset(zip(links, sources, strict=True))
        ]
