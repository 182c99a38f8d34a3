"""What the solver gives back: a whole design, or the changes to one."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from kdst_stream.model.links import Link, plain
from kdst_stream.model.terms import Terms
from kdst_stream.model.trees import Conflict, Move, TreePair
from kdst_stream.model.types import Disjoint, Pay

if TYPE_CHECKING:
    import networkx as nx


class Degraded(NamedTuple):
    """A terminal that wants more disjoint paths than the network has."""

    terminal: str
    wanted: int
    paths: int


class Site(NamedTuple):
    """A node whose rent a design pays, since a bought link leaves it."""

    id: str
    cost: float

    def to_dict(self) -> dict[str, Any]:
        return {"id": self.id, "cost": plain(self.cost)}


class Exposed(NamedTuple):
    """A terminal that loses more than one path with one group, even in the whole network."""

    terminal: str
    group: str  # the worst
    paths: int  # that are left without it


class Late(NamedTuple):
    """A terminal that even the whole network cannot always reach within the delay limit."""

    terminal: str
    delay: float  # the worst

    def to_dict(self) -> dict[str, Any]:
        return {"terminal": self.terminal, "delay": plain(self.delay)}


class RoundReport(NamedTuple):
    """One round of the `paper` or `rounding` method, before pruning."""

    round: int
    terminals_short: int
    lp_value: float
    cuts: int
    attempts: int
    cost: float


@dataclass(frozen=True)
class Design:
    """Links with their rounds. Those of rounds up to l give each terminal l paths, if it can."""

    roots: Sequence[str]
    k: int
    disjoint: Disjoint
    cost: float
    lower_bound: float | None
    links: Sequence[Link] = field(repr=False)
    degraded: Sequence[Degraded] = field(repr=False)
    rounds: Sequence[RoundReport] = field(default=(), repr=False)
    sites: Sequence[Site] = field(default=(), repr=False)
    exposed: Sequence[Exposed] = field(default=(), repr=False)
    late: Sequence[Late] = field(default=(), repr=False)
    pay: Pay = field(default="each-way", repr=False)
    terms: Terms | None = field(default=None, repr=False, compare=False)  # it was made for
    trees: TreePair | None = field(default=None, repr=False)
    conflicts: Sequence[Conflict] = field(default=(), repr=False)
    drained_in_use: Sequence[str] = field(default=(), repr=False)  # ids of links, then of nodes
    conflicts_must_be: bool = field(default=False, repr=False, compare=False)  # see `status`

    @property
    def root(self) -> str:
        """The first of the `roots`."""
        return self.roots[0]

    @property
    def gap(self) -> float | None:
        """The share of the cost that a better design could save at most."""
        return gap(self.cost, self.lower_bound)

    @property
    def status(self) -> Literal["optimal", "feasible"]:
        """With conflicts it is optimal only if it is proven that none of them has a safe pair."""
        return _status(self.gap, bool(self.conflicts) and not self.conflicts_must_be)

    def to_dict(self) -> dict[str, Any]:
        """The design as `solve --json` prints it, without the timings."""
        entries = {
            "status": self.status,
            "root": self.root,
            "roots": list(self.roots),
            "k": self.k,
            "disjoint": self.disjoint,
            "cost": plain(self.cost),
            "lower_bound": plain(self.lower_bound),
            "gap": self.gap,
            "links": [link.to_dict() for link in self.links],
            "sites": [site.to_dict() for site in self.sites],
            "degraded": [entry._asdict() for entry in self.degraded],
            "exposed": [entry._asdict() for entry in self.exposed],
            "late": [entry.to_dict() for entry in self.late],
            "rounds": [report._asdict() for report in self.rounds],
        }
        if self.trees is not None:
            entries["trees"] = self.trees.to_dict()
            entries["conflicts"] = [conflict.to_dict() for conflict in self.conflicts]
        if self.drained_in_use:
            entries["drained_in_use"] = list(self.drained_in_use)
        return entries

    def to_networkx(self) -> "nx.MultiDiGraph[str]":
        """The links as edges keyed by id, each with its `cost` and `round`."""
        import networkx as nx

        graph: nx.MultiDiGraph[str] = nx.MultiDiGraph(root=self.root, k=self.k, cost=self.cost)
        graph.add_nodes_from(self.roots)
        graph.add_nodes_from((site.id, {"cost": site.cost}) for site in self.sites)
        graph.add_nodes_from(entry.terminal for entry in self.degraded)
        for link in self.links:
            graph.add_edge(link.source, link.target, link.id, cost=link.cost, round=link.round)
        return graph


@dataclass(frozen=True)
class Update:
    """How one revision of a live design differs from the one before."""

    revision: int
    reason: Literal["start", "repair", "improve"]
    edits: int  # applied so far
    rounds_rerun: Sequence[int]
    added: Sequence[Link]
    removed: Sequence[Link]  # as they were
    changed: Sequence[Link]  # in cost or round, as they are now
    cost: float
    lower_bound: float | None
    degraded_count: int
    seconds: float
    degraded: Sequence[Degraded] = ()  # newly so, or with other numbers than before
    recovered: Sequence[str] = ()  # no longer degraded
    rounds: Sequence[RoundReport] = ()
    design: str = "default"  # its name
    sites_added: Sequence[Site] = ()
    sites_removed: Sequence[Site] = ()  # a site whose cost changed is in both
    exposed_count: int = 0
    exposed: Sequence[Exposed] = ()  # newly so, or otherwise than before
    no_longer_exposed: Sequence[str] = ()
    late_count: int = 0
    late: Sequence[Late] = ()
    no_longer_late: Sequence[str] = ()
    steps: Sequence[Sequence[Move]] = ()  # to be made in order; none without the term `trees`
    conflict_count: int = 0
    conflicts: Sequence[Conflict] = ()  # new, or otherwise than before
    no_longer_conflicted: Sequence[str] = ()
    drained_in_use: Sequence[str] = ()  # all of them: ids of links, then of nodes
    time: str | None = None  # in ISO 8601 and UTC; whoever keeps a clock sets it
    cause: str = ""  # the edits that it repairs, or else its reason, in a few words
    conflicts_must_be: bool = field(default=False, repr=False, compare=False)

    @property
    def status(self) -> Literal["optimal", "feasible"]:
        """That of the design which it leads to."""
        may_gain = bool(self.conflict_count) and not self.conflicts_must_be
        return _status(gap(self.cost, self.lower_bound), may_gain)

    def to_dict(self) -> dict[str, Any]:
        """The update as `watch --json` prints it."""
        return {
            "revision": self.revision,
            "reason": self.reason,
            "edits": self.edits,
            "rounds_rerun": list(self.rounds_rerun),
            "added": [link.to_dict() for link in self.added],
            "removed": [link.to_dict() for link in self.removed],
            "changed": [link.to_dict() for link in self.changed],
            "cost": plain(self.cost),
            "lower_bound": plain(self.lower_bound),
            "degraded_count": self.degraded_count,
            "seconds": self.seconds,
            "degraded": [entry._asdict() for entry in self.degraded],
            "recovered": list(self.recovered),
            "rounds": [report._asdict() for report in self.rounds],
            "design": self.design,
            "sites_added": [site.to_dict() for site in self.sites_added],
            "sites_removed": [site.to_dict() for site in self.sites_removed],
            "exposed_count": self.exposed_count,
            "exposed": [entry._asdict() for entry in self.exposed],
            "no_longer_exposed": list(self.no_longer_exposed),
            "late_count": self.late_count,
            "late": [entry.to_dict() for entry in self.late],
            "no_longer_late": list(self.no_longer_late),
            "steps": [[move.to_dict() for move in step] for step in self.steps],
            "conflict_count": self.conflict_count,
            "conflicts": [conflict.to_dict() for conflict in self.conflicts],
            "no_longer_conflicted": list(self.no_longer_conflicted),
            "drained_in_use": list(self.drained_in_use),
            "time": self.time,
            "cause": self.cause,
        }


def gap(cost: float, lower_bound: float | None) -> float | None:
    if lower_bound is None:
        return None
    return (cost - lower_bound) / cost if cost else 0.0


def _status(gap: float | None, has_open_conflicts: bool) -> Literal["optimal", "feasible"]:
    return "optimal" if gap == 0 and not has_open_conflicts else "feasible"
