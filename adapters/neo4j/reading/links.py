"""The links of a reading, from columns to rows that each have a name of their own.

Most are usable as they come. The odd ones, which are down or lack a cost or an id of their own,
wait until all have been read, since a name may depend on the links beside it.
"""

import math
import sys
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator
from typing import Any

from kdst_stream.adapters.neo4j.connection.settings import GraphMapping
from kdst_stream.adapters.neo4j.reading.cells import (
    AMOUNT,
    Cells,
    amounts,
    cells_of,
    drains,
    is_cost,
    truths,
)
from kdst_stream.adapters.neo4j.reading.mirrored import (
    Pair,
    all_mirrored,
    kept_apart,
    merged,
    paired,
    uneven,
)
from kdst_stream.adapters.neo4j.reading.rows import (
    COST,
    SOURCE,
    TARGET,
    UNDIRECTED,
    Columns,
    Ends,
    Fields,
    Found,
    LinkRow,
    ends_of,
)
from kdst_stream.model.words import is_up, truth


class Links:
    def __init__(self, mapping: GraphMapping, fields: Fields) -> None:
        self.usable: dict[str, LinkRow] = {}
        self.down: dict[str, Ends] = {}
        self.left_out: dict[str, Ends] = {}  # not down, but unreadable
        self.repeated: set[str] = set()
        self.complaints: list[str] = []
        self.mirrors = mapping.mirrors  # decided here, if the mapping leaves it open
        self.halves: list[tuple[str, str]] = []  # the ids of each pair that was merged
        self._names, self._undirected = mapping.properties, mapping.undirected
        self._fields = fields.links
        self._odd: list[Found] = []

    def add(self, columns: Columns) -> None:
        directions = columns["undirected"]
        if not set(map(type, directions)) <= {bool}:
            directions = list(self._directions(columns))
        rows: Iterable[tuple[str, str, Any, bool, bool, Cells]] = zip(
            map(sys.intern, columns["sources"]),
            map(sys.intern, columns["targets"]),
            amounts(columns["costs"]),
            directions,
            drains(columns["ups"]),
            cells_of(self._fields, columns["cells"]),
            strict=False,
        )
        links = self.usable
        for id, row, up in zip(columns["ids"], rows, truths(columns["ups"], is_up), strict=True):
            up = up is None or up
            if id and up is True and type(row[COST]) is float and id not in links:
                links[id] = row
            else:
                self._odd.append(Found(id, *row, up))
        for name, source, target in columns["tangled"]:
            self.left_out[name] = source, target
            self.complaints.append(f"link {name!r} has more than two ends; it is left out")

    def settle(self) -> None:
        """Call once all pages are in."""
        if self.mirrors != "keep" and (self.usable or self._odd):
            self._settle_mirrors()
        self._name_odd_links()

    def _directions(self, columns: Columns) -> Iterator[bool]:
        said = truths(columns["undirected"], truth)
        for source, target, value in zip(columns["sources"], columns["targets"], said, strict=True):
            if isinstance(value, str):
                self.complaints.append(
                    f"a link from {source!r} to {target!r}: {self._names.undirected} must be yes "
                    f"or no, not {value}; it is taken as directed. See --property undirected=NAME"
                )
            yield self._undirected if value is None else value is True

    def _settle_mirrors(self) -> None:
        ends = {(row[SOURCE], row[TARGET]) for row in self.usable.values() if row[UNDIRECTED]}
        ends.update((link.source, link.target) for link in self._odd if link.undirected)
        both_ways = [(one, other) for one, other in ends if one < other and (other, one) in ends]
        if both_ways and self.mirrors != "apart":
            usable = (Found(id, *row, True) for id, row in self.usable.items())
            pairs, single = paired([*usable, *self._odd])
            if self.mirrors == "merge" or all_mirrored(pairs, single):
                self._merge(pairs, single)
                return
        self.mirrors = self.mirrors or "apart"
        if both_ways:
            self.complaints.append(kept_apart(*min(both_ways)))

    def _merge(self, pairs: list[Pair], single: list[Found]) -> None:
        self.mirrors, self.usable, self._odd = "merge", {}, []
        self.complaints += uneven(pairs)
        self.halves = [(link.id, mirror.id) for link, mirror in pairs]
        for link in *(merged(*pair) for pair in pairs), *single:
            if link.id and _is_usable(link) and link.id not in self.usable:
                self.usable[link.id] = _row(link)
            else:
                self._odd.append(link)

    def _name_odd_links(self) -> None:
        """Name each link without an id of its own after its ends, the cheapest parallel first."""
        shared = Counter(link.id for link in self._odd if link.id and _is_usable(link))
        self.repeated = set(shared)
        for id in shared:
            self._odd.append(Found(id, *self.usable.pop(id), True))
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
            self.down[name] = link.source, link.target
        elif link.up is not True:
            self._leave_out(name, link, f": {self._names.up} must be up or down, not {link.up}")
        elif not is_cost(link.cost):
            found = "has no cost" if link.cost is None else f"has the cost {link.cost}"
            self._leave_out(name, link, f" {found}, and needs {AMOUNT}")
        else:
            while name in self.usable:
                name += "'"
            self.usable[name] = _row(link)

    def _leave_out(self, name: str, link: Found, fault: str) -> None:
        self.left_out[name] = link.source, link.target
        self.complaints.append(f"link {name!r}{fault}; it is left out")

    def take_out_at(self, nodes: Collection[str]) -> dict[str, Ends]:
        rows = self.usable.items() if nodes else ()
        ids = [id for id, row in rows if row[SOURCE] in nodes or row[TARGET] in nodes]
        return {id: ends_of(self.usable.pop(id)) for id in ids}


def _is_usable(link: Found) -> bool:
    return link.up is True and is_cost(link.cost)


def _row(link: Found) -> LinkRow:
    assert is_cost(link.cost)
    return link.source, link.target, link.cost, link.undirected, link.drained, link.cells


def _rank(link: Found) -> tuple[float, bool, str, int]:
    cost = link.cost if link.up is True and is_cost(link.cost) else math.inf
    return cost, link.undirected, repr(link.cells), link.drained
