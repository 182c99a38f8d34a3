"""Dropping the arcs that no cheaper design can use.

Prices on the LP's rows prove that a design costs at least their bound, plus the reduced cost of
each purchase that it makes. A needed arc lies on a path from the root to some terminal, so a design
with that arc also pays for the way there and the way on, in reduced costs.
"""

from dataclasses import replace

import numpy as np

from kdst_stream.flow.residual import NETWORK
from kdst_stream.flow.routes import Routes, route_all
from kdst_stream.model.types import Bools, Floats, Ints
from kdst_stream.solver.bound.cuts import Dual
from kdst_stream.solver.instance import Instance


def least_costs(instance: Instance, dual: Dual) -> Floats:
    """By arc, what any design that needs it costs at least."""
    extra = np.maximum(dual.reduced, 0)[instance.purchases.of_arc]
    plain = replace(instance, label=None)
    backwards = replace(plain, tail=instance.head, head=instance.tail)
    there = _distances(plain, extra, np.array([instance.root], np.int32))
    onward = _distances(backwards, extra, instance.terminals)
    return dual.bound + there[instance.tail] + extra + onward[instance.head]


def _distances(instance: Instance, length: Floats, starts: Ints) -> Floats:
    routes = Routes.of(len(instance.need), NETWORK, length)
    route_all(instance.graph(), routes, starts)
    return routes.time


class Subset:
    """An instance with only some of its arcs, which hold a sound design."""

    offset = 0.0

    def __init__(self, whole: Instance, kept: Bools) -> None:
        self.core, self._kept = whole.restricted(kept), kept

    def compress(self, design: Bools) -> Bools:
        return design[self._kept]

    def expand(self, core: Bools) -> Bools:
        design = self._kept.copy()
        design[self._kept] = core
        return design
