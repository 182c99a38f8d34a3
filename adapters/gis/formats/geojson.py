"""GeoJSON, whole or one feature a line, and the packages of the Open Fibre Data Standard."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

from kdst_stream.adapters.gis.features import Feature, Map, Part, feature_of, positions
from kdst_stream.adapters.gis.formats.crs import Projector
from kdst_stream.adapters.tables.columns import candidates
from kdst_stream.adapters.tables.text.json_text import Entry, entries_of, lowered, objects
from kdst_stream.model.errors import InputError

_CRS_NAME = re.compile(r".*\b(EPSG|ESRI|OGC|IGNF)\b.*[:/#](\w*\d\w*)(/\w+)?/?", re.IGNORECASE)


def read_geojson(name: str, entries: list[Entry], projector: Projector) -> Map:
    listed = []
    for place, value in entries:
        inner = lowered(value).get("features")
        listed += [(place, value)] if inner is None else entries_of(name, "features", inner)
    features = []
    for place, value in objects(name, listed):
        entry = lowered(value)
        properties = entry.get("properties")
        feature = _feature(name, place, properties, entry.get("geometry"))
        if entry.get("id") is not None and not _has_an_id(feature):
            feature = feature._replace(properties=feature.properties | {"id": entry["id"]})
        features.append(feature)
    return _map(name, features, lowered(entries[0][1]).get("crs"), projector)


def read_fibre_package(name: str, entries: list[Entry], projector: Projector) -> Map:
    """Its nodes have a `location` and its spans a `route`. Each network has ids of its own."""
    pages = [lowered(page) for _, page in entries]
    listed = (entries_of(name, "networks", page.get("networks", [page])) for page in pages)
    networks = objects(name, [network for page in listed for network in page])
    features = []
    for number, (at, network) in enumerate(networks, 1):
        for key, drawing in ("nodes", "location"), ("spans", "route"):
            for place, entry in objects(name, entries_of(name, key, network.get(key, []))):
                properties = {k: value for k, value in entry.items() if k != drawing}
                if len(networks) > 1:
                    ids = properties.keys() & {"id", "start", "end"}
                    properties |= {k: f"{number}/{entry[k]}" for k in ids if entry[k] is not None}
                features.append(_feature(name, f"{at}.{place}", properties, entry.get(drawing)))
    return _map(name, features, None, projector)


def _map(name: str, features: list[Feature], crs: object, projector: Projector) -> Map:
    return Map(name, projector.in_degrees(name, features, _crs(crs), usual=True))


def _crs(member: object) -> str | None:
    """Before RFC 7946 a file could name its CRS. A link to one is read as a name, never fetched."""
    if not member:
        return None
    said = lowered(lowered(member).get("properties"))
    text = f"EPSG:{said['code']}" if "code" in said else said.get("name", said.get("href", member))
    if code := _CRS_NAME.fullmatch(str(text)[:200]):
        return f"{code[1]}:{code[2]}"
    return None if re.fullmatch(r"(?i)(CRS|WGS)\W?84", str(text)) else f"?{text}"


def _feature(name: str, place: str, properties: object, geometry: object) -> Feature:
    try:
        parts = list(_parts(lowered(geometry)))
    except (TypeError, ValueError, IndexError, OverflowError):
        raise InputError(f"{name}, {place}: each position must be [longitude, latitude]") from None
    if any(kind == "line" and len(points) < 2 for kind, points in parts):
        raise InputError(f"{name}, {place}: a line needs two positions or more")
    return feature_of(place, properties if isinstance(properties, dict) else {}, parts)


def _parts(geometry: Mapping[str, Any]) -> Iterator[Part]:
    kind, coordinates = str(geometry.get("type")).lower(), geometry.get("coordinates")
    if kind == "geometrycollection":
        for inner in geometry.get("geometries") or ():
            yield from _parts(lowered(inner))
    elif coordinates:
        for part in coordinates if kind.startswith("multi") else [coordinates]:
            match kind.removeprefix("multi"):
                case "point":
                    yield "point", positions([part])
                case "linestring":
                    yield "line", positions(part, heights=True)
                case "polygon":
                    yield "polygon", positions(part[0])


def _has_an_id(feature: Feature) -> bool:
    """A property counts before the feature's own id, which is often only its number in the file."""
    names = [name for name in feature.properties if not candidates([name], "label", {})]
    return bool(candidates(names, "node" if feature.kind in ("point", "polygon") else "id", {}))
