"""One named design in Neo4j: the watcher's Store, and what `solve` writes to."""

import logging
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from kdst_stream.adapters.neo4j.designs import marks, saving
from kdst_stream.adapters.neo4j.designs.header import (
    STALE,
    Damaged,
    Header,
    is_path_count,
    read_header,
    replaced,
    stored_terms,
)
from kdst_stream.adapters.neo4j.designs.loading import Stored
from kdst_stream.adapters.neo4j.designs.request import Request
from kdst_stream.adapters.neo4j.designs.saving import Difference, Revision
from kdst_stream.adapters.neo4j.reading.cells import fields_of
from kdst_stream.adapters.neo4j.reading.posing import View
from kdst_stream.adapters.neo4j.reading.selection import Change, Selection
from kdst_stream.adapters.neo4j.watching.claim import Claim
from kdst_stream.adapters.neo4j.watching.shared_graph import Neo4jSource
from kdst_stream.model.design import Design, Update, gap
from kdst_stream.model.edits import Edit, SetK
from kdst_stream.model.errors import InputError
from kdst_stream.model.links import plain
from kdst_stream.model.terms import Terms
from kdst_stream.service.ports import Loaded

if TYPE_CHECKING:
    from kdst_stream.adapters.neo4j.watching.database import Neo4jDatabase


