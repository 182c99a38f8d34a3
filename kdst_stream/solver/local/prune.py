"""Dropping the arcs that no terminal needs.

If a terminal is short after some arcs go, it lies behind a cut with too few arcs, and the head of
a lost arc reaches it without leaving that cut. So a check walks forwards from the lost heads and
turns back at every node that has as many paths as any terminal needs. This keeps it local.
"""

from typing import NamedTuple, Self

import numpy as np

from kdst_stream.flow.cheapest import Workspace
from kdst_stream.flow.graph import (
    BOUGHT_IN,
    BOUGHT_OUT,
    NONE,
    degree,
    set_round,
    set_rounds,
    undo,
    where,
)
from kdst_stream.flow.jit import kernel, step, wide
from kdst_stream.flow.reach import downstream
from kdst_stream.flow.residual import DESIGN, View, max_flow
from kdst_stream.flow.walk import Walk, visit, visit_successors
from kdst_stream.model.types import Bools, Ints
from kdst_stream.solver.instance import Instance

FIXED, BOUGHT = 1, 2  # the rounds of a draft; a FIXED arc is never dropped


class Draft(NamedTuple):
    """A design without layers, open to change."""

    space: Workspace
    need: Ints
    most: int  # the largest need
    walk: Walk

    @classmethod
    def of(cls, instance: Instance, opposite: Ints | None = None) -> Self:
        space = Workspace.of(instance.graph(), opposite)
        return cls(space, instance.need, int(instance.need.max()), Walk.of(len(instance.need)))

    def load(self, rounds: Ints) -> None:
        set_rounds(self.space.graph, self.space.journal, rounds.astype(np.int32))
        self.space.journal.size[0] = 0

    @property
    def design(self) -> Bools:
        return self.space.graph.round > 0

    def prune(self) -> None:
        """Drop arcs, dearest first, until each that is not FIXED is needed."""
        graph, search, _, journal = self.space
        arcs = where(graph.round == BOUGHT)
        heads = graph.head[arcs]
        spare = np.bincount(graph.head[self.design], minlength=len(self.need)) > self.need
        arcs = arcs[spare[heads]]
        journal.size[0] = 0
        _drop_spare(self, arcs[np.argsort(-graph.cost[arcs], kind="stable")])
        fed = np.zeros(len(self.need), np.bool_)  # a ring of relays can outlive its only feed
        fed[downstream(graph, search, DESIGN, np.array([graph.root], np.int32))] = True
        self.load(graph.round * (fed[graph.tail] | (graph.round == FIXED)))


def pruned(instance: Instance, design: Bools) -> Bools:
    """A subset of a sound design from which no arc can be dropped."""
    draft = Draft.of(instance.restricted(design))
    draft.load(np.full(np.count_nonzero(design), BOUGHT, np.int32))
    draft.prune()
    kept = design.copy()
    kept[design] = draft.design
    return kept


@step
def end_walk(draft: Draft, walk: Walk) -> None:
    """Empty the walk, and forget what it proved."""
    for node in walk.nodes[: walk.size[0]]:
        walk.holds[node] = False
        draft.space.search.proven[node] = 0
    walk.size[0] = 0


@kernel
def has_paths(draft: Draft, node: int, paths: int) -> bool:
    graph, search = draft.space.graph, draft.space.search
    if degree(graph, wide(BOUGHT_IN), node, paths) < paths:
        return False
    if max_flow(graph, search, View(wide(BOUGHT_IN), wide(BOUGHT)), node, paths) < paths:
        return False
    search.proven[node] = paths
    return True


@step
def is_bend(draft: Draft, node: int) -> bool:
    """Whether `node` is a relay with one arc in and one arc out, which stand or fall together."""
    graph = draft.space.graph
    entering, leaving = graph.first[BOUGHT_IN, node], graph.first[BOUGHT_OUT, node]
    return bool(
        not draft.need[node]
        and entering != NONE
        and leaving != NONE
        and graph.next[BOUGHT_IN, entering] == graph.next[BOUGHT_OUT, leaving] == NONE
        and graph.round[leaving] != FIXED
    )


@kernel
def trim(draft: Draft, node: int) -> None:
    """Drop the arcs that lead only to `node`, if it is a relay that feeds nothing."""
    graph, journal = draft.space.graph, draft.space.journal
    entry = journal.size[0]
    while True:
        if not draft.need[node] and graph.first[BOUGHT_OUT, node] == NONE:
            while graph.first[BOUGHT_IN, node] != NONE:
                set_round(graph, journal, wide(graph.first[BOUGHT_IN, node]), wide(0))
        if entry == journal.size[0]:
            return
        node = graph.tail[journal.arc[entry]]
        entry += 1


@kernel
def drop_if_spare(draft: Draft, arc: int) -> bool:
    graph, journal, walk = draft.space.graph, draft.space.journal, draft.walk
    head = wide(graph.head[arc])
    if graph.round[arc] != BOUGHT or is_bend(draft, head):
        return False
    mark = wide(journal.size[0])
    set_round(graph, journal, arc, wide(0))
    visit(walk, head)
    done, sound = 0, True
    while sound and done < walk.size[0]:
        node = wide(walk.nodes[done])
        done += 1
        need = wide(draft.need[node])
        sound = not need or has_paths(draft, node, need)
        if sound and need < draft.most and (need or not has_paths(draft, node, draft.most)):
            visit_successors(graph, walk, node, wide(BOUGHT))
    end_walk(draft, walk)
    if sound:
        trim(draft, wide(graph.tail[arc]))
    else:
        undo(graph, journal, mark)
    return sound


@kernel
def _drop_spare(draft: Draft, arcs: Ints) -> None:
    for arc in arcs:
        drop_if_spare(draft, wide(arc))
