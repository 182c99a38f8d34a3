"""A network together with its terms.

Terms speak in names, and here those are looked up: roots and terminals become positions, and each
column that a term names becomes an array. Each is read once, when it is first wanted.
"""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from fnmatch import translate
from functools import cached_property
from itertools import chain
from typing import NamedTuple, Self

import numpy as np

from kdst_stream.model.columns import (
    Column,
    Groups,
    Merged,
    amounts,
    find_column,
    groups_of,
    named_column,
    truths,
)
from kdst_stream.model.design import Design
from kdst_stream.model.errors import InputError
from kdst_stream.model.feeds import Load
from kdst_stream.model.network import Network
from kdst_stream.model.options import option
from kdst_stream.model.terms import YES_OR_NO, Terms
from kdst_stream.model.types import FOLLOWS_K, Bools, Floats, Ints
from kdst_stream.model.words import some


@dataclass(frozen=True, eq=False)
class Problem:
    network: Network
    terms: Terms  # its roots are ids, of which the network may have lost all but one
    wants: Ints  # by node: 0, FOLLOWS_K or a terminal's own k
    # [way, link]: what a direction costs on top, forward and backward. It holds until an edit of
    # the link's cost. A design must do without one that is infinite. Unlike what is avoided, that
    # is still there when it is judged which nodes count as failing.
    tolls: Floats | None = None
    room: Floats | None = None  # [way, link]: what the other feeds leave for this one...
    load: Sequence[Load] = ()  # ...and what all of them carry

    @classmethod
    def of(cls, network: Network, terms: Terms | None = None) -> Self:
        """Look up the names of `terms` in the network, and check the columns that they name.

        Where the terms name no terminals, they are those that the data marks, else the nodes that
        forward nothing. A root is never a terminal.
        """
        terms = terms or Terms()
        roots = find_roots(network, terms.roots)
        wants = find_wants(network, terms.terminals)
        wants[roots] = 0
        problem = cls(network, replace(terms, roots=tuple(network.nodes[r] for r in roots)), wants)
        # A column that is missing or unreadable is refused now, and not in the middle of a solve.
        for column in (
            "site_costs",
            "weights",
            "delays",
            "groups",
            *YES_OR_NO,
            "avoided",
            "capacities",
        ):
            getattr(problem, column)
        return problem

    @cached_property
    def root_ids(self) -> list[str]:
        """The roots that the network has, less any that are down while another is not."""
        left = [root for root in self.terms.roots if root in self.network.node_index]
        down = self.network.down.nodes if self.network.down else ()
        return [root for root in left if root not in down] or left

    @cached_property
    def roots(self) -> list[int]:
        """Their positions in `network.nodes`."""
        return [self.network.node_index[root] for root in self.root_ids]

    @property
    def wanted(self) -> Ints:
        """By node, the number of paths that it wants."""
        return np.where(self.wants == FOLLOWS_K, self.terms.k, self.wants).astype(np.int32)

    @cached_property
    def site_costs(self) -> Floats | None:
        """By node."""
        if (name := self.terms.site_cost) is None:
            return None
        return amounts(find_column(self.network.node_columns, name, "node"), name, empty=0.0)

    @cached_property
    def weights(self) -> Floats:
        """By node, what each of its paths counts. An empty cell counts 1."""
        if (name := self.terms.weight) is None:
            return np.ones(len(self.wants))
        return amounts(find_column(self.network.node_columns, name, "node"), name, empty=1.0)

    def value_of(self, design: Design) -> float:
        """The paths that count, by what the design says of its shortfalls, each at its weight."""
        paths, index = self.wanted, self.network.node_index
        for terminal, count in design.counted_short().items():
            paths[index[terminal]] = count
        return math.fsum((self.weights * paths).tolist())

    @cached_property
    def delays(self) -> Floats | None:
        """By link, or None if the terms say nothing of delay."""
        if (name := self.terms.delay) is not None:
            return amounts(find_column(self.network.link_columns, name, "link"), name)
        return None if self.terms.max_delay is None else np.ones(len(self.network.cost))

    @cached_property
    def capacities(self) -> Floats:
        """By link, for each of its directions."""
        if isinstance(name := self.terms.capacity, str):
            return amounts(find_column(self.network.link_columns, name, "link"), name)
        return np.full(len(self.network.cost), math.inf if name is None else float(name))

    def beside(self, name: str, load: Sequence[Load]) -> Self:
        """The problem of the feed with this name, which cannot have what others have filled."""
        network, room = self.network, np.tile(self.capacities, (2, 1))
        rows = {id: row for row, id in enumerate(network.link_ids)}
        for each in (each for each in load if each.id in rows):
            way = int(each.source != network.nodes[network.source[rows[each.id]]])
            room[way, rows[each.id]] = max(each.capacity - each.load, 0) + each.feeds.get(name, 0)
        return replace(self, room=room.round(9), load=load)

    @property
    def groups(self) -> Sequence[Groups] | None:
        """By link, as the data has them. A protected link does not fail with its groups."""
        return None if self.terms.risk_groups is None else self._memberships.links

    @property
    def node_groups(self) -> Mapping[int, Groups]:
        """Of the nodes that are in any. Such a group takes all that the node forwards."""
        return {} if self.terms.risk_groups is None else self._memberships.nodes

    @cached_property
    def failing_node_groups(self) -> Mapping[int, Groups]:
        """The same without a root that has no other in service, since that never fails."""
        undrained = (
            r for r in self.roots if self.network.nodes[r] not in self.network.drained_nodes
        )
        serving = [root for root in undrained if not self.avoided.nodes[root]]
        spared = () if len(serving) > 1 else self.roots
        return {node: groups for node, groups in self.node_groups.items() if node not in spared}

    @property
    def link_group_columns(self) -> list[str]:
        """Where an edit puts a link's groups: the terms' columns that links have, or the first."""
        names = self.terms.group_columns
        return [x for x in names if named_column(self.network.link_columns, x)] or names[:1]

    @cached_property
    def _memberships(self) -> "_Memberships":
        network, names = self.network, self.terms.group_columns
        for name in names:
            if named_column(network.node_columns, name) is None:
                find_column(network.link_columns, name, "link")
        of_links = groups_in(network.link_columns, names) or [()] * len(network.cost)
        of_nodes = groups_in(network.node_columns, names)
        if respelt := _respellings({*of_links, *of_nodes}):
            of_links = [respelt.get(groups, groups) for groups in of_links]
            of_nodes = [respelt.get(groups, groups) for groups in of_nodes]
        return _Memberships(of_links, {node: its for node, its in enumerate(of_nodes) if its})

    @cached_property
    def existing(self) -> Bools | None:
        """By link, whether it is built already."""
        return self._truths(self.terms.existing)

    @cached_property
    def protected(self) -> Bools | None:
        """By link, whether it never counts as failing."""
        return self._truths(self.terms.protected)

    @cached_property
    def stubs(self) -> Bools:
        """By node, whether it is marked as one and is no root."""
        network, found = self.network, np.zeros(len(self.network.nodes), np.bool_)
        if name := self.terms.stubs:
            found |= truths(find_column(network.node_columns, name, "node"), name)
            found[[network.node_index[r] for r in self.terms.roots if r in network.node_index]] = (
                False
            )
        return found

    @cached_property
    def costs(self) -> Floats:
        """By link, what a design pays for it."""
        cost = self.network.cost
        return cost if self.existing is None else np.where(self.existing, 0.0, cost)

    @cached_property
    def km(self) -> list[float]:
        """By link; empty unless each has a number in the column `km`."""
        if column := named_column(self.network.link_columns, "km"):
            with suppress(InputError):
                return list(amounts(column, "km").tolist())
        return []

    @cached_property
    def avoided(self) -> "Avoided":
        network = self.network
        found = Avoided(np.zeros(len(network.cost), bool), np.zeros(len(network.nodes), bool))
        for rule in self.terms.rules:
            tables = network.link_columns, network.node_columns
            columns = [named_column(table, rule.key) for table in tables]
            if rule.of_relays:
                found.nodes[self.stubs] = True
                continue
            if not any(columns):
                have = some([repr(name) for table in tables for name in table], 12) or "none"
                raise InputError(
                    f"{option('avoid')}: no link or node has {rule.key!r}; they have {have}"
                )
            for matching, column in zip(found, columns, strict=True):
                if column is not None:
                    matching |= np.fromiter(map(rule.matches, column.values()), np.bool_)
        return found

    def _truths(self, name: str | None) -> Bools | None:
        if name is None:
            return None
        return truths(find_column(self.network.link_columns, name, "link"), name)


