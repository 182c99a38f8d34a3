"""Links that are listed more than once. Read as two, one fibre would pass for two disjoint paths.

*Repeats* run the same way between the same nodes. *Mirrors* are undirected, and listed from each
end. Rows of either kind are one link if they have one id or one port, or have no id and are alike
in all else. So are all mirrors, where every undirected link has one at its own cost.

Rows that differ only in their ids are *twins*: two circuits look just the same as one that was
entered twice. They stay two links, and a design that buys both is refused. One that does not is
right under either reading.

Rows that are down take part, so that the failure of one half cannot part a pair.

There may be a million rows, so none is compared with another. A test of likeness gives each row a
number, its *kind*, which those that are alike share; two tests combine as a pair of numbers does.
Only the rows that share their ends are looked at, and a column is read only while some are alike.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import filterfalse
from typing import Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from kdst_stream.ingest.meanings import is_serial, names_a_link, opposites, port_end
from kdst_stream.ingest.merging import merged, to_nine_digits
from kdst_stream.model.budget import Progress
from kdst_stream.model.errors import InputError
from kdst_stream.model.links import Link
from kdst_stream.model.network import Network
from kdst_stream.model.options import option
from kdst_stream.model.reading import Ambiguity, Mirrors, Repeats
from kdst_stream.model.types import Bools, Floats, Ints
from kdst_stream.model.words import counted, is_blank, some

Listing: TypeAlias = Literal["merge", "keep", "doubt", "apart"]
"""How mirrors are read: as the user chose, or by whether all links, most or few have one."""

Cells: TypeAlias = Callable[[], Sequence[object]]
Kinds: TypeAlias = NDArray[np.int64]  # by row, a number that its like share; or UNLIKE
UNLIKE = -1

_MOST = 0.9  # if this share of the links have mirrors, the list was meant to have both ways
_PORT = re.compile(r"([^\W\d]{0,2})[^\W\d]*[\s-]*(.*)", re.DOTALL)


class Rows(NamedTuple):
    """A list of links as its source has it, before any are merged."""

    source: Ints
    target: Ints
    undirected: Bools
    cost: Floats  # NaN where it cannot be read
    down: Bools
    ids: Sequence[str]  # empty where a row has none
    others: Mapping[str, Cells]  # the further columns, which are read only if they must be
    made: bool = False  # in Python, where a parallel edge is no slip
    lone: int = 0  # undirected links that were left out, since no other has their ends


@dataclass(frozen=True)
class Doubles:
    """Which rows are one link, and which links may be."""

    first: Ints  # by row, the first row of its link
    twins: list[list[int]]  # first rows, of links that are not down
    listing: Listing
    is_mirror: Bools  # by row, whether it is the later half of a pair that became one link

    @property
    def pairs(self) -> int:
        return int(np.count_nonzero(self.is_mirror))

    def spread(self, marks: Bools) -> Bools:
        """By row, whether any row of its link has the mark."""
        return np.asarray(np.bincount(self.first, marks, len(marks))[self.first] > 0)

    def only(self, kept: Bools) -> "Doubles":
        """For these rows, which must be all or none of each link's."""
        position = np.cumsum(kept, dtype=np.int32) - 1
        twins = [position[rows].tolist() for rows in self.twins if kept[rows].all()]
        return Doubles(position[self.first[kept]], twins, self.listing, self.is_mirror[kept])


def find_doubles(rows: Rows, mirrors: Listing | None, repeats: Repeats | None) -> Doubles:
    """Which rows are one link, and which may be.

    >>> ends, cost, yes = np.array([[0, 1, 1, 1], [1, 0, 2, 2]]), np.ones(4), np.ones(4, bool)
    >>> found = find_doubles(Rows(*ends, yes, cost, ~yes, ["a", "a", "b", "c"], {}), None, None)
    >>> found.first.tolist(), found.twins
    ([0, 0, 2, 3], [[2, 3]])
    """
    first = np.arange(len(rows.cost), dtype=np.int32)
    crowd, is_mirror = _Crowd(rows), np.zeros(len(first), np.bool_)
    if not len(crowd.rows):
        return Doubles(first, [], mirrors or "apart", is_mirror)
    if repeats != "keep":
        crowd.join_repeats(all_alike=repeats == "merge")
    listing = mirrors or crowd.listing()
    was_first = crowd.links.is_first()
    if listing != "keep":
        crowd.join_mirrors(listing)
    is_mirror[crowd.rows] = was_first & ~crowd.links.is_first()
    first[crowd.rows] = crowd.rows[crowd.links.firsts()]
    return Doubles(first, crowd.twins(), listing, is_mirror)


