"""Simulated annealing over star moves, for one path on undirected links: the Steiner tree problem.

A tree needs no flows to stay sound, so a move here is quicker than one of the general search, and
reaches further. That pays on graphs with many ties, where the LP is a poor guide.
"""

import math

from kdst_stream.graph.chance import Dice, below, dice, uniform
from kdst_stream.graph.compiler.jit import kernel, step, wide
from kdst_stream.model.budget import Budget
from kdst_stream.model.types import Bools
from kdst_stream.solver.instance import Instance
from kdst_stream.solver.steiner.star import Star, choose, clear, find_span, find_tips, make, weigh
from kdst_stream.solver.steiner.tree import OUTSIDE, Tree, is_key

SLICE = 200_000  # steps between two looks at the budget
QUICKER = 3  # so many steps here take as long as one of the general search
COOLEST = 0.2  # the share of the heat that it cools to
QUENCH = 0.05  # the last share of the time, in which it drops from there to 0
OVERHEAD = 10  # the steps that a move counts for, beside its searches
MOST_KEYS = 8  # terminals and forks that a star reaches for; usually it is far fewer
STROLL = 10  # links from the tree to a centre, at most
BENDS = 0.2  # how likely a stroll is to start from a bend, beside a terminal or a fork
NOISE = 2.0  # on prices, as a multiple of the temperature
WINDOW, PACE = 2000, 16  # strolls start among so many nodes, which shift by one in so many throws


def annealed_tree(
    instance: Instance, design: Bools, heat: float, work: int, budget: Budget, seed: int
) -> Bools:
    """Heat a pruned design and let it cool, in the time of `work` steps of the general search."""
    tree, throws = Tree.of(instance, design), dice(seed)
    star, steps = Star.of(tree), QUICKER * work
    slices = max(10, steps // SLICE)
    for progress in budget.pace(slices):
        temperature = heat * COOLEST**progress * min(1.0, (1 - progress) / QUENCH)
        _anneal(tree, star, throws, temperature, steps // slices)
    return tree.design(instance)


@step
def _centre(tree: Tree, dice: Dice) -> int:
    """Where a short random walk from the tree ends."""
    nodes = len(tree.parent)
    while True:
        node = wide(dice[0] // PACE + below(dice, min(WINDOW, nodes))) % nodes
        if tree.parent[node] != OUTSIDE and (is_key(tree, node) or uniform(dice) < BENDS):
            break
    for _ in range(below(dice, wide(STROLL))):
        links = wide(tree.start[node + 1] - tree.start[node])
        node = wide(tree.neighbour[tree.start[node] + below(dice, links)])
    return node


@kernel
def _anneal(tree: Tree, star: Star, dice: Dice, temperature: float, work: int) -> None:
    """Make star moves for about `work` steps, and keep each by the Metropolis rule."""
    while work > 0:
        keys = 1 + int(MOST_KEYS ** uniform(dice))
        work -= OVERHEAD + find_tips(tree, star, _centre(tree, dice), keys)
        if star.span.size[0] > 1:
            find_span(tree, star)
            weigh(tree, star, NOISE * temperature, dice)
            work -= star.span.size[0]
            if choose(tree, star) <= -temperature * math.log(1 - uniform(dice)):
                make(tree, star)
        clear(star)
