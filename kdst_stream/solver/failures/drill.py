"""A drill plays each failure on a design, and checks or mends what is left.

No demand is stored. Where the design falls short, the network is asked how well it does under the
same failure, and only if it does better is there a fault. A failure that touches nothing that the
design relies on is passed over.
"""

import math
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from kdst_stream.flow.cheapest import Frontier, Prices, Workspace, buy, buy_paths
from kdst_stream.flow.compiler.jit import kernel, routine, step, wide
from kdst_stream.flow.compiler.reference import by_reference
from kdst_stream.flow.graph import ANY_ROUND, BOUGHT_IN, HIDDEN, IN, NONE, Graph
from kdst_stream.flow.residual import DESIGN, NETWORK, USED, WORK, Search, View, forget, max_flow
from kdst_stream.flow.walk import Walk, visit, visit_successors
from kdst_stream.model.types import Bools, Floats, Ints
from kdst_stream.solver.failures.model import Failures, Schedule
from kdst_stream.solver.failures.routes import (
    Routes,
    relax,
    reroute,
    restore,
    route_all,
    settle,
    uses_any,
)
from kdst_stream.solver.failures.timely import Clocks, Labels, timely_path

SLACK = 1e-9  # a delay within this share of a limit meets it
CHECK, MEND, SURVEY = range(3)  # at a fault: stop, buy what is lacking, or note it and go on


@by_reference
class Findings(NamedTuple):
    """By node, the worst that the drills since `clear` did to it. A failure is NONE if none did."""

    paths: Ints
    group: Ints
    delay: Floats
    slowed_by: Ints
    wronged_by: Ints  # a failure under which the network does better for it than the design

    @classmethod
    def of(cls, nodes: int) -> Self:
        paths, group, slowed_by, wronged_by = np.full((4, nodes), NONE, np.int32)
        return cls(paths, group, np.zeros(nodes), slowed_by, wronged_by)

    def clear(self) -> None:
        self.group[:] = self.slowed_by[:] = self.wronged_by[:] = NONE


@by_reference
class Drill(NamedTuple):
    space: Workspace  # the design's graph and journal, with searches of its own
    tally: NDArray[np.int64]  # the counts of the design's own search, which is charged the work
    schedule: Schedule
    need: Ints
    most: int  # the largest need
    guarded: Bools
    limit: float
    prices: Prices  # the true ones
    walk: Walk
    clocks: Clocks
    findings: Findings
    at_stake: Bools  # by arc: all, except during `mend_after`
    harmless: Bools  # by group: when last played, it left no terminal short

    @classmethod
    def of(cls, space: Workspace, failures: Failures, need: Ints, last_round: int) -> Self:
        graph, nodes, schedule = space.graph, len(need), failures.schedule()
        frontier = Frontier.of(graph, space.frontier.opposite)
        size, arcs = (nodes, len(graph.tail)) if failures.limit < math.inf else (0, 0)
        design, network = (Routes.of(size, v, failures.delay[:arcs]) for v in (DESIGN, NETWORK))
        drill = cls(
            space=space._replace(search=Search.of(graph), frontier=frontier),
            tally=space.search.counts,
            schedule=schedule,
            need=need,
            most=int(need.max()),
            guarded=failures.guarded,
            limit=failures.limit,
            prices=Prices(IN, last_round),
            walk=Walk.of(nodes),
            clocks=Clocks(design, network, Labels.of(size, arcs)),
            findings=Findings.of(nodes),
            at_stake=np.ones(len(graph.tail), np.bool_),
            harmless=np.zeros(schedule.groups, np.bool_),
        )
        if size:
            route_all(graph, network, graph.root)
        return drill

    def run(self, mode: int) -> Findings:
        self.findings.clear()
        play(self, self.prices, mode)
        return self.findings

    def mend_after(self, heads: Ints) -> Findings:
        """`run(MEND)` for a design that was sound, until it lost some arcs into `heads`.

        A cut that a harmless group now leaves too thin holds one of these heads, and a way on from
        it to a terminal. So that group takes two links of the flow to some node on such a way.
        """
        self.at_stake[:] = False
        _stake_flows(self, heads)
        found = self.run(MEND)
        self.at_stake[:] = True
        return found


@kernel
def _stake_flows(drill: Drill, heads: Ints) -> None:
    """Walk on from `heads`, and turn back at nodes that have all that any terminal needs."""
    graph, search, walk = drill.space.graph, drill.space.search, drill.walk
    for node in heads:
        visit(walk, wide(node))
    done = 0
    while done < walk.size[0]:
        node = wide(walk.nodes[done])
        done += 1
        paths = max_flow(graph, search, View(wide(BOUGHT_IN), wide(ANY_ROUND)), node, drill.most)
        for arc in search.used[: search.counts[USED] if paths > 1 else 0]:
            drill.at_stake[arc] = True
        if paths < drill.most:
            visit_successors(graph, walk, node, wide(ANY_ROUND))
    forget(search, walk)


@kernel
def play(drill: Drill | None, prices: Prices, mode: int) -> bool:
    """Play every failure on a design with its disjoint paths. False if it stopped at a fault."""
    if drill is None:
        return True
    graph, schedule, design = drill.space.graph, drill.schedule, drill.clocks.design
    drill.tally[WORK] += drill.space.search.counts[WORK] + len(schedule.arcs) // 4
    drill.space.search.counts[WORK] = 0
    for group in range(schedule.groups if drill.most > 1 else 0):
        takes_two = _takes_two_links(drill, group)
        drill.harmless[group] = True
        if takes_two and not _lose_group(drill, prices, group, mode):
            return False
    if drill.limit == math.inf:
        return True
    bought = drill.space.journal.size[0]
    route_all(graph, design, graph.root)
    if not _keep_time(drill, prices, schedule.groups, mode):
        return False
    if drill.space.journal.size[0] != bought:
        route_all(graph, design, graph.root)
    for failure in range(len(schedule.start) - 1):
        lost = schedule.arcs[schedule.start[failure] : schedule.start[failure + 1]]
        if uses_any(graph, design, lost) and not _keep_time(drill, prices, failure, mode):
            return False
    return True


