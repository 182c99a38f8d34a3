"""Choose a file's reader: by the user's word, by the file's name, or by how it begins."""

import re
from pathlib import Path

from kdst_stream.adapters.files.assemble import assemble
from kdst_stream.adapters.files.delimited import read_table
from kdst_stream.adapters.files.encoding import as_utf8
from kdst_stream.adapters.files.excel import read_node_sheet, read_workbook
from kdst_stream.adapters.files.gml import read_gml
from kdst_stream.adapters.files.graphml import read_graphml
from kdst_stream.adapters.files.node_link import read_node_link
from kdst_stream.adapters.files.settings import FileSettings, Format
from kdst_stream.adapters.files.source import Source, load
from kdst_stream.adapters.files.stp import read_stp
from kdst_stream.adapters.files.table import Contents, Table
from kdst_stream.model.budget import Progress, silent
from kdst_stream.model.errors import InputError
from kdst_stream.model.network import Network

_SUFFIXES: dict[str, Format] = {
    ".csv": "csv",
    ".tsv": "csv",
    ".graphml": "graphml",
    ".gml": "gml",
    ".json": "json",
    ".stp": "stp",
    ".gr": "stp",
}
_BEGINNINGS: dict[Format, bytes] = {
    "graphml": rb"\A\s*<",
    "json": rb"\A\s*[\[{]\s*[\"{\]]",
    "stp": rb"(?im)^ *section +(comment|graph)",
    "gml": rb"(?im)^ *graph\s*\[",
}
_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def read_network(
    path: str | Path, settings: FileSettings | None = None, note: Progress = silent
) -> Network:
    """Read a network in any format. `note` is told what had to be assumed."""
    settings = settings or FileSettings()
    contents = _contents(load(Path(path)), settings, note)
    nodes = None if settings.nodes is None else _node_table(load(settings.nodes), settings, note)
    return assemble(contents, nodes, settings, note)


def _contents(source: Source, settings: FileSettings, note: Progress) -> Contents:
    if settings.format == "xlsx" or _is_workbook(source):
        return read_workbook(source, settings)
    source = as_utf8(source, settings.encoding, note)
    match settings.format or _format(source):
        case "graphml":
            return read_graphml(source, settings.columns)
        case "gml":
            return read_gml(source, settings.columns)
        case "json":
            return read_node_link(source, settings.columns, note)
        case "stp":
            return read_stp(source)
        case _:
            return Contents(read_table(source, "links", settings.columns))


def _node_table(source: Source, settings: FileSettings, note: Progress) -> Table:
    if _is_workbook(source):
        return read_node_sheet(source, settings.columns)
    return read_table(as_utf8(source, settings.encoding, note), "nodes", settings.columns)


def _is_workbook(source: Source) -> bool:
    if source.data.startswith(_OLD_EXCEL) or source.name.lower().endswith((".ods", ".xlsb")):
        raise InputError(
            f"{source.name}: save it as .xlsx, with no password, or as CSV; "
            "other kinds of workbook cannot be read"
        )
    return source.data.startswith(_ZIP)


def _format(source: Source) -> Format:
    suffix = Path(source.name.lower().removesuffix(".gz")).suffix
    head = source.data[:4096]
    begun = (name for name, beginning in _BEGINNINGS.items() if re.search(beginning, head))
    return _SUFFIXES.get(suffix) or next(begun, "csv")
