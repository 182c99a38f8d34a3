"""What a watcher says of itself and of each design, for metrics and health checks."""

import time
from collections.abc import Callable
from typing import Literal, TypeAlias

from kdst_stream.model.budget import Clock

State: TypeAlias = Literal["starting", "standby", "leading", "retrying"]

MAX_LAG = 30.0  # seconds, past which a watcher is not ready
_STANDBY_GRACE = 2.0  # seconds; a standby looks at the lease more often than this


class Health:
    """The watcher's thread writes it, and any thread reads it.

    The lag and the lease go by the clock, so they stay true while that thread is stuck.
    """

    def __init__(self, clock: Clock = time.monotonic) -> None:
        self.state: State = "starting"
        self.detail = ""  # who holds the lease, or what is wrong
        self.lease_in_force: Callable[[], bool] = lambda: self.state == "leading"
        self.rescans = 0
        self.faults = 0
        self._clock = clock
        self._current_at = clock()

    def enter(self, state: State, detail: str) -> bool:
        """Returns whether that is news, so that each thing is said once, however long it lasts."""
        news, self.state, self.detail = detail != self.detail, state, detail
        return news

    def saw_current(self) -> None:
        self._current_at = self._clock()

    @property
    def leader(self) -> bool:
        return self.lease_in_force()

    @property
    def lag(self) -> float:
        """Seconds since the design was last known to fit the topology, or to have a leader."""
        lag = self._clock() - self._current_at
        return 0.0 if self.state == "standby" and lag <= _STANDBY_GRACE else lag

    @property
    def ready(self) -> bool:
        serving = self.state == "standby" or (self.state == "leading" and self.leader)
        return serving and self.lag <= MAX_LAG
