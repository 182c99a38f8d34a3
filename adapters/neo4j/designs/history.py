"""A design's updates, each written in the commit that ends its revision.

They are kept in *volumes*. A volume opens with the whole design, so it can be replayed by itself,
and as one opens the last but one is deleted. An ordinary update therefore costs one new node.

Revisions may skip a number, so each line says which revision it `follows`. That is how a reader
knows that it has missed something, whether that was deleted or written by a release that kept none.
"""

import json
import time
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple, Self

from kdst_stream.adapters.neo4j.connection.client import Client
from kdst_stream.adapters.neo4j.designs.header import WRITING, Header, read_headers, require_header
from kdst_stream.adapters.neo4j.designs.loading import StoredRevision, read_whole_revision
from kdst_stream.adapters.neo4j.reading.posing import DesignView
from kdst_stream.adapters.neo4j.reading.selection import Selection
from kdst_stream.ingest.posing import implied_ports
from kdst_stream.model.budget import Progress
from kdst_stream.model.design import (
    Update,
)
from kdst_stream.model.errors import InputError
from kdst_stream.model.feeds import Course, Direction
from kdst_stream.model.links import Link
from kdst_stream.model.trees import COLOURS, Move, Route, TreePair
from kdst_stream.model.types import Colour
from kdst_stream.service.pacing import Backoff, poll_interval
from kdst_stream.service.ports import Unavailable
from kdst_stream.service.transition import routes_of, whole_design

VOLUME_UPDATES = 500
VOLUME_BYTES = 8 * 2**20  # as stored
_LONG = 4096  # characters, beyond which a line is compressed


class Volume(NamedTuple):
    """The one that is being filled. The design's node has it as `history`."""

    first: int  # the revision of its opening
    last: int
    updates: int = 0  # since the opening
    size: int = 0  # of those

    @classmethod
    def of(cls, header: Header) -> Self | None:
        found = header.get("history")
        sound = isinstance(found, list) and list(map(type, found)) == [int] * len(cls._fields)
        return cls(*header["history"]) if sound else None

    @property
    def full(self) -> bool:
        return self.updates >= VOLUME_UPDATES or self.size >= VOLUME_BYTES


class Addition(NamedTuple):
    """What one commit does to a history."""

    entries: Sequence[dict[str, Any]]  # the properties of new nodes
    volume: Volume
    kept: tuple[int, int] | None  # the first and last of the revisions before, if any are to go


def addition(header: Header, updates: Sequence[Update]) -> Addition:
    """Of the updates that follow the stored revision. A history must begin with a whole design."""
    volume, kept, entries = Volume.of(header), None, []
    follows = _last_whole(header) if volume else updates[0].revision - 1
    for update in updates:
        revision, line, whole = update.revision, packed(update), update.reason == "start"
        if volume is None:
            volume, kept = Volume(revision, revision), (revision, follows)  # none
        elif whole and volume.full:
            volume, kept = Volume(revision, revision), (volume.first, volume.last)
        else:
            volume = Volume(volume.first, revision, volume.updates + 1, volume.size + len(line))
        place = {"design": update.design, "revision": revision, "follows": follows}
        entries.append(place | {"whole": whole, "line": line})
        follows = revision
    assert volume
    return Addition(entries, volume, kept)


def recent(client: Client, header: Header, count: int) -> list[Update]:
    """The last updates, for people to look back on. A start comes without its lists."""
    volume = Volume.of(header) if count else None
    entries = _entries(client, header["name"], volume.last - count, volume.last) if volume else ()
    found = (unpacked(entry.line) for entry in entries if entry.follows < entry.revision)
    return [
        replace(x, added=[], steps=[], routes=[]) if x.reason == "start" else x for x in found if x
    ]


class Told(NamedTuple):
    update: Update
    missed: bool  # whether revisions before it were left out, so that it is a whole design


class Reader:
    """Gives updates that lead from the revision `since`, or from nothing, to the stored design."""

    def __init__(self, client: Client, design: str, since: int | None, warn: Progress) -> None:
        self._client, self._design, self._warn = client, design, warn
        self._at = since
        self._lost = False  # the reader's revision is not one of this design

    def news(self) -> Iterator[Told]:
        header = require_header(self._client, self._design)
        if self._at is not None and self._at > header.revision:
            self._warn(
                f"the design {self._design!r} is only at revision {header.revision}, not "
                f"{self._at}, so it may have been made anew; its history starts again"
            )
            self._at, self._lost = None, True
        yield from self._recorded(header)
        if self._is_behind(header):
            stored = read_whole_revision(self._client, self._design)
            yield from self._recorded(stored.header)  # Neo4j may have shown part of a commit
            if self._is_behind(stored.header):
                now = whole_design(stored.design(), self._design, stored.header.revision, "history")
                if now.steps:
                    now = replace(now, routes=[routes_on_the_graph(self._client, stored)])
                yield self._tell(replace(now, time=None), after_gap=True)

    def _is_behind(self, header: Header) -> bool:
        return (self._at or 0) < _last_whole(header)

    def _recorded(self, header: Header) -> Iterator[Told]:
        if not (self._is_behind(header) and (volume := Volume.of(header))):
            return
        for entry in _entries(self._client, self._design, self._at or 0, volume.last):
            gap = self._at is None or entry.follows > self._at
            wanted = entry.revision > (self._at or 0) and (entry.whole or not gap)
            if wanted and (update := unpacked(entry.line)):
                yield self._tell(update, gap)

    def _tell(self, update: Update, after_gap: bool) -> Told:
        missed = after_gap and self._at is not None
        if missed:
            self._warn(
                f"missed updates: those after revision {self._at} are not kept, so the history "
                f"goes on with the whole design at revision {update.revision}"
            )
        told, self._at, self._lost = Told(update, missed or self._lost), update.revision, False
        return told


