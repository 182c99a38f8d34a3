"""Lines as a graph: each place is one point, and each straight piece a segment between two."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from kdst_stream.adapters.gis.geometry import (
    Indices,
    Lines,
    components,
    keys_of,
    places_of,
    spread,
    wrapped,
)
from kdst_stream.adapters.gis.levels import Levels
from kdst_stream.adapters.gis.nearby import Feet, Segments, in_metres
from kdst_stream.model.types import Floats


@dataclass(frozen=True, eq=False)
class Drawing:
    """Points are in the order of their places, and segments in the order of their points."""

    keys: Indices  # by point, of its place
    segments: Indices  # a row for each, with the lower point first
    drawn: Indices  # rows of a segment and a line that runs along it, in order
    levels: Levels  # of the lines, and then of one more that is on the ground

    @classmethod
    def of(cls, lines: Lines, sites: Floats, levels: Levels) -> Self:
        """The sites are points with no segments."""
        starts = lines.starts
        keys, point = np.unique(keys_of(np.r_[lines.points, sites]), return_inverse=True)
        return cls.of_pieces(keys, point[np.c_[starts, starts + 1]], lines.owner[starts], levels)

    @classmethod
    def of_pieces(cls, keys: Indices, pieces: Indices, line: Indices, levels: Levels) -> Self:
        """From pairs of points, which may repeat, each with its line."""
        one, other = pieces.T
        pairs = np.c_[np.minimum(one, other), np.maximum(one, other)][one != other]
        segments, segment = distinct_pairs(pairs)
        return cls(keys, segments, distinct_pairs(np.c_[segment, line[one != other]])[0], levels)

    @cached_property
    def points(self) -> Floats:
        return places_of(self.keys)

    @cached_property
    def index(self) -> Segments:
        return Segments(*self.points[self.segments.T])

    @cached_property
    def degree(self) -> Indices:
        return np.bincount(self.segments.ravel(), minlength=len(self.points))

    def find(self, places: Floats) -> Indices:
        """The points at these places, which must be in the drawing."""
        return np.searchsorted(self.keys, keys_of(places))

    def ways(self, start: Indices, end: Indices) -> Floats:
        """From some points to others, in metres to the east and to the north."""
        return in_metres(wrapped(self.points[end] - self.points[start]), self.points[start, 1])

    def cut(self, segment: Indices, share: Floats, place: Floats) -> "Drawing":
        """With each of these segments led through a place, at that share of its way."""
        keys, point = np.unique(np.r_[self.keys, keys_of(place)], return_inverse=True)
        ends, every = point[self.segments], np.arange(len(self.segments))
        by_share = np.argsort(share)
        owner = np.r_[every, segment[by_share], every]
        order = np.argsort(owner, kind="stable")
        stops = np.r_[ends[:, 0], point[len(self.keys) + by_share], ends[:, 1]][order]
        starts = np.flatnonzero(np.diff(owner[order]) == 0)
        piece, row = matches(owner[order][starts], self.drawn[:, 0])
        pieces = np.c_[stops[starts], stops[starts + 1]]
        return self.of_pieces(keys, pieces[piece], self.drawn[row, 1], self.levels)

    def cut_at(self, feet: Feet) -> "Drawing":
        return self.cut(feet.segment, feet.share, feet.place)

    def fused(self, leader: Indices) -> "Drawing":
        """With each point's segments moved to its leader. No point leaves the drawing."""
        segment, line = self.drawn.T
        return self.of_pieces(self.keys, leader[self.segments[segment]], line, self.levels)

    def redrawn(self, drawn: Indices) -> "Drawing":
        """With only these pairs of a segment and a line."""
        return self.of_pieces(self.keys, self.segments[drawn[:, 0]], drawn[:, 1], self.levels)


def distinct_pairs(pairs: Indices) -> tuple[Indices, Indices]:
    """The different rows, in order, and which of them each row is."""
    base = int(pairs.max(initial=0)) + 1
    keys, which = np.unique(pairs[:, 0].astype(np.int64) * base + pairs[:, 1], return_inverse=True)
    return np.column_stack(np.divmod(keys, base)), which


def matches(values: Indices, among: Indices) -> tuple[Indices, Indices]:
    """All pairs of positions at which two arrays agree. `among` is in order."""
    first = np.searchsorted(among, values)
    own, rank = spread(np.searchsorted(among, values, "right") - first)
    return own, first[own] + rank


def leaders(
    drawing: Drawing, pairs: Indices, widest: float, fixed: Indices | None = None
) -> Indices:
    """For each point, the one at which it is to lie: a fixed one, or that with most segments.

    Pairs are joined in their order, but not if that would make a junction over `widest` metres:
    a chain of near points must not shrink a whole street to one.
    """
    count = len(drawing.points)
    group = components(count, pairs)
    from_first = np.hypot(*drawing.ways(group, np.arange(count)).T)
    crowded = np.isin(group[pairs[:, 0]], group[from_first > widest / 2])
    pairs = np.concatenate([pairs[~crowded], _that_fit(drawing, pairs[crowded], group, widest)])
    group, weight = components(count, pairs), drawing.degree.copy()
    if fixed is not None:
        weight[fixed] += count
    best = np.zeros(count, np.int64)
    np.maximum.at(best, group, weight * count + np.arange(count))
    return np.asarray(best[group] % count)


def _that_fit(drawing: Drawing, pairs: Indices, origin: Indices, widest: float) -> Indices:
    if not len(pairs):
        return pairs
    from networkx.utils import UnionFind

    points = np.unique(pairs)
    places = drawing.ways(origin[points], points).tolist()
    box = {point: (x, y, x, y) for point, (x, y) in zip(points.tolist(), places, strict=True)}
    junctions: UnionFind[int] = UnionFind()
    fit = np.zeros(len(pairs), np.bool_)
    for row, pair in enumerate(pairs.tolist()):
        west, south, east, north = zip(*(box[junctions[point]] for point in pair), strict=True)
        both = min(west), min(south), max(east), max(north)
        if math.dist(both[:2], both[2:]) <= widest:
            fit[row] = True
            junctions.union(*pair)
            box[junctions[pair[0]]] = both
    return pairs[fit]
