"""Simulated annealing over two trees, in which a conflict has a price that keeps rising.

At first a conflict costs little, so that the trees can pass through one on their way to a cheaper
design. Each terminal's price then rises for as long as its conflict lasts, unless it is proven that
the network has no safe pair for it. At the end no move may add to the conflicts.
"""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from kdst_stream.flow.chance import dice
from kdst_stream.flow.graph import NONE, where
from kdst_stream.flow.walk import Walk
from kdst_stream.model.budget import Budget
from kdst_stream.model.types import Bools, Floats, Ints
from kdst_stream.solver.trees.forest import WORK, Forest, find_faults, load
from kdst_stream.solver.trees.ground import Ground
from kdst_stream.solver.trees.hanging import Hanger, Taste
from kdst_stream.solver.trees.moves import Mover, Round, hang_all, make_moves
from kdst_stream.solver.trees.pairs import Pairs
from kdst_stream.solver.trees.plan import only

SLICE = 1_000_000  # the most steps between two looks at the budget
ROUNDS = 200  # in a cycle; prices and the temperature change between them
COLD = 0.06  # the last temperature. It is in usual links, as are the next two
LIGHTEST = 0.15  # the first price of a fault
TIE = 1e-7  # the least price of a move
RISE, FALL = 1.15, 0.98  # of a fault's price in each round, while it lasts and afterwards
FIRM = 0.9  # the share of a cycle after which conflicts may not rise
SUSPICIOUS = 5.0  # at this price, in usual links, it is asked whether a conflict must be
ASKING = 1_000_000  # steps for that


class Found(NamedTuple):
    """Two whole trees."""

    conflicts: int
    price: float  # of their arcs, their moves and their faults
    trees: Ints
    fault: Floats

    @property
    def rank(self) -> tuple[int, float]:
        return self.conflicts, self.price


