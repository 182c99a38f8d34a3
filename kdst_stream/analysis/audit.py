"""How does the network stand today, and how would it under a plan? Nothing is solved for this.

A terminal with one path hangs on every link and relay that dominates it, and those are its *weak
stretch*. One with more paths, but too few, is given the thinnest cut that is nearest to it.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from kdst_stream.analysis.answers import Audit, Audited, Standing
from kdst_stream.analysis.availability.figures import FailureRates
from kdst_stream.analysis.availability.question import availability
from kdst_stream.analysis.standing import entries_of, with_built
from kdst_stream.evaluate.flow_graph import WORKING, FlowGraph
from kdst_stream.evaluate.simulation.verdict import judge
from kdst_stream.graph.digraph import NONE
from kdst_stream.graph.dominators import Dominators
from kdst_stream.model.design import Design
from kdst_stream.model.links import Failure, Link
from kdst_stream.model.problem import Problem

MOST_WEAK = 100  # parts that are listed for one terminal


def audit(problem: Problem, rates: FailureRates | None, plan: Design | None = None) -> Audit:
    built = problem.existing
    is_whole = built is None or not built.any()
    if built is None or is_whole:
        built = np.ones_like(problem.network.undirected)
    links = entries_of(problem, built)
    today = standings(problem, _of_links(problem, links), rates)
    after = {} if plan is None else standings(problem, with_built(problem, plan), rates)
    network, wanted = problem.network, problem.wanted
    labels = network.labels or [None] * len(network.nodes)
    terminals = [
        Audited(name, labels[node], int(wanted[node]), *its, after.get(name))
        for name, its in today.items()
        for node in [network.node_index[name]]
    ]
    terminals.sort(key=lambda x: (x.paths - x.wanted, not x.exposed, -(x.minutes_a_year or 0)))
    return Audit(terminals, "whole" if is_whole else "built", rates.assumptions if rates else [])


def standings(problem: Problem, design: Design, rates: FailureRates | None) -> dict[str, Standing]:
    """Of each terminal, on just the design's links."""
    flows, names = FlowGraph.of_design(problem, design.links), problem.network.nodes
    paths, stretches = flows.path_counts(), WeakStretches(flows)
    groups: dict[str, str] = {}
    if problem.groups is not None:
        of_groups = replace(problem, terms=replace(problem.terms, max_delay=None, trees=False))
        groups = {x.terminal: x.group for x in judge(of_groups, design.links).exposed}
    shared = {x.terminal: x.shared for x in design.conflicts if x.shared}
    fixed = {x.terminal: x.paths for x in design.degraded} if design.trees else {}
    minutes: dict[str, float] = {}
    if rates:
        found = availability(problem, design, rates).terminals
        minutes = {x.terminal: x.minutes_a_year for x in found}
    each = {}
    for node in np.flatnonzero(problem.wants).tolist():
        name, count = names[node], min(int(paths[node]), fixed.get(names[node], paths[node]))
        weak, km = stretches.of(node, int(paths[node]))
        together = [Failure("group", groups[name])] if name in groups else shared.get(name, ())
        each[name] = Standing(int(count), bool(together), minutes.get(name), [*weak, *together], km)
    return each


class WeakStretches:
    def __init__(self, flows: FlowGraph) -> None:
        self._flows, self._km = flows, flows.problem.km
        found = Dominators.of(flows.graph, WORKING)
        self._bridge, tail = found.bridge.tolist(), flows.graph.tail.tolist()
        # By vertex: the nearest at or above it that a bridge enters, and the km of all of those.
        self._next, self._sum = [NONE] * len(self._bridge), [0.0] * len(self._bridge)
        self._tail = tail
        for vertex in found.order[1:].tolist():
            above, arc = found.immediate[vertex], self._bridge[vertex]
            self._next[vertex] = self._next[above] if arc == NONE else vertex
            self._sum[vertex] = self._sum[above] + (0.0 if arc == NONE else self._length(arc))

    def of(self, terminal: int, paths: int) -> tuple[list[Failure], float | None]:
        """The parts, from the terminal towards the root, and their km if that is known."""
        flows, vertex = self._flows, self._flows.layout.entry(terminal)
        arcs: list[int] = []
        if paths == 1:
            km, vertex = self._sum[vertex], self._next[vertex]
            while vertex != NONE and len(arcs) < MOST_WEAK:
                arcs.append(self._bridge[vertex])
                vertex = self._next[self._tail[arcs[-1]]]
        else:
            arcs = flows.thinnest_cut(terminal)[0] if 0 < paths < flows.wanted[terminal] else []
            km = math.fsum(map(self._length, arcs))
        return list(map(self._part, arcs)), round(km, 3) if self._km else None

    def _length(self, arc: int) -> float:
        flows = self._flows
        if not self._km or flows.is_gate(arc):
            return 0.0
        return self._km[int(flows.in_network[flows.original[arc]])]

    def _part(self, arc: int) -> Failure:
        flows = self._flows
        if flows.is_gate(arc):
            node = flows.layout.node(int(flows.graph.head[arc]))
            return Failure("node", flows.problem.network.nodes[node])
        return Failure("link", flows.ids[flows.link[flows.original[arc]]])


def _of_links(problem: Problem, links: Sequence[Link]) -> Design:
    terms = problem.terms
    return Design(problem.root_ids, terms.k, terms.disjoint, 0.0, None, links, degraded=[])
