"""A smaller instance with the same optimum, in which each chain of bends is one arc.

No path gains by turning back to the node that it came from. With that ruled out, a *bend* is a
relay at which each arc in has at most one way on, and each arc out at most one way there. Arcs that
follow each other through bends stand or fall together, for any number of paths. A chain that breaks
off, or ends where it began, is a dead end and goes.

A chain in each direction becomes an arc in each direction, at the price of its links and its bends'
rent. So a bend stays if its two directions would share some of their price but not all.
A chain fails as its parts do: it has the sum of their delays and the union of their groups.
"""

from typing import NamedTuple

import numpy as np

from kdst_stream.graph.digraph import NONE, where
from kdst_stream.model.types import Bools, Ints
from kdst_stream.solver.instance import Instance


class _Ends(NamedTuple):
    """By arc, the nodes that it joins."""

    source: Ints
    target: Ints
    is_link: Bools  # and not a gate


class Chains:
    offset = 0.0

    def __init__(self, whole: Instance) -> None:
        self.whole, halves = whole, whole.halves
        source, target = whole.tail // halves, whole.head // halves
        ends = _Ends(source, target, whole.head % halves == 0)
        self._gate = np.full(len(whole.need) // halves, NONE, np.int32)  # by node: one of its own
        own = where(source == target)
        self._gate[source[own]] = own
        follower, is_bend, dead = self._bends(ends)
        self._last = _last_of_chains(follower)  # by arc; a chain goes by its last arc
        is_first = ~is_bend[source]
        start = np.full(len(source), NONE, np.int32)
        start[self._last[is_first]] = whole.tail[is_first]
        is_loop = (start // halves == target) & ends.is_link
        alive = (follower == NONE) & ~is_bend[target] & (start != NONE) & ~is_loop & ~dead
        self._chains = where(alive)
        self._inner = where(follower != NONE)  # the arcs that lead to a bend, and on from it
        self._tolls = self._gate[target[self._inner]]
        self.core = self._core(start[alive])

    def _bends(self, ends: _Ends) -> tuple[Ints, Bools, Bools]:
        """Each arc's next in its chain, which nodes are bends, and which arcs only turn back."""
        whole, nodes = self.whole, len(self._gate)
        entering, arcs_in = _first_two(ends.target, ends.is_link, nodes)
        leaving, arcs_out = _first_two(ends.source, ends.is_link, nodes)
        is_start = np.zeros(nodes, np.bool_)
        is_start[whole.root // whole.halves] = True
        is_start[ends.target[~ends.is_link & (ends.source != ends.target)]] = True
        is_relay = ~is_start & (whole.need[:: whole.halves] == 0)
        narrow = where(is_relay & (arcs_in <= 2) & (arcs_out <= 2))
        # For each narrow relay, a table of 2 by 2: its ways in against its ways out.
        into, out_of = entering[narrow, :, None], leaving[narrow, None, :]
        turns_back = ends.source[into] == ends.target[out_of]
        exists = (into != NONE) & (out_of != NONE)
        leads_on = exists & ~turns_back
        simple = (leads_on.sum(1) <= 1).all(1) & (leads_on.sum(2) <= 1).all(1)
        # Two ways through must be one street's, which share all of their price or none of it.
        label = whole.purchases.of_arc
        shared = (exists & (label[into] == label[out_of])).sum((1, 2))
        gate = self._gate[narrow]
        has_rent = (gate != NONE) & (whole.cost[gate] > 0)
        two_ways, is_street = leads_on.sum((1, 2)) == 2, (exists & turns_back).sum((1, 2)) == 2
        simple &= ~two_ways | (is_street & ((shared == 2) | ((shared == 0) & ~has_rent)))
        simple &= (gate != NONE) | (whole.halves == 1)
        is_bend = is_relay & ((arcs_in == 0) | (arcs_out == 0))
        is_bend[narrow[simple]] = True
        bend, way_in, way_out = np.nonzero(leads_on & simple[:, None, None])
        follower = np.full(len(ends.source), NONE, np.int32)
        follower[entering[narrow[bend], way_in]] = leaving[narrow[bend], way_out]
        is_leaf = ~is_start & (arcs_in == 1)  # what leaves it for its one feeder only turns back
        feeder = ends.source[entering[ends.source, 0]]
        dead = ends.is_link & is_leaf[ends.source] & (feeder == ends.target)
        return follower, is_bend, dead & ~is_bend[ends.source]

    def _core(self, tail: Ints) -> Instance:
        """An arc for each chain, from `tail`, at the price of its links and the rents in it."""
        whole, halves, chains = self.whole, self.whole.halves, self._chains
        price = whole.cost.copy()
        price[self._inner] += np.where(self._tolls == NONE, 0.0, whole.cost[self._tolls])
        cost = np.bincount(self._last, price, len(price))[chains].astype(np.float64)
        label = None
        if whole.label is not None:  # a chain and its opposite have the same least label
            least = whole.label.copy()
            np.minimum.at(least, self._last, whole.label)
            _, first, alike = np.unique(least[chains], return_index=True, return_inverse=True)
            cost, label = cost[first][alike], alike.astype(np.int32)  # alike to the last digit
        head, stays = whole.head[chains], whole.need[::halves] > 0
        stays[tail // halves] = stays[head // halves] = stays[whole.root // halves] = True
        stays = np.repeat(stays, halves)
        number = np.cumsum(stays, dtype=np.int32) - 1
        failures = whole.failures
        if failures is not None:
            place = np.full(len(price), NONE, np.int32)
            place[chains] = np.arange(len(chains))
            failures = failures.merged(place[self._last], where(stays))
        return Instance(
            int(number[whole.root]),
            number[tail],
            number[head],
            cost,
            whole.need[stays],
            label,
            failures,
            halves,
        )

    def compress(self, design: Bools) -> Bools:
        """A chain is bought only if all of it is."""
        broken = np.zeros(len(design), np.bool_)
        broken[self._last[~design]] = True
        return ~broken[self._chains]

    def expand(self, core: Bools) -> Bools:
        bought = np.zeros(len(self._last), np.bool_)
        bought[self._chains[core]] = True
        design = bought[self._last]
        design[self._tolls[design[self._inner] & (self._tolls != NONE)]] = True
        failures, halves = self.whole.failures, self.whole.halves
        if failures is not None and failures.guarded.any():  # a spare gate must not fail either
            node = self.whole.head // halves
            is_open = np.zeros(len(self._gate), np.bool_)
            is_open[node[self._inner[design[self._inner]]]] = True
            design |= is_open[node] & (self.whole.tail // halves == node)
        return design


def _first_two(node: Ints, counts: Bools, nodes: int) -> tuple[Ints, Ints]:
    """By node, two of the arcs that count and have it as `node`, or NONE; and their number."""
    arcs, two = where(counts), np.full((nodes, 2), NONE, np.int32)
    two[node[arcs], 0] = arcs
    others = arcs[two[node[arcs], 0] != arcs]
    two[node[others], 1] = others
    return two, np.bincount(node[arcs], minlength=nodes).astype(np.int32)


def _last_of_chains(follower: Ints) -> Ints:
    """By arc, the last of its chain, found by doubling. In a ring it is any of the ring."""
    last = np.where(follower == NONE, np.arange(len(follower), dtype=np.int32), follower)
    moving = where(follower != NONE)
    for _ in range(len(follower).bit_length()):
        moving = moving[follower[last[moving]] != NONE]
        last[moving] = last[last[moving]]
    return last
