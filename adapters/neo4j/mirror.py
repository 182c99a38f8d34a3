"""The topology as the engine knows it, and the edits that bring it up to a newer reading.

Edits are always derived from what the database holds now, never replayed from a log. Reading
something twice is therefore harmless, and scans and the journal need no order between them.
"""

import zlib
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from functools import cached_property
from typing import TypeVar

import numpy as np

from kdst_stream.adapters.neo4j.topology import ELEMENT, TERMINAL, LinkRow, NodeRow, Topology
from kdst_stream.model.edits import (
    AddLink,
    AddNode,
    Edit,
    RemoveLink,
    RemoveNode,
    SetCost,
    SetTerminal,
)
from kdst_stream.model.errors import InputError
from kdst_stream.model.problem import Problem, find_wants
from kdst_stream.model.terms import Terms
from kdst_stream.model.types import FOLLOWS_K
from kdst_stream.service.ports import NotReady

Row = TypeVar("Row")


class Mirror:
    def __init__(self, topology: Topology, terms: Terms) -> None:
        _require_root(terms, topology.nodes)
        self._now = topology
        self._terms = terms
        self.unmatched: list[str] = []  # terminal names that no node answers to
        self._wants = self._find_wants()
        self._checksum = _link_checksum(topology.links.items()) + _checksum(self._wants.items())

    @property
    def fingerprint(self) -> str:
        """Equal for equal links and terminals, whatever the edits that led to them."""
        return f"{self._checksum:x}"

    def element(self, node: str) -> str:
        return self._now.nodes[node][0]

    def problem(self) -> Problem:
        network = self._now.network()
        wants = np.array([self._wants.get(node, 0) for node in network.nodes], np.int32)
        return Problem(network, self._terms, wants)

    @property
    def nodes(self) -> Collection[str]:
        return self._now.nodes

    def prepare(self) -> None:
        """Build now the look-ups that the first edit would otherwise wait for."""
        _ = self._index

    def after_scan(self, new: Topology) -> list[Edit]:
        _require_root(self._terms, new.nodes)
        self._now.repeated_nodes = new.repeated_nodes
        self._now.repeated_links = new.repeated_links
        nodes = _differences(self._now.nodes, new.nodes)
        return self._apply(nodes, _differences(self._now.links, new.links))

    def after_reread(self, elements: Collection[str], new: Topology) -> list[Edit] | None:
        """None if the part that was read does not settle the matter, and a scan must."""
        now, index = self._now, self._index
        named = {index.nodes[element] for element in elements if element in index.nodes}
        old = {id: now.links[id] for node in named for id in index.arriving[node]}
        nodes = _differences({node: now.nodes[node] for node in named}, new.nodes)
        links = _differences(old, new.links)
        gone = {node for node, row in nodes.items() if row is None}
        leaving = Counter(row[0] for row in old.values())
        if (
            not gone.isdisjoint(self._terms.roots)
            or any(index.leaving[node] > leaving[node] for node in gone)
            or any(row[0] in gone for row in new.links.values())
            or new.repeated_nodes
            or new.repeated_links
            or _clash(new.nodes, named, now.nodes, now.repeated_nodes)
            or _clash(new.links, old, now.links, now.repeated_links)
            or any(id.startswith(f"{shared} ") for shared in now.repeated_links for id in old)
        ):
            return None
        return self._apply(nodes, links)

    @cached_property
    def _index(self) -> "_Index":
        return _Index(self._now)

    def _apply(
        self, nodes: Mapping[str, NodeRow | None], links: Mapping[str, LinkRow | None]
    ) -> list[Edit]:
        now, index = self._now, self._index
        early: list[Edit] = []
        late: list[Edit] = []
        ends: set[str] = set()
        for id, new in links.items():
            old = now.links.get(id)
            ends.update(*(row[:2] for row in (old, new) if row))
            if old and new and old[:2] == new[:2] and old[3] == new[3]:
                late.append(SetCost(id=id, cost=new[2]))
            else:
                early += [RemoveLink(id=id)] if old else []
                late += [_add_link(id, new)] if new else []
            self._checksum += _link_checksum([(id, new)]) - _link_checksum([(id, old)])
            index.put_link(id, new)
        for id, row in nodes.items():
            if row is None:
                early.append(RemoveNode(id=id))
            elif id not in now.nodes:
                early.append(AddNode(id=id))
            index.put_node(id, row)
        turned = (bool(index.forwards[end]) == (end in self._wants) for end in ends)
        if nodes or (self._by_sinks and any(turned)):
            late += self._terminal_edits()
        return early + late

    def _terminal_edits(self) -> list[Edit]:
        old, new = self._wants, self._find_wants()
        changes = _differences(old, new)
        self._wants = new
        self._checksum += _checksum((id, new[id]) for id in changes if id in new)
        self._checksum -= _checksum((id, old[id]) for id in changes if id in old)
        return [
            SetTerminal(id=id, k=None if want == FOLLOWS_K else want or 0)
            for id, want in changes.items()
            if id in self._now.nodes
        ]

    def _find_wants(self) -> dict[str, int]:
        nodes = self._now.nodes
        unmarked = all(row[TERMINAL] is None for row in nodes.values())
        self._by_sinks = unmarked and self._terms.terminals is None
        chosen: Iterable[str]
        if self._terms.terminals is not None:
            chosen = self._matching(self._terms.terminals)
        elif unmarked:
            chosen = (node for node in nodes if not self._index.forwards[node])
        else:
            chosen = (node for node, row in nodes.items() if row[TERMINAL])
        return {id: nodes[id][2] for id in chosen if nodes[id][2] and id not in self._terms.roots}

    def _matching(self, names: Collection[str]) -> set[str]:
        """As in a file, except that a name may match nothing: its node may come later."""
        nodes, network = self._now.nodes, self._now.nodes_only()
        found = {name for name in names if name in nodes}
        self.unmatched = [name for name in names if name not in found]
        for name in list(self.unmatched):
            with suppress(InputError):
                wants = find_wants(network, {name: None})
                found.update(network.nodes[node] for node in np.flatnonzero(wants).tolist())
                self.unmatched.remove(name)
        return found


