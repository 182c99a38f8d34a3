"""The design that is meant: one that is yet to be solved, one that was saved, or one in Neo4j.

A subject does nothing until it is asked, and does each thing once. Its problem is cheap and its
design may be dear, so look at `judged` first: a misspelt name then costs no solve.

A design that was made earlier keeps its own terms, and a term that is given and differs is refused.
But a question may judge it by other groups and delays.
"""

import os
import time
from abc import ABC, abstractmethod
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from pathlib import Path
from typing import Any, ClassVar

import numpy as np

from kdst_stream.adapters.export.saved import SavedDesign, read_saved
from kdst_stream.analysis.reopening import (
    check_terminals,
    gone_from,
    posed_again,
    reopened,
    warn_of_unheeded,
)
from kdst_stream.analysis.subject import Reader, as_it_stands, judged_by, with_columns_of
from kdst_stream.api.database import DEFAULT, Database
from kdst_stream.api.keywords import Keywords, Policy, named_in, policy_of
from kdst_stream.api.reading import opened
from kdst_stream.api.voice import PYTHON, Voice
from kdst_stream.ingest.ambiguities import ambiguities_of_names
from kdst_stream.ingest.posing import for_method, pose
from kdst_stream.ingest.summary import announce
from kdst_stream.model.budget import silent
from kdst_stream.model.columns import Rule, folded
from kdst_stream.model.design import Design
from kdst_stream.model.errors import InputError
from kdst_stream.model.feeds import Holding
from kdst_stream.model.fingerprint import is_vouched
from kdst_stream.model.network import Network
from kdst_stream.model.options import option
from kdst_stream.model.problem import Problem, find_roots, find_wants
from kdst_stream.model.terms import Asked, Terms
from kdst_stream.model.types import Method
from kdst_stream.service.improvement_loop import Earlier, solve_once

JUDGING = "risk_groups", "delay", "max_delay"
PHASING = "budget", "weight"  # which cut and order the steps of a design that exists
_USUAL_FIGURES = "km", "availability"


@dataclass(kw_only=True, eq=False)
class Subject(ABC):
    asked: Asked = field(default_factory=dict)
    judging: Collection[str] = JUDGING  # the terms of `asked` that may differ from a design's own
    columns: Sequence[str] = ()  # that a question will read, and that are thus not ambiguous
    policy: Policy = field(default_factory=Policy)
    voice: Voice = PYTHON

    exists: ClassVar[bool] = True  # whether the design was made earlier

    @cached_property
    @abstractmethod
    def own(self) -> Problem:
        """The problem that the design was, or will be, made for."""

    @cached_property
    @abstractmethod
    def design(self) -> Design:
        """As it stands today."""

    @cached_property
    def judged(self) -> Problem:
        """Its own problem, with the groups and delays that were asked for."""
        asked = named_in(self.own.network, self.asked)
        for term, value in asked.items():
            if term not in self.judging and not self._agrees(term, value):
                raise InputError(
                    f"the design was made {self._made(term)}, and keeps its terms; "
                    f"leave out {option(term)}, or solve again"
                )
        judged = judged_by(self.own, **self._other_terms, read=self._reader)
        self._announce(judged)
        return judged

    def having(self, columns: Sequence[str]) -> Problem:
        """The judged problem, with these columns even if its network was read without them."""
        return with_columns_of(self.judged, self._reader(columns)) if self._reader else self.judged

    def with_figures(self, columns: Sequence[str] = ()) -> Problem:
        """The same, and with the links' `km` or `availability` if they have such."""
        network = self.judged.network
        spare = (x.name for x in network.reading.spare if x.of_links)
        usual = [x for x in spare if folded(x) in _USUAL_FIGURES and x not in network.link_columns]
        key = *columns, *usual
        if key not in self._with_figures:
            self._with_figures[key] = self.having(key)
        return self._with_figures[key]

    @cached_property
    def _with_figures(self) -> dict[tuple[str, ...], Problem]:
        return {}

    @property
    def _reader(self) -> Reader | None:
        """For a network that does not have all its columns at hand."""
        return None

    @property
    def _other_terms(self) -> dict[str, Any]:
        """As `judged_by` takes them, with empty text for off."""
        given = (term for term in self.judging if term in self.asked and term in JUDGING)
        return {term: "" if self.asked[term] is None else self.asked[term] for term in given}

    def _announce(self, judged: Problem) -> None:
        announce(judged, self.voice.tell, self.voice.warn, self.columns)

    def _agrees(self, term: str, value: Any) -> bool:
        """Whether a term means what the design's own does, however it is written."""
        own, asked = self.own, Terms.of(**{term: value})
        try:
            if term == "roots":
                return self._has_roots(asked.roots)
            if term == "terminals":
                # Equal names agree even if one is a label of Neo4j's, which no network knows.
                return asked.terminals == own.terms.terminals or _has_terminals(own, asked)
        except InputError:  # a name that the network lacks
            return False
        if term == "avoid":
            return set(map(Rule.of, asked.avoid)) == set(map(Rule.of, own.terms.avoid))
        given, its_own = getattr(asked, term), getattr(own.terms, term)
        if isinstance(given, str):
            return folded(given) == folded(its_own or "")
        return bool(given == its_own)

    def _has_roots(self, names: Sequence[str]) -> bool:
        own = self.own
        is_as_named = set(names) == set(own.terms.roots)
        return is_as_named or set(find_roots(own.network, names)) == set(own.roots)

    def _made(self, term: str) -> str:
        own = self.own
        if term == "terminals":
            return f"for other terminals, {np.count_nonzero(own.wants):,} in all"
        value = ", ".join(own.root_ids) if term == "roots" else own.terms.to_dict()[term]
        if value is None or value is False or value == []:
            return f"without {option(term)}"
        return f"with {option(term, value)}"


