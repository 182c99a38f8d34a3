"""What the questions return. Each answer's `to_dict` is what its command prints with `--json`."""

import math
from collections.abc import Sequence
from typing import Any, Literal, NamedTuple

from kdst_stream.model import trees
from kdst_stream.model.design import Exposed, Site, Update
from kdst_stream.model.encoding import json_keys, to_dict
from kdst_stream.model.feeds import Load
from kdst_stream.model.links import Failure, Link
from kdst_stream.model.types import Colour

_OF_A_STREAM = {"design", "revision", "time", "reason", "cause", "edits"}
_OF_A_STREAM |= {"rounds", "rounds_rerun", "seconds", "lower_bound", "routes", "interrupted"}


class Paths(NamedTuple):
    """Of a design with trees, these are the two fixed paths, whether disjoint or not."""

    terminal: str
    wanted: int
    paths: list[list[Link]]  # each from a root
    delays: list[float] | None  # of each path, where the terms speak of delay
    max_delay: float | None
    over_limit: list[int]  # the positions in `paths` of those slower than `max_delay`
    shared_groups: list[str]  # that hold links of more than one of the paths
    best: bool  # whether it is proven that no disjoint paths of the design do better in these two
    colours: Sequence[Colour] = ()  # of each fixed path
    shared: Sequence[Failure] = ()  # the links, nodes and groups that break both fixed paths
    delay_difference: float | None = None  # between those, which a receiver must buffer
    shared_km: float | None = None  # on a map: how far a path runs within a trench of the others

    def to_dict(self) -> dict[str, Any]:
        return to_dict(self)


class CutLink(NamedTuple):
    id: str
    source: str
    target: str
    cost: float


class Outage(NamedTuple):
    """A group whose failure takes more than one of a terminal's paths."""

    group: str
    paths: int  # that are left


class Detour(NamedTuple):
    """A terminal's quickest path after a failure, or after none."""

    failure: Failure | None
    delay: float


class Weaknesses(NamedTuple):
    """What keeps one terminal from outlasting a failure. Both lists have the worst first."""

    exposed: list[Outage]
    late: list[Detour]  # over the limit
    worst: Detour | None  # within the limit or not, where the terms speak of delay


class Hindrance(NamedTuple):
    """Avoided or drained parts with which a terminal would fare better. None of them is spare."""

    kind: Literal["avoided", "drained"]
    links: list[str]
    nodes: list[str]
    makes: Literal["degraded", "exposed", "late"]  # the terminal, without them
    paths_with: int
    paths_without: int


class Bottleneck(NamedTuple):
    """Why the network cannot give a terminal more. For one that lacks nothing, all is empty."""

    terminal: str
    wanted: int
    paths: int
    links: list[CutLink]
    relays: list[str]
    behind: list[str]  # any new path must reach one of these nodes by a new link
    exposed: list[Outage]
    late: list[Detour]
    worst: Detour | None
    max_delay: float | None
    in_design: Weaknesses | None  # the same of a design's own links, if one was given
    hindrances: Sequence[Hindrance] = ()
    safe_pair: bool | None = None  # with trees, whether the network has one; None if unknown
    conflict: trees.Conflict | None = None  # in the trees of the design, if one was given
    full: Sequence[Load] = ()  # for a feed, the links that would give it a path if they had room

    def to_dict(self) -> dict[str, Any]:
        return to_dict(self)


class LinkRisk(NamedTuple):
    id: str
    source: str
    target: str
    terminals: int  # that lose a path
    cut_off: int  # of those, the ones left with none


class RelayRisk(NamedTuple):
    id: str
    terminals: int  # other than itself
    cut_off: int


class GroupRisk(NamedTuple):
    id: str
    links: int  # of the design
    terminals: int
    cut_off: int


class DelayRisk(NamedTuple):
    terminal: str
    delay: float  # the worst, after any one failure that leaves it a path
    failure: Failure | None
    late: bool


class Risks(NamedTuple):
    """The worst first. What takes no path from anyone is left out."""

    terminals: int
    links: list[LinkRisk]
    relays: list[RelayRisk]
    groups: list[GroupRisk]
    exposed_count: int  # terminals from which one group takes more than one path
    exposed: list[Exposed]
    max_delay: float | None
    late_count: int
    delays: list[DelayRisk]

    def to_dict(self) -> dict[str, Any]:
        return to_dict(self)


