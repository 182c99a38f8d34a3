"""A design in memory: solved once, or kept through edits."""

import logging
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from kdst_stream.api.asking import AnyNetwork, Edits, Questions, compiling, parse_batch
from kdst_stream.api.reading import as_network, in_python, in_python_errors
from kdst_stream.ingest.ambiguities import ambiguities_of_names
from kdst_stream.ingest.doubles import refuse_twins
from kdst_stream.ingest.posing import for_method, pose
from kdst_stream.ingest.summary import announce
from kdst_stream.model.budget import Budget, silent
from kdst_stream.model.design import Design, Update
from kdst_stream.model.errors import InputError
from kdst_stream.model.fingerprint import vouched
from kdst_stream.model.network import Network
from kdst_stream.model.problem import Problem
from kdst_stream.model.reading import Mirrors, Repeats
from kdst_stream.model.terms import Asked, Terminals, Terms
from kdst_stream.model.types import Disjoint, Method, Pay
from kdst_stream.service.improvement_loop import Policy, solve_once

_log = logging.getLogger("kdst_stream")


def solve(
    network: AnyNetwork,
    root: object = None,
    k: int = 2,
    *,
    roots: Iterable[object] | None = None,
    terminals: Terminals | None = None,
    disjoint: Disjoint | None = None,
    pay: Pay | None = None,
    site_cost: str | None = None,
    risk_groups: str | Sequence[str] | None = None,
    delay: str | None = None,
    max_delay: float | None = None,
    existing: str | None = None,
    protected: str | None = None,
    avoid: Iterable[str] | str = (),
    trees: bool = False,
    cost: str | None = None,
    mirrors: Mirrors | None = None,
    repeats: Repeats | None = None,
    exact_names: bool = False,
    method: Method = "auto",
    time_limit: float = 10.0,
    seed: int = 0,
) -> Design:
    """Find the cheapest links that give every terminal k disjoint paths from `root`.

    A term that is None is taken from the data, as on the command line, and "" turns one off.

    Args:
        network: A NetworkX graph, a DataFrame of links or a `Network`. Its ids come back as text.
        root: By default the one that the network declares.
        k: The paths that a terminal wants, unless it has a number of its own.
        roots: Several roots, in place of `root`. A path starts at any of them.
        terminals: Ids or globs, or a mapping from each to its own k. By default those that
            the network marks, else the nodes that forward nothing.
        disjoint: What one terminal's paths may not share. By default "link", or with trees "node".
        pay: With "once", the default, an undirected link's cost buys both directions.
        site_cost: The column with what a node costs if a bought link leaves it.
        risk_groups: The columns with the groups in which links and nodes fail together.
        delay: The column with each link's delay. With none, each counts 1.
        max_delay: The longest delay from a root, even after one failure.
        existing: The column with yes for the links that are built already, and cost nothing.
        protected: The column with yes for the links that never count as failing.
        avoid: Rules such as "owner=acme" or "owner!=us". The design uses no link, and forwards
            through no node, that matches one.
        trees: Whether to buy for a fixed red and blue tree, which `Design.trees` then holds.
        cost: The edge attribute that holds a graph's costs. By default "cost", else money, else
            "weight" or a length; with none of these, each link costs 1.
        mirrors: Whether undirected A-B and B-A are one link: "merge" or "keep". By default they
            are, if every undirected link has its mirror at the same cost.
        repeats: The same for rows that differ only in their ids.
        exact_names: Whether nodes whose names look alike, as "Hub" and "hub", are meant to differ.
        method: "auto", "exact", "paper" or "rounding".
        time_limit: Seconds to look for a cheaper design. 0 returns the first.
        seed: With `time_limit=0`, the same seed gives the same design.

    Raises:
        InputError: If an argument is wrong, or the data is ambiguous and the answer depends on
            it. A terminal that cannot have all its paths is no error: it gets all it can, and is
            listed in `Design.degraded`. So it is with `Design.exposed` for groups, and
            `Design.late` for delay.

    >>> import networkx as nx
    >>> ring = nx.Graph()
    >>> nx.add_cycle(ring, "rabc", cost=5)
    >>> design = solve(ring, "r", terminals=["b"])
    >>> design.cost, design.status
    (20.0, 'optimal')
    """
    asked = asked_terms(
        root, roots=roots, k=k, terminals=terminals, disjoint=disjoint, pay=pay,
        site_cost=site_cost, risk_groups=risk_groups, delay=delay, max_delay=max_delay,
        existing=existing, protected=protected, avoid=avoid, trees=trees,
    )  # fmt: skip
    choices = {"repeats": repeats, "exact_names": exact_names}
    policy = Policy(method, seed, _seconds(time_limit))
    with in_python_errors(network):
        problem = _posed(as_network(network, cost, mirrors, given=choices), asked, method)
        with compiling():
            return solve_once(problem, policy, silent)[0]


