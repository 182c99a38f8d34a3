"""What holds for each link and node beside its price: its state, and what the terms make of it.

All of that is a few *flags*. A link that is down, drained or avoided keeps its arcs and their
numbers, and is only taken out of the graph's lists, so any edit to it works as ever.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from kdst_stream.model.columns import (
    Column,
    Groups,
    ListedColumn,
    Merged,
    folded,
    groups_of,
    named_column,
)
from kdst_stream.model.problem import Problem
from kdst_stream.model.types import Condition
from kdst_stream.model.words import truth

Flags: TypeAlias = NDArray[np.int16]
Values: TypeAlias = Mapping[Any, object]  # by the name of a column, if the terms have one
Kind: TypeAlias = Literal["link", "node"]

DOWN, DRAINED, AVOIDED, EXISTING, PROTECTED, ROOT = (1 << bit for bit in range(6))
DARK = 1 << 6  # a link that is down, or that has an end which is
STATE = DOWN | DRAINED
BARRED = STATE | AVOIDED
OF_STATE: Mapping[Condition, int] = {"up": 0, "down": DOWN, "drained": DRAINED}


def link_flags(problem: Problem) -> Flags:
    network, flags = problem.network, problem.avoided.links * np.int16(AVOIDED)
    for flag, holds in (EXISTING, problem.existing), (PROTECTED, problem.protected):
        if holds is not None:
            flags[holds] |= flag
    if network.drained_links:
        flags[[link in network.drained_links for link in network.link_ids]] |= DRAINED
    return flags


def node_flags(problem: Problem) -> Flags:
    network, flags = problem.network, problem.avoided.nodes * np.int16(AVOIDED)
    down = network.down.nodes if network.down else ()
    for flag, names in (ROOT, problem.terms.roots), (DRAINED, network.drained_nodes), (DOWN, down):
        flags[[network.node_index[name] for name in names if name in network.node_index]] |= flag
    return flags


def hindrances(link: Any, source: Any, target: Any) -> Any:
    """The flags that keep one direction of a link from serving; of arrays or of single flags.

    An avoided node may still be fed, and a root is never.
    """
    return (link | source) & BARRED | target & (STATE | ROOT)


def has_lone_root(of_roots: Flags) -> bool:
    """Whether no second root is in service. The only one does not count as failing."""
    return int(np.count_nonzero(of_roots & BARRED == 0)) <= 1


class Properties:
    """The values that `existing`, `protected` and `avoid` read, and the groups of nodes."""

    def __init__(self, problem: Problem, kind: Kind) -> None:
        network, terms = problem.network, problem.terms
        self._kind, self._roots = kind, frozenset(terms.roots)
        self._rules = [rule for rule in terms.rules if kind == "node" or not rule.of_relays]
        named = {EXISTING: terms.existing, PROTECTED: terms.protected}
        self._flag_columns = {flag: name for flag, name in named.items() if name and kind == "link"}
        of_nodes = [*(rule.key for rule in self._rules), *terms.group_columns]
        self._names = terms.properties if kind == "link" else of_nodes
        columns = network.link_columns if kind == "link" else network.node_columns
        ids = network.link_ids if kind == "link" else network.nodes
        self._cells: dict[str, dict[str, object]] = {
            name: dict(zip(ids, column.values(), strict=True))
            for name in self._names
            if (column := named_column(columns, name)) is not None
        }

    @property
    def matter(self) -> bool:
        """Whether the terms read any."""
        return bool(self._names)

    def set(self, id: str, values: Values) -> bool:
        """Returns whether a column is new, so that `!=` may now apply to all the others too."""
        columns = len(self._cells)
        for given, value in values.items():
            for name in self._names:
                if folded(name) == folded(given or "") and (
                    value is not None or name in self._cells
                ):
                    self._cells.setdefault(name, {})[id] = value
        return len(self._cells) > columns

    def groups(self, id: str, columns: Iterable[str]) -> Groups:
        return groups_of(
            Merged(self._cells[name].get(id) for name in columns if name in self._cells)
        )

    def cell(self, id: str, name: str) -> object:
        return self._cells.get(name, {}).get(id)

    def forget(self, id: str) -> None:
        for cells in self._cells.values():
            cells.pop(id, None)

    def flags(self, id: str) -> int:
        if not self._cells:
            return 0
        cell = {name: cells.get(id) for name, cells in self._cells.items()}
        rules = (rule for rule in self._rules if not (rule.of_relays and id in self._roots))
        avoided = any(rule.matches(cell[rule.key]) for rule in rules if rule.key in cell)
        return AVOIDED * avoided | sum(
            m for m, name in self._flag_columns.items() if truth(cell[name])
        )

    def columns(self, ids: Sequence[str]) -> dict[str, Column]:
        return {
            name: ListedColumn(name, list(map(cells.get, ids)), self._kind, ids)
            for name, cells in self._cells.items()
        }


def with_flag(ids: Sequence[str], flags: Flags, flag: int) -> frozenset[str]:
    return frozenset(ids[flagged] for flagged in np.flatnonzero(flags & flag).tolist())
