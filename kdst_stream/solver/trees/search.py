"""The search for two trees with as few conflicts as can be, and then for the cheapest.

The ordinary search gives the bound, which holds since trees only add to the promises. With no group
and no limit its design will do as it is. Otherwise it is one start among others for the annealer.
"""

import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from kdst_stream.flow.graph import where
from kdst_stream.flow.reach import path_counts
from kdst_stream.flow.residual import NETWORK
from kdst_stream.model.budget import Budget, Progress, silent
from kdst_stream.model.types import Bools, Ints
from kdst_stream.solver.instance import Instance
from kdst_stream.solver.search import Result, search
from kdst_stream.solver.trees.annealing import Annealer, Found, usual_cost
from kdst_stream.solver.trees.completion import completed, trimmed, with_copies
from kdst_stream.solver.trees.fitting import MOVE, divergent, repaired, without_conflicts
from kdst_stream.solver.trees.ground import Ground, Roles
from kdst_stream.solver.trees.plan import Plan, only

FIRST_WORK = 100_000  # steps for each terminal in a first design: counted, so that seeds repeat
MOST_FIRST_WORK = 60_000_000
CYCLE = 3_000_000  # steps for each terminal in a cycle of annealing
HOT, WARM = 1.0, 0.15  # temperatures: to start afresh, and to keep the shape of a good design
PATIENCE = 6  # cycles in a row that may find nothing
ORDINARY = 0.3  # the share of the time that one thread gives to the ordinary search


class Outcome(NamedTuple):
    plan: Plan
    bound: float


@dataclass(frozen=True)
class TreeSearch:
    instance: Instance
    roles: Roles
    seed: int
    progress: Progress = silent
    start: Plan | None = None  # what is installed, and is changed only for a gain
    exact: bool = False

    def run(self, budget: Budget) -> Outcome:
        """The best plan found within `budget`. There is always a first."""
        ground = Ground.of(self.instance, self.roles)
        return self._plain(ground, budget) if ground.is_plain else self._annealed(ground, budget)

    def trim(self) -> Plan:
        """The start, with whole trees, and without the arcs that no promise needs."""
        assert self.start is not None
        ground, (design, trees, _) = Ground.of(self.instance, self.roles), self.start
        found = Annealer(ground.within(design), self.seed, 1.0, trees, MOVE).plant(trees)
        return self._plan(found, trimmed(self.instance, ground, found, design))

    def _plain(self, ground: Ground, budget: Budget) -> Outcome:
        began, start = budget.clock(), self.start
        instance = replace(self.instance, need=_need_before_bridges(self.instance, ground))
        reserve = budget.left / 10 if len(ground.excused.items) or start else 0.0
        shorter = budget.part(budget.left - reserve - 2 * (budget.clock() - began))
        design, bound = self._ordinary(instance, shorter, self.progress)
        scale = usual_cost(ground, design)
        found = None
        if start:
            inside = Annealer(ground.within(design), self.seed, scale, start.trees, MOVE)
            found = repaired(
                inside, only(start.trees, design), np.zeros_like(ground.entitled), design
            )
        if found is None or found.conflicts:
            paid = ground.priced(np.where(instance.with_mates(design), 0.0, instance.cost))
            annealer = Annealer(paid, self.seed, scale)
            found = without_conflicts(annealer, design, start.trees if start else None)
        if (ground.arcs_in(found.trees) & ~design).any():  # these may make other arcs spare
            annealer = Annealer(ground, self.seed, scale, found.trees)
            found = annealer.anneal(annealer.plant(found.trees), WARM, _first_work(ground), budget)
        return Outcome(self._plan(found, completed(self.instance, ground, found, self.seed)), bound)

    def _annealed(self, ground: Ground, budget: Budget) -> Outcome:
        instance, start, easier = self.instance, self.start, replace(self.instance, failures=None)
        began = budget.clock()
        design = start.design if start else search(easier, budget.part(0), self.seed, silent).design
        scale, installed = usual_cost(ground, design), start.trees if start else None
        own, other = (Annealer(ground, 2 * self.seed + i, scale, installed) for i in range(2))
        found = own.plant(start.trees) if start else _first(own, design)
        completing = budget.clock()
        first = start or self._plan(found, completed(instance, ground, found, self.seed))
        reserve = 2 * (budget.clock() - completing) + (budget.left / 10 if start else 0.0)
        best = _Best(found, budget.part(budget.left - reserve), self.progress)
        if best.budget.spent:
            return Outcome(first, 0.0)
        plans, is_slow = [first], best.budget.left < 4 * (budget.clock() - began)
        with ThreadPoolExecutor(1, "kdst-trees") as pool:
            try:
                helping = pool.submit(_anneal, other, best)
                share = best.budget.part(ORDINARY * best.budget.left)
                if is_slow or instance.is_large:
                    design, bound = search(easier, share, self.seed, silent, exact=self.exact)
                else:
                    design, bound = self._ordinary(instance, share, silent, first.design)
                    plans.append(self._inside(ground, design, scale, best.budget))
                    best.offer(own.plant(plans[-1].trees))
                if not any(self._is_proven(plan, bound) for plan in plans):
                    _anneal(own, best, own.plant(divergent(ground, design)))
                    helping.result()
            finally:
                best.budget.cancel()
            helping.result()
        if best.found is not found:
            plans.append(self._plan(best.found, completed(instance, ground, best.found, self.seed)))
        return Outcome(min(plans, key=lambda x: (x.conflicts, instance.cost_of(x.design))), bound)

    def _ordinary(
        self, instance: Instance, budget: Budget, progress: Progress, start: Bools | None = None
    ) -> Result:
        start = self.start.design if self.start else start
        return search(instance, budget, self.seed, progress, start, self.exact)

    def _inside(self, ground: Ground, design: Bools, scale: float, budget: Budget) -> Plan:
        """The best trees that an ordinary design holds."""
        installed = self.start.trees if self.start else None
        annealer = Annealer(ground.within(design), self.seed, scale, installed)
        found = annealer.plant(divergent(ground, design))
        work = _first_work(ground) // 4
        found = annealer.mend(found, np.zeros_like(ground.entitled), work, budget)
        used = with_copies(self.instance, ground, ground.arcs_in(found.trees))
        return self._plan(found, design | used if found.conflicts else used)

    def _is_proven(self, plan: Plan, bound: float) -> bool:
        return not plan.conflicts and self.instance.cost_of(plan.design) <= bound

    @staticmethod
    def _plan(found: Found, design: Bools) -> Plan:
        return Plan(design, found.trees, found.conflicts)


