"""Noticing commits on Neo4j Community, which has no change feed.

A bookmark holds the id of the last transaction, and ids count commits. Each of kdst-stream's own
commits, for any design, also counts itself on a lease or on the journal. The difference between
the two counts therefore grows exactly when someone else commits.

The counts are not read at one instant. Those in the graph are read after the previous bookmark
and before the new one, so the difference is known to lie between two values, which meet whenever
nothing commits between two probes.

Under the trigger none of that is needed, for as long as the same trigger runs.
"""

import base64
import binascii
import math
import time
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple
from weakref import WeakSet

from kdst_stream.adapters.neo4j.connection.client import Client
from kdst_stream.adapters.neo4j.connection.locks import Blocked, write
from kdst_stream.adapters.neo4j.connection.settings import GraphMapping
from kdst_stream.adapters.neo4j.connection.trigger import Trigger, commits_end, working_trigger
from kdst_stream.model.options import option
from kdst_stream.service.ports import Importing

_INTEGER_SIZES = {0xC8: 1, 0xC9: 2, 0xCA: 4, 0xCB: 8}  # by PackStream marker
_RECHECK = 1.0  # seconds between looks at the trigger, while there are commits
_PATIENCE = 0.5  # seconds for the journal's lock, after which rescans must do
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
    notes: int = 0  # of the trigger, which are not yet in the journal


def read_journal(client: Client, holder: str = "") -> JournalCounts:
    return JournalCounts(**client.run("journal/probe", holder=holder)[0])


class Mark:
    """A moment, just before a scan that will see every commit up to it."""

    def __init__(self) -> None:
        self.count: CommitCount | None = CommitCount()  # None if bookmarks cannot be read
        self.bookmark = ""
        self.trigger: Trigger | None = None  # that notes every later commit which matters


class Probe:
    """One statement, which answers for all the marks that anyone still keeps."""

    def __init__(self, client: Client, holder: str) -> None:
        self._client, self._holder = client, holder
        self._marks: WeakSet[Mark] = WeakSet()
        self.journal = JournalCounts()
        self._trigger: Trigger | None = None
        self._checked = "", -math.inf  # the bookmark and the time at which that was last read
        self._blocked: Blocked | None = None  # what keeps the notes from the journal

    def look(self, settle: bool = False) -> None:
        self._read()
        if not settle:
            return
        if self._trigger and self._is_check_due():
            self._check_trigger()
        has_collected = self._collect()
        counts = (mark.count for mark in self._marks if not self._is_covered(mark))
        if has_collected or any(count and count.is_undecided for count in counts):
            self._read()

    def mark(self, mapping: GraphMapping) -> Mark:
        """For a scan of what these settings select."""
        mark = Mark()
        self._check_trigger()
        self._read()
        self._collect()
        if self._trigger and self._trigger.covers(mapping) and commits_end(self._client):
            mark.trigger = self._trigger
        self._marks.add(mark)
        self._read()
        self._read()
        if mark.count:
            mark.count.mark()
        mark.bookmark = self._client.bookmark
        return mark

    def foreign_since(self, mark: Mark) -> bool:
        """Whether, as of the last look, anyone may have committed what the journal lacks."""
        if self._is_covered(mark):
            return False
        return mark.count.foreign if mark.count else self._client.bookmark != mark.bookmark

    def _is_covered(self, mark: Mark) -> bool:
        return mark.trigger is not None and mark.trigger == self._trigger and not self._blocked

    def _is_check_due(self) -> bool:
        bookmark, checked_at = self._checked
        return self._client.bookmark != bookmark and time.monotonic() > checked_at + _RECHECK

    def _check_trigger(self) -> None:
        self._trigger = working_trigger(self._client)
        self._checked = self._client.bookmark, time.monotonic()

    def _collect(self) -> bool:
        """Move the trigger's notes to the journal, if there are any and nobody sits on its lock."""
        if not (self.journal.notes and self.journal.held):
            self._blocked = None
            return False
        if self._blocked and self._blocked.lasts(self._client):
            return False
        try:
            write(self._client, _PATIENCE, "trigger/collect")
        except Blocked as blocked:
            self._blocked = blocked
        else:
            self._blocked = None
        return not self._blocked

    def _read(self) -> None:
        before = last_transaction(self._client.bookmark)
        self.journal = read_journal(self._client, self._holder)
        after = last_transaction(self._client.bookmark)
        for mark in self._marks:
            if not self.journal.held:  # then the trigger may be writing no notes
                mark.trigger = None
            if after is None:
                mark.count = None
            elif mark.count and before is not None:
                mark.count.observe(before, self.journal.commits, after)


def refuse_import(journal: JournalCounts, mapping: GraphMapping) -> None:
    if any(label in mapping.node_label for label in journal.importing):
        raise Importing(
            f"an import is under way; if it died, repeat it with {option('replace', True)}"
        )
