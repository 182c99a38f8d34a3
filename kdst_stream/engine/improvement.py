"""An improvement works on a copy of the design, so that edits need not wait for it.

What it finds is therefore made for a network that may have changed since. `switch` treats those
changes as damage to the proposal: it loads the proposal, repairs it like any design, and only then
compares. If the result is no better, the journal undoes it all.

With a change cost, the search sees each bought link as that much cheaper, since keeping it saves a
change, and each other link as that much dearer.
"""

import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from kdst_stream.engine.live_trees import Aim
from kdst_stream.engine.state import State
from kdst_stream.evaluate.trees.forest import Harm
from kdst_stream.evaluate.trees.layout import links_in, roles_of
from kdst_stream.graph.digraph import NONE, Graph, undo, where
from kdst_stream.graph.network.arcs import resized
from kdst_stream.graph.network.topology import Topology
from kdst_stream.graph.slices import until_abandoned
from kdst_stream.model.budget import Budget, Progress
from kdst_stream.model.types import Bools, Ints
from kdst_stream.solver.instance import Instance
from kdst_stream.solver.local.prune import pruned
from kdst_stream.solver.rounds import Layers
from kdst_stream.solver.search import search
from kdst_stream.solver.trees.design import TreeDesign
from kdst_stream.solver.trees.search import TreeOutcome, TreeSearch


class Snapshot:
    """The arcs and the design at one moment, without what is drained."""

    def __init__(self, state: State) -> None:
        arcs, layers, graph = state.topology.arcs, state.layers, state.layers.graph
        self.listed, self.is_link = arcs.listed.copy(), arcs.is_link.copy()
        self.counted = state.counted_changes()
        self.round, self.wanted = graph.round.copy(), layers.wanted.copy()
        need, last_resort = layers.paths.copy(), state.last_resort
        self.listed[last_resort.arcs], self.round[last_resort.arcs] = False, 0
        need[last_resort.terminals] = last_resort.paths
        self.whole = Instance(
            graph.root,
            graph.tail.copy(),
            graph.head.copy(),
            graph.cost.copy(),
            need,
            arcs.labels(),
            state.topology.failures(layers.wanted),
            state.topology.layout.halves,
        )
        self.additions, self.bound_epoch = arcs.additions, state.bound_epoch
        self.plan = TreeDesign.without_trees(self.round > 0)
        self.roles = roles_of(state.topology, self.wanted) if state.trees else None
        if state.trees:
            self.plan = self.plan._replace(trees=resized(state.trees.fixed.trees, len(need), NONE))

    def instance(self) -> Instance:
        return self.whole.restricted(self.listed)

    def layered(self, design: Bools) -> Ints:
        """By arc, the rounds of a design of `instance`, as close to the old ones as they can be."""
        arcs, whole = where(self.listed)[design], self.whole
        tail, head, cost = whole.tail[arcs], whole.head[arcs], whole.cost[arcs]
        layers = Layers(Graph.of(len(whole.need), whole.root, tail, head, cost), self.wanted)
        layers.load(self.round[arcs])
        layers.relabel(np.ones(len(arcs), np.bool_), whole.need)
        rounds = np.zeros_like(self.round)
        rounds[arcs] = layers.graph.round
        return rounds


class Candidate(NamedTuple):
    rounds: Ints  # by arc
    trees: Ints


class Proposal(NamedTuple):
    snapshot: Snapshot
    best: Candidate | None  # a design that is cheaper, or has fewer or milder conflicts
    trimmed: Candidate | None  # the old design without its spare arcs, if it had any
    bound: float | None
    edits: int  # applied before the snapshot
    finished: bool  # whether it ran as long as it was meant to
    change_cost: float


