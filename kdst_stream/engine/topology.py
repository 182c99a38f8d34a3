"""The network as a graph that changes: users' names on one side, the solver's numbers on the other.

A link is one arc, or two if it is undirected; `layout.py` tells what becomes of a node.
"""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from kdst_stream.engine.arcs import Arcs, Laid, resized, room_for, take_slot
from kdst_stream.engine.hazards import Hazards
from kdst_stream.engine.layout import Layout
from kdst_stream.flow.graph import IN, NONE, OUT, Graph, arcs_of, where
from kdst_stream.model.columns import Column, ListedColumn
from kdst_stream.model.links import Link
from kdst_stream.model.network import Network
from kdst_stream.model.problem import Problem
from kdst_stream.model.types import FOLLOWS_K, Ints


class LinkEnds(NamedTuple):
    source: str
    target: str
    cost: float
    undirected: bool


class Topology:
    def __init__(self, problem: Problem) -> None:
        network = self._network = problem.network
        self.terms, self.layout = problem.terms, Layout(problem)
        self.roots = dict(zip(problem.root_ids, problem.roots, strict=True))  # those that are left
        self.all_undirected = bool(len(network.cost) and network.undirected.all())
        self.names = [*network.nodes, *[""] * self.layout.has_origin]
        self.wants = resized(problem.wants, room_for(len(self.names)), 0)
        rent = np.empty(0) if problem.site_costs is None else problem.site_costs
        self.rent = resized(rent, len(self.wants), 0)
        self.most = max(self.terms.k, int(self.wants.max()))  # the paths that gates are made for
        self._free_nodes: list[int] = []
        self.arcs = Arcs(
            self._lay_arcs(network),
            vertices=len(self.wants) * self.layout.halves,
            root=self.layout.root,
            pay_once=self.terms.pay == "once",
            bundled=self.layout.has_origin,
        )
        self.hazards = Hazards(problem, self.arcs)

    def _lay_arcs(self, network: Network) -> Laid:
        layout, both, roots = self.layout, where(network.undirected), self._root_nodes()
        source = np.concatenate([network.source, network.target[both]])
        target = np.concatenate([network.target, network.source[both]])
        gated = np.zeros(len(self.names), np.bool_)
        gated[roots], gated[source if layout.halves > 1 else roots] = True, True
        gates = layout.gates(where(gated), roots, self.most)
        serves = (source != target) & ~np.isin(target, roots)
        backward_ids = map(network.link_ids.__getitem__, both.tolist())
        return Laid(
            ids=[*network.link_ids, *backward_ids, *[""] * len(gates.node)],
            tail=np.concatenate([layout.exit(source), gates.tail]),
            head=np.concatenate([layout.entry(target), gates.head]),
            cost=np.concatenate([network.cost, network.cost[both], self.rent[gates.node]]),
            serves=np.concatenate([serves, np.ones(len(gates.node), np.bool_)]),
            links=len(network.cost),
            undirected=both,
        )

    @property
    def graph(self) -> Graph:
        return self.arcs.graph

    @cached_property
    def node_number(self) -> dict[str, int]:
        return dict(self._network.node_index)

    @cached_property
    def link_arc(self) -> dict[str, int]:
        """Each link's arc from its source to its target."""
        ids = self._network.link_ids
        return dict(zip(ids, range(len(ids)), strict=True))

    def name(self, vertex: int) -> str:
        return self.names[self.layout.node(vertex)]

    def wanted(self) -> Ints:
        """By vertex of the graph, the paths that it wants."""
        return self.layout.by_vertex(np.where(self.wants == FOLLOWS_K, self.terms.k, self.wants))

    def arcs_of(self, link: str) -> list[int]:
        arc = self.link_arc[link]
        return [arc] if self.arcs.twin[arc] == NONE else [arc, int(self.arcs.twin[arc])]

    def gates_of(self, node: int) -> list[int]:
        gated = self.layout.halves > 1 or node in self.roots.values()
        return arcs_of(self.graph, IN, self.layout.exit(node)) if gated else []

    def ends(self, link: str) -> LinkEnds:
        graph, arc = self.graph, self.link_arc[link]
        source, target = self.name(graph.tail[arc]), self.name(graph.head[arc])
        return LinkEnds(source, target, float(graph.cost[arc]), bool(self.arcs.twin[arc] != NONE))

    def links(self, arcs: Ints, rounds: Ints) -> list[Link]:
        """The entries of a design for these arcs, which are sorted and hold any bought twins."""
        shown = self.arcs.is_link[arcs] & (rounds > 0)
        arcs, rounds, graph, name = arcs[shown], rounds[shown], self.graph, self.names.__getitem__
        cost = graph.cost[arcs]
        if self.terms.pay == "once" and len(arcs):
            twin = np.searchsorted(arcs, self.arcs.twin[arcs]).clip(max=len(arcs) - 1)
            turn = 2 * rounds + self.arcs.is_backward[arcs]
            cost[(arcs[twin] == self.arcs.twin[arcs]) & (turn[twin] < turn)] = 0.0
        columns = zip(
            map(self.arcs.ids.__getitem__, arcs.tolist()),
            map(name, self.layout.node(graph.tail[arcs]).tolist()),
            map(name, self.layout.node(graph.head[arcs]).tolist()),
            cost.tolist(),
            rounds.tolist(),
            strict=True,
        )
        with _collector_paused():
            return list(map(partial(tuple.__new__, Link), columns))  # twice as fast as Link(*row)

    def links_at(self, name: str) -> set[str]:
        node, graph, layout = self.node_number[name], self.graph, self.layout
        arcs = arcs_of(graph, IN, layout.entry(node)) + arcs_of(graph, OUT, layout.exit(node))
        idle = where(self.arcs.is_link & ~self.arcs.listed)
        at_node = (layout.node(graph.tail[idle]) == node) | (layout.node(graph.head[idle]) == node)
        return {self.arcs.ids[arc] for arc in arcs + idle[at_node].tolist()} - {""}

    def problem(self) -> Problem:
        """The network as it is now."""
        graph, names, node_of = self.graph, list(self.node_number), self.layout.node
        nodes = np.fromiter(self.node_number.values(), np.int32)
        position = np.zeros(len(self.names), np.int32)
        position[nodes] = np.arange(len(nodes))
        arcs = where(self.arcs.is_link & ~self.arcs.is_backward)
        ids, rents = [self.arcs.ids[arc] for arc in arcs.tolist()], dict[str, Column]()
        if column := self.terms.site_cost:
            rents[column] = ListedColumn(column, self.rent[nodes].tolist(), "node", names)
        root, *other_roots = self.root_ids
        network = Network(
            names,
            ids,
            position[node_of(graph.tail[arcs])],
            position[node_of(graph.head[arcs])],
            graph.cost[arcs],
            self.arcs.twin[arcs] != NONE,
            self.wants[nodes],
            root,
            other_roots=other_roots,
            link_columns=self.hazards.columns(arcs, ids),
            node_columns=rents,
        )
        return Problem(network, self.terms, network.wants)

    @property
    def root_ids(self) -> list[str]:
        return [root for root in self.terms.roots if root in self.roots]

    def set_k(self, k: int) -> None:
        self.terms = replace(self.terms, k=k)

    def make_room(self, links: int, most: int) -> bool:
        """Prepare for so many new links or nodes, and for terminals that want `most` paths.

        Returns whether `graph` had to be replaced.
        """
        narrow = self._gated_nodes() if most > self.most else []
        self.most = max(most, self.most)
        width = self.most if self.layout.has_origin else self.layout.halves - 1
        if (nodes := 2 * links + len(self.names) - len(self._free_nodes)) > len(self.wants):
            self.wants = resized(self.wants, room_for(nodes), 0)
            self.rent = resized(self.rent, len(self.wants), 0)
        gates = width * (2 * links + len(narrow) + len(self.terms.roots))
        grown = self.arcs.make_room(len(self.wants) * self.layout.halves, 2 * links + gates)
        for node in narrow:
            self.fit_gates(node)
        return grown

    def add_node(self, name: str) -> int:
        if name not in self.node_number:
            self.node_number[name] = take_slot(self.names, self._free_nodes, name)
            if name in self.terms.roots:
                self.roots[name] = self.node_number[name]
        return self.node_number[name]

    def remove_node(self, name: str) -> None:
        """Remove a node that has no links left."""
        node = self.node_number.pop(name)
        for gate in self.gates_of(node):
            self.arcs.remove(gate)
        self.roots.pop(name, None)
        self.wants[node] = self.rent[node] = 0
        self._free_nodes.append(node)

    def fit_gates(self, node: int) -> None:
        """Give a node that forwards as many gates as the layout asks for now."""
        gates = self.gates_of(node)
        due = self.layout.gates(np.array([node], np.int32), self._root_nodes(), self.most)
        while len(gates) > len(due.node):
            self.arcs.remove(gates.pop())
        while len(gates) < len(due.node):
            gates.append(self.arcs.add("", due.tail[0], due.head[0], self.rent[node]))
        self.arcs.bundle(gates)

    def add_link(self, link: str, ends: LinkEnds) -> list[int]:
        source, target, layout = self.add_node(ends.source), self.add_node(ends.target), self.layout
        arcs: list[int] = []
        for tail, head in [(source, target), (target, source)][: 1 + ends.undirected]:
            serves = tail != head and head not in self.roots.values()
            arcs.append(
                self.arcs.add(link, layout.exit(tail), layout.entry(head), ends.cost, serves)
            )
            if layout.halves > 1 and self.graph.first[IN, layout.exit(tail)] == NONE:
                self.fit_gates(tail)
        if ends.undirected:
            self.arcs.pair(*arcs)
        self.link_arc[link] = arcs[0]
        return arcs

    def remove_link(self, link: str) -> None:
        self.hazards.set_groups(self.link_arc[link], ())
        for arc in self.arcs_of(link):
            self.arcs.remove(arc)
        del self.link_arc[link]

    def _root_nodes(self) -> Ints:
        return np.fromiter(self.roots.values(), np.int32)

    def _gated_nodes(self) -> list[int]:
        """Those whose gates follow the number of paths."""
        if self.layout.one_path_a_node:
            return list(self.roots.values())
        gates = self.arcs.listed & ~self.arcs.is_link
        return list(dict.fromkeys(self.layout.node(self.graph.head[gates]).tolist()))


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