class _Crowd:
    """The rows that have the same ends as another. All arrays here are by those rows."""

    def __init__(self, whole: Rows) -> None:
        # An undirected row is `turned` if it lists the higher node first. Its mirror is not.
        turned = whole.undirected & (whole.source > whole.target)
        near, far = np.where(turned, [whole.target, whole.source], [whole.source, whole.target])
        ends = (near.astype(np.int64) << 32) + 2 * far.astype(np.int64) + whole.undirected
        in_order = np.sort(ends)
        shared = in_order[1:][in_order[1:] == in_order[:-1]]
        self.rows = rows = np.flatnonzero(np.isin(ends, shared)).astype(np.int32)
        self._whole, self._ends, self._turned = whole, _numbered(ends[rows]), turned[rows]
        self._down, self._cost = whole.down[rows], _numbered(to_nine_digits(whole.cost[rows]))
        two_way = whole.undirected & (whole.source != whole.target)
        self._two_way = two_way[rows]
        self._lone = whole.lone + int(two_way.sum() - self._two_way.sum())
        self.links = _Sets(len(rows))  # the rows that are one link
        self._maybe = _Sets(len(rows))  # and those that may be

    def join_repeats(self, all_alike: bool) -> None:
        """Join the rows that run the same way. With `all_alike`, even where their ids differ."""
        course = _both(self._ends, self._turned.astype(np.int64))
        if not _have_company(course).any():
            return
        for name in self._names:
            self.links.join(_both(course, name))
        if self._whole.made and not all_alike:
            return
        alike = self._alike(np.where(self.links.is_first(), course, UNLIKE))
        self.links.join(alike if all_alike else self._copies(alike))
        self._maybe.join(alike)

    def listing(self) -> Listing:
        """Whether the source lists each link from both ends, by how many have a mirror."""
        free = self._two_way & self.links.is_first()
        rows = self._lone + np.count_nonzero(free)
        if not rows:
            return "apart"
        if self._mirrored(free, _both(self._ends, self._cost)) == rows:
            return "merge"
        is_usual = self._mirrored(free, self._ends) >= _MOST * rows
        return "doubt" if is_usual and not self._whole.made else "apart"

    def join_mirrors(self, listing: Listing) -> None:
        """Pair off the rows from either end, the surest way first."""
        free = self._two_way & self.links.is_first()
        for kinds, is_sure in self._likenesses(free, listing):
            one, other = self._paired(free, kinds)
            free[one] = free[other] = False
            (self.links if is_sure or listing == "merge" else self._maybe).join_pairs(one, other)

    def twins(self) -> list[list[int]]:
        """The links that may be one, by their first rows. One that is down gives no false path."""
        first = self.links.firsts()
        self._maybe.join(first)
        is_down = np.bincount(first, self._down, len(first)) > 0
        working = np.flatnonzero(self.links.is_first() & ~is_down)
        kinds = self._maybe.firsts()[working]
        is_twin = _have_company(kinds)
        groups = defaultdict(list)
        for row, kind in zip(working[is_twin], kinds[is_twin], strict=True):
            groups[kind].append(int(self.rows[row]))
        return list(groups.values())

    def _likenesses(self, free: Bools, listing: Listing) -> Iterator[tuple[Kinds, bool]]:
        """Each with whether it proves that two rows are one link. `free` shrinks."""
        if listing == "merge":  # where there is no choice, the other columns need not be read
            rows = np.bincount(self._ends[free], minlength=len(free))[self._ends]
            yield np.where(rows == 2, self._ends, UNLIKE), True
        if not self._mirrored(free, self._ends):
            return
        for name in self._names:
            yield _both(self._ends, name), True
        ends = np.where(free, self._ends, UNLIKE)
        if listing == "merge" or not self._whole.made:
            alike = self._alike(ends)
            yield self._copies(alike), True
            yield alike, False
        if listing != "apart":
            yield _both(self._ends, self._cost), False
            yield self._ends, False

    def _mirrored(self, free: Bools, kinds: Kinds) -> int:
        """How many rows have a mirror of their kind."""
        return 2 * len(self._paired(free, kinds)[0])

    def _paired(self, free: Bools, kinds: Kinds) -> tuple[Kinds, Kinds]:
        """Of each kind, the n-th row from one end with the n-th from the other."""
        rows = np.flatnonzero(free & (kinds != UNLIKE))
        rows = rows[np.lexsort((self._cost[rows], self._turned[rows], kinds[rows]))]
        kinds, turned = kinds[rows], self._turned[rows]
        # Within a kind the turned rows come last, so each is as far from its mirror as there are
        # rows that are not turned. A step of that length from a row with no mirror ends on another
        # that is turned.
        later = np.flatnonzero(turned)
        earlier = later - np.bincount(kinds, ~turned).astype(np.int64)[kinds[later]]
        matched = ~turned[earlier]
        return rows[earlier[matched]], rows[later[matched]]

    def _alike(self, kinds: Kinds) -> Kinds:
        """These kinds, told apart by all but their ids."""
        kinds = _both(_both(kinds, self._cost), self._down.astype(np.int64))
        return self._told_apart(kinds, filterfalse(is_serial, self._whole.others))

    def _copies(self, alike: Kinds) -> Kinds:
        """Of rows that are alike, those with no id, and the same even where rows are numbered."""
        unnamed = np.where(self._ids == UNLIKE, alike, UNLIKE)
        return self._told_apart(unnamed, filter(is_serial, self._whole.others))

    def _told_apart(self, kinds: Kinds, names: Iterable[str]) -> Kinds:
        """Reading ends once no two are alike. A row's `from city` is its mirror's `to city`."""
        opposite = opposites(self._whole.others)
        for name in names:
            if not _have_company(kinds).any():
                break
            texts = self._texts(name)
            if name in opposite:
                both = zip(texts, self._texts(opposite[name]), self._turned.tolist(), strict=True)
                texts = [far if turned else near for near, far, turned in both]
            kinds = _both(kinds, _numbered_texts(texts) + 1)
        return kinds

    @cached_property
    def _names(self) -> list[Kinds]:
        """What names one link between two nodes: its id, and its port at either."""
        ids = [self._ids]
        for name in filter(names_a_link, self._whole.others):
            if (self._ids == UNLIKE).any():
                texts = [x if any(map(str.isalnum, x)) else "" for x in self._texts(name)]
                ids.append(np.where(self._ids == UNLIKE, _numbered_texts(texts), UNLIKE))
        columns = {name: end for name in self._whole.others if (end := port_end(name))}
        if not columns:
            return ids
        ports = {"source": [""] * len(self.rows), "target": [""] * len(self.rows)}
        for name, end in columns.items():
            names = map(_port_name, self._texts(name))
            ports[end] = [first or own for first, own in zip(ports[end], names, strict=True)]
        at_ends = _numbered_texts(ports["source"] + ports["target"]).reshape(2, -1)
        return [*ids, *np.where(self._turned, at_ends[::-1], at_ends)]

    @cached_property
    def _ids(self) -> Kinds:
        return _numbered_texts([self._whole.ids[row] for row in self.rows.tolist()])

    def _texts(self, name: str) -> list[str]:
        own = map(self._whole.others[name]().__getitem__, self.rows.tolist())
        return ["" if is_blank(cell) else str(cell).strip().casefold() for cell in own]


