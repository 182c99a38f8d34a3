"""One design's problem on a shared selection, and the edits that keep its engine in step.

A view copies no rows. It says which of them the engine is shown, and an edit is the difference
between a row as it was shown and as it is shown now. A link that is down is not shown at all, so it
goes and comes back as `remove_link` and `add_link`. A lean view shows only the nodes that can
matter: roots, relays and its own terminals. It grows when another comes to matter, and keeps a node
until that is deleted.

A view takes the safe reading of what is ambiguous. It shows one of each set of twins, and no link
that leaves a node which may be another, or none at all.
"""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import chain
from operator import itemgetter
from typing import Any, TypeAlias

import numpy as np

from kdst_stream.adapters.neo4j.reading.cells import Field, fields_of, general_fields
from kdst_stream.adapters.neo4j.reading.rows import (
    COST,
    DRAINED,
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
from kdst_stream.ingest.ambiguities import has_lapsed, refuse
from kdst_stream.model.edits import (
    AddLink,
    AddNode,
    Edit,
    RemoveLink,
    RemoveNode,
    SetCost,
    SetDelay,
    SetLinkProperty,
    SetLinkState,
    SetNodeProperty,
    SetNodeState,
    SetRiskGroups,
    SetSiteCost,
    SetTerminal,
)
from kdst_stream.model.links import Link
from kdst_stream.model.options import option
from kdst_stream.model.problem import Problem
from kdst_stream.model.reading import Ambiguity
from kdst_stream.model.terms import Terms
from kdst_stream.model.types import FOLLOWS_K
from kdst_stream.service.health import Losses
from kdst_stream.service.ports import NotReady, Reload

Values: TypeAlias = dict[str, Any]
_AMOUNTS = "delay", "site_cost"
# A link goes before its ends do, and a new root comes before the last of the old ones goes.
_FIRST = {"remove_link": 0, "add_node": 1, "remove_node": 2}
_course = itemgetter(SOURCE, TARGET, UNDIRECTED)  # of a link, which no edit can change


class DesignView:
    def __init__(
        self,
        selection: Selection,
        terms: Terms,
        lean: bool = False,
        used: Iterable[Link] | None = (),
    ) -> None:
        """Raises NotReady without a root or a usable link. The roots of `terms` are ids.

        Of twins it shows one that a design has `used`. With None it shows all, for a caller that
        will refuse a design which buys two.
        """
        self._selection, self._terms, self._roots = selection, terms, frozenset(terms.roots)
        self._tallies = {f: selection.tally(f) for f in fields_of(terms) if f.role != "label"}
        self._vital = [tally for field, tally in self._tallies.items() if field.is_vital]
        self._require_problem()
        self._columns = self._find_columns()
        self.unmatched: list[str] = []  # terminal names that no node answers to
        self._wants = self._find_wants()
        self._wants_checksum = checksum(self._wants.items())
        self._barred = self._find_barred()
        self._hidden: set[str] = set()
        if used is not None and selection.twins:
            ids = {link.id for link in used}
            self._hidden = self._find_hidden(lambda id: id not in ids)
        self._held: set[str] | None = None  # the nodes that a lean view shows
        if lean:
            self._held = {*selection.index.forwards, *self._wants, *self._roots}

    @property
    def fingerprint(self) -> str:
        """Equal for equal links, terminals, roots and values, whatever the edits that led there."""
        lost = checksum(root for root in self._roots if not self._selection.is_up(root))
        values = sum(tally.checksum for tally in self._tallies.values())
        return f"{self._selection.checksum + self._wants_checksum + values + lost:x}"

    @property
    def absent(self) -> list[str]:
        """A fault for each property that the terms name and that nothing has."""
        return self._selection.absent(self._terms)

    @property
    def left_out(self) -> int:
        """The links that are not down, but of no use here since something cannot be read."""
        faulty = {id for tally in self._vital if tally.field.of_links for id in tally.faulty}
        faulty.update(self._links_leaving(self._barred))
        return len(self._selection.left_out) + len(faulty)

    @property
    def complaints(self) -> list[Ambiguity]:
        """Of all that cannot be read, in the graph and in the properties that the terms name."""
        of_graph = (x for x in self._selection.complaints if not has_lapsed(x, self._terms))
        of_terms = [*self.absent, *(text for t in self._tallies.values() for text in t.faults())]
        return [*of_graph, *(Ambiguity("values", text) for text in of_terms)]

    @property
    def ambiguities(self) -> list[Ambiguity]:
        """All of which this is the safe reading."""
        selection = self._selection
        found = *self.complaints, *selection.twin_ambiguities(), *selection.misnamed.ambiguities()
        return [ambiguity for ambiguity in found if not ambiguity.harmless]

    def require_readable(self) -> None:
        """For a command that runs once, and so must not go on without a part of the network."""
        refuse(self.complaints)

    def problem(self) -> Problem:
        selection, nodes, links = self._selection, self._selection.nodes, self._selection.links
        if self._held is not None:
            nodes = {id: nodes[id] for id in in_order(self._held) if id in nodes}
            links = {id: links[id] for node in nodes for id in selection.index.links_of[node]}
        if not all(map(selection.is_up, self._roots)):
            nodes = {id: row for id, row in nodes.items() if self._shows_node(id, row)}
        hides = self._hidden or self._barred or any(tally.faulty for tally in self._vital)
        if self._held is not None or hides:
            links = {id: row for id, row in links.items() if self._shows_link(id, row)}
        network = network_of(nodes, links, self._columns)
        wants = np.array([self._wants.get(node, 0) for node in network.nodes], np.int32)
        roots = list(filter(selection.is_up, self._terms.roots))
        twins = [[id for id in ids if id in links] for ids in selection.twins]
        reading = replace(selection.reading, twins=[ids for ids in twins if ids[1:]])
        network = replace(network, roots=roots, reading=reading)
        return Problem(network, self._terms, wants)

    def follow(self, change: Change) -> list[Edit]:
        """Call it for every change, before the next. After NotReady, make a new view."""
        self._require_problem()
        if self._terms.avoid and self._find_columns() != self._columns:
            raise Reload(f"{option('avoid')} KEY!=VALUE now applies to other kinds of part")
        selection = self._selection
        rows = [row for id, old in change.links.items() for row in (old, selection.links.get(id))]
        ends = {end for row in rows if row for end in ends_of(row)}
        wants = self._follow_wants() if change.nodes or self._turned(ends) else {}
        barred, joining = self._find_barred(), self._joining(ends, wants)
        old_nodes = {id: selection.nodes.get(id) for id in in_order(joining)} | dict(change.nodes)
        hidden = self._find_hidden(
            lambda id: id in self._hidden or change.links.get(id, id) is None
        )
        turned = {id: selection.links.get(id) for id in in_order(hidden ^ self._hidden)}
        old_links = self._links_at(joining, barred ^ self._barred) | turned | dict(change.links)

        # The old rows are sifted by what the view hid then, and the new by what it hides now.
        nodes_were, links_were = self._shown(old_nodes, old_links)
        self._barred, self._hidden = barred, hidden
        if self._held is not None:
            self._held |= joining
            self._held -= {id for id in change.nodes if id not in selection.nodes} - self._roots
        nodes, links = self._shown(
            {id: selection.nodes.get(id) for id in old_nodes},
            {id: selection.links.get(id) for id in old_links},
        )

        edits: list[Edit] = []
        for id in old_links:
            edits += self._link_edits(id, links_were.get(id), links.get(id))
        for id in old_nodes:
            edits += self._node_edits(id, nodes_were.get(id), nodes.get(id))
        for id, want in wants.items():
            if id in selection.nodes:
                edits.append(SetTerminal(id=id, k=None if want == FOLLOWS_K else want or 0))
        return sorted(edits, key=lambda edit: _FIRST.get(edit.op, len(_FIRST)))

    # What the engine is shown

    def _shown(
        self, nodes: Mapping[str, NodeRow | None], links: Mapping[str, LinkRow | None]
    ) -> tuple[dict[str, NodeRow], dict[str, LinkRow]]:
        return (
            {id: row for id, row in nodes.items() if row and self._shows_node(id, row)},
            {id: row for id, row in links.items() if row and self._shows_link(id, row)},
        )

    def _shows_node(self, id: str, row: NodeRow) -> bool:
        """A node that is down only loses its links, but a root that is down is lost."""
        return (self._held is None or id in self._held) and (row[UP] or id not in self._roots)

    def _shows_link(self, id: str, row: LinkRow) -> bool:
        return (
            (self._held is None or row[TARGET] in self._held)
            and id not in self._hidden
            and not _leaves(row, self._barred)
            and not any(tally.field.of_links and tally.is_faulty(row) for tally in self._vital)
        )

    def _find_columns(self) -> dict[Field, int]:
        """`!=` applies to whichever of links and nodes have its key, so only they get a column."""
        selection = self._selection
        unequal = general_fields(rule.key for rule in self._terms.rules if not rule.equal)
        lacking = set(unequal).difference(selection.present(unequal))
        return {f: selection.fields.position(f) for f in self._tallies if f not in lacking}

    def _values(self, row: LinkRow | NodeRow, of_links: bool) -> tuple[Values, Values]:
        """What has an edit of its own, by its role; and the other properties, by their names."""
        fields = (field for field in self._columns if field.of_links == of_links)
        cells = {field: field.shown(self._tallies[field].cell(row)) for field in fields}
        by_role: Values = {f.role: cell for f, cell in cells.items() if f.role in _AMOUNTS}
        lists: Any = (cell or () for field, cell in cells.items() if field.role == "risk_groups")
        by_role["risk_groups"] = tuple(dict.fromkeys(chain.from_iterable(lists)))
        others = (field for field in cells if field.role not in (*_AMOUNTS, "risk_groups"))
        return by_role, {field.name: cells[field] for field in others}

    def _node_edits(self, id: str, old: NodeRow | None, new: NodeRow | None) -> Iterator[Edit]:
        if new is None:
            if old:
                yield RemoveNode(id=id)
            return
        if old is None:
            yield AddNode(id=id)
        was, had = self._values(old, of_links=False) if old else ({}, {})
        now, has = self._values(new, of_links=False)
        rent = now.get("site_cost") or 0.0
        if rent != (was.get("site_cost") or 0.0):
            yield SetSiteCost(id=id, cost=rent)
        for name in _changed(had, has):
            yield SetNodeProperty(id=id, name=name, value=has.get(name))
        if bool(new[DRAINED]) != bool(old and old[DRAINED]):
            yield SetNodeState(id=id, state="drained" if new[DRAINED] else "up")

    def _link_edits(self, id: str, old: LinkRow | None, new: LinkRow | None) -> Iterator[Edit]:
        """The rows were checked as they were read, so `model_construct` may skip that."""
        if old and not (new and _course(old) == _course(new)):
            yield RemoveLink(id=id)
            old = None
        if new is None:
            return
        now, has = self._values(new, of_links=True)
        if old is None:
            now |= zip(("source", "target", "undirected"), _course(new), strict=True)
            said = {name: value for name, value in has.items() if value is not None}
            yield AddLink.model_construct(id=id, cost=new[COST], properties=said, **now)
        else:
            was, had = self._values(old, of_links=True)
            if old[COST] != new[COST]:
                yield SetCost(id=id, cost=new[COST])
            if now.get("delay") not in (None, was.get("delay")):
                yield SetDelay(id=id, delay=now["delay"])
            if now["risk_groups"] != was["risk_groups"]:
                yield SetRiskGroups(id=id, risk_groups=now["risk_groups"])
            for name in _changed(had, has):
                yield SetLinkProperty.model_construct(id=id, name=name, value=has.get(name))
        if bool(new[DRAINED]) != bool(old and old[DRAINED]):
            yield SetLinkState(id=id, state="drained" if new[DRAINED] else "up")

    def _joining(self, ends: set[str], wants: Mapping[str, int | None]) -> set[str]:
        if self._held is None:
            return set()
        relays = (end for end in ends if end in self._selection.index.forwards)
        return {*relays, *(id for id, want in wants.items() if want)} - self._held

    def _links_at(self, joining: set[str], repriced: set[str]) -> dict[str, LinkRow | None]:
        """The links that may be shown differently although they have not changed."""
        links = self._selection.links
        ids = {id for node in joining for id in self._selection.index.links_of[node]}
        return {id: links[id] for id in in_order(ids | self._links_leaving(repriced))}

    def _links_leaving(self, nodes: Collection[str]) -> set[str]:
        rows = self._selection.links.items() if nodes else ()
        return {id for id, row in rows if _leaves(row, nodes)}

    # Terminals

    def _find_wants(self) -> dict[str, int]:
        selection, names = self._selection, self._terms.terminals
        self._by_sinks = names is None and selection.marked() is None
        self.unmatched = [name for name in names or () if not selection.matching(name)]
        return terminals_of(selection, self._terms)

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

    def _require_problem(self) -> None:
        if not any(map(self._selection.is_up, self._terms.roots)):
            root, *others = self._terms.roots
            state = "is down" if root in self._selection.nodes else "is not in the network"
            raise NotReady(f"root {root!r} {state}" + (", and no other is left" if others else ""))
        if why := self._selection.why_unusable:
            raise NotReady(why)
        for tally in self._vital:
            if tally.field.of_links and len(tally.faulty) == len(self._selection.links):
                raise NotReady(next(iter(tally.faults() or self.absent), "no link can be read"))
        for rule in self._terms.rules:
            if not rule.equal and not self._selection.present(general_fields([rule.key])):
                raise NotReady(
                    f"no link or node has the property {rule.key!r}, which {option('avoid')} names"
                )

    def _find_barred(self) -> set[str]:
        """The nodes that no link may leave: what they cost, or which they are, is not known."""
        barred = {id for tally in self._vital if not tally.field.of_links for id in tally.faulty}
        alike, blank = self._selection.misnamed
        for ids in alike:
            needed = [id for id in ids if id in self._wants or id in self._roots]
            barred.update(set(ids).difference(needed or in_order(ids)[:1]))
        return barred | set(blank) - self._roots

    def _find_hidden(self, is_dispensable: Callable[[str], bool]) -> set[str]:
        """All but one of each set of twins."""
        ranked = (sorted(in_order(ids), key=is_dispensable) for ids in self._selection.twins)
        return {id for ids in ranked for id in ids[1:]}


def terminals_of(selection: Selection, terms: Terms) -> dict[str, int]:
    """What each terminal wants. The roots of `terms` are ids."""
    nodes = selection.nodes
    if (marked := selection.marked() if terms.terminals is None else ()) is None:
        marked = selection.index.sinks()
    wants = {id: nodes[id][WANT] for id in marked}
    for name, k in (terms.terminals or {}).items():
        wants.update((id, nodes[id][WANT] if k is None else k) for id in selection.matching(name))
    return {id: want for id, want in wants.items() if want and id not in terms.roots}


def losses(selection: Selection, terms: Terms, view: DesignView | None) -> Losses:
    """With no view, the selection poses no problem under these terms."""
    roots = [root for root in terms.roots if not selection.is_up(root)]
    if view is not None:
        return Losses(roots, view.left_out, len(view.absent), ambiguities=len(view.ambiguities))
    dark = len(roots) == len(terms.roots) or not selection.links
    cut_off = len(terminals_of(selection, terms)) if dark else None
    links, properties = len(selection.left_out), len(selection.absent(terms))
    ambiguities = sum(not ambiguity.harmless for ambiguity in selection.complaints)
    return Losses(roots, links, properties, True, cut_off, ambiguities)


def _changed(old: Values, new: Values) -> list[str]:
    return sorted(name for name in {*old, *new} if old.get(name) != new.get(name))


def _leaves(row: LinkRow, nodes: Collection[str]) -> bool:
    return row[SOURCE] in nodes or (row[UNDIRECTED] and row[TARGET] in nodes)
