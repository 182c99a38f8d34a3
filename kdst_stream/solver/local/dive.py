"""From a fractional solution to a design, by making fractions ever dearer.

A concave penalty c x (1 - x) is added to the LP's costs, linearised, and raised step by step. Arcs
above one half get cheaper and the others dearer, while the rows keep the solution nearly feasible.
Nothing is fixed for good, so an early mistake can still be undone.
"""

import numpy as np

from kdst_stream.model.budget import Budget
from kdst_stream.solver.bound.relaxation import Relaxation
from kdst_stream.solver.local.annealing import LocalSearch

LOOSE = 0.05  # how far x may miss a cut, or a whole number


def dive(
    lp: Relaxation, local: LocalSearch, budget: Budget, end: Budget, rng: np.random.Generator
) -> None:
    """Lead `lp` to a whole solution, and by the `end` leave the design that it gives in `local`."""
    instance, first_penalty, (purchase, _, price) = (
        lp.instance,
        rng.uniform(0.02, 0.12),
        lp.instance.purchases,
    )
    price = price * (1 + rng.uniform(0, 0.04) * rng.uniform(-1, 1, len(price)))
    for progress in budget.pace(int(rng.integers(20, 50))):
        lp.iterate(budget, LOOSE, price * (1 + first_penalty ** (1 - progress) * (1 - 2 * lp.x)))
        if not lp.violated and (np.minimum(lp.x, 1 - lp.x) < LOOSE).all():
            break
    if not budget.spent:
        x = lp.x[purchase]
        order = rng.permutation(instance.terminals)
        local.build(x > 1 - LOOSE, order, price[purchase] * (1.001 - x), end)
