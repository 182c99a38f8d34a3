from itertools import combinations, pairwise, product

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from kdst_stream.adapters.gis.geometry import keys_of
from kdst_stream.adapters.gis.trenches.finding import Doors, find_trenches
from tests.cli.support import run
from tests.gis.support import HOME, at, road, saved, site, solve

HOMES = [HOME, (179.999, -17.0), (25.0, 78.0)]


def trenches(*lines, metres=10, home=HOME, doors=()):
    routes = [[np.array([at(*p, home) for p in line])] for line in lines]
    tips = np.array([route[0][[0, -1]] for route in routes]).reshape(-1, 2)
    ends = np.unique(keys_of(tips), return_inverse=True)[1].reshape(-1, 2).T
    return find_trenches(routes, ends, metres, Doors(np.array([at(*p, home) for p in doors])))


def in_links(north, stops):
    return [[(west, north), (east, north)] for west, east in pairwise(stops)]


@pytest.mark.parametrize("home", HOMES)
@pytest.mark.parametrize(
    ("other", "shared"),
    [
        ([(0, 9.5), (500, 9.5)], True),
        ([(0, 10.5), (500, 10.5)], False),
        ([(300, 3), (405, 3)], True),
        ([(300, 3), (395, 3)], False),
        ([(250, -200), (250, 200)], False),
        ([(500, 0), (900, 0)], False),
        ([(east, 4) for east in range(400, 200, -5)], True),
    ],
)
def test_links_share_a_trench_within_10_m_for_100_m(home, other, shared):
    assert trenches([(0, 0), (500, 0)], other, home=home) == [(0, 1)] * shared


def test_a_trench_is_all_that_lie_side_by_side_and_no_more():
    long, west, east = [(0, 0), (900, 0)], [(0, 1), (450, 1)], [(450, 1), (900, 1)]
    assert trenches(long, west, east) == [(0, 1), (0, 2)]
    assert trenches(long, west, [(0, 2), (300, 2)]) == [(0, 1, 2)]
    assert trenches(long, [(0, 8), (900, 8)], [(0, -8), (900, -8)]) == [(0, 1), (0, 2)]


@settings(max_examples=40)
@given(st.integers(0, 10**6), st.sampled_from(HOMES))
def test_neighbours_are_those_that_shapely_s_buffers_find(seed, home):
    lines = np.random.default_rng(seed).uniform(0, 1, (6, 3, 2)) * (400, 70)
    shapes = list(map(shapely.LineString, lines))
    found = {pair for t in trenches(*lines, home=home) for pair in combinations(t, 2)}
    for a, b in combinations(range(len(lines)), 2):
        length = min(
            shapes[x].intersection(shapes[y].buffer(10)).length for x, y in ((a, b), (b, a))
        )
        assert abs(length - 100) < 2 or ((a, b) in found) == (length > 100)


@settings(max_examples=40)
@given(st.integers(0, 10**6), st.sampled_from([60, 110, 400]), st.sampled_from(HOMES))
def test_100_m_are_measured_along_the_routes_however_they_are_cut(seed, length, home):
    rng = np.random.default_rng(seed)
    south, north = (
        in_links(y, np.unique([0, *rng.integers(1, length, rng.integers(0, 30)), length]))
        for y in (0, 8)
    )
    links = [link[:: rng.choice([1, -1])] for link in south + north]
    abreast = [
        (a, b)
        for (a, one), (b, other) in product(enumerate(south), enumerate(north, len(south)))
        if min(one[1][0], other[1][0]) > max(one[0][0], other[0][0])
    ]
    assert trenches(*links, home=home) == abreast * (length > 100)


def test_one_street_of_short_links_is_no_trench_nor_is_a_fork_from_one():
    assert trenches(*in_links(0, range(0, 500, 3))) == []
    pair = [(0, 0), (900, 0)], [(0, 0), (10, 3), (890, 3), (900, 0)]
    assert trenches(*pair, [(0, 0), (450, 300), (900, 0)]) == [(0, 1)]


def test_what_lies_at_a_door_does_not_count():
    apart = [(0, 0), (9000, 0)], [(0, 0), (1000, 50), (100, 200), (2000, 9000)]
    assert trenches(*apart, metres=2000) == [(0, 1)]
    assert trenches(*apart, metres=2000, doors=[(0, 0)]) == []
    assert trenches(*(line[::-1] for line in apart), metres=2000, doors=[(0, 0)]) == []
    assert trenches(apart[0], [(0, 0), (5000, 900)], metres=2000, doors=[(0, 0)]) == [(0, 1)]


def test_a_site_at_every_step_hides_no_trench_of_cables_that_pass_it():
    doors = [(east, 2) for east in range(0, 500, 5)]
    assert trenches([(0, 0), (500, 0)], [(0, 4), (500, 4)], doors=doors) == [(0, 1)]


@pytest.mark.parametrize("home", HOMES)
def test_a_crowd_is_one_trench_with_what_runs_beside_it_and_no_more(home):
    rng = np.random.default_rng(0)
    cables = [[(east, rng.uniform(-2, 2)) for east in range(0, 900, 100)] for _ in range(200)]
    found = trenches([(0, 60), (800, 60)], [(0, 9), (800, 9)], *cables, home=home)
    assert found == [tuple(range(1, 202))]