class AllReaders:
    def __init__(self, client: Client, warn: Progress) -> None:
        self._client, self._warn = client, warn
        self._readers: dict[str, tuple[Reader, tuple[int, object]]] = {}  # with what each has seen
        self._untold: list[Told] = []  # read before a fault, and still to be given

    def news(self) -> Iterator[Told]:
        """Of every design, in the order of time. One that is dropped just ends."""
        readers, told = {}, self._untold
        for header in (header for header in read_headers(self._client) if header.has_terms):
            name, seen = header["name"], (header.revision, header.get("status"))
            reader, had_seen = self._readers.get(name) or (
                Reader(self._client.using(header.mapping), name, None, self._warn),
                None,
            )
            with suppress(InputError):  # it was dropped just now
                told += reader.news() if seen != had_seen else ()
                readers[name] = self._readers[name] = reader, seen
        self._readers, self._untold = readers, []
        return iter(sorted(told, key=lambda each: each.update.time or "~"))


def followed(news: Callable[[], Iterator[Told]], warn: Progress) -> Iterator[Told]:
    """For ever. After the first reading, it waits out a database that is down."""
    yield from news()
    heard_at, backoff, failing = time.monotonic(), Backoff(), False
    while True:
        quiet = time.monotonic() - heard_at
        time.sleep(backoff.next() if failing else max(poll_interval(quiet), 0.02))
        try:
            for told in news():
                yield told
                heard_at = time.monotonic()
        except Unavailable as error:
            if not failing:
                warn(f"{error}; trying again")
            failing = True
        else:
            backoff, failing = Backoff(), False


def routes_on_the_graph(client: Client, stored: StoredRevision) -> list[Route]:
    """For a design whose history lacks them."""
    terms, design = stored.header.terms, stored.design()
    selection = Selection(client, [terms])
    ports = terms.ports or implied_ports(selection.spare)
    if ports != terms.ports:
        terms = replace(terms, ports=ports)
        selection = Selection(client, [terms])
    return routes_of(DesignView(selection, terms, True, design.links).problem(), design)


class _StoredLine(NamedTuple):
    revision: int
    follows: int
    whole: bool
    line: str | bytes


def _entries(client: Client, design: str, since: int, until: int) -> list[_StoredLine]:
    """Read at once, so that a slow reader keeps no transaction open."""
    records = client.run("history/read", design=design, since=since, until=until)
    entries = (_StoredLine(*record) for record in records)
    return [entry for entry in entries if type(entry.revision) is type(entry.follows) is int]


def _last_whole(header: Header) -> int:
    """A revision that is being written already has its number on the design's node."""
    if header.get("status") != WRITING:
        return header.revision
    return volume.last if (volume := Volume.of(header)) else 0


def packed(update: Update) -> str | bytes:
    """As the history keeps it: the line of `watch --json`."""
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


class Replayed(NamedTuple):
    course: Course
    routes: list[Route]  # none if a release that had no routes wrote the history


def replayed(client: Client, header: Header, until: int | None = None) -> Replayed | None:
    """What a reader of the history has, if that begins with a whole design."""
    volume, entries = Volume.of(header), []
    if volume:
        entries = _entries(client, header["name"], volume.first - 1, until or volume.last)
    starts = [at for at, entry in enumerate(entries) if entry.whole]
    entries = entries[max(starts, default=0) :]
    updates = list(filter(None, (unpacked(entry.line) for entry in entries)))
    if not updates or updates[0].reason != "start" or len(updates) < len(entries):
        return None
    links: dict[Direction, Link] = {}
    upstreams: dict[tuple[Colour, str], Move] = {}
    routes: dict[tuple[Colour, str], Route] = {}
    for update in updates:
        routes |= {(route.colour, route.node): route for step in update.routes for route in step}
        for link in update.removed:
            links.pop(link.key, None)
        links |= {link.key: link for link in (*update.added, *update.changed)}
        upstreams |= {(move.colour, move.node): move for step in update.steps for move in step}
    trees: dict[Colour, list[Link]] = {colour: [] for colour in COLOURS}
    for node, colour, id, source in upstreams.values():
        if id and source and (id, source, node) in links:
            trees[colour].append(links[id, source, node])
    course = Course(
        list(links.values()), TreePair(*map(tuple, trees.values())) if upstreams else None
    )
    has_all = any(updates[0].routes) or not updates[0].steps
    return Replayed(course, [x for x in routes.values() if has_all and (x.upstream or x.out)])
