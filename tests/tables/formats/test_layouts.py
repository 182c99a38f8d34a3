"""Tables as other tools lay them out, and formats that are only named."""

import bz2
import io
import json
import lzma
import pickle
import zipfile

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

from kdst_stream import InputError
from kdst_stream.model.types import FOLLOWS_K
from tests.tables.support import ends, links, read, wants, warned, workbook

PATH = [("a", "b", 2.5), ("b", "c", 4)]
SAME_PATH = {
    "spaces": "a b 2.5\nb c 4\n",
    "commas": "a,b,2.5\r\nb,c,4",
    "semicolons": "a;b;2,5\nb;c;4\n",
    "spaces and a decimal comma": "a b 2,5\nb c 4\n",
    "tabs among spaces": "a\tb 2.5\nb  c\t4 \n",
    "prose": "# the way from here to there\na b 2.5\nb c 4\n",
    "a title": "sep=;\nPlan for May;;\n\na;b;2,5\nb;c;4\n",
    "a total": "id,from,to,cost\nx,a,b,2.5\ny,b,c,4\nTotal,3,5,6.5\n",
    "comments": "% asym\n% 2 3 3\n# by hand\na b 2.5\n\nb c 4\n",
    "a header in a comment": "# source target weight\na b 2.5\nb c 4\n",
    "SNAP": "# Nodes: 3\n# FromNodeId\tToNodeId\tWeight\na\tb\t2.5\nb\tc\t4\n",
    "dicts": "a b {'weight': 2.5, 'via': 'x y'}\nb c {'weight': np.int64(4)}\n",
    "a sheet": workbook(Plan=[["May"], ["a", "b", 2.5], ["b", "c", 4]]),
    "A and Z": "Node A,Node Z,km,km\na,b,2.5,2.5\nb,c,4,4\n",
    "neo4j-admin": "x:START_ID(P),:END_ID(P),:TYPE,cost:double,km:IGNORE\na,b,L,2.5,1\nb,c,L,4,1",
    "JSON Lines": '{"from":"a","to":"b","km":2.5}\r\n\r\n{"from":"b","to":"c","km":4}\r\n',
    "nested JSON": json.dumps(
        [{"source": {"id": u}, "target": {"id": v}, "data": {"cost": c}} for u, v, c in PATH]
    ),
}


@pytest.mark.parametrize("content", SAME_PATH.values(), ids=SAME_PATH)
def test_one_path_in_many_layouts(tmp_path, content):
    network = read(tmp_path / "net.txt", content)
    assert (ends(network), warned(network)) == (PATH, [])


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("1 2\n3 4\n", [("1", "2", 1), ("3", "4", 1)]),
        ("Hub 1,Hub 2\nHub 2,Hub 3\n", [("Hub 1", "Hub 2", 1), ("Hub 2", "Hub 3", 1)]),
        ("New York\tRome\t3\n", [("New York", "Rome", 3)]),
        ("s u 1\nu v 3\nv t 2\n", [("s", "u", 1), ("u", "v", 3), ("v", "t", 2)]),
        ("1 2 3\n2 3 2\n3 2 9\n", [("1", "2", 3), ("2", "3", 2), ("3", "2", 9)]),
    ],
)
def test_a_list_with_no_header_keeps_its_first_link(tmp_path, content, expected):
    notes = []
    assert ends(read(tmp_path / "net.txt", content, notes)) == expected
    assert "has no header" in notes[0]


@pytest.mark.parametrize(
    "text",
    [
        "Network plan 2031\nfrom,to,cost\nNew York,Las Vegas,3\nLas Vegas,San Diego,4\n"
        "El Paso,St Paul,5",
        "from,to,cost\nr,1,2\n1,2,3\n2,1,4\n",
    ],
    ids=["like a list", "like a matrix"],
)
def test_a_table_with_a_header_is_a_table(tmp_path, text):
    notes = []
    assert (len(read(tmp_path / "net.csv", text, notes).cost), notes) == (3, [])


def test_a_wide_list_is_refused_with_advice_that_works(tmp_path):
    text, path = "e1,a,b,2.5\ne2,b,c,4\n", tmp_path / "net.csv"
    with pytest.raises(InputError, match="--format edgelist"):
        read(path, text)
    network = read(path, text, format="edgelist", columns={"id": "#1"})
    assert links(network) == [("e1", *PATH[0]), ("e2", *PATH[1])]
    assert ends(read(path, text, columns={"source": "#2", "target": "#3", "cost": "#4"})) == PATH
    swallowed = read(path, text, columns={"source": "a", "target": "b", "cost": "2.5"})
    assert "looks like a link" in warned(swallowed)[0]


