"""Links with no header: a source, a target and perhaps a cost in each row.

Nothing marks such a file, so its first row must be told from a header with unknown names. It is a
link if it ends in a number as the others do, or if its names are numbers or come again below.
"""

import ast
import re
from collections.abc import Mapping, Sequence

from kdst_stream.adapters.tables.columns import candidates, column_option, listed
from kdst_stream.adapters.tables.settings import FileSettings
from kdst_stream.adapters.tables.table import Contents, Record, from_records, header_row
from kdst_stream.adapters.tables.text.unpacking import MAX_NESTING, SourceFile, check_nesting
from kdst_stream.adapters.tables.values import looks_numeric
from kdst_stream.model.budget import Progress
from kdst_stream.model.errors import InputError
from kdst_stream.model.options import option

COMMENT_MARKS = "#", "%"
_ROLES = "source", "target", "cost"
_WITH_DICT = re.compile(r"(\S+?)[ \t,;]+(\S+?)[ \t,;]+(\{.*\})")


def is_comment(row: Sequence[str]) -> bool:
    """A node may be called #1, and then its row ends in a cost."""
    if not row or not row[0].startswith(COMMENT_MARKS):
        return False
    return not (row[0][1:2].isalnum() and len(row) > 1 and looks_numeric(row[-1]))


def titles(head: Sequence[Sequence[str]]) -> int:
    """How many rows come before the first link: comments, and titles of one cell."""
    is_link = (sum(map(bool, row)) > 1 and not is_comment(row) for row in head)
    return next((position for position, link in enumerate(is_link) if link), len(head))


def width(head: Sequence[Sequence[str]], chosen: Mapping[str, str], forced: bool) -> int:
    """The cells in each of these first rows, or 0 if they are not links."""
    rows = _links(head)
    if not rows or len(first := rows[0]) < 2 or not (first[0] and first[1]):
        return 0
    if 2 * sum(len(row) == len(first) for row in rows) <= len(rows):
        return 0
    if any(mark in first[0] + first[1] for mark in ";|\t") or first[0].endswith(","):
        return 0  # split at the wrong separator
    if forced or (len(first) > 3 and "source" in chosen and looks_numeric(first[-1])):
        return len(first)
    if len(first) == 2:
        return 2 if _comes_again(first, rows) or all(map(str.isdecimal, first)) else 0
    return 3 if _ends_in_a_cost(first) and "," not in first[1] else 0


def has_header(head: Sequence[Sequence[str]]) -> bool:
    """Whether a row names the columns. "u v 3" may be a link, and "# from here to there" prose."""
    rows = _links(head)
    for row in head:
        cells = [cell.strip() for cell in row if cell.strip() not in ("", *COMMENT_MARKS)]
        if header_row([row], "links", {}) is None:
            continue
        if is_comment(row):
            if rows and len(cells) == len(rows[0]):
                return True
        elif not (_ends_in_a_cost(cells) and _comes_again(cells, rows)):
            return True
    return False


def header(
    name: str, head: Sequence[Sequence[str]], width: int, settings: FileSettings, note: Progress
) -> list[str]:
    """Names for the columns. Each that has no role is called by its position, like "#4"."""
    rows, chosen = _links(head), settings.columns
    square = len(rows) == width and all(looks_numeric(cell) for row in rows for cell in row)
    if settings.format != "edgelist" and square and all(rows[n][n] == "0" for n in range(width)):
        raise InputError(
            f"{name} looks like a cost matrix with no names: add them above and to its left. "
            f"If each row is a link, use {option('format', 'edgelist')}"
        )
    names = [f"#{position}" for position in range(1, width + 1)]
    taken = {column for role in chosen for column in candidates(names, role, chosen)}
    free = [column for column in range(width) if column not in taken]
    for role, column in zip([role for role in _ROLES if role not in chosen], free, strict=False):
        names[column] = role
    note(
        f"{name} has no header, so its columns are read as {', '.join(names)}, from the row "
        f"{listed(rows[0])} on; {column_option(cost='#3')} and the like pick others"
    )
    return names


def has_dicts(source: SourceFile) -> bool:
    """Whether rows end in their attributes, as NetworkX's `write_edgelist` has them."""
    lines = (line.strip() for line in source.data[:4096].decode(errors="ignore").splitlines())
    first = next((line for line in lines if line and not line.startswith("#")), "")
    return bool(_WITH_DICT.fullmatch(first))


def read_with_dicts(source: SourceFile, chosen: Mapping[str, str]) -> Contents:
    records = []
    for number, text in enumerate(source.data.splitlines(), 1):
        if (line := text.decode().strip()) and not line.startswith("#"):
            records.append(Record(f"line {number}", _values(f"{source.name}, line {number}", line)))
    fixed = {**chosen, "source": "source", "target": "target"}
    return Contents(from_records(source.name, records, fixed), from_sheet=False)


def _values(place: str, line: str) -> dict[str, object]:
    if re.search(rf"[\[({{]{{{MAX_NESTING}}}", line):
        check_nesting(place, MAX_NESTING + 1)
    try:
        if match := _WITH_DICT.fullmatch(line):
            source, target, literal = match.groups()
            attributes = ast.literal_eval(re.sub(r"np\.\w+\(([^()]*)\)", r"\1", literal))
            return {str(k): v for k, v in attributes.items()} | {"source": source, "target": target}
    except (ValueError, TypeError, AttributeError, SyntaxError, MemoryError, RecursionError):
        pass
    raise InputError(f"{place}: expected two nodes and their attributes, like a b {{'cost': 3}}")


def _links(head: Sequence[Sequence[str]]) -> list[list[str]]:
    """Trimmed rows without empty cells at their ends, and without comments."""
    rows = ([cell.strip() for cell in row] for row in head[titles(head) :] if not is_comment(row))
    return [row[: max(n for n, cell in enumerate(row, 1) if cell)] for row in rows if any(row)]


def _comes_again(row: Sequence[str], rows: Sequence[Sequence[str]]) -> bool:
    """Whether another row has one of this one's ends."""
    return sum(not {*row[:2]}.isdisjoint(other[:2]) for other in rows) > 1


def _ends_in_a_cost(row: Sequence[str]) -> bool:
    return len(row) == 3 and looks_numeric(row[2])
