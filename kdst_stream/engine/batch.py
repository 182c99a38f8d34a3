"""Checks a batch of edits as a whole, before any of them is applied."""

from collections.abc import Sequence
from typing import NoReturn

from kdst_stream.engine.topology import Topology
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
    for_each_edit,
)
from kdst_stream.model.errors import EditError


def check_batch(topology: Topology, edits: Sequence[Edit]) -> None:
    """Raise EditError for the first edit that could not follow those before it."""
    for_each_edit(edits, _Rehearsal(topology).play)


class _Rehearsal:
    """Which links and nodes would exist, as differences from the topology."""

    def __init__(self, topology: Topology) -> None:
        self._topology = topology
        self._links: dict[str, bool] = {}
        self._nodes: dict[str, bool] = {}
        self._new_ends: dict[str, tuple[str, str]] = {}
        self._new_links_at: dict[str, list[str]] = {}

    def play(self, edit: Edit) -> None:
        match edit:
            case AddLink():
                self._add_link(edit)
            case RemoveLink() | SetCost() | SetDelay() | SetRiskGroups():
                if not self._has_link(edit.id):
                    _refuse("link", edit.id, "is not in the network")
                self._links[edit.id] = not isinstance(edit, RemoveLink)
            case AddNode():
                self._nodes[edit.id] = True
            case RemoveNode() | SetTerminal() | SetSiteCost() if not self._has_node(edit.id):
                _refuse("node", edit.id, "is not in the network")
            case RemoveNode() if self._roots() == [edit.id]:
                only = "" if len(self._topology.terms.roots) == 1 else ", the last that is left"
                _refuse("node", edit.id, f"is the root{only}")
            case RemoveNode():
                self._remove_node(edit.id)

    def _roots(self) -> list[str]:
        return list(filter(self._has_node, self._topology.terms.roots))

    def _has_link(self, link: str) -> bool:
        return self._links.get(link, link in self._topology.link_arc)

    def _has_node(self, node: str) -> bool:
        return self._nodes.get(node, node in self._topology.node_number)

    def _add_link(self, edit: AddLink) -> None:
        if self._has_link(edit.id):
            _refuse("link", edit.id, "is already in the network")
        if edit.delay is None and (column := self._topology.terms.delay):
            _refuse("link", edit.id, f"needs a delay, as the design reads delays from {column!r}")
        self._links[edit.id] = True
        self._new_ends[edit.id] = edit.source, edit.target
        for node in edit.source, edit.target:
            self._nodes[node] = True
            self._new_links_at.setdefault(node, []).append(edit.id)

    def _remove_node(self, node: str) -> None:
        if node in self._topology.node_number:
            old = self._topology.links_at(node) - self._new_ends.keys()
            self._links.update(dict.fromkeys(old, False))
        for link in self._new_links_at.pop(node, ()):
            self._links[link] &= node not in self._new_ends[link]
        self._nodes[node] = False


def _refuse(kind: str, name: str, cause: str) -> NoReturn:
    raise EditError(f"{kind} {name!r} {cause}")
