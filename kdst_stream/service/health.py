"""What a watcher says of itself and of each design, for metrics, health checks and the map."""

import time
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Literal, NamedTuple, TypeAlias

from kdst_stream.model.budget import Clock
from kdst_stream.model.design import Update
from kdst_stream.model.feeds import Load

State: TypeAlias = Literal["starting", "standby", "leading", "retrying"]

MAX_LAG = 30.0  # seconds, past which a watcher is not ready
_STANDBY_GRACE = 2.0  # seconds; a standby looks at the lease more often than this


class Losses(NamedTuple):
    """What a design has to do without, which its updates do not tell."""

    roots: Sequence[str] = ()  # down or gone
    links: int = 0  # left out, since something about them cannot be read
    properties: int = 0  # that its terms name and nothing has
    stale: bool = False  # the network poses no problem that can be solved
    cut_off: int | None = None  # all its terminals, while there is no root or no usable link
    ambiguities: int = 0  # in the data, of which it takes the safe reading


class Health:
    """The watcher's thread writes it, and any thread reads it.

    The lag and the lease go by the clock, so they stay true while that thread is stuck.
    """

    def __init__(self, clock: Clock = time.monotonic) -> None:
        self.state: State = "starting"
        self.detail = ""  # who holds the lease, or what is wrong
        self.lease_in_force: Callable[[], bool] = lambda: self.state == "leading"
        self.losses = Losses()
        self.windows: Sequence[Mapping[str, Any]] = ()  # that have not ended, soonest first
        self.past: Sequence[Update] = ()  # the last ones before this engine's, oldest first
        self.load: Sequence[Load] = ()  # of all feeds, if this process writes them
        self.designs: Sequence[str] = ()  # all that are stored, for a watcher of all
        self.awaits_ack = False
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
