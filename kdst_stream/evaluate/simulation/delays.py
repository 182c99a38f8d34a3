"""Whatever one failure takes, a guarded terminal is in time, or as quick as the network lets it be.

Only a failure in the design's tree of quickest paths slows anyone. The tree that takes its place
also clears every other failure that it avoids, unless a terminal below that one is late. The first
link of a ring turns the whole ring round, so failures are played from the root down.
"""

import math
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from kdst_stream.evaluate.simulation.timely import Labels, timely_path
from kdst_stream.evaluate.simulation.trial import (
    CHECK,
    MEND,
    SURVEY,
    Trial,
    hide,
    lay_blame,
    show,
)
from kdst_stream.graph.cheapest import Prices, buy
from kdst_stream.graph.compiler.jit import by_reference, routine, step, wide
from kdst_stream.graph.digraph import BOUGHT_IN, HIDDEN, IN, NONE, OUT, Graph
from kdst_stream.graph.failures import SLACK, Failures
from kdst_stream.graph.quickest import (
    Routes,
    make_usual,
    relax,
    reroute,
    restore,
    route_all,
    settle,
)
from kdst_stream.graph.residual import DESIGN, NETWORK, WORK
from kdst_stream.graph.walk import Walk, empty, visit
from kdst_stream.model.types import Bools, Floats

ROUTING = 3  # steps of search that it takes to route one node


@by_reference
class Clocks(NamedTuple):
    """The quickest paths under one failure, and the room to find a better one."""

    limit: float
    beyond: Floats
    guarded: Bools
    any_guarded: bool
    design: Routes
    network: Routes
    labels: Labels
    trail: Walk
    in_use: Bools  # by arc: whether the routes have relied on it since a whole simulation began
    is_vital: Bools  # by arc: a survey has found a late terminal that would be later without it
    changed: Walk  # of arcs that may have been bought or dropped since the design was routed
    turn: NDArray[np.int64]  # one cell: how often the design has been routed
    cleared: NDArray[np.int64]  # by failure: the last turn in which it was

    @classmethod
    def of(cls, graph: Graph, failures: Failures, count: int) -> Self:
        """For `count` failures."""
        is_timed = failures.limit < math.inf
        nodes, arcs = (graph.node_count, len(graph.tail)) if is_timed else (0, 0)
        design, network = (Routes.of(nodes, v, failures.delay[:arcs]) for v in (DESIGN, NETWORK))
        if is_timed:
            route_all(graph, network, graph.root)
        return cls(
            limit=float(failures.limit),
            beyond=failures.delay_beyond(),
            guarded=failures.guarded,
            any_guarded=is_timed and bool(failures.guarded.any()),
            design=design,
            network=network,
            labels=Labels.of(nodes, arcs),
            trail=Walk.of(nodes),
            in_use=np.zeros(arcs, np.bool_),
            is_vital=np.zeros(arcs, np.bool_),
            changed=Walk.of(arcs),
            turn=np.zeros(1, np.int64),
            cleared=np.zeros(count * is_timed, np.int64),
        )


@routine
def route_design(trial: Trial, clocks: Clocks, prices: Prices, mode: int) -> bool:
    """Begin a turn: find the design's quickest paths, and play the failure that takes nothing."""
    graph, journal = trial.space.graph, trial.space.journal
    clocks.turn[0] += 1
    bought = journal.size[0]
    route_all(graph, clocks.design, graph.root)
    trial.space.search.counts[WORK] += ROUTING * clocks.design.reached.size[0]
    sound = keep_time(trial, clocks, prices, trial.schedule.groups, mode)
    if sound and journal.size[0] != bought:
        route_all(graph, clocks.design, graph.root)
    for node in clocks.design.reached.nodes[1 : clocks.design.reached.size[0]]:
        clocks.in_use[clocks.design.usual_parent[node]] = True
    return sound


@step
def note_changes(trial: Trial, clocks: Clocks) -> None:
    """What is in the journal may yet be taken back."""
    for arc in trial.space.journal.arc[: trial.space.journal.size[0]]:
        visit(clocks.changed, wide(arc))