class Avoided(NamedTuple):
    links: Bools  # that no design uses
    nodes: Bools  # that forward nothing, though they may be terminals


class _Memberships(NamedTuple):
    links: Sequence[Groups]
    nodes: Mapping[int, Groups]


def groups_in(table: Mapping[str, Column], names: Iterable[str]) -> list[Groups]:
    """By row, the groups in all those of these columns that a table has; empty if it has none."""
    columns = filter(None, (named_column(table, name) for name in names))
    cells = [column.values() for column in columns]
    rows = cells[0] if len(cells) == 1 else map(Merged, zip(*cells, strict=True))
    return list(map(groups_of, rows))


def group_key(name: str) -> str:
    """What two names of one group have in common: case does not matter."""
    return name.casefold()


def _respellings(cells: set[Groups]) -> dict[Groups, Groups]:
    """What these cells become if each group has one spelling, whatever the order of the rows.

    >>> _respellings({("duct7", "d4"), ("Duct7",)})
    {('duct7', 'd4'): ('Duct7', 'd4')}
    """
    names = set(chain.from_iterable(cells))
    if len(set(map(group_key, names))) == len(names):
        return {}
    spelling = {group_key(name): name for name in sorted(names, reverse=True)}
    spelt = {cell: tuple(dict.fromkeys(spelling[group_key(x)] for x in cell)) for cell in cells}
    return {cell: new for cell, new in spelt.items() if new != cell}


