"""The best design and the best bound so far, shared by the threads of a search.

Invariant: `design` is sound, and no sound design costs less than `bound`. Both only ever improve,
so a thread may read either without the lock, and at worst acts on an old one.
"""

import math
import threading

import numpy as np

from kdst_stream.model.budget import Budget, Progress
from kdst_stream.model.errors import KdstError
from kdst_stream.model.types import Bools, Floats
from kdst_stream.solver.instance import Instance

ROUNDOFF = 1e-12  # where costs are not whole, a bound this close to the cost proves it
OVERSHOOT = 1e-8  # the share by which round-off, ours or SCIP's, may carry a bound past a cost


def checked_bound(bound: float, cost: float) -> float:
    """A bound without its round-off, given the cost of a design that it must hold for.

    Clipping a false one would call that design optimal.
    """
    if not bound <= cost * (1 + OVERSHOOT):
        raise KdstError(
            f"internal error: the lower bound {bound!r} is above the cost {cost!r} of a design. "
            "Please report this, with the network and the terms"
        )
    return min(bound, cost)


class Incumbent:
    """It cancels `budget` when the bound meets the cost. `offset` matters only to `progress`."""

    def __init__(
        self, instance: Instance, design: Bools, budget: Budget, offset: float, progress: Progress
    ) -> None:
        self.instance, self.design, self.budget = instance, design, budget
        self.cost, self.bound = instance.cost_of(design), 0.0
        self._unit, self._offset, self._progress = common_unit(instance.cost), offset, progress
        self._lock = threading.Lock()
        self._told_at = -math.inf
        self._settle()

    @property
    def optimal(self) -> bool:
        return self.met_by(self.bound)

    def met_by(self, bound: float) -> bool:
        """Whether this bound would prove the design optimal."""
        return bound >= self.cost * (1 if self._unit else 1 - ROUNDOFF)

    def offer(self, design: Bools) -> bool:
        """Take a sound design unless it is dearer; return whether it is cheaper."""
        cost = self.instance.cost_of(design)
        with self._lock:
            cheaper = cost < self.cost
            if cost <= self.cost:
                self.design, self.cost = design, cost
                self._settle()
        return cheaper

    def prove(self, bound: float) -> None:
        with self._lock:
            self.bound = max(self.bound, _tightened(bound, self._unit))
            self._settle()

    def _settle(self) -> None:
        if self.optimal:
            self.budget.cancel()
        elif self.bound and self.budget.clock() > self._told_at + 1:
            self._told_at = self.budget.clock()
            cost, bound = self.cost + self._offset, self.bound + self._offset
            gap = max(1e-5, 1 - bound / cost)  # what is not proven must not read as 0.000%
            self._progress(f"cost {cost:,.10g}, bound {bound:,.10g}, gap {gap:.3%}")


def _tightened(bound: float, unit: float) -> float:
    """Every cost is a multiple of `unit`, so a bound may be rounded up to one."""
    return math.ceil(bound / unit) * unit if unit else bound


def common_unit(cost: Floats) -> float:
    """A number of which every design's cost is a multiple, or 0 if the costs are not whole."""
    if not len(cost) or cost.sum() >= 2**53 or (cost % 1).any():
        return 0.0
    return float(np.gcd.reduce(cost.astype(np.int64)))
