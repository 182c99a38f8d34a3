"""Every reader offers its columns to the terms."""

import json

import networkx as nx
import pandas as pd
import pytest

from kdst_stream import InputError, read_network
from kdst_stream.model.input.briefing import unused_columns
from kdst_stream.model.problem import Problem
from kdst_stream.model.terms import Terms
from tests.files.support import read, warned
from tests.files.test_excel import workbook

TERMS = Terms.of("r", delay="ms", risk_groups="ducts", site_cost="rent")
LINKS = [["from", "to", "cost", "ms", "ducts"], ["r", "a", 1, 2.5, "x;7"], ["a", "t", 1, 3, "7"]]
NODES = [["id", "rent"], ["a", 40], ["t", None]]


def graph(as_lists=True):
    graph = nx.DiGraph()
    for u, v, cost, ms, ducts in LINKS[1:]:
        graph.add_edge(u, v, cost=cost, ms=float(ms), ducts=ducts.split(";") if as_lists else ducts)
    graph.nodes["a"]["rent"] = 40
    return graph


def from_tables(path):
    (nodes := path.with_name("nodes.csv")).write_text("ID;Rent:float\na;40,0\nt;\n")
    return read(path, "Plan\n" + "\n\n".join(",".join(map(str, r)) for r in LINKS), nodes=nodes)


READERS = {
    "csv": from_tables,
    "xlsx": lambda path: read(path, workbook(Links=LINKS, Nodes=NODES)),
    "gml": lambda path: read(path, "\n".join(nx.generate_gml(graph()))),
    "graphml": lambda path: read(path, "\n".join(nx.generate_graphml(graph(as_lists=False)))),
    "json": lambda path: read(path, json.dumps(nx.node_link_data(graph(), edges="edges"))),
    "networkx": lambda _: read_network(graph()),
    "pandas": lambda _: read_network(
        pd.DataFrame(LINKS[1:], columns=LINKS[0]), nodes=pd.DataFrame(NODES[1:], columns=NODES[0])
    ),
}


@pytest.mark.parametrize("reader", READERS)
def test_terms_find_their_columns(tmp_path, reader):
    network = READERS[reader](tmp_path / "net")
    problem = Problem.of(network, TERMS)
    assert (problem.delays.tolist(), problem.groups) == ([2.5, 3], [("x", "7"), ("7",)])
    assert [problem.site_costs[network.find(node)] for node in "rat"] == [0, 40, 0]
    assert unused_columns(problem) == []
    assert len(unused_columns(Problem.of(network, Terms.of("r")))) == 3


@pytest.mark.parametrize(
    ("cell", "rent", "message"),
    [
        ("-1", "1", "net.csv, line 4: ms is -1"),
        ("", "1", "net.csv, line 4: ms is missing"),
        ("soon", "1", "net.csv, line 4: the ms 'soon' is not a number"),
        ("1", "-2", "nodes.csv, line 3: rent is -2"),
        ("1", "NaN", "nodes.csv, line 3: the rent 'NaN' is not a number"),
        ("1", "ask", "nodes.csv, line 3: the rent 'ask' is not a number"),
    ],
)
def test_a_bad_value_matters_once_a_term_names_it(tmp_path, cell, rent, message):
    (nodes := tmp_path / "nodes.csv").write_text(f"id,rent\nt,1\nr,{rent}\n")
    text = f"from,to,cost,ms,ducts\nr,a,1,1,\n\na,t,1,{cell},\n"
    network = read(tmp_path / "net.csv", text, nodes=nodes)
    with pytest.raises(InputError, match=message):
        Problem.of(network, TERMS)


def test_a_column_with_a_role_may_be_a_term_s_too(tmp_path):
    network = read(tmp_path / "net.csv", "from,to,km\nr,a,4\na,t,5\n")
    problem = Problem.of(network, Terms.of("r", delay="km", risk_groups="from"))
    assert (problem.delays.tolist(), problem.groups) == ([4, 5], [("r",), ("a",)])
    assert "'km', which --delay names, is also taken as the cost" in warned(network, delay="km")[0]


def test_a_column_that_a_term_names_is_no_rival_of_the_cost(tmp_path):
    network = read(tmp_path / "net.csv", "from,to,cost,km\nr,t,4,9\n")
    assert [len(warned(network, delay=name)) for name in (None, "km", "cost")] == [1, 0, 1]


def test_groups_with_commas_between_them_are_pointed_out(tmp_path):
    network = read(tmp_path / "net.csv", 'from,to,cost,ducts\nr,t,4,"a,b"\n')
    assert "put ; between" in warned(network, risk_groups="ducts")[0]