@routine
def follow_changes(trial: Trial, clocks: Clocks) -> int:
    """Begin a turn by routing only what has changed; return how many nodes of `moved` that was."""
    graph, design = trial.space.graph, clocks.design
    clocks.turn[0] += 1
    note_changes(trial, clocks)
    arcs = clocks.changed.nodes[: empty(clocks.changed)]
    dropped = 0
    for place, arc in enumerate(arcs):  # the dropped ones go to the front
        if not graph.round[arc]:
            arcs[place], arcs[dropped] = arcs[dropped], arc
            dropped += 1
    reroute(graph, design, arcs[:dropped])
    for arc in arcs[dropped:]:
        relax(graph, design, wide(arc))
    settle(graph, design)
    count = make_usual(design)
    for node in design.moved.nodes[:count]:
        if design.parent[node] != NONE:
            clocks.in_use[design.parent[node]] = True
    trial.space.search.counts[WORK] += ROUTING * count
    return count


@routine
def fail_way_in(trial: Trial, clocks: Clocks, prices: Prices, node: int, mode: int) -> bool:
    """Play each failure that takes the last arc of the quickest path to `node`."""
    arc, schedule = wide(clocks.design.usual_parent[node]), trial.schedule
    if arc == NONE:
        return True
    for entry in schedule.entries[schedule.first_entry[arc] : schedule.first_entry[arc + 1]]:
        failure = wide(schedule.failure[entry])
        if failure > schedule.groups and mode != SURVEY and _leaves_a_bend(trial, clocks, arc):
            break
        if not keep_time(trial, clocks, prices, failure, mode):
            return False
    return True


@step
def _leaves_a_bend(trial: Trial, clocks: Clocks, arc: int) -> bool:
    """Whether every path of the network takes both or neither of this arc and the one before."""
    graph = trial.space.graph
    node = graph.tail[arc]
    before = clocks.design.usual_parent[node]
    if before == NONE or trial.need[node]:
        return False
    other = graph.first[IN, node]
    while other != NONE and (other == before or graph.tail[other] == graph.head[arc]):
        other = graph.next[IN, other]
    if other != NONE:
        return False
    other = graph.first[OUT, node]
    while other != NONE and (other == arc or graph.head[other] == graph.tail[before]):
        other = graph.next[OUT, other]
    return bool(other == NONE)


@step
def _is_over(clocks: Clocks, node: int) -> bool:
    return bool(clocks.design.time[node] + clocks.beyond[node] > clocks.limit * (1 + SLACK))


@routine
def keep_time(trial: Trial, clocks: Clocks, prices: Prices, failure: int, mode: int) -> bool:
    """See to the terminals that this failure slows. False if it stopped at a fault, or paused."""
    if clocks.cleared[failure] == clocks.turn[0]:
        return True
    graph, counts, journal = trial.space.graph, trial.space.search.counts, trial.space.journal
    design, network, start = clocks.design, clocks.network, trial.schedule.start
    lost = trial.schedule.arcs[start[failure] : start[failure + 1]]
    hide(graph, lost)
    reroute(graph, design, lost)
    takes_nothing = failure == trial.schedule.groups
    count = len(trial.need) if takes_nothing else wide(design.moved.size[0])
    goes_on, asked, mark = True, False, wide(journal.size[0])
    for place in range(count - 1, -1, -1):  # the farthest first: its path may serve others
        node = place if takes_nothing else wide(design.moved.nodes[place])
        if trial.need[node] and (takes_nothing or clocks.guarded[node]) and _is_over(clocks, node):
            if not asked:
                reroute(graph, network, lost)
                asked = True
            if design.time[node] > network.time[node] * (1 + SLACK):
                if mode == MEND:
                    _buy_time(trial, clocks, prices, node)
                    goes_on = journal.size[0] == mark or counts[WORK] < trial.stop[0]
                else:
                    trial.findings.wronged_by[node], goes_on = failure, mode != CHECK
                    trial.culprit[0] = failure
            if not goes_on:
                break
            if _is_over(clocks, node):
                _note_late(trial, clocks, node, failure)
                if mode == SURVEY:
                    _note_vital(trial, clocks, node)
    if goes_on:
        clocks.cleared[failure] = clocks.turn[0]
        _clear_others(trial, clocks, 0 if takes_nothing else count)
        empty(clocks.trail)
        _note_use(trial, clocks)
    empty(trial.aside)
    show(graph, lost)
    lay_blame(trial, mark, failure)
    counts[WORK] += 1 + count // 8 + ROUTING * (design.moved.size[0] + network.moved.size[0])
    restore(design)
    restore(network)
    return goes_on


