"""No file makes us open another file or a URL, and none unpacks beyond the limits."""

import json
import sqlite3
import threading
import zlib
from contextlib import closing, suppress
from http.server import BaseHTTPRequestHandler, HTTPServer
from zipfile import ZIP_BZIP2, ZIP_DEFLATED, ZipFile

import pytest

from kdst_stream import InputError
from kdst_stream.adapters.files import read_network
from kdst_stream.adapters.gis.formats import bundles, gdal
from kdst_stream.adapters.tables.text import unpacking
from tests.gis.support import collection, line, saved, write_layer
from tests.tables.support import read

OWN, SECRET = line([0, 0], [1, 0], name="own"), line([5, 5], [6, 5], name="secret")
PLACEMARK = "<Placemark><LineString><coordinates>0,0 1,0</coordinates></LineString></Placemark>"


@pytest.fixture(scope="module")
def server():
    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            listener.asked.append(self.path)
            self.send_error(404)

        do_HEAD = do_GET

    with HTTPServer(("127.0.0.1", 0), Handler) as listener:
        listener.asked, listener.url = [], f"http://127.0.0.1:{listener.server_port}/x.geojson"
        threading.Thread(target=listener.serve_forever, args=[0.05], daemon=True).start()
        yield listener
        listener.shutdown()


@pytest.fixture(params=["file", "url", "vsicurl"])
def elsewhere(request, server, tmp_path):
    secret = saved(tmp_path / "secret.geojson", SECRET)
    yield {"file": secret, "url": server.url, "vsicurl": f"/vsicurl/{server.url}"}[request.param]
    assert server.asked == []


def vrt(source):
    layer = f'<OGRVRTLayer name="secret"><SrcDataSource>{source}</SrcDataSource></OGRVRTLayer>'
    return f"<OGRVRTDataSource>{layer}</OGRVRTDataSource>"


def assert_reads_only_its_own(path):
    with suppress(InputError):
        assert read_network(path).nodes == ["0 0", "1 0"]


def test_no_text_opens_what_it_names(tmp_path, elsewhere):
    link = {"type": "link", "properties": {"href": str(elsewhere), "type": "proj4"}}
    topology = {"type": "Topology", "arcs": [[[0, 0], [1, 0]]], "crs": link, "x": vrt(elsewhere)}
    topology["objects"] = {"a": {"type": "LineString", "arcs": [0]}}
    query = "SERVICE=WFS&amp;REQUEST=DescribeFeatureType"
    schema = f'xmlns:xsi="x" xsi:schemaLocation="http://x {elsewhere}?{query}"'
    texts = [
        vrt(elsewhere),
        f"<OGRWFSDataSource><URL>{elsewhere}</URL></OGRWFSDataSource>",
        json.dumps(
            {
                "type": "gdal_streamed_alg",
                "command_line": f"gdal vector pipeline ! read {elsewhere}",
            }
        ),
        *(f"<{root}/>{vrt(elsewhere)}" for root in ("osm", "gpx", "kml", "FeatureCollection")),
        f"fgb\x03fgb\x01{vrt(elsewhere)}",
        f'<!DOCTYPE osm [<!ENTITY x SYSTEM "{elsewhere}">]><osm>&x;</osm>',
        f'<!DOCTYPE kml SYSTEM "{elsewhere}"><kml>{PLACEMARK}</kml>',
        f'<wfs:FeatureCollection xmlns:wfs="http://www.opengis.net/wfs" {schema}/>',
        '<FeatureCollection xmlns:gml="http://www.opengis.net/gml"><gml:featureMember><a><b>'
        f'<gml:LineString srsName="{elsewhere}"><gml:coordinates>0,0 1,0</gml:coordinates>'
        "</gml:LineString></b></a></gml:featureMember></FeatureCollection>",
        collection(OWN, crs=link),
        json.dumps(topology),
    ]
    for text in texts:
        (path := tmp_path / "map.vrt").write_text(text)
        assert_reads_only_its_own(path)


def test_a_network_link_is_named_and_not_followed(tmp_path, elsewhere):
    link = f"<NetworkLink><Link><href>{elsewhere}</href></Link></NetworkLink>"
    text = f"<kml><Document>{link}{PLACEMARK}</Document></kml>"
    with pytest.raises(InputError, match=r"1 network link.*--partial"):
        read(tmp_path / "map.kml", text)
    assert len(read(tmp_path / "map.kml", text, partial=True).cost) == 1


def test_a_path_is_only_ever_a_file(server, tmp_path):
    with ZipFile(archive := tmp_path / "a.zip", "w") as file:
        file.writestr("a.geojson", collection(SECRET))
    for path in server.url, f"/vsicurl/{server.url}", f"/vsizip/{archive}/a.geojson":
        with pytest.raises(InputError, match="No such file"):
            read_network(path)
    assert server.asked == []


def test_a_database_s_views_and_virtual_tables_are_not_run(tmp_path, elsewhere):
    path = write_layer(tmp_path / "map.gpkg", [OWN])
    loading = f"ogr_datasource_load_layers('{elsewhere}')"
    virtual = f"CREATE VIRTUAL TABLE far USING VirtualOGR('{elsewhere}')"
    with closing(sqlite3.connect(path, isolation_level=None)) as database:
        database.execute(f"CREATE VIEW near AS SELECT *, {loading} FROM map")
        for name in "near", "far":
            database.execute(
                "INSERT INTO gpkg_contents (table_name, data_type) VALUES (?, 'features')",
                [name],
            )
            database.execute(
                "INSERT INTO gpkg_geometry_columns VALUES (?, 'geom', 'LINESTRING', 4326, 0, 0)",
                [name],
            )
        database.execute("PRAGMA writable_schema = ON")
        database.execute(
            "INSERT INTO sqlite_master VALUES ('table', 'far', 'far', 0, ?)", [virtual]
        )
    before = path.read_bytes()
    with pytest.raises(InputError, match="export these as layers: near, or use partial=True"):
        read_network(path)
    assert (read(path, before, partial=True).nodes, path.read_bytes()) == (["0 0", "1 0"], before)


