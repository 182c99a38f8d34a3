"""Drained links as a last resort.

The engine works on the network without what is drained, so costs, bounds and promises are those of
that network. Then, if terminals are left short that drained links could serve, just enough of those
links are *lifted* back into the graph, and they are withdrawn again before the next change.
"""

from collections.abc import Iterable

import numpy as np

from kdst_stream.engine.standing import DRAINED, hindrances
from kdst_stream.engine.topology import Topology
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
        self.is_due = bool((topology.arcs.marks & DRAINED).any()) or bool(
            (topology.node_marks & DRAINED).any()
        )  # whether anything has ever been drained
        self.last_used: list[Link] = []  # entries that stay, if their links are needed
        self.arcs = _NOTHING  # that are lifted
        self.terminals = _NOTHING  # that they serve
        self.paths = _NOTHING  # that each of those has without them

    def lift(self, layers: Layers) -> None:
        """List drained links that give all the paths that all of them would, with none to spare."""
        short = where(layers.paths < layers.wanted) if self.is_due else _NOTHING
        if not len(short) or not (links := self._drained_links()):
            return
        self._set_listed(links, True)
        most = _path_counts(layers, short, layers.wanted[short])
        gains = most > layers.paths[short]
        self.terminals, self.paths = short[gains], layers.paths[short[gains]]
        self.arcs = self._arcs(self._needed(layers, links, most[gains]))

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

    def _drained_links(self) -> list[list[int]]:
        """The arcs of each that nothing else hinders. Those that we would rather keep come last."""
        topology, of_node = self._topology, self._topology.node_marks
        known, links = topology.arcs, dict[str, list[int]]()
        idle = where(known.is_link & ~known.listed & (known.original == NONE))
        source, target, _, marks = topology.ends(idle)
        only_drained = hindrances(marks, of_node[source], of_node[target]) == DRAINED
        for arc in idle[only_drained & (source != target)].tolist():
            links.setdefault(known.ids[arc], []).append(arc)
        used, cost = {link.id for link in self.last_used}, topology.graph.cost
        order = sorted(links, key=lambda link: (link in used, -cost[links[link][0]], link))
        return [known.with_copies(links[link]) for link in order]

    def _needed(self, layers: Layers, links: list[list[int]], most: Ints) -> list[list[int]]:
        """Unlist the links that can be spared, by halves, and return the others."""
        self._set_listed(links, False)
        if (_path_counts(layers, self.terminals, most) == most).all():
            return []
        self._set_listed(links, True)
        if not (half := len(links) // 2):
            return links
        return self._needed(layers, links[:half], most) + self._needed(layers, links[half:], most)

    def _set_listed(self, links: Iterable[list[int]], listed: bool) -> None:
        self._topology.arcs.set_listed_quietly(self._arcs(links), listed)

    @staticmethod
    def _arcs(links: Iterable[list[int]]) -> Ints:
        return np.array([arc for arcs in links for arc in arcs], np.int32)


def _path_counts(layers: Layers, terminals: Ints, most: Ints) -> Ints:
    """How many paths the network has for each, up to `most`. What is proven stays as it is."""
    proven = layers.paths[terminals]
    for level in range(1, most.max(initial=0) + 1):
        climbing = terminals[(layers.paths[terminals] == level - 1) & (most >= level)]
        prove(layers.graph, layers.search, NETWORK, climbing, level)
    counts, layers.paths[terminals] = layers.paths[terminals], proven
    return counts
