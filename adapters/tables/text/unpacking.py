"""A file's bytes, unpacked, and the limits that every reader keeps.

A limit is checked before the work that it bounds, block by block where a size is not known, so that
a small file cannot unpack into all of the memory.
"""

import gzip
import io
import zlib
from pathlib import Path
from typing import NamedTuple
from zipfile import BadZipFile, ZipFile

from kdst_stream.model.errors import InputError

ZIP = b"PK\x03\x04"  # how such an archive begins, and so a workbook

MAX_BYTES = 2**30  # of a file, after unpacking
MAX_NESTING = 64
MAX_COLUMNS = 1000
MAX_ROWS = 10_000_000
MAX_NODES = 5_000_000  # that a file may declare without listing them


class SourceFile(NamedTuple):
    name: str
    data: bytes


def load(path: Path) -> SourceFile:
    """Read a file or a pipe. Gzip is known by its first bytes, whatever the file is called."""
    try:
        check_size(str(path), path.stat().st_size)
        with path.open("rb") as file:
            data = _read(file, str(path))
        if data.startswith(b"\x1f\x8b"):
            data = _read(gzip.GzipFile(fileobj=io.BytesIO(data)), str(path))
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise InputError(f"{path}: the gzip data is damaged: {error}") from None
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    return SourceFile(str(path), data)


def zip_members(data: bytes) -> list[str]:
    """Empty for what is no ZIP archive, or a damaged one: its reader will say what is wrong."""
    try:
        return ZipFile(io.BytesIO(data)).namelist() if data.startswith(ZIP) else []
    except (BadZipFile, ValueError, NotImplementedError):
        return []


def check_size(name: str, size: int) -> None:
    if size > MAX_BYTES:
        raise InputError(f"{name}: larger than the limit of {MAX_BYTES:,} bytes, unpacked")


def check_rows(source: SourceFile) -> None:
    if len(source.data) > MAX_ROWS and max(map(source.data.count, b"\r\n")) > MAX_ROWS + 1:
        raise InputError(f"{source.name}: more than the limit of {MAX_ROWS:,} rows")


def check_nesting(place: str, depth: int) -> None:
    if depth > MAX_NESTING:
        raise InputError(f"{place}: nested deeper than the limit of {MAX_NESTING} levels")


def _read(file: io.BufferedIOBase, name: str) -> bytes:
    whole = io.BytesIO()
    while block := file.read(2**24):
        check_size(name, whole.tell() + len(block))
        whole.write(block)
    return whole.getvalue()
