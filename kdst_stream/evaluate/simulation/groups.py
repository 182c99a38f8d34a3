"""Without any one group, a terminal keeps all but one of its paths, if the network lets it.

The loss of one link costs no terminal more than one path. So a group matters only if it takes two
links of the design, and it spares the terminals ranked before the first that relies on two of them.

A cut that a group leaves too thin is crossed by each flow to a node inside, so the group takes two
paths of that flow. Such a node is the group's *witness*. It is enough to look at the flow of each
terminal from those ranked before it, since one of the terminals in a cut is the first.
"""

from typing import NamedTuple, Self

import numpy as np

from kdst_stream.evaluate.simulation.trial import (
    CHECK,
    MEND,
    Trial,
    hide,
    lay_blame,
    show,
)
from kdst_stream.evaluate.trust import UNRANKED, rely_on_flow
from kdst_stream.graph.cheapest import Prices, buy_paths
from kdst_stream.graph.compiler.jit import by_reference, routine, step, wide
from kdst_stream.graph.digraph import ANY_ROUND, BOUGHT_IN, IN, NONE
from kdst_stream.graph.residual import (
    BARRED,
    CANCELLED,
    CARRIES,
    REACHED,
    TRUSTED,
    View,
    forget,
    max_flow,
)
from kdst_stream.graph.walk import Walk, empty, visit, visit_successors
from kdst_stream.model.types import Ints


@by_reference
class Suspects(NamedTuple):
    """The groups that a change may have made harmful."""

    groups: Walk
    witness: Ints  # by group: the one node that suspects it, or NONE for several
    met: Walk  # the groups on one flow
    path: Ints  # by group: the first path of that flow to meet it

    @classmethod
    def of(cls, groups: int) -> Self:
        witness, path = np.empty((2, groups), np.int32)
        return cls(Walk.of(groups), witness, Walk.of(groups), path)


@routine
def find_suspects(trial: Trial, suspects: Suspects, trusted: int) -> None:
    """The design has lost arcs into the nodes of `trial.walk`, and has its disjoint paths again.

    A cut that a group now leaves too thin holds one of these nodes, and a way on from it to a
    terminal. So its witness is on such a way.
    """
    graph, search, walk = trial.space.graph, trial.space.search, trial.walk
    search.counts[TRUSTED], done = trusted, 0
    while done < walk.size[0]:
        node = wide(walk.nodes[done])
        done += 1
        search.proven[node] = paths = question(trial, suspects, node)
        if paths < trial.most:
            visit_successors(graph, walk, node, wide(ANY_ROUND))
    forget(search, walk)
    search.counts[TRUSTED] = 0


@routine
def question(trial: Trial, suspects: Suspects, node: int) -> int:
    """Suspect the groups that take two paths of the flow to `node`; return how many it has."""
    design = View(wide(BOUGHT_IN), wide(ANY_ROUND))
    paths = max_flow(trial.space.graph, trial.space.search, design, node, trial.most)
    for path in range(paths if paths > 1 else 0):
        _take_path(trial, suspects, node, path)
    empty(suspects.met)
    return paths


@step
def _take_path(trial: Trial, suspects: Suspects, node: int, path: int) -> None:
    """Follow the last flow back from `node`, and use up the arcs on the way."""
    graph, state = trial.space.graph, trial.space.search.state
    arc = wide(graph.first[BOUGHT_IN, node])
    while arc != NONE:
        if state[arc] == CARRIES:
            state[arc] = CANCELLED
            _meet_groups(trial, suspects, node, arc, path)
            arc = wide(graph.first[BOUGHT_IN, graph.tail[arc]])
        else:
            arc = wide(graph.next[BOUGHT_IN, arc])


@step
def _meet_groups(trial: Trial, suspects: Suspects, node: int, arc: int, path: int) -> None:
    schedule = trial.schedule
    for entry in schedule.entries[schedule.first_entry[arc] : schedule.first_entry[arc + 1]]:
        group = wide(schedule.failure[entry])
        if group >= schedule.groups:
            break
        if not suspects.met.holds[group]:
            visit(suspects.met, group)
            suspects.path[group] = path
        elif suspects.path[group] != path:
            is_first = not suspects.groups.holds[group] or suspects.witness[group] == node
            suspects.witness[group] = node if is_first else NONE
            visit(suspects.groups, group)


