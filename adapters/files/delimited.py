"""CSV and its kin. The separator is whichever one makes a header appear."""

import csv
import io
from collections.abc import Iterator, Mapping
from itertools import islice
from typing import TYPE_CHECKING

from kdst_stream.adapters.files.settings import Decimal
from kdst_stream.adapters.files.source import Source
from kdst_stream.adapters.files.table import Kind, Table, from_rows, header_row, no_header
from kdst_stream.model.errors import InputError

if TYPE_CHECKING:
    from _csv import Reader

# Each separator, with the decimal mark of the countries whose spreadsheets write it.
_SEPARATORS: dict[str, Decimal] = {
    ",": "point",
    ";": "comma",
    "\t": "point",
    "|": "point",
    " ": "point",
}


def read_table(source: Source, kind: Kind, chosen: Mapping[str, str]) -> Table:
    separator, skipped = _layout(source, kind, chosen)

    def line(row: int) -> str:
        """Cells may span lines, so a row's line is found by reading again, for errors only."""
        reader = _reader(source, separator)
        next(islice(reader, skipped + row, None))
        return f"line {reader.line_num + 1}"

    rows = islice(_rows(source, separator), skipped, None)
    return from_rows(source.name, rows, line, chosen, _SEPARATORS[separator])


def _layout(source: Source, kind: Kind, chosen: Mapping[str, str]) -> tuple[str, int]:
    """The separator, and the number of rows above the header."""
    found = []
    for separator in _SEPARATORS:
        try:
            skipped = header_row(_reader(source, separator), kind, chosen)
        except csv.Error:
            continue
        if skipped is not None and (separator != " " or not found):
            found.append((separator, skipped))
    if not found:
        first = next((row for row in _rows(source, ",") if any(row)), [])
        raise no_header(source.name, kind, first)
    return min(found, key=lambda layout: layout[1])


def _rows(source: Source, separator: str) -> Iterator[list[str]]:
    reader = _reader(source, separator)
    try:
        yield from reader
    except csv.Error as error:
        raise InputError(
            f"{source.name}, line {reader.line_num}: {error}; is a quote left open?"
        ) from None


def _reader(source: Source, separator: str) -> "Reader":
    text = io.TextIOWrapper(io.BytesIO(source.data), "utf-8", newline="")
    return csv.reader(text, delimiter=separator, skipinitialspace=True)
