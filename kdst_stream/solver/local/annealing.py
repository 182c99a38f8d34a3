"""Simulated annealing over ruin-and-recreate moves. The design that can be read is always sound.

On a large mesh a move may leave a fault, which is mended when the design is read. It may miss a
risk group. Or it is *hasty*: the proof of a second path goes all round a ring, so it looks only at
the nearest few terminals, and takes the rest on trust. That is ten times as quick, and cuts off
only parts that are large, and therefore few.
"""

from collections.abc import Callable
from functools import cached_property, partial

import numpy as np

from kdst_stream.graph.chance import dice
from kdst_stream.graph.digraph import BOUGHT_IN, NONE, Graph, where
from kdst_stream.graph.residual import HORIZON, WORK
from kdst_stream.graph.slices import in_slices
from kdst_stream.graph.walk import Walk
from kdst_stream.model.budget import Budget
from kdst_stream.model.types import Bools, Floats, Ints
from kdst_stream.solver.instance import Instance
from kdst_stream.solver.local.draft import BOUGHT, FIXED, Draft
from kdst_stream.solver.local.moves import serve_all
from kdst_stream.solver.local.prune import drop_spare, prune, pruned_purchases
from kdst_stream.solver.local.walker import Walker, take_over, wander

SLICE = 300_000  # steps of search between two looks at the budget
LONGEST_MOVE = 40_000  # steps; in a large design, a rare move would take thousands of means
ROUTINGS = 20  # steps for each node that a move may take under a delay limit
NEARBY, NEARBY_IN_TIME = 12, 4  # under a delay limit, nearly every node seems to have a spare arc
NEAREST, FARTHEST = 6.0, 200.0  # terminals along a ring that a hasty move looks at
SURVEY_EVERY = 20  # times as much work on moves as on working out whom to trust


