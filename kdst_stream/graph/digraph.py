"""A directed graph whose arcs can be added, removed, bought and dropped in constant time.

Each node heads four doubly linked lists of arcs: all that enter it, all that leave it, and the
bought ones of each kind. A search of a design therefore never looks at an arc outside it.
An arc is bought when its round is above 0. Arcs that come with one payment form a *purchase*:
each has the whole price as its cost, and `mate` leads from each to the next, round a ring.
"""

from typing import NamedTuple, Self

import numpy as np

from kdst_stream.graph.compiler.jit import by_reference, kernel, step, wide
from kdst_stream.graph.compiler.process import process
from kdst_stream.model.types import Bools, Floats, Ints

NONE = -1
IN, OUT, BOUGHT_IN, BOUGHT_OUT = range(4)
ANY_ROUND = 1 << 20
HIDDEN = 1 << 21  # added to the round of an arc for as long as searches must pass it over


@by_reference
class Graph(NamedTuple):
    root: int
    tail: Ints
    head: Ints
    cost: Floats
    round: Ints
    first: Ints  # [list, node]
    next: Ints  # [list, arc]
    previous: Ints  # [list, arc]
    mate: Ints  # empty if each arc is a purchase of its own

    @classmethod
    def of(
        cls,
        nodes: int,
        root: int,
        tail: Ints,
        head: Ints,
        cost: Floats,
        arcs: Ints | None = None,
        mate: Ints | None = None,
    ) -> Self:
        """A graph of `arcs`, by default all, with nothing bought. It shares the arrays."""
        process.notice(len(tail))
        graph = cls(
            int(root),
            tail,
            head,
            cost,
            np.zeros(len(tail), np.int32),
            np.full((4, nodes), NONE, np.int32),
            np.full((4, len(tail)), NONE, np.int32),
            np.full((4, len(tail)), NONE, np.int32),
            np.empty(0, np.int32) if mate is None else mate,
        )
        insert_arcs(graph, np.arange(len(tail), dtype=np.int32) if arcs is None else arcs)
        return graph

    @property
    def node_count(self) -> int:
        return int(self.first.shape[1])


@by_reference
class Journal(NamedTuple):
    """Each change of round, in order, so that changes can be reported or undone."""

    arc: Ints
    was: Ints
    size: Ints  # one cell

    @classmethod
    def of(cls, graph: Graph) -> Self:
        room = 8 * len(graph.tail) + 1  # between two clearings, no caller changes an arc more often
        return cls(np.empty(room, np.int32), np.empty(room, np.int32), np.zeros(1, np.int32))


def where(mask: Bools) -> Ints:
    """The positions at which `mask` holds, in the type that kernels take."""
    return np.flatnonzero(mask).astype(np.int32)


@step
def _link(graph: Graph, kind: int, arc: int) -> None:
    node = graph.tail[arc] if kind & 1 else graph.head[arc]
    after = graph.first[kind, node]
    graph.first[kind, node] = arc
    graph.next[kind, arc] = after
    graph.previous[kind, arc] = NONE
    if after != NONE:
        graph.previous[kind, after] = arc


@step
def _unlink(graph: Graph, kind: int, arc: int) -> None:
    before, after = graph.previous[kind, arc], graph.next[kind, arc]
    if before == NONE:
        graph.first[kind, graph.tail[arc] if kind & 1 else graph.head[arc]] = after
    else:
        graph.next[kind, before] = after
    if after != NONE:
        graph.previous[kind, after] = before


@step
def _assign(graph: Graph, arc: int, round: int) -> None:
    for kind in range(BOUGHT_IN, BOUGHT_OUT + 1):
        if round and not graph.round[arc]:
            _link(graph, kind, arc)
        elif graph.round[arc] and not round:
            _unlink(graph, kind, arc)
    graph.round[arc] = round


@kernel
def insert_arcs(graph: Graph, arcs: Ints) -> None:
    for i in range(len(arcs) - 1, -1, -1):  # backwards, so that lists run in the order given
        for kind in range(IN, OUT + 1):
            _link(graph, kind, wide(arcs[i]))


