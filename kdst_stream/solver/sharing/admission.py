"""Where not all fits: who gets the room, and a search for a better answer to that.

Feeds are admitted into what is free, in the order of their claims: all first paths before any
second, and among those the higher priority first. A feed may change its first paths as it adds its
second, and never ends with fewer, since what it had is still free for it.

The search takes out a feed that is short, with a few that are in its way, and admits them again.
"""

from collections.abc import Sequence

import numpy as np

from kdst_stream.model.budget import Budget
from kdst_stream.model.types import Floats
from kdst_stream.solver.sharing.traffic import Routing, Traffic

FEW = 3  # feeds that are taken out beside the one that is to gain, at most
STALE = 15  # tries in vain for each feed that could gain, after which the search ends


def admit(
    traffic: Traffic, feeds: Sequence[int], tolls: Floats, alone: Sequence[Routing], budget: Budget
) -> None:
    """Take these out and put them back, equals in the order given. The others must fit."""
    demands = traffic.demands
    for feed in feeds:
        traffic.take(feed)
    for level in range(1, max((demands[feed].levels for feed in feeds), default=0) + 1):
        for feed in sorted(feeds, key=lambda feed: -demands[feed].priority):
            demand, routing = demands[feed], alone[feed]
            if level > demand.levels:
                continue
            is_running_whole = demand.had is not None and level == demand.levels
            if not (is_running_whole and traffic.has_room(feed, routing)):
                near = routing if budget.spent else None
                routing = demand.route(tolls, free=traffic.free_for(feed), level=level, near=near)
            # Under trees it is not sure to find all that it had.
            before = traffic.routings.get(feed)
            if before is None or routing.missing.tolist() <= before.missing.tolist():
                traffic.put(feed, routing)


def rearranged(
    traffic: Traffic,
    alone: Sequence[Routing],
    tolls: Floats,
    budget: Budget,
    rng: np.random.Generator,
) -> Traffic:
    """With fewer paths missing, or else at less cost. `alone` is how each would run by itself."""
    rank, tries = traffic.rank(), 0
    while (unhappy := _unhappy(traffic, alone)) and not budget.spent:
        if tries > STALE * len(unhappy):
            break
        feed = unhappy[rng.integers(len(unhappy))]
        wish, is_short = alone[feed], is_short_of(traffic.routings[feed], alone[feed])
        blocked = wish.directions[wish.amounts > traffic.free_for(feed)[wish.directions]]
        contested = np.zeros(len(tolls), np.bool_)
        contested[rng.permutation(blocked)[:2]] = True
        rivals = rng.permutation([x for x in traffic.users(contested) if x != feed]).tolist()
        if not is_short:  # no running feed moves to save another money
            rivals = [x for x in rivals if traffic.demands[x].had is None]
        feeds = [feed, *rivals[: rng.integers(1, FEW + 1)]]
        trial = traffic.copy()
        admit(trial, feeds, tolls * rng.choice([0, rng.random(), 1]), alone, budget)
        tries = 0 if (its_rank := trial.rank()) < rank else tries + 1
        if its_rank <= rank:
            traffic, rank = trial, its_rank
    return traffic


def is_short_of(routing: Routing, alone: Routing) -> bool:
    return tuple(routing.missing) > tuple(alone.missing)


def _unhappy(traffic: Traffic, alone: Sequence[Routing]) -> list[int]:
    """Those that are short for lack of room; if none is, the new ones that pay for a detour."""
    routings = traffic.routings.items()
    return [feed for feed, routing in routings if is_short_of(routing, alone[feed])] or [
        feed
        for feed, routing in routings
        if routing.cost > alone[feed].cost and traffic.demands[feed].had is None
    ]
