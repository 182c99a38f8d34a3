"""Which lines have the same route, though they may be drawn either way and with other points."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
import shapely

from kdst_stream.adapters.gis.geometry import Indices, wrapped
from kdst_stream.adapters.gis.nearby import in_metres
from kdst_stream.model.network import Route
from kdst_stream.model.types import Floats


def first_alike(
    routes: Sequence[Route], ends: Indices, metres: float, order: Indices | None = None
) -> Indices:
    """For each route, the first between the same ends from which it never strays this far."""
    first = np.arange(len(routes))
    pairs = ends.min(axis=0).astype(np.int64) * (int(ends.max(initial=0)) + 1) + ends.max(axis=0)
    _, pair, count = np.unique(pairs, return_inverse=True, return_counts=True)
    earlier: defaultdict[int, list[tuple[int, shapely.MultiLineString]]] = defaultdict(list)
    origins: dict[int, Floats] = {}
    order = first if order is None else order
    for link in order[count[pair[order]] > 1].tolist():
        if not routes[link]:
            continue
        origin = origins.setdefault(pair[link], routes[link][0][0])
        flat = [in_metres(wrapped(line - origin), origin[1:]) for line in routes[link]]
        shape = shapely.MultiLineString(flat)
        alike = (other for other, own in earlier[pair[link]] if _never_part(shape, own, metres))
        first[link] = next(alike, link)
        if first[link] == link:
            earlier[pair[link]].append((link, shape))
    return first


def _never_part(
    one: shapely.MultiLineString, other: shapely.MultiLineString, metres: float
) -> bool:
    """Hausdorff's distance by an index, since a route may have a hundred thousand points."""
    if max(abs(a - b) for a, b in zip(one.bounds, other.bounds, strict=True)) > metres:
        return False
    shapely.prepare([one, other])
    return all(
        shapely.dwithin(line, shapely.points(shapely.get_coordinates(rival)), metres).all()
        for line, rival in ((one, other), (other, one))
    )
