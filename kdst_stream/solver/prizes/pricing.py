"""The funds as a price on each path that is missing: Lagrange's relaxation, over the cut LP.

At any price p the LP proves some L below every design's cost plus p times the value that it lacks.
So a design within the funds F lacks at least (L - F) / p. That says most at the price at which the
LP spends just F, and the LP spends more as the price rises, so that price can be bracketed. The LP
keeps its rows from one price to the next.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from kdst_stream.model.budget import Budget
from kdst_stream.model.types import Floats
from kdst_stream.solver.bound.ascent import ascend
from kdst_stream.solver.bound.relaxation import Relaxation
from kdst_stream.solver.prizes.problem import BestOffer

PRICES = 12  # that are tried
CLOSE = 0.01  # the share by which the spending, or the two ends of the bracket, may be off
STRIDE, LONGEST_STRIDE = 1.15, 4.0  # factors on the price, on the way to a bracket
ITERATIONS = 15  # at each price
PRECISION = 1e-4


class _Point(NamedTuple):
    price: float
    spent: float
    paths: Floats  # by node


class Pricing:
    def __init__(self, best: BestOffer, price: float, budget: Budget) -> None:
        self._best, self._prizes, self.price = best, best.prizes, price
        self._bypasses = slice(-len(best.prizes.owner), None)
        instance = best.prizes.with_bypasses
        cost = instance.cost.copy()
        cost[self._bypasses] *= price
        instance = replace(instance, cost=cost)
        self.lp = Relaxation(instance, ascend(instance, budget.part(budget.left / 4)))
        self._bracket: tuple[_Point | None, _Point | None] = None, None
        self._stride, self._is_settled = STRIDE, False
        self.paths: Floats = np.zeros(0)  # by node, as the LP has them where it spends the funds

    def settle(self, budget: Budget) -> None:
        """Go on looking for the price at which the LP spends the funds."""
        for _ in range(PRICES):
            if self._is_settled:
                return
            self._try(budget)
            if budget.spent:
                return

    def _try(self, budget: Budget) -> None:
        funds, point = self._prizes.funds, self._solved(budget)
        self.paths = point.paths
        if budget.spent:  # so it says little of that price
            return
        low, high = self._bracket
        low, high = self._bracket = (point, high) if point.spent <= funds else (low, point)
        self._is_settled = math.isclose(point.spent, funds, rel_tol=CLOSE)
        if low and high:
            share = (funds - low.spent) / (high.spent - low.spent)
            self.paths = low.paths + share * (high.paths - low.paths)
            self._is_settled |= high.price < low.price * (1 + CLOSE)
            price = low.price * (high.price / low.price) ** min(max(share, 0.2), 0.8)
        else:
            price = self.price * self._stride if low else self.price / self._stride
            self._stride = min(self._stride**1.5, LONGEST_STRIDE)
        if not self._is_settled:
            self._set(price)

    def _set(self, price: float) -> None:
        self.price, self.lp.cost = price, self.lp.cost.copy()
        self.lp.cost[self._bypasses] = price * self._prizes.worth[self._prizes.owner]

    def polish(self, budget: Budget) -> None:
        self.lp.converge(budget, PRECISION / 10, 8 * ITERATIONS, self._prove)

    def _solved(self, budget: Budget) -> _Point:
        lp, prizes, bypasses = self.lp, self._prizes, self._bypasses
        lp.converge(budget, PRECISION, ITERATIONS, self._prove)
        need = prizes.instance.need
        paths = need.astype(np.float64) - np.bincount(prizes.owner, lp.x[bypasses], len(need))
        return _Point(self.price, float((lp.cost * lp.x)[: bypasses.start].sum()), paths)

    def _prove(self, bound: float) -> None:
        self._best.prove(self.price, bound)
