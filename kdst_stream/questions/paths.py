"""Which links does a design give one terminal?"""

from collections.abc import Sequence
from typing import Any, NamedTuple

from kdst_stream.model.design import Link
from kdst_stream.model.problem import Problem
from kdst_stream.questions.wiring import Wiring, find_terminal


class Paths(NamedTuple):
    terminal: str
    wanted: int
    paths: list[list[Link]]  # each from the root

    def to_dict(self) -> dict[str, Any]:
        paths = [[link.to_dict() for link in path] for path in self.paths]
        return self._asdict() | {"paths": paths}


def paths_of(problem: Problem, links: Sequence[Link], name: str) -> Paths:
    """A terminal's disjoint paths through `links`, the path that is complete soonest first."""
    terminal = find_terminal(problem, name)
    wiring = Wiring.of_design(problem, links)
    paths = [
        [links[arc] for arc in path if not wiring.is_gate(arc)] for path in wiring.paths(terminal)
    ]
    paths.sort(key=lambda path: max(link.round for link in path))
    return Paths(problem.network.nodes[terminal], int(wiring.wanted[terminal]), paths)
