"""Compiles the kernels, or loads them from Numba's cache, before any clock starts."""

import functools

import numpy as np

from kdst_stream.flow.graph import arcs_in_use, delete_arcs, undo
from kdst_stream.flow.jit import announcing
from kdst_stream.model.budget import Budget, Progress
from kdst_stream.solver.bound.ascent import ascend
from kdst_stream.solver.bound.relaxation import Relaxation
from kdst_stream.solver.instance import Instance
from kdst_stream.solver.local.annealing import LocalSearch
from kdst_stream.solver.paper.augmentation import Augmentation
from kdst_stream.solver.paper.completion import Completion
from kdst_stream.solver.reduce.sinks import Reduction
from kdst_stream.solver.rounds import Layers


def warm_up(progress: Progress) -> None:
    with announcing(progress):
        _run_every_kernel()


@functools.cache
def _run_every_kernel() -> None:
    tail, head, need = np.array([[0, 0, 1], [1, 1, 2], [0, 0, 1]], np.int32)
    instance, forever = Instance(0, tail, head, np.ones(3), need), Budget()

    local = LocalSearch(instance, 0)
    local.build(np.zeros(3, np.bool_), instance.terminals)
    local.anneal(0.0, 1)
    local.fuse(~local.design, forever)
    Reduction(instance).expand(local.design)

    lp = Relaxation(instance, ascend(instance, forever))
    lp.iterate(forever, 0.1)
    lp.cuts.activity(lp.x)
    Completion(Augmentation(instance, np.zeros(3, np.bool_)))

    layers = Layers(instance.graph(), need)
    layers.relabel(local.design, need)
    layers.mend(tail[:0], {1: [1]})
    layers.extend(1, tail[:0], tail[:0])
    undo(layers.graph, layers.journal, 0)
    delete_arcs(layers.graph, arcs_in_use(layers.graph))
