"""One named design in Neo4j: the watcher's Store, and what `solve` writes to.

It stands between three things that it must keep alike. A `DesignView` turns the source's changes
into edits for the engine. A `StoredRevision` is our picture of what the database holds, so that an
update is written as a difference, with no read. And the fingerprint on the design's node says for
which topology that was made, which is how `status` can tell that it is current.

After any fault the picture may be wrong, so `audit` reads it again before the next write.
"""

import logging
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from kdst_stream.adapters.neo4j.designs import history, marks
from kdst_stream.adapters.neo4j.designs.header import (
    STALE,
    Damaged,
    Header,
    is_path_count,
    position,
    read_header,
    replaced,
    stored_terms,
    summary,
)
from kdst_stream.adapters.neo4j.designs.loading import StoredRevision
from kdst_stream.adapters.neo4j.designs.request import Request
from kdst_stream.adapters.neo4j.designs.saving import (
    Difference,
    Revision,
    holds,
    to_design,
    to_update,
)
from kdst_stream.adapters.neo4j.designs.traits import Palette
from kdst_stream.adapters.neo4j.reading.posing import DesignView, losses
from kdst_stream.adapters.neo4j.reading.selection import Change
from kdst_stream.adapters.neo4j.watching.claim import Claim
from kdst_stream.adapters.neo4j.watching.events import Events
from kdst_stream.adapters.neo4j.watching.installation import Installation
from kdst_stream.adapters.neo4j.watching.session import Session
from kdst_stream.adapters.neo4j.watching.shared_graph import Asked, Neo4jSource
from kdst_stream.ingest.ambiguities import ambiguities, ambiguities_of_names, refuse
from kdst_stream.ingest.posing import has_undirected, ignored_terms, unheeded
from kdst_stream.model.design import Design, Update
from kdst_stream.model.edits import Edit, SetK, SetLinkState, SetNodeState
from kdst_stream.model.errors import InputError
from kdst_stream.model.feeds import Course, Order
from kdst_stream.model.options import option
from kdst_stream.model.problem import Problem
from kdst_stream.model.reading import Ambiguity
from kdst_stream.model.terms import Terms
from kdst_stream.service.health import Losses
from kdst_stream.service.ports import Loaded, Reload, Taken
from kdst_stream.service.transition import transition, whole_design

_EASY = "k", "terminals", "confirm", "labels", "ports"  # terms that a repair can take a design to


