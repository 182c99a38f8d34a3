"""The search for the most value within the funds, and a proof.

A first design grows from what is free, in a counted amount of work. Then one thread prices the
paths, and branches if little is undecided. The other haggles, and so does the first when it has
nothing to prove. Haggling moves only a few terminals at a time, so it starts from
those that the LP serves: that decides which parts of the map are worth reaching at all.
"""

import math
from dataclasses import replace
from itertools import cycle
from typing import NamedTuple

import numpy as np

from kdst_stream.graph.compiler.process import process
from kdst_stream.graph.digraph import where
from kdst_stream.graph.reach import downstream
from kdst_stream.graph.residual import NETWORK, Search
from kdst_stream.model.budget import Budget, Progress, silent
from kdst_stream.model.types import Bools, Floats, Ints
from kdst_stream.solver.incumbent import checked_bound
from kdst_stream.solver.instance import Instance
from kdst_stream.solver.prizes.branching import Branching
from kdst_stream.solver.prizes.haggling import Haggler
from kdst_stream.solver.prizes.pricing import Pricing
from kdst_stream.solver.prizes.problem import BestOffer, Prizes, counted_paths
from kdst_stream.solver.reduce.stack import Stack
from kdst_stream.solver.search import first_work, search
from kdst_stream.solver.workers import MOST_ENTRIES, MOST_UNDECIDED, side_by_side

SLICE = 40_000  # steps of each kind of move, between two looks at the money
HEAT = 0.4  # the highest temperature, as a share of the price of a path
STEERING = 0.05  # the price falls by this times the share by which a design is over the funds
FIRST_CYCLE, LARGE_CYCLE = 8, 10_000  # slices


class Funded(NamedTuple):
    design: Bools
    paths: Ints  # by node, those that count
    value_bound: float
    cost_bound: float  # for as much value


def best_for_funds(
    whole: Instance,
    worth: Floats,
    funds: float,
    budget: Budget,
    seed: int,
    progress: Progress = silent,
    exact: bool = False,
) -> Funded:
    """`worth` is by node. A limit on delay is not heeded, so the bounds hold under any."""
    whole = _without_delay(whole)
    most = counted_paths(whole, np.ones(len(whole.cost), np.bool_)) * (worth > 0)
    whole = replace(whole, need=most.astype(np.int32)).simplified()
    stack = Stack(whole).without_chains()
    core, its_worth = stack.core, np.zeros(len(stack.core.need))
    its_worth[core.terminals] = worth[whole.terminals]
    prizes = Prizes(core, its_worth, funds)
    began = budget.clock()
    for_all = core.cost_of(search(core, budget.part(0), seed, silent).design) if most.any() else 0
    best = BestOffer(prizes, budget.part(budget.left - 3 * (budget.clock() - began)), progress)
    if lacking := prizes.whole_value - best.offer.value:
        price = for_all / lacking
        _Worker(best, seed).grow(price)
        if not best.budget.spent:
            _run_workers(best, price, seed, exact)
    offer, design = best.offer, _fed(whole, stack.expand(best.offer.design))
    checked_bound(offer.value, best.value_bound)
    value_bound = offer.value if best.has_most else best.value_bound
    cost_bound = checked_bound(best.cost_bound, offer.cost)
    return Funded(design, counted_paths(whole, design), value_bound, cost_bound)


def _fed(instance: Instance, design: Bools) -> Bools:
    """All that its purchases make, less the free arcs that the root does not reach."""
    design = instance.with_mates(design)
    graph, root = instance.graph(where(design)), np.array([instance.root], np.int32)
    return design & np.isin(instance.tail, downstream(graph, Search.of(graph), NETWORK, root))


def _without_delay(instance: Instance) -> Instance:
    if (failures := instance.failures) is None or not len(failures.members.arc):
        return replace(instance, failures=None)
    return replace(instance, failures=replace(failures, limit=math.inf))


def _run_workers(best: BestOffer, price: float, seed: int, exact: bool) -> None:
    budget = best.budget
    pricing = Pricing(best, price, budget)
    pricing.settle(budget.part(budget.left / 6))
    head_start = 0 if process.compiles else process.interpreted  # interpreted kernels hold the GIL
    side_by_side(
        budget,
        lambda: _prove(best, pricing, 2 * seed + 1, exact),
        lambda: _Worker(best, 2 * seed + 2).run(pricing),
        head_start,
    )


