"""What a watcher says of itself, for metrics and health checks."""

import time
from typing import Literal, TypeAlias

from kdst_stream.model.budget import Clock

State: TypeAlias = Literal["starting", "standby", "leading", "retrying"]

MAX_LAG = 30.0  # seconds, past which a leader is not ready


class Health:
    """The watcher's thread writes it, and any thread reads it."""

    def __init__(self, clock: Clock = time.monotonic) -> None:
        self.state: State = "starting"
        self.detail = ""  # who holds the lease, or what is wrong
        self.leader = False
        self.rescans = 0
        self.faults = 0
        self._clock = clock
        self._current_at = clock()

    def saw_current(self) -> None:
        self._current_at = self._clock()

    @property
    def lag(self) -> float:
        """Seconds since the design was last known to fit the topology. A standby has none."""
        return 0.0 if self.state == "standby" else self._clock() - self._current_at

    @property
    def ready(self) -> bool:
        return self.state in ("leading", "standby") and self.lag <= MAX_LAG
