"""Disjoint paths that share no group and meet the delay limit, as nearly as a wiring allows.

That is NP-hard, so this is a branch and bound with a limit on its work, on the lines of
conflict-based search (Sharon, Stern, Felner and Sturtevant). Each path takes the quickest way that
is open to it. Where one failure would break too many of them, one of those must do without that
link, node or group, or else the group is put up with; each choice is a branch.

Paths are better if they share fewer groups, and then if the slowest is less over the limit.
"""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from kdst_stream.flow.residual import WORK
from kdst_stream.model.links import Failure
from kdst_stream.questions.machinery.failures import Failures
from kdst_stream.questions.machinery.timing import Timing
from kdst_stream.questions.machinery.wiring import Wiring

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

    sharing: int  # for each group, the paths beyond the first that have a link in it
    slowest: float  # or the limit, if none is over it


class _Branch(NamedTuple):
    bound: Score
    routes: tuple[Route, ...]
    put_up_with: Counter[Failure]


class Router:
    def __init__(self, wiring: Wiring, of_nodes: bool | None = None) -> None:
        self.wiring = wiring
        self.failures, self.timing = Failures(wiring, of_nodes), Timing(wiring)

    def route(self, arcs: list[int], closed: frozenset[int] = frozenset()) -> Route:
        return Route(arcs, self.timing.of(arcs), self.failures.along(arcs), closed)

    def shared_groups(self, paths: Sequence[Sequence[int]]) -> list[str]:
        return sorted(group for group, count in self._group_uses(paths).items() if count > 1)

    def score(self, paths: Sequence[Sequence[int]]) -> Score:
        uses = self._group_uses(paths)
        return Score(
            uses.total() - len(uses), max([self.timing.limit, *map(self.timing.of, paths)])
        )

    def improve(self, terminal: int, paths: list[list[int]], effort: int = EFFORT) -> Routing:
        """As many paths, of link arcs, that share no link or node but those that these share."""
        if self.score(paths) == Score(0, self.timing.limit):
            return Routing(paths, True, 0)
        return _Search(self, terminal, list(map(self.route, paths))).run(effort)

    def _group_uses(self, paths: Sequence[Sequence[int]]) -> Counter[str]:
        by_arc = self.failures.groups
        return Counter(g for path in paths for g in {g for arc in path for g in by_arc[arc]})


class _Search:
    def __init__(self, router: Router, terminal: int, first: Sequence[Route]) -> None:
        self._router, self._terminal, self._best = router, terminal, first
        self._steps = 0
        shared = {f: count for f, count in _uses(first).items() if count > 1}
        self._allowed = {
            f: self._least_uses(f) if f.kind == "group" else n for f, n in shared.items()
        }
        self._to_beat = router.score([route.arcs for route in first])

    def run(self, effort: int) -> Routing:
        quickest = self._reroute(frozenset())
        assert quickest is not None
        start = (quickest,) * len(self._best)
        sharing = sum(count - 1 for f, count in self._allowed.items() if f.kind == "group")
        waiting = [_Branch(self._score(sharing, start), start, Counter())]
        while waiting and self._steps < effort:
            if (branch := waiting.pop()).bound >= self._to_beat:
                continue
            if (conflict := self._conflict(branch)) is None:
                self._best, self._to_beat = branch.routes, branch.bound
            else:
                waiting += sorted(self._ways_out(branch, conflict), key=_bound, reverse=True)
        ended = all(branch.bound >= self._to_beat for branch in waiting)
        return Routing([route.arcs for route in self._best], ended, self._steps)

    def _least_uses(self, group: Failure) -> int:
        """How many of the paths cannot but have a link in this group, or else 1."""
        wiring, paths = self._router.wiring, len(self._best)
        with wiring.without(self._router.failures.members[group.id]):
            return max(1, paths - wiring.path_count(self._terminal, paths))

    def _score(self, sharing: int, routes: Sequence[Route]) -> Score:
        return Score(sharing, max(self._router.timing.limit, *(route.delay for route in routes)))

    def _room(self, branch: _Branch, failure: Failure) -> int:
        return self._allowed.get(failure, 1) + branch.put_up_with[failure]

    def _conflict(self, branch: _Branch) -> Failure | None:
        """A failure that breaks more routes than it may: a link or a node, if there is one."""
        uses = _uses(branch.routes)
        self._steps += uses.total()
        crowded = [f for f, count in uses.items() if count > 1 and count > self._room(branch, f)]
        return min(reversed(crowded), key=lambda failure: failure.kind == "group", default=None)

    def _ways_out(self, branch: _Branch, conflict: Failure) -> Iterator[_Branch]:
        routes, sharing = branch.routes, branch.bound.sharing
        broken = [i for i, route in enumerate(routes) if conflict in route.breaks_with]
        chosen = broken[: self._room(branch, conflict) + 1]
        arcs = self._router.failures.arcs(conflict, routes[broken[0]].breaks_with[conflict])
        for closed, i in {routes[i].closed: i for i in chosen}.items():  # twins need one branch
            if route := self._reroute(closed.union(arcs)):
                changed = (*routes[:i], route, *routes[i + 1 :])
                yield _Branch(self._score(sharing, changed), changed, branch.put_up_with)
        if conflict.kind == "group":
            put_up_with = branch.put_up_with + Counter([conflict])
            yield _Branch(self._score(sharing + 1, routes), routes, put_up_with)

    def _reroute(self, closed: frozenset[int]) -> Route | None:
        router, counts = self._router, self._router.wiring.search.counts
        began = int(counts[WORK])
        with router.wiring.without(list(closed)):
            arcs = router.timing.quickest(self._terminal)
        self._steps += 50 + len(closed) // 8 + (int(counts[WORK]) - began) // 16
        return None if arcs is None else router.route(arcs, closed)


def _uses(routes: Sequence[Route]) -> Counter[Failure]:
    return Counter(failure for route in routes for failure in route.breaks_with)


def _bound(branch: _Branch) -> Score:
    return branch.bound
