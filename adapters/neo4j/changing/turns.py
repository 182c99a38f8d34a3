"""Whoever changes the graph locks the journal first, and so waits for a turn, but not for ever.

A time limit could not tell a large transaction from a blocked one. So while one is slow, a second
line asks the server what it waits for, says so, and in the end has it terminated.
"""

import secrets
import threading
import time
from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import dataclass, field
from typing import TypeVar

from kdst_stream.adapters.neo4j.connection.client import Client, Run
from kdst_stream.adapters.neo4j.connection.locks import Blocked, blockage
from kdst_stream.model.budget import Progress, silent
from kdst_stream.model.errors import KdstError
from kdst_stream.model.options import option

T = TypeVar("T")

PATIENCE = 20.0  # seconds
_INTERVAL = 1.0


@dataclass
class _Turn:
    tag: str = field(default_factory=lambda: secrets.token_hex(8))
    free_at: float = field(default_factory=time.monotonic)  # when it was last not blocked
    blocked: Blocked | None = None
    given_up: bool = False


class Turns:
    def __init__(self, client: Client, patience: float = PATIENCE, note: Progress = silent) -> None:
        self.client, self.note, self.patience = client, note, patience
        self._interval = min(_INTERVAL, patience / 2)
        self._turn: _Turn | None = None
        self._overseen = threading.Lock()  # one thread serves a stream of quick transactions

    def transact(self, work: Callable[[Run], T]) -> T:
        """One transaction, which is rolled back if it waits too long for another's lock."""
        self._turn = turn = _Turn()
        if self._overseen.acquire(blocking=False):
            threading.Thread(target=self._oversee, name="turns", daemon=True).start()
        try:
            return self.client.transact(work, turn.tag)
        except KdstError:
            if not turn.given_up:
                raise
            raise KdstError(
                f"{turn.blocked}; gave up after {self.patience:g} s, which {option('wait')} changes"
            ) from None
        finally:
            self._turn = None

    def _oversee(self) -> None:
        while True:
            time.sleep(self._interval)
            if (turn := self._turn) and time.monotonic() - turn.free_at >= self._interval:
                with suppress(KdstError), closing(self.client.another()) as line:
                    self._look(line, turn)
            self._overseen.release()
            if not (self._turn and self._overseen.acquire(blocking=False)):
                return

    def _look(self, line: Client, turn: _Turn) -> None:
        """A commit that is blocked cannot be ended."""
        line.expect_writes()  # in a cluster, ours runs on the leader
        transactions = line.run("transactions/show")
        ours = next((other for other in transactions if other["tag"] == turn.tag), None)
        if not (ours and (blocked := blockage(ours, transactions))):
            turn.free_at = time.monotonic()
            return
        if turn.blocked is None:
            self.note(str(blocked))
        turn.blocked = blocked
        if time.monotonic() - turn.free_at >= self.patience and ours["status"] != "Closing":
            turn.given_up = True
            line.run("transactions/terminate", id=ours["id"])
