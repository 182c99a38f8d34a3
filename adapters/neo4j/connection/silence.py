"""A limit on how long a read may go unanswered, so that a dead connection is soon replaced.

Silence cannot be told from a slow statement, so each statement learns its own limit: a few times
what it last took, and twice the last limit after it ran out. The driver has no setting for this.
It takes two minutes from the server, and `enforce` leans on its pool, which is not public.
"""

import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import Any

import neo4j

from kdst_stream.service.ports import Unavailable

LONGEST = 120.0  # seconds; a live server says something every minute

_limit = ContextVar("limit", default=LONGEST)


def enforce(driver: neo4j.Driver) -> None:
    """Give each connection, as it leaves the pool, the limit of the statement that asks for it."""

    def limited(*arguments: Any, **keywords: Any) -> Any:
        connection = acquire(*arguments, **keywords)
        with suppress(AttributeError):
            connection.socket.set_read_timeout(_limit.get())
        return connection

    with suppress(AttributeError):  # a newer driver is then only slower to notice
        pool: Any = driver._pool
        acquire, pool.acquire = pool.acquire, limited


class Limits:
    def __init__(self) -> None:
        self.least = LONGEST  # only a caller that tries again may lower it
        self._learnt: dict[str, float] = {}

    @contextmanager
    def on(self, statement: str) -> Iterator[None]:
        limit = min(max(self.least, self._learnt.get(statement, 0.0)), LONGEST)
        began = time.monotonic()
        _limit.set(limit)
        try:
            yield
        except Unavailable:
            if time.monotonic() - began >= limit:
                self._learnt[statement] = 2 * limit
            raise
        finally:
            _limit.set(LONGEST)
        self._learnt[statement] = 4 * (time.monotonic() - began)
