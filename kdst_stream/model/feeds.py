"""Feeds: designs that have a rate, and so share the capacity of the links."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias, TypeVar

from kdst_stream.model.design import Design, Update, gap
from kdst_stream.model.encoding import json_keys, to_dict
from kdst_stream.model.links import Failure, Link
from kdst_stream.model.terms import Terms
from kdst_stream.model.trees import COLOURS, TreePair
from kdst_stream.model.types import Floats, Ints

Direction: TypeAlias = tuple[str, str, str]
"""A link with its source and its target, as in `Link.key`. A capacity is for one of these."""

RED, BLUE = 1, 2  # a feed without trees has only the first
SLACK = 1e-12  # the share of a capacity that round-off may add

_Colours = TypeVar("_Colours", int, Ints)


def copies(colours: _Colours) -> _Colours:
    """Of a feed, on a direction that has these colours."""
    return (colours + 1) // 2


class Course(NamedTuple):
    """Where a feed runs, or is to run."""

    links: Sequence[Link] = ()
    trees: TreePair | None = None

    @classmethod
    def of(cls, design: Design) -> "Course":
        return cls(design.links, design.trees)

    @property
    def colours(self) -> dict[Direction, int]:
        """Of each direction that carries it. Under trees, a link in neither carries nothing."""
        if self.trees is None:
            return dict.fromkeys((link.key for link in self.links), RED)
        red, blue = self.trees
        found = Counter(dict.fromkeys((link.key for link in red), RED))
        found.update(dict.fromkeys((link.key for link in blue), BLUE))
        return found

    def after(self, update: Update) -> dict[Direction, int]:
        """Its colours once an update is made."""
        if self.trees is None:
            kept = self.colours.keys() - {link.key for link in update.removed}
            return dict.fromkeys([*kept, *(link.key for link in update.added)], RED)
        bits = dict(zip(COLOURS, (RED, BLUE), strict=True))
        trees = zip(COLOURS, self.trees, strict=True)
        upstreams = {(colour, x.target): (x.id, x.source) for colour, tree in trees for x in tree}
        for node, colour, link, source in (move for step in update.steps for move in step):
            upstreams[colour, node] = link or "", source or ""
        found: Counter[Direction] = Counter()
        for (colour, node), (link, source) in upstreams.items():
            found[link, source, node] += bits[colour] * bool(link)
        return +found

    def is_like(self, other: "Course") -> bool:
        return self.colours == other.colours


class Holding(NamedTuple):
    """The room that a stored feed takes."""

    rate: float
    colours: Mapping[Direction, int]


class Order(NamedTuple):
    """New terms for a stored design, which its watcher is to take up."""

    id: str
    terms: Terms
    course: Course | None  # without one, it starts from the links that it has


@json_keys(only_if={"worst": "is_tried", "worst_after": "is_tried"})
class Load(NamedTuple):
    """One direction of a link, and what it carries."""

    id: str
    source: str
    target: str
    load: float
    capacity: float
    feeds: Mapping[str, float]  # what each adds, the highest rate first
    worst: float | None = None  # after any one failure and its repair
    worst_after: Failure | None = None  # None if no failure adds to it

    @property
    def key(self) -> Direction:
        return self.id, self.source, self.target

    @property
    def is_tried(self) -> bool:
        return self.worst is not None

    @property
    def is_over(self) -> bool:
        return self.load > self.capacity * (1 + SLACK)

    @property
    def share(self) -> float:
        """Of the capacity. Where that is none, any load counts as twice too much."""
        return self.load / self.capacity if self.capacity else 2.0

    def fullest_first(self) -> tuple[float, Direction]:
        return -self._replace(load=self.worst or self.load).share, self.key

    def to_dict(self) -> dict[str, Any]:
        return to_dict(self)


def loads(
    holdings: Mapping[str, Holding], capacity_of: Callable[[Direction], float | None]
) -> list[Load]:
    """The fullest first. A link whose capacity is None is gone, and carries nothing."""
    carried: defaultdict[Direction, dict[str, float]] = defaultdict(dict)
    for name, (rate, colours) in sorted(holdings.items(), key=lambda x: (-x[1].rate, x[0])):
        for key, its_colours in colours.items():
            carried[key][name] = float(rate * copies(its_colours))
    rows = (
        Load(*key, round(sum(feeds.values()), 9), capacity, feeds)
        for key, feeds in carried.items()
        if (capacity := capacity_of(key)) is not None
    )
    return sorted(rows, key=Load.fullest_first)


def loads_on(
    capacities: Iterable[tuple[Sequence[str], Floats]], holdings: Mapping[str, Holding]
) -> list[Load]:
    """The same, given link ids and their capacities, as each feed's network has them."""
    known: dict[str, float] = {}
    for ids, amounts in capacities:
        known.update(zip(ids, amounts.tolist(), strict=True))
    return loads(holdings, lambda key: known.get(key[0]))


class Squeeze(NamedTuple):
    """Paths that a feed would lose after a failure, only because the links left are full."""

    failure: Failure
    feed: str
    paths: int


@json_keys(only_if={"squeezed": "is_tried"}, omitted=["is_tried"])
class Loads(NamedTuple):
    """The directions that carry anything, the fullest first."""

    load: Sequence[Load]
    squeezed: Sequence[Squeeze] = ()
    is_tried: bool = False  # whether each failure was

    def to_dict(self) -> dict[str, Any]:
        return to_dict(self)


class FeedChange(NamedTuple):
    """What `apply` does to one feed."""

    feed: str
    action: str  # create, change, move or drop
    terms: Sequence[str] = ()  # the names of those that change
    added: int = 0  # directions that begin to carry it
    removed: int = 0
    losing: Sequence[str] = ()  # terminals that stay, and have fewer paths than before


@json_keys("feeds cost lower_bound load changes")
@dataclass(frozen=True)
class Applied:
    """All feeds on one network."""

    feeds: Mapping[str, Design] = field(repr=False)
    cost: float  # of each direction, its load times the link's cost; with rents, times the rate
    lower_bound: float | None  # None if not all fits, or if there was no time to prove one
    load: Sequence[Load] = field(repr=False)
    changes: Sequence[FeedChange] = field(default=(), repr=False)  # to what Neo4j held

    @property
    def gap(self) -> float | None:
        return gap(self.cost, self.lower_bound)

    def to_dict(self) -> dict[str, Any]:
        return to_dict(self)
