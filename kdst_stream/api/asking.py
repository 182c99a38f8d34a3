"""The questions, about a design that was solved, saved or stored.

Each checks its own arguments against the problem before it asks for the design, which a command may
have yet to solve.
"""

import os
from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any, Self, TypeAlias, Unpack

from kdst_stream.adapters.edits import read_edits
from kdst_stream.analysis.answers import Bottleneck, Outcome, Paths, Risks, Trees
from kdst_stream.analysis.availability.answer import Availability
from kdst_stream.analysis.availability.figures import Dig, Figures
from kdst_stream.analysis.phases.answer import Phases
from kdst_stream.api.keywords import READING, asked_terms, sorted_into, takes
from kdst_stream.api.reading import AnyNetwork, advising_on, texts, with_cost
from kdst_stream.api.subjects import Saved, Stored, Subject
from kdst_stream.api.typed import ReadingKeywords
from kdst_stream.model.design import Design
from kdst_stream.model.edits import Edit, parse_edit
from kdst_stream.model.errors import InputError
from kdst_stream.model.network import Network
from kdst_stream.model.problem import Problem
from kdst_stream.model.terms import Terminals

Edits: TypeAlias = Mapping[str, Any] | Iterable[Mapping[str, Any]]


class Questions:
    """Questions about one design, none of which changes it. `ask` makes one.

    A terminal or a node is given by its id, of any type, or by a label that no other has.
    """

    def __init__(self, subject: Subject) -> None:
        self._subject, self._computing = subject, subject.voice.computing

    @classmethod
    def _at_once(cls, subject: Subject) -> Self:
        """Read and judge the design now, so that later changes to its network do not reach it."""
        _ = subject.judged, subject.design
        return cls(subject)

    @property
    def design(self) -> Design:
        """The design that is asked about, as it stands."""
        return self._subject.design

    def paths(self, terminal: object) -> Paths:
        """A terminal's disjoint paths: if possible, ones that share no group and are in time.

        Of a design with trees, they are its red and its blue path.
        """
        from kdst_stream.analysis.paths import paths_of

        problem, design = self._with_terminals(terminal), self.design
        with self._computing("answering"):
            found = paths_of(problem, design.links, str(terminal), design.trees)
        if problem.network.geometry is None:
            return found
        from kdst_stream.adapters.gis.trenches.sharing import shared_km

        return found._replace(shared_km=shared_km(problem.network, found.paths))

    def explain(self, terminal: object) -> Bottleneck:
        """Why a terminal is degraded, exposed or late."""
        from kdst_stream.analysis.explain import explain

        problem = self._with_terminals(terminal)
        # The network alone tells why, so no design is solved for this.
        of_design = (self.design.links, self.design.trees) if self._subject.exists else ()
        with self._computing("answering"):
            return explain(problem, str(terminal), *of_design)

    def risks(self, top: int | None = None) -> Risks:
        """The links, relays and groups whose loss takes a path from the most terminals."""
        from kdst_stream.analysis.risks import risks

        top, problem, design = _checked_top(top), self._subject.judged, self.design
        with self._computing("answering"):
            return risks(problem, design.links, top, design.trees)

    def what_if(
        self,
        edits: Edits | Path = (),
        *,
        fail_links: Iterable[object] = (),
        fail_nodes: Iterable[object] = (),
        fail_groups: Iterable[object] = (),
        drain_links: Iterable[object] = (),
        drain_nodes: Iterable[object] = (),
        drain_groups: Iterable[object] = (),
    ) -> Outcome:
        """Who would lose a path by these edits, failures and drains, and the repair's price.

        A `Path` names a file with the edits as JSON Lines.
        """
        from kdst_stream.analysis.what_if import Parts, as_edits, what_if

        failing = Parts._make(map(texts, (fail_links, fail_nodes, fail_groups)))
        draining = Parts._make(map(texts, (drain_links, drain_nodes, drain_groups)))
        subject, judged = self._subject, self._subject.judged
        if isinstance(edits, Path):  # a file's names were trimmed, and Neo4j's were not
            batch = read_edits(edits, subject.voice.assume, trim=not isinstance(subject, Stored))
        else:
            batch = parse_batch(edits)
        batch, design = as_edits(judged, batch, failing, draining), self.design
        method, seed = subject.policy.method, subject.policy.seed
        with self._computing("answering"):
            return what_if(subject.own, design.links, batch, method, seed, judged, design.trees)

    def trees(self) -> Trees:
        """The design as a red and a blue tree."""
        from kdst_stream.analysis.trees import trees

        problem, design = self._subject.judged, self.design
        with self._computing("answering"):
            return trees(problem, design.links, design.trees)

    def phases(self, budget: float | None = None, *, weight: str | None = None) -> Phases:
        """The design's new links and sites, in steps that give the most paths for their cost.

        Args:
            budget: Cuts the list. It does not change the order.
            weight: A column of the nodes, with what each of a terminal's paths counts.
        """
        from kdst_stream.analysis.phases.question import check_budget, phases, weights_of

        check_budget(budget)
        problem = self._subject.having([weight] if weight else [])
        weights_of(problem, weight)
        design = self.design
        with self._computing("answering"):
            return phases(problem, design, budget, weight)

    def availability(
        self,
        top: int | None = None,
        *,
        availability: str | None = None,
        length: str | None = None,
        length_unit: str | None = None,
        cuts: float | None = None,
        repair_hours: float | None = None,
        group_availability: float | str | None = None,
        only: Iterable[object] = (),
    ) -> Availability:
        """Each terminal's downtime, the worst first, and the parts that add most to it.

        Args:
            availability: A column of the links, and maybe of the nodes, with 0.9995 or "99.95%".
            length: Or else a column of the links. By default 1,000 km have 3 `cuts` a year, and
                each takes 12 `repair_hours`.
            length_unit: Such as "m", for lengths that state none. By default km.
            group_availability: By default a group takes a share of its links' own downtime.
            only: The terminals to ask about, if not all.
        """
        from kdst_stream.analysis.availability import question

        figures = Figures(availability, length, cuts, repair_hours, group_availability, length_unit)
        top, only = _checked_top(top), texts(only)
        problem = self._subject.having(figures.columns)
        rates = figures.rates(problem, partial(_digs, problem.network))
        self._with_terminals(*only)
        design = self.design
        with self._computing("answering"):
            return question.availability(problem, design, rates, top, only)

    def _with_terminals(self, *names: object) -> Problem:
        """The judged problem, if it has these terminals."""
        from kdst_stream.evaluate.flow_graph import find_terminal

        for name in names:
            find_terminal(self._subject.judged, str(name))
        return self._subject.judged

    def __repr__(self) -> str:
        return f"<Questions about {self.design!r}>"


