"""Where the benchmarks get their networks."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from benchmarks import networks
from kdst_stream.adapters.files import read_network
from kdst_stream.engine.live import LiveDesign
from kdst_stream.model.design import Update
from kdst_stream.model.edits import Edit, parse_edit
from kdst_stream.model.network import Network
from kdst_stream.model.problem import Problem
from kdst_stream.model.terms import Terms
from kdst_stream.model.types import Method


@dataclass(frozen=True)
class Corpus:
    """A name such as `access-30-300-1` is a file in `folder` if there is one, else generated."""

    folder: Path | None = None

    def path(self, name: str) -> Path | None:
        paths = [self.folder / name, self.folder / f"{name}.csv"] if self.folder else []
        return next((path for path in paths if path.is_file()), None)

    def network(self, name: str) -> Network:
        if path := self.path(name):
            return read_network(path)
        family, *sizes = name.split("-")
        return {"access": networks.access, "mesh": networks.mesh}[family](*map(int, sizes))

    def problem(self, name: str, k: int = 2) -> Problem:
        network = self.network(name)
        return (
            Problem.of(network, Terms.of(k=k))
            if network.root
            else Problem.of(network, Terms.of("r", k=k, terminals="t*"))
        )

    def edits(self, name: str, count: int, seed: int = 1) -> Iterator[Edit]:
        if path := self.path(f"{name}-{count}-{seed}.jsonl"):
            return map(parse_edit, path.read_text().splitlines())
        return itertools.islice(networks.edits(self.network(name), seed), count)

    def tree_problem(self, name: str) -> Problem:
        """One path, with each pair of opposite links as one undirected link."""
        problem = self.problem(name, 1)
        network, links = (
            problem.network,
            np.flatnonzero(problem.network.source < problem.network.target),
        )
        ends = {column: getattr(network, column)[links] for column in ("source", "target", "cost")}
        ids, undirected = [network.link_ids[link] for link in links], np.ones(len(links), bool)
        return replace(
            problem, network=replace(network, link_ids=ids, undirected=undirected, **ends)
        )


def solved(problem: Problem, seconds: float, method: Method = "auto", seed: int = 0) -> Update:
    return LiveDesign(problem, method, seed).start(seconds)
