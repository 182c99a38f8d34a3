"""What each thread of a search spends its time on."""

import numpy as np

from kdst_stream.model.budget import Budget
from kdst_stream.solver.ascent import ascend
from kdst_stream.solver.cuts import Cuts
from kdst_stream.solver.dive import dive
from kdst_stream.solver.exact import branch_and_cut, undecided
from kdst_stream.solver.incumbent import Incumbent
from kdst_stream.solver.local import SLICE, LocalSearch
from kdst_stream.solver.relaxation import Relaxation

HEAT = 0.2  # the highest temperature, as a share of the mean cost of a chain
LONGEST = 3000  # steps for each arc, in the longest cycle of annealing
PATIENCE = 6  # dives in a row that find nothing, before branching is tried
MOST_UNDECIDED = 2500  # arcs on which `auto` will branch
MOST_ENTRIES = 400_000  # in the rows on which `auto` will branch


class Annealer:
    """Heats and cools the best design, for longer each time."""

    def __init__(self, best: Incumbent, seed: int) -> None:
        self._best, self._rng = best, np.random.default_rng(abs(seed))
        self.local = LocalSearch(best.instance, seed)
        self._work = 20.0 * len(best.instance.cost)

    def run(self, budget: Budget) -> None:
        while not budget.spent:
            self.local.load(self._best.design)
            self._cool(budget, HEAT * self._rng.uniform(0.2, 1) ** 2 * self.local.mean_chain_cost)
            self.share()
            self._work = min(1.5 * self._work, LONGEST * len(self._best.instance.cost))

    def polish(self, budget: Budget) -> None:
        work = min(100 * len(self._best.instance.cost), 3_000_000)
        for done in range(0, work, SLICE):
            if not budget.spent:
                self.local.anneal(0.0, min(SLICE, work - done))

    def share(self) -> bool:
        """Join the best parts of the local design and the incumbent; return whether that won."""
        local, best = self.local, self._best
        own, theirs = local.design, best.design
        if local.cost > best.cost:
            local.load(theirs)
            theirs = own
        local.fuse(theirs, best.budget)
        return best.offer(local.design)

    def _cool(self, budget: Budget, heat: float) -> None:
        """Cool to nothing over the work of one cycle, or sooner if time runs out."""
        seconds, slices = budget.left, max(10, int(self._work / SLICE))
        for done in range(1, slices + 1):
            if not (left := budget.left):
                return
            late = 0.0 if left == seconds else 1.1 * (1 - left / seconds)
            warmth = max(0.0, 1 - max(done / slices, late))
            self.local.anneal(heat * warmth**2, int(self._work / slices))


class Prover:
    """Raises the bound, and finds the designs that the LP points to."""

    def __init__(self, best: Incumbent, seed: int, exact: bool) -> None:
        self._best, self._exact, self._rng = best, exact, np.random.default_rng(abs(seed))
        self._annealer = Annealer(best, seed)
        self._cuts = Cuts.blank()  # those that dives and branching have met

    def run(self) -> None:
        best, budget = self._best, self._best.budget
        ascent = ascend(best.instance, budget.part(budget.left / 2))
        best.prove(ascent.dual.bound)
        lp, span = Relaxation(best.instance, ascent), min(budget.left / 5, 2.0)
        while not budget.spent:
            if lp.converge(budget.part(span), 2e-4, 10_000, best.prove):
                self._dive(lp, budget)
                lp.converge(budget.part(span / 4), 1e-12, 200, best.prove)
                self._branch(lp, budget if self._exact else budget.part(4 * span))
            elif lp.dual.bound > ascent.dual.bound:  # slow, but worth going on with
                self._dive(lp, budget.part(span / 2))
            else:
                self._annealer.run(budget.part(4 * span))
            span *= 1.5

    def _dive(self, lp: Relaxation, budget: Budget) -> None:
        failures = 0
        while failures < PATIENCE and not budget.spent:
            end = dive(lp, self._annealer.local, budget, self._rng)
            if len(self._cuts.arcs) < MOST_ENTRIES:
                self._cuts = self._cuts.joined(end.cuts.beyond(self._cuts))
            self._annealer.polish(budget)
            failures = 0 if self._annealer.share() else failures + 1

    def _branch(self, lp: Relaxation, budget: Budget) -> None:
        small = len(lp.cuts.arcs) < MOST_ENTRIES
        if self._exact or (small and undecided(self._best, lp.dual).sum() < MOST_UNDECIDED):
            self._cuts = branch_and_cut(self._best, lp, self._cuts, self._annealer.local, budget)
