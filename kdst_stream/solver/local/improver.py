"""The ways in which one thread looks for a cheaper design."""

import numpy as np

from kdst_stream.model.budget import Budget
from kdst_stream.solver.bound.cuts import Cuts
from kdst_stream.solver.bound.relaxation import Relaxation
from kdst_stream.solver.bound.separation import Oracle
from kdst_stream.solver.incumbent import Incumbent
from kdst_stream.solver.local.annealing import SLICE, LocalSearch
from kdst_stream.solver.local.dive import dive

HEAT = 0.25  # the highest temperature, as a share of the mean cost of a chain
SHORTEST, LONGEST = 20, 3000  # steps for each arc in one cycle of annealing
PATIENCE = 6  # dives in a row that may find nothing
MOST_ENTRIES = 400_000  # in the cuts that are kept from dives


class Improver:
    def __init__(self, best: Incumbent, seed: int) -> None:
        self._best, self._rng = best, np.random.default_rng(abs(seed))
        self._oracle, self._cycle = Oracle(best.instance), float(SHORTEST)
        self.local = LocalSearch(best.instance, seed, best.design)
        self.cuts = Cuts.blank()  # those that bind near whole solutions

    def anneal(self, budget: Budget) -> None:
        """Heat the best design and let it cool, more slowly than the last time."""
        self.local.load(self._best.design)
        heat = HEAT * self._rng.uniform(0.2, 1) ** 2 * self.local.mean_chain_cost
        self._cool(budget, heat, self._cycle)
        self._cycle = min(1.5 * self._cycle, LONGEST)
        self._share()

    def dive(self, lp: Relaxation, budget: Budget) -> None:
        """Dive from `lp` again and again, while that pays."""
        failures = 0
        while failures < PATIENCE and not budget.spent:
            self.local.load(self._best.design)
            dive(end := lp.fork(self._oracle), self.local, budget, self._rng)
            if len(self.cuts.variables) < MOST_ENTRIES:
                self.cuts = self.cuts.joined(end.cuts.beyond(self.cuts))
            self._cool(budget, 0.0, 5 * SHORTEST)
            failures = 0 if self._share() else failures + 1

    def _cool(self, budget: Budget, heat: float, steps_for_each_arc: float) -> None:
        work = int(steps_for_each_arc * self.local.size)
        slices = max(10, work // SLICE)
        for progress in budget.pace(slices):
            self.local.anneal(heat * (1 - progress) ** 2, work // slices)

    def _share(self) -> bool:
        """Join the best parts of this design and the incumbent; return whether that is cheaper."""
        local, best = self.local, self._best
        own, other = local.design, best.design
        if local.cost > best.cost:
            local.load(other)
            other = own
        local.fuse(other, best.budget)
        return best.offer(local.design)
