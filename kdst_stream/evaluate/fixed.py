"""The two paths that a red and a blue tree fix for each node of a flow graph."""

from functools import cached_property
from typing import Self

import numpy as np

from kdst_stream.evaluate.flow_graph import FlowGraph
from kdst_stream.evaluate.timing import Timing
from kdst_stream.graph.digraph import NONE, where
from kdst_stream.graph.divergent import divergent_trees
from kdst_stream.graph.trees import path_to, tops
from kdst_stream.model.trees import COLOURS, TreePair
from kdst_stream.model.types import Bools, Colour, Floats, Ints


class FixedPaths:
    """`trees` give, by colour and node, the given arc that feeds it, or NONE.

    They may be torn. A path counts only if it is *whole*: it leads all the way from a root.
    """

    def __init__(self, flows: FlowGraph, trees: Ints) -> None:
        self.flows, self.trees = flows, trees
        trees[:, flows.problem.roots] = NONE

    @classmethod
    def of(cls, flows: FlowGraph, pair: TreePair) -> Self:
        """A design's own trees, less the links that the flow graph lacks."""
        index = flows.problem.network.node_index
        keys = zip(flows.ids, flows.source.tolist(), flows.target.tolist(), strict=True)
        arc_of = {key: arc for arc, key in enumerate(keys)}
        trees = np.full((2, len(flows.wanted)), NONE, np.int32)
        for tree, links in zip(trees, pair, strict=True):
            own = ((x.id, index.get(x.source, NONE), index.get(x.target, NONE)) for x in links)
            arcs = [arc_of[key] for key in own if key in arc_of]
            tree[flows.target[arcs]] = arcs
        return cls(flows, trees)

    @classmethod
    def divergent(cls, flows: FlowGraph) -> Self:
        """Trees in which a node's two paths share only what all its paths share."""
        trees = np.stack(divergent_trees(flows.graph, where(flows.serves)))
        return cls(flows, trees[:, flows.entries()])

    @cached_property
    def is_whole(self) -> Bools:
        """By colour and node."""
        return np.isin(tops(self.trees, self.flows.source), self.flows.problem.roots)

    def by_colour(self, node: int) -> dict[Colour, list[int]]:
        """The arcs of its whole paths, each from its root."""
        return {
            colour: path_to(self.trees[i], self.flows.source, node)
            for i, colour in enumerate(COLOURS)
            if self.is_whole[i, node]
        }

    def whole(self, node: int) -> list[list[int]]:
        return list(self.by_colour(node).values())

    def delays(self) -> Floats:
        """By colour and node; infinite where the path is not whole.

        With all other links hidden, a node's quickest path is its only one. That takes one search
        a colour, where a walk for each node would take the square of a ring's length.
        """
        flows, timing, delays = self.flows, Timing(self.flows), []
        for tree in self.trees:
            is_other = (flows.original < len(flows.link)) & ~np.isin(flows.original, tree)
            with flows.without(where(is_other)):
                delays.append(timing.least())
        return np.stack(delays)
