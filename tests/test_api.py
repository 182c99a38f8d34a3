import copy
import doctest
import importlib
import pkgutil
import runpy

import networkx as nx
import numpy as np
import pytest

from kdst_stream import (
    EditError,
    Engine,
    Exposed,
    InputError,
    Late,
    Network,
    Site,
    read_network,
    solve,
)
from tests.cli.support import EXAMPLES


def modules_of(package):
    path = importlib.import_module(package).__path__
    return [module.name for module in pkgutil.walk_packages(path, f"{package}.")]


def test_the_examples_in_docstrings_hold():
    names = [*modules_of("kdst_stream"), *modules_of("kdst_stream.adapters")]
    results = [doctest.testmod(importlib.import_module(name)) for name in names]
    assert sum(result.failed for result in results) == 0 < sum(r.attempted for r in results)


def test_the_example_script_runs(capsys):
    runpy.run_path(str(EXAMPLES / "fail_and_repair.py"))
    assert "repaired" in capsys.readouterr().out


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
def test_a_graph_goes_in_and_a_graph_comes_out(kind):
    graph = kind()
    graph.add_weighted_edges_from([(0, 1, 1), (1, 3, 2), (0, 2, 4), (2, 3, 8), (0, 3, 99)])
    untouched = copy.deepcopy(graph)
    bought = solve(graph, 0, terminals=[3], time_limit=0).to_networkx()
    assert sorted(bought.edges(data="cost")) == [
        ("0", "1", 1), ("0", "2", 4), ("1", "3", 2), ("2", "3", 8),
    ]  # fmt: skip
    assert nx.utils.graphs_equal(graph, untouched)


def test_a_graph_may_carry_its_root_terminals_and_ids():
    graph = nx.MultiDiGraph(root="r")
    graph.add_edges_from([("r", "t", "slow", {"fee": 1}), ("r", "t", "fast", {"fee": 2})])
    graph.add_edge("r", "u", "other", fee=4)
    graph.nodes["t"]["k"] = 3
    design = solve(graph, cost="fee", time_limit=0)
    assert {link.id for link in design.links} == {"slow", "fast"}
    assert list(design.degraded) == [("t", 3, 2)]


def test_arrays_go_in():
    network = Network.from_columns(np.array([0, 0, 1]), np.array([1, 2, 2]), np.array([1, 5, 1.5]))
    assert solve(network, 0, k=1, time_limit=0).cost == 2.5


@pytest.mark.parametrize(
    ("graph", "arguments", "message"),
    [
        (nx.DiGraph([(0, 1, {"cost": 1}), (1, 2)]), {}, "from 1 to 2 has no 'cost'"),
        (nx.DiGraph([(0, 1, {"weight": 1, "km": 2})]), {}, "cost="),
        (nx.DiGraph([(0, 1, {"cost": -1})]), {}, "a cost must be"),
        (nx.DiGraph([(0, 1), (0, "1")]), {}, "same as text"),
        (nx.DiGraph([(0, 1, {"cost": 1})]), {"method": "guess"}, "method must be"),
        (nx.DiGraph([(0, 1, {"cost": 1})]), {"time_limit": float("nan")}, "time_limit"),
        (nx.DiGraph([(0, 1, {"cost": 1})]), {"roots": [0]}, "not both"),
        (nx.DiGraph([(0, 1, {"cost": 1})]), {"pay": "twice"}, "pay must be"),
        (nx.DiGraph([(0, 1, {"cost": 1})]), {"site_cost": "rent"}, "no column 'rent'"),
        (nx.DiGraph([(0, 1, {"cost": 1, "ms": -1})]), {"delay": "ms"}, "ms is -1"),
        ("net.csv", {}, "read_network"),
    ],
)
def test_a_bad_argument_is_an_input_error(graph, arguments, message):
    with pytest.raises(InputError, match=message):
        solve(graph, 0, **arguments)


def test_what_is_assumed_is_a_warning(tmp_path):
    (path := tmp_path / "net.csv").write_text("from,to\nr,t\n")
    with pytest.warns(UserWarning, match="each link costs 1"):
        network = read_network(path, undirected=True)
    assert solve(network, "r", terminals="t", time_limit=0).cost == 1


def test_an_engine_repairs_refuses_a_bad_batch_whole_and_improves():
    engine = Engine(Network.from_columns("rr", "tt", [1, 5], ids="ab"), "r", k=1, time_limit=0)
    first, removal = engine.design(), {"op": "remove_link", "id": "a"}
    for bad in {"op": "remove_link", "id": "z"}, {"op": "explode"}:
        with pytest.raises(EditError):
            engine.apply([removal, bad])
    assert engine.design() == first
    assert (engine.apply(removal).cost, first.cost) == (5, 1)
    engine.apply({"op": "add_link", "id": "c", "source": "r", "target": "t", "cost": 2})
    assert [link.id for link in engine.improve(5).added] == ["c"]


def test_an_improvement_must_pay_for_its_changes():
    engine = Engine(Network.from_columns("r", "t", [9], ids="a"), "r", k=1, time_limit=0)
    engine.apply({"op": "add_link", "id": "b", "source": "r", "target": "t", "cost": 2})
    engine.improve(5, change_cost=4)
    assert engine.design().cost == 9
    assert engine.improve(5, change_cost=3).cost == 2


def test_a_graph_carries_the_columns_that_terms_name():
    graph = nx.Graph()
    graph.add_edge("a", "t", cost=1, ms=4, ducts=["bridge", "quay"])
    graph.add_edge("b", "t", cost=2, ms=7, ducts="bridge")
    graph.nodes["b"]["rent"] = 10
    design = solve(
        graph, roots=["a", "b"], terminals=["t"], pay="once", site_cost="rent", risk_groups="ducts",
        delay="ms", max_delay=5, time_limit=0,
    )  # fmt: skip
    assert (design.roots, design.cost, design.sites) == (["a", "b"], 13, [Site("b", 10)])
    assert (design.exposed, design.late) == ([Exposed("t", "bridge", 0)], [Late("t", 7)])
