"""Which single failure takes a path from the most terminals, before any repair?

Groups and delays are judged on the design's own links, whatever the network could have given.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple, Self

import numpy as np

from kdst_stream.analysis.answers import DelayRisk, GroupRisk, LinkRisk, RelayRisk, Risks
from kdst_stream.analysis.group_losses import group_losses
from kdst_stream.analysis.losses import losses
from kdst_stream.evaluate.failures import SingleFailures
from kdst_stream.evaluate.fixed import FixedPaths
from kdst_stream.evaluate.flow_graph import FlowGraph
from kdst_stream.evaluate.simulation.verdict import judge
from kdst_stream.evaluate.timing import Timing, tolerant
from kdst_stream.model.design import Exposed
from kdst_stream.model.links import Link
from kdst_stream.model.problem import Problem
from kdst_stream.model.trees import TreePair
from kdst_stream.model.types import Ints


class _Harms(NamedTuple):
    """What each single failure does, before it is ranked."""

    by_link: Ints  # [link, :]: the terminals that lose a path, and those that lose all
    by_node: Ints
    groups: list[GroupRisk]
    exposed: list[Exposed]
    delays: list[DelayRisk]

    @classmethod
    def none(cls, flows: FlowGraph) -> Self:
        by_link, by_node = (np.zeros((len(x), 2), np.int32) for x in (flows.link, flows.wanted))
        return cls(by_link, by_node, [], [], [])


def risks(
    problem: Problem, links: Sequence[Link], top: int | None = None, trees: TreePair | None = None
) -> Risks:
    """The `top` worst of each kind, or all. A terminal that forwards counts as a relay, and so
    does each of several roots. With `trees`, only a terminal's two fixed paths count.
    """
    flows, names = FlowGraph.of_design(problem, links), problem.network.nodes
    found = _harms(flows, links) if trees is None else _fixed_harms(FixedPaths.of(flows, trees))
    found.by_link[flows.link[flows.is_protected]] = 0
    if len(problem.roots) == 1:
        found.by_node[problem.roots] = 0
    groups = sorted(found.groups, key=lambda risk: (-risk.terminals, -risk.cut_off, risk.id))
    return Risks(
        terminals=int(np.count_nonzero(problem.wants)),
        links=[LinkRisk(*links[link].key, *counts) for link, counts in _worst(found.by_link, top)],
        relays=[RelayRisk(names[node], *counts) for node, counts in _worst(found.by_node, top)],
        groups=groups[:top],
        exposed_count=len(found.exposed),
        exposed=sorted(found.exposed, key=lambda entry: (entry.paths, entry.terminal))[:top],
        max_delay=problem.terms.max_delay,
        late_count=sum(risk.late for risk in found.delays),
        delays=sorted(found.delays, key=lambda risk: -risk.delay)[:top],
    )


def _harms(flows: FlowGraph, links: Sequence[Link]) -> _Harms:
    problem, (by_link, by_node) = (
        flows.problem,
        map(np.column_stack, zip(*losses(flows), strict=True)),
    )
    groups, exposed = ([], []) if problem.groups is None else _group_risks(flows)
    delays = [] if problem.delays is None else _delay_risks(problem, links)
    return _Harms(by_link, by_node, groups, exposed, delays)


def _group_risks(flows: FlowGraph) -> tuple[list[GroupRisk], list[Exposed]]:
    failures, names = SingleFailures(flows), flows.problem.network.nodes
    ranked, worst = [], dict[int, Exposed]()
    fewest = flows.path_counts() - 1  # by node: the fewest paths that any group so far leaves it
    for group, terminals, left in sorted(group_losses(flows, failures), key=lambda x: x.group):
        links = failures.link_count(group)
        ranked.append(GroupRisk(group, links, len(terminals), int(np.sum(left == 0))))
        worse = left < fewest[terminals]
        fewest[terminals[worse]] = left[worse]
        for terminal in terminals[worse].tolist():
            worst[terminal] = Exposed(names[terminal], group, int(fewest[terminal]))
    return ranked, list(worst.values())


def _delay_risks(problem: Problem, links: Sequence[Link]) -> list[DelayRisk]:
    """Under a limit of 0, every terminal is late by its worst delay."""
    strictest = replace(problem, terms=replace(problem.terms, max_delay=0.0))
    limit, slowed = tolerant(problem.terms.max_delay), judge(strictest, links).late
    return [DelayRisk(x.terminal, x.delay, x.failure, x.delay > limit) for x in slowed]


def _fixed_harms(fixed: FixedPaths) -> _Harms:
    """A terminal that wants or has only one path loses it when both fixed paths are broken."""
    flows = fixed.flows
    found, failures, timing = _Harms.none(flows), SingleFailures(flows), Timing(flows)
    due, losing, cut_off = flows.path_counts(), Counter[str](), Counter[str]()
    for terminal in np.flatnonzero(due).tolist():
        paths = sorted(fixed.whole(terminal), key=timing.of)
        if not paths:
            continue
        name, has_two = flows.problem.network.nodes[terminal], min(due[terminal], len(paths)) > 1
        for counts, owner in (found.by_link, flows.link), (found.by_node, flows.source):
            one, other = (set(owner[path].tolist()) for path in (paths[0], paths[-1]))
            counts[list(one | other if has_two else one & other), 0] += 1
            counts[list(one & other), 1] += 1
        one, other = (
            {g for arc in path for g in failures.groups[arc]} for path in (paths[0], paths[-1])
        )
        losing.update(one | other if has_two else one & other)
        cut_off.update(one & other)
        if has_two and one & other:
            found.exposed.append(Exposed(name, min(one & other), 0))
        if timing.is_asked:
            risk = _delay_risk(failures, timing, name, paths, flows.wanted[terminal] > 1)
            found.delays.extend([risk] if risk.delay else [])
    for group, terminals in losing.items():
        found.groups.append(GroupRisk(group, failures.link_count(group), terminals, cut_off[group]))
    return found


def _delay_risk(
    failures: SingleFailures, timing: Timing, name: str, paths: list[list[int]], outlasts: bool
) -> DelayRisk:
    """The slower path counts if a failure breaks only the quicker one, which comes first."""
    least, most = timing.of(paths[0]), timing.of(paths[-1])
    quick, slow = failures.along(paths[0]), failures.along(paths[-1])
    failure = next((x for x in quick if x not in slow), None) if outlasts and least < most else None
    delay = least if failure is None else most
    return DelayRisk(name, delay, failure, delay > timing.limit)


def _worst(counts: Ints, top: int | None) -> Iterator[tuple[int, tuple[int, int]]]:
    order = np.lexsort((-counts[:, 1], -counts[:, 0]))[: np.count_nonzero(counts[:, 0])][:top]
    return zip(order.tolist(), counts[order].tolist(), strict=True)
