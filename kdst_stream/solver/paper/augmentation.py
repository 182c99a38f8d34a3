"""One round's problem: the paper's connectivity augmentation, with its tight sets."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from kdst_stream.graph.digraph import Graph, Journal, set_rounds, where
from kdst_stream.graph.reach import path_counts
from kdst_stream.graph.residual import DESIGN, Search, max_flow
from kdst_stream.model.types import Bools, Ints
from kdst_stream.solver.instance import Instance


@dataclass(frozen=True)
class Augmentation:
    """The arcs `owned` cost nothing and leave each terminal at most one path short.

    A set of nodes without the root is *tight* if it holds a terminal that is short, and is entered
    by no more owned arcs than that terminal has paths. A cover gives each tight set another arc.
    """

    instance: Instance
    owned: Bools

    def with_sinks(self) -> Self:
        """The same problem where no terminal forwards. The arcs keep their numbers.

        A terminal that forwards becomes a relay, with as many owned arcs to a new sink as it needs.
        """
        old = self.instance
        forwarding = old.terminals[~old.is_sink[old.terminals]]
        need, sinks = old.need[forwarding], len(old.need) + np.arange(len(forwarding))
        instance = Instance(
            old.root,
            np.append(old.tail, np.repeat(forwarding, need)),
            np.append(old.head, np.repeat(sinks, need)).astype(np.int32),
            np.append(old.cost, np.zeros(need.sum())),
            np.append(old.need * old.is_sink, need),
        )
        return type(self)(instance, np.append(self.owned, np.ones(need.sum(), np.bool_)))

    def short(self, cover: Bools | None = None) -> Ints:
        """The terminals that lack a path, given the owned arcs and `cover`."""
        graph = self._graph if cover is None else self._bought(self.owned | cover)
        return where(path_counts(graph, DESIGN, self.instance.need) < self.instance.need)

    def minimal_tight_set(self, terminal: int) -> Ints:
        """The paper's C_t: the nodes that reach a short terminal in its residual graph."""
        return self._maximum_flow(terminal).reached()

    def residual_arcs(self, terminal: int) -> tuple[Ints, Ints]:
        """The tails and heads in the residual graph of a maximum flow over the owned arcs."""
        carries = np.zeros(len(self.owned), np.bool_)
        carries[self._maximum_flow(terminal).flow()] = True
        tail, head = self.instance.tail, self.instance.head
        return np.where(carries, head, tail)[self.owned], np.where(carries, tail, head)[self.owned]

    def _maximum_flow(self, terminal: int) -> Search:
        search = Search.of(self._graph)
        max_flow(self._graph, search, DESIGN, int(terminal), int(self.instance.need[terminal]))
        return search

    @cached_property
    def _graph(self) -> Graph:
        return self._bought(self.owned)

    def _bought(self, arcs: Bools) -> Graph:
        graph = self.instance.graph()
        set_rounds(graph, Journal.of(graph), arcs.astype(np.int32))
        return graph
