"""The map's own copy of a live design, against the engine's."""

import random
from dataclasses import replace

import numpy as np
import pytest

from kdst_stream import EditError, Network
from kdst_stream.adapters.web.live import spells
from kdst_stream.adapters.web.live.scene import Scene, Step
from kdst_stream.engine.live import LiveDesign
from kdst_stream.model.edits import parse_edit
from kdst_stream.model.problem import Problem
from kdst_stream.model.terms import Terms

NODES = "rsabcdefgh"
EVERY_TERM = {
    "roots": ["r", "s"],
    "pay": "once",
    "site_cost": "rent",
    "risk_groups": "duct",
    "delay": "ms",
    "max_delay": 9,
}
STANDING = {
    "roots": ["r", "s"],
    "existing": "built",
    "protected": "safe",
    "avoid": ["owner=z", "duct=y"],
}
STANDING |= {"risk_groups": "duct,hall"}
TREES = {"root": "r", "trees": True, "risk_groups": "duct", "delay": "ms", "max_delay": 9}


def network(rng):
    ends = [rng.sample(NODES[:8], 2) for _ in range(16)]
    return Network.from_columns(
        *zip(*ends, strict=True),
        [rng.randint(1, 9) for _ in ends],
        undirected=True,
        nodes=NODES[:8],
        terminals="abc",
        link_columns={
            "ms": [rng.randint(1, 5) for _ in ends],
            "duct": rng.choices("xyz", k=16),
            "built": rng.choices(["yes", ""], k=16),
            "safe": rng.choices(["yes", "no", ""], k=16),
            "owner": rng.choices("uvwz", k=16),
        },
        node_columns={
            "rent": {node: rng.randint(0, 5) for node in NODES[:8]},
            "hall": {"a": "x", "d": "W"},
        },
    )


def some_edit(rng):
    link, node, number = str(rng.randrange(24)), rng.choice(NODES), rng.randint(1, 9)
    groups, ends = rng.sample("xyz", rng.randrange(3)), rng.sample(NODES, 2)
    new = {"op": "add_link", "id": link, "source": ends[0], "target": ends[1], "cost": number}
    state, name = (
        rng.choice(["up", "up", "down", "drained"]),
        rng.choice(["built", "Safe", "owner"]),
    )
    value = rng.choice([None, "z", "u"] if name == "owner" else [None, True, "no"])
    edits = [
        *[{"op": "set_link_state", "id": link, "state": state}] * 3,
        {"op": "set_node_state", "id": node, "state": state},
        {"op": "set_link_property", "id": link, "name": name, "value": value},
        {"op": "set_node_property", "id": node, "name": "owner", "value": rng.choice("uz")},
        {"op": "set_node_property", "id": node, "name": "Hall", "value": groups or None},
        new | {"delay": number, "risk_groups": [], "properties": {name: value}},
        *[new | {"delay": number, "risk_groups": groups}] * 5,
        {"op": "remove_link", "id": link},
        {"op": "set_cost", "id": link, "cost": number},
        {"op": "set_delay", "id": link, "delay": number},
        {"op": "set_risk_groups", "id": link, "risk_groups": groups},
        {"op": "set_site_cost", "id": node, "cost": number},
        {"op": "add_node", "id": node},
        {"op": "remove_node", "id": node},
        {"op": "set_terminal", "id": node, "k": rng.choice([None, 0, 1, 3])},
        {"op": "set_k", "k": rng.randint(1, 3)},
    ]
    return parse_edit(rng.choice(edits))


def working(problem, failed_links=(), failed_nodes=()):
    network = problem.network
    marks = problem.existing, problem.protected, problem.avoided.links
    links = {
        link: (
            network.nodes[network.source[row]],
            network.nodes[network.target[row]],
            None if problem.delays is None else problem.delays[row],
            problem.groups and set(problem.groups[row]),
            [bool(mark[row]) for mark in marks if mark is not None],
            link in network.drained_links,
        )
        for row, link in enumerate(network.link_ids)
        if link not in failed_links
    }
    nodes = {
        node: (
            problem.wanted[row],
            problem.avoided.nodes[row],
            node in network.drained_nodes,
            set(problem.node_groups.get(row, ())),
        )
        for row, node in enumerate(network.nodes)
        if node not in failed_nodes
    }
    return links, nodes, problem.root_ids


def contents(design):
    lists = design.links, design.sites, design.degraded, design.exposed, design.late
    lists += design.conflicts, design.drained_in_use, *(design.trees or ())
    return design.status, design.k, design.cost, design.lower_bound, *map(sorted, lists)


@pytest.mark.parametrize(
    "terms",
    [{"root": "r"}, EVERY_TERM, STANDING, TREES],
    ids=["plain", "failures", "standing", "trees"],
)
@pytest.mark.parametrize("seed", range(3))
def test_a_scene_follows_the_engine_and_forgets_old_failures(terms, seed, monkeypatch):
    monkeypatch.setattr(spells, "MOST_GONE", 2 + seed)
    rng = random.Random(seed)
    problem = Problem.of(network(rng), Terms.of(**terms))
    engine, scene = LiveDesign(problem), Scene.of(problem)
    steps = [Step(engine.start(), (), 0)]
    for time in range(300):
        edits = [some_edit(rng) for _ in range(rng.randint(1, 2))]
        try:
            steps.append(Step(engine.apply(edits), edits, time))
        except EditError:
            continue
        if rng.random() < 0.3:
            scene, steps = scene.after(steps), []
            gone = scene.standing.nodes.having("gone")
            assert working(scene.working, scene.failed_links, gone) == working(engine.problem())
            assert contents(scene.design) == contents(engine.design())
            assert all(len(some.having("gone")) <= spells.MOST_GONE for some in scene.standing)


def test_what_fails_keeps_its_label_its_place_and_its_route_until_it_is_back():
    route = [np.array([[0.0, 0], [1, 3], [2, 0]])]
    plain = Network.from_columns("rr", "tu", [1, 1], ids=["x", "y"], root="r")
    places = np.array([[0.0, 0], [2, 0], [0, 2]])
    drawn = replace(plain, labels=["R", "T", "U"], coordinates=places, geometry=[route, []])
    engine = LiveDesign(problem := Problem.of(drawn))
    scene = Scene.of(problem, {"old": ("u", "t"), "far": ("u", "elsewhere")})
    scene = scene.after([Step(engine.start(), (), 0)])
    assert (scene.problem.network.link_ids, scene.failed_links) == (
        ["x", "y", "old"],
        {"old": None, "far": None},
    )

    def after(time, **edit):
        edits = [parse_edit(edit)]
        return scene.after([Step(engine.apply(edits), edits, time)])

    scene = after(5, op="remove_node", id="t")
    assert (scene.failed_links, scene.failed_nodes) == (
        {"old": None, "far": None, "x": 5},
        {"t": 5},
    )
    scene = after(6, op="add_link", id="x", source="r", target="t", cost=2)
    assert (scene.failed_links, scene.failed_nodes) == ({"old": None, "far": None}, {})
    network = scene.problem.network
    assert (network.labels, network.coordinates.tolist()) == (["R", "T", "U"], places.tolist())
    assert network.geometry[0] is route
