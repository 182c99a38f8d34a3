"""Compiles the kernels for trees, or loads them, before any clock starts. Only `--trees` does."""

import functools

import numpy as np

from kdst_stream.graph.compiler.compiling import announcing
from kdst_stream.model.budget import Progress
from kdst_stream.solver.instance import Instance
from kdst_stream.solver.trees.fitting import divergent
from kdst_stream.solver.trees.ground import Ground, Roles
from kdst_stream.solver.trees.local.annealing import Annealer
from kdst_stream.solver.trees.pairs import Pairs


def warm_up_trees(progress: Progress) -> None:
    with announcing(progress):
        _run_every_kernel()


@functools.cache
def _run_every_kernel() -> None:
    tail, head, need, link = np.array([[0, 0], [1, 1], [0, 2], [0, 1]], np.int32)
    every = np.ones(2, np.bool_)
    ground = Ground.of(Instance(0, tail, head, np.ones(2), need), Roles(link, every, need))
    annealer = Annealer(ground, 0, 1.0)
    annealer.plant(divergent(ground, every))
    annealer.polish(annealer.plant(ground.no_trees()), head, 1)
    Pairs.of(ground._replace(limit=1.0)).exists(1)
