"""The network as a graph that changes: users' names on one side, the solver's numbers on the other.

A link is one arc, or two if it is undirected. For node-disjoint paths, node v becomes an entry 2v
and an exit 2v + 1, joined by one free arc that only one path can take; the solver then needs to
know only arc-disjoint paths. Loops and arcs into the root serve nobody and stay out of the lists.
The numbers of removed arcs and nodes are used again, so memory stays flat under endless edits.
"""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property, partial
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from kdst_stream.flow.graph import IN, NONE, OUT, Graph, arcs_of, delete_arcs, insert_arcs, where
from kdst_stream.model.design import Link
from kdst_stream.model.network import Network
from kdst_stream.model.problem import Problem
from kdst_stream.model.types import FOLLOWS_K, Bools, Ints

Scalar = TypeVar("Scalar", bound=np.generic)


class LinkEnds(NamedTuple):
    source: str
    target: str
    cost: float
    undirected: bool


class Topology:
    def __init__(self, problem: Problem) -> None:
        network = self._network = problem.network
        self.k, self.disjoint, self.root_id = (
            problem.terms.k,
            problem.terms.disjoint,
            problem.root_ids[0],
        )
        self._terms = problem.terms
        self.split = int(problem.terms.disjoint == "node")  # a node's entry is its number << split
        self.all_undirected = bool(len(network.cost) and network.undirected.all())
        self.names = list(network.nodes)
        self.wants = _resized(problem.wants, _room(len(self.names)), 0)
        self._free_nodes: list[int] = []
        self._free_arcs: list[int] = []
        self._lay_arcs(problem)

    def _lay_arcs(self, problem: Problem) -> None:
        """Arcs are numbered: each link, the undirected ones backwards, each node's own."""
        network, links = problem.network, len(problem.network.cost)
        both = where(network.undirected)
        source = np.concatenate([network.source, network.target[both]])
        target = np.concatenate([network.target, network.source[both]])
        relays = np.unique(source[source != problem.roots[0]]) if self.split else both[:0]
        count, room = len(source) + len(relays), _room(len(source) + len(relays))
        self.ids = [*network.link_ids, *(network.link_ids[i] for i in both), *[""] * len(relays)]
        self.is_link = np.arange(room) < len(source)
        self.is_backward = self.is_link & (np.arange(room) >= links)
        self.twin = np.full(room, NONE, np.int32)
        self.twin[both], self.twin[links : len(source)] = np.arange(links, len(source)), both
        self.listed = np.arange(room) < count
        self.listed[: len(source)] = (source != target) & (target != problem.roots[0])
        self.born = np.zeros(room, np.int64)  # by arc: how many arcs were added before it, plus 1
        self.additions = 0
        self.graph = Graph.of(
            len(self.wants) << self.split,
            self.exit(problem.roots[0]),
            _resized(np.concatenate([(source << self.split) + self.split, relays << 1]), room, 0),
            _resized(np.concatenate([target << self.split, (relays << 1) + 1]), room, 0),
            _resized(np.concatenate([network.cost, network.cost[both]]), room, 0),
            where(self.listed),
        )

    @cached_property
    def node_number(self) -> dict[str, int]:
        return dict(self._network.node_index)

    @cached_property
    def link_arc(self) -> dict[str, int]:
        """Each link's arc from its source to its target."""
        ids = self._network.link_ids
        return dict(zip(ids, range(len(ids)), strict=True))

    def entry(self, node: int) -> int:
        return node << self.split

    def exit(self, node: int) -> int:
        return (node << self.split) + self.split

    def name(self, vertex: int) -> str:
        return self.names[vertex >> self.split]

    def wanted(self) -> Ints:
        """By vertex of the graph, the paths that it wants."""
        wanted = np.zeros(self.graph.node_count, np.int32)
        wanted[:: 1 + self.split] = np.where(self.wants == FOLLOWS_K, self.k, self.wants)
        return wanted

    def arcs(self, link: str) -> list[int]:
        arc = self.link_arc[link]
        return [arc] if self.twin[arc] == NONE else [arc, int(self.twin[arc])]

    def ends(self, link: str) -> LinkEnds:
        graph, arc = self.graph, self.link_arc[link]
        source, target = self.name(graph.tail[arc]), self.name(graph.head[arc])
        return LinkEnds(source, target, float(graph.cost[arc]), bool(self.twin[arc] != NONE))

    def links(self, arcs: Ints, rounds: Ints) -> list[Link]:
        """The entries of a design for these arcs, leaving out the nodes' own."""
        shown = self.is_link[arcs] & (rounds > 0)
        arcs, graph, name = arcs[shown], self.graph, self.names.__getitem__
        columns = zip(
            map(self.ids.__getitem__, arcs.tolist()),
            map(name, (graph.tail[arcs] >> self.split).tolist()),
            map(name, (graph.head[arcs] >> self.split).tolist()),
            graph.cost[arcs].tolist(),
            rounds[shown].tolist(),
            strict=True,
        )
        with _collector_paused():
            return list(map(partial(tuple.__new__, Link), columns))  # twice as fast as Link(*row)

    def links_at(self, name: str) -> set[str]:
        node, graph = self.node_number[name], self.graph
        arcs = arcs_of(graph, IN, self.entry(node)) + arcs_of(graph, OUT, self.exit(node))
        idle = where(self.is_link & ~self.listed)
        arcs += idle[graph.tail[idle] == self.exit(node)].tolist()
        return {self.ids[arc] for arc in arcs}

    def problem(self) -> Problem:
        """The network as it is now."""
        graph, names = self.graph, list(self.node_number)
        nodes = np.fromiter(self.node_number.values(), np.int32)
        position = np.zeros(len(self.names), np.int32)
        position[nodes] = np.arange(len(nodes))
        arcs = where(self.is_link & ~self.is_backward)
        network = Network(
            names,
            [self.ids[arc] for arc in arcs.tolist()],
            position[graph.tail[arcs] >> self.split],
            position[graph.head[arcs] >> self.split],
            graph.cost[arcs],
            self.twin[arcs] != NONE,
            self.wants[nodes],
            self.root_id,
        )
        return Problem(network, replace(self._terms, k=self.k), network.wants)

    def make_room(self, nodes: int, arcs: int) -> bool:
        """Make sure that so many can be added. Return whether `graph` had to be replaced."""
        nodes += len(self.names) - len(self._free_nodes)
        arcs += len(self.ids) - len(self._free_arcs)
        if nodes <= len(self.wants) and arcs <= len(self.twin):
            return False
        nodes, arcs = max(len(self.wants), _room(nodes)), max(len(self.twin), _room(arcs))
        graph = self.graph
        self.wants, self.born = _resized(self.wants, nodes, 0), _resized(self.born, arcs, 0)
        self.twin, self.listed = _resized(self.twin, arcs, NONE), _resized(self.listed, arcs, 0)
        self.is_link = _resized(self.is_link, arcs, 0)
        self.is_backward = _resized(self.is_backward, arcs, 0)
        self.graph = Graph(
            graph.root,
            _resized(graph.tail, arcs, 0),
            _resized(graph.head, arcs, 0),
            _resized(graph.cost, arcs, 0),
            _resized(graph.round, arcs, 0),
            _resized(graph.first, nodes << self.split, NONE),
            _resized(graph.next, arcs, NONE),
            _resized(graph.previous, arcs, NONE),
        )
        return True

    def add_node(self, name: str) -> int:
        if name not in self.node_number:
            self.node_number[name] = _take_slot(self.names, self._free_nodes, name)
        return self.node_number[name]

    def remove_node(self, name: str) -> None:
        """Remove a node that has no links left."""
        node = self.node_number.pop(name)
        for arc in arcs_of(self.graph, OUT, self.entry(node)):
            self._remove_arc(arc)
        self.wants[node] = 0
        self._free_nodes.append(node)

    def add_link(self, link: str, ends: LinkEnds) -> list[int]:
        source, target = self.add_node(ends.source), self.add_node(ends.target)
        arcs: list[int] = []
        for tail, head in [(source, target), (target, source)][: 1 + ends.undirected]:
            serves = tail != head and self.exit(head) != self.graph.root
            arc = self._add_arc(link, self.exit(tail), self.entry(head), ends.cost, serves)
            self.is_link[arc], self.is_backward[arc] = True, bool(arcs)
            arcs.append(arc)
            passes = self.split and self.exit(tail) != self.graph.root
            if passes and self.graph.first[OUT, self.entry(tail)] == NONE:
                self._add_arc("", self.entry(tail), self.exit(tail), 0.0, True)
        if ends.undirected:
            self.twin[arcs] = arcs[::-1]
        self.link_arc[link] = arcs[0]
        return arcs

    def remove_link(self, link: str) -> None:
        for arc in self.arcs(link):
            self._remove_arc(arc)
        del self.link_arc[link]

    def unchanged_since(self, additions: int, arcs: int) -> Bools:
        """Which of the first `arcs` arcs are still those that had their numbers back then."""
        return self.listed[:arcs] & (self.born[:arcs] <= additions)

    def _add_arc(self, link: str, tail: int, head: int, cost: float, listed: bool) -> int:
        graph, arc = self.graph, _take_slot(self.ids, self._free_arcs, link)
        graph.tail[arc], graph.head[arc], graph.cost[arc] = tail, head, cost
        self.additions += 1
        self.born[arc], self.listed[arc] = self.additions, listed
        if listed:
            insert_arcs(graph, np.array([arc], np.int32))
        return arc

    def _remove_arc(self, arc: int) -> None:
        if self.listed[arc]:
            delete_arcs(self.graph, np.array([arc], np.int32))
        self.listed[arc], self.is_link[arc], self.twin[arc] = False, False, NONE
        self._free_arcs.append(arc)


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Millions of new tuples would set off one full garbage collection after another."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def _room(count: int) -> int:
    return count + count // 8 + 4


def _resized(array: NDArray[Scalar], size: int, fill: int) -> NDArray[Scalar]:
    resized = np.full((*array.shape[:-1], size), fill, array.dtype)
    resized[..., : array.shape[-1]] = array
    return resized


def _take_slot(names: list[str], free: list[int], name: str) -> int:
    if not free:
        free.append(len(names))
        names.append(name)
    slot = free.pop()
    names[slot] = name
    return slot
