"""Lines for a pipe or a terminal whose reader may have stopped.

A line is written at once if that cannot block. Otherwise it joins a backlog, which a thread writes.
That thread uses the bare descriptor, so Python can exit while it is stuck.
"""

import os
import select
import sys
import threading
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TextIO

MOST_WAITING = 32 * 2**20  # bytes
_PARTING = 2.0  # seconds, for which a process that is ending waits for each reader
_CAN_ASK = hasattr(select, "PIPE_BUF")  # whether a pipe has room; Windows tells only of sockets


class Spool:
    def __init__(self, stream: TextIO) -> None:
        self._stream, self.descriptor = stream, _descriptor(stream)
        self._is_terminal = stream.isatty()  # which may say that it has room, and have little
        self._backlog: deque[bytes] = deque()  # the first is being written
        self._waiting = 0  # bytes
        self._changed = threading.Condition()
        self._error: OSError | None = None

    @property
    def full(self) -> bool:
        return self._waiting >= MOST_WAITING

    def put(self, line: str) -> None:
        """Never waits. Raises the error of any earlier write, such as that the pipe is closed."""
        if (descriptor := self.descriptor) is None:
            print(line, file=self._stream, flush=True)
            return
        data = f"{line}\n".encode(self._stream.encoding, "backslashreplace")
        with self._changed:
            self._raise_error()
            if not self._backlog and self._has_room(descriptor, len(data)):
                data = data[os.write(descriptor, data) :]
            if data:
                self._backlog.append(data)
                self._waiting += len(data)
            if data and len(self._backlog) == 1:
                threading.Thread(target=self._write, args=[descriptor], daemon=True).start()

    def wait_for_room(self) -> None:
        with self._changed:
            self._changed.wait_for(lambda: not self.full)

    def drain(self, seconds: float | None = None) -> None:
        with self._changed:
            self._changed.wait_for(lambda: not self._backlog, seconds)
            self._raise_error()

    def _has_room(self, descriptor: int, size: int) -> bool:
        small = _CAN_ASK and size <= select.PIPE_BUF and not self._is_terminal
        return small and bool(select.select([], [descriptor], [], 0)[1])

    def _write(self, descriptor: int) -> None:
        more = True
        while more:
            rest = memoryview(self._backlog[0])
            try:
                while rest:
                    if _CAN_ASK:
                        select.select([], [descriptor], [])  # it may have been left non-blocking
                    with suppress(BlockingIOError):
                        rest = rest[os.write(descriptor, rest) :]
            except OSError as error:
                self._error = error
            with self._changed:
                self._waiting -= len(self._backlog.popleft())
                more = bool(self._backlog)
                self._changed.notify_all()

    def _raise_error(self) -> None:
        if self._error:
            raise self._error


@contextmanager
def spooled() -> Iterator[tuple[Spool, Spool]]:
    """Standard output and error. If both go to one place they are one, to keep their order."""
    out, err = Spool(sys.stdout), Spool(sys.stderr)
    if out.descriptor and err.descriptor and os.path.sameopenfile(out.descriptor, err.descriptor):
        err = out
    try:
        yield out, err
    finally:
        for spool in {out, err}:
            with suppress(OSError):
                spool.drain(_PARTING)


def _descriptor(stream: TextIO) -> int | None:
    try:
        stream.flush()
        return stream.fileno()
    except (OSError, ValueError):
        return None
