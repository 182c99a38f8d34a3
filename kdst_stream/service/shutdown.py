"""Ending cleanly on SIGTERM or Ctrl-C.

A signal raises KeyboardInterrupt, at once or else at the end of a shielded block, such as a write.
A second signal does not wait, unless it is an echo: `timeout` and `make` deliver one twice.
"""

import signal
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from kdst_stream.model.budget import Clock

_SIGNALS = (signal.SIGINT, signal.SIGTERM)
_ECHO = 1.0  # seconds


class Shutdown:
    def __init__(self, clock: Clock = time.monotonic) -> None:
        self._clock = clock
        self._requested_at: float | None = None
        self._shielded = False

    @contextmanager
    def on_signals(self) -> Iterator[None]:
        before = [signal.signal(number, self._handle) for number in _SIGNALS]
        try:
            with suppress(KeyboardInterrupt):
                yield
        finally:
            for number, handler in zip(_SIGNALS, before, strict=True):
                signal.signal(number, handler)

    @contextmanager
    def shielded(self, shield: bool = True) -> Iterator[None]:
        """With `shield` false, it opens a shielded block to signals for a while."""
        before, self._shielded = self._shielded, shield
        try:
            self._check()
            yield
        finally:
            self._shielded = before
        self._check()

    def _check(self) -> None:
        if self._requested_at is not None and not self._shielded:
            raise KeyboardInterrupt

    def _handle(self, *_: object) -> None:
        if self._requested_at is None:
            self._requested_at = self._clock()
            self._check()
        elif self._clock() >= self._requested_at + _ECHO:
            raise KeyboardInterrupt
