"""Noticing commits on Neo4j Community, which has no change feed.

A bookmark holds the id of the last transaction, and ids count commits. Each of kdst-stream's own
commits, for any design, also counts itself on a lease or on the journal. The difference between
the two counts therefore grows exactly when someone else commits.

The counts are not read at one instant. Those in the graph are read after the previous bookmark
and before the new one, so the difference is known to lie between two values, which meet whenever
nothing commits between two probes.
"""

import base64
import binascii
import math

from kdst_stream.adapters.neo4j.client import Client

_INTEGER_SIZES = {0xC8: 1, 0xC9: 2, 0xCA: 4, 0xCB: 8}  # by PackStream marker
_DOUBTS = 50  # probes in a row that could not rule out a foreign commit


def last_transaction(bookmark: str) -> int | None:
    """The id in `FB:` + base64 of PackStream `[database UUID, id] []`; None for any other form."""
    try:
        packed = base64.b64decode(bookmark.removeprefix("FB:"), validate=True)
    except binascii.Error:
        return None
    head, number, tail = packed[:3], packed[19:-1], packed[-1:]
    if head != b"\x91\xcc\x10" or tail != b"\x90" or not number:
        return None
    if len(number) == 1:
        return number[0]
    return int.from_bytes(number[1:]) if _INTEGER_SIZES.get(number[0]) == len(number) - 1 else None


class CommitCount:
    """Tells from pairs of counts whether anyone else has committed since `mark`."""

    def __init__(self) -> None:
        self._least = self._marked = -math.inf  # foreign commits, for certain
        self._doubts = 0

    def observe(self, before: int, counted: int, after: int) -> None:
        if after - counted < self._least:  # a count ran ahead: several entries in one commit
            self._least = self._marked = -math.inf
        self._least = max(self._least, before - counted)
        self._doubts = self._doubts + 1 if after - counted > self._marked else 0

    def mark(self) -> None:
        self._marked, self._doubts = self._least, 0

    @property
    def foreign(self) -> bool:
        return self._least > self._marked or self._doubts >= _DOUBTS

    @property
    def in_doubt(self) -> bool:
        return self._doubts > 0 and not self.foreign


class Probe:
    def __init__(self, client: Client, design: str) -> None:
        self._client, self._design = client, design
        self._count: CommitCount | None = CommitCount()
        self._marked = ""
        self.sequence = 0  # of the journal's last entry
        self.edited_k: object = None  # as `set_k` left it

    def look(self) -> bool:
        """Whether anyone else may have committed since `mark`."""
        self._read()
        if self._count and self._count.in_doubt:
            self._read()
        return self._count.foreign if self._count else self._client.bookmark != self._marked

    def mark(self) -> None:
        """Call just before a scan, which will see every commit up to here."""
        self._count = CommitCount()
        self._read()
        self._read()
        if self._count:
            self._count.mark()
        self._marked = self._client.bookmark

    def _read(self) -> None:
        before = last_transaction(self._client.bookmark)
        [record] = self._client.run("journal/probe", design=self._design)
        self.sequence, counted, self.edited_k = record
        after = last_transaction(self._client.bookmark)
        if after is None:
            self._count = None
        elif self._count and before is not None:
            self._count.observe(before, counted, after)
