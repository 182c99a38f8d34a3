"""The LP's rows for a delay limit.

Let d be the times in any set of arcs that leaves terminal t too slow. A path that is quick enough
has a first arc uv on which it gets ahead of d, and there d(u) + delay < d(v), with t still within
reach. So every sound design buys one of these arcs.
"""

import math
from dataclasses import replace

import numpy as np

from kdst_stream.flow.cheapest import Workspace
from kdst_stream.flow.graph import HIDDEN, NONE, set_rounds, where
from kdst_stream.flow.residual import DESIGN, NETWORK
from kdst_stream.model.budget import Budget
from kdst_stream.model.types import Floats, Ints
from kdst_stream.solver.bound.cuts import Cuts
from kdst_stream.solver.failures.drill import SURVEY, Drill
from kdst_stream.solver.failures.model import SLACK
from kdst_stream.solver.failures.routes import Routes, route_all
from kdst_stream.solver.instance import Instance

THRESHOLDS = 1e-6, 0.25, 0.5  # of x, above which an arc counts as bought in the search for a row
MOST_SLOW = 100  # rows for delay from one threshold


class DelayRows:
    def __init__(self, instance: Instance) -> None:
        assert instance.failures
        self._instance, self._failures = instance, instance.failures
        self._space = Workspace.of(instance.graph())
        self._drill = Drill.of(self._space, self._failures, instance.need, 1)
        self._backwards = replace(instance, tail=instance.head, head=instance.tail).graph()

    def too_slow(self, x: Floats, budget: Budget) -> Cuts:
        """Rows that the arcs with a large `x` miss. If `x` is whole, none means that none is."""
        rows: list[Ints] = []
        drill = self._drill
        whole = bool(((x == 0) | (x == 1)).all())
        for threshold in (
            () if self._failures.limit == math.inf else THRESHOLDS[: 1 if whole else None]
        ):
            self._space.journal.size[0] = 0
            set_rounds(self._space.graph, self._space.journal, (x > threshold).astype(np.int32))
            wronged_by = drill.time(SURVEY).wronged_by
            for terminal in where(wronged_by != NONE)[:MOST_SLOW].tolist():
                if not budget.spent:
                    rows.append(self._row(terminal, drill.schedule.taken_by(wronged_by[terminal])))
        return Cuts.of(rows)

    def _row(self, terminal: int, lost: Ints) -> Ints:
        instance, graph, delay = self._instance, self._space.graph, self._failures.delay
        design, network, onward = (
            Routes.of(len(instance.need), v, delay) for v in (DESIGN, NETWORK, NETWORK)
        )
        graph.round[lost] += HIDDEN
        self._backwards.round[lost] = HIDDEN
        route_all(graph, design, graph.root)
        route_all(graph, network, graph.root)
        route_all(self._backwards, onward, terminal)
        graph.round[lost] -= HIDDEN
        self._backwards.round[lost] = 0
        beyond = self._failures.delay_beyond()[terminal]
        limit = (
            max(self._failures.limit, network.time[terminal] + beyond) * (1 + 2 * SLACK) - beyond
        )
        arrival = design.time[instance.tail] + delay
        helps = (arrival < design.time[instance.head]) & (
            arrival + onward.time[instance.head] <= limit
        )
        helps[lost] = False
        return np.unique(instance.purchases.of_arc[helps])
