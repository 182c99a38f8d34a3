"""An update as the history keeps it: the line of `watch --json`, compressed if it is long."""

import json
import zlib
from collections.abc import Callable, Mapping
from dataclasses import fields
from typing import Any

from kdst_stream.adapters.neo4j.designs.traits import COLOURS
from kdst_stream.model.design import Degraded, Design, Exposed, Late, RoundReport, Site, Update
from kdst_stream.model.links import Failure, Link
from kdst_stream.model.trees import Conflict, Move
from kdst_stream.service.pacing import utc_now

_LONG = 4096  # characters


def packed(update: Update) -> str | bytes:
    line = json.dumps(update.to_dict(), separators=(",", ":"))
    return zlib.compress(line.encode(), 1) if len(line) > _LONG else line


def unpacked(line: Any) -> Update | None:
    """None if it is damaged. What a newer release has added is passed over."""
    try:
        facts = json.loads(line if isinstance(line, str) else zlib.decompress(line))
        known = {field.name: facts[field.name] for field in fields(Update) if field.name in facts}
        known.update((name, list(map(read, facts[name]))) for name, read in _LISTS.items())
        return Update(**known)
    except (zlib.error, ValueError, TypeError, KeyError, RecursionError):
        return None


def whole(design: Design, name: str, revision: int, cause: str) -> Update:
    """A design as a change from none, like the update with which a watcher starts."""
    moves = [
        Move(link.target, colour, link.id, link.source)
        for colour, tree in zip(COLOURS, design.trees or (), strict=False)
        for link in tree
    ]
    return Update(
        revision=revision,
        reason="start",
        edits=0,
        rounds_rerun=[],
        added=design.links,
        removed=[],
        changed=[],
        cost=design.cost,
        lower_bound=design.lower_bound,
        degraded_count=len(design.degraded),
        seconds=0.0,
        degraded=design.degraded,
        design=name,
        sites_added=design.sites,
        exposed_count=len(design.exposed),
        exposed=design.exposed,
        late_count=len(design.late),
        late=design.late,
        steps=[moves] if moves else [],
        conflict_count=len(design.conflicts),
        conflicts=design.conflicts,
        drained_in_use=design.drained_in_use,
        time=utc_now(),
        cause=cause,
    )


def _link(entry: Mapping[str, Any]) -> Link:
    return Link(**{field: entry[field] for field in Link._fields if field in entry})


def _conflict(entry: Mapping[str, Any]) -> Conflict:
    shared = tuple(Failure(**failure) for failure in entry["shared"])
    return Conflict(entry["terminal"], shared, entry["delay"])


_LISTS: Mapping[str, Callable[[Any], object]] = {
    **dict.fromkeys(["added", "removed", "changed"], _link),
    **dict.fromkeys(["sites_added", "sites_removed"], lambda entry: Site(**entry)),
    "degraded": lambda entry: Degraded(**entry),
    "exposed": lambda entry: Exposed(**entry),
    "late": lambda entry: Late(**entry),
    "rounds": lambda entry: RoundReport(**entry),
    "conflicts": _conflict,
    "steps": lambda step: [Move(x["node"], x["colour"], x["link"], x["from"]) for x in step],
}
