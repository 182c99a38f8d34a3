"""The design that a question is about: solved from a file, saved earlier, or stored in Neo4j."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Annotated

from typer import Option

from kdst_stream.adapters.files.saved import SavedDesign, read_saved
from kdst_stream.cli.commands.solve import solved
from kdst_stream.cli.options.common import NetworkFile
from kdst_stream.cli.options.files import FileOptions
from kdst_stream.cli.options.neo4j import DatabaseOptions
from kdst_stream.cli.options.search import SearchOptions
from kdst_stream.cli.options.terms import TermsOptions
from kdst_stream.cli.printing.console import counted, warn, working
from kdst_stream.cli.stored import read_stored
from kdst_stream.model.design import Design, Link
from kdst_stream.model.errors import InputError
from kdst_stream.model.problem import Problem
from kdst_stream.model.terms import Terms

SavedFile = Annotated[
    Path | None,
    Option(
        "--from-design",
        metavar="JSON",
        help="Use this design of FILE, from `export` or `solve --json`, instead of solving.",
    ),
]


@dataclass(frozen=True, kw_only=True)
class Subject:
    file: NetworkFile = None
    asked: TermsOptions
    saved: SavedFile = None
    search: SearchOptions
    reading: FileOptions
    database: DatabaseOptions

    @cached_property
    def problem(self) -> Problem:
        """The problem alone, so that a misspelt name is found before a long solve."""
        if self.file is None:
            return self._stored[0]
        network = self.reading.read(self.file)
        if self._saved is None:
            return self.asked.problem(network)
        saved, terms = self._saved, self.asked.terms(network)
        terminals = terms.terminals if saved.terminals is None else saved.terminals
        problem = Problem.of(network, Terms((saved.root,), saved.k, terminals, saved.disjoint))
        self._warn_of_unused_flags(problem)
        return problem

    def design(self) -> Design:
        if self.file is None:
            return _current(*self._stored)
        if self._saved is None:
            return solved(self.problem, self.search)[0]
        return _resumed(self.problem, self._saved.links)

    @property
    def name(self) -> str:
        return self.database.design if self.file is None else self.file.name

    @property
    def inputs(self) -> list[Path]:
        return [path for path in (self.file, self.reading.nodes) if path is not None]

    @cached_property
    def _saved(self) -> SavedDesign | None:
        return None if self.saved is None else read_saved(self.saved)

    @cached_property
    def _stored(self) -> tuple[Problem, Design]:
        if self.saved is not None:
            raise InputError("--from-design needs the FILE of its network")
        problem, design = read_stored(self.database)
        self._warn_of_unused_flags(problem)
        return problem, design

    def _warn_of_unused_flags(self, problem: Problem) -> None:
        own = {
            "root": problem.root_ids[0],
            "k": problem.terms.k,
            "disjoint": problem.terms.disjoint,
        }
        for flag, value in own.items():
            if self.asked.given.get(flag, value) != value:
                warn(f"the design's own {flag} is used: {value}")


def _resumed(problem: Problem, links: Sequence[Link]) -> Design:
    """A saved design, repaired if its network has changed. Its bound may be stale, so it goes."""
    from kdst_stream.engine.live import LiveDesign

    with working("checking the design") as progress:
        live = LiveDesign(problem, progress=progress)
        live.start(stored=links)
    design = live.design()
    if changed := {link.key for link in design.links} ^ {link.key for link in links}:
        warn(f"the saved design no longer fits; repaired it by {counted(len(changed), 'link')}")
    return design


def _current(problem: Problem, design: Design) -> Design:
    """A stored design as it stands, less any links that have left the network since."""
    from kdst_stream.questions.wiring import surviving

    links = surviving(problem, design.links)
    if not (gone := len(design.links) - len(links)):
        return design
    warn(f"the stored design has lost {counted(gone, 'link')}; `solve` or `watch` will repair it")
    cost = math.fsum(link.cost for link in links)
    return replace(design, links=links, cost=cost, lower_bound=None)
