"""The LP's rows for risk groups: the usual cuts, without a group's arcs and for one path fewer.

Where the usual cuts are met, such a cut is entered by an arc of the group, and that arc leads on to
a terminal without leaving it. So the oracle walks forwards from each group, as the
failure simulation does.
"""

import math
from typing import NamedTuple

import numpy as np

from kdst_stream.evaluate.simulation.trial import hide, show
from kdst_stream.graph.compiler.jit import by_reference, kernel, step, wide
from kdst_stream.graph.cut import TINY, Preflow, release, supply
from kdst_stream.graph.digraph import ANY_ROUND, IN, NONE, OUT, Graph, where
from kdst_stream.graph.failures import Members, Schedule
from kdst_stream.graph.residual import REACHED, WORK, Search, View, max_flow
from kdst_stream.graph.slices import SLICE
from kdst_stream.graph.walk import Walk, empty, visit
from kdst_stream.model.budget import Budget
from kdst_stream.model.types import Floats, Ints
from kdst_stream.solver.bound.cuts import FAILED, Cuts, write_cut
from kdst_stream.solver.instance import Instance

MOST_ROWS = 4  # for each group in one call, on average
MOST_ENTRIES = 1_000_000


@by_reference
class _GroupSearch(NamedTuple):
    graph: Graph  # its bought arcs are those that have a capacity
    search: Search
    network: Search  # for what the network allows
    schedule: Schedule
    walk: Walk
    need: Ints
    most: int


@by_reference
class _Call(NamedTuple):
    groups: Ints
    variable: Ints  # by arc
    capacity: Floats
    variable_left: Ints  # the same without the group that has failed
    preflow: Preflow
    tolerance: float
    cuts: Cuts


class GroupRows:
    def __init__(self, instance: Instance, graph: Graph) -> None:
        """`graph` is the oracle's own."""
        assert instance.failures
        need, self._members = instance.need, instance.failures.members
        schedule, walk = instance.failures.schedule(), Walk.of(len(need))
        searches = Search.of(graph), Search.of(graph)
        self._state = _GroupSearch(graph, *searches, schedule, walk, need, int(need.max()))

    def violated(
        self, variable: Ints, capacity: Floats, horizon: int, tolerance: float, budget: Budget
    ) -> Cuts:
        # A group that carries no more than one path takes no more than the one that it may.
        groups = where(_weights(self._members, capacity) > 1 + tolerance)
        preflow = Preflow.of(self._state.graph, capacity.copy(), horizon)
        cuts = Cuts.blank(MOST_ROWS * len(groups), max(MOST_ENTRIES, len(capacity)))
        call = _Call(groups, variable, capacity, variable.copy(), preflow, tolerance, cuts)
        done = rows = 0
        while done < len(groups) and not budget.spent:
            done, rows = _separate(self._state, call, done, rows)
        return cuts.leading(rows)


def _weights(members: Members, capacity: Floats) -> Floats:
    """By group, the most that its links can carry across any one cut."""
    starts = np.flatnonzero(np.diff(members.group, prepend=NONE) | np.diff(members.link, prepend=0))
    by_link = np.maximum.reduceat(capacity[members.arc], starts)
    return np.bincount(members.group[starts], by_link).astype(np.float64)


@kernel
def _separate(state: _GroupSearch, call: _Call, done: int, rows: int) -> tuple[int, int]:
    """Go on through the groups for one slice; return how many are done, and the rows so far."""
    counts = state.search.counts
    pause = counts[WORK] + state.network.counts[WORK] + SLICE
    while done < len(call.groups) and counts[WORK] + state.network.counts[WORK] < pause:
        group, start = call.groups[done], state.schedule.start
        lost = state.schedule.arcs[start[group] : start[group + 1]]
        done += 1
        _fail(state, call, lost)
        rows = _walk_on(state, call, rows)
        _restore(state, call, lost)
    return done, rows


@step
def _fail(state: _GroupSearch, call: _Call, lost: Ints) -> None:
    """Take a group's arcs away, and start the walk at the heads of those that carried anything."""
    for arc in lost:
        call.variable_left[arc], call.preflow.capacity[arc] = FAILED, 0.0
        if call.capacity[arc] > TINY:
            visit(state.walk, wide(state.graph.head[arc]))
    hide(state.graph, lost)


@step
def _restore(state: _GroupSearch, call: _Call, lost: Ints) -> None:
    """Bring them back, and forget the flow: what was served without one group proves nothing."""
    preflow = call.preflow
    show(state.graph, lost)
    for arc in lost:
        call.variable_left[arc], preflow.capacity[arc] = call.variable[arc], call.capacity[arc]
    for at in range(len(preflow.flow)):
        preflow.flow[at] = 0.0
    for node in range(len(preflow.excess)):
        preflow.excess[node] = 0.0
    preflow.excess[state.graph.root] = math.inf
    state.search.counts[WORK] += len(preflow.flow) // 32


@step
def _walk_on(state: _GroupSearch, call: _Call, rows: int) -> int:
    """Turn back at nodes that get all that any terminal needs, and at each row that is found."""
    graph, search, walk, preflow = state.graph, state.search, state.walk, call.preflow
    done, enough = 0, state.most - 1
    while done < walk.size[0]:
        node = wide(walk.nodes[done])
        done += 1
        is_sink, due = graph.first[OUT, node] == NONE, wide(state.need[node] - 1)
        if not _is_thin(state, call, node, max(0, due) if is_sink else enough):
            due, goes_on = 0, False
        else:  # it is due no more than the network has left
            network, goes_on = View(wide(IN), wide(ANY_ROUND)), True
            due = max_flow(graph, state.network, network, node, max(0, due))
        if due and _is_thin(state, call, node, due):
            rows += write_cut(graph, search, call.variable_left, due, call.cuts, rows)
            goes_on = False
        arc = graph.first[OUT, node] if goes_on else NONE
        while arc != NONE:
            if preflow.capacity[arc] > TINY:
                visit(walk, wide(graph.head[arc]))
            arc = graph.next[OUT, arc]
        if is_sink:
            release(graph, preflow, node)
        elif not goes_on:
            preflow.excess[node] = math.inf
    empty(walk)
    return rows


@step
def _is_thin(state: _GroupSearch, call: _Call, node: int, paths: int) -> bool:
    """Whether a cut within the horizon lets too little through: that into the nodes reached."""
    is_met = supply(state.graph, state.search, call.preflow, node, paths - call.tolerance)
    return not is_met and bool(state.search.counts[REACHED] < call.preflow.horizon)
