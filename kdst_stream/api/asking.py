"""The questions, about a design that was solved, saved or stored."""

import logging
import os
import warnings
from collections.abc import Iterable, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol, Self, TypeAlias

from kdst_stream.adapters.export.saved import SavedDesign, read_saved
from kdst_stream.analysis.answers import Bottleneck, Outcome, Paths, Risks, Trees
from kdst_stream.analysis.availability.answer import Availability
from kdst_stream.analysis.availability.figures import Figures
from kdst_stream.analysis.phases.answer import Phases
from kdst_stream.analysis.reopening import check_terminals, posed_again, reopened, warn_of_unheeded
from kdst_stream.analysis.subject import Reader, as_it_stands, judged_by, with_columns_of
from kdst_stream.api.reading import as_network, in_python_errors
from kdst_stream.ingest.ambiguities import ambiguities, refuse
from kdst_stream.model.design import Design
from kdst_stream.model.edits import Edit, parse_edit
from kdst_stream.model.errors import InputError
from kdst_stream.model.fingerprint import is_vouched
from kdst_stream.model.network import Network
from kdst_stream.model.problem import Problem
from kdst_stream.model.reading import Mirrors, Repeats
from kdst_stream.model.terms import Terminals, Terms

if TYPE_CHECKING:
    import networkx as nx


class Frame(Protocol):
    """A pandas DataFrame, without the need for pandas."""

    @property
    def iloc(self) -> Any: ...


AnyNetwork: TypeAlias = "Network | nx.Graph[Any] | Frame"
Edits: TypeAlias = Mapping[str, Any] | Iterable[Mapping[str, Any]]

_log = logging.getLogger("kdst_stream")


@dataclass(frozen=True, eq=False, repr=False)
class Questions:
    """Questions about one design, none of which changes it. `ask` makes one.

    A terminal or a node is given by its id, of any type, or by a label that no other has.
    """

    design: Design
    _own: Problem
    _judged: Problem
    _read: Reader | None = None

    @classmethod
    def of(
        cls,
        problem: Problem,
        design: Design,
        risk_groups: str | None = None,
        delay: str | None = None,
        max_delay: float | None = None,
        read: Reader | None = None,
    ) -> Self:
        judged = judged_by(problem, risk_groups, delay, max_delay, read)
        return cls(as_it_stands(problem, design, _warn), problem, judged, read)

    def paths(self, terminal: object) -> Paths:
        """A terminal's disjoint paths: if possible, ones that share no group and are in time.

        Of a design with trees, they are its red and its blue path.
        """
        from kdst_stream.analysis.paths import paths_of

        with compiling():
            return paths_of(self._judged, self.design.links, str(terminal), self.design.trees)

    def explain(self, terminal: object) -> Bottleneck:
        """Why a terminal is degraded, exposed or late."""
        from kdst_stream.analysis.explain import explain

        with compiling():
            return explain(self._judged, str(terminal), self.design.links, self.design.trees)

    def risks(self, top: int | None = None) -> Risks:
        """The links, relays and groups whose loss takes a path from the most terminals."""
        from kdst_stream.analysis.risks import risks

        with compiling():
            return risks(self._judged, self.design.links, _checked_top(top), self.design.trees)

    def what_if(
        self,
        edits: Edits = (),
        *,
        fail_links: Iterable[object] = (),
        fail_nodes: Iterable[object] = (),
        fail_groups: Iterable[object] = (),
        drain_links: Iterable[object] = (),
        drain_nodes: Iterable[object] = (),
        drain_groups: Iterable[object] = (),
    ) -> Outcome:
        """Who would lose a path by these edits, failures and drains, and the repair's price."""
        from kdst_stream.analysis.what_if import Parts, as_edits, what_if

        failing = Parts._make(map(_names, (fail_links, fail_nodes, fail_groups)))
        draining = Parts._make(map(_names, (drain_links, drain_nodes, drain_groups)))
        design, judged = self.design, self._judged
        with compiling():
            batch = as_edits(judged, parse_batch(edits), failing, draining)
            return what_if(self._own, design.links, batch, judged=judged, trees=design.trees)

    def trees(self) -> Trees:
        """The design as a red and a blue tree."""
        from kdst_stream.analysis.trees import trees

        with compiling():
            return trees(self._judged, self.design.links, self.design.trees)

    def phases(self, budget: float | None = None, *, weight: str | None = None) -> Phases:
        """The design's new links and sites, in steps that give the most paths for their cost.

        Args:
            budget: Cuts the list. It does not change the order.
            weight: A column of the nodes, with what each of a terminal's paths counts.
        """
        from kdst_stream.analysis.phases.question import phases

        with compiling():
            return phases(self._having([weight] if weight else []), self.design, budget, weight)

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
        problem, top = self._having(figures.columns), _checked_top(top)
        with compiling():
            return question.availability(problem, self.design, figures, top, _names(only))

    def _having(self, columns: Sequence[str]) -> Problem:
        return with_columns_of(self._judged, self._read(columns)) if self._read else self._judged

    def __repr__(self) -> str:
        return f"<Questions about {self.design!r}>"


