"""Calls each kernel for trees, as solver/warm.py does the others."""

import numpy as np

from kdst_stream.evaluate.trees.instance import Roles, TreeInstance
from kdst_stream.evaluate.trees.pairs import Pairs
from kdst_stream.graph.digraph import Graph
from kdst_stream.solver.trees.fitting import divergent
from kdst_stream.solver.trees.local.annealing import Annealer


def warm_up_trees() -> None:
    tail, head, need, link = np.array([[0, 0], [1, 1], [0, 2], [0, 1]], np.int32)
    graph, every = Graph.of(2, 0, tail, head, np.ones(2)), np.ones(2, np.bool_)
    tree_instance = TreeInstance.of(graph, Roles(link, every, need), None, None)
    annealer = Annealer(tree_instance, 0, 1.0)
    annealer.plant(divergent(tree_instance, every))
    annealer.polish(annealer.plant(tree_instance.no_trees()), head, 1)
    Pairs.of(tree_instance._replace(limit=9.0)).exists(1)  # a tight one is judged unsearched
