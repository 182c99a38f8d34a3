"""The design that a question is about: solved from a file, saved earlier, or stored in Neo4j.

A saved or stored design keeps its own terms, whatever the flags say. But the questions may judge it
by other groups and delays.
"""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Annotated, Self

import numpy as np
from typer import Option

from kdst_stream.adapters.files.saved import SavedDesign, read_saved
from kdst_stream.cli.commands.solve import solved
from kdst_stream.cli.options.common import NetworkFile
from kdst_stream.cli.options.files import FileOptions
from kdst_stream.cli.options.neo4j import DatabaseOptions
from kdst_stream.cli.options.search import SearchOptions
from kdst_stream.cli.options.terms import TermsOptions, announce, names_in
from kdst_stream.cli.printing.console import counted, number, warn, working
from kdst_stream.model.columns import Rule
from kdst_stream.model.design import Design
from kdst_stream.model.errors import InputError
from kdst_stream.model.problem import Problem, find_roots, find_wants

SavedFile = Annotated[
    Path | None,
    Option(
        "--from-design",
        metavar="JSON",
        help="Use this design of FILE, from `export` or `solve --json`, instead of solving.",
    ),
]

_JUDGING = "risk_groups", "delay", "max_delay"


@dataclass(frozen=True, kw_only=True)
class Subject:
    """Ask for `problem` or `judged` before `design`, so that a misspelt name is found at once."""

    file: NetworkFile = None
    asked: TermsOptions
    saved: SavedFile = None
    search: SearchOptions
    reading: FileOptions
    database: DatabaseOptions
    _columns: list[str] = field(init=False, default_factory=list)

    def using(self, *columns: str | None) -> Self:
        """Name the columns that a question reads beside those of the terms, before all else."""
        self._columns.extend(filter(None, columns))
        return self

    @cached_property
    def problem(self) -> Problem:
        """The design's own problem, for a command that does not judge it by other terms."""
        if self.exists:
            announce(self.own, used=self._columns)
            self._warn_of_unused_flags()
        return self.own

    @cached_property
    def judged(self) -> Problem:
        """The design's problem, with the groups and delays that the flags name."""
        from kdst_stream.questions.subject import judged_by

        if not self.exists:
            return self.own
        asked = self.asked
        judged = judged_by(self.own, asked.risk_groups, asked.delay, asked.max_delay)
        announce(judged, used=self._columns)
        self._warn_of_unused_flags(used=_JUDGING)
        return judged

    @cached_property
    def own(self) -> Problem:
        """The problem that the design was, or will be, made for."""
        if self.file is None:
            return self._stored[0]
        if (saved := self._saved) is None:
            return self.asked.problem(
                self.reading.read(self.file), self.search.method, used=self._columns
            )
        from kdst_stream.questions.subject import posed_again

        network, terms = self.reading.read(self.file, saved=saved.choices), saved.terms
        if terms.terminals is None:
            terms = replace(terms, terminals=self.asked.terms(network).terminals)
        return posed_again(network, terms, warn)

    def design(self) -> Design:
        from kdst_stream.questions.subject import as_it_stands, resumed

        if self.file is None:
            return as_it_stands(*self._stored, warn)
        problem = self.own
        if self._saved is None:
            return solved(problem, self.search)[0]
        with working("checking the design") as progress:
            return resumed(problem, self._saved.links, self._saved.trees, warn, progress)

    @property
    def exists(self) -> bool:
        """Whether the design was made earlier."""
        return self.file is None or self.saved is not None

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
        from kdst_stream.adapters.neo4j.designs.one_off import read_design

        if self.saved is not None:
            raise InputError("--from-design needs the FILE of its network")
        with self.database.connect(inherit=True) as client:
            name, asked = self.database.design, self.asked
            return read_design(client, name, warn, asked.risk_groups, asked.delay, self._columns)

    def _warn_of_unused_flags(self, used: Collection[str] = ()) -> None:
        for term, value in self.asked.given.items():
            if term in used or self._agrees(term, value):
                continue
            flag = term.replace("_", "-")
            if term == "terminals":
                count = counted(int(np.count_nonzero(self.own.wants)), "terminal")
                warn(f"the design's own terminals are used: it has {count}")
            elif (own := self._own_value(term)) is None:
                warn(f"the design was made without --{flag}, which is not used here")
            else:
                warn(f"the design's own {flag} is used: {own}")

    def _own_value(self, term: str) -> str | None:
        value = ", ".join(self.own.root_ids) if term == "root" else getattr(self.own.terms, term)
        if isinstance(value, bool | tuple):
            return None if not value else "yes" if value is True else ", ".join(value)
        return number(value) if isinstance(value, int | float) else value

    def _agrees(self, term: str, value: object) -> bool:
        own, network = self.own, self.own.network
        try:
            if term == "root":
                return set(find_roots(network, names_in(str(value), network))) == set(own.roots)
            if term == "terminals":
                names = dict.fromkeys(names_in(str(value), network))
                if names == own.terms.terminals:  # even a label of Neo4j's, which no network knows
                    return True
                meant = find_wants(network, names)
                meant[own.roots] = 0
                return np.array_equal(meant != 0, own.wants != 0)
            if term == "avoid":
                return set(map(Rule.of, self.asked.avoid or ())) == set(own.terms.rules)
        except InputError:
            return False
        return bool(value == getattr(own.terms, term))
