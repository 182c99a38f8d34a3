"""The cheapest way to fit all feeds, by column generation, and the proof of how cheap it is.

The master problem picks one routing for each feed from a pool, within the capacities. The duals of
its LP are tolls. At those, each feed is routed again, and what is cheaper than its share of the LP
joins the pool. The integer problem over the final pool gives the answer.

Any tolls t >= 0 prove a bound. An answer that fits pays at most t · capacity in tolls, so its cost
is at least the sum of each feed's least cost with tolls, less t · capacity.

The LP would put 3.9 feeds of 12 on a link of 47. So each capacity is also stated in whole *slots*
of the largest rates, rounded down on both sides, and a feed pays for the slots that it takes.
"""

import math
from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
from ortools.linear_solver import pywraplp

from kdst_stream.model.budget import Budget
from kdst_stream.model.feeds import SLACK
from kdst_stream.model.types import Floats
from kdst_stream.solver.sharing.traffic import Routing, Traffic

SHAKE = 0.3  # how much tolls are varied to fill the pool, once the LP has converged
SLOT_SIZES = 3

_Rows: TypeAlias = dict[tuple[int, int], pywraplp.Constraint]  # by measure and direction


class Pool:
    def __init__(self, traffic: Traffic, movable: Sequence[int]) -> None:
        """`traffic` must fit. The other feeds stay as it has them."""
        self._traffic, self._movable = traffic, movable
        rest = traffic.copy()
        for feed in movable:
            rest.take(feed)
        self._free = (rest.capacity - rest.load).clip(0)
        self._routings: dict[tuple[int, bytes], Routing] = {}
        self._sizes = sorted({demand.rate for demand in traffic.demands})[-SLOT_SIZES:]
        self._duals = np.zeros_like(self._measured(self._free))
        for feed in movable:
            self.offer(feed, traffic.routings[feed])

    @property
    def tolls(self) -> Floats:
        """For a feed of the largest rate."""
        return self.tolls_at(self._sizes[-1])

    def tolls_at(self, rate: float) -> Floats:
        return self._measured(np.array([rate]))[:, 0] @ self._duals / rate

    def bound(self, budget: Budget) -> float | None:
        """On any answer that misses no path for lack of room. None if time runs out."""
        is_tolled = self._duals > 0
        paid = self._duals[is_tolled] * self._measured(self._traffic.capacity)[is_tolled]
        bound = -math.fsum(paid.tolist())
        for demand in self._traffic.demands:
            if budget.spent:
                return None
            bound += demand.rate * demand.bound(self.tolls_at(demand.rate))
        return max(0.0, bound * (1 - SLACK))

    def offer(self, feed: int, routing: Routing) -> bool:
        """Returns whether it is new, and has all the paths that the feed has now."""
        key = feed, routing.directions.tobytes() + routing.amounts.tobytes()
        is_worse = routing.missing.tolist() > self._traffic.routings[feed].missing.tolist()
        if is_worse or key in self._routings:
            return False
        self._routings[key] = routing
        return True

    def converge(self, budget: Budget) -> None:
        """Leaves the tolls of the last LP."""
        while not budget.spent and self._price() and self._fill(1.0, budget):
            pass

    def enrich(self, budget: Budget, rng: np.random.Generator, rounds: int) -> None:
        """The LP needs few routings. To fit whole feeds into the last of the room takes more."""
        for _ in range(rounds if self.tolls.any() else 0):
            self._fill(rng.lognormal(0, SHAKE, len(self.tolls)), budget)
            for feed in self._movable:
                if not budget.spent:
                    demand, free = self._traffic.demands[feed], self._free.copy()
                    free[(self.tolls > 0) & (rng.random(len(free)) < SHAKE)] = 0
                    self.offer(feed, demand.route(self.tolls_at(demand.rate), free=free))

    def best(self, budget: Budget) -> Traffic:
        solver, picks, _ = self._model("SCIP")
        now = self._traffic.routings
        chosen = [float(now[feed] is routing) for (feed, _), routing in self._routings.items()]
        solver.SetHint(picks, chosen)
        solver.SetTimeLimit(math.ceil(1000 * min(budget.left, 1e6)) or 1)
        found = self._traffic.copy()
        if solver.Solve() in (solver.OPTIMAL, solver.FEASIBLE):
            for pick, ((feed, _), routing) in zip(picks, self._routings.items(), strict=True):
                if pick.solution_value() > 0.5:
                    found.put(feed, routing)
        is_better = not found.excess.any() and found.rank() < self._traffic.rank()
        return found if is_better else self._traffic

    def _measured(self, amounts: Floats) -> Floats:
        """[measure, position]: as they are, and in slots of each size."""
        return np.array([amounts, *(np.floor(amounts / x * (1 + SLACK)) for x in self._sizes)])

    def _fill(self, shaken: Floats | float, budget: Budget) -> bool:
        """Route each feed at its tolls times `shaken`. Returns whether any routing is new."""
        new = 0
        for feed in self._movable:
            if not budget.spent:
                demand = self._traffic.demands[feed]
                new += self.offer(feed, demand.route(self.tolls_at(demand.rate) * shaken))
        return new > 0

    def _price(self) -> bool:
        solver, _, rows = self._model("GLOP")
        if solver.Solve() != solver.OPTIMAL:
            return False
        self._duals[:] = 0
        for place, row in rows.items():
            self._duals[place] = max(0.0, -row.dual_value())
        return True

    def _model(self, kind: str) -> tuple[pywraplp.Solver, list[pywraplp.Variable], _Rows]:
        """With rows only for the directions that the pool could overload."""
        most = {feed: np.zeros(len(self._free)) for feed in self._movable}
        for (feed, _), routing in self._routings.items():
            np.maximum.at(most[feed], routing.directions, routing.amounts)
        is_tight = np.sum(list(most.values()), axis=0) > self._free
        solver, free = pywraplp.Solver.CreateSolver(kind), self._measured(self._free)
        rows = {
            (measure, direction): solver.Constraint(-solver.infinity(), limits[direction])
            for measure, limits in enumerate(free)
            for direction in np.flatnonzero(is_tight).tolist()
        }
        once, picks = {feed: solver.Constraint(1, 1) for feed in self._movable}, []
        for (feed, _), routing in self._routings.items():
            picks.append(pick := solver.Var(0, solver.infinity(), kind == "SCIP", ""))
            solver.Objective().SetCoefficient(pick, routing.cost)
            once[feed].SetCoefficient(pick, 1)
            counts = is_tight[routing.directions]
            directions = routing.directions[counts].tolist()
            for measure, taken in enumerate(self._measured(routing.amounts[counts]).tolist()):
                for direction, amount in zip(directions, taken, strict=True):
                    rows[measure, direction].SetCoefficient(pick, amount)
        return solver, picks, rows
