"""The order in which to join the tables of some spans, so that each has few nodes and causes.

Each node and each shared cause is a *variable*. Variables are eliminated one by one, the one with
the fewest neighbours first, by joining all tables that have it. That makes a tree of joins, with
the spans as its leaves. A *probe*, a set of nodes of which we ask how often the origin reaches
none, is a leaf too. Going back down the tree gives the table of all that is outside each probe,
which holds the answer. So all probes together cost about three times what one does.
"""

import heapq
from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from functools import reduce
from typing import NamedTuple, TypeAlias

import numpy as np

from kdst_stream.analysis.availability.circuit import ORIGIN, Span
from kdst_stream.analysis.availability.tables import (
    CAUSE_SLOTS,
    IN_SERIES,
    LEAF,
    NODE_SLOTS,
    SIDE_BY_SIDE,
    Tape,
)
from kdst_stream.model.types import Floats, Ints

Probe: TypeAlias = frozenset[int]

_NODES = (1 << NODE_SLOTS) - 1
_OVERHEAD = 1_000  # pairs of rows, in the time that Python takes for a variable
_NODE_BITS, _CAUSE_BITS = 1.6, 0.5  # roughly, how often each doubles the pairs of a join
_NEVER = -1  # the cause of a leaf that cannot fail


class JoinTree(NamedTuple):
    tape: Tape
    answers: Ints  # by probe, the table of all that is outside it
    leaves: dict[int, int]  # by cause, one of its tables


class Elimination:
    """A node's variable is its number, and a cause's is below the origin's."""

    def __init__(self, spans: Sequence[Span], probes: Sequence[Probe]) -> None:
        self.spans, self.probes = spans, probes
        uses = Counter(cause for span in spans for cause in span.parts)
        self.shared = {cause: ORIGIN - 1 - cause for cause, count in uses.items() if count > 1}
        self.variables = [*map(self._variables_of, spans), *probes]  # by leaf
        self.later: dict[int, set[int]] = {}  # in order: the neighbours that each leaves behind
        self.cost = 0.0  # in pairs of rows, were none left out
        self.fits = self._eliminate()

    def _variables_of(self, span: Span) -> Collection[int]:
        causes = (self.shared[cause] for cause in span.parts if cause in self.shared)
        return {span.source, span.target, *causes} - {ORIGIN}

    def _eliminate(self) -> bool:
        """Returns whether the slots suffice."""
        near: dict[int, set[int]] = defaultdict(set)  # each with itself
        for variables in self.variables:
            for variable in variables:
                near[variable].update(variables)
        causes = set(self.shared.values())

        def bits_of(bag: set[int]) -> float:
            shared = len(bag & causes)
            return _NODE_BITS * (len(bag) - shared) + _CAUSE_BITS * shared

        latest = {variable: bits_of(bag) for variable, bag in near.items()}
        waiting = sorted(zip(latest.values(), latest, strict=True))
        while waiting:
            bits, variable = heapq.heappop(waiting)
            if variable in self.later or bits != latest[variable]:
                continue
            bag = near[variable]
            if len(bag - causes) >= NODE_SLOTS or len(bag & causes) > CAUSE_SLOTS:
                self.cost = float("inf")
                return False
            self.cost += _OVERHEAD + 2**bits
            self.later[variable] = others = bag - {variable}
            for other in others:
                near[other] |= others
                near[other].remove(variable)
                if (bits := bits_of(near[other])) != latest[other]:
                    latest[other] = bits
                    heapq.heappush(waiting, (bits, other))
        return True

    def plan(self, rates: Floats) -> JoinTree:
        """`rates` are by cause."""
        return _Planner(self).plan(rates)


class _Table(NamedTuple):
    kind: int
    left: int
    right: int
    common_nodes: int
    common_causes: int
    first_cause: int
    last_cause: int


