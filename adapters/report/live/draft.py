"""A copy of a network that takes edits, and keeps what they remove.

The engine has accepted these edits already, so nothing is checked. Costs are left out: the map
shows only those of bought links and sites, which the design has.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import compress
from typing import NamedTuple, TypeVar, assert_never

import numpy as np

from kdst_stream.model import edits as edit_kinds
from kdst_stream.model.columns import ListedColumn
from kdst_stream.model.edits import AddLink, Edit
from kdst_stream.model.network import Network
from kdst_stream.model.problem import Problem
from kdst_stream.model.types import FOLLOWS_K, Bools

Value = TypeVar("Value")

MOST_FAILED = 1000  # links, and as many nodes; earlier failures are forgotten


class Failed(NamedTuple):
    """Each id with the time of its failure, or None if that was before the start. Oldest first."""

    links: dict[str, float | None]
    nodes: dict[str, float | None]


class Draft:
    def __init__(self, problem: Problem, failed: Failed, edits: Sequence[Edit]) -> None:
        """Makes room for these edits, and looks up the names that they use."""
        network, self._terms = problem.network, problem.terms
        self._failed = Failed(dict(failed.links), dict(failed.nodes))
        new = [edit for edit in edits if isinstance(edit, AddLink)]
        named = {edit.id for edit in edits if not isinstance(edit, edit_kinds.SetK)}
        named.update(end for link in new for end in (link.source, link.target))
        links, nodes = len(new), 2 * len(edits)

        self._nodes, self._links = list(network.nodes), list(network.link_ids)
        self._node = {name: row for row, name in enumerate(self._nodes) if name in named}
        self._link = {name: row for row, name in enumerate(self._links) if name in named}
        self._wants = np.pad(problem.wants, (0, nodes))
        self._labels = network.labels and [*network.labels, *[None] * nodes]
        self._coordinates = network.coordinates
        if self._coordinates is not None:
            self._coordinates = np.vstack([self._coordinates, np.full((nodes, 2), np.nan)])
        self._source = np.pad(network.source, (0, links))
        self._target = np.pad(network.target, (0, links))
        self._delays = None if problem.delays is None else np.pad(problem.delays, (0, links))
        self._groups = None if problem.groups is None else [*problem.groups, *[()] * links]
        self._routes = None if network.geometry is None else [*network.geometry, *[()] * links]

    @classmethod
    def with_links_down(
        cls, problem: Problem, failed: Failed, ends: Mapping[str, tuple[str, str]]
    ) -> tuple[Problem, Failed]:
        """Draw in the links that had failed before the network was read."""
        known = problem.network.node_index
        links = [
            AddLink(id=link, source=source, target=target, cost=0)
            for link, (source, target) in ends.items()
            if source in known and target in known
        ]
        draft = cls(problem, failed, links)
        for link in links:
            draft._add_link(link)
            draft._failed.links[link.id] = None
        return draft.finished()

    def make(self, edit: Edit, time: float) -> None:
        match edit:
            case AddLink():
                self._add_link(edit)
            case edit_kinds.RemoveLink():
                self._failed.links[edit.id] = time
            case edit_kinds.AddNode():
                self._add_node(edit.id)
            case edit_kinds.RemoveNode():
                self._remove_node(edit.id, time)
            case edit_kinds.SetTerminal():
                want = FOLLOWS_K if edit.k is None else edit.k
                self._wants[self._add_node(edit.id)] = 0 if edit.id in self._terms.roots else want
            case edit_kinds.SetK():
                self._terms = replace(self._terms, k=edit.k)
            case edit_kinds.SetDelay():
                if self._delays is not None:
                    self._delays[self._link[edit.id]] = edit.delay
            case edit_kinds.SetRiskGroups():
                if self._groups is not None:
                    self._groups[self._link[edit.id]] = edit.risk_groups
            case edit_kinds.SetCost() | edit_kinds.SetSiteCost():
                pass
            case (
                edit_kinds.SetLinkState()
                | edit_kinds.SetNodeState()
                | edit_kinds.SetLinkProperty()
                | edit_kinds.SetNodeProperty()
            ):
                pass
            case _:
                assert_never(edit)

    def finished(self) -> tuple[Problem, Failed]:
        nodes = _remembered(self._nodes, self._failed.nodes)
        links = _remembered(self._links, self._failed.links)
        source, target = self._source[: len(links)], self._target[: len(links)]
        links &= nodes[source] & nodes[target]
        link_ids, rows = _kept(self._links, links), np.flatnonzero(links)
        renumbered, node_rows = np.cumsum(nodes, dtype=np.int32) - 1, np.flatnonzero(nodes)

        terms, columns = replace(self._terms, site_cost=None), {}
        if terms.delay is not None and self._delays is not None:
            columns[terms.delay] = self._delays[rows].tolist()
        if terms.risk_groups is not None and self._groups is not None:
            columns[terms.risk_groups] = _kept(self._groups, links)
        network = Network(
            nodes=_kept(self._nodes, nodes),
            link_ids=link_ids,
            source=renumbered[source[rows]],
            target=renumbered[target[rows]],
            cost=np.zeros(len(rows)),
            undirected=np.ones(len(rows), np.bool_),  # a design may use a link either way
            wants=self._wants[node_rows],
            labels=self._labels and _kept(self._labels, nodes),
            coordinates=None if self._coordinates is None else self._coordinates[node_rows],
            link_columns={
                n: ListedColumn(n, cells, "link", link_ids) for n, cells in columns.items()
            },
            geometry=None if self._routes is None else _kept(self._routes, links),
        )
        return Problem(network, terms, network.wants), self._failed

    def _add_node(self, name: str) -> int:
        self._failed.nodes.pop(name, None)
        return _row(name, self._nodes, self._node)

    def _remove_node(self, name: str, time: float) -> None:
        node, count = self._node[name], len(self._links)
        self._wants[node], self._failed.nodes[name] = 0, time
        at_node = (self._source[:count] == node) | (self._target[:count] == node)
        for row in np.flatnonzero(at_node).tolist():
            self._failed.links.setdefault(self._links[row], time)

    def _add_link(self, link: AddLink) -> None:
        self._failed.links.pop(link.id, None)
        ends = self._add_node(link.source), self._add_node(link.target)
        row = _row(link.id, self._links, self._link)
        if self._routes is not None and ends != (self._source[row], self._target[row]):
            self._routes[row] = ()
        self._source[row], self._target[row] = ends
        if self._delays is not None:
            self._delays[row] = link.delay or 0.0
        if self._groups is not None:
            self._groups[row] = link.risk_groups


def _row(name: str, names: list[str], rows: dict[str, int]) -> int:
    if name not in rows:
        rows[name] = len(names)
        names.append(name)
    return rows[name]


def _remembered(names: Sequence[str], failed: dict[str, float | None]) -> Bools:
    """Which names stay, once the failures beyond the most have been taken out of `failed`."""
    if not (forgotten := set(list(failed)[:-MOST_FAILED])):
        return np.ones(len(names), np.bool_)
    for name in forgotten:
        del failed[name]
    return np.array([name not in forgotten for name in names], np.bool_)


def _kept(values: Sequence[Value], keep: Bools) -> list[Value]:
    return list(values[: len(keep)] if keep.all() else compress(values, keep.tolist()))
