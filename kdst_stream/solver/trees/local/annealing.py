"""Simulated annealing over two trees, in which a conflict has a price that keeps rising.

At first a conflict costs little, so that the trees can pass through one on their way to a cheaper
design. Each terminal's price then rises for as long as its conflict lasts, unless it is proven that
the network has nothing milder for it. At the end no move may add to the harm.
"""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from kdst_stream.evaluate.trees.forest import (
    LATE,
    SHARES_GROUP,
    WORK,
    Forest,
    Harm,
    find_faults,
    load,
)
from kdst_stream.evaluate.trees.instance import TreeInstance
from kdst_stream.evaluate.trees.pairs import Pairs
from kdst_stream.graph.chance import dice
from kdst_stream.graph.digraph import NONE, OUT, where
from kdst_stream.graph.slices import SLICE, in_slices
from kdst_stream.graph.trees import only
from kdst_stream.graph.walk import Walk
from kdst_stream.model.budget import Budget
from kdst_stream.model.types import Bools, Floats, Ints
from kdst_stream.solver.trees.local.hanging import Hanger, Taste
from kdst_stream.solver.trees.local.moves import Mover, Round, hang_all, make_moves

ROUNDS = 200  # in a cycle; prices and the temperature change between them
COLD = 0.06  # the last temperature. It is in usual links, as are the next three
LIGHTEST = 0.15  # the first price of a fault
STEADY = 4.0  # its price where it must be, and at the end
TIE = 1e-7  # the least price of a move
RISE, FALL = 1.15, 0.98  # of a fault's price in each round, while it lasts and afterwards
CROWD = 60  # passing conflicts that there may be at first, or a fifth of the terminals if fewer
FIRM = 0.9  # the share of a cycle after which the harm may not rise
SUSPICIOUS = 4.0  # at this price, in usual links, it is asked whether a conflict must be
ASKING = 1_000_000  # steps for that


class Found(NamedTuple):
    """Two whole trees."""

    harm: Harm
    cost: float  # of their arcs
    price: float  # with that of their moves and their faults
    trees: Ints
    fault: Floats

    @property
    def conflicts(self) -> int:
        return self.harm.conflicts

    @property
    def rank(self) -> tuple[Harm, float]:
        return self.harm, self.price


