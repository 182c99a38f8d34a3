"""One watched design: the updates that the watcher hands over, and the scene that they lead to.

The watcher's thread only appends to a queue. The queue is folded into the scene when a browser
looks, or in the background once it is long, so it stays short whether or not anyone watches.
"""

import secrets
import threading
import time
from collections import Counter, deque
from collections.abc import Collection, Sequence
from datetime import datetime
from heapq import nsmallest
from itertools import islice
from typing import Any, NamedTuple

from kdst_stream.adapters.web.live.scene import Scene, Step
from kdst_stream.model.design import Update
from kdst_stream.model.edits import Edit, RemoveNode, SetK, SetLinkState, SetNodeState, described
from kdst_stream.model.encoding import plain
from kdst_stream.model.links import Link
from kdst_stream.model.problem import Problem
from kdst_stream.model.trees import Move

RECENT = 30  # updates
_MOST_WAITING = 200  # updates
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
    scene: Scene
    history: str  # differs for each engine
    version: str
    notes: Sequence[Note]  # the recent ones, and before them the last repair if it is older


def step_of(update: Update, edits: Sequence[Edit] = ()) -> Step:
    at = datetime.fromisoformat(update.time).timestamp() if update.time else time.time()
    return Step(update, tuple(edits), at)


class History:
    def __init__(self, problem: Problem, down: Collection[str], past: Sequence[Update]) -> None:
        """The `past` updates, of earlier engines, are only listed."""
        self.problem, self._down = problem, down  # at the start
        self._scene: Scene | None = None
        self._name = secrets.token_hex(4)  # revisions alone may repeat after a restart
        self._queue = threading.Lock()  # never held for longer than a few assignments
        self._folding = threading.Lock()
        self._waiting: list[Step] = []
        self._recent: deque[Note] = deque(maxlen=RECENT)
        self._last_repair: Note | None = None
        self._count = 0
        once = problem.terms.pay == "once"
        self._directions = Counter[str]() if once else None  # in use, by link
        for update in past:
            self._recent.append(self._note(step_of(update), *_past_purchases(update, once)))

    def append(self, step: Step) -> bool:
        """Returns whether it is time for someone to call `now`."""
        note = self._note(step, *self._purchases(step.update))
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
            self._scene = (self._scene or Scene.of(self.problem, self._down)).after(steps)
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

    def _note(self, step: Step, added: list[Purchase], removed: list[Purchase]) -> Note:
        update, edits = step.update, step.edits
        moves = [] if update.reason == "start" else update.steps
        facts = {
            "revision": update.revision,
            "reason": update.reason,
            "time": step.time,
            "seconds": update.seconds,
            "cost": plain(update.cost),
            "costChange": update.cost - self._recent[-1].facts["cost"] if self._recent else None,
            "degraded": update.degraded_count,
            "exposed": update.exposed_count,
            "late": update.late_count,
            "conflicts": update.conflict_count,
            "drainedInUse": len(update.drained_in_use),
            "edits": len(edits),
            "causes": list(map(_cause, nsmallest(_MOST_CAUSES, edits, key=_obscurity))),
            "cause": update.cause.removesuffix(described(edits)),  # what the edits do not say
            "added": len(added),
            "removed": len(removed),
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
