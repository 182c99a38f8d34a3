"""Links as a flow graph, and the disjoint paths that terminals have in it.

`Layout` lays the links out, as it does for the solver: first the *given* arcs, then the copies that
let every path over a protected link, and then the gates. Everything that a `FlowGraph` takes or
gives is by node, never by vertex.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from kdst_stream.graph.decomposition import as_paths
from kdst_stream.graph.digraph import IN, NONE, Graph, where
from kdst_stream.graph.dominators import Dominators
from kdst_stream.graph.groups import leaders
from kdst_stream.graph.network.layout import Layout
from kdst_stream.graph.reach import path_counts
from kdst_stream.graph.residual import Search, View, max_flow
from kdst_stream.model.errors import InputError
from kdst_stream.model.links import Link
from kdst_stream.model.problem import Problem
from kdst_stream.model.types import Ints

WORKING = View(IN, 0)
"""Every arc, but for those hidden by a round above 0."""


class Alike(NamedTuple):
    """Terminals that want the same number of paths and hear the same hubs."""

    terminals: Ints
    paths: list[Ints]  # the first terminal's, as arcs
    uplinks: Ints  # [terminal, path]: each terminal's own last arc, in place of the first's
    flow: list[Ints]  # `paths` as they run in the graph, over copies too


class FlowGraph:
    """Arcs between the nodes of a problem. Arc i is the i-th given; the copies and gates follow.

    With `rents`, a site has gates even where only its rent asks for them.
    """

    def __init__(
        self,
        problem: Problem,
        source: Ints,
        target: Ints,
        link: Ints,
        ids: Sequence[str],
        rents: bool = False,
    ) -> None:
        self.problem, self.wanted = problem, problem.wanted
        self.source, self.target = source, target
        self.link, self.ids = link, ids  # by arc, the position of its link's id in `ids`
        if problem.terms.site_cost and not rents:
            problem = replace(problem, terms=replace(problem.terms, site_cost=None))
        self.layout = layout = Layout(problem)
        roots, most = np.array(problem.roots, np.int32), int(self.wanted.max(initial=2))
        self.is_protected = np.zeros(len(link), np.bool_)
        if problem.protected is not None:
            self.is_protected = problem.protected[self.in_network]
        tail, head, copied, _ = layout.lay(source, target, self.is_protected, roots, most)
        arcs = np.arange(len(tail), dtype=np.int32)
        self.original = arcs.copy()  # by arc: itself, or the arc of which it is a copy
        self.original[len(link) : len(link) + len(copied)] = copied
        is_open = np.ones(len(tail), np.bool_)
        is_open[: len(link)] = ~np.isin(target, roots)  # no path leads through a root
        self.listed = where(is_open[self.original])
        self.serves = is_open & (self.original == arcs)  # those listed, without the copies
        vertices, free = layout.nodes * layout.halves, np.zeros(len(tail))
        self.graph = Graph.of(vertices, layout.root, tail, head, free, self.listed)
        self.search = Search.of(self.graph)

    @classmethod
    def of_network(cls, problem: Problem) -> Self:
        """All links, each undirected one both ways. `link` gives positions in the network."""
        network = problem.network
        back = where(network.undirected)
        source = np.concatenate([network.source, network.target[back]])
        target = np.concatenate([network.target, network.source[back]])
        link = np.concatenate([np.arange(len(network.source), dtype=np.int32), back])
        return cls(problem, source, target, link, network.link_ids)

    @classmethod
    def of_design(cls, problem: Problem, links: Sequence[Link], rents: bool = False) -> Self:
        """Bought links, all in the network. `link` gives the position of the first with an id."""
        index, first = problem.network.node_index, dict[str, int]()
        source = np.array([index[link.source] for link in links], np.int32)
        target = np.array([index[link.target] for link in links], np.int32)
        ids = [link.id for link in links]
        same = np.array(list(map(first.setdefault, ids, range(len(ids)))), np.int32)
        return cls(problem, source, target, same, ids, rents)

    @cached_property
    def in_network(self) -> Ints:
        """By given arc, the position of its link in the network."""
        ids = self.problem.network.link_ids
        if self.ids is ids:
            return self.link
        position = dict(zip(ids, range(len(ids)), strict=True))
        return np.fromiter(map(position.__getitem__, self.ids), np.int32, len(self.ids))

    def given(self, arcs: Sequence[int] | Ints) -> list[int]:
        """The given arcs that these are, or are copies of. Gates are left out."""
        originals = self.original[np.asarray(arcs, np.intp)]
        return list(originals[originals < len(self.link)].tolist())

    def with_copies(self, arcs: Sequence[int] | Ints) -> Ints:
        return where(np.isin(self.original, arcs))

    def is_gate(self, arc: int) -> bool:
        return bool(self.original[arc] >= len(self.link))

    def entries(self) -> Ints:
        """By node, the vertex at which its paths end."""
        return self.layout.entry(np.arange(len(self.wanted), dtype=np.int32))

    @contextmanager
    def without(self, arcs: Sequence[int] | Ints) -> Iterator[None]:
        """Hide these arcs for a while. The round counts how often, so calls may be nested."""
        hidden = np.asarray(arcs, np.intp)
        self.graph.round[hidden] += 1
        try:
            yield
        finally:
            self.graph.round[hidden] -= 1

    def path_counts(self) -> Ints:
        """By node, its number of disjoint paths, up to what it wants."""
        if self.wanted.max() <= 2:  # dominators tell one path from two, for all nodes at once
            counts = Dominators.of(self.graph, WORKING).paths
        else:
            counts = path_counts(self.graph, WORKING, self.layout.by_vertex(self.wanted))
        return np.minimum(counts[self.entries()], self.wanted)

    def path_count(self, terminal: int, most: int | None = None) -> int:
        """A terminal's number of disjoint paths, by default up to what it wants."""
        most = int(self.wanted[terminal]) if most is None else most
        return max_flow(self.graph, self.search, WORKING, self.layout.entry(terminal), most)

    def thinnest_cut(self, terminal: int) -> tuple[list[int], Ints]:
        """For one that lacks a path: the arcs of the cut nearest to it, and the vertices behind."""
        self.path_count(terminal)
        graph, reached = self.graph, self.search.reached()
        behind = np.zeros(graph.node_count, np.bool_)
        behind[reached] = True
        crosses = behind[graph.head] & ~behind[graph.tail] & self.serves & (graph.round == 0)
        return where(crosses).tolist(), reached

    def paths(self, terminal: int) -> list[Ints]:
        """A terminal's disjoint paths, up to what it wants, as they run in the graph.

        Their flow stays in `search`.
        """
        count, end = self.path_count(terminal), self.layout.entry(terminal)
        return sorted(as_paths(self.graph, self.search, self._opposite, end, count), key=len)

    def groups(self) -> Iterator[Alike]:
        """The paths of all terminals, with one flow for all that are alike.

        With the arcs sorted by head and then by tail, alike terminals have their uplinks from the
        same hubs at the same ranks. So the first one's paths need only their last arcs changed.
        """
        graph = self.graph
        by_head = np.lexsort((graph.tail, graph.head)).astype(np.int32)
        position = np.argsort(by_head)
        start = np.searchsorted(graph.head[by_head], self.entries())
        for terminals in self._alike():
            paths = self.paths(int(terminals[0]))
            rank = position[[path[-1] for path in paths]] - start[terminals[0]]
            uplinks = self.original[by_head[start[terminals, None] + rank]]
            yield Alike(terminals, [self.original[path] for path in paths], uplinks, paths)

    def _alike(self) -> Iterator[Ints]:
        """The copies of a root's links may start at the origin, which hides whose they are."""
        fed_by_a_root = self.target[self.is_protected & np.isin(self.source, self.problem.roots)]
        for want in np.unique(self.wanted[self.wanted > 0]):
            terminals = where(self.wanted == want)
            leader = leaders(self.graph, WORKING, self.layout.entry(terminals))
            apart = where(np.isin(terminals, fed_by_a_root))
            leader[apart] = -1 - apart
            order = np.argsort(leader, kind="stable")
            yield from np.split(terminals[order], np.flatnonzero(np.diff(leader[order])) + 1)

    @cached_property
    def _opposite(self) -> Ints:
        """By arc, the other direction of its link, unless that is protected; or NONE."""
        opposite = np.full(len(self.original), NONE, np.int32)
        second = where((self.link != np.arange(len(self.link))) & ~self.is_protected)
        first = self.link[second]  # in a network too, since its links come first
        opposite[first], opposite[second] = second, first
        return opposite


def find_terminal(problem: Problem, name: str) -> int:
    node = problem.network.find(name, "terminal")
    if not problem.wants[node]:
        root = "the root" if len(problem.roots) == 1 else "a root"
        raise InputError(f"{name!r} is {root if node in problem.roots else 'not a terminal'}")
    return node
