"""A topology with its layers, and what each edit does to the two."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np

from kdst_stream.engine.ledger import Changes, Shortfalls
from kdst_stream.engine.topology import LinkEnds, Topology
from kdst_stream.flow.graph import ANY_ROUND, BOUGHT_OUT, NONE, move_arcs, where
from kdst_stream.model.design import Link
from kdst_stream.model.edits import (
    AddLink,
    AddNode,
    Edit,
    RemoveLink,
    RemoveNode,
    SetCost,
    SetK,
    SetTerminal,
)
from kdst_stream.model.problem import Problem
from kdst_stream.model.types import FOLLOWS_K, Ints
from kdst_stream.solver.rounds import Cover, Layers


class State:
    """Edits are made first and noted as damage; `mend` then repairs for all of them at once."""

    def __init__(self, problem: Problem) -> None:
        self.topology = Topology(problem)
        self.layers = Layers(self.topology.graph, self.topology.wanted())
        self.shortfalls = Shortfalls()
        self.easings = 0  # counts the changes that may have lowered the optimum
        self._due = self.layers.paths.copy()  # the paths of each terminal before this batch
        self._listed = np.zeros(len(self._due), np.bool_)  # by vertex: whether it is degraded
        self._lost: defaultdict[int, list[int]] = defaultdict(list)
        self._opened: list[int] = []  # heads of new arcs
        self._rewanted: list[Ints] = []  # terminals that want another number of paths
        self._lowered = False
        self._before: list[Link] = []  # entries of the design that edits removed or repriced
        self._repriced: set[int] = set()

    def edit(self, edits: Sequence[Edit]) -> None:
        """Make edits that `check_batch` has passed."""
        additions = sum(isinstance(edit, AddLink | AddNode) for edit in edits)
        if additions and self.topology.make_room(2 * additions, 4 * additions):
            self._regrow()
        for edit in edits:
            match edit:
                case AddLink():
                    self._add_link(edit)
                case RemoveLink():
                    self._remove_link(edit.id)
                case SetCost():
                    self._set_cost(edit.id, edit.cost)
                case AddNode():
                    self.topology.add_node(edit.id)
                case RemoveNode():
                    self._remove_node(edit.id)
                case SetTerminal() if edit.id != self.topology.root_id:
                    self._set_terminal(edit.id, edit.k)
                case SetK():
                    self._set_k(edit.k)

    def mend(self, cover: Cover | None) -> list[int]:
        """Repair for the edits made so far; return the rounds that ran."""
        layers = self.layers
        hopeful = [np.empty(0, np.int32), *self._rewanted]
        if self._opened and self.shortfalls.entries:
            hopeful.append(layers.hopeful(self._opened))
        rounds, terminals = layers.mend(np.concatenate(hopeful), self._lost, cover)
        if self._lowered:
            self._drop_unwanted(np.concatenate(hopeful))
        self.take_stock(terminals)
        self._lost, self._opened, self._rewanted, self._lowered = defaultdict(list), [], [], False
        return rounds

    def take_stock(self, terminals: Ints) -> None:
        """Note the paths that these terminals now have."""
        if not len(terminals):
            return
        paths, wanted = self.layers.paths[terminals], self.layers.wanted[terminals]
        self.easings += bool((paths < self._due[terminals]).any())
        noted = self._listed[terminals] | (paths < wanted)
        self._due[terminals], self._listed[terminals] = paths, paths < wanted
        names = map(self.topology.name, terminals[noted].tolist())
        for entry in zip(names, wanted[noted].tolist(), paths[noted].tolist(), strict=True):
            self.shortfalls.record(*entry)

    def links(self) -> list[Link]:
        arcs = where(self.layers.graph.round > 0)
        return self.topology.links(arcs, self.layers.graph.round[arcs])

    def unbought_arcs(self, links: Iterable[str]) -> list[int]:
        """The arcs of those of these links that exist, leaving out any that the design uses."""
        topology = self.topology
        arcs = (arc for link in links if link in topology.link_arc for arc in topology.arcs(link))
        return [arc for arc in arcs if not topology.graph.round[arc]]

    def changes(self) -> Changes:
        """How the design differs from what it was at the last call."""
        graph, journal = self.layers.graph, self.layers.journal
        size, before, repriced = journal.size[0], self._before, self._repriced
        journal.size[0], self._before, self._repriced = 0, [], set()
        if not size and not repriced:
            return Changes.between(before, ())
        noted = np.fromiter(repriced, np.int32)  # these are in `before`, at their old cost
        arcs, first = np.unique(np.concatenate([noted, journal.arc[:size]]), return_index=True)
        was = np.concatenate([np.zeros_like(noted), journal.was[:size]])[first]
        after = self.topology.links(arcs, graph.round[arcs])
        return Changes.between(before + self.topology.links(arcs, was), after)

    def resume(self, stored: Iterable[Link]) -> None:
        """Buy those links of an earlier design that still exist, each in its round."""
        topology, graph = self.topology, self.layers.graph
        rounds = np.zeros(len(graph.round), np.int32)
        for link in stored:
            for arc in topology.arcs(link.id) if link.id in topology.link_arc else ():
                if link[1:3] == (topology.name(graph.tail[arc]), topology.name(graph.head[arc])):
                    rounds[arc] = max(1, min(link.round, ANY_ROUND))
        rounds[~topology.is_link] = 1
        self.layers.load(rounds * (topology.listed & (rounds <= self.layers.wanted.max())))

    def _regrow(self) -> None:
        paths, extra = self.layers.paths, self.topology.graph.node_count - len(self._due)
        self.layers = Layers(self.topology.graph, self.topology.wanted())
        self.layers.paths[: len(paths)] = paths
        self._due, self._listed = np.pad(self._due, (0, extra)), np.pad(self._listed, (0, extra))

    def _note(self, arc: int) -> None:
        """Remember an entry of the design before an edit alters it."""
        graph = self.layers.graph
        if graph.round[arc] and arc not in self._repriced:
            arcs = np.array([arc], np.int32)
            self._before += self.topology.links(arcs, graph.round[arcs])

    def _add_link(self, edit: AddLink) -> None:
        undirected = self.topology.all_undirected if edit.undirected is None else edit.undirected
        ends = LinkEnds(edit.source, edit.target, edit.cost, undirected)
        for arc in self.topology.add_link(edit.id, ends):
            if self.topology.listed[arc]:
                self._opened.append(self.layers.graph.head[arc])
        self.easings += 1

    def _remove_link(self, link: str) -> None:
        graph = self.layers.graph
        for arc in self.topology.arcs(link):
            self._note(arc)
            self._repriced.discard(arc)
            if graph.round[arc]:
                self._lost[int(graph.round[arc])].append(graph.head[arc])
        self.topology.remove_link(link)

    def _set_cost(self, link: str, cost: float) -> None:
        graph = self.layers.graph
        for arc in self.topology.arcs(link):
            if graph.round[arc]:
                self._note(arc)
                self._repriced.add(arc)
            self.easings += bool(cost < graph.cost[arc])
            graph.cost[arc] = cost

    def _remove_node(self, name: str) -> None:
        topology = self.topology
        for link in sorted(topology.links_at(name)):
            self._remove_link(link)
        self._set_terminal(name, 0)
        self.take_stock(self._rewanted[-1])  # while the number still stands for this name
        topology.remove_node(name)

    def _set_terminal(self, name: str, k: int | None) -> None:
        topology, node = self.topology, self.topology.node_number[name]
        topology.wants[node] = FOLLOWS_K if k is None else k
        self._want(np.array([topology.entry(node)], np.int32), topology.k if k is None else k)

    def _set_k(self, k: int) -> None:
        self.topology.k = k
        self._want(where(self.topology.wants == FOLLOWS_K) << self.topology.split, k)

    def _want(self, terminals: Ints, paths: int) -> None:
        layers = self.layers
        self._lowered |= bool((layers.wanted[terminals] > paths).any())
        layers.wanted[terminals] = paths
        layers.paths[terminals] = np.minimum(layers.paths[terminals], paths)
        self._rewanted.append(terminals)

    def _drop_unwanted(self, terminals: Ints) -> None:
        """Drop the rounds that nobody wants any more, and such uplinks of these terminals."""
        graph, wanted = self.layers.graph, self.layers.wanted
        limit = np.full(len(wanted), wanted.max())
        ends = terminals[graph.first[BOUGHT_OUT, terminals] == NONE]
        limit[ends] = wanted[ends]
        arcs = where(graph.round > 0)
        move_arcs(graph, self.layers.journal, arcs[graph.round[arcs] > limit[graph.head[arcs]]], 0)
