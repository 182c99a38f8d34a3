"""What a design says of single nodes. Each entry of its lists is stored as a node of its own.

The design of a million terminals may have as many that are degraded, and a revision changes few.
Nodes can be written one by one, and are easy to query; a list on the design's node is neither.
"""

from collections.abc import Iterator, Mapping, Sequence
from types import UnionType
from typing import Any, NamedTuple, TypeAlias

from kdst_stream.model.design import Degraded, Design, Exposed, Late, Site, Update
from kdst_stream.model.encoding import plain
from kdst_stream.model.links import Failure
from kdst_stream.model.trees import Conflict


class Root(NamedTuple):
    id: str


Entry: TypeAlias = Degraded | Exposed | Late | Conflict | Site | Root
MarkKey: TypeAlias = tuple[str, str]  # the label, and the id of the node that it speaks of


class Kind(NamedTuple):
    label: str
    properties: Mapping[str, type | UnionType]  # for each field of the entry, the node's id first


KINDS: dict[type[Entry], Kind] = {
    Degraded: Kind("KdstDegraded", {"terminal": str, "wanted": int, "paths": int}),
    Exposed: Kind("KdstExposed", {"terminal": str, "group": str, "paths": int}),
    Late: Kind("KdstLate", {"terminal": str, "delay": float}),
    Conflict: Kind("KdstConflict", {"terminal": str, "shared": tuple, "delay": float | None}),
    Site: Kind("KdstSite", {"site": str, "cost": float}),  # `id` would match the user's queries
    Root: Kind("KdstRoot", {"root": str}),
}


def key_of(entry: Entry) -> MarkKey:
    node, *_ = entry
    return KINDS[type(entry)].label, str(node)


def properties_of(entry: Entry) -> dict[str, Any]:
    return dict(zip(KINDS[type(entry)].properties, map(_as_property, entry), strict=True))


def parsed(labels: Sequence[str], properties: Mapping[str, Any]) -> tuple[str, Entry | None]:
    """A stored mark's label, and its entry unless it is malformed."""
    entry, kind = next(item for item in KINDS.items() if item[1].label in labels)
    wanted = kind.properties.values()
    values = list(map(_as_field, map(properties.get, kind.properties), wanted))
    sound = all(map(isinstance, values, wanted)) and bool not in map(type, values)
    return kind.label, entry._make(values) if sound else None


def of_design(design: Design, roots: Sequence[str]) -> list[Entry]:
    """A lone root stands on the design's node only, as format 1 has it."""
    several = map(Root, roots if len(roots) > 1 else ())
    shortfalls: list[Entry] = [*design.degraded, *design.exposed, *design.late, *design.conflicts]
    return [*shortfalls, *design.sites, *several]


def set_by(update: Update) -> list[Entry]:
    return [*update.degraded, *update.exposed, *update.late, *update.conflicts, *update.sites_added]


def cleared_by(update: Update) -> Iterator[MarkKey]:
    gone: dict[type[Entry], Sequence[str]] = {
        Degraded: update.recovered,
        Exposed: update.no_longer_exposed,
        Late: update.no_longer_late,
        Conflict: update.no_longer_conflicted,
        Site: [site.id for site in update.sites_removed],
    }
    return ((KINDS[entry].label, node) for entry, nodes in gone.items() for node in nodes)


def _as_property(value: object) -> object:
    if isinstance(value, tuple):
        return [f"{kind}:{id}" for kind, id in value]
    return plain(value) if isinstance(value, float) else value


def _as_field(value: Any, wanted: type | UnionType) -> object:
    if isinstance(value, list):
        return tuple(Failure._make(str(text).partition(":")[::2]) for text in value)
    return float(value) if type(value) is int and wanted is not int else value
