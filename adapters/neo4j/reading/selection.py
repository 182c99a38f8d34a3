"""The part of the user's graph that some settings select, held once for any number of designs.

A change is always derived from what the database holds now, never replayed from a log. Reading
something twice is therefore harmless, and scans and the journal need no order between them. Each
design turns the change into edits of its own, through a `View`.
"""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

from kdst_stream.adapters.neo4j.connection.client import Client
from kdst_stream.adapters.neo4j.connection.memory import Portion
from kdst_stream.adapters.neo4j.reading import scan
from kdst_stream.adapters.neo4j.reading.cells import Field, abridged, fields_of, general_fields
from kdst_stream.adapters.neo4j.reading.lookups import Index, Tally
from kdst_stream.adapters.neo4j.reading.names import Names
from kdst_stream.adapters.neo4j.reading.rows import (
    ELEMENT,
    NAME,
    SOURCE,
    TARGET,
    UP,
    Ends,
    Fields,
    LinkRow,
    NodeRow,
    differences,
    narrowed,
    network_of,
    row_checksum,
    with_columns,
)
from kdst_stream.adapters.neo4j.reading.scan import Extract
from kdst_stream.adapters.neo4j.reading.schedule import Schedule, unmarked
from kdst_stream.adapters.neo4j.reading.survey import Survey
from kdst_stream.model.errors import InputError
from kdst_stream.model.input.reading import Doubt, Reading
from kdst_stream.model.network import Network
from kdst_stream.model.terms import Terms
from kdst_stream.model.windows import Window


@dataclass(frozen=True)
class Change:
    """The rows that differ, as they were; None for new ones. The selection has them as they are."""

    nodes: Mapping[str, NodeRow | None]
    links: Mapping[str, LinkRow | None]
    torn: bool = False  # a node that the journal named was not found
    cause: str = ""  # the windows that have opened or closed

    def __bool__(self) -> bool:
        return bool(self.nodes or self.links)


