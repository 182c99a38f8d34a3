"""Whatever decides the answer is read right, or named in a message whose advice works."""

import re

import networkx as nx
import pytest

from kdst_stream import InputError
from kdst_stream.ingest.summary import summary
from kdst_stream.model.problem import Problem
from kdst_stream.model.terms import Terms
from tests.tables.support import as_settings, ends, read, wants, warned


@pytest.fixture
def table(tmp_path):
    def load(text, nodes=None, notes=None, **settings):
        if nodes:
            settings["nodes"] = tmp_path / "nodes.csv"
            settings["nodes"].write_text(nodes)
        return read(tmp_path / "net.csv", text, notes, **settings)

    return load


def advice(message):
    return as_settings(re.search(r"--column ('[^']*'|\S*)", message)[0])


@pytest.mark.parametrize("money", ["Monthly cost", "annualFee", "price_eur", "TOTALCOST", "€/year"])
def test_money_beside_a_length_is_the_cost(table, money):
    network = table(f"from,to,Length (km),{money},Cost centre,Note\na,b,1,900,77,x\n")
    assert (network.cost.tolist(), warned(network)) == ([900], [])


@pytest.mark.parametrize("other", ["Miles", "Fibres", "Lease term", "Loss budget"])
def test_other_numbers_leave_a_length_the_cost(table, other):
    network = table(f"from,to,Length (km),{other}\na,b,1,900\n")
    assert (network.cost.tolist(), warned(network)) == ([1], [])


def test_a_speed_or_a_label_is_no_cost(table):
    assert warned(table("from,to,LinkLabel,linkspeedraw\na,b,10 Gbps,1e10\n")) == []


@pytest.mark.parametrize(
    "ends", ["A,Z", "a,b", "A-Loc,Z-Loc", "PoP A,PoP B", "Site A Name,Site Z Name", "A End,B End"]
)
def test_ends_called_a_and_z_are_undirected(table, ends):
    assert table(f"{ends},cost\nx,y,1\n").undirected.tolist() == [True]


def test_two_columns_of_one_name_are_told_apart_by_position(table):
    text = "from,to,km,km\na,b,1,2\n"
    with pytest.raises(InputError, match="--column 'cost=#3' or --column 'cost=#4'"):
        table(text)
    assert table(text, columns={"cost": "#4"}).cost.tolist() == [2]


@pytest.mark.parametrize(
    ("text", "costs", "unit"),
    [
        ("Length,Length Unit\na,b,2,km\nb,c,300,m\nc,d,1,Miles", [2, 0.3, 1.609344], "km"),
        ("distance,unit\na,b,2,ft\nb,c,3,feet", [2, 3], "ft"),
        ("Price,Currency,Speed unit\na,b,2,EUR,G\nb,c,3,eur,M", [2, 3], "EUR"),
        ("Cost (GBP k)\na,b,2", [2], "GBP k"),
        ("length_m\na,b,2", [2], "m"),
        ("Length\na,b,2.00 Meters\nb,c,5 metres", [2, 5], "m"),
        ('Distance\na,b,4km\nb,c,"1,500.0 m"', [4, 1.5], "km"),
        ("Price\na,b,EUR 40\nb,c,2.5 EUR", [40, 2.5], "EUR"),
        ("Unit cost\na,b,€2", [2], "€"),
    ],
)
def test_costs_are_in_one_unit_which_is_said(table, text, costs, unit):
    network = table(f"from,to,{text}")
    assert (network.cost.tolist(), warned(network)) == (costs, [])
    assert f" in {unit};" in summary(Problem.of(network, Terms.of("a")))


@pytest.mark.parametrize(
    "text", ["cost,currency\na,b,1,EUR\nb,c,2,USD", "length,unit\na,b,1,m\nb,c,2,"]
)
def test_units_that_cannot_be_converted_are_refused(table, text):
    with pytest.raises(InputError, match=r"line 3: .* --column unit=") as refusal:
        table(f"from,to,{text}")
    assert table(f"from,to,{text}", **advice(str(refusal.value))).cost.tolist() == [1, 2]


@pytest.mark.parametrize(
    ("name", "both", "one"),
    [
        ("Type", "Undirected", "Directed"),
        ("Direction", "both", "one-way"),
        ("oneway", "False", "True"),
        ("is_directed", "0", "1"),
    ],
)
def test_a_direction_is_read_in_its_usual_words(table, name, both, one):
    network = table(f"from,to,cost,{name}\na,b,1,{both}\nb,c,1,{one}\n")
    assert (network.undirected.tolist(), warned(network)) == ([True, False], [])


