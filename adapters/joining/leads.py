"""Let new routes start from what is built.

Cables and roads come from different surveys, so a duct ends on the pavement, a few metres from the
centre line, and a town on a backbone lies beside its roads. Snapping joins neither. So each gets a
*lead* to the nearest route: a straight line that is yet to be built, and is priced as one.
"""

from collections.abc import Sequence

import numpy as np

from kdst_stream.adapters.gis.features import Feature
from kdst_stream.adapters.gis.geometry import Lines
from kdst_stream.adapters.gis.nearby import TOUCH, Segments
from kdst_stream.adapters.joining.layers import RawLine
from kdst_stream.adapters.joining.settings import JoinSettings
from kdst_stream.model.types import Floats


def leads(lines: Sequence[RawLine], sites: Floats, settings: JoinSettings) -> list[RawLine]:
    """From each site on a built line within `reach`, and from each dead end within `drop`."""
    on_the_ground = [line for line in lines if not line.storeys.any()]
    built = Lines.of([line.points for line in on_the_ground if line.built])
    routes = Lines.of([x.points for x in on_the_ground if not x.built and not x.is_lead])
    if not (len(built.starts) and len(routes.starts)):
        return []
    cables, roads, snap = Segments.of(built), Segments.of(routes), max(settings.snap, TOUCH)
    served = cables.nearest(sites, snap).place
    ends = _dead_ends(built, cables, snap)
    if len(served):
        ends = np.delete(ends, Segments(served, served).nearest(ends, snap).point, axis=0)
    found = []
    for starts, metres in (served, settings.reach), (ends, min(settings.drop, settings.reach)):
        feet = roads.nearest(starts, metres)
        feet = feet.only(feet.metres > snap)
        found += list(np.stack([starts[feet.point], feet.place], axis=1))
    return [
        RawLine(lead, False, False, Feature("", {}, "line", [lead]), np.zeros(2), {}, is_lead=True)
        for lead in found
    ]


def _dead_ends(built: Lines, cables: Segments, snap: float) -> Floats:
    """The ends that no other built line comes near."""
    tips = np.flatnonzero(built.degree == 1)
    feet = cables.around(built.points[tips], snap)
    is_other = built.owner[built.starts[feet.segment]] != built.owner[tips[feet.point]]
    return built.points[np.delete(tips, feet.point[is_other])]
