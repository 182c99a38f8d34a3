"""From two trees to a design that keeps the other promises too.

A terminal with no conflict needs nothing more: its two paths are disjoint as far as the network
allows, and one of them outlasts each failure in time. The others are served by the ordinary search,
to which the trees are free.
"""

from dataclasses import replace

import numpy as np

from kdst_stream.evaluate.trees.instance import TreeInstance
from kdst_stream.model.budget import Budget, silent
from kdst_stream.model.types import Bools
from kdst_stream.solver.instance import Instance
from kdst_stream.solver.local.prune import pruned
from kdst_stream.solver.search import search
from kdst_stream.solver.trees.local.annealing import Found


def completed(instance: Instance, tree_instance: TreeInstance, found: Found, seed: int) -> Bools:
    """The trees, and no arc that can be dropped. It buys none that trees may not."""
    trees = with_copies(instance, tree_instance, tree_instance.arcs_in(found.trees))
    if not found.conflicts:
        return trees
    free = np.where(instance.with_mates(trees), 0.0, instance.cost)
    rest = replace(instance, cost=free, need=instance.need * (found.fault >= 1))
    design = search(rest, Budget(0), seed, silent, trees).design
    return trimmed(instance, tree_instance, found, trees | design)


def trimmed(instance: Instance, tree_instance: TreeInstance, found: Found, design: Bools) -> Bools:
    """A sound design that holds the trees, without the arcs that no promise needs."""
    trees = with_copies(instance, tree_instance, tree_instance.arcs_in(found.trees))
    if not found.conflicts or not (design & ~trees).any():
        return trees
    apart = instance if instance.label is None else instance.each_way()
    last_to_go = np.where(trees, 0.0, instance.cost + 1.0)
    rest = replace(apart, cost=last_to_go, need=instance.need * (found.fault >= 1))
    return trees | pruned(rest, design | trees)


def with_copies(instance: Instance, tree_instance: TreeInstance, arcs: Bools) -> Bools:
    """With the arcs that let a second path take the same way: copies, and the gates before them."""
    if instance.label is None:
        return arcs
    apart = instance.each_way()
    arcs = apart.with_mates(arcs)
    is_stranded = np.zeros(len(instance.need), np.bool_)
    is_stranded[instance.tail[arcs]] = True
    is_stranded[instance.head[arcs]] = False
    return arcs | (is_stranded[instance.head] & tree_instance.usable)
