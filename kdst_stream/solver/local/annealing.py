"""Simulated annealing over ruin-and-mend moves. Between two moves the design is sound.

The exception is risk groups on a large mesh, where a move now and then misses one. The whole drill
that reading the design sets off then mends it.
"""

import math
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from kdst_stream.flow.chance import Dice, below, dice, uniform
from kdst_stream.flow.cheapest import Prices
from kdst_stream.flow.compiler.jit import kernel, routine, step, wide
from kdst_stream.flow.compiler.reference import by_reference
from kdst_stream.flow.graph import BOUGHT_IN, IN, NONE, OUT, Graph, undo, where
from kdst_stream.flow.residual import WORK
from kdst_stream.flow.slices import in_slices
from kdst_stream.flow.walk import Walk, empty
from kdst_stream.model.budget import Budget
from kdst_stream.model.types import Bools, Floats, Ints
from kdst_stream.solver.failures.drill import MEND, NEVER
from kdst_stream.solver.failures.near import confirm, play_near
from kdst_stream.solver.instance import Instance
from kdst_stream.solver.local.draft import BOUGHT, FIXED, Draft, has_time
from kdst_stream.solver.local.moves import maybe_spare, mend, open_node, ruin, serve_all, swap_part
from kdst_stream.solver.local.prune import drop_if_spare, prune, pruned_purchases
from kdst_stream.solver.trust import retract

SLICE = 300_000  # steps of search between two looks at the budget
LONGEST_MOVE = (
    40_000  # steps; in a large design, a rare move would take thousands of times the mean
)
ROUTINGS = 20  # steps for each node that a move may take under a delay limit
OVERHEAD = 20  # the steps that a move counts for, beside its searches
MOST_CHAINS = 5  # that one move cuts; usually it is one or two
OPENINGS = 0.4  # the share of moves that also bring a path to some node
WINDOW, PACE = 4000, 4  # moves fall among so many arcs, which shift by one in so many throws
SURVEY_EVERY = 20  # times as much work on moves as on working out whom to trust


