"""How sites are given, and what ties them to the lines and to each other."""

import os
import subprocess
import sys

import geopandas
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import kdst_stream
from kdst_stream import InputError
from kdst_stream.adapters.joining.candidates import candidates
from tests.gis.support import at, column, joined, road, saved, site, write_layer
from tests.joining.support import metres, paths_to

RING = road((0, 0), (1000, 0), (1000, 500), (0, 500), (0, 0))
HQ = site("hq", 0, 250)


def test_a_site_beside_a_dead_end_gets_a_drop_to_the_ring_too(join):
    lines = RING, road((1000, 0), (1040, 0), (1040, 300))
    assert paths_to(join(*lines, sites=[HQ, site("school", 1030, 250)])) == 2
    assert paths_to(join(*lines, sites=[HQ, site("school", 1030, 250)], drop=20)) == 1


def test_only_a_short_drop_is_protected(join):
    sites = [HQ, site("school", 1150, 250)]
    assert paths_to(join(RING, sites=sites)) == 1
    assert paths_to(join(RING, sites=sites, drop=200)) == 2


def test_a_site_is_no_way_through_for_others_but_may_be_the_root(join):
    streets = road((0, 0), (0, 900)), road((60, 0), (60, 900))
    network = join(*streets, sites=[site("hq", 0, 0), site("mill", 20, 400), site("school", 60, 0)])
    assert (metres(network, link_kind="drop"), paths_to(network)) == ([20, 40], 0)
    assert kdst_stream.solve(network, "mill", k=1).degraded == []
    assert kdst_stream.solve(network, "hq", k=1, stubs="").degraded == []

    engine = kdst_stream.Engine(network, root="hq", k=1)
    for value, degraded in (False, 0), (True, 1):
        engine.apply([{"op": "set_node_property", "id": "mill", "name": "stub", "value": value}])
        assert len(engine.design().degraded) == degraded


def test_a_site_that_the_user_calls_a_stub_stays_one_beside_ours(join):
    streets = road((0, 0), (0, 900)), road((60, 0), (60, 900))
    sites = [site("hq", 0, 0), site("mill", 20, 400), site("pump", 0, 200, Stub="yes")]
    design = kdst_stream.solve(join(*streets, sites=sites), "hq", k=1)
    assert [(entry.terminal, entry.paths) for entry in design.degraded] == [("mill", 0)]


def test_the_drop_of_a_site_that_feeds_others_can_fail(join):
    network = join(RING, sites=[HQ, site("school", 1030, 250)], candidates=1)
    assert metres(network, link_kind="drop", protected=False) == [30]


@settings(max_examples=60)
@given(st.integers(0, 10**6), st.integers(3, 40), st.integers(1, 3), st.booleans())
def test_candidates_leave_no_site_on_a_single_link(seed, count, nearest, in_a_row):
    rng = np.random.default_rng(seed)
    places = rng.integers(0, 4, (count, 2)) + rng.integers(0, 3, (count, 2)) / 100
    graph = nx.Graph(candidates(places * [1, not in_a_row], nearest).tolist())
    assert (len(graph), nx.edge_connectivity(graph) >= 2) == (count, True)


def test_a_site_far_from_all_the_rest_is_refused_by_name(join):
    sites = [site(name, 300 * n, n**2) for n, name in enumerate("abc")] + [site("slip", 0, -5e6)]
    with pytest.raises(InputError, match=r"'slip'.*partial=True.*reach=20000000"):
        join(sites=sites, candidates=2)
    assert join(sites=sites, candidates=2, partial=True).nodes == ["a", "b", "c"]
    assert "slip" in join(sites=sites, candidates=2, reach=20000000).nodes


def test_all_sites_without_a_place_are_named_at_once(tmp_path):
    (sites := tmp_path / "sites.csv").write_text("name,lon,lat\nfarm,,\nhq,11,48\nmill,,\n")
    routes = saved(tmp_path / "map", RING)
    with pytest.raises(InputError, match=r"'farm', 'mill'.*partial=True"):
        joined(routes, sites=sites)
    assert joined(routes, sites=sites, partial=True).nodes == ["hq"]


def test_places_may_be_in_minutes_and_only_one_table_needs_the_named_column(tmp_path):
    (first := tmp_path / "a.csv").write_text("cabinet_ref;lat;lon\nhq;48°0'9\u2033N;11°00.0'E\n")
    (second := tmp_path / "b.csv").write_text("id,lon,lat\nschool,11.001,48\n")
    network = joined(
        saved(tmp_path / "map", RING), sites=[first, second], columns={"node": "cabinet_ref"}
    )
    assert network.nodes[:2] == ["hq", "school"]
    assert network.coordinates[0].tolist() == pytest.approx([11, 48.0025])


