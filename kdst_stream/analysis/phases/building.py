"""From an order of aims to an order of purchases, and to the moment at which each aim is met.

An *aim* is one more path for one terminal. Taken in any order, aims give a way to build the design:
each buys the cheapest augmenting path that it still lacks, from the root's side. The n-th purchase
is made at *moment* n. An aim is often met before its turn, by what was bought for others. With the
moments as rounds, a maximum flow tells whether it is met by a given one.
"""

from typing import NamedTuple, Self

import numpy as np

from kdst_stream.graph.cheapest import Prices, Workspace, buy_paths
from kdst_stream.graph.compiler.jit import by_reference, kernel, routine, step, wide
from kdst_stream.graph.digraph import IN, Graph, arcs_in_use, move_arcs, rings, undo
from kdst_stream.graph.residual import CARRIES, TRUSTED, USED, WORK, Search, View, max_flow
from kdst_stream.model.types import Floats, Ints

NEVER = np.iinfo(np.int32).max
BUILT = -1  # the purchase of an arc that is there from the start


@by_reference
class Aims(NamedTuple):
    vertex: Ints
    paths: Ints  # from 1
    most: int  # of those


class BuildOrder(NamedTuple):
    moment: Ints  # by arc: when it is bought; 0 if it is built, and NEVER if no aim needs it
    spent: Floats  # by moment
    met: Ints  # by aim: the first moment at which it is met

    def order(self) -> Ints:
        return np.argsort(self.met, kind="stable").astype(np.int32)


@by_reference
class _Replay(NamedTuple):
    """The network of each moment: its rounds are the moments."""

    graph: Graph
    search: Search


class _Needs(NamedTuple):
    step_at: Ints  # by moment
    listed_for: Ints  # by step: the last that was found to rely on it
    rows: Ints


class Builder(NamedTuple):
    aims: Aims
    space: Workspace
    replay: _Replay
    at_start: Ints  # by arc, its moment before anything is bought
    cost: float  # of all purchases

    @classmethod
    def of(cls, graph: Graph, purchase: Ints, aims: Aims) -> Self:
        """`purchase` is by arc. The arcs of one purchase each cost its whole price."""
        serving, price = arcs_in_use(graph), graph.cost
        is_built = purchase == BUILT
        alone = BUILT - np.arange(len(purchase), dtype=np.int32)
        laid = graph.node_count, graph.root, graph.tail, graph.head, price, serving
        mates = rings(np.where(is_built, alone, purchase) + len(purchase))
        space = Workspace.of(Graph.of(*laid, mates), with_mates=True)
        move_arcs(space.graph, space.journal, serving[is_built[serving]], 1)
        space.journal.size[0] = 0
        search = Search.of(graph)._replace(rank=np.empty(graph.node_count, np.int32))
        at_start = np.where(is_built, 0, NEVER).astype(np.int32)
        cost = float(price[np.unique(purchase, return_index=True)[1]].sum())
        return cls(aims, space, _Replay(graph, search), at_start, cost)

    @property
    def work(self) -> int:
        return int(self.space.search.counts[WORK] + self.replay.search.counts[WORK])

    def build(self, order: Ints) -> BuildOrder:
        """Meet the aims in this order."""
        moment, met = self.at_start.copy(), np.empty(len(order), np.int32)
        schedule = BuildOrder(moment, np.zeros(len(moment) + 1), met)
        _buy(self.space, self.aims, order, schedule)
        self.replay.graph.round[:] = moment
        _date(self.replay, self.aims, order, met)
        return schedule

    def needs(self, schedule: BuildOrder, ends: Ints) -> Ints:
        """Rows of a step and an earlier one that it relies on, given the moments that end steps."""
        self.replay.graph.round[:] = schedule.moment
        step_at, room = np.searchsorted(ends, np.arange(ends[-1] + 1)).astype(np.int32), 0
        count = 32 * len(ends)
        while count > room:
            room = count
            needs = _Needs(step_at, np.zeros(len(ends), np.int32), np.empty((room, 2), np.int32))
            count = _list_needs(self.replay, self.aims, schedule.met, needs)
        return needs.rows[:count]


