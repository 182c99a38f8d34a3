"""Hand a map to its reader, and each member of an archive to its own.

All that a file holds becomes one map, since operators keep lines and sites in separate layers. What
it only points to, or says that it lacks, is refused: the rest would pass for a smaller network.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path, PurePosixPath

from kdst_stream.adapters.gis.features import Map
from kdst_stream.adapters.gis.formats import bundles, confining
from kdst_stream.adapters.gis.formats.bundles import SHAPEFILE_PARTS, Bundle
from kdst_stream.adapters.gis.formats.crs import Projector
from kdst_stream.adapters.gis.formats.gdal import read_layers
from kdst_stream.adapters.gis.formats.geojson import read_fibre_package, read_geojson
from kdst_stream.adapters.gis.formats.kml import read_kml
from kdst_stream.adapters.gis.formats.osm import read_osm
from kdst_stream.adapters.gis.formats.recognise import MEMBERS, Opened, recognised
from kdst_stream.adapters.gis.levels import kept_apart
from kdst_stream.adapters.tables.pages import check_pages, refuse_part
from kdst_stream.adapters.tables.settings import FileSettings
from kdst_stream.adapters.tables.text.encoding import encoding_of
from kdst_stream.adapters.tables.text.json_text import Entry, entries_of, lowered
from kdst_stream.adapters.tables.text.unpacking import SourceFile
from kdst_stream.adapters.tables.text.xml_text import XML_ROOT
from kdst_stream.model.budget import Progress
from kdst_stream.model.collector import collector_paused
from kdst_stream.model.errors import InputError

_OF_A_GEODATABASE = re.compile(r"(.*?)(a[\da-f]{8}\.gdbtabl[ex])", re.DOTALL)
_ATTRIBUTE = re.compile(r"""\b(\w+)\s*=\s*["']([^"']*)""")
_OVERPASS_GAVE_UP = re.compile(rb"<remark>(\s*runtime error[^<]{0,200})")


@collector_paused()
def read_map(
    file: Opened, settings: FileSettings, note: Progress, projector: Projector | None = None
) -> Map:
    """All the layers of a file that is recognised as a map."""
    reader = _MapReader(projector or Projector(settings.crs, note), settings, note)
    name, path = file.source.name, Path(file.source.name)
    match file.kind:
        case "folder":
            maps = list(reader.members(name, bundles.in_folder(path)))
        case "zip":
            maps = list(reader.members(name, bundles.unzipped(file.source)))
        case "shp":
            maps = [reader.one(file, bundles.beside(path, SHAPEFILE_PARTS))]
        case "gpkg":  # what an open editor has saved may still be in the log
            maps = [reader.one(file, bundles.beside(path, [".gpkg-wal"]))]
        case _:
            maps = [reader.one(file, {})]
    for cause in (cause for part in maps for cause in part.unread):
        refuse_part(cause, settings)
    return _together(name, maps if settings.literal else list(map(kept_apart, maps)))


class _MapReader:
    def __init__(self, projector: Projector, settings: FileSettings, note: Progress) -> None:
        self._projector, self._settings, self._note = projector, settings, note
        self._encoding = settings.encoding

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
                source = SourceFile(f"{name}/{member}", bundle[member])
                file = recognised(source, FileSettings(encoding=self._encoding), self._note)
                yield self.one(file, by_stem[member.rpartition(".")[0].lower()], names)

    def one(self, file: Opened, parts: Bundle, beside: frozenset[str] = frozenset()) -> Map:
        (name, data), kind, projector = file.source, file.kind, self._projector
        entries = _pages(name, file.entries or [])
        if self._settings.literal and kind != "geojson":
            entries = entries[:1]
        _check_whole(file, entries, self._settings)
        match kind:
            case "geojson":
                return read_geojson(name, entries, projector)
            case "ofds":
                return read_fibre_package(name, entries, projector)
            case "kml":
                return read_kml(file.source, projector, beside)
            case "TopoJSON":
                if len(entries) > 1:
                    refuse_part(f"{name} has several topologies; give each a file", self._settings)
                data = confining.plain_json(entries[0][1])
            case "ESRIJSON":
                data = confining.plain_json(
                    entries[0][1] | {"features": _listed(entries, "features")}
                )
            case "osm":
                confining.refuse_entities(file.source)
                return read_osm(file.source, kind, self._note)
            case "gpx" | "gml":
                data = confining.plain_xml(file.source)
            case "pbf":
                confining.check_pbf(file.source)
                return read_osm(file.source, kind, self._note)
            case "shp" if 2 * int.from_bytes(data[24:28]) > len(data):  # the length in its header
                raise InputError(f"{name}: the Shapefile is cut short")
            case "zip" | "folder" | None:
                raise InputError(f"{name} is not the kind of map that its name says")
        own = SHAPEFILE_PARTS if kind == "shp" else [".gpkg-wal"]
        by_suffix = {Path(of).suffix.lower(): part for of, part in parts.items()}
        files = {suffix: by_suffix[suffix] for suffix in own if suffix in by_suffix}
        if kind == "shp" and (missing := [s for s in (".shx", ".dbf") if s not in files]):
            raise InputError(f"{name}: its {' and its '.join(missing)} must lie beside it")
        encoding = self._encoding if kind == "shp" else None
        if kind == "shp" and not encoding and not _names_its_code_page(files):
            encoding = encoding_of(SourceFile(name, _rows(files[".dbf"])), None, self._note, "row")
        return read_layers(name, kind, files | {f".{kind}": data}, projector, encoding)


def _names_its_code_page(shapefile: Bundle) -> bool:
    """In its .cpg, or by the language byte of its table, where 0x57 says only "as in Windows"."""
    language = shapefile[".dbf"][29:30]
    return bool(shapefile.get(".cpg", b"").strip()) or language not in (b"\0", b"\x57")


def _rows(dbf: bytes) -> bytes:
    """The text of a dBase table: a line with its fields' names, and then one for each record."""
    start, width = (int.from_bytes(dbf[at : at + 2], "little") for at in (8, 10))
    names = b" ".join(dbf[at : at + 11].partition(b"\0")[0] for at in range(32, start - 32, 32))
    records = (dbf[at : at + width] for at in range(start, len(dbf), max(width, 1)))
    return b"\n".join(b" ".join(row.replace(b"\0", b" ").split()) for row in (names, *records))


def _pages(name: str, entries: list[Entry]) -> list[Entry]:
    """The values of a file, whether they follow one another or stand in a list."""
    return [
        member
        for place, value in entries
        for member in (
            entries_of(name, "features", value) if isinstance(value, list) else [(place, value)]
        )
    ]


def _listed(pages: Sequence[Entry], key: str) -> list[object]:
    lists = (lowered(page).get(key) for _, page in pages)
    return [member for listed in lists if isinstance(listed, list) for member in listed]


def _check_whole(file: Opened, entries: Sequence[Entry], settings: FileSettings) -> None:
    """A server sends so many features and no more, and says so in passing."""
    name, data = file.source
    if file.kind == "osm" and (remark := _OVERPASS_GAVE_UP.search(data[-4096:])):
        cause = f"Overpass gave up with {remark[1].decode(errors='replace').strip()!r}"
        refuse_part(f"{name} is part of an answer: {cause}; ask for a smaller area", settings)
    elif file.kind == "gml" and (root := XML_ROOT.match(data)):
        tag = data[root.end() : data.find(b">", root.end())].decode()
        said = dict(_ATTRIBUTE.findall(tag))
        returned = said.get("numberReturned", "")
        if returned.isdecimal() and len(returned) < 19:  # as WFS 2 answers
            check_pages(name, [said], range(int(returned)), settings)
    else:
        pages = [page for _, page in entries if lowered(page).keys() & {"features", "networks"}]
        records = _listed(entries, "features") or _listed(entries, "networks")
        check_pages(name, pages, records, settings)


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
    return Map(name, features)
