"""The layers of a file that GDAL reads, through pyogrio. `confining` says what it may be given."""

import re
import sqlite3
import tempfile
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any

import shapely

from kdst_stream.adapters.gis.features import Feature, Map, feature_of, parts_of
from kdst_stream.adapters.gis.formats.confining import keep_plain_tables
from kdst_stream.adapters.gis.formats.crs import Projector
from kdst_stream.adapters.gis.formats.extra import from_the_extra
from kdst_stream.adapters.tables.text.encoding import undecodable
from kdst_stream.model.errors import InputError
from kdst_stream.model.words import some

DOUBTS = "doubts"  # the layer in which `make-network` marks places; it is no part of the network
MAX_LAYERS = 250  # pyogrio opens a file again for each, which takes longer the more it has

_DRIVERS = {
    "shp": "ESRI Shapefile", "gpkg": "GPKG", "sqlite": "SQLite", "fgb": "FlatGeobuf",
    "gpx": "GPX", "gml": "GML", "gdb": "OpenFileGDB",
}  # fmt: skip
_BYTES_AS_TEXT = "ISO-8859-1"  # in which each byte is the character of that number
_NO_CRS = re.compile(r'\w+\["Undefined|LOCAL_CS|ENGCRS', re.IGNORECASE)


def read_layers(
    name: str,
    kind: str,
    files: Mapping[str, bytes],
    projector: Projector,
    encoding: str | None = None,
) -> Map:
    """`files` holds each part by what follows our own name for it, such as ".shp" and ".dbf".

    `encoding` is that of a Shapefile's table, where the file's own word is lacking or wrong.
    """
    pyogrio = from_the_extra("pyogrio", f"reading {name}")
    options: dict[str, Any] = {}
    if encoding:
        options["encoding"] = _BYTES_AS_TEXT
    with _copied(name, kind, files) as copy:
        views = keep_plain_tables(name, copy) if kind in ("gpkg", "sqlite") else []
        views = _layers_among(copy, views) if kind == "gpkg" else []
        keyed = _keyed_by_id(copy) if kind == "gpkg" else set()
        path = str(copy) if kind in _DRIVERS else f"{kind}:{copy}"
        layers = _layer_names(name, kind, pyogrio.list_layers(path))
        features: list[Feature] = []
        for layer in layers:
            shown = "" if len(layers) == 1 else str(layer)
            found, crs = _layer(pyogrio, path, layer, shown, options, layer in keyed)
            found = [_decoded(name, feature, encoding) for feature in found] if encoding else found
            if layer != DOUBTS or not all("doubt" in feature.properties for feature in found):
                features += projector.in_degrees(name, found, crs, usual=kind == "TopoJSON")
    text = f"{name}: views are not read, so export these as layers: {some(views)}"
    return Map(name, features, [text] if views else [])


@contextmanager
def _copied(name: str, kind: str, files: Mapping[str, bytes]) -> Iterator[Path]:
    """Our copy, while GDAL's complaints about it are made into ours about the user's file."""
    with tempfile.TemporaryDirectory(prefix="kdst-map-") as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        for suffix, data in files.items():
            file = Path(folder, f"map{suffix}")
            file.parent.mkdir(exist_ok=True)
            file.write_bytes(data)
        try:
            yield Path(folder, f"map.{kind}")
        except InputError:
            raise
        except (RuntimeError, ValueError, LookupError, shapely.errors.ShapelyError) as error:
            cause = str(error).replace(f"{folder}/map", Path(name).stem).partition("; It might")[0]
            raise InputError(
                f"{name} cannot be read as {_DRIVERS.get(kind, kind)}: {cause}"
            ) from None


def _keyed_by_id(database: Path) -> set[str]:
    """GDAL hides a table's key. One that is called `id` is there for other layers to name."""
    query = (
        "SELECT t.name FROM sqlite_master t, pragma_table_info(t.name) c WHERE c.pk AND c.name = ?"
    )
    with closing(sqlite3.connect(database)) as connection:
        return {table for (table,) in connection.execute(query, ["id"])}


def _layers_among(database: Path, views: Sequence[str]) -> list[str]:
    """Only a view that a GeoPackage lists as features is part of its map."""
    query = "SELECT lower(table_name) FROM gpkg_contents WHERE data_type = 'features'"
    with closing(sqlite3.connect(database)) as connection, suppress(sqlite3.Error):
        layers = {table for (table,) in connection.execute(query)}
        return [view for view in views if view.lower() in layers]
    return list(views)


def _layer_names(name: str, kind: str, listed: Sequence[Any]) -> list[str]:
    layers = [layer for layer, geometry in listed if geometry is not None]
    if len(layers) > MAX_LAYERS:
        raise InputError(f"{name}: more than the limit of {MAX_LAYERS:,} layers")
    return [layer for layer in layers if kind != "gpx" or not layer.endswith("_points")]


def _layer(
    pyogrio: Any, path: str, layer: str, shown: str, options: Mapping[str, Any], keyed: bool = False
) -> tuple[list[Feature], str | None]:
    """A layer's features, in its own CRS, and that. `shown` is its name if it is one of several."""
    facts, ids, drawn, cells = pyogrio.raw.read(
        path, layer=layer, return_fids=True, datetime_as_string=True, **options
    )
    columns = {
        str(field): _values(column) for field, column in zip(facts["fields"], cells, strict=True)
    }
    if keyed:
        columns.setdefault("id", ids.tolist())
    if shown and "layer" not in map(str.lower, columns):
        columns["layer"] = [shown] * len(ids)
    shapes = parts_of(shapely.from_wkb(drawn, on_invalid="fix"))
    prefix = f"layer {shown!r}, " if shown else ""
    features = [
        feature_of(f"{prefix}feature {id}", dict(zip(columns, row, strict=True)), parts)
        for id, parts, *row in zip(ids.tolist(), shapes, *columns.values(), strict=True)
    ]
    return features, None if _NO_CRS.match(facts["crs"] or "LOCAL_CS") else facts["crs"]


def _decoded(name: str, feature: Feature, encoding: str) -> Feature:
    """GDAL knows encodings by other names than Python, and drops a Hebrew word's last letter."""

    def text(cell: Any) -> Any:
        return cell.encode(_BYTES_AS_TEXT).decode(encoding) if isinstance(cell, str) else cell

    try:
        properties = {text(field): text(cell) for field, cell in feature.properties.items()}
    except (LookupError, UnicodeError):
        raise undecodable(f"{name}, {feature.place}", encoding) from None
    return feature._replace(properties=properties)


def _values(column: Any) -> list[Any]:
    """pyogrio gives NaN for a missing number, and an array for a list."""
    values = (cell.tolist() if hasattr(cell, "tolist") else cell for cell in column.tolist())
    return [None if cell != cell or isinstance(cell, bytes) else cell for cell in values]
