"""A topology with its layers, and how the layers are repaired when the topology changes."""

from collections.abc import Iterable, Sequence

import numpy as np

from kdst_stream.engine.editing import Damage, Editing
from kdst_stream.engine.relief import Relief
from kdst_stream.engine.reporter import Reporter
from kdst_stream.engine.trees.keeping import Aim, Keeper
from kdst_stream.graph.digraph import ANY_ROUND, BOUGHT_OUT, NONE, move_arcs, where
from kdst_stream.graph.network.arcs import ArcChanges
from kdst_stream.graph.network.topology import Topology
from kdst_stream.ingest.dormant import dormant_links
from kdst_stream.model.edits import Edit
from kdst_stream.model.links import Link
from kdst_stream.model.problem import Problem
from kdst_stream.model.types import Ints
from kdst_stream.solver.failures.simulation import MEND, Findings, Simulation
from kdst_stream.solver.rounds import Cover, Layers
from kdst_stream.solver.trees.design import Harm


class State:
    """Edits are made first and noted as damage; `mend` then repairs for all of them at once.

    Every change to the design stands between `withdraw_relief` and `relieve`, and so sees the
    network without what is drained.
    """

    def __init__(self, problem: Problem, seed: int = 0) -> None:
        self.topology = Topology(problem)
        self.layers = Layers(self.topology.graph, self.topology.wanted())
        self.reporter, self.relief = Reporter(self.topology), Relief(self.topology)
        self.trees = Keeper(self.topology, self.relief, seed) if problem.terms.trees else None
        self.easings = 0  # counts the changes that may have lowered the optimum
        self._due = self.layers.paths.copy()  # the paths of each terminal before this batch
        self._damage = Damage()
        self._drill: Simulation | None = None
        self._was_relieved = False  # so that what is reported as exposed or late may not hold
        terms = problem.terms
        self._has_failures = terms.risk_groups is not None or terms.max_delay is not None
        if dormant := dormant_links(problem):
            self.edit(dormant)
            self.topology.arcs.take_changes()

    def edit(self, edits: Sequence[Edit]) -> None:
        """Make edits that `check_batch` has passed."""
        topology = self.topology
        self.withdraw_relief()
        is_routine = {edit.op for edit in edits} <= {"remove_link", "set_cost"}
        if not is_routine:
            self._prepare(edits)
        # A group may keep a link that has gone, for as long as no other takes its number.
        if topology.terms.max_delay is not None or not is_routine:
            self._drill = None
        self._damage = damage = Editing(topology, self.layers, self.reporter).make(edits)
        if damage.misfits and topology.refit():
            damage.eased, self._drill = True, None
            self._follow_graph()
        if self.relief.is_due:
            self.relief.last_used = self.reporter.noted()

    def mend(self, cover: Cover | None) -> list[int]:
        """Repair for the edits made so far; return the rounds that ran."""
        arc_changes, damage = self.topology.arcs.take_changes(), self._damage
        self.easings += damage.eased or bool(arc_changes.opened)
        if arc_changes.opened and self.relief.last_used:
            self.buy(self.relief.last_used)  # what was in use while drained stays when it is up
        if self.trees:
            return self._mend_with_trees(self.trees, arc_changes, damage)
        rounds = self._mend(arc_changes, damage, cover)
        if self.relief.is_due or self.topology.arcs.copies:
            return sorted({*rounds, *self.relieve()})
        return rounds

    def _mend_with_trees(self, trees: Keeper, arc_changes: ArcChanges, damage: Damage) -> list[int]:
        """Where the trees may need other links than the layers would, they go first, and the
        layers make do with what they buy. But they must see what is dropped, and what is lifted.
        """
        may_gain = bool(arc_changes.opened or damage.hazards or damage.lowered)
        only_links = not (damage.rewanted or damage.hazards or damage.misfits or self._was_relieved)
        is_shaken = bool(arc_changes.lost) or not only_links
        is_due = is_shaken or trees.may_be_stale(may_gain)
        aim, bought = Aim.ALL if may_gain else Aim.NEW, False
        # The bound may count the second path that trees need up to a degraded terminal's bridge.
        self.easings += is_shaken and bool(self.reporter.degraded.entries)
        goes_first = self._has_failures and not (damage.lowered or self.relief.may_be_needed)
        if is_due and goes_first:
            bought = trees.mend(self.layers, aim, only_links)
        is_safe = goes_first and trees.fixed.is_flawless
        rounds = {*self._mend(arc_changes, damage, None, is_safe), *self.relieve()}
        if (is_due or len(self.relief.arcs)) and not goes_first:
            bought = trees.mend(self.layers, aim, only_links and not len(self.relief.arcs))
        return sorted(rounds | {int(self.layers.wanted.max())} if bought else rounds)

    @property
    def harm(self) -> Harm:
        return Harm.of(self.trees.fixed.fault) if self.trees else Harm()

    def take_trees(self, trees: Ints, additions: int) -> None:
        """End a change to trees that a search found, which knew nothing of what is drained."""
        if self.trees:
            self.trees.take(trees, additions)
            self.trees.mend(self.layers, Aim.ALL if len(self.relief.arcs) else Aim.NONE)

    def _mend(
        self, arc_changes: ArcChanges, damage: Damage, cover: Cover | None, is_safe: bool = False
    ) -> list[int]:
        """`is_safe` says that the design is known to outlast every failure."""
        layers, (lost, opened) = self.layers, arc_changes
        if not (lost or opened or damage.rewanted or damage.hazards):
            return []
        hopeful = [np.empty(0, np.int32), *damage.rewanted]
        if opened and self.reporter.degraded.entries:
            hopeful.append(layers.hopeful(opened))
        elif not (lost or damage.rewanted or self._has_failures):
            return []
        rounds, terminals = layers.mend(np.concatenate(hopeful), lost, cover)
        if damage.lowered:
            self._drop_unwanted(np.concatenate(hopeful))
        self.take_stock(terminals)
        if lost or damage.lowered:
            self.close_idle_sites()
        self.easings += self._has_failures and bool(lost or damage.lowered or damage.hazards)
        if is_safe:
            self._drill = None
            self.reporter.note_findings(None)
        elif self._has_failures:
            before = layers.journal.size[0]
            heads = np.array([head for of_round in lost.values() for head in of_round], np.int32)
            drill = self.drill()  # any edit but a loss or a price has made way for a new one
            self.reporter.note_findings(drill and drill.mend_after(heads))
            if layers.journal.size[0] != before:
                rounds = sorted({*rounds, int(layers.wanted.max())})
        return rounds

    def relieve(self) -> list[int]:
        """End a change: use drained links where nothing else serves. Returns the rounds run."""
        rounds, relief = list[int](), self.relief
        self.lift_relief()
        if len(relief.arcs):
            rounds = self.layers.mend(relief.terminals, {}).rounds
            self.reporter.note_paths(self.layers, relief.terminals)
        if self._has_failures and (len(relief.arcs) or self._was_relieved):
            self.reporter.note_findings(self.reinforce())
        self._was_relieved = bool(len(relief.arcs))
        self._align_copies()
        return rounds

    def lift_relief(self) -> None:
        """List the drained links that are needed, and buy those that were in use as they were."""
        self.relief.lift(self.layers)
        if len(self.relief.arcs) or self._was_relieved:
            self._drill = None
        if len(self.relief.arcs):
            self.buy(self.relief.last_used)

    def withdraw_relief(self) -> None:
        relief = self.relief
        if len(relief.arcs):
            for link in dict.fromkeys(map(self.topology.arcs.ids.__getitem__, relief.arcs)):
                self.reporter.note_link(link, stays=True)
            relief.last_used, terminals, self._drill = self.reporter.noted(), relief.terminals, None
            relief.withdraw(self.layers)
            self.reporter.note_paths(self.layers, terminals)

    def drill(self) -> Simulation | None:
        """A drill on the design as it is, or None if the terms ask for none."""
        layers = self.layers
        if self._drill is None and (failures := self.topology.failures(layers.wanted)):
            self._drill = Simulation.of(
                layers.space, failures, layers.paths, int(layers.wanted.max())
            )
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
        if len(terminals):
            paths = self.layers.paths[terminals]
            self.easings += bool((paths < self._due[terminals]).any())
            self._due[terminals] = paths
            self.reporter.note_paths(self.layers, terminals)

    def unbought_arcs(self, links: Iterable[str]) -> list[int]:
        """The arcs of those of these links that exist, leaving out any that the design uses."""
        topology = self.topology
        arcs = (
            arc for link in links if link in topology.link_arc for arc in topology.arcs_of(link)
        )
        return topology.arcs.with_copies([arc for arc in arcs if not topology.graph.round[arc]])

    def resume(self, stored: Sequence[Link]) -> None:
        """Buy those links of an earlier design that can still serve, each in its round."""
        self.buy(stored)
        if self.relief.is_due:
            self.relief.last_used = list(stored)

    def buy(self, links: Iterable[Link]) -> None:
        """Buy those of these entries that are listed and not bought, with their gates."""
        topology, graph, last = self.topology, self.layers.graph, self.layers.wanted.max()
        by_round: dict[int, list[int]] = {}
        for link in links:
            arc, round_ = topology.arc_for(*link.key), max(1, min(link.round, ANY_ROUND))
            if (
                arc != NONE
                and topology.arcs.listed[arc]
                and not graph.round[arc]
                and round_ <= last
            ):
                by_round.setdefault(round_, []).append(arc)
        for round_, arcs in by_round.items():
            bought = np.array(sorted(topology.arcs.with_copies(arcs), reverse=True), np.int32)
            move_arcs(graph, self.layers.journal, bought, round_)
            if topology.layout.halves > 1 or topology.layout.has_origin:
                leads_here = np.isin(graph.head, graph.tail[bought])
                gates = where(topology.arcs.is_gate & leads_here & (graph.round != 1))
                move_arcs(graph, self.layers.journal, gates, 1)

    def _prepare(self, edits: Sequence[Edit]) -> None:
        """Make room for what these edits add, and see whether they drain anything."""
        topology, most, additions = self.topology, 0, 0
        for edit in edits:  # `isinstance` would take as long as the edit itself
            if edit.op == "add_link" or edit.op == "add_node":
                additions += 1
            elif edit.op == "set_k" or edit.op == "set_terminal":
                most = max(most, edit.k or 0)
            elif edit.op == "set_link_state" or edit.op == "set_node_state":
                self.relief.is_due |= edit.state == "drained"
        if most > topology.most:
            topology.most = most
            topology.refit()
            topology.arcs.take_changes()  # no terminal can use the new arcs until it wants more
        if additions:
            topology.make_room(additions)
        self._follow_graph()

    def _follow_graph(self) -> None:
        """Make the layers anew if the graph has had to grow."""
        if (graph := self.topology.graph) is not self.layers.graph:
            paths, self._drill = self.layers.paths, None
            self.layers = Layers(graph, self.topology.wanted())
            self.layers.paths[: len(paths)] = paths
            self._due = np.pad(self._due, (0, graph.node_count - len(paths)))

    def _align_copies(self) -> None:
        """Put a protected arc and its copies in the first round of any, as the user sees them."""
        arcs, graph, journal = self.topology.arcs, self.layers.graph, self.layers.journal
        if not arcs.copies:
            return
        touched = journal.arc[: journal.size[0]]
        originals = np.where(arcs.original[touched] == NONE, touched, arcs.original[touched])
        for original in arcs.copies.keys() & set(originals.tolist()):
            alike = np.array(arcs.with_copies([original]), np.int32)
            rounds = graph.round[alike].tolist()
            move_arcs(graph, journal, alike, min(filter(None, rounds), default=0))

    def _drop_unwanted(self, terminals: Ints) -> None:
        """Drop the rounds that nobody wants any more, and such uplinks of these terminals."""
        graph, wanted = self.layers.graph, self.layers.wanted
        limit = np.full(len(wanted), wanted.max())
        ends = terminals[graph.first[BOUGHT_OUT, terminals] == NONE]
        limit[ends] = wanted[ends]
        arcs = where(graph.round > 0)
        move_arcs(graph, self.layers.journal, arcs[graph.round[arcs] > limit[graph.head[arcs]]], 0)
