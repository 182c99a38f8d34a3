"""Tie each site to the nearest line.

A site within the snapping distance becomes a point of that line. Any other gets a drop to it.
"""

from typing import NamedTuple

import numpy as np

from kdst_stream.adapters.gis.geometry import Indices, great_circle_km
from kdst_stream.adapters.gis.nearby import ranks
from kdst_stream.adapters.joining.chains import SegmentChains
from kdst_stream.adapters.joining.drawing import Drawing
from kdst_stream.model.types import Bools, Floats

UNREACHED = -1
_SAME = 0.02  # metres


class Ties(NamedTuple):
    """By site."""

    point: Indices  # at which it meets a line, or UNREACHED
    on_line: Bools  # whether it is that point
    metres: Floats  # from there

    @property
    def dropped(self) -> Indices:
        return np.flatnonzero((self.point != UNREACHED) & ~self.on_line)


def tied(
    drawing: Drawing, grade: Indices, sites: Floats, snap: float, reach: float
) -> tuple[Drawing, Ties]:
    """Of several sites at one point of a line, the nearest is that point, or else the first."""
    snap = max(snap, _SAME)
    feet = drawing.index.nearest(sites, max(reach, snap))
    chains = SegmentChains.of(drawing, grade)
    junctions = drawing.points[chains.ends[chains.of_segment[feet.segment]]]
    away = 1000 * np.array([great_circle_km(feet.place, junctions[:, end]) for end in (0, 1)])
    at_junction = away.min(axis=0) <= snap
    place = np.where(
        at_junction[:, None], junctions[np.arange(len(junctions)), away.argmin(axis=0)], feet.place
    )
    drawing = drawing.cut_at(feet.only(~at_junction))
    point, metres = np.full(len(sites), UNREACHED), np.full(len(sites), np.inf)
    point[feet.point] = drawing.find(place)
    metres[feet.point] = 1000 * great_circle_km(sites[feet.point], place)
    order = np.lexsort((metres.round(2), point))
    on_line = np.zeros(len(sites), np.bool_)
    on_line[feet.point] = feet.metres <= snap
    close = order[on_line[order]]
    on_line[close] = ranks(point[close]) == 0
    return drawing, Ties(point, on_line, metres)
