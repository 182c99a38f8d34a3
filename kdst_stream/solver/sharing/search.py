"""Fit all feeds together.

    alone      route each as if it had the network to itself; a running one only as it must change
    negotiate  until all fit, first without moving those that run
    admit      by their claims, if they do not
    improve    what is missing, or else the cost and its bound, while time lasts

All before the last step is done whatever the time limit, so there is always an answer that fits.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from kdst_stream.model.budget import Budget, Progress, silent
from kdst_stream.model.types import Floats
from kdst_stream.solver.sharing.admission import admit, is_short_of, rearranged
from kdst_stream.solver.sharing.negotiation import negotiate
from kdst_stream.solver.sharing.traffic import Demand, Routing, Traffic

VARIETY = 4  # rounds of further routings for the pool
THOROUGH = 200  # feeds that get a search of their own; lighter ones start from a greedy design


class Fitted(NamedTuple):
    routings: list[Routing]
    bound: float | None
    is_a_gain: bool  # on what the running feeds have now


def fit(
    demands: Sequence[Demand],
    capacity: Floats,
    budget: Budget,
    seed: int,
    progress: Progress = silent,
    proving: bool = True,
) -> Fitted:
    rng, no_tolls = np.random.default_rng(seed), np.zeros(len(capacity))
    traffic = Traffic(demands, capacity)
    heaviest_first = sorted(range(len(demands)), key=lambda feed: -demands[feed].rate)
    for done, feed in enumerate(heaviest_first):
        if done and not done % 100:
            progress(f"routed {done:,} of {len(demands):,} feeds")
        traffic.put(feed, demands[feed].route(no_tolls, greedy=done >= THOROUGH))
    alone = [traffic.routings[feed] for feed in range(len(demands))]
    tolls, bound = no_tolls, None
    if traffic.excess.any():
        traffic, tolls = _fitted(traffic, alone, budget, rng)
    if _is_short(traffic, alone):
        traffic = rearranged(traffic, alone, tolls, budget, rng)
    if proving and not (budget.spent or _is_short(traffic, alone)):
        traffic, bound = _cheapest(traffic, alone, budget, rng)
    now = traffic.copy()
    for feed, routing in traffic.routings.items():
        if (had := demands[feed].had) is not None:
            now.put(feed, routing._replace(missing=had))
    missing, missing_now = ([all for _, all in x.rank().missing] for x in (traffic, now))
    return Fitted([traffic.routings[x] for x in range(len(demands))], bound, missing < missing_now)


def _is_short(traffic: Traffic, alone: Sequence[Routing]) -> bool:
    return any(is_short_of(routing, alone[feed]) for feed, routing in traffic.routings.items())


def _fitted(
    traffic: Traffic, alone: Sequence[Routing], budget: Budget, rng: np.random.Generator
) -> tuple[Traffic, Floats]:
    demands, tolls = traffic.demands, np.zeros(len(traffic.load))
    unit = traffic.cost / traffic.load.sum() or 1.0
    running = [feed for feed, demand in enumerate(demands) if demand.had is not None]
    for uproot in [False, True] if running else [True]:
        tolls = negotiate(traffic, unit, budget.part(budget.left / 3), rng, uproot)
        if not traffic.excess.any():
            break
    else:
        tolls *= 3 * unit / tolls.max()  # they now only tell which room is the scarcest
        traffic = _admitted(demands, traffic.capacity, alone, tolls, budget)
    for feed in running:  # room may have come free since it was moved
        if traffic.routings[feed].is_moved and traffic.has_room(feed, alone[feed]):
            traffic.put(feed, alone[feed])
    return traffic, tolls


def _admitted(
    demands: Sequence[Demand],
    capacity: Floats,
    alone: Sequence[Routing],
    tolls: Floats,
    budget: Budget,
) -> Traffic:
    """Among equals, those that have the most of their paths go first, and then the lightest."""

    def turn(feed: int) -> tuple[bool, float, float]:
        had = demands[feed].had
        return had is None, 0 if had is None else had.sum(), demands[feed].rate

    feeds = sorted(range(len(demands)), key=turn)
    admit(anew := Traffic(demands, capacity), feeds, tolls, alone, budget)
    # Or else those stay that have all their paths, and the others get what is left.
    calm = Traffic(demands, capacity)
    for feed in sorted(feeds, key=lambda feed: -demands[feed].priority):
        had, routing = demands[feed].had, alone[feed]
        is_whole = had is not None and (had <= routing.missing).all()
        if is_whole and calm.has_room(feed, routing):
            calm.put(feed, routing)
    if not calm.routings:
        return anew
    admit(calm, [feed for feed in feeds if feed not in calm.routings], tolls, alone, budget)
    return min(calm, anew, key=Traffic.rank)


def _cheapest(
    traffic: Traffic, alone: list[Routing], budget: Budget, rng: np.random.Generator
) -> tuple[Traffic, float | None]:
    from kdst_stream.solver.sharing.columns import Pool  # loads OR-Tools

    demands = traffic.demands
    new = [feed for feed, demand in enumerate(demands) if demand.had is None]
    pool = Pool(traffic, new)
    for feed in new:
        pool.offer(feed, alone[feed])
    if new:
        pool.converge(budget.part(budget.left / 3))
    bound = pool.bound(budget.part(budget.left / 2))
    if not new or (bound is not None and traffic.cost <= bound * (1 + 1e-9)):
        return traffic, bound
    careful = budget.part(budget.left / 4)
    for left, feed in zip(range(len(new), 0, -1), new, strict=True):
        if not careful.spent:
            tolls = pool.tolls_at(demands[feed].rate)
            pool.offer(feed, demands[feed].route(tolls, seconds=careful.left / left))
    pool.enrich(budget.part(budget.left / 3), rng, VARIETY)
    traffic = pool.best(budget.part(budget.left / 2))
    return rearranged(traffic, alone, pool.tolls, budget, rng), bound
