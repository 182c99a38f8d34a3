"""What a batch of edits does to a topology, and the damage that a repair must then see to.

A batch is gone through twice. `check_batch` rehearses it against `ingest.edit_rules` and changes
nothing, so a bad batch needs no undoing. `Editing` then makes it, and cannot fail. It repairs
nothing itself, so that ten thousand edits cost one repair.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from kdst_stream.engine.reporter import Reporter
from kdst_stream.graph.digraph import where
from kdst_stream.graph.network.flags import DOWN, DRAINED, OF_STATE, PROTECTED, Values
from kdst_stream.graph.network.topology import Topology
from kdst_stream.ingest.edit_rules import Part, play
from kdst_stream.ingest.meanings import port_end
from kdst_stream.ingest.monitoring import Status, part_of
from kdst_stream.model.columns import Groups
from kdst_stream.model.edits import (
    Edit,
    SetLinkState,
    SetNodeState,
)
from kdst_stream.model.terms import Terms
from kdst_stream.model.trees import port_text
from kdst_stream.model.types import FOLLOWS_K, Bools, Condition, Ints
from kdst_stream.solver.rounds import Layers


def check_batch(topology: Topology, edits: Sequence[Edit]) -> Sequence[Edit]:
    """Raise EditError for the first edit that could not follow those before it.

    Returns the edits to make, in which a monitor's reports have become states.
    """
    rehearsal = _Rehearsal(topology)
    play(edits, rehearsal, rehearsal.make)
    for part, status in rehearsal.statuses.items():
        topology.due.pop(part, None)
        if status.due:
            topology.due[part] = status.due
    return rehearsal.made


class _Rehearsal:
    """The `EditedNetwork` that a batch would leave, held as its differences from the topology."""

    design: str | None = None
    keeps_cells_apart = True

    def __init__(self, topology: Topology) -> None:
        self._topology, self.terms = topology, topology.terms
        self._links: dict[str, bool] = {}  # whether each that was added or removed is there
        self._nodes: dict[str, bool] = {}
        self._is_down: dict[str, bool] = {}  # of the nodes whose state was set
        self._new_ends: dict[str, tuple[str, str]] = {}
        self._new_links_at: dict[str, list[str]] = {}
        self.statuses: dict[tuple[str, str], Status] = {}  # by part and id
        self.made: list[Edit] = []

    def designs(self) -> list[tuple[None, Terms]]:
        return [(None, self.terms)]

    def has(self, part: Part, id: str) -> bool:
        if part == "link":
            return self._links.get(id, id in self._topology.link_arc)
        return self._nodes.get(id, id in self._topology.node_number)

    def is_taken(self, link: str) -> bool:
        """One that was down before the batch gives way to a new link with its id."""
        return self._links.get(link, self._topology.is_lit(link))

    def is_up(self, root: str) -> bool:
        was_down = root in self._topology.roots and root not in self._topology.root_ids
        return self.has("node", root) and not self._is_down.get(root, was_down)

    def status(self, part: Part, id: str) -> Status:
        topology = self._topology
        if known := self.statuses.get((part, id)):
            return known
        if part == "link":
            flags = (
                topology.arcs.flags.item(topology.link_arc[id]) if id in topology.link_arc else 0
            )
        else:
            flags = (
                topology.node_flags.item(topology.node_number[id])
                if id in topology.node_number
                else 0
            )
        state: Condition = "down" if flags & DOWN else "drained" if flags & DRAINED else "up"
        return Status(state, topology.due.get((part, id)))

    def links_at_port(self, node: str, port: str) -> set[str]:
        topology, found = self._topology, set()
        for link in topology.links_at(node) if node in topology.node_number else ():
            is_source = topology.name(topology.graph.tail[topology.link_arc[link]]) == node
            for name in self.terms.ports:
                cell = port_text(topology.link_properties.cell(link, name)) or ""
                if (port_end(name) == "source") == is_source and cell.casefold() == port.casefold():
                    found.add(link)
        return found

    def set_status(self, edit: SetLinkState | SetNodeState, due: Condition | None) -> None:
        self.statuses[part_of(edit), edit.id] = Status(edit.state, due)
        self.make(edit)

    def make(self, edit: Edit) -> None:
        self.made.append(edit)
        if edit.op == "remove_link":
            self._links[edit.id] = False
        elif edit.op == "set_link_state":
            self._links[edit.id] = True
        elif edit.op == "add_link":
            self._links[edit.id] = True
            self.statuses["link", edit.id] = Status("up")
            self._new_ends[edit.id] = edit.source, edit.target
            for node in edit.source, edit.target:
                self._nodes[node] = True
                self._new_links_at.setdefault(node, []).append(edit.id)
        elif edit.op == "add_node":
            self._nodes[edit.id] = True
        elif edit.op == "set_node_state":
            self._is_down[edit.id] = edit.state == "down"
        elif edit.op == "remove_node":
            self._remove_node(edit.id)

    def _remove_node(self, node: str) -> None:
        """With its links. An id that the batch has given to a new link goes by that link's ends."""
        if node in self._topology.node_number:
            old = self._topology.links_at(node) - self._new_ends.keys()
            self._links.update(dict.fromkeys(old, False))
        for link in self._new_links_at.pop(node, ()):
            self._links[link] &= node not in self._new_ends[link]
        self._nodes[node] = self._is_down[node] = False
        self.statuses["node", node] = Status("up")


