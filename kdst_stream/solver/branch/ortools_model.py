"""The cut model in OR-Tools: as an LP in GLOP, and with whole arcs in SCIP.

Only the variables that are still open go into a model; what the others give is taken off each
row's right-hand side. Costs are scaled by a power of two, which loses no digit.
"""

import math
from collections import Counter
from concurrent.futures import ThreadPoolExecutor, wait
from typing import NamedTuple

import numpy as np
from ortools.linear_solver import linear_solver_pb2, pywraplp

from kdst_stream.model.budget import Budget
from kdst_stream.model.errors import KdstError
from kdst_stream.model.types import Bools, Floats
from kdst_stream.solver.bound.cuts import Cuts, Dual

DEAREST = 1e15  # a scaled cost is cut down to this, which OR-Tools still takes as finite
MOST_SOLUTIONS = 20
SCIP_SETTINGS = "misc/catchctrlc = FALSE"


class LinearModel:
    """The LP over some of its rows. Arcs join it when their reduced cost calls for them."""

    def __init__(self, cost: Floats, estimate: Dual) -> None:
        self._cost, self._scale = cost, _scale(estimate.bound or cost.max())
        self._columns = (cost > 0) & (estimate.reduced <= 0.05 * cost)

    def solve(self, cuts: Cuts) -> Floats:
        """An optimal corner for these rows."""
        # A row that the columns so far cannot meet brings in all of its own.
        for row in np.flatnonzero(cuts.activity(self._columns.astype(float)) < cuts.need).tolist():
            self._columns[cuts.row(row)] = True
        while True:
            model = _CutModel(self._cost * self._scale, self._columns, self._cost == 0, whole=False)
            model.add(cuts)
            solver = model.solver("GLOP", "use_dual_simplex: true")
            status = _solve(solver, Budget())
            if status != solver.OPTIMAL:
                raise KdstError(f"GLOP could not solve a round's LP (status {status})")
            prices = np.array([row.dual_value() for row in solver.constraints()]) / self._scale
            wanted = ~self._columns & (cuts.dual(self._cost, prices).reduced < -1e-9 * self._cost)
            if not wanted.any():
                return model.solution(solver).clip(0, 1)
            self._columns |= wanted


class Branched(NamedTuple):
    bound: float
    solved: bool  # whether the first solution is optimal for the rows given
    solutions: list[Bools]  # cheapest first


class Knapsack(NamedTuple):
    """A further row."""

    weights: Floats
    most: float


def branch(
    cost: Floats,
    free: Bools,
    start: Bools,
    rows: Cuts,
    lazy_rows: Cuts,
    budget: Budget,
    within: Knapsack | None = None,
) -> Branched:
    """Branch and bound from the design `start`, which the arcs that are not `free` keep to."""
    scale = _scale(float(cost[start & free].sum()))
    model = _CutModel(cost * scale, free, start, whole=True)
    model.add(rows)
    model.add(lazy_rows, lazy=within is None)
    if within:
        model.limit(within)
    solver = model.solver("SCIP", SCIP_SETTINGS)
    solver.SetHint(solver.variables(), start[free].astype(float).tolist())
    status = _solve(solver, budget)
    if status not in (solver.OPTIMAL, solver.FEASIBLE):
        return Branched(0.0, False, [])
    bound = max(0.0, solver.Objective().BestBound()) / scale + float(cost[start & ~free].sum())
    solutions = [model.solution(solver) > 0.5]
    while len(solutions) < MOST_SOLUTIONS and solver.NextSolution():
        solutions.append(model.solution(solver) > 0.5)
    return Branched(bound, status == solver.OPTIMAL, solutions)


class _CutModel:
    def __init__(self, cost: Floats, free: Bools, taken: Bools, whole: bool) -> None:
        self._free, self._fixed = free, (taken & ~free).astype(np.float64)
        self._column = np.cumsum(free) - 1
        self._proto = linear_solver_pb2.MPModelProto()
        for price in np.minimum(cost[free], DEAREST).tolist():
            self._proto.variable.add(
                lower_bound=0, upper_bound=1, objective_coefficient=price, is_integer=whole
            )

    def add(self, cuts: Cuts, lazy: bool = False) -> None:
        repeats = cuts.repeats(len(self._free)).tolist()
        for row, need in enumerate((cuts.need - cuts.activity(self._fixed)).tolist()):
            variables = cuts.row(row)
            columns = self._column[variables[self._free[variables]]].tolist()
            weights = [1.0] * len(columns)
            if repeats[row] > 1:
                counts = Counter(columns)
                columns, weights = list(counts), list(counts.values())
            self._proto.constraint.add(
                var_index=columns, coefficient=weights, lower_bound=need, is_lazy=lazy
            )

    def limit(self, row: Knapsack) -> None:
        scale, left = _scale(row.most or 1.0), row.most - float(row.weights @ self._fixed)
        weights = np.minimum(row.weights[self._free] * scale, DEAREST).tolist()
        self._proto.constraint.add(
            var_index=range(len(weights)), coefficient=weights, upper_bound=left * scale
        )

    def solver(self, backend: str, settings: str) -> pywraplp.Solver:
        solver = pywraplp.Solver.CreateSolver(backend)
        if fault := solver.LoadModelFromProto(self._proto):
            raise KdstError(f"OR-Tools refused the model: {fault}")
        solver.SetSolverSpecificParametersAsString(settings)
        return solver

    def solution(self, solver: pywraplp.Solver) -> Floats:
        x = self._fixed.copy()
        x[self._free] = [variable.solution_value() for variable in solver.variables()]
        return x


def _scale(objective: float) -> float:
    """A power of two that brings an objective to a size that the solvers' tolerances suit."""
    if 10 <= objective <= 1e9:
        return 1.0
    return math.ldexp(1, min(1000, 20 - math.frexp(objective)[1]))


def _solve(solver: pywraplp.Solver, budget: Budget) -> int:
    """Solve on another thread, so that this one can heed the budget and Ctrl-C."""
    parameters = pywraplp.MPSolverParameters()
    parameters.SetDoubleParam(parameters.RELATIVE_MIP_GAP, 0.0)
    if budget.left < 1e9:
        solver.SetTimeLimit(max(1, int(1000 * budget.left)))
    with ThreadPoolExecutor(1, "kdst-ortools") as pool:
        solving = pool.submit(solver.Solve, parameters)
        try:
            while not budget.spent and wait([solving], 0.02).not_done:
                pass
        finally:
            while wait([solving], 0.005).not_done:  # a solver that has not begun hears nothing
                solver.InterruptSolve()
    return int(solving.result())
