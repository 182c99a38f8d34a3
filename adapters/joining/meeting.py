"""Which joins may be guessed at all.

None is between levels. Nor is any between lines whose data says all their junctions: a way of
OpenStreetMap that stops a metre short of another ends at a wall.
"""

from typing import Literal, NamedTuple

import numpy as np

from kdst_stream.adapters.gis.geometry import Indices, Lines, keys_of, places_of
from kdst_stream.adapters.gis.nearby import Feet, ranks
from kdst_stream.adapters.joining.drawing import Drawing, distinct_pairs, matches
from kdst_stream.model.types import Bools, Floats


class Parts(NamedTuple):
    kind: Literal["points", "segments"]
    numbers: Indices


def may_meet(
    drawing: Drawing, one: Parts, other: Parts, places: Floats, asked: bool = False
) -> Bools:
    """For each of these pairs, whether any line of the one may be joined to any of the other.

    A join that the user has `asked` for heeds only the levels.
    """
    levels = drawing.levels
    if not (levels.differ or levels.is_joined.any()):
        return np.ones(len(places), np.bool_)
    (row, own), (rows, others) = _lines_of(drawing, one), _lines_of(drawing, other)
    left, right = matches(row, rows)
    row, own, others = row[left], own[left], others[right]
    is_open = asked | ~(levels.is_joined[own] & levels.is_joined[others])
    row, own, others = row[is_open], own[is_open], others[is_open]
    return np.bincount(row[levels.alike(own, others, places[row])], minlength=len(places)) > 0


def joinable(drawing: Drawing, points: Indices, feet: Feet) -> Feet:
    """Those of the feet of these points that may join their segments."""
    own, other = Parts("points", points[feet.point]), Parts("segments", feet.segment)
    return feet.only(may_meet(drawing, own, other, feet.place))


def on_the_ground(drawing: Drawing, feet: Feet) -> Bools:
    """Which feet are neither in a tunnel nor on a bridge."""
    if not drawing.levels.differ:
        return np.ones(len(feet.point), np.bool_)
    row, line = _lines_of(drawing, Parts("segments", feet.segment))
    is_level = np.abs(drawing.levels.storeys(line, feet.place[row])) < 0.5
    return np.bincount(row[is_level], minlength=len(feet.point)) > 0


def unspliced(lines: Lines, is_built: Bools, sites: Floats) -> Lines:
    """With a centimetre between cables that only cross at a point of both, as at a waypoint."""
    if np.count_nonzero(is_built) < 2:
        return lines
    keys = keys_of(lines.points)
    is_inner = lines.degree == 2
    spliced = np.r_[keys[~(is_inner & is_built[lines.owner])], keys_of(sites)]
    passing = np.flatnonzero(~np.isin(keys, spliced))
    _, place = np.unique(keys[passing], return_inverse=True)
    around = np.unique(
        np.c_[np.tile(place, 2), np.r_[keys[passing - 1], keys[passing + 1]]], axis=0
    )
    run_apart = np.bincount(around[:, 0]) == 2 * np.bincount(place)  # no two share a segment
    passing = passing[run_apart[place]]
    passing = passing[np.lexsort((np.minimum(keys[passing - 1], keys[passing + 1]), keys[passing]))]
    points, rank = lines.points.copy(), ranks(keys[passing])
    points[passing[rank > 0]] = places_of(keys[passing] + rank)[rank > 0]
    return Lines(points, lines.owner)


def _lines_of(drawing: Drawing, parts: Parts) -> tuple[Indices, Indices]:
    """Pairs of a position in `parts` and a line, in order. A bare site is on the ground."""
    drawn = drawing.drawn
    if parts.kind == "points":
        bare, ground = np.flatnonzero(drawing.degree == 0), len(drawing.levels.ends) - 1
        points = np.r_[drawing.segments[drawn[:, 0]].ravel(), bare]
        lines = np.r_[np.repeat(drawn[:, 1], 2), np.full(len(bare), ground)]
        drawn = distinct_pairs(np.c_[points, lines])[0]
    row, found = matches(parts.numbers, drawn[:, 0])
    return row, drawn[found, 1]
