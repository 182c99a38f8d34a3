"""One ring, in every format and several coordinate systems."""

import json
import re
import sqlite3
import subprocess
import sys
from contextlib import closing
from zipfile import ZIP_DEFLATED, ZipFile

import pytest

from kdst_stream import InputError
from kdst_stream.adapters.files import read_network
from kdst_stream.adapters.tables.settings import FileSettings
from tests.cli.support import EXAMPLES, run
from tests.gis.support import at, column, road, saved, site, solve, write_layer
from tests.tables.support import ends, read, warned

SITES = [site("hq", 0, 0), site("school", 2000, 0)]
LINES = [
    road((0, 0), (2000, 0), name="Süd"),
    road((0, 0), (0, 1000), (2000, 1000), (2000, 0), name="Nord"),
]
RING = pytest.approx(6, abs=0.003)


def zipped(path, folder):
    with ZipFile(path, "w", ZIP_DEFLATED) as archive:
        for file in filter(lambda file: file.is_file(), folder.rglob("*")):
            archive.write(file, file.relative_to(folder.parent))
        archive.writestr("__MACOSX/._roads.shp", "")
    return path


@pytest.fixture
def shapefiles(tmp_path):
    (folder := tmp_path / "layers").mkdir()
    write_layer(folder / "roads.shp", LINES, "EPSG:31468")
    write_layer(folder / "sites.shp", SITES, "EPSG:31468")
    return folder


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("map.gpkg", {}),
        ("map.gdb", {"driver": "OpenFileGDB"}),
        ("map.sqlite", {"driver": "SQLite"}),
    ],
)
def test_a_file_of_several_layers_is_one_map(tmp_path, name, options):
    for layer, features in ("south", LINES[:1]), ("north", LINES[1:]), ("sites", SITES):
        write_layer(
            path := tmp_path / name,
            features,
            "EPSG:25832",
            layer=layer,
            append=layer != "south",
            **options,
        )
    assert solve(path).json["cost"] == pytest.approx(6, abs=0.01)
    assert column(read_network(path), "layer") == ["south", "north"]
    if path.is_dir():
        assert len(read_network(zipped(tmp_path / "map.zip", path)).nodes) == 2


@pytest.mark.parametrize(
    ("suffix", "crs"),
    [("shp", "EPSG:3857"), ("fgb", "EPSG:32633"), ("gml", "EPSG:4326"), ("kml", "EPSG:4326")],
)
def test_points_may_be_in_a_file_of_their_own(tmp_path, suffix, crs):
    lines = write_layer(tmp_path / f"lines.{suffix}", LINES, crs)
    sites = write_layer(tmp_path / f"sites.{suffix}", SITES, crs)
    assert solve(lines, "--nodes", sites).json["cost"] == RING
    assert sorted(column(read_network(lines), "name")) == ["Nord", "Süd"]


def test_shapefiles_are_read_from_a_folder_or_an_archive(shapefiles, tmp_path):
    for path in shapefiles, zipped(tmp_path / "map.zip", shapefiles):
        assert solve(path).json["cost"] == RING