class Loss(NamedTuple):
    """A terminal's paths at three moments. One that is itself removed ends with none."""

    terminal: str
    before: int
    after: int  # the edits, before the repair
    repaired: int


class Slowdown(NamedTuple):
    """The delay of a terminal's quickest path at three moments; None while it has no path."""

    terminal: str
    before: float
    after: float | None
    repaired: float | None
    late: bool  # at either of the later two


class Reliance(NamedTuple):
    """A terminal that needs a drained part."""

    terminal: str
    paths: int
    without: int  # that are left once all that is drained goes down


@json_keys("losses cost_before slowdowns max_delay on_drained price")
class Outcome(NamedTuple):
    losses: list[Loss]  # the worst first
    cost_before: float
    repair: Update
    links_bought: list[Link]  # of `repair.added`, those of links that were not paid for already
    sites_opened: list[Site]
    slowdowns: list[Slowdown]  # the worst first
    max_delay: float | None
    on_drained: Sequence[Reliance] = ()  # after the repair, the worst first

    @property
    def price(self) -> float:
        """The cost of the links and sites that the repair buys."""
        return math.fsum([x.cost for x in self.links_bought] + [x.cost for x in self.sites_opened])

    def to_dict(self) -> dict[str, Any]:
        """With the keys of the repair among its own, but for those of a watcher's stream."""
        repair = self.repair.to_dict()
        return to_dict(self) | {key: repair[key] for key in repair if key not in _OF_A_STREAM}


class Conflict(NamedTuple):
    """A terminal whose red and blue paths share a group, or of which one is over the limit."""

    terminal: str
    shared_groups: list[str]
    over_limit: list[Literal["red", "blue"]]
    red_delay: float | None
    blue_delay: float | None
    shared: Sequence[Failure] = ()  # links, nodes and groups; only of a design's own trees


class Skew(NamedTuple):
    """The delays of a terminal's two fixed paths."""

    terminal: str
    red_delay: float
    blue_delay: float
    difference: float  # what a receiver must buffer


class Trees(NamedTuple):
    """Each node's two upstream links.

    `red[i]` and `blue[i]` enter the same node, unless the trees are the design's own.
    """

    red: list[Link]
    blue: list[Link]
    unprotected: list[str]  # the terminals that lack two disjoint paths in the design
    max_delay: float | None
    conflicts: list[Conflict]
    delays: Sequence[Skew] = ()

    def to_dict(self) -> dict[str, Any]:
        return to_dict(self)


class Standing(NamedTuple):
    """How some links serve one terminal."""

    paths: int  # up to those that it wants
    exposed: bool  # whether one failure takes more than one of them
    minutes_a_year: float | None  # None without figures for the links
    weak: list[Failure]  # what it hangs on, from its own end; or its thinnest cut; and its group
    weak_km: float | None


@json_keys(only_if={"after": "after"})
class Audited(NamedTuple):
    """A terminal with its `Standing` of today."""

    terminal: str
    label: str | None
    wanted: int
    paths: int
    exposed: bool
    minutes_a_year: float | None
    weak: list[Failure]
    weak_km: float | None
    after: Standing | None  # under a plan


class Audit(NamedTuple):
    terminals: list[Audited]  # all, the worst first
    links: Literal["built", "whole"]  # those that count today
    assumptions: list[str]  # of the downtime

    def to_dict(self) -> dict[str, Any]:
        return to_dict(self)


class ComparedPlan(NamedTuple):
    name: str
    cost: float
    new_links: int
    new_km: float | None
    terminals: int
    protected: int  # that have all their paths, two at least, with no group that takes two
    cut_off: int
    minutes_a_year: float | None  # the mean of those that have a path
    worst_minutes_a_year: float | None
    protects_beyond_all: list[str]  # the terminals that it protects, and some other plan does not


class Overlap(NamedTuple):
    """The new links that two plans both build."""

    plans: list[str]
    links: int
    cost: float
    km: float | None


class Comparison(NamedTuple):
    plans: list[ComparedPlan]
    shared_links: list[str]  # the new links that all of them build
    overlaps: list[Overlap]

    def to_dict(self) -> dict[str, Any]:
        return to_dict(self)
