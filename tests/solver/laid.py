"""Tiny instances under every term, laid out by hand, and their optima by enumeration."""

import itertools
import math
import random
from collections import defaultdict
from dataclasses import replace
from functools import cached_property

import numpy as np

from kdst_stream.graph.failures import Failures, Members
from kdst_stream.solver.instance import Instance

NODES = 8  # the root is 0, and the last two hang by a single link each


def laid(seed, groups=False, delay=False, most=None):
    """Some links are protected: parallel arcs in one purchase, in no group but a node's."""
    rng = random.Random(seed)
    most, halves, once = most or rng.choice([1, 2, 2, 2, 3]), rng.choice([1, 2]), rng.random() < 0.6
    inner = range(NODES - 2)
    ring = [0, *rng.sample(inner[1:], rng.randint(2, 5)), 0]
    ends = [*itertools.pairwise(ring), *(rng.sample(inner, 2) for _ in range(rng.randint(1, 3)))]
    ends += [(rng.choice(ring), leaf) for leaf in (NODES - 2, NODES - 1)]
    arcs, members, wide = [], [], set()  # an arc is (tail, head, cost, label, delay)
    leaving = defaultdict(list)  # by node, its arcs, each with its label in a group
    for link, (near, far) in enumerate(ends):
        is_drop, cost, time = far not in inner, rng.randint(0, 9), rng.randint(0, 4)
        protected = rng.random() < (0.8 if is_drop else 0.2)
        ducts = [] if protected else rng.sample(range(3), rng.choice([0, 1, 1, 2]))
        wide |= {far, far if is_drop else near} if protected else set()
        for way, (u, v) in enumerate([(near, far), (far, near)][: 1 + (rng.random() < 0.8)]):
            for copy in range((most if protected else 1) * (v != 0)):
                tail = halves * u + (0 if copy and is_drop and u and not way else halves - 1)
                members += [(duct, len(arcs), link) for duct in ducts]
                arcs.append((tail, halves * v, cost, 2 * link + (way and not once), time))
                leaving[u].append((len(arcs) - 1, 100 + len(arcs) if protected else link))
    one_path_a_node, rents = rng.random() < 0.7, rng.choice([[0], [0, 3]])
    for node in range(1, NODES) if halves > 1 else ():
        gate = 2 * node, 2 * node + 1, rng.choice(rents), 100 + node, 0
        arcs += [gate] * (1 if one_path_a_node and node not in wide else most)
    tail, head, cost, label, time = np.array(arcs, np.int32).T.copy()
    wanted = np.zeros(NODES * halves, np.int32)
    for node in rng.choice(inner[1:]), NODES - 2, NODES - 1:
        wanted[halves * node] = rng.choice([most, most, most, 1])
    instance = Instance(halves - 1, tail, head, cost.astype(float), wanted, label, halves=halves)
    need = [min(k, paths(instance, range(len(tail)), t)) for t, k in enumerate(wanted.tolist())]
    for node in rng.sample(range(1, NODES), rng.choice([0, 2, 3])):
        hall = rng.randrange(3)
        members += [(hall, arc, label) for arc, label in leaving[node]]
    members = sorted(set(members), key=lambda entry: (entry[0], entry[2]))
    members = Members(*np.array(members * groups, np.int32).reshape(-1, 3).T.copy())
    failures = Failures(members, 1.0 * time, rng.randint(3, 12) if delay else math.inf, wanted > 1)
    failures = replace(failures, limit=float(failures.limit)) if groups or delay else None
    return replace(instance, need=np.int32(need), failures=failures)


def paths(instance, arcs, terminal):
    """By Ford and Fulkerson."""
    tail, head = instance.tail.tolist(), instance.head.tolist()
    ends = [(tail[arc], head[arc]) for arc in arcs]
    for found in itertools.count() if terminal != instance.root else ():
        via, size = {instance.root: None}, 0
        while size < (size := len(via)):
            via |= {v: i for i, (u, v) in enumerate(ends) if u in via and v not in via}
        if terminal not in via:
            return found
        node = terminal
        while (i := via[node]) is not None:
            node, ends[i] = ends[i][0], ends[i][::-1]
    return 0


def times(instance, arcs):
    """By Bellman and Ford."""
    columns = instance.tail.tolist(), instance.head.tolist(), instance.failures.delay.tolist()
    ends, time, before = [[x[arc] for x in columns] for arc in arcs], {instance.root: 0.0}, None
    while before != time:
        before = dict(time)
        for u, v, delay in ends:
            if u in time and time[u] + delay < time.get(v, math.inf):
                time[v] = time[u] + delay
    return time


class Judge:
    def __init__(self, instance):
        self.instance, failures = instance, instance.failures
        every, terminals = set(range(len(instance.cost))), instance.terminals.tolist()
        group, arc, _ = failures.members if failures else Members.none()
        groups = [set(arc[group == g].tolist()) for g in np.unique(group)]
        self._paths = [(set(), t, instance.need[t]) for t in terminals] + [
            (lost, t, min(instance.need[t] - 1, paths(instance, every - lost, t)))
            for lost in groups
            for t in terminals
        ]
        self._times = []
        if failures and failures.limit < math.inf:
            limit = failures.limit - failures.delay_beyond()
            for lost in [set(), *groups, *({arc} for arc in every)]:
                best = times(instance, every - lost)
                timed = (t for t in terminals if t in best and (failures.guarded[t] or not lost))
                self._times.append((lost, {t: max(limit[t], best[t]) for t in timed}))

    def is_sound(self, design):
        arcs, instance = set(np.flatnonzero(design).tolist()), self.instance
        if any(due and paths(instance, arcs - lost, t) < due for lost, t, due in self._paths):
            return False
        for lost, limits in self._times:
            time = times(instance, arcs - lost) if lost & arcs or not lost else limits
            if any(time.get(t, math.inf) > limit for t, limit in limits.items()):
                return False
        return True

    def is_minimal(self, design):
        """Whether it needs each direction of each link that it has."""
        instance = self.instance
        links = np.flatnonzero(design & (instance.head % instance.halves == 0))
        label, head = instance.purchases.of_arc, instance.head
        return not any(
            self.is_sound(design & ((label != label[arc]) | (head != head[arc]))) for arc in links
        )

    @cached_property
    def designs(self):
        """Sound designs of whole purchases: all but those that a cheaper one shows to be vain."""
        (purchase, _, price), cost_of, found = self.instance.purchases, self.instance.cost_of, []

        def leave_out_more(design, spare, best):
            found.append(design)
            best = min(best, cost := cost_of(design))
            spare = [p for p in spare if self.is_sound(design & (purchase != p))]
            for i, p in enumerate(spare):
                if cost - price[spare[i:]].sum() < best:
                    best = leave_out_more(design & (purchase != p), spare[i + 1 :], best)
            return best

        leave_out_more(purchase >= 0, np.argsort(-price)[: np.count_nonzero(price)], math.inf)
        return found

    @property
    def optimum(self):
        return min(map(self.instance.cost_of, self.designs))
