"""One watched design: the updates that the watcher hands over, and the scene that they lead to.

The watcher's thread only appends to a queue. The queue is folded into the scene when a browser
looks, or in the background once it is long, so it stays short whether or not anyone watches.
"""

import secrets
import threading
from collections import Counter, deque
from collections.abc import Collection, Sequence
from heapq import nsmallest
from typing import Any, NamedTuple

from kdst_stream.adapters.report.live.scene import Scene, Step
from kdst_stream.model.design import Update
from kdst_stream.model.edits import Edit, RemoveNode, SetK
from kdst_stream.model.links import Link, plain
from kdst_stream.model.problem import Problem

RECENT = 30  # updates
_MOST_WAITING = 200  # updates
_MOST_MARKED = 300  # of the links that an update added, and of those that it removed
_MOST_CAUSES = 3


class Purchase(NamedTuple):
    id: str
    source: str | None  # None for a link that is paid once, whichever way it is used


class Note(NamedTuple):
    """What is kept of an update."""

    facts: dict[str, Any]
    added: list[Purchase]
    removed: list[Purchase]


class Moment(NamedTuple):
    scene: Scene
    history: str  # differs for each engine
    version: str
    notes: Sequence[Note]  # the recent ones, and before them the last repair if it is older


class History:
    def __init__(self, problem: Problem, down: Collection[str]) -> None:
        self._start = problem, down
        self._scene: Scene | None = None
        self._name = secrets.token_hex(4)  # revisions alone may repeat after a restart
        self._queue = threading.Lock()  # never held for longer than a few assignments
        self._folding = threading.Lock()
        self._waiting: list[Step] = []
        self._recent: deque[Note] = deque(maxlen=RECENT)
        self._last_repair: Note | None = None
        self._count = 0
        self._directions = (
            Counter[str]() if problem.terms.pay == "once" else None
        )  # in use, by link

    def append(self, step: Step) -> bool:
        """Returns whether it is time for someone to call `now`."""
        previous = self._recent[-1] if self._recent else None
        note = _note(step, *self._purchases(step.update), previous)
        with self._queue:
            self._waiting.append(step)
            self._recent.append(note)
            if step.update.reason == "repair" and (note.added or note.removed):
                self._last_repair = note
            self._count += 1
            return len(self._waiting) == _MOST_WAITING

    def recent(self) -> tuple[str | None, list[Note]]:
        """The version, or None before the first update, and the last updates."""
        with self._queue:
            return self._version, list(self._recent)

    def now(self) -> Moment:
        with self._folding:
            with self._queue:
                steps, self._waiting = self._waiting, []
                version, notes, repair = self._version, list(self._recent), self._last_repair
            self._scene = (self._scene or Scene.of(*self._start)).after(steps)
            older = [repair] if repair and repair not in notes else []
            return Moment(self._scene, self._name, str(version), older + notes)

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
        return f"{self._name}-{self._count}" if self._count else None


def _note(
    step: Step, added: list[Purchase], removed: list[Purchase], previous: Note | None
) -> Note:
    update = step.update
    facts = {
        "revision": update.revision,
        "reason": update.reason,
        "time": step.time,
        "seconds": update.seconds,
        "cost": plain(update.cost),
        "costChange": previous and update.cost - previous.facts["cost"],
        "degraded": update.degraded_count,
        "exposed": update.exposed_count,
        "late": update.late_count,
        "edits": len(step.edits),
        "causes": list(map(_cause, nsmallest(_MOST_CAUSES, step.edits, key=_obscurity))),
        "added": len(added),
        "removed": len(removed),
    }
    return Note(facts, added[:_MOST_MARKED], removed[:_MOST_MARKED])


def _one_way(link: Link) -> Purchase:
    return Purchase(link.id, link.source)


def _obscurity(edit: Edit) -> bool:
    """A lost node says more than the links that it took with it."""
    return not isinstance(edit, RemoveNode)


def _cause(edit: Edit) -> dict[str, str]:
    return {"op": edit.op, "id": str(edit.k) if isinstance(edit, SetK) else edit.id}
