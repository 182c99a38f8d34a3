"""Each link's delay, and the risk groups of links and nodes, as edits change them.

To the solver a group is just a set of arcs. A link gives its groups both its directions, unless it
is protected. A node gives them every arc that leaves it, protected or not, and none that arrives:
so it forwards nothing, but a terminal is not cut off by being in a group itself.
"""

import math
from collections.abc import Collection, Sequence
from itertools import chain

import numpy as np

from kdst_stream.graph.digraph import NONE, where
from kdst_stream.graph.failures import Failures, Members
from kdst_stream.graph.network.arcs import Arcs, resized
from kdst_stream.graph.network.flags import PROTECTED
from kdst_stream.graph.network.layout import Layout
from kdst_stream.model.columns import Column, Groups, ListedColumn, folded, named_column
from kdst_stream.model.problem import Problem, group_key
from kdst_stream.model.types import Floats, Ints


class GroupsAndDelays:
    """A link goes by its forward arc. What the terms do not name is not kept."""

    def __init__(self, problem: Problem, arcs: Arcs, layout: Layout) -> None:
        self._terms, self._arcs, self._layout = problem.terms, arcs, layout
        self._delay = np.empty(0) if problem.delays is None else problem.delays.copy()
        self._number: dict[str, int] = {}  # by a group's key
        self.group_names: list[str] = []
        self.group_columns = problem.link_group_columns
        self._links_had_groups = any(
            named_column(problem.network.link_columns, name) for name in self.group_columns
        )
        groups = problem.groups or ()
        link = np.repeat(np.arange(len(groups), dtype=np.int32), list(map(len, groups)))
        self._members = self._sorted(self._entries(link, list(chain.from_iterable(groups))))
        self._of_node = {node: self._numbers(its) for node, its in problem.node_groups.items()}

    def set_delay(self, link: int, delay: float | None) -> None:
        if self._terms.delay is not None and delay is not None:
            self._delay = self._by_link()
            self._delay[link] = delay

    def set_groups(self, link: int, groups: Groups) -> None:
        if self._terms.risk_groups is None:
            return
        self._members = self._members.only(self._members.link != link)
        if groups:
            names = list({group_key(name): name for name in groups}.values())
            new = self._entries(np.full(len(names), link, np.int32), names)
            self._members = self._sorted(Members(*map(np.append, self._members, new)))

    def set_node_groups(self, node: int, groups: Groups) -> bool:
        """Returns whether they differ from what it had."""
        before = self._of_node.pop(node, ())
        if groups:
            self._of_node[node] = self._numbers(groups)
        return set(before) != set(self._of_node.get(node, ()))

    def of_link(self, link: int) -> list[int]:
        groups: list[int] = self._members.group[self._members.link == link].tolist()
        return groups

    def of_node(self, node: int) -> Sequence[int]:
        return self._of_node.get(node, ())

    def is_in_a_group(self, node: int) -> bool:
        return node in self._of_node

    def failures(self, wanted: Ints, unfailing: Collection[int]) -> Failures | None:
        """What a design must outlast, given each vertex's wants; None if its paths see to all.

        The nodes `unfailing` are in no group.
        """
        limit = math.inf if self._terms.max_delay is None else self._terms.max_delay
        arcs, members = self._arcs, self._members
        if self._terms.protected:
            members = members.only(arcs.flags[members.link] & PROTECTED == 0)
        if failing := self._of_node.keys() - unfailing:
            members = self._joined(members, self._forwarded_by(failing))
        if limit == math.inf and not (len(members.arc) and wanted.max() > 1):
            return None
        delay = self._by_link()
        delay = np.where(arcs.is_backward, delay[arcs.twin], delay * arcs.is_link)
        if arcs.copies:
            delay = np.where(arcs.original == NONE, delay, delay[arcs.original])
        return Failures(members, delay, limit, wanted > 1)

    def columns(self, links: Ints, ids: Sequence[str]) -> dict[str, Column]:
        """What the terms name, for a network of these links."""
        cells: dict[str, Sequence[object]] = {}
        if self._links_had_groups or len(self._members.link):
            groups: dict[int, list[str]] = {link: [] for link in links.tolist()}
            members = self._members.only(self._members.arc == self._members.link)
            for group, link in zip(members.group.tolist(), members.link.tolist(), strict=True):
                if link in groups:
                    groups[link].append(self.group_names[group])
            # Each column gets them all, but one that `avoid` reads keeps its own if it can.
            read = set(map(folded, self._terms.properties))
            unread = [name for name in self.group_columns if folded(name) not in read]
            cells |= {name: list(groups.values()) for name in unread or self.group_columns}
        if self._terms.delay is not None:
            cells[self._terms.delay] = self._by_link()[links].tolist()
        return {name: ListedColumn(name, values, "link", ids) for name, values in cells.items()}

    def _by_link(self) -> Floats:
        room = len(self._arcs.twin)
        if self._terms.delay is None:
            return np.ones(room)
        return self._delay if len(self._delay) == room else resized(self._delay, room, 0)

    def _numbers(self, names: Sequence[str]) -> list[int]:
        """A group that is new keeps the spelling in which it first comes."""
        number: dict[str, int] = {}
        for name in dict.fromkeys(names):
            number[name] = self._number.setdefault(group_key(name), len(self._number))
            if number[name] == len(self.group_names):
                self.group_names.append(name)
        return list(map(number.__getitem__, names))

    def _forwarded_by(self, nodes: Collection[int]) -> Members:
        """The arcs that leave these nodes, each in its node's groups."""
        arcs, all_arcs = self._arcs, where(self._arcs.is_link)
        original = np.where(arcs.original[all_arcs] == NONE, all_arcs, arcs.original[all_arcs])
        source = self._layout.node(arcs.graph.tail[original])
        leaves = where(np.isin(source, list(nodes)))
        groups = [self._of_node[node] for node in source[leaves].tolist()]
        entries = np.repeat(leaves, list(map(len, groups)))
        arc, original = all_arcs[entries], original[entries]
        # Arcs with one label carry one path between them, which is not so for a protected link.
        is_second_way = arcs.is_backward[arc] & (arcs.flags[original] & PROTECTED == 0)
        label = np.where(is_second_way, arcs.twin[arc], arc)
        return Members(np.fromiter(chain.from_iterable(groups), np.int32), arc, label)

    def _joined(self, one: Members, other: Members) -> Members:
        """An arc may be in a group both by its link and by its node, and is then listed once."""
        both = Members(*map(np.append, one, other))
        key = both.group.astype(np.int64) * len(self._arcs.twin) + both.arc
        return self._sorted(both.only(np.unique(key, return_index=True)[1].astype(np.int32)))

    def _entries(self, link: Ints, names: Sequence[str]) -> Members:
        group = np.array(self._numbers(names), np.int32)
        both = where(self._arcs.twin[link] != NONE)
        arc = np.append(link, self._arcs.twin[link[both]])
        return Members(np.append(group, group[both]), arc, np.append(link, link[both]))

    def _sorted(self, members: Members) -> Members:
        key = members.group.astype(np.int64) * len(self._arcs.twin) + members.link
        return members.only(np.argsort(key, kind="stable").astype(np.int32))
