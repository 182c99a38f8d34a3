"""The failures that a design must outlast, beyond those that its disjoint paths cover.

Without any one group, a terminal keeps all but one of its paths. With no failure, and if it is
*guarded* also without any one group or arc, it has a path within the delay limit. Where the network
itself falls short of either, the terminal is due what the network has.

Single arcs stand for links and nodes. A quickest path uses one direction of a link, so losing that
direction is as bad as losing both; a node that may fail has one gate, and any other has spares.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from kdst_stream.graph.compiler.jit import by_reference
from kdst_stream.graph.digraph import NONE
from kdst_stream.model.types import Bools, Floats, Ints

SLACK = 1e-9  # a delay within this share of a limit meets it


class Members(NamedTuple):
    """An entry for each arc in each group, in the order of the groups and then of links."""

    group: Ints
    arc: Ints
    link: Ints  # a label that the two directions of a link share

    @classmethod
    def none(cls) -> Self:
        return cls(*np.empty((3, 0), np.int32))

    def only(self, entries: Bools | Ints) -> "Members":
        return Members(self.group[entries], self.arc[entries], self.link[entries])


@by_reference
class Schedule(NamedTuple):
    """Failure f takes `arcs[start[f] : start[f + 1]]`. The groups, then none, then each arc."""

    start: Ints
    arcs: Ints
    failure: Ints  # by entry of `arcs`
    link: Ints  # for the entries of the groups
    first_entry: Ints  # arc a has the entries `entries[first_entry[a] : first_entry[a + 1]]`
    entries: Ints
    groups: int  # how many, and so the number of the failure that takes nothing

    def taken_by(self, failure: int) -> Ints:
        return self.arcs[self.start[failure] : self.start[failure + 1]]


@dataclass(frozen=True, eq=False)
class Failures:
    members: Members
    delay: Floats  # by arc
    limit: float  # infinite if there is none
    guarded: Bools  # by node: it wants two or more paths
    beyond: Floats | None = None  # by node: the delay of a drop whose terminal it stands for

    def delay_beyond(self) -> Floats:
        return np.zeros(len(self.guarded)) if self.beyond is None else self.beyond

    def restricted(self, arcs: Bools) -> Self:
        members = self.members.only(arcs[self.members.arc])
        number = np.cumsum(arcs, dtype=np.int32) - 1
        return replace(
            self, members=members._replace(arc=number[members.arc]), delay=self.delay[arcs]
        )

    def merged(self, into: Ints, nodes: Ints) -> "Failures":
        """Where each arc is part of the arc `into`, or of NONE, and only these nodes stay.

        An arc has the sum of the delays of its parts, and the union of their groups.
        """
        stays = into != NONE
        group, arc, link = self.members.only(stays[self.members.arc])
        arc = into[arc]
        _, least_link = np.unique(group.astype(np.int64) * len(into) + arc, return_index=True)
        members = Members(group, arc, link).only(np.sort(least_link).astype(np.int32))
        delay = np.bincount(into[stays], self.delay[stays]).astype(np.float64)
        return Failures(members, delay, self.limit, self.guarded[nodes], self.delay_beyond()[nodes])

    def schedule(self) -> Schedule:
        group, arc, link = self.members
        groups = int(group[-1]) + 1 if len(group) else 0
        singles = np.arange(len(self.delay) if self.limit < math.inf else 0)
        start = np.concatenate(
            [np.searchsorted(group, np.arange(groups + 1)), [len(arc)], len(arc) + 1 + singles]
        )
        arcs = np.concatenate([arc, singles])
        failure = np.concatenate([group, groups + 1 + singles])
        first_entry = np.append(0, np.bincount(arcs, minlength=len(self.delay)).cumsum())
        columns = start, arcs, failure, link, first_entry, np.argsort(arcs, kind="stable")
        start, arcs, failure, link, first_entry, entries = (x.astype(np.int32) for x in columns)
        return Schedule(start, arcs, failure, link, first_entry, entries, groups)
