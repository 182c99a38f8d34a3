"""A design as a red and a blue tree: each node's primary and backup upstream link.

A design that was bought for its trees shows those. Any other is split, so that a node's two paths
share only the links and nodes that all its paths in the design share. They never cross one link in
opposite directions: both its ends would be on all paths, and so in one order.
"""

from collections.abc import Iterator, Sequence
from typing import get_args

from kdst_stream.analysis.answers import Conflict, Skew, Trees
from kdst_stream.analysis.machinery.grafting import Grafter
from kdst_stream.analysis.machinery.routing import Router
from kdst_stream.analysis.machinery.upstream import Survey, Upstream
from kdst_stream.analysis.machinery.wiring import WORKING, Wiring
from kdst_stream.graph.digraph import NONE, where
from kdst_stream.graph.dominators import Dominators
from kdst_stream.model.links import Link
from kdst_stream.model.problem import Problem
from kdst_stream.model.trees import TreePair
from kdst_stream.model.types import Colour

_COLOURS: tuple[Colour, ...] = get_args(Colour)


def trees(problem: Problem, links: Sequence[Link], fixed: TreePair | None = None) -> Trees:
    """`fixed` are the design's own trees, if it has any."""
    wiring, names = Wiring.of_design(problem, links), problem.network.nodes
    paths = Dominators.of(wiring.graph, WORKING).paths[wiring.entries()]
    unprotected = [names[node] for node in where((paths < 2) & (wiring.wanted > 0)).tolist()]
    if fixed is None:
        pair, conflicts = _split(wiring, links)
        delays = list(_skews(problem, pair))
    else:
        pair, delays = fixed, list(_skews(problem, fixed))
        conflicts, unfed = _judged(problem, fixed, delays)
        unprotected = list(dict.fromkeys(unprotected + unfed))
    return Trees(
        list(pair.red), list(pair.blue), unprotected, problem.terms.max_delay, conflicts, delays
    )


def _split(wiring: Wiring, links: Sequence[Link]) -> tuple[TreePair, list[Conflict]]:
    upstream, conflicts = Upstream.divergent(wiring, where(wiring.serves)), []
    if wiring.problem.groups is not None or wiring.problem.terms.max_delay is not None:
        router = Router(wiring, of_nodes=True)
        survey = Grafter(router, upstream).run()
        upstream, conflicts = survey.upstream, list(_conflicts(router, survey))
    red, blue = (tuple(links[arc] for arc in tree[tree != NONE].tolist()) for tree in upstream)
    return TreePair(red, blue), conflicts


def _conflicts(router: Router, survey: Survey) -> Iterator[Conflict]:
    wiring, timing = router.wiring, router.timing
    for terminal in where(survey.in_conflict).tolist():
        paths = survey.upstream.paths(wiring, terminal)
        red, blue = delays = [timing.of(path) for path in paths]
        yield Conflict(
            terminal=wiring.problem.network.nodes[terminal],
            shared_groups=router.shared_groups(paths) if wiring.wanted[terminal] > 1 else [],
            over_limit=[c for c, d in zip(_COLOURS, delays, strict=True) if d > timing.limit],
            red_delay=red if timing.is_asked else None,
            blue_delay=blue if timing.is_asked else None,
        )


def _judged(
    problem: Problem, fixed: TreePair, delays: Sequence[Skew]
) -> tuple[list[Conflict], list[str]]:
    """The conflicts, and the terminals that lack a colour."""
    from kdst_stream.engine.trees.judging import judgement

    found, skews, conflicts = judgement(problem, fixed), {x.terminal: x for x in delays}, []
    limit = (problem.terms.max_delay or 0.0) * (1 + 1e-9)
    for terminal, shared, late in found.conflicts:
        skew = skews.get(terminal)
        red, blue = (skew.red_delay, skew.blue_delay) if skew else (None, None)
        over = [c for c, d in zip(_COLOURS, (red, blue), strict=True) if late and d and d > limit]
        groups = [failure.id for failure in shared if failure.kind == "group"]
        conflicts.append(Conflict(terminal, groups, over, red, blue, shared=list(shared)))
    return conflicts, found.unfed


def _skews(problem: Problem, pair: TreePair) -> Iterator[Skew]:
    """For each terminal that both trees reach, where the terms speak of delay."""
    if problem.delays is None:
        return
    delay = dict(zip(problem.network.link_ids, problem.delays.tolist(), strict=True))
    red, blue = (_arrivals(tree, problem.root_ids, delay) for tree in pair)
    for terminal in map(problem.network.nodes.__getitem__, where(problem.wants != 0).tolist()):
        if terminal in red and terminal in blue:
            yield Skew(terminal, red[terminal], blue[terminal], abs(red[terminal] - blue[terminal]))


def _arrivals(tree: Sequence[Link], roots: list[str], delay: dict[str, float]) -> dict[str, float]:
    leaving: dict[str, list[Link]] = {}
    for link in tree:
        leaving.setdefault(link.source, []).append(link)
    arrival, waiting = dict.fromkeys(roots, 0.0), roots.copy()
    while waiting:
        for link in leaving.pop(waiting.pop(), ()):
            if link.id in delay:
                arrival[link.target] = arrival[link.source] + delay[link.id]
                waiting.append(link.target)
    return arrival
