"""Columns under a header: what every reader makes of its file.

A table fetches a column when it is first asked for, so one that nothing names costs nothing.

Code asks for a column by its role, such as "cost", and `columns` says which names claim it; the
user's `chosen` outranks those. Every row keeps its place in the file through any selection, so
that a message can always point to the line. A name that ends in ":IGNORE" claims no role, but a
term can still ask for it.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import compress, islice
from operator import itemgetter
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.dtypes import StringDType
from numpy.typing import NDArray

from kdst_stream.adapters.tables.columns import (
    ROLES,
    candidates,
    column_option,
    is_position,
    listed,
    meaningful_names,
    plain_name,
)
from kdst_stream.adapters.tables.settings import Decimal
from kdst_stream.adapters.tables.text.json_text import dotted_names, reach
from kdst_stream.adapters.tables.text.unpacking import MAX_COLUMNS
from kdst_stream.ingest.costs import cost_columns
from kdst_stream.ingest.meanings import has_numbers, holds_groups, is_enveloped, likely_meaning
from kdst_stream.ingest.states import state_column
from kdst_stream.model.columns import folded
from kdst_stream.model.errors import InputError
from kdst_stream.model.network import Route
from kdst_stream.model.options import option
from kdst_stream.model.reading import Ambiguity
from kdst_stream.model.types import Bools

Texts: TypeAlias = NDArray[Any]  # of StringDType, which holds a short text in 16 bytes
Cells: TypeAlias = Texts | Sequence[object]
Kind: TypeAlias = Literal["links", "nodes"]

HEADER_ROWS = 50  # how far down a header is looked for
NEEDED = {"links": ("source", "target"), "nodes": ("node",)}
_LINE = re.compile(r"(SRID=\d+;)?(MULTI)?LINESTRING.*\)$", re.IGNORECASE)
_CHUNK = 512  # rows that are Python lists at one time; more would wake the garbage collector


@dataclass(frozen=True)
class Table:
    name: str
    header: Sequence[str]  # a column without a name is not read
    size: int
    cells: Callable[[int], Cells]  # the column at a position, as the file has it
    place: Callable[[int], str]  # where a row stands in its file
    chosen: Mapping[str, str] = field(default_factory=dict)
    decimal: Decimal = "point"  # what the format suggests, where the numbers do not tell
    typed: bool = False  # whether a cell may be a number, and not only look like one
    loaded: dict[int, Texts] = field(default_factory=dict)
    ambiguities: Sequence[Ambiguity] = ()

    def __post_init__(self) -> None:
        check_width(self.name, self.header)

    def texts(self, position: int) -> Texts:
        """A column as trimmed text, with "" for no value."""
        if position not in self.loaded:
            cells = self.cells(position)
            is_text = isinstance(cells, np.ndarray)
            self.loaded[position] = np.asarray(cells) if is_text else texts(map(cell_text, cells))
        return self.loaded[position]

    def claims(self, role: str) -> list[int]:
        """The columns with the best claim to this role."""
        if role != "cost" or role in self.chosen:
            return candidates(self.header, role, self.chosen)

        def is_numeric(position: int) -> bool:
            column = self.texts(position)
            return has_numbers(column[column != ""][:20].tolist())

        return cost_columns(meaningful_names(self.header), is_numeric)

    def position(self, role: str) -> int | None:
        """The column that plays this role. Two may claim it only if they say the same."""
        first, *others = self.claims(role) or [-1]
        if first < 0 and self.chosen.get(role) and self.header:
            among = listed(self.header)
            raise InputError(f"{self.name}: no column {self.chosen[role]!r} among {among}")
        if any((self.texts(other) != self.texts(first)).any() for other in others):
            names = " and ".join(repr(self.header[column]) for column in [first, *others])
            choices = map(self.choice, (first, others[0]))
            flags = " or ".join(column_option(**{role: choice}) for choice in choices)
            raise InputError(f"{self.name}: {names} could each be the {role}; use {flags}")
        return None if first < 0 else first

    def choice(self, position: int) -> str:
        """What a user says to choose this column: its name, or if that repeats, its position."""
        name = self.header[position]
        return name if self.header.count(name) == 1 else f"#{position + 1}"

    def column(self, role: str) -> Texts | None:
        position = self.position(role)
        return None if position is None else self.texts(position)

    def required(self, role: str) -> Texts:
        """A column with a value in every row."""
        column = self.column(role)
        if column is None and self.size:
            flag = column_option(**{role: "NAME"})
            advice = f"; name its column with {flag}, among {listed(self.header)}"
            raise self.error(0, f"the {role} is missing{advice}")
        if column is None:
            return texts([])
        if (empty := column == "").any():
            raise self.error(int(empty.argmax()), f"the {role} is missing")
        return column

    def check_unique(self, ids: Sequence[str], what: str, advice: str = "") -> None:
        if len(set(ids)) == len(ids):
            return
        first: dict[str, int] = {}
        for row, name in enumerate(ids):
            if name and first.setdefault(name, row) != row:
                earlier = self.place(first[name])
                raise self.error(row, f"the {what} id {name!r} is also at {earlier}{advice}")

    def lenient(self, kept: Iterable[str] = ()) -> "Table":
        """The same table, which may lack columns that were chosen by name, but for `kept` roles."""
        chosen = {
            role: name
            for role, name in self.chosen.items()
            if not name or role in kept or candidates(self.header, role, self.chosen)
        }
        return replace(self, chosen=chosen)

    def ignoring(self, names: Iterable[str]) -> "Table":
        """The same table, in which these columns mean nothing unless they are asked for."""
        ignored = set(map(folded, names))
        plain = zip(map(plain_name, self.header), self.header, strict=True)
        header = [f"{name}:IGNORE" if folded(name) in ignored else whole for name, whole in plain]
        return replace(self, header=header)

    def only(self, rows: Bools) -> "Table":
        if rows.all():
            return self
        kept, cells, place = np.flatnonzero(rows), self.cells, self.place
        picks = slice(len(kept)) if rows[: len(kept)].all() else kept  # a slice copies nothing

        def kept_cells(position: int) -> Cells:
            column = cells(position)
            if isinstance(column, np.ndarray):
                return column[picks]
            return [column[row] for row in kept.tolist()]

        return replace(
            self,
            size=len(kept),
            cells=kept_cells,
            place=lambda row: place(int(kept[row])),
            loaded={position: column[picks] for position, column in self.loaded.items()},
        )

    def error(self, row: int, cause: str) -> InputError:
        return InputError(f"{self.name}, {self.place(row)}: {cause}")

    def first_of(self, rows: Bools, remark: str) -> str:
        more = f" (and {rows.sum() - 1:,} more)" if rows.sum() > 1 else ""
        return f"{self.name}, {self.place(int(rows.argmax()))}: {remark}{more}"


@dataclass(frozen=True)
class Contents:
    """All that a file says about a network."""

    links: Table
    nodes: Table | None = None
    roots: Sequence[str] = ()
    undirected: bool | None = None  # of the whole file, if it says
    from_sheet: bool = True  # and so may hold remarks; graph formats may repeat link ids instead
    geometry: Sequence[Route] | None = None  # by link
    ambiguities: Sequence[Ambiguity] = ()
    made: bool = False  # in Python, where a parallel edge is no slip

    def only(self, rows: Bools) -> "Contents":
        geometry = self.geometry and list(compress(self.geometry, rows))
        return replace(self, links=self.links.only(rows), geometry=geometry)


class Record(NamedTuple):
    """A node or an edge of a graph format."""

    place: str
    values: dict[str, Any]
    whole: Mapping[str, Any] | None = None  # its JSON object, for dotted names to reach into


def texts(values: Iterable[Any]) -> Texts:
    return np.array(values if isinstance(values, list) else list(values), StringDType())


def cell_text(value: object) -> str:
    """A typed value as a CSV file would have it, so that 7.0 and 7 name one node."""
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
        value = int(value)
    return "" if value is None else str(value).strip()


def check_width(name: str, header: Sequence[str]) -> None:
    if sum(map(bool, header)) > MAX_COLUMNS:
        raise InputError(f"{name}: more than the limit of {MAX_COLUMNS:,} columns or attributes")


def header_row(rows: Iterable[Sequence[str]], kind: Kind, chosen: Mapping[str, str]) -> int | None:
    """The position of the first row that names the columns of this kind of table.

    Links that are lines need not name their ends.
    """
    head = []
    for position, row in enumerate(islice(rows, HEADER_ROWS)):
        names = [cell.strip() for cell in row[:MAX_COLUMNS]]
        head.append(names)
        found = [candidates(names, role, chosen) for role in NEEDED[kind]]
        if all(columns and names[columns[0]] for columns in found):
            return position
    if kind == "links" and not any(map(chosen.get, NEEDED[kind])):
        for position, names in enumerate(head):
            for column in candidates(names, "geometry", chosen):
                if any(column < len(row) and _LINE.match(row[column]) for row in head[position:]):
                    return position
    return None


def names_columns(chosen: Mapping[str, str]) -> bool:
    """Whether the user speaks of the links' columns by name, and so says that there is a header."""
    choices = (chosen.get(role) for role in (*NEEDED["links"], "cost"))
    return any(choice and not is_position(choice) for choice in choices)


