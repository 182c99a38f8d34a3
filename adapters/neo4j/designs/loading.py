"""A design as it stands in the database, which anyone may have tampered with."""

import math
import time
from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple, TypeAlias, TypeVar

from kdst_stream.adapters.neo4j.connection.client import BATCH, Client
from kdst_stream.adapters.neo4j.connection.memory import Portion
from kdst_stream.adapters.neo4j.designs import marks
from kdst_stream.adapters.neo4j.designs.header import (
    WRITING,
    is_path_count,
    read_header,
    require_header,
)
from kdst_stream.adapters.neo4j.designs.marks import Entry, MarkKey
from kdst_stream.adapters.neo4j.designs.traits import PLAIN, Key, Traits
from kdst_stream.model.design import SHORTFALLS, Design, Site
from kdst_stream.model.encoding import plain
from kdst_stream.model.errors import KdstError
from kdst_stream.model.links import Link
from kdst_stream.model.trees import TreePair
from kdst_stream.model.types import MAX_COST

# Element, cost, round and traits, in a plain tuple as there may be a million.
Edge: TypeAlias = tuple[str, float, int, Traits]
E = TypeVar("E", bound=Entry)


class StoredMark(NamedTuple):
    element: str
    entry: Entry


class StoredRevision:
    """A design's edges and marks, each with its element id."""

    def __init__(self, client: Client, design: str) -> None:
        self.name = design
        self.header = read_header(client, design)
        self.edges: dict[Key, Edge] = {}
        self.marks: dict[MarkKey, StoredMark] = {}
        # Duplicate or malformed:
        self.stray_edges: list[tuple[str, str | None]] = []  # element, link
        self.stray_marks: list[tuple[str, str]] = []  # element, label
        Portion(BATCH).fit(partial(self._read_edges, client))
        for element, labels, properties in client.run("solution/marks", design=design)[0]["marks"]:
            label, entry = marks.parsed(labels, properties)
            if entry is None or marks.key_of(entry) in self.marks:
                self.stray_marks.append((element, label))
            else:
                self.marks[marks.key_of(entry)] = StoredMark(element, entry)

    def _read_edges(self, client: Client, page_size: int) -> None:
        self.edges, self.stray_edges = {}, []
        for page in client.stream("solution/edges", design=self.name, page=page_size):
            for element, link, source, target, cost, round_, more in page["rows"]:
                key = link, source, target
                sound = all(key) and _is_amount(cost) and is_path_count(round_)
                sound = sound and (more is None or {*map(type, more)} <= {bool, type(None)})
                if sound and key not in self.edges:
                    self.edges[key] = element, cost, round_, Traits(*more) if more else PLAIN
                else:
                    self.stray_edges.append((element, link))

    def link(self, key: Key) -> Link:
        _, cost, round_, traits = self.edges[key]
        return Link(*key, cost, round_, bool(traits.existing))

    def links(self) -> Iterator[Link]:
        return map(self.link, self.edges)

    def trees(self) -> TreePair:
        edges = sorted((key, traits) for key, (*_, traits) in self.edges.items())
        return TreePair(
            red=tuple(self.link(key) for key, traits in edges if traits.red),
            blue=tuple(self.link(key) for key, traits in edges if traits.blue),
        )

    def has_link(self, link: Link, traits: Traits) -> bool:
        edge = self.edges.get(link.key)
        return edge is not None and edge[1:] == (link.cost, link.round, traits)

    def has_mark(self, entry: Entry) -> bool:
        found = self.marks.get(marks.key_of(entry))
        return found is not None and found.entry == entry

    def design(self) -> Design:
        header, terms = self.header, self.header.terms
        cost, bound = header.get("cost"), header.get("lower_bound")
        shortfalls: dict[str, Any] = {kind.name: self.listed(kind.entry) for kind in SHORTFALLS}
        return Design(
            list(terms.roots),
            terms.k,
            terms.disjoint,
            cost=header["cost"] if _is_amount(cost, math.inf) else self._total(),
            lower_bound=bound if _is_amount(bound, math.inf) else None,
            links=sorted(self.links(), key=lambda link: (link.round, len(link.id), link.key)),
            sites=self.listed(Site),
            pay=terms.pay,
            terms=terms,
            trees=self.trees() if terms.trees else None,
            drained_in_use=header.drained_in_use,
            conflicts_must_be=header.get("status") == "optimal",
            value=header["value"] if _is_amount(header.get("value"), math.inf) else None,
            value_bound=header["value_bound"]
            if _is_amount(header.get("value_bound"), math.inf)
            else None,
            **shortfalls,
        )

    def contradictions(self) -> Iterator[str]:
        """The ways in which the edges, the marks and the design's node disagree."""
        header, terms = self.header, self.header.terms
        if self.stray_edges:
            yield f"duplicate or malformed edges: {len(self.stray_edges):,}"
        if not all(traits.suit(terms) for traits in {edge[-1] for edge in self.edges.values()}):
            yield "edges have `existing`, `red` or `blue` without its term, or lack it"
        for label in sorted({label for _, label in self.stray_marks}):
            yield f"a {label} node is duplicate or malformed"
        total, cost, bound = self._total(), header.get("cost"), header.get("lower_bound")
        if not _is_amount(cost, math.inf) or not math.isclose(total, header["cost"]):
            parts = "edges and sites" if self.listed(Site) else "edges"
            yield f"the {parts} cost {plain(total)}, and the design says {cost}"
        elif _is_amount(bound, math.inf) and header["lower_bound"] > cost:
            yield "the lower bound is above the cost"
        for kind in SHORTFALLS:
            listed, said = len(self.listed(kind.entry)), header.get(kind.total, 0)
            if listed != said:
                yield f"terminals listed as {kind.words}: {listed:,}, and the design says {said}"
        roots = terms.roots
        listed_roots = {root.id for root in self.listed(marks.Root)}
        if listed_roots != set(roots if len(roots) > 1 else ()):
            yield "the KdstRoot nodes are not the design's roots"

    def _total(self) -> float:
        costs = [cost for _, cost, _, _ in self.edges.values()]
        return math.fsum(costs + [site.cost for site in self.listed(Site)])

    def listed(self, kind: type[E]) -> list[E]:
        return sorted(entry for _, entry in self.marks.values() if isinstance(entry, kind))


def read_whole_revision(client: Client, design: str, patience: float = 10.0) -> StoredRevision:
    """Read a design that a watcher may be writing, as any reader should.

    This is a sequence lock. A writer sets the status to WRITING first and raises the revision, so
    what was read between two like headers that do not say WRITING is one whole revision.
    """
    deadline = time.monotonic() + patience
    while True:
        if require_header(client, design).get("status") != WRITING:
            stored = StoredRevision(client, design)
            after = read_header(client, design)
            same = after and after.revision == stored.header.revision
            if same and WRITING not in (stored.header.get("status"), after.get("status")):
                return stored
        if time.monotonic() >= deadline:
            raise StillWriting(
                f"the design {design!r} is still being written; if its writer died, "
                "run `solve` or `watch`"
            )
        time.sleep(0.05)


def read_latest_revision(client: Client, design: str) -> StoredRevision:
    """A whole one if there soon is one, and otherwise what its writer has left."""
    try:
        return read_whole_revision(client, design, patience=1.0)
    except StillWriting:
        require_header(client, design)
        return StoredRevision(client, design)


class StillWriting(KdstError):
    """No whole revision could be read."""


def _is_amount(value: object, most: float = MAX_COST) -> bool:
    return (type(value) is int or type(value) is float) and 0 <= value <= most