def _prove(best: BestOffer, pricing: Pricing, seed: int, exact: bool) -> None:
    budget = best.budget
    pricing.settle(budget.part(budget.left / 3))
    pricing.polish(budget.part(budget.left / 3))
    branching = Branching(best, pricing)
    is_small = branching.undecided().sum() < MOST_UNDECIDED and not best.prizes.instance.is_large
    if exact or (is_small and len(pricing.lp.cuts.variables) < MOST_ENTRIES):
        branching.run(budget)
    _Worker(best, seed).run(pricing)


class _Worker:
    def __init__(self, best: BestOffer, seed: int) -> None:
        self._best, self._prizes, self._seed = best, best.prizes, seed
        self._haggler, self._rng = Haggler(best.prizes, seed), np.random.default_rng(abs(seed))
        worth = best.prizes.worth[best.prizes.instance.terminals]
        self._slice = min(SLICE, first_work(self._haggler.size) // 5 + 1)
        self._usual_worth = float(worth.mean())

    def grow(self, price: float) -> None:
        """From what is free, at a price that rises, so that the best bargains come first."""
        self._haggler.start_from(self._best.offer.design)
        work = first_work(self._haggler.size) // 16
        for higher in price * np.geomspace(0.5, 4, 16):
            self._haggler.haggle(0.0, higher, work, self._prizes.funds)
        self._fill(price, work)

    def run(self, pricing: Pricing) -> None:
        """Ever longer cycles, in turn from the LP and from the best. A large network gets one."""
        budget, is_large = self._best.budget, self._prizes.instance.is_large
        slices = LARGE_CYCLE if is_large else FIRST_CYCLE
        for is_new in cycle([True, False]):
            if budget.spent:
                return
            self._haggler.start_from(self._rounded(pricing) if is_new else self._best.offer.design)
            price = self._cool(pricing.price, slices, budget.part(0.97 * budget.left))
            self._fill(price, self._slice * min(3, slices // FIRST_CYCLE))
            slices = int(1.3 * slices)

    def _rounded(self, pricing: Pricing) -> Bools:
        """A first design for about as many paths as the LP has: those of which it has most."""
        instance, owner = self._prizes.instance, self._prizes.owner
        share = pricing.paths[owner] - (np.arange(len(owner)) - np.searchsorted(owner, owner))
        order = np.argsort(-share.clip(0, 1) + self._rng.uniform(0, 0.02, len(owner)))
        count = round(pricing.paths.sum() * self._rng.uniform(0.95, 1.1))
        need = np.bincount(owner[order[:count]], minlength=len(instance.need)).astype(np.int32)
        return search(replace(instance, need=need), Budget(0), self._seed, silent).design

    def _cool(self, price: float, slices: int, budget: Budget) -> float:
        """With the price steered so that the design costs about the funds. Returns the last."""
        haggler, funds, level = self._haggler, self._prizes.funds, price
        for progress in budget.pace(slices):
            heat = HEAT * self._usual_worth * level * (1 - progress) ** 2
            haggler.anneal(heat, self._slice)
            haggler.haggle(heat, price, 2 * self._slice)
            spent = haggler.spent
            excess = float(np.clip(spent / (funds or 1.0) - 1, -0.5, 0.5))
            level *= math.exp(-STEERING * excess)
            price = level * math.exp(-3 * excess)
        return price

    def _fill(self, price: float, work: int) -> None:
        """Come down to the funds, spend what is left on any value at all, and offer the design."""
        haggler, funds = self._haggler, self._prizes.funds
        for lower in price * np.geomspace(1, 0.01, 30):
            if haggler.cost > funds:
                haggler.haggle(0.0, lower, work // 2, funds)
        for higher in price * np.array([1, 1.2, 1.5, 3, 1e6]):
            haggler.anneal(0.0, work // 2)
            haggler.haggle(0.0, higher, work, funds)
            self._best.take(haggler.draft.design)
