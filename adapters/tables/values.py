"""Numbers and truth values, as people write them.

A column is read as a whole, since one "12,5" tells what "1,250" means. Where nothing tells, and
the two readings differ a thousandfold, the user is asked.
"""

import re
from collections.abc import Callable

import numpy as np

from kdst_stream.adapters.tables.columns import column_option
from kdst_stream.adapters.tables.settings import Decimal
from kdst_stream.adapters.tables.table import Table, Texts, cell_text, texts
from kdst_stream.model.options import option
from kdst_stream.model.types import Bools, Floats
from kdst_stream.model.words import NO, YES

_MARK = {"point": ".", "comma": ","}
_GROUPED = {
    "point": re.compile(r"[+-]?[1-9]\d{0,2}([,\s'\u2019]\d{2,3})*[,\s'\u2019]\d{3}(\.\d*)?"),
    "comma": re.compile(r"[+-]?[1-9]\d{0,2}([.\s'\u2019]\d{3})+(,\d*)?"),
}
_TYPOGRAPHIC = str.maketrans("\u2212\uff0d\uff0e\uff0c", "--.,")  # a true minus, and full widths
CURRENCIES = "$€£¥₹"


def looks_numeric(cell: str) -> bool:
    """Whether a cell is a number under either decimal mark."""
    cell = cell.strip(f"{CURRENCIES} \t")
    digits = any(map(str.isdigit, cell))
    return digits and (_number(cell, "point") is not None or _number(cell, "comma") is not None)


def numbers(table: Table, role: str, position: int, decimal: Decimal | None) -> Floats:
    """A column's values, NaN where a cell is empty."""
    column = table.texts(position)
    column = np.where(column == "", texts(["nan"]), column) if (column == "").any() else column
    if (decimal or table.decimal) == "point":
        try:
            return column.astype(np.float64)
        except ValueError:
            pass
    cells: list[str] = _without_currency(table, role, column).tolist()
    marks: list[Decimal] = [decimal] if decimal else ["point", "comma"]
    typed = table.cells(position) if table.typed else ()
    exact = {cell_text(cell) for cell in typed if isinstance(cell, float)}  # and so have a point
    readings = {
        mark: {cell: _number(cell, "point" if cell in exact else mark) for cell in set(cells)}
        for mark in marks
    }

    def error(suspect: Callable[[str], bool], cause: str) -> Exception:
        row = next(row for row, cell in enumerate(cells) if suspect(cell))
        return table.error(row, f"the {role} {column[row]!r} {cause}")

    # The mark under which most cells are numbers wins. If all are under both, the two readings
    # differ only in cells like 1,250, and the format may settle those if they use its own mark.
    best = min(readings.values(), key=lambda reading: list(reading.values()).count(None))
    if None in best.values():
        raise error(lambda cell: best[cell] is None, "is not a number like the others")
    point, comma = readings.get("point", best), readings.get("comma", best)
    if None not in point.values() and None not in comma.values():
        differing = {cell for cell in point if repr(point[cell]) != repr(comma[cell])}
        if all(_MARK[table.decimal] in cell for cell in differing):
            best = readings.get(table.decimal, best)
        elif differing:
            advice = f"use {option('decimal', 'point')} or comma"
            raise error(differing.__contains__, f"is ambiguous; {advice}")
    return np.fromiter(map(best.__getitem__, cells), np.float64, len(cells))


def flags(table: Table, role: str, column: Texts) -> Bools:
    """A column of yes and no, in which an empty cell is no."""
    known = YES | NO | {""}
    if (unknown := rows_with(column, lambda cell: cell.lower() not in known)).any():
        row = int(unknown.argmax())
        advice = f"{column_option(**{role: ''})} leaves the column unread"
        raise table.error(row, f"{role} must be yes or no, not {column[row]!r}; {advice}")
    return rows_with(column, lambda cell: cell.lower() in YES)


def rows_with(column: Texts, test: Callable[[str], object]) -> Bools:
    """Which cells pass a test, which each different text takes once."""
    cells = column.tolist()
    passed = set(filter(test, set(cells)))
    return np.fromiter(map(passed.__contains__, cells), np.bool_, len(cells))


def _number(cell: str, decimal: Decimal) -> float | None:
    mark = _MARK[decimal]
    cell = cell.translate(_TYPOGRAPHIC)
    if _GROUPED[decimal].fullmatch(cell):
        cell = re.sub(rf"[^\d+{mark}-]", "", cell)
    elif decimal == "comma" and "." in cell:
        return None
    try:
        return float(cell.replace(mark, "."))
    except ValueError:
        return None


def _without_currency(table: Table, role: str, column: Texts) -> Texts:
    used = [(sign, rows) for sign in CURRENCIES if (rows := np.strings.count(column, sign)).any()]
    if len(used) > 1:
        (first, _), (second, rows) = used[:2]
        raise table.error(int(rows.argmax()), f"the {role} is in {second}, and others in {first}")
    return np.strings.strip(np.strings.strip(column, used[0][0])) if used else column
