"""Red and blue trees: splitting a design into them, and buying for them under `--trees`."""

import csv
import random
import shlex
import statistics
import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import networkx as nx

from benchmarks.corpus import Corpus, solved
from benchmarks.report import duration, table, times
from kdst_stream.analysis.trees import trees
from kdst_stream.engine.live import LiveDesign
from kdst_stream.engine.trees.judging import has_safe_pair
from kdst_stream.engine.verify import faults
from kdst_stream.model.budget import Budget
from kdst_stream.model.design import Update
from kdst_stream.model.edits import Edit, SetCost, SetLinkState
from kdst_stream.model.problem import Problem

NETWORKS = "access-300-30000-1", "mesh-20000-2000-1"
FIBRE = "fibre-1000-500-1"
DUCTS = {"pay": "once", "risk_groups": "ducts", "delay": "delay", "trees": True}
RUNS, CUTS, EDITS = 5, 100, 1000
SECONDS = 10.0


def against_the_first_design(corpus: Corpus) -> None:
    def row(name: str) -> list[str]:
        problem = corpus.problem(name)
        designs = [solved(problem, 0) for _ in range(RUNS)]
        links, seconds = designs[0].added, []
        trees(problem, links)  # loads the kernels, as the engine does before its clock starts
        for _ in range(RUNS):
            began = time.perf_counter()
            trees(problem, links)
            seconds.append(time.perf_counter() - began)
        first, split = statistics.median(x.seconds for x in designs), statistics.median(seconds)
        return [name, f"{len(links):,}", duration(first), duration(split), times(first, split)]

    header = ["Network", "Links bought", "First design", "Trees", "Faster by"]
    table(f"Red and blue trees, median of {RUNS} runs", header, map(row, NETWORKS))


def fixed(corpus: Corpus) -> None:
    """All but the table of optima, in about two minutes."""
    under_a_limit(corpus)
    with_no_failures(corpus)
    repairs(corpus)
    random_edits(corpus)


def against_optima(corpus: Corpus, path: Path, seconds: float = SECONDS) -> None:
    """The table's columns are `network`, `flags`, `cost` and `kind`."""

    def row(entry: dict[str, str]) -> list[object]:
        problem = corpus.problem(entry["network"], **_terms(entry["flags"]), trees=True)
        design, known = _started(problem, seconds)[0].design(), float(entry["cost"])
        assert not faults(problem, design)
        figures = f"{design.cost:,.0f}", f"{design.cost / known - 1:+.2%}", len(design.conflicts)
        return [entry["network"], entry["flags"], entry["kind"], *figures]

    header = ["Network", "Flags", "Known cost is", "Cost", "Beside it", "Conflicts"]
    with path.open(newline="") as file:
        table(f"--trees in {seconds:g} s", header, map(row, csv.DictReader(file, delimiter="\t")))


def under_a_limit(corpus: Corpus) -> None:
    def row(factor: float) -> list[object]:
        problem = _limited(corpus, FIBRE, factor)
        (first, _), (live, update) = _started(problem, 0), _started(problem, SECONDS)
        design, ordinary = live.design(), solved(_without_trees(problem), SECONDS)
        assert not faults(problem, design)
        hopeless = [has_safe_pair(problem, x.terminal) is False for x in design.conflicts]
        conflicts = len(first.design().conflicts), len(hopeless), hopeless.count(False)
        more = f"{design.cost / ordinary.cost - 1:+.1%}"
        return [factor, *conflicts, f"{design.cost:,.0f}", more, duration(update.seconds)]

    header = ["Limit", "Conflicts at first", "At the end", "That may have a safe pair"]
    header += ["Cost", "Beside no --trees", "Time"]
    title = f"{FIBRE} with ducts, and a limit of so many times the farthest terminal's least delay"
    table(title, header, map(row, (1.5, 1.25)))


def with_no_failures(corpus: Corpus) -> None:
    def row(name: str) -> list[object]:
        problem = corpus.problem(name, trees=True)
        runs = [(solved(_without_trees(problem), 0), solved(problem, 0)) for _ in range(RUNS)]
        plain, both = (statistics.median(run[i].seconds for run in runs) for i in range(2))
        ordinary, update = runs[0]
        more = f"{update.cost / ordinary.cost - 1:+.2%}"
        return [
            name,
            update.conflict_count,
            more,
            *map(duration, (plain, both)),
            times(both, plain),
        ]

    header = ["Network", "Conflicts", "Cost", "Without --trees", "With", "Slower by"]
    title = f"A first design with no groups and no limit, median of {RUNS} runs"
    table(title, header, map(row, [*NETWORKS, FIBRE]))


