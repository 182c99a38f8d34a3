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
        is_root = getattr(edit, "id", None) == self._topology.root_id
        match edit:
            case AddLink():
                self._add_link(edit)
            case RemoveLink() | SetCost():
                if not self._has_link(edit.id):
                    _refuse("link", edit.id, "is not in the network")
                self._links[edit.id] = isinstance(edit, SetCost)
            case AddNode():
                self._nodes[edit.id] = True
            case RemoveNode() | SetTerminal() if not self._has_node(edit.id):
                _refuse("node", edit.id, "is not in the network")
            case RemoveNode() if is_root:
                _refuse("node", edit.id, "is the root")
            case RemoveNode():
                self._remove_node(edit.id)

    def _has_link(self, link: str) -> bool:
        return self._links.get(link, link in self._topology.link_arc)

    def _has_node(self, node: str) -> bool:
        return self._nodes.get(node, node in self._topology.node_number)

    def _add_link(self, edit: AddLink) -> None:
        if self._has_link(edit.id):
            _refuse("link", edit.id, "is already in the network")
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
