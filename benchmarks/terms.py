"""Cost and speed under the terms beyond the paper's: prices, roots, groups and delay."""

import argparse
import csv
import random
import statistics
import time
from dataclasses import replace
from pathlib import Path

import networkx as nx
import numpy as np

from benchmarks.corpus import Corpus, solved
from benchmarks.cost import SECONDS
from benchmarks.report import duration, excess, proven_gap, table, times
from benchmarks.speed import first_design, resumed, used_links_fail
from kdst_stream.cli.commands.demo import germany50
from kdst_stream.model.budget import Budget
from kdst_stream.model.columns import ListedColumn
from kdst_stream.model.design import gap
from kdst_stream.model.edits import RemoveLink
from kdst_stream.model.links import Link
from kdst_stream.model.problem import Problem
from kdst_stream.model.terms import Terms

DUCTS, DELAY = {"risk_groups": "ducts"}, {"delay": "delay", "max_delay": 700}
ONCE, RENT, TWO_ROOTS = {"pay": "once"}, {"site_cost": "rent"}, {"roots": ("r", "r2")}


def prices(corpus: Corpus) -> None:
    """Beside a design for the paper's terms at the true prices, and beside NetworkX."""

    def row(name: str, problem: Problem) -> list[str]:
        ours = solved(problem, SECONDS)
        plain = replace(problem, terms=replace(problem.terms, pay="each-way", site_cost=None))
        repriced = _true_cost(problem, solved(plain, SECONDS / 5).added)
        others = [excess(repriced, ours.cost), _augmented(problem, ours.cost)]
        figures = [f"{ours.cost:,.0f}", proven_gap(ours), duration(ours.seconds)]
        return [name, _flags(problem.terms), *figures, *others]

    cases = [
        ("germany50", Problem.of(germany50(), Terms(**ONCE))),
        ("cities-100-1", corpus.problem("cities-100-1", **ONCE)),
        ("fibre-200-100-1", corpus.problem("fibre-200-100-1", **ONCE)),
        ("fibre-80-40-1", corpus.problem("fibre-80-40-1", 3, **ONCE)),
        ("fibre-80-40-1", corpus.problem("fibre-80-40-1", **ONCE | RENT | TWO_ROOTS)),
    ]
    header = ["Network", "Terms", "Cost", "Proven gap", "Time", "Repriced", "NetworkX"]
    table("Prices, and how much more the others cost", header, (row(*case) for case in cases))


def speed(corpus: Corpus) -> None:
    def row(name: str, plain: Problem, problem: Problem) -> list[str]:
        firsts = [first_design(plain), first_design(problem)]
        repairs = [
            statistics.median(used_links_fail(each, run.added, _trunks(each, run.added)))
            for each, run in zip((plain, problem), firsts, strict=True)
        ]
        first, repair = firsts[1].seconds, repairs[1]
        figures = duration(first), times(first, firsts[0].seconds)
        figures += duration(repair), times(repair, repairs[0]), times(first, repair)
        return [name, _flags(problem.terms), *figures]

    access, mesh = _with_columns(corpus.problem("access-300-30000-1")), "mesh-600-150-1"
    cases = [
        ("access-300-30000-1", access, _under(access, roots=("r", "h0"), **RENT)),
        ("access-300-30000-1", access, _under(access, **DUCTS)),
        (mesh, corpus.two_way_problem(mesh, 2), corpus.two_way_problem(mesh, 2, **ONCE)),
    ]
    for name, terms in ("fibre-1000-500-1", DUCTS), ("fibre-300-150-1", ONCE | DUCTS | DELAY):
        cases.append((name, corpus.problem(name), corpus.problem(name, **terms)))
    header = ["Network", "Terms", "First design", "Over plain", "Median repair", "Over plain"]
    table("Speed under the terms", [*header, "Faster than first"], (row(*case) for case in cases))


def calm(corpus: Corpus, name: str = "access-100-3000-1", seconds: float = 3.0) -> None:
    """Ten trunks in use fail, one by one, and an improvement follows each repair."""
    problem = corpus.problem(name)
    start = solved(problem, SECONDS)
    trunks = random.Random(1).sample(_trunks(problem, start.added), 10)

    def row(share: float) -> list[object]:
        live, repaired, improved = resumed(problem, start.added), 0, 0
        change_cost = share * start.cost / len(start.added)
        for link in trunks:
            update = live.apply([RemoveLink(id=link.id)])
            repaired += len(update.added) + len(update.removed)
            if update := live.adopt(live.improvement((), change_cost).run(Budget(seconds))):
                improved += len(update.added) + len(update.removed)
        return [f"{change_cost:,.0f}", repaired, improved, f"{live.cost:,.0f}", proven_gap(live)]

    header = ["Change cost", "Links changed: repairs", "Improvements", "Cost", "Proven gap"]
    table(f"Ten failures on {name}, from {start.cost:,.0f}", header, map(row, [0, 0.1, 1]))


