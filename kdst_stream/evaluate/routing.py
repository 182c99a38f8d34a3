"""Disjoint paths that share no group and meet the delay limit, as nearly as a flow graph allows.

That is NP-hard, so this is a branch and bound with a limit on its work, on the lines of
conflict-based search (Sharon, Stern, Felner and Sturtevant). Each path takes the quickest way that
is open to it. Where one failure would break too many of them, one of those must do without that
link, node or group, or else the group is put up with; each choice is a branch.

Paths are better if they share fewer groups, and then if the slowest is less over the limit.
"""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from kdst_stream.evaluate.failures import SingleFailures
from kdst_stream.evaluate.flow_graph import FlowGraph
from kdst_stream.evaluate.timing import Timing
from kdst_stream.model.links import Failure

EFFORT = 1_000_000  # steps for one terminal: about a second


class Route(NamedTuple):
    arcs: list[int]
    delay: float
    breaks_with: Mapping[Failure, int]  # each with an arc of the route that it takes
    closed: frozenset[int] = frozenset()  # the arcs that this route must do without


class Routing(NamedTuple):
    paths: list[list[int]]
    best: bool  # whether the search ran to its end
    steps: int


class Score(NamedTuple):
    """The less, the better."""

    sharing: int  # the groups that hold links of more than one path
    slowest: float  # or the limit, if none is over it


class _Branch(NamedTuple):
    bound: Score
    routes: tuple[Route, ...]
    put_up_with: frozenset[Failure]  # groups, which any number of the routes may then share


class Router:
    def __init__(self, flows: FlowGraph) -> None:
        self.flows = flows
        self.failures, self.timing = SingleFailures(flows), Timing(flows)

    def route(self, arcs: list[int], closed: frozenset[int] = frozenset()) -> Route:
        return Route(arcs, self.timing.of(arcs), self.failures.along(arcs), closed)

    def score(self, paths: Sequence[Sequence[int]]) -> Score:
        slowest = max([self.timing.limit, *map(self.timing.of, paths)])
        return Score(len(self.failures.shared_groups(paths)), slowest)

    def improve(self, terminal: int, paths: list[list[int]], effort: int = EFFORT) -> Routing:
        """As many paths, of link arcs, that share no link or node but those that these share."""
        if self.score(paths) == Score(0, self.timing.limit):
            return Routing(paths, True, 0)
        return _PathSearch(self, terminal, list(map(self.route, paths))).run(effort)


class _PathSearch:
    """Depth first, the most hopeful branch first. The `first` routes are the ones to beat."""

    def __init__(self, router: Router, terminal: int, first: Sequence[Route]) -> None:
        self._router, self._terminal, self._best = router, terminal, first
        self._steps = 0
        shared = {f: count for f, count in _uses(first).items() if count > 1}
        # What the first routes share is a part that the terms let so many paths share.
        self._room = {f: count for f, count in shared.items() if f.kind != "group"}
        self._unavoidable = frozenset(f for f in shared if f.kind == "group" and self._binds(f))
        self._to_beat = router.score([route.arcs for route in first])

    def run(self, effort: int) -> Routing:
        quickest = self._reroute(frozenset())
        assert quickest is not None
        start = (quickest,) * len(self._best)
        waiting = [self._branch(start, self._unavoidable)]
        while waiting and self._steps < effort:
            branch = waiting.pop()
            if branch.bound >= self._to_beat:
                continue
            conflict = self._conflict(branch)
            if conflict is None:
                self._best, self._to_beat = branch.routes, branch.bound
            else:
                waiting += sorted(self._ways_out(branch, conflict), key=_bound, reverse=True)
        ended = all(branch.bound >= self._to_beat for branch in waiting)
        return Routing([route.arcs for route in self._best], ended, self._steps)

    def _binds(self, group: Failure) -> bool:
        """Whether two of the paths cannot but have a link in this group."""
        flows, paths = self._router.flows, len(self._best)
        with flows.without(self._router.failures.members[group.id]):
            return flows.path_count(self._terminal, paths) < paths - 1

    def _branch(self, routes: tuple[Route, ...], put_up_with: frozenset[Failure]) -> _Branch:
        slowest = max(self._router.timing.limit, *(route.delay for route in routes))
        return _Branch(Score(len(put_up_with), slowest), routes, put_up_with)

    def _conflict(self, branch: _Branch) -> Failure | None:
        """A failure that breaks more routes than it may: a link or a node, if there is one."""
        uses = _uses(branch.routes)
        self._steps += uses.total()
        shared = (f for f, count in uses.items() if count > 1 and f not in branch.put_up_with)
        crowded = [f for f in shared if uses[f] > self._room.get(f, 1)]
        return min(reversed(crowded), key=lambda failure: failure.kind == "group", default=None)

    def _ways_out(self, branch: _Branch, conflict: Failure) -> Iterator[_Branch]:
        """Of any routes that are one too many for the conflict, one must do without it."""
        routes = branch.routes
        broken = [i for i, route in enumerate(routes) if conflict in route.breaks_with]
        chosen = broken[: self._room.get(conflict, 1) + 1]
        arcs = self._router.failures.arcs(conflict, routes[broken[0]].breaks_with[conflict])
        for closed, i in {routes[i].closed: i for i in chosen}.items():  # twins need one branch
            if route := self._reroute(closed.union(arcs)):
                yield self._branch((*routes[:i], route, *routes[i + 1 :]), branch.put_up_with)
        if conflict.kind == "group":
            yield self._branch(routes, branch.put_up_with | {conflict})

    def _reroute(self, closed: frozenset[int]) -> Route | None:
        router, began = self._router, self._router.timing.work
        with router.flows.without(list(closed)):
            arcs = router.timing.quickest(self._terminal)
        self._steps += 50 + len(closed) // 8 + (router.timing.work - began) // 16
        return None if arcs is None else router.route(arcs, closed)


def _uses(routes: Sequence[Route]) -> Counter[Failure]:
    return Counter(failure for route in routes for failure in route.breaks_with)


def _bound(branch: _Branch) -> Score:
    return branch.bound
