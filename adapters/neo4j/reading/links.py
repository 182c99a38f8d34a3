"""The links of a reading, from columns to rows that each have a name of their own.

Most are usable as they come. The odd ones, which are down or lack a cost or an id of their own,
wait until all have been read, since a name may depend on the links beside it. So do those that have
the same ends as another, of which `ingest.doubles` says which are one link.
"""

import math
import sys
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import partial
from itertools import compress
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from kdst_stream.adapters.neo4j.connection.settings import GraphMapping
from kdst_stream.adapters.neo4j.reading.cells import (
    AMOUNT,
    Cells,
    Unknown,
    amounts,
    cells_of,
    is_cost,
    states,
    worst_amount,
    worst_state,
)
from kdst_stream.adapters.neo4j.reading.rows import (
    COST,
    SOURCE,
    TARGET,
    Columns,
    Ends,
    LinkRow,
    RawLink,
    RowFields,
    ends_of,
)
from kdst_stream.ingest.directions import is_undirected
from kdst_stream.ingest.doubles import Cells as ColumnCells
from kdst_stream.ingest.doubles import Rows, find_doubles
from kdst_stream.model.options import option
from kdst_stream.model.reading import Ambiguity
from kdst_stream.model.types import Bools
from kdst_stream.model.words import is_blank


class _PageEnds(NamedTuple):
    """What tells the links that may be doubles. It is worked out while the server is still busy."""

    pair: NDArray[np.int64]  # a hash of the ends, which for an undirected link have no order
    is_two_way: Bools  # undirected, and no loop
    is_odd: Bools

    @classmethod
    def of(cls, columns: Columns, undirected: list[bool], is_odd: Bools) -> Self:
        near, far = (
            np.fromiter(map(hash, columns[end]), np.int64, len(is_odd))
            for end in ("sources", "targets")
        )
        either_way = np.array(undirected, np.bool_)
        return cls(np.where(either_way, near, 3 * near) + far, either_way & (near != far), is_odd)


