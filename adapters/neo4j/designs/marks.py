"""What a design says of single nodes. Each entry of its lists is stored as a node of its own.

The design of a million terminals may have as many that are degraded, and a revision changes few.
Nodes can be written one by one, and are easy to query; a list on the design's node is neither.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import chain
from types import UnionType
from typing import Any, NamedTuple, TypeAlias

from kdst_stream.model.design import Degraded, Design, Exposed, Late, Shortfall, Site, Update
from kdst_stream.model.encoding import plain
from kdst_stream.model.links import Failure
from kdst_stream.model.trees import Conflict


class Root(NamedTuple):
    id: str


Entry: TypeAlias = Shortfall | Site | Root
MarkKey: TypeAlias = tuple[str, str]  # the label, and the id of the node that it speaks of


class MarkLayout(NamedTuple):
    label: str
    properties: Mapping[str, type | UnionType]  # for each field of the entry, the node's id first


LAYOUTS: dict[type[Entry], MarkLayout] = {
    Degraded: MarkLayout("KdstDegraded", {"terminal": str, "wanted": int, "paths": int}),
    Exposed: MarkLayout("KdstExposed", {"terminal": str, "group": str, "paths": int}),
    Late: MarkLayout("KdstLate", {"terminal": str, "delay": float}),
    Conflict: MarkLayout("KdstConflict", {"terminal": str, "shared": tuple, "delay": float | None}),
    Site: MarkLayout(
        "KdstSite", {"site": str, "cost": float}
    ),  # `id` would match the user's queries
    Root: MarkLayout("KdstRoot", {"root": str}),
}


def key_of(entry: Entry) -> MarkKey:
    node, *_ = entry
    return LAYOUTS[type(entry)].label, str(node)


def properties_of(entry: Entry) -> dict[str, Any]:
    return dict(zip(LAYOUTS[type(entry)].properties, map(_as_property, entry), strict=True))


def parsed(labels: Sequence[str], properties: Mapping[str, Any]) -> tuple[str, Entry | None]:
    """A stored mark's label, and its entry unless it is malformed."""
    entry, layout = next(item for item in LAYOUTS.items() if item[1].label in labels)
    wanted = layout.properties.values()
    values = list(map(_as_field, map(properties.get, layout.properties), wanted))
    sound = all(map(isinstance, values, wanted)) and bool not in map(type, values)
    return layout.label, entry._make(values) if sound else None


def of_design(design: Design, roots: Sequence[str]) -> list[Entry]:
    """A lone root stands on the design's node only, as format 1 has it."""
    several = map(Root, roots if len(roots) > 1 else ())
    return [*chain.from_iterable(design.shortfalls.values()), *design.sites, *several]


def set_by(update: Update) -> list[Entry]:
    shortfalls = (entry for change in update.shortfalls.values() for entry in change.new)
    return [*shortfalls, *update.sites_added]


def cleared_by(update: Update) -> Iterator[MarkKey]:
    for kind, change in update.shortfalls.items():
        yield from ((LAYOUTS[kind.entry].label, terminal) for terminal in change.ended)
    yield from map(key_of, update.sites_removed)


def _as_property(value: object) -> object:
    """A property cannot be nested, so what two paths share is stored as texts like `link:a7`."""
    if isinstance(value, tuple):
        return [f"{kind}:{id}" for kind, id in value]
    return plain(value) if isinstance(value, float) else value


def _as_field(value: Any, wanted: type | UnionType) -> object:
    if isinstance(value, list):
        return tuple(Failure._make(str(text).partition(":")[::2]) for text in value)
    return float(value) if type(value) is int and wanted is not int else value
