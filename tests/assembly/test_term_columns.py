"""Every reader offers its columns to the terms."""

import json

import networkx as nx
import pandas as pd
import pytest

from kdst_stream import InputError, read_network
from kdst_stream.ingest.summary import unused_columns
from kdst_stream.model.problem import Problem
from kdst_stream.model.terms import Terms
from tests.tables.support import advised, read, solving, warned, workbook

TERMS = Terms.of("r", delay="ms", risk_groups="ducts", site_cost="rent")
LINKS = [
    ["from", "to", "cost", "ms", "ducts", "id", "lit"],
    ["r", "a", 1, 2.5, "x;7", "f1", True],
    ["a", "t", 2, 3, "7", "f2", False],
]
NODES = [["id", "rent", "name"], ["a", 40, "Ayr"], ["t", None, "Troon"]]


def graph(as_lists=True):
    graph = nx.DiGraph()
    for u, v, cost, ms, ducts, id, lit in LINKS[1:]:
        groups = ducts.split(";") if as_lists else ducts
        graph.add_edge(u, v, cost=cost, ms=float(ms), ducts=groups, id=id, lit=lit)
    graph.nodes["a"].update(rent=40, name="Ayr")
    return graph


def from_tables(path):
    (nodes := path.with_name("nodes.csv")).write_text("ID;Rent:float;Name\na;40,0;Ayr\nt;\n")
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
    assert [name.lower() for name in unused_columns(problem) if name != "name"] == ["lit"]


@pytest.mark.parametrize("reader", READERS)
def test_any_column_can_mark_links_and_nodes_whatever_its_role(tmp_path, reader):
    network = READERS[reader](tmp_path / "net")
    problem = Problem.of(network, Terms.of("r", existing="lit", protected="LIT"))
    assert problem.existing.tolist() == problem.protected.tolist() == [True, False]
    for rule in "cost=2", "id=f2", "lit!=yes", "ducts!=x":
        assert Problem.of(network, Terms.of("r", avoid=rule)).avoided.links.tolist() == [0, 1]
    for rule in "label=a" if reader == "gml" else "id=a", "name=ayr":
        nodes = Problem.of(network, Terms.of("r", avoid=rule)).avoided.nodes
        assert nodes.nonzero()[0].tolist() == [network.find("a")]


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


def test_a_column_that_a_term_names_is_no_rival_of_the_cost(tmp_path):
    network = read(tmp_path / "net.csv", "from,to,km,metric\nr,t,4,9\n")
    assert [len(warned(network, delay=name)) for name in (None, "metric", "km")] == [1, 0, 1]


def ducts(tmp_path, one, other):
    """Two cheap links that share a group, and a dear one that shares none."""
    rows = f'hq,t,1,"{one}"\nhq,t,2,"{other}"\nhq,t,30,\n'
    return solving(tmp_path / "net.csv", f"from,to,cost,ducts\n{rows}")


@pytest.mark.parametrize(
    "cell",
    [
        *("{} {}", "{},{}", "{} | {}", "[{} {}]", "[d{}, d{}]", "{{d{},d{}}}", "['d {}' 'd {}']"),
        *("d{},d{}", "d{} d{}", "duct {}|duct {}", "d{}\nd{}"),
    ],
)
def test_a_plain_list_of_groups_is_read_as_one(tmp_path, cell):
    result = ducts(tmp_path, cell.format(7, 8), cell.format(8, 9))("--risk-groups ducts")
    assert (result.json["cost"], "warning" in result.err) == (31, False)


@pytest.mark.parametrize("cell", ["{}/{}", "duct {}+duct {}"])
def test_another_list_of_groups_is_named_with_its_separator(tmp_path, cell):
    solve = ducts(tmp_path, cell.format(7, 8), cell.format(8, 9))
    flag = advised(solve("--risk-groups ducts").err, "--group-separator")
    result = solve(f"--risk-groups ducts {flag}")
    assert (result.json["cost"], "warning" in result.err) == (31, False)
    assert solve(f"{flag} --avoid 'ducts={cell.split('{')[0]}7'").json["cost"] == 32


@pytest.mark.parametrize(
    ("name", "cost"),
    [
        *((name, 31) for name in ("SRLGID", "duct_num", "Failure domain", "RiskGrp", "risks")),
        *((name, 3) for name in ("num_ducts", "Duct size", "product")),
    ],
)
def test_groups_are_known_by_their_usual_names(tmp_path, name, cost):
    text = f"from,to,cost,{name}\nhq,t,1,7\nhq,t,2,7\nhq,t,30,8\n"
    assert solving(tmp_path / "net.csv", text)().json["cost"] == cost


@pytest.mark.parametrize(("name", "cell"), [("risk", "Low"), ("risk", "0.2"), ("duct", "Y")])
def test_a_level_of_risk_or_a_yes_is_no_group(tmp_path, name, cell):
    text = f"from,to,cost,{name}\nhq,t,1,{cell}\nhq,t,2,{cell}\nhq,t,30,\n"
    assert solving(tmp_path / "net.csv", text)().json["cost"] == 3


def test_nested_groups_and_prices_are_heeded(tmp_path):
    links = [
        {"from": "hq", "to": "t", "km": 1, "custom_fields": {"price": n}, "path": {"srlgs": [duct]}}
        for n, duct in [(1, 7), (2, 7), (30, 8)]
    ]
    assert solving(tmp_path / "net.json", links)().json["cost"] == 31


def test_a_name_with_a_space_is_one_group(tmp_path):
    result = ducts(tmp_path, "duct 7", "duct 8")("--risk-groups ducts")
    assert (result.json["cost"], "warning" in result.err) == (3, False)
    solve = ducts(tmp_path, "7 8", "8 9")
    assert solve("--risk-groups ducts --group-separator ';'").json["cost"] == 3


def test_a_delay_may_carry_its_unit(tmp_path):
    network = read(tmp_path / "net.csv", "from,to,cost,lag\nr,a,1,4 ms\na,t,1,0.5ms\n")
    assert Problem.of(network, Terms.of("r", delay="lag")).delays.tolist() == [4, 0.5]


def test_one_line_says_which_terms_the_data_gave(tmp_path):
    text = "from,to,cost,is_built,Protected,to be built\nhq,t,4,yes,no,no\nhq,t,5,,yes,yes\n"
    result = solving(tmp_path / "net.csv", text)()
    assert "taken from the data: --existing is_built --protected Protected\n" in result.err
    assert (result.json["cost"], "warning" in result.err) == (5, False)


@pytest.mark.parametrize(("rule", "what"), [("owner=colt", "nothing"), ("owner!=x", "everything")])
def test_a_value_to_avoid_that_nothing_has_is_pointed_out(tmp_path, rule, what):
    network = read(tmp_path / "net.csv", "from,to,cost,owner\nr,t,4,Acme;BT\n")
    [warning] = warned(network, avoid=[rule, "owner=acme"])
    assert f"keeps off {what}; they have 'Acme', 'BT'" in warning


def test_a_delay_limit_says_once_that_it_assumes_rerouting(tmp_path):
    solve = solving(tmp_path / "net.csv", "from,to,cost\nhq,t,4\nhq,t,5\n")
    flags = "--max-delay 3", "--max-delay 3 -k 1", ""
    assert [solve(flag).err.count("use --trees") for flag in flags] == [1, 0, 0]
