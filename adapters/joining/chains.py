"""Runs of segments from one junction to the next.

A dart is a segment taken one way: 2s leaves the first point of segment s, and 2s + 1 its second.
Each dart has one successor, until a junction. Doubling those steps finds all ends at once.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from kdst_stream.adapters.gis.geometry import Indices, Lines, components
from kdst_stream.adapters.joining.drawing import Drawing
from kdst_stream.model.types import Floats


@dataclass(frozen=True, eq=False)
class SegmentChains:
    ends: Indices  # by chain, its two points, the lower first
    of_segment: Indices
    lines: Lines  # by chain, its way from the first end to the second

    @classmethod
    def of(cls, drawing: Drawing, grade: Indices, stops: Indices | None = None) -> Self:
        """A chain also ends at `stops`, and where the best `grade` of its lines changes."""
        tail = drawing.segments.ravel()
        darts = np.arange(len(tail))
        head, leaving = tail[darts ^ 1], np.argsort(tail, kind="stable")
        bend = np.flatnonzero(drawing.degree == 2)
        bend = bend if stops is None else bend[~np.isin(bend, stops)]
        first = np.searchsorted(tail[leaving], bend)
        sides = np.c_[leaving[first], leaving[first + 1]]  # the two darts that leave each bend
        best = grades_of(drawing, grade)
        sides = _opened(sides[best[sides[:, 0] // 2] == best[sides[:, 1] // 2]], len(best))
        last = darts.copy()
        last[sides ^ 1] = sides[:, ::-1]
        remaining = (last != darts).astype(np.int64)
        while ((further := last[last]) != last).any():
            remaining, last = remaining + remaining[last], further
        start, end = head[last[darts ^ 1]], head[last]
        forward = np.flatnonzero((start < end) | ((start == end) & (last[darts ^ 1] < last)))
        forward = forward[
            np.lexsort((-remaining[forward], last[forward], end[forward], start[forward]))
        ]
        opens = np.diff(last[forward], prepend=-1) != 0
        chain, at = np.cumsum(opens) - 1, np.flatnonzero(opens)
        way = np.insert(head[forward], at, tail[forward[at]])
        lines = Lines(drawing.points[way], np.insert(chain, at, chain[at]))
        return cls(np.c_[start, end][forward[at]], chain[np.argsort(forward)], lines)

    @cached_property
    def km(self) -> Floats:
        return self.lines.km(len(self.ends))

    def grades(self, drawing: Drawing, grade: Indices) -> Indices:
        of_chain = np.zeros(len(self.ends), np.int64)
        of_chain[self.of_segment] = grades_of(drawing, grade)
        return of_chain


def grades_of(drawing: Drawing, grade: Indices) -> Indices:
    """By segment, the lowest grade of its lines."""
    best = np.full(len(drawing.segments), grade.max(initial=0))
    np.minimum.at(best, drawing.drawn[:, 0], grade[drawing.drawn[:, 1]])
    return best


def _opened(sides: Indices, segments: int) -> Indices:
    """Without the first bend of each ring that has no junction."""
    chain = components(segments, sides // 2)
    chains, first, bends = np.unique(chain[sides[:, 0] // 2], return_index=True, return_counts=True)
    return np.delete(sides, first[bends == np.bincount(chain)[chains]], axis=0)
