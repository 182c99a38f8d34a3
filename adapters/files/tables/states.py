"""Which links and nodes are down or drained, by the columns in the role `up`."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from kdst_stream.adapters.files.tables.columns import avoiding, plain_name
from kdst_stream.adapters.files.tables.table import Table
from kdst_stream.adapters.files.tables.values import rows_with
from kdst_stream.model.reading import Doubt
from kdst_stream.model.types import Bools, Ints
from kdst_stream.model.words import condition


class States(NamedTuple):
    down: Bools
    drained: Bools
    stated: bool = False  # whether any column speaks of them
    doubts: Sequence[Doubt] = ()

    @classmethod
    def all_up(cls, size: int) -> "States":
        return cls(np.zeros(size, np.bool_), np.zeros(size, np.bool_))


def row_states(table: Table) -> States:
    if (position := table.position("up")) is None:
        return States.all_up(table.size)
    column, name, doubts = table.texts(position), plain_name(table.header[position]), []
    if (unknown := rows_with(column, lambda cell: cell and condition(cell) is None)).any():
        words = tuple(dict.fromkeys(column[unknown].tolist()))
        remark = table.first_of(unknown, f"{words[0]!r} says neither up nor down, and counts as up")
        advice = f"if not, write 'down', or use {avoiding(name, words)}"
        doubts.append(Doubt("values", f"{remark}; {advice}", name, words))
    down = rows_with(column, lambda cell: condition(cell) == "down")
    return States(down, rows_with(column, lambda cell: condition(cell) == "drained"), True, doubts)


def node_states(tables: Sequence[tuple[Table, Ints]], size: int) -> States:
    """Each table comes with the node of each row. A later one overrides an earlier."""
    states = States.all_up(size)
    for table, nodes in tables:
        if (own := row_states(table)).stated:
            states.down[nodes], states.drained[nodes] = own.down, own.drained
            states = states._replace(stated=True, doubts=[*states.doubts, *own.doubts])
    return states


def marked(ids: Sequence[str], marks: Bools) -> frozenset[str]:
    return frozenset(ids[position] for position in np.flatnonzero(marks).tolist())
