"""One design's problem on a shared selection, and the edits that keep its engine in step.

A view copies no rows. It says what the engine is shown of each row, so an edit is the difference
between what it showed of the old row and what it shows of the new. A lean view shows only the
nodes that can matter: roots, relays and its own terminals. It grows when another comes to matter,
and keeps a node until that is deleted.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

import numpy as np

from kdst_stream.adapters.neo4j.reading.cells import fields_of
from kdst_stream.adapters.neo4j.reading.rows import (
    SOURCE,
    TARGET,
    UNDIRECTED,
    UP,
    WANT,
    LinkRow,
    NodeRow,
    checksum,
    differences,
    ends_of,
    in_order,
    network_of,
)
from kdst_stream.adapters.neo4j.reading.selection import Change, Selection
from kdst_stream.model.edits import (
    AddLink,
    AddNode,
    Edit,
    RemoveLink,
    RemoveNode,
    SetCost,
    SetDelay,
    SetRiskGroups,
    SetSiteCost,
    SetTerminal,
)
from kdst_stream.model.errors import InputError
from kdst_stream.model.problem import Problem
from kdst_stream.model.terms import Terms
from kdst_stream.model.types import FOLLOWS_K
from kdst_stream.service.ports import NotReady


class View:
    def __init__(self, selection: Selection, terms: Terms, lean: bool = False) -> None:
        """Raises NotReady without a root or a usable link. The roots of `terms` are ids."""
        self._selection, self._terms, self._roots = selection, terms, frozenset(terms.roots)
        self._tallies = {f: selection.tally(f) for f in fields_of(terms) if f.role != "label"}
        self._require_problem()
        self.unmatched: list[str] = []  # terminal names that no node answers to
        self._wants = self._find_wants()
        self._wants_checksum = checksum(self._wants.items())
        self._unpriced = self._find_unpriced()
        self._held: set[str] | None = None  # the nodes that a lean view shows
        if lean:
            self._held = {*selection.index.forwards, *self._wants, *self._roots}

    @property
    def fingerprint(self) -> str:
        """Equal for equal links, terminals, roots and values, whatever the edits that led there."""
        lost = checksum(root for root in self._roots if not self._is_up(root))
        values = sum(tally.checksum for tally in self._tallies.values())
        return f"{self._selection.checksum + self._wants_checksum + values + lost:x}"

    @property
    def absent(self) -> list[str]:
        """A fault for each property that the terms name and that nothing has."""
        return [fault for tally in self._tallies.values() for fault in tally.absent]

    @property
    def faults(self) -> list[str]:
        """What keeps the properties that the terms name from being read."""
        tallies = self._tallies.values()
        return self.absent + [fault for tally in tallies for fault in tally.faults(left_out=True)]

    def require_readable(self) -> None:
        """For a command that runs once, and so must not go on without what was asked for."""
        if faults := self.absent + [fault for t in self._tallies.values() for fault in t.faults()]:
            more = f" (and {len(faults) - 1:,} more such faults)" if faults[1:] else ""
            raise InputError(faults[0] + more)

    def problem(self) -> Problem:
        selection, nodes, links = self._selection, self._selection.nodes, self._selection.links
        if self._held is not None:
            nodes = {id: nodes[id] for id in in_order(self._held) if id in nodes}
            links = {id: links[id] for node in nodes for id in selection.index.links_of[node]}
        if not all(map(self._is_up, self._roots)):
            nodes = {id: row for id, row in nodes.items() if self._shows_node(id, row)}
        if self._held is not None or any(tally.faulty for tally in self._tallies.values()):
            links = {id: row for id, row in links.items() if self._shows_link(row)}
        network = network_of(nodes, links, {f: selection.fields.position(f) for f in self._tallies})
        wants = np.array([self._wants.get(node, 0) for node in network.nodes], np.int32)
        root, *others = filter(self._is_up, self._terms.roots)
        network = replace(network, root=root, other_roots=others, reading=selection.reading)
        return Problem(network, self._terms, wants)

    def follow(self, change: Change) -> list[Edit]:
        """Call it for every change, before the next. After NotReady, make a new view."""
        self._require_problem()
        selection = self._selection
        rows = [row for id, old in change.links.items() for row in (old, selection.links.get(id))]
        ends = {end for row in rows if row for end in ends_of(row)}
        wants = self._follow_wants() if change.nodes or self._turned(ends) else {}
        unpriced, joining = self._find_unpriced(), self._joining(ends, wants)
        old_nodes = {id: selection.nodes.get(id) for id in in_order(joining)} | dict(change.nodes)
        old_links = self._links_at(joining, unpriced ^ self._unpriced) | dict(change.links)

        sites_were = {id: self._site_cost(id, row) for id, row in old_nodes.items()}
        links_were = {id: self._link(id, row) for id, row in old_links.items()}
        self._unpriced = unpriced
        if self._held is not None:
            self._held |= joining
            self._held -= {id for id in change.nodes if id not in selection.nodes} - self._roots
        sites = {id: self._site_cost(id, selection.nodes.get(id)) for id in old_nodes}
        links = {id: self._link(id, selection.links.get(id)) for id in old_links}

        edits = [
            *(edit for id in links for edit in _link_edits(links_were[id], links[id])),
            *(edit for id in sites for edit in _node_edits(id, sites_were[id], sites[id])),
            *(
                SetTerminal(id=id, k=None if want == FOLLOWS_K else want or 0)
                for id, want in wants.items()
                if id in selection.nodes
            ),
        ]
        return sorted(edits, key=lambda edit: _ORDER.get(type(edit), len(_ORDER)))

    # What the engine is shown

    def _shows_node(self, id: str, row: NodeRow) -> bool:
        """A node that is down only loses its links, but a root that is down is lost."""
        return (self._held is None or id in self._held) and (row[UP] or id not in self._roots)

    def _shows_link(self, row: LinkRow) -> bool:
        return (
            (self._held is None or row[TARGET] in self._held)
            and row[SOURCE] not in self._unpriced
            and not (row[UNDIRECTED] and row[TARGET] in self._unpriced)
            and not any(f.of_links and tally.is_faulty(row) for f, tally in self._tallies.items())
        )

    def _site_cost(self, id: str, row: NodeRow | None) -> float | None:
        """None for a node that is not shown."""
        if row is None or not self._shows_node(id, row):
            return None
        cells = (tally.cell(row) for field, tally in self._tallies.items() if not field.of_links)
        return next((cell for cell in cells if isinstance(cell, float)), 0.0)

    def _link(self, id: str, row: LinkRow | None) -> AddLink | None:
        if row is None or not self._shows_link(row):
            return None
        source, target, cost, undirected, _ = row
        link = {"id": id, "source": source, "target": target, "cost": cost}
        values = {f.role: tally.cell(row) for f, tally in self._tallies.items() if f.of_links}
        return AddLink.model_validate(link | values | {"undirected": undirected})

    def _joining(self, ends: set[str], wants: Mapping[str, int | None]) -> set[str]:
        if self._held is None:
            return set()
        relays = (end for end in ends if end in self._selection.index.forwards)
        return {*relays, *(id for id, want in wants.items() if want)} - self._held

    def _links_at(self, joining: set[str], repriced: set[str]) -> dict[str, LinkRow | None]:
        """The links that may be shown differently although they have not changed."""
        links = self._selection.links
        ids = {id for node in joining for id in self._selection.index.links_of[node]}
        if repriced:
            ids.update(id for id, row in links.items() if {*ends_of(row)} & repriced)
        return {id: links[id] for id in in_order(ids)}

    # Terminals

    def _find_wants(self) -> dict[str, int]:
        selection, nodes = self._selection, self._selection.nodes
        marked = selection.marked() if self._terms.terminals is None else ()
        self._by_sinks = marked is None
        if marked is None:
            forwards = selection.index.forwards
            marked = [id for id, row in nodes.items() if row[UP] and id not in forwards]
        wants = {id: nodes[id][WANT] for id in marked}
        self.unmatched = []
        for name, k in (self._terms.terminals or {}).items():
            if not (found := selection.matching(name)):
                self.unmatched.append(name)
            wants.update((id, nodes[id][WANT] if k is None else k) for id in found)
        return {id: want for id, want in wants.items() if want and id not in self._roots}

    def _turned(self, ends: Iterable[str]) -> bool:
        """Whether a node may have begun or ceased to forward, where that makes terminals."""
        forwards = self._selection.index.forwards
        return self._by_sinks and any((end in forwards) == (end in self._wants) for end in ends)

    def _follow_wants(self) -> dict[str, int | None]:
        old, self._wants = self._wants, self._find_wants()
        changes = differences(old, self._wants)
        self._wants_checksum += checksum((id, want) for id, want in changes.items() if want)
        self._wants_checksum -= checksum((id, old[id]) for id in changes if id in old)
        return changes

    # Faults

    def _is_up(self, node: str) -> bool:
        return node in self._selection.nodes and self._selection.nodes[node][UP]

    def _require_problem(self) -> None:
        if not any(map(self._is_up, self._terms.roots)):
            root, *others = self._terms.roots
            state = "is down" if root in self._selection.nodes else "is not in the network"
            raise NotReady(f"root {root!r} {state}" + (", and no other is left" if others else ""))
        if why := self._selection.why_unusable:
            raise NotReady(why)
        for field, tally in self._tallies.items():
            if field.of_links and len(tally.faulty) == len(self._selection.links):
                raise NotReady(self.faults[0])

    def _find_unpriced(self) -> set[str]:
        """The nodes whose site cost cannot be read, so that no link may leave them."""
        return {id for f, tally in self._tallies.items() if not f.of_links for id in tally.faulty}


# A new root comes before the last of the old ones goes.
_ORDER: Mapping[type, int] = {RemoveLink: 0, AddNode: 1, RemoveNode: 2}


def _link_edits(old: AddLink | None, new: AddLink | None) -> Iterator[Edit]:
    if old and new and _course(old) == _course(new):
        if old.cost != new.cost:
            yield SetCost(id=new.id, cost=new.cost)
        if old.delay != new.delay and new.delay is not None:
            yield SetDelay(id=new.id, delay=new.delay)
        if old.risk_groups != new.risk_groups:
            yield SetRiskGroups(id=new.id, risk_groups=new.risk_groups)
        return
    if old:
        yield RemoveLink(id=old.id)
    if new:
        yield new


def _node_edits(id: str, old_cost: float | None, new_cost: float | None) -> Iterator[Edit]:
    if new_cost is None:
        if old_cost is not None:
            yield RemoveNode(id=id)
        return
    if old_cost is None:
        yield AddNode(id=id)
    if new_cost != (old_cost or 0.0):
        yield SetSiteCost(id=id, cost=new_cost)


def _course(link: AddLink) -> tuple[str, str, bool | None]:
    return link.source, link.target, link.undirected