def repairs(corpus: Corpus) -> None:
    """Each cut is made in the first design, so that none finds the spare links of another."""
    problem = _limited(corpus, FIBRE, 1.5)
    live, first = _started(problem, 0)
    design, updates = live.design(), []
    for link in random.Random(1).sample(sorted({link.id for link in design.links}), CUTS):
        live = LiveDesign(problem)
        live.start(0, design.links, trees=design.trees)
        live.prepare_for_edits()
        updates.append(live.apply([SetLinkState(id=link, state="down")]))

    def row(name: str, values: list[float], shown=lambda x: f"{x:,.3g}") -> list[str]:
        return [name, *(shown(of(values)) for of in (statistics.median, statistics.mean, max))]

    rows = [
        row("Time", [x.seconds for x in updates], duration),
        row("Faster than it by", [x.seconds for x in updates], lambda x: times(first.seconds, x)),
        row("Moves", [sum(map(len, x.steps)) for x in updates]),
        row("Conflicts left", [x.conflict_count for x in updates]),
    ]
    title = (
        f"{CUTS} cuts of a used link of {FIBRE}; its first design took {duration(first.seconds)}"
    )
    table(title, ["", "Median", "Mean", "Worst"], rows)


def random_edits(corpus: Corpus) -> None:
    name = "fibre-300-150-1"
    problem = _limited(corpus, name, 1.5)
    live, first = _started(problem, 0)
    routers, updates, hits = _Routers(problem, first), [], 0
    for number, edit in enumerate(_edits(problem, routers), 1):
        updates.append(live.apply([edit]))
        hits += routers.follow(updates[-1])
        if not number % 100 and (update := live.adopt(live.improvement().run(Budget(1)))):
            hits += routers.follow(update)
    assert not faults(live.problem(), live.design())
    moves = statistics.mean(sum(map(len, x.steps)) for x in updates)
    conflicts = statistics.mean(x.conflict_count for x in updates)
    header = ["Steps", "Terminals hit", "Mean moves in a repair", "Mean conflicts"]
    title = f"{EDITS:,} cuts, drains, returns and prices on {name}, with an improvement each 100"
    table(title, header, [[routers.steps, hits, f"{moves:.1f}", f"{conflicts:.2f}"]])


class _Routers:
    """Follow the steps, and count the terminals whose every working path one of them touches."""

    def __init__(self, problem: Problem, start: Update) -> None:
        self.roots, self.down, self.steps = problem.root_ids, set[str](), 0
        self.terminals = [problem.network.nodes[t] for t in problem.wants.nonzero()[0]]
        self.trees: dict[str, dict] = {"red": {}, "blue": {}}
        self.follow(start)

    def follow(self, update: Update) -> int:
        hits = 0
        for step in update.steps:
            before = self._working()
            for move in step:
                self.trees[move.colour][move.node] = move
            after, self.steps = self._working(), self.steps + 1
            hits += sum(bool(old and not old & new) for old, new in zip(before, after, strict=True))
        return hits

    def _working(self) -> list[set]:
        return [{path for c in self.trees if (path := self._path(c, t))} for t in self.terminals]

    def _path(self, colour: str, node: str) -> tuple:
        tree, path = self.trees[colour], []
        while node not in self.roots:
            move = tree.get(node)
            if not move or not move.link or move.link in self.down or len(path) > len(tree):
                return ()
            path.append(move)
            node = move.source
        return tuple(path)


def _edits(problem: Problem, routers: _Routers) -> Iterator[Edit]:
    """Half fall on links of the trees, and at most 10 links are down or drained."""
    rng, ids, out = random.Random(1), list(problem.network.link_ids), []
    for _ in range(EDITS):
        used = [move.link for move in routers.trees["red"].values() if move.link]
        link, kind = rng.choice(rng.choice([used, ids])), rng.random()
        if len(out) == 10 or (out and kind < 0.35):
            routers.down.discard(link := out.pop(rng.randrange(len(out))))
            yield SetLinkState(id=link, state="up")
        elif kind > 0.85 or link in out:
            cost = problem.network.cost[ids.index(link)] * 2 ** rng.uniform(-1, 1)
            yield SetCost(id=link, cost=round(cost))
        else:
            out.append(link)
            routers.down.update([link] if kind < 0.7 else [])
            yield SetLinkState(id=link, state="down" if kind < 0.7 else "drained")


def _started(problem: Problem, seconds: float) -> tuple[LiveDesign, Update]:
    live = LiveDesign(problem)
    return live, live.start(seconds)


def _without_trees(problem: Problem) -> Problem:
    return replace(problem, terms=replace(problem.terms, trees=False))


def _limited(corpus: Corpus, name: str, factor: float) -> Problem:
    problem = corpus.problem(name, **DUCTS)
    network, graph = problem.network, nx.MultiGraph()
    graph.add_weighted_edges_from(zip(network.source, network.target, problem.delays, strict=True))
    least = nx.single_source_dijkstra_path_length(graph, problem.roots[0])
    limit = factor * max(least[t] for t in problem.wants.nonzero()[0])
    return replace(problem, terms=replace(problem.terms, max_delay=float(limit)))


def _terms(flags: str) -> dict[str, object]:
    words = shlex.split(flags)
    given = {
        f.lstrip("-").replace("-", "_"): v for f, v in zip(words[::2], words[1::2], strict=True)
    }
    kinds = {"k": int, "max_delay": float}
    terms = {name: kinds.get(name, str)(value) for name, value in given.items()}
    if "root" in terms:
        terms["roots"] = terms.pop("root").split(",")
    return terms
