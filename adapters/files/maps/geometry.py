"""Where links run: their routes, their lengths on the Earth, and the places of their ends."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np

from kdst_stream.model.network import Route
from kdst_stream.model.types import Floats, Ints

EARTH_RADIUS_KM = 6371.0088
_WKT = re.compile(r"(SRID=\d+;)?(MULTI)?LINESTRING\s*Z?M?\s*\(", re.IGNORECASE)


def on_earth(points: Floats) -> bool:
    """Whether these can be longitudes and latitudes. A map may run past the 180th meridian."""
    return not (np.abs(points) > (360, 90)).any()


def great_circle_km(start: Floats, end: Floats) -> Floats:
    """Haversine distances between rows of longitude and latitude."""
    start, end = np.radians(start), np.radians(end)
    east, north = np.sin((end - start).T / 2) ** 2
    haversine = (north + np.cos(start[:, 1]) * np.cos(end[:, 1]) * east).clip(0, 1)
    return np.asarray(2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(haversine)))


def length_km(route: Route) -> float:
    return float(sum(great_circle_km(line[:-1], line[1:]).sum() for line in route))


def reversed_route(route: Route) -> Route:
    return [line[::-1] for line in reversed(route)]


def from_wkt(text: str) -> Route:
    """The lines of well-known text, as osmnx and QGIS write it. Any other text is no route.

    >>> from_wkt("LINESTRING (1 2, 3.5 4)")[0].tolist()
    [[1.0, 2.0], [3.5, 4.0]]
    """
    if not _WKT.match(text):
        return []
    try:
        parts = (part.split(",") for part in re.findall(r"\(([^()]*)\)", text))
        lines = [np.array([point.split()[:2] for point in part], np.float64) for part in parts]
    except ValueError:
        return []
    return lines if all(is_line(line) for line in lines) else []


def is_line(points: Floats) -> bool:
    return points.shape[1:] == (2,) and len(points) > 1 and bool(np.isfinite(points).all())


def locate_ends(routes: Sequence[Route], ends: Ints, places: Floats) -> None:
    """Put each node that has no place where most of its routes end, whichever way they run."""
    unplaced = np.isnan(places[:, 0])
    votes: defaultdict[int, Counter[tuple[float, ...]]] = defaultdict(Counter)
    for route, (source, target) in zip(routes, ends.T.tolist(), strict=True):
        if not route:
            continue
        first, last = tuple(route[0][0]), tuple(route[-1][-1])
        for node, own, other, far in (source, first, last, target), (target, last, first, source):
            if unplaced[node]:
                votes[node][own] += 3
                votes[node][other] += 2
                if not unplaced[far]:
                    votes[node][tuple(places[far])] -= 3
    for node, counts in votes.items():
        places[node] = counts.most_common(1)[0][0]


def from_source_to_target(routes: Sequence[Route], ends: Ints, places: Floats) -> list[Route]:
    """Turn each route that was drawn from its target."""
    turned = list(routes)
    if drawn := [link for link, route in enumerate(routes) if route]:
        tips = np.array([[routes[link][0][0], routes[link][-1][-1]] for link in drawn])
        nodes = places[ends.T[drawn]]
        as_drawn, backward = (np.abs(t - nodes).sum(axis=(1, 2)) for t in (tips, tips[:, ::-1]))
        for link in np.compress(backward < as_drawn, drawn).tolist():
            turned[link] = reversed_route(routes[link])
    return turned
