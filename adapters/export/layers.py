"""Lines and points with their columns, as GeoJSON, KML or a GeoPackage.

All three are in longitude and latitude, and a line is cut where it crosses the antimeridian.
"""

import json
import shutil
import tempfile
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from html import escape
from pathlib import Path
from typing import Any, Literal, NamedTuple, TextIO

import numpy as np

from kdst_stream.adapters.export.atomic import DraftFile
from kdst_stream.adapters.export.packages import copy_if_shared, tables_of
from kdst_stream.adapters.gis.formats.extra import from_the_extra
from kdst_stream.adapters.gis.geometry import cut_at_antimeridian, lines_of, wrapped
from kdst_stream.adapters.tables.text.escapes import escape_controls
from kdst_stream.model.errors import KdstError
from kdst_stream.model.network import Route

_TYPES = {"line": "LineString", "point": "Point"}
_WHITE_SPACE = {ord(x): f"&#{ord(x)};" for x in "\t\n"}  # or an attribute reads them as spaces


class Layer(NamedTuple):
    name: str
    kind: Literal["line", "point"]
    shapes: Sequence[Route]  # by row, its parts: none if it has no place
    columns: Mapping[str, list[Any]]  # None where a row has no value

    def rows(self) -> Iterator[dict[str, Any]]:
        for cells in zip(*self.columns.values(), strict=True):
            yield {name: x for name, x in zip(self.columns, cells, strict=True) if x is not None}

    def parts(self) -> Sequence[Route]:
        """Its shapes, within 180 degrees of Greenwich."""
        lines, shape = lines_of(self.shapes)
        east, starts = lines.points[:, 0], lines.starts
        beyond = np.abs(east) > 180
        beyond[starts] |= np.abs(east[starts + 1] - east[starts]) > 180
        if not beyond.any():
            return self.shapes
        shapes = list(self.shapes)
        for row in np.unique(shape[lines.owner[beyond]]).tolist():
            cut = cut_at_antimeridian if self.kind == "line" else lambda point: [wrapped(point)]
            shapes[row] = [piece for part in shapes[row] for piece in cut(part)]
        return shapes


def columns_of(rows: Sequence[Mapping[str, Any]]) -> dict[str, list[Any]]:
    names = dict.fromkeys(name for row in rows for name in row)
    return {name: [row.get(name) for row in rows] for name in names}


def write_geojson(layers: Sequence[Layer], file: TextIO, **members: object) -> None:
    head = json.dumps({"type": "FeatureCollection", **members}).removesuffix("}")
    file.write(f'{head}, "features": [')
    separator = ""
    for layer in layers:
        for parts, values in zip(layer.parts(), layer.rows(), strict=True):
            listed = [part.tolist() if layer.kind == "line" else part[0].tolist() for part in parts]
            geometry = {"type": f"Multi{_TYPES[layer.kind]}", "coordinates": listed}
            if len(parts) == 1:
                geometry = {"type": _TYPES[layer.kind], "coordinates": listed[0]}
            feature = {
                "type": "Feature",
                "geometry": geometry if parts else None,
                "properties": values,
            }
            file.write(f"{separator}\n{json.dumps(feature, allow_nan=False)}")
            separator = ","
    file.write("\n]}\n")


def write_kml(
    layers: Sequence[Layer],
    file: TextIO,
    facts: Mapping[str, object],
    styles: Mapping[str, str],
    style_of: Callable[[Mapping[str, Any]], str],
) -> None:
    """A folder for each layer. `styles` has colours, as KML writes them: aabbggrr."""
    file.write('<?xml version="1.0" encoding="UTF-8"?>\n')
    file.write('<kml xmlns="http://www.opengis.net/kml/2.2"><Document>\n')
    for name, colour in styles.items():
        line = f"<LineStyle><color>{colour}</color><width>3</width></LineStyle>"
        file.write(f'<Style id="{name}">{line}</Style>\n')
    file.write(f"{_extended_data(facts)}\n")
    for layer in layers:
        file.write(f"<Folder><name>{layer.name}</name>\n")
        for parts, values in zip(layer.parts(), layer.rows(), strict=True):
            style = f"<styleUrl>#{style_of(values)}</styleUrl>" if layer.kind == "line" else ""
            name = xml_text(values.get("label", values["id"]))
            shape = _kml_shape(layer.kind, parts)
            file.write(
                f"<Placemark><name>{name}</name>{style}{_extended_data(values)}{shape}</Placemark>\n"
            )
        file.write("</Folder>\n")
    file.write("</Document></kml>\n")


