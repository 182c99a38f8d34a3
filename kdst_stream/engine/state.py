"""A topology with its design, and the repair that follows a batch of edits.

`edit` makes a batch and returns its damage. `repair` then sees to all of it at once, in steps that
each keep what the ones before have won, since they only ever buy:

1. Paths. The layers are topped up until each terminal has what the network allows.
2. Failures. What groups and the delay limit ask for beyond that is bought in the last round.
3. The last resort. Drained links are admitted for the terminals that are still short.
4. Trees, if the design has them. Under groups or a delay limit they go before step 1 instead.

Drained links are withdrawn before any change, so steps 1 and 2 never count on one. A repair drops
only what nobody wants any more; to find savings is the work of an improvement.
"""

from collections.abc import Callable, Iterable, Sequence

import numpy as np

from kdst_stream.engine.editing import Damage, Editing
from kdst_stream.engine.last_resort import LastResortLinks
from kdst_stream.engine.live_trees import Aim, LiveTrees
from kdst_stream.engine.reporter import Reporter
from kdst_stream.evaluate.simulation.run import MEND, Findings, Simulation
from kdst_stream.evaluate.trees.forest import Harm
from kdst_stream.graph.digraph import ANY_ROUND, BOUGHT_OUT, NONE, move_arcs, where
from kdst_stream.graph.network.topology import Topology
from kdst_stream.ingest.dormant import dormant_links
from kdst_stream.model.edits import Edit
from kdst_stream.model.links import Link
from kdst_stream.model.problem import Problem
from kdst_stream.model.types import Bools, Ints
from kdst_stream.solver.rounds import Cover, Layers

_NOBODY = np.empty(0, np.int32)