def test_a_link_keeps_its_id_when_the_map_changes_elsewhere(join):
    sites = [HQ, site("school", 1000, 250)]
    ids = join(RING, sites=sites).link_ids
    assert len(set(ids)) == 2
    more = join(road((-900, 0), (-500, 0)), RING, sites=[site("a", -700, 20), *sites])
    assert set(ids) < set(more.link_ids)


@pytest.mark.parametrize("crs", [4326, 25832])
def test_frames_give_the_network_that_their_files_do(tmp_path, crs):
    routes = saved(tmp_path / "map.geojson", RING)
    sites = saved(tmp_path / "sites.geojson", HQ, site("school", 1030, 250))
    frames = [geopandas.read_file(path).to_crs(crs) for path in (routes, sites)]
    table = pd.DataFrame(
        [["hq", *at(0, 250)], ["school", *at(1030, 250)]], columns=["id", "lon", "lat"]
    )
    for given_sites in frames[1], table:
        network = joined(frames[0], sites=given_sites)
        assert (metres(network), paths_to(network)) == (metres(joined(routes, sites=sites)), 2)


@pytest.mark.filterwarnings("ignore")
def test_a_frame_whose_ends_are_objects_has_each_node_once(tmp_path):
    a, b = ({"id": id, "name": id.upper()} for id in "ab")
    spans = road((0, 0), (900, 0), start=a, end=b), road((900, 0), (0, 500), (0, 0), start=b, end=a)
    frame = geopandas.read_file(saved(tmp_path / "spans.geojson", *spans))
    network = kdst_stream.read_network(frame.to_crs(25832))
    assert (network.nodes, column(network, "km")[0]) == (["a", "b"], pytest.approx(0.9, 0.001))


def test_an_unknown_datum_is_refused_beside_another_layer(tmp_path):
    crs = "+proj=tmerc +lon_0=9 +ellps=bessel +units=m"
    routes = write_layer(tmp_path / "old.gpkg", [road((0, 0), (900, 0), id=1)], crs)
    assert metres(joined(routes)) == [900]
    with pytest.raises(InputError, match="datum"):
        joined(routes, sites=saved(tmp_path / "sites", HQ))


def test_proj_may_fetch_no_grid_whatever_the_environment_says():
    script = (
        "import pyproj; from kdst_stream.adapters.gis.formats.crs import Projector;"
        "print(Projector(None, print)._transformer('x', 'EPSG:27700').is_network_enabled)"
    )
    settings = os.environ | {"PROJ_NETWORK": "ON"}
    run = subprocess.run(
        [sys.executable, "-c", script], env=settings, capture_output=True, text=True
    )
    assert run.stdout == "False\n"


def test_lines_as_other_programs_write_them(tmp_path):
    (curves := tmp_path / "curves.csv").write_text(
        'WKT,id\n"COMPOUNDCURVE ((11 48, 11 48.009))",1\n'
    )
    kml = "<kml><Placemark><LineString><coordinates>{}</coordinates></LineString></Placemark></kml>"
    assert metres(joined(curves)) == [1000]
    for commas in "11,48,0,11,48.009,0", "11,48,11,48.004,11,48.009":
        (path := tmp_path / "commas.kml").write_text(kml.format(commas))
        assert metres(joined(path)) == [1000]
    path.write_text(kml.format("11,48,0,11,48.009"))
    with pytest.raises(InputError, match="each position"):
        joined(path)


@pytest.mark.parametrize(("gap", "paths"), [(3, 1), (40, 1), (140, 0)])
def test_a_new_route_may_start_where_a_duct_ends_beside_it(join, gap, paths):
    duct, street = road((0, 0), (500, 0)), road((500 + gap, -300), (500 + gap, 300))
    network = join(
        street, built=[duct], sites=[site("hq", 0, 0), site("school", 500 + gap, 300)], reach=200
    )
    assert paths_to(network) == paths
    assert metres(network, existing=True) == [500]


def test_a_town_on_a_backbone_is_led_to_the_roads(join):
    backbone, street = road((0, 0), (9000, 0)), road((5000, 400), (5000, 3000))
    sites = [site("hq", 0, 0), site("town", 5000, 0), site("school", 5000, 3000)]
    network = join(street, built=[backbone], sites=sites)
    assert (paths_to(network), metres(network, existing=False)) == (1, [3000])
