"""A cost matrix: names above and to the left, and a link from each row to each column.

It is known by having the same names on both sides. A cell that is empty, 0 or a dash is no link.
A matrix that is symmetric, or has only one of its halves, lists undirected links.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple, TypeAlias
from unicodedata import normalize

import numpy as np

from kdst_stream.adapters.tables.settings import Decimal, FileSettings
from kdst_stream.adapters.tables.table import (
    HEADER_ROWS,
    Cells,
    Contents,
    Table,
    cell_text,
    check_width,
    texts,
)
from kdst_stream.adapters.tables.values import looks_numeric, numbers
from kdst_stream.model.budget import Progress
from kdst_stream.model.errors import InputError
from kdst_stream.model.options import option
from kdst_stream.model.reading import Ambiguity
from kdst_stream.model.types import Bools, Floats
from kdst_stream.model.words import some

Row: TypeAlias = tuple[str, Sequence[object]]  # its place and its cells

SAMPLE = 8  # rows below the header that tell a matrix from a table
_NO_LINK = {"", "-", "--", "\u2013", "\u2014", "x", "inf", "infinity", "∞", "n/a", "na", "nan"}
_TOTALS = {"total", "totals", "grand total", "sum"}


class MatrixHeader(NamedTuple):
    row: int
    corner: int  # the column with the rows' names
    names: dict[int, str]  # by column; one of totals is there too


class _MatrixCell(NamedTuple):
    source: str
    target: str
    cost: object
    place: str


def find_header(head: Sequence[Sequence[str]], forced: bool = False) -> MatrixHeader | None:
    """The header, if these first rows are those of a matrix. `forced` lets the two sides differ."""
    trimmed = ([cell.strip() for cell in row] for row in head)
    rows = [(number, cells) for number, cells in enumerate(trimmed) if any(cells)]
    for position, (number, above) in enumerate(rows[:-1][:HEADER_ROWS]):
        below = [row for _, row in rows[position + 1 : position + 1 + SAMPLE]]
        corner = next(column for column, cell in enumerate(below[0]) if cell)
        if above[0] and len(above) + 1 == len(below[0]) and below[0][-1]:
            above = ["", *above]  # R writes no corner
        names = {c: name for c, name in enumerate(above) if c > corner and name}
        left = (row[corner] for row in below if corner < len(row))
        shared = {*map(_folded, names.values())} & {*map(_folded, left)}
        costs = below[0][corner + 1 :]
        if len(names) > 1 and all(looks_numeric(c) or c.lower() in _NO_LINK for c in costs):
            alike = len(shared) >= max(2, min(len(names), len(below)) / 2)
            if forced or (alike and not looks_numeric(above[corner])):
                return MatrixHeader(number, corner, names)
        is_title = _width(above) < _width(below[0]) or sum(map(bool, above)) < 3
        if not forced and not is_title:
            break  # a table has begun
    return None


def _width(row: Sequence[str]) -> int:
    return max(position for position, cell in enumerate(row, 1) if cell)


def read_matrix(
    name: str,
    rows: Iterator[Row],
    settings: FileSettings,
    decimal: Decimal,
    note: Progress,
) -> Contents:
    head = list(islice(rows, HEADER_ROWS + SAMPLE))
    header = find_header([[*map(cell_text, row)] for _, row in head], settings.format == "matrix")
    if header is None:
        raise InputError(f"{name}: a matrix needs names above and to the left of its costs")
    check_width(name, list(header.names.values()))
    body = [*head[header.row + 1 :], *rows]
    header = _spelt_as_the_rows(header, body)
    above = [node for node in header.names.values() if node.lower() not in _TOTALS]
    left, cells = _cells(name, header, body)
    for side in above, left:
        if twice := [node for node, count in Counter(side).items() if count > 1]:
            raise InputError(f"{name}: {twice[0]!r} stands twice on one side of the matrix")
    sources, targets = [cell.source for cell in cells], [cell.target for cell in cells]
    columns: list[Cells] = [texts(sources), texts(targets), [cell.cost for cell in cells]]
    table = Table(
        name,
        ["source", "target", "cost"],
        len(cells),
        columns.__getitem__,
        lambda row: f"{cells[row].place}, column {cells[row].target!r}",
        decimal=decimal,
        typed=True,
    )
    nodes = list(dict.fromkeys([*above, *left]))
    cost = numbers(table, "cost", 2, settings.decimal)
    one_sided = sorted({*above} ^ {*left})
    half = _one_half(nodes, cells, cost) if len(one_sided) <= 2 else None
    undirected = half is not None and settings.undirected is not False
    both_ways = f"as undirected links; see {option('undirected', False)}"
    way = both_ways if undirected else "from each row to each column"
    note(f"{name} is a cost matrix, read {way}. Only a cell with a cost above 0 is a link")
    odd = Ambiguity(
        "names",
        f"{name}: only one side of the matrix has {some([*map(repr, one_sided)])}; "
        f"spell each node one way, or if the sides do differ, use {option('format', 'matrix')}",
    )
    listed = Table(name, ["id"], len(nodes), lambda _: nodes, lambda row: "its header")
    return Contents(
        table.only(half if half is not None and undirected else cost != 0),
        listed if {*nodes} - {*sources, *targets} else None,
        undirected=undirected,
        ambiguities=[odd] if one_sided and settings.format != "matrix" else [],
    )


def _spelt_as_the_rows(header: MatrixHeader, rows: Sequence[Row]) -> MatrixHeader:
    """A header may be in capitals where the rows' names are not."""
    left = {cell_text(row[header.corner]) for _, row in rows if header.corner < len(row)}
    spelling = {_folded(node): node for node in left - {*header.names.values()}}
    names = {
        column: node if node in left else spelling.get(_folded(node), node)
        for column, node in header.names.items()
    }
    return header._replace(names=names)


def _folded(node: str) -> str:
    return "".join(normalize("NFKC", node).casefold().split())


def _cells(
    name: str, header: MatrixHeader, rows: Sequence[Row]
) -> tuple[list[str], list[_MatrixCell]]:
    """The rows' names, and the cells off the diagonal that hold something."""
    left, cells = [], []
    for place, row in rows:
        source = cell_text(row[header.corner]) if header.corner < len(row) else ""
        filled = [c for c in range(header.corner + 1, len(row)) if cell_text(row[c])]
        if not filled and source not in header.names.values():
            continue  # a remark
        if source.lower() in _TOTALS:
            continue
        if not source or not header.names.keys() >= {*filled}:
            raise InputError(f"{name}, {place}: a cost has no name above it or to its left")
        left.append(source)
        cells += [
            _MatrixCell(source, target, row[column], place)
            for column in filled
            if (target := header.names[column]) != source
            and target.lower() not in _TOTALS
            and cell_text(row[column]).lower() not in _NO_LINK
        ]
    return left, cells


def _one_half(nodes: Sequence[str], cells: Sequence[_MatrixCell], cost: Floats) -> Bools | None:
    """One cell for each undirected link, or None if the two halves of the matrix disagree."""
    index = {node: position for position, node in enumerate(nodes)}
    upper = np.array([index[cell.source] < index[cell.target] for cell in cells], np.bool_)
    priced = cost != 0
    if not (priced & upper).any() or not (priced & ~upper).any():
        return np.asarray(priced)
    costs = {(c.source, c.target): x for c, x in zip(cells, cost.tolist(), strict=True) if x}
    symmetric = all(costs.get((target, source)) == x for (source, target), x in costs.items())
    return priced & upper if symmetric else None
