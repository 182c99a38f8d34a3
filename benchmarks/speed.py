"""How fast a first design and a repair are, and how the whole process scales."""

import os
import random
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks import baselines, networks
from benchmarks.corpus import Corpus, solved
from benchmarks.report import duration, table, times
from kdst_stream.engine.live import LiveDesign
from kdst_stream.model.design import Update
from kdst_stream.model.edits import AddLink, RemoveLink
from kdst_stream.model.links import Link
from kdst_stream.model.problem import Problem


def repairs(corpus: Corpus, name: str = "access-300-30000-1") -> None:
    problem = corpus.problem(name)
    union = baselines.union(problem).seconds
    live = resumed(problem, design := solved(problem, 0).added)
    trunks = [link for link in design if not link.target.startswith("t")]
    kinds = {
        "First design, 5 runs": [solved(problem, 0) for _ in range(5)],
        "2,000 mixed edits": [live.apply([edit]) for edit in corpus.edits(name, 2000)],
        "Each relay-to-relay link in use fails": [
            failure(problem, design, link) for link in trunks if link.source != "r"
        ],
        "Each root link in use fails": [
            failure(problem, design, link) for link in trunks if link.source == "r"
        ],
    }

    def row(kind: str, updates: list[Update]) -> list[str]:
        seconds = [update.seconds for update in updates]
        links = [len(u.added) + len(u.removed) + len(u.changed) for u in updates]
        speeds = (f"{duration(s)} ({times(union, s)})" for s in _median_and_worst(seconds))
        return [kind, *speeds, "{:,.0f}; {:,}".format(*_median_and_worst(links))]

    header = ["Event", "Median", "Worst", "Links changed: median; most"]
    title = f"Speed on {name}, and how many times faster than union's {duration(union)}"
    table(title, header, (row(*kind) for kind in kinds.items()))


def scale(corpus: Corpus) -> None:
    with tempfile.TemporaryDirectory() as folder:
        runs = {}
        solve_in_a_process(_small_network(corpus, folder))  # fills the compile cache
        for name in "access-1000-100000-1", "access-1000-1000000-1":
            if not (path := corpus.path(name)):
                networks.write_csv(corpus.network(name), path := Path(folder, "network.csv"))
            runs[name] = solve_in_a_process(path)
    least = min(seconds for seconds, _ in runs.values())
    rows = (
        [name, duration(s), times(s, least), f"{gib:.2f} GiB"] for name, (s, gib) in runs.items()
    )
    table(
        "`solve --time-limit 0 --json`, whole process", ["Network", "Time", "Ratio", "Peak"], rows
    )


def compilation(corpus: Corpus) -> None:
    def row(*flags: str) -> list[str]:
        with tempfile.TemporaryDirectory() as folder:
            path = _small_network(corpus, folder)
            cold, warm = (solve_in_a_process(path, *flags, NUMBA_CACHE_DIR=folder)[0] for _ in "12")
        return [" ".join(flags), duration(cold), duration(warm), times(cold, warm)]

    rows = (row(*flags) for flags in [(), ("--max-delay", "9")])
    table("A small solve, whole process", ["Terms", "First run", "Later runs", "Ratio"], rows)


def _small_network(corpus: Corpus, folder: str) -> Path:
    networks.write_csv(corpus.network("access-30-300-1"), path := Path(folder, "small.csv"))
    return path


def _median_and_worst(values: list) -> tuple:
    return statistics.median(values), max(values)


def resumed(problem: Problem, design: list[Link]) -> LiveDesign:
    live = LiveDesign(problem)
    live.start(stored=design)
    live.prepare_for_edits()
    return live


def failure(problem: Problem, design: list[Link], link: Link) -> Update:
    return resumed(problem, design).apply([RemoveLink(id=link.id)])


def first_design(problem: Problem, runs: int = 3) -> Update:
    """The run whose time is the median."""
    return sorted((solved(problem, 0) for _ in range(runs)), key=lambda run: run.seconds)[runs // 2]


def used_links_fail(
    problem: Problem, design: list[Link], among=None, most: int = 200
) -> list[float]:
    """The seconds of each repair, as links of the design fail in turn and come back at once."""
    live, network, seconds = resumed(problem, design), problem.network, []
    position = {id: link for link, id in enumerate(network.link_ids)}
    ids = sorted({link.id for link in among or design})
    for id in random.Random(1).sample(ids, min(most, len(ids))):
        seconds.append(live.apply([RemoveLink(id=id)]).seconds)
        link = position[id]
        back = AddLink(
            id=id,
            source=network.nodes[network.source[link]],
            target=network.nodes[network.target[link]],
            cost=float(network.cost[link]),
            undirected=bool(network.undirected[link]),
            delay=None if problem.delays is None else float(problem.delays[link]),
            risk_groups=problem.groups[link] if problem.groups else (),
        )
        live.apply([back])
    return seconds


def solve_in_a_process(path: Path, *flags: str, **environment: str) -> tuple[float, float]:
    """Seconds, and the peak of resident memory in GiB."""
    command = [
        Path(sys.executable).with_name("kdst-stream"),
        "solve",
        path,
        "--root",
        "r",
        "--json",
    ]
    began = time.perf_counter()
    process = subprocess.Popen(
        [*command, *flags, "--time-limit", "0"],
        stdout=subprocess.DEVNULL,
        env=os.environ | environment,
    )
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"solving {path} failed")
    return time.perf_counter() - began, usage.ru_maxrss / 2 ** (
        30 if sys.platform == "darwin" else 20
    )
