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
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple
from weakref import WeakSet

from kdst_stream.adapters.neo4j.connection.client import Client
from kdst_stream.adapters.neo4j.connection.settings import GraphMapping
from kdst_stream.model.options import option
from kdst_stream.service.ports import Importing

_INTEGER_SIZES = {0xC8: 1, 0xC9: 2, 0xCA: 4, 0xCB: 8}  # by PackStream marker
_MOST_UNDECIDED = 50  # probes in a row that could not rule out a foreign commit


@lru_cache(maxsize=1)  # at rest, every probe has the same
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
        self._undecided = 0

    def observe(self, before: int, counted: int, after: int) -> None:
        if after - counted < self._least:  # a count ran ahead: several entries in one commit
            self._least = self._marked = -math.inf
        self._least = max(self._least, before - counted)
        self._undecided = self._undecided + 1 if after - counted > self._marked else 0

    def mark(self) -> None:
        self._marked, self._undecided = self._least, 0

    @property
    def foreign(self) -> bool:
        return self._least > self._marked or self._undecided >= _MOST_UNDECIDED

    @property
    def is_undecided(self) -> bool:
        return self._undecided > 0 and not self.foreign


class JournalCounts(NamedTuple):
    """What one probe found."""

    sequence: int = 0  # of the last entry
    commits: int = 0  # that kdst-stream accounts for
    held: int = 0  # leases of ours
    imports: int = 0  # rises as one begins and as it ends
    importing: Sequence[str] = ()  # node labels


def read_journal(client: Client, holder: str = "") -> JournalCounts:
    return JournalCounts(**client.run("journal/probe", holder=holder)[0])


class Mark:
    """A moment, just before a scan that will see every commit up to it."""

    def __init__(self) -> None:
        self.count: CommitCount | None = CommitCount()  # None if bookmarks cannot be read
        self.bookmark = ""


class Probe:
    """One statement, which answers for all the marks that anyone still keeps."""

    def __init__(self, client: Client, holder: str) -> None:
        self._client, self._holder = client, holder
        self._marks: WeakSet[Mark] = WeakSet()
        self.journal = JournalCounts()

    def look(self, settle: bool = False) -> None:
        self._read()
        if settle and any(mark.count and mark.count.is_undecided for mark in self._marks):
            self._read()

    def mark(self) -> Mark:
        mark = Mark()
        self._marks.add(mark)
        self._read()
        self._read()
        if mark.count:
            mark.count.mark()
        mark.bookmark = self._client.bookmark
        return mark

    def foreign_since(self, mark: Mark) -> bool:
        """Whether anyone else may have committed, as of the last look."""
        return mark.count.foreign if mark.count else self._client.bookmark != mark.bookmark

    def _read(self) -> None:
        before = last_transaction(self._client.bookmark)
        self.journal = read_journal(self._client, self._holder)
        after = last_transaction(self._client.bookmark)
        for mark in self._marks:
            if after is None:
                mark.count = None
            elif mark.count and before is not None:
                mark.count.observe(before, self.journal.commits, after)


def refuse_import(journal: JournalCounts, mapping: GraphMapping) -> None:
    if any(label in mapping.node_label for label in journal.importing):
        raise Importing(
            f"an import is under way; if it died, repeat it with {option('replace', True)}"
        )
