import gzip
import json

import networkx as nx
import pytest
import topohub

from kdst_stream import InputError
from kdst_stream.model.types import FOLLOWS_K
from tests.tables.support import links, read, wants

# Both have the Topology Zoo's traits: parallel links and no multigraph flag, a repeated label,
# a self-loop, a node without coordinates, and ids on only some links.
GML = """graph [ label "Ring" # a comment
  node [ id 0 label "Ayr &amp; Troon" Longitude -4.6 Latitude 55.5 ]
  node [ id 1 label "None" Longitude -4.2 Latitude 55.9 ]
  node [ id 2 label "None" ]
  edge [ source 0 target 1 id "e0" LinkLabel "[10 Gb/s]" ]
  edge [ source 0 target 1 ]
  edge [ source 1 target 2 ]
  edge [ source 2 target 2 ]
]"""
GRAPHML = """<?xml version="1.0" encoding="utf-8"?>
<!DOCTYPE graphml SYSTEM "graphml.dtd">
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
  <key id="d0" for="node" attr.name="label"><default>None</default></key>
  <key id="d1" for="node" attr.name="Longitude"/><key id="d2" for="node" attr.name="Latitude"/>
  <key id="d3" for="edge" attr.name="id"/><key id="d4" for="edge" attr.name="key"/>
  <graph edgedefault="undirected">
    <node id="0"><data key="d0">Ayr &amp; Troon</data>
      <data key="d1">-4.6</data><data key="d2">55.5</data></node>
    <node id="1"><data key="d1">-4.2</data><data key="d2">55.9</data></node>
    <node id="2"/>
    <edge source="0" target="1"><data key="d3">e0</data><data key="d4">0</data></edge>
    <edge source="0" target="1"><data key="d4">0</data></edge>
    <edge source="1" target="2"/><edge source="2" target="2"/>
  </graph>
</graphml>"""
STP = """33D32945 STP File, STP Format Version 1.0
SECTION Graph
Nodes 4
Edges 2
E 1 2 5
A 2 3 1.5 10000
END
SECTION Terminals
Terminals 2
T 2
T 3
END
EOF
"""


@pytest.mark.parametrize("text", [GML, GRAPHML], ids=["gml", "graphml"])
def test_a_zoo_file_loads_with_every_link(tmp_path, text):
    notes = []
    network = read(tmp_path / "unnamed.gz", gzip.compress(text.encode()), notes)
    ends = [("e0", "0", "1"), ("0->1", "0", "1"), ("1->2", "1", "2"), ("2->2", "2", "2")]
    assert links(network) == [(*link, 1) for link in ends]
    assert network.undirected.all()
    assert network.coordinates[0].tolist() == [-4.6, 55.5]
    assert "1 of its nodes have no coordinates: each link costs 1" in notes[0]
    assert network.find("Ayr & Troon") == 0
    with pytest.raises(InputError, match="several nodes; use an id: 1, 2"):
        network.find("None")


def write_node_link(graph, path):
    path.write_text(json.dumps(nx.node_link_data(graph, edges="edges")))


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
@pytest.mark.parametrize("write", [nx.write_gml, nx.write_graphml, write_node_link])
def test_what_networkx_writes_reads_back(tmp_path, kind, write):
    graph = kind(root="r")
    graph.add_weighted_edges_from([("r", 'é"\t<', 1.5), ("r", 'é"\t<', 2), ("r", "007", 1e21)])
    graph.nodes["007"].update(terminal=True, k=3)
    write(graph, path := tmp_path / "net")
    network = read(path, path.read_bytes())
    names = network.labels or network.nodes
    found = zip(network.source, network.target, network.cost, strict=True)
    assert [(names[u], names[v], cost) for u, v, cost in found] == list(graph.edges(data="weight"))
    assert set(network.undirected) == {not graph.is_directed()}
    assert (network.wants[network.find("007")], *network.roots) == (3, "r")


def test_topohub_json_has_distances_and_places(tmp_path):
    data = topohub.get("sndlib/germany50")
    network = read(tmp_path / "net.json", json.dumps(data))
    assert network.cost.tolist() == [edge["dist"] for edge in data["edges"]]
    assert network.coordinates.tolist() == [list(node["pos"]) for node in data["nodes"]]
    assert network.labels == [node["name"] for node in data["nodes"]]


