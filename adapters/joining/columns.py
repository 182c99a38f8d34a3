"""What the columns of raw lines and sites say, and which of them the network inherits.

A link may run along several lines, and gets the values of all. So a column whose name would make
`solve` read it as a state or a term is applied here, line by line. If it still has something to
tell, it is handed on with `:IGNORE` after its name, which leaves it to the terms that name it.
"""

import re
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

import numpy as np

from kdst_stream.adapters.assembly.states import state_columns
from kdst_stream.adapters.tables.columns import (
    NODE_ROLES,
    ROLES,
    candidates,
    column_option,
    meaningful_names,
)
from kdst_stream.adapters.tables.settings import FileSettings
from kdst_stream.adapters.tables.table import Table
from kdst_stream.adapters.tables.values import rows_with
from kdst_stream.ingest.meanings import (
    asks,
    has_numbers,
    holds_delay,
    holds_groups,
    likely_meaning,
    port_end,
)
from kdst_stream.ingest.states import state_column
from kdst_stream.model.types import Bools
from kdst_stream.model.words import truth

# What is said of a whole line is not true of its pieces, and the links are undirected.
_OF_A_WHOLE_LINE = "cost", "length", "delay", "reverse cost", "unit", "direction"
_LINK_ROLES = set(ROLES) - set(NODE_ROLES)
_PLANNED = re.compile(r"planned|proposed|((under|in)[\W_]*)?construction", re.IGNORECASE)


class RawStates(NamedTuple):
    """By row."""

    down: Bools
    drained: Bools
    planned: Bools  # not there yet, so a line can be built and a site is to be reached


def states_of(table: Table, of_links: bool, settings: FileSettings) -> RawStates:
    states = RawStates(*np.zeros((3, table.size), np.bool_))
    for position, column in state_columns(table, of_links, settings).items():
        cells = table.texts(position)
        said = {cell: column.read(cell) for cell in set(cells.tolist())}
        state = np.array([said[cell] for cell in cells.tolist()], str)
        planned = (state == "unknown") & rows_with(cells, _PLANNED.fullmatch)
        if (unknown := (state == "unknown") & ~planned).any():
            row = int(unknown.argmax())
            raise table.error(
                row,
                f"the {column.name} {cells[row][:40]!r} says neither up nor down; write 'up', "
                f"'down' or 'planned', or read no states with {column_option(up='')}",
            )
        states = RawStates(
            states.down | (state == "down"),
            states.drained | (state == "drained"),
            states.planned | planned,
        )
    return states


def says_yes(lines: Table, term: Literal["existing", "protected"]) -> Bools:
    """By line, whether its columns for this term agree on that. One of dates, say, is none."""
    answers = []
    for position, name in enumerate(meaningful_names(lines.header)):
        if not asks(name, term):
            continue
        cells = lines.texts(position)
        yes = rows_with(cells, truth)
        odd = rows_with(cells, lambda cell: cell and truth(cell) is None)
        if odd.any() and (~odd & (cells != "")).any():
            row = int(odd.argmax())
            raise lines.error(row, f"{name} must be yes or no like others, not {cells[row][:40]!r}")
        if not odd.any() and (cells != "").any():
            answers.append(np.where(cells == "", np.nan, yes))
    return np.asarray(np.fmin.reduce([np.full(lines.size, np.nan), *answers]) == 1)


def money_columns(lines: Table) -> list[str]:
    names = enumerate(meaningful_names(lines.header))
    money = {name: lines.texts(c) for c, name in names if likely_meaning(name) == "cost"}
    return [name for name, cells in money.items() if has_numbers(cells[cells != ""].tolist())]


def inherited(lines: Table, ends: Sequence[int]) -> Iterator[tuple[str, int]]:
    """The columns that links get, each under its new name."""
    ids = candidates(lines.header, "id", lines.chosen)[:1]
    spent = {c for role in _LINK_ROLES for c in candidates(lines.header, role, {})} | {*ends}
    for position, name in enumerate(meaningful_names(lines.header)):
        is_of_the_whole = likely_meaning(name) in _OF_A_WHOLE_LINE or holds_delay(name)
        if position in ids:
            yield "lines", position
        elif name and position not in spent and not is_of_the_whole:
            cells = set(lines.texts(position).tolist()) - {""}
            if title := inherited_as(name, cells, of_links=True):
                yield title, position


def inherited_as(name: str, cells: set[str], of_links: bool) -> str | None:
    """A column's name in the network, or None if all that it says has been applied."""
    is_yes_or_no = None not in map(truth, cells)
    says_if_in_a_duct = holds_groups(name) and is_yes_or_no and not all(map(str.isdecimal, cells))
    if states := state_column(name, of_links):
        is_applied = all(states.read(cell) == "up" for cell in cells)
        if is_applied and not states.is_sure:
            return name  # such as the state in a site's address
    elif of_links and (asks(name, "existing") or asks(name, "protected")):
        is_applied = is_yes_or_no
    elif of_links and (port_end(name) or says_if_in_a_duct):
        is_applied = False
    else:
        return name
    return None if is_applied else f"{name}:IGNORE"
