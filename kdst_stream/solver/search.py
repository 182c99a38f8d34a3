"""The search for a cheap design."""

from typing import NamedTuple

import numpy as np

from kdst_stream.model.budget import Budget, Progress
from kdst_stream.model.types import Bools
from kdst_stream.solver.instance import Instance
from kdst_stream.solver.local import LocalSearch
from kdst_stream.solver.prune import pruned
from kdst_stream.solver.reduction import Reduction


class Result(NamedTuple):
    design: Bools
    bound: float | None


def search(
    instance: Instance,
    budget: Budget,
    seed: int,
    progress: Progress,
    start: Bools | None = None,
    exact: bool = False,
) -> Result:
    reduction = Reduction(instance)
    core = reduction.core
    local = LocalSearch(core, seed)
    begin = np.zeros(len(core.cost), np.bool_) if start is None else reduction.compress(start)
    local.build(begin, core.terminals[::-1].copy())
    local.anneal(0.0, min(3_000_000, 300 * len(core.cost)))
    return Result(pruned(instance, reduction.expand(local.design)), None)