def _kml_shape(kind: str, parts: Route) -> str:
    tag, on_the_ground = _TYPES[kind], "<tessellate>1</tessellate>" * (kind == "line")
    tuples = (" ".join(f"{east},{north}" for east, north in part.tolist()) for part in parts)
    shapes = "".join(
        f"<{tag}>{on_the_ground}<coordinates>{x}</coordinates></{tag}>" for x in tuples
    )
    return f"<MultiGeometry>{shapes}</MultiGeometry>" if len(parts) > 1 else shapes


def _extended_data(values: Mapping[str, object]) -> str:
    data = (
        f"<Data name={xml_attribute(k)}><value>{xml_text(v)}</value></Data>"
        for k, v in values.items()
    )
    return f"<ExtendedData>{''.join(data)}</ExtendedData>"


def xml_text(value: object) -> str:
    text = str(value).lower() if isinstance(value, bool) else str(value)
    return escape(escape_controls(text), quote=False)


def xml_attribute(text: str) -> str:
    return f'"{escape(escape_controls(text)).translate(_WHITE_SPACE)}"'


def geopackage_writer() -> Any:
    return from_the_extra("pyogrio.raw", "writing a GeoPackage").write


def write_geopackage(layers: Sequence[Layer], file: TextIO, **metadata: str) -> None:
    """GDAL needs a file to itself, so it writes one elsewhere, and that is copied.

    Where the file is to replace a package, it gets all the rest of that package too.
    """
    write = geopackage_writer()
    with tempfile.TemporaryDirectory(prefix="kdst-map-") as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        draft = Path(folder, "map.gpkg")
        names = [layer.name for layer in layers]
        kept = copy_if_shared(file.final, draft, names) if isinstance(file, DraftFile) else set()
        if kept and metadata:
            metadata = _metadata_of(draft) | metadata
        for layer in layers:
            shapes, several = as_wkb(layer)
            cells = list(map(_typed, layer.columns.values()))
            try:
                write(
                    draft,
                    shapes,
                    [values for values, _ in cells],
                    _field_names(layer.columns),
                    [missing for _, missing in cells],
                    layer=layer.name,
                    driver="GPKG",
                    geometry_type="Multi" * several + _TYPES[layer.kind],
                    crs="EPSG:4326",
                    dataset_metadata=metadata or None,
                    dataset_options={"VERSION": "1.2"},  # which older QGIS opens without a warning
                )
            except RuntimeError as error:
                raise KdstError(f"cannot write the GeoPackage: {error}") from None
        if not kept <= tables_of(draft):  # pyogrio starts afresh if GDAL cannot open a file
            raise KdstError("cannot add to the GeoPackage without losing its other layers")
        file.flush()
        with draft.open("rb") as whole:
            shutil.copyfileobj(whole, file.buffer)


def _metadata_of(package: Path) -> dict[str, str]:
    """pyogrio tells it only with a layer, and a package may have none that it reads."""
    with suppress(RuntimeError, ValueError):
        facts = from_the_extra("pyogrio", "writing a GeoPackage").read_info(package, layer=0)
        return dict(facts["dataset_metadata"] or {})
    return {}


def as_wkb(layer: Layer) -> tuple[Any, bool]:
    """And whether some row has several parts."""
    import shapely

    lines, row = lines_of(layer.parts())
    shapes, several = np.full(len(layer.shapes), None), bool((np.diff(row) == 0).any())
    if len(row):
        draw = shapely.linestrings if layer.kind == "line" else shapely.points
        parts: Any = draw(lines.points, indices=lines.owner)
        if several:
            shapely.multilinestrings(parts, indices=row, out=shapes)
        else:
            shapes[row] = parts
    return shapely.to_wkb(shapes), several


def _typed(cells: list[Any]) -> tuple[np.ndarray, np.ndarray | None]:
    """A column in the narrowest type that holds it, and where it has no value."""
    kinds, values = set(map(type, cells)) - {type(None)}, np.fromiter(cells, object, len(cells))
    for kind, held in (np.bool_, {bool}), (np.int64, {int}), (np.float64, {int, float}):
        if kinds and kinds <= held:
            with suppress(OverflowError):
                missing = np.equal(values, np.array(None))
                return np.where(missing, 0, values).astype(kind), missing if missing.any() else None
    if not kinds <= {str}:
        values[:] = [x if x is None or isinstance(x, str) else json.dumps(x) for x in cells]
    return values, None


def _field_names(names: Iterable[str]) -> list[str]:
    """SQLite knows no case, and a layer has two columns of its own."""
    taken, fields = {"fid", "geom", ""}, []
    for name in names:
        while name.lower() in taken:
            name += "_"
        taken.add(name.lower())
        fields.append(name)
    return fields