def test_among_the_spokes_of_a_hub_all_that_share_100_m_are_in_a_trench():
    angles = np.sort(np.random.default_rng(0).uniform(0, 2 * np.pi, 400))
    found = trenches(
        *([(0, 0), (3000 * np.cos(a), 3000 * np.sin(a))] for a in angles), doors=[(0, 0)]
    )
    pairs = {pair for trench in found for pair in combinations(trench, 2)}
    near = {(a, b) for a, b in combinations(range(400), 2) if angles[b] - angles[a] < 10 / 115}
    assert near <= pairs


@pytest.fixture
def path(tmp_path):
    """The two short ways run 6 m apart for a km."""
    ways = {
        "direct": [(0, 0), (2000, 0)],
        "beside": [(0, 0), (20, 6), (1000, 6), (1500, 300), (2000, 0)],
        "round": [(0, 0), (0, -900), (2000, -900), (2000, 0)],
    }
    roads = [road(*way, id=id) for id, way in ways.items()]
    return saved(tmp_path / "map.geojson", site("hq", 0, 0), site("school", 2000, 0), *roads)


def bought(path, *flags):
    return {link["id"] for link in solve(path, *flags).json["links"]}


@pytest.mark.parametrize("flags", [[], ["--trees"]])
def test_paths_are_kept_out_of_one_trench(path, flags):
    assert bought(path, *flags) == {"direct", "round"}


def test_paths_say_how_far_they_run_together(path):
    asked = "paths", "school", path, "--root", "hq", "--terminals", "school"
    assert run(*asked, "--json").json["shared_km"] == pytest.approx(0, abs=0.002)
    assert run(*asked, "--risk-groups=", "--json").json["shared_km"] == pytest.approx(1, abs=0.02)
    assert "near each other for 1" in run(*asked, "--risk-groups=").out


@pytest.mark.parametrize("metres", ["1e300", "0", "nan"])
def test_a_trench_past_the_limits_is_refused(path, metres):
    refusal = solve(path, "--trench", metres)
    assert (refusal.code, "from 0.01 to 10,000" in refusal.err) == (2, True)


def test_paths_may_run_close_where_no_dig_takes_both(path):
    assert bought(path, "--trench", 3) == {"direct", "beside"}


def test_a_map_s_own_trenches_do_not_hide_those_that_it_draws(path):
    path.write_text(path.read_text().replace('"id": "round"', '"id": "round", "Trenches": "t9"'))
    assert bought(path, "--risk-groups", "Trenches") == {"direct", "beside"}
    assert bought(path, "--risk-groups", "Trenches,measured_trenches") == {"direct", "round"}


def test_two_links_of_one_path_may_share_a_trench(tmp_path):
    out_and_back = road((0, 0), (900, 0)), road((900, 0), (880, 5), (500, 5), (500, 600))
    other = road((0, 0), (0, 600), (500, 600))
    saved(
        path := tmp_path / "map", site("hq", 0, 0), site("school", 500, 600), *out_and_back, other
    )
    design = solve(path).json
    assert (design["degraded"], design["exposed"]) == ([], [])


def test_a_trench_fails_by_its_length(tmp_path):
    """Three ways of 100 km. Two run together for 2 km, and the third joins them for one."""
    end = 100_000
    ways = [
        [(0, 0), (end, 0)],
        [(0, 0), (0, 900), (5000, 900), (5000, 3), (7000, 3), (7000, 900), (end, 900), (end, 0)],
        [
            (0, 0),
            (0, -900),
            (6000, -900),
            (6000, -3),
            (7000, -3),
            (7000, -900),
            (end, -900),
            (end, 0),
        ],
    ]
    sites = site("hq", 0, 0), site("school", end, 0)
    saved(path := tmp_path / "map.geojson", *sites, *(road(*way) for way in ways))
    asked = "availability", path, "--root", "hq", "--terminals", "school", "-k", 3, "--json"
    answer = run(*asked).json
    a_km = 3 / 1000 * 12 * 60  # minutes a year
    [school] = answer["terminals"]
    assert school["minutes_a_year"] == pytest.approx(a_km, rel=0.05)  # with their doors
    assert [x["unavailability"] * 525_600 for x in answer["groups"][:2]] == pytest.approx(
        [a_km, a_km], rel=0.05
    )


def winding(offset, every):
    """A road with bends of 3 km radius, traced with a point every so many metres."""
    east = np.arange(0, 120_001, every)
    return list(zip(east, 3000 * np.sin(east / 3000) + offset, strict=True))


@pytest.mark.parametrize(("every", "exposed"), [(100, 0), (1500, 1)])
def test_a_trench_is_as_wide_as_the_map_is_coarse(tmp_path, every, exposed):
    hq, school = (-3000, 0), (123_000, 0)
    south = road(hq, (-3000, -3000), *winding(0, every), (123_000, -3000), school)
    north = road(hq, (-3000, 3000), *winding(60, every), (123_000, 6000), school)
    saved(path := tmp_path / "map.geojson", site("hq", *hq), site("school", *school), south, north)
    result = solve(path)
    assert len(result.json["exposed"]) == exposed
    assert ("--trench 200" in result.err, result.json.get("trench")) == (
        exposed,
        exposed * 200 or None,
    )
    assert solve(path, "--trench", 10).json["exposed"] == []
