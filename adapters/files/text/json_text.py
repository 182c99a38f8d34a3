"""JSON, as one value or as one a line, within the limit of nesting."""

import json
import re
from collections.abc import Iterator, Mapping
from typing import Any, TypeAlias

from kdst_stream.adapters.files.text.unpacking import MAX_NESTING, Source, check_nesting
from kdst_stream.model.errors import InputError

Entry: TypeAlias = tuple[str, Any]  # a value, after its place

_BETWEEN = re.compile(r"[ \t\r\n\x1e]*")  # a sequence of GeoJSON puts \x1e before each value
_NESTS = "properties", "attributes", "data", "metadata"


def parse_json(source: Source) -> list[Entry]:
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
        check_nesting(source.name, depth := depth + 1)
        level = [
            x for value in level for x in (value.values() if isinstance(value, dict) else value)
        ]
    return entries


def _values(text: str) -> Iterator[Entry]:
    decoder, line, begun, end = json.JSONDecoder(), 1, 0, 0
    while (start := _after_space(text, end)) < len(text) or not end:
        line += text.count("\n", begun, start) or text.count("\r", begun, start)
        value, end = decoder.raw_decode(text, begun := start)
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


def _id_of(value: dict[str, Any]) -> Any:
    parts = lowered(value)
    return next((parts[key] for key in ("id", "name") if parts.get(key) is not None), value or None)
