"""What would these edits do? A live design of our own is edited, and then thrown away."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from kdst_stream.engine.live import LiveDesign
from kdst_stream.model.design import Link, Update, plain
from kdst_stream.model.edits import Edit
from kdst_stream.model.problem import Problem
from kdst_stream.model.types import FOLLOWS_K, Method
from kdst_stream.questions.wiring import Wiring, surviving


class Loss(NamedTuple):
    """A terminal's paths at three moments. One that is itself removed ends with none."""

    terminal: str
    before: int
    after: int  # the edits, before the repair
    repaired: int


class Outcome(NamedTuple):
    losses: list[Loss]  # the worst first
    cost_before: float
    repair: Update

    @property
    def price(self) -> float:
        """The cost of the links that the repair buys."""
        return math.fsum(link.cost for link in self.repair.added)

    def to_dict(self) -> dict[str, Any]:
        repair = self.repair.to_dict()
        shown = "added", "removed", "changed", "cost", "degraded_count", "degraded", "recovered"
        return {
            "losses": [loss._asdict() for loss in self.losses],
            "price": plain(self.price),
            "cost_before": plain(self.cost_before),
            **{key: repair[key] for key in shown},
        }


def what_if(
    problem: Problem,
    links: Sequence[Link],
    edits: Sequence[Edit],
    method: Method = "auto",
    seed: int = 0,
) -> Outcome:
    """Apply `edits`, as one batch, to the design made of `links`."""
    live = LiveDesign(problem, method, seed)
    live.start(stored=links)
    before = live.design()
    repair = live.apply(edits)
    edited = live.problem()
    had = _path_counts(problem, before.links)
    left = _path_counts(edited, surviving(edited, before.links))
    repaired = _path_counts(edited, live.design().links)
    losses = [
        Loss(terminal, paths, left.get(terminal, 0), repaired.get(terminal, 0))
        for terminal, paths in had.items()
        if left.get(terminal, 0) < min(paths, _still_wanted(edited, terminal, paths))
    ]
    losses.sort(key=lambda loss: (loss.repaired - loss.before, loss.after))
    return Outcome(losses, before.cost, repair)


def _path_counts(problem: Problem, links: Sequence[Link]) -> dict[str, int]:
    counts, names = Wiring.of_design(problem, links).path_counts().tolist(), problem.network.nodes
    return {names[node]: counts[node] for node in np.flatnonzero(problem.wants).tolist()}


def _still_wanted(problem: Problem, terminal: str, default: int) -> int:
    """A path that an edit makes unwanted is no loss."""
    if (node := problem.network.node_index.get(terminal)) is None:
        return default
    want = int(problem.wants[node])
    return problem.terms.k if want == FOLLOWS_K else want
