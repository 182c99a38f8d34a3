"""Links as a flow graph, and the disjoint paths that terminals have in it.

For node-disjoint paths, each node that forwards is split: its links leave from a second copy,
which one arc, its *gate*, joins to the first. Paths that share no arc then share no node.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple, Self

import numpy as np

from kdst_stream.flow.graph import IN, Graph, where
from kdst_stream.flow.groups import leaders
from kdst_stream.flow.reach import path_counts
from kdst_stream.flow.residual import Search, View, max_flow
from kdst_stream.model.design import Link
from kdst_stream.model.errors import InputError
from kdst_stream.model.problem import Problem
from kdst_stream.model.types import Ints

WORKING = View(IN, 0)
"""Every arc, but for those hidden by a round above 0."""


class Group(NamedTuple):
    """Terminals that want the same number of paths and hear the same hubs."""

    terminals: Ints
    paths: list[list[int]]  # the first terminal's, as arcs
    uplinks: Ints  # [terminal, path]: each terminal's own last arc, in place of the first's


class Wiring:
    """Arcs between the nodes of a problem. Arc i is the i-th given; the gates follow."""

    def __init__(self, problem: Problem, source: Ints, target: Ints, link: Ints) -> None:
        nodes = len(problem.network.nodes)
        self.wanted = problem.wanted
        self.source, self.target, self.link = source, target, link
        gated = np.unique(source[(source != problem.roots[0]) & (problem.terms.disjoint == "node")])
        way_out = np.arange(nodes, dtype=np.int32)
        way_out[gated] = nodes + np.arange(len(gated))
        tail = np.concatenate([way_out[source], gated])
        head = np.concatenate([target, way_out[gated]])
        self.graph = Graph.of(nodes + len(gated), problem.roots[0], tail, head, np.zeros(len(tail)))
        self.search = Search.of(self.graph)

    @classmethod
    def of_network(cls, problem: Problem) -> Self:
        """All links, each undirected one both ways. `link` gives positions in the network."""
        network = problem.network
        back = where(network.undirected)
        source = np.concatenate([network.source, network.target[back]])
        target = np.concatenate([network.target, network.source[back]])
        link = np.concatenate([np.arange(len(network.source), dtype=np.int32), back])
        return cls(problem, source, target, link)

    @classmethod
    def of_design(cls, problem: Problem, links: Sequence[Link]) -> Self:
        """Bought links, all in the network. `link` gives the position of the first with an id."""
        index, first = problem.network.node_index, dict[str, int]()
        source = np.array([index[link.source] for link in links], np.int32)
        target = np.array([index[link.target] for link in links], np.int32)
        same = [first.setdefault(link.id, position) for position, link in enumerate(links)]
        return cls(problem, source, target, np.array(same, np.int32))

    def is_gate(self, arc: int) -> bool:
        return arc >= len(self.link)

    def path_counts(self) -> Ints:
        """By node, its number of disjoint paths, up to what it wants."""
        wanted = np.pad(self.wanted, (0, self.graph.node_count - len(self.wanted)))
        return path_counts(self.graph, WORKING, wanted)[: len(self.wanted)]

    def paths(self, terminal: int) -> list[list[int]]:
        """A terminal's disjoint paths, up to what it wants. Their flow stays in `search`."""
        count = max_flow(self.graph, self.search, WORKING, terminal, int(self.wanted[terminal]))
        leaving = self._net_flow()
        return sorted((self._walk(leaving, terminal) for _ in range(count)), key=len)

    def groups(self) -> Iterator[Group]:
        """The paths of all terminals, with one flow for each group."""
        graph = self.graph
        by_head = np.lexsort((graph.tail, graph.head)).astype(np.int32)
        position = np.argsort(by_head)
        start = np.searchsorted(graph.head[by_head], np.arange(graph.node_count))
        for terminals in self._alike():
            paths = self.paths(int(terminals[0]))
            rank = position[[path[-1] for path in paths]] - start[terminals[0]]
            yield Group(terminals, paths, by_head[start[terminals, None] + rank])

    def _alike(self) -> Iterator[Ints]:
        for want in np.unique(self.wanted[self.wanted > 0]):
            terminals = where(self.wanted == want)
            leader = leaders(self.graph, WORKING, terminals)
            order = np.argsort(leader, kind="stable")
            yield from np.split(terminals[order], np.flatnonzero(np.diff(leader[order])) + 1)

    def _net_flow(self) -> dict[int, list[tuple[int, int]]]:
        """By node, the arcs that carry flow out of it, with their heads.

        Flow both ways along one link is no flow: two paths that crossed there swap their ends.
        """
        flow = self.search.flow()
        links, uses = np.unique(self.link[flow[flow < len(self.link)]], return_counts=True)
        if (uses > 1).any():
            crossed = np.isin(self.link.take(flow, mode="clip"), links[uses > 1])
            flow = flow[~crossed | (flow >= len(self.link))]
        leaving = defaultdict(list)
        tails, heads = self.graph.tail[flow].tolist(), self.graph.head[flow].tolist()
        for arc, tail, head in zip(flow.tolist(), tails, heads, strict=True):
            leaving[tail].append((arc, head))
        return leaving

    def _walk(self, leaving: dict[int, list[tuple[int, int]]], terminal: int) -> list[int]:
        """Take one path out of the flow, leaving out any cycle on the way."""
        entered_by: dict[int, int] = {}
        node = self.graph.root
        while node != terminal:
            arc, node = leaving[node].pop()
            entered_by.setdefault(node, arc)
        path = []
        while node != self.graph.root:
            path.append(entered_by[node])
            node = int(self.graph.tail[path[-1]])
        return path[::-1]


def find_terminal(problem: Problem, name: str) -> int:
    node = problem.network.find(name, "terminal")
    if not problem.wants[node]:
        raise InputError(
            f"{name!r} is {'the root' if node == problem.roots[0] else 'not a terminal'}"
        )
    return node


def surviving(problem: Problem, links: Sequence[Link]) -> list[Link]:
    """Those of a design's links that the network has, between the same ends."""
    network = problem.network
    position = dict(zip(network.link_ids, range(len(network.link_ids)), strict=True))
    source, target = network.source.tolist(), network.target.tolist()

    def exists(link: Link) -> bool:
        if (i := position.get(link.id)) is None:
            return False
        ends = network.nodes[source[i]], network.nodes[target[i]]
        return ends == (link.source, link.target) or (
            ends == (link.target, link.source) and bool(network.undirected[i])
        )

    return list(filter(exists, links))
