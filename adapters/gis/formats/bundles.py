"""Maps of several files: a Shapefile with its parts, a folder, or a ZIP archive such as a KMZ.

A member's name is only ever a key: nothing is written under it. No archive within one is opened.
"""

import io
import re
import zlib
from collections.abc import Iterable
from pathlib import Path
from typing import TypeAlias
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile

from kdst_stream.adapters.gis.formats.recognise import MEMBERS
from kdst_stream.adapters.tables.text.unpacking import SourceFile, check_size
from kdst_stream.model.errors import InputError

Bundle: TypeAlias = dict[str, bytes]  # by each file's name within it

MAX_FILES = 10_000
SHAPEFILE_PARTS = ".shx", ".dbf", ".prj", ".cpg"
_PARTS = r"(?is)(?!__MACOSX/).*\.(shx|dbf|prj|cpg|gdbtablx)"


def unzipped(source: SourceFile) -> Bundle:
    try:
        with ZipFile(io.BytesIO(source.data)) as archive:
            members = [member for member in archive.infolist() if _is_needed(member.filename)]
            _check(source.name, [member.file_size for member in members])
            bundle = {}
            for member in members:
                if member.compress_type not in (ZIP_STORED, ZIP_DEFLATED):  # others know no limit
                    raise NotImplementedError("its compression is not Deflate")
                with archive.open(member) as file:
                    bundle[member.filename] = file.read(member.file_size + 1)
            return bundle
    except InputError:
        raise
    except (BadZipFile, EOFError, RuntimeError, ValueError, zlib.error) as error:
        raise InputError(f"{source.name}: cannot be unpacked: {error}") from None


def in_folder(folder: Path) -> Bundle:
    suffixes = ".shp", ".gdbtable", ".gdbtablx", *SHAPEFILE_PARTS
    return _loaded(str(folder), (f for f in folder.iterdir() if f.suffix.lower() in suffixes))


def beside(path: Path, suffixes: Iterable[str]) -> Bundle:
    """The files that differ from this one in their suffix alone, in either case."""
    spellings = {spelt for suffix in suffixes for spelt in (suffix, suffix.upper())}
    return _loaded(str(path), map(path.with_suffix, spellings))


def _loaded(name: str, paths: Iterable[Path]) -> Bundle:
    files = sorted(path for path in paths if path.is_file())
    _check(name, [file.stat().st_size for file in files])
    return {file.name: file.read_bytes() for file in files}


def _is_needed(name: str) -> bool:
    return bool(re.fullmatch(MEMBERS, name) or re.fullmatch(_PARTS, name))


def _check(name: str, sizes: list[int]) -> None:
    if len(sizes) > MAX_FILES:
        raise InputError(f"{name}: more than the limit of {MAX_FILES:,} files")
    check_size(name, sum(sizes))
