"""`make-network`, and the exports that give a design back as a map."""

import csv
import io
import json
from collections import Counter

import networkx as nx
import pyogrio
import pytest
from defusedxml import ElementTree

from kdst_stream import make_network
from kdst_stream.adapters.files import read_network
from tests.cli.support import AWKWARD_NAMES, EXAMPLES, run
from tests.gis.support import at, follow, layer, line, point, road, saved, site
from tests.tables.support import links

VILLAGE = EXAMPLES / "village"
RAW = [
    VILLAGE / "streets.geojson",
    "--built",
    VILLAGE / "ducts.kml",
    "--sites",
    VILLAGE / "sites.csv",
]
TERMS = [
    "--root", "exchange", "--pay", "once", "--protected", "protected", "--existing", "existing",
    "--time-limit", 0,
]  # fmt: skip


@pytest.fixture(scope="module")
def village(tmp_path_factory):
    path = tmp_path_factory.mktemp("village") / "village.gpkg"
    assert run("make-network", *RAW, "-o", path).code == 0
    return path


@pytest.mark.parametrize("name", ["my village.gpkg", "village.geojson"])
def test_the_command_that_is_printed_last_solves_the_network(tmp_path, name):
    made = run("make-network", *RAW, "-o", tmp_path / name)
    assert made.out.endswith("--root exchange\n")
    assert "joining ends" in made.err
    for said in "9 loose ends", "1.651 km that were drawn twice", "6 by a drop, 0 not reached":
        assert said in made.out
    result = follow(made.out, "--json", "--time-limit", 0)
    assert [entry["terminal"] for entry in result.json["degraded"]] == ["farm"]
    assert result.err.count("warning") == 1


@pytest.mark.parametrize(
    "sites",
    [
        [],
        [site("it's $HOME", 0, 9), site("b", 90, 0)],
        [site("a", 0, 0, root=True), site("b", 90, 0)],
    ],
)
def test_the_next_command_runs_whatever_the_sites_are(tmp_path, sites):
    raw = saved(tmp_path / "raw.geojson", road((0, 0), (90, 0)), *sites)
    made = run("make-network", raw, "-o", tmp_path / "net.geojson")
    assert follow(made.out, "-k", 1, "--json").json["cost"] >= 0.09


def test_python_returns_the_network_that_it_writes(tmp_path):
    network = make_network(RAW[0], path := tmp_path / "net.gpkg", built=RAW[2], sites=[RAW[4]])
    assert links(network) == links(read_network(path))
    assert network.coordinates.tolist() == read_network(path).coordinates.tolist()


@pytest.mark.parametrize(
    ("output", "doubts"), [("n.gpkg", "n.gpkg"), ("n.geojson", "n-doubts.geojson")]
)
def test_doubtful_places_are_a_layer(tmp_path, output, doubts):
    spurs = road((100, 4), (100, 90)), road((200, 9), (200, 90)), road((300, -50), (300, 50))
    sites = site("a", 0, 0), site("b", 900, 0), site("c", 600, 300), site("lost", 0, 5000)
    raw = saved(tmp_path / "raw", road((0, 0), (900, 0)), *spurs, *sites, site("alone", 200, 99))
    result = run("make-network", raw, "--drop", 90, "-o", tmp_path / output)
    rows = layer(tmp_path / doubts, "doubts" if doubts == output else 0)
    assert {row["doubt"]: row["shape"].coords[0] for row in rows} == {
        doubt: pytest.approx(at(*place), abs=1e-6)
        for doubt, place in {
            "snapped": (100, 4), "gap": (200, 9), "bridge": (300, 0), "long drop": (600, 300),
            "unreached": (0, 5000), "island": (200, 99),
        }.items()
    }  # fmt: skip
    assert "could not reach 1 site, with no line within --reach: 'lost'" in result.err


def test_no_input_is_overwritten_and_a_failure_leaves_the_old_file(tmp_path):
    raw = saved(tmp_path / "net-doubts.geojson", road((0, 0), (90, 0)))
    for output in raw, tmp_path / "net.geojson":
        assert "is an input" in run("make-network", raw, "-o", output).err
    (old := tmp_path / "old.gpkg").write_text("old")
    assert run("make-network", raw, "--sites", raw, "-o", old).code == 2
    assert (old.read_text(), len(list(tmp_path.iterdir()))) == ("old", 2)


