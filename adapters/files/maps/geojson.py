"""GeoJSON: lines are undirected links, and points are nodes.

Their properties are columns like any other. How lines find their nodes is in `joints`.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from kdst_stream.adapters.files.maps.geometry import is_line, on_earth
from kdst_stream.adapters.files.maps.joints import Place, join_lines, name_of, place_of, stitched
from kdst_stream.adapters.files.tables.columns import candidates, key_of
from kdst_stream.adapters.files.tables.table import (
    Contents,
    Record,
    Table,
    cell_text,
    from_records,
    texts,
)
from kdst_stream.adapters.files.tables.values import numbers
from kdst_stream.adapters.files.text.json_text import Entry, entries_of, flattened, lowered, objects
from kdst_stream.model.budget import Progress
from kdst_stream.model.errors import InputError
from kdst_stream.model.network import Route
from kdst_stream.model.types import Floats
from kdst_stream.model.words import counted, is_blank

_ENDS = "source", "target"
_IN_MAP_UNITS = {"shapelength", "shapeleng", "shapelen"}  # ArcGIS adds these, often in degrees


class _Feature(NamedTuple):
    place: str
    properties: dict[str, Any]
    kind: str  # of its geometry, in lower case
    coordinates: Any


def is_geojson(entries: Sequence[Entry]) -> bool:
    first = entries[0][1]
    first = first[0] if isinstance(first, list) and first else first
    return str(lowered(first).get("type")).lower() in ("featurecollection", "feature")


def read_geojson(
    name: str,
    entries: list[Entry],
    chosen: Mapping[str, str],
    extra: Table | None,
    note: Progress,
) -> Contents:
    """`extra` is the user's table of nodes, whose places count like those of points."""
    features = _features(name, entries)
    lines = [feature for feature in features if _is_link(feature, chosen)]
    points = [feature for feature in features if feature.kind == "point"]
    if not lines:
        raise InputError(f"{name} has no lines to be links; a file of points is for --nodes")
    if others := [f for f in features if f.kind != "point" and not _is_link(f, chosen)]:
        kinds = ", ".join(dict.fromkeys(feature.kind or "no geometry" for feature in others))
        note(f"{name}: left out {counted(len(others), 'feature')}: {kinds}")
    routes = [_route(name, line) for line in lines]
    links = from_records(name, [Record(f.place, flattened(f.properties)) for f in lines], chosen)
    if "cost" not in chosen:
        names = ["" if key_of(column) in _IN_MAP_UNITS else column for column in links.header]
        links = replace(links, header=names)
    nodes = _point_records(name, points, chosen)
    ends, doubts = join_lines(links, routes, _located(nodes, extra), note)
    _add_named_ends(nodes, lines, links)
    listed = from_records(name, nodes, _of_points(chosen)) if nodes else None
    return Contents(
        _with_ends(links, ends), listed, (), True, from_sheet=False, geometry=routes, doubts=doubts
    )


def read_points(name: str, entries: list[Entry], chosen: Mapping[str, str]) -> Table:
    points = [feature for feature in _features(name, entries) if feature.kind in ("point", "")]
    if not points:
        raise InputError(f"{name} has no points to be nodes")
    return from_records(name, _point_records(name, points, chosen), _of_points(chosen))


def _features(name: str, entries: list[Entry]) -> list[_Feature]:
    listed = []
    for place, value in entries:
        inner = value if isinstance(value, list) else lowered(value).get("features")
        listed += [(place, value)] if inner is None else entries_of(name, "features", inner)
    features = []
    for place, value in objects(name, listed):
        feature = lowered(value)
        geometry, properties = lowered(feature.get("geometry")), feature.get("properties")
        properties = properties if isinstance(properties, dict) else {}
        kind, coordinates = str(geometry.get("type", "")).lower(), geometry.get("coordinates")
        if kind == "multipoint" and isinstance(coordinates, list) and len(coordinates) == 1:
            kind, coordinates = "point", coordinates[0]
        if kind == "geometrycollection":
            raise InputError(f"{name}, {place}: a GeometryCollection; split it into its parts")
        if feature.get("id") is not None and not _has_an_id(properties, kind):
            properties = properties | {"id": feature["id"]}
        features.append(_Feature(place, properties, kind, coordinates))
    return features


def _has_an_id(properties: Mapping[str, Any], kind: str) -> bool:
    """A property counts before the feature's own id, which is often only its number in the file."""
    names = [name for name in properties if not candidates([name], "label", {})]
    return bool(candidates(names, "node" if kind == "point" else "id", {}))


