"""What the user's graph holds beside what has a role, and what follows from that.

A scan reports the names of all properties that it meets. Their names say which of them to read, as
states or for the terms that they imply. A sample of their values says the rest.
"""

from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple, Self

from kdst_stream.adapters.neo4j.connection.client import Client
from kdst_stream.adapters.neo4j.connection.settings import LINK_ROLES, GraphMapping
from kdst_stream.adapters.neo4j.reading.cells import (
    MERGED,
    ROUTE,
    Field,
    general_fields,
    group_fields,
    separated,
)
from kdst_stream.adapters.neo4j.reading.rows import RowFields
from kdst_stream.ingest.costs import cost_columns
from kdst_stream.ingest.directions import gives_direction
from kdst_stream.ingest.meanings import (
    STUB,
    asks,
    has_numbers,
    holds_delay,
    holds_groups,
    likely_meaning,
    may_hold_groups,
    names_a_link,
    port_end,
)
from kdst_stream.ingest.states import StateColumn, state_column
from kdst_stream.model.options import option
from kdst_stream.model.reading import SAMPLE, Ambiguity, Spare
from kdst_stream.model.words import some

Run = Callable[..., Iterable[Any]]

_LOOSE_SAMPLE = 20_000
_ALL = 2**62


class Keys(NamedTuple):
    """The names of properties."""

    links: frozenset[str] = frozenset()
    nodes: frozenset[str] = frozenset()
    parts: frozenset[str] = frozenset()  # of the ports and relationships that make up a link
    labels: frozenset[str] = frozenset()

    @classmethod
    def sampled(cls, run: Run, mapping: GraphMapping) -> Self:
        """Enough, as a rule, for the first scan to read all that matters."""
        [(links, nodes, labels)] = run("survey/names", most=SAMPLE, **mapping.filters)
        return cls(frozenset(links), frozenset(nodes), labels=frozenset(labels))

    def union(self, other: "Keys") -> "Keys":
        return Keys._make(map(frozenset.union, self, other))

    def free(self, mapping: GraphMapping, of_links: bool) -> list[str]:
        """Those that have no role, and are not to be ignored."""
        ours = (MERGED, ROUTE) if of_links else ("label",)
        taken = {*mapping.roles(of_links), *mapping.ignore, *ours}
        return sorted((self.links if of_links else self.nodes) - taken)


def fields_for(keys: Keys, mapping: GraphMapping, fields: RowFields, are_alike: bool) -> RowFields:
    """`fields`, and all else that matters. Links that `are_alike` so far may differ in anything."""
    links, nodes = keys.free(mapping, True), keys.free(mapping, False)
    further = [Field("delay", name) for name in links if holds_delay(name)]
    further += _of_every_property(keys, mapping) if are_alike else []
    if mapping.literal:
        return fields.widened([], further)
    further += [
        *group_fields(filter(holds_groups, [*links, *nodes])),
        *(Field("existing", name) for name in links if asks(name, "existing")),
        *(Field("protected", name) for name in links if asks(name, "protected")),
        *general_fields(name for name in nodes if name.lower() == STUB),
        *(Field("link", name) for name in links if port_end(name) or names_a_link(name)),
    ]
    has_no_word = "undirected" not in mapping.model_fields_set and not mapping.names("undirected")
    return replace(
        fields.widened([], further),
        link_states=state_columns(keys.links | keys.parts, mapping, True),
        node_states=state_columns(keys.nodes, mapping, False),
        direction=next(filter(gives_direction, links), None) if has_no_word else None,
    )


def state_columns(
    keys: Collection[str], mapping: GraphMapping, of_links: bool
) -> tuple[StateColumn, ...]:
    """The properties that are read as states beside the one that has that role."""
    if mapping.literal or mapping.names("up") or (not of_links and mapping.names("node_up")):
        return ()
    taken = {*mapping.roles(of_links), *mapping.ignore}
    return tuple(filter(None, (state_column(name, of_links) for name in sorted({*keys} - taken))))


