"""What a design says of single nodes. Each entry of its lists is stored as a node of its own.

The design of a million terminals may have as many that are degraded, and a revision changes few.
Nodes can be written one by one, and are easy to query; a list on the design's node is neither.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

from kdst_stream.model.design import Degraded, Design, Exposed, Late, Site, Update
from kdst_stream.model.links import plain


class Root(NamedTuple):
    id: str


Entry: TypeAlias = Degraded | Exposed | Late | Site | Root
MarkKey: TypeAlias = tuple[str, str]  # the label, and the id of the node that it speaks of


class Kind(NamedTuple):
    label: str
    properties: Mapping[str, type]  # one for each field of the entry, the node's id first


KINDS: dict[type[Entry], Kind] = {
    Degraded: Kind("KdstDegraded", {"terminal": str, "wanted": int, "paths": int}),
    Exposed: Kind("KdstExposed", {"terminal": str, "group": str, "paths": int}),
    Late: Kind("KdstLate", {"terminal": str, "delay": float}),
    Site: Kind("KdstSite", {"site": str, "cost": float}),  # `id` would match the user's queries
    Root: Kind("KdstRoot", {"root": str}),
}


def key_of(entry: Entry) -> MarkKey:
    node, *_ = entry
    return KINDS[type(entry)].label, str(node)


def properties_of(entry: Entry) -> dict[str, Any]:
    values = (plain(value) if isinstance(value, float) else value for value in entry)
    return dict(zip(KINDS[type(entry)].properties, values, strict=True))


def parsed(labels: Sequence[str], properties: Mapping[str, Any]) -> tuple[str, Entry | None]:
    """A stored mark's label, and its entry unless it is malformed."""
    entry, kind = next(item for item in KINDS.items() if item[1].label in labels)
    values = []
    for name, wanted in kind.properties.items():
        value = properties.get(name)
        values.append(float(value) if wanted is float and type(value) is int else value)
    sound = list(map(type, values)) == list(kind.properties.values())
    return kind.label, entry._make(values) if sound else None


def of_design(design: Design, roots: Sequence[str]) -> list[Entry]:
    """A lone root stands on the design's node only, as format 1 has it."""
    several = map(Root, roots if len(roots) > 1 else ())
    return [*design.degraded, *design.exposed, *design.late, *design.sites, *several]


def set_by(update: Update) -> list[Entry]:
    return [*update.degraded, *update.exposed, *update.late, *update.sites_added]


def cleared_by(update: Update) -> Iterator[MarkKey]:
    gone: dict[type[Entry], Sequence[str]] = {
        Degraded: update.recovered,
        Exposed: update.no_longer_exposed,
        Late: update.no_longer_late,
        Site: [site.id for site in update.sites_removed],
    }
    return ((KINDS[entry].label, node) for entry, nodes in gone.items() for node in nodes)
