"""An update as the history keeps it: the line of `watch --json`, compressed if it is long."""

import json
import zlib
from typing import Any

from kdst_stream.adapters.neo4j.designs.traits import COLOURS
from kdst_stream.model.design import (
    Design,
    ShortfallChange,
    Update,
)
from kdst_stream.model.trees import Move
from kdst_stream.service.pacing import utc_now

_LONG = 4096  # characters


def packed(update: Update) -> str | bytes:
    line = json.dumps(update.to_dict(), separators=(",", ":"))
    return zlib.compress(line.encode(), 1) if len(line) > _LONG else line


def unpacked(line: Any) -> Update | None:
    """None if it is damaged. What a newer release has added is passed over."""
    try:
        return Update.from_dict(
            json.loads(line if isinstance(line, str) else zlib.decompress(line))
        )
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
        seconds=0.0,
        shortfalls={kind: ShortfallChange(len(x), x) for kind, x in design.shortfalls.items()},
        design=name,
        sites_added=design.sites,
        steps=[moves] if moves else [],
        drained_in_use=design.drained_in_use,
        time=utc_now(),
        cause=cause,
    )
