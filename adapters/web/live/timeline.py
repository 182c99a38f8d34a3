"""One watched design: its last updates, and a snapshot of its engine for whoever looks.

The watcher's thread makes a short note of each update, and while nobody looks that is all. When a
browser asks, its own thread copies the engine between two changes, so no repair waits. Only if
edits leave no gap for that does the watcher make the copy, once, on handing over its next update.

A snapshot counts only if it is of the revision that was handed over last. So the map never shows a
repair that has yet to be stored, and its picture always fits the updates beside it.
"""

import secrets
import threading
import time
from collections import Counter, deque
from collections.abc import Collection, Sequence
from concurrent.futures import Future
from contextlib import suppress
from datetime import datetime
from functools import cached_property
from heapq import nsmallest
from itertools import islice
from typing import Any, NamedTuple

from kdst_stream.adapters.web.live.outages import OutageLog
from kdst_stream.adapters.web.live.picture import Catalogue
from kdst_stream.model.design import SHORTFALLS, Update
from kdst_stream.model.edits import Edit, RemoveNode, SetK, SetLinkState, SetNodeState, described
from kdst_stream.model.encoding import plain
from kdst_stream.model.links import Link
from kdst_stream.model.problem import Problem
from kdst_stream.model.trees import Move
from kdst_stream.service.ports import WatchedEngine

RECENT = 30  # updates
_PAUSES = 0.0, 0.005, 0.02, 0.05  # seconds, before each try at a copy
_PATIENCE = 1.0  # seconds, for a copy by the watcher; then the browser asks again
_MOST_MARKED = 300  # of an update's added links, of its removed ones, and of each step's moves
_MOST_CAUSES = 3


class Purchase(NamedTuple):
    id: str
    source: str | None  # None for a link that is paid once, whichever way it is used


class Note(NamedTuple):
    """What is kept of an update."""

    facts: dict[str, Any]
    added: list[Purchase]
    removed: list[Purchase]
    steps: list[tuple[int, list[Move]]]  # each with its number of moves


class Moment(NamedTuple):
    engine: WatchedEngine  # a copy
    outages: OutageLog
    version: str
    notes: Sequence[Note]  # the recent ones, and before them the last repair if it is older


