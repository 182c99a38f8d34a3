"""Sinks that hear the same hubs have the same number of paths, so one flow serves them all."""

from functools import partial

import numpy as np

from kdst_stream.graph.chance import scramble
from kdst_stream.graph.compiler.jit import kernel, step, wide
from kdst_stream.graph.digraph import NONE, OUT, Graph
from kdst_stream.graph.residual import WORK, Search, View, max_flow
from kdst_stream.graph.slices import SLICE, in_slices
from kdst_stream.model.types import Bools, Ints


def leaders(graph: Graph, view: View, terminals: Ints) -> Ints:
    """For each terminal, the position of the first with the same uplinks in `view`.

    A terminal that forwards may lie on another's paths, so it stays alone.
    """
    leader = np.empty(len(terminals), np.int32)
    table = np.full((2 << len(terminals).bit_length(), 2), NONE, np.int32)
    _group(graph, view, terminals, leader, table, np.zeros(graph.node_count, np.int32))
    return leader


def prove(graph: Graph, search: Search, view: View, terminals: Ints, paths: int) -> Bools:
    """Which terminals have `paths` paths in `view`. Those that do are marked in `search.proven`."""
    served = np.empty(len(terminals), np.bool_)
    leader = leaders(graph, view, terminals)
    in_slices(partial(_prove, graph, search, view, terminals, leader, paths, served), len(served))
    return served


@step
def _tally(graph: Graph, view: View, node: int, tally: Ints, sign: int) -> int:
    """Add `sign` to the tally of each hub of `node`; return how far the tallies left zero."""
    change, arc = 0, graph.first[view.kind, node]
    while arc != NONE:
        if graph.round[arc] <= view.layer:
            hub = graph.tail[arc]
            change += abs(tally[hub] + sign) - abs(tally[hub])
            tally[hub] += sign
        arc = graph.next[view.kind, arc]
    return change


@step
def _same_hubs(graph: Graph, view: View, one: int, other: int, tally: Ints) -> bool:
    up, down = wide(1), wide(-1)
    unmatched = _tally(graph, view, one, tally, up) + _tally(graph, view, other, tally, down)
    if unmatched:
        _tally(graph, view, one, tally, down)
        _tally(graph, view, other, tally, up)
    return unmatched == 0


@kernel
def _group(
    graph: Graph, view: View, terminals: Ints, leader: Ints, table: Ints, tally: Ints
) -> None:
    """Hash each sink's hubs into `table`, whose rows hold a position and part of its hash."""
    for i, terminal in enumerate(terminals):
        leader[i] = i
        if graph.first[OUT, terminal] != NONE:
            continue
        digest, arc = 0, graph.first[view.kind, terminal]
        while arc != NONE:
            if graph.round[arc] <= view.layer:
                digest += scramble(wide(graph.tail[arc]))
            arc = graph.next[view.kind, arc]
        slot, check = digest & (len(table) - 1), (digest >> 28) & 0xFFFFFF
        while table[slot, 0] != NONE and not (
            table[slot, 1] == check
            and _same_hubs(graph, view, wide(terminal), wide(terminals[table[slot, 0]]), tally)
        ):
            slot = (slot + 1) & (len(table) - 1)
        if table[slot, 0] == NONE:
            table[slot, 0], table[slot, 1] = i, check
        leader[i] = table[slot, 0]


@kernel
def _prove(
    graph: Graph,
    search: Search,
    view: View,
    terminals: Ints,
    leader: Ints,
    paths: int,
    served: Bools,
    done: int,
) -> int:
    pause = search.counts[WORK] + SLICE
    for i in range(done, len(terminals)):
        if search.counts[WORK] > pause:
            return i
        terminal = terminals[i]
        if leader[i] == i:
            served[i] = max_flow(graph, search, view, wide(terminal), paths) == paths
        else:
            served[i] = served[leader[i]]
        if served[i]:
            search.proven[terminal] = max(paths, search.proven[terminal])
    return len(terminals)
