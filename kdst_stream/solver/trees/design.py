"""A design together with its trees.

The design may have more links than the trees use: a terminal that they leave in conflict is still
due its disjoint paths.
"""

from typing import NamedTuple, Self

import numpy as np

from kdst_stream.evaluate.trees.forest import Harm
from kdst_stream.graph.digraph import NONE, where
from kdst_stream.model.types import Bools, Ints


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
