"""A map, whatever its format: features in longitude and latitude, each with its properties.

Every reader of maps gives this, and nothing later knows the format. A feature has one kind, and its
parts are plain arrays of positions; Shapely's objects are made only to use its algorithms.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
import shapely

from kdst_stream.adapters.gis.geometry import DIGITS, Lines, lengths_km, place_of, wrapped
from kdst_stream.adapters.tables.table import Record, Table, from_records
from kdst_stream.adapters.tables.text.json_text import flattened
from kdst_stream.model.budget import Progress
from kdst_stream.model.network import Route
from kdst_stream.model.types import Floats
from kdst_stream.model.words import counted

ShapeKind: TypeAlias = Literal["line", "point", "polygon", ""]
Part: TypeAlias = tuple[
    ShapeKind, Floats
]  # of a polygon, its outline; a third column is the height

_KINDS: dict[int, ShapeKind] = {
    0: "point",
    1: "line",
    2: "line",
    3: "polygon",
}  # by Shapely's type ids
_NESTING = {dict, list}


class Feature(NamedTuple):
    place: str  # in its file
    properties: dict[str, Any]
    kind: ShapeKind  # "" if it has no geometry
    parts: Sequence[Floats]
    heights: Sequence[Floats] = ()  # of a line that has them: by part, the Z of each position
    is_joined: bool = False  # the data says all its junctions, as OpenStreetMap's node ids do


class Map(NamedTuple):
    name: str
    features: Sequence[Feature]
    unread: Sequence[str] = ()  # what the file points to but does not hold, and how to get it

    def of_kind(self, *kinds: ShapeKind) -> list[Feature]:
        return [feature for feature in self.features if feature.kind in kinds]


def feature_of(place: str, properties: dict[str, Any], parts: Sequence[Part]) -> Feature:
    """A point among lines is only where their label goes, and a polygon yields to both."""
    if len(parts) == 1 and len(parts[0][1]) > 1 and parts[0][1].shape[1] == 2:
        return Feature(place, properties, parts[0][0], [parts[0][1]])
    for kind in "line", "point", "polygon":
        if own := [points for of, points in parts if of == kind and len(points) > (kind == "line")]:
            heights = [points[:, -1] for points in own if kind == "line" and points.shape[1] > 2]
            # Many programs write 0 for a height that they do not know.
            known = len(heights) == len(own) and all(np.nan_to_num(z).any() for z in heights)
            flat = [points[:, :2] for points in own]
            return Feature(place, properties, kind, flat, heights if known else ())
    return Feature(place, properties, "", [])


def positions(coordinates: Any, heights: bool = False) -> Floats:
    """GeoJSON's coordinates as rows of longitude and latitude, with `heights` if all have one."""
    if not all(isinstance(position, list) for position in coordinates):
        raise TypeError
    if heights and all(len(at) > 2 and type(at[2]) in (int, float) for at in coordinates):
        return np.array([position[:3] for position in coordinates], float).reshape(-1, 3)
    return np.array([[position[0], position[1]] for position in coordinates], float).reshape(-1, 2)


def parts_of(shapes: Any) -> list[list[Part]]:
    """The parts of each of Shapely's geometries."""
    found: list[list[Part]] = [[] for _ in shapes]
    owner = np.flatnonzero(~shapely.is_missing(shapes))
    shapes = shapes[owner]
    while (shapely.get_type_id(shapes) > max(_KINDS)).any():
        shapes, whole = shapely.get_parts(shapes, return_index=True)
        owner = owner[whole]
    types = shapely.get_type_id(shapes)
    outlines = np.where(
        types == shapely.GeometryType.POLYGON, shapely.get_exterior_ring(shapes), shapes
    )
    has_z = bool(shapely.has_z(outlines).any())
    drawn = shapely.get_coordinates(outlines, include_z=has_z, return_index=True)
    lines = Lines(*drawn).apart(len(shapes))
    for shape, kind, points in zip(owner.tolist(), types.tolist(), lines, strict=True):
        found[shape].append((_KINDS[kind], points))
    return found


def table_of(name: str, features: Iterable[Feature], chosen: Mapping[str, str]) -> Table:
    return from_records(name, list(map(record_of, features)), chosen)


def note_left_out(name: str, features: Sequence[Feature], note: Progress) -> None:
    if features:
        kinds = ", ".join(dict.fromkeys(feature.kind or "no geometry" for feature in features))
        note(f"{name}: left out {counted(len(features), 'feature')}: {kinds}")


def record_of(feature: Feature) -> Record:
    place, properties = feature[:2]
    if _NESTING.isdisjoint(map(type, properties.values())):
        return Record(place, properties)
    return Record(place, flattened(properties), properties)


def as_points(features: Iterable[Feature]) -> Iterator[Feature]:
    """A point for each of a feature's, and one inside each polygon."""
    for feature in features:
        if feature.kind == "polygon":
            yield feature._replace(kind="point", parts=[_inside(feature.parts)])
        elif len(feature.parts) > 1:
            yield from (feature._replace(parts=[point]) for point in feature.parts)
        else:
            yield feature


def _inside(outlines: Sequence[Floats]) -> Floats:
    """The centre of the largest part, or if that is outside it, a point within."""
    outline = outlines[int(lengths_km([[outline] for outline in outlines]).argmax())]
    around = wrapped(outline - outline[0])
    area = shapely.Polygon(around) if len(around) > 3 else shapely.MultiPoint(around).centroid
    centre = area.centroid if area.intersects(area.centroid) else area.point_on_surface()
    return wrapped(outline[:1] + (0 if centre.is_empty else shapely.get_coordinates(centre)))


def stitched(parts: Route) -> Route:
    """Join the parts of one line where just two meet end to end, in whatever order they come."""
    if len(parts) < 2:
        return parts
    first_drawn: dict[tuple[float, float], Floats] = {}
    lines = [part.copy() for part in parts]
    for line in lines:
        for tip in 0, -1:
            line[tip] = first_drawn.setdefault(place_of(line[tip]), line[tip])
    merged = shapely.get_parts(shapely.line_merge(shapely.MultiLineString(lines)))
    if not 0 < len(merged) < len(parts):
        return parts
    order = {point: at for at, point in enumerate(_rounded(np.concatenate(lines)))}
    turned = []
    for line in map(shapely.get_coordinates, merged):
        drawn = [order[point] for point in _rounded(line)]
        forward = 2 * np.count_nonzero(np.diff(drawn) > 0) >= len(drawn) - 1
        turned.append((min(drawn), line if forward else line[::-1]))
    return [line for _, line in sorted(turned, key=lambda entry: entry[0])]


def _rounded(points: Floats) -> Iterator[tuple[float, ...]]:
    return map(tuple, points.round(DIGITS).tolist())
