"""Whoever changes the graph locks the journal first, and so waits for a turn, but not for ever.

A time limit could not tell a large transaction from a blocked one. So while one is slow, a second
line asks the server what it waits for, says so, and in the end has it terminated.
"""

import secrets
import threading
import time
from collections.abc import Callable
from contextlib import closing, suppress
from typing import TypeVar

from kdst_stream.adapters.neo4j.connection.client import Client, Run
from kdst_stream.adapters.neo4j.connection.locks import Blocked, blockage
from kdst_stream.model.budget import Progress, silent
from kdst_stream.model.errors import KdstError

T = TypeVar("T")

PATIENCE = 20.0  # seconds
_INTERVAL = 1.0


class Turns:
    def __init__(self, client: Client, patience: float = PATIENCE, note: Progress = silent) -> None:
        self.client, self.note, self._patience = client, note, patience
        self._given_up: Blocked | None = None

    def transact(self, work: Callable[[Run], T]) -> T:
        """One transaction, which is rolled back if it waits too long for another's lock."""
        tag, ended, self._given_up = secrets.token_hex(8), threading.Event(), None
        threading.Thread(target=self._oversee, args=[tag, ended], name="turn", daemon=True).start()
        try:
            return self.client.transact(work, tag)
        except KdstError:
            if self._given_up is None:
                raise
            raise KdstError(
                f"{self._given_up}; gave up after {self._patience:g} s, which --wait changes"
            ) from None
        finally:
            ended.set()

    def _oversee(self, tag: str, ended: threading.Event) -> None:
        interval, free_at, told = min(_INTERVAL, self._patience / 2), time.monotonic(), False
        if ended.wait(interval):
            return
        with suppress(KdstError), closing(self.client.another()) as line:
            while not ended.is_set():
                transactions = line.run("transactions/show")
                ours = next((other for other in transactions if other["tag"] == tag), None)
                if not (ours and (blocked := blockage(ours, transactions))):
                    free_at = time.monotonic()
                elif not told:
                    self.note(str(blocked))
                    told = True
                elif time.monotonic() - free_at >= self._patience and ours["status"] != "Closing":
                    self._given_up = blocked
                    line.run("transactions/terminate", id=ours["id"])
                    return
                ended.wait(interval)
