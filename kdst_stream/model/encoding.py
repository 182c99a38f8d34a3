"""Records as JSON, and back. A record is a named tuple or a dataclass, and is written as an object.

By default that object has the record's fields, under their own names. `json_keys` declares where
it differs, so that one declaration serves both directions.

Pydantic reads, since reading must check what it is given. It does not write: like msgspec, it
writes a named tuple as an array and a cost of 12 as 12.0, and users are promised neither.
"""

import dataclasses
from collections.abc import Callable, Collection, Mapping, Sequence
from datetime import datetime
from functools import cache
from typing import Any, NamedTuple, TypeVar

from pydantic import GetCoreSchemaHandler, TypeAdapter
from pydantic_core import core_schema

Record = TypeVar("Record")

_SCALARS = frozenset({str, int, bool, type(None)})
_LISTS = frozenset({list, tuple})


class _Key(NamedTuple):
    name: str
    attribute: str
    only_if: str | None = None  # the attribute that must be set for this key to be written
    is_verbatim: bool = False


_declared: dict[type, list[_Key]] = {}


def json_keys(
    attributes: str | None = None,
    *,
    omitted: Collection[str] = (),
    renamed: Mapping[str, str] = {},
    only_if: Mapping[str, str] = {},
    verbatim: Collection[str] = (),
) -> Callable[[type[Record]], type[Record]]:
    """Declare a record's JSON object. All names are those of attributes.

    `attributes` lists what is written, in order and with spaces between; properties may be among
    them. By default it is the fields, less the `omitted`. `only_if` maps an attribute to the one
    that must be true for it to be written. A `verbatim` number keeps its decimal point.
    """

    def declare(kind: type[Record]) -> type[Record]:
        written = attributes.split() if attributes else _field_names(kind)
        _declared[kind] = [
            _Key(renamed.get(name, name), name, only_if.get(name), name in verbatim)
            for name in written
            if name not in omitted
        ]
        setattr(kind, "__get_pydantic_core_schema__", staticmethod(_read_by_keys))  # noqa: B010
        return kind

    return declare


def to_dict(record: object) -> dict[str, Any]:
    """A record as a JSON object."""
    kind: type = type(record)
    entry = {}
    for name, attribute, only_if, is_verbatim in _keys(kind):
        if only_if and not getattr(record, only_if):
            continue
        value = getattr(record, attribute)
        if type(value) in _SCALARS or is_verbatim:
            entry[name] = value
        elif type(value) in _LISTS and not value:  # as most of an update is, so it spares a call
            entry[name] = []
        else:
            entry[name] = to_json(value)
    return entry


def to_json(value: Any) -> Any:
    """Any value, with the records inside it, as what `json.dumps` takes.

    >>> to_json({"costs": (12.0, 0.5)})
    {'costs': [12, 0.5]}
    """
    if isinstance(value, float):
        return plain(value)
    kind: type = type(value)
    if kind in _LISTS:
        return [each if type(each) in _SCALARS else to_json(each) for each in value]
    if _keys(kind):
        return to_dict(value)
    if isinstance(value, Mapping):
        return {key: to_json(each) for key, each in value.items()}
    if isinstance(value, Sequence) and not isinstance(value, str):
        return to_json(list(value))
    return iso(value) if isinstance(value, datetime) else value


def from_json(kind: type[Record], value: object) -> Record:
    """The inverse of `to_json`, for a type such as `list[Link]`. Raises ValueError on a misfit.

    A declared record passes over keys that it does not know, which a newer release may have added.
    """
    return _reader(kind).validate_python(value)  # type: ignore[no-any-return, arg-type]


def plain(number: float | None) -> float | None:
    """A whole number as an int, so that a cost of 12 is written 12 and not 12.0."""
    return int(number) if number is not None and number % 1 == 0 and number < 2**53 else number


def iso(time: datetime) -> str:
    return time.isoformat().replace("+00:00", "Z")


@cache
def _keys(kind: type) -> list[_Key]:
    """Empty for a type that is no record."""
    return _declared.get(kind) or [_Key(name, name) for name in _field_names(kind)]


def _field_names(kind: type) -> Sequence[str]:
    if dataclasses.is_dataclass(kind):
        return [field.name for field in dataclasses.fields(kind)]
    return getattr(kind, "_fields", ())


@cache
def _reader(kind: type) -> TypeAdapter[Any]:
    return TypeAdapter(kind)


def _read_by_keys(kind: type, handler: GetCoreSchemaHandler) -> core_schema.CoreSchema:
    """Pydantic's hook: rename an object's keys to the record's fields before it is checked."""
    fields = _field_names(kind)
    field_of = {key.name: key.attribute for key in _keys(kind) if key.attribute in fields}

    def renamed(entry: object) -> object:
        if not isinstance(entry, dict):
            return entry
        return {field_of[key]: value for key, value in entry.items() if key in field_of}

    return core_schema.no_info_before_validator_function(renamed, handler(kind))
