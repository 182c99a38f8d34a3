"""The LP's rows for a delay limit.

Let d be the times in any set of arcs that leaves terminal t too slow. A path that is quick enough
has a first arc uv on which it gets ahead of d, and there d(u) + delay < d(v), with t still within
reach. So every sound design buys one of these arcs. `length_bounded.py` finds stronger rows, but
may miss some; these make the oracle exact for a whole solution.
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from kdst_stream.evaluate.simulation.run import SURVEY, Simulation
from kdst_stream.graph.cheapest import Workspace
from kdst_stream.graph.digraph import HIDDEN, NONE, set_rounds, where
from kdst_stream.graph.failures import SLACK
from kdst_stream.graph.quickest import Routes, backwards, route_all
from kdst_stream.graph.residual import DESIGN, NETWORK
from kdst_stream.model.budget import Budget
from kdst_stream.model.types import Bools, Floats, Ints
from kdst_stream.solver.bound.cuts import Cuts
from kdst_stream.solver.bound.length_bounded import LengthBoundedCuts
from kdst_stream.solver.instance import Instance

THRESHOLDS = 1e-6, 0.25, 0.5  # of x, above which an arc counts as bought in the search for a row
MOST_SLOW = 100  # rows for delay from one threshold


class DelayRows:
    def __init__(self, instance: Instance) -> None:
        assert instance.failures
        self._instance, self._failures = instance, instance.failures
        self._space = Workspace.of(instance.graph())
        self._simulation = Simulation.of(self._space, self._failures, instance.need, 1)
        self._backwards = backwards(self._space.graph)

    def violated(self, x: Floats, tolerance: float, budget: Budget) -> Cuts:
        """`x` is by arc. If it is whole, there are no rows only if its design is in time."""
        light = self._length_bounded.light(x, tolerance, budget)
        is_whole = bool(((x == 0) | (x == 1)).all())
        if light.size and not is_whole:
            return light
        return light.joined(self._too_slow(x, THRESHOLDS[: 1 if is_whole else None], budget))

    @cached_property
    def _length_bounded(self) -> LengthBoundedCuts:
        """A terminal is allowed the limit, or the whole network's worst delay if that is more."""
        self._load(np.ones(len(self._instance.cost), np.bool_))
        found, beyond = self._simulation.time(SURVEY), self._failures.delay_beyond()
        worst = np.where(found.slowed_by == NONE, 0.0, found.delay) + beyond
        allowed = np.maximum(self._failures.limit * (1 + SLACK), worst) * (1 + 2 * SLACK)
        return LengthBoundedCuts(self._instance, allowed - beyond)

    def _load(self, design: Bools) -> None:
        self._space.journal.size[0] = 0
        set_rounds(self._space.graph, self._space.journal, design.astype(np.int32))

    def _too_slow(self, x: Floats, thresholds: Sequence[float], budget: Budget) -> Cuts:
        """Rows that the arcs with a large `x` miss."""
        rows, simulation = list[Ints](), self._simulation
        for threshold in () if budget.spent else thresholds:
            self._load(x > threshold)
            wronged_by = simulation.time(SURVEY).wronged_by
            for terminal in where(wronged_by != NONE)[:MOST_SLOW].tolist():
                if not budget.spent:
                    rows.append(
                        self._row(terminal, simulation.schedule.taken_by(wronged_by[terminal]))
                    )
        return Cuts.of(rows)

    def _row(self, terminal: int, lost: Ints) -> Ints:
        """The purchases that could get ahead of the loaded design, while `lost` has failed."""
        instance, graph, delay = self._instance, self._space.graph, self._failures.delay
        design, network, onward = (
            Routes.of(len(instance.need), v, delay) for v in (DESIGN, NETWORK, NETWORK)
        )
        graph.round[lost] += HIDDEN
        route_all(graph, design, graph.root)
        route_all(graph, network, graph.root)
        route_all(self._backwards, onward, terminal)
        graph.round[lost] -= HIDDEN
        beyond = self._failures.delay_beyond()[terminal]
        limit = max(self._failures.limit, network.time[terminal] + beyond) * (1 + 2 * SLACK)
        arrival = design.time[instance.tail] + delay
        gets_ahead = arrival < design.time[instance.head]
        helps = gets_ahead & (arrival + onward.time[instance.head] <= limit - beyond)
        helps[lost] = False
        return np.unique(instance.purchases.of_arc[helps])
