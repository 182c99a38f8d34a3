"""Tables as maps: with coordinates, or with well-known text as osmnx, PostGIS and QGIS write it."""

import math
import re
from collections.abc import Sequence

import numpy as np
import shapely

from kdst_stream.adapters.gis.features import Feature, Map, Part, feature_of, parts_of
from kdst_stream.adapters.gis.formats.crs import DEGREES, Projector
from kdst_stream.adapters.tables.columns import column_option, key_of, listed
from kdst_stream.adapters.tables.settings import Decimal
from kdst_stream.adapters.tables.table import Table, Texts
from kdst_stream.adapters.tables.text.unpacking import MAX_NESTING
from kdst_stream.adapters.tables.values import numbers
from kdst_stream.model.errors import InputError
from kdst_stream.model.network import Route
from kdst_stream.model.types import Floats

_SRID = re.compile(r"^SRID=(\d+);", re.IGNORECASE)
_CURVED = re.compile("CURVE|CIRCULAR|SURFACE", re.IGNORECASE)  # which Shapely has no type for
_STRAIGHT_CURVE = re.compile(r"^\s*(COMPOUND|MULTI)CURVE", re.IGNORECASE)  # unless it holds an arc
_SEXAGESIMAL = re.compile(
    r"""([NSEW+-]?)\s*(\d+)\s*[°ºd:]\s*(\d+(?:[.,]\d+)?)\s*(?:['\u2032\u2019m:]\s*"""
    r"""(?:(\d+(?:[.,]\d+)?)\s*(?:["\u2033\u201d]|'')?)?)?\s*([NSEW]?)"""
)


def routes_in(column: Texts) -> list[Route]:
    """The lines of each cell. Any other text is no route.

    >>> routes_in(np.array(["LINESTRING (1 2, 3.5 4)", "by the road"]))
    [[array([[1. , 2. ],
           [3.5, 4. ]])], []]
    """
    return [
        [x[:, :2] for kind, x in parts if kind == "line" and len(x) and np.isfinite(x[:, :2]).all()]
        for parts in _parts(column.tolist())
    ]


def read_wkt(table: Table, projector: Projector) -> Map:
    """The rows of a table that has a geometry, as features."""
    drawn = table.position("geometry") or 0
    cells: list[str] = table.texts(drawn).tolist()
    parts = _parts(cells)
    for row, cell in enumerate(cells):
        if cell and not parts[row]:
            cause = "is no point, line or polygon in WKT"
            if "CIRCULAR" in cell.upper():
                cause = "has an arc; export the layer with its curves as straight segments"
            raise table.error(row, f"{cell[:40]!r} {cause}")
    srid = _SRID.match(next(filter(None, cells), ""))
    features = _features(table, parts, [drawn])
    return Map(
        table.name,
        projector.in_degrees(table.name, features, srid and f"EPSG:{srid[1]}", usual=True),
    )


def read_rows(table: Table, projector: Projector, decimal: Decimal | None) -> Map:
    """The rows of a table as features, by their coordinates or else by their geometry."""
    keys = list(map(key_of, table.header))
    grid = [keys.index(key) if key in keys else None for key in ("easting", "northing")]
    for found, crs in (
        ([table.position("longitude"), table.position("latitude")], DEGREES),
        ([None] if table.position("geometry") is not None else [*map(table.position, "xy")], None),
        (grid, None),
    ):
        columns = [column for column in found if column is not None]
        if len(columns) == 2:
            places = np.column_stack([_coordinates(table, c, decimal) for c in columns])
            parts: list[list[Part]] = [
                [] if np.isnan(place).any() else [("point", place[None])] for place in places
            ]
            features = _features(table, parts, columns)
            return Map(table.name, projector.in_degrees(table.name, features, crs))
    if table.position("geometry") is None:
        raise InputError(
            f"{table.name} has no coordinates among {listed(table.header)}; "
            f"name them with {column_option(longitude='NAME', latitude='NAME')}"
        )
    return read_wkt(table, projector)


def _coordinates(table: Table, column: int, decimal: Decimal | None) -> Floats:
    cells: list[str] = table.texts(column).tolist()
    degrees = [_in_degrees(cell) if cell else math.nan for cell in cells]
    if None in degrees:
        return numbers(table, "coordinate", column, decimal)
    return np.array(degrees, float)


def _in_degrees(text: str) -> float | None:
    """Degrees, minutes and maybe seconds.

    >>> _in_degrees("3°22'30\\"W"), _in_degrees("N 55° 36.0'"), _in_degrees("55.6")
    (-3.375, 55.6, None)
    """
    if not (found := _SEXAGESIMAL.fullmatch(text)) or (found[1] and found[5]):
        return None
    degrees, minutes, seconds = (float((x or "0").replace(",", ".")) for x in found.groups()[1:4])
    sign = -1 if (found[1] or found[5]) in ("S", "W", "-") else 1
    return sign * (degrees + minutes / 60 + seconds / 3600) if max(minutes, seconds) < 60 else None


def _features(table: Table, parts: Sequence[list[Part]], spent: Sequence[int]) -> list[Feature]:
    """A row's line in its file is dear to find, so a feature goes by the row's number."""
    others = [column for column, name in enumerate(table.header) if name and column not in spent]
    columns = {table.header[column]: table.texts(column).tolist() for column in others}
    return [
        feature_of(
            f"data row {row + 1}", {name: cells[row] for name, cells in columns.items()}, own
        )
        for row, own in enumerate(parts)
    ]


def _parts(cells: Sequence[str]) -> list[list[Part]]:
    texts = [_STRAIGHT_CURVE.sub("MULTILINESTRING", _SRID.sub("", cell)) for cell in cells]
    plain = [text if _is_plain(text) else None for text in texts]
    with np.errstate(invalid="ignore", over="ignore"):
        return parts_of(shapely.from_wkt(np.array(plain, object), on_invalid="ignore"))


def _is_plain(text: str) -> bool:
    return text.upper().count("COLLECTION") <= MAX_NESTING and not _CURVED.search(text)
