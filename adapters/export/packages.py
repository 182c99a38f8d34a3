"""A GeoPackage is a database, which may hold a whole project and be open in another program.

So only the layers that an earlier run wrote are replaced, in a copy that then takes the file's
place. That is safe only while nobody has a log beside the file: SQLite would lay the old pages in
that log over the new file.
"""

import re
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import NamedTuple, TextIO

from kdst_stream.adapters.export.atomic import replacing
from kdst_stream.model.errors import InputError
from kdst_stream.model.options import option
from kdst_stream.model.words import some

_SQLITE = b"SQLite format 3\0"
_HOUSEKEEPING = re.compile("(gpkg|rtree|sqlite)_")


class Product(NamedTuple):
    """What a command puts in a package."""

    layers: frozenset[str]
    marks: frozenset[str]  # columns by which its layer `links` is told from a user's own
    alone: bool  # whether other shapes in the package would be read as a part of it


DESIGN = Product(frozenset(["links", "nodes"]), frozenset(["round", "directed"]), alone=False)
AUDIT = Product(frozenset(["weak_links", "terminals"]), frozenset(), alone=False)
NETWORK = Product(frozenset(["links", "sites", "doubts"]), frozenset(["km", "cost"]), alone=True)


@contextmanager
def updating(path: Path, product: Product) -> Iterator[TextIO]:
    """As `replacing`. The checks are made again at the end, since the block may take long."""
    _check(path, product)
    with replacing(path) as file:
        yield file
        _check(path, product)


def is_database(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(len(_SQLITE)) == _SQLITE


def copy_if_shared(path: Path, draft: Path, layers: Sequence[str]) -> set[str]:
    """Copy a package that has other tables than these layers. Returns their names."""
    others = tables_of(path) - set(layers)
    if others:
        with _opened(path) as package, closing(sqlite3.connect(draft)) as copy:
            package.backup(copy)
            copy.execute("PRAGMA journal_mode = DELETE")  # so that it is whole in one file
    return others


def tables_of(path: Path) -> set[str]:
    """The layers, styles and views of a package, in lower case, as SQLite compares them."""
    if not is_database(path):
        return set()
    with _opened(path) as package:
        query = "SELECT lower(name) FROM sqlite_master WHERE type IN ('table', 'view')"
        return {name for (name,) in package.execute(query) if not _HOUSEKEEPING.match(name)}


def _check(path: Path, product: Product) -> None:
    tables = tables_of(path)  # the last connection to close takes in a log that a crash has left
    for log in (Path(f"{path.resolve()}-{kind}") for kind in ("wal", "journal")):
        if log.exists():
            raise InputError(
                f"{path} is open in another program, as {log.name} shows; close it there, or "
                f"choose another {option('output')}"
            )
    if not tables:
        return
    with _opened(path) as package:
        columns = {name for _, name, *_ in package.execute("PRAGMA table_info(links)")}
        query = "SELECT lower(table_name) FROM gpkg_contents WHERE data_type = 'features'"
        shapes = {name for (name,) in package.execute(query)}
    is_ours = product.layers <= tables and product.marks <= columns
    if not is_ours and (taken := sorted(product.layers & tables)):
        raise InputError(
            f"{path} has a layer {taken[0]!r} that this command did not write, and would lose it; "
            f"choose another {option('output')}"
        )
    if product.alone and (others := sorted(shapes - product.layers)):
        raise InputError(
            f"{path} has other layers, which would be read as a part of the network: "
            f"{some(others)}; choose another {option('output')}"
        )


@contextmanager
def _opened(path: Path) -> Iterator[sqlite3.Connection]:
    try:
        with closing(sqlite3.connect(path, timeout=1)) as package:
            package.execute("PRAGMA trusted_schema = OFF")
            yield package
    except sqlite3.Error as error:
        raise InputError(
            f"{path} cannot be updated as a GeoPackage: {error}; choose another {option('output')}"
        ) from None
