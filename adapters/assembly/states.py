"""Which of a table's rows are down or drained. `ingest.states` says what each cell means."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from kdst_stream.adapters.tables.columns import candidates, meaningful_names, plain_name
from kdst_stream.adapters.tables.settings import FileSettings
from kdst_stream.adapters.tables.table import Table
from kdst_stream.adapters.tables.values import rows_with
from kdst_stream.ingest.states import StateColumn, neither, state_column
from kdst_stream.model.reading import Ambiguity
from kdst_stream.model.types import Bools, Ints


class States(NamedTuple):
    down: Bools
    drained: Bools
    columns: Sequence[str] = ()  # that speak of them
    ambiguities: Sequence[Ambiguity] = ()

    @classmethod
    def all_up(cls, size: int) -> "States":
        return cls(np.zeros(size, np.bool_), np.zeros(size, np.bool_))


def state_columns(table: Table, of_links: bool, settings: FileSettings) -> dict[int, StateColumn]:
    """By position: the one that the user chose, or else all whose names speak of states."""
    if "up" in table.chosen or "up" in settings.columns or settings.literal:
        if (position := table.position("up")) is None:
            return {}
        return {position: StateColumn.named(plain_name(table.header[position]))}
    taken = {c for role in table.chosen for c in candidates(table.header, role, table.chosen)}
    names = enumerate(meaningful_names(table.header))
    found = {c: state_column(name, of_links) for c, name in names if c not in taken}
    return {position: column for position, column in found.items() if column}


def row_states(table: Table, of_links: bool, settings: FileSettings) -> States:
    """A row in an unknown state is up, and ambiguous; or for a watcher, down."""
    down, drained, *_ = States.all_up(table.size)
    columns, ambiguities = state_columns(table, of_links, settings), []
    for position, column in columns.items():
        cells = table.texts(position)
        state = {cell: column.read(cell) for cell in dict.fromkeys(cells.tolist())}
        said = {kind: [cell for cell in state if state[cell] == kind] for kind in state.values()}
        rows = {kind: rows_with(cells, set(words).__contains__) for kind, words in said.items()}
        down |= rows.get("down", False)
        drained |= rows.get("drained", False)
        if unknown := said.get("unknown"):
            text = table.first_of(
                rows["unknown"], neither(column.name, unknown, said.get("down", ()))
            )
            if settings.wary:
                down |= rows["unknown"]
                text = f"{text}. Meanwhile it counts as down"
            ambiguities.append(
                Ambiguity("values", text, column.name, unknown, harmless=settings.wary)
            )
    return States(down, drained, [column.name for column in columns.values()], ambiguities)


def node_states(tables: Sequence[tuple[Table, Ints]], size: int, settings: FileSettings) -> States:
    """Each table comes with the node of each row. A later one overrides an earlier."""
    states = States.all_up(size)
    for table, nodes in tables:
        if (own := row_states(table, False, settings)).columns:
            states.down[nodes], states.drained[nodes] = own.down, own.drained
            columns, ambiguities = (
                [*states.columns, *own.columns],
                [*states.ambiguities, *own.ambiguities],
            )
            states = states._replace(columns=columns, ambiguities=ambiguities)
    return states


def marked(ids: Sequence[str], marks: Bools) -> frozenset[str]:
    return frozenset(ids[position] for position in np.flatnonzero(marks).tolist())
