"""What GDAL is given to read: copies in an empty folder, under names of ours, made harmless.

GDAL picks a driver by what it finds in a file, and some drivers open the files or URLs that they
find named there. So it never sees the user's path, an archive, or a file that two drivers could
claim; nor a database with views or virtual tables, which run code of the file's choosing.
"""

import json
import re
import sqlite3
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import Any

from kdst_stream.adapters.tables.text.unpacking import SourceFile, check_size
from kdst_stream.adapters.tables.text.xml_text import XML_ROOT, entities_refused
from kdst_stream.model.errors import InputError

_ROOM = b" " * 2**15  # more than any driver reads to recognise a file
_PLAIN = re.compile(r"CREATE (UNIQUE )?(TABLE|INDEX) ")  # as SQLite itself records them
_COMPUTED = 2  # `hidden` of a generated column that is not stored


def refuse_entities(source: SourceFile) -> None:
    if b"<!ENTITY" in source.data:
        raise entities_refused(source)


def plain_xml(source: SourceFile) -> bytes:
    """The document with nothing but its root's name where drivers look, and no schema to fetch."""
    refuse_entities(source)
    root = XML_ROOT.match(source.data)
    assert root is not None
    marks = {b"FeatureCollection": b' xmlns:kdst="http://www.opengis.net/gml"'}.get(root[2], b"")
    rest = source.data[root.end() :].replace(b"schemaLocation", b"unread")
    return b"<" + root[1][-100:] + marks + _ROOM + rest


def plain_json(value: Any) -> bytes:
    """With no `crs`, which may be a link, and with no mark that another driver could claim."""

    def plain(part: Any) -> Any:
        if isinstance(part, dict):
            return {key: plain(inner) for key, inner in part.items() if key.lower() != "crs"}
        return list(map(plain, part)) if isinstance(part, list) else part

    return json.dumps(plain(value)).replace("<", "\\u003c").encode()


def keep_plain_tables(name: str, database: Path) -> list[str]:
    """Delete all else from our copy of a database. Returns the names of the views among that."""
    try:
        with closing(sqlite3.connect(database, isolation_level=None)) as connection:
            run = connection.execute
            run("PRAGMA trusted_schema = OFF")
            run("PRAGMA writable_schema = ON")
            schema = run(
                "SELECT rowid, type, name, CAST(sql AS TEXT) FROM sqlite_master"
            ).fetchall()
            others = [row for row in schema if row[3] and not _PLAIN.match(row[3])]
            for row in others:
                run("DELETE FROM sqlite_master WHERE rowid = ?", row[:1])
        with closing(sqlite3.connect(database)) as connection:
            columns = (
                "SELECT t.name FROM sqlite_master t, pragma_table_xinfo(t.name) WHERE hidden = ?"
            )
            for (table,) in connection.execute(columns, [_COMPUTED]).fetchall():
                raise InputError(f"{name}: the table {table!r} has a computed column; export it")
    except (sqlite3.Error, UnicodeError) as error:
        raise InputError(f"{name}: the database is damaged: {error}") from None
    return [view for _, kind, view, _ in others if kind == "view"]


def check_pbf(source: SourceFile) -> None:
    """A PBF file is a row of packed blocks, each of which states its size when unpacked."""
    data, at, unpacked = memoryview(source.data), 0, 0
    try:
        while at < len(data):
            start = at + 4 + int.from_bytes(data[at : at + 4])
            end = start + dict(_numbers(data[at + 4 : start]))[3]  # BlobHeader.datasize
            sizes = [size for field, size in _numbers(data[start:end]) if field == 2]  # raw_size
            unpacked += max([end - start, *sizes])
            check_size(source.name, unpacked)
            at = end
    except (IndexError, KeyError):
        at = -1
    if at != len(data):
        raise InputError(f"{source.name}: the PBF data is damaged or cut short")


def _numbers(message: memoryview) -> Iterator[tuple[int, int]]:
    """The whole numbers of a Protocol Buffers message that has only those and strings."""
    at = 0
    while at < len(message):
        key, at = _varint(message, at)
        value, at = _varint(message, at)
        field, is_string = divmod(key, 8)
        if is_string:
            at += value
        else:
            yield field, value


def _varint(message: memoryview, at: int) -> tuple[int, int]:
    value = 0
    for place, byte in enumerate(message[at : at + 10]):
        value += byte % 128 * 128**place
        if byte < 128:
            return value, at + place + 1
    raise IndexError