def _is_link(feature: _Feature, chosen: Mapping[str, str]) -> bool:
    """A feature with no geometry is a link if it names its ends."""
    if feature.kind:
        return feature.kind in ("linestring", "multilinestring")
    names = [name for name, value in feature.properties.items() if value is not None]
    return all(candidates(names, end, chosen) for end in _ENDS)


def _route(name: str, line: _Feature) -> Route:
    if not line.coordinates:
        return []
    multiple = line.kind == "multilinestring" and isinstance(line.coordinates, list)
    listed = line.coordinates if multiple else [line.coordinates]
    parts = [_positions(name, line.place, part) for part in listed]
    if not all(map(is_line, parts)):
        raise InputError(f"{name}, {line.place}: a line needs two positions or more")
    return stitched(parts)


def _positions(name: str, place: str, coordinates: Any) -> Floats:
    try:
        points = np.array([[position[0], position[1]] for position in _lists(coordinates)], float)
    except (TypeError, ValueError, IndexError, OverflowError):
        points = np.array([[np.nan, np.nan]])
    if not np.isfinite(points).all():
        raise InputError(f"{name}, {place}: each position must be [longitude, latitude]")
    if points.size and not on_earth(points):
        raise InputError(
            f"{name}, {place}: not longitude and latitude in degrees, in that order. "
            "To reproject it: ogr2ogr -t_srs EPSG:4326 new.geojson old.geojson"
        )
    return points


def _lists(values: Any) -> list[list[Any]]:
    if not all(isinstance(value, list) for value in values):
        raise TypeError
    return list(values)


def _point_records(
    name: str, points: Sequence[_Feature], chosen: Mapping[str, str]
) -> list[Record]:
    """A record for each point, with its id and its place under the names of `_of_points`."""
    records = [Record(point.place, flattened(point.properties)) for point in points]
    own = from_records(name, records, chosen).lenient()
    ids, labels = (own.column(role) for role in ("node", "label"))
    for row, (point, record) in enumerate(zip(points, records, strict=True)):
        names = [str(column[row]) for column in (ids, labels) if column is not None]
        if point.coordinates:
            x, y = _positions(name, point.place, [point.coordinates])[0].tolist()
            record.values.update({":longitude": x, ":latitude": y})
            names.append(name_of(place_of((x, y))))
        record.values[":ID"] = next(filter(None, names), "")
    if (column := own.position("node")) is not None and column != own.position("label"):
        for record in records:
            record.values.pop(own.header[column], None)
    return records


def _of_points(chosen: Mapping[str, str]) -> dict[str, str]:
    return {**chosen, "node": ":ID", "longitude": ":longitude", "latitude": ":latitude"}


def _located(points: Sequence[Record], extra: Table | None) -> list[tuple[Place, str]]:
    rows: list[tuple[Any, Any, str]] = [
        (p.values.get(":longitude"), p.values.get(":latitude"), p.values[":ID"]) for p in points
    ]
    if extra:
        x, y = (extra.position(role) for role in ("longitude", "latitude"))
        if x is not None and y is not None:
            columns = (numbers(extra, "coordinate", position, None) for position in (x, y))
            rows += zip(*columns, extra.required("node").tolist(), strict=True)
    found = ((place_of((x, y)), node) for x, y, node in rows if not is_blank(x) and not is_blank(y))
    return list(dict.fromkeys(found))


def _add_named_ends(nodes: list[Record], lines: Sequence[_Feature], links: Table) -> None:
    """An end that is an object describes its node, as in the Open Fibre Data Standard."""
    known = {"", *(node.values[":ID"] for node in nodes)}
    keys = [links.header[c] for end in _ENDS if (c := links.position(end)) is not None]
    for line, key in product(lines, keys):
        end = lowered(line.properties.get(key))
        if (id := cell_text(end.get("id"))) not in known:
            known.add(id)
            at = lowered(end.get("location")).get("coordinates")
            x, y = _positions(links.name, line.place, [at])[0].tolist() if at else (None, None)
            values = {":ID": id, ":longitude": x, ":latitude": y}
            nodes.append(Record(line.place, values | flattened(line.properties[key])))


def _with_ends(links: Table, ends: list[list[str]]) -> Table:
    """The table with two more columns, which take the place of any that named ends."""
    named = {links.position(end) for end in _ENDS}
    header = ["" if c in named and None not in named else n for c, n in enumerate(links.header)]
    width, cells = len(header), links.cells
    return replace(
        links,
        header=[*header, ":START_ID", ":END_ID"],
        cells=lambda column: cells(column) if column < width else texts(ends[column - width]),
        chosen={role: name for role, name in links.chosen.items() if role not in _ENDS},
    )