class _Best:
    """The best trees so far, shared by the threads of a search."""

    def __init__(self, found: Found, budget: Budget, progress: Progress) -> None:
        self.found, self.budget, self._progress = found, budget, progress
        self._lock = threading.Lock()

    def offer(self, found: Found) -> bool:
        """Returns whether these are better by more than a tie."""
        with self._lock:
            gains = (found.conflicts, found.price * (1 + 1e-5)) < self.found.rank
            self.found = min(self.found, found, key=lambda found: found.rank)
        if gains:
            self._progress(f"trees for about {found.price:,.6g}, conflicts {found.conflicts:,}")
        return bool(gains)


def _first_work(ground: Ground) -> int:
    return min(FIRST_WORK * int(np.count_nonzero(ground.wanted)), MOST_FIRST_WORK)


def _first(annealer: Annealer, design: Bools) -> Found:
    """From a design that ignores all failures if that is nearly right, and else from nothing."""
    ground, forever = annealer.ground, Budget()
    found, work = annealer.plant(divergent(ground, design)), _first_work(ground)
    if _is_nearly_right(annealer, found):
        found = annealer.anneal(found, WARM, work, forever)
    else:
        found = annealer.anneal(annealer.plant(ground.no_trees()), HOT / 2, work, forever)
    return annealer.mend(found, np.zeros_like(ground.entitled), work // 2, forever)


def _is_nearly_right(annealer: Annealer, found: Found) -> bool:
    ground = annealer.ground
    return ground.limit == np.inf or 5 * found.conflicts <= len(where(ground.wanted > 0))


def _anneal(annealer: Annealer, best: _Best, ordinary: Found | None = None) -> None:
    """Cycle after cycle, hot and warm in turn, while that pays."""
    work, failures = CYCLE * int(np.count_nonzero(annealer.ground.wanted)), 0
    is_warm = ordinary is not None
    start = ordinary if ordinary and _is_nearly_right(annealer, ordinary) else None
    while failures < PATIENCE and not best.budget.spent:
        heat = WARM if start else 2 * WARM if is_warm else HOT
        found = annealer.anneal(start or best.found, heat, work, best.budget)
        failures = 0 if best.offer(found) else failures + 1
        start, is_warm = None, not is_warm


def _need_before_bridges(instance: Instance, ground: Ground) -> Ints:
    """With two paths to where a terminal's first unavoidable link or gate begins."""
    need = instance.need.copy()
    if len(excused := ground.excused.items):
        is_bridge = np.zeros(ground.risk_count, np.bool_)
        is_bridge[excused] = True
        arcs = ground.risks.owners[is_bridge[ground.risks.items]]
        starts = np.unique(instance.tail[arcs[ground.usable[arcs]]])
        wanted = np.zeros_like(need)
        wanted[starts[starts != instance.root]] = 2
        need[where(path_counts(instance.graph(), NETWORK, wanted) == 2)] = 2
    return need
