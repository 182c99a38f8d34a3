"""A design as it stands in the database, which anyone may have tampered with."""

import math
import time
from collections.abc import Iterator
from typing import NamedTuple, TypeAlias, TypeVar

from kdst_stream.adapters.neo4j.connection.client import BATCH, Client
from kdst_stream.adapters.neo4j.designs import marks
from kdst_stream.adapters.neo4j.designs.header import (
    WRITING,
    is_path_count,
    read_header,
    require_header,
)
from kdst_stream.adapters.neo4j.designs.marks import Entry, MarkKey
from kdst_stream.model.design import Degraded, Design, Exposed, Late, Site
from kdst_stream.model.errors import KdstError
from kdst_stream.model.links import Link, plain
from kdst_stream.model.types import MAX_COST

Key: TypeAlias = tuple[str, str, str]  # link, source, target
Edge: TypeAlias = tuple[str, float, int]  # element, cost, round; plain, as there may be a million
E = TypeVar("E", Degraded, Exposed, Late, Site)


class StoredMark(NamedTuple):
    element: str
    entry: Entry


class Stored:
    """A design's edges and marks, each with its element id."""

    def __init__(self, client: Client, design: str) -> None:
        self.name = design
        self.header = read_header(client, design)
        self.edges: dict[Key, Edge] = {}
        self.marks: dict[MarkKey, StoredMark] = {}
        # Duplicate or malformed:
        self.stray_edges: list[tuple[str, str | None]] = []  # element, link
        self.stray_marks: list[tuple[str, str]] = []  # element, label
        for page in client.stream("solution/edges", design=design, page=BATCH):
            for element, link, source, target, cost, round_ in page["rows"]:
                key = link, source, target
                sound = all(key) and _is_amount(cost) and is_path_count(round_)
                if sound and key not in self.edges:
                    self.edges[key] = element, cost, round_
                else:
                    self.stray_edges.append((element, link))
        for element, labels, properties in client.run("solution/marks", design=design)[0]["marks"]:
            label, entry = marks.parsed(labels, properties)
            if entry is None or marks.key_of(entry) in self.marks:
                self.stray_marks.append((element, label))
            else:
                self.marks[marks.key_of(entry)] = StoredMark(element, entry)

    def links(self) -> Iterator[Link]:
        return (Link(*key, cost, round_) for key, (_, cost, round_) in self.edges.items())

    def has_link(self, link: Link) -> bool:
        _, cost, round_ = self.edges.get(link.key, (None, None, None))
        return cost == link.cost and round_ == link.round

    def has_mark(self, entry: Entry) -> bool:
        found = self.marks.get(marks.key_of(entry))
        return found is not None and found.entry == entry

    def design(self) -> Design:
        header, terms = self.header, self.header.terms
        cost, bound = header.get("cost"), header.get("lower_bound")
        root, *other_roots = terms.roots
        return Design(
            root,
            terms.k,
            terms.disjoint,
            cost=header["cost"] if _is_amount(cost, math.inf) else self._total(),
            lower_bound=bound if _is_amount(bound, math.inf) else None,
            links=sorted(self.links(), key=lambda link: (link.round, len(link.id), link.key)),
            degraded=self.listed(Degraded),
            other_roots=other_roots,
            sites=self.listed(Site),
            exposed=self.listed(Exposed),
            late=self.listed(Late),
            pay=terms.pay,
            terms=terms,
        )

    def contradictions(self) -> Iterator[str]:
        """The ways in which the edges, the marks and the design's node disagree."""
        header = self.header
        if self.stray_edges:
            yield f"duplicate or malformed edges: {len(self.stray_edges):,}"
        for label in sorted({label for _, label in self.stray_marks}):
            yield f"a {label} node is duplicate or malformed"
        total, cost, bound = self._total(), header.get("cost"), header.get("lower_bound")
        if not _is_amount(cost, math.inf) or not math.isclose(total, header["cost"]):
            parts = "edges and sites" if self.listed(Site) else "edges"
            yield f"the {parts} cost {plain(total)}, and the design says {cost}"
        elif _is_amount(bound, math.inf) and header["lower_bound"] > cost:
            yield "the lower bound is above the cost"
        for kind in Degraded, Exposed, Late:
            state = kind.__name__.lower()
            listed = sum(type(mark.entry) is kind for mark in self.marks.values())
            if listed != (said := header.get(f"{state}_count", 0)):
                yield f"terminals listed as {state}: {listed:,}, and the design says {said}"
        roots = header.terms.roots
        listed_roots = {x.entry.id for x in self.marks.values() if isinstance(x.entry, marks.Root)}
        if listed_roots != set(roots if len(roots) > 1 else ()):
            yield "the KdstRoot nodes are not the design's roots"

    def _total(self) -> float:
        costs = [cost for _, cost, _ in self.edges.values()]
        return math.fsum(costs + [site.cost for site in self.listed(Site)])

    def listed(self, kind: type[E]) -> list[E]:
        return sorted(entry for _, entry in self.marks.values() if isinstance(entry, kind))


def read_whole_revision(client: Client, design: str, patience: float = 10.0) -> Stored:
    """Read a design that a watcher may be writing, as any reader should."""
    deadline = time.monotonic() + patience
    while True:
        if require_header(client, design).get("status") != WRITING:
            stored = Stored(client, design)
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


class StillWriting(KdstError):
    """No whole revision could be read."""


def _is_amount(value: object, most: float = MAX_COST) -> bool:
    return (type(value) is int or type(value) is float) and 0 <= value <= most