def against_optima(corpus: Corpus, optima: Path, method: str, seconds: float) -> None:
    """Each line has a `network`, which is read as undirected, its `flags` and its `optimum`."""
    parser, results = argparse.ArgumentParser(argument_default=argparse.SUPPRESS), {}
    parser.add_argument("-k", type=int)
    parser.add_argument("--root", dest="roots", type=lambda text: text.split(","))
    parser.add_argument("--max-delay", type=float)
    for flag in "--disjoint", "--pay", "--site-cost", "--risk-groups", "--delay":
        parser.add_argument(flag)

    def row(line: dict[str, str]) -> list[str]:
        terms = vars(parser.parse_args(line["flags"].split()))
        run = solved(corpus.problem(line["network"], undirected=True, **terms), seconds, method)
        kind = "delay" if "max_delay" in terms else "groups" if "risk_groups" in terms else "prices"
        above = run.cost / float(line["optimum"]) - 1
        results.setdefault(kind, []).append((above, gap(run.cost, run.lower_bound or 0)))
        figures = f"{above:.3%}", proven_gap(run), duration(run.seconds)
        return [line["network"], f"`{line['flags']}`", *figures]

    with optima.open(newline="") as file:
        header = ["Network", "Terms", "Above the table", "Proven gap", "Time"]
        table(optima.name, header, map(row, csv.DictReader(file, delimiter="\t")))
    for kind, rows in results.items():
        above, gaps = np.array(rows).T
        print(f"\n{kind}: mean {above.mean():.3%}, worst {above.max():.3%}; gap {gaps.mean():.2%}")


def _flags(terms: Terms) -> str:
    roots = ["two roots"] * (len(terms.roots) - 1)
    return ", ".join([f"k = {terms.k}", *(f"`{flag}`" for flag in terms.beyond_the_paper), *roots])


def _under(problem: Problem, **terms) -> Problem:
    return Problem.of(problem.network, replace(problem.terms, **terms))


def _trunks(problem: Problem, design: list[Link]) -> list[Link]:
    """The links that lead to a node that forwards."""
    network = problem.network
    forwards = np.append(network.source, network.target[network.undirected])
    names = {network.nodes[node] for node in np.unique(forwards)}
    return [link for link in design if link.target in names]


def _with_columns(problem: Problem) -> Problem:
    """Rents of about a trunk's price, and the trunks in groups of three."""
    network, rng = problem.network, np.random.default_rng(1)
    is_trunk = np.isin(network.target, network.source)
    ducts = np.where(is_trunk, (np.cumsum(is_trunk) // 3).astype(str), "").tolist()
    rents = rng.integers(2 * network.cost[is_trunk].mean(), size=len(network.nodes)).tolist()
    network = replace(
        network,
        link_columns={"ducts": ListedColumn("ducts", ducts, "link", network.link_ids)},
        node_columns={"rent": ListedColumn("rent", rents, "node", network.nodes)},
    )
    return replace(problem, network=network)


def _true_cost(problem: Problem, design: list[Link]) -> float:
    links = {link.id if problem.terms.pay == "once" else link.key: link.cost for link in design}
    sites = [problem.network.node_index[name] for name in {link.source for link in design}]
    return sum(links.values()) + (
        0 if problem.site_costs is None else problem.site_costs[sites].sum()
    )


def _augmented(problem: Problem, ours: float) -> str:
    """`k_edge_augmentation` from nothing. It applies where every node is a terminal."""
    network = problem.network
    if np.count_nonzero(problem.wants) < len(network.nodes) - 1 or problem.terms.site_cost:
        return "does not apply"
    ends = zip(network.source.tolist(), network.target.tolist(), strict=True)
    cost, began = dict(zip(ends, network.cost.tolist(), strict=True)), time.perf_counter()
    links = nx.k_edge_augmentation(nx.empty_graph(len(network.nodes)), problem.terms.k, cost)
    total = sum(cost.get((u, v)) or cost[v, u] for u, v in links)
    return f"{excess(total, ours)} in {duration(time.perf_counter() - began)}"
