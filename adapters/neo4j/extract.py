"""One reading of the user's graph, in pages of columns, put into the network's terms.

A page is some nodes and the links that arrive at them. What cannot be used is left out and named
in `complaints`, since one bad property must not stop a watcher.
"""

import math
import sys
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from itertools import repeat
from typing import Any, TypeAlias

from kdst_stream.adapters.neo4j.cells import (
    AMOUNT,
    Cells,
    Field,
    Truth,
    amount,
    amounts,
    is_cost,
    truths,
)
from kdst_stream.adapters.neo4j.client import Client, Run
from kdst_stream.adapters.neo4j.mirrored import (
    Pair,
    all_mirrored,
    kept_apart,
    merged,
    paired,
    uneven,
)
from kdst_stream.adapters.neo4j.rows import (
    COST,
    SOURCE,
    TARGET,
    UNDIRECTED,
    UP,
    Fields,
    Found,
    LinkRow,
    NodeRow,
)
from kdst_stream.adapters.neo4j.settings import GraphMapping
from kdst_stream.model.types import FOLLOWS_K, MAX_K
from kdst_stream.model.words import is_up, truth

PAGE = 4000  # nodes

Columns: TypeAlias = Mapping[str, list[Any]]


def scan(client: Client, mapping: GraphMapping, fields: Fields) -> "Extract":
    """Read all of it. There are no snapshots, so a scan that overlaps a commit may be torn."""
    name = _statement("all", "arriving", mapping)
    return Extract(client.stream(name, page=PAGE, **_parameters(mapping, fields)), mapping, fields)


def reread(
    run: Run,
    mapping: GraphMapping,
    fields: Fields,
    elements: Collection[str],
    known: Mapping[str, NodeRow],
) -> "Extract":
    """Read the nodes with these element ids. A link that is merged needs both of its halves."""
    name = _statement("journalled", "touching" if mapping.merges else "arriving", mapping)
    pages = run(name, elements=list(elements), **_parameters(mapping, fields))
    return Extract(pages, mapping, fields, known)


def _statement(nodes: str, links: str, mapping: GraphMapping) -> str:
    parts = nodes, links, "direct" if mapping.is_direct else "indirect", "columns"
    return "+".join(f"topology/{part}" for part in parts)


def _parameters(mapping: GraphMapping, fields: Fields) -> dict[str, Any]:
    return mapping.model_dump(include={"where", "link_where", "undirected"}) | {
        "link_fields": [field.name for field in fields.links],
        "node_fields": [field._asdict() for field in fields.nodes],
    }


