"""What is near what, in metres, anywhere on the Earth.

No one projection is true across a country, so there is none. A tree in degrees finds more than is
near, and each find is then measured in a flat frame of its own, in which a degree of longitude is
as long as it is at that place. What lies at the antimeridian is looked for on both sides of it.
"""

from collections.abc import Callable
from typing import Any, NamedTuple, Self

import numpy as np
import shapely

from kdst_stream.adapters.files.maps.geometry import (
    EARTH_RADIUS_KM,
    Indices,
    Lines,
    great_circle_km,
    wrapped,
)
from kdst_stream.model.types import Floats

METRES_A_DEGREE = EARTH_RADIUS_KM * 1000 * np.pi / 180
TOUCH = 0.25  # metres: what rounding and reprojection may put between a point and its line
_FIRST_RADIUS = 32.0  # metres


class Feet(NamedTuple):
    """Pairs of a point and a segment, each with the place on the segment nearest to the point."""

    point: Indices
    segment: Indices
    share: Floats  # of the way along the segment
    place: Floats
    metres: Floats

    def only(self, rows: np.ndarray) -> "Feet":
        return Feet(*(column[rows] for column in self))


def in_metres(step: Floats, latitude: Floats) -> Floats:
    """Differences of position as metres to the east and to the north."""
    return (
        np.column_stack([step[:, 0] * np.cos(np.radians(latitude)), step[:, 1]]) * METRES_A_DEGREE
    )


def dot(one: Floats, other: Floats) -> Floats:
    return np.asarray(one[:, 0] * other[:, 0] + one[:, 1] * other[:, 1])


def cross(one: Floats, other: Floats) -> Floats:
    return np.asarray(one[:, 0] * other[:, 1] - one[:, 1] * other[:, 0])


def ranks(owner: Indices) -> Indices:
    """For a sorted array, how many equal values stand before each."""
    return np.asarray(np.arange(len(owner)) - np.searchsorted(owner, owner))


class Segments:
    """An index of segments. One that starts where it ends is a point."""

    def __init__(self, start: Floats, end: Floats) -> None:
        self.start, self.step = wrapped(start), wrapped(end - start)
        self._ends = np.stack([self.start, self.start + self.step], axis=1)
        ends, self._segment = _on_both_sides(self._ends, np.zeros(len(start)))
        self._tree = shapely.STRtree(_shapes(ends))

    @classmethod
    def of(cls, lines: Lines) -> Self:
        starts = lines.starts
        return cls(lines.points[starts], lines.points[starts + 1])

    def around(self, points: Floats, metres: float | Floats) -> Feet:
        """The segments within so many metres of each point."""
        radius = np.broadcast_to(metres, len(points))
        point, segment = self._candidates(np.stack([wrapped(points)] * 2, axis=1), radius)
        start, step, here = self.start[segment], self.step[segment], points[point]
        along, to_point = (in_metres(way, here[:, 1]) for way in (step, wrapped(here - start)))
        share = (dot(to_point, along) / np.maximum(dot(along, along), 1e-12)).clip(0, 1)
        place = start + share[:, None] * step
        feet = Feet(point, segment, share, place, 1000 * great_circle_km(here, place))
        return feet.only(feet.metres <= radius[point])

    def nearest(
        self,
        points: Floats,
        within: float,
        count: int = 1,
        allowed: Callable[[Feet], np.ndarray] | None = None,
    ) -> Feet:
        """For each point, so many of the nearest segments. Of equals, the first counts."""
        waiting, radius, found = np.arange(len(points)), _FIRST_RADIUS, []
        while True:
            feet = self.around(points[waiting], min(radius, within))
            feet = feet._replace(point=waiting[feet.point])
            feet = feet.only(allowed(feet)) if allowed else feet
            feet = feet.only(np.lexsort((feet.segment, feet.metres.round(2), feet.point)))
            done = (np.bincount(feet.point, minlength=len(points)) >= count) | (radius >= within)
            found.append(feet.only(done[feet.point] & (ranks(feet.point) < count)))
            waiting, radius = waiting[~done[waiting]], 3 * radius
            if not len(waiting):
                return Feet(*map(np.concatenate, zip(*found, strict=True)))

    def pairs(self, metres: float) -> tuple[Indices, Indices]:
        """Segments that may be this near to each other. Each pair stands once."""
        one, other = self._candidates(self._ends, np.full(len(self._ends), metres))
        return one[one < other], other[one < other]

    def _candidates(self, ends: Floats, metres: Floats) -> tuple[Indices, Indices]:
        north = metres / METRES_A_DEGREE
        narrowest = np.cos(np.radians(np.minimum(np.abs(ends[..., 1]).max(axis=1) + north, 90)))
        degrees = np.minimum(north / narrowest, 360) + 1e-9
        copies, owner = _on_both_sides(ends, degrees)
        asked, found = self._tree.query(_shapes(copies), "dwithin", degrees[owner])
        asked, found = owner[asked], self._segment[found]
        if len(copies) > len(ends) or len(self._segment) > len(self.start):
            asked, found = np.unique(np.stack([asked, found]), axis=1)
        return asked, found


def _on_both_sides(ends: Floats, margin: Floats) -> tuple[Floats, Indices]:
    """The segments, and a copy of each that reaches over the antimeridian; and whose each is."""
    east = np.flatnonzero(ends[..., 0].max(axis=1) + margin >= 180)
    west = np.flatnonzero(ends[..., 0].min(axis=1) - margin <= -180)
    copies = np.concatenate([ends, ends[east] - (360, 0), ends[west] + (360, 0)])
    return copies, np.concatenate([np.arange(len(ends)), east, west])


def _shapes(ends: Floats) -> Any:
    shapes, still = np.empty(len(ends), object), (ends[:, 0] == ends[:, 1]).all(axis=1)
    shapes[still], shapes[~still] = (
        shapely.points(ends[still, 0]),
        shapely.linestrings(ends[~still]),
    )
    return shapes
