"""The cut LP, solved by the proximal point method with rows added as they are violated.

Each step minimises c x + |x - centre|^2 / 2 step over the rows so far, then moves the centre there.
The dual of that is smooth, so it is maximised one row's price at a time (Hildreth's method). Unlike
the simplex method this loses nothing when rows or costs change, stops at any moment with a valid
bound, and stays inside the optimal face, where fewer cuts are violated than at its corners.
"""

import copy
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from kdst_stream.graph.compiler.jit import kernel, step
from kdst_stream.model.budget import Budget
from kdst_stream.model.types import Floats
from kdst_stream.solver.bound.ascent import Ascent
from kdst_stream.solver.bound.cuts import Cuts, Dual
from kdst_stream.solver.bound.halves import halved
from kdst_stream.solver.bound.separation import Oracle
from kdst_stream.solver.instance import Instance

STEP = 2.0  # how far x moves in one step when its reduced cost equals its cost
LONGEST_STEP = 200.0
STEPS, FEWER_STEPS = 10, 3  # between two calls of the oracle
PATIENCE = 5  # iterations for which a row without a price is kept
SHORT = 60  # entries in a row that is worth remembering, to derive others from


class _Iterate(NamedTuple):
    x: Floats  # the centre
    ahead: Floats  # centre - step * reduced cost; clipped to [0, 1], it is the next x
    step: Floats
    prices: Floats
    repeats: Floats  # by row: a variable that stands in it so often answers that much more steeply


class Relaxation:
    """The LP as far as it is solved. `dual` proves a bound at any moment; `x` only guides."""

    def __init__(self, instance: Instance, ascent: Ascent, gap: float = 1.0) -> None:
        """The smaller the `gap` that the ascent left, the finer the differences that count."""
        self.instance, self.cuts, self.prices = instance, ascent.cuts, ascent.prices.copy()
        self.cost = instance.purchases.price
        self.x = np.zeros(len(self.cost))  # by purchase
        self.violated = 1  # how many rows the last iteration added
        self._oracle = Oracle(instance)
        self._idle = np.zeros(self.cuts.size)
        paid = self.cost[(ascent.dual.reduced <= 1e-13 * self.cost) & (self.cost > 0)]
        step = np.clip(0.6 / max(gap, 1e-9), STEP, LONGEST_STEP) if instance.is_large else STEP
        self._steps = FEWER_STEPS if instance.is_large else STEPS
        self.iterations = 0
        # Steps are relative to each cost. The floor keeps nearly free variables from leaping.
        self._step = step / np.maximum(self.cost, 0.01 * paid.mean() if len(paid) else 1.0)

    def fork(self, oracle: Oracle | None = None) -> "Relaxation":
        """A copy that can be led elsewhere. Another thread must bring its own oracle."""
        other = copy.copy(self)
        other._oracle = oracle or self._oracle
        other.x, other.prices = self.x.copy(), self.prices.copy()
        return other

    @property
    def dual(self) -> Dual:
        return self.cuts.dual(self.cost, self.prices)

    @property
    def size(self) -> int:
        """About how many bytes a fork takes."""
        return 4 * len(self.cuts.variables) + 40 * self.cuts.size + 16 * len(self.x) + 2000

    def converge(
        self,
        budget: Budget,
        precision: float,
        most: int,
        prove: Callable[[float], None] | None = None,
    ) -> bool:
        """Iterate at `most` so often; return whether the LP is solved to this precision."""
        for _ in range(most):
            self.iterate(budget, min(0.01, max(1e-7, 100 * precision)))
            bound, value = self.dual.bound, (self.cost * self.x).sum()
            if prove:
                prove(bound)
            if budget.spent or (not self.violated and abs(value - bound) <= precision * bound):
                return not budget.spent
        return False

    def iterate(self, budget: Budget, tolerance: float, cost: Floats | None = None) -> None:
        """Take some steps, at other costs if given, then renew the rows."""
        reduced = self.cuts.dual(self.cost if cost is None else cost, self.prices).reduced
        plain = self.instance.label is None
        repeats = np.ones(self.cuts.size) if plain else self.cuts.repeats(len(self.x))
        iterate = _Iterate(self.x, self.x - self._step * reduced, self._step, self.prices, repeats)
        batch = max(1, min(self._steps, 1_000_000 // (1 + len(self.cuts.variables))))
        for _ in range(0, self._steps, batch):
            if not budget.spent:
                _take_steps(self.cuts, iterate, batch)
        self.iterations += 1
        self._idle = np.where(self.prices > 0, 0, self._idle + 1)
        self._renew(self._oracle.violated(self.x, tolerance, budget))

    def tighten(self, rng: np.random.Generator) -> bool:
        """Add rows that only whole solutions must meet; return whether it found any."""
        self._oracle.remember(self.cuts.only(np.diff(self.cuts.start) < SHORT))
        known = self.cuts.joined(self._oracle.pool.beyond(self.cuts))
        self._renew(halved(known, self.x, rng))
        return bool(self.violated)

    def _renew(self, found: Cuts) -> None:
        """Add rows at a price of 0, and drop those that have long had none."""
        new = found.beyond(self.cuts)
        keep, zeros = self._idle < PATIENCE, np.zeros(new.size)
        self.cuts, self.violated = self.cuts.only(keep).joined(new), new.size
        self.prices = np.append(self.prices[keep], zeros)
        self._idle = np.append(self._idle[keep], zeros)


@kernel
def _take_steps(cuts: Cuts, iterate: _Iterate, steps: int) -> None:
    """Each step sweeps the rows twice, and then moves the centre to the new x."""
    x, ahead = iterate.x, iterate.ahead
    for _ in range(steps):
        for _sweep in range(2):
            for row in range(len(cuts.need)):
                _adjust_price(cuts, iterate, row)
        for arc in range(len(x)):
            centre = min(1.0, max(0.0, ahead[arc]))
            ahead[arc] += centre - x[arc]
            x[arc] = centre


@step
def _adjust_price(cuts: Cuts, iterate: _Iterate, row: int) -> None:
    """A Newton step towards meeting one row, shortened so that it cannot overshoot.

    The row's left-hand side is piecewise linear in its price: only variables strictly between 0
    and 1 answer. Indices are unsigned, which spares Numba's test for negative ones.
    """
    arcs = cuts.variables[cuts.start[row] : cuts.start[row + 1]]
    ahead, step = iterate.ahead, iterate.step
    lack = cuts.need[row]
    for arc in arcs:
        lack -= min(1.0, max(0.0, ahead[np.uint32(arc)]))
    if abs(lack) < 1e-13 or (lack < 0 and iterate.prices[row] == 0):
        return
    slope = total = 0.0  # of the variables that answer now, and of all
    for arc in arcs:
        at = np.uint32(arc)
        total += step[at]
        slope += step[at] * ((ahead[at] > 0) & (ahead[at] < 1))
    change = lack / max(slope, total / len(arcs))
    steepest = 0.0  # of all that answer anywhere along that change
    for arc in arcs:
        at = np.uint32(arc)
        moved = ahead[at] + change * step[at]
        steepest += step[at] * ((max(ahead[at], moved) > 0) & (min(ahead[at], moved) < 1))
    if steepest * abs(change) > abs(lack):
        change = lack / steepest
    change = max(change / iterate.repeats[row], -iterate.prices[row])  # no price is negative
    iterate.prices[row] += change
    for arc in arcs:
        ahead[np.uint32(arc)] += change * step[np.uint32(arc)]
