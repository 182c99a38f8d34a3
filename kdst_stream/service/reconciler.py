"""One stored design in a watcher's care: its lease, its engine, and what it has yet to store.

    claim --> sync --> serve        A chore moves the design on by one arrow. Any passing
                \\--> flag --> stale     fault sends it back to `claim`, and a new reading
                                        sends a stale one back to `sync`.

Every passing fault has the same cure, since it leaves in doubt both what changed and what was
written: take the lease anew, which fences off any write of ours still in flight, then rescan,
read the stored design and write what differs. The engine, and the work in it, survives.
"""

import logging
import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Literal, NamedTuple

from kdst_stream.ingest.monitoring import part_of
from kdst_stream.model.budget import Clock
from kdst_stream.model.design import Update
from kdst_stream.model.edits import Edit, described
from kdst_stream.model.feeds import Course, Order
from kdst_stream.model.terms import Terms
from kdst_stream.service.deferring import Deferred
from kdst_stream.service.follower import Follower
from kdst_stream.service.health import Health, State
from kdst_stream.service.improvement_loop import ImprovementLoop, Policy
from kdst_stream.service.pacing import Backoff
from kdst_stream.service.ports import Audience, Loaded, Source, Store, Unavailable
from kdst_stream.service.shutdown import Shutdown
from kdst_stream.service.transition import restated, transition

if TYPE_CHECKING:
    from kdst_stream.engine.ledger import Share

STANDBY_INTERVAL = 0.5
_SECOND_LOOK = 5.0  # seconds, before a design that was set aside is tried again


@dataclass(frozen=True)
class Surroundings:
    """What the reconcilers of one watcher have in common."""

    policy: Policy
    audience: Audience
    shutdown: Shutdown
    clock: Clock
    follower_of: Callable[[Source], Follower]
    share_of: Callable[[str, float], "Share"]  # of a feed, by its name and its rate
    before_standby: Callable[[], None]


class _Unwritten(NamedTuple):
    update: Update
    edits: Sequence[Edit] = ()