def test_json_links_may_name_nodes_by_position(tmp_path):
    data = {"nodes": [{"name": "r"}, {"name": "t"}], "links": [{"source": 0, "target": 1}]}
    network = read(tmp_path / "net.json", json.dumps(data))
    assert (links(network), network.labels) == ([("0->1", "0", "1", 1)], ["r", "t"])


def test_graphml_may_mix_directions_and_carry_yed_labels(tmp_path):
    text = """<graphml xmlns:y="y"><graph edgedefault="directed"><node id="r"><data key="d">
        <y:ShapeNode><y:Geometry x="1" y="2"/><y:NodeLabel>Core</y:NodeLabel></y:ShapeNode>
        </data></node><edge source="r" target="a"/><edge source="r" target="b" directed="false"/>
        </graph></graphml>"""
    network = read(tmp_path / "net.graphml", text)
    assert network.undirected.tolist() == [False, True]
    assert (network.labels[0], network.coordinates[0].tolist()) == ("Core", [1, -2])


def test_steinlib_has_edges_arcs_and_a_first_terminal_for_its_root(tmp_path):
    network = read(tmp_path / "net.stp", STP)
    assert links(network) == [("1->2", "1", "2", 5), ("2->3", "2", "3", 1.5)]
    assert network.undirected.tolist() == [True, False]
    assert (*network.roots, wants(network)) == ("2", {"2": FOLLOWS_K, "3": FOLLOWS_K})
    assert read(tmp_path / "net.stp", STP.replace("T 2", "Root 1\nT 2")).roots[0] == "1"


def test_each_root_of_a_steinlib_file_counts(tmp_path):
    text = STP.replace("T 2", "Root 1\nRoot 3\nT 2")
    assert list(read(tmp_path / "net.stp", text).roots) == ["1", "3"]
    assert list(read(tmp_path / "net.stp", text, literal=True).roots) == ["1"]


def test_pace_has_no_first_line_and_may_end_with_a_tree_decomposition(tmp_path):
    text = STP.partition("\n")[2].replace("EOF", "SECTION Tree Decomposition\ns td 1 2 4\n1 2\nEND")
    assert len(read(tmp_path / "net.gr", text).link_ids) == 2


REFUSED = {
    "entity.graphml": ('<!DOCTYPE g [<!ENTITY a "aa">]><graphml>&a;</graphml>', "XML entities"),
    "deep.graphml": ("<graphml>" + "<a>" * 100_000, "limit of 64 levels"),
    "cut.graphml": (GRAPHML[:-30], "line 14: bad XML"),
    "end.graphml": (GRAPHML.replace(' target="2"', ""), "line 14: the target is missing"),
    "two.graphml": ("<graphml><graph/><graph/></graphml>", "second graph"),
    "deep.gml": ("graph [ " * 100_000, "limit of 64 levels"),
    "cut.gml": (GML[:-1], r"line 1: this \[ is never closed"),
    "cost.gml": ("graph [\nedge [ source 0 target 1 weight -INF ] ]", "line 2: a cost must be"),
    "deep.json": ("[" * 100_000, "limit of 64 levels"),
    "deepish.json": ("[" * 65 + "]" * 65, "limit of 64 levels"),
    "cut.json": ('{"links":\n[', "line 2: bad JSON"),
    "other.json": ('{"name": "x"}', "expected node-link JSON"),
    "half.json": ('[{"source": "\\ud800", "target": "t"}]', "bad JSON"),
    "cost.json": ('[{"from": 1, "to": 2, "cost": NaN}]', r"links\[0\]: a cost must be"),
    "cost.stp": (STP.replace("2 5", "2 -5"), "line 5: a cost must be"),
    "node.stp": (STP.replace("T 3", "T 5"), "line 11: expected a number from 1 to 4"),
    "cut.stp": (STP[: STP.index("A 2")], "declares 2 edges but lists 1"),
    "huge.stp": (STP.replace("Nodes 4", "Nodes 9999999999"), "line 3: .* to 5,000,000"),
    "prizes.stp": (STP.replace("T 3", "TP 3 9"), "line 11: cannot use 'TP' lines"),
}


@pytest.mark.parametrize("name", REFUSED)
def test_a_bad_file_is_refused_with_its_place_and_cause(tmp_path, name):
    content, message = REFUSED[name]
    with pytest.raises(InputError, match=f"{name}.*{message}"):
        read(tmp_path / name, content)
