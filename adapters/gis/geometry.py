"""Where links run: their routes, their lengths on the Earth, and the places of their ends.

Positions are longitude and latitude. A segment is straight in those, as GeoJSON has it, and goes
the short way round the globe. Its length is that of the great circle between its ends.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from kdst_stream.model.network import Route
from kdst_stream.model.types import Floats

Place: TypeAlias = tuple[float, float]
Indices: TypeAlias = NDArray[np.integer[Any]]

EARTH_RADIUS_KM = 6371.0088
DIGITS = 7  # of a degree, which is a centimetre: positions that agree so far are one place


class Lines(NamedTuple):
    """Many lines in one array, so that NumPy can work on all at once."""

    points: Floats
    owner: Indices  # by point, its line; ascending

    @classmethod
    def of(cls, lines: Sequence[Floats]) -> Self:
        owner = np.repeat(np.arange(len(lines)), list(map(len, lines)))
        return cls(np.concatenate([np.empty((0, 2)), *lines]), owner)

    @property
    def starts(self) -> Indices:
        """The points that another of the same line follows: one for each segment."""
        return np.flatnonzero(self.owner[:-1] == self.owner[1:])

    @property
    def degree(self) -> Indices:
        """By point, the segments of its own line that meet there: 1 at an end, and 2 within."""
        starts = self.starts
        return np.bincount(np.r_[starts, starts + 1], minlength=len(self.points))

    def apart(self, count: int) -> list[Floats]:
        bounds = np.searchsorted(self.owner, np.arange(count + 1)).tolist()
        return [self.points[start:end] for start, end in pairwise(bounds)]

    def km(self, count: int) -> Floats:
        starts = self.starts
        km = great_circle_km(self.points[starts], self.points[starts + 1])
        return np.bincount(self.owner[starts], km, count).astype(np.float64)

    def subdivided(self, longest: float) -> "Lines":
        """With points added, outwards from the middle of each segment that is longer than this.

        None falls on the middle itself, where lines that only cross would come to share it.
        """
        starts, steps = self.starts, np.zeros_like(self.points)
        steps[starts] = self.points[starts + 1] - self.points[starts]
        length = np.maximum(np.hypot(*steps.T[:2]) / longest, 1)
        added = 2 * np.floor(np.minimum(length, 10_000) / 2 + 0.25).astype(np.int64)
        point, rank = spread(added + 1)
        share = np.where(rank, 0.5 + (rank - (added[point] + 1) / 2) / length[point], 0)
        return Lines(self.points[point] + share[:, None] * steps[point], self.owner[point])


class Unbroken(Sequence[Route]):
    """Routes of one line each, which stay in their one array until one is asked for."""

    def __init__(self, lines: Lines, count: int) -> None:
        self.lines, self._bounds = lines, np.searchsorted(lines.owner, np.arange(count + 1))

    def __len__(self) -> int:
        return len(self._bounds) - 1

    def __getitem__(self, route: Any) -> Any:
        return [self.lines.points[self._bounds[route] : self._bounds[route + 1]]]


def spread(counts: Indices) -> tuple[Indices, Indices]:
    """Each position as often as its count says, and which of those times it is.

    >>> [part.tolist() for part in spread(np.array([2, 0, 1]))]
    [[0, 0, 2], [0, 1, 0]]
    """
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) - (np.cumsum(counts) - counts)[owner]


def on_earth(points: Floats) -> bool:
    """Whether these can be longitudes and latitudes. A map may run past the 180th meridian."""
    return not (np.abs(points) > (360, 90)).any()


def wrapped(points: Floats) -> Floats:
    """With longitudes, or differences of them, from -180 to below 180."""
    turned = points.astype(np.float64)[..., :2]
    turned[..., 0] -= 360 * np.floor((points[..., 0] + 180) / 360)
    return turned


def place_of(point: Sequence[float] | Floats) -> Place:
    east, north = round(float(point[0]), DIGITS), round(float(point[1]), DIGITS)
    if not -180 < east <= 180:
        east = round(180 - (180 - east) % 360, DIGITS)
    return east + 0.0, north + 0.0


def keys_of(points: Floats) -> Indices:
    """A number for each place. They rise from west to east, and then from south to north."""
    units = 10**DIGITS
    east, north = np.rint((points + np.array([180, 90])) * units).astype(np.int64).T
    return np.asarray(east % (360 * units) * (180 * units + 1) + north)


def places_of(keys: Indices) -> Floats:
    units = 10**DIGITS
    east, north = np.divmod(keys, 180 * units + 1)
    return np.asarray(np.column_stack([east - 180 * units, north - 90 * units]) / units)


def name_of(place: Place) -> str:
    """With no comma, so that it can stand in a list of nodes."""
    east, north = f"{place[0]:.7f}".rstrip("0"), f"{place[1]:.7f}".rstrip("0")
    return f"{east.rstrip('.')} {north.rstrip('.')}"


def great_circle_km(start: Floats, end: Floats) -> Floats:
    """Haversine distances between rows of longitude and latitude."""
    start, end = np.radians(start), np.radians(end)
    east, north = np.sin((end - start).T / 2) ** 2
    haversine = (north + np.cos(start[:, 1]) * np.cos(end[:, 1]) * east).clip(0, 1)
    return np.asarray(2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(haversine)))


def metres_between(one: Place | Floats, other: Place | Floats) -> float:
    return 1000 * float(great_circle_km(np.array([one]), np.array([other]))[0])


def lines_of(routes: Sequence[Route]) -> tuple[Lines, Indices]:
    """The lines of all routes, and the route of each line."""
    if isinstance(routes, Unbroken):
        return routes.lines, np.arange(len(routes))
    route, _ = spread(np.array(list(map(len, routes)), np.int64))
    return Lines.of([line for lines in routes for line in lines]), route


def lengths_km(routes: Sequence[Route]) -> Floats:
    lines, route = lines_of(routes)
    return np.bincount(route, lines.km(len(route)), len(routes)).astype(np.float64)


def reversed_route(route: Route) -> Route:
    return [line[::-1] for line in reversed(route)]


def cut_at_antimeridian(line: Floats) -> list[Floats]:
    """The line in parts that stay within 180 degrees of Greenwich, as RFC 7946 asks.

    >>> [part.tolist() for part in cut_at_antimeridian(np.array([[179.0, 0], [-179, 2]]))]
    [[[179.0, 0.0], [180.0, 1.0]], [[-180.0, 1.0], [-179.0, 2.0]]]
    """
    east = line[:, 0].tolist()
    if max(east) - min(east) <= 180 and min(east) >= -180 and max(east) <= 180:
        return [line]
    parts: list[list[Place]] = []
    for (x, y), (next_x, next_y) in pairwise(wrapped(line).tolist()):
        pieces = [((x, y), (next_x, next_y))]
        if abs(next_x - x) > 180:
            edge = 180.0 if x > 0 else -180.0
            at = y + (next_y - y) * (edge - x) / (next_x + 2 * edge - x)
            pieces = [((x, y), (edge, at)), ((-edge, at), (next_x, next_y))]
        for start, end in pieces:
            if parts and parts[-1][-1] == start:
                parts[-1].append(end)
            elif start != end:
                parts.append([start, end])
    return [np.array(part) for part in parts if len(set(part)) > 1] or [wrapped(line)]


def locate_ends(tips: Floats, ends: Indices, places: Floats) -> None:
    """Put each node that has no place where most of its routes end, whichever way they run.

    A route gives 3 votes to its end on the node's side, 2 to its other, and -3 to the far node.
    """
    link, side = np.nonzero(np.isnan(places[ends.T, 0]))
    own, other, far = tips[link, side], tips[link, 1 - side], places[ends[1 - side, link]]
    voted = np.stack([own, other, far], axis=1).reshape(-1, 2)
    cast = np.isfinite(voted[:, 0]) & np.repeat(np.isfinite(own[:, 0]), 3)
    node, weight = np.repeat(ends[side, link], 3)[cast], np.tile([3, 2, -3], len(link))[cast]
    voted = voted[cast]
    _, place = np.unique(voted @ np.array([1, 1j]), return_inverse=True)  # a pair as one number
    ballots = node.astype(np.int64) * len(place) + place
    _, first, ballot = np.unique(ballots, return_index=True, return_inverse=True)
    best = first[np.lexsort((first, -np.bincount(ballot, weight), node[first]))]
    best = best[np.diff(node[best], prepend=-1) != 0]
    places[node[best]] = voted[best]


def tips_of(routes: Sequence[Route]) -> Floats:
    """By route, its first and its last position; NaN if it has none."""
    lines, route = lines_of(routes)
    bounds = np.searchsorted(route[lines.owner], np.arange(len(routes) + 1))
    tips, drawn = np.full((len(routes), 2, 2), np.nan), np.diff(bounds) > 0
    tips[drawn] = lines.points[np.c_[bounds[:-1], bounds[1:] - 1][drawn]]
    return tips


def drawn_backward(tips: Floats, nodes: Floats) -> np.ndarray:
    """Which routes begin at their target. `nodes` has the places of each source and target."""
    as_drawn, turned = (np.abs(wrapped(t - nodes)).sum(axis=(1, 2)) for t in (tips, tips[:, ::-1]))
    return np.asarray(turned < as_drawn)


def from_source_to_target(routes: Sequence[Route], ends: Indices, places: Floats) -> list[Route]:
    """Turn each route that was drawn from its target."""
    tips, nodes = tips_of(routes), places[ends.T]
    if not on_earth(tips):  # a plan in other units, which must not be wrapped
        tips, nodes = (points / np.nanmax(np.abs(tips)) for points in (tips, nodes))
    backward = drawn_backward(tips, nodes).tolist()
    return [reversed_route(r) if turn else r for r, turn in zip(routes, backward, strict=True)]


def components(count: int, pairs: Indices) -> Indices:
    """For each of so many points, the lowest that these pairs connect it with.

    By hooking and pointer jumping, as in Shiloach and Vishkin: each pair hangs its higher root
    under its lower, and then every point jumps to its root. NumPy does either for all at once.
    """
    lowest = np.arange(count)
    while ((ends := lowest[pairs])[:, 0] != ends[:, 1]).any():
        np.minimum.at(lowest, ends.max(axis=1), ends.min(axis=1))
        while ((lower := lowest[lowest]) != lowest).any():
            lowest = lower
    return lowest
