"""The search for a cheap design and a proof: reduce, build a first design, improve, expand."""

from dataclasses import replace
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
from kdst_stream.solver.reduce.order import Renumbered
from kdst_stream.solver.reduce.sinks import MergedSinks
from kdst_stream.solver.reduce.stack import Stack
from kdst_stream.solver.workers import run_workers

FIRST_WORK = 2_000_000  # steps of local search in a first design: counted, so that seeds repeat
LONGEST_EASY = 20.0  # seconds for the problem without its failures
MANY = 1000  # terminals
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
    if instance.failures is not None:
        return _search_with_failures(instance, budget, seed, progress, start, exact)
    began = budget.clock()
    reduction = _reduced(instance)
    core = reduction.core
    bought = np.zeros(len(core.cost), np.bool_) if start is None else reduction.compress(start)
    first = _completed(core, bought, seed)
    shorter = budget.part(budget.left - FINISH * (budget.clock() - began))
    best = Incumbent(core, first, shorter, reduction.offset, progress)
    if not shorter.spent:
        run_workers(best, seed, exact)
    design = pruned(instance, reduction.expand(best.design))
    bound = instance.cost_of(design) if best.optimal else best.bound + reduction.offset
    return Result(design, bound)


def _search_with_failures(
    instance: Instance,
    budget: Budget,
    seed: int,
    progress: Progress,
    start: Bools | None,
    exact: bool,
) -> Result:
    """No reduction holds here. But all do without the failures, which gives a start and a bound."""
    began, easier = budget.clock(), replace(instance, failures=None)
    if instance.is_large or len(instance.terminals) > MANY:
        progress("playing every failure on a first design, which may take a minute or two")
    if start is None:
        start = search(easier, budget.part(0), seed, silent).design
    first = _completed(instance, start, seed)
    took = budget.clock() - began
    best = Incumbent(instance, first, budget.part(budget.left - took), 0.0, progress)
    if best.budget.left > 4 * took:
        easy = search(
            easier, best.budget.part(min(best.budget.left / 5, LONGEST_EASY)), seed, silent
        )
        best.prove(easy.bound)
        best.offer(_completed(instance, easy.design, seed))
    if not best.budget.spent:
        run_workers(best, seed, exact)
    design = pruned(instance, best.design)
    return Result(design, instance.cost_of(design) if best.optimal else best.bound)


def _reduced(instance: Instance) -> Stack:
    stack = Stack(instance).contract()
    if stack.core.is_large:
        stack.push(Renumbered(stack.core))
    stack.push(MergedSinks(stack.core))
    return stack


def _completed(instance: Instance, start: Bools, seed: int) -> Bools:
    local = LocalSearch(instance, seed)
    local.build(start, instance.terminals[:: 1 if instance.is_large else -1].copy())
    local.anneal(0.0, min(FIRST_WORK, 300 * len(instance.cost)))
    return local.design


def lower_bound(instance: Instance, design: Bools) -> float:
    """The LP bound after a counted amount of work, or the cost of `design` if that proves it."""
    reduction, forever = _reduced(instance), Budget()
    ascent = ascend(reduction.core, forever)
    best = Incumbent(instance, design, forever, 0.0, silent)
    best.prove(ascent.dual.bound + reduction.offset)
    lp = Relaxation(reduction.core, ascent)
    lp.converge(forever, 1e-12, 100, lambda bound: best.prove(bound + reduction.offset))
    return best.cost if best.optimal else best.bound