@dataclass(frozen=True)
class Improvement:
    """A search that may run on any thread."""

    snapshot: Snapshot
    barred: list[int]  # arcs that it may not buy
    change_cost: float
    exact: bool
    seed: int
    edits: int
    progress: Progress

    def run(self, budget: Budget) -> Proposal:
        with until_abandoned(budget):
            return self._propose(budget)

    def _propose(self, budget: Budget) -> Proposal:
        snapshot, instance = self.snapshot, self.snapshot.instance()
        old = snapshot.plan.restricted(snapshot.listed)
        weighed, lean = self._weighed(instance, old.design), self._trimmed(instance, old)
        plan, bound = lean, None
        if not budget.spent:
            plan, bound = self._search(instance, weighed, lean, budget)
        rank, lean_rank = ((x.harm, weighed.cost_of(x.design)) for x in (plan, lean))
        lean, plan = (
            new._replace(design=self._calmed(weighed, old.design, new.design))
            for new in (lean, plan)
        )
        trimmed = self._candidate(lean) if (lean.design != old.design).any() else None
        best = self._candidate(plan) if rank < lean_rank else None
        finished = not budget.cancelled
        return Proposal(snapshot, best, trimmed, bound, self.edits, finished, self.change_cost)

    def _candidate(self, plan: TreeDesign) -> Candidate:
        trees = plan.expanded(self.snapshot.listed).trees
        return Candidate(self.snapshot.layered(plan.design), trees)

    def _trimmed(self, instance: Instance, old: TreeDesign) -> TreeDesign:
        if (roles := self.snapshot.roles) is None:
            return old._replace(design=pruned(instance, old.design))
        roles = roles.restricted(self.snapshot.listed)
        return TreeSearch(instance, roles, self.seed, start=old).trim()

    def _weighed(self, instance: Instance, old: Bools) -> Instance:
        if not self.change_cost:
            return instance
        change = np.where(instance.with_mates(old), -self.change_cost, self.change_cost)
        counted = self.snapshot.counted[self.snapshot.listed]
        return replace(instance, cost=np.maximum(0.0, instance.cost + change * counted))

    def _calmed(self, weighed: Instance, old: Bools, new: Bools) -> Bools:
        """`new`, with the old arcs whose removal would not save the cost of the change."""
        if not self.change_cost:
            return new
        stay: Bools = old & ((weighed.cost == 0) | weighed.with_mates(new))
        is_gate = ~self.snapshot.is_link[self.snapshot.listed]
        closed = weighed.head[is_gate & (weighed.cost > 0) & ~weighed.with_mates(new)]
        return new | (stay & ~np.isin(weighed.tail, closed))

    def _search(
        self, true: Instance, weighed: Instance, start: TreeDesign, budget: Budget
    ) -> TreeOutcome:
        allowed = self.snapshot.listed.copy()
        allowed[self.barred] = False
        allowed = allowed[self.snapshot.listed] | start.design
        if weighed is true and allowed.all():
            return self._search_among(true, allowed, start, budget, self.exact)
        # The design comes from what may be bought, as weighed; the bound, from the true problem.
        half = budget.part(budget.left / 2)
        plan = self._search_among(weighed.restricted(allowed), allowed, start, half).plan
        return TreeOutcome(plan, search(true, budget, self.seed, self.progress, plan.design).bound)

    def _search_among(
        self,
        instance: Instance,
        arcs: Bools,
        start: TreeDesign,
        budget: Budget,
        exact: bool = False,
    ) -> TreeOutcome:
        """`instance` has only `arcs`, of those listed; the plans have all."""
        start, seed, progress = start.restricted(arcs), self.seed, self.progress
        if (roles := self.snapshot.roles) is None:
            design, bound = search(instance, budget, seed, progress, start.design, exact)
            return TreeOutcome(TreeDesign.without_trees(design).expanded(arcs), bound)
        roles = roles.restricted(self.snapshot.listed).restricted(arcs)
        plan, bound = TreeSearch(instance, roles, seed, progress, start, exact).run(budget)
        return TreeOutcome(plan.expanded(arcs), bound)


