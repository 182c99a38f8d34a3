"""CSV and its kin. The separator is whichever one makes a header, a matrix or links appear.

Counting separators would be misled by titles, decimal commas and commas in names. So the first rows
are split by each separator in turn, and tried as an edge list, as a matrix and as a table. The file
is kept as bytes, and parsed again for each further column that is asked for.
"""

import csv
import io
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain, islice
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from kdst_stream.adapters.tables.formats import edge_list, matrix, stacked
from kdst_stream.adapters.tables.formats.neo4j_exports import sheet_contents
from kdst_stream.adapters.tables.settings import Decimal, FileSettings
from kdst_stream.adapters.tables.table import (
    HEADER_ROWS,
    Contents,
    Kind,
    Table,
    Texts,
    first_row,
    from_text_rows,
    header_row,
    names_columns,
    no_header,
)
from kdst_stream.adapters.tables.text.escapes import unguard_formula
from kdst_stream.adapters.tables.text.unpacking import SourceFile, check_rows
from kdst_stream.model.budget import Progress
from kdst_stream.model.errors import InputError
from kdst_stream.model.reading import Ambiguity

if TYPE_CHECKING:
    from _csv import Reader

# Each separator, with the decimal mark that goes with it.
_SEPARATORS: dict[str, Decimal] = {
    ",": "point",
    ";": "comma",
    "\t": "point",
    "|": "point",
    " ": "point",
}
_EMPTY_ROW = re.compile(rb"\n[,;|\t \r\"]*+\n[,;|\s\"]*+[^,;|\s\"]")  # before more rows
csv.field_size_limit(max(csv.field_size_limit(), 2**24))  # a cell may hold a long route


class _TableSpan(NamedTuple):
    separator: str
    above: int  # the rows before the table's first
    header: Sequence[str]
    is_list: bool = False  # with no header of its own
    end: int | None = None  # the row after its last, if another table follows


def read_delimited(source: SourceFile, settings: FileSettings, note: Progress) -> Contents:
    chosen, forced = settings.columns, settings.format
    heads = _heads(source)
    if forced != "matrix" and (forced == "edgelist" or not names_columns(chosen)):
        if edge_list.has_dicts(source):
            return edge_list.read_with_dicts(source, chosen)
        if links := _edge_list(source, heads, settings, note):
            return Contents(links)
    for separator, head in heads.items():
        if matrix.find_header(head, forced == "matrix") is not None:
            rows, decimal = _numbered(source, separator), _SEPARATORS[separator]
            return matrix.read_matrix(source.name, rows, settings, decimal, note)
    return sheet_contents(read_table(source, "links", settings))


def read_table(source: SourceFile, kind: Kind, settings: FileSettings) -> Table:
    """The table under the header of most cells."""
    chosen = settings.columns
    found: list[tuple[list[str], str, int]] = []
    heads = _heads(source)
    for separator, head in heads.items():
        above = header_row(head, kind, chosen)
        if above is not None and (separator != " " or not found):
            found.append((head[above], separator, above))
    if not found:
        tables = (head for mark, head in heads.items() if mark != " ")
        firsts = (first_row(head) for head in tables)
        raise no_header(source.name, kind, max(firsts, key=len, default=[]))
    header, separator, above = max(found, key=lambda layout: len(layout[0]))
    if separator == " " and header[0] in edge_list.COMMENT_MARKS:  # "# source target cost"
        below = next(filter(any, heads[" "][above + 1 :]), header)
        header = header[1:] if sum(map(bool, below)) < sum(map(bool, header)) else header
    names = [cell.strip() for cell in header]
    size, ambiguities = None, list[Ambiguity]()
    if _EMPTY_ROW.search(source.data) or b"\n" not in source.data:
        with suppress(csv.Error):  # it is met again below, and explained there
            rows = islice(_reader(source, separator), above + 1, None)
            size, ambiguities = stacked.end_below(source.name, rows, names, kind, settings)
    if kind == "links":
        ambiguities += stacked.ambiguities_above(
            source.name, heads[separator][:above], names, settings
        )
    layout = _TableSpan(separator, above + 1, names, end=None if size is None else above + 1 + size)
    return replace(_table(source, layout, chosen), ambiguities=ambiguities)


