"""A network as columns: one array for each property of its links and nodes."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain
from numbers import Integral
from typing import Any, NamedTuple, Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from kdst_stream.model.columns import Column, ListedColumn
from kdst_stream.model.errors import InputError
from kdst_stream.model.reading import Reading, Spare
from kdst_stream.model.types import FOLLOWS_K, MAX_COST, MAX_K, Bools, Floats, Ints
from kdst_stream.model.words import is_blank, truth

Route: TypeAlias = Sequence[Floats]
"""Where a link runs, from its source to its target: lines, each with a row for each point.

There is one line as a rule, several if the route has gaps, and none if it is not known.
"""


@dataclass(frozen=True, eq=False, repr=False)
class Network:
    """Nodes and priced links. Build one with `from_columns`, which checks its input."""

    nodes: Sequence[str]
    link_ids: Sequence[str]
    source: Ints  # positions in `nodes`
    target: Ints
    cost: Floats
    undirected: Bools
    wants: Ints  # by node, as the data marks it: 0, FOLLOWS_K or a terminal's own k
    roots: Sequence[str] = ()  # as the data declares them
    labels: Sequence[str | None] | None = None  # by node, for people to read
    coordinates: Floats | None = None  # by node: longitude and latitude, NaN where unknown
    link_columns: Mapping[str, Column] = field(default_factory=dict)  # for terms to name
    node_columns: Mapping[str, Column] = field(default_factory=dict)
    geometry: Sequence[Route] | None = None  # by link, in the units of `coordinates`
    reading: Reading = field(default_factory=Reading)
    drained_links: frozenset[str] = frozenset()
    drained_nodes: frozenset[str] = frozenset()
    down: "Down | None" = None  # what a file lists but has marked as down

    @classmethod
    def from_columns(
        cls,
        sources: Iterable[object],
        targets: Iterable[object],
        costs: ArrayLike,
        *,
        ids: Iterable[object] | None = None,
        undirected: ArrayLike = False,
        nodes: Iterable[object] = (),
        terminals: Mapping[Any, int | None] | Iterable[object] = (),
        root: object = None,
        link_columns: Mapping[str, Iterable[object]] | None = None,
        node_columns: Mapping[str, Mapping[Any, object]] | None = None,
    ) -> Self:
        """Build a network from lists or arrays with one entry for each link.

        Ids of any type become text, and links without ids are numbered from 0. `nodes` come
        first, in order, and may have no links. `terminals` may map each to its own k.
        `link_columns` and `node_columns` hold what terms may name, such as delays or site costs:
        a value for each link, or a mapping from nodes to their values.

        >>> Network.from_columns(["r", "a"], ["a", "t"], [2, 3.5])
        <Network of 3 nodes and 2 links>
        """
        tails, heads, listed = _node_ids(source=sources, target=targets, node=nodes)
        link_ids = _texts(range(len(tails)) if ids is None else ids)
        if not len(tails) == len(heads) == len(link_ids) == np.size(costs):
            raise InputError("sources, targets, costs and ids must have the same length")
        _check_unique(link_ids)
        names = list(dict.fromkeys(chain(listed, tails, heads)))
        index = dict(zip(names, range(len(names)), strict=True))
        wants = np.zeros(len(names), np.int32)
        own = terminals if isinstance(terminals, Mapping) else dict.fromkeys(terminals)
        for name, k in own.items():
            if (terminal := _as_known(str(name), index)) not in index:
                raise InputError(f"terminal {terminal!r} is not in the network")
            wants[index[terminal]] = checked_want(k, terminal)
        of_links = {
            n: _link_column(n, cells, link_ids) for n, cells in (link_columns or {}).items()
        }
        of_nodes = {n: _node_column(n, cells, index) for n, cells in (node_columns or {}).items()}
        spare = [Spare(name, True, column.values) for name, column in of_links.items()]
        spare += [Spare(name, False, column.values) for name, column in of_nodes.items()]
        return cls(
            nodes=names,
            link_ids=link_ids,
            source=np.fromiter(map(index.__getitem__, tails), np.int32, len(tails)),
            target=np.fromiter(map(index.__getitem__, heads), np.int32, len(heads)),
            cost=_checked_costs(costs, link_ids),
            undirected=_directions(undirected, link_ids),
            wants=wants,
            roots=[] if root is None else [str(root)],
            link_columns=of_links,
            node_columns=of_nodes,
            reading=Reading(spare=spare),
        )

    def find(self, name: str, role: str = "node") -> int:
        """The position of the node with this id, or else with this label if no other has it."""
        if name in self.node_index:
            return self.node_index[name]
        labelled = self.labelled(name)
        if len(labelled) > 1:
            ids = ", ".join(self.nodes[node] for node in labelled[:10])
            raise InputError(f"{role} {name!r} is the label of several nodes; use an id: {ids}")
        if labelled:
            return labelled[0]
        if (known := _as_known(name, self.node_index)) not in self.node_index:
            raise InputError(f"{role} {name!r} is not in the network")
        return self.node_index[known]

    def labelled(self, label: str) -> Sequence[int]:
        """The positions of the nodes with this label."""
        return self._labelled.get(label, ())

    def shown(self, node: str) -> str:
        """An id for people: the node's label, with the id after it if the label is not enough."""
        position = self.node_index.get(node) if self.labels else None
        label = self.labels[position] if self.labels and position is not None else None
        if not label or label == node:
            return node
        return label if len(self.labelled(label)) == 1 else f"{label} ({node})"

    @cached_property
    def node_index(self) -> dict[str, int]:
        return dict(zip(self.nodes, range(len(self.nodes)), strict=True))

    @cached_property
    def _labelled(self) -> dict[str | None, list[int]]:
        nodes: dict[str | None, list[int]] = {}
        for node, label in enumerate(self.labels or ()):
            nodes.setdefault(label, []).append(node)
        return nodes

    def __repr__(self) -> str:
        return f"<Network of {len(self.nodes)} nodes and {len(self.link_ids)} links>"


