"""Several tables on one sheet, one below another.

Only one is read. What stands above its header would pass for a title, and what stands below for
more of its rows, so both are looked at. Another table of links or of nodes could change the answer.
Any other, such as a legend, cannot.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations, groupby

from kdst_stream.adapters.tables.columns import ROLES, candidates, key_of, listed
from kdst_stream.adapters.tables.pages import refuse_part
from kdst_stream.adapters.tables.settings import FileSettings
from kdst_stream.adapters.tables.table import NEEDED, Kind, header_row
from kdst_stream.adapters.tables.values import looks_numeric
from kdst_stream.model.errors import InputError
from kdst_stream.model.options import option
from kdst_stream.model.reading import Ambiguity


def ambiguities_above(
    name: str, above: Sequence[Sequence[str]], header: Sequence[str], settings: FileSettings
) -> Iterator[Ambiguity]:
    """A table above the links is refused if it looks like links too, under names not known."""
    chosen = settings.columns
    for first, *body in _blocks(above):
        if _is_of_nodes(first):
            yield _unread(f"{name}: the table of {listed(first)}", first, "links", settings)
        elif all(map(chosen.get, NEEDED["links"])):
            continue
        elif len(body) > 1 and (ends := _likely_ends(first, body)):
            own = [header[c] for end in NEEDED["links"] for c in candidates(header, end, chosen)]
            raise InputError(
                f"{name} holds several tables. If the links are that of {listed(first)}, use "
                f"{_flags(ends)}; if that of {listed(header)}, {_flags(own)}"
            )
        elif len(body) > 1 and sum(map(bool, first)) > 2:
            yield Ambiguity(
                "columns",
                f"{name}: the table of {listed(first)} is not read; "
                f"if it has the links, use {_flags(['NAME', 'NAME'])}",
                harmless=True,
            )


def end_below(
    name: str,
    rows: Iterable[Sequence[str]],
    header: Sequence[str],
    kind: Kind,
    settings: FileSettings,
) -> tuple[int | None, list[Ambiguity]]:
    """How many of the rows below a header are its own, if another table follows an empty row."""
    is_priced, own = bool(candidates(header, "cost", settings.columns)), {*map(key_of, header), ""}
    gap, titled = None, False
    for number, row in enumerate(rows):
        if not any(row):
            gap = number if gap is None else gap
        elif gap is not None:
            cells = [cell.strip() for cell in row if cell.strip()]
            if len(cells) < 2:
                titled |= bool(cells)
                continue
            is_new = not any(cell[0].isdigit() or cell[0] in "#%" for cell in cells)
            is_new = is_new and not own.issuperset(map(key_of, cells))
            if is_new and ((titled and is_priced) or _is_of_nodes(cells) or _is_of_links(cells)):
                text = f"{name}: the table of {listed(cells)} below the first"
                return gap, [_unread(text, cells, kind, settings)]
            gap, titled = None, False
    return None, []


def _unread(table: str, header: Sequence[str], wanted: Kind, settings: FileSettings) -> Ambiguity:
    """A warning, unless it is refused. The links and the nodes may each come from another file."""
    text = f"{table} is not read"
    if _is_of_links(header):
        if wanted == "links":
            refuse_part(f"{text}; put all links under one header", settings)
    elif _is_of_nodes(header) and (wanted == "nodes" or settings.nodes is None):
        advice = f"give {option('nodes')} a file with all nodes under one header"
        refuse_part(f"{text}; {advice}", settings)
    return Ambiguity("columns", text, harmless=True)


def _blocks(rows: Sequence[Sequence[str]]) -> Iterator[list[list[str]]]:
    """Runs of rows of one width, with no title or comment among them."""

    def width(row: Sequence[str]) -> int:
        return len(row) if sum(map(bool, row)) > 1 and not row[0].startswith(("#", "%")) else 0

    trimmed = ([cell.strip() for cell in row] for row in rows)
    blocks = (list(block) for cells, block in groupby(trimmed, width) if cells)
    return (block for block in blocks if len(block) > 1)


def _is_of_nodes(row: Sequence[str]) -> bool:
    """Any table may have an id, and a node may be called "site", so a second name must be known."""
    roles = set(ROLES) - {"node", "label", "id", "cost", "source", "target", "up"}
    return bool(candidates(row, "node", {})) and any(candidates(row, role, {}) for role in roles)


def _is_of_links(row: Sequence[str]) -> bool:
    return header_row([row], "links", {}) is not None and not any(map(looks_numeric, row))


def _likely_ends(header: Sequence[str], body: Sequence[Sequence[str]]) -> list[str]:
    """The two columns that have most values in common, though not in one row. Names count first."""

    def shared(pair: tuple[int, int]) -> tuple[int, int]:
        one, other = pair
        apart = [row for row in body if row[one] != row[other]]
        common = {row[one] for row in apart} & {row[other] for row in apart} - {""}
        return sum(not looks_numeric(cell) for cell in common), len(common)

    named = [column for column, name in enumerate(header[:40]) if name]
    best = max(combinations(named, 2), key=shared, default=None)
    return [header[column] for column in best] if best and any(shared(best)) else []


def _flags(ends: Sequence[str]) -> str:
    return option("columns", dict(zip(NEEDED["links"], ends, strict=False)))
