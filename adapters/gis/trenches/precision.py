"""How wide a trench must be taken to be, on a map that is drawn only so well.

Whoever traces a road that bends gives a few points of it, and the line between them cuts the curve.
Where chords of length s turn by an angle a, the curve lies s a / 8 from them. Two cables along one
road may each be that far off, to either side. Corners of 45° and more are taken to be real.
"""

import numpy as np

from kdst_stream.adapters.gis.geometry import Lines, wrapped
from kdst_stream.adapters.gis.nearby import cross, dot, in_metres

USUAL_WIDTH = 10.0  # metres, on a surveyed map
_WIDTHS = np.array([USUAL_WIDTH, 20, 50, 100, 200, 500, 1000])  # few, so an edit seldom tells
_SLIGHTEST, _SHARPEST = np.radians([1, 45])
_FEWEST = 30  # bends, to judge by


def trench_width(lines: Lines) -> float:
    """In metres. It covers three bends in four, but no more than a tenth of the usual segment."""
    at = lines.starts
    step = in_metres(wrapped(lines.points[at + 1] - lines.points[at]), lines.points[at, 1])
    length = np.hypot(*step.T)
    turn = np.abs(np.arctan2(cross(step[:-1], step[1:]), dot(step[:-1], step[1:])))
    turn[np.diff(at) != 1] = np.pi  # from one line to the next
    corners = np.flatnonzero(turn > _SLIGHTEST)  # a point on a straight is as good as none
    chords = np.diff(np.r_[0, np.cumsum(length)[corners], length.sum()])
    cut = (np.minimum(chords[:-1], chords[1:]) * turn[corners] / 8)[turn[corners] < _SHARPEST]
    if len(cut) < _FEWEST:
        return USUAL_WIDTH
    width = min(2 * np.percentile(cut, 75), np.median(chords) / 10)
    return float(_WIDTHS[np.abs(np.log(_WIDTHS / max(width, 1))).argmin()])
