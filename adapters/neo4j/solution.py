"""Writing the difference between two revisions of a design.

Neo4j can show a reader part of a commit, so a revision is bracketed by two commits of its own:
one sets the design's status to "writing", and one sets it back. Between them the difference goes
in batches, additions first, so that a crash leaves a superset of a sound design.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import islice
from typing import Any, NamedTuple

from kdst_stream.adapters.neo4j.client import BATCH, Client
from kdst_stream.adapters.neo4j.lease import Lease
from kdst_stream.adapters.neo4j.stored import WRITING, Key, Stored
from kdst_stream.model.design import Degraded, Design, Link, Update, plain
from kdst_stream.service.ports import Unavailable


class Difference(NamedTuple):
    """In the order in which its parts are written."""

    add: list[Link]
    alter: list[Link]
    degrade: list[Degraded]
    remove: list[tuple[str, str | None]]  # element and link
    recover: list[str]  # elements

    def batches(self, size: int) -> Iterator["Difference"]:
        parts: list[Iterator[Any]] = [iter(part) for part in self]
        for _ in range(0, sum(len(part) for part in self), size):
            taken: list[list[Any]] = []
            for part in parts:
                taken.append(list(islice(part, size - sum(map(len, taken)))))
            yield Difference(*taken)


class Solution:
    """Writes to a stored design and remembers what it holds. After an error, read it again."""

    def __init__(self, stored: Stored, lease: Lease, batch: int = BATCH) -> None:
        self._stored, self._lease, self._batch = stored, lease, batch

    def holds(self, design: Design, properties: Mapping[str, Any]) -> bool:
        stored = self._stored
        return (
            not stored.stray_edges
            and not stored.stray_degraded
            and all(stored.header.get(name) == value for name, value in properties.items())
            and len(stored.edges) == len(design.links)
            and len(stored.degraded) == len(design.degraded)
            and all(stored.edges.get(link[:3], ())[1:] == link[3:] for link in design.links)
            and all(stored.degraded.get(d[0], ())[1:] == d[1:] for d in design.degraded)
        )

    def to_update(self, update: Update) -> Difference:
        links, gone = [*update.added, *update.changed], {link.key for link in update.removed}
        gone.difference_update(link.key for link in links)
        return self._difference(links, gone, update.degraded, update.recovered)

    def to_design(self, links: Iterable[Link], degraded: Iterable[Degraded]) -> Difference:
        gone = self._stored.edges.keys() - (link[:3] for link in links)
        recovered = self._stored.degraded.keys() - (entry.terminal for entry in degraded)
        return self._difference(links, gone, degraded, recovered)

    def write(
        self, difference: Difference, properties: dict[str, Any], element: Callable[[str], str]
    ) -> None:
        """`properties` are those of the design node, and `element` finds a node by its id."""
        if any(difference):
            self.describe(status=WRITING)
            for batch in difference.batches(self._batch):
                self._write_batch(batch, properties | {"status": WRITING}, element)
        self.describe(**properties)

    def describe(self, **properties: Any) -> None:
        self._lease.write("solution/describe", properties=properties)

    def _difference(
        self,
        links: Iterable[Link],
        gone: Iterable[Key],
        degraded: Iterable[Degraded],
        recovered: Iterable[str],
    ) -> Difference:
        stored = self._stored
        difference = Difference([], [], [], stored.stray_edges, stored.stray_degraded)
        stored.stray_edges, stored.stray_degraded = [], []
        for link in links:
            if (edge := stored.edges.get(link[:3])) is None:
                difference.add.append(link)
            elif edge[1:] != link[3:]:
                difference.alter.append(link)
        difference.remove.extend((stored.edges.pop(key)[0], key[0]) for key in gone)
        difference.degrade.extend(d for d in degraded if stored.degraded.get(d[0], ())[1:] != d[1:])
        for terminal in [*recovered, *(entry.terminal for entry in difference.degrade)]:
            if entry := stored.degraded.pop(terminal, None):
                difference.recover.append(entry[0])
        return difference

    def _write_batch(
        self, batch: Difference, properties: dict[str, Any], element: Callable[[str], str]
    ) -> None:
        edges = self._stored.edges
        rows = {
            "add": [
                [id, source, target, plain(cost), round_, element(source), element(target)]
                for id, source, target, cost, round_ in batch.add
            ],
            "alter": [[edges[x.key][0], x.id, plain(x.cost), x.round] for x in batch.alter],
            "degrade": list(map(list, batch.degrade)),
            "remove": list(map(list, batch.remove)),
            "recover": batch.recover,
        }
        added, altered, degraded = self._lease.write(
            "solution/change", batch=rows, properties=properties, revision=properties["revision"]
        )
        if len(added) != len(batch.add) or altered != len(batch.alter):
            raise Unavailable("a node or a solution edge was deleted while the design was written")
        for link, edge in zip(batch.add, added, strict=True):
            edges[link[:3]] = edge, link.cost, link.round
        for link in batch.alter:
            edges[link.key] = edges[link.key][0], link.cost, link.round
        for entry, node in zip(batch.degrade, degraded, strict=True):
            self._stored.degraded[entry.terminal] = node, entry.wanted, entry.paths


def drop_design(client: Client, name: str) -> int | None:
    """Remove a design and its lease. Returns how many edges it had, or None if there was none."""
    lease = Lease(client, name)
    with lease.held():
        stored = Stored(client, name)
        solution = Solution(stored, lease)
        difference = solution.to_design([], [])
        solution.write(difference, {"status": WRITING, "revision": stored.header.revision}, str)
        lease.write("solution/remove")
        lease.write("lease/remove")
    return len(difference.remove) if stored.header or any(difference) else None
