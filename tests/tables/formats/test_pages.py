"""Part of a paged answer is refused, however its API words that."""

import json

import pytest

from kdst_stream import InputError, make_network
from tests.cli.support import run
from tests.gis.support import line
from tests.tables.support import read

LINKS = [{"id": n, "from": f"n{n}", "to": f"n{n + 1}"} for n in range(3)]
LINES = [line([n, 0], [n + 1, 0]) for n in range(3)]
PATHS = [{"attributes": {"n": n}, "geometry": {"paths": [[[n, 0], [n + 1, 0]]]}} for n in range(3)]
GEOJSON = {"type": "FeatureCollection"}
ESRI = {"geometryType": "esriGeometryPolyline", "spatialReference": {"wkid": 4326}}


def hyperlinks(more):
    return [{"rel": rel, "href": "/items"} for rel in ["self", *["next"] * more]]


# Each takes the part of the records that a page has, and whether more follow.
PAGES = {
    "offsets": lambda s, more: {"count": 3, "next": more * "/2" or None, "results": LINKS[s]},
    "cursor": lambda s, more: {"count": None, "next": more * "/2" or None, "results": LINKS[s]},
    "odata": lambda s, more: {"value": LINKS[s]} | ({"@odata.nextLink": "/2"} if more else {}),
    "json:api": lambda s, more: {"links": {"next": more * "/2" or None}, "data": LINKS[s]},
    "hal": lambda s, more: {"items": LINKS[s], "_links": {"next": {"href": "/2"}} if more else {}},
    "relay": lambda s, more: {"x": {"edges": LINKS[s], "pageInfo": {"hasNextPage": more}}},
    "total": lambda s, more: {"links": LINKS[s], "meta": {"total": 3, "limit": 2}},
    "pages": lambda s, more: {"items": LINKS[s], "total_pages": 2},
    "arcgis": lambda s, more: GEOJSON
    | {"features": LINES[s], "properties": {"exceededTransferLimit": more}},
    "esri": lambda s, more: ESRI | {"features": PATHS[s], "exceededTransferLimit": more},
    "ogc": lambda s, more: GEOJSON | {"features": LINES[s], "links": hyperlinks(more)},
    "matched": lambda s, more: GEOJSON
    | {"features": LINES[s], "numberMatched": 3, "links": hyperlinks(True)},
}  # fmt: skip


@pytest.mark.parametrize("page", PAGES.values(), ids=PAGES)
def test_a_first_page_is_refused_until_the_others_follow(tmp_path, page):
    path, pages = tmp_path / "net.json", [page(slice(2), True), page(slice(2, 3), False)]
    first, last = map(json.dumps, pages)
    for part in first, first + first:
        with pytest.raises(InputError, match=r"part of a paged answer.*--partial"):
            read(path, part)
    for settings in {"partial": True}, {"literal": True}:
        assert len(read(path, first, **settings).cost) == 2
    for whole in first + last, f"{last}\n{first}", json.dumps(pages):
        assert len(read(path, whole).cost) == 3


def test_a_last_page_is_refused_too(tmp_path):
    page = {"next": None, "previous": "/1", "results": LINKS}
    with pytest.raises(InputError, match="a page went before"):
        read(tmp_path / "net.json", json.dumps(page))


@pytest.mark.parametrize(
    "content",
    [
        {"links": LINKS, "total": 900, "count": 7},
        {"links": LINKS, "next": 4},
        {"links": {link["from"]: link | {"next": "n9"} for link in LINKS}},
        GEOJSON | {"features": LINES, "numberMatched": "unknown"},
        [feature | {"properties": {"next": "bend"}} for feature in LINES],
    ],
)
def test_words_that_are_not_about_pages_refuse_nothing(tmp_path, content):
    assert len(read(tmp_path / "net.json", json.dumps(content)).cost) == 3


def test_a_first_page_of_nodes_is_refused(tmp_path):
    (nodes := tmp_path / "nodes.json").write_text('{"nodes": [{"id": "n0"}], "has_more": true}')
    with pytest.raises(InputError, match=r"nodes\.json is part of a paged answer"):
        read(tmp_path / "net.json", json.dumps(LINKS), nodes=nodes)


@pytest.mark.parametrize(
    "text",
    [
        '<wfs:FeatureCollection xmlns:wfs="w" numberMatched="9" numberReturned="2"/>',
        "<osm><remark> runtime error: Query timed out </remark></osm>",
    ],
)
def test_xml_that_says_it_is_cut_short_is_refused(tmp_path, text):
    with pytest.raises(InputError, match=r"is part of a.*--partial"):
        read(tmp_path / "map.xml", text)


def test_check_and_make_network_refuse_it_too(tmp_path):
    (path := tmp_path / "map.geojson").write_text(json.dumps(PAGES["arcgis"](slice(2), True)))
    making = "make-network", path, "-o", tmp_path / "net.geojson"
    assert [run("check", path).code, run(*making).code, run(*making, "--partial").code] == [2, 2, 0]
    with pytest.raises(InputError, match="partial=True"):
        make_network(path)
    assert make_network(path, partial=True).cost.sum() == pytest.approx(222.39)
