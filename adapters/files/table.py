"""Columns of text under a header: what every reader makes of its file."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.dtypes import StringDType
from numpy.typing import NDArray

from kdst_stream.adapters.files.columns import candidates, find_column, listed
from kdst_stream.adapters.files.settings import Decimal
from kdst_stream.model.errors import InputError

Texts: TypeAlias = NDArray[Any]  # of StringDType, which holds a short text in 16 bytes
Kind: TypeAlias = Literal["links", "nodes"]

HEADER_ROWS = 50  # how far down a header is looked for
_NEEDED = {"links": ("source", "target"), "nodes": ("node",)}
_CHUNK = 512  # rows that are Python lists at one time; more would wake the garbage collector


@dataclass(frozen=True)
class Table:
    name: str
    header: Sequence[str]
    columns: Sequence[Texts]  # "" where a row has no value
    place: Callable[[int], str]  # where a row stands in its file
    chosen: Mapping[str, str] = field(default_factory=dict)
    decimal: Decimal | None = "point"  # what the format suggests, where the numbers do not tell

    def __len__(self) -> int:
        return len(self.columns[0]) if self.columns else 0

    def column(self, role: str) -> Texts | None:
        found = find_column(self.header, role, self.chosen, self.name)
        return self.columns[found] if found >= 0 else None

    def required(self, role: str) -> Texts:
        """A column with a value in every row."""
        column = self.column(role)
        if column is None:
            column = texts([""] * len(self))
        if (empty := column == "").any():
            raise self.error(int(empty.argmax()), f"the {role} is missing")
        return column

    def error(self, row: int, cause: str) -> InputError:
        return InputError(f"{self.name}, {self.place(row)}: {cause}")


@dataclass(frozen=True)
class Contents:
    """All that a file says about a network."""

    links: Table
    nodes: Table | None = None
    root: str | None = None
    undirected: bool = False
    ids_are_keys: bool = True  # graph formats may repeat an id between other ends


def texts(values: Sequence[Any]) -> Texts:
    return np.array(values, StringDType())


def header_row(rows: Iterable[Sequence[str]], kind: Kind, chosen: Mapping[str, str]) -> int | None:
    """The position of the first row that names the columns of this kind of table."""
    for position, row in enumerate(islice(rows, HEADER_ROWS)):
        names = [cell.strip() for cell in row]
        if all(candidates(names, role, chosen) for role in _NEEDED[kind]):
            return position
    return None


def no_header(name: str, kind: Kind, first: Sequence[str]) -> InputError:
    flags = " ".join(f"--column {role}=NAME" for role in _NEEDED[kind])
    example = "source,target,cost" if kind == "links" else "id,terminal"
    found = f"the first row has {listed(first)}" if any(first) else "it is empty"
    return InputError(
        f"{name}: found no header such as {example}; {found}. Add one, or use {flags}"
    )


def from_rows(
    name: str,
    rows: Iterator[Sequence[str]],
    place: Callable[[int], str],
    chosen: Mapping[str, str],
    decimal: Decimal | None,
) -> Table:
    """A table from a header and the rows below it, which `place` counts from 0.

    Cells are trimmed. Empty rows, comments and repeats of the header are left out.
    """
    header = [cell.strip() for cell in next(rows)]
    blocks = [texts([]).reshape(0, len(header))]
    while chunk := list(islice(rows, _CHUNK)):
        if set(map(len, chunk)) != {len(header)}:
            first = (len(blocks) - 1) * _CHUNK
            chunk = [
                _fitted(row, len(header), lambda n=n: f"{name}, {place(n)}")  # type: ignore[misc]
                for n, row in enumerate(chunk, first)
            ]
        blocks.append(np.strings.strip(texts(chunk)))
    cells = np.concatenate(blocks)
    blocks.clear()
    kept = np.flatnonzero(~_is_filler(cells, header))
    columns = list((cells if len(kept) == len(cells) else cells[kept]).T)
    return Table(name, header, columns, lambda row: place(int(kept[row])), chosen, decimal)


def _fitted(row: Sequence[str], width: int, place: Callable[[], str]) -> Sequence[str]:
    if "".join(row[width:]).strip():
        raise InputError(
            f"{place()}: {len(row)} cells under a header of {width}; "
            "put quotes around a name or number that holds the separator"
        )
    return [*row[:width], *[""] * (width - len(row))]


def _is_filler(cells: Texts, header: Sequence[str]) -> NDArray[np.bool_]:
    first, rest_empty = cells[:, 0], (cells[:, 1:] == "").all(axis=1)
    blank = rest_empty & ((first == "") | np.strings.startswith(first, "# "))
    repeats = first == header[0]
    repeats[repeats] = (cells[repeats] == texts(header)).all(axis=1)
    return np.asarray(blank | repeats)


def from_records(
    name: str, records: Sequence[Mapping[str, str]], place: Callable[[int], str],
    chosen: Mapping[str, str],
) -> Table:  # fmt: skip
    """A table from the attributes of a graph's nodes or edges. Only those with a role are kept."""
    header = list(dict.fromkeys(key for record in records for key in record))
    columns = [texts([record.get(key, "") for record in records]) for key in header]
    return Table(name, header, columns, place, chosen)
