"""A topology with its layers, and what each edit does to the two."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from kdst_stream.engine.reporter import Reporter
from kdst_stream.engine.topology import LinkEnds, Topology
from kdst_stream.flow.graph import ANY_ROUND, BOUGHT_OUT, NONE, move_arcs, where
from kdst_stream.model.design import Degraded
from kdst_stream.model.edits import (
    AddLink,
    AddNode,
    Edit,
    RemoveLink,
    RemoveNode,
    SetCost,
    SetDelay,
    SetK,
    SetRiskGroups,
    SetSiteCost,
    SetTerminal,
)
from kdst_stream.model.links import Link
from kdst_stream.model.problem import Problem
from kdst_stream.model.types import FOLLOWS_K, Ints
from kdst_stream.solver.failures.drill import MEND, Drill, Findings
from kdst_stream.solver.rounds import Cover, Layers


@dataclass
class _Damage:
    """What the edits of one batch have done."""

    lost: defaultdict[int, list[int]] = field(default_factory=lambda: defaultdict(list))
    opened: list[int] = field(default_factory=list)  # heads of new arcs
    rewanted: list[Ints] = field(default_factory=list)  # terminals that want another number
    lowered: bool = False  # whether any of those wants fewer
    hazards: bool = False  # whether a delay or a group has changed


class State:
    """Edits are made first and noted as damage; `mend` then repairs for all of them at once."""

    def __init__(self, problem: Problem) -> None:
        self.topology = Topology(problem)
        self.layers = Layers(self.topology.graph, self.topology.wanted())
        self.reporter = Reporter(self.topology)
        self.easings = 0  # counts the changes that may have lowered the optimum
        self._due = self.layers.paths.copy()  # the paths of each terminal before this batch
        self._listed = np.zeros(len(self._due), np.bool_)  # by vertex: whether it is degraded
        self._damage = _Damage()
        self._drill: Drill | None = None
        terms = problem.terms
        self._has_failures = terms.risk_groups is not None or terms.max_delay is not None

    def edit(self, edits: Sequence[Edit]) -> None:
        """Make edits that `check_batch` has passed."""
        topology = self.topology
        self._make_room(edits)
        # A group may keep a link that has gone, for as long as no other takes its number.
        if topology.terms.max_delay is not None or not all(
            isinstance(edit, RemoveLink | SetCost) for edit in edits
        ):
            self._drill = None
        for edit in edits:
            roots = len(topology.roots)
            match edit:
                case AddLink():
                    self._add_link(edit)
                case RemoveLink():
                    self._remove_link(edit.id)
                case SetCost():
                    self.reporter.note_link(edit.id, stays=True)
                    self._set_cost(topology.arcs_of(edit.id), edit.cost)
                case SetDelay():
                    topology.hazards.set_delay(topology.link_arc[edit.id], edit.delay)
                    self._damage.hazards = True
                case SetRiskGroups():
                    topology.hazards.set_groups(topology.link_arc[edit.id], edit.risk_groups)
                    self._damage.hazards = True
                case SetSiteCost() if topology.terms.site_cost:
                    self._set_site_cost(edit.id, edit.cost)
                case AddNode():
                    topology.add_node(edit.id)
                case RemoveNode():
                    self._remove_node(edit.id)
                case SetTerminal() if edit.id not in topology.roots:
                    self._set_terminal(edit.id, edit.k)
                case SetK():
                    topology.set_k(edit.k)
                    self._want(topology.layout.entry(where(topology.wants == FOLLOWS_K)), edit.k)
            if len(topology.roots) != roots:
                self._regate_roots()

    def mend(self, cover: Cover | None) -> list[int]:
        """Repair for the edits made so far; return the rounds that ran."""
        layers, damage = self.layers, self._damage
        if not (damage.lost or damage.opened or damage.rewanted or damage.hazards):
            return []
        self._damage = _Damage()
        hopeful = [np.empty(0, np.int32), *damage.rewanted]
        if damage.opened and self.reporter.degraded.entries:
            hopeful.append(layers.hopeful(damage.opened))
        elif not (damage.lost or damage.rewanted or self._has_failures):
            return []
        rounds, terminals = layers.mend(np.concatenate(hopeful), damage.lost, cover)
        if damage.lowered:
            self._drop_unwanted(np.concatenate(hopeful))
        self.take_stock(terminals)
        if damage.lost or damage.lowered:
            self.close_idle_sites()
        if self._has_failures:
            self.easings += bool(damage.lost or damage.lowered or damage.hazards)
            before = layers.journal.size[0]
            heads = np.array([head for lost in damage.lost.values() for head in lost], np.int32)
            drill = self.drill()  # any edit but a loss or a price has made way for a new one
            self.reporter.note_findings(drill and drill.mend_after(heads))
            if layers.journal.size[0] != before:
                rounds = sorted({*rounds, int(layers.wanted.max())})
        return rounds

    def drill(self) -> Drill | None:
        """A drill on the design as it is, or None if the terms ask for none."""
        layers = self.layers
        if self._drill is None and (failures := self.topology.hazards.failures(layers.wanted)):
            self._drill = Drill.of(layers.space, failures, layers.paths, int(layers.wanted.max()))
        return self._drill

    def reinforce(self) -> Findings | None:
        """Buy, in the last round, what groups and delay ask for beyond the disjoint paths."""
        drill = self.drill()
        return drill and drill.run(MEND)

    def close_idle_sites(self) -> None:
        """Give up the gates of the sites that no bought link leaves, so that their rent counts."""
        if self.topology.terms.site_cost:
            graph = self.layers.graph
            gates = where((graph.round > 0) & ~self.topology.arcs.is_link)
            idle = gates[graph.first[BOUGHT_OUT, graph.head[gates]] == NONE]
            move_arcs(graph, self.layers.journal, idle, 0)

    def take_stock(self, terminals: Ints) -> None:
        """Note the paths that these terminals now have."""
        if not len(terminals):
            return
        paths, wanted = self.layers.paths[terminals], self.layers.wanted[terminals]
        self.easings += bool((paths < self._due[terminals]).any())
        noted = self._listed[terminals] | (paths < wanted)
        self._due[terminals], self._listed[terminals] = paths, paths < wanted
        names = map(self.topology.name, terminals[noted].tolist())
        for entry in map(Degraded, names, wanted[noted].tolist(), paths[noted].tolist()):
            self.reporter.degraded.record(
                entry.terminal, entry if entry.paths < entry.wanted else None
            )

    def unbought_arcs(self, links: Iterable[str]) -> list[int]:
        """The arcs of those of these links that exist, leaving out any that the design uses."""
        topology = self.topology
        arcs = (
            arc for link in links if link in topology.link_arc for arc in topology.arcs_of(link)
        )
        return [arc for arc in arcs if not topology.graph.round[arc]]

    def resume(self, stored: Iterable[Link]) -> None:
        """Buy those links of an earlier design that still exist, each in its round."""
        topology, graph = self.topology, self.layers.graph
        rounds = np.zeros(len(graph.round), np.int32)
        for link in stored:
            for arc in topology.arcs_of(link.id) if link.id in topology.link_arc else ():
                ends = topology.name(graph.tail[arc]), topology.name(graph.head[arc])
                if (link.source, link.target) == ends:
                    rounds[arc] = max(1, min(link.round, ANY_ROUND))
        rounds[~topology.arcs.is_link] = 1
        self.layers.load(rounds * (topology.arcs.listed & (rounds <= self.layers.wanted.max())))
        self.close_idle_sites()

    def _make_room(self, edits: Sequence[Edit]) -> None:
        additions = sum(isinstance(edit, AddLink | AddNode) for edit in edits)
        most = max((e.k or 0 for e in edits if isinstance(e, SetK | SetTerminal)), default=0)
        reshapes = additions or most or len(self.topology.roots) > 1
        if reshapes and self.topology.make_room(additions, most):
            paths, extra = self.layers.paths, self.topology.graph.node_count - len(self._due)
            self.layers, self._drill = Layers(self.topology.graph, self.topology.wanted()), None
            self.layers.paths[: len(paths)] = paths
            self._due, self._listed = (
                np.pad(self._due, (0, extra)),
                np.pad(self._listed, (0, extra)),
            )

    def _add_link(self, edit: AddLink) -> None:
        topology = self.topology
        undirected = topology.all_undirected if edit.undirected is None else edit.undirected
        arcs = topology.add_link(edit.id, LinkEnds(edit.source, edit.target, edit.cost, undirected))
        topology.hazards.set_delay(arcs[0], edit.delay)
        topology.hazards.set_groups(arcs[0], edit.risk_groups)
        self._damage.opened += (topology.graph.head[a] for a in arcs if topology.arcs.listed[a])
        self.easings += 1

    def _remove_link(self, link: str) -> None:
        self.reporter.note_link(link, stays=False)
        self._lose(self.topology.arcs_of(link))
        self.topology.remove_link(link)

    def _lose(self, arcs: Iterable[int]) -> None:
        graph = self.layers.graph
        for arc in arcs:
            if graph.round[arc]:
                self._damage.lost[int(graph.round[arc])].append(graph.head[arc])

    def _set_cost(self, arcs: Iterable[int], cost: float) -> None:
        for arc in arcs:
            self.easings += bool(cost < self.layers.graph.cost[arc])
            self.layers.graph.cost[arc] = cost

    def _set_site_cost(self, name: str, cost: float) -> None:
        node = self.topology.node_number[name]
        self.topology.rent[node] = cost
        self._set_cost(self.topology.gates_of(node), cost)
        self.reporter.note_rent(name)

    def _remove_node(self, name: str) -> None:
        topology = self.topology
        for link in sorted(topology.links_at(name)):
            self._remove_link(link)
        self._set_terminal(name, 0)
        self.take_stock(self._damage.rewanted[-1])  # while the number still stands for this name
        topology.remove_node(name)

    def _regate_roots(self) -> None:
        """A lone root starts any number of paths, and one of several may start only one."""
        topology = self.topology
        for root in topology.roots.values():
            before = {gate: int(topology.graph.round[gate]) for gate in topology.gates_of(root)}
            topology.fit_gates(root)
            gates, way_out = topology.gates_of(root), topology.layout.exit(root)
            for round_ in filter(None, map(before.get, before.keys() - gates)):
                self._damage.lost[round_].append(way_out)
            if len(gates) != len(before):
                self._damage.opened.append(way_out)
                self.easings += 1

    def _set_terminal(self, name: str, k: int | None) -> None:
        topology, node = self.topology, self.topology.node_number[name]
        topology.wants[node] = FOLLOWS_K if k is None else k
        entry = np.array([topology.layout.entry(node)], np.int32)
        self._want(entry, topology.terms.k if k is None else k)

    def _want(self, terminals: Ints, paths: int) -> None:
        layers = self.layers
        self._damage.lowered |= bool((layers.wanted[terminals] > paths).any())
        layers.wanted[terminals] = paths
        layers.paths[terminals] = np.minimum(layers.paths[terminals], paths)
        self._damage.rewanted.append(terminals)

    def _drop_unwanted(self, terminals: Ints) -> None:
        """Drop the rounds that nobody wants any more, and such uplinks of these terminals."""
        graph, wanted = self.layers.graph, self.layers.wanted
        limit = np.full(len(wanted), wanted.max())
        ends = terminals[graph.first[BOUGHT_OUT, terminals] == NONE]
        limit[ends] = wanted[ends]
        arcs = where(graph.round > 0)
        move_arcs(graph, self.layers.journal, arcs[graph.round[arcs] > limit[graph.head[arcs]]], 0)
