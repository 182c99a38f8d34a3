"""What was read of the user's graph, and all that is asked of it. A `Selection` keeps it true."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property

from kdst_stream.adapters.neo4j.connection.client import Client
from kdst_stream.adapters.neo4j.reading import scan
from kdst_stream.adapters.neo4j.reading.cells import Field, abridged, fields_of, general_fields
from kdst_stream.adapters.neo4j.reading.lookups import Index, Names, Tally
from kdst_stream.adapters.neo4j.reading.rows import (
    ELEMENT,
    NAME,
    UP,
    Ends,
    Fields,
    LinkRow,
    NodeRow,
    network_of,
    row_checksum,
    with_columns,
)
from kdst_stream.adapters.neo4j.reading.scan import Extract
from kdst_stream.adapters.neo4j.reading.schedule import Schedule
from kdst_stream.adapters.neo4j.reading.survey import Survey
from kdst_stream.model.errors import InputError
from kdst_stream.model.network import Network
from kdst_stream.model.reading import Doubt, Reading
from kdst_stream.model.terms import Terms
from kdst_stream.model.windows import Window


class Contents:
    def __init__(
        self,
        client: Client,
        terms: Collection[Terms],
        fields: Fields,
        schedule: Schedule,
        extract: Extract,
    ) -> None:
        self._client, self._terms, self.mapping = client, terms, client.mapping
        self.fields, self.schedule = fields, schedule
        self._tallies: dict[Field, Tally] = {}
        self._adopt(extract)
        self._names = Names(self.nodes, fields)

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

    def _columns(self) -> dict[Field, int]:
        columns = self.fields.columns.items()
        return {f: position for f, position in columns if not f.is_general or self.present([f])}

    def _survey(self, thorough: bool) -> Survey:
        by_default = not self._terms or any(terms.terminals is None for terms in self._terms)
        by_sinks = by_default and self.marked() is None
        merged = self._now.merged if self._client.mapping.mirrors is None else 0
        return Survey(self._client, self.mapping, self.fields, by_sinks, merged, thorough)

    def _adopt(self, new: Extract) -> None:
        self._now = new
        self.mapping = self.mapping.model_copy(update={"mirrors": new.mirrors})
