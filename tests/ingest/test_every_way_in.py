"""One table of cases, through a file, a frame, a graph and Neo4j."""

import json
import re
import warnings

import networkx as nx
import pandas as pd
import pytest

from kdst_stream import InputError, StoredDesign, read_network, solve
from tests.cli.support import run
from tests.ingest.cases import CASES
from tests.neo4j.conftest import graph, server  # noqa: F401

each_case = pytest.mark.parametrize("case", CASES.values(), ids=CASES)


def flags(case):
    found = ["--root", "r", "--method", "exact", "--json", *["--undirected"] * case.undirected]
    for name, value in {**case.keywords, "ignore": case.ignore or None}.items():
        flag = "-k" if name == "k" else "--" + name.replace("_", "-")
        if value is True:
            found.append(flag)
        elif value is not None:
            found += [flag, ",".join(value) if isinstance(value, list) else value]
    return found


def outcome(design):
    paths = [entry["paths"] for entry in design["degraded"]]
    return (design["cost"], *paths) if paths else design["cost"]


def assert_as_expected(result, case):
    if isinstance(case.expected, str):
        assert (result.code, result.out) == (2, "")
        assert case.expected in result.err
    else:
        assert result.code == 0, result.err
        assert outcome(json.loads(result.out)) == case.expected


def assert_solves(source, case, expected, **reading):
    def design():
        keywords = case.keywords
        doubles = {name: keywords.pop(name, None) for name in ("mirrors", "repeats")}
        with warnings.catch_warnings(action="ignore"):
            network = read_network(source, ignore=case.ignore or (), **doubles, **reading)
            return solve(network, "r", method="exact", **keywords)

    if isinstance(expected, str):
        with pytest.raises(InputError, match=expected.strip("-=").replace("-", "_")) as refusal:
            design()
        assert "--" not in str(refusal.value), "Python has keywords"
    else:
        assert outcome(design().to_dict()) == expected


def files_of(case, folder):
    (links := folder / "links.csv").write_text(case.text("links"))
    if not case.nodes:
        return [links]
    (nodes := folder / "nodes.csv").write_text(case.text("nodes"))
    return [links, "--nodes", nodes]


@each_case
def test_a_file(case, tmp_path):
    assert_as_expected(run("solve", *files_of(case, tmp_path), *flags(case)), case)


@each_case
def test_a_frame(case):
    nodes = pd.DataFrame(case.rows("nodes")) if case.nodes else None
    reading = {"nodes": nodes, "undirected": case.undirected or None}
    assert_solves(pd.DataFrame(case.rows("links")), case, case.expected, **reading)


@each_case
def test_a_graph(case):
    network = nx.MultiGraph() if case.undirected else nx.MultiDiGraph()
    for link in case.rows("links"):
        network.add_edge(link.pop("source"), link.pop("target"), **link)
    network.add_nodes_from((node.pop("id"), node) for node in case.rows("nodes"))
    assert_solves(network, case, case.in_a_graph or case.expected)


@each_case
def test_neo4j(case, graph):  # noqa: F811
    links = [[link.pop("source"), link.pop("target"), link] for link in case.rows("links")]
    graph.run(
        "UNWIND $links AS link MERGE (a:Node {id: link[0]}) MERGE (b:Node {id: link[1]}) "
        "CREATE (a)-[made:LINK]->(b) SET made = link[2]",
        links=links,
    )
    nodes = case.rows("nodes")
    graph.run("UNWIND $nodes AS node MATCH (n:Node {id: node.id}) SET n += node", nodes=nodes)
    assert_as_expected(run("solve", *flags(case)), case)
    if not isinstance(case.expected, str):
        assert run("verify").code == 0
        assert outcome(run("solve", "--json").json) == case.expected, "its terms stay"


def test_python_s_advice_for_neo4j_can_be_followed(graph):  # noqa: F811
    graph.run("CREATE (:Node {id: 'r'})-[:LINK {monthly: 7}]->(:Node {id: 't'})")
    with pytest.raises(InputError) as refusal:
        StoredDesign().solve("r", k=1, time_limit=0)
    advice = re.search(r"settings=(\{.*?'NAME'\}\})", str(refusal.value))
    assert advice, refusal.value
    settings = eval(advice[1].replace("NAME", "monthly"))
    assert StoredDesign(settings=settings).solve("r", k=1, time_limit=0).cost == 7