class Neo4jStore:
    def __init__(self, database: "Neo4jDatabase", name: str, request: Request | None) -> None:
        self.name, self.revision, self.needs = name, 0, Terms()
        self._database, self._leases = database, database.leases
        self._claim = Claim(database, name, request)
        self._log = logging.LoggerAdapter(logging.getLogger(__name__), {"design": name})
        self._source: Neo4jSource | None = None
        self._view: View | None = None
        self._edits: list[Edit] = []
        self._failure: Exception | None = None  # of the view, until `take_edits` raises it
        self._fingerprint = ""  # as stored

    @property
    def source(self) -> Neo4jSource:
        assert self._source, "the lease was not taken"
        return self._source

    @property
    def faults(self) -> Sequence[str]:
        """What keeps the properties that its terms name from being read."""
        return self._view.faults if self._view else ()

    def acquire(self, force: bool = False) -> str | None:
        if self._view is not None:
            self._claim.take_again()
            return None
        if isinstance(header := self._claim.take(force), str):
            return header
        request = self._claim.request_for(header)
        self.needs = request.unresolved(header)
        if (source := self._database.source(request.mapping_for(header))) is not self._source:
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
        selection, header = self.source.selection, read_header(self._database.client, self.name)
        request = self._claim.request_for(header)
        terms = request.terms_for(header, selection)
        self._given_k = terms.k
        edited = header.get("given_k") == terms.k and is_path_count(header.get("edited_k"))
        if request.resume and edited:
            terms = replace(terms, k=header.k)
        if selection.links and not _alike(header, terms):
            _require_properties(selection, terms)
        view = View(selection, terms, lean=self._claim.only_stored)
        if request.resume:
            selection.prepare()
        else:
            view.require_readable()
            for name in view.unmatched:
                selection.find(name)  # says why it cannot
        problem = self.source.introduce(view, self._claim.only_stored, self._log.info)
        self._say_what_is_replaced(header, terms)
        self._read_stored()
        self._terms, self._view = terms, view
        self._drops_edited_k = not (request.resume and edited)
        stored = list(self._stored.links()) if _alike(header, terms) else []
        return Loaded(problem, stored, selection.down)

    def follow(self, change: Change, edited_k: object) -> None:
        if self._view is None or self._failure:
            return
        try:
            self._edits += self._view.follow(change)
        except Exception as error:  # the other designs must still be given the change
            self._failure = error
            return
        self.source.complain(self._view.faults)
        if is_path_count(edited_k) and edited_k != self._terms.k and not self._drops_edited_k:
            self._terms = replace(self._terms, k=edited_k)
            self._edits.append(SetK(k=edited_k))

    def take_edits(self) -> Sequence[Edit]:
        if self._failure:
            raise self._failure
        edits, self._edits = self._edits, []
        return edits

    def outdated(self) -> bool:
        return self._view is not None and self._view.fingerprint != self._fingerprint

    def revised(self, update: Update | None) -> Revision:
        """What to write for an update, or else to note the topology that the design fits."""
        assert self._view
        if update is None:
            self._fingerprint = self._view.fingerprint
            return Revision(self._stored, Difference(), {"fingerprint": self._fingerprint})
        self.revision = update.revision
        counts = update.degraded_count, update.exposed_count, update.late_count
        properties = self._summary(update.cost, update.lower_bound, *counts)
        return Revision(self._stored, saving.to_update(self._stored, update), properties)

    def audit(self, design: Design) -> bool:
        self._read_stored()
        header, entries = self._stored.header, marks.of_design(design, self._terms.roots)
        described = all(header.get(name) == value for name, value in self._whole(design).items())
        return described and saving.holds(self._stored, design.links, entries)

    def replace(self, design: Design, revision: int) -> None:
        self.revision, entries = revision, marks.of_design(design, self._terms.roots)
        difference = saving.to_design(self._stored, design.links, entries)
        with self._claim.noting_blocks():
            self._database.writer(self.source).write(
                [Revision(self._stored, difference, self._whole(design))]
            )
        self._drops_edited_k = False
        given = replace(self._terms, k=self._given_k)
        self._claim.remember(Request.of(given, self.source.selection.mapping))

    def mark_stale(self) -> None:
        if read_header(self._database.client, self.name).get("status") not in (None, STALE):
            stale = {"status": STALE, "lower_bound": None}
            self._database.writer(self.source).describe({self.name: stale})

    def unload(self) -> None:
        self._view, self._edits, self._failure = None, [], None

    def release(self) -> None:
        self.unload()
        self._leave()
        self._claim.give_up()

    def _leave(self) -> None:
        if self._source:
            self._source.readers.remove(self)
            self._database.prune()
        self._source = None

    def _read_stored(self) -> None:
        self._stored = Stored(self.source.client, self.name)
        self.revision = max(self.revision, self._stored.header.revision)

    def _say_what_is_replaced(self, header: Header, terms: Terms) -> None:
        with suppress(Damaged):
            mapping = self.source.selection.mapping
            if header.has_terms and (changes := replaced(header, terms, mapping)):
                what = f"replacing the terms of the design {self.name!r}"
                self._log.warning("%s: %s", what, "; ".join(changes))

    def _summary(
        self, cost: float, bound: float | None, degraded: int, exposed: int, late: int
    ) -> dict[str, Any]:
        assert self._view
        self._fingerprint, terms = self._view.fingerprint, self._terms
        return {
            "revision": self.revision,
            "status": "optimal" if gap(cost, bound) == 0 else "feasible",
            "k": terms.k,
            "cost": plain(cost),
            "lower_bound": plain(bound),
            "degraded_count": degraded,
            "exposed_count": None if terms.risk_groups is None else exposed,
            "late_count": None if terms.max_delay is None else late,
            "fingerprint": self._fingerprint,
        }

    def _whole(self, design: Design) -> dict[str, Any]:
        counts = map(len, (design.degraded, design.exposed, design.late))
        return (
            self._summary(design.cost, design.lower_bound, *counts)
            | stored_terms(self._terms, self.source.selection.mapping)
            | {"given_k": self._given_k}
            | ({"edited_k": None} if self._drops_edited_k else {})
        )


def _require_properties(selection: Selection, terms: Terms) -> None:
    """In new terms, a property that nothing has is a misspelling, and no state of the network."""
    for field in fields_of(terms):
        if field.role != "label" and not selection.tally(field).present:
            kind = "link" if field.of_links else "node"
            raise InputError(f"no {kind} has the property {field.name!r}, which {field.flag} names")


def _alike(header: Header, terms: Terms) -> bool:
    """Whether the links of the stored design are a fair start under these terms."""
    try:
        return bool(header) and replace(header.terms, k=terms.k, terminals=terms.terminals) == terms
    except Damaged:
        return False
