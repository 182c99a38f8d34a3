"""One reading of the user's graph, in pages of columns, put into the network's terms.

A page is some nodes and the links that arrive at them. What cannot be used is left out and named
in `complaints`, since one bad property must not stop a watcher.
"""

import sys
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from kdst_stream.adapters.neo4j.connection.client import Client
from kdst_stream.adapters.neo4j.connection.settings import GraphMapping
from kdst_stream.adapters.neo4j.reading.cells import (
    State,
    Unknown,
    amount,
    cells_of,
    states,
    truths,
)
from kdst_stream.adapters.neo4j.reading.links import Links
from kdst_stream.adapters.neo4j.reading.rows import (
    UP,
    Columns,
    Ends,
    NodeRow,
    RowFields,
)
from kdst_stream.adapters.neo4j.reading.survey import Keys, Run, cost_names, fields_for
from kdst_stream.ingest.directions import is_undirected
from kdst_stream.model.network import Network
from kdst_stream.model.options import option
from kdst_stream.model.reading import Ambiguity
from kdst_stream.model.types import FOLLOWS_K, MAX_K

PAGE = 1000  # nodes. We work on one while the server reads the next, but on the last it rests
_NO_KEYS = Keys()


def scan(
    run: Run, mapping: GraphMapping, fields: RowFields, page: int = PAGE, keys: Keys | None = None
) -> "Extract":
    """Read all of it. There are no snapshots, so a scan that overlaps a commit may be torn.

    `keys` are the properties that are expected. If others turn up that matter, it reads again.
    """
    name = _statement("all", "arriving", mapping)
    keys, extract = keys or Keys.sampled(run, mapping), None
    while True:
        costs = cost_names(run, keys, mapping)
        priced = mapping.pricing_by(costs[0]) if len(costs) == 1 else mapping
        fields = fields_for(keys, priced, fields, bool(extract and extract.are_alike))
        if extract and (extract.mapping, extract.fields) == (priced, fields):
            extract.rival_costs = costs if costs[1:] else []
            return extract
        pages = run(name, page=page, **_parameters(priced, fields))
        extract = Extract(pages, priced, fields)
        keys = extract.keys = extract.keys._replace(labels=keys.labels)


def reread(
    run: Run,
    mapping: GraphMapping,
    fields: RowFields,
    elements: Collection[str],
    known: Mapping[str, NodeRow],
    both_ends: bool = False,
    keys: Keys = _NO_KEYS,
) -> "Extract":
    """Read the nodes with these element ids, and the links that arrive there.

    Where links may be mirrors, it takes those with `both_ends` to tell.
    """
    name = _statement("journalled", "touching" if both_ends else "arriving", mapping)
    while True:
        pages = run(name, elements=list(elements), **_parameters(mapping, fields))
        extract = Extract(pages, mapping, fields, known)
        extract.keys = keys.union(extract.keys)
        if extract.keys == keys and not extract.are_alike:
            return extract
        fields = fields_for(extract.keys, mapping, fields, extract.are_alike)
        if fields == extract.fields:
            return extract


def around(run: Run, mapping: GraphMapping, elements: Collection[str]) -> list[str]:
    """The element ids of the ends of the links at these nodes, or of which these are parts."""
    [(found,)] = run("topology/around", elements=list(elements), has_parts=not mapping.is_direct)
    return list(found)


def with_coordinates(client: Client, mapping: GraphMapping, network: Network) -> Network:
    pages = client.stream("topology/all+topology/coordinates", page=PAGE, where=mapping.where)
    places = {id: place for page in pages for id, *place in page["places"]}
    found = np.array([places.get(node, [None, None]) for node in network.nodes], np.float64)
    return network if np.isnan(found).all() else replace(network, coordinates=found)


def _statement(nodes: str, links: str, mapping: GraphMapping) -> str:
    parts = nodes, links, "direct" if mapping.is_direct else "indirect", "columns"
    return "+".join(f"topology/{part}" for part in parts)


def _parameters(mapping: GraphMapping, fields: RowFields) -> dict[str, Any]:
    is_plain = not fields.direction and is_undirected(mapping.properties.undirected, True)
    return mapping.filters | {
        "cost": mapping.properties.cost,
        "undirected": mapping.undirected if is_plain else "",  # for a link that does not say
        "direction": fields.direction,
        "link_states": [column.name for column in fields.link_states],
        "node_states": [column.name for column in fields.node_states],
        "link_fields": [field.name for field in fields.links],
        "node_fields": [field._asdict() for field in fields.nodes],
    }


