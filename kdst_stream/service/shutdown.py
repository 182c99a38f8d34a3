"""Ending cleanly on SIGTERM or Ctrl-C.

A signal raises KeyboardInterrupt, at once or else at the end of a shielded block, such as a write.
A second signal does not wait.
"""

import signal
from collections.abc import Iterator
from contextlib import contextmanager, suppress

_SIGNALS = (signal.SIGINT, signal.SIGTERM)


class Shutdown:
    def __init__(self) -> None:
        self._requested = False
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
        if self._requested and not self._shielded:
            raise KeyboardInterrupt

    def _handle(self, *_: object) -> None:
        self._shielded &= not self._requested
        self._requested = True
        self._check()
