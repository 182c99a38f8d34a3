"""Annealing in which a terminal's need may change too, at a price for each unit of value.

A move takes a few terminals that lie together, and gives them all more paths, or all fewer. So a
whole ear of a ring comes or goes at once. The usual repair and pruning follow, and whoever then has
a path by the way is credited with it. The design always meets the needs as they are, so every
terminal is a source for as many paths as it needs, and the searches for a further one stay local.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from kdst_stream.evaluate.simulation.run import Simulation
from kdst_stream.graph.chance import below, uniform
from kdst_stream.graph.cheapest import Prices, Workspace, buy_paths
from kdst_stream.graph.compiler.jit import by_reference, kernel, routine, step, wide
from kdst_stream.graph.digraph import BOUGHT_IN, BOUGHT_OUT, NONE, OUT, Journal
from kdst_stream.graph.residual import WORK, View, max_flow
from kdst_stream.graph.walk import Walk, empty, visit, visit_successors
from kdst_stream.model.types import Bools, Floats, Ints
from kdst_stream.solver.local.annealing import LocalSearch
from kdst_stream.solver.local.draft import BOUGHT
from kdst_stream.solver.local.moves import cut_chain, repair, ruin
from kdst_stream.solver.local.walker import OVERHEAD, Walker, conclude, random_prices
from kdst_stream.solver.prizes.problem import Prizes, counted_paths

MOST_TERMINALS = 16  # that one move takes; usually it is one or two
LOOKED_AT = 20  # nodes for each of those, in which to find them
BY_THE_WAY = 12  # nodes beyond a purchase, at which paths may have come for nothing


@by_reference
class _Bargain(NamedTuple):
    walker: Walker
    served: Workspace  # the walker's, with each need as a proof
    terminals: Ints
    most: Ints  # by node: the paths that can count
    worth: Floats
    cluster: Walk
    before: Journal  # of nodes: the needs that this move has changed
    gain: Floats  # one cell: the value that those changes add
    room: Floats  # one cell: how much more the design may cost


class Haggler(LocalSearch):
    def __init__(self, prizes: Prizes, seed: int) -> None:
        most = prizes.instance.need
        super().__init__(replace(prizes.instance, need=most.copy()), seed)
        self.look(math.inf)  # hasty moves would learn to hang whole rings on one link
        space, need, self._prizes = self.draft.space, self.draft.need, prizes
        nodes, was = np.empty((2, 4 * len(need)), np.int32)
        self._bargain = _Bargain(
            self._walker,
            space._replace(search=space.search._replace(proven=need)),
            self.instance.terminals,
            most,
            prizes.worth,
            Walk.of(len(need)),
            Journal(nodes, was, np.zeros(1, np.int32)),
            np.zeros(1),
            np.zeros(1),
        )

    def start_from(self, design: Bools) -> None:
        self.load(design)
        self.draft.need[:] = counted_paths(self._prizes.instance, design)

    @property
    def spent(self) -> float:
        """Unlike `cost`, it does not first mend what the moves have missed."""
        return self.instance.cost_of(self.draft.design)

    def haggle(self, temperature: float, price: float, work: int, funds: float = math.inf) -> None:
        """A design that is over the `funds` can only get cheaper."""
        self._bargain.room[0] = funds - self.spent
        self._move(_haggle, self._bargain, temperature, price, work)


@kernel
def _haggle(bargain: _Bargain, temperature: float, price: float, work: int) -> None:
    walker, draft, before = bargain.walker, bargain.walker.draft, bargain.before
    counts, dice = draft.space.search.counts, walker.dice
    stop = counts[WORK] + work
    while counts[WORK] < stop:
        counts[WORK] += OVERHEAD
        prices = random_prices(dice, walker.is_large)
        draft.stop[0] = counts[WORK] + walker.longest
        is_sound = _change_needs(bargain, prices)
        allowance = price * bargain.gain[0] - temperature * math.log(1 - uniform(dice))
        allowance = min(allowance, max(0.0, bargain.room[0]))
        _suspect_raised(draft.simulation, before, draft.need)
        rise = conclude(walker, prices, allowance, is_sound, True)
        _forget_suspects(draft.simulation)
        if rise <= allowance:
            bargain.room[0] -= rise
        else:
            for entry in range(before.size[0] - 1, -1, -1):
                draft.need[before.arc[entry]] = before.was[entry]
        before.size[0] = bargain.gain[0] = 0


@routine
def _change_needs(bargain: _Bargain, prices: Prices) -> bool:
    """Make one move, up to its pruning. False if the repair gave up."""
    draft, dice, cluster = bargain.walker.draft, bargain.walker.dice, bargain.cluster
    graph, need = draft.space.graph, draft.need
    centre = wide(bargain.terminals[below(dice, len(bargain.terminals))])
    level = below(dice, wide(bargain.most[centre]))
    level += level >= need[centre]  # any other than it has
    rises = level > need[centre]
    count = 1 + int(MOST_TERMINALS * (uniform(dice) ** 2) ** 2)
    chosen = cluster.nodes[: _gather(bargain, centre, level, rises, count)]
    for node in chosen[: 0 if rises else len(chosen)]:
        _set_need(bargain, wide(node), level)
    for node in chosen[: 0 if rises else len(chosen)]:
        arc = wide(graph.first[BOUGHT_IN, node])
        if arc != NONE and graph.round[arc] == BOUGHT:
            cut_chain(draft, arc)
    if uniform(dice) < 0.5:
        ruin(draft, centre, 1 + below(dice, wide(2)), dice)
    if not repair(draft, prices, dice):
        return False
    for node in chosen[: len(chosen) if rises else 0]:
        paths = min(level, wide(bargain.most[node]))
        _set_need(bargain, wide(node), buy_paths(bargain.served, prices, wide(node), paths))
    if uniform(dice) < 0.9:  # a path by the way may lie in a group, and cost much to make safe
        _credit_by_the_way(bargain)
    return True


@step
def _gather(bargain: _Bargain, centre: int, level: int, rises: bool, count: int) -> int:
    """List in `cluster` the nearest terminals that are on the same side of `level` as `centre`."""
    graph, need = bargain.served.graph, bargain.walker.draft.need
    cluster, kind = bargain.cluster, OUT if rises else BOUGHT_OUT
    visit(cluster, centre)
    done = 0
    while done < cluster.size[0] < LOOKED_AT * (count - 1):
        for way in range(kind - 1, kind + 1):
            arc = graph.first[way, cluster.nodes[done]]
            while arc != NONE:
                beyond = graph.head[arc] if way & 1 else graph.tail[arc]
                if beyond != graph.root:
                    visit(cluster, wide(beyond))
                arc = graph.next[way, arc]
        done += 1
    found = 0
    for node in cluster.nodes[: empty(cluster)]:
        differs = need[node] < min(level, bargain.most[node]) if rises else need[node] > level
        if differs and found < count:
            cluster.nodes[found] = node
            found += 1
    return found


@step
def _credit_by_the_way(bargain: _Bargain) -> None:
    graph, search, journal = bargain.served.graph, bargain.served.search, bargain.served.journal
    near, design = bargain.cluster, View(wide(BOUGHT_IN), wide(BOUGHT))
    for arc in journal.arc[: journal.size[0]]:
        if graph.round[arc]:
            visit(near, wide(graph.head[arc]))
    done, far = 0, near.size[0] + BY_THE_WAY
    while done < near.size[0] and done < far:
        node = wide(near.nodes[done])
        done += 1
        if search.proven[node] < bargain.most[node]:
            paths = max_flow(graph, search, design, node, wide(bargain.most[node]))
            if paths > search.proven[node]:
                _set_need(bargain, node, paths)
                far += BY_THE_WAY
        visit_successors(graph, near, node, wide(BOUGHT))
    empty(near)


@step
def _set_need(bargain: _Bargain, node: int, paths: int) -> None:
    before, need = bargain.before, bargain.walker.draft.need
    before.arc[before.size[0]], before.was[before.size[0]] = node, need[node]
    before.size[0] += 1
    bargain.gain[0] += bargain.worth[node] * (paths - need[node])
    need[node] = paths


@step
def _suspect_raised(simulation: Simulation | None, before: Journal, need: Ints) -> None:
    """The failures near a move are found from its losses, and a terminal that needs more is one."""
    if simulation is not None:
        for node in before.arc[: before.size[0]]:
            if need[node] > 1:
                visit(simulation.trial.walk, wide(node))


@step
def _forget_suspects(simulation: Simulation | None) -> None:
    if simulation is not None:
        empty(simulation.trial.walk)
