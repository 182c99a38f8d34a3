"""A design together with its trees."""

from typing import NamedTuple, Self

import numpy as np

from kdst_stream.graph.digraph import NONE, where
from kdst_stream.model.types import Bools, Floats, Ints


class Harm(NamedTuple):
    """What is wrong with two trees. The less the better, whatever it costs."""

    conflicts: int = 0
    severity: int = 0  # a late path is mildest, then a shared group, then a shared link or node

    @classmethod
    def of(cls, fault: Floats) -> Self:
        return cls(int(np.count_nonzero(fault >= 1)), int(np.ceil(fault).sum()))


class TreeDesign(NamedTuple):
    design: Bools
    trees: Ints  # [colour, vertex]: the arc by which it is entered, or NONE
    harm: Harm

    @classmethod
    def without_trees(cls, design: Bools) -> Self:
        return cls(design, np.empty((2, 0), np.int32), Harm())

    def restricted(self, arcs: Bools) -> Self:
        """In the numbers of an instance that has only these arcs."""
        number = np.append(np.where(arcs, np.cumsum(arcs) - 1, NONE), NONE).astype(np.int32)
        return self._replace(design=self.design[arcs], trees=number[self.trees])

    def expanded(self, arcs: Bools) -> Self:
        """The reverse."""
        design, number = arcs.copy(), np.append(where(arcs), NONE).astype(np.int32)
        design[arcs] = self.design
        return self._replace(design=design, trees=number[self.trees])


def only(trees: Ints, arcs: Bools) -> Ints:
    """The trees with no upstreams but these arcs."""
    return np.where(np.append(arcs, False)[trees], trees, np.int32(NONE))
