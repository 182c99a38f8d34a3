"""Where the benchmarks get their networks."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks import networks
from kdst_stream.adapters.files import read_network
from kdst_stream.adapters.tables.settings import FileSettings
from kdst_stream.engine.live import LiveDesign
from kdst_stream.model.design import Update
from kdst_stream.model.edits import Edit, parse_edit
from kdst_stream.model.network import Network
from kdst_stream.model.problem import Problem
from kdst_stream.model.terms import Terms
from kdst_stream.model.types import Method

FAMILIES = {
    family.__name__: family
    for family in (
        networks.access,
        networks.mesh,
        networks.fibre,
        networks.streets,
        networks.grid,
        networks.ring,
        networks.cities,
    )
}


@dataclass(frozen=True)
class Corpus:
    """A name such as `access-30-300-1` is a file in `folder` if there is one, else generated.

    A file's table of nodes, if it has one, is NAME.nodes.csv.
    """

    folder: Path | None = None
    seeds: tuple[int, ...] = (1, 2, 3)  # for the parts that try several

    def path(self, name: str) -> Path | None:
        paths = [self.folder / name, self.folder / f"{name}.csv"] if self.folder else []
        return next((path for path in reversed(paths) if path.is_file()), None)

    def network(self, name: str, undirected: bool = False) -> Network:
        family, *sizes = name.split("-")
        if path := self.path(name):
            both_ways = undirected or family in ("fibre", "streets", "grid", "cities") or None
            settings = FileSettings(nodes=self.path(f"{name}.nodes"), undirected=both_ways)
            return read_network(path, settings)
        return FAMILIES[family](*map(int, sizes))

    def problem(self, name: str, k: int = 2, undirected: bool = False, **terms: Any) -> Problem:
        network = self.network(name, undirected)
        named = {} if network.roots else {"roots": ["r"], "terminals": "t*"}
        return Problem.of(network, Terms.of(**named | {"k": k} | terms))

    def edits(self, name: str, count: int, seed: int = 1) -> Iterator[Edit]:
        if path := self.path(f"{name}-{count}-{seed}.jsonl"):
            return map(parse_edit, path.read_text().splitlines())
        return itertools.islice(networks.edits(self.network(name), seed), count)

    def two_way_problem(self, name: str, k: int, **terms: Any) -> Problem:
        """With each pair of opposite links as one undirected link."""
        problem = self.problem(name, k, **terms)
        network = problem.network
        links = np.flatnonzero(network.source < network.target)
        ends = {column: getattr(network, column)[links] for column in ("source", "target", "cost")}
        ids, undirected = [network.link_ids[link] for link in links], np.ones(len(links), bool)
        return replace(
            problem, network=replace(network, link_ids=ids, undirected=undirected, **ends)
        )


def solved(problem: Problem, seconds: float, method: Method = "auto", seed: int = 0) -> Update:
    return LiveDesign(problem, method, seed).start(seconds)
