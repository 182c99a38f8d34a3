"""The part of the user's graph that some settings select, held once for any number of designs.

A change is always derived from what the database holds now, never replayed from a log. Reading
something twice is therefore harmless, and scans and the journal need no order between them. Each
design turns the change into edits of its own, through a `DesignView`.
"""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice

from kdst_stream.adapters.neo4j.connection.client import Client
from kdst_stream.adapters.neo4j.connection.memory import Portion
from kdst_stream.adapters.neo4j.connection.settings import GraphMapping
from kdst_stream.adapters.neo4j.reading import scan
from kdst_stream.adapters.neo4j.reading.cells import general_fields
from kdst_stream.adapters.neo4j.reading.contents import SelectionContents
from kdst_stream.adapters.neo4j.reading.lookups import NameLookup
from kdst_stream.adapters.neo4j.reading.rows import (
    ELEMENT,
    SOURCE,
    TARGET,
    UNDIRECTED,
    UP,
    LinkRow,
    NodeRow,
    RowFields,
    differences,
    ends_of,
    narrowed,
    row_checksum,
)
from kdst_stream.adapters.neo4j.reading.scan import Extract
from kdst_stream.adapters.neo4j.reading.schedule import WindowSchedule, unmarked
from kdst_stream.adapters.neo4j.reading.survey import Keys, cost_names
from kdst_stream.model.terms import Terms

_MOST_REREAD = 20_000  # nodes; more are read in pages, by a scan


@dataclass(frozen=True)
class Change:
    """The rows that differ, as they were; None for new ones. The selection has them as they are."""

    nodes: Mapping[str, NodeRow | None]
    links: Mapping[str, LinkRow | None]
    torn: bool = False  # a node is no longer the one that had its id, and its edges
    cause: str = ""  # the windows that have opened or closed

    def __bool__(self) -> bool:
        return bool(self.nodes or self.links)


