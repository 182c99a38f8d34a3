"""What a file says of each node and link, as properties. None says that there should be none.

First come the roles, as the file was read: ids, costs, states and the like. It speaks of a role
only if it has that role at all: a file with no names says nothing of names. Then comes every column
under its own name, so that a term can name in Neo4j whatever it can name in the file.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from kdst_stream.adapters.assembly.routes import same_routes
from kdst_stream.adapters.neo4j.changing.properties import state_value
from kdst_stream.adapters.neo4j.changing.values import Use, property_name, values_for
from kdst_stream.adapters.neo4j.connection.settings import GraphMapping
from kdst_stream.adapters.neo4j.reading.cells import MERGED, ROUTE
from kdst_stream.ingest.directions import gives_direction
from kdst_stream.model.columns import Column, Merged, find_column, named_column
from kdst_stream.model.encoding import plain
from kdst_stream.model.errors import InputError
from kdst_stream.model.network import Down, Network, Route
from kdst_stream.model.options import option
from kdst_stream.model.terms import YES_OR_NO, Terms
from kdst_stream.model.types import Ints
from kdst_stream.model.words import condition, is_blank, truth

Properties: TypeAlias = dict[str, Any]
Columns: TypeAlias = dict[str, list[Any]]

_DISPLACED = "file_"  # before the name of a column, if a role has that name


class _Named(NamedTuple):
    """A column as a term names it."""

    name: str
    use: Use


class _ReadOnce:
    """A large file is parsed again whenever it is asked for a column."""

    def __init__(self, column: Column) -> None:
        self.values, self.numbers, self.place = cache(column.values), column.numbers, column.place


class Wanted:
    """Making it checks the columns that terms name. The links that are down follow the others."""

    def __init__(
        self, network: Network, mapping: GraphMapping, asked: Terms, stored: Sequence[Terms]
    ) -> None:
        """The `stored` terms, unlike those `asked`, may name columns that the file lacks."""
        self.network, self._mapping = network, mapping
        self._down = network.down or Down(frozenset(), frozenset(), None)
        _require_columns(network, asked)
        self._asked, self._stored = asked, stored
        self.displaced: dict[str, str] = {}  # the columns that are stored under another name
        self.of_nodes = self._with_columns(dict(self._node_roles()), network, of_links=False)
        self.ids: list[str] = []
        self.sources: list[int] = []  # positions in the network's nodes
        self.targets: list[int] = []
        self.of_links: Columns = {}
        parts = list(filter(None, [network, self._down.left_out]))
        for part in parts:
            self._add_links(part)
        if network.geometry:
            routes = [x for part in parts for x in part.geometry or [()] * len(part.link_ids)]
            self.of_links[ROUTE] = _route_numbers(routes, np.array([self.sources, self.targets]))

    def node(self, node: int) -> Properties:
        return self._mapping.where | {name: cells[node] for name, cells in self.of_nodes.items()}

    def link(self, link: int) -> Properties:
        said = {name: cells[link] for name, cells in self.of_links.items()}
        return self._mapping.link_where | said

    def _node_roles(self) -> Iterator[tuple[str, list[Any]]]:
        network, names, wants = self.network, self._mapping.properties, self.network.wants.tolist()
        yield names.node_id, list(network.nodes)
        yield names.terminal, [bool(want) or None for want in wants]
        if max(wants, default=0) > 0:
            yield names.k, [want if want > 0 else None for want in wants]
        if network.roots:
            roots = set(network.roots)
            yield names.root, [node in roots or None for node in network.nodes]
        if network.labels and any(network.labels) and names.name != names.node_id:
            yield names.name, [label or None for label in network.labels]
        if network.coordinates is not None:
            places = [[None] * 2 if math.isnan(sum(p)) else p for p in network.coordinates.tolist()]
            yield names.longitude, [longitude for longitude, _ in places]
            yield names.latitude, [latitude for _, latitude in places]
        if network.reading.node_states or network.drained_nodes or self._down.nodes:
            name = names.node_up or names.up
            states = _states(name, network.nodes, self._down.nodes, network.drained_nodes)
            yield name, _with_other_words(states, network.node_columns.get(name))

    def _link_roles(self, part: Network) -> Iterator[tuple[str, list[Any]]]:
        network, mapping, names = self.network, self._mapping, self._mapping.properties
        yield names.link_id, list(part.link_ids)
        yield names.cost, list(map(plain, part.cost.tolist()))
        both_ways = part.undirected.tolist()
        must_say = mapping.undirected or any(map(gives_direction, part.link_columns))
        yield names.undirected, [both if both or must_say else None for both in both_ways]
        if network.reading.link_states or network.drained_links or self._down.links:
            drained = network.drained_links | part.drained_links
            states = _states(names.up, part.link_ids, self._down.links, drained)
            yield names.up, _with_other_words(states, part.link_columns.get(names.up))

    def _add_links(self, part: Network) -> None:
        columns = self._with_columns(dict(self._link_roles(part)), part, of_links=True)
        for name in dict.fromkeys([*self.of_links, *columns]):
            cells = self.of_links.setdefault(name, [None] * len(self.ids))
            cells += columns.get(name) or [None] * len(part.link_ids)
        position = [self.network.node_index[node] for node in part.nodes]
        self.ids += part.link_ids
        self.sources += (position[node] for node in part.source.tolist())
        self.targets += (position[node] for node in part.target.tolist())

    def _with_columns(self, roles: Columns, part: Network, of_links: bool) -> Columns:
        unread = part.link_columns if of_links else part.node_columns
        columns = {name: _ReadOnce(column) for name, column in unread.items()}
        taken, stored = self._mapping.roles(of_links), dict(roles)
        filter = self._mapping.link_where if of_links else self._mapping.where
        named = self._named_by_terms(columns, of_links)
        ends = set(_ends(part, columns)) if of_links else set()
        merged: defaultdict[int, list[str]] = defaultdict(list)
        for own, column in columns.items():
            if own in ends and own not in named:  # the relationship says that
                continue
            for name, use in named.get(own) or {own: None}.items():
                if name in taken:
                    size = len(part.link_ids if of_links else part.nodes)
                    role = roles.get(name) or [filter.get(name)] * size
                    if _says_the_same(name, column, role):
                        continue
                    name = self._displace(name, use, {*columns, *taken})
                name = property_name(name)
                stored[name] = self._values(use, own, column, is_down=part is not self.network)
                for row in _merged_rows(column, stored[name]) if of_links else ():
                    merged[row].append(name)
        if merged:
            stored[MERGED] = [merged.get(row) for row in range(len(part.link_ids))]
        return stored

    def _named_by_terms(
        self, columns: Mapping[str, Column], of_links: bool
    ) -> dict[str, list[_Named]]:
        """By column, each spelling of it. A design that reads `ducts` must find `Ducts` there."""
        roles = self._mapping.roles(of_links)
        named = list(_named(self._asked, of_links))
        named += (
            x for terms in self._stored for x in _named(terms, of_links) if x.name not in roles
        )
        uses: defaultdict[str, dict[str, _Named]] = defaultdict(dict)
        for term in sorted(named, key=lambda term: term.use == "avoid"):
            found = named_column(columns, term.name)
            for own in (own for own, column in columns.items() if column is found):
                uses[own].setdefault(term.name, term)
        return {own: list(spellings.values()) for own, spellings in uses.items()}

    def _displace(self, name: str, use: Use | None, taken: set[str]) -> str:
        if use not in (None, "avoid"):
            raise InputError(
                f"the column {name!r} cannot be stored under its name, since that property has "
                "another role; rename the column, or move the role with "
                + option("properties", {"ROLE": "NAME"})
            )
        free = name
        while free in taken:
            free = _DISPLACED + free
        self.displaced[name] = free
        return free

    def _values(self, use: Use | None, name: str, column: Column, is_down: bool) -> list[Any]:
        try:
            return values_for(use, name, column)
        except InputError:
            if not is_down:  # a link that is down need not be readable
                raise
            return values_for(None, name, column)


def _named(terms: Terms, of_links: bool) -> Iterator[_Named]:
    uses: list[Use] = ["delay", *YES_OR_NO] if of_links else ["site_cost"]
    yield from (_Named(name, use) for use in uses if (name := getattr(terms, use)))
    yield from (_Named(name, "risk_groups") for name in terms.group_columns)
    yield from (_Named(rule.key, "avoid") for rule in terms.rules)


def _require_columns(network: Network, terms: Terms) -> None:
    for name, use in _named(terms, of_links=True):
        on_nodes = use == "risk_groups" and named_column(network.node_columns, name)
        if use != "avoid" and not on_nodes:
            find_column(network.link_columns, name, "link")
    if terms.site_cost:
        find_column(network.node_columns, terms.site_cost, "node")


def _ends(part: Network, columns: Mapping[str, Column]) -> Iterator[str]:
    """The columns from which the links have their ends. Where two say the same, it is not known."""
    for end in part.source, part.target:
        nodes = [part.nodes[node] for node in end.tolist()]
        alike = [name for name, x in columns.items() if _of_first_rows(x.values()) == nodes]
        if len(alike) == 1:
            yield alike[0]


def _route_numbers(routes: Sequence[Route], ends: Ints) -> list[int | None]:
    """From 1, where several routes join the same nodes.

    The graph has no routes, and would else take the halves of a roundabout for one link.
    """
    pairs, kinds = map(frozenset, ends.T.tolist()), same_routes(routes, ends).tolist()
    links = list(zip(pairs, kinds, strict=True))
    numbers: defaultdict[frozenset[int], dict[int, int]] = defaultdict(dict)
    for pair, kind in links:
        numbers[pair].setdefault(kind, len(numbers[pair]) + 1)
    return [numbers[pair][kind] if len(numbers[pair]) > 1 else None for pair, kind in links]


def _of_first_rows(cells: Sequence[object]) -> list[Any]:
    """A link that was made of several rows has the id and the ends of the first."""
    if Merged not in map(type, cells):
        return list(cells)
    return [cell[0] if isinstance(cell, Merged) else cell for cell in cells]


def _merged_rows(column: Column, values: list[Any]) -> list[int]:
    """`owner!=us` avoids a link whose halves have two owners, but not one with a list of two."""
    if list not in map(type, values):
        return []
    rows = enumerate(zip(column.values(), values, strict=True))
    return [row for row, (cell, value) in rows if isinstance(cell, Merged) and type(value) is list]


def _says_the_same(name: str, column: Column, role: list[Any]) -> bool:
    """Whether nothing is lost if a role's values stand for those of a column with its name."""
    cells = _of_first_rows(column.values())
    if cells == role or all(map(_means, cells, role)):
        return True
    try:
        return all(map(_means, values_for(None, name, column), role))
    except InputError:
        return False


def _means(cell: object, value: object) -> bool:
    if is_blank(cell) or cell == value or str(cell) == value:
        return True
    if value is None or isinstance(value, bool):
        return truth(cell) == bool(value) or condition(cell) == ("down" if value is False else "up")
    return condition(cell) == value


def _states(
    name: str, ids: Sequence[str], down: frozenset[str], drained: frozenset[str]
) -> list[Any]:
    failed = state_value("down", name)
    return [failed if id in down else "drained" if id in drained else None for id in ids]


def _with_other_words(states: list[Any], column: Column | None) -> list[Any]:
    """A word such as `planned` is no state, and stays for `avoid` to name."""
    if column is None:
        return states
    cells = map(str, ("" if is_blank(cell) else cell for cell in column.values()))
    words = (cell if cell and condition(cell) is None else None for cell in cells)
    return [word if state is None else state for state, word in zip(states, words, strict=True)]
