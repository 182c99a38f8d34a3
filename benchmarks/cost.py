"""How cheap the designs are: beside baselines, between methods, and against known optima."""

import csv
import statistics
from pathlib import Path

from benchmarks import baselines
from benchmarks.corpus import Corpus, solved
from benchmarks.report import duration, excess, proven_gap, table, times
from kdst_stream.engine.live import LiveDesign
from kdst_stream.model.budget import Budget

SECONDS = 10


def against_baselines(corpus: Corpus) -> None:
    def row(name: str) -> list[str]:
        problem = corpus.problem(name)
        runs = [solved(problem, SECONDS, seed=seed) for seed in range(3)]
        bound = max(run.lower_bound for run in runs)
        others = [baselines.union(problem), baselines.greedy(problem), solved(problem, 0)]
        others.append(max(runs, key=lambda run: run.cost))
        return [name, *(f"{excess(run.cost, bound)} in {duration(run.seconds)}" for run in others)]

    names = ["access-100-3000-1", "access-300-30000-1", "mesh-600-150-1"]
    header = ["Network", "Union", "Greedy", "First design", "`auto`, worst of 3 seeds"]
    table("Cost above the proven bound, k = 2", header, map(row, names))


def against_the_flow_model(corpus: Corpus) -> None:
    def row(name: str) -> list[str]:
        problem = corpus.problem(name)
        ours, theirs = solved(problem, 300, "exact"), baselines.flow_model(problem, 300)
        if not (theirs.proven and theirs.cost == ours.cost == ours.lower_bound):
            raise SystemExit(f"{name}: exact found {ours.cost}, the flow model {theirs}")
        seconds = theirs.seconds, ours.seconds
        return [name, f"{ours.cost:,.0f}", *map(duration, seconds), times(*seconds)]

    header = ["Network", "Optimum", "Flow model", "`exact`", "Faster"]
    table(
        "Time to prove the optimum, k = 2", header, map(row, ["access-30-300-1", "mesh-200-50-1"])
    )


def against_tree_solvers(corpus: Corpus) -> None:
    def row(name: str) -> list[str]:
        problem = corpus.two_way_problem(name, 1)
        ours = solved(problem, SECONDS)
        theirs = baselines.steinerpy_tree(problem, SECONDS)
        runs = baselines.networkx_tree(problem), theirs, ours
        return [
            name,
            *(f"{excess(r.cost, ours.lower_bound)} in {duration(r.seconds)}" for r in runs),
        ]

    names, header = (
        ["mesh-200-50-1", "mesh-600-150-1", "mesh-5000-500-1"],
        ["NetworkX", "SteinerPy"],
    )
    title = "Cost above the proven bound, k = 1, undirected"
    table(title, ["Network", *header, "`auto`"], map(row, names))


def between_methods(corpus: Corpus) -> None:
    def row(name: str, k: int, method: str) -> list[object]:
        run = solved(corpus.problem(name, k), 60 if method == "exact" else SECONDS, method)
        figures = (
            f"{run.cost:,.0f}",
            f"{run.lower_bound:,.0f}",
            proven_gap(run),
        )
        return [name, k, f"`{method}`", *figures, duration(run.seconds)]

    cases = [("access-30-300-1", k) for k in (1, 2, 3)]
    cases += [("mesh-200-50-1", 2), ("access-100-3000-1", 2)]
    rows = (
        row(name, k, method)
        for name, k in cases
        for method in ["paper", "rounding", "exact", "auto"]
        if method != "paper" or name == "access-30-300-1"
    )
    table("Methods", ["Network", "k", "Method", "Cost", "Bound", "Gap", "Time"], rows)


def against_optima(corpus: Corpus, optima: Path, method: str = "auto", seconds=SECONDS) -> None:
    """Each line of `optima` has a network, then `k`, and `optimum` or else `bound`.

    `edits`, if given as "COUNT SEED", are applied one by one, and followed by one improvement.
    """
    above = []

    def row(line: dict[str, str]) -> list[object]:
        name, reference = next(iter(line.values())), float(line["optimum"] or line["bound"])
        live = LiveDesign(corpus.problem(name, int(line["k"])), method)
        spent = live.start(seconds).seconds
        if line.get("edits"):
            for edit in corpus.edits(name, *map(int, line["edits"].split())):
                live.apply([edit])
            live.adopt(live.improvement().run(Budget(seconds)), 0.0)
            name += ", edited"
        above.append(live.cost / reference - 1)
        proven = proven_gap(live)
        return [name, line["k"], f"{above[-1]:.3%}", proven, duration(spent)]

    with optima.open(newline="") as file:
        header = ["Network", "k", "Above the table", "Proven gap", "Time"]
        table(optima.name, header, map(row, csv.DictReader(file, delimiter="\t")))
    print(f"\nMean {statistics.mean(above):.3%}, worst {max(above):.3%}.")


def plot(corpus: Corpus, path: Path) -> None:
    """Each point is a run of its own, with that time limit."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(9, 3.4), layout="constrained")
    names = ["access-100-3000-1", "access-300-30000-1", "mesh-600-150-1"]
    for name, axes in zip(names, figure.subplots(1, 3, sharey=True), strict=True):
        problem = corpus.problem(name)
        runs = [solved(problem, seconds) for seconds in (0, 0.3, 1, 2, 4, SECONDS)]
        bound = max(run.lower_bound or 0 for run in runs)
        for label, points, style in [
            ("kdst-stream", runs, "o-"),
            ("greedy", [baselines.greedy(problem)], "s"),
            ("union", [baselines.union(problem)], "^"),
        ]:
            costs = [100 * (point.cost / bound - 1) for point in points]
            axes.plot([point.seconds for point in points], costs, style, label=label)
        axes.set(title=name, xscale="log", xlabel="seconds")
        axes.set_yscale("symlog", linthresh=0.1)
        axes.set_ylim(0, 100)
        axes.yaxis.set_major_formatter("{x:g}%")
        axes.grid(alpha=0.3)
    figure.axes[0].set_ylabel("cost above the proven bound")
    figure.axes[0].legend(loc="lower left")
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=110)
    print(f"\nThe plot is in {path}.")
