"""The user's graph, read in pages of columns and put into the network's terms.

A page is some nodes and the links that arrive at them. What cannot be used is left out and named
in `complaints`, since one bad property must not stop a watcher.
"""

import math
import sys
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from itertools import chain
from operator import itemgetter
from typing import Any, TypeAlias, TypeGuard

import numpy as np

from kdst_stream.adapters.neo4j.client import Client
from kdst_stream.model.network import Network
from kdst_stream.model.types import FOLLOWS_K, MAX_COST, MAX_K

PAGE = 4000  # nodes

# Plain tuples, which the garbage collector stops tracking: there may be a million.
LinkRow: TypeAlias = tuple[str, str, float, bool]  # source, target, cost, undirected
NodeRow: TypeAlias = tuple[str, bool | None, int, str | None, bool | None]
ELEMENT, TERMINAL, WANT, NAME, ROOT = range(5)


class Topology:
    """Some or all of the selected nodes, and the usable links that arrive at them."""

    def __init__(self, pages: Iterable[Sequence[Any]], known: Collection[str] = ()) -> None:
        """`known` holds the nodes outside the pages from which a link may come."""
        self.nodes: dict[str, NodeRow] = {}
        self.links: dict[str, LinkRow] = {}
        self.down: set[str] = set()
        self.repeated_nodes: set[str] = set()
        self.repeated_links: set[str] = set()
        self.complaints: list[str] = []
        self._odd: list[tuple[str, LinkRow, bool]] = []
        ends: set[str] = set()
        for links, nodes in pages:
            self._add_nodes(nodes)
            self._add_links(*links)
            ends.update(links[1], links[2])
        self._name_odd_links()
        for node in self.repeated_nodes:
            del self.nodes[node]
            self.complaints.append(f"several nodes have the id {node!r}; all are left out")
        if strays := {end for end in ends - self.nodes.keys() if end not in known}:
            self.links = {id: row for id, row in self.links.items() if strays.isdisjoint(row[:2])}

    def network(self) -> Network:
        """Links are in the order of their ids, so that a seed repeats a run."""
        ids = sorted(sorted(self.links), key=len)
        rows = [self.links[id] for id in ids]
        sources, targets, costs, undirected = ([row[i] for row in rows] for i in range(4))
        network = Network.from_columns(
            sources, targets, costs, ids=ids, undirected=undirected, nodes=self.nodes
        )
        return self._annotated(network)

    def nodes_only(self) -> Network:
        """Enough to look up names in."""
        return self._annotated(Network.from_columns([], [], [], nodes=self.nodes))

    def _annotated(self, network: Network) -> Network:
        """Give a network of these nodes their marks, labels and root."""
        rows = self.nodes.values()
        roots = [id for id, row in self.nodes.items() if row[ROOT]]
        return replace(
            network,
            wants=np.array([row[2] if row[TERMINAL] else 0 for row in rows], np.int32),
            labels=list(map(itemgetter(NAME), rows)),
            root=roots[0] if len(roots) == 1 else None,
        )

    def _add_nodes(self, columns: Sequence[Sequence[Any]]) -> None:
        for id, element, terminal, k, name, root in zip(*columns, strict=True):
            if not id:
                self.complaints.append(f"node {element} has no id; it is left out")
                continue
            if id in self.nodes:
                self.repeated_nodes.add(id)
            want = FOLLOWS_K if k is None else self._own_k(id, k)
            self.nodes[sys.intern(id)] = element, terminal, want, name, root

    def _own_k(self, node: str, k: Any) -> int:
        if type(k) in (int, float) and 0 <= k <= MAX_K and k % 1 == 0:
            return int(k)
        self.complaints.append(f"node {node!r}: k must be from 0 to {MAX_K}, not {k!r}; ignored")
        return FOLLOWS_K

    def _add_links(
        self, ids: list[str], sources: list[str], targets: list[str], *rest: Any
    ) -> None:
        costs, undirected, ups = rest
        rows = zip(
            map(sys.intern, sources), map(sys.intern, targets), costs, undirected, strict=True
        )
        links = self.links
        for id, row, up in zip(ids, rows, ups, strict=True):
            if id and up and is_cost(row[2]) and id not in links:
                links[id] = row
            else:
                self._odd.append((id, row, up))

    def _name_odd_links(self) -> None:
        """Name each link without an id of its own after its ends, the cheapest parallel first."""
        usable = Counter(id for id, row, up in self._odd if id and up and is_cost(row[2]))
        self.repeated_links = set(usable)
        for id in usable:
            self._odd.append((id, self.links.pop(id), True))
            self.complaints.append(f"several links have the id {id!r}; they go by their ends")
        parallel: defaultdict[str, list[tuple[LinkRow, bool]]] = defaultdict(list)
        for id, row, up in self._odd:
            ends = f"{row[0]}->{row[1]}"
            parallel[f"{id} {ends}" if id in usable else id or ends].append((row, up))
        for name, group in parallel.items():
            if len(group) > 1:
                group.sort(key=_rank)
            for count, (row, up) in enumerate(group, 1):
                self._place(name if count == 1 else f"{name}#{count}", row, up)
        self._odd.clear()

    def _place(self, name: str, row: LinkRow, up: bool) -> None:
        if not up:
            self.down.add(name)
        elif not is_cost(row[2]):
            cost: object = row[2]
            found = "has no cost" if cost == "" else f"has the cost {cost!r}"
            self.complaints.append(
                f"link {name!r} {found}, and needs a number from 0 to {MAX_COST:g}; it is left out"
            )
        else:
            while name in self.links:
                name += "'"
            self.links[name] = row


def abridged(complaints: Sequence[str], most: int = 20) -> list[str]:
    rest = [f"and {len(complaints) - most:,} more such faults"] if len(complaints) > most else []
    return [*complaints[:most], *rest]


def is_cost(cost: Any) -> TypeGuard[float]:
    return (type(cost) is int or type(cost) is float) and 0 <= cost <= MAX_COST


def _rank(link: tuple[LinkRow, bool]) -> tuple[float, bool]:
    (_, _, cost, undirected), up = link
    return cost if up and is_cost(cost) else math.inf, undirected


def scan(client: Client) -> Topology:
    """Read all of it. There are no snapshots, so a scan that overlaps a commit may be torn."""
    return Topology(client.stream("topology/all+topology/listed", page=PAGE, **_filters(client)))


def reread(client: Client, elements: Collection[str], known: Collection[str]) -> Topology:
    """Read the nodes with these element ids, which the journal named."""
    name = "topology/journalled+topology/listed"
    return Topology(client.run(name, elements=list(elements), **_filters(client)), known)


def with_coordinates(client: Client, network: Network) -> Network:
    name = "topology/all+topology/coordinates"
    pages = client.stream(name, page=PAGE, where=client.mapping.where)
    places = {id: place for id, *place in chain.from_iterable(page[0] for page in pages)}
    found = np.array([places.get(node, [None, None]) for node in network.nodes], np.float64)
    return network if np.isnan(found).all() else replace(network, coordinates=found)


def _filters(client: Client) -> dict[str, Any]:
    return client.mapping.model_dump(include={"where", "link_where", "undirected"})
