"""The loop that keeps stored designs in step with their topology: one by name, or all.

It is a sequence of short steps, each of which returns how long to wait before the next. A step
probes once, and then does what is most urgent first. It repairs every design for what has changed,
and stores the repairs together. It does a chore, such as taking a lease or loading a design. And if
nothing else was to do, it looks after the one improvement that runs at a time.

A fault goes to the designs that it touches, and the others carry on.

Leases are renewed only while steps follow each other and their probes are answered. A watcher that
is stuck, or cut off, therefore gives way to its standby.
"""

import logging
import math
import time
from collections import deque
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

from kdst_stream.model.budget import Clock
from kdst_stream.model.errors import InputError, KdstError
from kdst_stream.service.audience import Audiences
from kdst_stream.service.follower import Follower
from kdst_stream.service.health import Health
from kdst_stream.service.improvement_loop import Policy
from kdst_stream.service.pacing import Backoff, poll_interval
from kdst_stream.service.ports import (
    Audience,
    Database,
    Importing,
    LeaseLost,
    NotReady,
    Reload,
    Source,
    Unavailable,
)
from kdst_stream.service.reconciler import Reconciler, Surroundings
from kdst_stream.service.sharing import Sharing
from kdst_stream.service.shutdown import Shutdown

log = logging.getLogger(__name__)

_VACANCY_INTERVAL = 1.0  # seconds between looks for designs that nobody holds
_MANY = 5  # designs to repair or to take over, for which the running search gives up the cores
_LONGEST_STEP = 600.0  # seconds beyond the time limit; a first scan and compile can take minutes
_REST = 0.005  # seconds for each design, after none wanted a search


