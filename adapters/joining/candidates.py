"""Straight links between sites, for a planner who has no map of where links could run."""

import numpy as np
import shapely

from kdst_stream.adapters.gis.geometry import Indices, components, great_circle_km, wrapped
from kdst_stream.adapters.gis.nearby import Segments, in_metres, ranks
from kdst_stream.adapters.joining.drawing import distinct_pairs
from kdst_stream.model.types import Floats

_FAR_KM = 1000
_JUMP = 10  # times as far out as any other site


def candidates(places: Floats, count: int) -> Indices:
    """Each site with its nearest others, and with more until none hangs on a single link.

    The nearest alone would leave each cluster of sites to itself. A pair stands once.
    """
    if not (count := min(count, max(len(places) - 1, 0))):
        return np.empty((0, 2), np.int64)
    feet = Segments(places, places).nearest(places, 3e7, count, lambda f: f.point != f.segment)
    chosen, spare = _distinct(np.c_[feet.point, feet.segment]), _neighbours(places)
    spare = spare[np.argsort(great_circle_km(*places[spare.T]), kind="stable")]
    while True:
        part, ways_out = _well_connected(chosen, len(places))
        is_new = ~np.isin(spare @ [len(places), 1], chosen @ [len(places), 1])
        spare = spare[is_new & (part[spare[:, 0]] != part[spare[:, 1]])]
        order = np.argsort(part[spare].ravel(), kind="stable")
        wanting = part[spare].ravel()[order]
        shortest = order[(ranks(wanting) == 0) & (ways_out[wanting] < 2)] // 2
        if not len(shortest):
            return chosen
        chosen = _distinct(np.r_[chosen, spare[shortest]])


def outliers(places: Floats) -> tuple[Indices, float]:
    """The sites that lie far beyond all the others, as one at 0,0 does; and how far, in km."""
    if len(places) < 3:
        return np.empty(0, np.int64), 0.0
    centre = places[0] + np.median(wrapped(places - places[0]), axis=0)
    km = great_circle_km(places, np.broadcast_to(centre, places.shape))
    order = np.argsort(km)[len(km) // 2 :]
    jumps = np.flatnonzero(km[order[1:]] > np.maximum(_FAR_KM, _JUMP * km[order[:-1]]))
    return np.sort(order[jumps[0] + 1 :]) if len(jumps) else order[:0], float(km.max())


def _distinct(pairs: Indices) -> Indices:
    return distinct_pairs(np.sort(pairs, axis=1))[0]


def _neighbours(places: Floats) -> Indices:
    """Delaunay's edges. Sites in a row or at one place have no triangles, so a string joins all."""
    flat = in_metres(wrapped(places - places[0]), np.full(len(places), places[:, 1].mean()))
    as_one = flat @ np.array([1, 1j])
    order = np.argsort(as_one)
    edges = shapely.delaunay_triangles(shapely.multipoints(flat), only_edges=True)
    tips = shapely.get_coordinates(edges) @ np.array([1, 1j])
    found = order[np.searchsorted(as_one[order], tips)].reshape(-1, 2)
    return _distinct(np.r_[found, np.c_[order[:-1], order[1:]], np.c_[order[:-2], order[2:]]])


def _well_connected(pairs: Indices, sites: int) -> tuple[Indices, Indices]:
    """By site, the part that no one link splits; and by part, how many links leave it."""
    import networkx as nx

    bridges = np.sort(np.reshape([*nx.bridges(nx.Graph(pairs.tolist()))], (-1, 2)).astype(int))
    part = components(sites, pairs[~np.isin(pairs @ [sites, 1], bridges @ [sites, 1])])
    return part, np.bincount(part[bridges].ravel(), minlength=sites)
