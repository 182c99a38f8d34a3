"""Branch and bound on our own LP, which finds its rows as it goes.

Under a delay limit each fixed purchase calls for rows that nobody has seen, so a model that is
handed to SCIP soon stops gaining. Here a *fork* fixes purchases through their prices: one that is
made costs nothing more, and one that is refused costs more than the incumbent. Any prices on the
rows then prove a bound for the fork, so two iterations from its parent's are enough to go on with.
"""

import heapq
import math
from dataclasses import dataclass, field, replace

import numpy as np

from kdst_stream.model.budget import Budget
from kdst_stream.model.types import Floats
from kdst_stream.solver.bound.relaxation import Relaxation
from kdst_stream.solver.incumbent import Incumbent
from kdst_stream.solver.local.annealing import LocalSearch

ITERATIONS = 2
PROHIBITIVE = 1000  # times the incumbent's cost
PATIENCE = 200  # turns for a fork that cannot be split, to prove its solution
WHOLE = 1e-3  # how near to 0 or 1 a variable counts as that
MOST_BYTES = 200_000_000  # in the forks that are open


@dataclass(frozen=True, order=True)
class _Fork:
    bound: float
    lp: Relaxation = field(compare=False)
    cost: Floats = field(compare=False)  # by purchase
    paid: float = field(compare=False)  # for those that are made
    turns: int = field(compare=False, default=0)  # since it was split off


def branch_on_lp(best: Incumbent, lp: Relaxation, local: LocalSearch) -> None:
    """Split the fork with the least bound, until `best` is proven, or it can go no further."""
    budget, forks = best.budget, [_Fork(best.bound, lp.fork(), lp.cost, 0.0)]
    local.look(math.inf)
    room = MOST_BYTES - forks[0].lp.size
    while forks and forks[0].turns < PATIENCE and room > 0 and not budget.spent:
        # Every cheaper design is in some open fork, so the least of their bounds holds for all.
        best.prove(min(forks[0].bound, best.cost))
        fork = heapq.heappop(forks)
        room += fork.lp.size
        for part in _parts(best, fork, local):
            if not best.met_by(part.bound):
                heapq.heappush(forks, part)
                room -= part.lp.size
    if not forks:
        best.prove(best.cost)


def _parts(best: Incumbent, fork: _Fork, local: LocalSearch) -> list[_Fork]:
    """Forks that hold all designs of this one that are cheaper than the incumbent."""
    x, price, budget = fork.lp.x, fork.lp.cost, best.budget
    at_stake = price * np.minimum(x, 1 - x) * (fork.cost == price)  # 0 for those that are fixed
    if (at_stake <= WHOLE * price).all():  # nothing to split: offer it, and solve more finely
        design = x[best.instance.purchases.of_arc] > 0.5
        if best.instance.cost_of(design) < best.cost:
            local.build(design, best.instance.terminals, budget=budget)
            best.offer(local.design)
        return [_solved(fork, budget, 1e-7)]
    made, refused, purchase = fork.cost.copy(), fork.cost.copy(), np.argmax(at_stake)
    made[purchase], refused[purchase] = 0.0, price[purchase] + PROHIBITIVE * best.cost
    return [
        _solved(_Fork(fork.bound, fork.lp.fork(), cost, paid), budget, 0.01)
        for cost, paid in ((made, fork.paid + price[purchase]), (refused, fork.paid))
    ]


def _solved(fork: _Fork, budget: Budget, tolerance: float) -> _Fork:
    """A little further on. A part of a fork is never cheaper, so its bound never falls."""
    lp, bound = fork.lp, fork.bound
    for _ in range(ITERATIONS):
        lp.iterate(budget, tolerance, fork.cost)
        bound = max(bound, fork.paid * (1 - 1e-13) + lp.cuts.dual(fork.cost, lp.prices).bound)
    return replace(fork, bound=bound, turns=fork.turns + 1)
