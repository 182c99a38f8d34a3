"""Drained links as a last resort.

The engine works on the network without what is drained, so costs, bounds and promises are those of
that network. Then, if terminals are left short that drained links could serve, just enough of those
links are *admitted* to the graph again, and they are withdrawn before the next change.

Nothing is admitted only for a group or a delay. But where there is a choice, the links that keep
those promises come first, then those that are in use, and then the cheapest.
"""

import math
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from kdst_stream.evaluate.simulation.run import SURVEY, Findings, Simulation
from kdst_stream.graph.cheapest import Workspace
from kdst_stream.graph.digraph import NONE, set_rounds, where
from kdst_stream.graph.groups import prove
from kdst_stream.graph.network.flags import DRAINED
from kdst_stream.graph.network.topology import Topology
from kdst_stream.graph.residual import NETWORK
from kdst_stream.model.links import Link
from kdst_stream.model.types import Bools, Ints
from kdst_stream.solver.instance import Instance
from kdst_stream.solver.rounds import Layers

_NOTHING = np.empty(0, np.int32)


class _Exposure(NamedTuple):
    """How the terminals that drained links serve fare under groups and delay. Less is better."""

    exposed: int = 0
    paths_lost: int = 0  # by those, each with its worst group
    late: int = 0
    delay: float = 0.0  # of those, in all


class LastResortLinks:
    def __init__(self, topology: Topology) -> None:
        self._topology = topology
        flags = topology.arcs.flags, topology.node_flags
        self.was_any_drained = any(
            (x & DRAINED).any() for x in flags
        )  # if not, nothing here costs time
        self.last_used: list[Link] = []  # entries that stay, if their links are needed
        self.arcs = _NOTHING  # that are admitted
        self.terminals = _NOTHING  # that they serve
        self.paths = _NOTHING  # that each of those has without them
        # Whether arcs have come or gone since the design was last judged. Whoever judges clears it.
        self.have_moved = False

    @property
    def is_any_drained(self) -> bool:
        flags = self._topology.arcs.flags, self._topology.node_flags
        return self.was_any_drained and any((of_kind & DRAINED).any() for of_kind in flags)

    def admit(self, layers: Layers) -> None:
        """List drained links that give all the paths that all of them would, with none to spare."""
        short = where(layers.paths < layers.wanted)
        drained = self._drained_arcs() if len(short) else []
        if not drained:
            return
        self._set_listed(drained, True)
        most = _path_counts(layers, short, layers.wanted[short])
        gains = most > layers.paths[short]
        self.terminals, self.paths = short[gains], layers.paths[short[gains]]
        self.arcs = self._with_copies(self._choose(layers, drained, most[gains]))
        self.have_moved |= bool(len(self.arcs))

    def withdraw(self, layers: Layers) -> None:
        self.have_moved |= bool(len(self.arcs))
        self._topology.arcs.set_listed_quietly(self.arcs, False)
        layers.paths[self.terminals] = self.paths
        self.arcs = self.terminals = self.paths = _NOTHING

    def in_use(self) -> list[str]:
        """The ids of the drained links that are admitted, and of drained nodes at their ends."""
        topology = self._topology
        if not len(self.arcs):
            return []
        arcs = self.arcs[topology.arcs.original[self.arcs] == NONE]
        ends = topology.ends(arcs)
        links = {topology.arcs.ids[arc] for arc in arcs[ends.flags & DRAINED > 0]}
        nodes = np.union1d(ends.source, ends.target)
        nodes = nodes[topology.node_flags[nodes] & DRAINED > 0]
        return [*sorted(links), *sorted(topology.names[node] for node in nodes)]

    def _drained_arcs(self) -> list[int]:
        """Those that nothing else hinders. Their order does not depend on their numbers."""
        topology, known, graph = self._topology, self._topology.arcs, self._topology.graph
        drained = topology.drained_arcs().tolist()

        def dearest_first(arc: int) -> tuple[float, str, str]:
            return -graph.cost[arc], known.ids[arc], topology.name(graph.tail[arc])

        return sorted(drained, key=dearest_first)

    def _choose(self, layers: Layers, drained: list[int], most: Ints) -> list[int]:
        """Of the `drained`, which are listed, leave those that `terminals` need for `most` paths.

        The careful choice heeds the network alone, and is taken only if it does better than the
        habitual one. So choosing again changes nothing, and `verify` comes to the same links.
        """

        def has_paths() -> bool:
            return bool((_path_counts(layers, self.terminals, most) == most).all())

        def exposure(arcs: Iterable[int]) -> _Exposure:
            listed = self._topology.arcs.listed.copy()
            listed[every], listed[self._with_copies(list(arcs))] = False, True
            return self._exposure(listed, layers.wanted, most)

        every = self._with_copies(drained)
        used = {self._topology.arc_for(*link.key) for link in self.last_used}
        habitual = self._needed(sorted(drained, key=used.__contains__), has_paths)
        usual = exposure(habitual)
        if not any(usual):
            return habitual
        least = exposure(drained)
        if usual <= least:
            return habitual

        def does_as_well() -> bool:
            listed = self._topology.arcs.listed
            return has_paths() and self._exposure(listed, layers.wanted, most) <= least

        def without(arc: int) -> _Exposure:
            self._set_listed([arc], False)
            is_spare = has_paths()
            self._set_listed([arc], True)
            return exposure(set(helpful) - {arc}) if is_spare else _Exposure()

        self._set_listed(drained, True)
        helpful = self._needed(drained, does_as_well)
        careful = self._needed(sorted(helpful, key=without), has_paths)
        if exposure(careful) < usual:
            return careful
        self._set_listed(careful, False)
        self._set_listed(habitual, True)
        return habitual

    def _exposure(self, listed: Bools, wanted: Ints, most: Ints) -> _Exposure:
        paths = np.zeros_like(wanted)
        paths[self.terminals] = most
        found = _survey(self._topology, listed, paths, wanted)
        if found is None:
            return _Exposure()
        exposed, late = found.group != NONE, found.slowed_by != NONE
        lost = int((paths - found.paths)[exposed].sum())
        return _Exposure(int(exposed.sum()), lost, int(late.sum()), math.fsum(found.delay[late]))

    def _needed(self, arcs: list[int], is_enough: Callable[[], bool]) -> list[int]:
        """Unlist the arcs that can be spared, by halves and the first first; return the others."""
        self._set_listed(arcs, False)
        if is_enough():
            return []
        self._set_listed(arcs, True)
        if len(arcs) <= 1:
            return arcs
        half = len(arcs) // 2
        return self._needed(arcs[:half], is_enough) + self._needed(arcs[half:], is_enough)

    def _set_listed(self, arcs: list[int], listed: bool) -> None:
        known, every = self._topology.arcs, self._with_copies(arcs)
        known.set_listed_quietly(every[known.listed[every] != listed], listed)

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


def _survey(topology: Topology, arcs: Bools, paths: Ints, wanted: Ints) -> Findings | None:
    """What single failures do to these arcs, were they all that there is.

    `paths` are those that they give each vertex. None without groups or a delay limit.
    """
    if (failures := topology.failures(wanted)) is None:
        return None
    graph, labels = topology.graph, topology.arcs.labels()
    whole = Instance(graph.root, graph.tail, graph.head, graph.cost, paths, labels, failures)
    alone = whole.restricted(arcs)
    if alone.failures is None:
        return None
    space = Workspace.of(alone.graph())
    set_rounds(space.graph, space.journal, np.ones(len(alone.cost), np.int32))
    return Simulation.of(space, alone.failures, paths, 1).run(SURVEY)
