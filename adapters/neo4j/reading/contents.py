"""What was read of the user's graph, and all that is asked of it. A `Selection` keeps it true."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property

from kdst_stream.adapters.neo4j.connection.client import Client
from kdst_stream.adapters.neo4j.reading import scan, survey
from kdst_stream.adapters.neo4j.reading.cells import Field, fields_of, general_fields
from kdst_stream.adapters.neo4j.reading.lookups import Index, NameLookup, Tally
from kdst_stream.adapters.neo4j.reading.rows import (
    ELEMENT,
    NAME,
    SOURCE,
    UP,
    Ends,
    LinkRow,
    NodeRow,
    network_of,
    row_checksum,
    with_columns,
)
from kdst_stream.adapters.neo4j.reading.scan import Extract
from kdst_stream.adapters.neo4j.reading.schedule import WindowSchedule
from kdst_stream.ingest.doubles import merged_mirrors, twin_ambiguities
from kdst_stream.ingest.names import Misnamed
from kdst_stream.model.errors import InputError
from kdst_stream.model.links import Link
from kdst_stream.model.network import Network
from kdst_stream.model.options import option
from kdst_stream.model.reading import Ambiguity, Reading, Spare
from kdst_stream.model.terms import Terms
from kdst_stream.model.windows import Window
from kdst_stream.model.words import some


class SelectionContents:
    def __init__(
        self,
        client: Client,
        terms: Collection[Terms],
        schedule: WindowSchedule,
        extract: Extract,
    ) -> None:
        self._client, self._terms, self.mapping = client, terms, client.mapping
        self.fields, self.schedule = extract.fields, schedule
        self._tallies: dict[Field, Tally] = {}
        self._misnamed: Misnamed | None = None
        self._spare: list[Spare] | None = None
        self._now = extract
        self._adopt(extract)
        self._names = NameLookup(self.nodes, self.fields)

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
    def twins(self) -> Sequence[Sequence[str]]:
        """Sets of links that differ only in their ids, and so may be one."""
        return self._now.twins

    @property
    def complaints(self) -> list[Ambiguity]:
        """Of what cannot be read, and is left out or counts as no."""
        windows = (Ambiguity("values", text) for text in self.schedule.complaints)
        return [*self._now.complaints, *windows]

    @property
    def misnamed(self) -> Misnamed:
        if self._misnamed is None:
            is_exact = self.mapping.exact_names or self.mapping.literal
            self._misnamed = Misnamed.among([] if is_exact else list(self.nodes))
        return self._misnamed

    @property
    def spare(self) -> Sequence[Spare]:
        """The properties that have no role. It asks the database, once for each set of them."""
        if self._spare is None:
            self._spare = survey.spare(self._client.run, self._now.keys, self.mapping, self.fields)
        return self._spare

    @property
    def why_unusable(self) -> str | None:
        if self.links:
            return None
        if rivals := self._now.rival_costs:
            flags = " or ".join(option("properties", {"cost": name}) for name in rivals)
            return f"{' and '.join(map(repr, rivals))} could each be the cost; use {flags}"
        if self.down:
            return "no usable link is selected: all are down"
        if not self.nodes:
            return no_node_selected()
        if self._now.keys.links and self.mapping.properties.cost not in self._now.keys.links:
            names = some(list(map(repr, sorted(self._now.keys.links))), 10)
            named, unset = (option("properties", {"cost": name}) for name in ("NAME", ""))
            advice = f"name it with {named}, or count 1 for each with {unset}"
            return f"no usable link is selected: they have {names}, but no cost; {advice}"
        if self.complaints:
            return f"no usable link is selected: {self.complaints[0].text}"
        return (
            "no usable link is selected; see "
            f"{option('link_type')}, {option('link_label')} and {option('port_type')}"
        )

    def twin_ambiguities(self, links: Iterable[Link] | None = None) -> list[Ambiguity]:
        """Of those among these links of a design, or else of all."""
        return (
            twin_ambiguities(self.twins, lambda id: self.links[id][SOURCE], links)
            if self.twins
            else []
        )

    def covers(self, terms: Terms) -> bool:
        return self.fields.widened([terms]) == self.fields

    def absent(self, terms: Terms) -> list[str]:
        """A fault for each property that the user named for a term, and that nothing has."""
        faults, now = [], self._now
        unread = now.keys.links if now.down or now.left_out else ()
        for field in fields_of(terms):
            is_named = field.term in terms.given or field.role in ("delay", "capacity")
            is_named = is_named and not (field.is_general and field.name in terms.ports)
            if is_named and not (self.present(field.kin) or field.name in unread):
                kind = "link or node" if field.kin[1:] else "link" if field.of_links else "node"
                faults.append(
                    f"no {kind} has the property {field.name!r}, which {option(field.term)} names"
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

    def survey(self, thorough: bool = False) -> list[Ambiguity]:
        """Of what the settings name and the graph lacks, or the graph has and they leave out."""
        absent = survey.absent_properties(self._now.keys, self.mapping)
        return [*absent, *survey.loose_links(self._client, self.mapping, thorough)]

    def notes(self) -> list[str]:
        is_unasked = self._now.merged and self.mapping.mirrors is None
        return [merged_mirrors(self._now.merged)] if is_unasked else []

    def inspected(self, terms: Terms) -> Network:
        """The network with all that can be said against it."""
        columns = self._columns()
        tallies = [self.tally(field) for field in fields_of(terms) if field in columns]
        faults = [*self.absent(terms), *(text for tally in tallies for text in tally.faults())]
        ambiguities = [*self.survey(thorough=True), *self.complaints[:100]]
        ambiguities += (Ambiguity("values", text) for text in faults[:100])
        faulty = {id for t in tallies if t.field.of_links and t.field.is_vital for id in t.faulty}
        links = {id: row for id, row in self.links.items() if id not in faulty}
        twins = [ids for ids in self.twins if faulty.isdisjoint(ids)]
        reading = replace(self.reading, ambiguities=ambiguities, twins=twins)
        return replace(network_of(self.nodes, links, columns), reading=reading)

    @property
    def reading(self) -> Reading:
        mapping, asked, names = self.mapping, self._client.mapping, self.mapping.properties
        spoken = {"direction": "undirected" in asked.model_fields_set, "names": asked.exact_names}
        kept = {"repeats", "group_separator", "ignore", "exact_names", "literal"}
        return Reading(
            source="Neo4j",
            cost=names.cost or None,
            default_cost="" if names.cost else "1",
            direction=option("undirected", True) if mapping.undirected else "",
            marks=f"the property {names.terminal!r}",
            link_states=[column.name for column in self.fields.link_states],
            node_states=[column.name for column in self.fields.node_states],
            mirrors="merge" if mapping.merges else mapping.mirrors,
            merged=self._now.merged,
            spare=self.spare,
            settled=frozenset([*asked.properties.model_fields_set, *filter(spoken.get, spoken)]),
            choices=mapping.model_dump(include=kept, exclude_defaults=True),
        )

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

    def _adopt(self, new: Extract) -> None:
        if new.keys != self._now.keys:
            self._spare = None
        self._now = new
        self.mapping = new.mapping.deciding(None if new.mapping.mirrors else new.listing)


def no_node_selected() -> str:
    advice = f"{option('node_label')} and {option('properties')}"
    return f"no node is selected: import a network, or see {advice}"
