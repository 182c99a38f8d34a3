"""A program written against the release's Python API."""

import dataclasses
import pickle

import networkx as nx
import numpy as np
import pytest

import kdst_stream
from kdst_stream import Degraded, Design, EditError, Engine, InputError, Link, Network, Update
from tests.release.compare import LABELLING, TIMINGS, assert_covers
from tests.release.releases import Release

RELEASE = Release("6bca9fc")
pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture
def campus():
    return kdst_stream.read_network(str(RELEASE.folder / "inputs" / "campus.csv"))


def test_errors_keep_their_classes():
    assert EditError.__mro__[1] is InputError
    assert {kdst_stream.KdstError, ValueError} <= set(InputError.__mro__)


@pytest.mark.parametrize("make", [kdst_stream.solve, lambda *a, **k: Engine(*a, **k).design()])
def test_solving_by_position_and_by_keyword(make):
    graph = nx.grid_2d_graph(3, 3)
    nx.set_edge_attributes(graph, 2, "fee")
    assert make(graph, (0, 0), 1, terminals=[(2, 2)], cost="fee").cost == 8
    design = make(
        network=graph, root=(0, 0), k=2, terminals={(2, 2): 3, "(0, 1)": None}, disjoint="node",
        cost="fee", method="exact", time_limit=60, seed=1,
    )  # fmt: skip
    assert (design.root, design.k, design.disjoint) == ("(0, 0)", 2, "node")
    assert (design.cost, design.lower_bound, design.gap, design.status) == (18, 18, 0, "optimal")
    assert list(design.degraded) == [("(2, 2)", 3, 2)]


def test_a_graph_may_mark_its_root_and_terminals_and_name_its_links():
    graph = nx.MultiDiGraph(root="r")
    graph.add_edges_from([("r", "t", key, {"weight": len(key)}) for key in ("a", "bb", "ccc")])
    graph.add_edge("r", "u", "d", weight=5)
    graph.nodes["t"].update(terminal=True, k=1)
    assert list(kdst_stream.solve(graph).links) == [("a", "r", "t", 1.0, 1)]


def test_a_design_converts_as_released(campus):
    design = kdst_stream.solve(campus, "core")
    then = {
        key: value for key, value in RELEASE.recorded("campus-solved").items() if key != "seconds"
    }
    assert_covers(design.to_dict(), then, LABELLING)
    graph = design.to_networkx()
    assert type(graph) is nx.MultiDiGraph
    assert_covers(graph.graph, {"root": "core", "k": 2, "cost": 42.0})
    assert graph.edges["north", "gate", "n3"] == {"cost": 6.0, "round": 1}
    assert pickle.loads(pickle.dumps(design)) == design
    assert dataclasses.replace(design, lower_bound=21.0).gap == 0.5


def test_results_can_be_built_and_unpacked():
    link, short = Link("a", "r", "t", 2.0, 1), Degraded("t", 2, 1)
    assert link._fields == ("id", "source", "target", "cost", "round")
    assert short._fields == ("terminal", "wanted", "paths")
    assert (link.key, link.to_dict()) == (("a", "r", "t"), link._asdict())
    design = Design("r", 2, "link", 2.0, None, [link], [short], ())
    assert (design.status, design.gap, design.rounds) == ("feasible", None, ())
    update = Update(1, "start", 0, [1], [link], [], [], 2.0, None, 1, 0.5, [short], ["u"], ())
    assert_covers(update.to_dict(), {"seconds": 0.5, "recovered": ["u"], "degraded_count": 1}, ())


def test_networks_from_columns_and_from_arrays():
    network = Network.from_columns(
        [0, 2], [1, 1], np.array([1, 1.5]), ids="xy", undirected=[False, True], nodes=[2],
        terminals={2: 1}, root=0,
    )  # fmt: skip
    assert (list(network.nodes), list(network.link_ids)) == (["2", "0", "1"], ["x", "y"])
    assert (network.source.tolist(), network.target.tolist()) == ([1, 0], [2, 2])
    assert (network.find("1"), network.node_index["0"], network.root) == (2, 1, "0")
    same = Network(
        network.nodes, network.link_ids, network.source, network.target, network.cost,
        network.undirected, network.wants, "0", ["Two", None, None], np.zeros((3, 2)),
    )  # fmt: skip
    assert kdst_stream.solve(same, terminals="Two").cost == 2.5


def test_reading_takes_every_keyword():
    inputs = RELEASE.folder / "inputs"
    ring = kdst_stream.read_network(
        inputs / "ring.csv", nodes=inputs / "ring-nodes.csv", undirected=True
    )
    assert (ring.root, ring.labels[ring.find("Hof")], ring.undirected.all()) == ("a", "Hof", True)
    assert ring.coordinates[ring.find("a")].tolist() == [12.7, 50.6]
    assert kdst_stream.read_network(path=inputs / "plans.xlsx", sheet="Plan B").cost.sum() == 10


@pytest.mark.filterwarnings("ignore")  # that km is another candidate for the cost
def test_reading_takes_columns_an_encoding_and_a_decimal_mark():
    columns = {"source": "Start", "target": "Ziel", "cost": "Gebühr"}
    fees = kdst_stream.read_network(
        RELEASE.folder / "inputs" / "fees.dat", columns=columns, encoding="cp1252", decimal="comma"
    )
    assert (list(fees.nodes), fees.cost.tolist()) == (["Köln", "Bonn"], [1250, 2500, 9000])


def test_an_engine_follows_edits(campus):
    engine = Engine(campus, "core")
    before = engine.design()
    update = engine.apply({"op": "remove_link", "id": "f2"})
    assert (update.revision, update.reason, update.edits) == (2, "repair", 1)
    assert ("f5" in [x.id for x in update.added], "f2" in [x.id for x in update.removed]) == (
        True,
        True,
    )
    engine.improve(60)
    assert (before.cost, engine.design().cost) == (42, 50)
    assert engine.improve(time_limit=60) is None
    gate = {"op": "add_link", "id": "x3", "source": "annex", "target": "gate", "cost": 7}
    update = engine.apply(edits=iter([gate, {"op": "set_cost", "id": "f5", "cost": 20}]))
    expected = {"cost": 52, "recovered": ["gate"], "degraded_count": 0, "edits": 3, "seconds": 0.0}
    assert_covers(update.to_dict(), expected, TIMINGS)
    assert [(link.id, link.cost) for link in update.changed] == [("f5", 20)]


def test_mistakes_raise_the_released_errors(campus):
    engine = Engine(campus, "core", time_limit=0)
    before = engine.design()
    with pytest.raises(EditError):
        engine.apply([{"op": "remove_link", "id": "f1"}, {"op": "remove_link", "id": "nowhere"}])
    assert engine.design() == before
    for wrong in {"k": 0}, {"disjoint": "arc"}, {"method": "magic"}, {"time_limit": -1}:
        with pytest.raises(InputError):
            kdst_stream.solve(campus, "core", **wrong)
    for call in lambda: kdst_stream.solve(campus), lambda: kdst_stream.read_network("absent.csv"):
        with pytest.raises(InputError):
            call()