@step
def _shift_rounds(graph: Graph, arcs: Ints, by: int) -> None:
    for arc in arcs:
        graph.round[arc] += by


@step
def _takes_two_links(drill: Drill, group: int) -> bool:
    """The loss of one link costs no terminal more than one path."""
    schedule, first = drill.schedule, NONE
    for entry in range(schedule.start[group], schedule.start[group + 1]):
        arc = schedule.arcs[entry]
        if drill.space.graph.round[arc] and (drill.at_stake[arc] or not drill.harmless[group]):
            if first != NONE and schedule.link[entry] != first:
                return True
            first = schedule.link[entry]
    return False


@routine
def _lose_group(drill: Drill, prices: Prices, group: int, mode: int) -> bool:
    """Walk on from the lost arcs, and turn back at nodes that have all that any terminal needs."""
    graph, search, walk = drill.space.graph, drill.space.search, drill.walk
    start, enough = drill.schedule.start, drill.most - 1
    lost = drill.schedule.arcs[start[group] : start[group + 1]]
    for arc in lost:
        if graph.round[arc]:
            visit(walk, wide(graph.head[arc]))
    _shift_rounds(graph, lost, wide(HIDDEN))
    done, sound = 0, True
    while sound and done < walk.size[0]:
        node = wide(walk.nodes[done])
        done += 1
        paths = max_flow(graph, search, View(wide(BOUGHT_IN), wide(ANY_ROUND)), node, enough)
        if paths < drill.need[node] - 1:
            if mode == MEND:
                shared = _shared_among(prices, wide(walk.size[0]))
                paths = buy_paths(drill.space, shared, node, drill.need[node] - 1)
            elif max_flow(graph, search, View(wide(IN), wide(ANY_ROUND)), node, paths + 1) > paths:
                drill.findings.wronged_by[node], sound = group, mode != CHECK
            _note_paths(drill, node, paths, group)
        search.proven[node] = paths
        if paths < enough:
            visit_successors(graph, walk, node, wide(ANY_ROUND))
    _shift_rounds(graph, lost, wide(-HIDDEN))
    forget(search, walk)
    return sound


@step
def _shared_among(prices: Prices, nodes: int) -> Prices:
    """Many sinks that one failure cuts off should share a detour, not each buy another uplink."""
    uplink = max(prices.uplink, nodes / 4)
    return Prices(prices.kind, prices.layer, uplink, prices.noise, prices.salt, prices.refund)


@step
def _note_paths(drill: Drill, node: int, paths: int, group: int) -> None:
    found = drill.findings
    if paths < drill.need[node] - 1:
        drill.harmless[group] = False
        if found.group[node] == NONE or paths < found.paths[node]:
            found.paths[node], found.group[node] = paths, group


@routine
def _keep_time(drill: Drill, prices: Prices, failure: int, mode: int) -> bool:
    """See that the terminals which this failure slows are in time, or as quick as can be."""
    graph, found = drill.space.graph, drill.findings
    design, network = drill.clocks.design, drill.clocks.network
    start, limit = drill.schedule.start, drill.limit * (1 + SLACK)
    lost = drill.schedule.arcs[start[failure] : start[failure + 1]]
    _shift_rounds(graph, lost, wide(HIDDEN))
    reroute(graph, design, lost)
    count = design.moved.size[0] if len(lost) else len(drill.need)
    drill.space.search.counts[WORK] += 2 * count
    sound, asked = True, False
    for place in range(count - 1, -1, -1):  # the farthest first: its path may serve others
        node = wide(design.moved.nodes[place]) if len(lost) else place
        if not (
            drill.need[node]
            and design.time[node] > limit
            and (drill.guarded[node] or not len(lost))
        ):
            continue
        if not asked:
            reroute(graph, network, lost)
            asked = True
        if network.time[node] == math.inf:
            continue
        if design.time[node] > network.time[node] * (1 + SLACK):
            if mode == MEND:
                _buy_time(drill, prices, node, lost)
            else:
                found.wronged_by[node], sound = failure, mode != CHECK
        is_worst = found.slowed_by[node] == NONE or design.time[node] > found.delay[node]
        if design.time[node] > limit and is_worst:
            found.delay[node], found.slowed_by[node] = design.time[node], failure
        if not sound:
            break
    _shift_rounds(graph, lost, wide(-HIDDEN))
    restore(design)
    restore(network)
    return sound


@step
def _buy_time(drill: Drill, prices: Prices, node: int, lost: Ints) -> None:
    graph, design, labels = drill.space.graph, drill.clocks.design, drill.clocks.labels
    limit = max(drill.limit, drill.clocks.network.time[node]) * (1 + SLACK / 2)
    first = timely_path(drill.space, drill.clocks, prices, node, limit)
    _shift_rounds(graph, lost, wide(-HIDDEN))  # a purchase may hold a lost arc
    label = first
    while label:
        buy(drill.space, wide(labels.arc[label]), prices.layer)
        label = labels.rest[label]
    _shift_rounds(graph, lost, wide(HIDDEN))
    while first:
        relax(graph, design, wide(labels.arc[first]))
        first = labels.rest[first]
    settle(graph, design)
