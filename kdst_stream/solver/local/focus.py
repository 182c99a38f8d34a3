"""Which arcs are worth a move's attention, where there are too many to give it to all."""

from typing import NamedTuple, Self

import numpy as np

from kdst_stream.model.types import Bools, Floats
from kdst_stream.solver.bound.cuts import Dual
from kdst_stream.solver.instance import Instance

CHEAPEST = 10  # arcs into each node of a dense network, beyond those that it needs
MARGIN = 0.25  # the reduced cost of a promising arc, as a share of its cost, at most


class Hint(NamedTuple):
    """What a bound says of where a good design lies. All is by arc."""

    bound: float
    sure: Bools
    prices: Floats  # to build the rest at
    promising: Bools

    @classmethod
    def of_ascent(cls, instance: Instance, dual: Dual) -> Self:
        reduced, cost = dual.reduced.clip(0)[instance.purchases.of_arc], instance.cost
        return cls(dual.bound, cost < 0, reduced + 0.02 * cost, reduced <= MARGIN * cost)

    @classmethod
    def of_lp(cls, instance: Instance, dual: Dual, x: Floats) -> Self:
        x, reduced, cost = (
            x[instance.purchases.of_arc],
            dual.reduced[instance.purchases.of_arc],
            instance.cost,
        )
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
