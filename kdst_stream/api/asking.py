"""The questions, about a design that was solved, saved or stored.

Each checks its own arguments against the problem before it asks for the design, which a command may
have yet to solve.
"""

import os
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any, Literal, Self, TypeAlias, Unpack

from kdst_stream.adapters.edits import read_edits
from kdst_stream.adapters.export.audits import FORMATS, write_audit
from kdst_stream.adapters.export.designs import ExportFormat, check_exportable, write_design
from kdst_stream.adapters.export.drawn import as_frame
from kdst_stream.adapters.export.facts import DesignFacts
from kdst_stream.adapters.export.packages import AUDIT, DESIGN
from kdst_stream.analysis.answers import Audit, Bottleneck, Outcome, Paths, Risks, Standing, Trees
from kdst_stream.analysis.availability.answer import Availability
from kdst_stream.analysis.availability.figures import Dig, FailureRates, Figures
from kdst_stream.analysis.phases.answer import Phases
from kdst_stream.analysis.standing import as_bought, with_built
from kdst_stream.api.keywords import FIGURES, READING, Keywords, asked_terms, sorted_into, takes
from kdst_stream.api.publishing import Destination, Output
from kdst_stream.api.reading import AnyNetwork, advising_on, texts, with_cost
from kdst_stream.api.subjects import Saved, Stored, Subject, plan_of
from kdst_stream.api.typed import FigureKeywords, ReadingKeywords
from kdst_stream.ingest.doubles import refuse_twins
from kdst_stream.model.collector import collector_paused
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
        self._subject = subject

    @contextmanager
    def _computing(self, what: str) -> Iterator[None]:
        with self._subject.voice.computing(what), collector_paused():
            yield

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
            is_short = len(found.paths) < found.wanted or found.shared_groups or found.over_limit
            if is_short and self._with_built is not design:
                found = paths_of(problem, self._with_built.links, str(terminal))
        if problem.network.geometry is None:
            return found
        from kdst_stream.adapters.gis.trenches.sharing import shared_km

        return found._replace(shared_km=shared_km(problem.network, found.paths))

    def explain(self, terminal: object) -> Bottleneck:
        """Why a terminal is degraded, exposed or late."""
        from kdst_stream.analysis.explain import explain

        problem = self._with_terminals(terminal)
        # The network alone tells why, so no design is solved for this.
        of_design = (self._with_built.links, self.design.trees) if self._subject.exists else ()
        with self._computing("answering"):
            return explain(problem, str(terminal), *of_design)

    def risks(self, top: int | None = None) -> Risks:
        """The links, relays and groups whose loss takes a path from the most terminals."""
        from kdst_stream.analysis.risks import risks

        top, problem, design = _checked_top(top), self._subject.judged, self._with_built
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
        own, judged = as_bought(subject.own, design), as_bought(judged, design)
        with self._computing("answering"):
            return what_if(own, design.links, batch, method, seed, judged, design.trees)

    def trees(self) -> Trees:
        """The design as a red and a blue tree."""
        from kdst_stream.analysis.trees import trees
        from kdst_stream.analysis.verify import with_shortfalls

        problem, design = self._subject.judged, self.design
        with self._computing("answering"):
            if design.degraded or design.exposed:  # built links count where they add a path
                helped = with_shortfalls(problem, self._with_built)
                design = helped if helped.counted_short() != design.counted_short() else design
            return trees(problem, design.links, design.trees)

    @takes(FIGURES)
    def phases(
        self,
        budget: float | None = None,
        *,
        weight: str | None = None,
        **figures: Unpack[FigureKeywords],
    ) -> Phases:
        """The design's new links and sites, in steps that give the most paths for their cost.

        Where the links have figures, as for `availability`, each step has the downtime after it.

        Args:
            budget: Cuts the list. For the best design within a budget, give that to `solve`.
            weight: A column of the nodes, with what each of a terminal's paths counts.
        """
        from kdst_stream.analysis.phases.question import with_downtime

        problem, rates = self._rates(figures)
        answer = self._steps(budget, weight)
        with self._computing("answering"):
            return with_downtime(problem, self.design, answer, rates)

    def _steps(self, budget: float | None = None, weight: str | None = None) -> Phases:
        from kdst_stream.analysis.phases.question import check_budget, phases

        check_budget(budget)
        problem = self._subject.having([weight] if weight else [])
        problem = replace(
            problem, terms=replace(problem.terms, weight=weight or problem.terms.weight)
        )
        _, design = problem.weights, self.design  # a misspelt column costs no solve
        with self._computing("answering"):
            return phases(problem, design, problem.terms.budget if budget is None else budget)

    @takes(FIGURES)
    def audit(self, output: Output | None = None, **figures: Unpack[FigureKeywords]) -> Audit:
        """How the built links serve each terminal today, and how once this design is built.

        Args:
            output: Also write it as a table or a map, by the suffix of this path.
        """
        from kdst_stream.analysis.audit import audit

        if output is not None:
            output = Destination.of(output)
            kind, subject = output.format(FORMATS), self._subject
            with output.open(subject.voice, AUDIT if kind == "gpkg" else None) as file:
                check_exportable(subject.judged.network, kind)
                write_audit(answer := self.audit(**figures), subject.judged.network, file, kind)
            return answer
        problem, rates = self._rates(figures)
        plan = self.design if self._subject.exists else None
        refuse_twins(problem.network)  # the answer is about all links, bought or not
        with self._computing("answering"):
            return audit(problem, rates, plan)

    def _standings(self, figures: Keywords) -> dict[str, Standing]:
        from kdst_stream.analysis.audit import standings

        problem, rates = self._rates(figures)
        with self._computing("answering"):
            return standings(problem, self._with_built, rates)

    def _rates(
        self, keywords: Keywords, needed: bool = False
    ) -> tuple[Problem, FailureRates | None]:
        """None if they are not `needed`, and neither the user nor the network has figures."""
        figures = Figures(**sorted_into(keywords, FIGURES)[0])
        problem = self._subject.with_figures(figures.columns)
        if not (needed or figures.are_known(problem.network)):
            return problem, None
        return problem, figures.rates(problem, partial(_digs, problem.network))

    @cached_property
    def _with_built(self) -> Design:
        return with_built(self._subject.judged, self.design)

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
        problem, rates = self._rates(vars(figures), needed=True)
        assert rates
        self._with_terminals(*only)
        design = self._with_built
        with self._computing("answering"):
            return question.availability(problem, design, rates, top, only)

    def export(
        self,
        path: Output,
        *,
        to: ExportFormat | None = None,
        phases: bool = False,
        weight: str | None = None,
    ) -> None:
        """Write the design, by default in the format of the path's suffix.

        With `phases`, and always in a workbook, each new link has the step that builds it.
        """
        output, subject = Destination.of(path), self._subject
        kind = to or output.format()
        with output.open(subject.voice, DESIGN if kind == "gpkg" else None) as file:
            check_exportable(subject.judged.network, kind)
            steps = self._steps(weight=weight).by_link() if phases or kind == "xlsx" else None
            problem = subject.with_figures() if kind == "xlsx" else subject.judged
            write_design(problem, self.design, file, kind, steps)

    def to_geopandas(self, layer: Literal["links", "nodes"] = "links") -> Any:
        """A layer of the GeoPackage that `export` writes, as a GeoDataFrame."""
        check_exportable(self._subject.judged.network, "geojson")
        return as_frame(DesignFacts(self._subject.judged, self.design), layer)

    @takes(FIGURES)
    def report(
        self,
        path: Output = "report.html",
        *,
        title: str | None = None,
        tiles: str | None = None,
        tiles_credit: str | None = None,
        phases: bool = False,
        budget: float | None = None,
        weight: str | None = None,
        downtime: bool = False,
        **figures: Unpack[FigureKeywords],
    ) -> Availability | None:
        """Draw the design in one HTML file that works offline. Returns the downtime, if it has it.

        `budget` and `weight` imply `phases`, and a keyword of `availability` implies `downtime`.
        """
        from kdst_stream.adapters.web import Tiles, write_report

        output, server, answers = Destination.of(path), Tiles.of(tiles, tiles_credit), {}
        with output.open(self._subject.voice) as file:
            problem, given = self._subject.judged, dict[str, Any](figures)
            if downtime or given:  # which checks its keywords before it solves
                answers["availability"] = self.availability(**given)
            steps = self._steps(budget, weight) if phases or weight or budget is not None else None
            title = title or output.path.stem
            write_report(problem, self.design, title, file, tiles=server, phases=steps, **answers)
        return answers.get("availability")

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
    given = plan_of(design)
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
