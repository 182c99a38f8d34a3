"""A map that is read as it is gives what is on the ground, or says why it may not."""

import json
import re

import pytest

from kdst_stream import InputError
from tests.cli.support import run
from tests.gis.support import (
    at,
    collection,
    column,
    feature,
    follow,
    line,
    point,
    road,
    saved,
    site,
    solve,
)  # fmt: skip
from tests.tables.support import as_settings, ends, read, wants, warned

HQ, SCHOOL = site("hq", 0, 0), site("school", 2000, 0)
SOUTH, NORTH = road((0, 0), (2000, 0)), road((0, 0), (0, 1000), (2000, 1000), (2000, 0))


def km(value):
    return pytest.approx(value, abs=0.003)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "map.geojson"


@pytest.mark.parametrize(
    "copy", [SOUTH, road((2000, 0), (0, 0)), road((0, 0), (700, 0.3), (2000, 0), name="again")]
)
def test_a_line_and_its_copy_are_one_path(path, copy):
    result = solve(saved(path, HQ, SCHOOL, SOUTH, copy, NORTH))
    assert (result.json["cost"], "merged 1 repeated link" in result.err) == (km(6), True)
    assert solve(path, "--repeats", "keep", "--risk-groups=").json["cost"] == km(4)


def test_the_two_halves_of_a_ring_are_no_mirrors(path):
    halves = road((0, 0), (1000, 500), (2000, 0)), road((2000, 0), (1000, -500), (0, 0))
    halves = [half | {"properties": {"cost": 5}} for half in halves]
    assert solve(saved(path, HQ, SCHOOL, *halves)).json["degraded"] == []


def test_a_map_offers_its_km_unless_it_has_its_own(path):
    priced = [f | {"properties": {"cost": cost}} for f, cost in ((SOUTH, 9), (NORTH, 1))]
    limit = "-k", 1, "--delay", "km", "--max-delay", 3
    assert solve(saved(path, HQ, SCHOOL, *priced), *limit).json["cost"] == 9
    assert column(read(path, collection(road((0, 0), (50, 0), km=7))), "km") == [7]


@pytest.mark.parametrize(
    ("features", "sign"),
    [
        ([SOUTH, road((1000, 0), (1000, 500)), site("school", 1000, 500)], "passes without"),
        ([SOUTH, road((2000, 1), (2000, 500)), site("school", 2000, 500)], "passes without"),
        ([SOUTH, site("school", 1000, 30)], "1 point on no link"),
        (
            [
                road((0, 0), (500, 0), (900, 0)),
                road((500, -90), (500, 0), (500, 90)),
                site("school", 500, 90),
            ],
            "lines share but run through",
        ),
    ],
)
def test_a_map_that_needs_joining_names_a_command_that_joins_it(tmp_path, features, sign):
    path = saved(tmp_path / "it's a map.geojson", HQ, *features)
    refusal = solve(path, "-k", 1)
    ambiguity = refusal.err.splitlines()[-1]
    assert (refusal.code, sign in ambiguity, "--as-drawn" in ambiguity) == (2, True, True)
    drawn = solve(path, "-k", 1, "--as-drawn")
    assert (drawn.json["degraded"][0]["paths"], "needs joining" in drawn.err) == (0, False)
    after = follow(follow(ambiguity).out, "-k", 1, "--json")
    assert (after.json["degraded"], "warning" in after.err) == ([], False)


@pytest.mark.parametrize(
    ("features", "at_stake"),
    [
        ([site("hut", 1000, 30)], {"hut"}),
        ([site("hut", 1000, 4)], {"hut"}),
        ([site("hut", 1000, 9000)], set()),
        ([road((1000, 3), (1000, 400)), site("hut", 1000, 400)], {"hut"}),
        ([road((2003, 0), (2500, 0)), site("hut", 2500, 0)], {"hut"}),
        ([road((1000, 3), (1000, 997))], {"hq", "school"}),
        ([road((2, -2), (1000, -400), (1998, -2))], {"hq", "school"}),
    ],
)
def test_joining_matters_only_to_the_nodes_that_could_gain_a_path(path, features, at_stake):
    ring = [HQ, SCHOOL, SOUTH, NORTH, road((0, 0), (-500, 0))]
    ambiguities = read(path, collection(*ring, *features)).reading.ambiguities
    assert {id for ambiguity in ambiguities for id in ambiguity.values} & {
        "hq",
        "school",
        "hut",
    } == at_stake
    assert not read(path, path.read_text(), literal=True).reading.ambiguities


def test_a_polygon_that_is_marked_as_a_terminal_is_one(path):
    outline = [[at(1990, -10), at(2010, -10), at(2010, 10), at(1990, 10), at(1990, -10)]]
    areas = [
        feature("Polygon", outline, name=name, terminal=name == "farm") for name in ("farm", "wood")
    ]
    network = read(path, collection(HQ, road((0, 0), (2000, 0), start="hq", end="farm"), *areas))
    assert (network.nodes, list(wants(network))) == (["hq", "farm"], ["farm"])


def test_short_links_that_are_joined_draw_no_warning(path):
    steps = [road((east, 0), (east + 6, 0)) for east in range(0, 30, 6)]
    assert not read(path, collection(*steps)).reading.ambiguities


def test_a_crs_that_geojson_names_is_used(path):
    crs = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::3857"}}
    assert read(path, collection(line([10, 10], [70, 10]), crs=crs)).cost.tolist() == [0.06]
    assert read(path, collection(line([10, 10], [70, 10])), crs="EPSG:3857").cost.tolist() == [0.06]
    with pytest.raises(InputError, match="--crs"):
        read(path, collection(line([10, 10], [70, 10]), crs={"properties": {"name": "site grid"}}))


