"""Where segments cross on one level, with no point in common."""

from typing import NamedTuple

import numpy as np

from kdst_stream.adapters.gis.geometry import Indices, wrapped
from kdst_stream.adapters.gis.nearby import cross
from kdst_stream.adapters.joining.drawing import Drawing
from kdst_stream.adapters.joining.meeting import Parts, may_meet
from kdst_stream.model.types import Floats


class Crossings(NamedTuple):
    segments: Indices  # two rows
    shares: Floats  # of the way along each
    place: Floats


def crossings_of(drawing: Drawing) -> Crossings:
    index, pairs = drawing.index, drawing.index.pairs(0)
    own, others = drawing.segments[pairs]
    one, other = pairs = pairs[:, (own[:, :, None] != others[:, None]).all(axis=(1, 2))]
    between, turn = wrapped(index.start[other] - index.start[one]), cross(*index.step[pairs])
    with np.errstate(divide="ignore", invalid="ignore"):
        shares = np.array([cross(between, index.step[segment]) / turn for segment in (other, one)])
    real = (np.abs(shares - 0.5) <= 0.5 + 1e-9).all(axis=0)
    shares = shares[:, real].clip(0, 1)
    place = index.start[one[real]] + shares[0, :, None] * index.step[one[real]]
    one, other = pairs = pairs[:, real]
    level = may_meet(drawing, Parts("segments", one), Parts("segments", other), place, asked=True)
    return Crossings(pairs[:, level], shares[:, level], place[level])


def with_crossings_joined(drawing: Drawing) -> tuple[Drawing, Floats]:
    """And the places of the new junctions."""
    segments, shares, place = crossings_of(drawing)
    return drawing.cut(segments.ravel(), shares.ravel(), np.tile(place, (2, 1))), place