class Selection(SelectionContents):
    def __init__(
        self, client: Client, terms: Collection[Terms] = (), properties: Iterable[str] = ()
    ) -> None:
        """Scan the graph, with the labels and properties that the terms name, and these further."""
        schedule, self._page = WindowSchedule(client.run), Portion(scan.PAGE)
        fields = RowFields().widened(terms, general_fields(properties) + schedule.fields)
        extract = self._scan(client, client.mapping, fields, schedule, keys=None)
        super().__init__(client, terms, schedule, extract)

    @property
    def due(self) -> bool:
        """Whether it is time to call `retime`."""
        return self.schedule.due

    def rescan(
        self, terms: Iterable[Terms] = (), confirm: Callable[[], object] | None = None
    ) -> Change:
        """`confirm` is called once all is read. If it raises, the selection stays as it was."""
        schedule = WindowSchedule(self._client.run)
        fields = self.fields.widened(terms, schedule.fields)
        new = self._scan(self._client, self.mapping, fields, schedule, self._now.keys)
        fields = new.fields
        if confirm:
            confirm()
        change = self._apply(
            differences(self.nodes, narrowed(new.nodes, self.fields.nodes, fields.nodes)),
            differences(self.links, narrowed(new.links, self.fields.links, fields.links)),
        )
        if fields != self.fields:
            self.fields, self._names = fields, NameLookup(self.nodes, fields)
            self._now.nodes.update(new.nodes)
            self._now.links.update(new.links)
        new.nodes, new.links = self._now.nodes, self._now.links
        if new.both_ends == self._now.both_ends:
            self.index.adopt(new)
        else:
            del self.index
        self._adopt(new)
        return self._reschedule(schedule, change)

    def retime(self) -> Change | None:
        """Read the windows and the clock again. None if that takes a scan."""
        schedule = WindowSchedule(self._client.run)
        if self.fields.widened([], schedule.fields) != self.fields:
            return None
        change = Change({}, {})
        if schedule.in_force != self.schedule.in_force:
            nodes, links = unmarked(self.nodes), unmarked(self.links)
            schedule.drain(nodes, links, self.fields)
            change = self._apply(differences(self.nodes, nodes), differences(self.links, links))
        return self._reschedule(schedule, change)

    def reread(
        self, elements: Collection[str], confirm: Callable[[], object] | None = None
    ) -> Change | None:
        """Read the nodes that the journal names. None if it takes a scan to settle the matter."""
        now, index, fields = self._now, self.index, self.fields
        new = self._read(elements)
        if odd := self._odd(elements, new):
            elements = {*elements, *scan.around(self._client.run, self.mapping, odd)}
            if len(elements) > _MOST_REREAD:
                return None
            new = self._read(elements)
        if confirm:
            confirm()
        if new.fields != fields or not self._odd(elements, new) <= odd:
            return None
        if new.keys != now.keys:
            if cost_names(self._client.run, new.keys, self.mapping) != self._cost_names():
                return None
            now.keys, self._spare = new.keys, None
        self.schedule.drain(new.nodes, new.links, self.fields)
        named = {index.by_element[element] for element in elements if element in index.by_element}
        read_with = slice(0 if now.both_ends else TARGET, None)  # of a link's two ends
        old = {id: now.links[id] for node in named for id in index.links_of[node]}
        old_unusable = {
            id: ends
            for id, ends in index.unusable_at(named).items()
            if not named.isdisjoint(ends[read_with])
        }
        nodes = differences({node: now.nodes[node] for node in named}, new.nodes)
        gone = {node for node, row in nodes.items() if row is None}
        # Each of these may change a link that was not read.
        if (
            self._may_change_mirrors(new, old)
            or self._leaves_links_behind(gone, new, old)
            or self._shares_ids(new, named, old, old_unusable)
            or (odd and self._has_links_without_nodes())
        ):
            return None
        index.replace_unusable(old_unusable, new)
        now.unsure = (now.unsure - named) | new.unsure
        read = {*named, *elements}
        unchanged = {
            x: ends for x, ends in now.complaints.items() if read.isdisjoint(ends[read_with])
        }
        now.complaints = unchanged | new.complaints
        now.twins = [ids for ids in now.twins if old.keys().isdisjoint(ids)] + new.twins
        has_moved = any(
            not row or row[ELEMENT] != now.nodes[id][ELEMENT]
            for id, row in nodes.items()
            if id in named
        )
        return replace(self._apply(nodes, differences(old, new.links)), torn=has_moved)

    def prepare(self) -> None:
        """Build the look-ups and the server's plans that the first edit would else wait for."""
        for count in 1, 2:  # the server plans a list of one apart from a longer one
            self._read(list(islice(self.index.by_element, count)))

    def _read(self, elements: Collection[str]) -> Extract:
        now, run = self._now, self._client.run
        return scan.reread(
            run, self.mapping, self.fields, elements, now.nodes, now.both_ends, now.keys
        )

    def _odd(self, elements: Collection[str], new: Extract) -> set[str]:
        """Those that may bear on links which arrive elsewhere: all but the nodes that we know, and
        that have kept their ids and their states."""
        known, unsure = self.nodes, self._now.unsure
        return set(elements) - {
            row[ELEMENT]
            for id, row in new.nodes.items()
            if id in known
            and (known[id][ELEMENT], known[id][UP], id in unsure)
            == (row[ELEMENT], row[UP], id in new.unsure)
        }

    def _cost_names(self) -> list[str]:
        return self._now.rival_costs or [self.mapping.properties.cost]

    def _may_change_mirrors(self, new: Extract, old: Mapping[str, LinkRow]) -> bool:
        """As when a link has come that may be the mirror of one which was not read with it."""
        now, index = self._now, self.index
        if new.listing != now.listing:
            return True
        if now.both_ends or now.listing == "keep":
            return False
        rows = (row for id, row in new.links.items() if row[UNDIRECTED] and old.get(id) != row)
        unusable = (new.down | new.left_out).items()
        come = {*map(ends_of, rows)}
        come.update(ends for id, ends in unusable if not (id in old or id in now.down))
        sources = {source for source, _ in come}
        arriving = (now.links[id] for source in sources for id in index.links_of[source])
        held = {ends_of(row) for row in arriving if row[UNDIRECTED]}
        held.update(index.unusable_at(sources).values())
        return new.both_ends or any(near != far and (far, near) in held for near, far in come)

    def _leaves_links_behind(
        self, gone: Collection[str], new: Extract, old: Mapping[str, LinkRow]
    ) -> bool:
        """Whether a node has gone, and not all of its links with it."""
        leaving = Counter(row[SOURCE] for row in old.values())
        return any(self.index.leaving[node] > leaving[node] for node in gone) or any(
            row[SOURCE] in gone or row[TARGET] in gone for row in new.links.values()
        )

    def _shares_ids(
        self, new: Extract, named: Collection[str], old: Collection[str], unusable: Collection[str]
    ) -> bool:
        """Whether what was read has, or had, an id that something else has too."""
        now, ids = self._now, [*new.links, *new.down, *new.left_out]
        return (
            bool(new.repeated_nodes or new.repeated_links)
            or _clash(new.nodes, named, now.nodes, now.repeated_nodes)
            or _clash(ids, old, now.links, now.repeated_links)
            or any(_clash(ids, unusable, held, ()) for held in (now.down, now.left_out))
            or any(id.startswith(f"{shared} ") for shared in now.repeated_links for id in old)
        )

    def _has_links_without_nodes(self) -> bool:
        """Those that no node is read with, and that a change to any node may make usable."""
        now = self._now
        ends = (end for held in (now.down, now.left_out) for pair in held.values() for end in pair)
        return bool(now.repeated_nodes or now.rival_costs) or not all(ends)

    def _scan(
        self,
        client: Client,
        mapping: GraphMapping,
        fields: RowFields,
        schedule: WindowSchedule,
        keys: Keys | None,
    ) -> Extract:
        new = self._page.fit(partial(scan.scan, client.stream, mapping, fields, keys=keys))
        schedule.drain(new.nodes, new.links, new.fields)
        return new

    def _reschedule(self, schedule: WindowSchedule, change: Change) -> Change:
        earlier, self.schedule = self.schedule, schedule
        return replace(change, cause=schedule.since(earlier))

    def _apply(
        self, nodes: Mapping[str, NodeRow | None], links: Mapping[str, LinkRow | None]
    ) -> Change:
        change = Change(
            {id: self.nodes.get(id) for id in nodes}, {id: self.links.get(id) for id in links}
        )
        index = self.index
        self.checksum += row_checksum(nodes, links) - row_checksum(change.nodes, change.links)
        for id, link in links.items():
            index.put_link(id, link)
        for id, node in nodes.items():
            index.put_node(id, node)
        for field, tally in self._tallies.items():
            old, new = (change.links, links) if field.of_links else (change.nodes, nodes)
            for id, row in new.items():
                tally.replace(id, old[id], row)
        if nodes:
            self._names = NameLookup(self.nodes, self.fields)
        if None in nodes.values() or None in change.nodes.values():
            self._misnamed = None
        return change


def _clash(
    read: Iterable[str], replaced: Collection[str], held: Collection[str], repeated: Collection[str]
) -> bool:
    """Whether an id that was just read also belongs to something that was not."""
    return any(id in repeated or (id in held and id not in replaced) for id in read)