@by_reference
class Walker(NamedTuple):
    draft: Draft
    near: Walk
    spare: Walk  # of arcs
    priced: Ints  # the arcs that cost something
    charge: Floats  # by arc: the price of its purchase, on one arc of each
    dice: Dice
    is_large: bool
    longest: int  # the steps that one move may take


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
        self._fixed = (instance.cost == 0) & (instance.is_sink & (instance.need > 0))[instance.head]
        charge, purchases = np.zeros(len(instance.cost)), instance.purchases
        charge[purchases.first_arc] = purchases.price
        routing = ROUTINGS * len(self.draft.drill.clocks.design.time) if self.draft.drill else 0
        self._walker = Walker(
            draft=self.draft,
            near=Walk.of(len(instance.need)),
            spare=Walk.of(len(charge)),
            priced=where(offered & (instance.cost > 0)),
            charge=charge,
            dice=dice(seed),
            is_large=instance.is_large,
            longest=max(LONGEST_MOVE, 300 * self.size // max(1, len(instance.terminals)), routing),
        )
        self._survey_at = 0  # the work done when the draft's trust is next worked out anew
        self._may_miss = bool(self.draft.drill and len(self.draft.trust.ranked))
        self._has_moved = False

    @property
    def design(self) -> Bools:
        if self._may_miss and self._has_moved:
            self._secure()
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
        in_slices(partial(serve_all, draft, order), len(order), budget)
        draft.space.search.proven[order] = 0
        if draft.drill:
            draft.secure(budget)
        if draft.drill or len(draft.trust.ranked):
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
        is_penalty = (instance.tail == instance.root) & instance.is_sink[instance.head]
        other = instance.with_mates(other)
        differs = (other != self.design) & ~is_penalty & ~self._fixed
        while differs.any() and not budget.spent:
            self._keep_trust_fresh()
            _fuse(self._walker, self._whole, other, differs, SLICE)

    def anneal(self, temperature: float, work: int) -> None:
        """Make moves until the searches have taken about `work` steps."""
        self._keep_trust_fresh()
        _anneal(self._walker, temperature, work)

    @cached_property
    def _whole(self) -> Graph:
        return self.instance.graph()

    def _keep_trust_fresh(self) -> None:
        if self.draft.space.search.counts[WORK] >= self._survey_at:
            self._secure()
        self._has_moved = True

    def _secure(self) -> None:
        counts = self.draft.space.search.counts
        before = counts[WORK]
        self.draft.secure()
        self._survey_at = counts[WORK] + SURVEY_EVERY * (counts[WORK] - before)
        self._has_moved = False


@routine
def settle(walker: Walker, prices: Prices, allowance: float) -> None:
    """Finish the move in the journal, and keep it if it costs at most `allowance` more."""
    draft, journal, rise = walker.draft, walker.draft.space.journal, math.inf
    draft.stop[0] = draft.space.search.counts[WORK] + walker.longest
    if mend(draft, prices, walker.dice) and play_near(draft.drill, prices, wide(0), wide(MEND)):
        maybe_spare(draft, walker.near, walker.spare)
        for arc in walker.spare.nodes[: empty(walker.spare)]:
            if has_time(draft):
                drop_if_spare(draft, wide(arc))
        rise, changes = _rise(walker, wide(0)), wide(journal.size[0])
        if rise <= allowance:
            is_confirmed = confirm(draft.drill, prices, walker.spare)
            rise += _rise(walker, changes) if is_confirmed else math.inf
    draft.stop[0] = NEVER
    if rise > allowance:
        undo(draft.space.graph, journal, wide(0))
        retract(draft.trust, wide(0))
    journal.size[0] = draft.trust.changes.size[0] = 0


@step
def _rise(walker: Walker, since: int) -> float:
    """What the changes in the journal from entry `since` on have cost."""
    journal, rise = walker.draft.space.journal, 0.0
    for entry in range(since, journal.size[0]):
        cost = walker.charge[journal.arc[entry]]
        rise += -cost if journal.was[entry] else cost
    return rise


@kernel
def _fuse(walker: Walker, whole: Graph, other: Bools, differs: Bools, work: int) -> None:
    counts = walker.draft.space.search.counts
    stop = counts[WORK] + work
    for arc in range(len(differs)):
        if differs[arc] and counts[WORK] < stop:
            swap_part(walker.draft, whole, arc, other, differs)
            settle(walker, walker.draft.prices, 0.0)


@step
def _bought_arc(walker: Walker) -> int:
    """A random arc that the design pays for, or NONE if a fair search finds none.

    It is drawn from a window that moves on with each throw of the dice.
    """
    for _ in range(4 * PACE * len(walker.priced)):
        place = walker.dice[0] // PACE + below(walker.dice, min(WINDOW, len(walker.priced)))
        arc = walker.priced[place % len(walker.priced)]
        if walker.draft.space.graph.round[arc]:
            return wide(arc)
    return NONE


@step
def _neighbour(walker: Walker, node: int) -> int:
    """A random node with an arc to `node`, or `node` itself if only the root has one."""
    graph = walker.draft.space.graph
    chosen, seen, arc = node, 0, graph.first[IN, node]
    while arc != NONE:
        if graph.tail[arc] != graph.root:
            seen += 1
            chosen = wide(graph.tail[arc]) if not below(walker.dice, seen) else chosen
        arc = graph.next[IN, arc]
    return chosen


@step
def _random_prices(dice: Dice, is_large: bool) -> Prices:
    """Mending at the true prices would only put back what was ruined.

    A refund lets a branch be fed from its other end. In a large design, a whole one would let the
    search roam a large branch for free.
    """
    refund = 0.5 + 0.4 * uniform(dice) if is_large else 1.0
    return Prices(
        kind=wide(IN),
        layer=wide(BOUGHT),
        uplink=1.0 if uniform(dice) < 0.3 else 30.0 ** uniform(dice),  # favours a shared trunk
        noise=0.5 * uniform(dice),
        salt=below(dice, 1 << 40),
        refund=refund if uniform(dice) < 0.65 else 0.0,
    )


@kernel
def _anneal(walker: Walker, temperature: float, work: int) -> None:
    draft, dice = walker.draft, walker.dice
    graph, counts = draft.space.graph, draft.space.search.counts
    stop = counts[WORK] + work
    while counts[WORK] < stop:
        arc = _bought_arc(walker)
        if arc == NONE:
            return
        counts[WORK] += OVERHEAD
        prices, centre = _random_prices(dice, walker.is_large), wide(graph.head[arc])
        if graph.first[OUT, centre] == NONE and uniform(dice) < 0.8:
            centre = _neighbour(walker, centre)  # a hub has more to change than its sink
        opens = uniform(dice) < OPENINGS
        ruin(
            draft,
            centre,
            (not opens) + int(MOST_CHAINS * uniform(dice) ** (4 if opens else 2)),
            dice,
        )
        if opens:
            node = _neighbour(walker, centre)
            fed = graph.first[BOUGHT_IN, node] != NONE
            open_node(draft, prices, node, min(draft.most, 1 + fed))
        settle(walker, prices, -temperature * math.log(1 - uniform(dice)))
