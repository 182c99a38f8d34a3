"""Reductions one upon another, and the way from a design of the smallest instance to the whole.

Each keeps the optimum, less an `offset` that every design pays. So a bound for the core, plus the
offsets, is a bound for the whole, and the search never needs to see the whole.
"""

from typing import Protocol

import numpy as np

from kdst_stream.model.types import Bools
from kdst_stream.solver.instance import Instance
from kdst_stream.solver.reduce.chains import Chains
from kdst_stream.solver.reduce.drops import Drops

WORTH_MORE = 0.97  # the share of arcs that a pass may leave, for another to follow


class Reduction(Protocol):
    """A design of `core` that costs c expands to one of the whole for at most c + `offset`."""

    core: Instance
    offset: float

    def compress(self, design: Bools) -> Bools: ...

    def expand(self, core: Bools) -> Bools: ...


class Stack:
    def __init__(self, whole: Instance) -> None:
        self.core, self.offset = whole, 0.0
        self._steps: list[Reduction] = []

    def push(self, step: Reduction) -> None:
        if step.core is not self.core:
            self._steps.append(step)
            self.core, self.offset = step.core, self.offset + step.offset

    def contract(self) -> "Stack":
        """Pay for drops, and contract chains until few are left: a dead end may leave a bend."""
        self.push(Drops(self.core))
        return self.without_chains()

    def without_chains(self) -> "Stack":
        """This keeps every terminal, with its need and in its order."""
        while _narrow_share(self.core) > 1 - WORTH_MORE:
            step = Chains(self.core)
            if len(step.core.cost) > WORTH_MORE * len(self.core.cost):
                break
            self.push(step)
        return self

    def compress(self, design: Bools) -> Bools:
        for step in self._steps:
            design = step.compress(design)
        return design

    def expand(self, core: Bools) -> Bools:
        for step in reversed(self._steps):
            core = step.expand(core)
        return core


def _narrow_share(instance: Instance) -> float:
    """A quick estimate of the share of arcs that touch a bend or a dead end."""
    nodes, tail, head = len(instance.need), instance.tail, instance.head
    arcs_in, arcs_out = np.bincount(head, minlength=nodes), np.bincount(tail, minlength=nodes)
    narrow = ((instance.need == 0) & (arcs_out <= 2)) | ((arcs_in <= 1) & (arcs_out == 1))
    return int(arcs_in[narrow].sum() + arcs_out[narrow].sum()) / max(1, len(tail))