class Extract:
    """Some or all of the selected nodes, and the usable links that were read with them."""

    def __init__(
        self,
        pages: Iterable[Any],
        mapping: GraphMapping,
        fields: RowFields,
        known: Mapping[str, NodeRow] | None = None,
    ) -> None:
        """`known` holds the nodes outside the pages at which a link may end."""
        self.nodes: dict[str, NodeRow] = {}
        self.repeated_nodes: set[str] = set()
        self.complaints: dict[Ambiguity, Ends] = {}  # each with the nodes that it is read with
        self.rival_costs: list[str] = []  # properties with an equal claim to be the cost
        self.mapping, self.fields = mapping, fields
        self._lost: set[str] = set()  # nodes that are down
        self.unsure: set[str] = set()  # and those whose state cannot be read
        links, ends, self.keys = Links(mapping, fields), set[str](), Keys()
        for page in pages:
            self._add_nodes(page["nodes"])
            links.add(page["links"])
            ends.update(page["links"]["sources"], page["links"]["targets"])
            names = page["links"]["keys"], page["nodes"]["keys"], page["links"]["part_keys"]
            self.keys = self.keys.union(Keys(*(frozenset().union(*each) for each in names)))
        links.settle()
        for node in self.repeated_nodes:
            del self.nodes[node]
            self._complain(node, f"several nodes have the id {node!r}")
        self.parts = [] if known is None else links.parts  # for an editor; a scan's are many
        outside, known = ends - self.nodes.keys(), known or {}
        strays = links.take_out_at({end for end in outside if end not in known})
        self._lost.update(end for end in outside if end in known and not known[end][UP])
        self.down = links.down | links.take_out_at(self._lost)
        self.left_out = links.left_out | strays
        self.links, self.repeated_links, self.twins = links.usable, links.repeated, links.twins
        self.listing, self.merged, self.are_alike = links.listing, links.pairs, links.are_alike
        self.both_ends = links.listing == "merge" or (links.crossed and links.listing != "keep")
        self.complaints |= links.complaints

    def _add_nodes(self, columns: Columns) -> None:
        mapping, fields = self.mapping, self.fields
        rows = zip(
            columns["ids"],
            columns["elements"],
            truths(columns["terminals"]),
            columns["ks"],
            columns["names"],
            truths(columns["roots"]),
            states(
                mapping.state_name(False), columns["ups"], fields.node_states, columns["states"]
            ),
            cells_of(fields.nodes, columns["cells"], mapping.group_separator),
            strict=False,
        )
        for id, element, terminal, k, name, root, state, cells in rows:
            if not id:
                advice = option("properties", {"node_id": "NAME"})
                self._complain(element, f"node {element} has no id; see {advice}")
                continue
            if id in self.nodes:
                self.repeated_nodes.add(id)
            if isinstance(terminal, str):
                terminal = self._no(id, "terminal", terminal)
            if isinstance(root, str):
                root = self._no(id, "root", root)
            if not (up := state in ("up", "drained")):
                self._lose(id, state)
            want = FOLLOWS_K if k is None else self._own_k(id, k)
            row = element, terminal, want, name, bool(root), up, state == "drained", cells
            self.nodes[sys.intern(id)] = row

    def _no(self, node: str, role: str, value: str) -> bool:
        name = getattr(self.mapping.properties, role)
        advice = f"mend it, or see {option('properties', {role: 'NAME'})}"
        self._complain(node, f"node {node!r}: {name} must be yes or no, not {value}; {advice}")
        return False

    def _lose(self, node: str, state: State) -> None:
        self._lost.add(node)
        if isinstance(state, Unknown):
            self.unsure.add(node)
            self.complaints[state.ambiguity(f"node {node!r}")] = node, node

    def _own_k(self, node: str, k: Any) -> int:
        if (number := amount(k)) is None:
            return FOLLOWS_K
        if isinstance(number, float) and number <= MAX_K and number.is_integer():
            return int(number)
        advice = f"mend it, or see {option('properties', {'k': 'NAME'})}"
        self._complain(node, f"node {node!r}: k must be from 0 to {MAX_K}, not {k!r}; {advice}")
        return FOLLOWS_K

    def _complain(self, node: str, text: str) -> None:
        self.complaints[Ambiguity("values", text)] = node, node
