"""A smaller instance with the same optimum, whose size follows the backbone and not the sinks.

With the backbone fixed, a sink's best uplinks are found greedily, cheapest first, because the sets
that give disjoint paths form a matroid. So a sink with uplinks of costs c1 <= c2 <= ... that needs
q paths pays

    q c1 + the sum over i of (c[i+1] - c[i]) (q - paths through its i cheapest uplinks).

Each term depends only on a set of hubs, which many sinks share. The reduced instance has one
*demand* for each such set: a sink with a free arc from each hub, and for each path that it lacks an
arc from the root, priced at what all those sinks then pay extra. The set of all of a sink's hubs
has no such way out. The same holds for fractional backbones, so the LP bound is unchanged too.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from kdst_stream.graph.cheapest import Workspace
from kdst_stream.graph.compiler.jit import kernel, wide
from kdst_stream.graph.digraph import BOUGHT_IN, IN, NONE, Graph, set_round, set_rounds, where
from kdst_stream.graph.residual import View, augment, clear_flow
from kdst_stream.model.types import Bools, Floats, Ints
from kdst_stream.solver.instance import Instance

MOST_UPLINKS = 12  # a sink with d uplinks makes up to d demands, of d (d + 1) / 2 arcs in all


class Demands(NamedTuple):
    """Demands with the same number of hubs."""

    hubs: Ints  # a row each
    need: Ints
    penalty: Floats  # for each missing path; infinite where none may be missing


class Uplinks:
    """The uplinks of some sinks: a run of `arcs` for each sink, cheapest first."""

    def __init__(self, instance: Instance, sinks: Bools) -> None:
        arcs = where(sinks[instance.head])
        self.arcs = arcs[np.lexsort((instance.cost[arcs], instance.head[arcs]))]
        self.degree = np.bincount(instance.head[arcs], minlength=len(sinks))[sinks]
        self.start = np.cumsum(self.degree) - self.degree
        self.need = instance.need[sinks]
        self.leader = np.arange(len(self.need))  # a sink of the same need, hubs and order
        self.least_cost = 0.0  # what the sinks pay if every hub can be reached at will
        self.demands = list(self._demands(instance))

    def _demands(self, instance: Instance) -> Iterator[Demands]:
        """For each size, the distinct sets of that many cheapest hubs, with what each is worth.

        Sinks of one `kind` have had the same need and the same hubs so far, in the same order.
        """
        hub, cost = instance.tail[self.arcs], instance.cost[self.arcs]
        rank = np.arange(len(hub)) - np.repeat(self.start, self.degree)
        self.least_cost = math.fsum(cost[rank < np.repeat(self.need, self.degree)].tolist())
        sinks, kind = np.arange(len(self.need)), self.need.astype(np.int64)
        for size in range(1, self.degree.max(initial=0) + 1):
            last = self.start[sinks] + size - 1
            is_whole = self.degree[sinks] == size
            key = (kind * len(instance.need) + hub[last]) * 2 + is_whole
            _, first, kind = np.unique(key, return_index=True, return_inverse=True)
            self.leader[sinks] = sinks[first][kind]
            rise = np.where(is_whole, np.inf, cost[last + ~is_whole] - cost[last])
            hubs = np.sort(hub[self.start[sinks[first], None] + np.arange(size)])
            rows = np.column_stack([np.minimum(self.need[sinks[first]], size), hubs])
            rows, row = np.unique(rows, axis=0, return_inverse=True)
            penalty = np.bincount(row.reshape(-1)[kind], rise).astype(np.float64)
            yield Demands(rows[penalty > 0, 1:], rows[penalty > 0, 0], penalty[penalty > 0])
            sinks, kind = sinks[~is_whole], kind[~is_whole]

    @property
    def worth_merging(self) -> bool:
        """Sinks that share few sets of hubs would make the instance larger."""
        priced = sum(d.need[np.isfinite(d.penalty)].sum() for d in self.demands)
        return bool(priced <= len(self.arcs))


class MergedSinks:
    """A design of `core` that costs c expands to one of `whole` that costs at most c + `offset`."""

    def __init__(self, whole: Instance) -> None:
        self.whole = whole
        few = np.bincount(whole.head, minlength=len(whole.need)) <= MOST_UPLINKS
        merged = whole.is_sink & (whole.need > 0) & few
        if whole.label is not None:  # uplinks that come with one payment are not chosen greedily
            purchase = whole.purchases.of_arc
            merged[whole.head[np.bincount(purchase)[purchase] > 1]] = False
        self.uplinks = Uplinks(whole, merged)
        if not self.uplinks.worth_merging:
            merged[:] = False
            self.uplinks = Uplinks(whole, merged)
        stays = ~merged & ~(whole.is_sink & (whole.need == 0))
        stays[whole.root] = True
        self.trunks = where(stays[whole.head])  # the first arcs of the core
        self.offset = self.uplinks.least_cost
        self.core = self._core(np.repeat(stays.reshape(-1, whole.halves).any(1), whole.halves))

    def _core(self, stays: Bools) -> Instance:
        """The trunks, and then each demand with its free arcs and its ways out."""
        whole, number = self.whole, np.cumsum(stays) - 1
        root = int(number[whole.root])
        tails, heads = [number[whole.tail[self.trunks]]], [number[whole.head[self.trunks]]]
        costs, needs = [whole.cost[self.trunks]], [whole.need[stays]]
        for hubs, need, penalty in self.uplinks.demands:
            nodes = sum(map(len, needs)) + whole.halves * np.arange(len(need))
            ways_out = need * np.isfinite(penalty)
            tails += [number[hubs.ravel()], np.full(ways_out.sum(), root)]
            heads += [np.repeat(nodes, hubs.shape[1]), np.repeat(nodes, ways_out)]
            costs += [np.zeros(hubs.size), np.repeat(penalty, ways_out)]
            needs.append(np.outer(need, np.arange(whole.halves) == 0).ravel())
        tail, head, need = (np.concatenate(x).astype(np.int32) for x in (tails, heads, needs))
        label = None
        if whole.label is not None:
            own = len(whole.cost) + np.arange(len(self.trunks), len(tail), dtype=np.int32)
            label = np.concatenate([whole.purchases.of_arc[self.trunks], own])
        return Instance(root, tail, head, np.concatenate(costs), need, label, halves=whole.halves)

    def compress(self, design: Bools) -> Bools:
        """The same backbone in the core. Its demands may still lack paths."""
        core = np.zeros(len(self.core.cost), np.bool_)
        core[: len(self.trunks)] = design[self.trunks]
        return core

    def expand(self, core: Bools) -> Bools:
        """The same backbone in the whole instance, with the best uplinks for each merged sink."""
        whole, uplinks = self.whole, self.uplinks
        design = np.zeros(len(whole.cost), np.bool_)
        design[self.trunks] = core[: len(self.trunks)]
        # Uplinks are chosen for the leaders alone, and every other sink copies its leader's.
        leads = np.repeat(uplinks.leader == np.arange(len(uplinks.leader)), uplinks.degree)
        arcs = np.concatenate([where(design), uplinks.arcs[leads]])
        tail, head, cost = whole.tail[arcs], whole.head[arcs], whole.cost[arcs]
        space = Workspace.of(Graph.of(len(whole.need), whole.root, tail, head, cost))
        set_rounds(space.graph, space.journal, design[arcs].astype(np.int32))
        _choose_uplinks(space, np.unique(whole.head[uplinks.arcs[leads]]), whole.need)
        design[arcs] = space.graph.round > 0
        to_leader = np.repeat(uplinks.start[uplinks.leader] - uplinks.start, uplinks.degree)
        design[uplinks.arcs] = design[uplinks.arcs[np.arange(len(to_leader)) + to_leader]]
        return design


@kernel
def _choose_uplinks(space: Workspace, sinks: Ints, need: Ints) -> None:
    """Offer each sink its uplinks in the graph's order; it keeps those that add a path."""
    graph, search, bought = space.graph, space.search, View(wide(BOUGHT_IN), wide(1))
    for sink in sinks:
        clear_flow(search)
        paths, arc = 0, wide(graph.first[IN, sink])
        while arc != NONE and paths < need[sink]:
            set_round(graph, space.journal, arc, wide(1))
            if augment(graph, search, bought, wide(sink), wide(need[sink])):
                paths += 1
            else:
                set_round(graph, space.journal, arc, wide(0))
            arc = wide(graph.next[IN, arc])
