"""Frames, graphs and arrays follow the rules of files."""

import io
import subprocess
import sys

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from kdst_stream import InputError, Network, read_network, solve
from kdst_stream.model.types import FOLLOWS_K
from tests.tables.support import ends, links, wants

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def frame(text, **options):
    return pd.read_csv(io.StringIO(text), **options)


def cost_of(network, *arguments, **terms):
    return solve(network, *arguments, time_limit=0, **terms).cost


GAPPY = "From,To,Cost\n10,20,1\n20,30,1\n10,30,9\n40,,5\n"


def test_whole_floats_name_the_same_nodes_as_integers():
    table = frame(GAPPY).dropna()
    assert cost_of(table, 10, 1, terminals=[30.0]) == 2
    network = Network.from_columns(table.From, table.To, table.Cost, terminals=[30.0])
    assert (network.nodes, cost_of(network, 10, 1)) == (["10", "20", "30"], 2)


def test_ids_that_are_all_floats_keep_their_spelling():
    network = Network.from_columns(np.array([1.0]), np.array([2.0]), [3])
    assert (network.nodes, cost_of(network, 1, 1), cost_of(network, 1.0, 1)) == (
        ["1.0", "2.0"],
        3,
        3,
    )


@pytest.mark.parametrize("dtype", [None, "string", "Int64"])
def test_a_missing_end_is_refused(dtype):
    table = frame(GAPPY, dtype=dtype)
    with pytest.raises(InputError, match="the frame, row 3: the target is missing"):
        solve(table, 10)
    with pytest.raises(InputError, match="the target at position 3 is missing"):
        Network.from_columns(table.From, table.To, table.Cost)


def test_directions_may_be_words():
    network = Network.from_columns("aaa", "bcd", [1] * 3, undirected=pd.Series(["no", "Yes", None]))
    assert network.undirected.tolist() == [False, True, False]
    with pytest.raises(InputError, match="link '0': undirected must be yes or no, not 'west'"):
        Network.from_columns("a", "b", [1], undirected=["west"])


def test_a_frame_may_be_indexed_unnamed_or_a_matrix():
    path = [("a", "b", 2), ("b", "c", 4)]
    indexed = frame("u,v,length\na,b,2\nb,c,4").set_index(["u", "v"])
    network = read_network(indexed, nodes=pd.DataFrame({"k": [3]}, index=["c"]))
    assert (ends(network), wants(network)) == (path, {"c": 3})
    with pytest.warns(UserWarning, match="no names"):
        assert ends(read_network(pd.DataFrame(path))) == path
    nx.set_edge_attributes(graph := nx.path_graph(3), {(0, 1): 2, (1, 2): 4}, "weight")
    with pytest.warns(UserWarning, match="cost matrix"):
        assert ends(read_network(nx.to_pandas_adjacency(graph))) == [("0", "1", 2), ("1", "2", 4)]
    with pytest.warns(UserWarning, match="cost matrix"):
        assert ends(read_network(frame("x,a,b,c\na,0,2,\nb,2,0,4\nc,,4,0"))) == path


def test_advice_is_in_python_s_words():
    with pytest.raises(InputError, match=r"columns=\{'source': 'NAME', 'target'"):
        solve(frame("von,nach\na,b"), "a")
    table = frame("from,to,Setup fee,Monthly fee\na,b,1,70")
    with pytest.raises(InputError, match="use cost='Setup fee' or cost='Monthly fee'"):
        cost_of(table, "a", 1)
    assert cost_of(table, "a", 1, cost="Monthly fee") == 70


def test_settling_repeats_leaves_mirrors_in_doubt():
    rows = frame("id,from,to,cost\na,r,t,5\nb,t,r,5\nc,t,u,1")
    network = read_network(rows, undirected=True)
    for repeats in "merge", "keep":
        with pytest.raises(InputError, match="mirrors='merge'"):
            cost_of(network, "r", terminals="t", repeats=repeats)


@pytest.mark.parametrize(("yes", "no"), [("True", "False"), (True, float("nan")), (np.True_, 0)])
def test_a_graph_s_marks_are_read_as_a_file_s(yes, no):
    graph = nx.DiGraph([("r", "a ", {"weight": 1}), ("r", (0, 1), {"weight": np.float32(0.5)})])
    nx.set_node_attributes(graph, {"a ": yes, (0, 1): no}, "terminal")
    graph.nodes["r"].update(name="Rome", lat="north")
    network = read_network(graph)
    assert links(network) == [("r->a ", "r", "a ", 1), ("r->(0, 1)", "r", "(0, 1)", 0.5)]
    assert (wants(network), network.find("Rome")) == ({"a ": FOLLOWS_K}, 0)


def test_a_graph_without_costs_is_warned_of():
    with pytest.warns(UserWarning, match="each link costs 1"):
        assert cost_of(nx.DiGraph([("r", "t")]), "r", 1) == 1
    assert cost_of(nx.DiGraph([("r", "t", {"fee": 50})]), "r", 1) == 50


def test_mirrors_are_merged_in_arrays_and_on_request_in_a_multigraph():
    network = Network.from_columns("rt", "tr", [5, 5], undirected=True)
    graph = nx.MultiGraph([("r", "t", {"cost": 5}), ("t", "r", {"cost": 5})])
    with pytest.warns(UserWarning, match="merged 1 pair"):
        assert cost_of(network, "r", terminals="t") == 5
    assert cost_of(graph, "r", terminals="t") == 10, "parallel edges made in Python stay"
    with pytest.warns(UserWarning, match="merged 1 pair"):
        assert cost_of(graph, "r", terminals="t", mirrors="merge") == 5
    assert [cost_of(n, "r", terminals="t", mirrors="keep") for n in (network, graph)] == [10, 10]


@pytest.mark.parametrize("kind", [nx.Graph, nx.MultiGraph, nx.DiGraph])
def test_a_graph_may_have_no_edges(kind):
    (graph := kind()).add_nodes_from("rt")
    assert list(solve(graph, "r", time_limit=0).degraded) == [("t", 2, 0)]


def test_pandas_is_no_dependency():
    program = "import sys, kdst_stream.api.reading; sys.exit('pandas' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", program]).returncode == 0
