"""The loop that keeps one stored design in step with its topology.

It is a sequence of short steps, each of which returns how long to wait before the next. A step
does the most urgent thing there is: take the lease, load, repair, audit or improve.

Every passing fault has the same cure, since it leaves in doubt both what changed and what was
written: take the lease anew, which fences off any write of ours still in flight, then rescan,
read the stored design and write what differs. The engine, and the work in it, survives.
"""

import logging
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace

from kdst_stream.model.budget import Clock
from kdst_stream.model.design import Update
from kdst_stream.model.edits import Edit
from kdst_stream.service.health import Health, State
from kdst_stream.service.pacing import Backoff, Rescans, poll_interval
from kdst_stream.service.ports import LeaseLost, NotReady, Store, Unavailable
from kdst_stream.service.shutdown import Shutdown
from kdst_stream.service.upkeep import Policy, Upkeep

log = logging.getLogger(__name__)

STANDBY_INTERVAL = 0.5


class Watcher:
    def __init__(
        self,
        store: Store,
        policy: Policy,
        publish: Callable[[Update], None],
        shutdown: Shutdown | None = None,
        health: Health | None = None,
        clock: Clock = time.monotonic,
    ) -> None:
        """`publish` is given each update once it is stored."""
        self.health = health or Health(clock)
        self._store, self._policy, self._publish, self._clock = store, policy, publish, clock
        self._shutdown = shutdown or Shutdown()
        self._upkeep: Upkeep | None = None
        self._unwritten: list[Update] = []
        self._in_doubt = True
        self._rootless = False
        self._backoff = Backoff()
        self._rescans = Rescans()
        self._edited_at = -float("inf")

    def run(self) -> None:
        """Until a signal, or a fault that trying again cannot cure."""
        try:
            while True:
                with self._shutdown.shielded():
                    pause = self.step()
                time.sleep(pause)
        finally:
            self.close()

    def step(self) -> float:
        try:
            try:
                return self._advance()
            except NotReady as error:
                self._forget()
                self._store.mark_stale()
                self._rootless = True
                return self._retry(f"{error}; waiting for it")
        except Unavailable as error:
            self._in_doubt, self._rootless = True, False
            return self._retry(f"{error}; trying again")
        except LeaseLost as error:
            log.warning("%s", error)
            self._stand_down()
            return 0.0

    def close(self) -> None:
        self._forget()
        with suppress(Unavailable):
            self._store.release()

    def _advance(self) -> float:
        if self._rootless:
            return self._await_change()
        if self._in_doubt:
            return self._recover()
        assert self._upkeep
        return self._follow(self._upkeep)

    def _await_change(self) -> float:
        signs = self._store.probe()
        self._rootless = not (signs.foreign or signs.journalled)
        return STANDBY_INTERVAL if self._rootless else 0.0

    def _recover(self) -> float:
        if holder := self._store.acquire():
            self._stand_down()
            self._enter("standby", f"standing by: {holder} holds the design")
            self.health.saw_current()
            return STANDBY_INTERVAL
        self.health.leader = True
        if self._upkeep is None:
            self._load()
        else:
            if edits := self._rescan():
                self._unwritten.append(self._upkeep.repair(edits))
            self._audit(self._upkeep)
        self._in_doubt = False
        self._backoff.reset()
        self._enter("leading", "watching the topology")
        return 0.0

    def _load(self) -> None:
        began = self._clock()
        try:
            problem, stored, down = self._store.load()
        finally:
            self._rescans.rescanned(began, self._clock(), found_edits=False)
        # With improvement to come, the first design is published at once.
        time_limit = 0.0 if self._policy.improve or stored else self._policy.time_limit
        with self._shutdown.shielded(False):
            upkeep = Upkeep(problem, self._policy, down, self._clock, log.info)
            self._unwritten.append(upkeep.start(time_limit, stored))
        self._upkeep = upkeep
        self._replace(upkeep)
        self._rescans.audited()

    def _follow(self, upkeep: Upkeep) -> float:
        if edits := self._find_edits():
            self._edited_at = self._clock()
            self._write(upkeep.repair(edits))
        elif self._rescans.audit_due(self._clock()):
            self._audit(upkeep)
        elif update := upkeep.improve():
            self._write(update)
        if not self._rescans.wanted:
            self.health.saw_current()
        return poll_interval(self._clock() - self._edited_at)

    def _find_edits(self) -> Sequence[Edit]:
        signs, now = self._store.probe(), self._clock()
        self._rescans.notice(signs)
        if self._rescans.rescan_due(now, quiet=now - self._edited_at):
            return self._rescan()
        edits = self._store.catch_up() if signs.journalled else ()
        if edits is None:
            self._rescans.wanted = True
        return edits or ()

    def _rescan(self) -> Sequence[Edit]:
        began = self._clock()
        edits = self._store.rescan()
        self._rescans.rescanned(began, self._clock(), found_edits=bool(edits))
        self.health.rescans += 1
        return edits

    def _audit(self, upkeep: Upkeep) -> None:
        began = self._clock()
        intact = self._store.audit(upkeep.live.design())
        self._rescans.charge(began, self._clock())
        if self._unwritten or not intact:
            if not self._unwritten:
                log.warning("the stored design was changed from outside; restoring it")
            self._replace(upkeep)
        self._rescans.audited()

    def _write(self, update: Update) -> None:
        self._unwritten.append(update)
        update = replace(update, revision=self._store.revision + 1)
        self._store.write(update)
        self._unwritten.clear()
        self._publish(update)

    def _replace(self, upkeep: Upkeep) -> None:
        first = self._store.revision + 1
        self._store.replace(upkeep.live.design(), first + max(len(self._unwritten) - 1, 0))
        written, self._unwritten = self._unwritten, []
        for revision, update in enumerate(written, first):
            self._publish(replace(update, revision=revision))

    def _retry(self, why: str) -> float:
        self.health.faults += 1
        self._enter("retrying", why)
        return max(self._backoff.next(), self._rescans.pause(self._clock()))

    def _stand_down(self) -> None:
        self._forget()
        self._rootless = self.health.leader = False

    def _forget(self) -> None:
        if self._upkeep:
            self._upkeep.close()
        self._upkeep, self._unwritten, self._in_doubt = None, [], True

    def _enter(self, state: State, detail: str) -> None:
        """Say each thing once, however long it lasts."""
        if detail != self.health.detail:
            log.log(logging.WARNING if state == "retrying" else logging.INFO, "%s", detail)
        self.health.state, self.health.detail = state, detail
