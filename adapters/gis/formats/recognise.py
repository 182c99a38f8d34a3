"""Which reader a map needs, by its own bytes and never by its name.

This module loads neither Shapely nor GDAL, so a file that is no map costs next to nothing.
"""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Literal, NamedTuple, TypeAlias

from kdst_stream.adapters.tables.formats.foreign import refuse_binary
from kdst_stream.adapters.tables.settings import FileSettings
from kdst_stream.adapters.tables.text.encoding import as_utf8
from kdst_stream.adapters.tables.text.json_text import Entry, lowered, parse_json
from kdst_stream.adapters.tables.text.unpacking import ZIP, SourceFile, load, zip_members
from kdst_stream.adapters.tables.text.xml_text import XML_ROOT
from kdst_stream.model.budget import Progress

MapFormat: TypeAlias = Literal[
    "folder", "zip", "shp", "gpkg", "sqlite", "fgb", "pbf", "kml", "osm", "gpx", "gml", "geojson",
    "ofds", "TopoJSON", "ESRIJSON",
]  # fmt: skip

MEMBERS = r"(?is)(?!__MACOSX/)(.*\.(shp|gpkg|fgb|kml|geojson|gpx)|.*a[\da-f]{8}\.gdbtable)"

# Each has a NUL among its first bytes, where GDAL's other drivers stop looking for their own marks.
_BINARY: dict[MapFormat, bytes] = {
    "shp": rb"\0\0\x27\x0a",
    "gpkg": rb"SQLite format 3\0.{52}GP",
    "sqlite": rb"SQLite format 3\0.*f_geometry_column",
    "fgb": rb"fgb\x03fgb....\0",
    "pbf": rb"\0\0\0..\tOSMHeader",
}
_XML: dict[bytes, MapFormat] = {
    b"kml": "kml", b"Document": "kml", b"Folder": "kml", b"Placemark": "kml", b"osm": "osm",
    b"gpx": "gpx", b"FeatureCollection": "gml",
}  # fmt: skip
JSON_START = rb'\A[\s\x1e]*(\[\s*)?\{\s*"[^"]*"\s*:'


class Opened(NamedTuple):
    source: SourceFile  # in UTF-8, if it is text
    kind: MapFormat | None = None  # None for a file that is no map
    entries: list[Entry] | None = None  # if it had to be parsed as JSON


def opened(path: Path, settings: FileSettings, note: Progress) -> Opened:
    """A file geodatabase is a folder, and so is a set of Shapefiles."""
    if path.is_dir() and any(f.suffix.lower() in (".shp", ".gdbtable") for f in path.iterdir()):
        return Opened(SourceFile(str(path), b""), "folder")
    return recognised(load(path), settings, note)


def recognised(source: SourceFile, settings: FileSettings, note: Progress) -> Opened:
    if kind := _binary_format(source.data):
        return Opened(source, kind)
    refuse_binary(source)
    if settings.format == "xlsx" or source.data.startswith(ZIP):
        return Opened(source)
    source = as_utf8(source, settings.encoding, note)
    if settings.format == "geojson":
        return Opened(source, "geojson", parse_json(source))
    if settings.format in ("json", None) and re.match(JSON_START, source.data[:4096]):
        entries = parse_json(source)
        return Opened(source, _json_format(entries), entries)
    root = None if settings.format else XML_ROOT.match(source.data[: 2**14])
    return Opened(source, _XML.get(root[2]) if root else None)


def _binary_format(data: bytes) -> MapFormat | None:
    if any(re.fullmatch(MEMBERS, name) for name in zip_members(data)):
        return "zip"
    return next((kind for kind, start in _BINARY.items() if re.match(start, data, re.DOTALL)), None)


def _json_format(entries: Sequence[Entry]) -> MapFormat | None:
    top = lowered(_first(entries[0][1]))
    kind = str(top.get("type")).lower()
    if kind in ("featurecollection", "feature"):
        return "geojson"
    if any(isinstance(top.get(key), list) for key in ("links", "edges")) and "spans" not in top:
        return None
    if kind == "topology" and "arcs" in top:
        return "TopoJSON"
    if "geometrytype" in top:
        return "ESRIJSON"
    networks = top.get("networks")
    spans = (lowered(x).get("spans") for x in (networks if isinstance(networks, list) else [top]))
    return "ofds" if any({"start", "route"} & lowered(_first(x)).keys() for x in spans) else None


def _first(value: object) -> object:
    return value[0] if isinstance(value, list) and value else value
