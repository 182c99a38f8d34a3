"""The problem as the solver sees it: numbered arcs, and the paths that each node is due."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from kdst_stream.flow.graph import NONE, Graph, where
from kdst_stream.model.types import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class Instance:
    """Always feasible: `need` is at most what the arcs allow. A design is a mask over the arcs."""

    root: int
    tail: Ints
    head: Ints
    cost: Floats
    need: Ints  # by node

    def graph(self) -> Graph:
        return Graph.of(len(self.need), self.root, self.tail, self.head, self.cost)

    def restricted(self, arcs: Bools) -> Self:
        return replace(self, tail=self.tail[arcs], head=self.head[arcs], cost=self.cost[arcs])

    def cost_of(self, design: Bools) -> float:
        return math.fsum(self.cost[design].tolist())

    @cached_property
    def terminals(self) -> Ints:
        return where(self.need > 0)

    @cached_property
    def is_sink(self) -> Bools:
        """By node, whether it forwards nothing."""
        sink: Bools = np.bincount(self.tail, minlength=len(self.need)) == 0
        return sink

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