@pytest.mark.parametrize("suffix", ["gpkg", "kml", "geojson"])
def test_a_design_goes_back_as_a_map_that_gdal_reads(village, tmp_path, suffix):
    design = run("solve", village, *TERMS, "--json").json
    path = tmp_path / f"plan.{suffix}"
    assert run("export", village, *TERMS, "-o", path).code == 0
    rows = [row for row in layer(path, 0) if row["shape"].geom_type == "LineString"]
    assert sum(float(row["cost"]) for row in rows) == pytest.approx(design["cost"])
    built = {link["id"] for link in design["links"] if link.get("existing")}
    assert sum(str(row["existing"]).lower() in ("true", "1.0") for row in rows) == len(built) > 0
    again = run("solve", path, *TERMS[2:], "--json").json
    assert (again["cost"], again["degraded"]) == (pytest.approx(design["cost"]), design["degraded"])


def test_a_geopackage_holds_the_design_s_facts(village, tmp_path):
    run("export", village, *TERMS, "-o", path := tmp_path / "plan.gpkg")
    facts = json.loads(pyogrio.read_info(path, layer="links")["dataset_metadata"]["design"])
    km = Counter()
    for row in layer(path, "links"):
        km[bool(row["existing"])] += row["km"]
    assert (facts["format"], facts["new_km"], facts["existing_km"]) == pytest.approx(
        (4, km[False], km[True])
    )


def test_every_export_has_what_is_built_the_trees_and_the_phases(village):
    def export(kind):
        return run("export", village, *TERMS, "--trees", "--phases", "--to", kind).out

    saved = json.loads(export("json"))
    expected = {
        "existing": {link["id"] for link in saved["links"] if link.get("existing")},
        **{colour: {link["id"] for link in tree} for colour, tree in saved["trees"].items()},
        "phase": {entry["id"] for entry in saved["phases"]},
    }
    assert all(expected.values())
    assert expected["phase"] == {link["id"] for link in saved["links"]} - expected["existing"]
    placemarks = ElementTree.fromstring(export("kml").encode()).iterfind(".//{*}Placemark")
    for rows in (
        list(csv.DictReader(io.StringIO(export("csv")))),
        [data for *_, data in nx.parse_graphml(export("graphml")).edges(data=True)],
        [f["properties"] for f in json.loads(export("geojson"))["features"]],
        [{x.get("name"): x[0].text for x in mark.iterfind(".//{*}Data")} for mark in placemarks],
    ):
        for name, ids in expected.items():
            assert {
                row["id"] for row in rows if row.get(name) not in (None, False, "", "false")
            } == ids


@pytest.mark.parametrize("suffix", ["geojson", "gpkg", "kml"])
def test_a_line_is_cut_at_the_antimeridian_and_reads_back_whole(tmp_path, suffix):
    ends = point([179, 10], id="a", root=True), point([181, 12], id="b", k=1)
    raw = saved(tmp_path / "raw", *ends, line([179, 10], [181, 12]))
    cost = run("solve", raw, "--json").json["cost"]
    path = tmp_path / f"plan.{suffix}"
    assert run("export", raw, "-o", path).code == 0
    parts = [list(part.coords) for part in layer(path, 0)[0]["shape"].geoms]
    assert parts == [[(179, 10), (180, 11)], [(-180, 11), (-179, 12)]]
    again = run("solve", path, "--json")
    assert (again.json["cost"], "warning" in again.err) == (cost, False)


@pytest.mark.parametrize("suffix", ["gpkg", "kml"])
def test_names_come_back_unchanged(tmp_path, suffix):
    sites = [point(at(99 * n, 500), id=name, k=1) for n, name in enumerate(AWKWARD_NAMES)]
    roads = [road((0, 0), (99 * n, 500), id=name) for n, name in enumerate(AWKWARD_NAMES)]
    raw = saved(tmp_path / "raw", site("r", 0, 0, root=True), *sites, *roads)
    assert (
        run("export", raw, "--time-limit", 0, "-o", path := tmp_path / f"plan.{suffix}").code == 0
    )
    assert {link[:3] for link in links(read_network(path))} == {(x, "r", x) for x in AWKWARD_NAMES}