@kernel
def delete_arcs(graph: Graph, arcs: Ints) -> None:
    for arc in arcs:
        _assign(graph, wide(arc), wide(0))
        for kind in range(IN, OUT + 1):
            _unlink(graph, kind, wide(arc))


@step
def set_round(graph: Graph, journal: Journal, arc: int, round: int) -> None:
    """Buy an arc, move it to another round or, with 0, drop it."""
    if graph.round[arc] != round:
        journal.arc[journal.size[0]] = arc
        journal.was[journal.size[0]] = graph.round[arc]
        journal.size[0] += 1
        _assign(graph, wide(arc), wide(round))


@step
def next_mate(graph: Graph, arc: int) -> int:
    return wide(graph.mate[arc]) if len(graph.mate) else wide(arc)


@step
def is_paid_by_mate(graph: Graph, arc: int) -> bool:
    mate = next_mate(graph, arc)
    while mate != arc and not graph.round[mate] & ~HIDDEN:
        mate = next_mate(graph, mate)
    return mate != arc


@step
def twin(graph: Graph, arc: int) -> int:
    """The other direction of a link that is paid for once and is one arc each way, or NONE."""
    mate = next_mate(graph, arc)
    is_pair = graph.head[mate] != graph.head[arc] and next_mate(graph, mate) == arc
    return mate if is_pair else wide(NONE)


@step
def set_purchase(graph: Graph, journal: Journal, arc: int, round: int) -> None:
    """`set_round` for an arc and all its mates.

    A failure may take only some of them, as a node's does. Those are bought too, and stay hidden.
    """
    mate = wide(arc)
    while True:
        hidden = graph.round[mate] & HIDDEN
        graph.round[mate] -= hidden
        set_round(graph, journal, mate, round)
        graph.round[mate] += hidden
        mate = next_mate(graph, mate)
        if mate == arc:
            return


def rings(purchase: Ints) -> Ints:
    """The `mate` of each arc, given a label that the arcs of one purchase share."""
    order = np.argsort(purchase, kind="stable").astype(np.int32)
    is_first = np.diff(purchase[order], prepend=NONE - 1) != 0
    following = np.roll(order, -1)
    following[np.roll(is_first, -1)] = order[is_first]
    mate = np.empty_like(order)
    mate[order] = following
    return mate


@kernel
def set_rounds(graph: Graph, journal: Journal, rounds: Ints) -> None:
    for arc in range(len(rounds) - 1, -1, -1):
        set_round(graph, journal, arc, rounds[arc])


@kernel
def move_arcs(graph: Graph, journal: Journal, arcs: Ints, round: int) -> None:
    for arc in arcs:
        set_round(graph, journal, wide(arc), round)


@kernel
def undo(graph: Graph, journal: Journal, size: int) -> None:
    """Take back every change made since the journal had this size."""
    while journal.size[0] > size:
        journal.size[0] -= 1
        _assign(graph, wide(journal.arc[journal.size[0]]), wide(journal.was[journal.size[0]]))


@step
def degree(graph: Graph, kind: int, node: int, most: int) -> int:
    """The length of one of a node's lists, counted no further than `most`."""
    count, arc = 0, graph.first[kind, node]
    while arc != NONE and count < most:
        count, arc = count + 1, graph.next[kind, arc]
    return count


@kernel
def _mark_arcs(graph: Graph, present: Bools) -> None:
    for arc in graph.first[IN]:
        while arc != NONE:
            present[arc] = True
            arc = graph.next[IN, arc]


def arcs_in_use(graph: Graph) -> Ints:
    """The arcs that have been inserted and not deleted."""
    present = np.zeros(len(graph.tail), np.bool_)
    _mark_arcs(graph, present)
    return where(present)


def arcs_of(graph: Graph, kind: int, node: int) -> list[int]:
    arcs = []
    arc = int(graph.first[kind, node])
    while arc != NONE:
        arcs.append(arc)
        arc = int(graph.next[kind, arc])
    return arcs