def _has_terminals(problem: Problem, asked: Terms) -> bool:
    meant = find_wants(problem.network, asked.terminals)
    meant[problem.roots] = 0
    if any((asked.terminals or {}).values()):  # where no k is given, any will do
        return np.array_equal(replace(problem, wants=meant).wanted, problem.wanted)
    return np.array_equal(meant != 0, problem.wants != 0)


def posed(
    network: Network, asked: Asked, method: Method, voice: Voice, columns: Sequence[str] = ()
) -> Problem:
    """The problem that these terms and the data pose. It is announced, or refused as ambiguous."""
    asked = named_in(network, asked)
    problem = pose(network, for_method(asked, method))
    of_names = ambiguities_of_names(network, Terms.of(**asked))
    announce(problem, voice.tell, voice.warn, columns, of_names)
    return problem


def plan_of(design: object) -> Path | Design:
    if not isinstance(design, Design | str | os.PathLike):
        raise InputError(f"expected a Design or the path of one, not {type(design).__name__}")
    return design if isinstance(design, Design) else Path(design)


def _saved(given: Path | Design) -> SavedDesign:
    if isinstance(given, Path):
        return read_saved(given)
    terms = given.terms or Terms(tuple(given.roots), given.k, None, given.disjoint)
    return SavedDesign(given, terms, {}, None, terms.terminals)


class Keep:
    """An earlier plan that a solve is to start from."""

    def __init__(self, keep: object, change_cost: float | None = None) -> None:
        if change_cost is not None:
            policy_of({"change_cost": change_cost})
        self._saved = _saved(plan_of(keep))
        self.earlier = Earlier(self._saved.design, change_cost)
        self.choices = {name: x for name, x in self._saved.choices.items() if name != "literal"}

    @classmethod
    def of(cls, keywords: Keywords) -> "Keep | None":
        if keywords and "keep" not in keywords:
            raise InputError(f"{option('change_cost')} is for {option('keep')}")
        return cls(**keywords) if keywords else None

    def terms_on(self, network: Network | None) -> dict[str, Any]:
        """Those that the plan's maker chose. What its data implied, today's implies anew.

        The names of its terminals count only where today's network marks none.
        """
        terms, named = self._saved.terms, self._saved.named
        chosen = {*terms.given, "roots", "k"} - {"terminals"}
        asked = {name: value for name, value in terms.to_dict().items() if name in chosen}
        if named and network is not None and not network.wants.any():
            left = set(named).difference(gone_from(network, named))
            asked["terminals"] = {name: k for name, k in named.items() if name in left}
        return asked


@dataclass(kw_only=True, eq=False)
class Unsolved(Subject):
    source: object  # a path, a frame, a graph or a `Network`
    reading: Keywords
    keep: "Keep | None" = None
    seconds: dict[str, float] = field(init=False, default_factory=dict)  # to read and to solve

    exists = False

    @cached_property
    def own(self) -> Problem:
        began = time.perf_counter()
        choices = self.keep.choices if self.keep else {}
        network = opened(self.source, self.reading, self.voice.assume, choices)
        asked = self.keep.terms_on(network) | dict(self.asked) if self.keep else self.asked
        problem = posed(network, asked, self.policy.method, self.voice, self.columns)
        self.seconds["read"] = time.perf_counter() - began
        return problem

    @cached_property
    def judged(self) -> Problem:
        return self.own

    @cached_property
    def design(self) -> Design:
        problem = self.own
        with self.voice.computing("solving") as progress:
            earlier = self.keep.earlier if self.keep else None
            design, self.seconds["solve"] = solve_once(problem, self.policy, progress, earlier)
        return design