@kernel
def _buy(space: Workspace, aims: Aims, order: Ints, schedule: BuildOrder) -> None:
    """Fill in the schedule, with each aim met at its turn. `space` is left as it was."""
    graph, journal, proven = space.graph, space.journal, space.search.proven
    prices, now = Prices(wide(IN), wide(1), 1.0, 0.0, wide(0), 0.0), 0
    for aim in order:
        vertex, paths, before = wide(aims.vertex[aim]), wide(aims.paths[aim]), journal.size[0]
        buy_paths(space, prices, vertex, paths)
        proven[vertex] = max(proven[vertex], paths)
        for arc in journal.arc[before : journal.size[0]]:
            if schedule.moment[arc] == NEVER:
                now += 1
                schedule.spent[now] = schedule.spent[now - 1] + graph.cost[arc]
            schedule.moment[arc] = schedule.moment[graph.mate[arc]] = now
        schedule.met[aim] = now
    proven[:] = 0
    undo(graph, journal, wide(0))


@kernel
def _date(replay: _Replay, aims: Aims, order: Ints, met: Ints) -> None:
    """Move each aim back, to the last moment that its flow relies on, until it has no such flow."""
    for paths in range(1, aims.most + 1):
        _trust(replay.search, aims, met, paths)
        for aim in order:
            vertex = wide(aims.vertex[aim])
            while (
                aims.paths[aim] == paths
                and met[aim]
                and _flows(replay, vertex, paths, met[aim] - 1)
            ):
                latest = 0
                for arc in replay.search.used[: replay.search.counts[USED]]:
                    latest = max(latest, *_relies_on(replay, wide(arc)))
                met[aim] = replay.search.rank[vertex] = latest


@kernel
def _list_needs(replay: _Replay, aims: Aims, met: Ints, needs: _Needs) -> int:
    """Fill in as many rows as there is room for, and return how many there are."""
    search, count = replay.search, 0
    for paths in range(1, aims.most + 1):
        _trust(search, aims, met, paths)
        for aim in range(len(met)):
            if aims.paths[aim] != paths:
                continue
            _flows(replay, wide(aims.vertex[aim]), paths, wide(met[aim]))
            later = needs.step_at[met[aim]]
            for arc in search.used[: search.counts[USED]]:
                for moment in _relies_on(replay, wide(arc)):
                    earlier = needs.step_at[moment]
                    if 0 < earlier < later != needs.listed_for[earlier]:
                        if count < len(needs.rows):
                            needs.rows[count, 0], needs.rows[count, 1] = later, earlier
                        needs.listed_for[earlier], count = later, count + 1
    return count


@step
def _trust(search: Search, aims: Aims, met: Ints, paths: int) -> None:
    """Rank each terminal by when it has so many paths, so that later flows may start there."""
    search.rank[:] = NEVER
    for aim in range(len(met)):
        if aims.paths[aim] == paths:
            search.rank[aims.vertex[aim]] = met[aim]


@routine
def _flows(replay: _Replay, vertex: int, paths: int, moment: int) -> bool:
    replay.search.counts[TRUSTED] = moment
    return max_flow(replay.graph, replay.search, View(wide(IN), moment), vertex, paths) == paths


@step
def _relies_on(replay: _Replay, arc: int) -> tuple[int, int]:
    """The moments of an arc of the last flow and of a trusted terminal at its tail; 0 for none."""
    graph, search = replay.graph, replay.search
    carries, start = search.state[arc] == CARRIES, search.rank[graph.tail[arc]]
    is_trusted = carries and start < search.counts[TRUSTED]
    return wide(graph.round[arc] * carries), wide(start * is_trusted)
