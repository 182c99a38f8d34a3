"""The former home of the edit reader."""

from kdst_stream.adapters.files.edits import Listed, open_edits
from kdst_stream.cli.options.files import BatchSize

__all__ = ["BatchSize", "Listed", "open_edits"]
