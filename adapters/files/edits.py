"""A whole file of edits, as JSON Lines."""

import sys
from pathlib import Path

from kdst_stream.adapters.files.encoding import as_utf8
from kdst_stream.adapters.files.source import Source, load
from kdst_stream.model.budget import Progress, silent
from kdst_stream.model.edits import Edit, parse_edit


def read_edits(path: Path, note: Progress = silent) -> list[Edit]:
    """Every edit in a file, or with "-" on standard input. Empty lines are passed over."""
    source = Source("stdin", sys.stdin.buffer.read()) if str(path) == "-" else load(path)
    lines = enumerate(as_utf8(source, None, note).data.splitlines(), 1)
    return [parse_edit(line, f"{source.name}, line {n}") for n, line in lines if line.strip()]
