"""Where terminals are few among many streets, the rings of a good design show on them alone.

Each node belongs to its nearest terminal, and two terminals are joined by the cheapest path across
their common border. The paths of a design of that small network may overlap. So it is no exact
reduction and gives only a start, but what is wrong with that start is local.
"""

from dataclasses import replace

import numpy as np

from kdst_stream.graph.digraph import NONE, Graph, where
from kdst_stream.graph.quickest import Routes, route_all
from kdst_stream.graph.reach import path_counts
from kdst_stream.graph.residual import NETWORK
from kdst_stream.model.types import Bools, Floats, Ints
from kdst_stream.solver.instance import Instance

FEWEST = 1000  # terminals; with fewer, annealing finds the rings in time
SPARSEST = 10  # nodes for each terminal, at least


def is_worth_sketching(instance: Instance) -> bool:
    """It takes two paths, and links that serve both ways for one price."""
    terminals, links = len(instance.terminals), len(instance.purchases.price)
    is_sparse = FEWEST <= terminals <= len(instance.need) / SPARSEST
    has_rings = instance.need.max() == 2 and links < 0.6 * len(instance.cost)
    return is_sparse and bool(has_rings) and instance.halves == 1


class Sketch:
    def __init__(self, whole: Instance) -> None:
        whole, self._forced = _without_forced(whole)
        self._whole, sites = whole, np.append(np.int32(whole.root), whole.terminals)
        distance, self._way_in = _from_nearest(whole, sites)
        # Each node's nearest site, by pointer doubling along the paths from there.
        owner = np.where(self._way_in == NONE, np.arange(len(distance)), whole.tail[self._way_in])
        while (owner != owner[owner]).any():
            owner = owner[owner]
        number = np.zeros(len(distance), np.int32)
        number[sites] = np.arange(len(sites))
        # The cheapest arc across the border of each pair of sites, as in Mehlhorn's Steiner tree.
        near, far = number[owner[whole.tail]], number[owner[whole.head]]
        length = distance[whole.tail] + whole.cost + distance[whole.head]
        borders = where((near < far) & np.isfinite(length))
        borders = borders[np.argsort(length[borders], kind="stable")]
        pair = near[borders] * np.int64(len(sites)) + far[borders]
        self._borders = borders = borders[np.unique(pair, return_index=True)[1]]
        tail, head = np.append(near[borders], far[borders]), np.append(far[borders], near[borders])
        link = np.tile(np.arange(len(borders), dtype=np.int32), 2)
        core = Instance(0, tail, head, length[borders][link], whole.need[sites], link)
        self.core, self._link = core.restricted(head != 0), link[head != 0]
        # An instance must be feasible, and the sketch may have fewer paths than the network.
        self.core.need[:] = path_counts(self.core.graph(), NETWORK, core.need)

    def expand(self, core: Bools) -> Bools:
        """The paths that a design of `core` stands for. They may leave terminals short."""
        whole, arcs = self._whole, self._borders[self._link[core]]
        design = self._forced.copy()
        design[arcs], ends = True, np.append(whole.tail[arcs], whole.head[arcs])
        while len(ends):  # from both ends of each border back to their sites
            steps = self._way_in[ends]
            steps = steps[steps != NONE]
            design[steps], ends = True, whole.tail[steps]
        return whole.with_mates(design)


def _without_forced(whole: Instance) -> tuple[Instance, Bools]:
    """The ring through a terminal with two links takes both, so their far ends stand for it."""
    is_bend = (whole.need == 2) & (np.bincount(whole.head, minlength=len(whole.need)) == 2)
    forced, need = is_bend[whole.head], whole.need.copy()
    need[whole.tail[forced]] = 2
    need[is_bend] = need[whole.root] = 0
    forced = whole.with_mates(forced)
    return replace(whole, cost=whole.cost * ~forced, need=need), forced


def _from_nearest(whole: Instance, sites: Ints) -> tuple[Floats, Ints]:
    """By node, its distance from the nearest of `sites`, and the last arc of that path."""
    tail = np.append(whole.tail, np.full(len(sites), whole.root, np.int32))
    head, cost = np.append(whole.head, sites), np.append(whole.cost, np.zeros(len(sites)))
    routes = Routes.of(len(whole.need), NETWORK, cost)
    route_all(Graph.of(len(whole.need), whole.root, tail, head, cost), routes, whole.root)
    routes.parent[sites] = NONE
    return routes.time, routes.parent
