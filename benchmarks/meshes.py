"""City-sized meshes: how a first design scales, and what a search then proves."""

import tempfile
from pathlib import Path

from benchmarks import networks
from benchmarks.corpus import Corpus, solved
from benchmarks.report import duration, proven_gap, table, times
from benchmarks.speed import first_design, solve_in_a_process, used_links_fail

TOWN, CITY, METROPOLIS = "streets-20000-1000", "streets-200000-10000", "streets-2000000-100000"


def scale(corpus: Corpus) -> None:
    def row(seed: int) -> list[object]:
        runs = []
        with tempfile.TemporaryDirectory() as folder:
            for name in f"{CITY}-{seed}", f"{METROPOLIS}-{seed}":
                if not (path := corpus.path(name)):
                    networks.write_csv(corpus.network(name), path := Path(folder, "network.csv"))
                runs.append(solve_in_a_process(path, "--undirected", "--terminals", "t*"))
        (city, _), (metropolis, gib) = runs
        return [
            seed,
            duration(city),
            duration(metropolis),
            times(metropolis, city),
            f"{gib:.2f} GiB",
        ]

    header = ["Seed", CITY, METROPOLIS, "Ratio", "Peak"]
    table("`solve --time-limit 0 --json`, whole process", header, map(row, corpus.seeds))


def first_designs(corpus: Corpus) -> None:
    def row(seed: int) -> list[object]:
        town = first_design(corpus.problem(f"{TOWN}-{seed}")).seconds
        tree = first_design(corpus.problem(f"{CITY}-{seed}", 1)).seconds
        city = first_design(problem := corpus.problem(f"{CITY}-{seed}"))
        worst, first = max(used_links_fail(problem, city.added)), city.seconds
        repair = f"{duration(worst)} ({times(first, worst)})"
        return [seed, duration(first), times(first, town), times(first, tree), repair]

    header = ["Seed", "First design", f"Over {TOWN}", "Over k = 1", "Worst of 200 repairs"]
    table(f"{CITY}, k = 2", header, map(row, corpus.seeds))


def gaps(corpus: Corpus) -> None:
    def row(name: str, k: int, pay: str, seconds: float) -> list[object]:
        problems = (corpus.problem(f"{name}-{seed}", k, pay=pay) for seed in corpus.seeds)
        runs = [solved(problem, seconds) for problem in problems]
        longest = duration(max(run.seconds for run in runs))
        return [name, k, pay, duration(seconds), ", ".join(map(proven_gap, runs)), longest]

    cases = [
        (TOWN, 2, "each-way", 10),
        (TOWN, 2, "once", 10),
        (CITY, 1, "each-way", 10),
        (CITY, 2, "each-way", 10),
        (CITY, 2, "each-way", 60),
        ("mesh-20000-2000", 2, "each-way", 10),
    ]
    header = ["Network", "k", "Pay", "Limit", "Proven gap, by seed", "Longest"]
    table("Large meshes", header, (row(*case) for case in cases))
