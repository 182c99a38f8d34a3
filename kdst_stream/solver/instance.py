"""The problem as the solver sees it: numbered arcs, and the paths that each node is due.

There is one root, and paths are arc-disjoint. Every other term has been laid out in those words:
a node that may fail or costs rent is an entry and an exit joined by *gates*, and arcs that come
with one payment are a *purchase*. Only groups and delay cannot be, and travel as `failures`.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from kdst_stream.graph.digraph import NONE, Graph, rings, where
from kdst_stream.graph.failures import Failures
from kdst_stream.model.types import Bools, Floats, Ints

LARGE = 2000  # nodes that forward


class Purchases(NamedTuple):
    of_arc: Ints
    first_arc: Ints  # by purchase
    price: Floats  # by purchase


@dataclass(frozen=True, eq=False)
class Instance:
    """Always feasible: `need` is at most what the arcs allow. A design is a mask over the arcs."""

    root: int
    tail: Ints
    head: Ints
    cost: Floats
    need: Ints  # by node
    label: Ints | None = None  # arcs with one label are one purchase, and each has its whole cost
    failures: Failures | None = None
    halves: int = 1  # with 2, nodes 2v and 2v + 1 are the entry and the exit of one of the user's

    def graph(self, arcs: Ints | None = None) -> Graph:
        mate = None if self.label is None else rings(self.label)
        return Graph.of(len(self.need), self.root, self.tail, self.head, self.cost, arcs, mate)

    def restricted(self, arcs: Bools) -> Self:
        """With only these arcs. If they hold a sound design, the same designs are sound."""
        return replace(
            self,
            tail=self.tail[arcs],
            head=self.head[arcs],
            cost=self.cost[arcs],
            label=None if self.label is None else self.label[arcs],
            failures=self.failures and self.failures.restricted(arcs),
        )

    def simplified(self) -> Self:
        """Without labels, where no cheapest design would have two arcs of one purchase."""
        is_tree = self.need.max() <= 1 and not (self.failures and self.failures.guarded.any())
        if self.label is not None and (is_tree or len(self.purchases.price) == len(self.cost)):
            return replace(self, label=None)
        return self

    def each_way(self) -> Self:
        """With the directions of each link as two purchases. Parallel arcs stay one."""
        of_arc, first_arc, _ = self.purchases
        return replace(self, label=2 * of_arc + (self.head != self.head[first_arc[of_arc]]))

    @cached_property
    def purchases(self) -> Purchases:
        if self.label is None:
            arcs = np.arange(len(self.cost), dtype=np.int32)
            return Purchases(arcs, arcs, self.cost)
        _, first, of_arc = np.unique(self.label, return_index=True, return_inverse=True)
        return Purchases(of_arc.astype(np.int32), first.astype(np.int32), self.cost[first])

    def paid(self, design: Bools) -> Bools:
        """By purchase, whether the design has any arc of it."""
        if self.label is None:
            return design
        paid = np.zeros(len(self.purchases.price), np.bool_)
        paid[self.purchases.of_arc[design]] = True
        return paid

    def with_mates(self, design: Bools) -> Bools:
        """With every arc of each purchase that the design makes, which costs no more."""
        return design if self.label is None else self.paid(design)[self.purchases.of_arc]

    def cost_of(self, design: Bools) -> float:
        """Summed exactly, so that two designs compare alike in any order of their arcs."""
        price = self.cost if self.label is None else self.purchases.price
        return math.fsum(price[self.paid(design)].tolist())

    @cached_property
    def terminals(self) -> Ints:
        return where(self.need > 0)

    @cached_property
    def is_sink(self) -> Bools:
        """By node, whether it forwards nothing."""
        sink: Bools = np.bincount(self.tail, minlength=len(self.need)) == 0
        return sink

    @cached_property
    def is_large(self) -> bool:
        """Whether so many nodes forward that work on the whole instance is slow."""
        return int(np.count_nonzero(~self.is_sink)) > LARGE * self.halves

    @property
    def is_timed(self) -> bool:
        return self.failures is not None and self.failures.limit < math.inf

    @cached_property
    def is_steiner(self) -> bool:
        """Whether a design is a tree, and a link that it may take either way has one price."""
        if self.need.max() != 1 or self.label is not None or self.failures is not None:
            return False
        opposite, cost = self.opposite, self.cost
        both_ways = (opposite != NONE) & np.isclose(
            cost[opposite], cost[opposite[opposite]], atol=0
        )
        is_only_way_in = np.bincount(self.head)[self.head] == 1
        return bool((both_ways | is_only_way_in | (self.tail == self.root)).all())

    @cached_property
    def opposite(self) -> Ints:
        """For each arc, the cheapest one from its head to its tail, or NONE."""
        if not len(self.tail):
            return np.empty(0, np.int32)
        nodes = np.int64(len(self.need))
        key, wanted = self.tail * nodes + self.head, self.head * nodes + self.tail
        order = np.lexsort((self.cost, key))
        found = order[np.searchsorted(key[order], wanted).clip(max=len(key) - 1)]
        return np.where(key[found] == wanted, found, NONE).astype(np.int32)
