"""Rows for a delay limit that a fractional solution misses.

A *length-bounded cut* is a set of arcs that every path to a terminal takes one of, if it is in
time. Every design buys one of its arcs. It buys two where the terminal must be in time without that
one, and one outside any one group.

The lightest such cut is NP-hard to find. Here quick paths are filled until none is left, and the
full arcs are opened again, heaviest first, wherever that lets no such path through. Then each arc
that is left is tried for a lighter set that does its work.
"""

import math
from typing import NamedTuple

import numpy as np

from kdst_stream.graph.chance import Dice, below, dice
from kdst_stream.graph.compiler.jit import by_reference, kernel, routine, step, wide
from kdst_stream.graph.digraph import HIDDEN, NONE, Graph, where
from kdst_stream.graph.failures import Schedule
from kdst_stream.graph.quickest import (
    Routes,
    backwards,
    make_usual,
    relax,
    reroute,
    route_all,
    settle,
)
from kdst_stream.graph.residual import NETWORK
from kdst_stream.graph.walk import Walk, empty, visit
from kdst_stream.model.budget import Budget
from kdst_stream.model.types import Floats, Ints
from kdst_stream.solver.bound.cuts import FREE, Cuts, variables_of
from kdst_stream.solver.instance import Instance

OPEN, CLOSED, LOST = 0, HIDDEN, 2 * HIDDEN  # an arc's round
TINY = 1e-4  # an arc with less capacity counts as having none
HOPELESS = 1.5  # a cut so many times as heavy as a row asks for is not worth improving
MOST_ARCS = 100_000  # in one call, counting the network once for each terminal


@by_reference
class _CutSearch(NamedTuple):
    graph: Graph
    backwards: Graph  # it shares the rounds
    early: Routes  # from the root
    onward: Routes  # to the terminal
    schedule: Schedule
    variable: Ints  # by arc
    by_price: Ints  # all arcs, cheapest first
    capacity: Floats
    room: Floats  # by arc: what the paths so far have left of that
    kept: Ints  # by arc: its round in the lightest cut so far
    full: Walk  # of arcs
    met: Walk  # of groups
    through: Floats  # by group: the paths that it takes
    dice: Dice


class LengthBoundedCuts:
    def __init__(self, instance: Instance, deadline: Floats) -> None:
        """`deadline` is by node: the most delay that it is allowed under any failure."""
        assert instance.failures
        failures, graph, arcs = instance.failures, instance.graph(), len(instance.cost)
        schedule = failures.schedule()
        self._terminals, self._deadline = instance.terminals, deadline
        self._need = np.where(failures.guarded, instance.need.clip(max=2), 1)
        self._state = _CutSearch(
            graph=graph,
            backwards=backwards(graph),
            early=Routes.of(len(instance.need), NETWORK, failures.delay),
            onward=Routes.of(len(instance.need), NETWORK, failures.delay),
            schedule=schedule,
            variable=variables_of(instance),
            by_price=np.argsort(instance.cost, kind="stable").astype(np.int32),
            capacity=np.zeros(arcs),
            room=np.zeros(arcs),
            kept=np.zeros(arcs, np.int32),
            full=Walk.of(arcs),
            met=Walk.of(schedule.groups),
            through=np.zeros(schedule.groups),
            dice=dice(0),
        )

    def light(self, capacity: Floats, tolerance: float, budget: Budget) -> Cuts:
        """Some rows that these capacities miss, for the terminals whose turn it is."""
        state, rows, needs = self._state, list[Ints](), list[int]()
        state.capacity[:], support = capacity, where(capacity > TINY)
        support = support[np.argsort(-capacity[support], kind="stable")]
        turns = 1 + MOST_ARCS // len(capacity)
        for terminal in self._terminals[:turns].tolist():
            need, group, limit = int(self._need[terminal]), NONE, self._deadline[terminal]
            # First with nothing failed; then for one arc fewer, without the group most relied on.
            while need and not budget.spent:
                found, group = _seek(state, support, terminal, limit, need - tolerance, group)
                if found:
                    row = state.variable[state.graph.round == CLOSED]
                    rows.append(np.sort(row[row != FREE]))
                    needs.append(need - (len(row) - len(rows[-1])))
                need = 0 if group == NONE else need - 1
        self._terminals = np.roll(self._terminals, -turns)
        cuts = Cuts.of(rows, needs)
        return cuts.only(np.diff(cuts.start) > 0)  # an empty one is for a group that leaves no path