class Down(NamedTuple):
    """What has been left out of a network, so that an edit can bring it back."""

    links: frozenset[str]  # that are down themselves
    nodes: frozenset[str]
    left_out: Network | None  # those links and the nodes' own, with all nodes; None if unreadable


def valid_costs(costs: Floats) -> Bools:
    """Which costs can be used. NaN fails both comparisons."""
    return (costs >= 0) & (costs <= MAX_COST)


def checked_want(k: object, terminal: str) -> int:
    """A terminal's own k as a want: None follows the design's k, and 0 makes it no terminal."""
    if k is None:
        return FOLLOWS_K
    if not isinstance(k, Integral) or not 0 <= int(k) <= MAX_K:
        raise InputError(f"terminal {terminal!r}: k must be from 0 to {MAX_K}, not {k!r}")
    return int(k)


def _listed(values: Iterable[object]) -> list[object]:
    return list(values.tolist() if isinstance(values, np.ndarray) else values)


def _texts(values: Iterable[object]) -> list[str]:
    return list(map(str, _listed(values)))


def _node_ids(**columns: Iterable[object]) -> list[list[str]]:
    """Columns of ids as text. pandas turns a column with a gap into floats, so 2.0 may be 2."""
    cells = {role: _listed(column) for role, column in columns.items()}
    texts = [list(map(str, column)) for column in cells.values()]
    if all(set(map(type, column)) <= {str, int} for column in cells.values()):
        return texts
    whole = {}
    for role, column in cells.items():
        for row, cell in enumerate(column):
            if not isinstance(cell, str) and is_blank(cell):
                raise InputError(f"the {role} at position {row} is missing")
            if isinstance(cell, float | np.floating) and cell.is_integer():
                whole[str(cell)] = str(int(cell))
    if set(whole.values()).isdisjoint(chain(*texts)):
        return texts
    return [[whole.get(text, text) for text in column] for column in texts]


def _as_known(name: str, known: Mapping[str, int]) -> str:
    """The id as the network spells it, where 3 and 3.0 are one number."""
    other = name.removesuffix(".0") if name.endswith(".0") else f"{name}.0"
    is_number = name.removesuffix(".0").lstrip("-").isdecimal()
    return other if name not in known and is_number and other in known else name


def _directions(undirected: ArrayLike, link_ids: list[str]) -> Bools:
    given = np.asarray(undirected)
    if given.size != 1 and given.shape != (len(link_ids),):
        raise InputError("undirected must be one value, or one for each link")
    cells = np.broadcast_to(given, len(link_ids))
    if cells.dtype.kind in "biu":
        return cells.astype(np.bool_)
    for link, cell in zip(link_ids, words := cells.tolist(), strict=True):
        if truth(cell) is None and not is_blank(cell):
            raise InputError(f"link {link!r}: undirected must be yes or no, not {cell!r}")
    return np.array([bool(truth(word)) for word in words], np.bool_)


def _link_column(name: str, values: Iterable[object], link_ids: list[str]) -> Column:
    if len(cells := list(values)) != len(link_ids):
        raise InputError(f"the column {name!r} must have a value for each link")
    return ListedColumn(name, cells, "link", link_ids)


def _node_column(name: str, values: Mapping[Any, object], index: Mapping[str, int]) -> Column:
    nodes = list(index)
    by_id = {_as_known(str(node), index): value for node, value in values.items()}
    if strays := by_id.keys() - nodes:
        raise InputError(f"the column {name!r}: node {min(strays)!r} is not in the network")
    return ListedColumn(name, list(map(by_id.get, nodes)), "node", nodes)


def _check_unique(link_ids: list[str]) -> None:
    if len(set(link_ids)) < len(link_ids):
        seen = set()
        for link in link_ids:
            if link in seen:
                raise InputError(f"two links have the id {link!r}")
            seen.add(link)


def _checked_costs(costs: ArrayLike, link_ids: list[str]) -> Floats:
    try:
        values = np.array(costs, np.float64).reshape(-1)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"costs must be numbers: {error}") from None
    if not (valid := valid_costs(values)).all():
        link = int(valid.argmin())
        raise InputError(
            f"link {link_ids[link]!r}: a cost must be from 0 to {MAX_COST:g}, not {values[link]}"
        )
    return values
