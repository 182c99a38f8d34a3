"""One named design and its topology in Neo4j: the watcher's Store, and what `solve` writes to."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any, TypeAlias

from kdst_stream.adapters.neo4j import topology
from kdst_stream.adapters.neo4j.client import BATCH, Client
from kdst_stream.adapters.neo4j.lease import Lease
from kdst_stream.adapters.neo4j.mirror import Mirror
from kdst_stream.adapters.neo4j.probe import Probe
from kdst_stream.adapters.neo4j.solution import Solution
from kdst_stream.adapters.neo4j.stored import (
    FORMAT,
    STALE,
    Stored,
    is_path_count,
    read_header,
)
from kdst_stream.model.design import Design, Update, gap, plain
from kdst_stream.model.edits import Edit, SetK
from kdst_stream.model.network import Network
from kdst_stream.model.terms import Terms
from kdst_stream.service.ports import LEASE_SECONDS, Loaded, Signs

log = logging.getLogger(__name__)

Aim: TypeAlias = Callable[[Network, str | None], Terms]
"""Finds the terms, given the nodes and the stored design's root. May raise NotReady."""

JOURNAL_SLOTS = 1000  # as in cypher/


class Neo4jStore:
    def __init__(
        self,
        client: Client,
        design: str,
        aim: Aim,
        lease_seconds: float = LEASE_SECONDS,
        batch: int = BATCH,
    ) -> None:
        self._client, self._name, self._aim, self._batch = client, design, aim, batch
        self.lease = Lease(client, design, lease_seconds)
        self._probe = Probe(client, design)
        self._cursor = 0  # the last journal entry that the mirror reflects
        self._torn = False
        self._complaints: set[str] = set()
        self.revision = 0

    def acquire(self) -> str | None:
        return self.lease.acquire()

    def release(self) -> None:
        self.lease.release()

    def load(self, resume: bool = True) -> Loaded:
        """With `resume`, a k set by an edit outlasts a restart with the same options."""
        found = self._scan()
        stored = self._read_stored()
        terms = self._aim(found.nodes_only(), stored.header.get("root"))
        header, self._given_k = stored.header, terms.k
        if resume and header.get("given_k") == terms.k and is_path_count(header.get("edited_k")):
            terms = replace(terms, k=header.k)
        elif "edited_k" in header:
            self._solution.describe(edited_k=None)
        self._terms, self._mirror = terms, Mirror(found, terms)
        if not found.links:
            log.warning("no usable link is selected; see --link-type and --property cost=NAME")
        if resume:
            self._mirror.prepare()
        self._complain([f"no node matches the terminal {n!r}" for n in self._mirror.unmatched])
        same = (header.get("root"), header.get("disjoint")) == (terms.roots[0], terms.disjoint)
        return Loaded(self._mirror.problem(), list(stored.links()) if same else [], found.down)

    def probe(self) -> Signs:
        self.lease.check()
        foreign = self._probe.look() or self._probe.sequence < self._cursor
        torn, self._torn = self._torn, False
        return Signs(self._probe.sequence > self._cursor, foreign, torn)

    def catch_up(self) -> Sequence[Edit] | None:
        first, last = self._cursor + 1, self._probe.sequence
        self._cursor = last
        if last - first >= JOURNAL_SLOTS:
            return None
        bookmark = self._client.bookmark
        entries = self._client.run("journal/entries", first=first, last=last)[0][0]
        if len(entries) <= last - first:
            return None
        elements = set(chain.from_iterable(entries))
        found = topology.reread(self._client, elements, self._mirror.nodes)
        self._complain(found.complaints)
        # A node that was deleted and made again lost its solution edges, yet gives no edit.
        self._torn |= self._client.bookmark != bookmark or len(found.nodes) < len(elements)
        edits = self._mirror.after_reread(elements, found)
        return None if edits is None else edits + self._k_edits()

    def rescan(self) -> Sequence[Edit]:
        found = self._scan()
        return self._mirror.after_scan(found) + self._k_edits()

    def write(self, update: Update) -> None:
        self.revision = update.revision
        properties = self._summary(update.cost, update.lower_bound, update.degraded_count)
        self._solution.write(self._solution.to_update(update), properties, self._mirror.element)

    def audit(self, design: Design) -> bool:
        self._read_stored()
        return self._solution.holds(design, self._properties(design))

    def replace(self, design: Design, revision: int) -> None:
        self.revision = revision
        difference = self._solution.to_design(design.links, design.degraded)
        self._solution.write(difference, self._properties(design), self._mirror.element)

    def mark_stale(self) -> None:
        if read_header(self._client, self._name).get("status") not in (None, STALE):
            self.lease.write("solution/describe", properties={"status": STALE, "lower_bound": None})

    def _scan(self) -> topology.Topology:
        self._probe.mark()
        cursor = self._probe.sequence
        found = topology.scan(self._client)
        self._probe.look()
        self._cursor, self._torn = cursor, self._probe.sequence != cursor
        self._complain(found.complaints)
        self._complaints = set(found.complaints)
        return found

    def _read_stored(self) -> Stored:
        stored = Stored(self._client, self._name)
        self._solution = Solution(stored, self.lease, self._batch)
        self.revision = max(self.revision, stored.header.revision)
        return stored

    def _k_edits(self) -> list[Edit]:
        k = self._probe.edited_k
        if not is_path_count(k) or k == self._terms.k:
            return []
        self._terms = replace(self._terms, k=k)
        return [SetK(k=k)]

    def _complain(self, complaints: Sequence[str]) -> None:
        """Say each once, for as long as it stays true."""
        fresh = [complaint for complaint in complaints if complaint not in self._complaints]
        self._complaints.update(fresh)
        for line in topology.abridged(fresh):
            log.warning("%s", line)

    def _summary(self, cost: float, bound: float | None, degraded: int) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "revision": self.revision,
            "status": "optimal" if gap(cost, bound) == 0 else "feasible",
            "k": self._terms.k,
            "cost": plain(cost),
            "lower_bound": plain(bound),
            "degraded_count": degraded,
            "fingerprint": self._mirror.fingerprint,
        }

    def _properties(self, design: Design) -> dict[str, Any]:
        return self._summary(design.cost, design.lower_bound, len(design.degraded)) | {
            "root": self._terms.roots[0],
            "disjoint": self._terms.disjoint,
            "terminals": None if self._terms.terminals is None else list(self._terms.terminals),
            "given_k": self._given_k,
            "mapping": self._client.mapping.model_dump_json(exclude_defaults=True),
        }
