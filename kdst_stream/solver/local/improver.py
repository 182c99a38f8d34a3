"""The ways in which one thread looks for a cheaper design: anneal, dive, or build afresh.

Each ends by fusing its design with the incumbent, so one that is dearer on the whole still gives up
the parts in which it is better. Cycles of annealing start short and grow, since a search does not
know how much its time will buy. The subclasses suit the schedule to three kinds of instance.
"""

import math

import numpy as np

from kdst_stream.model.budget import Budget
from kdst_stream.solver.bound.cuts import Cuts
from kdst_stream.solver.bound.relaxation import Relaxation
from kdst_stream.solver.bound.separation import Oracle
from kdst_stream.solver.incumbent import Incumbent
from kdst_stream.solver.local.annealing import NEAREST, SLICE, LocalSearch
from kdst_stream.solver.local.guidance import Hint, cheapest_arcs, dive
from kdst_stream.solver.local.prune import pruned
from kdst_stream.solver.reduce.sketch import is_worth_sketching
from kdst_stream.solver.steiner.annealing import annealed_tree

POLISH = 100  # steps of annealing for each arc, after a dive
CATCHING_UP = 600  # and for a design that was built afresh
COOLING = 30_000  # steps for each terminal that it takes to cool from full heat
FOCUSED_FAILURES = 2  # cycles in a row that may find nothing among the promising arcs
WORTH_A_DIVE = 0.005  # the share of the cost that slow dives must save, to get another turn
MOST_ENTRIES = 400_000  # in the cuts that are kept from dives


class Improver:
    """It anneals by ruin and recreate."""

    heat = 0.25  # the highest temperature, as a share of the mean cost of a chain
    shortest, longest = 20, 3000  # steps for each arc in one cycle of annealing
    least_warmth = 0.2  # of a cycle, as the square root of its share of the heat
    dives_early = True  # from an LP that is not yet solved
    patience = 6  # dives in a row that may find nothing
    worthwhile = 0.04  # the share of the gap that a turn of a slow LP must close, to get another

    @staticmethod
    def of(best: Incumbent, seed: int) -> "Improver":
        if best.instance.is_timed and not best.instance.is_large:
            return _TimedImprover(best, seed)
        if is_worth_sketching(best.instance):
            return _RingImprover(best, seed)
        return (_TreeImprover if best.instance.is_steiner else Improver)(best, seed)

    def __init__(self, best: Incumbent, seed: int) -> None:
        self._best, self._rng = best, np.random.default_rng(abs(seed))
        self._oracle, self._cycle = Oracle(best.instance), float(self.shortest)
        self.local = self._unfocused = LocalSearch(
            best.instance, seed, best.design | cheapest_arcs(best.instance)
        )
        self.cuts = Cuts.blank()  # those that bind near whole solutions
        self._hint: Hint | None = None  # the last that was taken
        self._sight = NEAREST
        self._failures = 0  # cycles in a row that found nothing

    def anneal(self, budget: Budget) -> None:
        """Heat the best design and let it cool, more slowly than the last time."""
        instance = self._best.instance
        self.local.load(self._best.design)
        self.local.look(self._sight)
        warmth = self._rng.uniform(self.least_warmth, 1) ** 2
        heat = self.heat * warmth * self.local.mean_chain_cost
        if instance.is_large or instance.is_timed:  # a short cycle would leave most of it hot
            heat *= min(1.0, self._cycle * self.local.size / (COOLING * len(instance.terminals)))
        self._cool(budget, heat, self._cycle)
        self._cycle = min(1.5 * self._cycle, self.longest)
        self._failures = 0 if self._share() else self._failures + 1
        self._sight *= 2 if self._failures else 1.1  # haste may be why a cycle found nothing
        if self._failures == FOCUSED_FAILURES and self._hint:
            self.local = self._unfocused

    def focus(self, hint: Hint) -> None:
        """From now on buy only the promising arcs, and those of the best design."""
        if hint is not self._hint:
            self._hint, self._failures = hint, 0
            offered = hint.promising | self._best.design
            self.local = LocalSearch(self._best.instance, self._seed(), offered)

    def rebuild(self, hint: Hint, budget: Budget) -> None:
        """Start afresh from where the hint points."""
        self.focus(hint)
        order = self._rng.permutation(self._best.instance.terminals)
        self.local.build(hint.sure, order, hint.prices, self._best.budget)
        if self.local.cost > self._best.cost:
            self._cool(budget, 0.02 * self.local.mean_chain_cost, CATCHING_UP)
        self._share()

    def dive(self, lp: Relaxation, budget: Budget) -> None:
        """Dive from `lp` again and again, while that pays."""
        failures = 0
        self.local.look(math.inf)
        while failures < self.patience and not budget.spent:
            self.local.load(self._best.design)
            end = lp.fork(self._oracle)
            dive(end, self.local, budget, self._best.budget, self._rng)
            if len(self.cuts.variables) < MOST_ENTRIES:
                self.cuts = self.cuts.joined(end.cuts.beyond(self.cuts))
            self._cool(budget, 0.0, POLISH)
            failures = 0 if self._share() else failures + 1

    def _cool(self, budget: Budget, heat: float, steps_for_each_arc: float) -> None:
        """Anneal from `heat` down to 0, and faster if the budget would end first."""
        local, work = self.local, int(steps_for_each_arc * self.local.size)
        slices = max(10, work // SLICE)
        for progress in budget.pace(slices):
            local.anneal(heat * (1 - progress) ** 2, work // slices)

    def _seed(self) -> int:
        return int(self._rng.integers(1 << 30))

    def _share(self) -> bool:
        """Join the best parts of this design and the incumbent; return whether that is cheaper."""
        local, best = self.local, self._best
        own, other, before = local.design, best.design, best.cost
        best.offer(own)
        if local.cost > before:
            local.load(other)
            other = own
        local.fuse(other, best.budget)
        best.offer(local.design)
        return best.cost < before


class _TimedImprover(Improver):
    """Under a delay limit a move takes a hundred times the work, and shifts whole spokes."""

    heat = 3.5
    shortest, longest = 3000, 10_000
    least_warmth = 0.5
    patience = 1
    _dives_pay = True  # as they do where the limit is loose

    def dive(self, lp: Relaxation, budget: Budget) -> None:
        if self._dives_pay:
            before = self._best.cost
            super().dive(lp, budget)
            self._dives_pay = self._best.cost < (1 - WORTH_A_DIVE) * before


class _RingImprover(Improver):
    """A sketch gives better rings than a bound's hint does, and they only need a long polish."""

    shortest = 60
    least_warmth = 0.8
    worthwhile = 0.005
    dives_early = False

    def rebuild(self, hint: Hint, budget: Budget) -> None:
        self.focus(hint)


class _TreeImprover(Improver):
    """It anneals by star moves, which do better than a dive from an unsolved LP."""

    least_warmth = 0.6
    dives_early = False

    def _cool(self, budget: Budget, heat: float, steps_for_each_arc: float) -> None:
        if not heat:
            super()._cool(budget, heat, steps_for_each_arc)
            return
        instance, local = self._best.instance, self.local
        start, work = pruned(instance, local.design), int(steps_for_each_arc * local.size)
        tree = annealed_tree(instance, start, heat, work, budget, self._seed())
        local.build(tree, instance.terminals)
