"""Feeds for `solver.sharing`, each routed by an engine of its own on a network with tolls."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from kdst_stream.engine.confinement import Confinement
from kdst_stream.engine.improvement import Snapshot
from kdst_stream.engine.ledger import Directions, Room
from kdst_stream.engine.live import LiveDesign
from kdst_stream.engine.readiness import check_problem, expect_kernels
from kdst_stream.engine.state import State
from kdst_stream.graph.digraph import NONE
from kdst_stream.graph.reach import path_counts
from kdst_stream.graph.residual import NETWORK
from kdst_stream.model.budget import Budget, Progress, silent
from kdst_stream.model.design import Design
from kdst_stream.model.feeds import Course, Holding, copies
from kdst_stream.model.problem import Problem
from kdst_stream.model.trees import TreePair
from kdst_stream.model.types import Bools, Floats, Ints
from kdst_stream.solver.incumbent import OVERSHOOT
from kdst_stream.solver.search import lower_bound
from kdst_stream.solver.sharing.search import fit
from kdst_stream.solver.sharing.traffic import Routing

SEARCHED = 0.8  # of the time limit; the rest is left for reading, and for the final designs


class Wish(NamedTuple):
    problem: Problem
    running: Design | None = None  # perhaps under other terms, and on the network of another day


class Fit(NamedTuple):
    designs: dict[str, Design]
    cost: float
    lower_bound: float | None
    is_a_gain: bool  # whether the paths that it lacks count for less than those lacking now


def fit_together(
    wishes: Mapping[str, Wish],
    time_limit: float,
    seed: int,
    progress: Progress = silent,
    fixed: Mapping[str, Holding] = {},
    proving: bool = True,
) -> Fit:
    """Designs that keep to the capacities, beside the `fixed` feeds, which cannot be moved."""
    directions = Directions()
    taken = [(rate, directions.use(colours)) for rate, colours in fixed.values()]
    feeds = [_Feed(wish, directions, seed) for wish in wishes.values()]
    for feed in feeds:
        check_problem(feed.problem)
        expect_kernels(feed.problem.terms)
    for rate, use in taken:
        directions.capacity[use.directions] -= use.amounts(rate)
    directions.capacity = directions.capacity.clip(0)
    if not feeds:
        return Fit({}, 0.0, 0.0, False)
    budget = Budget(SEARCHED * time_limit)
    routings, bound, is_a_gain = fit(feeds, directions.capacity, budget, seed, progress, proving)
    designs = [feed.at_true_prices(x) for feed, x in zip(feeds, routings, strict=True)]
    cost = sum(map(cost_of, (feed.problem for feed in feeds), designs))
    if bound is not None and bound >= cost * (1 - 1e-9):
        # Trees may find no room for a path that the bound counts. It is then no bound on them.
        bound = cost if bound <= cost * (1 + OVERSHOOT) else None
    return Fit(dict(zip(wishes, designs, strict=True)), cost, bound, is_a_gain)


def cost_of(problem: Problem, design: Design) -> float:
    """What a feed pays: its rate for each copy on each link, and for each site."""
    cost = dict(zip(problem.network.link_ids, problem.costs.tolist(), strict=True))
    links = (cost.get(id, 0.0) * copies(x) for (id, _, _), x in Course.of(design).colours.items())
    return (problem.terms.rate or 0.0) * (sum(links) + sum(site.cost for site in design.sites))


def missing_paths(problem: Problem, design: Design, most: int | None = None) -> Ints:
    """By level, for a design that gives no more than `most`. To be late is to lack the last."""
    wanted, index = problem.wanted, problem.network.node_index
    paths = np.minimum(wanted, most or wanted)
    late = [index[terminal] for terminal in design.slow if terminal in index]
    paths[late] = np.minimum(paths[late], wanted[late] - 1)
    for terminal, count in design.counted_short().items():
        if terminal in index:
            paths[index[terminal]] = min(count, paths[index[terminal]])
    levels = np.arange(1, max(1, wanted.max()) + 1)[:, None]
    missing: Ints = ((paths < levels) & (levels <= wanted)).sum(axis=1)
    return missing


class _Feed:
    """A `Demand`."""

    def __init__(self, wish: Wish, directions: Directions, seed: int) -> None:
        self.problem, self._directions, self._seed = wish.problem, directions, seed
        terms = self.problem.terms
        assert terms.rate
        self.rate, self.priority = terms.rate, terms.priority
        self.levels = max(1, int(self.problem.wanted.max()))
        self._each_way = replace(terms, pay="each-way")  # as a load is paid
        self._of_links = directions.learn(self.problem)
        self._home = Course.of(wish.running) if wish.running else None
        self.had = missing_paths(self.problem, wish.running) if wish.running else None
        self._at_home: Ints | None = None  # what it uses of its home, when it is alone

    def route(
        self,
        tolls: Floats,
        *,
        free: Floats | None = None,
        level: int | None = None,
        leave: Bools | None = None,
        near: Routing | None = None,
        seconds: float = 0.0,
        greedy: bool = False,
    ) -> Routing:
        problem = self._tolled(tolls)
        free = self._directions.capacity if free is None else free
        if level is not None and level < self.levels:
            problem = replace(problem, wants=np.minimum(problem.wanted, level))
            free = np.minimum(free, self.rate)  # one path takes one colour
        start = self._home or (Course.of(near.design) if near else Course())
        if leave is not None and start.links:
            start = self._without(start, leave)
        confinement = self._confinement(free)
        live = LiveDesign(problem, seed=self._seed, confinement=confinement)
        live.start(seconds, start.links, trees=start.trees, greedy=greedy)
        if (start.links or greedy) and not problem.terms.trees:  # a spare link would carry the feed
            live.adopt(live.improvement().run(Budget(0)))
        return self._routing(live.design(), confinement, level)

    def bound(self, tolls: Floats) -> float:
        state = State(self._confinement(self._directions.capacity).barring(self._tolled(tolls)))
        layers = state.layers
        layers.paths[:] = path_counts(layers.graph, NETWORK, layers.wanted)
        instance = replace(Snapshot(state).instance(), failures=None)
        if not instance.need.any():
            return 0.0
        return lower_bound(instance, np.ones(len(instance.cost), np.bool_))

    def at_true_prices(self, routing: Routing) -> Design:
        """Its engine saw tolls, and perhaps wanted fewer paths than the feed does."""
        free = np.zeros(len(self._directions.keys))
        free[routing.directions] = routing.amounts
        if self.problem.terms.trees:  # a link that is in neither tree takes no room
            spare = self._directions.numbers(link.key for link in routing.design.links)
            free[spare] = np.maximum(free[spare], self.rate)
        live = LiveDesign(self.problem, seed=self._seed, confinement=self._confinement(free))
        live.start(stored=routing.design.links, trees=routing.design.trees, greedy=True)
        return live.design()

    def _tolled(self, tolls: Floats) -> Problem:
        return replace(self.problem, terms=self._each_way, tolls=tolls[self._of_links])

    def _confinement(self, free: Floats) -> Confinement:
        room = Room.of(free, self.rate)
        return Confinement(self._directions, self._of_links, lambda: room)

    def _without(self, course: Course, leave: Bools) -> Course:
        gone = {self._directions.keys[direction] for direction in np.flatnonzero(leave).tolist()}
        links, *trees = (
            tuple(link for link in part if link.key not in gone)
            for part in (course.links, *(course.trees or ()))
        )
        return Course(links, TreePair(*trees) if trees else None)

    def _routing(self, design: Design, confinement: Confinement, level: int | None) -> Routing:
        directions, amounts = confinement.use.directions, confinement.use.amounts(self.rate)
        cost = amounts @ self._costs[directions] + self.rate * sum(x.cost for x in design.sites)
        missing = missing_paths(self.problem, design, level)
        if self._home and self._at_home is None:
            self._at_home = directions
        is_moved = self._at_home is not None and not np.isin(self._at_home, directions).all()
        return Routing(directions, amounts, float(cost), missing, is_moved, design)

    @cached_property
    def _costs(self) -> Floats:
        """By direction."""
        costs, is_there = np.zeros(len(self._directions.keys)), self._of_links != NONE
        costs[self._of_links[is_there]] = np.tile(self.problem.costs, (2, 1))[is_there]
        return costs
