"""What a watcher does for its feeds together. Each alone only ever takes room that is free.

Each step does the first of these that has work, and what it decides is stored before the next:

1. Move feeds to their *targets*, those first that have room for both the old way and the new.
   If none has, one that is in the way gives it up, by a detour or else by doing without.
2. Relieve a link whose capacity has fallen below its load, the lowest priority first.
3. Let feeds have the links again that are full no more.
4. If a feed is still short, fit them all together in the background. That gives new targets.

`apply` gives targets too, in its orders.
"""

from collections.abc import Collection, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from kdst_stream.model.budget import Budget, Clock
from kdst_stream.model.feeds import Course, Holding, Load, Order, loads
from kdst_stream.service.improvement_loop import Policy
from kdst_stream.service.ports import Database, WatchedEngine
from kdst_stream.service.reconciler import Reconciler

if TYPE_CHECKING:
    from kdst_stream.engine.ledger import Ledger, Share, Use

LONGEST_FITTING = 2.0  # seconds of search, after a first answer
_CALM = 0.1  # seconds without a change before a fitting starts...
_OVERDUE = 3.0  # ...unless changes have kept one from starting for this long


class _Target(NamedTuple):
    course: Course
    use: "Use"
    rate: float
    order: Order | None = None  # which is yet to be accepted
    has_made_way: bool = False