class _Index:
    """Look-ups into a topology, which is changed through them so that they stay true."""

    def __init__(self, topology: Topology) -> None:
        self._topology = topology
        self.nodes = {row[ELEMENT]: id for id, row in topology.nodes.items()}
        self.arriving: defaultdict[str, set[str]] = defaultdict(set)
        self.leaving: Counter[str] = Counter()
        self.forwards: Counter[str] = Counter()  # links by which a node can feed another
        for id, row in topology.links.items():
            self.arriving[row[1]].add(id)
            self._count(row, 1)

    def put_link(self, id: str, row: LinkRow | None) -> None:
        if old := self._topology.links.pop(id, None):
            self.arriving[old[1]].remove(id)
            self._count(old, -1)
        if row:
            self._topology.links[id] = row
            self.arriving[row[1]].add(id)
            self._count(row, 1)

    def put_node(self, id: str, row: NodeRow | None) -> None:
        old = self._topology.nodes.get(id)
        if old and self.nodes.get(old[0]) == id:
            del self.nodes[old[0]]
        if row:
            self._topology.nodes[id] = row
            self.nodes[row[0]] = id
        else:
            for table in self._topology.nodes, self.arriving, self.leaving, self.forwards:
                table.pop(id, None)

    def _count(self, row: LinkRow, step: int) -> None:
        source, target, _, undirected = row
        self.leaving[source] += step
        if source != target:
            self.forwards[source] += step
            if undirected:
                self.forwards[target] += step


def _require_root(terms: Terms, nodes: Collection[str]) -> None:
    if not any(root in nodes for root in terms.roots):
        raise NotReady(f"root {terms.roots[0]!r} is not in the network")


def _differences(old: Mapping[str, Row], new: Mapping[str, Row]) -> dict[str, Row | None]:
    """The entries that differ, as they are now, or None for those that are gone."""
    return {id: new.get(id) for id in sorted({id for id, _ in old.items() ^ new.items()})}


def _clash(
    read: Iterable[str], replaced: Collection[str], held: Collection[str], repeated: Collection[str]
) -> bool:
    """Whether an id that was just read also belongs to something that was not."""
    return any(id in repeated or (id in held and id not in replaced) for id in read)


def _add_link(id: str, row: LinkRow) -> AddLink:
    return AddLink(id=id, source=row[0], target=row[1], cost=row[2], undirected=row[3])


def _link_checksum(links: Iterable[tuple[str, LinkRow | None]]) -> int:
    return _checksum((id, r[0], r[1], float(r[2]), r[3]) for id, r in links if r)


def _checksum(entries: Iterable[object]) -> int:
    """A sum, so that it can be kept up to date entry by entry."""
    return sum(map(zlib.crc32, map(str.encode, map(ascii, entries))))
