"""An improvement works on a copy of the design, so that edits need not wait for it."""

import math
from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from kdst_stream.engine.state import State
from kdst_stream.flow.graph import Graph, undo, where
from kdst_stream.model.budget import Budget, Progress
from kdst_stream.model.types import Bools, Ints
from kdst_stream.solver.instance import Instance
from kdst_stream.solver.local.prune import pruned
from kdst_stream.solver.rounds import Layers
from kdst_stream.solver.search import Result, search


class Snapshot:
    """The arcs and the design at one moment."""

    def __init__(self, state: State) -> None:
        topology, graph = state.topology, state.layers.graph
        self.root, self.listed = graph.root, topology.listed.copy()
        self.tail, self.head, self.cost = graph.tail.copy(), graph.head.copy(), graph.cost.copy()
        self.round, self.paths = graph.round.copy(), state.layers.paths.copy()
        self.additions, self.easings = topology.additions, state.easings

    def instance(self) -> Instance:
        whole = Instance(self.root, self.tail, self.head, self.cost, self.paths)
        return whole.restricted(self.listed)

    def layered(self, design: Bools) -> Ints:
        """By arc, the rounds of a design of `instance`, as close to the old ones as they can be."""
        arcs = where(self.listed)[design]
        tail, head, cost = self.tail[arcs], self.head[arcs], self.cost[arcs]
        layers = Layers(Graph.of(len(self.paths), self.root, tail, head, cost), self.paths)
        layers.load(self.round[arcs])
        layers.relabel(np.ones(len(arcs), np.bool_), self.paths)
        rounds = np.zeros_like(self.round)
        rounds[arcs] = layers.graph.round
        return rounds


class Proposal(NamedTuple):
    snapshot: Snapshot
    best: Ints | None  # the rounds of a cheaper design
    trimmed: Ints | None  # the rounds of the old design without its spare arcs, if it had any
    bound: float | None
    edits: int  # applied before the snapshot
    finished: bool  # whether it ran as long as it was meant to


@dataclass(frozen=True)
class Improvement:
    """A search that may run on any thread."""

    snapshot: Snapshot
    barred: list[int]  # arcs that it may not buy
    exact: bool
    seed: int
    edits: int
    progress: Progress

    def run(self, budget: Budget) -> Proposal:
        snapshot, instance = self.snapshot, self.snapshot.instance()
        old = (snapshot.round > 0)[snapshot.listed]
        lean = pruned(instance, old)
        trimmed = snapshot.layered(lean) if (lean != old).any() else None
        design, bound = (lean, None) if budget.spent else self._search(instance, lean, budget)
        cheaper = instance.cost_of(design) < instance.cost_of(lean)
        best = snapshot.layered(design) if cheaper else None
        return Proposal(snapshot, best, trimmed, bound, self.edits, not budget.cancelled)

    def _search(self, instance: Instance, start: Bools, budget: Budget) -> Result:
        allowed = self.snapshot.listed.copy()
        allowed[self.barred] = False
        allowed = allowed[self.snapshot.listed]
        if allowed.all():
            return search(instance, budget, self.seed, self.progress, start, self.exact)
        # The design comes from the arcs that may be bought, and the bound from all of them.
        design, half = start.copy(), budget.part(budget.left / 2)
        fewer = instance.restricted(allowed)
        design[allowed], _ = search(fewer, half, self.seed, self.progress, start[allowed])
        return Result(design, search(instance, budget, self.seed, self.progress, design).bound)


def switch(
    state: State, snapshot: Snapshot, rounds: Ints | None, limit: float, barred: list[int]
) -> bool:
    """Change to a proposed design, repaired for the edits since `snapshot`; return whether it did.

    It must then cost less than `limit` and use no `barred` arc.
    """
    if rounds is None:
        return False
    layers, graph, due = state.layers, state.layers.graph, state.layers.paths.copy()
    stands = state.topology.unchanged_since(snapshot.additions, len(rounds))
    lost: defaultdict[int, list[int]] = defaultdict(list)
    for arc in where((rounds > 0) & ~stands):
        lost[int(rounds[arc])].append(snapshot.head[arc])
    stands &= rounds <= layers.wanted.max()
    layers.load(np.pad(rounds * stands, (0, len(graph.round) - len(rounds))))
    layers.paths[:] = np.minimum(due, np.pad(snapshot.paths, (0, len(due) - len(snapshot.paths))))
    layers.mend(where(layers.paths < due), lost)
    if math.fsum(graph.cost[graph.round > 0].tolist()) < limit and not graph.round[barred].any():
        return True
    undo(graph, layers.journal, 0)
    return False