class Sharing:
    def __init__(self, database: Database, policy: Policy, clock: Clock) -> None:
        self._database, self._policy, self._clock = database, policy, clock
        self._tenure: int | None = None
        self._targets: dict[str, _Target] = {}
        self._fitting: tuple[Future[dict[str, Course]], Budget] | None = None
        self._disturbed: tuple[float, float] | None = None  # first and last, since a fitting began
        self._regained_at = self._counted_at = -1  # versions of the ledger
        self.load: Sequence[Load] = ()

    @property
    def is_active(self) -> bool:
        """Whether this process is the feeds' one writer."""
        return self._database.feeds_tenure is not None

    @property
    def _ledger(self) -> "Ledger":
        """Another writer may have had the feeds since our last tenure."""
        from kdst_stream.engine.ledger import Ledger

        if self._tenure != (tenure := self._database.feeds_tenure):
            self.close()
            self._current, self._tenure = Ledger(self._database.holdings()), tenure
            self._targets, self._regained_at, self._counted_at = {}, -1, -1
        return self._current

    def share(self, name: str, rate: float) -> "Share":
        self.disturb()
        return self._ledger.share(name, rate)

    def disturb(self) -> None:
        """The network or the feeds have changed."""
        now = self._clock()
        self._disturbed = self._disturbed[0] if self._disturbed else now, now
        self._regained_at = self._counted_at = -1

    def keep_only(self, feeds: Collection[str]) -> None:
        for name in self._ledger.shares.keys() - feeds:
            self._ledger.remove(name)
            self._targets.pop(name, None)
            self.disturb()

    def step(self, feeds: Sequence[Reconciler]) -> bool:
        """Returns whether anything was done. The caller then stores what the feeds have decided."""
        feeds = sorted(feeds, key=lambda feed: -feed.priority)
        self._take_targets(feeds)
        served = [feed for feed in feeds if feed.is_serving and feed.share]
        free = [feed for feed in served if not feed.awaits_ack]
        if self._move(feeds) or self._relieve(free) or self._regain(free):
            return True
        if not self._targets:
            self._consider_fitting(served)
        if self._counted_at != self._ledger.version:
            self._counted_at, directions = self._ledger.version, self._ledger.directions
            self.load = loads(self._holdings(), directions.capacity_of)
        return False

    def close(self) -> None:
        if self._fitting:
            self._fitting[1].abandon()
        self._fitting, self.load = None, ()

    def _take_targets(self, feeds: Sequence[Reconciler]) -> None:
        if self._fitting and self._fitting[0].done():
            courses, self._fitting = self._fitting[0].result(), None
            for name in (courses.keys() & self._ledger.shares.keys()) - self._targets.keys():
                self._aim(name, courses[name], self._ledger.shares[name].rate)
        for feed in feeds:
            order, known = feed.order, self._targets.get(feed.name)
            if (
                order
                and order.course
                and not (known and known.order and known.order.id == order.id)
            ):
                self.close()  # a fitting that is under way knows nothing of it
                self._aim(feed.name, order.course, order.terms.rate or 0.0, order)
        for name in self._targets.keys() - {feed.name for feed in feeds}:
            self._forget(name)

    def _aim(self, name: str, course: Course, rate: float, order: Order | None = None) -> None:
        ledger = self._ledger
        use = ledger.directions.use(course.colours)
        self._targets[name] = _Target(course, use, rate, order)
        (ledger.shares.get(name) or ledger.share(name, rate)).promise(use, rate)

    def _forget(self, name: str) -> None:
        del self._targets[name]
        self._ledger.shares[name].promise(None)

    def _move(self, feeds: Sequence[Reconciler]) -> bool:
        shares, waiting, has_moved = self._ledger.shares, [], False
        for feed in (feed for feed in feeds if feed.name in self._targets):
            target, share = self._targets[feed.name], shares[feed.name]
            if not (target.order or feed.is_serving) or (
                not target.order and share.is_at(target.use)
            ):
                self._forget(feed.name)
            elif not (feed.is_serving and feed.awaits_ack) and share.fits(target.use, target.rate):
                self._arrive(feed)
                has_moved = True
            else:
                waiting.append(feed)
        is_room_coming = any(feed.is_serving and feed.awaits_ack for feed in feeds)
        if waiting and not (has_moved or is_room_coming):
            self._break_deadlock(waiting[::-1])
            return True
        return has_moved

    def _arrive(self, feed: Reconciler) -> None:
        """It keeps to its room in any case. An order's target stays until it has been reached."""
        target = self._targets[feed.name]
        if target.order:
            self._targets[feed.name] = target._replace(order=None)
            feed.accept_order()
        else:
            self._ledger.shares[feed.name].makes_way = True
            feed.relocate(target.course, "moved to share the links")
            self._forget(feed.name)

    def _break_deadlock(self, waiting: Sequence[Reconciler]) -> None:
        """`waiting` has the lowest priority first."""
        ledger = self._ledger
        for feed in waiting:
            order, loop = self._targets[feed.name].order, feed.loop
            if order and not (loop and loop.terms.capacity == order.terms.capacity):
                return self._arrive(feed)  # the ledger may not yet know the new capacities
        for feed in waiting:
            target, share = self._targets[feed.name], ledger.shares[feed.name]
            if feed.is_serving and not target.has_made_way and share.is_in_the_way:
                self._targets[feed.name] = target._replace(has_made_way=True)
                share.makes_way = True
                return feed.relocate(None, "made way for other feeds")
        return self._arrive(waiting[-1])

    def _relieve(self, feeds: Sequence[Reconciler]) -> bool:
        ledger, has_moved = self._ledger, False
        excess = np.where(ledger.overloaded, ledger.load - ledger.directions.capacity, 0.0)
        for feed in feeds[::-1] if excess.any() else ():
            share = ledger.shares[feed.name]
            if (leaving := (excess > 0) & (share.held > 0)).any():
                excess -= share.held * leaving
                share.give_up(leaving)
                feed.relocate(None, "a link's capacity fell below its load")
                share.promise(None)
                has_moved |= feed.has_update
        return has_moved

    def _regain(self, feeds: Sequence[Reconciler]) -> bool:
        if self._regained_at == self._ledger.version:
            return False
        self._regained_at = self._ledger.version
        for feed in feeds:
            if feed.loop and feed.loop.live.may_gain_room:
                feed.relocate(None, "links have room again")
        return any(feed.has_update for feed in feeds)

    def _consider_fitting(self, feeds: Sequence[Reconciler]) -> None:
        if self._fitting or not self._disturbed:
            return
        (first, last), now = self._disturbed, self._clock()
        if now < last + _CALM and now < first + _OVERDUE:
            return
        self._disturbed = None
        engines = {feed.name: feed.loop.live for feed in feeds if feed.loop}
        if any(engine.may_lack_room for engine in engines.values()):
            copies = {name: copy for name, x in engines.items() if (copy := x.copy_to_read())}
            fixed = {name: x for name, x in self._holdings().items() if name not in copies}
            worker, budget = ThreadPoolExecutor(1, "fit"), Budget()
            self._fitting = worker.submit(self._fitted, copies, fixed, budget), budget
            worker.shutdown(wait=False)

    def _fitted(
        self, engines: Mapping[str, WatchedEngine], fixed: Mapping[str, Holding], budget: Budget
    ) -> dict[str, Course]:
        """Of the feeds that should move, if that gains a path which counts above any lost."""
        from kdst_stream.engine.fitting import Wish, fit_together
        from kdst_stream.graph.slices import until_abandoned

        running = {name: engine.design() for name, engine in engines.items()}
        wishes = {name: Wish(engine.problem(), running[name]) for name, engine in engines.items()}
        seconds = min(self._policy.time_limit, LONGEST_FITTING)
        with until_abandoned(budget):
            found = fit_together(wishes, seconds, self._policy.seed, fixed=fixed, proving=False)
        courses = {name: Course.of(x) for name, x in found.designs.items() if found.is_a_gain}
        return {name: x for name, x in courses.items() if not x.is_like(Course.of(running[name]))}

    def _holdings(self) -> dict[str, Holding]:
        return {name: share.holding for name, share in self._ledger.shares.items()}
