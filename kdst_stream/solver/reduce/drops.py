"""A smaller instance with the same optimum, without the terminals that hang by a single drop.

A *drop* is the only purchase into a terminal that forwards to nobody else. Every design pays for
it, and the terminal then has as many paths as the drop's near end. So that end takes over its need.
Searches on a large mesh end at terminals, and only this puts terminals in their way.
"""

import math
from dataclasses import replace

import numpy as np

from kdst_stream.graph.digraph import NONE, where
from kdst_stream.graph.failures import Failures
from kdst_stream.model.types import Bools, Ints
from kdst_stream.solver.instance import Instance


class Drops:
    def __init__(self, whole: Instance) -> None:
        self.whole, halves = whole, whole.halves
        self._source, self._target = source, target = whole.tail // halves, whole.head // halves
        self._is_link = whole.head % halves == 0
        self._drop = np.zeros(len(whole.need) // halves, np.int32)  # by node: a link into it
        self._drop[target[self._is_link]] = where(self._is_link)
        is_leaf = self._leaves() if len(whole.cost) else np.zeros(len(self._drop), np.bool_)
        leaves = where(is_leaf)
        is_near = np.zeros(len(is_leaf), np.bool_)
        is_near[source[self._drop[leaves]]] = True
        self._paid = np.where(self._is_link, is_leaf[target], is_near[target])  # drops and gates
        self._stays = ~(is_leaf[source] | is_leaf[target])
        self.offset = whole.cost_of(self._paid)
        self.core = self._core(leaves) if len(leaves) else whole

    def _leaves(self) -> Bools:
        """By node, whether it is a terminal whose need can move."""
        whole, source, target, is_link = self.whole, self._source, self._target, self._is_link
        purchase, near = whole.purchases.of_arc, source[self._drop]
        is_leaf: Bools = whole.need[:: whole.halves] > 0
        # Not if another purchase enters it, if it feeds another node, or if it hangs on the root.
        is_leaf[target[is_link & (purchase != purchase[self._drop][target])]] = False
        is_leaf[source[is_link & (target != near[source])]] = False
        is_leaf &= near != whole.root // whole.halves
        if whole.halves > 1 and is_leaf.any():
            is_leaf &= self._has_plain_gates(near)
        if whole.failures is not None:
            is_leaf &= self._fails_alike(whole.failures, is_leaf, near)
        return is_leaf

    def _has_plain_gates(self, near: Ints) -> Bools:
        """By node, whether the gates of its near end are free, or else one rent that it forces."""
        whole, gates, nodes = self.whole, where(~self._is_link), len(near)
        owner, purchase = self._target[gates], whole.purchases.of_arc[gates]
        has_rent, is_odd = np.zeros((2, nodes), np.bool_)
        has_rent[owner[whole.cost[gates] > 0]] = True
        some = np.full(nodes, NONE, np.int32)
        some[owner] = purchase
        is_odd[owner[has_rent[owner] & (purchase != some[owner])]] = True
        is_odd[owner[self._source[gates] != owner]] = True  # a root, whose paths pass no entry
        from_entry = self._is_link & (whole.tail % whole.halves == 0)
        ungated = np.bincount(self._target[from_entry], minlength=nodes)
        plain: Bools = ~is_odd[near] & (~has_rent[near] | (whole.need[:: whole.halves] > ungated))
        return plain

    def _fails_alike(self, failures: Failures, is_leaf: Bools, near: Ints) -> Bools:
        """By node, whether its near end would be due just what it is due under every failure."""
        halves, is_timed = self.whole.halves, failures.limit < math.inf
        need, guarded = self.whole.need[::halves], failures.guarded[::halves] & is_timed
        in_group = np.zeros(len(near), np.bool_)
        in_group[self._target[failures.members.arc]] = True
        will_be_guarded = guarded.copy()
        takes_over = is_leaf & (need[near] == 0)
        will_be_guarded[near[takes_over]] = guarded[takes_over]
        alike: Bools = ~(in_group & ((need > 1) | guarded)) & (guarded == will_be_guarded[near])
        return alike

    def _core(self, leaves: Ints) -> Instance:
        """Each near end needs the most that any of its leaves does, and their drops' delay less."""
        whole, drops = self.whole, self._drop[leaves]
        far, near = whole.halves * leaves, whole.halves * self._source[drops]
        need, failures = whole.need.copy(), whole.failures
        np.maximum.at(need, near, need[far])
        need[far] = 0
        if failures is not None:
            guarded, beyond = failures.guarded.copy(), failures.delay_beyond().copy()
            guarded[near[guarded[far]]] = True
            np.maximum.at(beyond, near, beyond[far] + failures.delay[drops])
            failures = replace(failures, guarded=guarded, beyond=beyond)
        cost = np.where(self._paid, 0.0, whole.cost)
        return replace(whole, cost=cost, need=need, failures=failures).restricted(self._stays)

    def compress(self, design: Bools) -> Bools:
        return design[self._stays]

    def expand(self, core: Bools) -> Bools:
        design = self._paid.copy()
        design[self._stays] |= core
        return design
