"""A table's columns as a network offers them to terms: parsed only if a term names one.

Each class here is a `Column`. None holds cells: it holds the way to fetch them, so a wide file
costs no memory for the columns that no run reads. Each also knows the place of a row in its file,
for the message about a bad cell.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from kdst_stream.adapters.assembly.costs import measured
from kdst_stream.adapters.tables.columns import key_of, plain_name
from kdst_stream.adapters.tables.settings import FileSettings
from kdst_stream.adapters.tables.table import Table
from kdst_stream.ingest.unread import OfATable
from kdst_stream.model.budget import silent
from kdst_stream.model.columns import Column, ListedColumn, Separated, folded
from kdst_stream.model.network import Network
from kdst_stream.model.reading import Spare
from kdst_stream.model.types import Bools, Floats, Ints


def link_columns(
    links: Table, network: Network, offered: Mapping[str, Column], settings: FileSettings
) -> dict[str, Column]:
    """Ids, ends and costs come from the network, so a file with nothing more is not kept."""
    nodes, ids, source, target = network.nodes, network.link_ids, network.source, network.target
    cost = network.cost
    known: dict[int | None, Callable[[], list[object]]] = {
        links.position("source"): lambda: [nodes[node] for node in source.tolist()],
        links.position("target"): lambda: [nodes[node] for node in target.tolist()],
        links.position("cost"): cost.tolist,
    }
    if (own := links.column("id")) is not None and (not ids or own[0] == ids[0]):
        known[links.position("id")] = lambda: list(ids)
    columns: dict[str, Column] = {}
    for position, name in names(links):
        if position in known:
            columns[name] = _Known(name, known[position], ids)
        else:
            columns[name] = _Unread(replace(links, loaded={}), position, settings)
    own_names = set(map(folded, columns))
    return columns | {name: column for name, column in offered.items() if name not in own_names}


def without_a_role(
    table: Table,
    of_links: bool,
    roles: Iterable[str],
    used: Iterable[int | None],
    settings: FileSettings,
) -> Iterator[Spare]:
    """The columns that play none of these roles, and are not `used` otherwise."""
    taken = {*used, *(position for role in roles for position in table.claims(role))}
    for position, name in names(table):
        if position not in taken and key_of(table.header[position]) != ":ignore":
            column = _Unread(replace(table, loaded={}), position, settings)
            yield OfATable(name, of_links, column.values)


def texts_of(table: Table, position: int) -> list[str]:
    """A column's cells, which the table does not keep."""
    return list(replace(table, loaded=dict(table.loaded)).texts(position).tolist())


def picked(column: Column, rows: Bools) -> Column:
    return _Picked(column, np.flatnonzero(rows).tolist())


def node_columns(
    tables: Sequence[tuple[Table, Ints]], nodes: Sequence[str], settings: FileSettings
) -> Mapping[str, Column]:
    """Each table comes with the node of each row. A later one overrides an earlier."""
    parts: dict[str, list[tuple[Column, Ints]]] = {}
    spelling: dict[str, str] = {}
    for table, rows in tables:
        earlier = dict(spelling)
        for position, name in names(table):
            column = _Unread(replace(table, loaded={}), position, settings)
            parts.setdefault(earlier.get(folded(name), name), []).append((column, rows))
            spelling.setdefault(folded(name), name)
    return {name: _OfNodes(columns, nodes) for name, columns in parts.items()}


def names(table: Table) -> Iterator[tuple[int, str]]:
    """Each column's position and name. Those that share a name get their positions: "km#3"."""
    plain = list(map(plain_name, table.header))
    uses = Counter(plain)
    for position, name in enumerate(plain):
        if name and (not name.startswith(":") or key_of(name) in (":type", ":label")):
            yield position, name if uses[name] == 1 else f"{name}#{position + 1}"


@dataclass(frozen=True)
class _Unread:
    table: Table
    position: int
    settings: FileSettings

    def values(self) -> Sequence[object]:
        return self._values

    @cached_property
    def _values(self) -> Sequence[object]:
        """The file is parsed again for them, and each feed asks."""
        cells = self.table.cells(self.position)
        values = list(cells.tolist() if isinstance(cells, np.ndarray) else cells)
        if (separator := self.settings.group_separator) is None:
            return values
        return [Separated.by(separator, v) if isinstance(v, str) else v for v in values]

    def numbers(self) -> Floats:
        name = plain_name(self.table.header[self.position])
        table = replace(self.table, loaded={})
        values = measured(table, name, self.position, self.settings.decimal, silent).values
        cells = table.texts(self.position)
        if (spelt := np.isnan(values) & (cells != "")).any():
            row = int(spelt.argmax())
            raise table.error(row, f"the {name} {cells[row]!r} is not a number")
        return values

    def place(self, row: int) -> str:
        return f"{self.table.name}, {self.table.place(row)}"


@dataclass(frozen=True)
class _Known:
    name: str
    cells: Callable[[], list[object]]
    ids: Sequence[str]

    def values(self) -> Sequence[object]:
        return self.cells()

    def numbers(self) -> Floats:
        return ListedColumn(self.name, self.cells(), "link", self.ids).numbers()

    def place(self, row: int) -> str:
        return f"link {self.ids[row]!r}"


@dataclass(frozen=True)
class _Picked:
    whole: Column
    rows: list[int]

    def values(self) -> Sequence[object]:
        return list(map(self.whole.values().__getitem__, self.rows))

    def numbers(self) -> Floats:
        return self.whole.numbers()[self.rows]

    def place(self, row: int) -> str:
        return self.whole.place(self.rows[row])


@dataclass(frozen=True)
class _OfNodes:
    parts: Sequence[tuple[Column, Ints]]
    nodes: Sequence[str]

    def values(self) -> Sequence[object]:
        values: list[object] = [None] * len(self.nodes)
        for column, nodes in self.parts:
            for node, value in zip(nodes.tolist(), column.values(), strict=True):
                values[node] = value
        return values

    def numbers(self) -> Floats:
        values = np.full(len(self.nodes), np.nan)
        for column, nodes in self.parts:
            values[nodes] = column.numbers()
        return values

    def place(self, row: int) -> str:
        for column, nodes in reversed(self.parts):
            if (own := np.flatnonzero(nodes == row)).size:
                return column.place(int(own[-1]))
        return f"node {self.nodes[row]!r}"
