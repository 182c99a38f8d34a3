"""Excel workbooks: a sheet of links and, if there is one, a sheet of nodes.

A sheet is known by its header. Its title decides only between several that fit.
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

from kdst_stream.adapters.files.columns import candidates, listed
from kdst_stream.adapters.files.escapes import unescape_controls
from kdst_stream.adapters.files.settings import FileSettings
from kdst_stream.adapters.files.source import MAX_COLUMNS, Source, check_size
from kdst_stream.adapters.files.table import (
    Contents,
    Kind,
    Table,
    cell_text,
    from_rows,
    header_row,
    no_header,
)
from kdst_stream.model.errors import InputError

_TITLES = {"links": {"links", "edges", "arcs"}, "nodes": {"nodes", "sites", "vertices"}}
_NODE_FACTS = ("terminal", "k", "role", "root", "latitude", "x")


def read_workbook(source: Source, settings: FileSettings) -> Contents:
    with _sheets(source) as sheets:
        if settings.sheet is not None and settings.sheet not in sheets:
            raise InputError(
                f"{source.name}: no sheet {settings.sheet!r} among {listed([*sheets])}"
            )
        offered = sheets if settings.sheet is None else {settings.sheet: sheets[settings.sheet]}
        links = _only_table(source.name, offered, "links", settings.columns)
        if links is None:
            raise no_header(source.name, "links", _first_row(offered))
        if settings.nodes is not None:
            return Contents(links)
        return Contents(links, _only_table(source.name, sheets, "nodes", settings.columns))


def read_node_sheet(source: Source, chosen: Mapping[str, str]) -> Table:
    with _sheets(source) as sheets:
        nodes = _only_table(source.name, sheets, "nodes", chosen)
        if nodes is None:
            raise no_header(source.name, "nodes", _first_row(sheets))
        return nodes


@contextmanager
def _sheets(source: Source) -> Iterator[dict[str, Any]]:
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


def _only_table(
    name: str, sheets: Mapping[str, Any], kind: Kind, chosen: Mapping[str, str]
) -> Table | None:
    headers = {title: _header(sheet, kind, chosen) for title, sheet in sheets.items()}
    fitting = {title: row for title, row in headers.items() if row is not None}
    titles = [t for t in fitting if t.strip().casefold() in _TITLES[kind]] or list(fitting)
    if len(titles) > 1:
        advice = "choose one with --sheet" if kind == "links" else "call the right one 'nodes'"
        raise InputError(
            f"{name}: the sheets {listed(titles)} could each hold the {kind}; {advice}"
        )
    if not titles:
        return None
    return _table(f"{name}, sheet {titles[0]!r}", sheets[titles[0]], fitting[titles[0]], chosen)


def _table(name: str, sheet: Any, skipped: int, chosen: Mapping[str, str]) -> Table:
    exact: set[str] = set()

    def rows() -> Iterator[list[str]]:
        """The header, then every row at its width."""
        blank: list[str] = []
        for cells in islice(_cells(sheet), skipped, None):
            blank = blank or [""] * len(cells)
            exact.update(_text(cell) for cell in cells if isinstance(cell.value, float))
            yield [*map(_text, cells), *blank][: len(blank)]

    table = from_rows(name, rows(), lambda row: f"row {skipped + row + 2}", chosen)
    return replace(table, exact=exact)


def _header(sheet: Any, kind: Kind, chosen: Mapping[str, str]) -> int | None:
    """The header's position. Any sheet may have an id column, so one of nodes must say more."""
    links = header_row(_rows(sheet), "links", chosen)
    if kind == "links":
        return links
    row = header_row(_rows(sheet), "nodes", chosen)
    if row is None or links is not None:
        return None
    header = next(islice(_rows(sheet), row, None))
    has_facts = any(candidates(header, role, chosen) for role in _NODE_FACTS)
    return row if has_facts or sheet.title.strip().casefold() in _TITLES[kind] else None


def _rows(sheet: Any) -> Iterator[list[str]]:
    return (list(map(_text, cells)) for cells in _cells(sheet))


def _cells(sheet: Any) -> Iterator[Sequence[Any]]:
    sheet.reset_dimensions()  # some programs record the wrong size
    return (row[: MAX_COLUMNS + 1] for row in sheet.iter_rows())


def _text(cell: Any) -> str:
    """A cell as it is shown, where that matters: the number 7 in the format 000 is the id 007."""
    if isinstance(cell.value, int) and re.fullmatch("00+", cell.number_format or ""):
        return str(cell.value).zfill(len(cell.number_format))
    return unescape_controls(cell_text(cell.value))


def _first_row(sheets: Mapping[str, Any]) -> list[str]:
    return next((row for sheet in sheets.values() for row in _rows(sheet) if any(row)), [])
