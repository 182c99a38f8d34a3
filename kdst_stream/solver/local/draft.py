"""A design without layers, open to change. It holds each purchase whole or not at all.

Every change goes through the workspace's journal. So a move can see what it has bought and lost,
check only near that, and undo it. Between moves the journal is empty.
"""

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from kdst_stream.evaluate.simulation.run import MEND, NEVER, Simulation
from kdst_stream.evaluate.trust import Trust, survey
from kdst_stream.graph.cheapest import Prices, Workspace
from kdst_stream.graph.compiler.jit import by_reference, step
from kdst_stream.graph.digraph import IN, set_rounds
from kdst_stream.graph.residual import WORK
from kdst_stream.graph.walk import Walk
from kdst_stream.model.budget import Budget
from kdst_stream.model.types import Bools, Ints
from kdst_stream.solver.instance import Instance

FIXED, BOUGHT = 1, 2  # the rounds of a draft; a FIXED arc is never dropped


@by_reference
class Draft(NamedTuple):
    space: Workspace
    need: Ints
    most: int  # the largest need
    prices: Prices  # the true ones
    walk: Walk
    trust: Trust
    stop: NDArray[np.int64]  # one cell: the tally of work at which a move is given up
    simulation: Simulation | None  # with None, Numba compiles none of the code for failures

    @classmethod
    def of(cls, instance: Instance, opposite: Ints | None = None, arcs: Ints | None = None) -> Self:
        """A draft that may buy `arcs`, by default all."""
        space, need = Workspace.of(instance.graph(arcs), opposite, with_mates=True), instance.need
        trust, stop, failures = Trust.of(space.graph, need), np.array([NEVER]), instance.failures
        space = space._replace(search=space.search._replace(rank=trust.rank))
        return cls(
            space=space,
            need=need,
            most=int(need.max()),
            prices=Prices(IN, BOUGHT),
            walk=Walk.of(len(need)),
            trust=trust,
            stop=stop,
            simulation=Simulation.of(space, failures, need, BOUGHT, trust, stop)
            if failures
            else None,
        )

    def load(self, rounds: Ints) -> None:
        set_rounds(self.space.graph, self.space.journal, rounds.astype(np.int32))
        self.space.journal.size[0] = 0

    def secure(self, budget: Budget | None = None) -> bool:
        """Work out whom to trust, and mend for every failure; return whether none needed it.

        Call this on a design with its disjoint paths that was loaded or built, before any move.
        """
        journal = self.space.journal
        journal.size[0] = 0
        if self.simulation:
            self.simulation.run(MEND, budget)
        else:
            survey(self.trust, self.space, self.most, budget)
        was_sound = not journal.size[0]
        journal.size[0] = self.trust.changes.size[0] = 0
        return was_sound

    @property
    def design(self) -> Bools:
        return self.space.graph.round > 0


@step
def has_time(draft: Draft) -> bool:
    return bool(draft.space.search.counts[WORK] < draft.stop[0])
