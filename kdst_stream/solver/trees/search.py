"""The search for two trees with as few conflicts as can be, and then for the cheapest.

The ordinary search gives the bound, which holds since trees only add to the promises. With no group
and no limit its design will do as it is. Otherwise it is one start among others for the annealer.
"""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from kdst_stream.evaluate.trees.instance import Roles, TreeInstance
from kdst_stream.graph.digraph import where
from kdst_stream.graph.reach import path_counts
from kdst_stream.graph.residual import NETWORK
from kdst_stream.graph.trees import only
from kdst_stream.model.budget import Budget, Progress, silent
from kdst_stream.model.types import Bools, Ints
from kdst_stream.solver.instance import Instance
from kdst_stream.solver.search import search
from kdst_stream.solver.trees.completion import completed, trimmed, with_copies
from kdst_stream.solver.trees.cycles import (
    WARM,
    Best,
    explore,
    first_trees,
    first_work,
    refine,
    terminal_count,
)
from kdst_stream.solver.trees.design import TreeDesign
from kdst_stream.solver.trees.fitting import MOVE, divergent, repaired, without_conflicts
from kdst_stream.solver.trees.local.annealing import Annealer, Found, usual_cost

FEW = 30  # terminals, for which one thread anneals enough, so that the other may work on the bound


class TreeOutcome(NamedTuple):
    plan: TreeDesign
    bound: float


