"""When to look, when to rescan and when to try again. Times are seconds on any one clock."""

import math
from datetime import UTC, datetime

from kdst_stream.service.ports import Signs


def utc_now() -> str:
    """The time of an update or of a line of the log."""
    return datetime.now(UTC).isoformat(timespec="milliseconds").replace("+00:00", "Z")


def poll_interval(quiet: float) -> float:
    """Edits come in clusters, so look often just after one, and seldom when all is quiet."""
    return min(max(quiet**2 / 100, 0.002), 0.125)


class Backoff:
    """Pauses that double, up to a few seconds."""

    FIRST, LONGEST = 0.05, 3.0

    def __init__(self) -> None:
        self._pause = self.FIRST

    def next(self) -> float:
        pause, self._pause = self._pause, min(2 * self._pause, self.LONGEST)
        return pause

    def reset(self) -> None:
        self._pause = self.FIRST


class Rescans:
    """Schedules the reads of everything: rescans of the topology, and audits of the design.

    They draw on an allowance that refills at SHARE of the time. A lone edit is therefore seen at
    once, and steady writes by others cannot keep the watcher scanning.
    """

    SHARE = 0.25
    BURST = 4.0  # the seconds of reading that can be saved up
    PERIOD = 60.0  # between rescans that nothing prompted, unless they would be dear
    CALM = 2.0  # without edits, before a torn reading is checked

    def __init__(self) -> None:
        self._allowance, self._allowance_at = self.BURST, -math.inf
        self._rescan_at = self._audit_at = math.inf
        self._torn = False
        self.wanted = False  # something changed that only a rescan can find

    def notice(self, signs: Signs) -> None:
        self.wanted |= signs.foreign
        self._torn |= signs.torn

    def rescan_due(self, now: float, quiet: float) -> bool:
        due = self.wanted or now >= self._rescan_at or (self._torn and quiet >= self.CALM)
        return due and self.pause(now) == 0

    def audit_due(self, now: float) -> bool:
        return now >= self._audit_at and self.pause(now) == 0

    def pause(self, now: float) -> float:
        """How long until the allowance permits another read."""
        return max(0.0, -self._left(now) / self.SHARE)

    def rescanned(self, began: float, now: float, found_edits: bool) -> None:
        """A commit that changed no topology may have changed the design, so audit that at once."""
        self.charge(began, now)
        self.wanted = self._torn = False
        self._rescan_at = now + max(self.PERIOD, 400 * (now - began))
        self.audit_by(now + 20 * (now - began) if found_edits else now)

    def audit_by(self, time: float) -> None:
        self._audit_at = min(self._audit_at, time)

    def audited(self) -> None:
        self._audit_at = math.inf

    def charge(self, began: float, now: float) -> None:
        self._allowance = self._left(began) - (now - began) * (1 - self.SHARE)
        self._allowance_at = now

    def _left(self, now: float) -> float:
        return min(self.BURST, self._allowance + (now - self._allowance_at) * self.SHARE)