class State:
    def __init__(self, problem: Problem, seed: int = 0) -> None:
        self.topology, terms = Topology(problem), problem.terms
        self.layers = Layers(self.topology.graph, self.topology.wanted())
        self.reporter, self.last_resort = Reporter(self.topology), LastResortLinks(self.topology)
        self.trees = LiveTrees(self.topology, self.last_resort, seed) if terms.trees else None
        # Rises with each change that may lower the optimum. A bound holds for one epoch.
        self.bound_epoch = 0
        self.is_a_plan = False  # then it is no change to use a free link, or to stop using one
        self._due = self.layers.paths.copy()  # the paths of each terminal before this batch
        self._has_failures = terms.risk_groups is not None or terms.max_delay is not None
        self._simulation: Simulation | None = None
        if dormant := dormant_links(problem):
            self.edit(dormant)

    def edit(
        self, edits: Sequence[Edit], full: Callable[[Topology], Bools] | None = None
    ) -> Damage:
        """Make edits that `check_batch` has passed.

        For a feed, `full` tells which arcs have no room. It is asked only if a repair may buy.
        """
        topology, last_resort = self.topology, self.last_resort
        if full:
            self.reporter.note_journal(self.layers.journal)
        self.withdraw_last_resort()
        is_routine = {edit.op for edit in edits} <= {"remove_link", "set_cost"}
        if not is_routine:
            self._prepare(edits)
        editing = Editing(topology, self.layers, self.reporter)
        damage = editing.make(edits)
        may_buy = damage.touches_paths or topology.arcs.have_changed or last_resort.was_any_drained
        if full and (may_buy or not edits) and editing.confine(full(topology)):
            is_routine = False
        if damage.misfits and topology.refit():
            damage.cheapened, is_routine = True, False
            self._follow_graph()
        damage.lost, damage.opened = topology.arcs.take_changes()
        damage.is_routine, damage.withdrew = is_routine, last_resort.have_moved
        if last_resort.was_any_drained:
            last_resort.last_used = self.reporter.noted()
        return damage

    def repair(self, damage: Damage, cover: Cover | None) -> list[int]:
        """Returns the rounds that ran, as each step does."""
        rounds: list[int] = []
        self.bound_epoch += self._may_lower_the_optimum(damage)
        if damage.opened and self.last_resort.last_used:
            self.buy(self.last_resort.last_used)  # what served while drained stays when it is up

        trees_lead = self._do_trees_lead(damage)
        if trees_lead:
            rounds += self._repair_trees(damage)
        is_proven = trees_lead and self.trees is not None and self.trees.fixed.is_flawless
        if is_proven or not self._can_simulation_follow(damage):
            self._simulation = None
        if damage.touches_paths:
            rounds += self._repair_paths(damage, cover)
            rounds += self._outlast_failures(damage, is_proven)
        rounds += self.use_last_resort()
        if self.trees and not trees_lead:
            rounds += self._repair_trees(damage)
        return sorted(set(rounds))

    def _may_lower_the_optimum(self, damage: Damage) -> bool:
        """A design is asked only for what the network allows, so a loss too can make it cheaper.

        `take_stock` sees that where a terminal loses a path. Under failures it may go unseen.
        """
        if damage.cheapened or damage.opened:
            return True
        if self._has_failures and (damage.lost or damage.lowered or damage.new_failures):
            return True
        # The bound may count the second path that trees need up to a degraded terminal's bridge.
        return bool(self.trees and self.reporter.degraded.entries and damage.may_break_trees)

    def _do_trees_lead(self, damage: Damage) -> bool:
        """Under failures, trees may need other links than the layers would, and the layers can
        make do with theirs. But trees must come after what is dropped, and what is admitted.
        """
        if not (self.trees and self._has_failures):
            return False
        return not (damage.lowered or self.last_resort.is_any_drained)

    def _can_simulation_follow(self, damage: Damage) -> bool:
        """One that is kept replays only the groups that a loss can bear on, if it sees each loss.

        Its groups may keep a link that has gone, for as long as no other takes that number.
        """
        return damage.is_routine and self.topology.terms.max_delay is None

    def _repair_paths(self, damage: Damage, cover: Cover | None) -> list[int]:
        layers, may_recover = self.layers, damage.opened and self.reporter.degraded.entries
        if not (damage.lost or damage.rewanted or may_recover or self._has_failures):
            return []
        recovering = layers.hopeful(damage.opened) if may_recover else _NOBODY
        hopeful = np.concatenate([*damage.rewanted, recovering])
        rounds, terminals = layers.repair(hopeful, damage.lost, cover)
        if damage.lowered:
            self._drop_unwanted(hopeful)
        self.take_stock(terminals)
        if damage.lost or damage.lowered:
            self.close_idle_sites()
        return rounds

    def _outlast_failures(self, damage: Damage, is_proven: bool) -> list[int]:
        """`is_proven` says that the trees show the design to outlast them all."""
        if not self._has_failures:
            return []
        simulation = None if is_proven else self.simulation()
        heads = np.array([head for of_round in damage.lost.values() for head in of_round], np.int32)
        purchases = self.layers.journal.size[0]
        self.reporter.note_findings(simulation and simulation.mend_after(heads))
        return self._last_round_if(self.layers.journal.size[0] != purchases)

    def use_last_resort(self) -> list[int]:
        """Every change ends so: with drained links where nothing else serves."""
        rounds: list[int] = []
        last_resort = self.last_resort
        if last_resort.was_any_drained:
            last_resort.admit(self.layers)
            if len(last_resort.arcs):
                self.buy(last_resort.last_used)  # so that those in use keep their rounds
                rounds = self.layers.repair(last_resort.terminals, {}).rounds
                self.reporter.note_paths(self.layers, last_resort.terminals)
            if last_resort.have_moved and self._has_failures:
                self.reporter.note_findings(self.reinforce())
            last_resort.have_moved = False
        if self.topology.arcs.copies:
            self._align_copies()
        return rounds

    def _repair_trees(self, damage: Damage) -> list[int]:
        assert self.trees
        on_drained, may_gain = bool(len(self.last_resort.arcs)), damage.may_end_conflicts
        if not (damage.may_break_trees or on_drained or self.trees.may_be_stale(may_gain)):
            return []
        aim, only_links = Aim.ALL if may_gain else Aim.NEW, damage.only_links and not on_drained
        return self._last_round_if(self.trees.repair(self.layers, aim, only_links))

    def _last_round_if(self, has_bought: bool) -> list[int]:
        return [int(self.layers.wanted.max())] if has_bought else []

    # The parts from which a start and an improvement make their own sequences

    def withdraw_last_resort(self) -> None:
        """Every change begins so. The links are noted, so that an update can tell if they stay."""
        last_resort = self.last_resort
        if len(last_resort.arcs):
            for link in dict.fromkeys(self.topology.arcs.ids[arc] for arc in last_resort.arcs):
                self.reporter.note_link(link, stays=True)
            last_resort.last_used, terminals = self.reporter.noted(), last_resort.terminals
            last_resort.withdraw(self.layers)
            self.reporter.note_paths(self.layers, terminals)

    @property
    def harm(self) -> Harm:
        return Harm.of(self.trees.fixed.fault) if self.trees else Harm()

    def take_trees(self, trees: Ints, additions: int) -> None:
        """End a change to trees that a search found, which knew nothing of what is drained."""
        if self.trees:
            self.trees.take(trees, additions)
            self.trees.repair(self.layers, Aim.ALL if len(self.last_resort.arcs) else Aim.NONE)

    def simulation(self) -> Simulation | None:
        """Of the failures on the network as it is listed now, or None if the terms ask for none."""
        if self._simulation is None or self.last_resort.have_moved:
            layers, last_round = self.layers, int(self.layers.wanted.max())
            failures = self.topology.failures(layers.wanted)
            self._simulation = (
                Simulation.of(layers.space, failures, layers.paths, last_round)
                if failures
                else None
            )
        return self._simulation

    def reinforce(self) -> Findings | None:
        """Buy, in the last round, what groups and delay ask for beyond the disjoint paths."""
        simulation = self.simulation()
        return simulation and simulation.run(MEND)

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
            self.bound_epoch += bool((paths < self._due[terminals]).any())
            self._due[terminals] = paths
            self.reporter.note_paths(self.layers, terminals)

    def counted_changes(self) -> Bools:
        """By arc, whether a change cost is due for it."""
        is_link = self.topology.arcs.is_link
        return is_link & (self.layers.graph.cost > 0) if self.is_a_plan else is_link.copy()

    def unbought_arcs(self, links: Iterable[str]) -> list[int]:
        """The arcs of those of these links that exist, leaving out any that the design uses."""
        topology = self.topology
        arcs = (
            arc for link in links if link in topology.link_arc for arc in topology.arcs_of(link)
        )
        return topology.arcs.with_copies([arc for arc in arcs if not topology.graph.round[arc]])

    def resume(self, stored: Sequence[Link]) -> None:
        """Have just those links of another design that can still serve, each in its round."""
        self.layers.load(np.zeros_like(self.layers.graph.round))
        self.layers.paths[:], self._simulation = 0, None
        self.buy(stored)
        if self.last_resort.was_any_drained:
            self.last_resort.last_used = list(stored)

    def buy(self, links: Iterable[Link]) -> None:
        """Buy those of these entries that are listed and not bought, with their gates."""
        topology, graph, last = self.topology, self.layers.graph, self.layers.wanted.max()
        by_round: dict[int, list[int]] = {}
        for link in links:
            arc, round_ = topology.arc_for(*link.key), max(1, min(link.round, ANY_ROUND))
            can_be_bought = arc != NONE and topology.arcs.listed[arc] and not graph.round[arc]
            if can_be_bought and round_ <= last:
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
                self.last_resort.was_any_drained |= edit.state == "drained"
        if most > topology.most:
            topology.most = most
            topology.refit()
            topology.arcs.take_changes()  # no terminal can use the new arcs until it wants more
        if additions:
            topology.make_room(additions)
        self._follow_graph()

    def _follow_graph(self) -> None:
        """Make the layers anew if the graph has had to grow."""
        graph = self.topology.graph
        if graph is not self.layers.graph:
            paths = self.layers.paths
            self.layers = Layers(graph, self.topology.wanted())
            self.layers.paths[: len(paths)] = paths
            self._due = np.pad(self._due, (0, graph.node_count - len(paths)))

    def _align_copies(self) -> None:
        """Put a protected arc and its copies in the first round of any, as the user sees them."""
        arcs, graph, journal = self.topology.arcs, self.layers.graph, self.layers.journal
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