@pytest.mark.parametrize(
    "tags",
    [
        [{"highway": "primary", "source": "survey", "destination": "Centre"}] * 2,
        [{"source": "survey"}, {"to": "Centre"}],
    ],
)
def test_tags_are_not_ends(path, tags):
    roads = road((0, 0), (1000, 0), **tags[0]), road((1000, 0), (2000, 0), **tags[1])
    assert solve(saved(path, HQ, SCHOOL, *roads), "-k", 1).json["cost"] == km(2)


def test_a_gap_between_the_parts_of_a_line_is_not_bridged(path):
    parts = [[at(0, 0), at(300, 0)], [at(1900, 0), at(2000, 0)]]
    broken = feature("MultiLineString", parts, id="cable", cost=8)
    assert solve(saved(path, HQ, SCHOOL, broken), "-k", 1).json["degraded"][0]["paths"] == 0
    network = read(path, path.read_text())
    assert (network.link_ids, network.cost.tolist()) == (["cable/1", "cable/2"], km([6, 2]))


def test_a_cable_that_branches_reaches_each_landing(path):
    arms = [[at(0, 0), at(900, 0)], [at(2000, 0), at(900, 0)], [at(900, 0), at(900, 700)]]
    result = solve(saved(path, HQ, SCHOOL, feature("MultiLineString", arms)), "-k", 1)
    assert (result.json["cost"], "warning" in result.err) == (km(2), False)


@pytest.mark.parametrize("east", [-180, 180])
def test_lines_join_across_the_antimeridian(path, east):
    west_half, east_half = [[179, 0], [180, 0]], [[east, 0], [-179, 0]]
    for lines in (
        [line(*west_half), line(*east_half)],
        [feature("MultiLineString", [west_half, east_half])],
    ):
        saved(path, point([179, 0], name="hq"), point([-179, 0], name="school"), *lines)
        assert solve(path, "-k", 1).json["cost"] == km(222.39)


def test_a_line_that_stops_far_from_the_end_it_names_is_pointed_out(path):
    good = road((50, 0), (1950, 0), start="hq", end="school")
    short = road((2000, 0), (2000, 3000), start="school", end="hq")
    (warning,) = warned(read(path, collection(HQ, SCHOOL, good, short)))
    assert re.search(r"features\[3\]: joins 'hq'.* empty its 'end'", warning)
    assert [solve(path, *flags).code for flags in ([], ["--exact-names"])] == [2, 0]
    short["properties"]["end"] = ""
    assert solve(saved(path, HQ, SCHOOL, good, short)).json["degraded"][0]["paths"] == 1


def test_ends_that_go_by_other_ids_are_the_points_that_stand_there(path):
    roads = road((0, 0), (900, 0), u=0, v=1), road((2000, 0), (900, 0), u=1, v=2)
    assert solve(saved(path, HQ, SCHOOL, *roads), "-k", 1).json["cost"] == km(2)


def test_the_column_that_the_ends_mean_is_named(path):
    text = collection(
        site("hq", 0, 0, bus=7), site("school", 900, 0, bus=8), road((40, 0), (860, 0), u=7, v=8)
    )
    advice = warned(read(path, text))[0].rpartition("use ")[2]
    network = read(path, text, **as_settings(advice))
    assert (network.labels, warned(network)) == (["hq", "school"], [])


@pytest.mark.parametrize("named", [False, True])
def test_points_that_share_a_name_or_an_id_stay_apart(path, named):
    stops = {0: "hq", 500: "manhole", 1500: "manhole", 2000: "school"}
    points = [site(name, east, 0, Id=0) for east, name in stops.items()]
    roads = [
        road((a, 0), (b, 0), **({"start": stops[a], "end": stops[b]} if named else {}))
        for a, b in ((0, 500), (500, 1500), (1500, 2000))
    ]
    assert solve(saved(path, *points, *roads), "-k", 1).json["cost"] == km(2)


def test_a_package_of_the_open_fibre_data_standard_is_read(tmp_path):
    nodes = [
        {"id": n, "name": f["properties"]["name"], "location": f["geometry"]}
        for n, f in enumerate([HQ, SCHOOL])
    ]
    spans = [
        {"id": f"s{n}", "start": 0, "end": 1, "route": f["geometry"]}
        for n, f in enumerate([SOUTH, SOUTH, NORTH])
    ]
    (path := tmp_path / "package.json").write_text(
        json.dumps({"networks": [{"nodes": nodes, "spans": spans}]})
    )
    assert solve(path).json["cost"] == km(6)


def test_a_table_of_lines_joins_them_by_their_ends(tmp_path):
    rows = 'WKT,name\n"LINESTRING (0 0,1 0)",a\n"LINESTRING Z (1 0 5,1 1 5)",b\nPOINT (0 0),hq\n'
    network = read(tmp_path / "lines.csv", rows)
    assert ends(network) == [("hq", "1 0", 111.195), ("1 0", "1 1", 111.195)]
    assert network.undirected.all()


@pytest.mark.parametrize(("header", "row"), [("geom", ""), ("from,to,geom", "a,b,")])
def test_a_table_of_lines_may_be_in_any_crs(tmp_path, header, row):
    rows = f'{header}\n{row}"LINESTRING (1000 0,1600 0)"\n'
    assert read(tmp_path / "lines.csv", rows, crs="EPSG:3857").cost.tolist() == [0.599]


def test_check_finds_that_a_map_needs_joining(path):
    assert run("check", saved(path, HQ, SOUTH, site("school", 9, 30)), "--strict").code == 3
