"""What the live map draws from its snapshots, against the engine and the edits that it took."""

import random
import threading
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest

from kdst_stream import EditError, Network
from kdst_stream.adapters.web.live import LiveMap, outages, picture
from kdst_stream.engine.live import LiveDesign
from kdst_stream.model.edits import parse_edit
from kdst_stream.model.problem import Problem
from kdst_stream.model.terms import Terms
from tests.neo4j.support import until
from tests.web.support import Feed, campus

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


def working(problem):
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
    }
    nodes = {
        node: (
            problem.wanted[row],
            problem.avoided.nodes[row],
            node in network.drained_nodes,
            set(problem.node_groups.get(row, ())),
        )
        for row, node in enumerate(network.nodes)
    }
    return links, nodes, problem.root_ids


def contents(design):
    lists = design.links, design.sites, design.degraded, design.exposed, design.late
    lists += design.conflicts, design.drained_in_use, *(design.trees or ())
    return design.status, design.k, design.cost, design.lower_bound, *map(sorted, lists)


def ids(entries):
    return {entry["id"] for entry in entries}


@pytest.mark.parametrize(
    "terms",
    [{"root": "r"}, EVERY_TERM, STANDING, TREES],
    ids=["plain", "failures", "standing", "trees"],
)
@pytest.mark.parametrize("seed", range(3))
def test_a_copy_outlasts_edits_and_the_picture_follows_the_engine(terms, seed, monkeypatch):
    monkeypatch.setattr(picture, "MOST_GONE", most := [2, 3, 99][seed])
    rng = random.Random(seed)
    feed = Feed(LiveMap(), "net", Problem.of(network(rng), Terms.of(**terms)))
    engine, copies, ever = feed.engine, [], {}
    for _ in range(300):
        now = working(engine.problem())
        ever |= {link: facts[:2] for link, facts in now[0].items()}
        edits = [some_edit(rng) for _ in range(rng.randint(1, 2))]
        try:
            feed.map.record("net", engine.apply(edits), edits)
        except EditError:
            continue
        ever |= {edit.id: (edit.source, edit.target) for edit in edits if edit.op == "add_link"}
        if rng.random() < 0.7:
            continue
        copy, problem, design = engine.copy_to_read(), engine.problem(), engine.design()
        copies.append((copy, working(problem), contents(design)))
        data = feed.drawn() if len(copies) % 8 else feed.drawn(answers="")
        network_now = problem.network
        names, table = data["nodes"]["id"], data["links"]
        rows = zip(table["id"], table["source"], table["target"], table["round"], strict=True)
        rows = [(id, names[source], names[target], round) for id, source, target, round in rows]
        assert [row for row in rows if row[3]] == [(*x.key, x.round) for x in design.links]
        assert all(ever[id] == (one, other) for id, one, other, round in rows if not round)
        down = network_now.down
        dark = set(down.left_out.link_ids if down else ())
        gone = ever.keys() - network_now.link_ids - dark
        assert dark <= ids(data["failedLinks"]) <= dark | gone
        assert len(data["failedLinks"]) == len(dark) + min(most, len(gone))
        gone_nodes = set(names) - set(network_now.nodes)
        assert len(gone_nodes) <= most
        assert ids(data["failedNodes"]) == gone_nodes | set(down.nodes if down else ())
        assert ids(data["drainedLinks"]) == network_now.drained_links
        assert ids(data["drainedNodes"]) == network_now.drained_nodes
        assert [names[root] for root in data["roots"]] == problem.root_ids
    for copy, problem, design in copies:
        assert (working(copy.problem()), contents(copy.design())) == (problem, design)


def test_no_copy_is_torn_by_the_engine_s_own_thread():
    rng = random.Random(0)
    (engine := LiveDesign(Problem.of(network(rng), Terms.of(**EVERY_TERM)))).start()
    truths, copies, done = {}, [], threading.Event()

    def copy_away():
        while not done.wait(0.0005):
            copies.append(engine.copy_to_read())

    (reader := threading.Thread(target=copy_away, daemon=True)).start()
    while len(truths) < 200 or sum(map(bool, copies)) < 20:
        truths[engine.revision] = working(engine.problem()), contents(engine.design())
        with suppress(EditError):
            engine.apply([some_edit(rng)])
    truths[engine.revision] = working(engine.problem()), contents(engine.design())
    done.set()
    reader.join()
    for copy in filter(None, copies):
        assert (working(copy.problem()), contents(copy.design())) == truths[copy.revision]