class Bar(NamedTuple):
    """What a proposed design must meet."""

    harm: Harm  # its trees must do no more, and with less it may cost anything
    cost: float  # it must cost less
    change_cost: float  # and save this much for each link that it adds or removes
    barred: list[int]  # arcs that it may not use
    fits: Callable[[State], bool] | None = None  # for a feed, whether it has the room
    move_cost: float = 0.0  # that it must save for each upstream that changes


def switch(state: State, snapshot: Snapshot, candidate: Candidate | None, bar: Bar) -> bool:
    """Change to a proposed design, repaired for the edits since `snapshot`, if it meets `bar`."""
    if candidate is None:
        return False
    rounds, fixed = candidate.rounds, state.trees.fixed if state.trees else None
    layers, graph, arcs = state.layers, state.layers.graph, state.topology.arcs
    old = graph.round > 0
    state.withdraw_last_resort()
    due, proven, mark = layers.paths.copy(), snapshot.whole.need, int(layers.journal.size[0])
    last_used = state.last_resort.last_used

    # What the proposal bought and edits have taken since is lost, as after a failure.
    stands = arcs.unchanged_since(snapshot.additions, len(rounds))
    lost: defaultdict[int, list[int]] = defaultdict(list)
    for arc in where((rounds > 0) & ~stands):
        lost[int(rounds[arc])].append(snapshot.whole.head[arc])
    stands &= rounds <= layers.wanted.max()
    layers.load(np.pad(rounds * stands, (0, len(graph.round) - len(rounds))))
    layers.paths[:] = np.minimum(due, np.pad(proven, (0, len(due) - len(proven))))
    layers.repair(where(layers.paths < due), lost)
    state.reinforce()
    state.close_idle_sites()
    state.use_last_resort()
    state.take_trees(candidate.trees, snapshot.additions)
    moves = (
        _moves(state.topology, fixed.trees, state.trees.fixed.trees) if fixed and state.trees else 0
    )
    if _meets(state, old, bar, moves) and (bar.fits is None or bar.fits(state)):
        return True

    # Listing arcs is not journalled, so the last resort is withdrawn and admitted round the undo.
    state.last_resort.withdraw(layers)
    undo(graph, layers.journal, mark)
    state.last_resort.last_used = last_used
    state.use_last_resort()
    if state.trees and fixed:
        state.trees.fixed = fixed
        if len(state.last_resort.arcs):
            state.trees.repair(layers, Aim.NONE)
    return False


def _moves(topology: Topology, old: Ints, new: Ints) -> int:
    before, after = links_in(topology, resized(old, new.shape[1], NONE)), links_in(topology, new)
    return int(np.count_nonzero(before != after))


def _meets(state: State, old: Bools, bar: Bar, moves: int) -> bool:
    topology, graph = state.topology, state.layers.graph
    arcs = Instance(
        graph.root, graph.tail, graph.head, graph.cost, state.layers.paths, topology.arcs.labels()
    )
    is_link, new = topology.arcs.is_link, graph.round > 0

    def cost_of(design: Bools) -> float:
        links = design & is_link
        is_open = np.zeros(len(topology.rent), np.bool_)
        is_open[topology.layout.node(graph.tail[links])] = True
        prices = (
            arcs.purchases.price[arcs.paid(links)],
            topology.rent[is_open & (topology.rent > 0)],
        )
        return math.fsum(np.concatenate(prices).tolist())

    cost, harm = cost_of(new), state.harm
    if harm != bar.harm or new[bar.barred].any():
        return harm < bar.harm and not new[bar.barred].any()
    if cost >= bar.cost or not ((old ^ new) & is_link).any():
        return False
    if moves and cost_of(old) - cost < bar.move_cost * moves:
        return False
    counted = state.counted_changes()
    changes = np.count_nonzero(arcs.paid(old & counted) != arcs.paid(new & counted))
    return not bar.change_cost or bool(cost_of(old) - cost >= bar.change_cost * changes)
