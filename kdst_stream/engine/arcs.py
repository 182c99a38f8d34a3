"""The solver's graph, with what the engine must know of each arc, as arcs come and go.

The numbers of removed arcs are used again, so memory stays flat under endless edits.
"""

from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from kdst_stream.flow.graph import NONE, Graph, delete_arcs, insert_arcs, rings, where
from kdst_stream.model.types import Bools, Floats, Ints

Scalar = TypeVar("Scalar", bound=np.generic)


class Laid(NamedTuple):
    """The first arcs, in order: each link, the undirected ones backwards, and the gates."""

    ids: list[str]  # of their links; empty for a gate
    tail: Ints
    head: Ints
    cost: Floats
    serves: Bools
    links: int
    undirected: Ints  # the positions of such links


class Arcs:
    def __init__(self, laid: Laid, vertices: int, root: int, pay_once: bool, bundled: bool) -> None:
        room, backward = room_for(len(laid.ids)), laid.links + np.arange(len(laid.undirected))
        self.ids, self._pay_once, self._bundled = laid.ids, pay_once, bundled
        self.is_link = np.arange(room) < laid.links + len(backward)
        self.is_backward = self.is_link & (np.arange(room) >= laid.links)
        self.twin = np.full(room, NONE, np.int32)
        self.twin[laid.undirected], self.twin[backward] = backward, laid.undirected
        self.listed = resized(laid.serves, room, False)  # loops and arcs into roots serve nobody
        self.born = np.zeros(room, np.int64)  # how many arcs were added before it, plus 1
        self.additions = 0
        self._free: list[int] = []
        tail, head = resized(laid.tail, room, 0), resized(laid.head, room, 0)
        mate = rings(self._labels(head)) if pay_once or bundled else None
        cost = resized(laid.cost, room, 0)
        self.graph = Graph.of(vertices, root, tail, head, cost, where(self.listed), mate)

    def labels(self) -> Ints | None:
        """By arc, a number that those of one purchase share; None if no two can."""
        return self._labels(self.graph.head) if len(self.graph.mate) else None

    def _labels(self, head: Ints) -> Ints:
        label = np.arange(len(head), dtype=np.int32)
        if self._pay_once:
            label[self.is_backward] = self.twin[self.is_backward]
        if self._bundled:
            gates = self.listed & ~self.is_link
            label[gates] = len(head) + head[gates]
        return label

    def make_room(self, vertices: int, more_arcs: int) -> bool:
        """Returns whether `graph` had to be replaced."""
        graph, arcs = self.graph, more_arcs + len(self.ids) - len(self._free)
        if vertices <= graph.node_count and arcs <= len(self.twin):
            return False
        arcs = len(self.twin) if arcs <= len(self.twin) else room_for(arcs)
        self.twin, self.born = resized(self.twin, arcs, NONE), resized(self.born, arcs, 0)
        self.listed, self.is_link = resized(self.listed, arcs, 0), resized(self.is_link, arcs, 0)
        self.is_backward = resized(self.is_backward, arcs, 0)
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
        return True

    def add(self, link: str, tail: int, head: int, cost: float, serves: bool = True) -> int:
        graph, arc = self.graph, take_slot(self.ids, self._free, link)
        graph.tail[arc], graph.head[arc], graph.cost[arc] = tail, head, cost
        self.additions += 1
        self.born[arc], self.listed[arc], self.is_link[arc] = self.additions, serves, bool(link)
        self._join([arc])
        if serves:
            insert_arcs(graph, np.array([arc], np.int32))
        return arc

    def pair(self, forward: int, backward: int) -> None:
        """Make two arcs the directions of one link."""
        self.twin[forward], self.twin[backward], self.is_backward[backward] = (
            backward,
            forward,
            True,
        )
        if self._pay_once:
            self._join([forward, backward])

    def bundle(self, gates: list[int]) -> None:
        """Make these the gates of one node."""
        if self._bundled:
            self._join(gates)

    def remove(self, arc: int) -> None:
        if self.listed[arc]:
            delete_arcs(self.graph, np.array([arc], np.int32))
        self.listed[arc] = self.is_link[arc] = self.is_backward[arc] = False
        self.twin[arc] = NONE
        self._free.append(arc)

    def unchanged_since(self, additions: int, arcs: int) -> Bools:
        """Which of the first `arcs` arcs are still those that had their numbers back then."""
        return self.listed[:arcs] & (self.born[:arcs] <= additions)

    def _join(self, arcs: list[int]) -> None:
        if len(self.graph.mate):
            self.graph.mate[arcs] = arcs[1:] + arcs[:1]


def room_for(count: int) -> int:
    return count + count // 8 + 4


def resized(array: NDArray[Scalar], size: int, fill: int) -> NDArray[Scalar]:
    longer = np.full((*array.shape[:-1], size), fill, array.dtype)
    longer[..., : array.shape[-1]] = array
    return longer


def take_slot(names: list[str], free: list[int], name: str) -> int:
    if not free:
        free.append(len(names))
        names.append(name)
    slot = free.pop()
    names[slot] = name
    return slot
