"""How a bound guides the search for a design: by a dive, or where that is too slow by a hint.

A *dive* makes fractions ever dearer. A concave penalty c x (1 - x) is added to the LP's costs,
linearised, and raised step by step. Arcs above one half get cheaper and the others dearer, while
the rows keep the solution nearly feasible. Nothing is fixed for good, so an early mistake can still
be undone.

A *hint* says which arcs are worth a move's attention: those whose reduced cost is small, since a
design costs the bound plus at least the reduced costs of what it buys.
"""

from typing import NamedTuple, Self

import numpy as np

from kdst_stream.model.budget import Budget
from kdst_stream.model.types import Bools, Floats
from kdst_stream.solver.bound.cuts import Dual
from kdst_stream.solver.bound.relaxation import Relaxation
from kdst_stream.solver.instance import Instance
from kdst_stream.solver.local.annealing import LocalSearch

LOOSE = 0.05  # how far x may miss a cut, or a whole number, in a dive
CHEAPEST = 10  # arcs into each node of a dense network, beyond those that it needs
MARGIN = 0.25  # the reduced cost of a promising arc, as a share of its cost, at most


def dive(
    lp: Relaxation, local: LocalSearch, budget: Budget, end: Budget, rng: np.random.Generator
) -> None:
    """Lead `lp` to a whole solution, and by the `end` leave the design that it gives in `local`."""
    instance, (purchase, _, price) = lp.instance, lp.instance.purchases
    first_penalty = rng.uniform(0.02, 0.12)
    price = price * (1 + rng.uniform(0, 0.04) * rng.uniform(-1, 1, len(price)))  # so dives differ
    for progress in budget.pace(int(rng.integers(20, 50))):
        penalty = first_penalty ** (1 - progress)
        lp.iterate(budget, LOOSE, price * (1 + penalty * (1 - 2 * lp.x)))
        if not lp.violated and (np.minimum(lp.x, 1 - lp.x) < LOOSE).all():
            break
    if not budget.spent:
        x = lp.x[purchase]
        order = rng.permutation(instance.terminals)
        local.build(x > 1 - LOOSE, order, price[purchase] * (1.001 - x), end)


class Hint(NamedTuple):
    """What a bound says of where a good design lies. All is by arc."""

    bound: float
    sure: Bools  # to start a new design from
    prices: Floats  # to build the rest at
    promising: Bools

    @classmethod
    def of_ascent(cls, instance: Instance, dual: Dual) -> Self:
        reduced, cost = dual.reduced.clip(0)[instance.purchases.of_arc], instance.cost
        nothing = np.zeros(len(cost), np.bool_)
        return cls(dual.bound, nothing, reduced + 0.02 * cost, reduced <= MARGIN * cost)

    @classmethod
    def of_lp(cls, instance: Instance, dual: Dual, x: Floats) -> Self:
        purchase, cost = instance.purchases.of_arc, instance.cost
        x, reduced = x[purchase], dual.reduced[purchase]
        return cls(dual.bound, x > 0.95, cost * (1.001 - x), (reduced <= MARGIN * cost) | (x > 0))


def cheapest_arcs(instance: Instance) -> Bools:
    """In a dense network, nearly every useful arc between relays is among its head's cheapest."""
    degree, forwards = np.bincount(instance.head, minlength=len(instance.need)), ~instance.is_sink
    if degree[forwards].sum() <= 2 * CHEAPEST * np.count_nonzero(forwards):
        return np.ones(len(instance.head), np.bool_)
    order = np.lexsort((instance.cost, instance.head))
    cheapest: Bools = instance.is_sink[instance.head] | (instance.tail == instance.root)
    place = np.arange(len(order)) - np.repeat(np.cumsum(degree) - degree, degree)
    cheapest[order[place < CHEAPEST + instance.need.max()]] = True
    return cheapest
