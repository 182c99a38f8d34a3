"""Nodes and links as a selection holds them, and the network that they make.

Rows are plain tuples, which the garbage collector stops tracking: there may be a million. Their
positions go by the names below.
"""

import zlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from operator import attrgetter, itemgetter
from typing import Any, Final, NamedTuple, Self, TypeAlias, TypeVar

import numpy as np

from kdst_stream.adapters.neo4j.reading.cells import Cells, Field, State, fields_of
from kdst_stream.ingest.states import StateColumn
from kdst_stream.model.columns import ListedColumn
from kdst_stream.model.network import Network
from kdst_stream.model.terms import Terms

Row = TypeVar("Row")
Columns: TypeAlias = Mapping[str, list[Any]]  # as the database sends them
Ends: TypeAlias = tuple[str, str]  # source and target

LinkRow: TypeAlias = tuple[str, str, float, bool, int, Cells]
SOURCE: Final = 0
TARGET: Final = 1
COST: Final = 2
UNDIRECTED: Final = 3

NodeRow: TypeAlias = tuple[str, bool | None, int, str | None, bool, bool, int, Cells]
ELEMENT: Final = 0
TERMINAL: Final = 1  # None where the node says nothing
WANT: Final = 2
NAME: Final = 3
ROOT: Final = 4
UP: Final = 5

# Of either kind of row:
DRAINED: Final = -2  # 0, or the sum of the causes below
CELLS: Final = -1  # a value for each of its `RowFields`

BY_STATE: Final = 1
BY_WINDOW: Final = 2


class RawLink(NamedTuple):
    """A link as the database has it, which may be down, or lack a cost or an id of its own."""

    id: str
    source: str
    target: str
    cost: float | str | None
    undirected: bool
    drained: int
    cells: Cells
    state: State
    twin_set: int = 0  # a number that it shares with the links that may be the same


@dataclass(frozen=True)
class RowFields:
    """What the cells of rows hold. Fields are only ever added, so each keeps its position."""

    links: tuple[Field, ...] = ()
    nodes: tuple[Field, ...] = ()
    # These are read too, and kept in no cell:
    link_states: tuple[StateColumn, ...] = ()
    node_states: tuple[StateColumn, ...] = ()
    direction: str | None = None

    def widened(self, terms: Iterable[Terms], further: Iterable[Field] = ()) -> Self:
        named = (field for each in terms for field in fields_of(each))
        fields = dict.fromkeys([*self.links, *self.nodes, *named, *further])
        return replace(
            self,
            links=tuple(field for field in fields if field.of_links),
            nodes=tuple(field for field in fields if not field.of_links),
        )

    @property
    def columns(self) -> dict[Field, int]:
        """The position of each field that is a property."""
        return {f: self.position(f) for f in (*self.links, *self.nodes) if f.role != "label"}

    def position(self, field: Field) -> int:
        return (self.links if field.of_links else self.nodes).index(field)


def network_of(
    nodes: Mapping[str, NodeRow], links: Mapping[str, LinkRow], columns: Mapping[Field, int]
) -> Network:
    """`columns` are the cells to take along.

    Nodes and links go in the order of their ids, not Neo4j's own, so that a seed repeats a run.
    """
    ids, nodes = in_order(links), {id: nodes[id] for id in in_order(nodes)}
    link_rows, node_rows = [links[id] for id in ids], list(nodes.values())
    sources, targets, costs, undirected = (
        list(map(itemgetter(position), link_rows))
        for position in (SOURCE, TARGET, COST, UNDIRECTED)
    )
    network = Network.from_columns(
        sources, targets, costs, ids=ids, undirected=undirected, nodes=nodes
    )
    roots = [id for id, row in nodes.items() if row[ROOT]]
    network = replace(
        network,
        wants=np.array([row[WANT] if row[TERMINAL] else 0 for row in node_rows], np.int32),
        labels=list(map(itemgetter(NAME), node_rows)),
        roots=roots,
        drained_links=frozenset(id for id, row in links.items() if row[DRAINED]),
        drained_nodes=frozenset(id for id, row in nodes.items() if row[DRAINED]),
    )
    return with_columns(network, nodes, links, columns)


def with_columns(
    network: Network,
    nodes: Mapping[str, NodeRow],
    links: Mapping[str, LinkRow],
    columns: Mapping[Field, int],
) -> Network:
    """Of two fields with one name, the one that a term gives a meaning is the column."""
    of_links, of_nodes = dict(network.link_columns), dict(network.node_columns)
    for field in sorted(columns, key=attrgetter("is_general")):
        rows, ids = (links, network.link_ids) if field.of_links else (nodes, network.nodes)
        cells = [field.shown(rows[id][CELLS][columns[field]]) for id in ids]
        column = ListedColumn(field.name, cells, "link" if field.of_links else "node", ids)
        (of_links if field.of_links else of_nodes).setdefault(field.name, column)
    return replace(network, link_columns=of_links, node_columns=of_nodes)


def ends_of(row: LinkRow) -> Ends:
    return row[SOURCE], row[TARGET]


def in_order(ids: Iterable[str]) -> list[str]:
    """So that e9 comes before e10."""
    return sorted(sorted(ids), key=len)


def checksum(entries: Iterable[object]) -> int:
    """A sum, so that it can be kept up to date entry by entry. Stored designs depend on it."""
    return sum(map(zlib.crc32, map(str.encode, map(ascii, entries))))


def row_checksum(nodes: Mapping[str, NodeRow | None], links: Mapping[str, LinkRow | None]) -> int:
    """Of the links, and of whatever is drained."""
    courses = ((id, *row[:DRAINED]) for id, row in links.items() if row)
    drained_links = (("link", id) for id, row in links.items() if row and row[DRAINED])
    drained_nodes = (("node", id) for id, row in nodes.items() if row and row[DRAINED])
    return checksum(courses) + checksum(drained_links) + checksum(drained_nodes)


def differences(old: Mapping[str, Row], new: Mapping[str, Row]) -> dict[str, Row | None]:
    """The entries that differ, as they are now, or None for those that are gone."""
    return {id: new.get(id) for id in sorted({id for id, _ in old.items() ^ new.items()})}


def narrowed(
    rows: Mapping[str, Any], held: Sequence[Field], read: Sequence[Field]
) -> Mapping[str, Any]:
    """Without the cells of the fields that were read for the first time, which are no change."""
    if held == read:
        return rows
    return {id: (*row[:CELLS], row[CELLS][: len(held)]) for id, row in rows.items()}