TRIANGLE = {("a", "b", 4), ("a", "c", 9), ("b", "c", 1.5)}
MATRICES = {
    "plain": "From/To,a,b,c\na,0,4,9\nb,4,0,1.5\nc,9,1.5,0\n",
    "no corner": "a b c\na 0 4 9\nb 4 0 1.5\nc 9 1.5 0\n",
    "titled": "Prices, by town, in May\n\n;a;b;c\na;-;4;9\nb;4;-;1,5\nc;9;1,5;-\nAs quoted\n",
    "upper half": ",a,b,c\na,,4,9\nb,,,1.5\nc,,,\n",
    "capitals": ",A,B,C\na,,4,9\nb,4,,1.5\nc,9,1.5,\n",
    "other order": ",a,b,c\nc,9,1.5,\nb,4,,1.5\na,,4,9\n",
    "totals": ",a,b,c,Total\na,0,4,9,13\nb,4,0,1.5,5.5\nc,9,1.5,0,10.5\nTotal,13,5.5,10.5,29\n",
    "a sheet": workbook(
        Km=[
            [],
            [None, None, *"abc"],
            [None, "a", 0, 4, 9],
            [None, "b", 4, 0, 1.5],
            [None, "c", 9, 1.5],
        ]
    ),
}


@pytest.mark.parametrize("content", MATRICES.values(), ids=MATRICES)
def test_a_symmetric_matrix_has_one_link_for_each_pair(tmp_path, content):
    network = read(tmp_path / "net.csv", content)
    assert (sorted(ends(network)), warned(network)) == (sorted(TRIANGLE), [])
    assert network.undirected.all()


def test_any_other_matrix_is_directed_and_its_zeros_are_no_links(tmp_path):
    notes = []
    network = read(tmp_path / "net.csv", ",start,end,x\nstart,0,4,0\nend,5,0,1\nx,,,\n", notes)
    assert ends(network) == [("start", "end", 4), ("end", "start", 5), ("end", "x", 1)]
    assert not network.undirected.any()
    assert "Only a cell with a cost above 0" in notes[0]


def test_a_matrix_with_other_names_on_each_side_needs_the_flag(tmp_path):
    text = "Hub,t1,t2\nh1,1,2\nh2,3,\n"
    with pytest.raises(InputError, match="--format matrix"):
        read(tmp_path / "net.csv", text)
    network = read(tmp_path / "net.csv", text, format="matrix")
    assert ends(network) == [("h1", "t1", 1), ("h1", "t2", 2), ("h2", "t1", 3)]
    assert not network.undirected.any()


APOC_CSV = """"_id","_labels","id","name","terminal","_start","_end","_type","cost","id"
"7",":Site","a","Ayr","",,,,,
"8",":Site","b","","",,,,,
"9",":Site","c","","true",,,,,
,,,,,"7","8","LINK","2.5","x"
,,,,,"8","9","LINK","4","y"
"""
APOC_NODES = [
    {"type": "node", "id": str(n), "labels": ["Site"], "properties": properties}
    for n, properties in enumerate(
        [{"id": "a", "name": "Ayr"}, {"id": "b"}, {"id": "c", "terminal": True}]
    )
]
APOC_LINKS = [
    {
        "type": "relationship",
        "id": str(n),
        "label": "LINK",
        "properties": {"id": id, "cost": cost},
        "start": {"id": str(n), "labels": ["Site"]},
        "end": {"id": str(n + 1), "labels": ["Site"]},
    }
    for n, (id, cost) in enumerate([("x", 2.5), ("y", 4)])
]


@pytest.mark.parametrize(
    "content",
    [
        APOC_CSV,
        APOC_CSV.replace("id", "ID").replace("_start", "_START"),
        "\n".join(map(json.dumps, APOC_NODES + APOC_LINKS)),
        json.dumps(APOC_NODES + APOC_LINKS),
        json.dumps({"nodes": APOC_NODES, "rels": APOC_LINKS}),
    ],
    ids=["csv", "capitals", "lines", "array", "object"],
)
def test_apoc_exports_keep_their_nodes_under_their_own_ids(tmp_path, content):
    network = read(tmp_path / "export", content)
    assert links(network) == [("x", *PATH[0]), ("y", *PATH[1])]
    assert (network.labels, wants(network)) == (["Ayr", None, None], {"c": FOLLOWS_K})


def test_apoc_nodes_without_ids_go_by_their_numbers(tmp_path):
    network = read(tmp_path / "export.csv", APOC_CSV.replace('"id","name"', '"zone","name"'))
    assert (network.nodes, network.find("Ayr")) == (["7", "8", "9"], 0)


def test_neo4j_admin_nodes_have_types_and_labels_that_are_no_names(tmp_path):
    (nodes := tmp_path / "nodes.csv").write_text(
        "key:ID(P),:LABEL,name,terminal:boolean,k:int\na,Site,Ayr,false,\nc,Site,,true,3\n"
    )
    network = read(tmp_path / "net.csv", SAME_PATH["neo4j-admin"], nodes=nodes)
    assert (network.labels, wants(network)) == (["Ayr", None, None], {"c": 3})


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
def test_gexf_is_not_taken_for_graphml(tmp_path, kind):
    graph = kind([("a", "b", {"fee": 2.5}), ("b", "c", {"fee": 4.0})])
    graph.add_node("c", label="Crail", terminal=True)
    nx.write_gexf(graph, path := tmp_path / "net.gexf")
    network = read(path, path.read_bytes(), columns={"cost": "fee"})
    assert (ends(network), wants(network), network.labels[2]) == (PATH, {"c": FOLLOWS_K}, "Crail")
    assert set(network.undirected) == {kind is nx.Graph}


