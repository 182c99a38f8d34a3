"""Writing the difference between two revisions, for any number of designs at once.

Neo4j can show a reader part of a commit, so a revision is bracketed by two commits of its own:
one sets the design's status to "writing", and one sets it back. Between them the difference goes
in batches, additions first, so that a crash leaves a superset of a sound design. Two hundred small
repairs therefore take three commits, as one does.
"""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from itertools import islice
from typing import Any, NamedTuple

from kdst_stream.adapters.neo4j.connection.client import BATCH, Client
from kdst_stream.adapters.neo4j.designs import marks
from kdst_stream.adapters.neo4j.designs.header import WRITING
from kdst_stream.adapters.neo4j.designs.lease import Leases
from kdst_stream.adapters.neo4j.designs.loading import Key, Stored, StoredMark
from kdst_stream.adapters.neo4j.designs.marks import Entry, MarkKey
from kdst_stream.model.design import Update
from kdst_stream.model.links import Link, plain
from kdst_stream.service.ports import Unavailable

_KNOCKS = 2000  # edges at most, whose ends are tried for locks; all are held at once


class Difference(NamedTuple):
    """In the order in which its parts are written."""

    add: Sequence[Link] = ()
    alter: Sequence[Link] = ()
    mark: Sequence[Entry] = ()
    remove: Sequence[tuple[str, str | None]] = ()  # element and link
    unmark: Sequence[tuple[str, str]] = ()  # element and label

    @property
    def rows(self) -> int:
        return sum(len(part) for part in self)

    def pieces(self, size: int) -> Iterator["Difference"]:
        parts: list[Iterator[Any]] = [iter(part) for part in self]
        for _ in range(0, self.rows, size):
            taken: list[list[Any]] = []
            for part in parts:
                taken.append(list(islice(part, size - sum(map(len, taken)))))
            yield Difference(*taken)


class Revision(NamedTuple):
    """Writing it keeps `stored` true. After an error, read that again."""

    stored: Stored
    difference: Difference
    properties: Mapping[str, Any]  # of the design's node


def holds(stored: Stored, links: Collection[Link], entries: Collection[Entry]) -> bool:
    return (
        not (stored.stray_edges or stored.stray_marks)
        and (len(stored.edges), len(stored.marks)) == (len(links), len(entries))
        and all(map(stored.has_link, links))
        and all(map(stored.has_mark, entries))
    )


def to_update(stored: Stored, update: Update) -> Difference:
    links, entries = [*update.added, *update.changed], marks.set_by(update)
    gone = {link.key for link in update.removed}
    return _difference(stored, links, gone, entries, set(marks.cleared_by(update)))


def to_design(stored: Stored, links: Collection[Link], entries: Collection[Entry]) -> Difference:
    return _difference(stored, links, set(stored.edges), entries, set(stored.marks))


def _difference(
    stored: Stored,
    links: Collection[Link],
    gone: set[Key],
    entries: Collection[Entry],
    cleared: set[MarkKey],
) -> Difference:
    """`gone` and `cleared` go, unless they are among `links` and `entries`."""
    add, alter = [], []
    for link in links:
        if (key := link.key) not in stored.edges:
            add.append(link)
        elif not stored.has_link(link):
            alter.append(link)
        gone.discard(key)
    mark = [entry for entry in entries if not stored.has_mark(entry)]
    cleared = cleared.difference(map(marks.key_of, entries)).union(map(marks.key_of, mark))
    remove, unmark = stored.stray_edges, stored.stray_marks
    stored.stray_edges, stored.stray_marks = [], []
    for id, source, target in gone:
        element, _, _ = stored.edges.pop((id, source, target))
        remove.append((element, id))
    for label, node in cleared & stored.marks.keys():
        unmark.append((stored.marks.pop((label, node)).element, label))
    return Difference(add, alter, mark, remove, unmark)