def ask(
    design: Design | str | os.PathLike[str],
    network: AnyNetwork,
    *,
    terminals: Terminals | None = None,
    cost: str | None = None,
    mirrors: Mirrors | None = None,
    repeats: Repeats | None = None,
    exact_names: bool = False,
    risk_groups: str | None = None,
    delay: str | None = None,
    max_delay: float | None = None,
) -> Questions:
    """Get ready to ask about a design of `network`. The design brings its own terms.

    Args:
        design: What `solve` returned, or the path of a file from `export` or `solve --json`. It
            is judged as it stands: links that have left the network are gone, with a warning,
            and nothing is bought in their place.
        network: As it is given to `solve`, and so are `cost`, `mirrors`, `repeats` and
            `exact_names`.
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
    if isinstance(design, Design):
        terms = design.terms or Terms(tuple(design.roots), design.k, None, design.disjoint)
        saved = SavedDesign(design, terms, {}, None)
    elif isinstance(design, str | os.PathLike):
        saved = read_saved(Path(design))
    else:
        raise InputError(f"expected a Design or the path of one, not {type(design).__name__}")
    choices = {"repeats": repeats, "exact_names": exact_names}
    with in_python_errors():
        problem = _posed(
            saved, as_network(network, cost, mirrors, saved.choices, choices), terminals
        )
        if not isinstance(design, Design):
            check_terminals(problem, saved.design)
        if not is_vouched(problem, saved.design):
            refuse(ambiguities(problem))
        standing = reopened(problem, saved.design, saved.fingerprint, _warn)
        questions = Questions.of(problem, standing, risk_groups, delay, max_delay)
    if not isinstance(design, Design):
        warn_of_unheeded(questions._judged, _warn)
    return questions


def _posed(saved: SavedDesign, network: Network, terminals: Terminals | None) -> Problem:
    terms, named = saved.terms, Terms.of(terminals=terminals).terminals
    if terms.terminals is None:
        return posed_again(network, replace(terms, terminals=named), _warn)
    problem = posed_again(network, terms, _warn)
    if named is not None:
        meant = Problem.of(problem.network, replace(problem.terms, terminals=named))
        if (meant.wanted != problem.wanted).any():
            raise InputError("the design was made for other terminals; leave out terminals=")
    return problem


def parse_batch(edits: Edits) -> list[Edit]:
    batch = [edits] if isinstance(edits, Mapping | str) else edits
    return [parse_edit(edit, f"edit {number}") for number, edit in enumerate(batch, 1)]


def compiling() -> AbstractContextManager[None]:
    """Log it if kernels must be compiled meanwhile. This loads Numba."""
    from kdst_stream.graph.compiler.compiling import announcing

    return announcing(_log.info)


def _checked_top(top: int | None) -> int | None:
    if top is not None and not (isinstance(top, int) and top >= 0):
        raise InputError(f"top must be a whole number from 0, not {top!r}")
    return top or None


def _names(given: Iterable[object]) -> Sequence[str]:
    return [given] if isinstance(given, str) else list(map(str, given))


def _warn(line: str) -> None:
    warnings.warn(line, stacklevel=4)