class LocalSearch:
    """One design of an instance, and the ways to change it."""

    def __init__(self, instance: Instance, seed: int, offered: Bools | None = None) -> None:
        """It buys only the arcs `offered`, which must hold a sound design."""
        self.instance = instance
        offered = instance.with_mates(
            np.ones(len(instance.cost), np.bool_) if offered is None else offered
        )
        self.size = int(np.count_nonzero(offered))
        self.draft = Draft.of(instance, instance.opposite, where(offered))
        # Free arcs into sinks, such as those into merged demands, are never worth dropping.
        self._fixed = (instance.cost == 0) & (instance.is_sink & (instance.need > 0))[instance.head]
        charge, purchases = np.zeros(len(instance.cost)), instance.purchases
        charge[purchases.first_arc] = purchases.price
        routing = (
            ROUTINGS * len(self.draft.simulation.clocks.design.time) if self.draft.simulation else 0
        )
        self._walker = Walker(
            draft=self.draft,
            near=Walk.of(len(instance.need)),
            spare=Walk.of(len(charge)),
            priced=where(offered & (instance.cost > 0)),
            charge=charge,
            dice=dice(seed),
            is_large=instance.is_large,
            nearby=NEARBY_IN_TIME if instance.is_timed else NEARBY,
            longest=max(LONGEST_MOVE, 300 * self.size // max(1, len(instance.terminals)), routing),
        )
        self._survey_at = 0  # the work done when the draft's trust is next worked out anew
        self._has_moved = False
        is_mesh = bool(len(self.draft.trust.ranked))
        self._may_miss = is_mesh and instance.failures is not None
        self._may_hurry = is_mesh and instance.is_large and self.draft.most > 1
        self._sight = 0.0
        self.look(NEAREST)

    def look(self, sight: float) -> None:
        """From now on let hasty moves see so many terminals. If that is far, none is hasty."""
        self._check()
        is_hasty = self._may_hurry and not self._may_miss and sight < FARTHEST
        self._sight = sight if is_hasty else 0.0

    @property
    def design(self) -> Bools:
        self._check()
        return self.draft.design

    @property
    def cost(self) -> float:
        return self.instance.cost_of(self.design)

    def load(self, design: Bools) -> None:
        self.draft.load(np.where(self._fixed, FIXED, self.instance.with_mates(design) * BOUGHT))
        self._survey_at, self._has_moved = 0, False

    def build(
        self, start: Bools, order: Ints, guide: Floats | None = None, budget: Budget | None = None
    ) -> None:
        """Complete `start` for the terminals in `order`, at the prices of `guide`, and prune.

        If `budget` ends first it raises `OutOfTimeError`, and this search is of no more use.
        """
        self.load(start)
        draft = self.draft
        if guide is not None:
            space = draft.space._replace(graph=draft.space.graph._replace(cost=guide))
            draft = draft._replace(space=space)
        self._serve(draft, order, budget)
        if draft.simulation:
            draft.secure(budget)
        if self._sight:
            self._move(drop_spare, self.draft, budget)
        elif draft.simulation or len(draft.trust.ranked):
            self.load(pruned_purchases(self.instance, self.design, budget))
        else:
            prune(self.draft, budget)

    @property
    def mean_chain_cost(self) -> float:
        """The scale of a move: the cost of the design, shared among its forks and terminals."""
        instance = self.instance
        arcs = self.design & ~self._fixed
        leaving = np.bincount(instance.tail[arcs], minlength=len(instance.need))
        ends_chain = (leaving != 1) | (instance.need > 0)
        return self.cost / max(1, int(ends_chain[instance.head[arcs]].sum()))

    def fuse(self, other: Bools, budget: Budget) -> None:
        """Take over each connected part of the difference from `other` that lowers the cost."""
        instance = self.instance
        # What a demand pays for a missing path follows from the rest, and the repair buys it.
        is_penalty = (instance.tail == instance.root) & instance.is_sink[instance.head]
        other = instance.with_mates(other)
        differs = (other != self.design) & ~is_penalty & ~self._fixed
        while differs.any() and not budget.spent:
            self._move(take_over, self._walker, self._whole, other, differs, SLICE)

    def anneal(self, temperature: float, work: int) -> None:
        """Make moves until the searches have taken about `work` steps."""
        self._move(wander, self._walker, temperature, work)

    @cached_property
    def _whole(self) -> Graph:
        return self.instance.graph()

    @staticmethod
    def _serve(draft: Draft, order: Ints, budget: Budget | None = None) -> None:
        """Buy each terminal what it lacks, by exact flows."""
        in_slices(partial(serve_all, draft, order), len(order), budget)
        draft.space.search.proven[order] = draft.space.journal.size[0] = 0

    def _move(self, moves: Callable[..., None], *arguments: object) -> None:
        """Run a kernel of moves: within a horizon if they are hasty, else on a recent survey."""
        graph, counts = self.draft.space.graph, self.draft.space.search.counts
        if self._sight:
            nodes = np.count_nonzero(graph.first[BOUGHT_IN] != NONE)
            counts[HORIZON] = self._sight * nodes / len(self.instance.terminals)
            self.draft.trust.note[:] = self._survey_at = 0
        elif counts[WORK] >= self._survey_at:
            self._secure()
        self._has_moved = True
        try:
            moves(*arguments)
        finally:
            counts[HORIZON] = 0

    def _check(self) -> None:
        """Mend what the moves have missed."""
        if self._has_moved and self._sight:
            self._serve(self.draft, np.append(self.draft.trust.ranked, self.instance.terminals))
            self._has_moved = False
        elif self._has_moved and self._may_miss:
            self._secure()

    def _secure(self) -> None:
        """Survey and simulate, and put off the next time in proportion to what this one took."""
        counts = self.draft.space.search.counts
        before = counts[WORK]
        self.draft.secure()
        self._survey_at = counts[WORK] + SURVEY_EVERY * (counts[WORK] - before)
        self._has_moved = False
