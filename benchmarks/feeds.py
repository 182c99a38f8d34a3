"""Many feeds on one backbone, beside admitting them one at a time as a controller does."""

import random
from collections.abc import Iterator

import numpy as np

import kdst_stream
from benchmarks import networks
from benchmarks.cases import Bench, timed
from benchmarks.page import duration, excess, proven_gap, table
from kdst_stream import Network
from kdst_stream.engine.fitting import Wish, _Feed
from kdst_stream.engine.ledger import Directions
from kdst_stream.ingest.posing import pose

RATES = 1, 1, 3, 3, 12
STUDIOS = 5
# Nodes, feeds, receivers of each, whether with trees, and the share of their peak that fits.
ROWS = (
    (50, 30, 8, False, 0.7),
    (50, 30, 8, False, 0.35),
    (300, 50, 20, True, 0.7),
    (300, 500, 20, True, 0.7),
)


def random_feeds(network: Network, count: int, receivers: int, trees: bool) -> dict:
    rng = random.Random(1)
    studios, feeds = rng.sample(network.nodes, STUDIOS), {}
    for number in range(count):
        root = rng.choice(studios)
        terminals = rng.sample([node for node in network.nodes if node != root], receivers)
        feeds[f"f{number}"] = {"roots": [root], "terminals": terminals, "rate": rng.choice(RATES)}
    return {name: feed | {"trees": trees, "risk_groups": ""} for name, feed in feeds.items()}


def one_at_a_time(network: Network, feeds: dict, capacity: float) -> tuple[int, float]:
    """The paths that are missing, and the cost."""
    directions, terms = Directions(), {"pay": "each-way", "capacity": capacity}
    demands = [_Feed(Wish(pose(network, x | terms)), directions, 0) for x in feeds.values()]
    free, missing, cost = directions.capacity.copy(), 0, 0.0
    for demand in demands:
        routing = demand.route(np.zeros(len(free)), free=free)
        free[routing.directions] -= routing.amounts
        missing, cost = missing + int(routing.missing.sum()), cost + routing.cost
    return missing, cost


def _rows(bench: Bench) -> Iterator[list[object]]:
    for nodes, count, receivers, trees, share in [(14, 4, 3, True, 0.7)] if bench.quick else ROWS:
        network = networks.fibre(nodes, nodes // 2)
        feeds = random_feeds(network, count, receivers, trees)
        alone = kdst_stream.apply({"feeds": feeds}, network, capacity=1e9, time_limit=0)
        capacity = round(share * max(row.load for row in alone.load))
        asked = {"capacity": capacity, "feeds": feeds}
        found, seconds = timed(lambda: kdst_stream.apply(asked, network))  # noqa: B023
        missing = sum(x.wanted - x.paths for one in found.feeds.values() for x in one.degraded)
        its_missing, its_cost = one_at_a_time(network, feeds, capacity)
        yield [
            f"{count} of {receivers}{' with trees' * trees}, on `fibre-{nodes}`",
            f"{share:.0%}",
            duration(seconds),
            missing,
            proven_gap(found.cost, found.lower_bound),
            its_missing,
            "" if missing or its_missing else excess(its_cost, found.cost),
        ]


def fitting(bench: Bench) -> str:
    header = "Feeds", "Capacity", "Time", "Paths missing", "Proven gap"
    return table([*header, "One at a time: missing", "Its excess cost"], _rows(bench))
