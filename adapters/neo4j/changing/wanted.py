"""What a file says of each node and link, as properties. None says that there should be none.

It speaks of a role only if it has that role at all: a file with no names says nothing of names.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from typing import Any, TypeAlias

from kdst_stream.adapters.neo4j.changing.properties import state_value, storable
from kdst_stream.adapters.neo4j.connection.settings import GraphMapping
from kdst_stream.adapters.neo4j.reading.cells import Field
from kdst_stream.model.columns import amounts, find_column, groups_of, named_column, truths
from kdst_stream.model.errors import InputError
from kdst_stream.model.links import plain
from kdst_stream.model.network import Down, Network
from kdst_stream.model.words import is_blank

Properties: TypeAlias = dict[str, Any]


def has_column(network: Network, field: Field) -> bool:
    columns = network.link_columns if field.of_links else network.node_columns
    return field.role != "label" and named_column(columns, field.name) is not None


class Wanted:
    """Making it checks the columns of `fields`. The links that are down follow the others."""

    def __init__(self, network: Network, mapping: GraphMapping, fields: Sequence[Field]) -> None:
        self.network, self._mapping = network, mapping
        self._down = network.down or Down(frozenset(), frozenset(), None)
        self.of_nodes = dict(self._node_columns())
        self._add(self.of_nodes, network, [field for field in fields if not field.of_links])
        self.ids: list[str] = []
        self.sources: list[int] = []  # positions in the network's nodes
        self.targets: list[int] = []
        self.of_links: dict[str, list[Any]] = {}
        fields = [field for field in fields if field.of_links]
        self._add_links(network, fields)
        if self._down.left_out:
            with suppress(InputError):  # a link that is down need not be readable
                self._add_links(self._down.left_out, fields)

    def node(self, node: int) -> Properties:
        return self._mapping.where | {name: cells[node] for name, cells in self.of_nodes.items()}

    def link(self, link: int) -> Properties:
        said = {name: cells[link] for name, cells in self.of_links.items()}
        return self._mapping.link_where | said

    def _node_columns(self) -> Iterator[tuple[str, list[Any]]]:
        network, names, wants = self.network, self._mapping.properties, self.network.wants.tolist()
        yield names.node_id, list(network.nodes)
        yield names.terminal, [bool(want) or None for want in wants]
        if max(wants, default=0) > 0:
            yield names.k, [want if want > 0 else None for want in wants]
        if network.roots:
            roots = set(network.roots)
            yield names.root, [node in roots or None for node in network.nodes]
        if network.labels and any(network.labels) and names.name != names.node_id:
            yield names.name, [label or None for label in network.labels]
        if network.coordinates is not None:
            places = [[None] * 2 if math.isnan(sum(p)) else p for p in network.coordinates.tolist()]
            yield names.longitude, [longitude for longitude, _ in places]
            yield names.latitude, [latitude for _, latitude in places]
        if network.reading.node_states or network.drained_nodes or self._down.nodes:
            name = names.node_up or names.up
            yield name, _states(name, network.nodes, self._down.nodes, network.drained_nodes)

    def _add_links(self, part: Network, fields: Sequence[Field]) -> None:
        network, mapping, names = self.network, self._mapping, self._mapping.properties
        columns: dict[str, list[Any]] = {
            names.link_id: list(part.link_ids),
            names.cost: list(map(plain, part.cost.tolist())),
            names.undirected: [
                both if both or mapping.undirected else None for both in part.undirected.tolist()
            ],
        }
        if network.reading.link_states or network.drained_links or self._down.links:
            drained = network.drained_links | part.drained_links
            columns[names.up] = _states(names.up, part.link_ids, self._down.links, drained)
        self._add(columns, part, fields)
        position = [network.node_index[node] for node in part.nodes]
        self.ids += part.link_ids
        self.sources += (position[node] for node in part.source.tolist())
        self.targets += (position[node] for node in part.target.tolist())
        for name, cells in columns.items():
            self.of_links.setdefault(name, []).extend(cells)

    def _add(self, columns: dict[str, list[Any]], part: Network, fields: Iterable[Field]) -> None:
        """One property can be both the cost and the delay, but it cannot hold two values."""
        for field in sorted(fields, key=lambda field: field.is_general):
            if field.is_general and field.name in columns:
                continue
            cells = _cells(part, field)
            taken = field.name in self._mapping.roles(field.of_links) and field.name not in columns
            if taken or columns.setdefault(field.name, cells) != cells:
                raise InputError(
                    f"the column {field.name!r} cannot be stored under its name, since that "
                    "property has another role; rename the column, or move the role with "
                    "--property ROLE=NAME"
                )


def _cells(network: Network, field: Field) -> list[Any]:
    if field.of_links:
        column = find_column(network.link_columns, field.name, "link")
    else:
        column = find_column(network.node_columns, field.name, "node")
    match field.role:
        case "delay" | "site_cost":
            empty = 0.0 if field.role == "site_cost" else None
            return list(map(plain, amounts(column, field.name, empty).tolist()))
        case "risk_groups":
            return [list(groups_of(value)) for value in column.values()]
        case "existing" | "protected":
            return list(truths(column, field.name).tolist())
    cells = [None if is_blank(value) else _plain(value) for value in column.values()]
    return cells if any(cell is not None for cell in cells) else [""] * len(cells)  # it is there


def _plain(value: object) -> object:
    if isinstance(value, list | tuple):
        return list(groups_of(value))
    return storable(value) if type(value) in (bool, int, float) else str(value)


def _states(
    name: str, ids: Sequence[str], down: frozenset[str], drained: frozenset[str]
) -> list[Any]:
    failed = state_value("down", name)
    return [failed if id in down else "drained" if id in drained else None for id in ids]
