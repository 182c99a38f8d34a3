"""Which links does a design give a terminal?"""

from collections.abc import Sequence

from kdst_stream.model.links import Link
from kdst_stream.model.problem import Problem
from kdst_stream.questions.answers import Paths
from kdst_stream.questions.machinery.routing import EFFORT, Router
from kdst_stream.questions.machinery.wiring import Wiring, find_terminal


def paths_of(problem: Problem, links: Sequence[Link], name: str) -> Paths:
    return PathFinder(problem, links).paths(find_terminal(problem, name))


class PathFinder:
    """The paths of one terminal after another, in one design."""

    def __init__(self, problem: Problem, links: Sequence[Link]) -> None:
        self._problem, self._links = problem, links
        self._router = Router(Wiring.of_design(problem, links))

    def paths(self, terminal: int, effort: int = EFFORT) -> Paths:
        """A terminal's disjoint paths, the one that is complete soonest first."""
        router, links = self._router, self._links
        wiring, timing = router.wiring, router.timing
        flow = list(map(wiring.given, wiring.paths(terminal)))
        found = router.improve(terminal, flow, effort)
        paths = sorted(found.paths, key=lambda path: max(links[arc].round for arc in path))
        delays = list(map(timing.of, paths))
        return Paths(
            terminal=self._problem.network.nodes[terminal],
            wanted=int(wiring.wanted[terminal]),
            paths=[[links[arc] for arc in path] for path in paths],
            delays=delays if timing.is_asked else None,
            max_delay=self._problem.terms.max_delay,
            over_limit=[i for i, delay in enumerate(delays) if delay > timing.limit],
            shared_groups=router.shared_groups(paths),
            best=found.best,
        )
