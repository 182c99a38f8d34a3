"""The network as a graph that changes: users' names on one side, the solver's numbers on the other.

A link is one arc, or two if it is undirected; `layout.py` tells what becomes of a node.

Edits change it in place, so that a repair costs what the edit touches and not what the network has.
An arc keeps its number for as long as its link is there. One that cannot serve is only *unlisted*
from the graph, and searches never see it.
"""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property

import numpy as np

from kdst_stream.graph.digraph import IN, NONE, OUT, Graph, arcs_of, where
from kdst_stream.graph.failures import Failures
from kdst_stream.graph.network.arcs import Arcs, Laid, resized, room_for, take_slot
from kdst_stream.graph.network.flags import (
    AVOIDED,
    DARK,
    DOWN,
    DRAINED,
    EXISTING,
    PROTECTED,
    ROOT,
    STATE,
    Properties,
    has_lone_root,
    hindrances,
    link_flags,
    node_flags,
)
from kdst_stream.graph.network.groups_and_delays import GroupsAndDelays
from kdst_stream.graph.network.layout import Ends, Layout
from kdst_stream.model.edits import AddLink
from kdst_stream.model.links import Failure
from kdst_stream.model.problem import Problem
from kdst_stream.model.types import FOLLOWS_K, Condition, Ints


