"""Writes that do not wait for ever for another client's lock, and say whose it is.

A time limit alone will not do. It cannot tell a large write from a blocked one, and Neo4j takes
the locks for new and deleted relationships while it commits, when nothing can end a transaction.
So a write runs on a thread of its own, while the caller asks the server what it waits for. A
statement that is blocked is terminated. A commit that is blocked is left to itself: it holds its
leases' locks, so nobody writes to those designs before it ends. A write of which the server knows
nothing, and that has no answer, was lost with its connection.
"""

import logging
import re
import secrets
import threading
import time
from collections.abc import Sequence
from concurrent.futures import Future, wait
from typing import Any

from neo4j import Record

from kdst_stream.adapters.neo4j.connection.client import Client
from kdst_stream.service.ports import Unavailable

log = logging.getLogger(__name__)

TIME_LIMIT = 60.0  # seconds for any write
_INTERVAL = 0.5  # seconds between looks at one that is slow
_WORTH_A_WORD = 3.0  # seconds of a wait that is to go on
_LOST_AFTER = 5  # times the caller's patience


class Blocked(Unavailable):
    """A write was given up. Another would fare no better while these transactions are open."""

    def __init__(self, message: str, transactions: Sequence[str]) -> None:
        super().__init__(message)
        self._transactions = list(transactions)

    def lasts(self, client: Client) -> bool:
        return any(other["id"] in self._transactions for other in client.run("transactions/show"))


def write(client: Client, patience: float, name: str, /, **parameters: Any) -> list[Record]:
    """Run a statement that takes locks. Raises Blocked after `patience` seconds behind one."""
    tag, began, told = secrets.token_hex(8), time.monotonic(), False
    seen_after = 0.0  # seconds, when the server last had it in hand
    statement = client.lend(name, parameters, tag, TIME_LIMIT)
    outcome: Future[list[Record]] = Future()

    def run() -> None:
        try:
            outcome.set_result(statement.run())
        except Exception as error:
            outcome.set_exception(error)

    threading.Thread(target=run, name="write", daemon=True).start()
    while not wait([outcome], min(patience, _INTERVAL)).done:
        waited = time.monotonic() - began
        if waited < min(patience, _WORTH_A_WORD):
            continue
        transactions = client.run("transactions/show")
        ours = next((other for other in transactions if other["tag"] == tag), None)
        if ours and (blocked := blockage(ours, transactions)):
            if waited >= patience:
                client.run("transactions/terminate", id=ours["id"])
                raise blocked
            if not told:
                log.warning("%s", blocked)
            told = True
        seen_after = waited if ours else seen_after
        lost = waited - seen_after > max(_LOST_AFTER * patience, _WORTH_A_WORD)
        if (lost or waited > TIME_LIMIT + patience) and not outcome.done():
            raise Unavailable(f"a write has had no answer for {waited:.0f} s")
    records = outcome.result()
    statement.hand_back()
    return records


def blockage(ours: Record, transactions: Sequence[Record]) -> Blocked | None:
    """What our transaction waits for, if anything. All are records of transactions/show."""
    if ours["status"].startswith("Blocked"):
        ids = re.findall(r"[\w.-]+-transaction-\d+", ours["status"])
        who = [_described(other) for other in transactions if other["id"] in ids] or ids
        return Blocked(f"a write waits for a lock held by {' and '.join(who) or 'another'}", ids)
    # Of a commit, Neo4j does not say whether it waits, nor for whom.
    suspects = [
        _described(other)
        for other in transactions
        if other["locks"] and other["tag"] is None and other["age"] > ours["age"] / 2
    ]
    if ours["status"] == "Closing" and suspects:
        return Blocked(f"a commit waits for a lock, held by {' or '.join(suspects)}", [ours["id"]])
    return None


def _described(transaction: Record) -> str:
    return "{id} (user {user!r} at {address})".format(**transaction)
