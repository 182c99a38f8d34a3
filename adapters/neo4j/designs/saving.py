"""Writing the difference between two revisions, for any number of designs at once.

Neo4j can show a reader part of a commit, so a revision is bracketed by two commits of its own:
one sets the design's status to "writing", and one sets it back. Between them the difference goes
in batches, additions first, so that a crash leaves a superset of a sound design. Two hundred small
repairs therefore take three commits, as one does. The last also adds to the history.

For the same reason, links that still work are removed only in a commit after their replacements'.
"""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import partial
from itertools import islice
from typing import Any, NamedTuple

from kdst_stream.adapters.neo4j.connection.client import Client
from kdst_stream.adapters.neo4j.connection.memory import Portion
from kdst_stream.adapters.neo4j.designs import marks
from kdst_stream.adapters.neo4j.designs.header import WRITING
from kdst_stream.adapters.neo4j.designs.history import Addition
from kdst_stream.adapters.neo4j.designs.lease import Leases
from kdst_stream.adapters.neo4j.designs.loading import StoredMark, StoredRevision
from kdst_stream.adapters.neo4j.designs.marks import Entry, MarkKey
from kdst_stream.adapters.neo4j.designs.traits import PLAIN, Key, Palette, Traits
from kdst_stream.model.design import Update
from kdst_stream.model.encoding import plain
from kdst_stream.model.links import Link
from kdst_stream.service.ports import Unavailable

_DESCRIBE, _CHANGE = "solution/describe", "solution/change"
_BEGIN = f"solution/knock+{_DESCRIBE}"
_KNOCKS = 2000  # edges at most, whose ends are tried for locks; all are held at once


class Difference(NamedTuple):
    """In the order in which its parts are written."""

    add: Sequence[tuple[Link, Traits]] = ()
    alter: Sequence[tuple[Link, Traits]] = ()
    mark: Sequence[Entry] = ()
    remove: Sequence[tuple[str, str | None]] = ()  # element and link
    unmark: Sequence[tuple[str, str]] = ()  # element and label

    @property
    def rows(self) -> int:
        return sum(len(part) for part in self)

    def split(self, rows: int) -> tuple["Difference", "Difference"]:
        """The first so many rows, and the rest."""
        first: list[Any] = []
        rest: list[Any] = []
        for part in self:
            first.append(part[:rows])
            rest.append(part[rows:])
            rows = max(0, rows - len(part))
        return Difference(*first), Difference(*rest)


def holds(
    stored: StoredRevision, links: Collection[Link], entries: Collection[Entry], palette: Palette
) -> bool:
    return (
        not (stored.stray_edges or stored.stray_marks)
        and (len(stored.edges), len(stored.marks)) == (len(links), len(entries))
        and all(stored.has_link(link, palette.traits(link)) for link in links)
        and all(map(stored.has_mark, entries))
    )


def to_update(stored: StoredRevision, update: Update, palette: Palette) -> Difference:
    """The palette is moved on by the update's steps."""
    links, entries = [*update.added, *update.changed], marks.set_by(update)
    gone = {link.key for link in update.removed}
    if recoloured := palette.follow(update.steps):
        recoloured -= gone.union(link.key for link in links)
        links += (stored.link(key) for key in recoloured if key in stored.edges)
    return _difference(stored, links, gone, entries, set(marks.cleared_by(update)), palette)


def to_design(
    stored: StoredRevision, links: Collection[Link], entries: Collection[Entry], palette: Palette
) -> Difference:
    return _difference(stored, links, set(stored.edges), entries, set(stored.marks), palette)


def _difference(
    stored: StoredRevision,
    links: Collection[Link],
    gone: set[Key],
    entries: Collection[Entry],
    cleared: set[MarkKey],
    palette: Palette,
) -> Difference:
    """`gone` and `cleared` go, unless they are among `links` and `entries`."""
    add, alter = [], []
    for link in links:
        key, traits = link.key, palette.traits(link)
        if key not in stored.edges:
            add.append((link, traits))
        elif not stored.has_link(link, traits):
            alter.append((link, traits))
        gone.discard(key)
    mark = [entry for entry in entries if not stored.has_mark(entry)]
    cleared = cleared.difference(map(marks.key_of, entries)).union(map(marks.key_of, mark))
    remove, unmark = stored.stray_edges, stored.stray_marks
    stored.stray_edges, stored.stray_marks = [], []
    for id, source, target in gone:
        element, *_ = stored.edges.pop((id, source, target))
        remove.append((element, id))
    for label, node in cleared & stored.marks.keys():
        unmark.append((stored.marks.pop((label, node)).element, label))
    return Difference(add, alter, mark, remove, unmark)


class Revision(NamedTuple):
    """Writing it keeps `stored` true. After an error, read that again."""

    stored: StoredRevision
    difference: Difference
    properties: Mapping[str, Any]  # of the design's node
    history: Addition | None = None
    urgent: bool = False  # what it removes has failed, and so need not wait for what it adds
    fulfils: str | None = None  # the id of an order


