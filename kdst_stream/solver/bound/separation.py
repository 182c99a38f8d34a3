"""The cut LP's separation oracle: a minimum cut for each terminal.

Take x as capacities. It meets all of a terminal's rows exactly when the terminal can draw its need
from the root, and otherwise the nodes that its search reached are a violated cut. Two things keep
that short of quadratic. A terminal that has drawn the largest need becomes a source itself, since
no violated cut can hold it. And on a large instance a search gives up at a *horizon*, which doubles
when small cuts run out.
"""

import math
from typing import NamedTuple

import numpy as np

from kdst_stream.graph.compiler.jit import by_reference, kernel, wide
from kdst_stream.graph.cut import Preflow, release, supply
from kdst_stream.graph.digraph import NONE, OUT, Graph, Journal, set_rounds, where
from kdst_stream.graph.reach import downstream
from kdst_stream.graph.residual import NETWORK, REACHED, WORK, Search
from kdst_stream.model.budget import Budget
from kdst_stream.model.types import Floats, Ints
from kdst_stream.solver.bound.cuts import FREE, Cuts, variables_of, write_cut
from kdst_stream.solver.bound.delays import DelayRows
from kdst_stream.solver.bound.groups import GroupRows
from kdst_stream.solver.instance import Instance

HORIZON = 100  # nodes behind a cut, in a large instance, for as long as such cuts are plenty
DELAYS_EVERY = 3  # calls, while plain cuts are still violated
MOST_ENTRIES = 2_000_000  # in the cuts of one call
MOST_POOLED = 200_000  # entries
LARGE = 10  # nodes behind a cut
SLICE = 200_000  # steps between two looks at the budget


@by_reference
class _Sweep(NamedTuple):
    graph: Graph
    search: Search
    terminals: Ints  # nearest the root first, so that each is close to the last
    need: Ints
    most: int
    variable: Ints  # by arc: what stands for it in a row


class Oracle:
    def __init__(self, instance: Instance) -> None:
        self._instance, self._graph = instance, instance.graph()
        self._search, self._journal = Search.of(self._graph), Journal.of(self._graph)
        root = np.array([instance.root], np.int32)
        self._nodes = downstream(self._graph, self._search, NETWORK, root)
        self._variable = variables_of(instance)
        self._gates = [] if instance.label is None else _gates_at_ends(instance)
        failures = instance.failures
        has_groups = failures and len(failures.members.arc) and instance.need.max() > 1
        self._groups = GroupRows(instance, self._graph) if has_groups else None
        self._delays = DelayRows(instance) if instance.is_timed else None
        self._calls, self.pool = 0, Cuts.blank()
        self._horizon = HORIZON if instance.is_large else len(instance.need)

    def violated(self, x: Floats, tolerance: float, budget: Budget) -> Cuts:
        """Some rows that `x` misses by over `tolerance`; none only if none exist or time is up."""
        instance, variable, value = self._instance, self._variable, np.append(x, 1.0)  # FREE is 1
        for gate in self._gates:  # whichever is bought least makes the most violated row
            variable = np.where(value[gate] < value[variable], gate, variable)
        capacity = value[variable]
        carries = (capacity > 0) & ~instance.is_sink[instance.head]
        self._journal.size[0] = 0
        set_rounds(self._graph, self._journal, carries.astype(np.int32))
        cuts = self._thin_cuts(variable, capacity, tolerance, budget)
        while self._horizon < len(instance.need) and cuts.size < len(instance.terminals) / 16:
            if budget.spent:  # so the few rows say nothing of the horizon
                break
            self._horizon *= 2
            if cuts.size:
                break
            cuts = self._thin_cuts(variable, capacity, tolerance, budget)
        if self._delays is None:
            return cuts
        # Rows for delay are dear to find, so those found before go first.
        self._calls += 1
        cuts = cuts.joined(self.pool.missed_by(x, tolerance))
        if cuts.size and self._calls % DELAYS_EVERY:
            return cuts
        found = self._delays.violated(value[self._variable], tolerance, budget)
        slow = found.missed_by(x, tolerance)
        self.remember(slow)
        return cuts.joined(slow)

    def remember(self, cuts: Cuts) -> None:
        """Keep rows that are dear to find again, in place of the oldest."""
        pool = self.pool.joined(cuts.beyond(self.pool))
        self.pool = pool.only(pool.start[1:] > len(pool.variables) - MOST_POOLED)

    def _thin_cuts(
        self, variable: Ints, capacity: Floats, tolerance: float, budget: Budget
    ) -> Cuts:
        need = self._instance.need
        terminals = self._nodes[need[self._nodes] > 0]
        sweep = _Sweep(self._graph, self._search, terminals, need, int(need.max()), variable)
        preflow = Preflow.of(self._graph, capacity, self._horizon)
        cuts = Cuts.blank(len(terminals), max(MOST_ENTRIES, len(capacity)))
        done = rows = 0
        while done < len(terminals) and not budget.spent:
            done, rows = _separate(sweep, preflow, tolerance, cuts, done, rows)
        if self._groups is None:
            return cuts.leading(rows)
        more = self._groups.violated(variable, capacity, self._horizon, tolerance, budget)
        return cuts.leading(rows).joined(more)


def _gates_at_ends(instance: Instance) -> list[Ints]:
    """By arc, a purchase that all ways to its tail need, and one that all ways on from its head do.

    An arc is of no use without these, so they may stand for it in a row. FREE where there is none.
    """
    purchase = variables_of(instance)
    found = []
    for own, other in (instance.head, instance.tail), (instance.tail, instance.head):
        sole = np.full(len(instance.need), FREE, np.int32)
        sole[own] = purchase  # any one of the node's, which stays only if all others equal it
        sole[own[sole[own] != purchase]] = FREE
        sole[instance.root] = FREE
        if other is instance.head:  # a path may end at a terminal, and need no way on
            sole[where(instance.need > 0)] = FREE
        found.append(sole[other])
    return [gate for gate in found if (gate != FREE).any()]


@kernel
def _separate(
    sweep: _Sweep, preflow: Preflow, tolerance: float, cuts: Cuts, done: int, rows: int
) -> tuple[int, int]:
    """Go on through the terminals for one slice; return how many are done, and the rows so far."""
    graph, search, terminals, need = sweep.graph, sweep.search, sweep.terminals, sweep.need
    stop = search.counts[WORK] + SLICE
    while done < len(terminals) and search.counts[WORK] < stop:
        terminal = wide(terminals[done])
        done += 1
        if not supply(graph, search, preflow, terminal, need[terminal] - tolerance):
            if search.counts[REACHED] >= preflow.horizon:
                preflow.excess[terminal] = math.inf  # too large a cut: take it as served
                continue
            if not write_cut(graph, search, sweep.variable, wide(need[terminal]), cuts, rows):
                return len(terminals), rows
            rows += 1
            if search.counts[REACHED] > LARGE:  # its neighbours would all find much the same cut
                preflow.excess[search.queue[1]] = math.inf
        if graph.first[OUT, terminal] == NONE:
            release(graph, preflow, terminal)
        elif need[terminal] == sweep.most:
            preflow.excess[terminal] = math.inf  # any cut that holds it has been dealt with
    return done, rows
