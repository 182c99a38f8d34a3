"""Checks a batch of edits as a whole, before any of them is applied."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import NoReturn

from kdst_stream.engine.trees.terrain import MOST_PATHS, only_two_paths
from kdst_stream.graph.network.topology import Topology
from kdst_stream.model.columns import folded
from kdst_stream.model.edits import (
    AddLink,
    AddNode,
    Edit,
    RemoveLink,
    RemoveNode,
    SetCost,
    SetDelay,
    SetK,
    SetLinkProperty,
    SetLinkState,
    SetNodeProperty,
    SetNodeState,
    SetRiskGroups,
    SetTerminal,
    for_each_edit,
)
from kdst_stream.model.errors import EditError
from kdst_stream.model.words import is_blank, truth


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

    @cached_property
    def _lost_roots(self) -> set[str]:
        """Those that are down."""
        return set(self._topology.roots) - set(self._topology.root_ids)

    def play(self, edit: Edit) -> None:
        match edit:
            case AddLink():
                self._add_link(edit)
            case (
                RemoveLink()
                | SetCost()
                | SetDelay()
                | SetRiskGroups()
                | SetLinkState()
                | SetLinkProperty()
            ):
                if not self._has_link(edit.id):
                    _refuse("link", edit.id, "is not in the network")
                self._links[edit.id] = edit.op != "remove_link"
                if edit.op == "set_link_property":
                    self._check_property("link", edit.id, edit.name, edit.value)
            case AddNode():
                self._nodes[edit.id] = True
            case SetK() | SetTerminal() if (
                self._topology.terms.trees and (edit.k or 0) > MOST_PATHS
            ):
                raise EditError(f"{only_two_paths()}, so k cannot be {edit.k}")
            case SetK():
                pass
            case _ if not self._has_node(edit.id):
                _refuse("node", edit.id, "is not in the network")
            case RemoveNode() | SetNodeState(state="down") if self._roots() == [edit.id]:
                only = "" if len(self._topology.terms.roots) == 1 else ", the last that is left"
                _refuse("node", edit.id, f"is the root{only}")
            case RemoveNode():
                self._remove_node(edit.id)
            case SetNodeState():
                (self._lost_roots.add if edit.state == "down" else self._lost_roots.discard)(
                    edit.id
                )
            case SetNodeProperty():
                self._check_property("node", edit.id, edit.name, edit.value)

    def _check_property(self, kind: str, id: str, name: str, value: object) -> None:
        terms = self._topology.terms
        flags = [terms.existing, terms.protected] if kind == "link" else []
        if _is_among(name, flags) and truth(value) is None and not is_blank(value):
            _refuse(kind, id, f"needs yes or no as its {name!r}, not {value!r}")
        own_edits = {terms.delay: "set_delay"} | dict.fromkeys(
            terms.group_columns, "set_risk_groups"
        )
        for column, op in (
            own_edits if kind == "link" else {terms.site_cost: "set_site_cost"}
        ).items():
            if _is_among(name, [column]) and not _is_among(name, terms.properties):
                _refuse(kind, id, f"has its {name!r} set by {op}")

    def _roots(self) -> list[str]:
        left = filter(self._has_node, self._topology.terms.roots)
        return [root for root in left if root not in self._lost_roots]

    def _has_link(self, link: str) -> bool:
        return self._links.get(link, link in self._topology.link_arc)

    def _has_node(self, node: str) -> bool:
        return self._nodes.get(node, node in self._topology.node_number)

    def _add_link(self, edit: AddLink) -> None:
        if self._links.get(edit.id, self._topology.is_lit(edit.id)):  # one that is down is replaced
            _refuse("link", edit.id, "is already in the network")
        if edit.delay is None and (column := self._topology.terms.delay):
            _refuse("link", edit.id, f"needs a delay, as the design reads delays from {column!r}")
        if edit.risk_groups is None and (columns := self._topology.terms.risk_groups):
            cause = f"needs its risk_groups, as the design reads groups from {columns!r}"
            _refuse("link", edit.id, f'{cause}; for none, give "risk_groups": []')
        for name, value in edit.properties.items():
            self._check_property("link", edit.id, name, value)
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
        self._lost_roots.discard(node)


def _is_among(name: str, columns: Iterable[str | None]) -> bool:
    return any(folded(name) == folded(column) for column in columns if column)


def _refuse(kind: str, name: str, cause: str) -> NoReturn:
    raise EditError(f"{kind} {name!r} {cause}")