class Writer:
    """Writes to the designs of one selection. `element` finds one of its nodes by its id."""

    def __init__(
        self, client: Client, leases: Leases, element: Callable[[str], str], portion: Portion
    ) -> None:
        self._client, self._leases, self._element, self._portion = client, leases, element, portion

    def write(self, revisions: Sequence[Revision]) -> None:
        if changing := [revision for revision in revisions if revision.difference.rows]:
            self._begin(changing)
            for rest in _stages(changing):
                while rest:
                    rest = self._portion.fit(partial(self._write_first, rest))
        self._end(revisions)

    def prepare(self) -> None:
        for statement in _BEGIN, _CHANGE, _DESCRIBE:
            self._leases.plan(self._client, statement, batch={})

    def describe(self, design: str, properties: Mapping[str, Any]) -> None:
        """Set properties of a design's node."""
        batch = {"headers": [{"design": design, "properties": properties}]}
        self._leases.write(self._client, _DESCRIBE, [design], batch=batch)

    def _end(self, revisions: Sequence[Revision]) -> None:
        headers: list[dict[str, Any]] = []
        trim = []
        for stored, _, properties, history, _, fulfils in revisions:
            row: dict[str, Any] = {"design": stored.name, "properties": properties}
            if fulfils:
                row["fulfils"] = fulfils
            if history:
                row["properties"] = {**properties, "history": list(history.volume)}
                row["updates"] = history.entries
            if history and history.kept:
                first, last = history.kept
                trim.append({"design": stored.name, "first": first, "last": last})
            headers.append(row)
        statement = f"history/trim+{_DESCRIBE}" if trim else _DESCRIBE
        designs = [revision.stored.name for revision in revisions]
        self._leases.write(
            self._client, statement, designs, batch={"headers": headers, "trim": trim}
        )
        for revision, row in zip(revisions, headers, strict=True):
            revision.stored.header.update(row["properties"])

    def _begin(self, revisions: Sequence[Revision]) -> None:
        """If another client holds a node that they need, the old revisions stay whole."""
        added = (link for revision in revisions for link, _ in revision.difference.add)
        removed = (edge for revision in revisions for edge, _ in revision.difference.remove)
        ends = {end for link in islice(added, _KNOCKS) for end in (link.source, link.target)}
        designs = [revision.stored.name for revision in revisions]
        batch = {
            "nodes": sorted(map(self._element, ends)),
            "edges": list(islice(removed, _KNOCKS)),
            "headers": [{"design": name, "properties": {"status": WRITING}} for name in designs],
        }
        self._leases.write(self._client, _BEGIN, designs, batch=batch)

    def _write_first(self, revisions: Sequence[Revision], rows: int) -> list[Revision]:
        """Write so many rows in one commit. Returns what is left."""
        batch, left = [], []
        for revision in revisions:
            first, rest = revision.difference.split(rows)
            rows -= first.rows
            batch += [revision._replace(difference=first)] if first.rows else []
            left += [revision._replace(difference=rest)] if rest.rows else []
        self._write_batch(batch)
        return left

    def _write_batch(self, batch: Sequence[Revision]) -> None:
        rows = _ChangeParameter(self._element)
        for revision in batch:
            rows.take(revision)
        designs = [revision.stored.name for revision in batch]
        done = self._leases.write(self._client, _CHANGE, designs, batch=rows.parameter())
        asked = len(rows.add["link"]), len(rows.alter)
        if (len(done["added"]), done["altered"]) != asked:
            raise Unavailable("a node or a solution edge was deleted while the design was written")
        added, marked = iter(done["added"]), iter(done["marked"])
        for stored, difference, *_ in batch:
            for link, traits in difference.add:
                stored.edges[link.key] = next(added), link.cost, link.round, traits
            for link, traits in difference.alter:
                element, *_ = stored.edges[link.key]
                stored.edges[link.key] = element, link.cost, link.round, traits
            for entry in difference.mark:
                stored.marks[marks.key_of(entry)] = StoredMark(next(marked), entry)


def _stages(revisions: Iterable[Revision]) -> tuple[list[Revision], list[Revision]]:
    """What to write first, and the removals that must wait until that is stored."""
    first, second = [], []
    for revision in revisions:
        difference = revision.difference
        if difference.add and difference.remove and not revision.urgent:
            second.append(revision._replace(difference=Difference(remove=difference.remove)))
            revision = revision._replace(difference=difference._replace(remove=()))
        first.append(revision)
    return first, second


class _ChangeParameter:
    """The parameter of cypher/solution/change.cypher."""

    def __init__(self, element: Callable[[str], str]) -> None:
        self._element = element
        self.add: dict[str, list[Any]] = {}
        self.alter: list[dict[str, Any]] = []
        self._traits: list[Traits] = []  # of the additions
        self._rows: dict[str, list[Any]] = {"mark": [], "remove": [], "unmark": [], "headers": []}

    def parameter(self) -> dict[str, Any]:
        add = self.add
        if set(self._traits) - {PLAIN}:
            columns = map(list, zip(*self._traits, strict=True))
            add = add | dict(zip(Traits._fields, columns, strict=True))
        return self._rows | {"add": add, "alter": self.alter}

    def take(self, revision: Revision) -> None:
        stored, difference, properties, *_ = revision
        design, number, rows = stored.name, properties["revision"], self._rows
        self._take_additions([link for link, _ in difference.add], design, number)
        self._traits += (traits for _, traits in difference.add)
        for link, traits in difference.alter:
            element, *_ = stored.edges[link.key]
            edge = {"element": element, "design": design, "link": link.id}
            own = {"cost": plain(link.cost), "round": link.round, "revision": number}
            self.alter.append(edge | {"properties": own | traits._asdict()})
        for entry in difference.mark:
            own = marks.properties_of(entry) | {"design": design}
            rows["mark"].append({"label": marks.LAYOUTS[type(entry)].label, "properties": own})
        for element, id in difference.remove:
            rows["remove"].append({"element": element, "design": design, "link": id})
        for element, label in difference.unmark:
            rows["unmark"].append({"element": element, "design": design, "label": label})
        rows["headers"].append({"design": design, "properties": {**properties, "status": WRITING}})

    def _take_additions(self, links: Sequence[Link], design: str, revision: int) -> None:
        ids, sources, targets, costs, rounds, _ = zip(*links, strict=True) if links else [()] * 6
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
