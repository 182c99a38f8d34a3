"""Make a stretch that is drawn twice the same segments, though its lines have different points.

A point of one line becomes a point of another if it lies on that and runs along it. A point that
lies on a line which it only crosses is left alone: that is a bridge.
"""

import numpy as np

from kdst_stream.adapters.gis.nearby import TOUCH, cross, dot
from kdst_stream.adapters.joining.drawing import Drawing, leaders, matches
from kdst_stream.adapters.joining.meeting import joinable

_SLIGHT = 0.05  # the sine of the widest angle between lines that run along each other


def overlaid(drawing: Drawing) -> Drawing:
    feet = drawing.index.around(drawing.points, TOUCH)
    feet = feet.only((drawing.segments[feet.segment] != feet.point[:, None]).all(axis=1))
    feet = joinable(drawing, np.arange(len(drawing.points)), feet)
    leaving = np.concatenate([drawing.segments, drawing.segments[:, ::-1]])
    leaving = leaving[np.argsort(leaving[:, 0])]
    foot, way = matches(feet.point, leaving[:, 0])
    own, other = (
        drawing.ways(*leaving[way].T),
        drawing.ways(*drawing.segments[feet.segment[foot]].T),
    )
    along = np.abs(cross(own, other)) <= _SLIGHT * np.abs(dot(own, other))
    feet = feet.only(np.unique(foot[along]))
    if not len(feet.point):
        return drawing
    corner = drawing.segments[feet.segment, feet.share.round().astype(int)]
    at_corner = np.hypot(*drawing.ways(feet.point, corner).T) <= TOUCH
    inner = feet.only(~at_corner)
    drawing = drawing.cut(inner.segment, inner.share, drawing.points[inner.point])
    return drawing.fused(leaders(drawing, np.c_[feet.point, corner][at_corner], 3 * TOUCH))