class Watcher:
    def __init__(
        self,
        database: Database,
        policy: Policy,
        audience: Audience,
        design: str | None,
        most: float = math.inf,
        shutdown: Shutdown | None = None,
        health: Health | None = None,
        clock: Clock = time.monotonic,
        only: Collection[str] | None = None,
        before_standby: Callable[[], None] = lambda: None,
    ) -> None:
        """With no `design`, it serves all that nobody else holds, up to `most`, or `only` these.

        Feeds have one writer, so whoever has one serves them all, whatever `design` and `most` say.
        `before_standby` gets ready to take over any design, which may be slow the first time.
        """
        self.health = health or Health(clock)  # of the process, and of a lone design
        self._database, self._serves_all, self._most = database, design is None, most
        self._lone, self._only, self._sharing = design, only, Sharing(database, policy, clock)
        self._around = Surroundings(
            policy,
            audience,
            shutdown or Shutdown(),
            clock,
            self._follower_of,
            self._sharing.share,
            self._get_ready,
        )
        self._before_standby = before_standby
        self._clock, self._backoff = clock, Backoff()
        self._followers: dict[Source, Follower] = {}
        self._reconcilers: dict[str, Reconciler] = {}
        self._turns: deque[Reconciler] = deque()  # the first may search
        self._vacancies_at = self._turns_at = -math.inf
        if design is not None:
            self._take_up(design, self.health)

    def run(self) -> None:
        """Until a signal, or a fault that trying again cannot cure."""
        try:
            while True:
                with self._around.shutdown.shielded():
                    pause = self.step()
                time.sleep(pause)
        finally:
            self.close()

    def step(self) -> float:
        try:
            with self._around.shutdown.shielded(False):
                self._look()
        except Unavailable as error:
            self.health.faults += 1
            if self.health.enter("retrying", f"{error}; trying again"):
                log.warning("%s", self.health.detail)
            for reconciler in self._turns:
                reconciler.start_over(str(error), quietly=True)
            return self._backoff.next()
        self._backoff.reset()
        self._database.keep_leases(_LONGEST_STEP + self._around.policy.time_limit)
        began = self._clock()
        read = [self._follow(follower) for follower in list(self._followers.values())]
        # Steady edits must not keep chores waiting for ever, so those get as long again.
        busy = self._do_chores(until=2 * self._clock() - began)
        busy = self._share() or busy
        if not any(read) and not busy:
            self._improve()
        self._take_stock()
        self._database.keep_leases(0)
        edited_at = max((f.edited_at for f in self._followers.values()), default=-math.inf)
        return 0.0 if busy else poll_interval(self._clock() - edited_at)

    def close(self) -> None:
        for reconciler in self._turns:
            reconciler.stop_searching()
        self._sharing.close()
        self._database.close()

    def _look(self) -> None:
        if self._followers:
            self._database.probe()
        for reconciler in [reconciler for reconciler in self._turns if reconciler.deposed]:
            self._depose(reconciler)
        if self._clock() >= self._vacancies_at:
            self._look_for_vacancies()

    def _look_for_vacancies(self) -> None:
        if not (self._serves_all or self._sharing.is_active):
            return
        names, feeds, self.health.designs = self._database.vacant()
        ours = self._only or (names if self._serves_all else feeds)
        self._fill_vacancies([name for name in names if name in ours], feeds)
        if self._sharing.is_active:
            self._sharing.keep_only({*feeds, *(x.name for x in self._turns if x.share)})
        self._vacancies_at = self._clock() + _VACANCY_INTERVAL

    def _fill_vacancies(self, vacant: Sequence[str], feeds: Collection[str]) -> None:
        aside = {reconciler.name for reconciler in self._turns if reconciler.phase == "aside"}
        room = self._most - len(self._reconcilers) + len(aside)
        if self._turns and min(room, len(vacant) - len(aside)) >= _MANY:
            self._hurry()
        for name in aside.difference(vacant):
            self._let_go(self._reconcilers[name])
        for name in vacant:
            may = room > 0 or (name in feeds and self._sharing.is_active)
            if may and name not in self._reconcilers:
                self._take_up(name, Health(self._clock))
                room -= 1
            elif may and name in aside and self._clock() >= self._reconcilers[name].retry_at:
                self._reconcilers[name].take_up_again()
                room -= 1

    def _follow(self, follower: Follower) -> bool:
        """Returns whether there was anything to read."""
        reconcilers = [reconciler for reconciler in self._turns if reconciler.follower is follower]
        read = False
        if not reconcilers:
            self._followers = {s: f for s, f in self._followers.items() if f is not follower}
            return False
        with self._faults_to(reconcilers), self._around.shutdown.shielded(False):
            read = follower.read()
        if read:
            had_order = any(reconciler.order for reconciler in reconcilers)
            self._write(self._repair(sorted(reconcilers, key=lambda each: -each.priority)))
            self._sharing.disturb()
            if had_order:  # others of the same `apply` may be for feeds that are new
                self._vacancies_at = -math.inf
        if follower.audits_due():
            for reconciler in reconcilers:
                reconciler.audit_wanted = True
        return read

    def _repair(self, reconcilers: Sequence[Reconciler]) -> list[Reconciler]:
        """Returns those that have something to write."""
        behind, repairs = [], 0
        for reconciler in reconcilers:
            with self._faults_to([reconciler]):
                if reconciler.repair():
                    behind.append(reconciler)
            repairs += reconciler.has_update
            if repairs == _MANY:
                self._hurry()
        return behind

    def _share(self) -> bool:
        """Returns whether the feeds had anything to do together, or soon will have."""
        if not self._sharing.is_active:
            self.health.load = ()
            return False
        feeds, has_acted = [each for each in self._turns if each.is_feed], False
        is_unsure = any(x.is_loading or (x.follower and x.follower.importing) for x in feeds)
        is_claiming = any(x.phase == "claim" and x.retry_at == -math.inf for x in self._turns)
        if is_unsure or is_claiming or (self._vacancies_at == -math.inf):
            return False
        with self._faults_to(feeds):
            has_acted = self._sharing.step(feeds)
        for follower in list(self._followers.values()):
            self._write(
                [x for x in feeds if x.follower is follower and x.is_serving and x.has_update]
            )
        for health in self.health, *(feed.health for feed in feeds):
            health.load = self._sharing.load
        return has_acted

    def _hurry(self) -> None:
        if searcher := self._turns[0].loop:
            searcher.hurry()

    def _write(self, reconcilers: Sequence[Reconciler]) -> None:
        if not reconcilers:
            return
        stored = False
        with self._faults_to(reconcilers):
            self._database.write(
                [(reconciler.name, reconciler.next_update()) for reconciler in reconcilers]
            )
            stored = True
        for reconciler in reconcilers if stored else ():
            reconciler.publish()

    def _do_chores(self, until: float) -> bool:
        """At least one, if there is any. Returns whether there was."""
        busy, now = False, self._clock()
        for reconciler in list(self._reconcilers.values()):
            if reconciler.has_chore(now):
                with self._faults_to([reconciler]):
                    reconciler.do_chore()
                if reconciler.name != self._lone and reconciler.health.state == "standby":
                    self._let_go(reconciler)
                busy, now = True, self._clock()
                if now >= until:
                    break
        return busy

    def _improve(self) -> None:
        """The designs take turns, since one search has use for all the cores."""
        if self._clock() < self._turns_at:
            return
        for reconciler in list(self._turns):
            if (
                reconciler.phase == "serve"
                and reconciler.follower
                and not reconciler.follower.importing
            ):
                was_searching, improved = reconciler.searching, False
                with self._faults_to([reconciler]):
                    improved = reconciler.improve()
                self._write([reconciler] if improved else [])
                if reconciler.searching:
                    return
                if was_searching:
                    self._turns.rotate(-1)
                    return
            self._turns.rotate(-1)
        self._turns_at = self._clock() + _REST * len(self._turns)

    def _take_stock(self) -> None:
        for reconciler in self._turns:
            reconciler.note_current()
        if self._serves_all:
            held = sum(reconciler.follower is not None for reconciler in self._turns)
            if self.health.designs:
                self._get_ready()
            self.health.enter("leading" if held else "standby", f"designs held: {held}")
            if all(follower.current for follower in self._followers.values()):
                self.health.saw_current()

    def _get_ready(self) -> None:
        """Not while a design depends on us, or one that we may yet claim."""
        others = (x for x in self._turns if x.name != self._lone and x.phase != "aside")
        if not (self._followers or any(others)):
            with self._around.shutdown.shielded(False):
                self._before_standby()

    @contextmanager
    def _faults_to(self, reconcilers: Sequence[Reconciler]) -> Iterator[None]:
        try:
            yield
        except Importing as error:
            for reconciler in reconcilers:
                reconciler.say("retrying", str(error), quietly=reconciler is not reconcilers[0])
        except (Unavailable, LeaseLost) as error:
            self.health.faults += isinstance(error, Unavailable)
            for reconciler in reconcilers:
                if isinstance(error, LeaseLost) and (reconciler.deposed or len(reconcilers) == 1):
                    self._depose(reconciler)
                else:
                    reconciler.start_over(str(error), quietly=reconciler is not reconcilers[0])
        except Reload:
            for reconciler in reconcilers:
                reconciler.reload()
        except InputError as error:
            for reconciler in reconcilers:
                is_first = reconciler.name == self._lone and not reconciler.has_served
                if is_first and not isinstance(error, NotReady):
                    raise  # the user's own mistake, which is better told at once
                self.health.faults += 1
                reconciler.wait_for_change(str(error))
        except Exception as error:
            is_lone = any(reconciler.name == self._lone for reconciler in reconcilers)
            if is_lone or isinstance(error, OSError):  # such as a closed stdout
                raise
            self.health.faults += 1
            for reconciler in reconcilers:
                reconciler.set_aside(str(error) if isinstance(error, KdstError) else repr(error))

    def _depose(self, reconciler: Reconciler) -> None:
        reconciler.say("retrying", f"lost the lease on the design {reconciler.name!r}")
        reconciler.stand_down()
        if reconciler.name != self._lone:
            self._let_go(reconciler)
        else:
            self._around.audience.close(reconciler.name)
            self._around.audience.wait(reconciler.name, reconciler.health)

    def _take_up(self, name: str, health: Health) -> None:
        store, around = self._database.store(name, as_stored=name != self._lone), self._around
        if not self._is_heard(name):
            around = replace(around, audience=Audiences())
        self._reconcilers[name] = Reconciler(store, health, around)
        self._turns.append(self._reconcilers[name])

    def _let_go(self, reconciler: Reconciler) -> None:
        self._turns.remove(self._reconcilers.pop(reconciler.name))
        if self._is_heard(reconciler.name):
            self._around.audience.close(reconciler.name)

    def _is_heard(self, name: str) -> bool:
        """The audience of a lone feed does not hear of the others, which only their history has."""
        return self._lone in (None, name)

    def _follower_of(self, source: Source) -> Follower:
        if source not in self._followers:
            self._followers[source] = Follower(source, self.health, self._clock)
        return self._followers[source]
