"""Seeded networks and edit streams. The root is `r`, and terminals' names begin with `t`."""

import csv
import random
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
from scipy.spatial import Delaunay, KDTree

from kdst_stream.model.edits import AddLink, Edit, RemoveLink, SetCost
from kdst_stream.model.network import Network

SCALE = 10_000  # the side of the square that holds the nodes


def access(hubs: int, terminals: int, seed: int = 1) -> Network:
    """A planar backbone, and sinks that each hear their four nearest hubs.

    Trunks are dearer by the number of sinks a hub has, so that both kinds of link matter.
    """
    rng = np.random.default_rng(seed)
    places, (tail, head, length) = _triangulation(hubs, rng)
    distance, hub = KDTree(places[1:]).query(rng.random((terminals, 2)), k=4)
    sink = np.repeat(np.arange(terminals), 4) + hubs + 1
    names = ["r", *_named("h", hubs), *_named("t", terminals)]
    lengths = np.concatenate([length * terminals / hubs, distance.ravel()])
    return _network(names, np.append(tail, hub + 1), np.append(head, sink), lengths, rng)


def mesh(nodes: int, terminals: int, seed: int = 1) -> Network:
    """A planar network whose terminals forward too."""
    rng = np.random.default_rng(seed)
    names = ["r", *_named("t", terminals), *_named("h", nodes - terminals)]
    return _network(names, *_triangulation(nodes, rng)[1], rng)


def fibre(nodes: int, terminals: int, seed: int = 1) -> Network:
    """An undirected planar network with a second source `r2`, delays, ducts and rents.

    Two links that leave a node at a narrow angle share a duct.
    """
    rng = np.random.default_rng(seed)
    places, (tail, head, length) = _triangulation(nodes - 1, rng)
    tail, head, length = (x[tail < head] for x in (tail, head, length))
    ducts: list[list[str]] = [[] for _ in length]
    for node, other in (tail, head), (head, tail):
        bearing = np.arctan2(*(places[other] - places[node]).T) + rng.random(nodes)[node]
        for link, sector in enumerate(np.floor(bearing * 4 / np.pi).astype(int) % 8):
            ducts[link].append(f"d{node[link]}-{sector}")
    names = ["r", *_named("t", terminals), *_named("h", nodes - terminals - 2), "r2"]
    columns = {"delay": np.ceil(length * SCALE / 20).tolist(), "ducts": ducts}
    return _network(names, tail, head, length, rng, undirected=True, link_columns=columns)


def streets(nodes: int, terminals: int, seed: int = 1) -> Network:
    """An undirected grid that lacks a quarter of its streets. Three nodes in four are bends."""
    rng, side = np.random.default_rng(seed), round((nodes / 4) ** 0.5)
    crossing = np.arange(side * side)
    east, south = crossing[crossing % side < side - 1], crossing[:-side]
    ends = np.column_stack([np.append(east, south), np.append(east + 1, south + side)])
    centre = side // 2 * (side + 1)
    ends = ends[(rng.random(len(ends)) < 0.75) | (ends == centre).any(1)]
    pieces = 1 + rng.poisson(2, len(ends))
    last = np.cumsum(pieces) - 1
    head = side * side + np.arange(pieces.sum())
    tail = head - 1
    tail[last - pieces + 1], head[last] = ends.T
    used, (tail, head) = np.unique([tail, head], return_inverse=True)
    kinds = rng.permutation(np.where(np.arange(len(used)) < terminals, "t", "h")).tolist()
    names = list(map("{}{}".format, kinds, used.tolist()))
    names[np.searchsorted(used, centre)] = "r"
    names[0] = "r2"
    lengths = (5 + rng.exponential(30, len(tail))) / SCALE
    return _network(names, tail, head, lengths, rng, undirected=True)


def grid(side: int, terminals: int, seed: int = 1) -> Network:
    """City blocks, less a fifth of the streets. A terminal stands partway along a street."""
    rng, crossing = np.random.default_rng(seed), np.arange(side * side).reshape(side, side)
    tail = np.append(crossing[:, :-1], crossing[:-1])
    head = np.append(crossing[:, 1:], crossing[1:])
    widths, heights = rng.integers(100, 160, (2, side - 1))
    length = np.append(np.tile(widths, side), np.repeat(heights, side)).astype(float)
    tail, head, length = np.compress(rng.random(len(tail)) < 0.8, [tail, head, length], axis=1)
    split = rng.choice(len(tail), terminals + 1, replace=False)
    split = split[np.argsort(np.hypot(*(np.array(divmod(tail[split], side)) - side / 2)))]
    site, rest = (
        side * side + np.arange(len(split)),
        length[split] * rng.uniform(0.3, 0.7, len(split)),
    )
    tail, head, length = (
        np.append(tail, site),
        np.append(head, head[split]),
        np.append(length, rest),
    )
    head[split], length[split] = site, length[split] - rest
    names = np.array([*_named("h", side * side), "r", *_named("t", terminals)], object)
    ends = names[tail.astype(int)], names[head.astype(int)]
    return Network.from_columns(
        *ends, length / 1000, undirected=True, terminals=names[site[1:]], root="r"
    )