class Reconciler:
    def __init__(self, store: Store, health: Health, surroundings: Surroundings) -> None:
        self.name, self.health = store.name, health
        self.phase: Literal["claim", "sync", "serve", "flag", "stale", "aside"] = "claim"
        self.follower: Follower | None = None  # while the lease is ours
        self.loop: ImprovementLoop | None = None
        self.share: Share | None = None  # of a feed that has an engine
        self.has_served = self.audit_wanted = False
        self.retry_at = -math.inf
        self._store, self._around, self._clock = store, surroundings, surroundings.clock
        self._log = logging.LoggerAdapter(logging.getLogger(__name__), {"design": self.name})
        self._unwritten: list[_Unwritten] = []
        self._offered: list[Update] = []  # the first of those, as numbered for the last write
        self._unnumbered: list[_Unwritten] = []  # updates that changed nothing, yet to be noted
        self._is_proven = False  # whether a revision has told a bound since the last change
        self._drained_in_use: list[str] = []  # as the last revision has them
        self._deferred = Deferred(Terms())
        self._checkpoint_wanted = False
        self._backoff = Backoff()
        self._faulted_at = self._clock()  # no scan from before then will do
        health.lease_in_force = store.in_force
        surroundings.audience.wait(self.name, health)

    @property
    def deposed(self) -> bool:
        return self.follower is not None and not self._store.held()

    @property
    def searching(self) -> bool:
        return self.loop is not None and self.loop.searching

    @property
    def has_update(self) -> bool:
        return bool(self._unwritten)

    @property
    def is_serving(self) -> bool:
        return self.phase == "serve" and self.loop is not None

    @property
    def awaits_ack(self) -> bool:
        is_unwritten = any(update.steps for update, _ in self._unwritten)
        return self._store.awaits_ack or bool(
            is_unwritten and self.loop and self.loop.terms.confirm
        )

    @property
    def is_feed(self) -> bool:
        return self.follower is not None and self._store.is_feed

    @property
    def is_loading(self) -> bool:
        """Whether it will have an engine, or a reason for none, as soon as its chores are done."""
        return self.phase == "claim" or (self.phase == "sync" and not self._awaits_room)

    @property
    def order(self) -> Order | None:
        return self._store.order

    @property
    def priority(self) -> int:
        terms = self.order.terms if self.order else self.loop.terms if self.loop else None
        return terms.priority if terms else 0

    @property
    def _awaits_room(self) -> bool:
        return self._store.is_only_ordered and self.order is not None

    def has_chore(self, now: float) -> bool:
        follower = self.follower
        if self.phase == "claim":
            return now >= self.retry_at
        if follower is None or follower.importing:
            return False
        if self.phase == "serve":
            audits = self.audit_wanted and follower.current and not follower.rescans.pause(now)
            return audits or self._checkpoint_wanted
        if self.phase == "sync":
            return follower.has_scanned_since(self._faulted_at) and not self._awaits_room
        return self.phase == "flag"

    def do_chore(self) -> None:
        if self.phase == "claim":
            self._claim()
        elif self.phase == "flag":
            self._store.mark_stale()
            self.phase = "stale"
        elif self.loop is None:
            self._load()
        elif self.phase == "serve" and self._checkpoint_wanted:
            self._store.checkpoint(self.loop.live.design())
            self._checkpoint_wanted = False
        else:
            self._audit(self.loop)

    def repair(self) -> bool:
        """Follow a new reading. Returns whether there is now something to write."""
        if self.phase in ("flag", "stale"):
            self.phase = "sync"
        if self.loop:
            self._repair(self.loop, *self._store.take_edits())
            self._take_stock()
        return self.phase == "serve" and (bool(self._unwritten) or self._store.outdated())

    def improve(self) -> bool:
        """Adopt the search that has ended, or start one. Returns whether to write."""
        if self.loop and self.awaits_ack:
            self.loop.close()
        elif self.loop and (update := self.loop.improve()):
            self._take(update)
        return self.phase == "serve" and (bool(self._unwritten) or self._store.outdated())

    def relocate(self, course: Course | None, cause: str) -> None:
        """For a feed: change to this course, or else only fit the room that it has now."""
        if self.loop and (update := self.loop.relocate(course, cause)):
            self._take(update)

    def accept_order(self) -> None:
        self._store.accept_order()
        self.reload()

    def next_update(self) -> Update | None:
        """What there is to write. A design that is being served has one update at most."""
        return next(iter(self._offer()), None)

    def publish(self) -> None:
        """Tell of the updates that were offered for writing, and are now stored."""
        stored, self._offered = self._offered, []
        self._checkpoint_wanted = self._store.wants_checkpoint
        for update in stored:
            self._around.audience.record(self.name, update, self._unwritten.pop(0).edits)
        for update, edits in self._unnumbered:
            numbered = replace(update, revision=self._store.revision, design=self.name)
            self._around.audience.note(self.name, numbered, edits)
        self._unnumbered = []
        self._settle()

    def note_current(self) -> None:
        if self.phase == "serve" and self.follower and self.follower.current:
            self.health.saw_current()
            if self.health.state != "leading":
                self.say("leading", "watching the topology")

    def start_over(self, why: str, quietly: bool = False) -> None:
        if self.phase != "aside":
            self.phase, self._faulted_at = "claim", self._clock()
            self.retry_at = self._faulted_at + self._backoff.next()
            self.say("retrying", f"{why}; trying again", quietly)

    def wait_for_change(self, why: str) -> None:
        self._forget()
        if self.phase != "claim":
            self.phase = "flag"
            self._take_stock()
        self.say("retrying", f"{why}; the design is stale until that changes")

    def reload(self) -> None:
        self._forget()
        if self.phase != "claim":
            self.phase, self.retry_at = "claim", -math.inf

    def set_aside(self, why: str) -> None:
        """Leave the design to whoever can mend it."""
        self.stand_down()
        self.phase, self.retry_at = "aside", self._clock() + _SECOND_LOOK
        self.say("retrying", why)

    def take_up_again(self) -> None:
        self.phase, self._faulted_at = "claim", self._clock()

    def stand_down(self) -> None:
        self._forget()
        self.phase, self.follower, self.retry_at = "claim", None, -math.inf
        self._faulted_at = self._clock()
        with suppress(Unavailable):
            self._store.release()

    def stop_searching(self) -> None:
        if self.loop:
            self.loop.close()

    def say(self, state: State, detail: str, quietly: bool = False) -> None:
        if self.health.enter(state, detail) and not quietly:
            self._log.log(logging.WARNING if state == "retrying" else logging.INFO, "%s", detail)

    def _repair(
        self, loop: ImprovementLoop, edits: Sequence[Edit], events: Sequence[Edit], cause: str
    ) -> None:
        loop.live.freeze(is_waiting := self.awaits_ack)
        if is_waiting:
            edits = list(self._deferred.sifted(edits))
        elif late := self._deferred.take():
            gone = {(part_of(x), x.id) for x in edits if x.op in ("remove_link", "remove_node")}
            late = [x for x in late if (part_of(x), getattr(x, "id", "")) not in gone]
            edits, events = [*late, *edits], [*late, *events]
        self._store.note(None, bool(self._deferred))
        self._settle()
        if edits:
            words = f"{cause}: {described(events)}" if cause else described(events)
            self._take(replace(loop.repair(edits), cause=words), events)

    def _take(self, update: Update, events: Sequence[Edit] = ()) -> None:
        """An update gets a revision if it changes the design, or first proves a bound for one."""
        is_proof = update.reason == "improve" and not self._is_proven
        is_news = update.changes_anything or list(update.drained_in_use) != self._drained_in_use
        if is_news or is_proof or self._unwritten or self.phase != "serve":
            self._unwritten.append(_Unwritten(update, events))
            self._is_proven = update.lower_bound is not None
            self._drained_in_use = list(update.drained_in_use)
        else:
            self._unnumbered.append(_Unwritten(update, events))
            self._store.note(update, bool(self._deferred))

    def _settle(self) -> None:
        """The room of a feed's old way is free once the routers have left it."""
        self.health.awaits_ack = self.awaits_ack
        if self.share and not (self._unwritten or self.awaits_ack):
            self.share.settle()

    def _claim(self) -> None:
        if why_not := self._store.acquire():
            self.stand_down()
            self._around.before_standby()
            self.retry_at = self._clock() + STANDBY_INTERVAL
            self.say("standby", f"standing by: {why_not}")
            self.health.saw_current()
            return
        if self._store.needs_scan():
            self._faulted_at = self._clock()
        self.phase, self.follower = "sync", self._around.follower_of(self._store.source)
        if self.health.state == "standby":
            self.say("starting", "taking over")

    def _load(self) -> None:
        with self._around.shutdown.shielded(False):
            loaded = self._store.load()
        problem, course, down, self.health.past, *_ = loaded
        policy, rate = self._around.policy, problem.terms.rate
        self.share = self._around.share_of(self.name, rate) if rate else None
        # With improvement to come, a first design is published at once, unless routers must move.
        is_hasty = course.links or (policy.improve and not problem.terms.trees)
        time_limit, self._deferred = 0.0 if is_hasty else policy.time_limit, Deferred(problem.terms)
        is_waiting = self._store.awaits_ack and not loaded.is_ordered
        if loaded.installed and is_waiting:
            problem = self._deferred.undrained(problem, loaded.installed.design)
            self._store.note(None, bool(self._deferred))
        with self._around.shutdown.shielded(False):
            loop = ImprovementLoop(problem, policy, down, self._clock, self._log.info, self.share)
            loop.live.freeze(is_waiting)
            self._unwritten += map(
                _Unwritten, _opening(loop, loop.start(time_limit, *course), loaded)
            )
        self.loop, last = loop, self._unwritten[-1].update
        self._is_proven, self._drained_in_use = last.lower_bound is not None, [*last.drained_in_use]
        self._take_stock()
        self._around.audience.open(self.name, problem, loop.live, self.health, down)
        self._replace(loop)
        self._serve()

    def _audit(self, loop: ImprovementLoop) -> None:
        assert self.follower
        began = self._clock()
        with self._around.shutdown.shielded(False):
            intact = self._store.audit(loop.live.design())
        self.follower.rescans.charge(began, self._clock())
        if self._offered and self._offered[-1].revision <= self._store.recorded:
            self.publish()  # only the answer to that write was lost
        if self._unwritten or not intact:
            if self.phase == "serve":
                self._log.warning("the stored design was changed from outside; restoring it")
            self._replace(loop)
        self._serve()

    def _replace(self, loop: ImprovementLoop) -> None:
        self._store.replace(loop.live.design(), self._offer(), "restored")
        self.publish()

    def _offer(self) -> list[Update]:
        self._offered = [
            replace(update, revision=revision, design=self.name)
            for revision, (update, _) in enumerate(self._unwritten, self._store.revision + 1)
        ]
        return self._offered

    def _take_stock(self) -> None:
        self.health.losses = self._store.losses()
        self.health.windows = self.follower.windows if self.follower else ()

    def _serve(self) -> None:
        self.phase, self.has_served, self.audit_wanted = "serve", True, False
        self._backoff.reset()
        self.say("leading", "watching the topology")
        self.note_current()

    def _forget(self) -> None:
        self.stop_searching()
        self.loop, self.share, self._unwritten, self._offered = None, None, [], []
        self._unnumbered = []
        self._store.unload()


def _opening(loop: ImprovementLoop, start: Update, loaded: Loaded) -> list[Update]:
    """Routers that have trees are told those again, and then the steps from there."""
    if (installed := loaded.installed) is None:
        return [start]
    cause = "new terms" if loaded.is_ordered else "changes since it was last watched"
    change = transition(installed, loop.live.design(), loaded.problem, replace(start, cause=cause))
    if not change.steps:
        return [start]
    loop.live.revision += 1
    return [restated(installed, start.design, start.cause), change]
