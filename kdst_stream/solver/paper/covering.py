"""The hitting-set LP of a round, and its randomised rounding. Both methods share them."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from kdst_stream.model.budget import Budget, Progress
from kdst_stream.model.types import Bools, Floats
from kdst_stream.solver.bound.ascent import ascend
from kdst_stream.solver.bound.relaxation import Relaxation
from kdst_stream.solver.bound.separation import Oracle
from kdst_stream.solver.instance import Instance


class Fractional(NamedTuple):
    x: Floats
    value: float
    cuts: int


def solve_lp(instance: Instance, progress: Progress) -> Fractional:
    """Solve the LP in GLOP, adding the cuts that the oracle finds violated until there are none.

    A rough solution by `Relaxation` supplies the first rows, which saves most simplex runs.
    """
    from kdst_stream.solver.branch.ortools_model import LinearModel  # slow to load

    forever, oracle = Budget(), Oracle(instance)
    rough = Relaxation(instance, ascend(instance, forever))
    rough.converge(forever, 1e-4, most=100)
    model, cuts = LinearModel(instance.cost, rough.dual), rough.cuts
    while True:
        x = model.solve(cuts)
        value = math.fsum((instance.cost * x).tolist())
        progress(f"LP {value:,.10g} with {cuts.size:,} cuts")
        new = oracle.violated(x, 1e-6, forever).beyond(cuts)
        if not new.size:
            return Fractional(x, value, cuts.size)
        cuts = cuts.joined(new)


def passes(relays: int, terminals: int) -> int:
    """ceil(ln(4 |T| 2^|S|)): after so many, all strict cores are covered with probability 3/4."""
    return math.ceil(math.log(4 * terminals) + relays * math.log(2))


def round_lp(
    instance: Instance,
    lp: Fractional,
    is_cover: Callable[[Bools], bool],
    rng: np.random.Generator,
) -> tuple[Bools, int]:
    """Las Vegas rounding. Return a cover, and the attempts made: at most two are expected."""
    p = passes(int((~instance.is_sink).sum()) - 1, len(instance.terminals))
    chance = 1 - (1 - lp.x) ** p  # that one of p independent passes takes the arc
    attempts = 0
    while True:
        chosen, attempts = rng.random(len(chance)) < chance, attempts + 1
        if instance.cost_of(chosen) <= 4 * p * lp.value and is_cover(chosen):
            return chosen, attempts
