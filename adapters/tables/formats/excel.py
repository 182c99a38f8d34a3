"""Excel workbooks: a sheet of links and, if there is one, a sheet of nodes.

A sheet is known by its header. Its title decides only between several that fit.

calamine is much faster than openpyxl, but tells no number formats. The number 7 that is shown as
007 would then be another node than the text "007" in the next row.
"""

import io
import re
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import islice
from typing import Any
from zipfile import ZipFile

from kdst_stream.adapters.tables.columns import candidates, listed
from kdst_stream.adapters.tables.formats import edge_list, matrix, stacked
from kdst_stream.adapters.tables.formats.neo4j_exports import sheet_contents
from kdst_stream.adapters.tables.settings import FileSettings
from kdst_stream.adapters.tables.table import (
    HEADER_ROWS,
    Contents,
    Kind,
    Table,
    cell_text,
    first_row,
    header_row,
    names_columns,
    no_header,
    without_filler,
)
from kdst_stream.adapters.tables.text.escapes import unescape_controls
from kdst_stream.adapters.tables.text.unpacking import MAX_COLUMNS, SourceFile, check_size
from kdst_stream.model.budget import Progress
from kdst_stream.model.errors import InputError
from kdst_stream.model.options import option

_TITLES = {"links": {"links", "edges", "arcs"}, "nodes": {"nodes", "sites", "vertices"}}
_NODE_FACTS = ("terminal", "k", "role", "root", "latitude", "x")


def read_workbook(source: SourceFile, settings: FileSettings, note: Progress) -> Contents:
    name = source.name
    with _sheets(source) as sheets:
        if settings.sheet is not None and settings.sheet not in sheets:
            raise InputError(f"{name}: no sheet {settings.sheet!r} among {listed([*sheets])}")
        offered = sheets if settings.sheet is None else {settings.sheet: sheets[settings.sheet]}
        title, contents = _links(name, offered, settings, note)
        if settings.nodes is not None or contents.nodes:
            return contents
        others = {other: sheet for other, sheet in sheets.items() if other != title}
        return replace(contents, nodes=_nodes(name, others, settings))


def _links(
    name: str, sheets: Mapping[str, Any], settings: FileSettings, note: Progress
) -> tuple[str, Contents]:
    """A table of links counts before a matrix, and that before a list with no header."""
    chosen, forced = settings.columns, settings.format
    heads = {t: list(islice(_rows(s), HEADER_ROWS + matrix.SAMPLE)) for t, s in sheets.items()}
    is_matrix, is_list = forced == "matrix", forced == "edgelist"
    matrices = [t for t, head in heads.items() if matrix.find_header(head, is_matrix) is not None]
    headers = {t: header_row(head, "links", chosen) for t, head in heads.items()}
    tables = {t: row for t, row in headers.items() if row is not None and t not in matrices}
    if tables and not (is_matrix or is_list):
        title = _only(name, list(tables), "links")
        table = _table(f"{name}, sheet {title!r}", sheets[title], tables[title], "links", settings)
        ambiguities = stacked.ambiguities_above(
            table.name, heads[title][: tables[title]], table.header, settings
        )
        return title, sheet_contents(replace(table, ambiguities=[*ambiguities, *table.ambiguities]))
    if matrices and not is_list:
        title = _only(name, matrices, "links")
        rows = ((f"row {n}", row) for n, row in enumerate(_values(sheets[title]), 1))
        return title, matrix.read_matrix(f"{name}, sheet {title!r}", rows, settings, "point", note)
    widths = {t: width for t, h in heads.items() if (width := edge_list.width(h, chosen, is_list))}
    if not widths or (names_columns(chosen) and not is_list):
        raise no_header(name, "links", _first_row(sheets))
    title = _only(name, list(widths), "links")
    place = f"{name}, sheet {title!r}"
    header = edge_list.header(place, heads[title], widths[title], settings, note)
    above = edge_list.titles(heads[title])
    return title, Contents(_table(place, sheets[title], above - 1, "links", settings, header))


def read_node_sheet(source: SourceFile, settings: FileSettings) -> Table:
    with _sheets(source) as sheets:
        nodes = _nodes(source.name, sheets, settings)
        if nodes is None:
            raise no_header(source.name, "nodes", _first_row(sheets))
        return nodes


