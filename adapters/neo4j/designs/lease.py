"""The right to write a design, held for a few seconds at a time by the database's clock.

Expiry only decides when a successor may step in. Safety comes from the epoch, which every
acquisition raises and every write checks, under the lease's lock, in its own transaction. One
statement renews all the leases of a process, and one write may be fenced by many.

A thread renews them, since one step of a watcher can outlast a lease. It does so only for as long
as the watcher has asked, so one that is stuck loses its designs as one that is dead does.
"""

import math
import os
import secrets
import socket
import threading
import time
from collections.abc import Collection, Iterable
from contextlib import closing, suppress
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from kdst_stream.adapters.neo4j.connection import locks
from kdst_stream.adapters.neo4j.connection.client import Client, DividedByZero
from kdst_stream.model.errors import KdstError
from kdst_stream.model.options import option
from kdst_stream.service.ports import LEASE_SECONDS, LeaseLost, Unavailable

ONE_OFF_PATIENCE = 30.0  # seconds for a lock; unlike a watcher, a command does not try again
GATE = "kdst:feeds"  # the lease of the feeds' one writer, which fences each write to any of them


class Lease(NamedTuple):
    holder: str | None = None  # None once it has expired
    epoch: int | None = None
    dropped: bool = False  # the design was taken from its watcher and dropped


def read_lease(client: Client, design: str) -> Lease:
    return next((Lease(**record) for record in client.run("lease/read", design=design)), Lease())


@dataclass
class _Tenure:
    epoch: int
    unbroken: bool  # whether nobody else has had the lease since our tenure before
    good_until: float  # by our own clock, and never later than by the database's


class Leases:
    """Those that this process holds."""

    def __init__(self, client: Client, patience: float, seconds: float = LEASE_SECONDS) -> None:
        """No write waits longer than `patience` for a lock."""
        self._client, self._patience, self._seconds = client, patience, seconds
        self.holder = f"{socket.gethostname()}:{os.getpid()}:{secrets.token_hex(3)}"
        self._tenures: dict[str, _Tenure] = {}
        self._gated: dict[str, int] = {}  # by feed, the epoch of the gate under which we have it
        self._closed = threading.Event()
        self._wanted_until = math.inf
        threading.Thread(target=self._keep_renewed, name="leases", daemon=True).start()

    def acquire(self, design: str, force: bool = False) -> str | None:
        """Take a lease and keep it renewed. Returns None, or else who holds it."""
        while True:
            holder = read_lease(self._client, design).holder
            if holder not in (None, self.holder) and not force:
                self._tenures.pop(design, None)
                return holder
            until = time.monotonic() + self._seconds
            for epoch, kept in self._run(self._client, "lease/acquire", design=design, force=force):
                self._tenures[design] = _Tenure(epoch, kept, until)
                return None

    def pass_gate(self, feed: str) -> str | None:
        """Have a feed only while the gate is ours. Returns None, or else who holds that."""
        if self.gate_epoch is None and (holder := self.acquire(GATE)):
            return holder
        self._gated[feed] = self.gate_epoch or 0
        return None

    def leave_gate(self, feed: str) -> None:
        if self._gated.pop(feed, None) is not None and not self._gated:
            self.release([GATE])

    @property
    def gate_epoch(self) -> int | None:
        tenure = self._tenures.get(GATE)
        return tenure.epoch if tenure else None

    def keep(self, seconds: float) -> None:
        """Go on renewing for so long, and for a lease's length more."""
        self._wanted_until = time.monotonic() + seconds + self._seconds

    def holds(self, design: str) -> bool:
        """Whether nobody is known to have taken it."""
        return design in self._tenures and self._gated.get(design) in (None, self.gate_epoch)

    def in_force(self, design: str) -> bool:
        """Whether it was also renewed in time. Any thread may ask."""
        tenure = self._tenures.get(design)
        return tenure is not None and time.monotonic() < tenure.good_until

    def unbroken(self, design: str) -> bool:
        tenure = self._tenures.get(design)
        return tenure is not None and tenure.unbroken

    def reconcile(self, held: int) -> None:
        """The database counts so many as ours. If that is too few, find out which are gone."""
        if held < len(self._tenures):
            self._renew(self._client)

    def write(self, client: Client, name: str, designs: Iterable[str], /, **parameters: Any) -> Any:
        """Run a statement that ends in `result`, and commit it only if these leases are ours."""
        tenures = self._tenures.copy()
        epochs = {
            design: tenures[design].epoch if design in tenures else None for design in designs
        }
        if gates := [self._gated[design] for design in epochs if design in self._gated]:
            epochs[GATE] = min(gates)
        rows = [row | {"epoch": epochs[row["design"]]} for row in _in_lock_order(epochs)]
        try:
            [record] = self._run(client, f"{name}+lease/fence", leases={"rows": rows}, **parameters)
        except DividedByZero:
            self._renew(self._client)
            lost = next((design for design in epochs if not self.holds(design)), min(epochs))
            raise LeaseLost(f"lost the lease on the design {lost!r}") from None
        return record["result"]

    def plan(self, client: Client, name: str, /, **parameters: Any) -> None:
        """Have the server plan such a write."""
        client.plan(f"{name}+lease/fence", leases={"rows": []}, **self._own, **parameters)

    def release(
        self, designs: Iterable[str], how: Literal["release", "delete", "mark_dropped"] = "release"
    ) -> None:
        if held := [design for design in designs if self._tenures.pop(design, None)]:
            self._run_on(self._client, f"lease/{how}", held)

    def close(self) -> None:
        """Release them all. If that fails they expire."""
        self._closed.set()
        with suppress(Unavailable):
            self.release(list(self._tenures))

    def _keep_renewed(self) -> None:
        with closing(self._client.another()) as client:
            client.limit_reads(max(self._seconds, self._patience))
            while not self._closed.wait(self._seconds / 4):
                with suppress(KdstError):  # `in_force` tells
                    if time.monotonic() < self._wanted_until:
                        self._renew(client)

    def _renew(self, client: Client) -> None:
        if not (tenures := self._tenures.copy()):
            return
        until = time.monotonic() + self._seconds
        [record] = self._run_on(client, "lease/renew", tenures)
        renewed = set(record["renewed"])
        for design, tenure in tenures.items():
            if design in renewed:
                tenure.good_until = until
            elif self._tenures.get(design) is tenure:
                self._tenures.pop(design, None)

    def _run_on(self, client: Client, name: str, designs: Collection[str]) -> list[Any]:
        return self._run(client, f"lease/lock+{name}", leases={"rows": _in_lock_order(designs)})

    def _run(self, client: Client, name: str, /, **parameters: Any) -> list[Any]:
        return locks.write(client, self._patience, name, **self._own, **parameters)

    @property
    def _own(self) -> dict[str, Any]:
        """The parameters of every statement on a lease."""
        return {"holder": self.holder, "milliseconds": round(self._seconds * 1000)}


def _in_lock_order(designs: Collection[str]) -> list[dict[str, Any]]:
    """One order for all, so that no two statements deadlock. The first counts the commit."""
    names = sorted(designs)
    return [{"design": name, "commits": int(name == names[0])} for name in names]


def held_by(name: str, holder: str | None) -> KdstError:
    return KdstError(
        f"the design {name!r} is held by {holder or 'another process'}; stop that watcher first, "
        f"or take the design from it with {option('force', True)}"
    )
