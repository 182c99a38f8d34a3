"""What a click on the page shows, worked out for all clicks at once, by the questions' own code.

Nodes and links are named by their positions, as in `data`.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain
from operator import attrgetter
from typing import Any

import numpy as np

from kdst_stream.adapters.web.data import tree_positions
from kdst_stream.analysis.audit import WeakStretches
from kdst_stream.analysis.group_losses import group_losses
from kdst_stream.analysis.risks import risks
from kdst_stream.analysis.standing import entries_of
from kdst_stream.analysis.trees import trees
from kdst_stream.evaluate.flow_graph import FlowGraph
from kdst_stream.evaluate.routing import EFFORT, Router
from kdst_stream.model.design import Design, Late
from kdst_stream.model.encoding import to_json
from kdst_stream.model.links import Link
from kdst_stream.model.problem import Problem
from kdst_stream.model.trees import Conflict, TreePair

_EFFORT = EFFORT // 3  # for all terminals, in looking for paths that share no group and are in time
_MOST_LOSSES = 200_000  # that are listed, for all groups together
_MOST_EXPLAINED = 1000  # degraded terminals

_failure_terms = attrgetter("risk_groups", "delay", "max_delay")


def page_answers(problem: Problem, design: Design, idle: Sequence[Link] = ()) -> dict[str, Any]:
    """Together the paths of a city have millions of hops, so the page finds those that it shows.

    Only where groups or delay make some better than others are they chosen here.
    """
    router = standing = Router(FlowGraph.of_design(problem, [*design.links, *idle]))
    counts, short = standing.flows.path_counts(), set[int]()
    if idle:  # as for `paths`, those count only for a terminal that its own links leave short
        router = Router(FlowGraph.of_design(problem, design.links))
        index, entries = problem.network.node_index, chain(*design.shortfalls.values())
        short = {index[entry.terminal] for entry in entries} if design.trees is None else short
        counts = np.where(
            np.isin(np.arange(len(counts)), list(short)), counts, router.flows.path_counts()
        )
    answers: dict[str, Any] = {
        "pathCounts": counts.tolist(),
        "bottlenecks": list(_bottlenecks(problem, design)),
    }
    if design.trees is not None:  # nothing is rerouted, so the page reads the rest off the trees
        return answers
    paths: list[dict[str, Any]] = []
    settled: set[int] = set()
    terminals = set(np.flatnonzero(counts).tolist())
    has_failures = problem.groups is not None or problem.terms.max_delay is not None
    if has_failures:
        paths += _chosen_paths(router, terminals - short, settled)
        paths += _chosen_paths(standing, short, settled)
    split = trees(problem, design.links)
    return answers | {
        "graph": _graph(standing.flows),
        "helped": sorted(short),
        "paths": paths,
        "unsettled": sorted(terminals - settled) if has_failures else [],
        "harms": list(_harms(standing)),
        "trees": tree_positions(TreePair(tuple(split.red), tuple(split.blue)), design.links),
    }


def _graph(flows: FlowGraph) -> dict[str, Any]:
    """Its arcs, each with the link that it stands for, or None for a gate."""
    arcs, given = flows.listed, len(flows.link)
    return {
        "root": flows.graph.root,
        "halves": flows.layout.halves,
        "tail": flows.graph.tail[arcs].tolist(),
        "head": flows.graph.head[arcs].tolist(),
        "link": [arc if arc < given else None for arc in flows.original[arcs].tolist()],
    }


def _bottlenecks(problem: Problem, design: Design) -> Iterator[dict[str, Any]]:
    """For the degraded terminals to which the whole network could give no more, what is why."""
    if not design.degraded:
        return
    every = entries_of(problem, np.ones_like(problem.network.undirected))
    flows = FlowGraph.of_design(problem, every)
    allowed, stretches = flows.path_counts(), WeakStretches(flows)
    nodes = [(problem.network.node_index[x.terminal], x.paths) for x in design.degraded]
    for node, paths in [(x, paths) for x, paths in nodes if allowed[x] <= paths][:_MOST_EXPLAINED]:
        yield {"terminal": node, "parts": to_json(stretches.of(node, paths)[0])}


def judged(problem: Problem, design: Design) -> Design:
    """With the terminals that it leaves exposed, late or in conflict, if it had other terms."""
    if design.terms is None or _failure_terms(design.terms) == _failure_terms(problem.terms):
        return design
    found = risks(problem, design.links)
    late = [Late(risk.terminal, risk.delay) for risk in found.delays if risk.late]
    design = replace(design, exposed=found.exposed, late=late)
    if design.trees is None:
        return design
    return replace(design, conflicts=list(_conflicts(problem, design)), conflicts_must_be=False)


def _conflicts(problem: Problem, design: Design) -> Iterator[Conflict]:
    for found in trees(problem, design.links, design.trees).conflicts:
        slower = max(found.red_delay or 0, found.blue_delay or 0) if found.over_limit else None
        yield Conflict(found.terminal, tuple(found.shared), slower)


def _chosen_paths(router: Router, asked: set[int], settled: set[int]) -> Iterator[dict[str, Any]]:
    """As many as the effort allows. Those that are known to be the best go to `settled`.

    Terminals that hear the same hubs share `trunks`, and each has its own last links. A later entry
    replaces an earlier one.
    """
    flows, effort = router.flows, _EFFORT
    for alike in flows.groups() if asked else ():
        rows = zip(alike.terminals.tolist(), alike.uplinks.tolist(), strict=True)
        uplinks = {terminal: own for terminal, own in rows if terminal in asked}
        trunks = [flows.given(path[:-1]) for path in alike.flow]
        if uplinks:
            yield {"terminals": list(uplinks), "trunks": trunks, "uplinks": list(uplinks.values())}
        for terminal, own in uplinks.items():
            first = [[*trunk, last] for trunk, last in zip(trunks, own, strict=True)]
            found = router.improve(terminal, first, effort // 2)
            if found.best:
                settled.add(terminal)
            if found.paths != first:
                better, last = [x[:-1] for x in found.paths], [x[-1] for x in found.paths]
                yield {"terminals": [terminal], "trunks": better, "uplinks": [last]}
            if (effort := effort - found.steps - sum(map(len, first))) <= 0:
                return


def _harms(router: Router) -> Iterator[dict[str, Any]]:
    """For each group that takes a path from anyone, those worst off."""
    if router.flows.problem.groups is None:
        return
    most = max(20, _MOST_LOSSES // max(1, len(router.failures.members)))
    for group, terminals, left in group_losses(router.flows, router.failures):
        worst = np.argsort(left, kind="stable")[:most]
        yield {
            "group": group,
            "count": len(terminals),
            "cutOff": int(np.sum(left == 0)),
            "terminals": terminals[worst].tolist(),
            "left": left[worst].tolist(),
        }
