"""Join each end to every line that comes within the snapping distance of it.

It joins a line where that comes nearest. So its own line does not count, unless that curls back.
Where one line runs straight on from another there is only a cut, which joins just what it touches.
"""

from typing import NamedTuple

import numpy as np

from kdst_stream.adapters.gis.geometry import Indices, Lines, keys_of, wrapped
from kdst_stream.adapters.gis.nearby import TOUCH, Feet, Segments, in_metres
from kdst_stream.adapters.joining.drawing import Drawing, distinct_pairs, leaders
from kdst_stream.adapters.joining.meeting import Parts, joinable, may_meet
from kdst_stream.model.types import Bools, Floats

_STRAIGHT_ON = np.radians(30)
_WIDEST = 3  # times the snapping distance, that a junction may span
_SAME = 0.02  # metres


class Snapped(NamedTuple):
    drawing: Drawing
    place: Floats  # of each end that was joined to something
    metres: Floats  # the widest gap that it closed


def ends_of(lines: Lines) -> tuple[Floats, Floats]:
    """The places at which lines end, and those at which they are only cut."""
    keys, starts = keys_of(lines.points), lines.starts
    starts = starts[keys[starts] != keys[starts + 1]]
    owner = lines.owner[starts]
    first, last = starts[np.diff(owner, prepend=-1) != 0], starts[np.diff(owner, append=-1) != 0]
    tip, inward = np.r_[first, last + 1], np.r_[first + 1, last]
    tips = lines.points[tip]
    angle = np.arctan2(*in_metres(wrapped(lines.points[inward] - tips), tips[:, 1]).T)
    place = np.unique(wrapped(tips) @ np.array([1, 1j]), return_inverse=True)[1]  # to the last bit
    bearing = 8 * np.pi * place + angle  # so that each place has a circle to itself
    opposite = np.sort(np.r_[bearing - np.pi, bearing + np.pi])
    low, high = (
        np.searchsorted(opposite, bearing + turn) for turn in (-_STRAIGHT_ON, _STRAIGHT_ON)
    )
    return tips[low == high], tips[low < high]


def snapped(
    drawing: Drawing, ends: Floats, touching: Floats, sites: Floats, snap: float
) -> Snapped:
    """`touching` places and `sites` join only the lines that they lie on. Sites do not move."""
    places = np.concatenate([ends, touching, sites])
    touch = float(np.clip(snap, _SAME, TOUCH))
    radius = np.where(np.arange(len(places)) < len(ends), max(snap, _SAME), touch)
    first = np.unique(keys_of(places), return_index=True)[1]
    places, radius = drawing.points[drawing.find(places[first])], radius[first]
    feet = approaches(drawing, places, radius)
    feet = feet.only((drawing.find(places)[feet.point] != drawing.segments[feet.segment].T).all(0))
    junctions = np.flatnonzero((drawing.degree != 2) & (drawing.degree > 0))
    near = Segments(drawing.points[junctions], drawing.points[junctions]).around(places, radius)
    near = near.only(near.metres > 0)
    own, other = drawing.find(places)[near.point], junctions[near.segment]
    near = near.only(may_meet(drawing, Parts("points", own), Parts("points", other), near.place))
    drawing = drawing.cut_at(feet)
    end, metres = np.r_[feet.point, near.point], np.r_[feet.metres, near.metres]
    pairs = np.c_[drawing.find(places)[end], drawing.find(np.r_[feet.place, near.place])]
    lines_first = np.arange(len(end)) >= len(feet.point)
    order = np.lexsort((pairs[:, 1], pairs[:, 0], metres.round(2), lines_first))
    leader = leaders(drawing, pairs[order], _WIDEST * max(snap, _SAME), drawing.find(sites))
    joined = leader[pairs[:, 0]] == leader[pairs[:, 1]]
    gap = np.zeros(len(places))
    np.maximum.at(gap, end[joined & ~lines_first], metres[joined & ~lines_first])
    fused = _without_folds(drawing, leader, _WIDEST * snap)
    return Snapped(fused, places[gap > _SAME], gap[gap > _SAME])


def _without_folds(drawing: Drawing, leader: Indices, longest: float) -> Drawing:
    """Fused. An end inside a corner joins both its arms, which would leave the corner as a stub."""
    fused, alone = drawing.fused(leader), np.bincount(leader, minlength=len(leader)) == 1
    folded = (alone & (drawing.degree == 2) & (fused.degree == 1))[fused.segments].any(axis=1)
    folded[folded] = np.hypot(*fused.ways(*fused.segments[folded].T).T) <= longest
    return fused.redrawn(fused.drawn[~folded[fused.drawn[:, 0]]]) if folded.any() else fused


def approaches(drawing: Drawing, places: Floats, metres: float | Floats) -> Feet:
    """Where lines come nearest to each of the drawing's places that they may join."""
    feet = drawing.index.around(places, metres)
    corner: Indices = drawing.segments[feet.segment, feet.share.round().astype(int)]
    at_corner: Bools = (feet.share < 1e-9) | (feet.share > 1 - 1e-9)
    _, which = distinct_pairs(np.c_[feet.point, corner])
    nearest_of_all = np.bincount(which, at_corner)[which] == drawing.degree[corner]
    feet.place[at_corner] = drawing.points[corner[at_corner]]
    return joinable(drawing, drawing.find(places), feet.only(~at_corner | nearest_of_all))