class Annealer:
    def __init__(
        self,
        instance: TreeInstance,
        seed: int,
        scale: float,
        installed: Ints | None = None,
        move_price: float = TIE,
    ) -> None:
        """`scale` is the cost of a usual link, and `move_price` is in those."""
        self.installed = installed = instance.no_trees() if installed is None else installed
        self.instance, self._scale, vertices = instance, scale, len(instance.wanted)
        self._forest = forest = Forest.of(instance, installed, move_price * scale)
        self._fault, self._weight = np.zeros(vertices), np.zeros(vertices)
        delays = instance.delay[instance.usable & (instance.delay > 0)]
        self._pace = 1 / float(delays.mean()) if len(delays) else 0.0
        self._mover = Mover(
            forest=forest,
            hanger=Hanger.of(forest, self._fault),
            fault=self._fault,
            new_fault=np.zeros(vertices),
            weight=self._weight,
            pace=self._pace if instance.limit < math.inf else 0.0,
            region=Walk.of(vertices),
            moved=Walk.of(2 * vertices),
            orphans=np.empty(2 * vertices, np.int32),
            dice=dice(seed),
        )
        cost = instance.graph.cost
        # More than any move can save, so that under it no move adds to the harm.
        self._firmness = 100 * scale * vertices + 2 * float(cost[cost < math.inf].sum())
        self._pairs = Pairs.of(instance), Pairs.of(instance._replace(limit=math.inf))
        self._asked = np.zeros(vertices, np.bool_)
        self._bearable = np.where(instance.earliest > instance.limit, LATE + 1, 0.0)  # as a fault
        self.bound = 0.0  # trees that cost no more, and have no conflict, end a cycle

    @property
    def work(self) -> int:
        return int(self._forest.counts[WORK]) + sum(pairs.work for pairs in self._pairs)

    def plant(self, trees: Ints, trusted: Bools | None = None) -> Found:
        """Start from these trees, and hang the orphans in them, the nearest first.

        Each terminal must have a path that may be bought. Those `trusted` are known to have no
        fault so long as their paths stay.
        """
        instance, forest, scale = self.instance, self._forest, self._scale
        load(
            forest,
            only(trees, instance.usable & (instance.earliest[instance.graph.tail] < math.inf)),
        )
        self._fault[:] = 0.0
        pace = self._pace if trees.max(initial=NONE) == NONE else self._mover.pace  # stay shallow
        taste = Taste(1000 * scale, 1000 * scale, pace * scale, toll=math.inf, patience=2000)
        while len(orphans := forest.orphans()):
            order = orphans[np.argsort(instance.earliest[orphans], kind="stable")]
            before = forest.up.copy()
            in_slices(partial(hang_all, self._mover, order, taste), len(order))
            if (forest.up == before).all():
                raise ValueError("some terminal has no path that may be bought")
        doubted = instance.wanted > 0 if trusted is None else (instance.wanted > 0) & ~trusted
        moved = self._mover.region
        doubted |= moved.holds
        moved.holds[:], moved.size[0] = False, 0
        self._fault[:] = find_faults(forest, where(doubted))
        return self._found()

    def anneal(self, start: Found, heat: float, work: int, budget: Budget) -> Found:
        """The best trees of one cycle, which takes `work` steps or all of `budget`."""
        best, rounds = self._go_to(start), max(ROUNDS, work // SLICE)
        self._weight[:], done, lightest = LIGHTEST * self._scale, 0.0, LIGHTEST
        crowd, began = min(CROWD, np.count_nonzero(self.instance.wanted) / 5), self.work
        for progress in budget.pace(rounds):
            if self.is_proven(best):
                break
            if done < FIRM <= progress:
                mended = self.mend(self._found(), (self.work - began) // 20, budget)
                self._go_to(best if best.harm < mended.harm else mended)
            temperature = heat * (COLD / heat) ** progress if progress < 0.98 else 0.0
            due = int(progress * work) - (self.work - began)  # one move on a trunk may take long
            steps = min(due, work // rounds)
            tiers = self._tiers()
            for centres, scale in tiers:
                round_ = Round(centres, self._hopeful(), 0.2, scale, temperature * scale, 0.0, 0)
                self._run(round_._replace(work=steps // len(tiers)), progress >= FIRM)
            found, passed, done = self._found(), ROUNDS * (progress - done), progress
            # Where time is short for the size, conflicts would pile up faster than they end.
            is_crowded = found.conflicts - best.conflicts > 3 + crowd * (1 - progress)
            lightest = np.clip(lightest * (RISE if is_crowded else FALL) ** passed, LIGHTEST, 100)
            self._reweigh(RISE**passed, FALL**passed, lightest)
            best = better(best, found)
        return best

    def mend(self, start: Found, work: int, budget: Budget, borne: Floats | None = None) -> Found:
        """Work on the conflicts alone, until none is of a worse kind than the fault `borne`."""
        best, stop = self._go_to(start), self.work + work
        self._weight[:] = self._scale
        while self.work < stop and not budget.spent:
            troubled = self._hopeful(borne)
            if not len(troubled):
                break
            steps = min(work // 16, SLICE // 10)
            self._run(Round(troubled, troubled, 1.0, self._scale, 0.0, 0.0, steps), is_firm=False)
            self._reweigh(2.0, 1.0, 1.0, min(ASKING, work // 8), stop)
            best = better(best, self._found())
        return best

    def polish(self, start: Found, centres: Ints, work: int) -> Found:
        """Make only moves that pay, round these vertices."""
        best = self._go_to(start)
        if not work:
            return best
        for done in range(0, work, SLICE):
            steps = min(SLICE, work - done)
            self._run(Round(centres, centres[:0], 0.0, self._scale, 0.0, 0.0, steps), is_firm=True)
        return better(best, self._found())

    def is_proven(self, found: Found) -> bool:
        return not found.conflicts and found.cost <= self.bound

    def may_gain(self, found: Found) -> bool:
        """Whether some fault is worse than it is known to have to be."""
        return bool((found.fault > self._bearable).any())

    def _go_to(self, found: Found) -> Found:
        """Put these trees in the forest, unless they are there."""
        return found if np.array_equal(found.trees, self._forest.up) else self.plant(found.trees)

    def _hopeful(self, borne: Floats | None = None) -> Ints:
        """The terminals whose faults are worth working on."""
        bearable = self._bearable if borne is None else np.maximum(self._bearable, np.ceil(borne))
        return where(self._fault > bearable)

    def _tiers(self) -> list[tuple[Ints, float]]:
        """Where moves should fall, each with the cost of a usual link there.

        Where many terminals hear a few hubs, the hubs' links are far dearer, and get their own.
        """
        up, graph = self._forest.up, self.instance.graph
        used = where((up != NONE).any(axis=0))
        hubs = used[graph.first[OUT, used] != NONE]
        if not 0 < 4 * len(hubs) < len(used):
            return [(used, self._scale)]
        trunks = up[:, hubs]
        trunk = float(graph.cost[trunks[trunks != NONE]].mean())
        return [(used, self._scale), (hubs, max(trunk, self._scale))]

    def _run(self, round_: Round, is_firm: bool) -> None:
        if is_firm:
            self._weight[:] = STEADY * self._scale
        if len(round_.centres):
            make_moves(self._mover, round_._replace(firmness=self._firmness * is_firm))

    def _reweigh(
        self, rise: float, fall: float, least: float, effort: int = ASKING, stop: float = math.inf
    ) -> None:
        """Raise the price of the faults that last, and let the others' fall.

        A price that has grown high hints at a conflict that must be. That is then asked of `Pairs`,
        once for each terminal, with at most a third of the work that the moves have had.
        """
        weight, is_hopeful = self._weight, self._fault > self._bearable
        weight *= np.where(is_hopeful, rise, fall)
        weight.clip(least * self._scale, self._firmness, out=weight)
        suspects = is_hopeful & ~self._asked & (weight >= SUSPICIOUS * self._scale)
        moving = self._forest.counts[WORK]
        stop = min(stop, self.work + 2 * SLICE, moving + moving / 3 + effort)
        for terminal in where(suspects & (self._fault >= 1)).tolist():
            if self.work < stop:
                self._asked[terminal] = True
                self._bearable[terminal] = self._mildest(terminal, effort)
        weight[self._bearable > 0] = weight[self._bearable > 0].clip(min=STEADY * self._scale)

    def _mildest(self, terminal: int, effort: int) -> float:
        """A fault up to which it may be vain to work for this terminal."""
        in_time, at_all = self._pairs
        if in_time.exists(terminal, effort) is not False:
            return 0.0
        return LATE + 1 + SHARES_GROUP * (at_all.exists(terminal, effort) is False)

    def _found(self) -> Found:
        forest, instance = self._forest, self.instance
        arcs = forest.up[forest.up != NONE]
        price = np.zeros(len(forest.uses))
        price[instance.purchase[arcs]] = instance.graph.cost[arcs]
        moves = forest.move_price * np.count_nonzero(forest.up != forest.installed)
        total = price.sum() + moves + STEADY * self._scale * self._fault.sum()
        trees, fault = forest.up.copy(), self._fault.copy()
        return Found(Harm.of(fault), float(price.sum()), float(total), trees, fault)


def usual_cost(instance: TreeInstance, design: Bools) -> float:
    """What a design pays for each terminal: the scale of all prices and temperatures."""
    cost = instance.graph.cost
    paid = np.zeros(instance.purchase.max(initial=0) + 1)
    paid[instance.purchase[design]] = cost[design]
    if shares := min(np.count_nonzero(paid), np.count_nonzero(instance.wanted)):
        return float(paid.sum() / shares)
    prices = cost[instance.usable & (cost > 0)]
    return float(np.median(prices)) if len(prices) else 1.0


def better(one: Found, other: Found) -> Found:
    return other if other.rank < one.rank else one
