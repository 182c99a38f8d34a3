"""What the solver gives back: a whole design, or the changes to one.

A design keeps its terms wherever the network allows. Where it does not, a terminal has a
shortfall, of one of four kinds: it is degraded, exposed, late or in conflict. They are all listed,
counted and stored alike, so code goes through `SHORTFALLS`, and each row of that table gives the
names under which users know its kind.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Generic, Literal, NamedTuple, Self, TypeAlias, TypeVar

from kdst_stream.model.encoding import from_json, json_keys, to_dict
from kdst_stream.model.links import Link
from kdst_stream.model.terms import Terms
from kdst_stream.model.trees import Conflict, Interruption, Move, Route, Routes, TreePair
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
        return to_dict(self)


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
        return to_dict(self)


Shortfall: TypeAlias = Degraded | Exposed | Late | Conflict
Entry = TypeVar("Entry", bound=Shortfall, covariant=True)


class ShortfallKind(NamedTuple, Generic[Entry]):
    """One way in which a terminal can fall short, with its names in Python and in JSON."""

    entry: type[Entry]
    name: str  # of the list of entries, in a design and in an update
    total: str  # of the number of such terminals
    ended: str  # of the list of terminals that an update frees of it
    words: str  # as in "3 terminals are in conflict"
    term: str | None  # without which no terminal can fall short in this way

    def applies(self, terms: Terms) -> bool:
        if self.term is None:
            return True
        value = getattr(terms, self.term)
        return value is not None and value is not False  # a delay limit of 0 is a limit


DEGRADED = ShortfallKind(Degraded, "degraded", "degraded_count", "recovered", "degraded", None)
EXPOSED = ShortfallKind(
    Exposed, "exposed", "exposed_count", "no_longer_exposed", "exposed", "risk_groups"
)
LATE = ShortfallKind(Late, "late", "late_count", "no_longer_late", "late", "max_delay")
CONFLICT = ShortfallKind(
    Conflict, "conflicts", "conflict_count", "no_longer_conflicted", "in conflict", "trees"
)
Kind: TypeAlias = ShortfallKind[Shortfall]
SHORTFALLS: Sequence[Kind] = DEGRADED, EXPOSED, LATE, CONFLICT


class ShortfallChange(NamedTuple):
    """What an update says of one kind of shortfall."""

    total: int = 0  # the terminals that have it now
    new: Sequence[Shortfall] = ()  # newly so, or otherwise than before
    ended: Sequence[str] = ()  # the terminals that have it no more


@json_keys(verbatim=["lp_value", "cost"])
class RoundReport(NamedTuple):
    """One round of the `paper` or `rounding` method, before pruning."""

    round: int
    terminals_short: int
    lp_value: float
    cuts: int
    attempts: int
    cost: float


class PlanChanges(NamedTuple):
    """Since an earlier plan."""

    kept: Sequence[Link]  # as they are now
    added: Sequence[Link]
    dropped: Sequence[Link]  # as they were


@json_keys(
    "status root roots k disjoint cost lower_bound gap links sites degraded exposed late rounds "
    "trees conflicts drained_in_use value value_bound kept added dropped",
    only_if={"trees": "trees", "conflicts": "trees", "drained_in_use": "drained_in_use"}
    | dict.fromkeys(["value", "value_bound"], "has_budget")
    | dict.fromkeys(["kept", "added", "dropped"], "changes"),
    verbatim=["gap"],
)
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
    value: float | None = field(default=None, repr=False)  # under a budget: its weighted paths
    value_bound: float | None = field(default=None, repr=False)  # the most that the budget buys
    changes: PlanChanges | None = field(default=None, repr=False, compare=False)

    @property
    def root(self) -> str:
        """The first of the `roots`."""
        return self.roots[0]

    @property
    def has_budget(self) -> bool:
        return self.value is not None

    @property
    def kept(self) -> Sequence[Link]:
        """Its links that the plan had from which it was solved. Empty if there was none."""
        return self.changes.kept if self.changes else ()

    @property
    def added(self) -> Sequence[Link]:
        """Those that it did not have."""
        return self.changes.added if self.changes else ()

    @property
    def dropped(self) -> Sequence[Link]:
        """That plan's links which this one does without."""
        return self.changes.dropped if self.changes else ()

    def counted_short(self) -> dict[str, int]:
        """The paths that count, where those are fewer than a terminal wants.

        Of the paths that one failure takes together, only one counts.
        """
        paths = {entry.terminal: entry.paths for entry in self.degraded}
        paths |= {entry.terminal: entry.paths + 1 for entry in self.exposed}
        return paths | {entry.terminal: 1 for entry in self.conflicts if entry.shared}

    @property
    def unprotected(self) -> list[str]:
        """The terminals that want two paths or more, and that one failure could cut off."""
        content = {entry.terminal for entry in self.degraded if entry.wanted < 2}
        return sorted(
            t for t, paths in self.counted_short().items() if paths < 2 and t not in content
        )

    @property
    def slow(self) -> set[str]:
        """The terminals that are late, or that have a fixed path over the delay limit."""
        return {x.terminal for x in self.late} | {x.terminal for x in self.conflicts if x.delay}

    @property
    def shortfalls(self) -> Mapping[Kind, Sequence[Shortfall]]:
        return {kind: getattr(self, kind.name) for kind in SHORTFALLS}

    def total(self, kind: Kind) -> int:
        """How many terminals fall short in this way."""
        return len(getattr(self, kind.name))

    @property
    def gap(self) -> float | None:
        """The share of the cost that a better design could save at most."""
        return gap(self.cost, self.lower_bound)

    @property
    def status(self) -> Literal["optimal", "feasible"]:
        """With conflicts it is optimal only if it is proven that none of them has a safe pair."""
        may_gain = bool(self.conflicts) and not self.conflicts_must_be
        return _status(self.gap, may_gain or self.value != self.value_bound)

    def to_dict(self) -> dict[str, Any]:
        """The design as `solve --json` prints it, without the timings."""
        return to_dict(self)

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


