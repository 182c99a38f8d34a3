"""Edits to a network that came from a file."""

from functools import partial

from kdst_stream.adapters.files import edits
from kdst_stream.cli.options.files import BatchSize
from kdst_stream.cli.printing.console import note

open_edits = partial(edits.open_edits, note=note, trim=True)

__all__ = ["BatchSize", "open_edits"]
