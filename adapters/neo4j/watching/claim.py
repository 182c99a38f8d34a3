"""Taking one design: its lease, and the terms by which it is to be served.

Whose terms hold depends on what has happened to the design. The command's own hold at first. Once
another has had the design, it is resumed as they left it, and if they dropped it, it stays dropped.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from kdst_stream.adapters.neo4j.connection.locks import Blocked
from kdst_stream.adapters.neo4j.designs.header import Header, prepare, read_header
from kdst_stream.adapters.neo4j.designs.lease import read_lease
from kdst_stream.adapters.neo4j.designs.request import Request
from kdst_stream.adapters.neo4j.watching.session import Session
from kdst_stream.model.errors import InputError
from kdst_stream.model.options import option
from kdst_stream.service.ports import LeaseLost

DROPPED = "the design was dropped, until `solve` makes it again"


class Claim:
    def __init__(self, session: Session, name: str, request: Request | None) -> None:
        """With no request, it takes the design only as it is stored, and never makes one."""
        self._client, self._leases, self._name = session.client, session.leases, name
        self._session = session
        self._request, self.only_stored = request or Request(), request is None
        self._last: Request | None = None  # for a design that is wiped under us
        self._blocked: Blocked | None = None
        self._seen_held = False  # by us or by another
        self._held_once = self._handed_over = False

    def take(self, force: bool) -> Header | str:
        """The design's header, read under the lease, or else why that is not ours."""
        self._refuse_while_blocked()
        if header := read_header(self._client, self._name):
            header = header if header.has_terms else header.as_ordered()
            request = self.request_for(header)  # a damaged design is refused before it is held
            request.unresolved(header)
            request.mapping_for(header)
            if header.is_feed and (why_not := self._take_feed(request)):
                return why_not
        elif self._was_dropped():
            return DROPPED
        else:
            prepare(self._client, self._name)
        if why_not := self._acquire(force):
            return why_not
        if not (header := read_header(self._client, self._name)) and self.only_stored:
            self._leases.release([self._name], "delete")
            return DROPPED
        if header.is_feed and (why_not := self._take_feed(self._request)):
            return why_not  # it has just been ordered to become one
        if header.has_terms and "history" not in header:
            self._session.upgrade()
        return header

    def take_again(self) -> None:
        """After a fault. The design in memory is of use only if nobody has had it since."""
        self._refuse_while_blocked()
        dropped = read_lease(self._client, self._name).dropped
        is_lost = dropped or self._acquire() or not self._leases.unbroken(self._name)
        if is_lost or not self._leases.holds(self._name):
            raise LeaseLost(f"lost the lease on the design {self._name!r}")

    def request_for(self, header: Header) -> Request:
        if header.has_terms:
            return Request() if self._handed_over else self._request
        if self.only_stored and header:
            raise header.incomplete()
        return self._last or self._request

    def remember(self, request: Request) -> None:
        """What the design is stored with. From now on it has terms of its own, which stay."""
        self._last, self._request = request, replace(self._request, fresh=False)

    def give_up(self) -> None:
        self._handed_over |= self._held_once
        self._leases.release([self._name])
        self._leases.leave_gate(self._name)

    @property
    def is_fresh(self) -> bool:
        """Whether the command's terms are to replace all others, even those on order."""
        return self._request.fresh and not self._handed_over

    def follow_order(self) -> None:
        """An order's terms now hold, unless the command's own are yet to be stored."""
        self._handed_over |= self._last is not None

    @contextmanager
    def noting_blocks(self) -> Iterator[None]:
        """To try again before the blocker has ended would only hold up the other designs."""
        try:
            yield
        except Blocked as error:
            self._blocked = error
            raise

    def _take_feed(self, request: Request) -> str | None:
        if request.resume:
            with self.noting_blocks():
                holder = self._leases.pass_gate(self._name)
            return holder and f"{holder} holds the feeds, which have one writer"
        if not request.fresh:
            raise InputError(
                f"the design {self._name!r} is a feed, which shares the links with others; change "
                f"it with `apply`, or make it an ordinary design with {option('fresh', True)}"
            )
        return None

    def _refuse_while_blocked(self) -> None:
        if self._blocked and self._blocked.lasts(self._client):
            raise self._blocked.with_traceback(None)
        self._blocked = None

    def _acquire(self, force: bool = False) -> str | None:
        self._seen_held = True
        with self.noting_blocks():
            holder = self._leases.acquire(self._name, force)
        self._held_once |= holder is None
        return holder and f"{holder} holds the design"

    def _was_dropped(self) -> bool:
        if self.only_stored:
            return True
        return self._seen_held and read_lease(self._client, self._name).dropped
