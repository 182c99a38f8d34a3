"""What `make-network` joins, merges and ties."""

import pytest

import kdst_stream
from kdst_stream import InputError
from tests.gis.support import (
    HOME,
    at,
    column,
    feature,
    joined,
    point,
    road,
    saved,
    site,
    write_layer,
)
from tests.joining.support import metres, parts
from tests.tables.support import wants

MAIN = road((0, 0), (1000, 0))
HOMES = [HOME, (179.995, -17.0), (25.0, 78.0)]


@pytest.mark.parametrize("home", HOMES)
@pytest.mark.parametrize(("gap", "count"), [(0, 3), (4.9, 3), (-4.9, 3), (5.1, 2), (-5.1, 2)])
def test_an_end_joins_a_line_within_the_snapping_distance(join, home, gap, count):
    for turn in (lambda x, y: (x, y)), (lambda x, y: (y, x)):
        spur = road(turn(400, gap), turn(400, 300), home=home)
        network = join(road(turn(0, 0), turn(1000, 0), home=home), spur)
        assert (len(network.cost), network.undirected.all()) == (count, True)


def test_lines_that_only_cross_are_a_bridge(join):
    for across in road((500, -500), (500, 500)), road((500, -500), (500, 0), (500, 500)):
        assert parts(join(MAIN, across)) == 2
        assert metres(join(MAIN, across, join_crossings=True)) == [500] * 4
    assert metres(join(road((0, 0), (500, 0), (1000, 0)), across)) == [500] * 4


def test_long_lines_in_a_projection_are_straight_in_it_and_do_not_share_their_middles(tmp_path):
    lines = [[(-4e4, 0), (4e4, 0)], [(0, -4e4), (0, 4e4)], [(2e4, 1), (2e4, 900)]]
    rows = (",".join(f"{5e5 + x} {7e6 + y}" for x, y in line) for line in lines)
    (path := tmp_path / "lines.csv").write_text(
        "wkt\n" + "".join(f'"LINESTRING ({r})"\n' for r in rows)
    )
    network = joined(path, crs="EPSG:32633")
    assert (len(network.cost), parts(network)) == (4, 2)


def test_three_lines_that_cross_at_one_place_make_one_junction(join):
    others = road((500, -300), (500, 300)), road((200, -300), (800, 300))
    assert len(join(MAIN, *others, join_crossings=True).cost) == 6


def test_a_cut_beside_a_bridge_is_no_end_but_one_on_a_line_is(join):
    for north, count in (3, 2), (0, 1):
        halves = road((500, -500), (500, north)), road((500, north), (500, 500))
        assert parts(join(MAIN, *halves)) == count


@pytest.mark.parametrize(
    ("again", "expected"),
    [
        ([(1000, 0), (0, 0)], [1000]),
        ([(0, 2), (300, -3), (1000, 1)], [1000]),
        ([(200, 0), (700, 0)], [1000]),
        ([(600, 0), (1500, 0)], [1500]),
        ([(200, 300), (200, 0), (700, 0), (700, 400)], [200, 300, 300, 400, 500]),
    ],
)
def test_a_stretch_that_is_drawn_twice_is_one_link(join, again, expected):
    assert metres(join(MAIN, road(*again))) == expected


def test_a_dead_end_that_is_traced_out_and_back_is_no_ring(join):
    spur = road((500, 0), (499, 300), (500, 700), (503, 700), (502, 1))
    network = join(MAIN, spur, site("hq", 0, 0), site("school", 500, 700))
    assert metres(network) == [500, 500, 700]


def test_a_ring_that_does_not_quite_close_gives_two_paths(join):
    ring = road((0, 0), (900, 0), (900, 900), (0, 900), (0, 2))
    network = join(ring, site("hq", 450, 0), site("school", 900, 900))
    assert kdst_stream.solve(network, "hq", pay="once").degraded == []
    assert metres(network) == [1350, 2250]


def test_a_row_of_near_ends_does_not_shrink_a_street_to_one_junction(join):
    spurs = [road((east, 1), (east, 90)) for east in range(400, 600, 4)]
    network = join(MAIN, *spurs, site("a", 0, 0), site("b", 1000, 0))
    design = kdst_stream.solve(network, "a", k=1, pay="once", time_limit=0)
    assert (len(design.links) > 12, design.cost, parts(network)) == (
        True,
        pytest.approx(1, 0.01),
        1,
    )


def test_a_site_gets_a_protected_drop_to_the_nearest_line_within_reach(join):
    sites = [
        site("near", 300, 40),
        site("on", 600, 3),
        site("same", 600, 4),
        site("far", 500, 1400),
    ]
    network = join(MAIN, road((0, 200), (1000, 200)), sites=sites)
    assert metres(network, protected=True) == metres(network, link_kind="drop") == [0, 40]
    assert metres(network, protected=False) == [300, 300, 400, 1000]
    assert wants(network).keys() == {"near", "on", "same", "far"}
    assert metres(join(MAIN, sites=sites[-1:], reach=1500), link_kind="drop", protected=False) == [
        1400
    ]


