"""All failures for each change would take quadratic time, so a change meets those near it.

A fault that is found here is real. One may be missed, so only a whole run calls a design sound.

An arc matters to a failure's quickest paths only if that failure lies above its head in the tree of
usual paths, or above a node that the arc's loss reroutes, or above a neighbour of such a node.
"""

import math

from kdst_stream.evaluate.simulation.delays import (
    fail_way_in,
    follow_changes,
    keep_time,
    note_changes,
    route_design,
)
from kdst_stream.evaluate.simulation.groups import find_suspects, lose_group, try_suspects
from kdst_stream.evaluate.simulation.run import Simulation
from kdst_stream.evaluate.simulation.trial import CHECK, MEND
from kdst_stream.evaluate.trust import first_at_risk
from kdst_stream.graph.cheapest import Prices
from kdst_stream.graph.compiler.jit import routine, step, wide
from kdst_stream.graph.digraph import ANY_ROUND, BOUGHT_IN, BOUGHT_OUT, NONE, Graph, degree
from kdst_stream.graph.residual import WORK
from kdst_stream.graph.walk import empty, visit, visit_successors

NEAR = 2000  # steps for the nearest failures, which are the quickest and the likeliest to hurt


@routine
def play_near(simulation: Simulation | None, prices: Prices, since: int, mode: int) -> bool:
    """Play the failures near the changes in the journal from entry `since` on: to CHECK or MEND.

    Returns False if it stopped at a fault, or gave up.
    """
    if simulation is None:
        return True
    trial, journal = simulation.trial, simulation.trial.space.journal
    trial.culprit[0] = NONE
    sound = (
        trial.most < 2 or not trial.schedule.groups or _lose_groups(simulation, prices, since, mode)
    )
    if sound and simulation.clocks.limit < math.inf:
        sound = _keep_times(simulation, prices, since, mode)
        note_changes(trial, simulation.clocks)
    for arc in journal.arc[since : journal.size[0] if mode == CHECK and not sound else since]:
        trial.blame[arc] = trial.culprit[0]
    return sound


@step
def _lose_groups(simulation: Simulation, prices: Prices, since: int, mode: int) -> bool:
    trial, journal = simulation.trial, simulation.trial.space.journal
    arcs = journal.arc[since : journal.size[0]]
    for arc in arcs:
        group, head = wide(trial.blame[arc]), wide(trial.space.graph.head[arc])
        is_blamed = not trial.space.graph.round[arc] and 0 <= group < trial.schedule.groups
        if is_blamed and not lose_group(trial, prices, group, head, mode):
            return False
    for arc in arcs:
        if not trial.space.graph.round[arc]:
            visit(trial.walk, wide(trial.space.graph.head[arc]))
    trusted = first_at_risk(trial.trust, trial.space, since)
    find_suspects(trial, simulation.suspects, trusted)
    return try_suspects(trial, simulation.suspects, prices, trusted, mode)


@step
def _keep_times(simulation: Simulation, prices: Prices, since: int, mode: int) -> bool:
    trial, clocks, walk = simulation.trial, simulation.clocks, simulation.trial.walk
    graph, journal = trial.space.graph, trial.space.journal
    arcs, is_used = journal.arc[since : journal.size[0]], mode == MEND
    for arc in arcs:
        is_used |= clocks.in_use[arc]
        visit(walk, wide(graph.head[arc]))
    for node in clocks.design.moved.nodes[: follow_changes(trial, clocks)]:
        visit(walk, wide(node))
        visit_successors(graph, walk, wide(node), wide(ANY_ROUND))
    bought = journal.size[0]
    sound = keep_time(trial, clocks, prices, trial.schedule.groups, mode)
    if journal.size[0] != bought:
        follow_changes(trial, clocks)
    if is_used and clocks.any_guarded:
        for arc in arcs:
            if sound and not graph.round[arc] and trial.blame[arc] != NONE:
                sound = keep_time(trial, clocks, prices, wide(trial.blame[arc]), mode)
        sound = sound and _fail_above(simulation, prices, mode)
    empty(walk)
    return sound


@step
def _fail_above(simulation: Simulation, prices: Prices, mode: int) -> bool:
    """Play the nearest forks above the nodes of the walk. A check goes on to all that is above."""
    trial, clocks, walk = simulation.trial, simulation.clocks, simulation.trial.walk
    graph, counts = trial.space.graph, trial.space.search.counts
    sound, done, far = True, 0, counts[WORK] + NEAR
    while sound and done < walk.size[0]:
        node = wide(walk.nodes[done])
        done += 1
        if clocks.design.usual_parent[node] != NONE:
            above = wide(graph.tail[clocks.design.usual_parent[node]])
            visit(walk, above)
            if counts[WORK] < far and _is_fork(graph, above):
                sound = fail_way_in(trial, clocks, prices, node, mode)
    if mode == CHECK:
        for node in clocks.design.reached.nodes[: clocks.design.reached.size[0] * sound]:
            if walk.holds[node] and not fail_way_in(trial, clocks, prices, wide(node), mode):
                return False
    return sound


@step
def _is_fork(graph: Graph, node: int) -> bool:
    ways_in = degree(graph, wide(BOUGHT_IN), node, wide(3))
    return ways_in + degree(graph, wide(BOUGHT_OUT), node, wide(4)) > 2 * min(2, ways_in)


@routine
def confirm(simulation: Simulation | None, prices: Prices) -> bool:
    """Mend for the delay of every failure. False if it gave up."""
    if simulation is None:
        return True
    trial, clocks = simulation.trial, simulation.clocks
    if clocks.limit == math.inf:
        return True
    sound = route_design(trial, clocks, prices, wide(MEND))
    for node in clocks.design.reached.nodes[: clocks.design.reached.size[0] * clocks.any_guarded]:
        sound = sound and fail_way_in(trial, clocks, prices, wide(node), wide(MEND))
    note_changes(trial, clocks)
    return sound