def test_a_repair_is_drawn_only_once_it_is_handed_over():
    feed = Feed(LiveMap(), "campus", campus())
    update = feed.engine.apply(edits := [parse_edit({"op": "remove_link", "id": "f2"})])
    assert feed.map.answer("/design", {"design": "campus"}).body == b"null"
    feed.map.record("campus", update, edits)
    assert ids(feed.drawn()["failedLinks"]) == {"f2"}


def test_the_watcher_makes_the_copy_where_edits_leave_no_gap(monkeypatch):
    feed, drawn = Feed(LiveMap(), "campus", campus()), []
    copy, watcher = feed.engine.copy_to_read, threading.current_thread()
    monkeypatch.setattr(
        feed.engine,
        "copy_to_read",
        lambda: copy() if threading.current_thread() is watcher else None,
    )
    threading.Thread(target=lambda: drawn.append(feed.drawn()), daemon=True).start()
    until(lambda: feed.apply({"op": "set_cost", "id": "f1", "cost": 77}) and drawn)
    assert drawn[0]["cost"] == feed.engine.cost


def test_what_fails_keeps_its_label_its_place_and_its_route_until_it_is_back():
    route = [np.array([[0.0, 0], [1, 3], [2, 0]])]
    plain = Network.from_columns(
        "rr", "tu", [1, 1], ids=["x", "y"], root="r", link_columns={"duct": "ab", "km": [4, 2]}
    )
    places = np.array([[0.0, 0], [2, 0], [0, 2]])
    drawn = replace(plain, labels=["R", "T", "U"], coordinates=places, geometry=[route, []])
    problem = Problem.of(drawn, Terms(risk_groups="duct"))
    feed = Feed(LiveMap(), "net", problem, {"old": ("u", "t"), "far": ("u", "elsewhere")})
    before = {"old": None, "far": None}

    def after(second, **edit):
        edits = [parse_edit(edit)]
        update = replace(feed.engine.apply(edits), time=f"1970-01-01T00:00:0{second}Z")
        feed.map.record("net", update, edits)
        data = feed.drawn()
        links, nodes, x = data["links"], data["nodes"], data["links"]["id"].index("x")
        assert (links["route"][x], links["km"][x]) == ([0, 0, 1, 3, 2, 0], 4)
        assert links["groups"][x] == ["c"]
        places = zip(nodes["id"], nodes["label"], nodes["x"], nodes["y"], strict=True)
        assert sorted(places) == [("r", "R", 0, 0), ("t", "T", 2, 0), ("u", "U", 0, 2)]
        return [{x["id"]: x["since"] for x in data[key]} for key in ("failedLinks", "failedNodes")]

    assert feed.drawn()["links"]["id"] == ["x", "y", "old"]
    assert after(1, op="set_risk_groups", id="x", risk_groups=["c"]) == [before, {}]
    for second in 3, 4:
        assert after(second, op="set_node_state", id="t", state="down")[1] == {"t": 3}
    assert after(5, op="remove_node", id="t")[1] == {"t": 3}
    assert after(6, op="add_node", id="t")[1] == {}
    assert after(7, op="remove_node", id="t") == [before | {"x": 7}, {"t": 7}]
    back = {"id": "x", "source": "r", "target": "t", "cost": 2, "risk_groups": ["c"]}
    assert after(8, op="add_link", **back) == [before, {}]


def test_notes_do_not_pile_up(monkeypatch):
    monkeypatch.setattr(outages, "MOST_NOTES", 10)
    notes = outages.OutageLog(campus().network, ())
    for time, id in enumerate(map(str, range(500))):
        edits = [{"op": "add_link", "id": id, "source": id, "target": "core", "cost": 1}]
        edits += [{"op": "remove_link", "id": id}, {"op": "remove_node", "id": id}]
        notes.note(map(parse_edit, edits), time)
    tables = notes.links, notes.arrivals, notes.groups, notes.deleted_nodes
    assert all(10 <= len(table) <= 20 and "499" in table for table in tables)
