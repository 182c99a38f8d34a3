"""Calls each kernel of the search and of a repair, on a network of three nodes.

So they are compiled together, by two processes, and a watcher has them before its first repair. A
kernel that is left out still works, but compiles at the worst moment.
"""

from dataclasses import replace
from importlib import import_module

import numpy as np

from kdst_stream.evaluate.simulation.run import Simulation
from kdst_stream.graph.cheapest import Workspace
from kdst_stream.graph.compiler.process import in_second_process
from kdst_stream.graph.digraph import arcs_in_use, delete_arcs, undo
from kdst_stream.graph.failures import Failures, Members
from kdst_stream.model.budget import Budget
from kdst_stream.solver.bound.ascent import ascend
from kdst_stream.solver.bound.cuts import Cuts
from kdst_stream.solver.bound.halves import halved
from kdst_stream.solver.bound.relaxation import Relaxation
from kdst_stream.solver.bound.separation import Oracle
from kdst_stream.solver.instance import Instance
from kdst_stream.solver.local.annealing import LocalSearch
from kdst_stream.solver.paper.augmentation import Augmentation
from kdst_stream.solver.paper.completion import Completion
from kdst_stream.solver.reduce.sinks import MergedSinks
from kdst_stream.solver.rounds import Layers
from kdst_stream.solver.steiner.annealing import annealed_tree


def warm_up() -> None:
    """The local search takes as long to compile as all the others."""
    with in_second_process(_run_others):
        _search_locally(tiny())
    _run_others()


def warm_up_failures() -> None:
    with in_second_process(_run_others_with_failures):
        _search_locally(tiny())
        _search_locally(tiny_with_failures())
    _run_others_with_failures()


def tiny() -> Instance:
    tail, head, need = np.array([[0, 0, 1], [1, 1, 2], [0, 0, 1]], np.int32)
    return Instance(0, tail, head, np.ones(3), need)


def _search_locally(instance: Instance) -> None:
    local = LocalSearch(instance, 0)
    local.build(np.zeros(3, np.bool_), instance.terminals)
    local.anneal(0.0, 1)
    local.fuse(~local.design, Budget())


def tiny_with_failures() -> Instance:
    both = Members(*np.array([[0, 0], [0, 1], [0, 1]], np.int32))
    failures = Failures(both, np.ones(3), 1.0, np.ones(3, np.bool_))
    return replace(tiny(), need=np.array([0, 2, 1], np.int32), failures=failures)


def _run_others_with_failures() -> None:
    instance = tiny_with_failures()
    assert instance.failures
    Simulation.of(Workspace.of(instance.graph()), instance.failures, instance.need, 1).warm_up()
    _run_others()
    Oracle(instance).violated(np.ones(3), 0.1, Budget())
    halved(Cuts.blank(), np.ones(3), np.random.default_rng(0))


def _run_others() -> None:
    instance, forever, design = tiny(), Budget(), np.array([True, False, True])
    tail, need = instance.tail, instance.need
    MergedSinks(instance).expand(design)
    annealed_tree(instance, design, 0.0, 0, forever, 0)

    lp = Relaxation(instance, ascend(instance, forever))
    lp.iterate(forever, 0.1)
    lp.cuts.activity(lp.x)
    lp.cuts.repeats(3)
    Completion(Augmentation(instance, np.zeros(3, np.bool_)))
    import_module("kdst_stream.solver.branch.ortools_model")  # or a search would hold up a repair

    layers = Layers(instance.graph(), need)
    layers.relabel(design, need)
    layers.repair(tail[:0], {1: [1]})
    layers.extend(1, tail[:0], tail[:0])
    undo(layers.graph, layers.journal, 0)
    delete_arcs(layers.graph, arcs_in_use(layers.graph))
