"""One reading of the user's graph, in pages of columns, put into the network's terms.

A page is some nodes and the links that arrive at them. What cannot be used is left out and named
in `complaints`, since one bad property must not stop a watcher.
"""

import sys
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from kdst_stream.adapters.neo4j.connection.client import Client, Run
from kdst_stream.adapters.neo4j.connection.settings import GraphMapping
from kdst_stream.adapters.neo4j.reading.cells import (
    Truth,
    amount,
    cells_of,
    drains,
    truths,
)
from kdst_stream.adapters.neo4j.reading.links import Links
from kdst_stream.adapters.neo4j.reading.rows import (
    UP,
    Columns,
    Fields,
    NodeRow,
)
from kdst_stream.model.network import Network
from kdst_stream.model.types import FOLLOWS_K, MAX_K
from kdst_stream.model.words import is_up, truth

PAGE = 4000  # nodes


def scan(
    run: Callable[..., Iterable[Any]], mapping: GraphMapping, fields: Fields, page: int = PAGE
) -> "Extract":
    """Read all of it. There are no snapshots, so a scan that overlaps a commit may be torn."""
    name = _statement("all", "arriving", mapping)
    return Extract(run(name, page=page, **_parameters(mapping, fields)), mapping, fields)


def reread(
    run: Run,
    mapping: GraphMapping,
    fields: Fields,
    elements: Collection[str],
    known: Mapping[str, NodeRow],
) -> "Extract":
    """Read the nodes with these element ids. A link that is merged needs both of its halves."""
    name = _statement("journalled", "touching" if mapping.merges else "arriving", mapping)
    pages = run(name, elements=list(elements), **_parameters(mapping, fields))
    return Extract(pages, mapping, fields, known)


def with_coordinates(client: Client, mapping: GraphMapping, network: Network) -> Network:
    pages = client.stream("topology/all+topology/coordinates", page=PAGE, where=mapping.where)
    places = {id: place for page in pages for id, *place in page["places"]}
    found = np.array([places.get(node, [None, None]) for node in network.nodes], np.float64)
    return network if np.isnan(found).all() else replace(network, coordinates=found)


def _statement(nodes: str, links: str, mapping: GraphMapping) -> str:
    parts = nodes, links, "direct" if mapping.is_direct else "indirect", "columns"
    return "+".join(f"topology/{part}" for part in parts)


def _parameters(mapping: GraphMapping, fields: Fields) -> dict[str, Any]:
    return mapping.model_dump(include={"where", "link_where", "undirected"}) | {
        "link_fields": [field.name for field in fields.links],
        "node_fields": [field._asdict() for field in fields.nodes],
    }


class Extract:
    """Some or all of the selected nodes, and the usable links that were read with them."""

    def __init__(
        self,
        pages: Iterable[Any],
        mapping: GraphMapping,
        fields: Fields,
        known: Mapping[str, NodeRow] | None = None,
    ) -> None:
        """`known` holds the nodes outside the pages at which a link may end."""
        self.nodes: dict[str, NodeRow] = {}
        self.repeated_nodes: set[str] = set()
        self.complaints: list[str] = []
        self.undirected = mapping.undirected  # unless a link says otherwise
        self._names, self._fields = mapping.properties, fields
        self._lost: set[str] = set()  # nodes that are down
        self.unsure: set[str] = set()  # and those whose state cannot be read
        links, ends = Links(mapping, fields), set[str]()
        for page in pages:
            self._add_nodes(page["nodes"])
            links.add(page["links"])
            ends.update(page["links"]["sources"], page["links"]["targets"])
        links.settle()
        for node in self.repeated_nodes:
            del self.nodes[node]
            self.complaints.append(f"several nodes have the id {node!r}; all are left out")
        self.halves = [] if known is None else links.halves  # for an editor; a scan's are many
        outside, known = ends - self.nodes.keys(), known or {}
        strays = links.take_out_at({end for end in outside if end not in known})
        self._lost.update(end for end in outside if end in known and not known[end][UP])
        self.down = links.down | links.take_out_at(self._lost)
        self.left_out = links.left_out | strays
        self.links, self.repeated_links = links.usable, links.repeated
        self.mirrors, self.merged = links.mirrors, len(links.halves)
        self.complaints += links.complaints

    def _add_nodes(self, columns: Columns) -> None:
        rows = zip(
            columns["ids"],
            columns["elements"],
            truths(columns["terminals"], truth),
            columns["ks"],
            columns["names"],
            truths(columns["roots"], truth),
            truths(columns["ups"], is_up),
            drains(columns["ups"]),
            cells_of(self._fields.nodes, columns["cells"]),
            strict=False,
        )
        for id, element, terminal, k, name, root, up, drained, cells in rows:
            if not id:
                self.complaints.append(f"node {element} has no id; it is left out")
                continue
            if id in self.nodes:
                self.repeated_nodes.add(id)
            if isinstance(terminal, str):
                terminal = self._no(id, "terminal", terminal)
            if isinstance(root, str):
                root = self._no(id, "root", root)
            if up is not None and up is not True:
                self._lose(id, up)
            want = FOLLOWS_K if k is None else self._own_k(id, k)
            up = up is None or up is True
            row = element, terminal, want, name, bool(root), up, drained, cells
            self.nodes[sys.intern(id)] = row

    def _no(self, node: str, role: str, value: str) -> bool:
        self.complaints.append(
            f"node {node!r}: {getattr(self._names, role)} must be yes or no, not {value}; "
            f"it is no {role}. See --property {role}=NAME"
        )
        return False

    def _lose(self, node: str, up: Truth) -> None:
        self._lost.add(node)
        if isinstance(up, str):
            self.unsure.add(node)
            self.complaints.append(
                f"node {node!r}: {self._names.node_up or self._names.up} must be up or down, "
                f"not {up}; its links are left out. See --property node_up=NAME"
            )

    def _own_k(self, node: str, k: Any) -> int:
        if (number := amount(k)) is None:
            return FOLLOWS_K
        if isinstance(number, float) and number <= MAX_K and number.is_integer():
            return int(number)
        self.complaints.append(f"node {node!r}: k must be from 0 to {MAX_K}, not {k!r}; ignored")
        return FOLLOWS_K