class Topology:
    def __init__(self, problem: Problem) -> None:
        network = self._network = problem.network
        self.terms, self.layout = problem.terms, Layout(problem)
        self.names = [*network.nodes, *[""] * self.layout.has_origin]
        self.wants = resized(problem.wants, room_for(len(self.names)), 0)
        self.node_flags = resized(node_flags(problem), len(self.wants), 0)
        self.roots = {self.names[root]: int(root) for root in where(self.node_flags & ROOT > 0)}
        rent = np.empty(0) if problem.site_costs is None else problem.site_costs
        self.rent = resized(rent, len(self.wants), 0)
        self.most = max(self.terms.k, int(self.wants.max()))  # the paths that gates are made for
        self._free_nodes: list[int] = []
        self.due: dict[tuple[str, str], Condition] = {}  # see `ingest.monitoring`
        undirected = int(np.count_nonzero(network.undirected))
        # How many links that are not down have one direction, and how many have two.
        self._links_of = {1: len(network.cost) - undirected, 2: undirected}
        built = () if problem.existing is None else where(problem.existing).tolist()
        self.unpaid = {arc: float(network.cost[arc]) for arc in built}  # by forward arc, its cost
        vertices, root = len(self.wants) * self.layout.halves, self.layout.root
        self.arcs = Arcs(self._lay(problem), vertices, root, self.terms, self.layout.has_origin)
        self.groups_and_delays = GroupsAndDelays(problem, self.arcs, self.layout)
        self.link_properties = Properties(problem, "link")
        self.node_properties = Properties(problem, "node")

    def _lay(self, problem: Problem) -> Laid:
        network, layout, roots = problem.network, self.layout, self._root_nodes()
        both = where(network.undirected)
        link = np.append(np.arange(len(network.cost), dtype=np.int32), both)
        source = np.concatenate([network.source, network.target[both]])
        target = np.concatenate([network.target, network.source[both]])
        flags, of_node = link_flags(problem)[link], self.node_flags
        cost, full = problem.costs[link], np.zeros(len(link), np.bool_)
        if problem.tolls is not None:
            tolls = np.append(problem.tolls[0], problem.tolls[1, both])
            full = np.isinf(tolls)
            cost = cost + np.where(full, 0.0, tolls)
        serves = (source != target) & (hindrances(flags, of_node[source], of_node[target]) == 0)
        serves &= ~full
        tail, head, copied, gated = layout.lay(
            source, target, flags & PROTECTED > 0, roots, self.most
        )
        further = np.append(both, link[copied])
        further_ids = map(network.link_ids.__getitem__, further.tolist())
        return Laid(
            ids=[*network.link_ids, *further_ids, *[""] * len(gated)],
            tail=tail,
            head=head,
            cost=np.concatenate([cost, cost[copied], self.rent[gated]]),
            serves=np.concatenate([serves, serves[copied], np.ones(len(gated), np.bool_)]),
            flags=flags,
            full=full,
            undirected=both,
            copied=copied,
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

    @property
    def root_ids(self) -> list[str]:
        """Those that are up, unless the data had none that was."""
        left = [root for root in self.terms.roots if root in self.roots]
        return [root for root in left if not self.node_flags[self.roots[root]] & DOWN] or left

    def name(self, vertex: int) -> str:
        return self.names[self.layout.node(vertex)]

    def wanted(self) -> Ints:
        """By vertex of the graph, the paths that it wants."""
        return self.layout.by_vertex(np.where(self.wants == FOLLOWS_K, self.terms.k, self.wants))

    def failures(self, wanted: Ints) -> Failures | None:
        """What a design must outlast, given each vertex's wants; None if its paths see to all."""
        return self.groups_and_delays.failures(wanted, self.roots_spared())

    def roots_spared(self) -> set[int]:
        """Those that are in a group and do not fail with it, as no second root is in service."""
        grouped = set(filter(self.groups_and_delays.is_in_a_group, self.roots.values()))
        return grouped if grouped and has_lone_root(self.node_flags[self._root_nodes()]) else set()

    def failure_of(self, arc: int) -> Failure:
        """What the loss of this one arc stands for: its link, or the node whose gate it is."""
        if self.arcs.is_link[arc]:
            return Failure("link", self.arcs.ids[arc])
        return Failure("node", self.name(self.graph.head[arc]))

    def drained_arcs(self) -> Ints:
        """Those that are out of the graph for no other reason, without their copies."""
        arcs, of_node = self.arcs, self.node_flags
        idle = where(arcs.is_link & ~arcs.listed & ~arcs.full & (arcs.original == NONE))
        source, target, _, flags = self.ends(idle)
        is_only_drained = hindrances(flags, of_node[source], of_node[target]) == DRAINED
        return idle.compress(is_only_drained & (source != target))

    def arcs_of(self, link: str) -> list[int]:
        """Its directions, without their copies."""
        arc = self.link_arc[link]
        twin = self.arcs.twin.item(arc)
        return [arc] if twin == NONE else [arc, twin]

    def is_lit(self, link: str) -> bool:
        """Whether it is there, and not down."""
        return link in self.link_arc and not self.arcs.flags.item(self.link_arc[link]) & DARK

    def arc_for(self, link: str, source: str, target: str) -> int:
        """The arc of a design's entry, or NONE if the network has no such link."""
        for arc in self.arcs_of(link) if link in self.link_arc else ():
            ends = self.name(self.graph.tail[arc]), self.name(self.graph.head[arc])
            if ends == (source, target):
                return arc
        return NONE

    def gates_of(self, node: int) -> list[int]:
        gated = self.layout.halves > 1 or self.node_flags[node] & ROOT
        return arcs_of(self.graph, IN, self.layout.exit(node)) if gated else []

    def ends(self, arcs: Ints) -> Ends:
        """For arcs of links that are no copies."""
        source, target = map(self.layout.node, (self.graph.tail[arcs], self.graph.head[arcs]))
        return Ends(source, target, self.arcs.twin[arcs] != NONE, self.arcs.flags[arcs])

    def links_at(self, name: str) -> list[str]:
        """With those that are unlisted, which the graph's lists would miss."""
        node, graph, layout = self.node_number[name], self.graph, self.layout
        arcs = arcs_of(graph, IN, layout.entry(node)) + arcs_of(graph, OUT, layout.exit(node))
        idle = where(self.arcs.is_link & ~self.arcs.listed)
        at_node = (layout.node(graph.tail[idle]) == node) | (layout.node(graph.head[idle]) == node)
        return sorted({self.arcs.ids[arc] for arc in arcs + idle[at_node].tolist()} - {""})

    def set_k(self, k: int) -> None:
        self.terms = replace(self.terms, k=k)

    def make_room(self, links: int) -> None:
        """Prepare for so many new links or nodes. This may replace `graph`."""
        nodes = 2 * links + len(self.names) - len(self._free_nodes)  # each may bring both its ends
        if nodes > len(self.wants):
            self.wants = resized(self.wants, room_for(nodes), 0)
            self.rent = resized(self.rent, len(self.wants), 0)
            self.node_flags = resized(self.node_flags, len(self.wants), 0)
        gates = self.most * (self.layout.has_origin or self.layout.halves > 1)
        self.arcs.make_room(len(self.wants) * self.layout.halves, 2 * links * (1 + gates))

    def add_node(self, name: str) -> int:
        if name not in self.node_number:
            node = self.node_number[name] = take_slot(self.names, self._free_nodes, name)
            self.node_flags[node] = self.node_properties.flags(name)
            if name in self.terms.roots:
                self.roots[name] = node
                self.node_flags[node] |= ROOT
        return self.node_number[name]

    def remove_node(self, name: str) -> None:
        """Remove a node that has no links left."""
        node = self.node_number.pop(name)
        for gate in self.gates_of(node):
            self.arcs.remove(gate)
        self.roots.pop(name, None)
        self.node_properties.forget(name)
        self.groups_and_delays.set_node_groups(node, ())
        self.wants[node] = self.rent[node] = self.node_flags[node] = 0
        self._free_nodes.append(node)

    def add_link(self, link: AddLink) -> None:
        """It serves nobody until it is flagged."""
        source, target, layout = self.add_node(link.source), self.add_node(link.target), self.layout
        undirected = link.undirected
        if undirected is None:  # it is like the others, if all of those are undirected
            undirected = bool(self._links_of[2] and not self._links_of[1])
        arcs: list[int] = []
        for tail, head in [(source, target), (target, source)][: 1 + undirected]:
            arcs.append(self.arcs.add(link.id, layout.exit(tail), layout.entry(head), link.cost))
            if layout.halves > 1 and self.graph.first[IN, layout.exit(tail)] == NONE:
                self._fit_gates(tail)
        if undirected:
            self.arcs.pair(*arcs)
        self.link_arc[link.id] = arcs[0]
        self._links_of[len(arcs)] += 1
        self.groups_and_delays.set_delay(arcs[0], link.delay)
        self.groups_and_delays.set_groups(arcs[0], link.risk_groups or ())

    def remove_link(self, link: str) -> None:
        arcs = self.arcs_of(link)
        self.groups_and_delays.set_groups(arcs[0], ())
        self._links_of[len(arcs)] -= not self.arcs.flags.item(arcs[0]) & DARK
        for arc in arcs:
            self.arcs.remove(arc)
        self.unpaid.pop(self.link_arc.pop(link), None)
        self.link_properties.forget(link)

    def cost_of(self, link: str) -> float:
        """As the data has it, even if the link is built."""
        arc = self.link_arc[link]
        return self.unpaid.get(arc, float(self.graph.cost[arc]))

    def set_cost(self, link: str, cost: float) -> None:
        arcs = self.arcs_of(link)
        self.unpaid.pop(arcs[0], None)
        if self.arcs.flags.item(arcs[0]) & EXISTING:
            self.unpaid[arcs[0]], cost = cost, 0.0
        for arc in self.arcs.with_copies(arcs):
            self.graph.cost[arc] = cost

    def flag_link(self, link: str, state: int | None = None) -> None:
        """Bring its flags, its price and its listing up to date, and perhaps set its state."""
        arcs, graph, node = self.arcs, self.graph, self.layout.node
        directions = self.arcs_of(link)
        before, first = arcs.flags.item(directions[0]), directions[0]
        source, target = node(graph.tail.item(first)), node(graph.head.item(first))
        near, far = self.node_flags.item(source), self.node_flags.item(target)
        flags = self.link_properties.flags(link) | (before & STATE if state is None else state)
        if (flags | near | far) & DOWN:
            flags |= DARK
        self._links_of[len(directions)] += bool(before & DARK) - bool(flags & DARK)
        for arc in directions:
            arcs.flags[arc] = flags
            hindered = hindrances(flags, near, far) or arcs.full.item(arc)
            for each in arcs.with_copies([arc]):
                arcs.set_listed(each, source != target and not hindered)
            near, far = far, near
        if (flags ^ before) & EXISTING:
            self.set_cost(link, self.cost_of(link))

    def flag_node(self, name: str, state: int | None = None) -> bool:
        """The same for a node. Returns whether its links must be flagged anew."""
        node = self.node_number[name]
        before = int(self.node_flags[node])
        flags = before & ~AVOIDED | self.node_properties.flags(name)
        self.node_flags[node] = flags if state is None else flags & ~STATE | state
        return bool(self.node_flags[node] != before)

    def refit(self) -> bool:
        """Give all nodes the gates, and protected links the copies, that the layout asks for now.

        Returns whether any differed. This may replace `graph`.
        """
        arcs, layout, roots = self.arcs, self.layout, self._root_nodes()
        if layout.one_path_a_node:
            layout.share(self.ends(arcs.forward()), self.node_flags)
        has = np.bincount(layout.node(self.graph.head[arcs.is_gate]), minlength=len(self.wants))
        due = layout.gates(np.union1d(where(has > 0), roots), roots, self.most)
        nodes = where(np.bincount(due.node, minlength=len(has)) != has).tolist()
        copies = self._misfit_copies()
        arcs.make_room(self.graph.node_count, self.most * (len(nodes) + len(copies)))
        for node in nodes:
            self._fit_gates(node)
        for original, (count, tail) in copies.items():
            arcs.set_copies(original, count, tail)
        return bool(nodes or copies)

    def _misfit_copies(self) -> Mapping[int, tuple[int, int]]:
        """By arc, how many copies it should have and where they start, if that is not so."""
        arcs, graph = self.arcs, self.graph
        count = (arcs.flags & PROTECTED > 0) * (self.most - 1)
        tail = np.full(len(count), NONE, np.int32)
        sources, targets, *_ = self.ends(where(count > 0))
        tail[count > 0] = self.layout.copy_tails(sources, targets, self._root_nodes())
        copies = where(arcs.original != NONE)
        misfit = np.bincount(arcs.original[copies], minlength=len(count)) != count
        misfit[arcs.original[copies]] |= graph.tail[copies] != tail[arcs.original[copies]]
        return {arc: (int(count[arc]), int(tail[arc])) for arc in where(misfit).tolist()}

    def _fit_gates(self, node: int) -> None:
        gates = self.gates_of(node)
        due = self.layout.gates(np.array([node], np.int32), self._root_nodes(), self.most)
        while len(gates) > len(due.node):
            self.arcs.remove(gates.pop())
        while len(gates) < len(due.node):
            gates.append(self.arcs.add("", due.tail[0], due.head[0], self.rent[node]))
            self.arcs.set_listed(gates[-1], True)
        self.arcs.bundle(gates)

    def _root_nodes(self) -> Ints:
        return np.fromiter(self.roots.values(), np.int32)