def _edge_list(
    source: SourceFile, heads: Mapping[str, list[list[str]]], settings: FileSettings, note: Progress
) -> Table | None:
    """The links of a file that has no header, or None if it seems to have one."""
    forced = settings.format == "edgelist"
    spaced = [[word for cell in row for word in cell.split("\t") if word] for row in heads[" "]]
    heads = {**heads, " ": spaced}
    if not forced and any(edge_list.has_header(head) for head in heads.values()):
        return None
    widths = {mark: edge_list.width(head, settings.columns, forced) for mark, head in heads.items()}
    if widths[" "] > 3 and any(width for mark, width in widths.items() if mark != " "):
        del widths[" "]  # the spaces are within names
    separator = max(widths, key=widths.__getitem__)
    if not widths[separator]:
        if forced:
            raise InputError(f"{source.name}: an edge list needs rows of one width, from 2 cells")
        return None
    header = edge_list.header(source.name, heads[separator], widths[separator], settings, note)
    if separator == " ":
        source = SourceFile(source.name, source.data.replace(b"\t", b" "))
    layout = _TableSpan(separator, edge_list.titles(heads[separator]), header, is_list=True)
    return _table(source, layout, settings.columns)


def _table(source: SourceFile, layout: _TableSpan, chosen: Mapping[str, str]) -> Table:
    separator, above, header = layout.separator, layout.above, layout.header

    def line(row: int) -> str:
        """Cells may span lines, so a row's line is found by reading again, for errors only."""
        return next(islice(_numbered(source, separator), above + row, None))[0]

    def rows() -> Iterator[list[str]]:
        return _rows(source, layout)

    def restore(column: Texts) -> Texts:
        if b"'" in source.data:
            guarded = np.strings.startswith(column, "'")
            column[guarded] = list(map(unguard_formula, column[guarded]))
        return column

    return from_text_rows(source.name, header, rows, line, chosen, _SEPARATORS[separator], restore)


def _rows(source: SourceFile, layout: _TableSpan) -> Iterator[list[str]]:
    """Every row below the header, at its width. A comment is an empty row."""
    separator, above, header, is_list, end = layout
    reader = _reader(source, separator)
    width = len(header)
    blank, named = [""] * width, max((c for c, name in enumerate(header, 1) if name), default=0)
    row: list[str] = []
    try:
        for row in islice(reader, above, end):
            if is_list and edge_list.is_comment(row):
                yield blank
            elif len(row) == width:
                yield row
            elif len(row) < named and row and row[0].startswith("#"):
                yield blank
            elif "".join(row[width:]).strip():
                raise csv.Error(f"{len(row)} cells under a header of {width}")
            else:
                yield (row + blank)[:width]
        if row and end is None:  # the empty line that `_reader` adds went into a cell
            line = reader.line_num - len(row[-1].removesuffix("\n").splitlines())
            raise InputError(f"{source.name}, line {line}: a quote is never closed")
    except csv.Error as error:
        raise InputError(
            f"{source.name}, line {reader.line_num}: {error}. A cell that holds {separator!r} "
            "needs a quote at each end"
        ) from None


def _heads(source: SourceFile) -> dict[str, list[list[str]]]:
    """The first rows under each separator that can split them."""
    check_rows(source)
    heads = {}
    for separator in _SEPARATORS:
        head: list[list[str]] = []
        with suppress(csv.Error):  # what came before the fault may still hold the header
            head.extend(islice(_reader(source, separator), HEADER_ROWS + matrix.SAMPLE))
        heads[separator] = head
    return heads


def _numbered(source: SourceFile, separator: str) -> Iterator[tuple[str, list[str]]]:
    """Each row with the line on which it begins."""
    reader, line = _reader(source, separator), 1
    try:
        for row in reader:
            yield f"line {line}", row
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{source.name}, line {line}: {error}") from None


def _reader(source: SourceFile, separator: str) -> "Reader":
    text = io.TextIOWrapper(io.BytesIO(source.data), "utf-8", newline="")
    return csv.reader(chain(text, ["\n"]), delimiter=separator, skipinitialspace=True)