class Writer:
    """Writes to the designs of one selection. `element` finds one of its nodes by its id."""

    def __init__(
        self, client: Client, leases: Leases, element: Callable[[str], str], batch: int = BATCH
    ) -> None:
        self._client, self._leases, self._element, self._batch = client, leases, element, batch

    def write(self, revisions: Sequence[Revision]) -> None:
        if changing := [revision for revision in revisions if revision.difference.rows]:
            self._begin(changing)
            for batch in self._batches(changing):
                self._write_batch(batch)
        self.describe({stored.name: properties for stored, _, properties in revisions})

    def describe(self, properties: Mapping[str, Mapping[str, Any]]) -> None:
        """Set properties of the nodes of these designs."""
        headers = [{"design": name, "properties": own} for name, own in properties.items()]
        self._leases.write(
            self._client, "solution/describe", properties, batch={"headers": headers}
        )

    def _begin(self, revisions: Sequence[Revision]) -> None:
        """If another client holds a node that they need, the old revisions stay whole."""
        added = (link for _, difference, _ in revisions for link in difference.add)
        removed = (edge for _, difference, _ in revisions for edge, _ in difference.remove)
        ends = {end for link in islice(added, _KNOCKS) for end in (link.source, link.target)}
        designs = [revision.stored.name for revision in revisions]
        batch = {
            "nodes": sorted(map(self._element, ends)),
            "edges": list(islice(removed, _KNOCKS)),
            "headers": [{"design": name, "properties": {"status": WRITING}} for name in designs],
        }
        self._leases.write(self._client, "solution/knock+solution/describe", designs, batch=batch)

    def _batches(self, revisions: Iterable[Revision]) -> Iterator[list[Revision]]:
        batch: list[Revision] = []
        rows = 0
        for revision in revisions:
            for piece in revision.difference.pieces(self._batch):
                if rows + piece.rows > self._batch:
                    yield batch
                    batch, rows = [], 0
                batch.append(revision._replace(difference=piece))
                rows += piece.rows
        yield batch

    def _write_batch(self, batch: Sequence[Revision]) -> None:
        rows = _Rows(self._element)
        for revision in batch:
            rows.take(revision)
        designs = [revision.stored.name for revision in batch]
        done = self._leases.write(self._client, "solution/change", designs, batch=rows.parameter)
        asked = len(rows.add["link"]), len(rows.alter)
        if (len(done["added"]), done["altered"]) != asked:
            raise Unavailable("a node or a solution edge was deleted while the design was written")
        added, marked = iter(done["added"]), iter(done["marked"])
        for stored, difference, _ in batch:
            for link in difference.add:
                stored.edges[link.key] = next(added), link.cost, link.round
            for link in difference.alter:
                element, _, _ = stored.edges[link.key]
                stored.edges[link.key] = element, link.cost, link.round
            for entry in difference.mark:
                stored.marks[marks.key_of(entry)] = StoredMark(next(marked), entry)


class _Rows:
    """The parameter of cypher/solution/change.cypher."""

    def __init__(self, element: Callable[[str], str]) -> None:
        self._element = element
        self.add: dict[str, list[Any]] = {}
        self.alter: list[dict[str, Any]] = []
        self.parameter: dict[str, Any] = {"add": self.add, "alter": self.alter}
        self.parameter |= {"mark": [], "remove": [], "unmark": [], "headers": []}

    def take(self, revision: Revision) -> None:
        stored, difference, properties = revision
        design, number, rows = stored.name, properties["revision"], self.parameter
        self._take_additions(difference.add, design, number)
        for link in difference.alter:
            element, _, _ = stored.edges[link.key]
            edge = {"element": element, "design": design, "link": link.id, "revision": number}
            self.alter.append(edge | {"cost": plain(link.cost), "round": link.round})
        for entry in difference.mark:
            own = marks.properties_of(entry) | {"design": design}
            rows["mark"].append({"label": marks.KINDS[type(entry)].label, "properties": own})
        for element, id in difference.remove:
            rows["remove"].append({"element": element, "design": design, "link": id})
        for element, label in difference.unmark:
            rows["unmark"].append({"element": element, "design": design, "label": label})
        rows["headers"].append({"design": design, "properties": {**properties, "status": WRITING}})

    def _take_additions(self, links: Sequence[Link], design: str, revision: int) -> None:
        ids, sources, targets, costs, rounds = zip(*links, strict=True) if links else [()] * 5
        columns: dict[str, Iterable[object]] = {
            "design": [design] * len(links),
            "revision": [revision] * len(links),
            "link": ids,
            "source": sources,
            "source_element": map(self._element, sources),
            "target": targets,
            "target_element": map(self._element, targets),
            "cost": map(plain, costs),
            "round": rounds,
        }
        for name, values in columns.items():
            self.add.setdefault(name, []).extend(values)
