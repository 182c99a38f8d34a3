"""Write a file so that it is either whole or as it was, and never over an input.

The text goes to a draft in the same folder, which is synced and then renamed: a rename within one
file system is atomic. A link is followed first, so that it stays a link.
"""

import io
import os
import re
import secrets
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

from kdst_stream.model.errors import InputError
from kdst_stream.model.options import option

_OF_A_SHAPEFILE = re.compile(r"\.(shp|shx|dbf|prj|cpg|qix|qpj|sbn|sbx|shp\.xml)$", re.IGNORECASE)
_OF_A_DATABASE = re.compile("-(wal|shm|journal)$")


class DraftFile(io.TextIOWrapper):
    """What is being written for the path `final`."""

    def __init__(self, path: Path, mode: str, final: Path) -> None:
        try:
            super().__init__(path.open(f"{mode}b"), encoding="utf-8", newline="")
        except OSError as error:
            raise InputError(f"cannot write {final}: {error.strerror}") from None
        self.final = final


@contextmanager
def replacing(path: Path) -> Iterator[TextIO]:
    """A new file that takes the place of `path` if the block ends well.

    A path that cannot be written fails on entry, before any long work that the block does.
    """
    if path.exists() and not path.is_file():  # a pipe or a device has no old contents to keep
        with DraftFile(path, "w", path) as file:
            yield file
        return
    final = path.resolve()
    draft = final.with_name(f".kdst-{secrets.token_hex(6)}.tmp")
    try:
        with DraftFile(draft, "x", path) as file:
            if final.exists():
                shutil.copymode(final, draft)
            yield file
            file.flush()
            os.fsync(file.fileno())
        draft.replace(final)
    finally:
        if draft.exists():
            draft.unlink()


def spare_inputs(output: Path, inputs: Iterable[Path]) -> None:
    """Refuse an output that is one of the inputs under any name, or a part of one."""
    for given in inputs if output.is_file() else ():
        if any(part.is_file() and part.samefile(output) for part in _parts(given)):
            what = "an input" if given.samefile(output) else f"a part of the input {given}"
            raise InputError(f"{output} is {what}; choose another {option('output')}")


def _parts(given: Path) -> list[Path]:
    """A Shapefile, a database and a geodatabase each consist of several files."""
    if not os.access(given, os.R_OK):  # whoever reads it will say so
        return []
    if given.is_dir():
        files = list(given.iterdir())
        is_geodatabase = any(file.suffix.lower() == ".gdbtable" for file in files)
        return [file for file in files if is_geodatabase or _OF_A_SHAPEFILE.search(file.name)]
    endings = _OF_A_SHAPEFILE if _OF_A_SHAPEFILE.search(given.name) else _OF_A_DATABASE
    stem = endings.sub("", given.name)
    beside = (file for file in given.parent.glob("*") if endings.search(file.name))
    return [given, *(file for file in beside if endings.sub("", file.name) == stem)]