def _of_every_property(keys: Keys, mapping: GraphMapping) -> list[Field]:
    return [Field("link", name) for name in sorted(keys.links - mapping.roles(True).keys())]


def cost_names(run: Run, keys: Keys, mapping: GraphMapping) -> list[str]:
    """The properties with the best claim to be the cost."""
    if mapping.names("cost") or mapping.literal or mapping.properties.cost in keys.links:
        return [mapping.properties.cost]
    names = keys.free(mapping, True)

    def is_numeric(position: int) -> bool:
        return has_numbers(_values(run, mapping, [names[position]], [])[0][0])

    return [names[position] for position in cost_columns(names, is_numeric)]


def spare(run: Run, keys: Keys, mapping: GraphMapping, fields: RowFields) -> list[Spare]:
    """Each has its sample already, if its name is one that matters."""
    read = {*(column.name for column in fields.link_states), fields.direction}
    states = {column.name for column in fields.node_states}
    links = [name for name in keys.free(mapping, True) if name not in read]
    nodes = [name for name in keys.free(mapping, False) if name not in states]
    asked = [list(filter(_may_matter, names)) for names in (links, nodes)]
    samples: Any = _values(run, mapping, *asked) if any(asked) else asked
    found = []
    for names, sampled, values in zip((links, nodes), asked, samples, strict=True):
        cells = dict(zip(sampled, values, strict=True))
        for name in names:
            own = separated(cells.get(name, []), mapping.group_separator)
            found.append(Spare(name, names is links, own.copy))
    labels: list[object] = [*sorted(keys.labels - {*mapping.node_label[:1]})]
    return found + [Spare(":LABEL", False, labels.copy)] * bool(labels)


def _may_matter(name: str) -> bool:
    is_term = holds_groups(name) or may_hold_groups(name) or holds_delay(name)
    is_term |= name.lower() == STUB
    return bool(is_term or likely_meaning(name) or state_column(name, True) or name == "role")


def _values(run: Run, mapping: GraphMapping, links: list[str], nodes: list[str]) -> Any:
    names = {"link_names": links, "node_names": nodes}
    [record] = run("survey/values", most=SAMPLE, **names, **mapping.filters)
    return record


def absent_properties(keys: Keys, mapping: GraphMapping) -> Iterator[Ambiguity]:
    """Those that were named for a role. Only a link that has failed need have a state."""
    for role, name in mapping.properties.model_dump(exclude_none=True).items():
        kind, has = ("link", keys.links) if role in LINK_ROLES else ("node", keys.nodes)
        is_needed = name and (mapping.names(role) or role in ("cost", "node_id")) and has
        if is_needed and name not in has and (role != "up" or name not in keys.nodes | keys.parts):
            yield Ambiguity(
                "columns",
                f"no {kind} has the property {name!r}: they have "
                f"{some(list(map(repr, sorted(has))), 10)}. "
                f"See {option('properties', {role: 'NAME'})}",
                harmless=role not in ("cost", "node_id", "terminal"),
            )


def loose_links(client: Client, mapping: GraphMapping, thorough: bool) -> Iterator[Ambiguity]:
    """Unless it is `thorough` it looks at a sample, so that it stays quick on any graph."""
    [(count, labels)] = client.run(
        "survey/loose_nodes" if mapping.link_label else "survey/loose_relationships",
        most=_ALL if thorough else _LOOSE_SAMPLE,
        direct=mapping.is_direct,
        link_where=mapping.link_where,
    )
    if count:
        others = sorted({*labels} - {*mapping.node_label, *(mapping.link_label or ())})
        ends = f", but end at nodes labelled {some(list(map(repr, others)))}" if others else ""
        flags = option("node_label") + ("" if mapping.is_direct else f" and {option('port_type')}")
        yield Ambiguity(
            "reach",
            f"links are left out that do not join two selected nodes{ends} "
            f"({count:,} seen); say which nodes count with {flags}",
            harmless="node_label" in mapping.model_fields_set or mapping.literal,
        )
