"""What is near what, in metres, anywhere on the Earth.

No one projection is true across a country, so there is none. A tree in degrees finds more than is
near, and each find is then measured in a flat frame of its own, in which a degree of longitude is
as long as it is at that place. What lies at the antimeridian is looked for on both sides of it.
"""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, Self

import numpy as np
import shapely

from kdst_stream.adapters.gis.geometry import (
    EARTH_RADIUS_KM,
    Indices,
    Lines,
    great_circle_km,
    wrapped,
)
from kdst_stream.model.errors import InputError
from kdst_stream.model.options import option
from kdst_stream.model.types import Floats

METRES_A_DEGREE = EARTH_RADIUS_KM * 1000 * np.pi / 180
TOUCH = 0.25  # metres: what rounding and reprojection may put between a point and its line
_FIRST_RADIUS = 32.0  # metres
MAX_PAIRS = 200_000_000  # that are looked at
MAX_NEAR = 10_000_000  # that are kept
_AT_ONCE = 100_000  # pairs
_OUTWARDS = np.array([[-1], [1]])  # from the two corners of a box


class Feet(NamedTuple):
    """Pairs of a point and a segment, each with the place on the segment nearest to the point."""

    point: Indices
    segment: Indices
    share: Floats  # of the way along the segment
    place: Floats
    metres: Floats

    def only(self, rows: np.ndarray) -> "Feet":
        return Feet(*(rows_of(column, rows) for column in self))


def in_metres(step: Floats, latitude: Floats) -> Floats:
    """Differences of position as metres to the east and to the north. They may be stacked."""
    metres = step * METRES_A_DEGREE
    metres[..., 0] *= np.cos(np.radians(latitude))
    return metres


def rows_of(values: Any, rows: np.ndarray) -> Any:
    """`values[rows]`, by a mask or by positions. Of pairs, NumPy takes them five times as fast."""
    return values.compress(rows, axis=0) if rows.dtype == np.bool_ else values.take(rows, axis=0)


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
        ends = np.stack([self.start, self.start + self.step], axis=1)
        self._corners = np.stack([ends.min(axis=1), ends.max(axis=1)], axis=1)
        boxes, self._segment = _on_both_sides(self._corners)
        self._tree = shapely.STRtree(boxes)

    @classmethod
    def of(cls, lines: Lines) -> Self:
        starts = lines.starts
        return cls(lines.points[starts], lines.points[starts + 1])

    def around(self, points: Floats, metres: float | Floats) -> Feet:
        """The segments within so many metres of each point."""
        radius, found, kept = np.broadcast_to(metres, len(points)), [], 0
        boxes = wrapped(points)[:, None] + _OUTWARDS * _margins(points[:, 1], radius)[:, None]
        for point, segment in self._candidates(boxes):
            start, step, here = self.start[segment], self.step[segment], points[point]
            scale = in_metres(np.ones_like(here), here[:, 1])
            along, to_point = step * scale, wrapped(here - start) * scale
            share = (dot(to_point, along) / np.maximum(dot(along, along), 1e-12)).clip(0, 1)
            place = start + share[:, None] * step
            feet = Feet(point, segment, share, place, 1000 * great_circle_km(here, place))
            found.append(feet.only(feet.metres <= radius[point]))
            check_count(kept := kept + len(found[-1].point))
        return Feet(*map(np.concatenate, zip(*found, strict=True)))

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

    def pairs(self, metres: float) -> Indices:
        """Two rows of segments that may be this near to each other. Each pair stands once."""
        return np.concatenate(list(self.pairs_in_parts(metres)), axis=1)

    def pairs_in_parts(self, metres: float) -> Iterator[Indices]:
        """The same, a few at a time, for a caller that keeps only some."""
        margins = _margins(np.abs(self._corners[..., 1]).max(axis=1), metres)
        rooms = dot(np.abs(self.step), margins[:, ::-1])
        for pair in self._candidates(self._corners + _OUTWARDS * margins[:, None]):
            one, other = pair = pair.compress(pair[0] < pair[1], axis=1)
            step, room = rows_of(self.step, one), rooms[one]
            start = cross(step, wrapped(rows_of(self.start, other) - rows_of(self.start, one)))
            end = start + cross(step, rows_of(self.step, other))  # how far to one side of `one`
            is_near = (np.minimum(start, end) <= room) & (np.maximum(start, end) >= -room)
            yield pair.compress(is_near, axis=1)

    def _candidates(self, corners: Floats) -> Iterator[Indices]:
        """Rows of boxes and of the segments whose boxes they meet, a few boxes at a time."""
        first, count, total = 0, 16, 0
        while first < max(len(corners), 1):
            some = corners[first : first + count]
            boxes, owner = _on_both_sides(some)
            asked, found = self._tree.query(boxes)
            pairs = np.stack([first + owner[asked], self._segment[found]])
            copied = len(boxes) > len(some) or (found >= len(self.start)).any()
            yield np.unique(pairs, axis=1) if copied else pairs
            first, total = first + count, total + len(found)
            count = int(np.clip(_AT_ONCE * count // (len(found) + 1), 16, min(2 * count, 2048)))
            if total > MAX_PAIRS:
                raise _crowded(MAX_PAIRS)


def check_count(near: int) -> None:
    if near > MAX_NEAR:
        raise _crowded(MAX_NEAR)


def _crowded(limit: int) -> InputError:
    distances = ", ".join(map(option, ("snap", "drop", "reach"))) + f" or {option('trench')}"
    return InputError(
        f"more than the limit of {limit:,} pairs of points and lines are near each other; "
        f"give a smaller {distances}, or a part of the map"
    )


def _margins(latitude: Floats, metres: float | Floats) -> Floats:
    """The degrees to the east and to the north within which all lies that is so near."""
    north = np.broadcast_to(metres / METRES_A_DEGREE + 1e-11, len(latitude))
    narrowest = np.cos(np.radians(np.minimum(np.abs(latitude) + north, 90)))
    return np.column_stack([np.minimum(north / narrowest, 360), north])


def _on_both_sides(corners: Floats) -> tuple[Any, Indices]:
    """Boxes as their diagonals, with a copy of each that reaches the antimeridian; and whose."""
    east, west = np.flatnonzero(corners[:, 1, 0] >= 180), np.flatnonzero(corners[:, 0, 0] <= -180)
    boxes = np.concatenate([corners, corners[east] - (360, 0), corners[west] + (360, 0)])
    return shapely.linestrings(boxes), np.concatenate([np.arange(len(corners)), east, west])