@step
def _note_late(trial: Trial, clocks: Clocks, node: int, failure: int) -> None:
    """Keep the worst failure, and of equals the first. Set aside the usual way to the terminal."""
    found, design, nothing = trial.findings, clocks.design, trial.schedule.groups
    time, before = design.time[node], found.slowed_by[node]
    is_first = time == found.delay[node] and before != nothing and failure < before
    is_worst = before == NONE or time > found.delay[node] or is_first
    if is_worst and clocks.network.time[node] < math.inf:
        found.delay[node], found.slowed_by[node] = time, failure
    while design.moved.holds[node] and not trial.aside.holds[node]:
        visit(trial.aside, node)
        if design.usual_parent[node] != NONE:
            node = wide(trial.space.graph.tail[design.usual_parent[node]])


@step
def _note_vital(trial: Trial, clocks: Clocks, terminal: int) -> None:
    """The arcs of its quickest path, from its end up to where another is as quick."""
    graph, design, node = trial.space.graph, clocks.design, terminal
    margin = 4 * SLACK * design.time[terminal]
    while design.parent[node] != NONE and not clocks.trail.holds[node]:
        visit(clocks.trail, node)
        own, arc = wide(design.parent[node]), wide(graph.first[BOUGHT_IN, node])
        if clocks.is_vital[own] and not design.moved.holds[node]:
            return
        while arc != NONE:
            is_other = arc != own and graph.round[arc] < HIDDEN
            if (
                is_other
                and design.time[graph.tail[arc]] + design.delay[arc] <= design.time[node] + margin
            ):
                return
            arc = wide(graph.next[BOUGHT_IN, arc])
        clocks.is_vital[own], node = True, wide(graph.tail[own])


@step
def _note_use(trial: Trial, clocks: Clocks) -> None:
    """The arcs of the new paths to terminals."""
    design, trail = clocks.design, clocks.trail
    for moved in design.moved.nodes[: design.moved.size[0]]:
        node = wide(moved)
        while trial.need[moved] and design.moved.holds[node] and not trail.holds[node]:
            visit(trail, node)
            if design.parent[node] != NONE:
                clocks.in_use[design.parent[node]] = True
                node = wide(trial.space.graph.tail[design.parent[node]])
    empty(trail)


@step
def _clear_others(trial: Trial, clocks: Clocks, count: int) -> None:
    schedule, design = trial.schedule, clocks.design
    for node in design.moved.nodes[:count]:
        arc = wide(design.usual_parent[node])
        if arc != NONE and arc != design.parent[node] and not trial.aside.holds[node]:
            for entry in schedule.entries[
                schedule.first_entry[arc] : schedule.first_entry[arc + 1]
            ]:
                other = wide(schedule.failure[entry])
                if clocks.cleared[other] != clocks.turn[0] and _is_avoided(trial, design, other):
                    clocks.cleared[other] = clocks.turn[0]


@step
def _is_avoided(trial: Trial, design: Routes, failure: int) -> bool:
    """Whether the present paths pass this failure by, and bring all that it slows in time."""
    start = trial.schedule.start
    for arc in trial.schedule.arcs[start[failure] : start[failure + 1]]:
        head = trial.space.graph.head[arc]
        if design.parent[head] == arc or (
            design.usual_parent[head] == arc and trial.aside.holds[head]
        ):
            return False
    return True


@step
def _buy_time(trial: Trial, clocks: Clocks, prices: Prices, node: int) -> None:
    graph, design, network, labels = trial.space.graph, clocks.design, clocks.network, clocks.labels
    ease = 1 + SLACK / 2
    limit = max(clocks.limit * ease - clocks.beyond[node], network.time[node] * ease)
    first = timely_path(trial.space, labels, design, network, prices, node, limit)
    label = first
    while label:
        buy(trial.space, wide(labels.arc[label]), prices.layer)
        label = labels.rest[label]
    while first:
        relax(graph, design, wide(labels.arc[first]))
        first = labels.rest[first]
    settle(graph, design)
