"""A design as a red and a blue tree: each node's primary and backup upstream link.

A design that was bought for its trees shows those. Any other is split, so that a node's two paths
share only the links and nodes that all its paths in the design share. They never cross one link in
opposite directions: both its ends would be on all paths, and so in one order.

Such divergent trees know nothing of groups or delay. Where those leave conflicts, the solver's
annealer moves upstreams inside the design, and may make no move after which the trees diverge less.
Its work is counted in steps, so the result is the same on any machine.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from kdst_stream.analysis.answers import Conflict, Skew, Trees
from kdst_stream.evaluate.design import Judgement, LaidDesign
from kdst_stream.evaluate.failures import SingleFailures
from kdst_stream.evaluate.fixed import FixedPaths
from kdst_stream.evaluate.flow_graph import WORKING, FlowGraph
from kdst_stream.evaluate.timing import Timing, tolerant
from kdst_stream.evaluate.trees.forest import faults_of
from kdst_stream.evaluate.trees.instance import Roles, TreeInstance
from kdst_stream.graph.digraph import NONE, where
from kdst_stream.graph.divergent import divergent_trees
from kdst_stream.graph.dominators import Dominators
from kdst_stream.graph.failures import Failures, Members
from kdst_stream.model.links import Link
from kdst_stream.model.problem import Problem
from kdst_stream.model.trees import COLOURS, TreePair
from kdst_stream.model.types import Ints
from kdst_stream.solver.trees.fitting import untangled


def trees(problem: Problem, links: Sequence[Link], fixed: TreePair | None = None) -> Trees:
    """`fixed` are the design's own trees, if it has any."""
    flows, names = FlowGraph.of_design(problem, links), problem.network.nodes
    paths = Dominators.of(flows.graph, WORKING).paths[flows.entries()]
    unprotected = [names[node] for node in where((paths < 2) & (flows.wanted > 0)).tolist()]
    if fixed is None:
        split, conflicts = _split(flows, links)
        red, blue = ([links[arc] for arc in tree[tree != NONE].tolist()] for tree in split.trees)
        skews = [] if problem.delays is None else _skews(split)
    else:
        red, blue = map(list, fixed)
        judgement = LaidDesign.for_trees(problem, fixed).judge_trees(fixed)
        skews = [] if problem.delays is None else _skews(FixedPaths.of(flows, fixed))
        conflicts = list(_own_conflicts(problem, judgement, skews))
        unprotected = list(dict.fromkeys(unprotected + judgement.unfed))
    return Trees(red, blue, unprotected, problem.terms.max_delay, conflicts, skews)


def _split(flows: FlowGraph, links: Sequence[Link]) -> tuple[FixedPaths, list[Conflict]]:
    problem = flows.problem
    if problem.groups is None and problem.terms.max_delay is None:
        return FixedPaths.divergent(flows), []
    failures, timing = SingleFailures(flows), Timing(flows)
    apart = FlowGraph.of_design(_with_every_part_failing(problem), links)
    found = np.stack(divergent_trees(apart.graph, where(apart.serves)))
    terms = _groups_and_delays(apart, failures, timing)
    instance = _for_terminals(apart, terms)
    fault = faults_of(instance, found)
    if fault.any():
        better, fault = untangled(_held_to_diverge(apart, terms, found), found)
        found = np.where(better == NONE, found, better)
    # A group that no path can avoid is no fault of the trees, but the user is told of it.
    is_told = fault > 0
    is_told[instance.excused.owners[instance.excused.items >= instance.first_group]] = True
    split = FixedPaths(flows, found[:, apart.entries()])
    suspects = where(is_told[apart.entries()] & (flows.wanted > 0))
    return split, list(_conflicts(split, suspects, failures, timing))


def _with_every_part_failing(problem: Problem) -> Problem:
    """So that each node has one gate and each link one arc a way, whatever the terms spare."""
    network = replace(problem.network, drained_links=frozenset(), drained_nodes=frozenset())
    terms = replace(problem.terms, disjoint="node", protected=None, avoid=())
    return replace(problem, network=network, terms=terms)


