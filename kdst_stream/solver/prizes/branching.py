"""The exact method: the most value within the funds, and then the least cost for that value.

Each is the cut model with bypasses, and one more row for the other measure. Rows are added until
its optimum is a design that has what it claims. Until then that is a relaxation, and gives a bound.
"""

import numpy as np

from kdst_stream.model.budget import Budget
from kdst_stream.model.types import Bools
from kdst_stream.solver.bound.cuts import Cuts
from kdst_stream.solver.bound.separation import Oracle
from kdst_stream.solver.branch.exact import TOLERANCE
from kdst_stream.solver.branch.ortools_model import Knapsack, branch
from kdst_stream.solver.prizes.pricing import Pricing
from kdst_stream.solver.prizes.problem import BestOffer


class Branching:
    def __init__(self, best: BestOffer, pricing: Pricing) -> None:
        self._best, self._pricing, self._prizes = best, pricing, best.prizes
        self._rows, self._more = pricing.lp.cuts, Cuts.blank()
        self._oracle = Oracle(best.prizes.with_bypasses)
        self._price = best.prizes.with_bypasses.purchases.price
        self._is_bypass = np.arange(len(self._price)) >= len(self._price) - len(best.prizes.owner)

    def undecided(self) -> Bools:
        """The purchases that a design as good as the best may or may not make."""
        prizes, dual = self._prizes, self._pricing.lp.dual
        lacking = prizes.whole_value - self._best.offer.value
        slack = (prizes.funds + self._pricing.price * lacking) * (1 + TOLERANCE) - dual.bound
        is_affordable = (self._price <= prizes.funds) | self._is_bypass
        # A terminal's bypasses are alike, so it is not known which of them the best design takes.
        is_open: Bools = (np.abs(dual.reduced) <= slack) | self._is_bypass
        return is_open & (self._price > 0) & is_affordable

    def run(self, budget: Budget) -> None:
        best, prizes = self._best, self._prizes
        cost, worth = self._price * ~self._is_bypass, self._price * self._is_bypass
        is_new = True
        while is_new and not budget.spent:
            offer, has_most = best.offer, best.has_most
            within = Knapsack(cost, prizes.funds)
            if has_most:
                within = Knapsack(worth, (prizes.whole_value - offer.value) * (1 + TOLERANCE))
            start, objective = self._as_solution(), cost if has_most else worth
            bound, is_solved, solutions = branch(
                objective, self.undecided(), start, self._rows, self._more, budget, within
            )
            known = self._more.size
            for solution in solutions:
                if objective[solution].sum() < objective[start].sum():
                    self._learn(solution)
            if is_solved and self._more.size == known:  # so no round-off keeps the proof short
                bound = objective[solutions[0]].sum()
            elif bound:
                bound *= 1 - TOLERANCE
            if has_most:
                best.prove_cost(bound)
            else:
                best.prove_value(prizes.whole_value - bound)
            is_new = self._more.size > known or best.has_most != has_most

    def _as_solution(self) -> Bools:
        prizes, offer = self._prizes, self._best.offer
        paid, owner = prizes.instance.paid(offer.design), prizes.owner
        is_lacking = np.arange(len(owner)) - np.searchsorted(owner, owner) >= offer.paths[owner]
        is_made = np.concatenate([paid, np.ones_like(is_lacking), is_lacking])
        return np.asarray(is_made | (self._price == 0))

    def _learn(self, solution: Bools) -> None:
        self._best.take(solution[self._prizes.instance.purchases.of_arc])
        violated = self._oracle.violated(solution.astype(np.float64), 0.5, Budget())
        self._more = self._more.joined(violated.beyond(self._more))
