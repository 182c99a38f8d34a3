"""What a design is worth, and the best design and bound so far, shared by a search's threads."""

import math
import threading
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from kdst_stream.evaluate.simulation.run import SURVEY, Simulation
from kdst_stream.graph.cheapest import Workspace
from kdst_stream.graph.digraph import NONE, move_arcs, where
from kdst_stream.graph.reach import path_counts
from kdst_stream.graph.residual import NETWORK
from kdst_stream.model.budget import Budget, Progress
from kdst_stream.model.types import Bools, Floats, Ints
from kdst_stream.solver.incumbent import ROUNDOFF, common_unit
from kdst_stream.solver.instance import Instance


def counted_paths(instance: Instance, design: Bools) -> Ints:
    """By node, its paths up to its need. Of those that one group takes, only one counts."""
    arcs = where(instance.with_mates(design))
    graph = instance.graph(arcs)
    paths = path_counts(graph, NETWORK, instance.need)
    if instance.failures is None or paths.max() < 2:
        return paths
    space = Workspace.of(graph)
    move_arcs(graph, space.journal, arcs, 1)
    found = Simulation.of(space, instance.failures, paths, 1).run(SURVEY)
    return np.where(found.group == NONE, paths, found.paths + 1).astype(np.int32)


@dataclass(frozen=True, eq=False)
class Prizes:
    """Each `need` of the instance is the most paths that can count. A design may give fewer."""

    instance: Instance
    worth: Floats  # by node: what each of its paths counts
    funds: float

    def value_of(self, paths: Ints | Floats) -> float:
        return math.fsum((self.worth * paths)[self.instance.terminals].tolist())

    @cached_property
    def whole_value(self) -> float:
        return self.value_of(self.instance.need)

    @cached_property
    def owner(self) -> Ints:
        """By path that may count, its terminal."""
        terminals = self.instance.terminals
        return np.repeat(terminals, self.instance.need[terminals])

    @cached_property
    def with_bypasses(self) -> Instance:
        """An ordinary instance, in which a path may be bought or else paid off at its worth.

        Each terminal's need moves to a sink behind it. For each path the sink has a free arc from
        the terminal, and a *bypass* from the root. The bypasses are the last purchases.
        """
        instance, owner, terminals = self.instance, self.owner, self.instance.terminals
        sinks = len(instance.need) + np.searchsorted(terminals, owner).astype(np.int32)
        purchase, failures = instance.purchases.of_arc, instance.failures
        further = len(instance.purchases.price) + np.arange(2 * len(owner), dtype=np.int32)
        return Instance(
            instance.root,
            np.concatenate([instance.tail, owner, np.full_like(owner, instance.root)]),
            np.concatenate([instance.head, sinks, sinks]),
            np.concatenate([instance.cost, np.zeros(len(owner)), self.worth[owner]]),
            np.append(np.zeros_like(instance.need), instance.need[terminals]),
            np.append(purchase, further),
            failures
            and replace(
                failures,
                delay=np.pad(failures.delay, (0, len(further))),
                guarded=np.pad(failures.guarded, (0, len(terminals))),
                beyond=None,
            ),
        )


class Offer(NamedTuple):
    design: Bools
    paths: Ints  # by node, those that count
    value: float
    cost: float


class BestOffer:
    """No design within the funds has more than `value_bound`, nor as much as ours for less than
    `cost_bound`. It cancels `budget` when ours meets both.
    """

    def __init__(self, prizes: Prizes, budget: Budget, progress: Progress) -> None:
        self.prizes, self.budget, self._progress = prizes, budget, progress
        instance = prizes.instance
        self._units = common_unit(prizes.worth[instance.terminals]), common_unit(instance.cost)
        self.value_bound, self.cost_bound = prizes.whole_value, 0.0
        self._lines: list[tuple[float, float]] = []
        self._lock, self._told_at = threading.Lock(), -math.inf
        self.offer = self._judged(instance.cost == 0)

    @property
    def has_most(self) -> bool:
        return self.offer.value >= self.value_bound - 2 * ROUNDOFF * self.prizes.whole_value

    def take(self, design: Bools) -> None:
        """Any design, if it is within the funds and better. Its paths are counted anew."""
        offer = self._judged(design)
        with self._lock:
            is_better = (offer.value, -offer.cost) > (self.offer.value, -self.offer.cost)
            if is_better and offer.cost <= self.prizes.funds:
                self.offer = offer
                self._settle()

    def prove(self, price: float, least: float) -> None:
        """Every design's cost, with this price for each unit of value that it lacks, is so much."""
        with self._lock:
            self._lines.append((price, least))
        self.prove_value(self.prizes.whole_value - (least - self.prizes.funds) / price)

    def prove_value(self, most: float) -> None:
        unit = self._units[0]
        most += ROUNDOFF * self.prizes.whole_value
        with self._lock:
            self.value_bound = float(min(self.value_bound, most // unit * unit if unit else most))
            self._settle()

    def prove_cost(self, least: float) -> None:
        """Of the designs with at least the value of ours, which only ever rises."""
        with self._lock:
            self.cost_bound = max(self.cost_bound, least)
            self._settle()

    def _judged(self, design: Bools) -> Offer:
        instance = self.prizes.instance
        paths = counted_paths(instance, design)
        return Offer(design, paths, self.prizes.value_of(paths), instance.cost_of(design))

    def _settle(self) -> None:
        offer, unit = self.offer, self._units[1]
        lacking = self.prizes.whole_value - offer.value
        lines = (total * (1 - ROUNDOFF) - price * lacking for price, total in self._lines)
        least = max([self.cost_bound, *lines])
        self.cost_bound = math.ceil(least / unit) * unit if unit else least
        if self.has_most and self.cost_bound >= offer.cost * (1 - ROUNDOFF):
            self.cost_bound = max(self.cost_bound, offer.cost)
            self.budget.cancel()
        elif self._lines and self.budget.clock() > self._told_at + 1:
            self._told_at = self.budget.clock()
            self._progress(f"value {offer.value:,.10g}, of at most {self.value_bound:,.6g}")
