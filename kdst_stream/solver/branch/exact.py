"""The exact method: branch and bound on the cut model, with rows added until its optimum is sound.

The LP's reduced costs first settle every arc that no design as cheap as the incumbent could treat
otherwise. The model with only some of its rows is a relaxation, so its bound always holds; once
its optimum violates no cut, that is the optimum.
"""

import math

import numpy as np

from kdst_stream.model.budget import Budget
from kdst_stream.model.types import Bools
from kdst_stream.solver.bound.cuts import Cuts, Dual
from kdst_stream.solver.bound.relaxation import Relaxation
from kdst_stream.solver.bound.separation import Oracle
from kdst_stream.solver.incumbent import Incumbent
from kdst_stream.solver.local.annealing import LocalSearch

TOLERANCE = 1e-9  # SCIP's own, relative to the cost


def undecided(best: Incumbent, dual: Dual) -> Bools:
    """The purchases that a design as cheap as the incumbent may or may not make."""
    slack, price = best.cost * (1 + TOLERANCE) - dual.bound, best.instance.purchases.price
    return (np.abs(dual.reduced) <= slack) & (price > 0) & (price <= best.cost)


def branch_and_cut(
    best: Incumbent, lp: Relaxation, more: Cuts, local: LocalSearch, budget: Budget
) -> Cuts:
    """Improve `best` until it is proven or time is up. Return `more` with the rows found."""
    from kdst_stream.solver.branch.ortools_model import branch  # slow to load, and seldom needed

    instance, dual, oracle = best.instance, lp.dual, Oracle(best.instance)
    purchase, _, price = instance.purchases
    forced = np.zeros(len(price), np.bool_)  # a huge forced cost would swamp the others
    forced[lp.cuts.only(np.diff(lp.cuts.start) == lp.cuts.need).variables] = True
    local.look(math.inf)
    solved = True
    while solved and not budget.spent:
        free, start = undecided(best, dual) & ~forced, instance.paid(best.design) | (price == 0)
        bound, solved, solutions = branch(price, free, start, lp.cuts, more.beyond(lp.cuts), budget)
        best.prove(bound * (1 - TOLERANCE))
        for solution in solutions:  # a cheaper one gives new rows, and is completed to a design
            if instance.cost_of(solution[purchase]) < best.cost and not budget.spent:
                violated = oracle.violated(solution.astype(np.float64), 0.5, budget)
                more = more.joined(violated.beyond(more))
                local.build(solution[purchase], instance.terminals, budget=best.budget)
                best.offer(local.design)
        if solved and best.met_by(instance.cost_of(solutions[0][purchase])):
            best.prove(best.cost)
    return more
