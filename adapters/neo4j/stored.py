"""A design as it stands in the database, which anyone may have tampered with."""

import time
from collections.abc import Iterator
from typing import Any, TypeAlias, TypeGuard, get_args

from pydantic import ValidationError

from kdst_stream.adapters.neo4j.client import BATCH, Client
from kdst_stream.adapters.neo4j.settings import GraphMapping
from kdst_stream.adapters.neo4j.topology import is_cost
from kdst_stream.model.design import Degraded, Design, Link
from kdst_stream.model.errors import InputError, KdstError
from kdst_stream.model.terms import Terms
from kdst_stream.model.types import MAX_K, Disjoint

FORMAT = 1
WRITING = "writing"
STALE = "stale"

Key: TypeAlias = tuple[str, str, str]  # link, source, target


class Header(dict[str, Any]):
    """The properties of a KdstDesign node; empty if there is none."""

    @property
    def revision(self) -> int:
        revision = self.get("revision")
        return revision if type(revision) is int else 0

    @property
    def k(self) -> int:
        """The k that is asked for, which a `set_k` edit may have changed since the last write."""
        return next(k for k in (self.get("edited_k"), self.get("k"), 2) if is_path_count(k))

    @property
    def terms(self) -> Terms:
        if not isinstance(self.get("root"), str) or self.get("disjoint") not in get_args(Disjoint):
            raise KdstError(f"the design {self['name']!r} is incomplete; run `solve` or `watch`")
        return Terms.of(
            self["root"], k=self.k, terminals=self.get("terminals"), disjoint=self["disjoint"]
        )

    @property
    def mapping(self) -> GraphMapping:
        try:
            return GraphMapping.model_validate_json(self.get("mapping", "{}"))
        except ValidationError:
            raise KdstError(f"the mapping of the design {self['name']!r} is damaged") from None


def read_headers(client: Client, design: str | None = None) -> list[Header]:
    headers = [Header(record[0]) for record in client.run("solution/designs", design=design)]
    for header in headers:
        if type(found := header.get("format")) is int and found > FORMAT:
            raise KdstError(
                f"the design {header['name']!r} is stored in format {found}, which is newer than "
                f"the format {FORMAT} that this kdst-stream knows; upgrade kdst-stream"
            )
    return headers


def read_header(client: Client, design: str) -> Header:
    return next(iter(read_headers(client, design)), Header())


def prepare(client: Client, design: str) -> Header:
    """Before any write: refuse a newer format, and for a new design create our constraints."""
    if not (header := read_header(client, design)):
        client.run_each("schema")
    return header


def require_header(client: Client, design: str) -> Header:
    if header := read_header(client, design):
        return header
    others = ", ".join(repr(header["name"]) for header in read_headers(client))
    advice = f"--design takes {others}" if others else "`solve` or `watch` makes one"
    raise InputError(f"there is no design named {design!r}; {advice}")


class Stored:
    """A design's edges and degraded terminals, each with its element id."""

    def __init__(self, client: Client, design: str) -> None:
        self.header = read_header(client, design)
        self.edges: dict[Key, tuple[str, float, int]] = {}  # element, cost, round
        self.degraded: dict[str, tuple[str, int, int]] = {}  # element, wanted, paths
        self.stray_edges: list[tuple[str, str | None]] = []  # duplicate or malformed
        self.stray_degraded: list[str] = []
        for page in client.stream("solution/edges", design=design, page=BATCH):
            for element, link, source, target, cost, round_ in page[0]:
                key = link, source, target
                if all(key) and is_cost(cost) and is_path_count(round_) and key not in self.edges:
                    self.edges[key] = element, cost, round_
                else:
                    self.stray_edges.append((element, link))
        for element, terminal, wanted, paths in client.run("solution/degraded", design=design)[0][
            0
        ]:
            if terminal and type(wanted) is type(paths) is int and terminal not in self.degraded:
                self.degraded[terminal] = element, wanted, paths
            else:
                self.stray_degraded.append(element)

    def links(self) -> Iterator[Link]:
        return (Link(*key, cost, round_) for key, (_, cost, round_) in self.edges.items())

    def design(self) -> Design:
        header, terms = self.header, self.header.terms
        cost, bound = header.get("cost"), header.get("lower_bound")
        return Design(
            terms.roots[0],
            terms.k,
            terms.disjoint,
            cost if is_cost(cost) else sum(link.cost for link in self.links()),
            bound if is_cost(bound) else None,
            sorted(self.links(), key=lambda link: (link.round, len(link.id), link.key)),
            sorted(Degraded(terminal, *row[1:]) for terminal, row in self.degraded.items()),
        )


def read_whole_revision(client: Client, design: str, patience: float = 10.0) -> Stored:
    """Read a design that a watcher may be writing, as any reader should."""
    deadline = time.monotonic() + patience
    while time.monotonic() < deadline:
        if require_header(client, design).get("status") != WRITING:
            stored = Stored(client, design)
            if stored.header.get("status") != WRITING and stored.header == read_header(
                client, design
            ):
                return stored
        time.sleep(0.05)
    raise KdstError(
        f"the design {design!r} is still being written; if its writer died, run `solve` or `watch`"
    )


def is_path_count(value: object) -> TypeGuard[int]:
    return type(value) is int and 1 <= value <= MAX_K