@routine
def try_suspects(trial: Trial, suspects: Suspects, prices: Prices, trusted: int, mode: int) -> bool:
    """Play each group whose witness falls short, with the terminals before `trusted` to help it."""
    graph, search, start = trial.space.graph, trial.space.search, trial.schedule.start
    design, enough, sound = View(wide(BOUGHT_IN), wide(ANY_ROUND)), trial.most - 1, True
    for group in suspects.groups.nodes[: empty(suspects.groups)]:
        witness, is_served = wide(suspects.witness[group]), False
        if sound and witness != NONE:
            lost = trial.schedule.arcs[start[group] : start[group + 1]]
            hide(graph, lost)
            search.counts[TRUSTED] = trusted
            is_served = max_flow(graph, search, design, witness, enough) == enough
            rely_on_flow(trial.trust, search)
            show(graph, lost)
        sound = sound and (is_served or lose_group(trial, prices, wide(group), witness, mode))
    search.counts[TRUSTED] = 0
    return sound


@routine
def lose_group(trial: Trial, prices: Prices, group: int, witness: int, mode: int) -> bool:
    """Walk on from `witness`, or with NONE from the lost arcs, and see to the terminals on the way.

    It turns back at nodes that have all that any terminal needs. False if it stopped at a fault.
    """
    graph, search, walk = trial.space.graph, trial.space.search, trial.walk
    start, trusted = trial.schedule.start, _second_note(trial, group)
    lost = trial.schedule.arcs[start[group] : start[group + 1]]
    if trusted == UNRANKED:
        return True
    if witness != NONE:
        visit(walk, witness)
    for arc in lost:
        if graph.round[arc] and witness == NONE:
            visit(walk, wide(graph.head[arc]))
    hide(graph, lost)
    search.counts[TRUSTED], mark = trusted, wide(trial.space.journal.size[0])
    done, sound, enough = 0, True, trial.most - 1
    while sound and done < walk.size[0]:
        node = wide(walk.nodes[done])
        done += 1
        paths = max_flow(graph, search, View(wide(BOUGHT_IN), wide(ANY_ROUND)), node, enough)
        if paths < trial.need[node] - 1:
            paths = _ask_the_network(trial, prices, node, paths, group, mode)
            sound = mode != CHECK or trial.culprit[0] == NONE
        rely_on_flow(trial.trust, search)
        search.proven[node] = paths
        if paths < enough:
            visit_successors(graph, walk, node, wide(ANY_ROUND))
    show(graph, lost)
    lay_blame(trial, mark, group)
    forget(search, walk)
    for barred in trial.aside.nodes[: empty(trial.aside)]:
        search.seen[barred] = 0
    search.counts[TRUSTED] = 0
    return sound


@step
def _second_note(trial: Trial, group: int) -> int:
    """The first rank to rely on two of the group's links, or UNRANKED if two are not bought."""
    schedule, notes = trial.schedule, trial.trust.note
    first, second, first_link = wide(UNRANKED), wide(UNRANKED), wide(NONE)
    for entry in range(schedule.start[group], schedule.start[group + 1]):
        arc = schedule.arcs[entry]
        if trial.space.graph.round[arc]:
            note = wide(notes[arc]) if len(notes) else 0
            if schedule.link[entry] == first_link:
                first = min(first, note)
            elif note < first:
                first, second, first_link = note, first, wide(schedule.link[entry])
            else:
                second = min(second, note)
    return second


@step
def _ask_the_network(
    trial: Trial, prices: Prices, terminal: int, paths: int, group: int, mode: int
) -> int:
    """Mend or note a terminal that is short without `group`; return the paths that it then has."""
    graph, search, found = trial.space.graph, trial.space.search, trial.findings
    due = wide(trial.need[terminal] - 1)
    if mode == MEND:
        shared = _shared_among(prices, wide(trial.walk.size[0]))
        paths = possible = buy_paths(trial.space, shared, terminal, due)
    else:
        possible = max_flow(graph, search, View(wide(IN), wide(ANY_ROUND)), terminal, paths + 1)
    if possible > paths:
        found.wronged_by[terminal] = trial.culprit[0] = group
    for node in search.queue[: 0 if possible else search.counts[REACHED]]:
        search.seen[node] = BARRED  # it is cut off, so the terminals beyond need not look again
        visit(trial.aside, wide(node))
    if paths < due:
        trial.harmless[group] = False
        if found.group[terminal] == NONE or paths < found.paths[terminal]:
            found.paths[terminal], found.group[terminal] = paths, group
    return paths


@step
def _shared_among(prices: Prices, nodes: int) -> Prices:
    """Many sinks that one failure cuts off should share a detour, not each buy another uplink."""
    uplink = max(prices.uplink, nodes / 4)
    return Prices(prices.kind, prices.layer, uplink, prices.noise, prices.salt, prices.refund)
