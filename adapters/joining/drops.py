"""Tie each site to the nearest line on the ground, and to other streets that are near.

A site within the snapping distance becomes a point of that line. Any other gets a drop to it, and a
few more for the search to choose from: the nearest line is often a dead end, with a ring behind it.
"""

from typing import NamedTuple

import numpy as np

from kdst_stream.adapters.gis.geometry import Indices, components, great_circle_km, keys_of
from kdst_stream.adapters.gis.nearby import Feet, ranks
from kdst_stream.adapters.joining.chains import SegmentChains
from kdst_stream.adapters.joining.drawing import Drawing
from kdst_stream.adapters.joining.meeting import on_the_ground
from kdst_stream.adapters.joining.settings import JoinSettings
from kdst_stream.model.types import Bools, Floats

FURTHER = 3  # drops for one site, beside its first
# On a map of more links, a site beside a ring gets only that drop. The search leans on such sites:
# with a choice for all of 5,000, its first design took six times as long and cost a third more.
SMALL = 2000
_SAME = 0.02  # metres
_DEEPEST = 64  # links of a dead end, beyond which it passes for a ring


class Ties(NamedTuple):
    """Where sites meet lines, in the order of the sites, and for each the nearest first."""

    site: Indices
    point: Indices
    on_line: Bools  # whether the site is that point
    metres: Floats  # from there

    def only(self, rows: np.ndarray) -> "Ties":
        return Ties(*(column[rows] for column in self))


def tied(
    drawing: Drawing, grade: Indices, sites: Floats, settings: JoinSettings
) -> tuple[Drawing, Ties]:
    """Of several sites at one point of a line, the nearest is that point, or else the first."""
    snap, chains = max(settings.snap, _SAME), SegmentChains.of(drawing, grade)

    def is_open(feet: Feet) -> Bools:  # a cable in a tunnel still serves the site at its end
        return on_the_ground(drawing, feet) | (feet.metres <= _SAME) & (feet.share % 1 < 1e-9)

    first = drawing.index.nearest(sites, max(settings.reach, snap), allowed=is_open)
    off_line = first.only(first.metres > snap)
    further = _further(drawing, chains, sites, off_line, min(settings.drop, settings.reach))
    feet = Feet._make(map(np.concatenate, zip(first, further, strict=True)))
    junctions = drawing.points[chains.ends[chains.of_segment[feet.segment]]]
    away = 1000 * np.array([great_circle_km(feet.place, junctions[:, end]) for end in (0, 1)])
    at_junction = away.min(axis=0) <= snap
    place = np.where(
        at_junction[:, None], junctions[np.arange(len(junctions)), away.argmin(axis=0)], feet.place
    )
    kept = np.sort(np.unique(np.c_[feet.point, keys_of(place)], axis=0, return_index=True)[1])
    kept = kept[np.argsort(feet.point[kept], kind="stable")]
    kept = kept[ranks(feet.point[kept]) <= FURTHER]
    feet, place = feet.only(kept), place[kept]
    drawing = drawing.cut_at(feet.only(~at_junction[kept]))
    point, metres = drawing.find(place), 1000 * great_circle_km(sites[feet.point], place)
    order, on_line = np.lexsort((metres.round(2), point)), feet.metres <= snap
    close = order[on_line[order]]
    on_line[close] = ranks(point[close]) == 0
    return drawing, Ties(feet.point, point, on_line, metres)


def _further(
    drawing: Drawing, chains: SegmentChains, sites: Floats, first: Feet, metres: float
) -> Feet:
    """The nearest place of each other chain, with those first that lie on rings."""
    on_rings = _on_rings(chains.ends, len(drawing.points))
    if len(on_rings) > SMALL:
        first = first.only(~on_rings[chains.of_segment[first.segment]])
    feet = drawing.index.around(sites[first.point], metres)
    chain = chains.of_segment[feet.segment]
    feet = feet.only(chain != chains.of_segment[first.segment[feet.point]])
    feet = feet.only(on_the_ground(drawing, feet))
    chain, away = chains.of_segment[feet.segment], feet.metres.round(2)
    is_dead = ~on_rings[chain]
    order = np.lexsort((feet.segment, away, is_dead, feet.point))
    pair = (feet.point * len(chains.ends) + chain)[order]
    feet = feet.only(order[np.sort(np.unique(pair, return_index=True)[1])])
    return feet._replace(point=first.point[feet.point])


def _on_rings(ends: Indices, points: int) -> Bools:
    """By chain, whether it is left of the largest part when the dead ends are peeled off."""
    part = components(points, ends)[ends[:, 0]]
    left = part == np.bincount(part, minlength=1).argmax()
    for _ in range(_DEEPEST):
        is_tip = (np.bincount(ends[left].ravel(), minlength=points) == 1)[ends].any(axis=1)
        if not (is_tip & left).any():
            break
        left &= ~is_tip
    return np.asarray(left)
