"""Groups and delay at the size of a city, and the gaps that are hardest to close."""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from benchmarks.corpus import Corpus, solved
from benchmarks.meshes import CITY, TOWN
from benchmarks.report import duration, proven_gap, table, times
from kdst_stream.model.columns import ListedColumn
from kdst_stream.model.problem import Problem

SECONDS = 10
GROUP = 6  # links in a row
PACE = "instance134.gr"  # of PACE 2018, track 3; it is run if `--networks` has it


def first_designs(corpus: Corpus) -> None:
    def row(name: str, terms: str, stretch: float = 0.0) -> list[str]:
        firsts, ratios = [], []
        for seed in corpus.seeds:
            plain = corpus.problem(f"{name}-{seed}", pay="once")
            harder = _in_time(plain, stretch) if stretch else _in_groups(plain)
            firsts.append(solved(harder, 0).seconds)
            ratios.append(times(firsts[-1], solved(plain, 0).seconds))
        return [name, terms, ", ".join(map(duration, firsts)), ", ".join(ratios)]

    def rings() -> list[str]:
        small, large = (
            min(solved(ring, 0).seconds for _ in corpus.seeds)
            for size in (4000, 40_000)
            for ring in [corpus.problem(f"ring-{size}-10", pay="once", max_delay=size)]
        )
        return ["ring-40000-10", "`--max-delay 40000`", duration(large), times(large, small)]

    cases = [
        (TOWN, "groups"),
        (CITY, "groups"),
        *((TOWN, f"{stretch} times the longest delay", stretch) for stretch in (2, 1.5, 1.1)),
    ]
    rows = (row(*case) if case else rings() for case in [*cases, ()])
    header = ["Network", "Terms", "First design, by seed", "Over plain, or a tenth of the ring"]
    table("First designs under failures, paid once", header, rows)


def gaps(corpus: Corpus) -> None:
    def row(name: str, terms: str, problems: list[Problem]) -> list[str]:
        runs = [solved(problem, SECONDS, seed=seed) for seed, problem in enumerate(problems)]
        costs = ", ".join(f"{run.cost:,.0f}" for run in runs)
        longest = duration(max(run.seconds for run in runs))
        return [name, terms, costs, ", ".join(map(proven_gap, runs)), longest]

    def seeded(name: str, k: int = 2, **terms: object) -> list[Problem]:
        return [corpus.problem(f"{name}-{seed}", k, pay="once", **terms) for seed in corpus.seeds]

    def rows():
        yield row(TOWN, "groups", list(map(_in_groups, seeded(TOWN))))
        yield row("cities-41", "k = 1, three hops", seeded("cities-41", 1, max_delay=3))
        for name in "fibre-40-20", "fibre-80-40", "fibre-300-150":
            problems = seeded(name, risk_groups="ducts", delay="delay", max_delay=750)
            yield row(name, "ducts, `--max-delay 750`", problems)
        yield row("grid-350-5000", "", seeded("grid-350-5000"))
        if corpus.path(PACE):
            yield row(PACE, "paid each way", [corpus.problem(PACE)] * len(corpus.seeds))

    header = ["Network", "Terms", "Cost, by seed", "Proven gap", "Longest"]
    table(f"Hard gaps after {SECONDS} s, paid once", header, rows())


def _in_groups(problem: Problem) -> Problem:
    network = problem.network
    ducts = (np.arange(len(network.cost)) // GROUP).astype(str).tolist()
    return _with_column(problem, "ducts", ducts, risk_groups="ducts")


def _in_time(problem: Problem, stretch: float) -> Problem:
    """A link's delay is its cost. The limit is a multiple of the farthest terminal's least."""
    network, nodes = problem.network, len(problem.network.nodes)
    links = csr_array((network.cost, (network.source, network.target)), (nodes, nodes))
    least = dijkstra(links, directed=False, indices=problem.roots[0])[problem.wanted > 0]
    limit = stretch * least[np.isfinite(least)].max()
    return _with_column(problem, "delay", network.cost.tolist(), delay="delay", max_delay=limit)


def _with_column(problem: Problem, name: str, cells: list, **terms: object) -> Problem:
    column = ListedColumn(name, cells, "link", problem.network.link_ids)
    network = replace(problem.network, link_columns={name: column})
    return Problem.of(network, replace(problem.terms, **terms))
