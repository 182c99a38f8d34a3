from itertools import combinations

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from kdst_stream.adapters.gis.trenches import find_trenches
from tests.gis.support import HOME, at, road, saved, site, solve

HOMES = [HOME, (179.999, -17.0), (25.0, 78.0)]


def trenches(*lines, metres=10, home=HOME):
    return find_trenches([[np.array([at(*p, home) for p in line])] for line in lines], metres)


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
