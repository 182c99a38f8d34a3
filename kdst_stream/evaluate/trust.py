"""Which terminals surely keep their paths when some arcs go, so that a check can end at them.

A flow from the root crosses the whole of a large mesh. But give the terminals random ranks, and let
each find its paths from the root and the terminals ranked before it: most find them next door, and
all are served exactly when each of these flows exists. Each arc notes the first rank that relies on
it, which keeps this invariant:

    the arcs noted with ranks up to r serve the terminals with ranks up to r.

When an arc noted r goes, the terminals before r are as good as the root. Few arcs have a low note,
so nearly every check stays local. The flows that pass the check are then noted r in its place.
"""

from functools import partial
from typing import NamedTuple, Self

import numpy as np

from kdst_stream.graph.cheapest import Workspace
from kdst_stream.graph.compiler.jit import by_reference, kernel, routine, step, wide
from kdst_stream.graph.digraph import ANY_ROUND, BOUGHT_IN, NONE, OUT, Graph, Journal, where
from kdst_stream.graph.residual import CARRIES, TRUSTED, USED, WORK, Search, View, max_flow
from kdst_stream.graph.slices import SLICE, in_slices
from kdst_stream.model.budget import Budget
from kdst_stream.model.types import Ints

FEWEST = 250  # terminals that forward, below which a flow from the root is as quick
UNRANKED = (1 << 31) - 1


@by_reference
class Trust(NamedTuple):
    ranked: Ints  # the terminals that forward and need the most paths, from rank 1 on
    rank: Ints  # by node, for `Search.rank`
    note: Ints  # by arc
    changes: Journal  # to the notes

    @classmethod
    def of(cls, graph: Graph, need: Ints) -> Self:
        """Nobody is trusted before a `survey`."""
        ranked = where((need == max(1, need.max())) & (graph.first[OUT] != NONE))
        nodes, arcs = len(need), len(graph.tail)
        if len(ranked) >= FEWEST:
            ranked = np.random.default_rng(0).permutation(ranked)
        else:
            ranked, nodes, arcs = ranked[:0], 0, 0
        changes = Journal(np.empty(arcs, np.int32), np.empty(arcs, np.int32), np.zeros(1, np.int32))
        return cls(ranked, np.full(nodes, UNRANKED, np.int32), np.zeros(arcs, np.int32), changes)


def survey(trust: Trust, space: Workspace, paths: int, budget: Budget | None = None) -> None:
    """Work out the notes of a design anew. Moves only ever lower them."""
    trust.note[:] = len(trust.ranked) + 1
    in_slices(partial(_survey, trust, space, paths), len(trust.ranked), budget)


@kernel
def _survey(trust: Trust, space: Workspace, paths: int, done: int) -> int:
    """A terminal that lacks its paths gets no rank."""
    search, design = space.search, View(wide(BOUGHT_IN), wide(ANY_ROUND))
    pause = search.counts[WORK] + SLICE
    while done < len(trust.ranked) and search.counts[WORK] < pause:
        terminal = wide(trust.ranked[done])
        done += 1
        search.counts[TRUSTED], trust.rank[terminal] = done, UNRANKED
        if max_flow(space.graph, search, design, terminal, paths) == paths:
            trust.rank[terminal] = done
            rely_on_flow(trust, search)
    search.counts[TRUSTED] = trust.changes.size[0] = 0
    return done


@step
def first_at_risk(trust: Trust, space: Workspace, since: int) -> int:
    """The first rank that the losses in the journal from entry `since` on may have hurt."""
    if not len(trust.ranked):
        return 0
    first = len(trust.ranked) + 1
    for entry in range(since, space.journal.size[0]):
        if space.journal.was[entry]:
            first = min(first, trust.note[space.journal.arc[entry]])
    return first


@routine
def rely_on_flow(trust: Trust, search: Search) -> None:
    """Note the last flow with the first rank at risk."""
    rank, changes = search.counts[TRUSTED], trust.changes
    for arc in search.used[: search.counts[USED] if rank else 0]:
        if search.state[arc] == CARRIES and trust.note[arc] > rank:
            if changes.size[0] < len(changes.arc):  # a note left too low is still true
                changes.arc[changes.size[0]], changes.was[changes.size[0]] = arc, trust.note[arc]
                changes.size[0] += 1
            trust.note[arc] = rank


@step
def retract(trust: Trust, size: int) -> None:
    """Take back the notes made since `changes` had this size."""
    changes = trust.changes
    while changes.size[0] > size:
        changes.size[0] -= 1
        trust.note[changes.arc[changes.size[0]]] = changes.was[changes.size[0]]