def test_a_missing_crs_is_refused_and_can_be_given(shapefiles):
    (shapefiles / "roads.prj").unlink()
    with pytest.raises(InputError, match=r"roads\.shp does not say where .* crs="):
        read_network(shapefiles)
    assert solve(shapefiles, "--crs", "EPSG:31468").json["cost"] == RING
    assert "no known coordinate system" in solve(shapefiles, "--crs", "EPSG:0").err


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("utf-8", ["München", "Nord"]),
        ("cp1252", ["München", "Nord"]),
        ("cp1250", ["Łódź", "Gdańsk"]),
        ("cp1251", ["Москва", "Казань"]),
        ("cp1255", ["ירושלים", "חיפה"]),
        ("cp932", ["名古屋", "さいたま"]),
        ("euc-jp", ["名古屋", "さいたま"]),
    ],
)
@pytest.mark.parametrize("language", [b"\0", b"\x57"])
def test_a_shapefile_needs_no_cpg(tmp_path, encoding, names, language):
    lines = [line | {"properties": {"name": "x" * 20}} for line in LINES]
    path, notes = write_layer(tmp_path / "map.shp", lines), []
    path.with_suffix(".cpg").unlink()
    table = path.with_suffix(".dbf").read_bytes()
    for name in names:
        table = table.replace(b"x" * 20, name.encode(encoding).ljust(20), 1)
    path.with_suffix(".dbf").write_bytes(table[:29] + language + table[30:])
    assert column(read_network(path, note=notes.append), "name") == names
    assert any(names[0] in note for note in notes) == (encoding != "utf-8")
    assert column(read_network(path, FileSettings(encoding=encoding)), "name") == names
    with pytest.raises(InputError, match=r"feature 0: not ascii text.* encoding="):
        read_network(path, FileSettings(encoding="ascii"))


def test_a_damaged_file_is_refused_by_its_own_name(shapefiles, tmp_path):
    (shapefiles / "roads.shx").unlink()
    assert "its .shx must lie beside it" in solve(shapefiles / "roads.shp").err
    for name in "map.gpkg", "map.fgb", "map.shp":
        path = write_layer(tmp_path / name, LINES)
        path.write_bytes(path.read_bytes()[:120])
        with pytest.raises(InputError, match=f"^{re.escape(str(path))}"):
            read_network(path)


def test_layers_may_name_each_other_s_keys(tmp_path):
    """As the GeoPackage of the Open Fibre Data Standard does."""
    spans = [road((40, 0), (1960, 0), start=1, end=2)]
    write_layer(path := tmp_path / "map.gpkg", SITES, layer="nodes", layer_options={"FID": "id"})
    write_layer(path, spans, layer="spans", layer_options={"FID": "id"})
    assert solve(path, "-k", 1).json["degraded"] == []


def test_edits_that_an_open_editor_has_saved_are_read(tmp_path):
    with closing(sqlite3.connect(path := write_layer(tmp_path / "map.gpkg", LINES))) as editor:
        editor.executescript("PRAGMA journal_mode = WAL; DELETE FROM map WHERE name = 'Nord'")
        assert column(read_network(path), "name") == ["Süd"]


def tuples(*places):
    return (
        "<coordinates>\n"
        + "\n\t".join("{}, {},0".format(*at(*p)) for p in places)
        + "</coordinates>"
    )


KML = f"""<?xml version="1.0" encoding="UTF-8"?>
<kml xmlns="http://earth.google.com/kml/2.1"><Document xsi:schemaLocation="undeclared">
<Folder><name>Sites</name>
 <Placemark><name>hq</name><Point>{tuples((0, 0))}</Point></Placemark>
 <Folder><name>Phase 2</name>
  <Placemark><name><![CDATA[school]]></name><Point>{tuples((2000, 0))}</Point></Placemark>
  <Placemark><ExtendedData><Data name="owner"><value>A &amp; B</value></Data></ExtendedData>
   <MultiGeometry><Point>{tuples((900, 50))}</Point>
    <LineString>{tuples((2000, 0), (900, 0))}</LineString>
    <MultiGeometry><LineString>{tuples((0, 0), (900, 0))}</LineString></MultiGeometry>
  </MultiGeometry></Placemark>
 </Folder>
 <Placemark><Polygon><outerBoundaryIs><LinearRing>{tuples((0, 0), (9, 0), (0, 9), (0, 0))}
  </LinearRing></outerBoundaryIs></Polygon></Placemark>
 <Placemark><LineString>{tuples((5, 5))}</LineString></Placemark>
 <Placemark><ExtendedData><SchemaData><SimpleData name="Owner">C</SimpleData></SchemaData>
  </ExtendedData><LineString>{tuples((0, 0), (0, 1000), (2000, 1000), (2000, 0))}</LineString>
 </Placemark>
</Folder></Document></kml>"""