class Extract:
    """Some or all of the selected nodes, and the usable links that were read with them."""

    def __init__(
        self,
        pages: Iterable[Any],
        mapping: GraphMapping,
        fields: Fields,
        known: Mapping[str, NodeRow] | None = None,
    ) -> None:
        """`known` holds the nodes outside the pages at which a link may end."""
        self.nodes: dict[str, NodeRow] = {}
        self.links: dict[str, LinkRow] = {}
        self.down: set[str] = set()
        self.repeated_nodes: set[str] = set()
        self.repeated_links: set[str] = set()
        self.complaints: list[str] = []
        self.mirrors = mapping.mirrors  # decided here, if the mapping leaves it open
        self.merged = 0  # pairs of mirrors
        self.halves: list[tuple[str, str]] = []  # the ids of those pairs, unless all was read
        self._names, self._fields, self._whole = mapping.properties, fields, known is None
        self._odd: list[Found] = []
        self._lost: set[str] = set()  # nodes that are down
        ends: set[str] = set()
        for page in pages:
            self._add_nodes(page["nodes"])
            self._add_links(page["links"], mapping.undirected)
            ends.update(page["links"]["sources"], page["links"]["targets"])
        if self.mirrors != "keep" and ends:
            self._settle_mirrors()
        self._name_odd_links()
        for node in self.repeated_nodes:
            del self.nodes[node]
            self.complaints.append(f"several nodes have the id {node!r}; all are left out")
        outside, known = ends - self.nodes.keys(), known or {}
        self._leave_out_links_at({end for end in outside if end not in known})
        self._lost.update(end for end in outside if end in known and not known[end][UP])
        self.down |= self._leave_out_links_at(self._lost)

    def _add_nodes(self, columns: Columns) -> None:
        rows = zip(
            columns["ids"],
            columns["elements"],
            truths(columns["terminals"], truth),
            columns["ks"],
            columns["names"],
            truths(columns["roots"], truth),
            truths(columns["ups"], is_up),
            _cells(self._fields.nodes, columns["cells"]),
            strict=False,
        )
        for id, element, terminal, k, name, root, up, cells in rows:
            if not id:
                self.complaints.append(f"node {element} has no id; it is left out")
                continue
            if id in self.nodes:
                self.repeated_nodes.add(id)
            if isinstance(terminal, str):
                terminal = self._no(id, "terminal", terminal)
            if isinstance(root, str):
                root = self._no(id, "root", root)
            if up is not None and up is not True:
                self._lose(id, up)
            want = FOLLOWS_K if k is None else self._own_k(id, k)
            row = element, terminal, want, name, bool(root), up is None or up is True, cells
            self.nodes[sys.intern(id)] = row

    def _no(self, node: str, role: str, value: str) -> bool:
        self.complaints.append(
            f"node {node!r}: {getattr(self._names, role)} must be yes or no, not {value}; "
            f"it is no {role}. See --property {role}=NAME"
        )
        return False

    def _lose(self, node: str, up: Truth) -> None:
        self._lost.add(node)
        if isinstance(up, str):
            self.complaints.append(
                f"node {node!r}: {self._names.node_up or self._names.up} must be up or down, "
                f"not {up}; its links are left out. See --property node_up=NAME"
            )

    def _own_k(self, node: str, k: Any) -> int:
        if (number := amount(k)) is None:
            return FOLLOWS_K
        if isinstance(number, float) and number <= MAX_K and number.is_integer():
            return int(number)
        self.complaints.append(f"node {node!r}: k must be from 0 to {MAX_K}, not {k!r}; ignored")
        return FOLLOWS_K

    def _add_links(self, columns: Columns, undirected_by_default: bool) -> None:
        """Most links are usable as they are. The odd ones wait until all have been read."""
        directions = columns["undirected"]
        if not set(map(type, directions)) <= {bool}:
            directions = list(self._directions(columns, undirected_by_default))
        rows: Iterable[tuple[str, str, Any, bool, Cells]] = zip(
            map(sys.intern, columns["sources"]),
            map(sys.intern, columns["targets"]),
            amounts(columns["costs"]),
            directions,
            _cells(self._fields.links, columns["cells"]),
            strict=False,
        )
        links = self.links
        for id, row, up in zip(columns["ids"], rows, truths(columns["ups"], is_up), strict=True):
            up = up is None or up
            if id and up is True and type(row[COST]) is float and id not in links:
                links[id] = row
            else:
                self._odd.append(Found(id, *row, up))
        self.complaints += (
            f"link {name!r} has more than two ends; it is left out" for name in columns["tangled"]
        )

    def _directions(self, columns: Columns, default: bool) -> Iterator[bool]:
        said = truths(columns["undirected"], truth)
        for source, target, value in zip(columns["sources"], columns["targets"], said, strict=True):
            if isinstance(value, str):
                self.complaints.append(
                    f"a link from {source!r} to {target!r}: {self._names.undirected} must be yes "
                    f"or no, not {value}; it is taken as directed. See --property undirected=NAME"
                )
            yield default if value is None else value is True

    def _settle_mirrors(self) -> None:
        ends = {(row[SOURCE], row[TARGET]) for row in self.links.values() if row[UNDIRECTED]}
        ends.update((link.source, link.target) for link in self._odd if link.undirected)
        both_ways = [(one, other) for one, other in ends if one < other and (other, one) in ends]
        if both_ways and self.mirrors != "apart":
            usable = (Found(id, *row, True) for id, row in self.links.items())
            pairs, single = paired([*usable, *self._odd])
            if self.mirrors == "merge" or all_mirrored(pairs, single):
                self._merge(pairs, single)
                return
        self.mirrors = self.mirrors or "apart"
        if both_ways:
            self.complaints.append(kept_apart(*min(both_ways)))

    def _merge(self, pairs: list[Pair], single: list[Found]) -> None:
        self.mirrors, self.merged, self.links, self._odd = "merge", len(pairs), {}, []
        self.complaints += uneven(pairs)
        self.halves = [] if self._whole else [(link.id, mirror.id) for link, mirror in pairs]
        for link in *(merged(*pair) for pair in pairs), *single:
            if link.id and _is_usable(link) and link.id not in self.links:
                self.links[link.id] = _row(link)
            else:
                self._odd.append(link)

    def _name_odd_links(self) -> None:
        """Name each link without an id of its own after its ends, the cheapest parallel first."""
        shared = Counter(link.id for link in self._odd if link.id and _is_usable(link))
        self.repeated_links = set(shared)
        for id in shared:
            self._odd.append(Found(id, *self.links.pop(id), True))
            self.complaints.append(f"several links have the id {id!r}; they go by their ends")
        parallel: defaultdict[str, list[Found]] = defaultdict(list)
        for link in self._odd:
            ends = f"{link.source}->{link.target}"
            parallel[f"{link.id} {ends}" if link.id in shared else link.id or ends].append(link)
        for name, group in parallel.items():
            if len(group) > 1:
                group.sort(key=_rank)
            for count, link in enumerate(group, 1):
                self._place(name if count == 1 else f"{name}#{count}", link)
        self._odd.clear()

    def _place(self, name: str, link: Found) -> None:
        if link.up is False:
            self.down.add(name)
        elif link.up is not True:
            self.complaints.append(
                f"link {name!r}: {self._names.up} must be up or down, not {link.up}; it is left out"
            )
        elif not is_cost(link.cost):
            found = "has no cost" if link.cost is None else f"has the cost {link.cost}"
            self.complaints.append(f"link {name!r} {found}, and needs {AMOUNT}; it is left out")
        else:
            while name in self.links:
                name += "'"
            self.links[name] = _row(link)

    def _leave_out_links_at(self, nodes: Collection[str]) -> set[str]:
        rows = self.links.items() if nodes else ()
        ids = {id for id, row in rows if row[SOURCE] in nodes or row[TARGET] in nodes}
        for id in ids:
            del self.links[id]
        return ids


def _cells(fields: Sequence[Field], values: list[list[Any]]) -> Iterable[Cells]:
    if not fields:
        return repeat(())
    return (tuple(map(Field.read, fields, row)) for row in values)


def _is_usable(link: Found) -> bool:
    return link.up is True and is_cost(link.cost)


def _row(link: Found) -> LinkRow:
    assert is_cost(link.cost)
    return link.source, link.target, link.cost, link.undirected, link.cells


def _rank(link: Found) -> tuple[float, bool, str]:
    cost = link.cost if link.up is True and is_cost(link.cost) else math.inf
    return cost, link.undirected, repr(link.cells)
