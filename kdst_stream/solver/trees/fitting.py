"""Two trees that are near those installed: for a design that is given, or after an edit.

With no group and no limit there is always a way out, if not a near one. The divergent trees of a
design share only what all its paths share, and those of the network only what is excused.
"""

import math

import numpy as np

from kdst_stream.evaluate.trees.instance import TreeInstance
from kdst_stream.graph.digraph import NONE, where
from kdst_stream.graph.divergent import divergent_trees
from kdst_stream.model.budget import Budget
from kdst_stream.model.types import Bools, Floats, Ints
from kdst_stream.solver.trees.local.annealing import Annealer, Found, better

MOVE = 0.1  # the price of a move in a repair, in usual links
POLISHING = 20_000  # steps for each vertex that has moved, to find fewer moves or cheaper links
MOST_POLISHING = 200_000
MENDING = 1_000_000  # steps that a repair may spend on conflicts
MOST_MENDING = 30_000_000  # at most; a plain instance then takes the way out
UNTANGLING = 100_000  # steps for each vertex of a design that is split into trees
STARTS = 100  # from so many divergent trees, at most
SPLITTING = 50  # the steps that it takes to find those, for each arc


def divergent(instance: TreeInstance, design: Bools) -> Ints:
    return np.stack(divergent_trees(instance.graph, where(design & instance.usable)))


def repaired(annealer: Annealer, found: Found, design: Bools, borne: Floats | None = None) -> Found:
    """Trees that were just planted, with fewer moves, and no fault worse than that `borne`.

    It works for a counted time. `design` gives each terminal its paths, if the instance is plain.
    """
    found = annealer.mend(_polished(annealer, found), MENDING, Budget(), borne)
    if found.conflicts and annealer.instance.is_plain:
        found = annealer.mend(found, MOST_MENDING // 4, Budget())
    if found.conflicts and annealer.instance.is_plain:
        found = better(found, without_conflicts(annealer, design))
    return _polished(annealer, found)


def without_conflicts(annealer: Annealer, design: Bools) -> Found:
    """A design's divergent trees, with what more they need to share nothing. Only if plain."""
    instance, found = annealer.instance, _plant_divergent(annealer, design)
    if found.conflicts:
        found = annealer.mend(found, min(MENDING * found.conflicts, MOST_MENDING), Budget())
    if found.conflicts:
        enough, whole = (
            instance.arcs_in(found.trees),
            divergent(instance, instance.graph.cost < math.inf),
        )
        for terminal in where(found.fault >= 1).tolist():
            enough[[arc for tree in whole for arc in instance.path(tree, terminal)]] = True
        found = _plant_divergent(annealer, enough)
    return found


def untangled(instance: TreeInstance, trees: Ints) -> tuple[Ints, Floats]:
    """Divergent trees with as few conflicts as a short search finds, and their faults.

    To turn a long ring round, the annealer would have to pass through trees that do not diverge,
    which it may not. Another order of the arcs gives other divergent trees, with their rings turned
    at random. So many of those are each mended a little, and the best of them some more.
    """
    annealer, chance = Annealer(instance, 0, 1.0), np.random.default_rng(0)
    arcs, forever = where(instance.usable), Budget()
    work = min(UNTANGLING * len(where(instance.wanted > 0)), MOST_MENDING)
    best = annealer.mend(annealer.plant(trees), work // STARTS, forever)
    for start in range(min(STARTS, len(arcs))):
        if annealer.work + SPLITTING * len(arcs) * start > work or not annealer.may_gain(best):
            break
        other = np.stack(divergent_trees(instance.graph, chance.permutation(arcs)))
        best = better(best, annealer.mend(annealer.plant(other), work // STARTS, forever))
    best = annealer.mend(best, work // 8, forever)
    return best.trees, best.fault


def _plant_divergent(annealer: Annealer, design: Bools) -> Found:
    """With the colours that way round which is nearer to those installed."""
    trees = divergent(annealer.instance, design)
    kept, swapped = (np.count_nonzero(x == annealer.installed) for x in (trees, trees[::-1]))
    return annealer.plant(trees if kept >= swapped else trees[::-1])


def _polished(annealer: Annealer, found: Found) -> Found:
    moved = where(((found.trees != annealer.installed) & (found.trees != NONE)).any(axis=0))
    return annealer.polish(found, moved, min(POLISHING * len(moved), MOST_POLISHING))