class Links:
    def __init__(self, mapping: GraphMapping, fields: RowFields) -> None:
        self.usable: dict[str, LinkRow] = {}
        self.down: dict[str, Ends] = {}
        self.left_out: dict[str, Ends] = {}  # not down, but unreadable
        self.repeated: set[str] = set()
        self.complaints: dict[Ambiguity, Ends] = {}
        self.listing = mapping.mirrors or mapping.listing  # decided here, if that leaves it open
        self.pairs = 0  # of mirrors that were merged
        self.parts: list[list[str]] = []  # the ids of the relationships that make up one link
        self.crossed = False  # whether undirected links run from either end to the other
        self.are_alike = False  # whether some differ in nothing that was read
        self._mapping, self._fields = mapping, fields
        self._odd: list[RawLink] = []
        self._twin_set: dict[str, int] = {}  # by name
        self._pages: list[_PageEnds] = []

    @property
    def twins(self) -> list[list[str]]:
        sets = defaultdict(list)
        for name, number in self._twin_set.items():
            if name in self.usable:
                sets[number].append(name)
        return [names for names in sets.values() if names[1:]]

    def add(self, columns: Columns) -> None:
        mapping, fields, links = self._mapping, self._fields, self.usable
        state = states(
            mapping.state_name(True), columns["ups"], fields.link_states, columns["states"]
        )
        undirected, is_odd = list(self._directions(columns)), np.zeros(len(state), np.bool_)
        rows: Iterable[tuple[str, str, Any, bool, bool, Cells]] = zip(
            map(sys.intern, columns["sources"]),
            map(sys.intern, columns["targets"]),
            amounts(columns["costs"]) if mapping.properties.cost else [1.0] * len(state),
            undirected,
            [each == "drained" for each in state],
            cells_of(fields.links, columns["cells"], mapping.group_separator),
            strict=False,
        )
        before = len(links) + len(self._odd)
        for id, row, own in zip(columns["ids"], rows, state, strict=True):
            if id and own in ("up", "drained") and type(row[COST]) is float and id not in links:
                links[id] = row
            else:
                is_odd[len(links) + len(self._odd) - before] = True
                self._odd.append(RawLink(id, *row, own))
        self._pages.append(_PageEnds.of(columns, undirected, is_odd))
        if columns["tangled"]:
            self._leave_out_tangled(columns["tangled"])

    def settle(self) -> None:
        """Call once all pages are in."""
        if self.usable or self._odd:
            self._settle_doubles()
        self._name_odd_links()

    def take_out_at(self, nodes: Collection[str]) -> dict[str, Ends]:
        rows = self.usable.items() if nodes else ()
        ids = [id for id, row in rows if row[SOURCE] in nodes or row[TARGET] in nodes]
        return {id: ends_of(self.usable.pop(id)) for id in ids}

    def _leave_out_tangled(self, tangled: Iterable[Sequence[str]]) -> None:
        for name, source, target in tangled:
            self.left_out[name] = source, target
            self._complain(f"link {name!r} has more than two ends", (source, target))

    def _directions(self, columns: Columns) -> Iterable[bool]:
        own = columns["undirected"]
        is_plain = set(map(type, own)) <= {bool} and not columns["ways"]
        if is_plain and is_undirected(self._mapping.properties.undirected, True):
            return own
        return self._read_directions(columns)

    def _read_directions(self, columns: Columns) -> Iterator[bool]:
        names = self._mapping.properties.undirected, self._fields.direction or ""
        usual, others = self._mapping.undirected, columns["ways"] or [""] * len(columns["ids"])
        for row, cells in enumerate(zip(columns["undirected"], others, strict=True)):
            said = [(name, x) for name, x in zip(names, cells, strict=True) if not is_blank(x)]
            both_ways = is_undirected(*said[0]) if said else usual
            if both_ways is None:
                (name, cell), ends = said[0], (columns["sources"][row], columns["targets"][row])
                self._complain(
                    f"a link from {ends[0]!r} to {ends[1]!r}: {name} must be yes or no, not "
                    f"{cell!r}; see {option('properties', {'undirected': 'NAME'})}, "
                    f"{option('undirected', False)} and {option('undirected', True)}",
                    ends,
                )
            yield bool(both_ways)

    # Links that are stored more than once

    def _settle_doubles(self) -> None:
        usable, odd = self.usable, self._odd
        pairs, is_two_way, is_odd = map(np.concatenate, zip(*self._pages, strict=True))
        ordered = np.sort(pairs)
        if not len(repeated := ordered[1:][ordered[1:] == ordered[:-1]]):
            self.listing = self.listing or "apart"
            return
        is_crowded = np.isin(pairs, repeated)
        lone = int(np.count_nonzero(is_two_way & ~is_crowded))
        of_usable, of_odd = is_crowded[~is_odd], is_crowded[is_odd]
        crowd = [_found(id, usable.pop(id)) for id in list(compress(usable, of_usable))]
        crowd += compress(odd, of_odd)
        crowd.sort(key=_seniority)
        self._odd = list(compress(odd, ~of_odd))

        repeats = self._mapping.repeats or ("keep" if self._mapping.literal else None)
        doubles = find_doubles(self._as_rows(crowd, lone), self.listing, repeats)
        self.listing, self.pairs = doubles.listing, doubles.pairs
        ends = {(link.source, link.target) for link in crowd if link.undirected}
        self.crossed = any(near < far and (far, near) in ends for near, far in ends)
        parts = defaultdict(list)
        for link, first in zip(crowd, doubles.first.tolist(), strict=True):
            parts[first].append(link)
        twin_set = {row: number for number, rows in enumerate(doubles.twins, 1) for row in rows}
        for first, links in parts.items():
            self._admit(self._as_one(links), twin_set.get(first, 0))

    def _as_rows(self, crowd: Sequence[RawLink], lone: int) -> Rows:
        def cells_at(position: int) -> list[object]:
            return [self._fields.links[position].shown(link.cells[position]) for link in crowd]

        def all_else() -> list[object]:
            self.are_alike = True  # so the scan is repeated, unless it has read every property
            return [link.drained for link in crowd]

        nodes = {end for link in crowd for end in (link.source, link.target)}
        number = dict(zip(sorted(nodes), range(len(nodes)), strict=True))
        others: dict[str, ColumnCells] = {
            field.name: partial(cells_at, position)
            for position, field in enumerate(self._fields.links)
        }
        return Rows(
            source=np.array([number[link.source] for link in crowd], np.int32),
            target=np.array([number[link.target] for link in crowd], np.int32),
            undirected=np.array([link.undirected for link in crowd]),
            cost=np.array([link.cost if is_cost(link.cost) else np.nan for link in crowd]),
            down=np.array([link.state not in ("up", "drained") for link in crowd]),
            ids=[link.id for link in crowd],
            others=others | {"all else": all_else},
            lone=lone,
        )

    def _as_one(self, parts: Sequence[RawLink]) -> RawLink:
        """Wherever they disagree, the worst counts."""
        if len(parts) == 1:
            return parts[0]
        self.parts.append([part.id for part in parts])
        by_field = zip(self._fields.links, *(part.cells for part in parts), strict=True)
        return parts[0]._replace(
            cost=worst_amount([part.cost for part in parts]),
            drained=any(part.drained for part in parts),
            cells=tuple(field.worst(cells) for field, *cells in by_field),
            state=worst_state(part.state for part in parts),
        )

    def _admit(self, link: RawLink, twin_set: int) -> None:
        if link.id and _is_usable(link) and link.id not in self.usable:
            self._use(link.id, link._replace(twin_set=twin_set) if twin_set else link)
        else:
            self._odd.append(link._replace(twin_set=twin_set))

    # Names

    def _name_odd_links(self) -> None:
        """Name each link without an id of its own after its ends, the cheapest parallel first."""
        for id in {link.id for link in self._odd if _is_usable(link)} & self.usable.keys():
            link = _found(id, self.usable.pop(id))._replace(twin_set=self._twin_set.pop(id, 0))
            self._odd.append(link)
        named = [link for link in self._odd if link.id and _is_usable(link)]
        shared = {id for id, count in Counter(link.id for link in named).items() if count > 1}
        self.repeated = shared
        for link in sorted((link for link in named if link.id in shared), key=_seniority):
            text = f"several links have the id {link.id!r}; they go by their ends"
            self.complaints[Ambiguity("names", text, harmless=True)] = link.source, link.target
        parallel: defaultdict[str, list[RawLink]] = defaultdict(list)
        for link in self._odd:
            ends = f"{link.source}->{link.target}"
            parallel[f"{link.id} {ends}" if link.id in shared else link.id or ends].append(link)
        for name, group in parallel.items():
            if len(group) > 1:
                group.sort(key=_rank)
            for count, link in enumerate(group, 1):
                self._place(name if count == 1 else f"{name}#{count}", link)
        self._odd.clear()

    def _place(self, name: str, link: RawLink) -> None:
        ends = link.source, link.target
        if link.state == "down":
            self.down[name] = ends
        elif isinstance(link.state, Unknown):
            self.left_out[name] = self.complaints[link.state.ambiguity(f"link {name!r}")] = ends
        elif not is_cost(link.cost):
            found = "has no cost" if link.cost is None else f"has the cost {link.cost}"
            self.left_out[name] = ends
            self._complain(
                f"link {name!r} {found}, and needs {AMOUNT}; mend it, "
                f"or see {option('properties', {'cost': 'NAME'})}",
                ends,
            )
        else:
            while name in self.usable:
                name += "'"
            self._use(name, link)

    def _use(self, name: str, link: RawLink) -> None:
        assert is_cost(link.cost)
        row = link.source, link.target, link.cost, link.undirected, link.drained, link.cells
        self.usable[name] = row
        if link.twin_set:
            self._twin_set[name] = link.twin_set

    def _complain(self, text: str, ends: Ends) -> None:
        self.complaints[Ambiguity("values", text)] = ends


def _found(id: str, row: LinkRow) -> RawLink:
    return RawLink(id, *row, "up")


def _is_usable(link: RawLink) -> bool:
    return link.state in ("up", "drained") and is_cost(link.cost)


def _seniority(link: RawLink) -> tuple[bool, int, str, str, str]:
    """An order that does not depend on the one in which the database gave the links."""
    return not link.id, len(link.id), link.id, link.source, "" if link.id else repr(link)


def _rank(link: RawLink) -> tuple[float, bool, str, int, str, str]:
    cost = link.cost if _is_usable(link) and is_cost(link.cost) else math.inf
    return cost, link.undirected, repr(link.cells), link.drained, link.source, link.target