class Selection:
    def __init__(
        self, client: Client, terms: Collection[Terms] = (), properties: Iterable[str] = ()
    ) -> None:
        """Scan the graph, with the labels and properties that the terms name, and these further."""
        self._client, self.mapping, self._terms = client, client.mapping, terms
        self.schedule, self._page = Schedule(client.run), Portion(scan.PAGE)
        self.fields = Fields().widened(terms, general_fields(properties) + self.schedule.fields)
        self._by_default = not terms or any(each.terminals is None for each in terms)
        self._deciding = self.mapping.mirrors is None
        self._tallies: dict[Field, Tally] = {}
        self._adopt(self._scan(self.fields, self.schedule))
        self._names = Names(self.nodes, self.fields)

    @property
    def nodes(self) -> Mapping[str, NodeRow]:
        return self._now.nodes

    @property
    def links(self) -> Mapping[str, LinkRow]:
        return self._now.links

    @property
    def down(self) -> Mapping[str, Ends]:
        """The links that exist but have failed."""
        return self._now.down

    @property
    def left_out(self) -> Collection[str]:
        """The links that are not known to be down, but cannot be read."""
        now = self._now
        down = now.down.items() if now.unsure else ()
        return {*now.left_out, *(id for id, ends in down if not now.unsure.isdisjoint(ends))}

    @property
    def windows(self) -> Sequence[Window]:
        """Those that have not ended, the soonest first."""
        return self.schedule.windows

    @property
    def due(self) -> bool:
        """Whether it is time to call `retime`."""
        return self.schedule.due

    @property
    def complaints(self) -> list[str]:
        """Of the last scan, and of what was read again since."""
        return self._now.complaints + self.schedule.complaints

    @property
    def why_unusable(self) -> str | None:
        if self.links:
            return None
        if self.down:
            return "no usable link is selected: all are down"
        if not self.nodes:
            return "no node is selected: import a network, or see --node-label and --property"
        if self.complaints:
            return f"no usable link is selected; see --property cost=NAME: {self.complaints[0]}"
        return "no usable link is selected; see --link-type, --link-label and --port-type"

    def covers(self, terms: Terms) -> bool:
        return self.fields.widened([terms]) == self.fields

    def absent(self, terms: Terms) -> list[str]:
        """A fault for each property that the terms name and that nothing has."""
        faults = []
        for field in fields_of(terms):
            alike = general_fields([field.name]) if field.is_general else [field]
            if field.role != "label" and not self.present(alike):
                kind = "link or node" if field.is_general else "link" if field.of_links else "node"
                faults.append(
                    f"no {kind} has the property {field.name!r}, which {field.flag} names"
                )
        return list(dict.fromkeys(faults))

    def present(self, fields: Iterable[Field]) -> dict[Field, int]:
        """The positions of those that something has."""
        return {f: self.fields.position(f) for f in fields if self.tally(f).present}

    def is_up(self, node: str) -> bool:
        return node in self.nodes and self.nodes[node][UP]

    def element(self, node: str) -> str:
        return self.nodes[node][ELEMENT]

    def label(self, node: str) -> str | None:
        return self.nodes[node][NAME] if node in self.nodes else None

    def network(self) -> Network:
        """All of it, with a column for each property that any of the terms name."""
        network = network_of(self.nodes, self.links, self._columns())
        return replace(network, reading=self.reading)

    def with_properties(self, network: Network, names: Iterable[str]) -> Network:
        """A part of this network, with each as a column of the links or nodes that have it."""
        for name in names:
            if not (columns := self.present(general_fields([name]))):
                raise InputError(f"no link or node has the property {name!r}")
            network = with_columns(network, self.nodes, self.links, columns)
        return network

    def nodes_only(self) -> Network:
        """Enough to look up names in."""
        return self._names.network

    def marked(self) -> Collection[str] | None:
        """The nodes that are marked as terminals, or None if no node says whether it is one."""
        return self._names.marked

    def find(self, name: str, role: str = "terminal") -> Sequence[str]:
        """The nodes that an id, a label, a glob or a `:Label` names, or InputError if none."""
        if name in self.nodes:
            return [name]
        if isinstance(found := self._names.look_up(name, role), str):
            raise InputError(found)
        return found

    def matching(self, name: str) -> Sequence[str]:
        """As `find`, except that a terminal's name may match nothing: its node may come later."""
        found = [name] if name in self.nodes else self._names.look_up(name, "terminal")
        return [] if isinstance(found, str) else found

    def find_roots(self, names: Iterable[str]) -> tuple[str, ...]:
        return tuple(dict.fromkeys(root for name in names for root in self.find(name, "root")))

    def with_coordinates(self, network: Network) -> Network:
        return scan.with_coordinates(self._client, self.mapping, network)

    def survey(self) -> list[str]:
        """Warnings of what may change the answer and was not used. It asks the database."""
        return [doubt.text for doubt in self._survey(thorough=False).doubts()]

    def inspected(self) -> Network:
        """The network with all that can be said against it, from a survey of every link."""
        survey, columns = self._survey(thorough=True), self._columns()
        tallies = [self.tally(f) for terms in self._terms for f in fields_of(terms) if f in columns]
        faults = self.complaints + [text for terms in self._terms for text in self.absent(terms)]
        faults += (text for tally in tallies for text in tally.faults())
        doubts = [*survey.doubts(), *(Doubt("values", text) for text in abridged(faults, 100))]
        faulty = {id for t in tallies if t.field.of_links and t.field.is_vital for id in t.faulty}
        links = {id: row for id, row in self.links.items() if id not in faulty}
        reading = replace(self.reading, doubts=doubts, unused=survey.unused())
        return replace(network_of(self.nodes, links, columns), reading=reading)

    @property
    def reading(self) -> Reading:
        mapping, names = self.mapping, self.mapping.properties
        return Reading(
            source="Neo4j",
            cost=names.cost,
            cost_chosen="cost" in names.model_fields_set,
            direction="--undirected" if mapping.undirected else "",
            marks=f"the property {names.terminal!r}",
            mirrors=None if mapping.mirrors == "apart" else mapping.mirrors,
            merged=self._now.merged,
            format=mapping.format_for(Terms()),
        )

    def prepare(self) -> None:
        """Build now the look-ups that the first edit would otherwise wait for."""
        _ = self.index

    @cached_property
    def index(self) -> Index:
        return Index(self._now)

    @cached_property
    def checksum(self) -> int:
        """Equal for equal links and drains, whatever the edits that led to them."""
        return row_checksum(self.nodes, self.links)

    def tally(self, field: Field) -> Tally:
        if field not in self._tallies:
            rows = self.links if field.of_links else self.nodes
            self._tallies[field] = Tally(field, self.fields.position(field), rows.items())
        return self._tallies[field]

    def rescan(
        self, terms: Iterable[Terms] = (), confirm: Callable[[], object] | None = None
    ) -> Change:
        """`confirm` is called once all is read. If it raises, the selection stays as it was."""
        schedule = Schedule(self._client.run)
        fields = self.fields.widened(terms, schedule.fields)
        new = self._scan(fields, schedule)
        if confirm:
            confirm()
        change = self._apply(
            differences(self.nodes, narrowed(new.nodes, self.fields.nodes, fields.nodes)),
            differences(self.links, narrowed(new.links, self.fields.links, fields.links)),
        )
        if fields != self.fields:
            self.fields, self._names = fields, Names(self.nodes, fields)
            self._now.nodes.update(new.nodes)
            self._now.links.update(new.links)
        if new.mirrors != self.mapping.mirrors:  # the first links have come
            del self.index
        new.nodes, new.links = self._now.nodes, self._now.links
        self._adopt(new)
        return self._reschedule(schedule, change)

    def retime(self) -> Change | None:
        """Read the windows and the clock again. None if that takes a scan."""
        schedule = Schedule(self._client.run)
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
        now, index = self._now, self.index
        new = scan.reread(self._client.run, self.mapping, self.fields, elements, now.nodes)
        if confirm:
            confirm()
        self.schedule.drain(new.nodes, new.links, self.fields)
        named = {index.by_element[element] for element in elements if element in index.by_element}
        old = {id: now.links[id] for node in named for id in index.links_of[node]}
        nodes = differences({node: now.nodes[node] for node in named}, new.nodes)
        gone = {node for node, row in nodes.items() if row is None}
        leaving = Counter(row[SOURCE] for row in old.values())
        if (
            new.mirrors != now.mirrors
            or any(index.leaving[node] > leaving[node] for node in gone)
            or any(row[SOURCE] in gone or row[TARGET] in gone for row in new.links.values())
            or any(new.nodes[id][UP] != now.nodes[id][UP] for id in named & new.nodes.keys())
            or new.repeated_nodes
            or new.repeated_links
            or _clash(new.nodes, named, now.nodes, now.repeated_nodes)
            or _clash(new.links, old, now.links, now.repeated_links)
            or any(id.startswith(f"{shared} ") for shared in now.repeated_links for id in old)
        ):
            return None
        for id in new.links:
            now.down.pop(id, None)
        now.down |= new.down
        read_with = slice(0 if self.mapping.merges else TARGET, None)  # of a link's two ends
        unread = {id: ends for id, ends in now.left_out.items() if not named & {*ends[read_with]}}
        now.left_out, now.unsure = unread | new.left_out, (now.unsure - named) | new.unsure
        if new.complaints:
            now.complaints = list(dict.fromkeys(now.complaints + new.complaints))
        change = self._apply(nodes, differences(old, new.links))
        return replace(change, torn=len(new.nodes) < len(elements))

    def _scan(self, fields: Fields, schedule: Schedule) -> Extract:
        new = self._page.fit(partial(scan.scan, self._client.stream, self.mapping, fields))
        schedule.drain(new.nodes, new.links, fields)
        return new

    def _reschedule(self, schedule: Schedule, change: Change) -> Change:
        earlier, self.schedule = self.schedule, schedule
        return replace(change, cause=schedule.since(earlier))

    def _columns(self) -> dict[Field, int]:
        columns = self.fields.columns.items()
        return {f: position for f, position in columns if not f.is_general or self.present([f])}

    def _survey(self, thorough: bool) -> Survey:
        by_sinks = self._by_default and self.marked() is None
        merged = self._now.merged if self._deciding else 0
        return Survey(self._client, self.mapping, self.fields, by_sinks, merged, thorough)

    def _adopt(self, new: Extract) -> None:
        self._now = new
        self.mapping = self.mapping.model_copy(update={"mirrors": new.mirrors})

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
            self._names = Names(self.nodes, self.fields)
        return change


def _clash(
    read: Iterable[str], replaced: Collection[str], held: Collection[str], repeated: Collection[str]
) -> bool:
    """Whether an id that was just read also belongs to something that was not."""
    return any(id in repeated or (id in held and id not in replaced) for id in read)
