"""The design that a question is about: solved from a file, saved earlier, or stored in Neo4j."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Annotated

from typer import Option

from kdst_stream.adapters.files.saved import SavedDesign, read_saved
from kdst_stream.cli.database import DatabaseOptions, read_stored
from kdst_stream.cli.options import (
    FileOptions,
    NetworkFile,
    ProblemOptions,
    SearchOptions,
    terminal_names,
)
from kdst_stream.cli.output import counted, warn, working
from kdst_stream.cli.solve import solved
from kdst_stream.model.design import Design, Link
from kdst_stream.model.errors import InputError
from kdst_stream.model.problem import Problem, Terminals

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
    asked: ProblemOptions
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
        saved = self._saved
        terminals: Terminals | None = saved.terminals
        if terminals is None:
            terminals = terminal_names(self.asked.terminals, network)
        problem = Problem.of(network, saved.root, saved.k, terminals, saved.disjoint)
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
        own = ProblemOptions(problem.root_id, problem.k, None, problem.disjoint)
        for flag in "root", "k", "disjoint":
            if getattr(self.asked, flag) not in (getattr(ProblemOptions, flag), getattr(own, flag)):
                warn(f"the design's own {flag} is used: {getattr(own, flag)}")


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
