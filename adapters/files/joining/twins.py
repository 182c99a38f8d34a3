"""Two ways between the same junctions that never part by more than the snapping distance are one
stretch, traced twice. Kept apart, they would count as two paths. A loop that small is nothing."""

import numpy as np

from kdst_stream.adapters.files.joining.chains import Chains
from kdst_stream.adapters.files.joining.drawing import Drawing, distinct_pairs, matches
from kdst_stream.adapters.files.maps.alike import first_alike
from kdst_stream.adapters.files.maps.geometry import Indices

_SMALL_LOOP = 6  # times the snapping distance


def without_twins(drawing: Drawing, grade: Indices, snap: float) -> tuple[Drawing, float]:
    """And their km. The twin of the best grade stays, and takes the other's lines."""
    km = 0.0
    while True:
        chains = Chains.of(drawing, np.zeros_like(grade))
        kept = _kept(chains, drawing, grade, snap)
        small = (chains.ends[:, 0] == chains.ends[:, 1]) & (chains.km * 1000 <= _SMALL_LOOP * snap)
        gone = (kept != np.arange(len(kept))) | small
        if not gone.any():
            return drawing, km
        km += float(chains.km[gone & ~small].sum())
        chain, line = chains.of_segment[drawing.drawn[:, 0]], drawing.drawn[:, 1]
        moved, _ = distinct_pairs(np.c_[kept[chain], line][gone[chain] & ~gone[kept[chain]]])
        segment, row = matches(chains.of_segment, moved[:, 0])
        drawing = drawing.redrawn(np.r_[drawing.drawn[~gone[chain]], np.c_[segment, moved[row, 1]]])


def _kept(chains: Chains, drawing: Drawing, grade: Indices, snap: float) -> Indices:
    order = np.lexsort((chains.km.round(4), chains.grades(drawing, grade)))
    ways = chains.lines.apart(len(order))
    kept = np.empty_like(order)
    kept[order] = order[
        first_alike([[ways[c]] for c in order.tolist()], chains.ends[order].T, snap)
    ]
    return kept
