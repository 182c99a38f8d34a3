"""CSV and its kin. The separator is whichever one makes a header appear."""

import csv
import io
from collections.abc import Iterator, Mapping
from itertools import chain, islice
from typing import TYPE_CHECKING

import numpy as np

from kdst_stream.adapters.files.escapes import unguard_formula
from kdst_stream.adapters.files.settings import Decimal
from kdst_stream.adapters.files.source import Source
from kdst_stream.adapters.files.table import Kind, Table, from_rows, header_row, no_header
from kdst_stream.model.errors import InputError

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


def read_table(source: Source, kind: Kind, chosen: Mapping[str, str]) -> Table:
    separator, skipped = _layout(source, kind, chosen)

    def line(row: int) -> str:
        """Cells may span lines, so a row's line is found by reading again, for errors only."""
        reader = _reader(source, separator)
        next(islice(reader, skipped + row, None))
        return f"line {reader.line_num + 1}"

    rows = _rows(source, separator, skipped)
    table = from_rows(source.name, rows, line, chosen, _SEPARATORS[separator])
    if b"'" in source.data:
        for column in table.columns.values():
            guarded = np.strings.startswith(column, "'")
            column[guarded] = list(map(unguard_formula, column[guarded]))
    return table


def _layout(source: Source, kind: Kind, chosen: Mapping[str, str]) -> tuple[str, int]:
    """The separator and the number of rows above the header. The header of most cells wins."""
    found: list[tuple[int, str, int]] = []
    for separator in _SEPARATORS:
        try:
            skipped = header_row(_reader(source, separator), kind, chosen)
        except csv.Error:
            continue
        if skipped is not None and (separator != " " or not found):
            width = len(next(islice(_reader(source, separator), skipped, None)))
            found.append((width, separator, skipped))
    if not found:
        head = source.data[:1000].decode(errors="ignore").strip().splitlines()
        raise no_header(source.name, kind, next(csv.reader(head), []))
    _, separator, skipped = max(found, key=lambda layout: layout[0])
    return separator, skipped


def _rows(source: Source, separator: str, skipped: int) -> Iterator[list[str]]:
    """The header, then every row at its width."""
    reader = _reader(source, separator)
    try:
        yield (header := next(islice(reader, skipped, None)))
        width = len(header)
        blank, named = [""] * width, max(c for c, name in enumerate(header, 1) if name.strip())
        row: list[str] = []
        for row in reader:
            if len(row) == width:
                yield row
            elif len(row) < named and row and row[0].startswith("#"):
                yield blank  # a comment
            elif "".join(row[width:]).strip():
                raise csv.Error(f"{len(row)} cells under a header of {width}")
            else:
                yield (row + blank)[:width]
        if row:  # the empty line that `_reader` adds went into a cell
            line = reader.line_num - len(row[-1].removesuffix("\n").splitlines())
            raise InputError(f"{source.name}, line {line}: a quote is never closed")
    except csv.Error as error:
        raise InputError(
            f"{source.name}, line {reader.line_num}: {error}. A cell that holds {separator!r} "
            "needs a quote at each end"
        ) from None


def _reader(source: Source, separator: str) -> "Reader":
    text = io.TextIOWrapper(io.BytesIO(source.data), "utf-8", newline="")
    return csv.reader(chain(text, ["\n"]), delimiter=separator, skipinitialspace=True)
