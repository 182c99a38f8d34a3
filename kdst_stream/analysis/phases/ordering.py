"""The order of aims in which paths come soonest for the money.

That is NP-hard, so this is a local search with a limit on its work. Its strong move is Horn's rule
for jobs that wait for each other. The bundle with the most gain for its cost should be built as
soon as it can be, so it joins the last bundle that it relies on; or comes next, if there is none.
A trunk is thus weighed with the sites behind it, and the two sides of a ring with the link that
closes it. The other move takes a run of steps forward or back, and lets them find other paths.
"""

import heapq
import random

import numpy as np

from kdst_stream.analysis.phases.building import Builder, BuildOrder
from kdst_stream.model.types import Floats, Ints

EFFORT = 25_000_000  # steps of the searches for paths: a second or two
SLIGHT = 1e-12  # what a weight of 0 counts, of weights that are 1 on average
_MOVE, _MOVE_AN_ARC = 1_500, 10  # steps, in the time that the rest of a move takes
_BUNDLING, _NEED = 300, 20  # and to bundle one step, and for each that it relies on
_MOVES = 2  # for each pair of aims, after which a small design has no more to give
_HEAT = 0.3  # by how much a move may at first make the merit worse, times the number of aims


def best_schedule(builder: Builder, weights: Floats, distances: Floats, effort: int) -> BuildOrder:
    """Each aim has a weight above 0, and its terminal's distance from the root."""
    search, aims = _OrderSearch(builder, weights), len(weights)
    paths = builder.aims.paths
    best = search.started(paths, distances)  # a tree, and then what closes rings
    if search.work < effort:
        best = max(best, search.started(distances, paths), key=search.merit)
    current = best
    most = merit = search.merit(best)
    while (done := max(search.work / effort, search.moves / (_MOVES * aims**2))) < 1:
        tried = search.moved(current)
        tolerated = _HEAT / aims * (1 - done) * search.chance.expovariate(1)
        new = search.merit(tried)
        if new >= merit - tolerated:
            current, merit = tried, new
        if new > most:
            best, most = tried, new
    return best


class _OrderSearch:
    def __init__(self, builder: Builder, weights: Floats) -> None:
        self._builder, self._weights = builder, weights
        self._move = _MOVE + _MOVE_AN_ARC * len(builder.at_start)
        self.chance, self.moves, self._bundling = random.Random(0), 0, 0

    @property
    def work(self) -> int:
        return self._builder.work + self.moves * self._move + self._bundling

    def merit(self, schedule: BuildOrder) -> float:
        """The mean, over all budgets, of the logarithm of the paths that they buy.

        So a tenth more paths counts the same at any budget.
        """
        served = np.cumsum(np.bincount(schedule.met, self._weights))
        paid = np.diff(schedule.spent[: len(served)]) / (self._builder.cost or 1.0)
        return float((paid * np.log((1 + served[:-1]) / (1 + served[-1]))).sum())

    def started(self, *keys: Ints | Floats) -> BuildOrder:
        """From the aims in the order of these keys. Steps keep their order inside a bundle, so a
        ring is put in order for its first paths before it is bundled for its second ones.
        """
        aims = self._builder.aims
        schedule = self._builder.build(np.lexsort(keys[::-1]).astype(np.int32))
        for most in range(1, aims.most + 1):
            schedule = self._bundled(schedule, np.where(aims.paths <= most, self._weights, SLIGHT))
        return schedule

    def moved(self, schedule: BuildOrder) -> BuildOrder:
        self.moves += 1
        order, chance = schedule.order(), self.chance
        first, length = chance.randrange(len(order)), int(len(order) ** (chance.random() ** 2))
        run, rest = order[first : first + length], np.delete(order, slice(first, first + length))
        place = chance.randrange(len(rest) + 1)
        shifted = self._builder.build(np.concatenate([rest[:place], run, rest[place:]]))
        return self._bundled(shifted, self._weights) if self._bundling < self.work / 3 else shifted

    def _bundled(self, schedule: BuildOrder, weights: Floats) -> BuildOrder:
        """The same steps, in the order of Horn's rule."""
        ends = np.union1d(schedule.met, [0])  # the moment at which each step is complete
        step = np.searchsorted(ends, schedule.met)
        gains = np.bincount(step, weights, len(ends))
        costs = np.diff(schedule.spent[ends], prepend=0.0)
        relies_on: list[set[int]] = [set() for _ in ends]
        needs = self._builder.needs(schedule, ends)
        for later, earlier in zip(*needs.T.tolist(), strict=True):
            relies_on[later].add(earlier)
        place = np.argsort(horn(gains.tolist(), costs.tolist(), relies_on))
        self._bundling += 5 * _MOVE + _BUNDLING * len(ends) + _NEED * len(needs)
        return self._builder.build(np.argsort(place[step], kind="stable").astype(np.int32))


def horn(gains: list[float], costs: list[float], relies_on: list[set[int]]) -> list[int]:
    """An order of steps, each of which relies only on earlier ones. Step 0 stays the first.

    A bundle goes by its first step, and the lists are used up.

    >>> horn([0, 1, 1, 9], [0, 2, 5, 1], [set(), set(), set(), {2}])
    [0, 2, 3, 1]
    """
    bundle, members = list(range(len(gains))), [[step] for step in range(len(gains))]

    def bundle_of(step: int) -> int:
        while bundle[step] != step:
            bundle[step] = step = bundle[bundle[step]]
        return step

    def entry(step: int) -> tuple[float, int, int]:
        return costs[step] / gains[step], step, len(members[step])

    waiting = sorted(map(entry, range(1, len(gains))))
    while waiting:
        _, best, size = heapq.heappop(waiting)
        if size != len(members[best]):
            continue  # it has grown since
        before = set(map(bundle_of, relies_on[best]))
        bundle[best] = last = max(before, default=0)
        members[last] += members[best]
        members[best] = []
        if last:
            gains[last] += gains[best]
            costs[last] += costs[best]
            relies_on[last] |= before - {last}
            heapq.heappush(waiting, entry(last))
    return members[0]
