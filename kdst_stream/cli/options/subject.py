"""The design that a question is about: solved from a file, saved earlier, or stored in Neo4j.

A saved or stored design keeps its own terms, and a flag that differs from them is refused. But the
questions may judge it by other groups and delays.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Annotated, Self

import numpy as np
from typer import Option

from kdst_stream.adapters.export.saved import SavedDesign, read_saved
from kdst_stream.analysis.reopening import check_terminals, posed_again, reopened, warn_of_unheeded
from kdst_stream.analysis.subject import as_it_stands, judged_by
from kdst_stream.cli.commands.solve import solved
from kdst_stream.cli.options.common import NetworkFile
from kdst_stream.cli.options.files import FileOptions
from kdst_stream.cli.options.neo4j import DatabaseOptions
from kdst_stream.cli.options.search import SearchOptions
from kdst_stream.cli.options.terms import TermsOptions, announce, names_in
from kdst_stream.cli.printing.console import number, warn, working
from kdst_stream.model.budget import silent
from kdst_stream.model.columns import Rule, folded
from kdst_stream.model.design import Design
from kdst_stream.model.errors import InputError
from kdst_stream.model.network import Network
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
            self._refuse_other_terms()
            self._announce(self.own)
        return self.own

    @cached_property
    def judged(self) -> Problem:
        """The design's problem, with the groups and delays that the flags name."""
        if not self.exists:
            return self.own
        asked, read = self.asked, None if self.file else self._stored_network
        judged = judged_by(self.own, asked.risk_groups, asked.delay, asked.max_delay, read)
        self._refuse_other_terms(used=_JUDGING)
        self._announce(judged)
        return judged

    @cached_property
    def own(self) -> Problem:
        """The problem that the design was, or will be, made for."""
        if self.file is None:
            return self._stored[0]
        if (saved := self._saved) is None:
            network = self.reading.read(self.file)
            return self.asked.problem(network, self.search.method, used=self._columns)
        network, terms = self.reading.read(self.file, saved=saved.choices), saved.terms
        if terms.terminals is None and self.asked.terminals:
            terms = replace(terms, terminals=dict.fromkeys(names_in(self.asked.terminals, network)))
        problem = posed_again(network, terms, warn)
        check_terminals(problem, saved.design)
        return problem

    def design(self) -> Design:
        problem = self.own
        if not self.exists:
            return solved(problem, self.search)[0]
        with working("checking the design"):
            if self._saved is None:
                return as_it_stands(*self._stored, warn)
            return reopened(problem, self._saved.design, self._saved.fingerprint, warn)

    @property
    def exists(self) -> bool:
        """Whether the design was made earlier."""
        return self.file is None or self.saved is not None

    @property
    def name(self) -> str:
        return self.database.design if self.file is None else self.file.name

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

    def _stored_network(self, properties: Sequence[str]) -> Network:
        from kdst_stream.adapters.neo4j.designs.one_off import read_design

        with self.database.connect(inherit=True) as client:
            problem, _ = read_design(client, self.database.design, silent, properties=properties)
        return problem.network

    def _announce(self, problem: Problem) -> None:
        announce(problem, used=self._columns)
        if self.file is not None:
            warn_of_unheeded(problem, warn)

    def _refuse_other_terms(self, used: Collection[str] = ()) -> None:
        for term, value in self.asked.given.items():
            if term in used or self._agrees(term, value):
                continue
            flag = "-k" if term == "k" else f"--{term.replace('_', '-')}"
            if term == "terminals":
                made = f"for other terminals, {np.count_nonzero(self.own.wants):,} in all"
            elif (own := self._own_value(term)) is None:
                made = f"without {flag}"
            else:
                made = f"with {flag} {own}".rstrip()
            raise InputError(
                f"the design was made {made}, and keeps its terms; leave that flag out, "
                "or solve again"
            )

    def _own_value(self, term: str) -> str | None:
        value = ", ".join(self.own.root_ids) if term == "root" else getattr(self.own.terms, term)
        if isinstance(value, tuple):
            return ", ".join(value) or None
        if isinstance(value, bool):
            return "" if value else None
        return number(value) if isinstance(value, int | float) else value

    def _agrees(self, term: str, value: object) -> bool:
        own, network = self.own, self.own.network
        try:
            if term == "root":
                roots = names_in(str(value), network)
                named = (self._saved or own).terms.roots  # the network may have lost some
                return set(roots) == set(named) or set(find_roots(network, roots)) == set(own.roots)
            if term == "terminals":
                names = dict.fromkeys(names_in(str(value), network))
                if names == own.terms.terminals:  # even a label of Neo4j's, which no network knows
                    return True
                meant = find_wants(network, names)
                meant[own.roots] = 0
                return np.array_equal(meant != 0, own.wants != 0)
            if term == "avoid":
                rules = filter(None, self.asked.avoid or ())
                return set(map(Rule.of, rules)) == set(own.terms.rules)
        except InputError:
            return False
        if isinstance(value, str):
            return folded(value) == folded(self._own_value(term) or "")
        return bool(value == getattr(own.terms, term))
