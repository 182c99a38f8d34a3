"""Choose a file's reader: by the user's word, by the file's name, or by how it begins."""

import re
from pathlib import Path

from kdst_stream.adapters.files.formats.delimited import read_delimited, read_table
from kdst_stream.adapters.files.formats.excel import read_node_sheet, read_workbook
from kdst_stream.adapters.files.formats.foreign import ZIP, refuse_binary, refuse_json, refuse_text
from kdst_stream.adapters.files.formats.gml import read_gml
from kdst_stream.adapters.files.formats.graphml import read_graphml
from kdst_stream.adapters.files.formats.node_link import read_node_link, read_node_list
from kdst_stream.adapters.files.formats.stp import read_stp
from kdst_stream.adapters.files.maps.geojson import is_geojson, read_geojson, read_points
from kdst_stream.adapters.files.settings import FileSettings, Format
from kdst_stream.adapters.files.tables.assemble import assemble
from kdst_stream.adapters.files.tables.table import Contents, Table
from kdst_stream.adapters.files.text.encoding import as_utf8
from kdst_stream.adapters.files.text.json_text import lowered, parse_json
from kdst_stream.adapters.files.text.unpacking import Source, load
from kdst_stream.model.budget import Progress, silent
from kdst_stream.model.network import Network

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
    "json": rb"\A[\s\x1e]*(\[\s*)?\{\s*\"[^\"]*\"\s*:",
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
    return assemble(_contents(load(path), nodes, settings, note), nodes, settings, note)


def read_nodes(settings: FileSettings, note: Progress) -> Table | None:
    """The table of nodes that the settings name, if any."""
    if settings.nodes is None:
        return None
    refuse_binary(source := load(settings.nodes))
    if source.data.startswith(ZIP):
        return read_node_sheet(source, settings.columns)
    refuse_text(source := as_utf8(source, settings.encoding, note))
    if _format(source) != "json":
        return read_table(source, "nodes", settings.columns)
    entries = parse_json(source)
    reader = read_points if is_geojson(entries) else read_node_list
    return reader(source.name, entries, settings.columns)


def _contents(
    source: Source, nodes: Table | None, settings: FileSettings, note: Progress
) -> Contents:
    refuse_binary(source)
    if settings.format == "xlsx" or source.data.startswith(ZIP):
        return read_workbook(source, settings, note)
    source = as_utf8(source, settings.encoding, note)
    if settings.format is None:
        refuse_text(source)
    match settings.format or _format(source):
        case "graphml":
            return read_graphml(source, settings.columns)
        case "gml":
            return read_gml(source, settings.columns)
        case "json" | "geojson":
            entries = parse_json(source)
            refuse_json(source.name, lowered(entries[0][1]))
            if settings.format == "geojson" or is_geojson(entries):
                return read_geojson(source.name, entries, settings.columns, nodes, note)
            return read_node_link(source.name, entries, settings.columns, note)
        case "stp":
            return read_stp(source)
        case _:
            return read_delimited(source, settings, note)


def _format(source: Source) -> Format:
    def begun(beginnings: dict[Format, bytes]) -> Format | None:
        head = source.data[:4096]
        return next((name for name, start in beginnings.items() if re.search(start, head)), None)

    suffix = Path(source.name.lower().removesuffix(".gz")).suffix
    return begun(_UNMISTAKABLE) or _SUFFIXES.get(suffix) or begun(_BEGINNINGS) or "csv"
