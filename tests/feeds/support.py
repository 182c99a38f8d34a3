"""Feeds as a user writes them, and their load as independent code counts it."""

import json
import random
from collections import Counter, defaultdict
from itertools import combinations

import networkx as nx


def toml(feeds, capacity=None):
    lines = [] if capacity is None else [f"capacity = {json.dumps(capacity)}"]
    for name, terms in feeds.items():
        lines += [f"[feeds.{name}]", *(f"{key} = {json.dumps(x)}" for key, x in terms.items())]
    return "\n".join(lines)


def ring_with_chords(nodes, chords, rng):
    """By id: the two ends and the cost. Every link works both ways."""
    pairs = [(i, (i + 1) % nodes) for i in range(nodes)]
    others = [p for p in combinations(range(nodes), 2) if p not in pairs and p[::-1] not in pairs]
    pairs += rng.sample(others, chords)
    return {f"a{i}": (f"n{a}", f"n{b}", rng.randint(1, 9)) for i, (a, b) in enumerate(pairs)}


def random_feeds(nodes, count, seed, trees=(False, True)):
    rng, feeds = random.Random(seed), {}
    for number in range(count):
        root, *terminals = (f"n{x}" for x in rng.sample(range(nodes), rng.randint(2, 4)))
        feeds[f"f{number}"] = {
            "root": root,
            "terminals": terminals,
            "rate": rng.choice([1, 2, 3]),
            "priority": rng.choice([0, 0, 1]),
            "trees": rng.choice(trees),
        }
    return feeds


def copies(design):
    """Of a design as JSON: each direction, once for each copy of the feed on it."""
    trees = design.get("trees")
    links = trees["red"] + trees["blue"] if trees else design["links"]
    return [(link["id"], link["source"], link["target"]) for link in links]


def paths_in(directions, root, terminal):
    graph = nx.DiGraph()
    graph.add_nodes_from([root, terminal])
    for direction in set(directions):
        nx.add_path(graph, [direction[1], direction, direction[2]], capacity=1)
    return nx.maximum_flow_value(graph, root, terminal)


def assert_fits(result, feeds, capacity_of):
    """No overload, and each path that is reported is there. Returns the paths of each terminal."""
    load, paths = Counter(), {}
    for name, feed in feeds.items():
        design = result["feeds"][name]
        short = {entry["terminal"]: entry["paths"] for entry in design["degraded"]}
        for direction in copies(design):
            load[direction] += feed["rate"]
        for terminal in feed["terminals"]:
            paths[name, terminal] = short.get(terminal, feed.get("k", 2))
            assert paths_in(copies(design), feed["root"], terminal) >= paths[name, terminal]
    assert all(carried <= capacity_of(id) + 1e-9 for (id, _, _), carried in load.items())
    told = {(row["id"], row["source"], row["target"]): row["load"] for row in result["load"]}
    assert told == {direction: round(carried, 9) for direction, carried in load.items()}
    return paths


class Wires:
    """What the links carry while updates are made, each new way before the old one is broken."""

    def __init__(self, feeds, capacity_of):
        self.feeds, self.capacity_of = feeds, capacity_of
        self.carried = defaultdict(dict)  # by feed, and by colour and node or else by direction
        self.load = Counter()
        self._rates = {}

    def follow(self, line):
        name, is_start = line["design"], line["reason"] == "start"
        if self.feeds[name]["trees"]:
            state = {} if is_start else self.carried[name]
            for step in line["steps"] or [[]]:
                moved = {(x["colour"], x["node"]): (x["link"], x["from"], x["node"]) for x in step}
                state = {place: way for place, way in (state | moved).items() if way[0]}
                self._change(name, state)
        else:
            added, removed = (copies({"links": line[part]}) for part in ("added", "removed"))
            kept = set() if is_start else self.carried[name].keys() - set(removed)
            self._change(name, {direction: direction for direction in (*kept, *added)})

    def _change(self, name, new):
        """Where a capacity has fallen below the load, the load may only fall."""
        old, rate = self.carried[name], self.feeds[name]["rate"]
        before = self.load.copy()
        for place, direction in new.items():
            self.load[direction] += rate - self._rates.get(name, 0) * (old.get(place) == direction)
        for direction, carried in self.load.items():
            assert carried <= max(before[direction], self.capacity_of(direction[0])), (
                name,
                direction,
            )
        for place, direction in old.items():
            self.load[direction] -= self._rates[name] * (new.get(place) != direction)
        self.carried[name], self._rates[name] = new, rate

    def assert_within_capacity(self):
        assert all(carried <= self.capacity_of(id) for (id, _, _), carried in self.load.items())