class _Planner:
    """A table's *roles* are one number, with three runs of bits by slot: the nodes that it enters,
    the nodes that it leaves or asks about, and its shared causes.
    """

    def __init__(self, order: Elimination) -> None:
        self._order, self._slot = order, {ORIGIN: 0}
        for variable, later in reversed(order.later.items()):
            taken = {self._slot[other] for other in later if (other < 0) == (variable < 0)}
            self._slot[variable] = min(set(range(variable >= 0, len(taken) + 2)) - taken)
        self._tables: list[_Table] = []
        self._roles: list[int] = []  # by table of the tree, but for the variables that end with it
        self._causes: list[int] = []
        self._leaves: dict[int, int] = {}

    def plan(self, rates: Floats) -> JoinTree:
        order = self._order
        spans = list(map(self._span, order.spans))
        probes = [self._nothing(sum(self._bit(x) << NODE_SLOTS for x in p)) for p in order.probes]
        self._join_all([*spans, *probes])
        kept, outside = self._descend(probes)
        slots = np.zeros(len(rates) + 1, np.int64)
        slots[list(order.shared)] = [self._slot[variable] for variable in order.shared.values()]
        columns = np.array(
            [(*t, *_runs(r)) for t, r in zip(self._tables, kept, strict=True)], np.int64
        )
        rates = np.append(rates, 0.0)
        tape = Tape._make(
            [
                *columns.T.copy(),
                np.array(self._causes, np.int64),
                slots,
                np.exp(-rates),
                -np.expm1(-rates),
            ]
        )
        return JoinTree(
            tape, np.array([outside[probe] for probe in probes], np.int32), self._leaves
        )

    def _bit(self, variable: int) -> int:
        return 1 << self._slot[variable]

    def _add(self, table: _Table, roles: int) -> int:
        self._tables.append(table)
        self._roles.append(roles)
        return len(self._tables) - 1

    def _nothing(self, roles: int) -> int:
        return self._add(_Table(LEAF, 0, 0, 0, 0, _NEVER, _NEVER), roles)

    def _span(self, span: Span) -> int:
        """A leaf for each of its causes, in series."""
        source, target, leaves = self._slot[span.source], self._slot[span.target], []
        ends = 0
        for tail, head in span.arcs:
            ends |= self._bit(head) | (self._bit(tail) & ~1) << NODE_SLOTS
        for cause in sorted(span.parts) or [_NEVER]:
            bit = self._bit(self._order.shared[cause]) if cause in self._order.shared else 0
            leaf = _Table(LEAF, source, target, 1 + 2 * span.back, bit, cause, cause)
            leaves.append(self._add(leaf, ends | bit << 2 * NODE_SLOTS))
            if cause != _NEVER:
                self._leaves.setdefault(cause, leaves[-1])
        return reduce(lambda left, right: self._join(IN_SERIES, left, right, 0, 0), leaves)

    def _join(self, kind: int, left: int, right: int, first_cause: int, last_cause: int) -> int:
        roles = self._roles[left], self._roles[right]
        nodes, _, causes = _runs(_in_any_role(roles[0]) & _in_any_role(roles[1]))
        table = _Table(kind, left, right, nodes, causes, first_cause, last_cause)
        return self._add(table, roles[0] | roles[1])

    def _join_all(self, leaves: list[int]) -> None:
        order = self._order
        turn = {variable: position for position, variable in enumerate(order.later)}
        due = defaultdict(list)  # by variable, the tables in which it is the first to go
        for leaf, variables in zip(leaves, order.variables, strict=True):
            due[min(variables, key=turn.__getitem__)].append(leaf)
        for variable, later in order.later.items():
            first = len(self._causes)
            self._causes += [ORIGIN - 1 - other for other in (variable, *later) if other < 0]
            joined, *others = sorted(due[variable], key=lambda x: self._roles[x].bit_count())
            for other in others:
                joined = self._join(SIDE_BY_SIDE, joined, other, first, len(self._causes))
            gone = self._bit(variable) << 2 * NODE_SLOTS * (variable < 0)
            self._roles[joined] &= ~_in_any_role(gone)
            if later:
                due[min(later, key=turn.__getitem__)].append(joined)

    def _descend(self, probes: list[int]) -> tuple[list[int], dict[int, int]]:
        """Add the tables of what is outside each table that has a probe below it.

        Returns the roles that the rest has for each table, and those outer tables.
        """
        tables, roles, inner = self._tables, self._roles, len(self._tables)
        is_asked = set(probes)
        for number, table in enumerate(tables):
            if table.kind != LEAF and (table.left in is_asked or table.right in is_asked):
                is_asked.add(number)
        kept, outside = [0] * (inner + 1), defaultdict[int, int](lambda: inner)
        self._nothing(0)
        for number in reversed(range(inner)):
            table = tables[number]
            if table.kind == LEAF:
                continue
            for child, sibling in (table.left, table.right), (table.right, table.left):
                kept[child] = (kept[number] | roles[sibling]) & _in_any_role(roles[child])
                if child in is_asked:
                    outside[child] = self._join(
                        SIDE_BY_SIDE, outside[number], sibling, table.first_cause, table.last_cause
                    )
                    roles[-1] = kept[child]
                    kept.append(roles[child] & _in_any_role(kept[child]))
        return kept, outside


def _runs(roles: int) -> tuple[int, int, int]:
    return roles & _NODES, roles >> NODE_SLOTS & _NODES, roles >> 2 * NODE_SLOTS


def _in_any_role(roles: int) -> int:
    """All the roles that the variables with these roles could have."""
    nodes = (roles | roles >> NODE_SLOTS) & _NODES
    return roles | nodes | nodes << NODE_SLOTS
