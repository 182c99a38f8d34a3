import json

import pytest

from kdst_stream import InputError
from kdst_stream.model.types import FOLLOWS_K
from tests.cli.support import run
from tests.gis.support import DEGREE, collection, feature, line, point
from tests.tables.support import ends, links, read, wants, warned

A, B, C = [0, 0], [1, 0], [1, 1]


@pytest.fixture
def load(tmp_path):
    return lambda *features, **settings: read(tmp_path / "map", collection(*features), **settings)


def routes(network):
    return [[part.tolist() for part in route] for route in network.geometry]


def test_lines_join_by_their_coordinates_and_cost_their_length(load):
    network = load(
        line([0, 0, 35], B, C, source="survey", Shape_Length=2),
        line([1 + 1e-9, 1], [1, 3]),
        point(A, name="Ayr", root=True),
        point(C, id=7, name="Crail", terminal="yes"),
        feature("Polygon", [[A, B, C, A]]),
    )
    length = pytest.approx(2 * DEGREE, abs=0.001)
    assert ends(network) == [("Ayr", "7", length), ("7", "1 3", length)]
    assert (*network.roots, wants(network), network.labels[1]) == ("Ayr", {"7": FOLLOWS_K}, "Crail")
    assert (network.undirected.all(), network.coordinates.tolist()) == (True, [A, C, [1, 3]])
    assert (routes(network)[0], warned(network)) == ([[A, B, C]], [])


def test_spans_of_the_open_fibre_data_standard_join_by_their_named_ends(load, tmp_path):
    ayr, biggar, crail = ({"id": n, "name": name} for n, name in enumerate(["Ayr", "Big", "Crail"]))
    spans = [
        line(A, B, id="s1", start=ayr, end=biggar, directed=False, network={"id": "n"}),
        line(C, [1.001, 0], id="s2", start=biggar, end=crail, directed=True),
        feature(None, None, id="s3", start=ayr, end=biggar),
    ]
    (nodes := tmp_path / "nodes.geojson").write_text(collection(point(C, id=2, terminal=True)))
    network = load(*spans, nodes=nodes)
    assert [link[:3] for link in links(network)] == [
        ("s1", "0", "1"),
        ("s2", "1", "2"),
        ("s3", "0", "1"),
    ]
    assert network.cost.tolist() == pytest.approx([DEGREE] * 3, abs=0.01)
    assert (network.labels, wants(network)) == (["Ayr", "Big", "Crail"], {"2": FOLLOWS_K})
    assert network.undirected.tolist() == [True, False, True]
    assert routes(network) == [[[A, B]], [[[1.001, 0], C]], []]


def test_an_unnamed_end_joins_a_named_one_or_a_listed_node(load, tmp_path):
    (nodes := tmp_path / "nodes.csv").write_text("id,lon,lat\nc,1,1\n")
    network = load(line(A, B, start="a", end="b", cost=1), line(B, C, cost=2), nodes=nodes)
    assert ends(network) == [("a", "b", 1), ("b", "c", 2)]


def test_a_point_s_own_id_counts_before_its_number_in_the_file(load):
    points = [point(A, osmid=1, root=True) | {"id": 0}, point(B, osmid=0) | {"id": 1}]
    assert load(*points, line(A, B, u=1, v=0)).roots[0] == "1"


def test_an_end_that_has_a_location_stands_there(load):
    start = {"id": "a", "location": {"type": "Point", "coordinates": [0.001, 0]}}
    network = load(line(A, B, start=start, end={"id": "b"}))
    assert network.coordinates.tolist() == [[0.001, 0], B]


def test_the_parts_of_a_line_are_joined_in_any_order(load):
    network = load(feature("MultiLineString", [[A, B], [[2, 2], C], [B, C]]))
    assert routes(network)[0] in ([[A, B, C, [2, 2]]], [[[2, 2], C, B, A]])


def test_features_may_come_one_a_line(tmp_path):
    text = "".join(f"\x1e{json.dumps(f)}\n" for f in (line(A, B, cost=1), line(B, C, cost=2)))
    assert ends(read(tmp_path / "map", text)) == [("0 0", "1 0", 1), ("1 0", "1 1", 2)]


@pytest.mark.parametrize(
    ("features", "message"),
    [
        ([line(A, B), line([1.00002, 0], C)], "2 nodes within 10 m"),
        ([line(A, B), point(A, id="x"), point(A, id="y")], "1 point on no link"),
        ([line(A, B, [2, 0]), line(B, C)], "passes without joining"),
        (
            [feature("MultiLineString", [[A, B], [C, [2, 2]]], start="a", end="b")],
            "parts 111.2 km apart",
        ),
        ([line(A, B, start=2020, end=2030), line(C, [2, 2], start=2020, end=2031)], "km apart"),
    ],
)
def test_what_nearly_joins_is_pointed_out(load, features, message):
    assert message in load(*features).reading.ambiguities[0].text


@pytest.mark.parametrize(
    ("features", "message"),
    [
        ([line([500000, 6200000], [500100, 6200000])], r"features\[0\]: not longitude .* --crs"),
        ([line(A, B), line(A)], r"features\[1\]: a line needs two positions"),
        ([line(A, [1, None])], "each position must be"),
        ([line(1, 2)], "each position must be"),
        ([line(A, B, cost=1), line(B, C)], r"features\[1\]: the cost is missing"),
        (
            [line(A, B), feature(None, None, start="x", end="y")],
            "missing|neither a cost nor a place",
        ),
        ([point(A)], "no lines"),
        ([7], "expected an object"),
        ([line(A, B, deep=json.loads("[" * 64 + "]" * 64))], "64 levels"),
    ],
)
def test_a_bad_map_is_refused(load, features, message):
    with pytest.raises(InputError, match=message):
        load(*features)


RING = {"ab": [A, [0.5, -0.2], B], "bc": [B, [1.2, 0.5], C], "ac": [A, [0, 1], C]}


@pytest.mark.parametrize(("pay", "count"), [("once", 3), ("each-way", 4)])
def test_an_exported_design_has_each_link_s_own_route_and_reads_back(tmp_path, pay, count):
    towns = [point(A, id="a", root=True), point(B, id="b", k=2), point(C, id="c", k=2)]
    (path := tmp_path / "map.geojson").write_text(
        collection(*towns, *(line(*route, id=id) for id, route in RING.items()))
    )
    output = tmp_path / "design.geojson"
    assert run("export", path, "--pay", pay, "--time-limit", 0, "-o", output).code == 0
    saved = json.loads(output.read_text())
    lines = [f for f in saved["features"] if f["geometry"]["type"] == "LineString"]
    assert [RING[f["properties"]["id"]] for f in lines] == [
        f["geometry"]["coordinates"] for f in lines
    ]
    assert sum(f["properties"]["cost"] for f in lines) == pytest.approx(saved["design"]["cost"])
    again = read(output, output.read_bytes())
    assert (len(again.cost), *again.roots, wants(again)) == (count, "a", {"b": 2, "c": 2})
    assert again.undirected.all() == (pay == "once")


def test_a_network_with_no_place_on_earth_is_refused_before_it_is_solved(tmp_path):
    (path := tmp_path / "net.csv").write_text("from,to,cost\nr,t,1\n")
    result = run("export", path, "--root", "r", "--to", "geojson")
    assert (result.code, result.out, "longitude and latitude" in result.err) == (2, "", True)
