"""Choose a file's reader, by its name or else by its first bytes."""

from pathlib import Path

from kdst_stream.adapters.files import delimited
from kdst_stream.adapters.files.assemble import assemble
from kdst_stream.adapters.files.encoding import as_utf8
from kdst_stream.adapters.files.settings import FileSettings
from kdst_stream.adapters.files.source import load
from kdst_stream.adapters.files.stp import read_stp
from kdst_stream.adapters.files.table import Contents
from kdst_stream.model.budget import Progress, silent
from kdst_stream.model.network import Network


def read_network(
    path: str | Path, settings: FileSettings | None = None, note: Progress = silent
) -> Network:
    """Read a network in any format. `note` is told what had to be assumed."""
    settings = settings or FileSettings()
    source = as_utf8(load(Path(path)), settings.encoding, note)
    if {".stp", ".gr"} & set(Path(path).suffixes):
        contents = read_stp(source)
    else:
        contents = Contents(delimited.read_table(source, "links", settings.columns))
    return assemble(contents, None, settings, note)
