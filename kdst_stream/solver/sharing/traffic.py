"""A routing for each feed, and the load that they add up to.

All that is known here of a feed is its rate and its priority, and that it can be routed at *tolls*:
a price on each direction of a link, on top of its cost. So every term works, unseen.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple, Protocol, Self

import numpy as np

from kdst_stream.model.feeds import SLACK
from kdst_stream.model.types import Bools, Floats, Ints


def exact(amounts: Floats) -> Floats:
    """Sums of rates such as 0.1 must not drift, however often one is added and taken off."""
    return amounts.round(9)


class Routing(NamedTuple):
    directions: Ints
    amounts: Floats  # on each of those
    cost: float  # at the feed's rate, and without tolls
    missing: Ints  # by level from 0, the terminals that lack their first path, their second...
    is_moved: bool  # whether it has left a link of a feed that is running
    design: Any


class Demand(Protocol):
    rate: float
    priority: int
    levels: int  # the most paths that a terminal wants
    had: Ints | None  # the paths that it is missing now, if it is running

    def route(
        self,
        tolls: Floats,
        *,
        free: Floats | None = None,
        level: int | None = None,
        leave: Bools | None = None,
        near: Routing | None = None,
        seconds: float = 0.0,
        greedy: bool = False,
    ) -> Routing:
        """The cheapest way at these tolls, for up to `level` paths, that fits into what is `free`.

        A feed that is running keeps its links, but for those that it is to `leave`. One that is not
        is solved anew, or more quickly from those of `near`, or `greedy` from nothing.
        """

    def bound(self, tolls: Floats) -> float:
        """On the cost with tolls of all its paths, at a rate of 1."""


class Rank(NamedTuple):
    """Less is better."""

    missing: list[tuple[int, int]]  # for each level and priority: those lost, and all
    moved: int
    cost: float


class Traffic:
    def __init__(self, demands: Sequence[Demand], capacity: Floats) -> None:
        self.demands, self.capacity = demands, capacity
        self.routings: dict[int, Routing] = {}  # by feed
        self.load = np.zeros(len(capacity))

    def copy(self) -> Self:
        twin = type(self)(self.demands, self.capacity)
        twin.routings, twin.load = self.routings.copy(), self.load.copy()
        return twin

    def put(self, feed: int, routing: Routing) -> None:
        self.take(feed)
        self.routings[feed] = routing
        self.load[routing.directions] = exact(self.load[routing.directions] + routing.amounts)

    def take(self, feed: int) -> None:
        if old := self.routings.pop(feed, None):
            self.load[old.directions] = exact(self.load[old.directions] - old.amounts)

    def free_for(self, feed: int) -> Floats:
        """What the others leave."""
        free = self.capacity - self.load
        if own := self.routings.get(feed):
            free[own.directions] += own.amounts
        return exact(free)

    def has_room(self, feed: int, routing: Routing) -> bool:
        free = self.free_for(feed)[routing.directions]
        return bool((routing.amounts <= free * (1 + SLACK)).all())

    @property
    def excess(self) -> Floats:
        return (self.load - self.capacity * (1 + SLACK)).clip(0)

    def users(self, directions: Bools) -> list[int]:
        return [feed for feed, x in self.routings.items() if directions[x.directions].any()]

    @property
    def cost(self) -> float:
        return sum(routing.cost for routing in self.routings.values())

    def rank(self) -> Rank:
        """First paths count before second paths, and then a higher priority before a lower.

        Among equals, a feed that has a path keeps it.
        """
        levels = max(demand.levels for demand in self.demands)
        priorities = sorted({demand.priority for demand in self.demands}, reverse=True)
        counts = np.zeros((levels, len(priorities), 2), np.int64)
        for feed, routing in self.routings.items():
            demand = self.demands[feed]
            lost, missing = counts[: demand.levels, priorities.index(demand.priority)].T
            missing += routing.missing
            if demand.had is not None:
                lost += (routing.missing - demand.had).clip(0)
        moved = sum(routing.is_moved for routing in self.routings.values())
        return Rank([(lost, all) for lost, all in counts.reshape(-1, 2).tolist()], moved, self.cost)
