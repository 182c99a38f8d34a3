"""`phases` against the best subsets of a design, and how long it and `availability` take."""

import time
from collections import defaultdict
from dataclasses import replace

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import dok_array

from benchmarks.corpus import Corpus
from benchmarks.report import duration, table
from kdst_stream.analysis.availability.figures import Figures
from kdst_stream.analysis.availability.question import availability
from kdst_stream.analysis.phases.question import phases
from kdst_stream.engine.live import LiveDesign
from kdst_stream.model.columns import ListedColumn
from kdst_stream.model.design import Design
from kdst_stream.model.problem import Problem

SHARES = 0.25, 0.5, 0.75
SEEDS = range(1, 6)
BUILT = 0.3  # the share of the links that exist, where some do
LARGE = [
    ("fibre-1000-500-1", {}),
    ("fibre-1000-500-1", {"pay": "once"}),
    ("fibre-1000-500-1", {"risk_groups": "ducts"}),
    ("streets-20000-1000-1", {}),
    ("streets-20000-1000-1", {"pay": "once"}),
    ("access-300-30000-1", {}),
]


def against_the_first_design(corpus: Corpus) -> None:
    """A link's cost stands for its length in km, and each duct is up 99.99% of the time."""

    def row(name: str, terms: dict[str, str]) -> list[str]:
        problem = corpus.problem(name, **terms)
        problem = _with_column(problem, "km", problem.network.cost.tolist())
        figures = Figures(length="km", group_availability=problem.groups and 0.9999)
        design, first = _solved(problem, 0)
        began = time.perf_counter()
        found = availability(problem, design, figures).terminals
        between = time.perf_counter()
        phases(problem, design)
        seconds = first, between - began, time.perf_counter() - between
        widest = max(x.high / x.low - 1 for x in found)
        said = ", ".join(f"{term} {value}" for term, value in terms.items())
        return [name, said, *map(duration, seconds), f"{widest:.0e}"]

    row("fibre-40-20-1", {})  # loads the kernels, as the engine does before its clock starts
    header = ["Network", "Terms", "First design", "Availability", "Phases", "Most high over low"]
    table("Availability and phases on large designs", header, (row(*each) for each in LARGE))


def phases_against_the_best_subsets(corpus: Corpus) -> None:
    def row(pay: str, built: float) -> list[str]:
        short = np.array([shortfalls(f"fibre-40-20-{seed}", pay, built) for seed in SEEDS])
        figures = *short.mean(axis=0), short.mean(), short.max()
        return [pay, f"{built:.0%}", *(f"{figure:.1%}" for figure in figures)]

    def shortfalls(name: str, pay: str, built: float) -> list[float]:
        problem = corpus.problem(name, pay=pay)
        if built:
            is_built = np.random.default_rng(1).random(len(problem.network.cost)) < built
            problem = _with_column(problem, "built", is_built.tolist(), existing="built")
        design, _ = _solved(problem, 0.5)
        answer, found = phases(problem, design), []
        for budget in (share * design.cost for share in SHARES):
            within = [step.served for step in answer.steps if step.spent <= budget]
            best = most_paths(problem, design, budget)
            found.append(1 - max([answer.served_at_start, *within]) / best if best else 0.0)
        return found

    header = ["Pay", "Built", *(f"At {share:.0%}" for share in SHARES), "Mean", "Worst"]
    rows = (row(pay, built) for pay in ("each-way", "once") for built in (0, BUILT))
    table(f"Paths short of the best subset, on {len(SEEDS)} of fibre-40-20", header, rows)


def most_paths(problem: Problem, design: Design, budget: float) -> int:
    """The most link-disjoint paths that any of the design's links give for a budget.

    A MIP that shares nothing with `phases`: a flow to each terminal over bought links.
    """
    links, nodes = design.links, problem.network.nodes
    wanted = {nodes[t]: int(problem.wanted[t]) for t in np.flatnonzero(problem.wanted)}
    column: dict[object, int] = defaultdict(lambda: len(column))
    rows: dict[object, dict[int, float]] = defaultdict(lambda: defaultdict(float))
    for link in links:
        bought = column["bought", link.id if design.pay == "once" else link.key]
        rows["budget",][bought] += link.cost
        for terminal in wanted:
            flow = column["flow", terminal, link.key]
            rows["room", terminal, link.key].update({flow: 1, bought: -1})
            for node, sign in (link.target, 1), (link.source, -1):
                if node not in design.roots:
                    rows["balance", terminal, node][flow] += sign
    for terminal in wanted:
        rows["balance", terminal, terminal][column["paths", terminal]] = -1
    matrix = dok_array((len(rows), len(column)))
    for i, row in enumerate(rows.values()):
        matrix[i, list(row)] = list(row.values())
    least = [0 if kind == "balance" else -np.inf for kind, *_ in rows]
    most = [budget if kind == "budget" else 0 for kind, *_ in rows]
    result = milp(
        [-(kind == "paths") for kind, *_ in column],
        constraints=LinearConstraint(matrix, least, most),
        integrality=[kind != "flow" for kind, *_ in column],
        bounds=Bounds(0, [wanted[key[1]] if key[0] == "paths" else 1 for key in column]),
    )
    return round(-result.fun)


def _with_column(problem: Problem, name: str, cells: list, **terms: str) -> Problem:
    network = problem.network
    columns = {**network.link_columns, name: ListedColumn(name, cells, "link", network.link_ids)}
    return Problem.of(replace(network, link_columns=columns), replace(problem.terms, **terms))


def _solved(problem: Problem, seconds: float) -> tuple[Design, float]:
    live = LiveDesign(problem)
    update = live.start(seconds)
    return live.design(), update.seconds
