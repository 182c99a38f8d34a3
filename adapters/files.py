"""Choose a file's reader: by the user's word, by the file's name, or by how it begins.

The bytes count before the name wherever they are unmistakable, since downloads are often misnamed.
Whatever the reader, it gives `Contents`, and `assemble` makes the network. The readers of maps are
imported only for a map, since Shapely takes longer to load than a small table to read.
"""

import re
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from kdst_stream.adapters.assembly.assemble import assemble
from kdst_stream.adapters.gis.formats.recognise import JSON_START, Opened, opened
from kdst_stream.adapters.tables.formats.delimited import read_delimited, read_table
from kdst_stream.adapters.tables.formats.excel import read_node_sheet, read_workbook
from kdst_stream.adapters.tables.formats.foreign import refuse_json, refuse_text
from kdst_stream.adapters.tables.formats.gml import read_gml
from kdst_stream.adapters.tables.formats.graphml import read_graphml
from kdst_stream.adapters.tables.formats.node_link import read_json, read_node_list
from kdst_stream.adapters.tables.formats.stp import read_stp
from kdst_stream.adapters.tables.settings import FileSettings, Format
from kdst_stream.adapters.tables.table import Contents, Table
from kdst_stream.adapters.tables.text.json_text import lowered, parse_json
from kdst_stream.adapters.tables.text.unpacking import ZIP, SourceFile
from kdst_stream.model.budget import Progress, silent
from kdst_stream.model.errors import InputError
from kdst_stream.model.network import Network

if TYPE_CHECKING:
    from kdst_stream.adapters.gis.features import Map
    from kdst_stream.adapters.gis.formats.crs import Projector

_SUFFIXES: dict[str, Format] = {
    ".csv": "csv",
    ".tsv": "csv",
    ".graphml": "graphml",
    ".gml": "gml",
    ".json": "json",
    ".jsonl": "json",
    ".geojson": "json",
    ".stp": "stp",
    ".gr": "stp",
}
_UNMISTAKABLE: dict[Format, bytes] = {
    "graphml": rb"\A\s*<(\?xml|graphml)",
    "json": JSON_START,
}
_BEGINNINGS: dict[Format, bytes] = {
    "graphml": rb"\A\s*<",
    "json": rb"\A\s*[\[{]\s*[\"{\]]",
    "stp": rb"(?im)^ *section +(comment|graph)",
    "gml": rb"(?im)^ *graph\s*\[",
}


def read_network(
    path: str | Path, settings: FileSettings | None = None, note: Progress = silent
) -> Network:
    """Read a network in any format. `note` is told what had to be assumed."""
    settings = settings or FileSettings()
    return read_file(Path(path), read_nodes(settings, note), settings, note)


def read_file(path: Path, nodes: Table | None, settings: FileSettings, note: Progress) -> Network:
    contents = _contents(opened(path, settings, note), nodes, settings, note)
    return assemble(contents, nodes, settings, note)


def read_nodes(settings: FileSettings, note: Progress) -> Table | None:
    """The table of nodes that the settings name, if any."""
    if settings.nodes is None:
        return None
    file = opened(settings.nodes, replace(settings, format=None), note)
    if file.kind is None:
        return _node_table(file, settings)
    from kdst_stream.adapters.gis.formats.crs import Projector
    from kdst_stream.adapters.gis.formats.opening import read_map
    from kdst_stream.adapters.gis.points import node_table

    projector = Projector(settings.crs, note, overrides=False)
    return node_table(read_map(file, settings, note, projector), settings.columns, note)


def read_features(
    path: Path, settings: FileSettings, projector: "Projector", note: Progress
) -> "Map":
    """A map, or a table of lines or of places as one."""
    from kdst_stream.adapters.gis.formats.opening import read_map
    from kdst_stream.adapters.gis.formats.wkt import read_rows

    if (file := opened(path, settings, note)).kind:
        return read_map(file, settings, note, projector)
    try:
        table = _node_table(file, settings)
    except InputError as no_nodes:
        try:
            table = _contents(file, None, settings, silent).links
        except InputError:
            raise no_nodes from None
        if table.position("geometry") is None:
            raise
    return read_rows(table, projector, settings.decimal)


def _node_table(file: Opened, settings: FileSettings) -> Table:
    source = file.source
    if source.data.startswith(ZIP):
        return read_node_sheet(source, settings)
    refuse_text(source)
    if _format(source) != "json":
        return read_table(source, "nodes", settings)
    return read_node_list(source.name, file.entries or parse_json(source), settings)


def _contents(
    file: Opened, nodes: Table | None, settings: FileSettings, note: Progress
) -> Contents:
    if file.kind:
        from kdst_stream.adapters.gis.formats.opening import read_map
        from kdst_stream.adapters.gis.joints import as_contents

        return as_contents(read_map(file, settings, note), nodes, settings, note)
    source = file.source
    if settings.format == "xlsx" or source.data.startswith(ZIP):
        return read_workbook(source, settings, note)
    if settings.format is None:
        refuse_text(source)
    match settings.format or _format(source):
        case "graphml":
            return read_graphml(source, settings.columns)
        case "gml":
            return read_gml(source, settings.columns)
        case "json":
            entries = file.entries or parse_json(source)
            refuse_json(source.name, lowered(entries[0][1]))
            return read_json(source.name, entries, settings, note)
        case "stp":
            return read_stp(source, settings)
        case _:
            return read_delimited(source, settings, note)


def _format(source: SourceFile) -> Format:
    def begun(beginnings: dict[Format, bytes]) -> Format | None:
        head = source.data[:4096]
        return next((name for name, start in beginnings.items() if re.search(start, head)), None)

    suffix = Path(source.name.lower().removesuffix(".gz")).suffix
    return begun(_UNMISTAKABLE) or _SUFFIXES.get(suffix) or begun(_BEGINNINGS) or "csv"
