"""What the watcher needs of a database, and the ways in which a database may fail it."""

from collections.abc import Collection, Sequence
from typing import NamedTuple, Protocol

from kdst_stream.model.design import Design, Link, Update
from kdst_stream.model.edits import Edit
from kdst_stream.model.errors import InputError, KdstError
from kdst_stream.model.problem import Problem

LEASE_SECONDS = 8.0


class Unavailable(KdstError):
    """Trying again may help. A write that raises this may or may not have happened."""


class LeaseLost(KdstError):
    """The design is no longer ours to write."""


class NotReady(InputError):
    """The topology poses no problem at present: its root is missing."""


class Loaded(NamedTuple):
    problem: Problem
    stored: Sequence[Link]  # of an earlier design for the same root
    down: Collection[str]  # links that exist but have failed


class Signs(NamedTuple):
    """What has happened since the topology was last read."""

    journalled: bool = False  # `catch_up` will find edits
    foreign: bool = False  # a commit that only a rescan can explain
    torn: bool = False  # the last reading may have missed something, so rescan when calm


class Store(Protocol):
    """One design and its topology. Any call may raise Unavailable, and any write LeaseLost."""

    @property
    def revision(self) -> int:
        """The highest that the design has had, or may have had."""

    def acquire(self) -> str | None:
        """Take the lease, and keep it renewed. Returns None, or else who holds it."""

    def release(self) -> None: ...

    def load(self) -> Loaded: ...

    def probe(self) -> Signs:
        """Cheap enough to call many times a second."""

    def catch_up(self) -> Sequence[Edit] | None:
        """The journalled edits, or None if it takes a rescan to know them."""

    def rescan(self) -> Sequence[Edit]: ...

    def write(self, update: Update) -> None:
        """Store the update that follows the stored revision."""

    def audit(self, design: Design) -> bool:
        """Read what is stored, and tell whether it is exactly this design."""

    def replace(self, design: Design, revision: int) -> None:
        """Store a design by writing how it differs from what `load` or `audit` found."""

    def mark_stale(self) -> None:
        """Tell readers that the stored design does not fit the topology."""
