"""The solver's graph, with what the engine must know of each arc, as arcs come and go.

The numbers of removed arcs are used again, so memory stays flat under endless edits. So a
number alone does not identify an arc over time: whoever keeps one, as a search in the background
does, also keeps `additions`, and asks `unchanged_since` before relying on it.
"""

from collections import defaultdict
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from kdst_stream.graph.digraph import NONE, Graph, delete_arcs, insert_arcs, rings, where
from kdst_stream.graph.network.flags import Flags
from kdst_stream.model.terms import Terms
from kdst_stream.model.types import Bools, Floats, Ints

Scalar = TypeVar("Scalar", bound=np.generic)


class Laid(NamedTuple):
    """The first arcs, in order: each link, the undirected ones backwards, copies, and the gates."""

    ids: list[str]  # of their links; empty for a gate
    tail: Ints
    head: Ints
    cost: Floats
    serves: Bools
    flags: Flags  # of the arcs before the copies
    full: Bools  # of those
    undirected: Ints  # the positions of such links
    copied: Ints  # by copy, its original


class ArcChanges(NamedTuple):
    """How the graph's lists have changed."""

    lost: defaultdict[int, list[int]]  # by round, the heads of bought arcs that have gone
    opened: list[int]  # the heads of arcs that have come


class Arcs:
    def __init__(self, laid: Laid, vertices: int, root: int, terms: Terms, bundled: bool) -> None:
        room, directions = room_for(len(laid.ids)), len(laid.flags)
        backward = np.arange(directions - len(laid.undirected), directions)
        self.ids, self._pay_once, self._bundled = laid.ids, terms.pay == "once", bundled
        self.is_link = np.arange(room) < directions + len(laid.copied)  # and not a gate
        self.is_backward = np.zeros(room, np.bool_)
        self.is_backward[backward] = True
        self.twin, self.original = np.full((2, room), NONE, np.int32)  # only copies have the second
        self.twin[laid.undirected], self.twin[backward] = backward, laid.undirected
        self.original[directions : directions + len(laid.copied)] = laid.copied
        self.copies: defaultdict[int, list[int]] = defaultdict(list)  # by original
        for copy, original in enumerate(laid.copied.tolist(), directions):
            self.copies[original].append(copy)
        self.flags = resized(laid.flags, room, 0)  # those of its link; a copy has none
        self.full = resized(laid.full, room, False)  # it has no room for this design
        self.listed = resized(laid.serves, room, False)  # whether it is in the graph's lists
        self.born = np.zeros(room, np.int64)  # how many arcs were added before it, plus 1
        self.additions = 0
        self._arc_changes = ArcChanges(defaultdict(list), [])
        self._free: list[int] = []
        tail, head = resized(laid.tail, room, 0), resized(laid.head, room, 0)
        has_mates = self._pay_once or bundled or terms.protected
        mate = rings(self._labels(head)) if has_mates else None
        cost = resized(laid.cost, room, 0)
        self.graph = Graph.of(vertices, root, tail, head, cost, where(self.listed), mate)

    @property
    def is_gate(self) -> Bools:
        return self.listed & ~self.is_link

    def forward(self) -> Ints:
        """The arc of each link from its source to its target."""
        return where(self.is_link & ~self.is_backward & (self.original == NONE))

    def with_copies(self, arcs: list[int]) -> list[int]:
        if not self.copies:
            return arcs
        return arcs + [copy for arc in arcs for copy in self.copies.get(arc, ())]

    def labels(self) -> Ints | None:
        """By arc, a number that those of one purchase share; None if no two can."""
        return self._labels(self.graph.head) if len(self.graph.mate) else None

    def _labels(self, head: Ints) -> Ints:
        label = np.arange(len(head), dtype=np.int32)
        if self._pay_once:
            label[self.is_backward] = self.twin[self.is_backward]
        if self._bundled:
            gates = self.is_gate
            label[gates] = len(head) + head[gates]
        if self.copies:
            copies = self.original != NONE
            label[copies] = label[self.original[copies]]
        return label

    def make_room(self, vertices: int, more_arcs: int) -> None:
        """This may replace `graph`."""
        graph, arcs = self.graph, more_arcs + len(self.ids) - len(self._free)
        if vertices <= graph.node_count and arcs <= len(self.twin):
            return
        arcs = len(self.twin) if arcs <= len(self.twin) else room_for(arcs)
        self.twin, self.original = (resized(x, arcs, NONE) for x in (self.twin, self.original))
        self.listed, self.is_link = resized(self.listed, arcs, 0), resized(self.is_link, arcs, 0)
        self.born, self.flags = resized(self.born, arcs, 0), resized(self.flags, arcs, 0)
        self.is_backward, self.full = (resized(x, arcs, 0) for x in (self.is_backward, self.full))
        self.graph = graph._replace(
            tail=resized(graph.tail, arcs, 0),
            head=resized(graph.head, arcs, 0),
            cost=resized(graph.cost, arcs, 0),
            round=resized(graph.round, arcs, 0),
            first=resized(graph.first, vertices, NONE),
            next=resized(graph.next, arcs, NONE),
            previous=resized(graph.previous, arcs, NONE),
            mate=resized(graph.mate, arcs if len(graph.mate) else 0, 0),
        )

    def add(self, link: str, tail: int, head: int, cost: float) -> int:
        """An arc that is not yet listed."""
        graph, arc = self.graph, take_slot(self.ids, self._free, link)
        graph.tail[arc], graph.head[arc], graph.cost[arc] = tail, head, cost
        self.additions += 1
        self.born[arc], self.is_link[arc] = self.additions, bool(link)
        self._join([arc])
        return arc

    def set_listed(self, arc: int, listed: bool) -> None:
        graph = self.graph
        if listed == self.listed.item(arc):
            return
        self.listed[arc] = listed
        if listed:
            self._arc_changes.opened.append(graph.head.item(arc))
        elif graph.round[arc]:
            self._arc_changes.lost[int(graph.round[arc])].append(graph.head[arc])
        (insert_arcs if listed else delete_arcs)(graph, np.array([arc], np.int32))

    def set_listed_quietly(self, arcs: Ints, listed: bool) -> None:
        """For arcs that all change, and that no proof relies on."""
        self.listed[arcs] = listed
        (insert_arcs if listed else delete_arcs)(self.graph, arcs)

    @property
    def have_changed(self) -> bool:
        return bool(self._arc_changes.lost or self._arc_changes.opened)

    def take_changes(self) -> ArcChanges:
        """All since the last call."""
        arc_changes, self._arc_changes = self._arc_changes, ArcChanges(defaultdict(list), [])
        return arc_changes

    def pair(self, forward: int, backward: int) -> None:
        """Make two arcs the directions of one link."""
        self.twin[forward], self.twin[backward] = backward, forward
        self.is_backward[backward] = True
        self._join_link(forward)

    def set_copies(self, original: int, count: int, tail: int) -> None:
        """Give an arc so many copies, which start at `tail`."""
        graph, copies = self.graph, self.copies[original]
        while copies and (len(copies) > count or graph.tail[copies[-1]] != tail):
            self.remove(copies.pop())
        while len(copies) < count:
            copy = self.add(self.ids[original], tail, graph.head[original], graph.cost[original])
            self.original[copy] = original
            self.set_listed(copy, bool(self.listed[original]))
            copies.append(copy)
        if not copies:
            del self.copies[original]
        self._join_link(original)

    def bundle(self, gates: list[int]) -> None:
        """Make these the gates of one node."""
        if self._bundled:
            self._join(gates)

    def remove(self, arc: int) -> None:
        """With its copies."""
        for copy in self.copies.pop(arc, ()):
            self.remove(copy)
        self.set_listed(arc, False)
        self.is_link[arc] = self.is_backward[arc] = self.full[arc] = False
        self.twin[arc], self.original[arc], self.flags[arc] = NONE, NONE, 0
        self._free.append(arc)

    def unchanged_since(self, additions: int, arcs: int) -> Bools:
        """Which of the first `arcs` arcs are still those that had their numbers back then."""
        return self.listed[:arcs] & (self.born[:arcs] <= additions)

    def _join_link(self, arc: int) -> None:
        with_twin = self._pay_once and self.twin[arc] != NONE
        self._join(self.with_copies([arc, int(self.twin[arc])] if with_twin else [arc]))

    def _join(self, arcs: list[int]) -> None:
        """Make these one purchase, as a ring of mates."""
        if len(self.graph.mate):
            self.graph.mate[arcs] = arcs[1:] + arcs[:1]


def room_for(count: int) -> int:
    """Growing by a share keeps the copying linear, however many are added one by one."""
    return count + count // 8 + 4


def resized(array: NDArray[Scalar], size: int, fill: int) -> NDArray[Scalar]:
    longer = np.full((*array.shape[:-1], size), fill, array.dtype)
    longer[..., : array.shape[-1]] = array
    return longer


def take_slot(names: list[str], free: list[int], name: str) -> int:
    """Put a name in a place that is free, or else in a new one, and return its number."""
    if not free:
        free.append(len(names))
        names.append(name)
    slot = free.pop()
    names[slot] = name
    return slot
