"""Which links does a design give a terminal?"""

from collections.abc import Sequence

from kdst_stream.analysis.answers import Paths
from kdst_stream.evaluate.fixed import FixedPaths
from kdst_stream.evaluate.flow_graph import FlowGraph, find_terminal
from kdst_stream.evaluate.routing import EFFORT, Router
from kdst_stream.model.links import Link
from kdst_stream.model.problem import Problem
from kdst_stream.model.trees import TreePair


def paths_of(
    problem: Problem,
    links: Sequence[Link],
    name: str,
    trees: TreePair | None = None,
    effort: int = EFFORT,
) -> Paths:
    """A terminal's disjoint paths, the one that is complete soonest first; or those of `trees`."""
    terminal, flows = find_terminal(problem, name), FlowGraph.of_design(problem, links)
    if trees is not None:
        return _fixed_paths(FixedPaths.of(flows, trees), links, terminal)
    router = Router(flows)
    found = router.improve(terminal, list(map(flows.given, flows.paths(terminal))), effort)
    paths = sorted(found.paths, key=lambda path: max(links[arc].round for arc in path))
    return _described(router, links, terminal, paths, found.best)


def _fixed_paths(fixed: FixedPaths, links: Sequence[Link], terminal: int) -> Paths:
    flows, by_colour = fixed.flows, fixed.by_colour(terminal)
    router, paths = Router(flows), list(by_colour.values())
    red, blue = map(router.failures.along, paths if len(paths) == 2 else [[], []])
    shared = [failure for failure in red if failure in blue]
    answer = _described(router, links, terminal, paths, best=False)
    delays = answer.delays or ()
    return answer._replace(
        best=not (shared or answer.over_limit),
        colours=list(by_colour),
        shared=shared,
        delay_difference=abs(delays[0] - delays[1]) if len(delays) == 2 else None,
    )


def _described(
    router: Router, links: Sequence[Link], terminal: int, paths: list[list[int]], best: bool
) -> Paths:
    problem, timing = router.flows.problem, router.timing
    delays = list(map(timing.of, paths))
    return Paths(
        terminal=problem.network.nodes[terminal],
        wanted=int(router.flows.wanted[terminal]),
        paths=[[links[arc] for arc in path] for path in paths],
        delays=delays if timing.is_asked else None,
        max_delay=problem.terms.max_delay,
        over_limit=[i for i, delay in enumerate(delays) if delay > timing.limit],
        shared_groups=router.failures.shared_groups(paths),
        best=best,
    )
