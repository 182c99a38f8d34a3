"""Where one link runs within some metres of another."""

from typing import NamedTuple, Self

import numpy as np

from kdst_stream.adapters.gis.geometry import Indices
from kdst_stream.adapters.gis.nearby import cross, dot
from kdst_stream.adapters.gis.trenches.pieces import Pieces
from kdst_stream.model.types import Bools, Floats

HAIR = 1e-3  # metres, that rounding may leave between one stretch and the next
_ABREAST = 0.1  # metres


class Stretches(NamedTuple):
    """From and to, in metres along all links laid end to end."""

    link: Indices
    other: Indices
    start: Floats
    end: Floats
    beside: Bools  # whether they run side by side there, and do not just meet or cross

    def only(self, rows: np.ndarray) -> Self:
        return type(self)(*(column[rows] for column in self))


def stretches_of(pieces: Pieces, one: Indices, other: Indices, metres: float) -> Stretches:
    """Along each of two pieces, for these pairs."""
    own, others = pieces.only(np.r_[one, other]), pieces.only(np.r_[other, one])
    along, start, step = own.ways_to(others)
    enters, leaves = _within(along, start, step, metres)
    length, forward = own.length, dot(along, step)
    # The shadow that the other casts on this one, if they are under 45 degrees apart.
    shadow = _in_order(dot(along, start) + np.array([0 * forward, forward])) / length**2
    abreast = (np.minimum(shadow[1], leaves) - np.maximum(shadow[0], enters)) * length
    beside = (abreast > _ABREAST) & (np.abs(cross(along, step)) < np.abs(forward))
    begins, ends = (own.before + share * length for share in (enters, leaves))
    return Stretches(own.link, others.link, begins, ends, beside).only(enters < leaves)


def united(owner: Indices, start: Floats, end: Floats) -> tuple[Indices, Floats, Floats]:
    """Of each owner, the stretches that overlap or touch become one.

    >>> [x.round().tolist() for x in united(*np.array([[7, 7, 8], [0, 2, 1], [2, 5, 3]]))]
    [[7, 8], [0.0, 1.0], [5.0, 3.0]]
    """
    owners, at = np.tile(owner, 2), np.concatenate([start, end + HAIR])
    order = np.argsort(at)
    order = order[np.argsort(owners[order], kind="stable")]  # twice as fast as `np.lexsort`
    change = np.repeat([1, -1], len(owner))[order]
    depth = np.cumsum(change)
    opens, closes = order[(depth == 1) & (change == 1)], order[depth == 0]
    return owners[opens], at[opens], at[closes] - HAIR


def _in_order(two: Floats) -> Floats:
    """As `np.sort` has two rows, with NaN last, in a tenth of the time."""
    return np.array([np.fmin(*two), np.maximum(*two)])


def _within(along: Floats, start: Floats, step: Floats, metres: float) -> tuple[Floats, Floats]:
    """The shares of the way `along`, from the origin, between which another segment is near.

    What is near to a segment is a strip with a disc at each end, and is convex.
    """
    length, square = np.hypot(*step.T), dot(along, along)
    spans = []
    with np.errstate(divide="ignore", invalid="ignore"):
        for centre in start, start + step:
            half = np.sqrt(metres**2 * square - cross(along, centre) ** 2)  # NaN if it misses
            spans.append((dot(along, centre) + np.array([-half, half])) / square)
        sides = cross(start, step) + np.array([-length, length]) * metres
        ends = dot(start, step) + np.array([0 * length, length**2])
        between = np.array(
            [_in_order(sides / cross(along, step)), _in_order(ends / dot(along, step))]
        )
    strip = np.array([between[:, 0].max(axis=0), between[:, 1].min(axis=0)])
    spans.append(np.where(strip[0] < strip[1], strip, np.nan))
    enters, leaves = np.swapaxes(spans, 0, 1)
    return np.fmin.reduce(enters).clip(0, 1), np.fmax.reduce(leaves).clip(0, 1)