def test_a_view_that_is_no_layer_is_passed_over(tmp_path):
    with closing(sqlite3.connect(path := write_layer(tmp_path / "map.gpkg", [OWN]))) as database:
        database.execute("CREATE VIEW tally AS SELECT count(*) FROM map")
    assert read_network(path).nodes == ["0 0", "1 0"]


def test_a_computed_column_is_refused(tmp_path):
    with closing(sqlite3.connect(path := write_layer(tmp_path / "map.gpkg", [OWN]))) as database:
        database.execute("ALTER TABLE map ADD COLUMN loud AS (upper(name))")
    with pytest.raises(InputError, match="computed column"):
        read_network(path)


def test_a_crs_that_names_a_file_is_refused(tmp_path):
    crs = f"+proj=longlat +ellps=bessel +nadgrids={tmp_path}/grid.gsb"
    with pytest.raises(InputError, match="names another file"):
        read(tmp_path / "map", collection(OWN, crs={"properties": {"name": crs}}))


def test_an_archive_s_members_stay_in_it(tmp_path, elsewhere):
    (inner := tmp_path / "inner").mkdir()
    with ZipFile(path := inner / "map.zip", "w") as archive:
        archive.writestr("../escaped.geojson", collection(OWN))
        archive.writestr(f"{tmp_path}/absolute.kml", "<kml/>")
        archive.writestr("other.vrt", vrt(elsewhere))
    assert read_network(path).nodes == ["0 0", "1 0"]
    assert {file.name for file in tmp_path.iterdir()} == {"inner", "secret.geojson"}
    for member in vrt(elsewhere), path.read_bytes():
        with ZipFile(path, "w") as archive:
            archive.writestr("roads.shp", member)
        with pytest.raises(InputError, match="not the kind of map"):
            read_network(path)


def test_an_archive_unpacks_up_to_the_limit(tmp_path, monkeypatch):
    with ZipFile(path := tmp_path / "map.kmz", "w", ZIP_DEFLATED) as archive:
        archive.writestr("a.kml", f"<kml>{PLACEMARK}</kml>".ljust(5000))
        archive.writestr("b.kml", "<kml/>".ljust(5000))
    monkeypatch.setattr(unpacking, "MAX_BYTES", 10_000)
    assert len(read_network(path).cost) == 1
    monkeypatch.setattr(unpacking, "MAX_BYTES", 9_999)
    with pytest.raises(InputError, match="larger than the limit"):
        read_network(path)


def test_a_member_that_is_larger_than_it_says_or_oddly_packed_is_refused(tmp_path):
    for packing in ZIP_DEFLATED, ZIP_BZIP2:
        with ZipFile(path := tmp_path / "map.kmz", "w", packing) as archive:
            archive.writestr("a.kml", f"<kml>{PLACEMARK}</kml>".ljust(100_000))
            archive.infolist()[0].file_size = 200
        with pytest.raises(InputError, match="cannot be unpacked"):
            read_network(path)


def test_the_number_of_files_and_of_layers_is_limited(tmp_path, monkeypatch):
    monkeypatch.setattr(bundles, "MAX_FILES", 3)
    with ZipFile(path := tmp_path / "map.kmz", "w") as archive:
        for number in range(4):
            archive.writestr(f"{number}.kml", "")
    with pytest.raises(InputError, match="limit of 3 files"):
        read_network(path)
    monkeypatch.setattr(gdal, "MAX_LAYERS", 1)
    path = write_layer(tmp_path / "map.gpkg", [OWN], layer="a")
    assert read_network(path).nodes
    with pytest.raises(InputError, match="limit of 1 layers"):
        read_network(write_layer(path, [OWN], layer="b"))


def varint(number):
    return bytes([number]) if number < 128 else bytes([number % 128 + 128]) + varint(number // 128)


def message(*fields):
    """Protocol Buffers, from pairs of a field's number and its number or bytes."""
    return b"".join(
        varint(8 * n) + varint(x) if isinstance(x, int) else varint(8 * n + 2) + varint(len(x)) + x
        for n, x in fields
    )


def block(kind, data, size=None):
    blob = message((2, size or len(data)), (3, zlib.compress(data)))
    header = message((1, kind), (3, len(blob)))
    return len(header).to_bytes(4) + header + blob


def test_a_pbf_file_is_read_unless_it_is_cut_short_or_unpacks_to_too_much(tmp_path):
    nodes = (2, message((1, b"\2\2"), (8, b"\0\0"), (9, varint(2 * 10**7) * 2)))  # dense
    way = message((1, 7), (2, b"\1"), (3, b"\2"), (8, b"\2\2"))
    strings = message((1, b""), (1, b"highway"), (1, b"path"))
    data = message((1, strings), (2, message(nodes)), (2, message((3, way))))
    whole = block(b"OSMHeader", message((4, b"OsmSchema-V0.6"))) + block(b"OSMData", data)
    path = tmp_path / "map.osm.pbf"
    assert read(path, whole).cost.tolist() == [111.195]
    with pytest.raises(InputError, match="cut short"):
        read(path, whole[:-5])
    with pytest.raises(InputError, match="larger than the limit"):
        read(path, whole + block(b"OSMData", data, 2**25) * 32)