def test_sites_keep_their_ids_and_what_their_table_says(tmp_path):
    rows = [
        ("007", "Mill", "root", "", 100),
        ("b", "Mill", "school", 3, 500),
        ("c", "", "relay", "", 900),
    ]
    text = "".join("{};{};{};{};{};{}\n".format(*row[:4], *at(row[4], 20)) for row in rows)
    (sites := tmp_path / "sites.csv").write_text(
        "Code;Name;Role;k;Lon;Lat\n" + text.replace(".", ",")
    )
    network = joined(saved(tmp_path / "map", MAIN), sites=sites)
    assert (network.nodes[:3], network.labels[:2]) == (["007", "b", "c"], ["Mill", "Mill"])
    assert (*network.roots, wants(network)) == ("007", {"b": 3})


def test_sites_may_be_polygons_or_in_a_grid(tmp_path):
    yard = feature(
        "Polygon",
        [[at(x, y) for x, y in ((0, 20), (40, 20), (40, 60), (0, 60), (0, 20))]],
        id="yard",
    )
    routes = write_layer(tmp_path / "routes.gpkg", [MAIN], "EPSG:25832")
    assert metres(
        joined(routes, sites=write_layer(tmp_path / "yards.shp", [yard])), protected=True
    ) == [40]
    (grid := tmp_path / "grid.csv").write_text("id,Easting,Northing\na,1225000,6106900\n")
    with pytest.raises(InputError, match="crs="):
        joined(routes, sites=grid)
    assert metres(joined(routes, sites=grid, crs="EPSG:3857"), protected=True) == [30]


def test_what_is_built_is_existing_even_along_a_road(join):
    network = join(MAIN, built=[road((200, 2), (700, 2))])
    assert (metres(network, existing=True), metres(network, existing=False)) == ([500], [200, 300])


def test_the_ends_that_built_lines_name_are_kept_as_sites(join):
    spans = [
        road((0, 0), (900, 0), start="a", end="b"),
        road((2000, 0), (960, 0), start="b", end="c"),
        point(at(2000, 50), id="c"),
    ]
    network = join(built=spans)
    assert (network.nodes[:3], wants(network).keys()) == (["a", "b", "c"], {"a", "b", "c"})
    assert metres(network, existing=True) == [900, 1040]
    assert metres(network, existing=False) == [50, 60]  # from the cables' ends to their sites


@pytest.mark.parametrize("home", HOMES)
def test_candidates_run_to_the_nearest_sites(join, home):
    sites = [
        site(name, east, 0, home) for name, east in {"a": 0, "b": 300, "c": 1000, "d": 9000}.items()
    ]
    assert metres(join(sites=sites, candidates=1)) == [390, 910, 1300, 10400, 11310]
    assert len(join(sites=sites, candidates=9, detour=1).cost) == 6


def test_prices_go_by_the_lines_columns_and_links_inherit_those(join):
    lines = [
        road((0, 0), (1000, 0), surface="rock", owner="a", length=5, oneway="yes", id=1),
        road((1000, 0), (2000, 0), surface="rock", owner="b", id=2),
        road((2000, 0), (3000, 0), surface="soil"),
    ]
    network = join(
        *lines,
        sites=[site("x", 3000, 100)],
        price={"surface=rock": 50, "": 10, "link_kind=drop": 70},
    )
    assert (network.cost.tolist(), network.undirected.all()) == ([100, 10, 7], True)
    assert (column(network, "owner"), column(network, "lines")[0]) == (["a;b", None, None], "1;2")
    assert "length" not in network.link_columns


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"snap": -1}, "snap= must be from 0"),
        ({"reach": float("nan")}, "reach= must be"),
        ({"candidates": 1.5}, "whole number"),
        ({"candidates": 10**9}, "from 0 to 100"),
        ({"snap": 1e300}, "snap= must be from 0 to 10,000"),
        ({"price": "dear"}, "price= takes X or KEY=VALUE:X"),
        ({"price": ["a=b:-1"]}, "price= takes"),
        ({"price": {"colour=red": 2}}, "no line has 'colour'"),
        ({"sites": [MAIN]}, "no points or polygons"),
        ({"sites": [feature(None, None, id="x"), site("y", 0, 0)]}, "a site needs a place"),
        ({"output": "network.shp"}, r"must end in \.gpkg or \.geojson"),
    ],
)
def test_bad_input_is_refused(join, keywords, message):
    with pytest.raises(InputError, match=message):
        join(MAIN, **keywords)


def test_sites_alone_need_candidates(join):
    with pytest.raises(InputError, match="candidates="):
        join(sites=[site("a", 0, 0), site("b", 9, 9)])
