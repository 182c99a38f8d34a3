"""A network's nodes, and what tables say of them: terminals, k, labels, places and the roots.

No table of nodes is needed, since a link's ends are nodes. Where there is one, a link may call a
node by its id, or by a label that no other node has: people list sites by code and link them by
name. An id always outranks another node's label.
"""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from itertools import count
from unicodedata import normalize

import numpy as np

from kdst_stream.adapters.tables.settings import Decimal
from kdst_stream.adapters.tables.table import (
    Table,
)
from kdst_stream.adapters.tables.values import flags, numbers
from kdst_stream.model.types import FOLLOWS_K, MAX_K, Bools, Floats, Ints


def number_nodes(
    tables: Sequence[Table], links: Table
) -> tuple[list[str], Mapping[str, int], Ints]:
    """The nodes' ids, their positions by any name, and the links' sources and targets as two rows.

    Listed nodes come first. Any other name that a link uses is a new node.
    """
    names, index = _listed_nodes(tables)
    known = len(index)
    index.default_factory = count(len(names)).__next__
    columns = (links.required(end) for end in ("source", "target"))
    ends = [np.fromiter(map(index.__getitem__, column), np.int32, links.size) for column in columns]
    return names + list(index)[known:], index, np.stack(ends)


def _listed_nodes(tables: Sequence[Table]) -> tuple[list[str], defaultdict[str, int]]:
    """Their ids, and their positions by id and by unique label."""
    names: list[str] = []
    index: defaultdict[str, int] = defaultdict()
    for table in tables:
        ids = table.required("node").tolist()
        table.check_unique(ids, "node")
        for name in ids:
            if index.setdefault(name, len(names)) == len(names):
                names.append(name)
        if (column := table.column("label")) is not None:
            labels = column.tolist()
            uses = Counter(labels)
            for name, label in zip(ids, labels, strict=True):
                if label and uses[label] == 1:
                    index.setdefault(label, index[name])
    for name in [name for name in index if not name.isascii()]:
        for form in "NFC", "NFD":  # an accent may be one character or two
            index.setdefault(normalize(form, name), index[name])
    return names, index


class NodeFacts:
    """Facts by node position. A later table overrides an earlier one in the columns it has."""

    def __init__(
        self, index: Mapping[str, int], size: int, roots: Sequence[str], decimal: Decimal | None
    ):
        self._index = index
        self._decimal = decimal
        self.roots = roots
        self.marks: str | None = None  # the columns that mark terminals
        self.rows: list[tuple[Table, Ints]] = []  # each table, with the node of each of its rows
        self.wants = np.zeros(size, np.int32)
        self.labels: list[str | None] | None = None
        self.coordinates: Floats | None = None
        self.geographic = False

    @property
    def is_root(self) -> Bools:
        found = np.zeros(len(self.wants), np.bool_)
        found[[self._index[root] for root in self.roots if root in self._index]] = True
        return found

    def learn(self, table: Table) -> None:
        ids = table.required("node").tolist()
        nodes = np.fromiter(map(self._index.__getitem__, ids), np.int32, len(ids))
        self.rows.append((table, nodes))
        if (wants := self._wants(table)) is not None:
            self.wants[nodes] = wants
            positions = (table.position(role) for role in ("terminal", "role", "k"))
            column = next(position for position in positions if position is not None)
            self.marks = f"{table.header[column]!r} in {table.name}"
        if (roots := _marked(table, "root")) is not None and roots.any():
            self.roots = [ids[row] for row in np.flatnonzero(roots)]
        if (labels := table.column("label")) is not None:
            self.labels = self.labels or [None] * len(self.wants)
            for node, label in zip(nodes.tolist(), labels.tolist(), strict=True):
                self.labels[node] = label or self.labels[node]
        self._locate(table, nodes)

    def _wants(self, table: Table) -> Ints | None:
        """A k makes a node a terminal, unless the table says that it is none."""
        marked, k = _marked(table, "terminal"), self._numbers(table, "k")
        if k is None:
            return None if marked is None else np.where(marked, FOLLOWS_K, 0).astype(np.int32)
        own = ~np.isnan(k)
        if (bad := own & ~np.isin(k, np.arange(MAX_K + 1))).any():
            row = int(bad.argmax())
            raise table.error(row, f"k must be a whole number from 0 to {MAX_K}, not {k[row]:g}")
        if marked is None:
            marked = own
        elif (column := table.column("terminal")) is not None:
            marked = marked | (own & (column == ""))
        return np.where(marked, np.where(own, k, FOLLOWS_K), 0).astype(np.int32)

    def _locate(self, table: Table, nodes: Ints) -> None:
        for roles, limits in (("longitude", "latitude"), (360, 90)), (("x", "y"), (1e100, 1e100)):
            x, y = (self._numbers(table, role) for role in roles)
            if x is None or y is None:
                continue
            points = np.column_stack([x, y])
            if (outside := np.abs(points) > limits).any():
                row, axis = np.argwhere(outside)[0].tolist()
                raise table.error(row, f"the {roles[axis]} {points[row, axis]:g} is out of range")
            if self.coordinates is None:
                self.coordinates = np.full((len(self.wants), 2), np.nan)
            known = ~np.isnan(points).any(axis=1)
            self.coordinates[nodes[known]] = points[known]
            self.geographic = roles[0] == "longitude"
            return

    def _numbers(self, table: Table, role: str) -> Floats | None:
        position = table.position(role)
        return None if position is None else numbers(table, role, position, self._decimal)


def _marked(table: Table, role: str) -> Bools | None:
    """The rows that have yes in the column `role`, or that word in a column of roles."""
    if (column := table.column(role)) is not None:
        return flags(table, role, column)
    if (roles := table.column("role")) is not None:
        return np.asarray(np.strings.lower(roles) == role)
    return None
