"""What the user's graph holds beside what was read, and what was named but is not there.

A scan reads only the properties that have a role. A survey asks which others there are: of every
link and node if it is thorough, and otherwise of a sample, so that it stays quick on any graph.
"""

from collections.abc import Iterator
from functools import cached_property

from kdst_stream.adapters.neo4j.connection.client import Client
from kdst_stream.adapters.neo4j.connection.settings import LINK_ROLES, GraphMapping
from kdst_stream.adapters.neo4j.reading.rows import Fields
from kdst_stream.ingest.meanings import likely_meaning
from kdst_stream.model.reading import Doubt, Topic
from kdst_stream.model.words import counted, some

SAMPLE = 20_000
_ALL = 2**62


class Survey:
    def __init__(
        self,
        client: Client,
        mapping: GraphMapping,
        fields: Fields,
        by_sinks: bool,
        merged: int,
        thorough: bool,
    ) -> None:
        """`by_sinks` if terminals were found by default, and `merged` pairs if those were."""
        self._client, self._mapping, self._fields = client, mapping, fields
        self._by_sinks, self._merged = by_sinks, merged
        self._roles: dict[str, str] = mapping.properties.model_dump(exclude_none=True)
        self._filters = mapping.model_dump(include={"where", "link_where"})
        self._most = _ALL if thorough else SAMPLE

    def doubts(self) -> list[Doubt]:
        return [
            *self._of_mirrors(),
            *self._of_absent_properties(),
            *self._of_link_properties(),
            *self._of_node_properties(),
            *self._of_loose_links(),
        ]

    def unused(self) -> list[str]:
        return list(dict.fromkeys([*self._unused("link"), *self._unused("node")]))

    @cached_property
    def _found(self) -> dict[str, list[str]]:
        """The names of the links' properties, of the nodes', and the nodes' labels."""
        [record] = self._client.run("survey/names", most=self._most, **self._filters)
        return {kind: sorted(names) for kind, names in record.data().items()}

    def _unused(self, kind: str) -> list[str]:
        fields = self._fields.links if kind == "link" else self._fields.nodes
        used = {*self._mapping.roles(kind == "link"), *(field.name for field in fields)}
        used |= {"label"} if kind == "node" else set()
        return [name for name in self._found[kind] if name not in used]

    def _is_chosen(self, role: str) -> bool:
        return role in self._mapping.properties.model_fields_set

    def _has(self, kind: str, name: str) -> bool:
        """A sample may miss it: only a link that has failed need have a state."""
        found = name in self._found[kind]
        return found or self._client.run(f"survey/{kind}_has", name=name, **self._filters)[0]["has"]

    def _of_mirrors(self) -> Iterator[Doubt]:
        if self._merged:
            yield Doubt(
                "mirrors",
                f"merged {counted(self._merged, 'pair')} of mirrored links, A-B and B-A, into one "
                "link each; --mirrors keep counts them as two",
            )

    def _of_absent_properties(self) -> Iterator[Doubt]:
        for role, name in self._roles.items():
            kind = "link" if role in LINK_ROLES else "node"
            needed = role in ("cost", "node_id") and self._found[kind]
            if not (self._is_chosen(role) or needed) or self._has(kind, name):
                continue
            if role != "up" or not self._has("node", name):
                have = some([repr(other) for other in self._found[kind]], 10) or "none"
                yield Doubt(
                    "columns",
                    f"no {kind} has the property {name!r}: they have {have}. "
                    f"See --property {role}=NAME",
                )

    def _of_link_properties(self) -> Iterator[Doubt]:
        cost = self._roles["cost"]
        for name in self._unused("link"):
            meaning = likely_meaning(name)
            topic: Topic = "cost"
            if meaning == "unit":
                text = f"may give a unit, but {cost!r} is taken to have the same on every link"
            elif meaning == "reverse cost":
                text = f"may be a cost the other way, but only {cost!r} counts"
            elif meaning in ("cost", "length") and not self._is_chosen("cost"):
                text = f"could be the cost; choose with --property cost={name} or cost={cost}"
            elif meaning == "direction" and not self._is_chosen("undirected"):
                topic = "direction"
                text = "may give a direction; see --undirected and --property undirected=NAME"
            elif meaning == "status" and not self._is_chosen("up"):
                topic, text = "columns", f"may tell of failures; --property up={name} reads it"
            elif meaning == "failure":
                topic, text = "columns", "may tell of failures; --link-where selects links by it"
            else:
                continue
            yield Doubt(topic, f"the links' property {name!r} is not used, and {text}", name)

    def _of_node_properties(self) -> Iterator[Doubt]:
        hints = []
        for name in self._unused("node"):
            meaning = likely_meaning(name)
            if meaning == "terminal":
                hints.append(f"--property terminal={name}")
            elif meaning == "status" and name != "state" and not self._is_chosen("node_up"):
                text = f"may tell of failures; --property node_up={name} reads it"
                yield Doubt(
                    "columns", f"the nodes' property {name!r} is not used, and {text}", name
                )
        own = self._mapping.node_label if len(self._mapping.node_label) == 1 else ()
        hints += (f"--terminals :{label}" for label in self._found["labels"] if label not in own)
        if hints and self._by_sinks:
            yield Doubt(
                "terminals",
                f"no node has the property {self._roles['terminal']!r}, so the terminals are the "
                f"nodes that forward nothing; others are chosen by {some(hints, 5)}",
            )

    def _of_loose_links(self) -> Iterator[Doubt]:
        mapping = self._mapping
        name = "survey/loose_nodes" if mapping.link_label else "survey/loose_relationships"
        [(count, labels)] = self._client.run(
            name, most=self._most, direct=mapping.is_direct, link_where=mapping.link_where
        )
        if count:
            others = sorted({*labels} - {*mapping.node_label, *(mapping.link_label or ())})
            ends = f", but end at nodes labelled {some(list(map(repr, others)))}" if others else ""
            flags = "--node-label" if mapping.is_direct else "--node-label and --port-type"
            yield Doubt(
                "reach",
                f"links are left out that do not join two selected nodes{ends} "
                f"({count:,} seen); see {flags}",
            )