@dataclass(kw_only=True, eq=False)
class Saved(Subject):
    """A design that has been apart from its network: in a file, or in a caller's hands."""

    given: Path | Design
    source: object
    reading: Keywords

    @cached_property
    def saved(self) -> SavedDesign:
        return _saved(self.given)

    @cached_property
    def own(self) -> Problem:
        saved, terms = self.saved, self.saved.terms
        network = opened(self.source, self.reading, self.voice.assume, saved.choices)
        if terms.terminals is None:  # an old file records none, so the user may name them
            named = Terms.of(**named_in(network, self.asked)).terminals
            terms = replace(terms, terminals=named)
        problem = posed_again(network, terms, self.voice.warn)
        if isinstance(self.given, Path):
            check_terminals(problem, saved.design)
        return problem

    @cached_property
    def design(self) -> Design:
        problem = self.own
        with self.voice.computing("checking the design"):
            return reopened(problem, self.saved.design, self.saved.fingerprint, self.voice.warn)

    def _announce(self, judged: Problem) -> None:
        if not is_vouched(self.own, self.saved.design):  # else its solve has said it all
            super()._announce(judged)
        if isinstance(self.given, Path):  # it may be from before the data had these terms
            warn_of_unheeded(judged, self.voice.warn)

    def _has_roots(self, names: Sequence[str]) -> bool:
        """The network may have lost some of those that the design names."""
        return set(names) == set(self.saved.terms.roots) or super()._has_roots(names)


@dataclass(kw_only=True, eq=False)
class Stored(Subject):
    """A design in Neo4j. Only the properties that are wanted are read, so they are named early."""

    database: Database
    holdings: Mapping[str, Holding] = field(default_factory=dict)  # of feeds, in place of theirs

    @cached_property
    def own(self) -> Problem:
        return self._revision[0]

    @cached_property
    def design(self) -> Design:
        problem, design = self._revision
        with self.voice.computing("checking the design"):
            return as_it_stands(problem, design, self.voice.warn)

    def or_unsolved(self) -> Subject:
        """If there is no such design, the one that `solve` would store."""
        from kdst_stream.adapters.neo4j.designs.header import read_header

        with self.database.connect() as client:
            exists = read_header(client, self.database.design).has_terms
        if exists or self.database.design != DEFAULT:
            return self
        common: dict[str, Any] = {x.name: getattr(self, x.name) for x in fields(Subject)}
        return Unstored(database=self.database, **common)

    def having(self, columns: Sequence[str]) -> Problem:
        return self.judged if set(columns) <= set(self.columns) else super().having(columns)

    @cached_property
    def _revision(self) -> tuple[Problem, Design]:
        other = self._other_terms
        return self._read(
            self.voice.warn, other.get("risk_groups"), other.get("delay"), self.columns
        )

    @property
    def _reader(self) -> Reader:
        return lambda properties: self._read(silent, None, None, properties)[0].network

    def _read(self, *arguments: Any) -> tuple[Problem, Design]:
        from kdst_stream.adapters.neo4j.designs.one_off import read_design

        with self.database.connect(inherit=True) as client:
            return read_design(client, self.database.design, *arguments, holdings=self.holdings)


@dataclass(kw_only=True, eq=False)
class Unstored(Subject):
    """The network in Neo4j, with a design that is solved in memory if it is wanted."""

    database: Database

    exists = False

    @cached_property
    def own(self) -> Problem:
        problem = self._read(self.columns)
        self._announce(problem)
        return problem

    @cached_property
    def judged(self) -> Problem:
        return self.own

    @cached_property
    def design(self) -> Design:
        with self.voice.computing("solving") as progress:
            return solve_once(self.own, self.policy, progress)[0]

    @property
    def _reader(self) -> Reader:
        return lambda properties: self._read(properties).network

    def _read(self, properties: Sequence[str]) -> Problem:
        from kdst_stream.adapters.neo4j.designs.one_off import read_problem

        with self.database.connect() as client:
            return read_problem(client, self.database.request(self.asked, fresh=True), properties)


@dataclass(kw_only=True, eq=False)
class Live(Subject):
    """An engine's design at one moment, which is known to be true of its problem."""

    moment: tuple[Problem, Design]
    first: Network  # as the engine was given it, with all its columns

    @cached_property
    def own(self) -> Problem:
        problem, first = self.moment[0], self.first
        if not first.labels or problem.network.labels:  # the engine keeps only what it solves by
            return problem
        label = dict(zip(first.nodes, first.labels, strict=True))
        labels = list(map(label.get, problem.network.nodes))
        return replace(problem, network=replace(problem.network, labels=labels))

    @cached_property
    def design(self) -> Design:
        return self.moment[1]

    @property
    def _reader(self) -> Reader:
        return lambda _: self.first

    def _announce(self, judged: Problem) -> None:
        """The engine did, when it was made."""
