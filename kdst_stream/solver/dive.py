"""From a fractional solution to a design, by making fractions ever dearer.

A concave penalty c x (1 - x) is added to the LP's costs, linearised, and raised step by step. Arcs
above one half get cheaper and the others dearer, while the rows keep the solution nearly feasible.
Nothing is fixed for good, so an early mistake can still be undone.
"""

import numpy as np

from kdst_stream.model.budget import Budget
from kdst_stream.solver.local import LocalSearch
from kdst_stream.solver.relaxation import Relaxation

LOOSE = 0.05  # how far x may miss a cut, or a whole number


def dive(
    start: Relaxation, local: LocalSearch, budget: Budget, rng: np.random.Generator
) -> Relaxation:
    """Leave a design near `start` in `local`, and return the relaxation where the dive ended."""
    lp, instance = start.branch(), start.instance
    cost = instance.cost * (1 + rng.uniform(0, 0.04) * rng.uniform(-1, 1, len(instance.cost)))
    penalty, growth = rng.uniform(0.02, 0.12), rng.uniform(1.06, 1.15)
    while penalty < 1 and not budget.spent:
        lp.iterate(budget, LOOSE, cost * (1 + penalty * (1 - 2 * lp.x)))
        if not lp.violated and (np.minimum(lp.x, 1 - lp.x) < LOOSE).all():
            break
        penalty *= growth
    local.build(lp.x > 1 - LOOSE, rng.permutation(instance.terminals), cost * (1.001 - lp.x))
    return lp