@contextmanager
def _sheets(source: SourceFile) -> Iterator[dict[str, Any]]:
    """The visible sheets by title, with the values that their formulas had when last saved."""
    from openpyxl import load_workbook

    try:
        with ZipFile(io.BytesIO(source.data)) as archive:
            check_size(source.name, sum(member.file_size for member in archive.infolist()))
        with warnings.catch_warnings(action="ignore"):  # of styles and extensions, never of values
            book = load_workbook(io.BytesIO(source.data), read_only=True, data_only=True)
            yield {s.title: s for s in book.worksheets if s.sheet_state == "visible"}
    except InputError:
        raise
    except Exception as error:  # openpyxl has no error type of its own for a damaged file
        cause = error.__cause__ or error
        raise InputError(f"{source.name}: not a readable .xlsx workbook: {cause}") from None


def _nodes(name: str, sheets: Mapping[str, Any], settings: FileSettings) -> Table | None:
    headers = {title: _node_header(sheet, settings.columns) for title, sheet in sheets.items()}
    if not (fitting := {title: row for title, row in headers.items() if row is not None}):
        return None
    title = _only(name, list(fitting), "nodes")
    return _table(f"{name}, sheet {title!r}", sheets[title], fitting[title], "nodes", settings)


def _only(name: str, fitting: list[str], kind: Kind) -> str:
    titles = [title for title in fitting if title.strip().casefold() in _TITLES[kind]] or fitting
    if len(titles) > 1:
        choice = f"choose one with {option('sheet')}"
        advice = choice if kind == "links" else "call the right one 'nodes'"
        raise InputError(
            f"{name}: the sheets {listed(titles)} could each hold the {kind}; {advice}"
        )
    return titles[0]


def _table(
    name: str,
    sheet: Any,
    header_at: int,
    kind: Kind,
    settings: FileSettings,
    header: Sequence[str] = (),
) -> Table:
    """The rows below `header_at`, under that row's names unless others are given."""
    below = islice(_values(sheet), header_at + bool(header), None)
    header = header or list(map(cell_text, next(below)))
    rows = list(below)
    size, ambiguities = stacked.end_below(
        name, ([*map(str, row)] for row in rows), header, kind, settings
    )
    rows = [row[: len(header)] for row in rows[:size]]

    def cells(position: int) -> list[object]:
        return [row[position] if position < len(row) else "" for row in rows]

    def place(row: int) -> str:
        return f"row {header_at + row + 2}"

    table = Table(
        name, header, len(rows), cells, place, settings.columns, typed=True, ambiguities=ambiguities
    )
    return without_filler(table)


def _node_header(sheet: Any, chosen: Mapping[str, str]) -> int | None:
    """The header's position. Any sheet may have an id column, so one of nodes must say more."""
    head = list(islice(_rows(sheet), HEADER_ROWS))
    row = header_row(head, "nodes", chosen)
    if row is None or header_row(head, "links", chosen) is not None:
        return None
    has_facts = any(candidates(head[row], role, chosen) for role in _NODE_FACTS)
    return row if has_facts or sheet.title.strip().casefold() in _TITLES["nodes"] else None


def _rows(sheet: Any) -> Iterator[list[str]]:
    return (list(map(cell_text, row)) for row in _values(sheet))


def _values(sheet: Any) -> Iterator[list[str | float]]:
    return (list(map(_value, cells)) for cells in _cells(sheet))


def _cells(sheet: Any) -> Iterator[Sequence[Any]]:
    sheet.reset_dimensions()  # some programs record the wrong size
    return (row[: MAX_COLUMNS + 2] for row in sheet.iter_rows())


def _value(cell: Any) -> str | float:
    """A cell as it is shown, where that matters: the number 7 in the format 000 is the id 007."""
    if isinstance(cell.value, int) and re.fullmatch("00+", cell.number_format or ""):
        return str(cell.value).zfill(len(cell.number_format))
    return cell.value if isinstance(cell.value, float) else unescape_controls(cell_text(cell.value))


def _first_row(sheets: Mapping[str, Any]) -> Sequence[str]:
    return next(filter(None, (first_row(_rows(sheet)) for sheet in sheets.values())), [])
