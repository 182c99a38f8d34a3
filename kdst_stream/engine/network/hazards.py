"""Each link's delay and risk groups, as edits change them."""

import math
from collections.abc import Sequence
from itertools import chain

import numpy as np

from kdst_stream.engine.network.arcs import Arcs, resized
from kdst_stream.engine.network.standing import PROTECTED
from kdst_stream.flow.graph import NONE, where
from kdst_stream.model.columns import Column, Groups, ListedColumn
from kdst_stream.model.problem import Problem
from kdst_stream.model.types import Floats, Ints
from kdst_stream.solver.failures.model import Failures, Members


class Hazards:
    """A link goes by its forward arc. What the terms do not name is not kept."""

    def __init__(self, problem: Problem, arcs: Arcs) -> None:
        self._terms, self._arcs = problem.terms, arcs
        self._delay = np.empty(0) if problem.delays is None else problem.delays.copy()
        self._number: dict[str, int] = {}
        self.group_names: list[str] = []
        groups = problem.groups or ()
        link = np.repeat(np.arange(len(groups), dtype=np.int32), list(map(len, groups)))
        self._members = self._sorted(self._entries(link, list(chain.from_iterable(groups))))

    def set_delay(self, link: int, delay: float | None) -> None:
        if self._terms.delay is not None and delay is not None:
            self._delay = self._by_link()
            self._delay[link] = delay

    def set_groups(self, link: int, groups: Groups) -> None:
        if self._terms.risk_groups is None:
            return
        self._members = self._members.only(self._members.link != link)
        if groups:
            new = self._entries(np.full(len(groups), link, np.int32), groups)
            self._members = self._sorted(Members(*map(np.append, self._members, new)))

    def failures(self, wanted: Ints) -> Failures | None:
        """What a design must outlast, given each vertex's wants; None if its paths see to all."""
        limit = math.inf if self._terms.max_delay is None else self._terms.max_delay
        arcs, members = self._arcs, self._members
        if self._terms.protected:
            members = members.only(arcs.marks[members.link] & PROTECTED == 0)
        if limit == math.inf and not (len(members.arc) and wanted.max() > 1):
            return None
        delay = self._by_link()
        delay = np.where(arcs.is_backward, delay[arcs.twin], delay * arcs.is_link)
        if arcs.copies:
            delay = np.where(arcs.original == NONE, delay, delay[arcs.original])
        return Failures(members, delay, limit, wanted > 1)

    def columns(self, links: Ints, ids: Sequence[str]) -> dict[str, Column]:
        """What the terms name, for a network of these links."""
        cells: dict[str, Sequence[object]] = {}
        if self._terms.risk_groups is not None:
            groups: dict[int, list[str]] = {link: [] for link in links.tolist()}
            members = self._members.only(self._members.arc == self._members.link)
            for group, link in zip(members.group.tolist(), members.link.tolist(), strict=True):
                if link in groups:
                    groups[link].append(self.group_names[group])
            cells[self._terms.risk_groups] = list(groups.values())
        if self._terms.delay is not None:
            cells[self._terms.delay] = self._by_link()[links].tolist()
        return {name: ListedColumn(name, values, "link", ids) for name, values in cells.items()}

    def _by_link(self) -> Floats:
        room = len(self._arcs.twin)
        if self._terms.delay is None:
            return np.ones(room)
        return self._delay if len(self._delay) == room else resized(self._delay, room, 0)

    def _entries(self, link: Ints, names: Sequence[str]) -> Members:
        for name in dict.fromkeys(names):
            if self._number.setdefault(name, len(self._number)) == len(self.group_names):
                self.group_names.append(name)
        group = np.fromiter(map(self._number.__getitem__, names), np.int32, len(names))
        both = where(self._arcs.twin[link] != NONE)
        arc = np.append(link, self._arcs.twin[link[both]])
        return Members(np.append(group, group[both]), arc, np.append(link, link[both]))

    def _sorted(self, members: Members) -> Members:
        key = members.group.astype(np.int64) * len(self._arcs.twin) + members.link
        return members.only(np.argsort(key, kind="stable").astype(np.int32))
