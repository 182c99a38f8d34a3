"""A copy of a network that takes edits, and keeps what they remove.

The engine has accepted these edits already, so nothing is checked. Costs are left out: the map
shows only those of bought links and sites, which the design has. Of the further columns it keeps
those that the terms read, so `Problem` says what is built, protected or avoided, as for a file.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import compress
from typing import Any, TypeVar, assert_never

import numpy as np

from kdst_stream.adapters.web.data import KM, lengths
from kdst_stream.adapters.web.live.spells import Spells, Standing
from kdst_stream.model import edits as edit_kinds
from kdst_stream.model.columns import Column, ListedColumn, folded, named_column
from kdst_stream.model.edits import AddLink, Edit
from kdst_stream.model.network import Network, Route
from kdst_stream.model.problem import Problem, groups_in
from kdst_stream.model.types import FOLLOWS_K, Bools

Value = TypeVar("Value")


class Draft:
    def __init__(self, problem: Problem, standing: Standing, edits: Sequence[Edit]) -> None:
        """Makes room for these edits, and looks up the names that they use."""
        network, terms = problem.network, problem.terms
        self._terms = replace(terms, site_cost=None)
        self._standing = Standing(*map(Spells, standing))
        new = [edit for edit in edits if isinstance(edit, AddLink)]
        named = {edit.id for edit in edits if not isinstance(edit, edit_kinds.SetK)}
        named.update(end for link in new for end in (link.source, link.target))
        links, nodes = len(new), 2 * len(edits)

        self._of_nodes = [*terms.properties, *terms.group_columns]
        self._nodes = _Table(network.nodes, named, network.node_columns, self._of_nodes)
        self._wants = np.pad(problem.wants, (0, nodes))
        self._labels = network.labels and [*network.labels, *[None] * nodes]
        self._coordinates = network.coordinates
        if self._coordinates is not None:
            self._coordinates = np.vstack([self._coordinates, np.full((nodes, 2), np.nan)])

        self._links = _Table(network.link_ids, named, network.link_columns, terms.properties)
        self._source = np.pad(network.source, (0, links))
        self._target = np.pad(network.target, (0, links))
        self._routes = None if network.geometry is None else [*network.geometry, *[()] * links]
        for name, numbers in (KM, lengths(network)), (terms.delay, problem.delays):
            self._links.keep(name, None if numbers is None else numbers.tolist())
        self._group_columns = problem.link_group_columns
        for name in self._group_columns:
            its_own = groups_in(network.link_columns, [name]) or [()] * len(network.link_ids)
            self._links.keep(name, its_own)

    def make(self, edit: Edit, time: float | None) -> None:
        terms, links, nodes = self._terms, self._links, self._nodes
        match edit:
            case AddLink():
                self._add_link(edit)
            case edit_kinds.RemoveLink():
                self._standing.links.enter(edit.id, "gone", time)
            case edit_kinds.SetLinkState():
                self._standing.links.enter(edit.id, edit.state, time)
            case edit_kinds.SetLinkProperty():
                links.set(edit.id, {edit.name: edit.value})
            case edit_kinds.SetDelay():
                links.set(edit.id, {terms.delay: edit.delay})
            case edit_kinds.SetRiskGroups():
                links.set(edit.id, dict.fromkeys(self._group_columns, edit.risk_groups))
            case edit_kinds.AddNode():
                self._add_node(edit.id)
            case edit_kinds.RemoveNode():
                self._remove_node(edit.id, time)
            case edit_kinds.SetNodeState():
                self._standing.nodes.enter(edit.id, edit.state, time)
            case edit_kinds.SetNodeProperty():
                nodes.set(edit.id, {edit.name: edit.value})
            case edit_kinds.SetTerminal():
                want = FOLLOWS_K if edit.k is None else edit.k
                self._wants[nodes.row(edit.id)] = 0 if edit.id in terms.roots else want
            case edit_kinds.SetK():
                self._terms = replace(terms, k=edit.k)
            case edit_kinds.SetCost() | edit_kinds.SetSiteCost():
                pass
            case _:
                assert_never(edit)

    def lay(self, link: str, route: Route) -> None:
        if self._routes is not None:
            self._routes[self._links.row(link)] = route

    def finished(self) -> tuple[Problem, Standing]:
        standing = self._standing
        nodes = self._nodes.all_but(standing.nodes.forget_oldest())
        links = self._links.all_but(standing.links.forget_oldest())
        source, target = self._source[: len(links)], self._target[: len(links)]
        links &= nodes[source] & nodes[target]
        rows, node_rows = np.flatnonzero(links), np.flatnonzero(nodes)
        renumbered = np.cumsum(nodes, dtype=np.int32) - 1
        link_ids, node_ids = _kept(self._links.ids, links), _kept(self._nodes.ids, nodes)
        network = Network(
            nodes=node_ids,
            link_ids=link_ids,
            source=renumbered[source[rows]],
            target=renumbered[target[rows]],
            cost=np.zeros(len(rows)),
            undirected=np.ones(len(rows), np.bool_),  # a design may use a link either way
            wants=self._wants[node_rows],
            labels=self._labels and _kept(self._labels, nodes),
            coordinates=None if self._coordinates is None else self._coordinates[node_rows],
            link_columns=self._links.columns("link", link_ids, links),
            node_columns=self._nodes.columns("node", node_ids, nodes),
            geometry=None if self._routes is None else _kept(self._routes, links),
            drained_links=frozenset(standing.links.having("drained")),
            drained_nodes=frozenset(standing.nodes.having("drained")),
        )
        return Problem(network, self._terms, network.wants), standing

    def _add_node(self, name: str) -> int:
        if (spell := self._standing.nodes.get(name)) and spell.state == "gone":
            del self._standing.nodes[name]
        return self._nodes.row(name)

    def _remove_node(self, name: str, time: float | None) -> None:
        node, ids = self._nodes.row(name), self._links.ids
        self._wants[node] = 0
        self._nodes.set(name, dict.fromkeys(self._of_nodes))
        self._standing.nodes.enter(name, "gone", time)
        at_node = (self._source[: len(ids)] == node) | (self._target[: len(ids)] == node)
        for row in np.flatnonzero(at_node).tolist():
            self._standing.links.enter(ids[row], "gone", time)

    def _add_link(self, link: AddLink) -> None:
        self._standing.links.enter(link.id, "up", None)
        ends = self._add_node(link.source), self._add_node(link.target)
        row, terms = self._links.row(link.id), self._terms
        if ends != (self._source[row], self._target[row]):
            self.lay(link.id, ())
            self._links.set(link.id, {KM: None})
        self._source[row], self._target[row] = ends
        self._links.set(link.id, dict.fromkeys(terms.properties))
        self._links.set(link.id, dict.fromkeys(self._group_columns, link.risk_groups))
        self._links.set(link.id, {terms.delay: link.delay or 0.0})
        self._links.set(link.id, link.properties)


class _Table:
    """The ids of links or of nodes, with the cells of the columns that matter."""

    def __init__(
        self,
        ids: Sequence[str],
        named: Collection[str],
        columns: Mapping[str, Column],
        wanted: Iterable[str],
    ) -> None:
        self.ids = list(ids)
        self._rows = {id: row for row, id in enumerate(ids) if id in named}
        self._cells: dict[str, list[object] | None] = {}  # None until one has a value
        for name in wanted:
            column = named_column(columns, name)
            self._cells[folded(name)] = None if column is None else list(column.values())

    def keep(self, name: str | None, cells: Iterable[object] | None) -> None:
        if name is not None and cells is not None:
            self._cells[folded(name)] = list(cells)

    def row(self, id: str) -> int:
        """A new one, if need be."""
        if id not in self._rows:
            self._rows[id] = len(self.ids)
            self.ids.append(id)
            for cells in self._cells.values():
                if cells is not None:
                    cells.append(None)
        return self._rows[id]

    def set(self, id: str, values: Mapping[Any, object]) -> None:
        row = self.row(id)
        for given, value in values.items():
            if (name := folded(given or "")) in self._cells:
                if self._cells[name] is None and value is not None:
                    self._cells[name] = [None] * len(self.ids)
                if cells := self._cells[name]:
                    cells[row] = value

    def all_but(self, ids: Collection[str]) -> Bools:
        if not ids:
            return np.ones(len(self.ids), np.bool_)
        return np.array([id not in ids for id in self.ids], np.bool_)

    def columns(self, kind: str, ids: Sequence[str], keep: Bools) -> dict[str, Column]:
        return {
            name: ListedColumn(name, _kept(cells, keep), kind, ids)
            for name, cells in self._cells.items()
            if cells is not None
        }


def _kept(values: Sequence[Value], keep: Bools) -> list[Value]:
    return list(values[: len(keep)] if keep.all() else compress(values, keep.tolist()))
