"""Dual ascent (Wong, 1984), for any number of paths: a quick bound, and first rows for the LP.

Arcs whose reduced cost has reached 0 count as bought. While they leave a terminal short, the price
of its smallest minimum cut rises until one more arc is paid for. Terminals whose cuts are small
for the paths that they lack go first, since a price there earns most for the reduced cost it uses.

In a large instance a terminal is done once it has its paths from the root and the terminals that
still wait, since any cut left to it is theirs too. That is far quicker, but can be weaker.
"""

import math
from typing import NamedTuple

import numpy as np

from kdst_stream.graph.compiler.jit import by_reference, kernel, step, wide
from kdst_stream.graph.digraph import BOUGHT_IN, IN, NONE, Graph, Journal, set_purchase, set_rounds
from kdst_stream.graph.heap import Heap, pop, push
from kdst_stream.graph.residual import (
    REACHED,
    WORK,
    Search,
    View,
    is_reached,
    max_flow,
    reach,
    spread,
)
from kdst_stream.model.budget import Budget
from kdst_stream.model.types import MAX_K, Floats, Ints
from kdst_stream.solver.bound.cuts import Cuts, Dual, variables_of, write_cut
from kdst_stream.solver.instance import Instance

MOST_ENTRIES = 3_000_000  # cuts beyond this still count for the bound, but are not kept
SLICE = 1_000_000  # steps between two looks at the budget
LENIENCE = 1.25  # a terminal keeps its turn while its cut is within so many times the smallest


class Ascent(NamedTuple):
    dual: Dual
    cuts: Cuts
    prices: Floats


@by_reference
class _State(NamedTuple):
    graph: Graph
    search: Search
    journal: Journal
    waiting: Heap  # terminals, by the size of their last cut, for each path lacking
    need: Ints
    relied_on: Ints  # by node: the paths that others may count on it for, while it waits
    variable: Ints  # by arc
    reduced: Floats  # by variable
    share: Floats  # by variable: how many of its arcs are `crossing`
    crossing: Ints  # the arcs of the current cut that are not yet paid for
    cuts: Cuts
    prices: Floats
    tally: Floats  # the bound, the cuts kept, and the cuts raised


BOUND, KEPT, RAISED = range(3)


def ascend(instance: Instance, budget: Budget, tree_first: bool = False) -> Ascent:
    """With `tree_first`, all terminals get one path before any gets a second."""
    graph, terminals, arcs = instance.graph(), instance.terminals, len(instance.cost)
    price = instance.purchases.price
    waiting = Heap(np.zeros(len(terminals)), terminals.copy(), np.zeros(1, np.int32))
    state = _State(
        graph,
        Search.of(graph),
        Journal.of(graph),
        waiting,
        instance.need,
        np.zeros_like(instance.need),
        variables_of(instance),
        price.copy(),
        np.zeros(len(price)),
        np.empty(arcs, np.int32),
        Cuts.blank(arcs, MOST_ENTRIES),
        np.zeros(arcs),
        np.zeros(3),
    )
    set_rounds(graph, state.journal, (instance.cost == 0).astype(np.int32))
    for level in (1, MAX_K) if tree_first else (MAX_K,):
        state.relied_on[:] = instance.need.clip(max=level) * instance.is_large
        state.search.proven[:] = state.relied_on
        waiting.key[:], waiting.item[:], waiting.size[0] = 0, terminals, len(terminals)
        while waiting.size[0] and not budget.spent:
            _ascend(state, level)
    bound, kept, _ = state.tally.tolist()
    dual = Dual(bound * (1 - 1e-12), state.reduced)
    return Ascent(dual, state.cuts.leading(int(kept)), state.prices[: int(kept)])


@kernel
def _ascend(state: _State, level: int) -> None:
    """For one slice, take the terminal with the smallest cut, and raise cuts round it.

    Each raise pays for an arc, and the cut grows by what lies behind that. The turn ends when
    it reaches a source of paths, or has grown larger than another terminal's.
    """
    graph, search, waiting = state.graph, state.search, state.waiting
    paid, stop = View(wide(BOUGHT_IN), wide(1)), search.counts[WORK] + SLICE
    while waiting.size[0] and search.counts[WORK] < stop:
        terminal = wide(pop(waiting)[1])
        need = wide(state.need[terminal])
        search.proven[terminal] = 0
        due = min(need, level)
        lack = need - max_flow(graph, search, paid, terminal, due)
        if lack == need - due:
            search.proven[terminal] = due - state.relied_on[terminal]
            continue
        size = _extend_cut(state, wide(0), wide(0))
        while not waiting.size[0] or size / lack <= LENIENCE * waiting.key[0]:
            known = wide(search.counts[REACHED])
            _raise_cut(state, size, need, lack)
            if spread(graph, search, paid, due) != NONE or search.counts[WORK] > stop + SLICE:
                break
            size = _extend_cut(state, size, known)
        push(waiting, size / lack, terminal)
        search.proven[terminal] = state.relied_on[terminal]


@step
def _extend_cut(state: _State, size: int, known: int) -> int:
    """Bring `crossing` up to date for the nodes reached since the first `known`."""
    graph, search, kept = state.graph, state.search, 0
    for arc in state.crossing[:size]:
        if not is_reached(search, wide(graph.tail[arc])):
            state.crossing[kept] = arc
            kept += 1
    for node in search.queue[known : search.counts[REACHED]]:
        arc = graph.first[IN, node]
        while arc != NONE:
            if not graph.round[arc] and not is_reached(search, wide(graph.tail[arc])):
                state.crossing[kept] = arc
                kept += 1
            arc = graph.next[IN, arc]
    search.counts[WORK] += kept
    return kept


@step
def _raise_cut(state: _State, size: int, need: int, lack: int) -> None:
    """Price the cut as high as reduced costs allow, and buy the arcs that this pays off."""
    graph, tally, price = state.graph, state.tally, math.inf
    crossing, variable, reduced = state.crossing[:size], state.variable, state.reduced
    if len(graph.mate):  # a purchase is charged once for each of its arcs in the cut
        for arc in crossing:
            state.share[variable[arc]] += 1
    for arc in crossing:
        price = min(price, reduced[variable[arc]] / max(1.0, state.share[variable[arc]]))
    row = int(tally[KEPT])
    if row == tally[RAISED] and write_cut(graph, state.search, variable, need, state.cuts, row):
        state.prices[row] = price
        tally[KEPT] += 1
    tally[RAISED] += 1
    tally[BOUND] += price * lack
    for arc in crossing:
        reduced[variable[arc]] -= price
        state.share[variable[arc]] = 0
    for arc in crossing:
        if reduced[variable[arc]] <= 1e-13 * graph.cost[arc]:
            set_purchase(graph, state.journal, wide(arc), wide(1))
            reach(state.search, wide(graph.tail[arc]), wide(arc))