class Neo4jStore:
    def __init__(self, session: Session, name: str, request: Request | None) -> None:
        self.name, self.revision, self.needs = name, 0, Terms()
        self._session, self._leases = session, session.leases
        self._claim = Claim(session, name, request)
        self._log = logging.LoggerAdapter(logging.getLogger(__name__), {"design": name})
        self._source: Neo4jSource | None = None
        self._view: DesignView | None = None
        self._edits: list[Edit] = []
        self._events: list[Edit] = []
        self._noted: Update | None = None  # that has no revision, and is not yet written
        self._is_deferring = False
        self._ambiguities: list[Ambiguity] = []
        self._cause = ""  # of the edits, if they do not speak for themselves
        self._draining = False  # whether the edits that were last taken drain something
        self._failure: Exception | None = None  # of the view, until `take_edits` raises it
        self._fingerprint = ""  # as stored
        self.order: Order | None = None  # that has a course, and waits to be accepted
        self._order_id: object = None  # of the last that was read
        self._accepts = False  # whether the next load is to follow an order with a course
        self._fulfils: str | None = None  # the order that the next whole write does
        self.is_feed = self.is_only_ordered = False

    @property
    def source(self) -> Neo4jSource:
        assert self._source, "the lease was not taken"
        return self._source

    @property
    def recorded(self) -> int:
        return self._volume.last if self._volume else 0

    @property
    def wants_checkpoint(self) -> bool:
        return self._volume is not None and self._volume.full

    @property
    def ambiguities(self) -> list[Ambiguity]:
        """Those about its data, as that is now; and those about its columns, as it was loaded."""
        if self._view is None:
            return []
        return [*self._view.complaints, *self._view.ambiguities, *self._ambiguities]

    def acquire(self, force: bool = False) -> str | None:
        if self._view is not None:
            self._claim.take_again()
            return None
        header = self._claim.take(force)
        if isinstance(header, str):
            return header
        self.is_feed = header.is_feed
        self.is_only_ordered = "order" in header and not header.has_terms
        header = self._with_order(header)
        request = self._claim.request_for(header)
        self.needs = self._terms = request.unresolved(header)
        source = self._session.source(request.mapping_for(header))
        if source is not self._source:
            source.readers.append(self)
            self._leave()
            self._source = source
        return None

    def held(self) -> bool:
        return self._leases.holds(self.name)

    def in_force(self) -> bool:
        return self._leases.in_force(self.name)

    def needs_scan(self) -> bool:
        return not self.source.covers(self.needs)

    def load(self) -> Loaded:
        """A k set by an edit outlasts a restart with the same options."""
        selection, own = self.source.selection, read_header(self._session.client, self.name)
        header = self._with_order(own)
        request, order = self._claim.request_for(header), None if header is own else own.order
        if not selection.covers(request.unresolved(header)) or (own.is_feed and not self.is_feed):
            raise Reload("the design was ordered to change just now")
        self._fulfils = own.get("order_id") if order or request.fresh else None
        terms = request.terms_for(header, selection)
        self._given_k = terms.k
        edited = header.get("given_k") == terms.k and is_path_count(header.get("edited_k"))
        if request.resume and edited:
            terms = replace(terms, k=header.k)
        self._terms, resumes = terms, _alike(header, terms)
        if self.is_feed and not (terms.rate or self.order):
            self.is_feed = False
            self._leases.leave_gate(self.name)
        # In new terms, a property that nothing has is a misspelling, and no state of the network.
        if selection.links and not resumes and (absent := selection.absent(terms)):
            raise InputError(absent[0])
        self._read_stored()
        lean, used = self._claim.only_stored, self._stored.links() if request.resume else None
        view = DesignView(selection, terms, lean, used)
        problem = view.problem()
        self._weigh_ambiguities(request, view, problem, is_new=not resumes)
        problem = self.source.introduce(problem, lean, self._log.info)
        self._say_what_is_replaced(header, terms)
        self._view, self._failure = view, None
        self.source.complain(self.ambiguities)
        self._drops_edited_k = not (request.resume and edited)
        self._routers = Installation(self._session.client, self._stored, problem)
        self._as_events, installed = Events(selection), self._routers.found
        had = Course.of(installed.design) if installed else Course(list(self._stored.links()))
        course = order.course if order and order.course else had if resumes else Course()
        deleted = {x.id: (x.source, x.target) for x in had.links if x.id not in selection.links}
        past = history.recent(self._session.client, header, self._session.recalled)
        return Loaded(problem, course, {**deleted, **selection.down}, past, installed, bool(order))

    def accept_order(self) -> None:
        self._accepts, self.order = True, None

    def follow(self, change: Change, asked: Asked | None) -> None:
        edited_k = asked and asked.k
        if asked and asked.order_id not in (None, self._order_id):
            self._notice_order()
        if self._view is None or self._failure:
            return
        if asked:
            self._routers.acked = position(asked.acked)
        try:
            edits = self._view.follow(change)
            self._edits += edits
            self._events += self._as_events.of(change, edits)
            self._cause = change.cause or self._cause
        except Exception as error:  # the other designs must still be given the change
            self._failure = error
            return
        self.source.complain(self.ambiguities)
        if is_path_count(edited_k) and edited_k != self._terms.k and not self._drops_edited_k:
            self._terms = replace(self._terms, k=edited_k)
            self._edits.append(SetK(k=edited_k))
            self._events.append(SetK(k=edited_k))

    def take_edits(self) -> Taken:
        if self._failure:
            raise self._failure
        taken = Taken(self._edits, self._events, self._cause)
        self._edits, self._events, self._cause = [], [], ""
        self._draining = any(map(_drains, taken.edits))
        return taken

    @property
    def awaits_ack(self) -> bool:
        return self._view is not None and self._routers.is_unconfirmed

    def note(self, update: Update | None, is_deferring: bool) -> None:
        self._noted, self._is_deferring = update or self._noted, is_deferring

    def losses(self) -> Losses:
        if self._view is None and self.needs_scan():
            return Losses(stale=True)
        found = losses(self.source.selection, self._terms, self._view)
        in_doubt = self._ambiguities if self._view else ()
        of_columns = sum(not ambiguity.harmless for ambiguity in in_doubt)
        return found._replace(ambiguities=found.ambiguities + of_columns)

    def outdated(self) -> bool:
        return self._view is not None and bool(self._noted or self._fits != self._fingerprint)

    @property
    def _fits(self) -> str:
        """The fingerprint of the topology that the engine's design is for."""
        assert self._view
        return "deferred" if self._is_deferring else self._view.fingerprint

    def revised(self, update: Update | None) -> Revision:
        """What to write for an update, or else to note the topology that the design fits."""
        assert self._view
        if update is None:
            self._fingerprint = self._fits
            noted = self._summary(self._noted) if self._noted else {"fingerprint": self._fits}
            return Revision(self._stored, Difference(), noted)
        self.revision, working = update.revision, self.source.selection.links
        return Revision(
            self._stored,
            to_update(self._stored, update, self._palette),
            self._summary(update) | self._routers.tell([update]),
            history.addition(self._stored.header, [update]),
            urgent=not self._draining and any(link.id not in working for link in update.removed),
        )

    def audit(self, design: Design) -> bool:
        self._read_stored()
        header, entries = self._stored.header, marks.of_design(design, self._terms.roots)
        described = all(header.get(name) == value for name, value in self._whole(design).items())
        self._palette = Palette(self._terms, design.trees)
        intact = described and holds(self._stored, design.links, entries, self._palette)
        intact = intact and self.recorded == header.revision
        intact = intact and not (self._fulfils and header.get("order_id") == self._fulfils)
        if intact:
            self._note_terms_stored()  # perhaps by a write whose answer was lost
        return intact

    def replace(self, design: Design, updates: Sequence[Update] = (), cause: str = "solve") -> None:
        self.revision = updates[-1].revision if updates else self.revision + 1
        if not (updates and (self._volume or updates[0].reason == "start")):
            problem = self._with_trees(design)
            whole = whole_design(design, self.name, self.revision, cause, problem)
            if cause == "solve" and (installed := self._routers.found) and self._volume and problem:
                whole = transition(installed, design, problem, whole)
            updates = [whole]
        stored, entries = self._stored, marks.of_design(design, self._terms.roots)
        self._palette = Palette(self._terms, design.trees)
        difference = to_design(stored, design.links, entries, self._palette)
        addition = history.addition(stored.header, updates)
        properties = self._whole(design) | self._routers.tell(updates)
        self._write(Revision(stored, difference, properties, addition, fulfils=self._fulfils))
        self._note_terms_stored()

    def checkpoint(self, design: Design) -> None:
        opening = whole_design(
            design, self.name, self.recorded, "history", self._with_trees(design)
        )
        addition = history.addition(self._stored.header, [opening])
        self._write(Revision(self._stored, Difference(), {}, addition))

    def mark_stale(self) -> None:
        if read_header(self._session.client, self.name).get("status") not in (None, STALE):
            stale = {"status": STALE, "lower_bound": None}
            self._session.writer(self.source).describe(self.name, stale)

    def unload(self) -> None:
        self._view, self._edits, self._events, self._failure = None, [], [], None
        self._noted, self._is_deferring = None, False

    def release(self) -> None:
        self.unload()
        self._leave()
        self.order, self._order_id, self._accepts = None, None, False
        self._claim.give_up()

    @property
    def _volume(self) -> history.Volume | None:
        return history.Volume.of(self._stored.header)

    def _with_order(self, header: Header) -> Header:
        """As it is to be loaded. An order with a course needs room, and so waits to be accepted."""
        order, self._order_id = header.order, header.get("order_id")
        self.order = order if order and order.course and not self._accepts else None
        if order is None or self._claim.is_fresh or (self.order and header.has_terms):
            return header
        self._claim.follow_order()
        return header.as_ordered()

    def _notice_order(self) -> None:
        """Only a claim gets a design past the feeds' gate, or under other settings."""
        try:
            header = read_header(self._session.client, self.name)
            self._accepts = False
            self._with_order(header)
            if "order" in header and not (self.order and self.is_feed):
                raise Reload("the design has new terms on order")
        except Exception as error:  # the other designs must still be given the change
            self._failure = error

    def _with_trees(self, design: Design) -> Problem | None:
        """The problem, if there are routes to work out."""
        return self._view.problem() if self._view and design.trees else None

    def _leave(self) -> None:
        if self._source:
            self._source.readers.remove(self)
            self._session.prune()
        self._source = None

    def _write(self, revision: Revision) -> None:
        with self._claim.noting_blocks():
            self._session.writer(self.source).write([revision])

    def _note_terms_stored(self) -> None:
        if self._fulfils:
            self._fulfils, self._accepts, self.is_only_ordered = None, False, False
        self._drops_edited_k = False
        given = replace(self._terms, k=self._given_k)
        self._claim.remember(Request.of(given, self.source.selection.mapping))

    def _read_stored(self) -> None:
        self._stored = StoredRevision(self.source.client, self.name)
        self.revision = max(self.revision, self._stored.header.revision, self.recorded)

    def _weigh_ambiguities(
        self, request: Request, view: DesignView, problem: Problem, is_new: bool
    ) -> None:
        """A command that runs once refuses. So does a watcher whose new terms are in doubt."""
        selection, terms = self.source.selection, problem.terms
        asked = Terms.of(**request.asked(selection.nodes_only()))
        found = [
            *self.source.survey(),
            *ambiguities(problem),
            *ambiguities_of_names(problem.network, asked),
        ]
        if request.resume:
            refuse(ambiguity for ambiguity in found if is_new and ambiguity.topic == "terms")
            found = [x for x in found if x not in view.ambiguities and problem.wants.any()]
            self._session.prepare(self.source)
        else:
            for name in set(view.unmatched).intersection(asked.terminals or ()):
                selection.find(name)  # says why it cannot
            refuse([*view.complaints, *found])
        warnings = [f"no node matches the terminal {name!r}" for name in view.unmatched]
        if not problem.wants.any():
            warnings.append(
                f"there is no terminal yet; name some with {option('terminals')}, or all as '*'"
            )
        if flags := unheeded(terms, selection.spare, has_undirected(problem.network)):
            warnings.append(ignored_terms(flags))
        self._ambiguities = found + [Ambiguity("terms", text, harmless=True) for text in warnings]

    def _say_what_is_replaced(self, header: Header, terms: Terms) -> None:
        with suppress(Damaged):
            mapping = self.source.selection.mapping
            if header.has_terms and (changes := replaced(header, terms, mapping)):
                what = f"changing the terms of the design {self.name!r}"
                self._log.warning("%s: %s", what, "; ".join(changes))

    def _summary(self, state: Design | Update) -> dict[str, Any]:
        assert self._view
        self._fingerprint, self._noted = self._fits, None
        place = {"revision": self.revision, "fingerprint": self._fingerprint}
        return summary(self._terms, state) | place

    def _whole(self, design: Design) -> dict[str, Any]:
        return (
            self._summary(design)
            | stored_terms(self._terms, self.source.selection.mapping)
            | {"given_k": self._given_k}
            | ({"edited_k": None} if self._drops_edited_k else {})
        )


def _drains(edit: Edit) -> bool:
    return isinstance(edit, SetLinkState | SetNodeState) and edit.state == "drained"


def _alike(header: Header, terms: Terms) -> bool:
    """Whether the links of the stored design are a fair start under these terms."""
    own = header.readable_terms
    return (
        own is not None and replace(own, **{name: getattr(terms, name) for name in _EASY}) == terms
    )