class Timeline:
    def __init__(
        self, problem: Problem, engine: WatchedEngine, down: Collection[str], past: Sequence[Update]
    ) -> None:
        """The `past` updates, of earlier engines, are only listed."""
        self.problem, self._engine = problem, engine  # the problem is the one at the start
        self.name = secrets.token_hex(4)  # revisions alone may repeat after a restart
        self._lock = threading.Lock()  # for what follows; never held while the engine is copied
        self._outages = OutageLog(problem.network, down)
        self._recent: deque[Note] = deque(maxlen=RECENT)
        self._last_repair: Note | None = None
        self._count = 0
        self._revision: int | None = None  # the engine's, at the last update
        self._request: Future[Moment | None] | None = None  # for a copy by the watcher
        once = problem.terms.pay == "once"
        self._directions = Counter[str]() if once else None  # in use, by link
        for update in past:
            self._recent.append(self._note(update, (), *_past_purchases(update, once)))

    @cached_property
    def catalogue(self) -> Catalogue:
        return Catalogue(self.problem.network, self.problem.terms.group_columns)

    def append(self, update: Update, edits: Sequence[Edit]) -> None:
        """On the engine's thread."""
        note = self._note(update, edits, *self._purchases(update))
        with self._lock:
            self._outages.note(edits, note.facts["time"])
            self._recent.append(note)
            if update.reason == "repair" and (note.added or note.removed):
                self._last_repair = note
            self._count, self._revision = self._count + 1, self._engine.revision
            request, self._request = self._request, None
        if request:
            request.set_result(self._moment())

    def recent(self) -> tuple[str | None, list[Note]]:
        """The version, or None before the first update, and the last updates."""
        with self._lock:
            return self._version, list(self._recent)

    def now(self) -> Moment | None:
        """For one thread at a time. None if the engine is in a long repair, or ahead of Neo4j."""
        for pause in _PAUSES:
            time.sleep(pause)
            if moment := self._moment():
                return moment
        with self._lock:
            request = self._request = Future()
        with suppress(TimeoutError):
            return request.result(_PATIENCE)
        with self._lock:
            self._request = None
        return None

    def _moment(self) -> Moment | None:
        engine = self._engine.copy_to_read()
        with self._lock:
            if engine is None or engine.revision != self._revision:
                return None
            notes, repair = list(self._recent), self._last_repair
            older = [repair] if repair and repair not in notes else []
            return Moment(engine, self._outages.copy(), str(self._version), older + notes)

    def _purchases(self, update: Update) -> tuple[list[Purchase], list[Purchase]]:
        """What an update buys and gives up. The free direction of a bought link is neither."""
        added, removed, directions = update.added, update.removed, self._directions
        if update.reason == "start":
            if directions is not None:
                directions.update(link.id for link in added)
            return [], []
        if directions is None:
            return list(map(_one_way, added)), list(map(_one_way, removed))
        had = {link.id: directions[link.id] for link in (*added, *removed)}
        directions.update(link.id for link in added)
        directions.subtract(link.id for link in removed)
        gone = [Purchase(link, None) for link in had if not directions[link]]
        for purchase in gone:
            del directions[purchase.id]
        return [Purchase(link, None) for link, count in had.items() if not count], gone

    @property
    def _version(self) -> str | None:
        return f"{self.name}-{self._count}" if self._count else None

    def _note(
        self, update: Update, edits: Sequence[Edit], added: list[Purchase], removed: list[Purchase]
    ) -> Note:
        moves = [] if update.reason == "start" else update.steps
        facts = {
            "revision": update.revision,
            "reason": update.reason,
            "time": datetime.fromisoformat(update.time).timestamp() if update.time else time.time(),
            "seconds": update.seconds,
            "cost": plain(update.cost),
            "costChange": update.cost - self._recent[-1].facts["cost"] if self._recent else None,
            **{kind.name: update.shortfalls[kind].total for kind in SHORTFALLS},
            "drainedInUse": len(update.drained_in_use),
            "edits": len(edits),
            "causes": list(map(_cause, nsmallest(_MOST_CAUSES, edits, key=_obscurity))),
            "cause": update.cause.removesuffix(described(edits)),  # what the edits do not say
            "added": len(added),
            "removed": len(removed),
            "interrupted": len(update.interrupted),
            "moves": sum(map(len, moves)),
        }
        steps = [(len(some), list(islice(some, _MOST_MARKED))) for some in moves]
        return Note(facts, added[:_MOST_MARKED], removed[:_MOST_MARKED], steps)


def _past_purchases(update: Update, once: bool) -> tuple[list[Purchase], list[Purchase]]:
    """With no design to compare with, a link that is paid once is known by its price."""
    added, removed = update.added, update.removed
    if update.reason == "start":
        return [], []
    if not once:
        return list(map(_one_way, added)), list(map(_one_way, removed))

    def only_in(some: Sequence[Link], others: Sequence[Link]) -> list[Purchase]:
        stay = {link.id for link in (*others, *update.changed)}
        return [Purchase(link.id, None) for link in some if link.cost and link.id not in stay]

    return only_in(added, removed), only_in(removed, added)


def _one_way(link: Link) -> Purchase:
    return Purchase(link.id, link.source)


def _obscurity(edit: Edit) -> bool:
    """A lost node says more than the links that it took with it."""
    return not isinstance(edit, RemoveNode)


def _cause(edit: Edit) -> dict[str, str]:
    cause = {"op": edit.op, "id": str(edit.k) if isinstance(edit, SetK) else edit.id}
    return cause | {"state": edit.state} if isinstance(edit, SetLinkState | SetNodeState) else cause
