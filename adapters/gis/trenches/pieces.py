"""Routes as straight pieces, each of which knows how far along its link it lies."""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from kdst_stream.adapters.gis.geometry import Indices, Lines, lines_of, wrapped
from kdst_stream.adapters.gis.nearby import Segments, in_metres, rows_of
from kdst_stream.model.network import Route
from kdst_stream.model.types import Floats

_FLAT = 0.2  # degrees over which one flat frame is true enough


class Pieces(NamedTuple):
    link: Indices
    start: Floats
    step: Floats
    before: Floats  # metres, along all links laid end to end
    length: Floats

    @classmethod
    def of(cls, routes: Sequence[Route]) -> Self:
        lines, route = lines_of(routes)
        unbroken = np.column_stack([np.unwrap(lines.points[:, 0], period=360), lines.points[:, 1]])
        lines = Lines(unbroken, lines.owner).subdivided(_FLAT)
        at = lines.starts
        start, step = lines.points[at], lines.points[at + 1] - lines.points[at]
        length = np.hypot(*in_metres(step, start[:, 1] + step[:, 1] / 2).T)
        pieces = cls(route[lines.owner[at]], start, step, np.cumsum(length) - length, length)
        return pieces.only(length > 0)

    def only(self, rows: np.ndarray) -> Self:
        return type(self)(*(rows_of(column, rows) for column in self))

    def ways_to(self, other: "Pieces") -> Floats:
        """For pairs, in metres: along this piece, from its start to the other's, and along that."""
        ways = np.array([self.step, wrapped(other.start - self.start), other.step])
        return in_metres(ways, self.start[:, 1] + self.step[:, 1] / 2)

    def between(self, low: Floats, high: Floats) -> Self:
        """What is left of each between these two shares of its way."""
        low, high = low.clip(0, 1), high.clip(0, 1)
        left = type(self)(
            self.link,
            self.start + low[:, None] * self.step,
            (high - low)[:, None] * self.step,
            self.before + low * self.length,
            (high - low) * self.length,
        )
        return left.only(left.length > 1e-6)

    def within(self, spans: Floats) -> Self:
        """What is left where each link runs only from one place to another, as `spans` has it."""
        return self.between(*((spans[self.link].T - self.before) / self.length))

    def spans(self, links: int) -> Floats:
        """By link, where it begins and ends along all links laid end to end."""
        length = np.bincount(self.link, self.length, links)
        return np.column_stack([np.cumsum(length) - length, np.cumsum(length)])

    def octants(self, links: int) -> Indices:
        """By link, the eighth of the compass in which it leaves its start, and its end."""
        angle = np.arctan2(*in_metres(self.step, self.start[:, 1]).T)
        octant = np.floor(angle * 4 / np.pi + 0.4).astype(np.int64)  # no border along an axis
        found = np.zeros((links, 2), np.int64)
        changes = np.diff(np.r_[-1, self.link, -1]) != 0
        for tip, outermost in enumerate((changes[:-1], changes[1:])):
            found[self.link[outermost], tip] = (octant[outermost] + 4 * tip) % 8
        return found

    def segments(self) -> Segments:
        return Segments(self.start, self.start + self.step)