class _Sets:
    """Union and find, in which the least member stands for a set."""

    def __init__(self, size: int) -> None:
        self._parent = np.arange(size)

    def join(self, kinds: Kinds) -> None:
        rows = np.flatnonzero(kinds != UNLIKE)
        _, earliest, kind = np.unique(kinds[rows], return_index=True, return_inverse=True)
        self.join_pairs(rows, rows[earliest[kind]])

    def join_pairs(self, one: Kinds, other: Kinds) -> None:
        """Several pairs may claim one set's parent, and only one wins, so it takes rounds."""
        while True:
            first = self.firsts()
            ends = first[one], first[other]
            if np.array_equal(*ends):
                return
            np.minimum.at(self._parent, np.maximum(*ends), np.minimum(*ends))

    def firsts(self) -> Kinds:
        while (self._parent[self._parent] != self._parent).any():
            self._parent = self._parent[self._parent]
        return self._parent.copy()

    def is_first(self) -> Bools:
        return np.asarray(self._parent == np.arange(len(self._parent)))


def _numbered(values: np.ndarray) -> Kinds:
    return np.unique(values, return_inverse=True)[1].astype(np.int64)


def _numbered_texts(texts: Sequence[str]) -> Kinds:
    numbers = {text: number for number, text in enumerate(texts)} | {"": UNLIKE}
    return np.fromiter(map(numbers.__getitem__, texts), np.int64, len(texts))