@kernel
def _seek(
    state: _CutSearch, support: Ints, terminal: int, limit: float, enough: float, group: int
) -> tuple[bool, int]:
    """Close a cut that weighs less than `enough` without `group`, if one is found.

    Also returns a group that few paths avoid, or NONE.
    """
    _open_support(state, group)
    flow = _fill(state, support, terminal, limit, enough, wide(NONE))
    suspect = _suspect(state, flow)
    if flow >= enough or _lighten(state, support, terminal, limit, enough) >= enough:
        return False, suspect
    # The cut holds every arc without capacity so far. The fewer stay, the stronger the row.
    route_all(state.graph, state.early, state.graph.root)
    route_all(state.backwards, state.onward, terminal)
    _open_harmless(state, state.by_price, limit)
    return True, suspect


@step
def _open_support(state: _CutSearch, group: int) -> None:
    """Start afresh, with only the arcs open that have a capacity and are not in `group`."""
    rounds, schedule = state.graph.round, state.schedule
    for arc in range(len(rounds)):
        rounds[arc] = OPEN if state.capacity[arc] > TINY else CLOSED
    if group != NONE:
        for lost in schedule.arcs[schedule.start[group] : schedule.start[group + 1]]:
            rounds[lost] = LOST
    for other in range(schedule.groups):
        state.through[other] = 0.0


@step
def _suspect(state: _CutSearch, flow: float) -> int:
    """A random group that takes over one path of the flow and leaves less than one, or NONE."""
    suspect, suspects = wide(NONE), 0
    for group in range(state.schedule.groups):
        if state.through[group] > max(1.0, flow - 1):
            suspects += 1
            suspect = suspect if below(state.dice, suspects) else group
    return suspect


@routine
def _fill(
    state: _CutSearch, support: Ints, terminal: int, limit: float, most: float, boundless: int
) -> float:
    """Send flow by the quickest paths, up to `most`, and close the arcs that it fills."""
    graph, early, room, flow = state.graph, state.early, state.room, 0.0
    for arc in support:
        room[arc] = math.inf if arc == boundless else state.capacity[arc]
    route_all(graph, early, graph.root)
    while early.time[terminal] <= limit and flow < most:
        amount, last = most, wide(early.parent[terminal])
        while last != NONE:
            amount, last = min(amount, room[last]), wide(early.parent[graph.tail[last]])
        flow, last = flow + amount, wide(early.parent[terminal])
        while last != NONE:
            _load(state, last, amount)
            last = wide(early.parent[graph.tail[last]])
        for group in state.met.nodes[: empty(state.met)]:
            state.through[group] += amount
        reroute(graph, early, state.full.nodes[: empty(state.full)])
        make_usual(early)
    return flow


@step
def _load(state: _CutSearch, arc: int, amount: float) -> None:
    """Send so much over an arc, close it if that fills it, and note the groups that it is in."""
    schedule = state.schedule
    state.room[arc] -= amount
    if state.room[arc] < TINY:
        state.graph.round[arc] = CLOSED
        visit(state.full, arc)
    for entry in schedule.entries[schedule.first_entry[arc] : schedule.first_entry[arc + 1]]:
        if schedule.failure[entry] < schedule.groups:
            visit(state.met, wide(schedule.failure[entry]))


@step
def _lighten(state: _CutSearch, support: Ints, terminal: int, limit: float, enough: float) -> float:
    """Make the closed arcs a lighter cut; return its weight."""
    rounds = state.graph.round
    route_all(state.backwards, state.onward, terminal)
    weight = _open_harmless(state, support, limit)
    for arc in support:
        if rounds[arc] == CLOSED and weight < HOPELESS * enough:
            for other in support:
                state.kept[other] = rounds[other]
            rounds[arc], lighter = OPEN, math.inf
            most = 1.5 * state.capacity[arc]
            if _fill(state, support, terminal, limit, most, wide(arc)) < most:
                route_all(state.backwards, state.onward, terminal)
                lighter = _open_harmless(state, support, limit)
            if lighter > weight:
                for other in support:
                    rounds[other] = state.kept[other]
            weight = min(weight, lighter)
    return weight


@routine
def _open_harmless(state: _CutSearch, arcs: Ints, limit: float) -> float:
    """Open each of these that lets no path through in time; return the capacity of the others."""
    graph, early, onward, weight = state.graph, state.early, state.onward, 0.0
    for arc in arcs:
        if graph.round[arc] != CLOSED:
            continue
        if early.time[graph.tail[arc]] + early.delay[arc] + onward.time[graph.head[arc]] <= limit:
            weight += state.capacity[arc]
            continue
        graph.round[arc] = OPEN
        relax(graph, early, wide(arc))
        settle(graph, early)
        relax(state.backwards, onward, wide(arc))
        settle(state.backwards, onward)
    make_usual(early)
    make_usual(onward)
    return weight
