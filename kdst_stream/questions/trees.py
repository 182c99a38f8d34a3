"""A design as a red and a blue tree: each node's primary and backup upstream link.

A node's two paths share only the links and nodes that all its paths in the design share. They never
cross one link in opposite directions: both its ends would be on all paths, and so in one order.
"""

from collections.abc import Iterator, Sequence
from typing import Literal

from kdst_stream.flow.dominators import Dominators
from kdst_stream.flow.graph import NONE, where
from kdst_stream.model.links import Link
from kdst_stream.model.problem import Problem
from kdst_stream.questions.answers import Conflict, Trees
from kdst_stream.questions.machinery.grafting import Grafter
from kdst_stream.questions.machinery.routing import Router
from kdst_stream.questions.machinery.upstream import Survey, Upstream
from kdst_stream.questions.machinery.wiring import WORKING, Wiring

_COLOURS: tuple[Literal["red", "blue"], ...] = "red", "blue"


def trees(problem: Problem, links: Sequence[Link]) -> Trees:
    wiring, names = Wiring.of_design(problem, links), problem.network.nodes
    upstream, conflicts = Upstream.divergent(wiring, where(wiring.serves)), []
    if problem.groups is not None or problem.terms.max_delay is not None:
        router = Router(wiring, of_nodes=True)
        survey = Grafter(router, upstream).run()
        upstream, conflicts = survey.upstream, list(_conflicts(router, survey))
    paths = Dominators.of(wiring.graph, WORKING).paths[wiring.entries()]
    return Trees(
        red=[links[arc] for arc in upstream.red[upstream.red != NONE].tolist()],
        blue=[links[arc] for arc in upstream.blue[upstream.blue != NONE].tolist()],
        unprotected=[names[node] for node in where((paths < 2) & (wiring.wanted > 0)).tolist()],
        max_delay=problem.terms.max_delay,
        conflicts=conflicts,
    )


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