@takes(READING)
def ask(
    design: Design | str | os.PathLike[str],
    network: AnyNetwork,
    *,
    terminals: Terminals | None = None,
    risk_groups: str | None = None,
    delay: str | None = None,
    max_delay: float | None = None,
    cost: str | None = None,
    **keywords: Unpack[ReadingKeywords],
) -> Questions:
    """Get ready to ask about a design of `network`. The design brings its own terms.

    Args:
        design: What `solve` returned, or the path of a file from `export` or `solve --json`. It
            is judged as it stands: links that have left the network are gone, with a warning,
            and nothing is bought in their place.
        network: As it is given to `solve`, and so are `cost` and the keywords below.
        terminals: For a design that does not record its own.
        risk_groups: With `delay` and `max_delay`, terms to judge the design by, in place of any
            that it was made with. Empty text turns one off.

    >>> import networkx as nx
    >>> from kdst_stream import solve
    >>> ring = nx.Graph()
    >>> nx.add_cycle(ring, "rabc", cost=5)
    >>> questions = ask(solve(ring, "r", terminals=["b"]), ring)
    >>> sorted([link.target for link in path] for path in questions.paths("b").paths)
    [['a', 'b'], ['c', 'b']]
    """
    if not isinstance(design, Design | str | os.PathLike):
        raise InputError(f"expected a Design or the path of one, not {type(design).__name__}")
    given = design if isinstance(design, Design) else Path(design)
    reading = with_cost(network, sorted_into(keywords, READING)[0], cost)
    with advising_on(network):
        asked = asked_terms(
            terminals=terminals, risk_groups=risk_groups, delay=delay, max_delay=max_delay
        )
        return Questions._at_once(Saved(given=given, source=network, reading=reading, asked=asked))


def _digs(network: Network, trenches: Sequence[Collection[int]]) -> Iterable[Dig]:
    from kdst_stream.adapters.gis.trenches.sharing import digs  # loads Shapely

    return digs(network, trenches)


def parse_batch(edits: Edits) -> list[Edit]:
    batch = [edits] if isinstance(edits, Mapping | str) else edits
    return [parse_edit(edit, f"edit {number}") for number, edit in enumerate(batch, 1)]


def _checked_top(top: int | None) -> int | None:
    if top is not None and not (isinstance(top, int) and top >= 0):
        raise InputError(f"top must be a whole number from 0, not {top!r}")
    return top or None
