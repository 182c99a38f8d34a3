"""Names for the array types and choices that all layers share, and the limits on input."""

from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

Ints: TypeAlias = NDArray[np.int32]
Floats: TypeAlias = NDArray[np.float64]
Bools: TypeAlias = NDArray[np.bool_]

Method: TypeAlias = Literal["auto", "paper", "rounding", "exact"]
Disjoint: TypeAlias = Literal["link", "node"]
Pay: TypeAlias = Literal["each-way", "once"]
Colour: TypeAlias = Literal["red", "blue"]
Condition: TypeAlias = Literal["up", "down", "drained"]  # the state of a link or a node

MAX_K = 64
MAX_COST = 1e100  # sums and squares of costs stay far from overflow

FOLLOWS_K = -1
"""The want of a terminal that has no number of its own."""