@dataclass(frozen=True)
class TreeSearch:
    instance: Instance
    roles: Roles
    seed: int
    progress: Progress = silent
    start: TreeDesign | None = None  # what is installed, and is changed only for a gain
    exact: bool = False

    def run(self, budget: Budget) -> TreeOutcome:
        """The best plan found within `budget`. There is always a first."""
        began, tree_instance = budget.clock(), self._tree_instance()
        budget = budget.part(budget.left - 4 * (budget.clock() - began))  # to judge them at the end
        return (
            self._plain(tree_instance, budget)
            if tree_instance.is_plain
            else self._annealed(tree_instance, budget)
        )

    def trim(self) -> TreeDesign:
        """The start, with whole trees, and without the arcs that no promise needs."""
        assert self.start is not None
        tree_instance, (design, trees, _) = self._tree_instance(), self.start
        found = Annealer(tree_instance.within(design), self.seed, 1.0, trees, MOVE).plant(trees)
        return TreeDesign(
            trimmed(self.instance, tree_instance, found, design), found.trees, found.harm
        )

    def _tree_instance(self) -> TreeInstance:
        instance = self.instance
        return TreeInstance.of(instance.graph(), self.roles, instance.label, instance.failures)

    @property
    def _installed(self) -> Ints | None:
        return self.start.trees if self.start else None

    def _ordinary(
        self,
        instance: Instance,
        tree_instance: TreeInstance,
        budget: Budget,
        known: Bools | None = None,
        progress: Progress = silent,
    ) -> tuple[Bools, float]:
        """The ordinary search's design and bound, with the arcs that trees would take in it.

        That search is content with any one copy of a protected link, and trees use a certain one.
        """
        design, bound = search(instance, budget, self.seed, progress, known, self.exact)
        return with_copies(instance, tree_instance, design), bound

    def _first_design(
        self, instance: Instance, tree_instance: TreeInstance, budget: Budget
    ) -> Bools:
        design = search(instance, budget.part(0), self.seed, silent).design
        return with_copies(instance, tree_instance, design)

    def _plain(self, tree_instance: TreeInstance, budget: Budget) -> TreeOutcome:
        """The ordinary search does the work, and the trees are fitted into its design."""
        start, found = self.start, None
        instance = replace(self.instance, need=_need_before_bridges(self.instance, tree_instance))
        part = (
            budget.part(0.9 * budget.left) if start or len(tree_instance.excused.items) else budget
        )
        known = start.design if start else None
        design, bound = self._ordinary(instance, tree_instance, part, known, self.progress)
        scale = usual_cost(tree_instance, design)
        if start:
            inside = Annealer(tree_instance.within(design), self.seed, scale, start.trees, MOVE)
            found = repaired(inside, inside.plant(only(start.trees, design)), design)
        if found is None or found.conflicts:
            paid = tree_instance.priced(np.where(instance.with_mates(design), 0.0, instance.cost))
            found = without_conflicts(Annealer(paid, self.seed, scale, self._installed), design)
        if (tree_instance.arcs_in(found.trees) & ~design).any():  # these may make other arcs spare
            annealer = Annealer(tree_instance, self.seed, scale, found.trees)
            found = annealer.anneal(
                annealer.plant(found.trees), WARM, first_work(tree_instance), budget
            )
        return TreeOutcome(self._completed(tree_instance, found), bound)

    def _annealed(self, tree_instance: TreeInstance, budget: Budget) -> TreeOutcome:
        """One thread anneals throughout. This one first runs the ordinary search, for a bound."""
        instance, start, seed, began = self.instance, self.start, self.seed, budget.clock()
        easier = replace(instance, failures=None)
        design = start.design if start else self._first_design(easier, tree_instance, budget)
        scale = usual_cost(tree_instance, design)
        own, other = (
            Annealer(tree_instance, 2 * seed + i, scale, self._installed) for i in range(2)
        )
        found = own.plant(start.trees) if start else first_trees(own, design)
        completing = budget.clock()
        plans = [start or self._completed(tree_instance, found)]
        reserve = budget.left / 10 if start else 2 * (budget.clock() - completing)
        best = Best(found, budget.part(budget.left - reserve), self.progress)
        if best.budget.spent:
            return TreeOutcome(plans[0], 0.0)
        is_slow = instance.is_large or best.budget.left < 4 * (budget.clock() - began)
        share = 0.8 if self.exact or terminal_count(tree_instance) <= FEW else 0.3
        with ThreadPoolExecutor(1, "kdst-trees") as pool:
            try:
                helping = pool.submit(explore, other, best, bool(start))
                part = best.budget.part(share * best.budget.left)
                if is_slow:
                    design, bound = self._ordinary(easier, tree_instance, part)
                else:
                    design, bound = self._ordinary(instance, tree_instance, part, plans[0].design)
                    plans.append(self._inside(tree_instance, design, scale, best.budget))
                    best.offer(own.plant(plans[-1].trees))
                own.bound = other.bound = bound
                refine(own, best, design)
                helping.result()
            finally:
                best.budget.cancel()
        if best.found is not found:
            plans.append(self._completed(tree_instance, best.found))
        return TreeOutcome(min(plans, key=lambda x: (x.harm, instance.cost_of(x.design))), bound)

    def _inside(
        self, tree_instance: TreeInstance, design: Bools, scale: float, budget: Budget
    ) -> TreeDesign:
        """The best trees that an ordinary design holds."""
        annealer = Annealer(tree_instance.within(design), self.seed, scale, self._installed)
        found = annealer.plant(divergent(tree_instance, design))
        found = annealer.mend(found, first_work(tree_instance) // 4, budget)
        if found.conflicts:
            return TreeDesign(design, found.trees, found.harm)
        return self._completed(tree_instance, found)

    def _completed(self, tree_instance: TreeInstance, found: Found) -> TreeDesign:
        return TreeDesign(
            completed(self.instance, tree_instance, found, self.seed), found.trees, found.harm
        )


def _need_before_bridges(instance: Instance, tree_instance: TreeInstance) -> Ints:
    """With two paths to where a terminal's first unavoidable link or gate begins."""
    need = instance.need.copy()
    excused = tree_instance.excused.items
    if len(excused):
        is_bridge = np.zeros(tree_instance.risk_count, np.bool_)
        is_bridge[excused] = True
        arcs = tree_instance.risks.owners[is_bridge[tree_instance.risks.items]]
        starts = np.unique(instance.tail[arcs[tree_instance.usable[arcs]]])
        wanted = np.zeros_like(need)
        wanted[starts[starts != instance.root]] = 2
        need[where(path_counts(instance.graph(), NETWORK, wanted) == 2)] = 2
    return need
