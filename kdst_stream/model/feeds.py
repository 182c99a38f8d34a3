"""Feeds: designs that have a rate, and so share the capacity of the links."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias

from kdst_stream.model.design import Design, gap
from kdst_stream.model.encoding import json_keys, to_dict
from kdst_stream.model.links import Failure, Link
from kdst_stream.model.terms import Terms
from kdst_stream.model.trees import TreePair

Direction: TypeAlias = tuple[str, str, str]
"""A link with its source and its target, as in `Link.key`. A capacity is for one of these."""

RED, BLUE = 1, 2  # a feed without trees has only the first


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
    feeds: Mapping[str, float]  # what each adds, the most first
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
        return self.load > self.capacity * (1 + 1e-12)

    def to_dict(self) -> dict[str, Any]:
        return to_dict(self)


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
