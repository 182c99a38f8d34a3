"""Hand a map to its reader, and each member of an archive to its own."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path, PurePosixPath

from kdst_stream.adapters.files.maps.features import Map
from kdst_stream.adapters.files.maps.formats import bundles, confining
from kdst_stream.adapters.files.maps.formats.bundles import SHAPEFILE_PARTS, Bundle
from kdst_stream.adapters.files.maps.formats.crs import Projector
from kdst_stream.adapters.files.maps.formats.gdal import read_layers
from kdst_stream.adapters.files.maps.formats.geojson import read_fibre_package, read_geojson
from kdst_stream.adapters.files.maps.formats.kml import read_kml
from kdst_stream.adapters.files.maps.formats.recognise import (
    MEMBERS,
    Opened,
    recognised,
)
from kdst_stream.adapters.files.settings import FileSettings
from kdst_stream.adapters.files.text.json_text import lowered
from kdst_stream.adapters.files.text.unpacking import Source
from kdst_stream.model.budget import Progress
from kdst_stream.model.collector import collector_paused
from kdst_stream.model.errors import InputError

_OF_A_GEODATABASE = re.compile(r"(.*?)(a[\da-f]{8}\.gdbtabl[ex])", re.DOTALL)


@collector_paused()
def read_map(
    file: Opened, settings: FileSettings, note: Progress, projector: Projector | None = None
) -> Map:
    """All the layers of a file that is recognised as a map."""
    reader = _Reader(projector or Projector(settings.crs, note), settings.encoding, note)
    name, path = file.source.name, Path(file.source.name)
    match file.kind:
        case "folder":
            return _together(name, list(reader.members(name, bundles.in_folder(path))))
        case "zip":
            return _together(name, list(reader.members(name, bundles.unzipped(file.source))))
        case "shp":
            return _together(name, [reader.one(file, bundles.beside(path, SHAPEFILE_PARTS))])
        case "gpkg":  # what an open editor has saved may still be in the log
            return _together(name, [reader.one(file, bundles.beside(path, [".gpkg-wal"]))])
        case _:
            return _together(name, [reader.one(file, {})])


class _Reader:
    def __init__(self, projector: Projector, encoding: str | None, note: Progress) -> None:
        self._projector, self._encoding, self._note = projector, encoding, note

    def members(self, name: str, bundle: Bundle) -> Iterator[Map]:
        geodatabases: defaultdict[str, Bundle] = defaultdict(dict)
        by_stem: defaultdict[str, Bundle] = defaultdict(dict)
        for member, data in bundle.items():
            by_stem[member.rpartition(".")[0].lower()][member] = data
            if table := _OF_A_GEODATABASE.fullmatch(member):
                geodatabases[table[1]][f".gdb/{table[2]}"] = data
        for tables in geodatabases.values():
            yield read_layers(name, "gdb", tables, self._projector)
        names = frozenset(PurePosixPath(member).name for member in bundle)
        for member in sorted(bundle):
            if re.fullmatch(MEMBERS, member) and not _OF_A_GEODATABASE.fullmatch(member):
                source = Source(f"{name}/{member}", bundle[member])
                file = recognised(source, FileSettings(encoding=self._encoding), self._note)
                yield self.one(file, by_stem[member.rpartition(".")[0].lower()], names)

    def one(self, file: Opened, parts: Bundle, beside: frozenset[str] = frozenset()) -> Map:
        (name, data), kind, projector = file.source, file.kind, self._projector
        entries = file.entries or []
        match kind:
            case "geojson":
                return read_geojson(name, entries, projector)
            case "ofds":
                return read_fibre_package(name, lowered(entries[0][1]), projector)
            case "kml":
                return read_kml(file.source, projector, beside)
            case "TopoJSON" | "ESRIJSON":
                data = confining.plain_json(entries[0][1])
            case "osm" | "gpx" | "gml":
                data = confining.plain_xml(file.source)
            case "pbf":
                confining.check_pbf(file.source)
            case "shp" if 2 * int.from_bytes(data[24:28]) > len(data):  # the length in its header
                raise InputError(f"{name}: the Shapefile is cut short")
            case "zip" | "folder" | None:
                raise InputError(f"{name} is not the kind of map that its name says")
        own = SHAPEFILE_PARTS if kind == "shp" else [".gpkg-wal"]
        files = {s: part for of, part in parts.items() if (s := Path(of).suffix.lower()) in own}
        if kind == "shp" and (missing := [s for s in (".shx", ".dbf") if s not in files]):
            raise InputError(f"{name}: its {' and its '.join(missing)} must lie beside it")
        return read_layers(name, kind, files | {f".{kind}": data}, projector, self._encoding)


def _together(name: str, maps: Sequence[Map]) -> Map:
    """One map, whose layers spell each property one way, as the first to have it does."""
    features = []
    spelling: dict[str, str] = {}
    for part in maps:
        layer = PurePosixPath(part.name).stem
        for feature in part.features:
            if len(maps) > 1:
                place = f"{part.name.removeprefix(f'{name}/')}, {feature.place}"
                feature = feature._replace(
                    place=place, properties={"layer": layer} | feature.properties
                )
            features.append(feature)
    keys = dict.fromkeys(tuple(feature.properties) for feature in features)
    spelt = {own: [spelling.setdefault(key.lower(), key) for key in own] for own in keys}
    renamed = {
        own: new for own, new in spelt.items() if list(own) != new and len(set(new)) == len(new)
    }
    for row, feature in enumerate(features if renamed else ()):
        if new := renamed.get(tuple(feature.properties)):
            properties = dict(zip(new, feature.properties.values(), strict=True))
            features[row] = feature._replace(properties=properties)
    return Map(name, features, [doubt for part in maps for doubt in part.doubts])
