"""Where cycles of annealing start, how hot, and for how long.

A first design is counted in steps, so that a seed repeats it. After that two threads run cycles
from the best trees so far: one mostly hot, to find another shape, and one mostly mild, to improve
the shape that there is. Each stops after some cycles in a row that found nothing.
"""

import math
import threading

from kdst_stream.evaluate.trees.instance import TreeInstance
from kdst_stream.graph.digraph import where
from kdst_stream.model.budget import Budget, Progress
from kdst_stream.model.types import Bools
from kdst_stream.solver.trees.fitting import divergent
from kdst_stream.solver.trees.local.annealing import COLD, Annealer, Found, better

FIRST_WORK = 100_000  # steps for each terminal in a first design: counted, so that seeds repeat
MOST_FIRST_WORK = 60_000_000
MOST_MENDINGS = 12  # times that work, for the conflicts of a design that is nearly right
CYCLE = 3_000_000  # steps for each terminal in a later cycle, if there is time
HOT, WARM = 1.0, 0.15  # temperatures: to start afresh, and to keep the shape of a good design
PATIENCE = 6  # cycles in a row that may find nothing


class Best:
    """The best trees so far, shared by the threads of a search."""

    def __init__(self, found: Found, budget: Budget, progress: Progress) -> None:
        self.found, self.budget, self._progress = found, budget, progress
        self._lock = threading.Lock()

    def offer(self, found: Found) -> bool:
        """Returns whether these are better by more than a tie."""
        with self._lock:
            gains = (found.harm, found.price * (1 + 1e-5)) < self.found.rank
            self.found = better(self.found, found)
        if gains:
            self._progress(f"the trees cost {found.cost:,.10g}; conflicts {found.conflicts:,}")
        return gains


def terminal_count(instance: TreeInstance) -> int:
    return len(where(instance.wanted > 0))


def first_work(instance: TreeInstance) -> int:
    return min(FIRST_WORK * max(10, terminal_count(instance)), MOST_FIRST_WORK)


def first_trees(annealer: Annealer, design: Bools) -> Found:
    """From a design that ignores all failures if that is soon mended, and else from nothing."""
    instance, work, forever = annealer.instance, first_work(annealer.instance), Budget()
    near = _nearly_right(annealer, design)
    if near:
        near = _mended(annealer, near, work)
    found = near
    if found is None or found.conflicts:
        found = annealer.mend(annealer.plant(instance.no_trees()), work // 4, forever)
        found = better(near, found) if near else found
    found = annealer.anneal(found, WARM if found is near else HOT / 2, work, forever)
    return annealer.mend(found, work // 2, forever)


def _mended(annealer: Annealer, found: Found, work: int) -> Found:
    """In deep trees a move is slow, so it goes on for as long as that gains."""
    for _ in range(MOST_MENDINGS):
        before, found = found, annealer.mend(found, work, Budget())
        if found.conflicts >= 0.95 * before.conflicts:
            break
    return found


def explore(annealer: Annealer, best: Best, is_repaired: bool) -> None:
    """Hot cycles first. Trees that repairs have left are tidied before, which is a sure gain."""
    if is_repaired:
        work, part = first_work(annealer.instance), best.budget.part(best.budget.left / 4)
        best.offer(annealer.mend(annealer.anneal(best.found, COLD, work, part), work // 2, part))
    _cycle(annealer, best, [HOT, 2 * WARM])


def refine(annealer: Annealer, best: Best, design: Bools) -> None:
    """Mild cycles first, and from the ordinary search's design if that is nearly right."""
    if found := _nearly_right(annealer, design):
        work = CYCLE * terminal_count(annealer.instance)
        best.offer(annealer.anneal(found, WARM, work, best.budget))
    _cycle(annealer, best, [2 * WARM, HOT])


def _nearly_right(annealer: Annealer, design: Bools) -> Found | None:
    """A design's divergent trees, unless the limit leaves many of its terminals late."""
    instance = annealer.instance
    found = annealer.plant(divergent(instance, design))
    is_near = instance.limit == math.inf or 5 * found.conflicts <= terminal_count(instance)
    return found if is_near else None


def _cycle(annealer: Annealer, best: Best, heats: list[float]) -> None:
    """At these temperatures in turn, while that pays."""
    work, failures = CYCLE * terminal_count(annealer.instance), 0
    while failures < PATIENCE and not (best.budget.spent or annealer.is_proven(best.found)):
        found = annealer.anneal(best.found, heats[0], work, best.budget)
        failures, heats = 0 if best.offer(found) else failures + 1, heats[::-1]
    if annealer.is_proven(best.found):
        best.budget.cancel()
