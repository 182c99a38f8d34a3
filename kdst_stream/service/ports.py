"""What the watcher needs of a database, how a database may fail it, and whom it tells."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple, Protocol

from kdst_stream.model.design import Design, Installed, Update
from kdst_stream.model.edits import Edit
from kdst_stream.model.errors import InputError, KdstError
from kdst_stream.model.feeds import Course, Holding, Order
from kdst_stream.model.problem import Problem
from kdst_stream.service.health import Health, Losses

LEASE_SECONDS = 8.0


class Unavailable(KdstError):
    """Trying again may help. A write that raises this may or may not have happened."""


class LeaseLost(KdstError):
    """A design is no longer ours to write."""


class NotReady(InputError):
    """The topology poses no problem at present: it has no root, or no usable link."""


class Reload(NotReady):
    """No edit can express what has changed, so the design needs a new claim and a new engine."""


class Importing(KdstError):
    """The topology is half of one network and half of another, and must not be read."""


class Loaded(NamedTuple):
    problem: Problem
    course: Course  # to start from: an order's, or that of an earlier design for like terms
    down: Collection[str]  # links that exist but have failed
    past: Sequence[Update]  # its last updates
    installed: Installed | None  # with trees, what the routers were last told
    is_ordered: bool  # whether its terms are those of an order


class Taken(NamedTuple):
    edits: Sequence[Edit]
    events: Sequence[Edit]  # the same for people, to whom a link that is down is not gone
    cause: str  # where they do not speak for themselves, as when a window opens


class Vacancies(NamedTuple):
    names: Sequence[str]  # of the stored designs that nobody holds, and that we may
    feeds: Collection[str]  # of all feeds, held or not
    designs: Sequence[str]  # of all designs


class Signs(NamedTuple):
    """What has happened since the topology was last read."""

    journalled: bool = False  # `catch_up` will find edits, or a window that opens or closes
    foreign: bool = False  # a commit that only a rescan can explain
    torn: bool = False  # the last reading may have missed something, so rescan when calm


class Source(Protocol):
    """A topology, as all designs with the same settings share it. Any call may raise Importing."""

    def signs(self) -> Signs:
        """As of the database's last probe."""

    def catch_up(self) -> bool | None:
        """Read what the journal names. Returns whether it differs, or None if it takes a rescan."""

    def rescan(self) -> bool:
        """Read all of it. Returns whether it differs."""

    def windows(self) -> Sequence[Mapping[str, Any]]:
        """Those that had not ended at the last reading, soonest first."""


class Store(Protocol):
    """One design. Any call may raise Unavailable, and any write LeaseLost."""

    name: str
    is_feed: bool  # these three are known once the lease is taken
    order: Order | None  # which needs room, and so waits until it is accepted
    is_only_ordered: bool  # whether there is no design to serve until then

    @property
    def revision(self) -> int:
        """The highest that the design has had, or may have had."""

    @property
    def recorded(self) -> int:
        """The last revision in its history, as of the last write or audit."""

    @property
    def wants_checkpoint(self) -> bool:
        """Whether its history is due to be given the whole design."""

    @property
    def source(self) -> Source:
        """Known once the lease is taken."""

    def acquire(self) -> str | None:
        """Take the lease, and keep it renewed. Returns None, or else why it is not ours."""

    def held(self) -> bool:
        """Whether nobody is known to have taken the lease."""

    def in_force(self) -> bool:
        """Whether the lease was also renewed in time. Any thread may ask."""

    def needs_scan(self) -> bool:
        """Whether the source has yet to read something that this design's terms name."""

    def load(self) -> Loaded:
        """Begin to follow the source."""

    def accept_order(self) -> None:
        """The next claim and load are for its terms."""

    def take_edits(self) -> Taken:
        """What the source's readings mean for this design. May raise NotReady."""

    @property
    def awaits_ack(self) -> bool:
        """Whether its routers must confirm a change, and have not yet."""

    def note(self, update: Update | None, is_deferring: bool) -> None:
        """For the next write: an update that gets no revision, and whether edits are held back."""

    def losses(self) -> Losses:
        """As of the source's last reading, whether or not the design is loaded."""

    def outdated(self) -> bool:
        """Whether the design is stored as made for another topology than the source's."""

    def audit(self, design: Design) -> bool:
        """Read what is stored, and tell whether it is exactly this design."""

    def replace(self, design: Design, updates: Sequence[Update] = (), cause: str = ...) -> None:
        """Store a design by writing how it differs from what `load` or `audit` found.

        The history gets the numbered updates that led to it, or else the design and its cause.
        """

    def checkpoint(self, design: Design) -> None:
        """Put the design, which is the stored one, into its history, so that older lines can go."""

    def mark_stale(self) -> None:
        """Tell readers that the stored design does not fit the topology."""

    def unload(self) -> None:
        """Stop following the source."""

    def release(self) -> None:
        """Let go of the lease and of the source."""


class Database(Protocol):
    def store(self, design: str, as_stored: bool = False) -> Store:
        """`as_stored` serves it without the terms that the command gave."""

    def vacant(self) -> Vacancies: ...

    @property
    def feeds_tenure(self) -> int | None:
        """While we are the feeds' one writer, a number that stays the same."""

    def holdings(self) -> Mapping[str, Holding]:
        """The room that each stored feed takes."""

    def probe(self) -> None:
        """Look for commits and lost leases. Cheap enough to call many times a second."""

    def keep_leases(self, seconds: float) -> None:
        """Go on renewing them for so long. They lapse unless this is soon called again."""

    def write(self, updates: Sequence[tuple[str, Update | None]]) -> None:
        """For designs of one source, store the update that follows each one's revision.

        A design with no update is only noted to fit the topology as it is now.
        """

    def close(self) -> None:
        """Release every lease."""


class WatchedEngine(Protocol):
    """An engine, as an audience may look into it."""

    revision: int  # by its own count, which need not be the stored design's

    def copy_to_read(self) -> "WatchedEngine | None":
        """Any thread may ask, and keeps no repair waiting. None during a change."""

    def problem(self) -> Problem:
        """The network as it is now. Ask only a copy."""

    def design(self) -> Design:
        """Ask only a copy."""


class Audience(Protocol):
    """Hears of designs, on the watcher's thread, which it must never keep waiting."""

    def wait(self, name: str, health: Health) -> None:
        """A design is being looked after, and has no engine yet."""

    def open(
        self,
        name: str,
        problem: Problem,
        engine: WatchedEngine,
        health: Health,
        down: Collection[str] = (),
    ) -> None:
        """It has a new engine, whose updates follow."""

    def record(self, name: str, update: Update, edits: Sequence[Edit] = ()) -> None:
        """An update is stored. `edits` are those that it repaired."""

    def note(self, name: str, update: Update, edits: Sequence[Edit] = ()) -> None:
        """The same for one that changed at most the bound, and so has no revision of its own."""

    def close(self, name: str) -> None:
        """It is no longer ours."""
