"""The links, nodes and groups of a design that can fail, in one numbering.

Chances are kept as *hazards*, the negative logarithms of availabilities, which add up in series and
lose no digits when they are tiny.
"""

from collections.abc import Collection, Sequence
from itertools import chain
from typing import NamedTuple, Self

import numpy as np

from kdst_stream.model.types import Floats, Ints
from kdst_stream.questions.availability.figures import Hazards
from kdst_stream.questions.machinery.failures import Failures
from kdst_stream.questions.machinery.wiring import Wiring

_MOST = 200.0  # of hazard in series: as good as always down, and yet no underflow


class Outages(NamedTuple):
    low: Floats  # by terminal: bounds on the share of the time in which it is cut off
    high: Floats
    blame: Floats  # by part: by how much the sum of those shares would fall if it never failed

    @classmethod
    def none(cls, terminals: int, parts: "Parts") -> Self:
        return cls(np.zeros(terminals), np.zeros(terminals), np.zeros(len(parts.hazard)))


class Parts:
    """Links come first, by their first arcs; then nodes, and then groups."""

    def __init__(self, wiring: Wiring, hazards: Hazards) -> None:
        failures = Failures(wiring)
        hazards.require(wiring.in_network)
        groups = list(failures.members) if hazards.of_group else []
        self.ids = [*wiring.ids, *wiring.problem.network.nodes, *groups]
        self._first_node = len(wiring.link)
        self._first_group = self._first_node + len(hazards.of_node)
        of_groups = np.full(len(groups), hazards.of_group)
        self.hazard = np.concatenate(
            [hazards.of_link[wiring.in_network], hazards.of_node, of_groups]
        )
        self.of_node = {n: self._first_node + n for n in np.flatnonzero(hazards.of_node).tolist()}
        links = zip(wiring.link.tolist(), self.hazard[wiring.link].tolist(), strict=True)
        self.of_arc = [frozenset([link] if hazard else []) for link, hazard in links]  # not nodes
        if groups:
            number = {group: part for part, group in enumerate(groups, self._first_group)}
            for arc, its_groups in enumerate(failures.groups):
                self.of_arc[arc] = self.of_arc[arc].union(map(number.__getitem__, its_groups))

    def by_kind(self, parts: Ints) -> list[Ints]:
        """The links among these, the nodes and the groups."""
        kind = np.searchsorted([self._first_node, self._first_group], parts, side="right")
        return [parts[kind == each] for each in range(3)]

    def in_series(self, series: Sequence[Collection[int]]) -> Floats:
        """For each set of parts, the hazard that any of them fails."""
        which, parts = _flat(series)
        return np.minimum(np.bincount(which, self.hazard[parts], len(series)), _MOST)

    def blame(self, found: Outages, series: Sequence[Collection[int]], pivotal: Floats) -> None:
        """Add what each part does, given how much more downtime there is when its set fails."""
        which, parts = _flat(series)
        working = pivotal * np.exp(-self.in_series(series))
        np.add.at(found.blame, parts, working[which] * np.expm1(self.hazard[parts]))


def _flat(series: Sequence[Collection[int]]) -> tuple[Ints, Ints]:
    """Each part of each set, with the position of its set."""
    which = np.repeat(np.arange(len(series), dtype=np.int32), list(map(len, series)))
    return which, np.fromiter(chain.from_iterable(series), np.int32, len(which))
