"""The windows, as they stood at one moment of the database's clock.

A window never touches the user's graph. It marks the rows that were read from it, so to all that
comes after, a window that opens is a drain like any other. Our own clock only says when to ask the
database again, which costs a watcher at rest nothing.
"""

import math
import time
from collections.abc import Iterator, Mapping, MutableMapping, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime
from typing import Any

from neo4j.time import DateTime

from kdst_stream.adapters.neo4j.connection.client import Run
from kdst_stream.adapters.neo4j.reading import cells
from kdst_stream.adapters.neo4j.reading.cells import Field
from kdst_stream.adapters.neo4j.reading.rows import (
    BY_WINDOW,
    CELLS,
    DRAINED,
    LinkRow,
    NodeRow,
    RowFields,
)
from kdst_stream.model.errors import InputError
from kdst_stream.model.windows import LEAD, Window


class WindowSchedule:
    def __init__(self, run: Run) -> None:
        [(now, stored)] = run("windows/read")
        self.now = datetime.fromtimestamp(now / 1000, UTC)
        self.complaints: list[str] = []
        windows = (window for window in self._read(stored) if window.end > self.now)
        self.windows = sorted(windows, key=lambda window: (window.start, window.name))
        self.in_force = [window for window in self.windows if window.state != "planned"]
        times = (t for w in self.windows for t in (w.drains_from, w.start, w.end) if t > self.now)
        waits = ((later - self.now).total_seconds() for later in times)
        self._holds_until = time.monotonic() + min(waits, default=math.inf)

    @property
    def due(self) -> bool:
        """Whether a window has changed its state since."""
        return time.monotonic() >= self._holds_until

    @property
    def fields(self) -> list[Field]:
        """What must be read of the links to tell which are in the windows' groups."""
        return [field for window in self.windows for field in group_fields(window)]

    def drain(
        self,
        nodes: MutableMapping[str, NodeRow],
        links: MutableMapping[str, LinkRow],
        fields: RowFields,
    ) -> None:
        """Mark those of these rows that a window drains now."""
        for window in self.in_force:
            nodes.update({id: _marked(nodes[id], True) for id in nodes_in(window, nodes, fields)})
            links.update({id: _marked(links[id], True) for id in links_in(window, links, fields)})

    def since(self, earlier: "WindowSchedule") -> str:
        """What has happened, for the cause of an update."""
        old, new = ({window.name for window in each.in_force} for each in (earlier, self))
        closed = [f"window {name!r} closes" for name in sorted(old - new)]
        return ", ".join(closed + [f"window {name!r} opens" for name in sorted(new - old)])

    def _read(self, stored: list[dict[str, Any]]) -> Iterator[Window]:
        for found in stored:
            try:
                window = _window(found)
            except InputError as error:
                name = found.get("name")
                self.complaints.append(f"the window {name!r} is damaged, and is ignored: {error}")
            else:
                yield as_of(self.now, window)


def past_windows(run: Run) -> list[Window]:
    """Those that have ended, the earliest first."""
    [(_, stored)] = run("windows/past")
    found = []
    for properties in stored:
        with suppress(InputError):
            found.append(replace(_window(properties), state="ended"))
    return sorted(found, key=lambda window: (window.start, window.name))


def _window(found: Mapping[str, Any]) -> Window:
    start, end = _native(found.get("from")), _native(found.get("until"))
    parts = {key: found.get(key) for key in ("links", "nodes", "groups", "risk_groups")}
    return Window.of(found.get("name"), start, end, found.get("lead", LEAD), **parts)


def as_of(now: datetime, window: Window) -> Window:
    if not window.drains_at(now):
        return window
    return replace(window, state="draining" if now < window.start else "open")


def group_fields(window: Window) -> list[Field]:
    return cells.group_fields(window.risk_groups)


def links_in(window: Window, links: Mapping[str, LinkRow], fields: RowFields) -> set[str]:
    """Those of these links that it names, or that are in one of its groups now."""
    return _parts_in(window, window.links, links, fields.links)


def nodes_in(window: Window, nodes: Mapping[str, NodeRow], fields: RowFields) -> set[str]:
    return _parts_in(window, window.nodes, nodes, fields.nodes)


def _parts_in(
    window: Window, named: Sequence[str], rows: Mapping[str, Any], fields: Sequence[Field]
) -> set[str]:
    found, groups = {id for id in named if id in rows}, set(map(str.casefold, window.groups))
    for position in (fields.index(field) for field in group_fields(window) if field in fields):
        lists = ((id, row[CELLS][position]) for id, row in rows.items())
        named_lists = ((id, names) for id, names in lists if isinstance(names, tuple))
        found.update(id for id, names in named_lists if groups & {*map(str.casefold, names)})
    return found


def unmarked(rows: Mapping[str, Any]) -> dict[str, Any]:
    """The rows as the graph has them."""
    return {id: _marked(row, False) if row[DRAINED] else row for id, row in rows.items()}


def _marked(row: Any, by_window: bool) -> Any:
    causes = row[DRAINED] | BY_WINDOW if by_window else row[DRAINED] & ~BY_WINDOW
    return (*row[:DRAINED], causes, row[CELLS])


def _native(value: object) -> object:
    return value.iso_format() if isinstance(value, DateTime) else value