def first_row(rows: Iterable[Sequence[str]]) -> Sequence[str]:
    """The first that could be a header, below any titles; else the first with anything in it."""
    filled = list(filter(any, islice(rows, HEADER_ROWS)))
    return next((row for row in filled if sum(map(bool, row)) > 1), filled[0] if filled else [])


def no_header(name: str, kind: Kind, first: Sequence[str]) -> InputError:
    flags = option("columns", dict.fromkeys(NEEDED[kind], "NAME"))
    example = "source,target,cost" if kind == "links" else "id,terminal"
    if not any(first):
        return InputError(f"{name} has no header such as {example}: it is empty")
    as_a_list, as_a_matrix = option("format", "edgelist"), option("format", "matrix")
    others = f" If it is a link, use {as_a_list}; for a table of costs, {as_a_matrix}"
    return InputError(
        f"{name} has no header such as {example}: its first row has {listed(first)}. "
        f"If that is a header, use {flags}.{others if kind == 'links' else ' If not, add one'}"
    )


def from_text_rows(
    name: str,
    header: Sequence[str],
    rows: Callable[[], Iterator[Sequence[str]]],
    place: Callable[[int], str],
    chosen: Mapping[str, str],
    decimal: Decimal,
    restore: Callable[[Texts], Texts],
) -> Table:
    """A table too large to hold whole. `rows` starts afresh for each column without a role."""

    def load(positions: list[int]) -> list[Texts]:
        picked = map(itemgetter(*positions), rows())
        blocks = [texts([]).reshape(0, len(positions))]
        while chunk := list(islice(picked, _CHUNK)):
            blocks.append(np.strings.strip(texts(chunk)).reshape(len(chunk), -1))
        return list(map(restore, np.concatenate(blocks).T))

    check_width(name, header)
    used = _with_a_role(header, chosen) or [0]
    loaded = dict(zip(used, load(used), strict=True))
    size = len(loaded[used[0]])
    table = Table(name, header, size, lambda c: load([c])[0], place, chosen, decimal, False, loaded)
    return without_filler(table)


