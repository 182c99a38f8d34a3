"""JSON, as one value or as one a line, within the limit of nesting.

A record becomes a row. Its "properties" count as its own, and an inner object stands as its id.
All that lies deeper is still a column, under a dotted name such as "te.attributes.metric".
"""

import json
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, TypeAlias

from kdst_stream.adapters.tables.text.unpacking import MAX_NESTING, SourceFile, check_nesting
from kdst_stream.model.errors import InputError

Entry: TypeAlias = tuple[str, Any]  # a value, after its place
Objects: TypeAlias = Sequence[tuple[str, dict[str, Any]]]

_BETWEEN = re.compile(r"[ \t\r\n\x1e]*")  # a sequence of GeoJSON puts \x1e before each value
_NESTS = "properties", "attributes", "data", "metadata"
_OWNERS = "node", "node_id", "device", "host", "hostname", "site"  # of a port
_STEP = re.compile(r"[^.\[\]]+")


def parse_json(source: SourceFile) -> list[Entry]:
    """The values of a file, with every text valid Unicode."""
    try:
        entries = list(_values(source.data.decode()))
        if b"\\ud" in source.data or b"\\uD" in source.data:
            json.dumps(entries, ensure_ascii=False).encode()  # fails on half of a surrogate pair
    except json.JSONDecodeError as error:
        raise InputError(f"{source.name}, line {error.lineno}: bad JSON: {error.msg}") from None
    except ValueError as error:
        raise InputError(f"{source.name}: bad JSON: {error}") from None
    except RecursionError:
        check_nesting(source.name, MAX_NESTING + 1)
    level, depth = [value for _, value in entries], 0
    while level := [value for value in level if isinstance(value, dict | list)]:
        depth += 1
        check_nesting(source.name, depth)
        level = [
            x for value in level for x in (value.values() if isinstance(value, dict) else value)
        ]
    return entries


def _values(text: str) -> Iterator[Entry]:
    """The first is decoded even from an empty text, so that the decoder says what is wrong."""
    decoder, line, begun, end = json.JSONDecoder(), 1, 0, 0
    while (start := _after_space(text, end)) < len(text) or not end:
        line += text.count("\n", begun, start) or text.count("\r", begun, start)
        begun = start
        value, end = decoder.raw_decode(text, start)
        yield f"line {line}", value


def _after_space(text: str, position: int) -> int:
    space = _BETWEEN.match(text, position)
    return space.end() if space else position


def entries_of(name: str, key: str, values: object) -> list[Entry]:
    if not isinstance(values, list):
        raise InputError(f'{name}: "{key}" must be a list')
    return [(f"{key}[{position}]", value) for position, value in enumerate(values)]


def objects(name: str, entries: list[Entry]) -> list[tuple[str, dict[str, Any]]]:
    for place, value in entries:
        if not isinstance(value, dict):
            raise InputError(f"{name}, {place}: expected an object")
    return entries


def lowered(value: object) -> dict[str, Any]:
    """An object with its keys in lower case. Anything else is an empty one."""
    return {key.lower(): part for key, part in value.items()} if isinstance(value, dict) else {}


def flattened(entry: Mapping[str, Any]) -> dict[str, Any]:
    """An object's values with those of its "properties". One that has an id stands as its id."""
    if dict not in map(type, entry.values()):
        return dict(entry)
    nests = [key for key in _NESTS if isinstance(entry.get(key), dict)]
    values = {key: value for nest in nests for key, value in entry[nest].items()}
    values |= {key: value for key, value in entry.items() if key not in nests}
    return {
        key: _id_of(value) if isinstance(value, dict) else value for key, value in values.items()
    }


def dotted_names(entries: Iterable[Mapping[str, Any]]) -> list[str]:
    """The names of the values within objects, less those that `flattened` has brought up.

    >>> dotted_names([{"a": {"b": 1, "c": [{"d": 2}]}, "data": {"e": 3}}])
    ['a.b', 'a.c.d']
    """
    names: dict[str, None] = {}

    def visit(name: str, value: object, is_inner: bool) -> None:
        if isinstance(value, dict):
            for key, part in value.items():
                visit(f"{name}.{key}", part, name not in _NESTS)
        elif isinstance(value, list) and dict in map(type, value):
            for part in value:
                visit(name, part, is_inner)
        elif is_inner:
            names[name] = None

    for entry in entries:
        for key, value in entry.items():
            if isinstance(value, dict | list):
                visit(key, value, False)
    return list(names)


def reach(value: Any, name: str) -> Any:
    """The value under a dotted name. In a list, a number picks one member, and a key is of each.

    >>> link = {"ends": [{"site": "r"}, {"site": "t"}]}
    >>> reach(link, "ends.1.site"), reach(link, "ends[0].site"), reach(link, "ends.site")
    ('t', 'r', ['r', 't'])
    """
    if not (step := _STEP.search(name)):
        return _id_of(value) if isinstance(value, dict) else value
    key, rest = step[0], name[step.end() :]
    if isinstance(value, dict):
        if (whole := name[step.start() :]) in value:  # a key may hold dots itself
            key, rest = whole, ""
        return reach(value.get(key, value.get(unprefixed(key))), rest)
    if not isinstance(value, list):
        return None
    if key.isdecimal() and len(key) < 10:
        return reach(value[int(key)], rest) if int(key) < len(value) else None
    found = [part for member in value if (part := reach(member, name)) is not None]
    return found[0] if found and found.count(found[0]) == len(found) else found or None


def unprefixed(key: str) -> str:
    """A key without the module that YANG may put before it."""
    return key.rpartition(":")[2]


def _id_of(value: dict[str, Any]) -> Any:
    """A port stands as its node."""
    parts = lowered(value)
    keys = ("device",) if isinstance(parts.get("device"), dict) else ("id", "name", *_OWNERS)
    found = next((parts[key] for key in keys if parts.get(key) is not None), None)
    if found is None:
        return value or None
    return _id_of(found) if isinstance(found, dict) else found