@pytest.mark.parametrize(
    ("text", "nodes", "message"),
    [
        ("cost\na,#N/A,1\n#N/A,c,1", None, "line 2: links end at '#N/A'"),
        ("cost,reverse_cost\na,b,1,-1", None, "'reverse_cost' is not read"),
        ("cost,Direction\na,b,1,west", None, "'Direction' has 'west', .* --undirected"),
        ("cost,symmetric\na,b,1,yes", None, "--column undirected=symmetric"),
        ("cost,unit\na,b,1,k\nb,c,1,M", None, "'unit' has 'k', 'M'.* --ignore unit"),
        ("cost,Cease date\na,b,1,2021-03-04", None, "some may be out of service"),
        ("cost\na,Hub-1,1\nhub 01,c,1", None, "'hub 01' and 'Hub-1' look"),
        ("cost\na,Zürich,1\nZurich,c,1", None, "'Zurich' and 'Zürich' look"),
        ("cost\na,B.example.net,1\nb,c,1", None, "'b' and 'B.example.net' look alike"),
        ("cost\na,b.lon.example.net.,1\nb.lon,c,1", None, "'b.lon' and 'b.lon.example.net.'"),
        ("cost\na,b(FOX123),1\nb,c,1", None, "'b' and 'b.FOX123.' look alike"),
        ("cost,:TYPE\na,b,1,LINK\na,b,1,OWNS", None, "the types 'LINK', 'OWNS'"),
        ("cost\na,b,1", "id,is customer\nb,yes", "--column 'terminal=is customer'"),
        ("cost\na,b,1", "id,kind\nb,Terminal", "--column role=kind"),
        ("cost\na,b,1", "id,terminal\nb,no", "marks no terminal"),
        ("cost\na,b,1", "id,k,role\na,,hub\nb,,customer", "'customer' makes no terminal"),
        ("cost\na,b,1", "id,Required paths\nb,3", "--column 'k=Required paths'"),
        ("cost\na,Café,1\na,Cafe\u0301,1", None, r"'Caf\\xe9' and 'Cafe\\u0301' look alike"),
        ("cost\na,North Hub,1\nnorth  hub,c,1", None, "'north  hub' and 'North Hub' look"),
        ("cost\na,007,1\n7.0,c,1", None, "'7.0' and '007' look"),
        (
            "cost\na,b,1\nb,c,1",
            "id,name\na,b\nb,a",
            "'a' is one node's id and the label of another",
        ),
        ("cost\nb,a,1\nc,a,1", "id\na", "points towards it"),
    ],
)
def test_what_may_change_the_answer_is_doubted(table, text, nodes, message):
    assert re.search(message, warned(table(f"from,to,{text}", nodes))[0])


def test_a_clean_file_with_further_columns_draws_none(table):
    text = "id,from,to,cost,delay,ducts,status,type,owner\n1,a,b,1,2,d1;d2,active,fibre,Ann\n"
    assert warned(table(text, "id,terminal,rent,state,type\na\nb,yes,5,Ohio,client\n")) == []


def test_what_is_down_is_left_out_and_an_unknown_state_is_named(table):
    text = "from,to,cost,Status\na,b,1,Failed\na,b,2,active\nb,c,3,planned\nb,d,4,\n"
    network = table(text, "id,Status\nd,down")
    assert ends(network) == [("a", "b", 2), ("b", "c", 3)]
    [ambiguity] = warned(network, roots=["a"])
    assert "line 4: the Status 'planned' says neither up nor down" in ambiguity


def test_names_with_dots_need_not_be_hosts(table):
    assert warned(table("from,to\n10,10.5\n10,10.0.0.1\nSt,St. Ives\nsw.lon,sw.par\n10,St\n")) == []
    assert warned(table("from,to\n1-12,11-2\nn100,n10\n1.05,1.5\n")) == []


BOTH_WAYS = "id,from,to,km\nx,a,b,1\nx,b,a,1\ny,b,c,2\nz,c,b,2\n"


def test_mirrors_are_merged_with_a_note_unless_they_are_kept(table):
    notes = []
    assert ends(table(BOTH_WAYS, None, notes, undirected=True)) == [("a", "b", 1), ("b", "c", 2)]
    assert "merged 2 pairs" in notes[-1]
    assert len(table(BOTH_WAYS, undirected=True, mirrors="keep").cost) == 4
    assert len(table(BOTH_WAYS).cost) == 4


def test_mirrors_of_only_some_links_are_one_by_their_id_or_on_request(table):
    text = BOTH_WAYS + "w,c,d,3\n"
    network = table(text, undirected=True)
    assert (network.link_ids, network.reading.twins) == (["x", "y", "z", "w"], [["y", "z"]])
    assert table(text, undirected=True, mirrors="merge").cost.tolist() == [1, 2, 3]


@pytest.mark.parametrize("undirected", [None, True])
def test_a_two_way_street_is_one_link_and_two_one_way_streets_are_two(tmp_path, undirected):
    graph = nx.MultiDiGraph()
    for u, v, oneway in (1, 2, False), (2, 1, False), (2, 3, True), (3, 2, True), (3, 4, False):
        graph.add_edge(u, v, osmid="9", oneway=str(oneway), length="5.5")
    graph.edges[1, 2, 0]["geometry"] = "LINESTRING (8 50, 8.1 50.2, 8 50.3)"
    nx.write_graphml(graph, path := tmp_path / "streets.graphml")
    network = read(path, path.read_bytes(), undirected=undirected)
    assert [link[:2] for link in ends(network)] == [("1", "2"), ("2", "3"), ("3", "2"), ("3", "4")]
    assert network.undirected.tolist() == [True, bool(undirected), bool(undirected), True]
    assert (network.reading.unit, network.geometry[0][0][1].tolist()) == ("m", [8.1, 50.2])


def test_several_nodes_may_be_marked_as_roots(table):
    network = table("from,to,cost\na,c,1\nb,c,1", "id,role\na,root\nb,root\nc,terminal")
    assert (Problem.of(network).root_ids, list(wants(network))) == (["a", "b"], ["c"])