@dataclass
class Damage:
    """What a batch has done, which is all that a repair knows of it."""

    lost: Mapping[int, list[int]] = field(default_factory=dict)  # by round, heads of bought arcs
    opened: Sequence[int] = ()  # the heads of the arcs that have come
    rewanted: list[Ints] = field(default_factory=list)  # terminals that want another number
    lowered: bool = False  # whether any of those wants fewer
    new_failures: bool = False  # whether a delay or a group has changed
    cheapened: bool = False  # whether a price has fallen
    misfits: bool = False  # whether gates or copies may no longer be as the layout asks
    withdrew: bool = False  # whether drained links were in use before it
    is_routine: bool = False  # whether it only removed and repriced links

    @property
    def touches_paths(self) -> bool:
        return bool(self.lost or self.opened or self.rewanted or self.new_failures)

    @property
    def only_links(self) -> bool:
        """Whether links have come and gone, and all that is asked of the design is as before."""
        return not (self.rewanted or self.new_failures or self.misfits or self.withdrew)

    @property
    def may_break_trees(self) -> bool:
        return bool(self.lost) or not self.only_links

    @property
    def may_end_conflicts(self) -> bool:
        return bool(self.opened) or self.new_failures or self.lowered


class Editing:
    """One batch of edits that `check_batch` has passed, for which there is room."""

    def __init__(self, topology: Topology, layers: Layers, reporter: Reporter) -> None:
        self._topology, self._layers, self._reporter = topology, layers, reporter
        self._damage = Damage()

    def make(self, edits: Sequence[Edit]) -> Damage:
        topology, damage = self._topology, self._damage
        # A root fails with its groups only while another is in service, which an edit can change.
        spared = topology.terms.risk_groups and topology.roots_spared()
        for edit in edits:
            roots = len(topology.roots)
            self._make(edit)
            damage.misfits |= len(topology.roots) != roots
        if topology.terms.protected and topology.layout.one_path_a_node:
            damage.misfits = True  # how many paths may share a protected link's ends
        if topology.terms.risk_groups:
            damage.new_failures |= topology.roots_spared() != spared
        return damage

    def confine(self, full: Bools) -> bool:
        """Make these the arcs that have no room. Returns whether any differs."""
        arcs = self._topology.arcs
        turned, arcs.full = where(full != arcs.full), full
        self._flag_links(dict.fromkeys(arcs.ids[arc] for arc in turned.tolist()))
        return bool(len(turned))

    def _make(self, edit: Edit) -> None:
        topology, terms, damage = self._topology, self._topology.terms, self._damage
        match edit.op:  # matching on the class would take as long as a small edit
            case "remove_link":
                self._remove_link(edit.id)
            case "set_cost":
                self._reporter.note_link(edit.id, stays=True)
                price = topology.graph.cost.item(topology.link_arc[edit.id])
                topology.set_cost(edit.id, edit.cost)
                damage.cheapened |= edit.cost < price
            case "add_link":
                if edit.id in topology.link_arc:
                    self._remove_link(edit.id)
                topology.add_link(edit)
                if topology.link_properties.matter:
                    own = {terms.delay: edit.delay, **self._as_cells(edit.risk_groups)}
                    self._set_link_properties(edit.id, {**own, **edit.properties})
                else:
                    topology.flag_link(edit.id)
            case "set_delay":
                topology.groups_and_delays.set_delay(topology.link_arc[edit.id], edit.delay)
                self._set_link_properties(edit.id, {terms.delay: edit.delay})
                damage.new_failures = True
            case "set_risk_groups":
                topology.groups_and_delays.set_groups(topology.link_arc[edit.id], edit.risk_groups)
                self._set_link_properties(edit.id, self._as_cells(edit.risk_groups))
                damage.new_failures = True
            case "set_link_state":
                self._flag_links([edit.id], OF_STATE[edit.state])
            case "set_link_property":
                self._set_link_properties(edit.id, {edit.name: edit.value})
            case "set_node_state":
                self._flag_nodes([edit.id], OF_STATE[edit.state])
            case "set_node_property":
                self._set_node_properties(edit.id, {edit.name: edit.value})
            case "set_site_cost" if terms.site_cost:
                self._set_site_cost(edit.id, edit.cost)
                self._set_node_properties(edit.id, {terms.site_cost: edit.cost})
            case "add_node":
                topology.add_node(edit.id)
            case "remove_node":
                self._remove_node(edit.id)
            case "set_terminal" if edit.id not in topology.roots:
                self._set_terminal(edit.id, edit.k)
            case "set_k":
                topology.set_k(edit.k)
                self._want(topology.layout.entry(where(topology.wants == FOLLOWS_K)), edit.k)

    def _as_cells(self, groups: Groups | None) -> Values:
        """A link's groups as `avoid` may read them."""
        return dict.fromkeys(self._topology.groups_and_delays.group_columns, groups or None)

    def _remove_link(self, link: str) -> None:
        self._reporter.note_link(link, stays=False)
        self._topology.remove_link(link)

    def _set_link_properties(self, link: str, values: Values) -> None:
        """The first link to have the key of a `!=` makes that rule apply to all the others."""
        is_new = self._topology.link_properties.set(link, values)
        self._flag_links(self._topology.link_arc if is_new else [link])

    def _set_node_properties(self, node: str, values: Values) -> None:
        topology = self._topology
        is_new = topology.node_properties.set(node, values)
        self._flag_nodes(topology.node_number if is_new else [node])
        groups = topology.node_properties.groups(node, topology.terms.group_columns)
        self._damage.new_failures |= topology.groups_and_delays.set_node_groups(
            topology.node_number[node], groups
        )

    def _flag_links(self, links: Iterable[str], state: int | None = None) -> None:
        topology, damage = self._topology, self._damage
        for link in links:
            self._reporter.note_link(link, stays=True)
            arc = topology.link_arc[link]
            price, flags = topology.graph.cost.item(arc), topology.arcs.flags.item(arc)
            topology.flag_link(link, state)
            damage.cheapened |= topology.graph.cost.item(arc) < price
            if (flags ^ topology.arcs.flags.item(arc)) & PROTECTED:
                damage.misfits = damage.new_failures = True

    def _flag_nodes(self, names: Iterable[str], state: int | None = None) -> None:
        topology = self._topology
        for name in names:
            if topology.flag_node(name, state):
                self._flag_links(topology.links_at(name))
                self._damage.misfits |= name in topology.roots

    def _set_site_cost(self, name: str, cost: float) -> None:
        topology = self._topology
        gates = topology.gates_of(node := topology.node_number[name])
        self._damage.cheapened |= bool(gates and cost < topology.rent[node])
        topology.rent[node] = topology.graph.cost[gates] = cost
        self._reporter.note_rent(name)

    def _remove_node(self, name: str) -> None:
        for link in self._topology.links_at(name):
            self._remove_link(link)
        self._set_terminal(name, 0)
        self._reporter.note_paths(self._layers, self._damage.rewanted[-1])  # while it has its name
        self._topology.remove_node(name)

    def _set_terminal(self, name: str, k: int | None) -> None:
        topology, node = self._topology, self._topology.node_number[name]
        topology.wants[node] = FOLLOWS_K if k is None else k
        entry = np.array([topology.layout.entry(node)], np.int32)
        self._want(entry, topology.terms.k if k is None else k)

    def _want(self, terminals: Ints, paths: int) -> None:
        layers = self._layers
        self._damage.lowered |= bool((layers.wanted[terminals] > paths).any())
        layers.wanted[terminals] = paths
        layers.paths[terminals] = np.minimum(layers.paths[terminals], paths)
        self._damage.rewanted.append(terminals)