def find_roots(network: Network, names: Sequence[str]) -> list[int]:
    """The roots with these ids, labels or globs, or else those that the network declares."""
    if not (names := names or network.roots):
        raise InputError(f"the network declares no root; name one with {option('root')}")
    return list(dict.fromkeys(node for name in names for node in _matches(network, name, "root")))


def find_wants(network: Network, terminals: Mapping[str, int | None] | None) -> Ints:
    """The wants of `Problem.of`, before the roots are taken out of them."""
    return _default_wants(network) if terminals is None else _named_wants(network, terminals)


def _default_wants(network: Network) -> Ints:
    if network.wants.any():
        return network.wants.copy()
    wants = np.full(len(network.nodes), FOLLOWS_K, np.int32)
    leaves = network.source != network.target
    wants[network.source[leaves]] = 0
    wants[network.target[leaves & network.undirected]] = 0
    return wants


def _named_wants(network: Network, terminals: Mapping[str, int | None]) -> Ints:
    marked = np.where(network.wants > 0, network.wants, FOLLOWS_K)
    wants = np.zeros(len(network.nodes), np.int32)
    for name, k in terminals.items():
        nodes = _matches(network, name, "terminal")
        wants[nodes] = marked[nodes] if k is None else k
    return wants


def _matches(network: Network, name: str, role: str) -> list[int]:
    """An id or a label is itself before it is a glob, and a glob tries ids before labels."""
    if not set(name) & set("*?[") or name in network.node_index or name in (network.labels or ()):
        return [network.find(name, role)]
    match = re.compile(translate(name)).match
    for names in network.nodes, network.labels or ():
        if found := [node for node, text in enumerate(names) if text and match(text)]:
            return found
    raise InputError(f"no node matches the {role} pattern {name!r}")