def _both(one: Kinds, other: Kinds) -> Kinds:
    """Rows are alike if they are in both ways."""
    kinds = _numbered((one << 32) + other)
    return np.where((one == UNLIKE) | (other == UNLIKE), UNLIKE, kinds)


def _have_company(kinds: Kinds) -> Bools:
    """By row, whether another is of its kind."""
    return np.asarray((np.bincount(kinds + 1)[kinds + 1] > 1) & (kinds != UNLIKE))


def _port_name(text: str) -> str:
    """CDP writes GigabitEthernet0/7 where LLDP writes Gi0/7. A dash or a word names no port."""
    return "".join(_PORT.findall(text)[0]) if any(map(str.isdigit, text)) else ""


def without_doubles(network: Network, doubles: Doubles, note: Progress) -> Network:
    """Each link once. `doubles` are those of its links."""
    ids, first = network.link_ids, doubles.first
    copies = np.flatnonzero(first != np.arange(len(first)))
    if doubles.pairs:
        note(merged_mirrors(doubles.pairs))
    if len(copies) > doubles.pairs:
        rows = counted(len(copies) - doubles.pairs, "repeated row")
        example = ids[first[copies[0]]][:80]
        keep = option("repeats", "keep")
        note(f"merged {rows} into one link each, as {example!r}; {keep} counts each")
    decided: Mirrors | None = "merge" if doubles.listing == "merge" and doubles.pairs else None
    reading = replace(
        network.reading,
        mirrors="keep" if doubles.listing == "keep" else decided,
        merged=network.reading.merged + doubles.pairs,
        twins=[[ids[link] for link in group] for group in doubles.twins],
    )
    return merged(replace(network, reading=reading), first)


def merged_mirrors(pairs: int) -> str:
    return (
        f"merged {counted(pairs, 'pair')} of mirrored links, A-B and B-A, into one link each; "
        f"{option('mirrors', 'keep')} counts them as two"
    )


def rows_of(network: Network) -> Rows:
    """For a network that is in memory already."""
    spare = {column.name for column in network.reading.spare if column.of_links}
    others = {name: c.values for name, c in network.link_columns.items() if name in spare}
    down = np.zeros(len(network.cost), np.bool_)
    ends = network.source, network.target
    return Rows(*ends, network.undirected, network.cost, down, network.link_ids, others, made=True)


def twin_ambiguities(
    twins: Iterable[Sequence[str]], source_of: Callable[[str], object], links: Iterable[Link] | None
) -> list[Ambiguity]:
    """Of the twins among these links of a design, or else of all."""
    bought = None if links is None else {link.id for link in links}
    by_kind = defaultdict(list)
    for ids in twins:
        counting = [id for id in ids if bought is None or id in bought]
        if len(counting) > 1:
            kind = "mirrors" if len(set(map(source_of, counting))) > 1 else "repeats"
            by_kind[kind].append(" and ".join(repr(id[:80]) for id in counting[:3]))
    return [
        Ambiguity(
            "mirrors",
            f"{some(named)} may be one link that is listed twice, which would pass for two "
            f"disjoint paths. If so, use {option(kind, 'merge')}; if not, {option(kind, 'keep')}",
        )
        for kind, named in by_kind.items()
    ]


def ambiguities_of_twins(network: Network, links: Iterable[Link] | None = None) -> list[Ambiguity]:
    if not network.reading.twins:
        return []
    source = dict(zip(network.link_ids, network.source.tolist(), strict=True))
    return twin_ambiguities(network.reading.twins, source.get, links)


def refuse_twins(network: Network, links: Iterable[Link] | None = None) -> None:
    if ambiguities := ambiguities_of_twins(network, links):
        source = f"{network.reading.source}: " if network.reading.source else ""
        raise InputError("\n".join(source + ambiguity.text for ambiguity in ambiguities))


def without_twins(network: Network) -> Network:
    """The safe reading, in which each set of twins is one link. A warning says so."""
    if not (ambiguities := ambiguities_of_twins(network)):
        return network
    first = np.arange(len(network.cost), dtype=np.int32)
    position = dict(zip(network.link_ids, first.tolist(), strict=True))
    for ids in network.reading.twins:
        rows = [position[link] for link in ids]
        first[rows] = min(rows)
    ambiguities = [
        x._replace(text=f"{x.text}. Meanwhile they are one", harmless=True) for x in ambiguities
    ]
    reading = replace(network.reading, ambiguities=[*network.reading.ambiguities, *ambiguities])
    return merged(replace(network, reading=reading), first)