class Engine:
    """A design that follows edits to its network. It takes the arguments of `solve`.

    The engine edits a copy of the network. Use it from one thread at a time.

    >>> from kdst_stream import Network
    >>> network = Network.from_columns("rr", "tt", [1, 5], ids=["fibre", "radio"])
    >>> engine = Engine(network, "r", k=1)
    >>> engine.apply({"op": "remove_link", "id": "fibre"}).added
    [Link(id='radio', source='r', target='t', cost=5.0, round=1, existing=False)]
    """

    def __init__(
        self,
        network: AnyNetwork,
        root: object = None,
        k: int = 2,
        *,
        roots: Iterable[object] | None = None,
        terminals: Terminals | None = None,
        disjoint: Disjoint | None = None,
        pay: Pay | None = None,
        site_cost: str | None = None,
        risk_groups: str | Sequence[str] | None = None,
        delay: str | None = None,
        max_delay: float | None = None,
        existing: str | None = None,
        protected: str | None = None,
        avoid: Iterable[str] | str = (),
        trees: bool = False,
        cost: str | None = None,
        mirrors: Mirrors | None = None,
        repeats: Repeats | None = None,
        exact_names: bool = False,
        method: Method = "auto",
        time_limit: float = 10.0,
        seed: int = 0,
    ) -> None:
        asked = asked_terms(
            root, roots=roots, k=k, terminals=terminals, disjoint=disjoint, pay=pay,
            site_cost=site_cost, risk_groups=risk_groups, delay=delay, max_delay=max_delay,
            existing=existing, protected=protected, avoid=avoid, trees=trees,
        )  # fmt: skip
        choices = {"repeats": repeats, "exact_names": exact_names}
        with in_python_errors(network):
            problem = _posed(as_network(network, cost, mirrors, given=choices), asked, method)
            refuse_twins(problem.network)  # any edit could make the design buy both

            from kdst_stream.engine.live import LiveDesign  # loads Numba

            self._network = problem.network
            self._live = LiveDesign(problem, method, seed)
        with compiling():
            self._live.start(_seconds(time_limit))

    def design(self) -> Design:
        """The whole design as it is now. Later edits do not change the object returned."""
        return self._live.design()

    def apply(self, edits: Edits) -> Update:
        """Apply one edit or a batch, repair the design, and return what changed in it.

        Raises:
            EditError: If any edit is invalid. Then none is applied.
        """
        return self._live.apply(parse_batch(edits))

    def improve(self, time_limit: float = 10.0, *, change_cost: float = 0.0) -> Update | None:
        """Look for a cheaper design, and return what changed, or None if nothing did.

        The new design must save `change_cost` for each link that it adds or removes.
        """
        search = self._live.improvement(change_cost=change_cost)
        with compiling():
            return self._live.adopt(search.run(Budget(_seconds(time_limit))), min_gain=0.0)

    def questions(
        self,
        *,
        risk_groups: str | None = None,
        delay: str | None = None,
        max_delay: float | None = None,
    ) -> Questions:
        """Questions about the design and the network as they are now; the keywords are `ask`'s."""
        problem, first = self._live.problem(), self._network
        if first.labels and not problem.network.labels:  # the engine keeps only what it solves by
            label = dict(zip(first.nodes, first.labels, strict=True))
            labelled = replace(problem.network, labels=list(map(label.get, problem.network.nodes)))
            problem = replace(problem, network=labelled)
        design = vouched(problem, self.design())
        return Questions.of(problem, design, risk_groups, delay, max_delay, lambda _: first)


def asked_terms(root: object = None, **terms: Any) -> Asked:
    """The keywords that were given. Those that are None are left to the data."""
    asked = {name: value for name, value in terms.items() if value is not None}
    checked = Terms.of(root, **asked).to_dict()
    names = [*asked, "roots"] if root is not None else asked
    return {name: checked[name] for name in names}


def _posed(network: Network, asked: Asked, method: Method) -> Problem:
    problem = pose(network, for_method(asked, method))
    announce(problem, _log.info, _warn, further=ambiguities_of_names(network, Terms.of(**asked)))
    return problem


def _warn(text: str) -> None:
    warnings.warn(in_python(text), stacklevel=5)


def _seconds(time_limit: float) -> float:
    if not time_limit >= 0:
        raise InputError(f"time_limit must be a number of seconds, not {time_limit!r}")
    return float(time_limit)
