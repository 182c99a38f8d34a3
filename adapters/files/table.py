"""Columns of text under a header: what every reader makes of its file."""

from collections.abc import Callable, Container, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice
from operator import itemgetter
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.dtypes import StringDType
from numpy.typing import NDArray

from kdst_stream.adapters.files.columns import ROLES, candidates, find_column, listed
from kdst_stream.adapters.files.settings import Decimal
from kdst_stream.adapters.files.source import MAX_COLUMNS
from kdst_stream.model.errors import InputError
from kdst_stream.model.types import Bools

Texts: TypeAlias = NDArray[Any]  # of StringDType, which holds a short text in 16 bytes
Kind: TypeAlias = Literal["links", "nodes"]

HEADER_ROWS = 50  # how far down a header is looked for
_NEEDED = {"links": ("source", "target"), "nodes": ("node",)}
_CHUNK = 512  # rows that are Python lists at one time; more would wake the garbage collector


@dataclass(frozen=True)
class Table:
    name: str
    header: Sequence[str]
    columns: Mapping[int, Texts]  # by position, those that may play a role; "" for no value
    place: Callable[[int], str]  # where a row stands in its file
    chosen: Mapping[str, str] = field(default_factory=dict)
    decimal: Decimal | None = "point"  # what the format suggests, where the numbers do not tell
    exact: Container[str] = ()  # cells that the file holds as numbers, and so have a point

    def __len__(self) -> int:
        return len(next(iter(self.columns.values()), ()))

    def column(self, role: str) -> Texts | None:
        return self.columns.get(find_column(self.header, role, self.chosen, self.name))

    def required(self, role: str) -> Texts:
        """A column with a value in every row."""
        column = self.column(role)
        if column is None:
            column = texts([""] * len(self))
        if (empty := column == "").any():
            raise self.error(int(empty.argmax()), f"the {role} is missing")
        return column

    def check_unique(self, ids: Sequence[str], what: str, advice: str = "") -> None:
        first: dict[str, int] = {}
        for row, name in enumerate(ids):
            if name and first.setdefault(name, row) != row:
                earlier = self.place(first[name])
                raise self.error(row, f"the {what} id {name!r} is also at {earlier}{advice}")

    def lenient(self) -> "Table":
        """The same table, which may lack columns that were chosen by name."""
        found = (role for role in self.chosen if candidates(self.header, role, self.chosen))
        return replace(self, chosen={role: self.chosen[role] for role in found})

    def only(self, rows: Bools) -> "Table":
        if rows.all():
            return self
        kept = np.flatnonzero(rows)
        columns = {position: column[kept] for position, column in self.columns.items()}
        return replace(self, columns=columns, place=lambda row: self.place(int(kept[row])))

    def error(self, row: int, cause: str) -> InputError:
        return InputError(f"{self.name}, {self.place(row)}: {cause}")


@dataclass(frozen=True)
class Contents:
    """All that a file says about a network."""

    links: Table
    nodes: Table | None = None
    root: str | None = None
    undirected: bool = False
    from_sheet: bool = True  # and so may hold remarks; graph formats may repeat link ids instead


class Record(NamedTuple):
    """A node or an edge of a graph format."""

    place: str
    values: dict[str, str]


def texts(values: Sequence[Any]) -> Texts:
    return np.array(values, StringDType())


def cell_text(value: object) -> str:
    """A typed value as a CSV file would have it, so that 7.0 and 7 name one node."""
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
        value = int(value)
    return "" if value is None else str(value).strip()


def header_row(rows: Iterable[Sequence[str]], kind: Kind, chosen: Mapping[str, str]) -> int | None:
    """The position of the first row that names the columns of this kind of table."""
    for position, row in enumerate(islice(rows, HEADER_ROWS)):
        names = [cell.strip() for cell in row[:MAX_COLUMNS]]
        if all(candidates(names, role, chosen) for role in _NEEDED[kind]):
            return position
    return None


def no_header(name: str, kind: Kind, first: Sequence[str]) -> InputError:
    flags = " ".join(f"--column {role}=NAME" for role in _NEEDED[kind])
    example = "source,target,cost" if kind == "links" else "id,terminal"
    found = f"its first row has {listed(first)}" if any(first) else "it is empty"
    return InputError(f"{name} has no header such as {example}: {found}. Add one, or use {flags}")


def from_rows(
    name: str,
    rows: Iterator[Sequence[str]],
    place: Callable[[int], str],
    chosen: Mapping[str, str],
    decimal: Decimal | None = "point",
) -> Table:
    """A table from a header and the rows of its width below it, which `place` counts from 0.

    Cells are trimmed. Empty rows and repeats of the header are left out.
    """
    header = [cell.strip() for cell in next(rows)]
    used = _with_a_role(name, header, chosen)
    picked = map(itemgetter(*used), rows)
    blocks = [texts([]).reshape(0, len(used))]
    while chunk := list(islice(picked, _CHUNK)):
        blocks.append(np.strings.strip(texts(chunk)).reshape(len(chunk), -1))
    cells = np.concatenate(blocks)
    blocks.clear()
    table = Table(name, header, dict(zip(used, cells.T, strict=True)), place, chosen, decimal)
    return table.only(~_is_filler(cells, [header[column] for column in used]))


def from_records(name: str, records: Sequence[Record], chosen: Mapping[str, str]) -> Table:
    """A table with a column for each attribute that some record has."""
    header = list(dict.fromkeys(key for record in records for key in record.values))
    chosen = chosen if records else {}
    columns = {
        column: texts([record.values.get(header[column], "") for record in records])
        for column in _with_a_role(name, header, chosen)
    }
    columns = columns or {len(header): texts([""] * len(records))}  # to keep the length
    return Table(name, header, columns, lambda row: records[row].place, chosen)


def graph_contents(
    name: str,
    nodes: Sequence[Record],
    edges: Sequence[Record],
    chosen: Mapping[str, str],
    root: str | None,
    undirected: bool,
) -> Contents:
    """The contents of a graph file, where no attribute can displace the ids and the ends."""
    fixed = {**chosen, "node": "id", "source": "source", "target": "target"}
    links = from_records(name, edges, fixed)
    return Contents(links, from_records(name, nodes, fixed), root, undirected, from_sheet=False)


def _with_a_role(name: str, header: Sequence[str], chosen: Mapping[str, str]) -> list[int]:
    if sum(map(bool, header)) > MAX_COLUMNS:
        raise InputError(f"{name}: more than the limit of {MAX_COLUMNS:,} columns or attributes")
    return sorted({column for role in ROLES for column in candidates(header, role, chosen)})


def _is_filler(cells: Texts, header: Sequence[str]) -> Bools:
    filler = np.zeros(len(cells), np.bool_)
    for row in texts([""] * len(header)), texts(header):
        suspects = np.flatnonzero(cells[:, 0] == row[0])
        filler[suspects] |= (cells[suspects] == row).all(axis=1)
    return filler
