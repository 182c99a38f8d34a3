"""When to read one topology, for all the designs that share it.

There are two ways. To catch up by the journal costs as much as the edit, but finds only edits that
were entered there. A rescan finds any, and costs as much as the network. So the journal is followed
whenever it has news, and a rescan is wanted only for a commit that it cannot explain; `Rescans`
says when one can be afforded.
"""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from kdst_stream.model.budget import Clock
from kdst_stream.service.health import Health
from kdst_stream.service.pacing import Rescans
from kdst_stream.service.ports import Importing, Source


class Follower:
    def __init__(self, source: Source, health: Health, clock: Clock) -> None:
        self._source, self._health, self._clock = source, health, clock
        self.rescans = Rescans()
        self.rescans.wanted = True
        self.edited_at = -math.inf
        self.importing = False
        self.windows: Sequence[Mapping[str, Any]] = ()
        self._scanned_at = -math.inf  # when the last whole scan began

    @property
    def current(self) -> bool:
        return not self.rescans.wanted

    def has_scanned_since(self, time: float) -> bool:
        """If it has not, it will as soon as it may."""
        self.rescans.wanted |= self._scanned_at <= time
        return self._scanned_at > time

    def read(self) -> bool:
        """Read whatever the last probe calls for. Returns whether anything was read."""
        try:
            return self._read()
        except Importing:
            self.importing = self.rescans.wanted = True
            raise

    def audits_due(self) -> bool:
        """True once, each time that the designs should be compared with what is stored."""
        if due := self.rescans.audit_due(self._clock()):
            self.rescans.audited()
        return due

    def _read(self) -> bool:
        signs, now = self._source.signs(), self._clock()
        self.rescans.notice(signs)
        if self.rescans.rescan_due(now, quiet=now - self.edited_at):
            differs = self._rescan()
        elif self.importing or not signs.journalled:
            return False
        elif (caught_up := self._source.catch_up()) is None:
            self.rescans.wanted = True
            return True  # perhaps some of it
        else:
            differs = caught_up
        self.windows = self._source.windows()
        if differs:
            self.edited_at = self._clock()
        return True

    def _rescan(self) -> bool:
        began, first = self._clock(), self._scanned_at == -math.inf
        try:
            differs = self._source.rescan()
        except BaseException:
            self.rescans.charge(began, self._clock())
            self.rescans.wanted = True
            raise
        self.rescans.rescanned(began, self._clock(), found_edits=differs)
        self._scanned_at, self.importing = began, False
        self._health.rescans += not first
        return differs
