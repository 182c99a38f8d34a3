"""The search for two trees with as few conflicts as can be, and then for the cheapest.

The ordinary search gives the bound, which holds since trees only add to the promises. With no group
and no limit its design will do as it is. Otherwise it is one start among others for the annealer.
"""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from kdst_stream.graph.digraph import where
from kdst_stream.graph.reach import path_counts
from kdst_stream.graph.residual import NETWORK
from kdst_stream.model.budget import Budget, Progress, silent
from kdst_stream.model.types import Bools, Ints
from kdst_stream.solver.instance import Instance
from kdst_stream.solver.search import search
from kdst_stream.solver.trees.completion import completed, trimmed, with_copies
from kdst_stream.solver.trees.fitting import MOVE, divergent, repaired, without_conflicts
from kdst_stream.solver.trees.ground import Ground, Roles
from kdst_stream.solver.trees.local.annealing import Annealer, Found, usual_cost
from kdst_stream.solver.trees.local.cycles import (
    WARM,
    Best,
    explore,
    first_trees,
    first_work,
    refine,
    terminal_count,
)
from kdst_stream.solver.trees.plan import Plan, only

FEW = 30  # terminals, for which one thread anneals enough, so that the other may work on the bound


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
        began, ground = budget.clock(), Ground.of(self.instance, self.roles)
        budget = budget.part(budget.left - 4 * (budget.clock() - began))  # to judge them at the end
        return self._plain(ground, budget) if ground.is_plain else self._annealed(ground, budget)

    def trim(self) -> Plan:
        """The start, with whole trees, and without the arcs that no promise needs."""
        assert self.start is not None
        ground, (design, trees, _) = Ground.of(self.instance, self.roles), self.start
        found = Annealer(ground.within(design), self.seed, 1.0, trees, MOVE).plant(trees)
        return Plan(trimmed(self.instance, ground, found, design), found.trees, found.harm)

    @property
    def _installed(self) -> Ints | None:
        return self.start.trees if self.start else None

    def _ordinary(
        self,
        instance: Instance,
        ground: Ground,
        budget: Budget,
        known: Bools | None = None,
        progress: Progress = silent,
    ) -> tuple[Bools, float]:
        """The ordinary search's design and bound, with the arcs that trees would take in it.

        That search is content with any one copy of a protected link, and trees use a certain one.
        """
        design, bound = search(instance, budget, self.seed, progress, known, self.exact)
        return with_copies(instance, ground, design), bound

    def _first_design(self, instance: Instance, ground: Ground, budget: Budget) -> Bools:
        design = search(instance, budget.part(0), self.seed, silent).design
        return with_copies(instance, ground, design)

    def _plain(self, ground: Ground, budget: Budget) -> Outcome:
        start, found = self.start, None
        instance = replace(self.instance, need=_need_before_bridges(self.instance, ground))
        part = budget.part(0.9 * budget.left) if start or len(ground.excused.items) else budget
        known = start.design if start else None
        design, bound = self._ordinary(instance, ground, part, known, self.progress)
        scale = usual_cost(ground, design)
        if start:
            inside = Annealer(ground.within(design), self.seed, scale, start.trees, MOVE)
            found = repaired(inside, inside.plant(only(start.trees, design)), design)
        if found is None or found.conflicts:
            paid = ground.priced(np.where(instance.with_mates(design), 0.0, instance.cost))
            found = without_conflicts(Annealer(paid, self.seed, scale, self._installed), design)
        if (ground.arcs_in(found.trees) & ~design).any():  # these may make other arcs spare
            annealer = Annealer(ground, self.seed, scale, found.trees)
            found = annealer.anneal(annealer.plant(found.trees), WARM, first_work(ground), budget)
        return Outcome(self._completed(ground, found), bound)

    def _annealed(self, ground: Ground, budget: Budget) -> Outcome:
        instance, start, seed, began = self.instance, self.start, self.seed, budget.clock()
        easier = replace(instance, failures=None)
        design = start.design if start else self._first_design(easier, ground, budget)
        scale = usual_cost(ground, design)
        own, other = (Annealer(ground, 2 * seed + i, scale, self._installed) for i in range(2))
        found = own.plant(start.trees) if start else first_trees(own, design)
        completing = budget.clock()
        plans = [start or self._completed(ground, found)]
        reserve = budget.left / 10 if start else 2 * (budget.clock() - completing)
        best = Best(found, budget.part(budget.left - reserve), self.progress)
        if best.budget.spent:
            return Outcome(plans[0], 0.0)
        is_slow = instance.is_large or best.budget.left < 4 * (budget.clock() - began)
        share = 0.8 if self.exact or terminal_count(ground) <= FEW else 0.3
        with ThreadPoolExecutor(1, "kdst-trees") as pool:
            try:
                helping = pool.submit(explore, other, best, bool(start))
                part = best.budget.part(share * best.budget.left)
                if is_slow:
                    design, bound = self._ordinary(easier, ground, part)
                else:
                    design, bound = self._ordinary(instance, ground, part, plans[0].design)
                    plans.append(self._inside(ground, design, scale, best.budget))
                    best.offer(own.plant(plans[-1].trees))
                own.bound = other.bound = bound
                refine(own, best, design)
                helping.result()
            finally:
                best.budget.cancel()
        if best.found is not found:
            plans.append(self._completed(ground, best.found))
        return Outcome(min(plans, key=lambda x: (x.harm, instance.cost_of(x.design))), bound)

    def _inside(self, ground: Ground, design: Bools, scale: float, budget: Budget) -> Plan:
        """The best trees that an ordinary design holds."""
        annealer = Annealer(ground.within(design), self.seed, scale, self._installed)
        found = annealer.plant(divergent(ground, design))
        found = annealer.mend(found, first_work(ground) // 4, budget)
        if found.conflicts:
            return Plan(design, found.trees, found.harm)
        return self._completed(ground, found)

    def _completed(self, ground: Ground, found: Found) -> Plan:
        return Plan(completed(self.instance, ground, found, self.seed), found.trees, found.harm)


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
