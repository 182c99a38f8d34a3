"""The search for a cheap design and a proof: reduce, build a first design, improve, expand."""

from typing import NamedTuple

import numpy as np

from kdst_stream.model.budget import Budget, Progress, silent
from kdst_stream.model.types import Bools
from kdst_stream.solver.bound.ascent import ascend
from kdst_stream.solver.bound.relaxation import Relaxation
from kdst_stream.solver.incumbent import Incumbent
from kdst_stream.solver.instance import Instance
from kdst_stream.solver.local.annealing import LocalSearch
from kdst_stream.solver.local.prune import pruned
from kdst_stream.solver.reduce.sinks import Reduction
from kdst_stream.solver.workers import run_workers

FIRST_WORK = 2_000_000  # steps of local search in a first design: counted, so that seeds repeat
FINISH = 2.0  # the work after a search takes about so many times as long as the work before it


class Result(NamedTuple):
    design: Bools  # no arc of it can be dropped
    bound: float


def search(
    instance: Instance,
    budget: Budget,
    seed: int,
    progress: Progress,
    start: Bools | None = None,
    exact: bool = False,
) -> Result:
    """The best design found within `budget`, from `start` if given. There is always a first."""
    began = budget.clock()
    reduction = Reduction(instance)
    core, local = reduction.core, LocalSearch(reduction.core, seed)
    bought = np.zeros(len(core.cost), np.bool_) if start is None else reduction.compress(start)
    local.build(bought, core.terminals[::-1].copy())
    reserve = FINISH * (budget.clock() - began)
    local.anneal(0.0, min(FIRST_WORK, 300 * len(core.cost)))

    shorter = budget.part(budget.left - reserve)
    best = Incumbent(core, local.design, shorter, reduction.offset, progress)
    if not shorter.spent:
        run_workers(best, seed, exact)
    design = pruned(instance, reduction.expand(best.design))
    bound = instance.cost_of(design) if best.optimal else best.bound + reduction.offset
    return Result(design, bound)


def lower_bound(instance: Instance, design: Bools) -> float:
    """The LP bound after a counted amount of work, or the cost of `design` if that proves it."""
    reduction, forever = Reduction(instance), Budget()
    ascent = ascend(reduction.core, forever)
    best = Incumbent(instance, design, forever, 0.0, silent)
    best.prove(ascent.dual.bound + reduction.offset)
    lp = Relaxation(reduction.core, ascent)
    lp.converge(forever, 1e-12, 100, lambda bound: best.prove(bound + reduction.offset))
    return best.cost if best.optimal else best.bound
