"""Places where so many links meet that one dig would cut them all, however briefly they meet.

Six hundred cables in a street are 180,000 pairs at every step. So such places are found first, by
halving cubes for as long as they hold many links, and only the rest is compared pair by pair. The
cubes are in space, so that the Earth needs no projection and has no edge.
"""

import math

import numpy as np

from kdst_stream.adapters.gis.geometry import EARTH_RADIUS_KM, Indices, great_circle_km, spread
from kdst_stream.adapters.gis.trenches.pieces import Pieces
from kdst_stream.model.types import Bools, Floats

MANY = 32  # links in a cube as wide as a trench
_MIXING = np.array([0x1E3779B97F4A7C15, 0x3F58476D1CE4E5B9, 0x14D049BB133111EB])


def without_crowds(pieces: Pieces, metres: float) -> tuple[Pieces, set[frozenset[int]]]:
    """What is left, and for each crowd the links that come within so many metres of it."""
    row = np.arange(len(pieces.link))
    low, high = np.zeros(len(row)), np.ones(len(row))  # the shares of each piece that are crowded
    levels = math.ceil(math.log2(max(np.median(pieces.length) if len(row) else 0, metres) / metres))
    for size in metres * 2.0 ** np.arange(levels, -1, -1):
        parts = np.ceil((high - low) * pieces.length[row] / size).astype(np.int64)
        whole, rank = spread(parts)
        row, width = row[whole], ((high - low) / parts)[whole]
        low = low[whole] + rank * width
        high = low + width
        middle = pieces.start[row] + (low + width / 2)[:, None] * pieces.step[row]
        cube = np.unique(_cubes(middle, size), return_inverse=True)[1]
        crowded = _holds_many(cube, pieces.link[row])
        row, cube, middle = row[crowded], cube[crowded], middle[crowded]
        low, high = low[crowded], high[crowded]
        if not len(row):
            return pieces, set()
    first, cube = np.unique(cube, return_index=True, return_inverse=True)[1:]
    away = (middle - middle[first][cube] + 180) % 360 - 180
    centre = (
        middle[first]
        + np.column_stack([np.bincount(cube, x) for x in away.T]) / np.bincount(cube)[:, None]
    )
    radius = np.zeros(len(first))
    for share in low, high:
        tips = pieces.start[row] + share[:, None] * pieces.step[row]
        np.maximum.at(radius, cube, 1000 * great_circle_km(tips, centre[cube]))
    feet = pieces.segments().around(centre, radius + metres)
    order = np.argsort(feet.point, kind="stable")
    bounds = np.flatnonzero(np.diff(feet.point[order])) + 1
    crowds = {frozenset(x.tolist()) for x in np.split(pieces.link[feet.segment[order]], bounds)}
    return _without(pieces, row, low, high), crowds


def _cubes(places: Floats, size: float) -> Indices:
    """A number for the cube of each place. Two cubes have one by a chance of one in 2⁶⁴."""
    east, north = np.radians(places).T
    space = np.column_stack([np.cos(east), np.sin(east), np.tan(north)]) * np.cos(north)[:, None]
    return np.asarray(np.floor(space * (1000 * EARTH_RADIUS_KM / size)).astype(np.int64) @ _MIXING)


def _holds_many(cube: Indices, link: Indices) -> Bools:
    base = int(link.max(initial=0)) + 1
    pairs = np.sort(cube * base + link)
    return np.asarray(np.bincount(pairs[np.diff(pairs, prepend=-1) != 0] // base)[cube] > MANY)


def _without(pieces: Pieces, row: Indices, low: Floats, high: Floats) -> Pieces:
    """The gaps between these parts, which are in order."""
    every = np.arange(len(pieces.link))
    begins, ends = np.searchsorted(row, every), np.searchsorted(row, every, "right")
    gaps = pieces.only(np.insert(row, begins, every))
    return gaps.between(np.insert(high, begins, 0.0), np.insert(low, ends, 1.0))
