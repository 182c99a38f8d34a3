"""Making all feeds fit, by negotiated congestion as in PathFinder (McMurchie and Ebeling, 1995).

Feeds may overload a direction, at a toll. One part of it is for now: it is due where a feed would
not fit, and grows from round to round. The other is for good: it rises in each round that the
direction is overloaded, and so teaches every feed where the network is narrow. Those that have a
cheap way round take it, and the room goes to those that have none.
"""

import numpy as np

from kdst_stream.model.budget import Budget
from kdst_stream.model.types import Floats
from kdst_stream.solver.sharing.traffic import Traffic

FIRST_PRESSURE, GROWTH = 0.25, 1.5  # the toll for now, in units of a usual link's cost
LESSON = 0.1  # the toll for good that a round adds
RESOLVE = 8  # the round from which the toll for now outweighs most detours
PATIENCE, HASTY_PATIENCE = 25, 4  # rounds after that without progress; and once time is up


def negotiate(
    traffic: Traffic, unit: float, budget: Budget, rng: np.random.Generator, uproot: bool
) -> Floats:
    """Until nothing is overloaded, or that seems hopeless. Returns the tolls for good.

    Only if it may `uproot` does a running feed leave a link that it has.
    """
    lasting, pressure = np.zeros(len(traffic.load)), FIRST_PRESSURE * unit
    least, rounds, progressed_at = np.inf, 0, RESOLVE
    while (excess := traffic.excess).any():
        if excess.sum() < 0.9 * least:
            least, progressed_at = excess.sum(), max(rounds, RESOLVE)
        is_hasty = budget.spent
        if rounds > progressed_at + (HASTY_PATIENCE if is_hasty or not uproot else PATIENCE):
            break
        lasting[excess > 0] += LESSON * max(unit, pressure / 10)
        for feed in _in_turn(traffic, traffic.users(excess > 0), rng):
            demand, routing = traffic.demands[feed], traffic.routings[feed]
            if traffic.has_room(feed, routing):
                continue
            free = traffic.free_for(feed)
            lacking = free < demand.rate
            lacking[routing.directions] |= free[routing.directions] < routing.amounts
            new = demand.route(
                lasting + pressure * lacking,
                leave=lacking if uproot or demand.had is None else None,
                near=routing if budget.spent else None,
            )
            traffic.put(feed, new)
        rounds, pressure = rounds + 1, min(pressure * GROWTH, 1e4 * unit)
    return lasting


def _in_turn(traffic: Traffic, feeds: list[int], rng: np.random.Generator) -> list[int]:
    """At random, but those that are running as they were go last, and the highest of them."""

    def reluctance(feed: int) -> tuple[bool, int]:
        demand = traffic.demands[feed]
        is_at_home = demand.had is not None and not traffic.routings[feed].is_moved
        return is_at_home, demand.priority * is_at_home

    return sorted(rng.permutation(feeds).tolist(), key=reluctance)
