"""The search for a cheap design and a proof.

    reduce    to a smaller *core* with the same optimum
    start     from the caller's design, from one for an easier problem, or from nothing
    complete  that start to a first design, whatever the time limit
    improve   the design and its bound on two threads, while time lasts
    expand    the best design of the core, and prune it

All up to the first design is counted in steps and not in seconds, so a seed repeats it.
"""

from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from kdst_stream.graph.slices import OutOfTimeError
from kdst_stream.model.budget import Budget, Progress, silent
from kdst_stream.model.types import Bools
from kdst_stream.solver.bound.ascent import ascend
from kdst_stream.solver.bound.relaxation import Relaxation
from kdst_stream.solver.bound.timetable import Easier, timetable
from kdst_stream.solver.incumbent import Incumbent, checked_bound
from kdst_stream.solver.instance import Instance
from kdst_stream.solver.local.annealing import NEAREST, SLICE, LocalSearch
from kdst_stream.solver.local.prune import pruned
from kdst_stream.solver.reduce.order import Renumbered
from kdst_stream.solver.reduce.sinks import MergedSinks
from kdst_stream.solver.reduce.sketch import Sketch, is_worth_sketching
from kdst_stream.solver.reduce.stack import Stack
from kdst_stream.solver.workers import run_workers

FIRST_WORK = 2_000_000  # steps of local search in a first design: counted, so that seeds repeat
SKETCH_WORK = 200  # and for each arc of a sketch
LONGEST = 100.0  # seconds of a budget, of which easier problems get their share
MANY = 1000  # terminals
FEW_ARCS = 3000  # up to so many, a moment is enough for the problem without failures
FINISH = 1.5  # the work after a search takes about so many times as long as the work before it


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
    instance = instance.simplified()
    began, reduction = budget.clock(), _reduced(instance)
    core = reduction.core
    searched = 0.0  # seconds that went on a start, and say nothing of the work that is left
    if start is not None:
        bought = reduction.compress(start)
    elif core.failures is not None:
        # Most of a design that outlasts failures is there in one that ignores them.
        bought = search(replace(core, failures=None), budget.part(0), seed, silent).design
    elif is_worth_sketching(core):
        sketching_began = budget.clock()
        bought = _sketched(core, seed)
        searched = budget.clock() - sketching_began
    else:
        bought = np.zeros(len(core.cost), np.bool_)
    if core.failures is not None and (core.is_large or len(core.terminals) > MANY):
        progress("mending a first design for every failure, whatever the time limit")
    first = _completed(core, bought, seed)
    took = budget.clock() - began - searched
    shorter = budget.part(budget.left - FINISH * took)  # leaves time to expand and prune
    best = Incumbent(core, first, shorter, reduction.offset, progress)
    with suppress(OutOfTimeError):
        if core.failures is not None and shorter.left > 4 * took:
            _learn_from_easier(best, seed)
    if not shorter.spent:
        run_workers(best, seed, exact)
    design = pruned(instance, reduction.expand(best.design))
    cost = instance.cost_of(design)
    bound = checked_bound(best.bound + reduction.offset, cost)
    return Result(design, cost if best.optimal else bound)


def first_work(arcs: int) -> int:
    """On a few arcs, the same moves soon come round again."""
    return min(FIRST_WORK, 300 * arcs, 5 * arcs**2)


def _sketched(instance: Instance, seed: int) -> Bools:
    """A start from the small network of the terminals alone, annealed from warm to cold."""
    sketch = Sketch(instance)
    ordered = Renumbered(sketch.core)
    local = LocalSearch(ordered.core, seed)
    local.look(1.5 * NEAREST)
    local.build(np.zeros(local.size, np.bool_), ordered.core.terminals)
    slices = SKETCH_WORK * local.size // SLICE + 2
    for heat in local.mean_chain_cost * np.linspace(0.3, 0, slices) ** 2:
        local.anneal(heat, SLICE)
    return sketch.expand(ordered.expand(local.design))


def _learn_from_easier(best: Incumbent, seed: int) -> None:
    """A problem without failures is quicker to search, and gives a bound and a start."""
    instance, budget = best.instance, best.budget
    plain = Easier(replace(instance, failures=None), np.arange(len(instance.cost), dtype=np.int32))
    plain_share = 0.2 if len(instance.cost) > FEW_ARCS else 0.05
    timed = timetable(instance)
    shares = [(timed, 0.4), (plain, plain_share / 2)] if timed else [(plain, plain_share)]
    for easier, share in shares:
        if not budget.spent:
            part = budget.part(share * min(budget.left, LONGEST))
            design, bound = search(easier.instance, part, seed, silent)
            best.prove(bound)
            start = np.isin(np.arange(len(instance.cost)), easier.origin[design])
            best.offer(_completed(instance, start, seed, budget))


def _reduced(instance: Instance) -> Stack:
    stack = Stack(instance).contract()
    if stack.core.is_large:
        stack.push(Renumbered(stack.core))
    if instance.failures is None:  # under failures a sink's uplinks cannot be chosen greedily
        stack.push(MergedSinks(stack.core))
    return stack


def _completed(instance: Instance, start: Bools, seed: int, budget: Budget | None = None) -> Bools:
    """Buy the paths that `start` lacks, prune, and descend for a counted amount of work."""
    local = LocalSearch(instance, seed)
    # A large instance is numbered outwards from the root, so each search ends at a neighbour.
    order = instance.terminals if instance.is_large else instance.terminals[::-1]
    local.build(start, order.copy(), budget=budget)
    work = first_work(len(instance.cost))
    local.anneal(0.0, work // 3 if instance.failures else work)  # its start has had its share
    return local.design


def lower_bound(instance: Instance, design: Bools) -> float:
    """The LP bound after a counted amount of work, or the cost of `design` if that proves it."""
    reduction, forever = _reduced(instance), Budget()
    ascent = ascend(reduction.core, forever)
    best = Incumbent(instance, design, forever, 0.0, silent)
    best.prove(ascent.dual.bound + reduction.offset)
    lp = Relaxation(reduction.core, ascent)
    lp.converge(forever, 1e-12, 100, lambda bound: best.prove(bound + reduction.offset))
    bound = checked_bound(best.bound, best.cost)
    return best.cost if best.optimal else bound