class Installed(NamedTuple):
    """A design with trees, as its routers were last told it."""

    design: Design
    routes: Sequence[Route]


Part = TypeVar("Part", covariant=True)


class _OfShortfall(Generic[Part]):
    """One part of one `ShortfallChange`, as the attribute of an update that users know."""

    def __init__(self, kind: ShortfallKind[Any], part: str) -> None:
        self._kind, self._place = kind, ShortfallChange._fields.index(part)

    def __get__(self, update: "Update | None", owner: type) -> Part:
        found: Any = self if update is None else update.shortfalls[self._kind][self._place]
        return [] if found == () else found  # type: ignore[return-value]


def _documented(
    kind: ShortfallKind[Entry],
) -> tuple[_OfShortfall[int], _OfShortfall[Sequence[Entry]], _OfShortfall[Sequence[str]]]:
    return _OfShortfall(kind, "total"), _OfShortfall(kind, "new"), _OfShortfall(kind, "ended")


@json_keys(
    "revision reason edits rounds_rerun added removed changed cost lower_bound seconds rounds "
    "design sites_added sites_removed steps routes unprotected interrupted "
    "drained_in_use time cause "
    + " ".join(f"{kind.total} {kind.name} {kind.ended}" for kind in SHORTFALLS),
    verbatim=["seconds"],
)
@dataclass  # nothing changes one, but a frozen `__init__` would take a fifth of a small edit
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
    seconds: float
    shortfalls: Mapping[Kind, ShortfallChange] = field(
        default_factory=lambda: dict.fromkeys(SHORTFALLS, ShortfallChange())
    )
    rounds: Sequence[RoundReport] = ()
    sites_added: Sequence[Site] = ()
    sites_removed: Sequence[Site] = ()  # a site whose cost changed is in both
    steps: Sequence[Sequence[Move]] = ()  # to be made in order; none without the term `trees`
    drained_in_use: Sequence[str] = ()  # all of them: ids of links, then of nodes
    cause: str = ""  # the edits that it repairs, or else its reason, in a few words
    routes: Sequence[Sequence[Route]] = field(default=(), repr=False)  # that each step changes
    unprotected: Sequence[Sequence[str]] = ()  # after each step, whom one failure could cut off
    interrupted: Sequence[Interruption] = ()
    conflicts_must_be: bool = field(default=False, repr=False, compare=False)
    design: str = "default"  # its name
    time: str | None = None  # in ISO 8601 and UTC; whoever keeps a clock sets it

    degraded_count, degraded, recovered = _documented(DEGRADED)
    exposed_count, exposed, no_longer_exposed = _documented(EXPOSED)
    late_count, late, no_longer_late = _documented(LATE)
    conflict_count, conflicts, no_longer_conflicted = _documented(CONFLICT)

    def total(self, kind: Kind) -> int:
        """How many terminals fall short in this way, in the design that it leads to."""
        return self.shortfalls[kind].total

    @property
    def status(self) -> Literal["optimal", "feasible"]:
        """That of the design which it leads to."""
        may_gain = bool(self.conflict_count) and not self.conflicts_must_be
        return _status(gap(self.cost, self.lower_bound), may_gain)

    def to_dict(self) -> dict[str, Any]:
        """The update as `watch --json` prints it."""
        if not self.routes:
            return to_dict(self)
        routes = [Routes(self.design, self.revision, of_step).to_list() for of_step in self.routes]
        return to_dict(replace(self, routes=())) | {"routes": routes}

    @property
    def changes_anything(self) -> bool:
        """But for the bound, and for which drained parts are in use."""
        parts = self.added, self.removed, self.changed, self.steps, self.sites_added
        news = (x.new or x.ended for x in self.shortfalls.values())
        return any(parts) or bool(self.sites_removed) or any(news)

    @classmethod
    def from_dict(cls, line: Mapping[str, Any]) -> Self:
        """The inverse of `to_dict`. A line from before a kind of shortfall has none of it."""
        update = from_json(cls, line)
        update.routes, update.unprotected = update.routes or (), update.unprotected or ()
        update.interrupted = update.interrupted or ()
        update.shortfalls = {
            kind: ShortfallChange(
                from_json(int, line.get(kind.total, 0)),
                [from_json(kind.entry, entry) for entry in line.get(kind.name, ())],
                from_json(list[str], line.get(kind.ended, ())),
            )
            for kind in SHORTFALLS
        }
        return update


def gap(cost: float, lower_bound: float | None) -> float | None:
    if lower_bound is None:
        return None
    return (cost - lower_bound) / cost if cost else 0.0


def _status(gap: float | None, may_gain: bool) -> Literal["optimal", "feasible"]:
    return "optimal" if gap == 0 and not may_gain else "feasible"
