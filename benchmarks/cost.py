"""How cheap the designs are, and how much of that is proven."""

import functools
from dataclasses import replace

from benchmarks import baselines
from benchmarks.cases import Bench, Case, timed
from benchmarks.page import duration, excess, proven_gap, ratio, table

SECONDS = 10  # the product's default time limit
LONGEST_PROOF = 300  # seconds


@functools.cache
def union(bench: Bench, case: Case) -> baselines.Outcome:
    """One run gives both its cost, here, and its time, beside that of the repairs."""
    return baselines.union(bench.pose(case).problem)


def beside_baselines(bench: Bench) -> str:
    def row(case: Case) -> list[str]:
        posed = bench.pose(case)
        first, searched = posed.solve(), posed.solve(bench.seconds(SECONDS))
        if case.k == 1:
            others = None, None, baselines.steiner_tree(posed.problem)
        else:
            others = union(bench, case), baselines.greedy(posed.problem), None
        bound = searched.lower_bound or searched.cost  # under `--quick` there may be none yet
        runs = *others, first, searched
        return [case.label, *(excess(run.cost, bound) if run else "" for run in runs)]

    cases = [
        Case("access-300-30000"),
        Case("mesh-600-150"),
        Case("streets-20000-1000", k=1, once=True),
    ]
    header = ["Network", "Union", "Greedy", "NetworkX", "First design", f"After {SECONDS} s"]
    return table(header, map(row, cases))


def under_terms(bench: Bench) -> str:
    ducts = Case("fibre-80-40", once=True, ducts=True)
    cases = [
        Case("cities-100", once=True),
        Case("fibre-80-40", once=True, rents=True),
        ducts,
        replace(ducts, stretch=1.5),
        replace(ducts, name="fibre-300-150", stretch=1.25),
        replace(ducts, name="fibre-300-150", stretch=1.25, trees=True),
    ]
    return _gaps(bench, cases)


def on_meshes(bench: Bench) -> str:
    cases = [
        Case("streets-20000-1000", once=True),
        Case("streets-20000-1000", once=True, ducts=True),
        Case("streets-200000-10000"),
        Case("grid-350-5000", once=True),
    ]
    return _gaps(bench, cases)


def _gaps(bench: Bench, cases: list[Case]) -> str:
    def row(case: Case) -> list[str]:
        posed = bench.pose(case)
        first = posed.solve()
        design, seconds = timed(lambda: posed.solve(bench.seconds(SECONDS)))
        gap = proven_gap(design.cost, design.lower_bound)
        dearer = excess(first.cost, design.cost)
        return [case.label, f"{design.cost:,.0f}", gap, duration(seconds), dearer]

    header = ["Network and terms", "Cost", "Proven gap", "Time", "The first design is dearer by"]
    return table(header, map(row, cases))


def proofs(bench: Bench) -> str:
    def row(case: Case) -> list[str]:
        posed = bench.pose(case)
        posed.solve()  # loads the kernels
        exact, seconds = timed(lambda: posed.solve(LONGEST_PROOF, method="exact"))
        model = baselines.flow_model(posed.problem, LONGEST_PROOF)
        if not (model.proven and model.cost == exact.cost == exact.lower_bound):
            raise SystemExit(f"{case.name}: exact found {exact.cost}, the flow model {model}")
        slower = f"{duration(model.seconds)} ({ratio(model.seconds, seconds)})"
        cells = [case.label, duration(seconds), slower]
        for method in "paper", "rounding":
            design, took = timed(functools.partial(posed.solve, method=method))
            cells.append(f"{excess(design.cost, exact.cost)} in {duration(took)}")
        return cells

    header = ["Network", "`exact`", "Flow model", "`paper`", "`rounding`"]
    return table(header, map(row, [Case("access-30-300"), Case("mesh-60-20")]))
