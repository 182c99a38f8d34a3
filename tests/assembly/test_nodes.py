from unicodedata import normalize

import pytest

from kdst_stream import InputError
from kdst_stream.model.types import FOLLOWS_K
from tests.tables.support import links, read, wants


@pytest.fixture
def with_nodes(tmp_path):
    def load(nodes, links="source,target\nr,a\na,b\n", notes=None):
        (table := tmp_path / "nodes.csv").write_text(nodes, "utf-8")
        return read(tmp_path / "links.csv", links, notes, nodes=table)

    return load


def test_a_node_table_gives_terminals_k_and_labels(with_nodes):
    network = with_nodes("ID,Name,Terminal,k\nr,Core,no,2\na,,yes,\nb,Barn,,3\n")
    assert wants(network) == {"a": FOLLOWS_K, "b": 3}
    assert network.labels == ["Core", None, "Barn"]


def test_a_column_of_roles_gives_the_root_and_the_terminals(with_nodes):
    network = with_nodes("node,role\nr,Root\na,hub\nb,terminal\n")
    assert (*network.roots, wants(network)) == ("r", {"b": FOLLOWS_K})


def test_links_may_name_a_node_by_a_unique_label_however_it_is_accented(with_nodes):
    network = with_nodes(normalize("NFD", "id,name\n1,Genève\n2,b\n"), "from,to,cost\nGenève,2,5")
    assert links(network) == [("1->2", "1", "2", 5)]


def test_without_costs_links_cost_their_great_circle_length(with_nodes):
    notes = []
    network = with_nodes("id,lat,lon\nr,0,0\na,0,1\nb,90,1\n", notes=notes)
    assert network.cost.tolist() == pytest.approx([111.195, 10007.557], abs=0.001)
    assert "great-circle" in notes[0]


@pytest.mark.parametrize("nodes", ["id,lat,lon\nr,0,0\na,0,1\nb,,", "id,x,y\nr,0,0\na,0,1\nb,2,1"])
def test_without_costs_or_every_place_on_earth_links_cost_1(with_nodes, nodes):
    notes = []
    assert with_nodes(nodes, notes=notes).cost.tolist() == [1, 1]
    assert "each link costs 1" in notes[0]


def test_a_node_table_with_its_own_names_adds_to_a_graph_file(tmp_path):
    (table := tmp_path / "nodes.csv").write_text("Town,Feeds\nAyr,3\n")
    text = 'graph [ node [ id 0 ] node [ id 1 label "Ayr" ] edge [ source 0 target 1 ] ]'
    network = read(tmp_path / "net.gml", text, nodes=table, columns={"node": "Town", "k": "Feeds"})
    assert (network.nodes, wants(network)) == (["0", "1"], {"1": 3})


def test_a_node_that_no_link_names_is_kept_and_pointed_out(with_nodes):
    notes = []
    assert wants(with_nodes("id,k\nB,1\n", notes=notes)) == {"B": 1}
    assert "line 2: no link names 'B'" in notes[0]


@pytest.mark.parametrize(
    ("nodes", "message"),
    [
        ("id,k\na,65", "line 2: k must be a whole number from 0 to 64"),
        ("id,k\na,1.5", "line 2: k must be a whole number"),
        ("id,terminal\na,maybe", "line 2: terminal must be yes or no"),
        ("id,k\na,1\na,2", "line 3: the node id 'a' is also at line 2"),
        ("id,lat,lon\na,120,40", "line 2: the latitude 120 is out of range"),
    ],
)
def test_a_bad_node_table_is_refused(with_nodes, nodes, message):
    with pytest.raises(InputError, match=f"nodes.csv, {message}"):
        with_nodes(nodes)
