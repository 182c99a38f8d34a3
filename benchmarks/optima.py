"""A reader's own networks against their known optima.

The table is tab-separated. Its first column names a network, and its reference cost is the first
of `optimum`, `cost` and `bound` that a row fills. Terms stand in `k`, or as the command's `flags`.
"""

import argparse
import csv
import shlex
import statistics
from pathlib import Path

from benchmarks.cases import PLAIN, Bench, Posed, timed
from benchmarks.page import duration, proven_gap, table


def against_optima(bench: Bench, optima: Path, flags: str, method: str, seconds: float) -> None:
    excesses = []

    def row(line: dict[str, str]) -> list[str]:
        name = next(iter(line.values()))
        reference = next(line[key] for key in ("optimum", "cost", "bound") if line.get(key))
        own_flags = line.get("flags") or f"-k {line['k']}"
        network = bench.network(name)
        named = {} if network.roots else {"roots": ["r"], "terminals": ["t*"]}
        posed = Posed(network, PLAIN | named | _keywords(f"{flags} {own_flags}"))
        design, took = timed(lambda: posed.solve(seconds, method=method))
        excesses.append(design.cost / float(reference) - 1)
        gap = proven_gap(design.cost, design.lower_bound)
        return [name, f"`{own_flags}`", f"{excesses[-1]:.3%}", gap, duration(took)]

    with optima.open(newline="") as file:
        # A row with `edits` has the optimum of another network: the one that those edits leave.
        lines = [line for line in csv.DictReader(file, delimiter="\t") if not line.get("edits")]
    table(["Network", "Terms", "Above the table", "Proven gap", "Time"], map(row, lines))
    print(f"\nMean {statistics.mean(excesses):.3%}, worst {max(excesses):.3%}.")


def _keywords(flags: str) -> dict[str, object]:
    parser = argparse.ArgumentParser("flags", argument_default=argparse.SUPPRESS)
    parser.add_argument("-k", type=int)
    parser.add_argument("--root", dest="roots", type=lambda text: text.split(","))
    parser.add_argument("--max-delay", type=float)
    parser.add_argument("--trees", action="store_true")
    for flag in "--disjoint", "--pay", "--site-cost", "--risk-groups", "--delay":
        parser.add_argument(flag)
    return vars(parser.parse_args(shlex.split(flags)))
