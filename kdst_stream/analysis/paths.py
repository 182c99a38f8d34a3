"""Which links does a design give a terminal?"""

from collections.abc import Sequence

from kdst_stream.analysis.answers import Paths
from kdst_stream.analysis.machinery.fixed import FixedPaths
from kdst_stream.analysis.machinery.routing import EFFORT, Router
from kdst_stream.analysis.machinery.wiring import Wiring, find_terminal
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
    terminal, wiring = find_terminal(problem, name), Wiring.of_design(problem, links)
    if trees is not None:
        return _fixed_paths(FixedPaths(wiring, trees), links, terminal)
    router = Router(wiring)
    found = router.improve(terminal, list(map(wiring.given, wiring.paths(terminal))), effort)
    paths = sorted(found.paths, key=lambda path: max(links[arc].round for arc in path))
    return _described(router, links, terminal, paths, found.best)


def _fixed_paths(fixed: FixedPaths, links: Sequence[Link], terminal: int) -> Paths:
    wiring, by_colour = fixed.wiring, fixed.by_colour(terminal)
    router, paths = Router(wiring), list(by_colour.values())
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
    problem, timing = router.wiring.problem, router.timing
    delays = list(map(timing.of, paths))
    return Paths(
        terminal=problem.network.nodes[terminal],
        wanted=int(router.wiring.wanted[terminal]),
        paths=[[links[arc] for arc in path] for path in paths],
        delays=delays if timing.is_asked else None,
        max_delay=problem.terms.max_delay,
        over_limit=[i for i, delay in enumerate(delays) if delay > timing.limit],
        shared_groups=router.shared_groups(paths),
        best=best,
    )
