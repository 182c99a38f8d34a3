"""A *case* is a network with its terms, and a `Bench` poses and runs it.

A network's name, such as `access-300-30000`, is a generator of `networks.py` and its sizes. Every
term is given, so that no figure moves when a default does.
"""

import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

import kdst_stream
from benchmarks import networks
from kdst_stream import Design, Network
from kdst_stream.model.problem import Problem
from kdst_stream.model.terms import Terms

PLAIN = {
    "k": 2,
    "disjoint": "link",
    "pay": "each-way",
    "risk_groups": "",
    "delay": "",
    "existing": "",
    "protected": "",
}
FLAGS = "--root", "r", "--terminals", "t*", "-k", "2", "--disjoint", "link", "--pay", "each-way"
COMMAND = str(Path(sys.executable).with_name("kdst-stream"))
UNDIRECTED = "fibre", "streets", "grid", "lattice", "cities"  # which a file of one need not say
DUCT = 6  # links in a row, where the generator draws no ducts
TINY = {  # each generator's sizes under `--quick`
    "access": (10, 100),
    "mesh": (30, 8),
    "fibre": (14, 6),
    "streets": (400, 20),
    "grid": (12, 10),
    "lattice": (6, 5),
    "cities": (8,),
}

Result = TypeVar("Result")


class Timed(NamedTuple, Generic[Result]):
    result: Result
    seconds: float


def timed(work: Callable[[], Result]) -> Timed[Result]:
    began = time.perf_counter()
    return Timed(work(), time.perf_counter() - began)


def median_run(work: Callable[[], Result], runs: int = 3) -> Timed[Result]:
    return sorted((timed(work) for _ in range(runs)), key=lambda run: run.seconds)[runs // 2]


@dataclass(frozen=True)
class Case:
    name: str
    k: int = 2
    once: bool = False  # whether a link is paid for once
    ducts: bool = False
    stretch: float | None = None  # a delay limit, in least delays of the farthest terminal
    hops: int | None = None  # a delay limit, in links
    rents: bool = False
    trees: bool = False

    @property
    def label(self) -> str:
        said = {
            f"k = {self.k}": self.k != 2,
            "paid once": self.once,
            "ducts": self.ducts,
            f"delay \N{MULTIPLICATION SIGN}{self.stretch}": self.stretch,
            f"{self.hops} hops": self.hops,
            "rents": self.rents,
            "trees": self.trees,
        }
        return ", ".join([f"`{self.name}`", *(words for words, holds in said.items() if holds)])


class Posed(NamedTuple):
    network: Network
    terms: dict[str, Any]  # as the keywords of `solve`

    def solve(self, seconds: float = 0, **search: Any) -> Design:
        return kdst_stream.solve(self.network, time_limit=seconds, **self.terms, **search)

    @property
    def problem(self) -> Problem:
        """As the baselines and the engine take it."""
        return Problem.of(self.network, Terms.of(**self.terms))

    def engine(self) -> kdst_stream.Engine:
        return kdst_stream.Engine(self.network, time_limit=0, **self.terms)


@dataclass(frozen=True)
class Bench:
    """A file NAME or NAME.csv in `folder` replaces the generator. NAME.nodes.csv has its nodes."""

    folder: Path | None = None
    quick: bool = False  # tiny networks and short limits, which only show that all runs

    def seconds(self, limit: float) -> float:
        return limit / 100 if self.quick else limit

    def count(self, samples: int) -> int:
        return min(samples, 3) if self.quick else samples

    def file(self, name: str) -> Path | None:
        paths = [self.folder / f"{name}.csv", self.folder / name] if self.folder else []
        return next((path for path in paths if path.is_file()), None)

    def network(self, name: str) -> Network:
        family, *sizes = name.split("-")
        if path := self.file(name):
            undirected = True if family in UNDIRECTED else None
            nodes = self.file(f"{name}.nodes")
            return kdst_stream.read_network(path, nodes=nodes, undirected=undirected)
        return getattr(networks, family)(*(TINY[family] if self.quick else map(int, sizes)))

    def pose(self, case: Case) -> Posed:
        network = self.network(case.name)
        terms = PLAIN | {"roots": ["r"], "terminals": ["t*"], "k": case.k}
        if case.once:
            terms["pay"] = "once"
        if case.ducts or case.stretch:
            network = _with_ducts_and_delays(network)
        if case.ducts:
            terms["risk_groups"] = "ducts"
        if case.stretch:
            terms |= {"delay": "delay", "max_delay": case.stretch * _farthest_delay(network)}
        if case.hops:
            terms["max_delay"] = case.hops
        if case.rents:
            terms["site_cost"] = "rent"
        if case.trees:
            terms |= {"trees": True, "disjoint": "node"}
        return Posed(network, terms)


def _with_ducts_and_delays(network: Network) -> Network:
    """Where the network has none, a link's delay is its cost."""
    if "ducts" in network.link_columns:
        return network
    ducts = (np.arange(len(network.cost)) // DUCT).astype(str).tolist()
    return networks.with_link_columns(network, ducts=ducts, delay=network.cost.tolist())


def _farthest_delay(network: Network) -> float:
    size, delays = len(network.nodes), np.array(network.link_columns["delay"].values(), float)
    links = csr_array((delays, (network.source, network.target)), (size, size))
    least = dijkstra(links, directed=False, indices=network.nodes.index("r"))
    is_terminal = np.char.startswith(network.nodes, "t")
    return float(least[is_terminal & np.isfinite(least)].max())
