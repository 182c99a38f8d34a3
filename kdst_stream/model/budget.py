"""The stopping rule that callers pass to a search."""

import math
import threading
import time
from collections.abc import Callable, Iterator
from typing import TypeAlias

Clock: TypeAlias = Callable[[], float]
Progress: TypeAlias = Callable[[str], None]
"""Told, in a line for people to read, what a long search is doing. Any thread may call it."""


def silent(_: str) -> None:
    """Progress for those who want none."""


class Budget:
    """Seconds from now, which any thread may cut short."""

    def __init__(self, seconds: float = math.inf, clock: Clock = time.perf_counter) -> None:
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