class Annealer:
    def __init__(
        self,
        ground: Ground,
        seed: int,
        scale: float,
        installed: Ints | None = None,
        move_price: float = TIE,
    ) -> None:
        """`scale` is the cost of a usual link, and `move_price` is in those."""
        installed = ground.no_trees() if installed is None else installed
        self.ground, self._scale, vertices = ground, scale, len(ground.wanted)
        self._forest = forest = Forest.of(ground, installed, move_price * scale)
        self._fault, self._weight = np.zeros(vertices), np.zeros(vertices)
        delays = ground.delay[ground.usable & (ground.delay > 0)]
        self._mover = Mover(
            forest=forest,
            hanger=Hanger.of(forest, self._fault),
            fault=self._fault,
            new_fault=np.zeros(vertices),
            weight=self._weight,
            scale=scale,
            pace=scale / float(delays.mean()) if len(delays) else 0.0,
            region=Walk.of(vertices),
            moved=Walk.of(2 * vertices),
            orphans=np.empty(2 * vertices, np.int32),
            dice=dice(seed),
        )
        cost = ground.graph.cost
        self._firmness = 100 * scale * vertices + 2 * float(cost[cost < math.inf].sum())
        self._pairs, self._asked = Pairs.of(ground), np.zeros(vertices, np.bool_)
        self.hopeless = ground.earliest > ground.limit  # by vertex

    @property
    def work(self) -> int:
        return int(self._forest.counts[WORK]) + self._pairs.work

    def plant(self, trees: Ints) -> Found:
        """Start from these trees, and hang the orphans in them, the farthest first.

        Each terminal must have a path that may be bought.
        """
        ground, forest, scale = self.ground, self._forest, self._scale
        load(forest, only(trees, ground.usable & (ground.earliest[ground.graph.tail] < math.inf)))
        self._fault[:] = 0.0
        taste = Taste(20 * scale, self._mover.pace, 2 * scale, 0.0, 0, 300, False)
        while len(orphans := forest.orphans()):
            order = orphans[np.argsort(-ground.earliest[orphans], kind="stable")]
            before = forest.up.copy()
            while len(order):
                order = order[hang_all(self._mover, order, taste, SLICE) :]
            if (forest.up == before).all():
                raise ValueError("some terminal has no path that may be bought")
        find_faults(self._forest, self._fault)
        return self._found()

    def anneal(self, start: Found, heat: float, work: int, budget: Budget) -> Found:
        """The best trees of one cycle, which takes `work` steps or all of `budget`."""
        best, rounds = self.plant(start.trees), max(ROUNDS, work // SLICE)
        self._weight[:], done = LIGHTEST * self._scale, 0.0
        for progress in budget.pace(rounds):
            if done < FIRM <= progress and np.count_nonzero(self._fault >= 1) > best.conflicts:
                self.plant(best.trees)
            temperature = heat * (COLD / heat) ** progress if progress < 0.98 else 0.0
            centres = where((self._forest.up != NONE).any(axis=0))
            self._run(centres, self._hopeful(), 0.2, temperature, progress >= FIRM, work // rounds)
            self._reweigh(
                RISE ** (ROUNDS * (progress - done)), FALL ** (ROUNDS * (progress - done))
            )
            best, done = min(best, self._found(), key=_rank), progress
        return best

    def mend(self, start: Found, excepted: Bools, work: int, budget: Budget) -> Found:
        """Work on the conflicts alone, but for those `excepted`, until none is left."""
        best, stop = self.plant(start.trees), self.work + work
        self._weight[:] = 2 * self._scale
        while self.work < stop and not budget.spent:
            if not len(troubled := where((self._fault > 0) & ~self.hopeless & ~excepted)):
                break
            self._run(troubled, troubled, 1.0, 0.0, False, min(work // 16, SLICE // 10))
            self._reweigh(2.0, 1.0, min(ASKING, work // 8), stop)
            best = min(best, self._found(), key=_rank)
        return best

    def polish(self, start: Found, centres: Ints, work: int) -> Found:
        """Make only moves that pay, round these vertices."""
        best = self.plant(start.trees)
        for done in range(0, work, SLICE):
            self._run(centres, centres[:0], 0.0, 0.0, True, min(SLICE, work - done))
        return min(best, self._found(), key=_rank)

    def _hopeful(self) -> Ints:
        return where((self._fault > 0) & ~self.hopeless)

    def _run(
        self, centres: Ints, troubled: Ints, share: float, heat: float, is_firm: bool, work: int
    ) -> None:
        if is_firm:
            self._weight[:] = self._scale
        firmness = self._firmness if is_firm else 0.0
        if len(centres):
            round_ = Round(centres, troubled, share, heat * self._scale, firmness, work)
            make_moves(self._mover, round_)

    def _reweigh(
        self, rise: float, fall: float, effort: int = ASKING, stop: float = math.inf
    ) -> None:
        weight, has_fault = self._weight, self._fault > 0
        weight *= np.where(has_fault, rise, fall)
        weight.clip(LIGHTEST * self._scale, self._firmness, out=weight)
        suspects = has_fault & ~self._asked & (weight >= SUSPICIOUS * self._scale)
        stop = min(stop, self.work + 2 * SLICE)
        self._ask((t for t in where(suspects).tolist() if self.work < stop), effort)
        weight[self.hopeless] = self._scale

    def _ask(self, terminals: Iterable[int], effort: int) -> None:
        for terminal in terminals:
            self._asked[terminal] = True
            self.hopeless[terminal] = self._pairs.exists(terminal, effort) is False

    def _found(self) -> Found:
        forest, ground = self._forest, self.ground
        arcs = forest.up[forest.up != NONE]
        price = np.zeros(len(forest.uses))
        price[ground.purchase[arcs]] = ground.graph.cost[arcs]
        moves = forest.move_price * np.count_nonzero(forest.up != forest.installed)
        total = float(price.sum() + moves + self._scale * self._fault.sum())
        return Found(
            int(np.count_nonzero(self._fault >= 1)), total, forest.up.copy(), self._fault.copy()
        )


def usual_cost(ground: Ground, design: Bools) -> float:
    """What a design pays for each terminal: the scale of all prices and temperatures."""
    cost = ground.graph.cost
    paid = np.zeros(ground.purchase.max(initial=0) + 1)
    paid[ground.purchase[design]] = cost[design]
    if shares := min(np.count_nonzero(paid), np.count_nonzero(ground.wanted)):
        return float(paid.sum() / shares)
    prices = cost[ground.usable & (cost > 0)]
    return float(np.median(prices)) if len(prices) else 1.0


def _rank(found: Found) -> tuple[int, float]:
    return found.rank
