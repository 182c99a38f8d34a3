"""The right to write one design, held for a few seconds at a time by the database's clock.

Expiry only decides when a successor may step in. Safety comes from the epoch, which every
acquisition raises and every write checks, under the lease's lock, in its own transaction.
"""

import os
import secrets
import socket
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from typing import Any, NamedTuple

from neo4j import Record

from kdst_stream.adapters.neo4j.client import Client
from kdst_stream.adapters.neo4j.stored import prepare
from kdst_stream.model.errors import KdstError
from kdst_stream.service.ports import LEASE_SECONDS, LeaseLost, Unavailable


class Holder(NamedTuple):
    holder: str
    epoch: int
    seconds_left: float


def current_holder(client: Client, design: str) -> Holder | None:
    return next((Holder(*record) for record in client.run("lease/read", design=design)), None)


class Lease:
    def __init__(self, client: Client, design: str, seconds: float = LEASE_SECONDS) -> None:
        self._client, self._design, self._seconds = client, design, seconds
        self._name = f"{socket.gethostname()}:{os.getpid()}:{secrets.token_hex(3)}"
        self._epoch: int | None = None
        self._ended = threading.Event()  # of the current term
        self._ended.set()

    def acquire(self) -> str | None:
        """Take the lease and keep it renewed. Returns None, or else who holds it."""
        prepare(self._client, self._design)
        while True:
            found = current_holder(self._client, self._design)
            if found and found.holder != self._name:
                self._ended.set()
                return found.holder
            if records := self._client.run("lease/acquire", **self._terms()):
                self._ended.set()
                self._epoch, self._ended = records[0]["epoch"], threading.Event()
                threading.Thread(target=self._renew, args=[self._ended], daemon=True).start()
                return None

    @contextmanager
    def held(self) -> Iterator[None]:
        """Hold the lease for one job, or fail if another has it."""
        if holder := self.acquire():
            raise KdstError(
                f"the design {self._design!r} is held by {holder}; stop that watcher first, "
                "or if it is dead wait a few seconds for its lease to end"
            )
        try:
            yield
        finally:
            with suppress(Unavailable):
                self.release()

    def check(self) -> None:
        if self._ended.is_set():
            raise LeaseLost(f"lost the lease on the design {self._design!r}")

    def write(self, name: str, /, **parameters: Any) -> Record:
        """Run a statement, which returns one record, only if the lease is still ours."""
        fence = {"design": self._design, "holder": self._name, "epoch": self._epoch}
        records = self._client.run(f"lease/fence+{name}", **fence, **parameters)
        if not records:
            self._ended.set()
            self.check()
        return records[0]

    def release(self) -> None:
        if not self._ended.is_set():
            self._ended.set()
            self._client.run("lease/release", **self._terms())

    def _renew(self, ended: threading.Event) -> None:
        """On a thread of its own, since a first solve can outlast the lease."""
        with closing(self._client.another()) as client:
            while not ended.wait(self._seconds / 4):
                with suppress(KdstError):  # the watcher meets the same fault, and reports it
                    if not client.run("lease/renew", **self._terms()):
                        ended.set()

    def _terms(self) -> dict[str, Any]:
        return {
            "design": self._design,
            "holder": self._name,
            "milliseconds": round(self._seconds * 1000),
        }
