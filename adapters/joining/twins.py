"""Two ways between the same junctions that never part by more than the snapping distance are one
stretch, traced twice. Kept apart, they would count as two paths. A loop that small is nothing."""

import numpy as np

from kdst_stream.adapters.gis.alike import first_alike
from kdst_stream.adapters.gis.geometry import Indices, Unbroken, great_circle_km
from kdst_stream.adapters.joining.chains import SegmentChains
from kdst_stream.adapters.joining.drawing import Drawing, distinct_pairs, matches
from kdst_stream.model.types import Bools

_SMALL_LOOP = 6  # times the snapping distance


def without_twins(drawing: Drawing, grade: Indices, snap: float) -> tuple[Drawing, float]:
    """And their km. The twin of the best grade stays, and takes the other's lines."""
    km, alike = 0.0, np.zeros_like(grade)  # a change of grade is no junction here
    while True:
        chains = SegmentChains.of(drawing, alike)
        loops = chains.ends[:, 0] == chains.ends[:, 1]
        small = loops & (chains.km * 1000 <= _SMALL_LOOP * snap)
        if loops.any() and not small.any():
            chains = SegmentChains.of(drawing, alike, _turning_points(drawing, chains, loops))
            small = np.zeros(len(chains.ends), np.bool_)
        kept = _kept(chains, drawing, grade, snap)
        gone = (kept != np.arange(len(kept))) | small
        if not gone.any():
            return drawing, km
        km += float(chains.km[gone & ~small].sum())
        chain, line = chains.of_segment[drawing.drawn[:, 0]], drawing.drawn[:, 1]
        moved, _ = distinct_pairs(np.c_[kept[chain], line][gone[chain] & ~gone[kept[chain]]])
        segment, row = matches(chains.of_segment, moved[:, 0])
        drawing = drawing.redrawn(np.r_[drawing.drawn[~gone[chain]], np.c_[segment, moved[row, 1]]])


def _kept(chains: SegmentChains, drawing: Drawing, grade: Indices, snap: float) -> Indices:
    order = np.lexsort((chains.km.round(4), chains.grades(drawing, grade)))
    return first_alike(Unbroken(chains.lines, len(order)), chains.ends.T, snap, order)


def _turning_points(drawing: Drawing, chains: SegmentChains, loops: Bools) -> Indices:
    """A dead end that is traced twice is a loop. Its halves meet where it is farthest out."""
    ways, places = Unbroken(chains.lines, len(loops)), []
    for loop in np.flatnonzero(loops).tolist():
        (way,), has_junction = ways[loop], drawing.degree[chains.ends[loop, 0]] > 2
        place = way[0]
        for _ in range(1 if has_junction else 2):
            place = way[great_circle_km(way, np.broadcast_to(place, way.shape)).argmax()]
            places.append(place)
    return drawing.find(np.array(places))