def lattice(side: int, terminals: int, seed: int = 1) -> Network:
    """A square grid of undirected links that all cost 1, so that there are ties everywhere."""
    crossing = np.arange(side * side).reshape(side, side)
    tail = np.append(crossing[:, :-1], crossing[:-1])
    head = np.append(crossing[:, 1:], crossing[1:])
    sites = _named("t", terminals)
    names = np.array(["r", *sites, *_named("h", side * side - terminals - 1)], object)
    names = np.random.default_rng(seed).permutation(names)
    return Network.from_columns(
        names[tail], names[head], np.ones(len(tail)), undirected=True, terminals=sites, root="r"
    )


def ring(nodes: int, terminals: int) -> Network:
    """Undirected links of cost 1, with the terminals spread evenly."""
    names, sites = np.array(["r", *_named("h", nodes - 1)], object), _named("t", terminals)
    names[np.arange(1, terminals + 1) * nodes // (terminals + 1)] = sites
    return Network.from_columns(
        names, np.roll(names, 1), np.ones(nodes), undirected=True, terminals=sites, root="r"
    )


def cities(count: int, seed: int = 1) -> Network:
    """A link between every two cities, all of them terminals. A tour is a design for k = 2."""
    places, (tail, head) = np.random.default_rng(seed).random((count, 2)), np.triu_indices(count, 1)
    names = np.array(["r", *_named("t", count - 1)], object)
    costs = np.rint(SCALE * np.hypot(*(places[tail] - places[head]).T))
    return Network.from_columns(
        names[tail], names[head], costs, undirected=True, terminals=names[1:], root="r"
    )


def edits(network: Network, seed: int = 1) -> Iterator[Edit]:
    """Endless failures, returns and price changes; half are on trunks, and at most 20 are down."""
    rng, name, ids = random.Random(seed), network.nodes, network.link_ids
    trunks = np.flatnonzero(np.isin(network.target, network.source))
    cost, down = network.cost.copy(), []
    while True:
        link = int(rng.choice(trunks)) if rng.random() < 0.5 else rng.randrange(len(ids))
        kind = rng.choices(["return", "fail", "price"], [35, 40, 25])[0]
        if len(down) == 20 or (down and kind == "return"):
            link = down.pop(rng.randrange(len(down)))
            source, target = name[network.source[link]], name[network.target[link]]
            yield AddLink(id=ids[link], source=source, target=target, cost=float(cost[link]))
        elif link not in down and kind == "price":
            cost[link] = np.ceil(cost[link] * 2 ** rng.uniform(-1, 1))
            yield SetCost(id=ids[link], cost=float(cost[link]))
        elif link not in down:
            down.append(link)
            yield RemoveLink(id=ids[link])


def with_link_columns(network: Network, **columns: Iterable[object]) -> Network:
    """The same links, with these columns and no others."""
    names = np.array(network.nodes, object)
    return Network.from_columns(
        names[network.source],
        names[network.target],
        network.cost,
        ids=network.link_ids,
        undirected=network.undirected,
        link_columns=columns,
    )


def write_csv(network: Network, path: Path) -> None:
    names = np.array(network.nodes, object)
    columns = network.link_ids, names[network.source], names[network.target]
    with path.open("w", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(["id", "source", "target", "cost"])
        writer.writerows(zip(*columns, network.cost.astype(int).tolist(), strict=True))


def _named(prefix: str, count: int) -> list[str]:
    return [f"{prefix}{number}" for number in range(count)]


def _triangulation(count: int, rng: np.random.Generator) -> tuple:
    """Random places around a central root, and the arcs between neighbours with their lengths."""
    places = rng.random((count + 1, 2))
    places[0] = 0.5
    starts, head = Delaunay(places).vertex_neighbor_vertices
    tail = np.repeat(np.arange(count + 1), np.diff(starts))
    tail, head = tail[head > 0], head[head > 0]
    return places, (tail, head, np.hypot(*(places[tail] - places[head]).T))


def _network(names: list[str], tail, head, lengths, rng: np.random.Generator, **more) -> Network:
    costs = np.ceil(SCALE * lengths * 1.25 ** rng.uniform(-1, 1, len(lengths)))
    nodes = np.array(names, object)
    return Network.from_columns(
        nodes[tail],
        nodes[head],
        costs,
        ids=_named("a", len(costs)),
        terminals=[name for name in names if name[0] == "t"],
        root="r",
        node_columns={
            "rent": dict(zip(names, rng.integers(2000, size=len(names)).tolist(), strict=True))
        }
        if more
        else None,
        **more,
    )
