"""Drained links as a last resort.

The engine works on the network without what is drained, so costs, bounds and promises are those of
that network. Then, if terminals are left short that drained links could serve, just enough of those
links are *lifted* back into the graph, and they are withdrawn again before the next change.
"""

import numpy as np

from kdst_stream.engine.network.standing import DRAINED, hindrances
from kdst_stream.engine.network.topology import Topology
from kdst_stream.flow.graph import NONE, where
from kdst_stream.flow.groups import prove
from kdst_stream.flow.residual import NETWORK
from kdst_stream.model.links import Link
from kdst_stream.model.types import Ints
from kdst_stream.solver.rounds import Layers

_NOTHING = np.empty(0, np.int32)


class Relief:
    def __init__(self, topology: Topology) -> None:
        self._topology = topology
        marks = topology.arcs.marks, topology.node_marks
        self.is_due = any((x & DRAINED).any() for x in marks)  # whether anything ever was drained
        self.last_used: list[Link] = []  # entries that stay, if their links are needed
        self.arcs = _NOTHING  # that are lifted
        self.terminals = _NOTHING  # that they serve
        self.paths = _NOTHING  # that each of those has without them

    @property
    def may_be_needed(self) -> bool:
        """Whether anything is drained now."""
        marks = self._topology.arcs.marks, self._topology.node_marks
        return self.is_due and any((of_kind & DRAINED).any() for of_kind in marks)

    def lift(self, layers: Layers) -> None:
        """List drained links that give all the paths that all of them would, with none to spare."""
        short = where(layers.paths < layers.wanted) if self.is_due else _NOTHING
        if not len(short) or not (drained := self._drained_arcs()):
            return
        self._set_listed(drained, True)
        most = _path_counts(layers, short, layers.wanted[short])
        gains = most > layers.paths[short]
        self.terminals, self.paths = short[gains], layers.paths[short[gains]]
        self.arcs = self._with_copies(self._needed(layers, drained, most[gains]))

    def withdraw(self, layers: Layers) -> None:
        self._topology.arcs.set_listed_quietly(self.arcs, False)
        layers.paths[self.terminals] = self.paths
        self.arcs = self.terminals = self.paths = _NOTHING

    def in_use(self) -> list[str]:
        """The ids of the drained links that are lifted, and of the drained nodes at their ends."""
        topology = self._topology
        if not len(self.arcs):
            return []
        ends = topology.ends(arcs := self.arcs[topology.arcs.original[self.arcs] == NONE])
        links = {topology.arcs.ids[arc] for arc in arcs[ends.marks & DRAINED > 0]}
        nodes = np.union1d(ends.source, ends.target)
        nodes = nodes[topology.node_marks[nodes] & DRAINED > 0]
        return [*sorted(links), *sorted(topology.names[node] for node in nodes)]

    def _drained_arcs(self) -> list[int]:
        """Those that nothing else hinders. The ones that we would rather keep come last."""
        topology, known, of_node = self._topology, self._topology.arcs, self._topology.node_marks
        idle = where(known.is_link & ~known.listed & (known.original == NONE))
        source, target, _, marks = topology.ends(idle)
        only_drained = hindrances(marks, of_node[source], of_node[target]) == DRAINED
        used, cost = {topology.arc_for(*link.key) for link in self.last_used}, topology.graph.cost
        drained = idle[only_drained & (source != target)].tolist()
        return sorted(drained, key=lambda arc: (arc in used, -cost[arc]))

    def _needed(self, layers: Layers, arcs: list[int], most: Ints) -> list[int]:
        """Unlist the arcs that can be spared, by halves, and return the others."""
        self._set_listed(arcs, False)
        if (_path_counts(layers, self.terminals, most) == most).all():
            return []
        self._set_listed(arcs, True)
        if not (half := len(arcs) // 2):
            return arcs
        return self._needed(layers, arcs[:half], most) + self._needed(layers, arcs[half:], most)

    def _set_listed(self, arcs: list[int], listed: bool) -> None:
        self._topology.arcs.set_listed_quietly(self._with_copies(arcs), listed)

    def _with_copies(self, arcs: list[int]) -> Ints:
        return np.array(self._topology.arcs.with_copies(arcs), np.int32)


def _path_counts(layers: Layers, terminals: Ints, most: Ints) -> Ints:
    """How many paths the network has for each, up to `most`. What is proven stays as it is."""
    proven = layers.paths[terminals]
    for level in range(1, most.max(initial=0) + 1):
        climbing = terminals[(layers.paths[terminals] == level - 1) & (most >= level)]
        prove(layers.graph, layers.search, NETWORK, climbing, level)
    counts, layers.paths[terminals] = layers.paths[terminals], proven
    return counts