def from_records(name: str, records: Sequence[Record], chosen: Mapping[str, str]) -> Table:
    """A table with a column for each attribute that some record has.

    What is nested deeper has columns too, under dotted names, which seldom play a role unchosen.
    """
    keys = list(dict.fromkeys(key for record in records for key in record.values))
    wholes = [record.whole for record in records if record.whole]
    named = [
        choice
        for choice in chosen.values()
        if re.search(r"[.\[]", choice) and choice not in keys
        if any(reach(whole, choice) is not None for whole in wholes)
    ]
    found = (path for path in dotted_names(wholes) if path not in keys)
    paths = [path for path in dict.fromkeys([*named, *found]) if len(path) < 190]
    paths = paths[: max(MAX_COLUMNS - len(keys) - 2, 0)]  # a map adds two columns of ends

    def cells(position: int) -> list[object]:
        if position < len(keys):
            return [_chosen_value(record.values.get(keys[position])) for record in records]
        return [reach(record.whole, paths[position - len(keys)]) for record in records]

    header = [*keys, *(path if _is_heeded(path) else f"{path}:IGNORE" for path in paths)]
    return Table(name, header, len(records), cells, lambda r: records[r].place, chosen, typed=True)


def _chosen_value(cell: object) -> object:
    """An inventory gives a choice, such as a status, as its value with a label."""
    return cell["value"] if isinstance(cell, dict) and cell.keys() == {"value", "label"} else cell


def _is_heeded(path: str) -> bool:
    """Groups count at any depth. Another name may be that of a device's status, or a rack's."""
    if holds_groups(path) and holds_groups(path.rpartition(".")[2]):
        return True
    is_telling = likely_meaning(path) in ("cost", "delay", "existing", "protected")
    return is_enveloped(path) and (is_telling or state_column(path, True) is not None)


def without_filler(table: Table) -> Table:
    """Leave out empty rows and repeats of the header."""
    first, *others = _with_a_role(table.header, table.chosen) or [0]
    filler = np.zeros(table.size, np.bool_)
    for row in [""] * len(table.header), table.header:
        suspects = np.flatnonzero(table.texts(first) == row[first])
        for position in others:
            suspects = suspects[table.texts(position)[suspects] == row[position]]
        filler[suspects] = True
    return table.only(~filler)


def _with_a_role(header: Sequence[str], chosen: Mapping[str, str]) -> list[int]:
    return sorted({column for role in ROLES for column in candidates(header, role, chosen)})