def _groups_and_delays(apart: FlowGraph, failures: SingleFailures, timing: Timing) -> Failures:
    """Those of the design's links, which have the same numbers in `apart`."""
    given, limit = len(apart.link), apart.problem.terms.max_delay
    groups = enumerate(failures.members.values())
    entries = [(group, arc) for group, arcs in groups for arc in arcs if arc < given]
    group, arc = np.array(entries, np.int32).reshape(-1, 2).T
    return Failures(
        members=Members(group, arc, apart.link[arc]),
        delay=np.pad(timing.delay[:given], (0, len(apart.graph.tail) - given)),
        limit=math.inf if limit is None else limit,
        guarded=apart.layout.by_vertex(apart.wanted) > 1,
    )


def _for_terminals(apart: FlowGraph, terms: Failures) -> TreeInstance:
    """For judging trees that are known to diverge, so that only groups and delay are looked at."""
    never = np.full(len(apart.graph.tail), NONE, np.int32)
    both = 2 * np.sign(apart.layout.by_vertex(apart.wanted))
    instance = TreeInstance.of(apart.graph, Roles(never, apart.serves, both), None, terms)
    return instance._replace(minds_groups=terms.guarded)


def _held_to_diverge(apart: FlowGraph, terms: Failures, divergent: Ints) -> TreeInstance:
    """For changing them: relays want two paths too, though they mind neither groups nor delay.

    A relay behind a bridge is let off, since it has no choice: it diverges if its feeder does.
    """
    gates = np.arange(len(apart.link), len(apart.graph.tail), dtype=np.int32)
    is_terminal = apart.layout.by_vertex(apart.wanted) > 0
    is_asked = is_terminal | (divergent[0] != divergent[1])
    roles = Roles(np.append(apart.link, gates), apart.serves, 2 * is_asked.astype(np.int32))
    instance = TreeInstance.of(apart.graph, roles, None, terms)
    return instance._replace(minds_groups=terms.guarded, minds_delay=is_terminal, must_diverge=True)


def _conflicts(
    split: FixedPaths, suspects: Ints, failures: SingleFailures, timing: Timing
) -> Iterator[Conflict]:
    flows = split.flows
    for terminal in suspects.tolist():
        paths = split.whole(terminal)
        delays = [timing.of(path) for path in paths]
        groups = failures.shared_groups(paths) if flows.wanted[terminal] > 1 else []
        over = [c for c, delay in zip(COLOURS, delays, strict=True) if delay > timing.limit]
        if groups or over:
            red, blue = delays if timing.is_asked else (None, None)
            yield Conflict(flows.problem.network.nodes[terminal], groups, over, red, blue)


def _own_conflicts(
    problem: Problem, judgement: Judgement, skews: Sequence[Skew]
) -> Iterator[Conflict]:
    delays = {skew.terminal: (skew.red_delay, skew.blue_delay) for skew in skews}
    limit = tolerant(problem.terms.max_delay)
    for terminal, shared, late in judgement.conflicts:
        red, blue = both = delays.get(terminal, (None, None))
        over = [c for c, delay in zip(COLOURS, both, strict=True) if late and (delay or 0) > limit]
        groups = [failure.id for failure in shared if failure.kind == "group"]
        yield Conflict(terminal, groups, over, red, blue, shared=list(shared))


def _skews(fixed: FixedPaths) -> list[Skew]:
    """For each terminal that both trees reach."""
    problem = fixed.flows.problem
    terminals = where((problem.wants != 0) & fixed.is_whole.all(axis=0))
    rows = zip(terminals.tolist(), *fixed.delays()[:, terminals].tolist(), strict=True)
    return [Skew(problem.network.nodes[t], red, blue, abs(red - blue)) for t, red, blue in rows]
