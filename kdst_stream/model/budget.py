"""The stopping rule that callers pass to a search."""

import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeAlias

Clock: TypeAlias = Callable[[], float]
Progress: TypeAlias = Callable[[str], None]
"""Told, in a line for people to read, what a long search is doing. Any thread may call it."""


def silent(_: str) -> None:
    """Progress for those who want none."""


class _SearchClock:
    """Seconds, less those in which a thread was getting the solver's machine code ready."""

    def __init__(self) -> None:
        self._lock, self._stoppers = threading.Lock(), 0
        self._state: tuple[float, float | None] = 0.0, None  # seconds left out, and stopped since

    def __call__(self) -> float:
        with self._lock:
            left_out, since = self._state
            return (since or time.perf_counter()) - left_out

    @contextmanager
    def stopped(self) -> Iterator[None]:
        self._count(1)
        try:
            yield
        finally:
            self._count(-1)

    def _count(self, stoppers: int) -> None:
        with self._lock:
            now, (left_out, since) = time.perf_counter(), self._state
            self._stoppers += stoppers
            self._state = left_out + now - (since or now), now if self._stoppers else None


search_clock = _SearchClock()


class Budget:
    """Seconds from now, which any thread may cut short."""

    def __init__(self, seconds: float = math.inf, clock: Clock = search_clock) -> None:
        self.clock = clock
        self._deadline = clock() + seconds
        self._cancelled = threading.Event()
        self._whole: Budget | None = None
        self.abandoned = False

    def part(self, seconds: float) -> "Budget":
        """A budget that ends after `seconds`, or when this one does."""
        part = Budget(seconds, self.clock)
        part._whole = self
        return part

    def pace(self, steps: int) -> Iterator[float]:
        """Progress up to 1, in so many steps, or in fewer and longer ones if time runs short."""
        seconds, progress = self.left, 0.0
        while progress < 1 and (left := self.left):
            elapsed = 0.0 if left == seconds else 1 - left / seconds
            progress = min(1.0, max(progress + 1 / steps, elapsed / 0.9))
            yield progress

    def cancel(self) -> None:
        self._cancelled.set()

    def abandon(self) -> None:
        """Cancel, and want no result either."""
        self.abandoned = True
        self.cancel()

    @property
    def cancelled(self) -> bool:
        return self._cancelled.is_set() or bool(self._whole and self._whole.cancelled)

    @property
    def left(self) -> float:
        own = 0.0 if self._cancelled.is_set() else max(0.0, self._deadline - self.clock())
        return min(own, self._whole.left) if self._whole else own

    @property
    def spent(self) -> bool:
        return self.left == 0
