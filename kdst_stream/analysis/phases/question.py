"""What should be built first? The design's new links and sites, in steps that each add paths."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import pairwise
from numbers import Real

import numpy as np

from kdst_stream.analysis.audit import standings
from kdst_stream.analysis.availability.figures import FailureRates
from kdst_stream.analysis.phases.answer import Gain, Phases, Step, Unserved
from kdst_stream.analysis.phases.building import BUILT, NEVER, Aims, Builder, BuildOrder
from kdst_stream.analysis.phases.ordering import EFFORT, SLIGHT, best_schedule
from kdst_stream.analysis.standing import standing, with_built
from kdst_stream.evaluate.flow_graph import FlowGraph
from kdst_stream.evaluate.timing import Timing, tolerant
from kdst_stream.graph.digraph import Graph, where
from kdst_stream.model.collector import collector_paused
from kdst_stream.model.design import Design, Site
from kdst_stream.model.errors import InputError
from kdst_stream.model.links import Link
from kdst_stream.model.problem import Problem
from kdst_stream.model.types import Ints

SAMPLED_LINKS = 20_000  # in all the partly built designs whose downtime is worked out


@collector_paused()
def phases(
    problem: Problem,
    design: Design,
    budget: float | None = None,
    effort: int = EFFORT,
) -> Phases:
    """`budget` only cuts the list."""
    check_budget(budget)
    plan = _Project(problem, with_built(problem, design))
    schedule = plan.schedule(effort)
    own = {link.key for link in design.links}  # and not the way back along one that is paid once
    steps = [
        step._replace(links=[link for link in step.links if link.key in own])
        for step in plan.steps(schedule)
        if step.spent <= tolerant(budget)
    ]
    at_start = plan.gains(where(schedule.met == 0).tolist())
    reached = dict([*at_start, *(gain for step in steps for gain in step.gains)])
    due = plan.gains(range(len(schedule.met)))
    return Phases(
        steps=steps,
        at_start=at_start,
        served_at_start=math.fsum(plan.weights[schedule.met == 0]),
        served_in_design=math.fsum(plan.weights),
        design_cost=design.cost,
        budget=None if budget is None else float(budget),
        unserved=[Unserved(t, reached.get(t, 0), n) for t, n in due if reached.get(t, 0) < n],
    )


def check_budget(budget: object) -> None:
    if budget is not None and not (isinstance(budget, Real) and 0 <= float(budget) < math.inf):
        raise InputError(f"the budget must be a number from 0, not {budget!r}")


def with_downtime(
    problem: Problem, design: Design, answer: Phases, rates: FailureRates | None
) -> Phases:
    """With who is exposed, and the downtime. Of a large design, after only some of its steps."""
    if rates is None and problem.groups is None:
        return answer
    steps, size = answer.steps, len(standing(problem, design.links)) + 1
    sampled = np.linspace(0, len(steps), np.clip(SAMPLED_LINKS // size, 2, len(steps) + 2))
    built = [link for link in design.links if link.existing]
    found: dict[int, tuple[int | None, float | None]] = {}
    for count in {*sampled.round().astype(int).tolist()}:
        bought = {link.key for step in steps[:count] for link in step.links}
        links = [*built, *(link for link in design.links if link.key in bought)]
        part = replace(design, links=standing(problem, links), trees=None, conflicts=())
        its = standings(problem, design if design.trees and count == len(steps) else part, rates)
        minutes = [
            x.minutes_a_year for x in its.values() if x.paths and x.minutes_a_year is not None
        ]
        exposed = None if problem.groups is None else sum(x.exposed for x in its.values())
        found[count] = exposed, math.fsum(minutes) / len(minutes) if minutes else None
    steps = [Step(*step[:-2], *found.get(n, (None, None))) for n, step in enumerate(steps, 1)]
    return answer._replace(
        steps=steps, exposed_at_start=found[0][0], minutes_a_year_at_start=found[0][1]
    )


class _Project:
    """The design as purchases and aims."""

    def __init__(self, problem: Problem, design: Design) -> None:
        self._design, self._network = design, problem.network
        self._flows = flows = FlowGraph.of_design(problem, design.links, rents=True)
        paths = flows.path_counts()
        self._terminal = np.repeat(np.arange(len(paths), dtype=np.int32), paths)  # by aim
        rank = np.arange(len(self._terminal)) - np.searchsorted(self._terminal, self._terminal)
        self._aims = Aims(
            flows.layout.entry(self._terminal), (rank + 1).astype(np.int32), int(paths.max())
        )
        names = map(self._network.nodes.__getitem__, self._terminal.tolist())
        self._gain = list(map(Gain, names, self._aims.paths.tolist()))  # by aim
        self.weights = problem.weights[self._terminal]
        self._bought: list[list[Link | Site]] = []  # by purchase
        self._graph, self._purchase = self._priced(self._number_sites(), self._number_links())

    def _number_sites(self) -> Ints:
        """By node, its purchase."""
        of_node = np.full(len(self._network.nodes), BUILT, np.int32)
        for site in self._design.sites:
            of_node[self._network.node_index[site.id]] = len(self._bought)
            self._bought.append([site])
        return of_node

    def _number_links(self) -> Ints:
        """By link of the design, its purchase."""
        design, bought, number = self._design, self._bought, dict[object, int]()
        of_link = np.full(len(design.links), BUILT, np.int32)
        for i, link in enumerate(design.links):
            if not link.existing:
                purchase = number.setdefault(link.id if design.pay == "once" else i, len(bought))
                if purchase == len(bought):
                    bought.append([])
                bought[purchase].append(link)
                of_link[i] = purchase
        return of_link

    def _priced(self, of_node: Ints, of_link: Ints) -> tuple[Graph, Ints]:
        """The graph with prices, and by arc its purchase.

        A copy that starts before its site's gate is led through a gate of its own, for the rent.
        """
        flows, graph, layout = self._flows, self._flows.graph, self._flows.layout
        gates, given = where(flows.original >= len(of_link)), where(flows.original < len(of_link))
        purchase = np.empty(len(graph.tail), np.int32)
        purchase[given] = of_link[flows.original[given]]
        purchase[gates] = of_node[layout.node(graph.head[gates])]
        site = flows.source[flows.original[given]]
        skips = graph.tail[given] != layout.exit(site)
        copies, between = given[skips], graph.node_count + np.arange(skips.sum(), dtype=np.int32)
        tail, head = np.append(graph.tail, graph.tail[copies]), np.append(graph.head, between)
        tail[copies] = between
        purchase = np.append(purchase, of_node[site[skips]])
        price = np.array([*map(_cost, self._bought), 0.0])[purchase]
        listed = np.append(flows.listed, np.arange(len(graph.tail), len(tail), dtype=np.int32))
        vertices = graph.node_count + len(between)
        return Graph.of(vertices, graph.root, tail, head, price, listed), purchase

    def schedule(self, effort: int) -> BuildOrder:
        flows, price = self._flows, self._graph.cost
        builder = Builder.of(self._graph, self._purchase, self._aims)
        if not len(self.weights):
            return BuildOrder(builder.at_start, np.zeros(1), np.empty(0, np.int32))
        distance = Timing(flows, price[: len(flows.link)]).least()[self._terminal]
        weights = np.maximum(self.weights / (self.weights.mean() or 1.0), SLIGHT)
        return best_schedule(builder, weights, distance, effort)

    def steps(self, schedule: BuildOrder) -> Iterator[Step]:
        """A step ends at each moment that meets an aim. What no aim needs makes one more."""
        moment = np.full(len(self._bought) + 1, NEVER, np.int32)  # by purchase, and then for BUILT
        moment[self._purchase] = schedule.moment
        ends = np.union1d(schedule.met, [0, NEVER])
        spent, served = 0.0, math.fsum(self.weights[schedule.met == 0])
        weights = self.weights.tolist()
        for purchases, aims in zip(
            _split(moment[:-1], ends), _split(schedule.met, ends), strict=True
        ):
            items = [item for purchase in purchases for item in self._bought[purchase]]
            if items:
                cost = _cost(items)
                spent += cost
                served += math.fsum(weights[aim] for aim in aims)
                links = [item for item in items if isinstance(item, Link)]
                sites = [item for item in items if isinstance(item, Site)]
                yield Step(links, sites, cost, self.gains(aims), spent, served)

    def gains(self, aims: Iterable[int]) -> list[Gain]:
        """What these aims come to. Those of one terminal must be in the order of their paths."""
        return list({self._gain[aim].terminal: self._gain[aim] for aim in aims}.values())


def _split(moments: Ints, ends: Ints) -> list[list[int]]:
    """For each step, the positions of those moments that fall in it, the earliest first."""
    order = np.argsort(moments, kind="stable")
    stops, positions = np.searchsorted(moments[order], ends, side="right").tolist(), order.tolist()
    return [positions[start:stop] for start, stop in pairwise([0, *stops])]


def _cost(items: list[Link | Site]) -> float:
    return math.fsum(item.cost for item in items)