def test_yed_labels_outlast_their_child_elements_and_its_plain_lines_are_doubted(tmp_path):
    text = """<graphml xmlns:y="y"><key id="g" yfiles.type="nodegraphics"/>
      <graph edgedefault="directed"><node id="n0"><data key="g"><y:NodeLabel hasText="false"/>
      <y:NodeLabel>Core<y:LabelModel><y:Smart/></y:LabelModel></y:NodeLabel></data></node>
      <edge source="n0" target="n1"><data key="g"><y:Arrows source="none" target="none"/>
      <y:EdgeLabel>12<y:LabelModel/></y:EdgeLabel></data></edge></graph></graphml>"""
    network = read(path := tmp_path / "net.graphml", text)
    assert network.labels == ["Core", None]
    assert [("no arrow" in w, "--column cost=label" in w) for w in warned(network)] == [
        (True, False),
        (False, True),
    ]
    network = read(path, text, undirected=True, columns={"cost": "label"})
    assert (network.cost.tolist(), warned(network)) == ([12], [])


def zipped(member):
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        archive.writestr(member, "from,to\na,b\n")
    return file.getvalue()


REFUSED = {
    "Parquet": b"PAR1\x15\x04\x15\x20PAR1",
    "ZIP archive": zipped("links.csv"),
    "OpenDocument": zipped("content.xml"),
    "bzip2": bz2.compress(b"from,to\na,b\n"),
    "xz": lzma.compress(b"from,to\na,b\n"),
    "pickle": pickle.dumps([1]),
    "XGMML": '<graph directed="1" xmlns="http://www.cs.rpi.edu/XGMML"><node id="1"/></graph>',
    "HTML": "<!DOCTYPE html>\n<html><body/></html>",
    "SNDlib": "?SNDlib native format; type: network\nNODES (\n A ( 1 2 )\n)\n",
    "Pajek": "\n".join(nx.generate_pajek(nx.path_graph("abc"))),
    "DOT": "// plan\ndigraph G {\n graph [rankdir=LR]\n a -> b\n}",
    "DIMACS": "c roads\r\np sp 2 1\r\na 1 2 7\r\n",
    "Matrix Market": "%%MatrixMarket matrix coordinate real symmetric\n3 3 2\n1 2 5\n2 3 1\n",
    "TSPLIB": "NAME: x\nTYPE: TSP\nDIMENSION: 2\nNODE_COORD_SECTION\n1 0 0\n2 1 1\n",
    "Trivial Graph": "1 a\n2 b\n#\n1 2 5\n",
    "Cypher": ":begin\nCREATE (:Site {id: 'a'});",
    "Cytoscape": json.dumps(nx.cytoscape_data(nx.path_graph(2))),
    "edits": '{"op": "add_link", "id": "x", "source": "a", "target": "b", "cost": 1}\n',
    "matrix with no names": "0,4,9\n4,0,1\n9,1,0\n",
    "line 3, column 'c': the cost 'ask'": ",a,b,c\na,0,1,2\nb,1,0,ask\nc,2,1,0\n",
    "twice on one side": ",a,b,c\na,0,1,2\nb,1,0,3\nb,2,1,0\n",
    "line 3: the target is missing": "a b 1\nb c 2\nc\nc d 4\n",
    "line 2: bad JSON": '{"from": "a", "to": "b"}\n{"from": }\n',
    "64 levels": '{"from": "a", "to": "b"}\n' + "[" * 70 + "]" * 70,
    "limit of 64 levels": "a b {'x': " + "[" * 70 + "]" * 70 + "}",
    "1,000 columns": "\n".join(
        [",".join(["", *map(str, range(1001))]), *(f"{n}" + ",1" * 1001 for n in range(9))]
    ),
}


@pytest.mark.parametrize("message", REFUSED)
def test_what_cannot_be_read_is_named_whatever_the_file_is_called(tmp_path, message):
    with pytest.raises(InputError, match=f"net.csv.*{message}"):
        read(tmp_path / "net.csv", REFUSED[message])


@pytest.mark.parametrize("text", ["PAR1,PAR2,5\n", "graph,p,5\n", "name,type,5\n", "c p 5\n"])
def test_a_name_like_another_format_s_beginning_is_a_name(tmp_path, text):
    assert read(tmp_path / "net.csv", text).cost.tolist() == [5]


names = st.sampled_from(["r", "u", "v", "to", "end", "1", "2", "10", "Ayr 2", "é"])


@given(
    st.lists(st.tuples(names, names, st.integers(0, 10)), min_size=1, max_size=8),
    st.sampled_from(",;\t|"),
    st.sampled_from(["", "Plan 2031\n", "The plan, for 2031\n\n"]),
)
def test_no_table_is_taken_for_another_layout(tmp_path, rows, separator, title):
    lines = (separator.join(map(str, row)) for row in [("source", "target", "cost"), *rows])
    assert ends(read(tmp_path / "net.csv", title + "\n".join(lines), repeats="keep")) == rows
