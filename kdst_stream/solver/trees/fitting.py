"""Two trees that are near those installed: for a design that is given, or after an edit.

With no group and no limit there is always a way out, if not a near one. The divergent trees of a
design share only what all its paths share, and those of the network only what is excused.
"""

import math

import numpy as np

from kdst_stream.flow.divergent import divergent_trees
from kdst_stream.flow.graph import NONE, where
from kdst_stream.model.budget import Budget
from kdst_stream.model.types import Bools, Ints
from kdst_stream.solver.trees.annealing import Annealer, Found
from kdst_stream.solver.trees.ground import Ground

MOVE = 0.1  # the price of a move in a repair, in usual links
POLISHING = 20_000  # steps for each vertex that has moved, to find fewer moves or cheaper links
MOST_POLISHING = 200_000
MENDING = 1_000_000  # steps that a repair may spend on conflicts


def divergent(ground: Ground, design: Bools) -> Ints:
    return np.stack(divergent_trees(ground.graph, where(design & ground.usable)))


def repaired(annealer: Annealer, trees: Ints, excepted: Bools, design: Bools) -> Found:
    """`trees` made whole, with few moves. It does not try to end the conflicts of `excepted`.

    `design` gives each terminal its disjoint paths, if the ground is plain.
    """
    found = annealer.plant(trees)
    found = annealer.mend(_polished(annealer, found, trees), excepted, MENDING, Budget())
    if found.conflicts and annealer.ground.is_plain:
        other = without_conflicts(annealer, design, trees)
        found = min(found, other, key=lambda found: found.rank)
    return _polished(annealer, found, trees)


def without_conflicts(annealer: Annealer, design: Bools, near: Ints | None = None) -> Found:
    """On plain ground: a design's divergent trees, with what more they need to share nothing."""
    ground = annealer.ground
    found = annealer.plant(_nearer(divergent(ground, design), near))
    if found.conflicts:
        work = MENDING + 50 * POLISHING * found.conflicts
        found = annealer.mend(found, np.zeros_like(ground.entitled), work, Budget())
    if found.conflicts:
        enough, whole = ground.arcs_in(found.trees), divergent(ground, ground.graph.cost < math.inf)
        for terminal in where(found.fault >= 1).tolist():
            enough[[arc for tree in whole for arc in ground.path(tree, terminal)]] = True
        found = annealer.plant(_nearer(divergent(ground, enough), near))
    return found


def _nearer(trees: Ints, near: Ints | None) -> Ints:
    """With the colours either way round."""
    if near is None or np.count_nonzero(trees == near) >= np.count_nonzero(trees[::-1] == near):
        return trees
    return trees[::-1].copy()


def _polished(annealer: Annealer, found: Found, before: Ints) -> Found:
    moved = where(((found.trees != before) & (found.trees != NONE)).any(axis=0))
    return annealer.polish(found, moved, min(POLISHING * len(moved), MOST_POLISHING))