def test_an_operator_s_kml_is_read_with_its_folders_and_its_data(tmp_path):
    notes = []
    network = read(tmp_path / "map.kml", KML, notes)
    assert (network.nodes, network.cost.sum(), warned(network)) == (["hq", "school"], RING, [])
    assert (column(network, "layer"), column(network, "owner")) == (
        ["Phase 2", "Sites"],
        ["A & B", "C"],
    )
    assert "left out 2 features" in notes[0]


def test_a_kmz_is_read_with_the_files_that_it_holds(tmp_path):
    link = "<kml><NetworkLink><Link><href>files/ring.kml</href></Link></NetworkLink></kml>"
    with ZipFile(path := tmp_path / "map.kmz", "w") as archive:
        archive.writestr("doc.kml", link)
        archive.writestr("files/ring.kml", KML.replace("UTF-8", "UTF-16").encode("utf-16"))
    result = solve(path)
    assert (result.json["cost"], "warning" in result.err) == (RING, False)


def test_openstreetmap_gives_its_roads(tmp_path):
    nodes = "".join(
        '<node id="{}" lon="{}" lat="{}"/>'.format(n, *at(100 * n, 0)) for n in (3, -1, 2)
    )
    tags = '<tag k="highway" v="path"/><tag k="surface" v="sand"/><tag k="source" v="survey"/>'
    ways = f'<way id="7"><nd ref="-1"/><nd ref="2"/>{tags}</way>'
    ways += '<way id="8"><nd ref="2"/><nd ref="3"/><tag k="waterway" v="river"/></way>'
    network = read(
        tmp_path / "map.osm", f'<?xml version="1.0"?><osm version="0.6">{nodes}{ways}</osm>'
    )
    assert (network.link_ids, network.cost.tolist(), column(network, "surface")) == (
        ["7"],
        [0.3],
        ["sand"],
    )


@pytest.mark.parametrize(
    "text",
    [
        '<gpx version="1.1"><trk><trkseg>'
        '<trkpt lon="0" lat="0"/><trkpt lon="1" lat="0"/></trkseg></trk></gpx>',
        json.dumps({
            "type": "Topology", "arcs": [[[0, 0], [1, 0]]],
            "objects": {"a": {"type": "LineString", "arcs": [0]}},
        }),
        json.dumps({
            "geometryType": "esriGeometryPolyline", "spatialReference": {"wkid": 4326},
            "features": [{"attributes": {}, "geometry": {"paths": [[[0, 0], [1, 0]]]}}],
        }),
    ],
    ids=["GPX", "TopoJSON", "Esri JSON"],
)  # fmt: skip
def test_other_formats_are_known_by_their_bytes(tmp_path, text):
    assert ends(read(tmp_path / "map", text)) == [("0 0", "1 0", 111.195)]


def test_without_the_extra_the_refusal_says_how_to_install_it(tmp_path, monkeypatch):
    path = write_layer(tmp_path / "map.gpkg", LINES)
    plain = saved(tmp_path / "map.geojson", *SITES, *LINES)
    for module in "pyogrio", "pyogrio.raw", "pyproj":
        monkeypatch.setitem(sys.modules, module, None)
    for result in (
        solve(path),
        solve(plain, "--crs", "EPSG:3857"),
        run("make-network", plain, "-o", tmp_path / "network.gpkg"),
        run("export", plain, "--root", "hq", "--terminals", "*", "-o", tmp_path / "plan.gpkg"),
    ):
        assert (result.code, "pip install 'kdst-stream[gis]'" in result.err) == (2, True)
    assert run("make-network", plain, "-o", tmp_path / "network.geojson").code == 0


def test_a_table_loads_no_geometry_library():
    code = (
        "import sys, kdst_stream.cli.app; kdst_stream.read_network(sys.argv[1]); "
        "assert not {'shapely', 'pyogrio', 'pyproj'} & sys.modules.keys()"
    )
    subprocess.run([sys.executable, "-c", code, EXAMPLES / "campus.csv"], check=True)
