"""What the routers have been told, and the steps that take them to new trees."""

from collections.abc import Iterator, Sequence
from functools import cached_property, partial
from itertools import repeat

import numpy as np

from kdst_stream.engine.steps import ordered
from kdst_stream.graph.digraph import NONE, where
from kdst_stream.graph.network.arcs import resized
from kdst_stream.graph.network.flags import DOWN
from kdst_stream.graph.network.topology import Topology
from kdst_stream.model.collector import collector_paused
from kdst_stream.model.links import Link
from kdst_stream.model.trees import COLOURS, Move, TreePair
from kdst_stream.model.types import Ints


class Routers:
    def __init__(self, topology: Topology, trees: Ints) -> None:
        """They are given these trees, by the steps in `opening`.

        Trees are given by colour and node, as the arc of each one's upstream link.
        """
        self._topology = topology
        self._note(trees)
        with collector_paused():
            self._first = [
                list(self._moves(colour, where(arcs != NONE)))
                for colour, arcs in enumerate(self._links)
            ]
        self.opening: list[list[Move]] = list(filter(None, [self._first[0] + self._first[1]]))

    @cached_property
    def told(self) -> list[dict[str, Move]]:
        """By colour and node, its last move."""
        return [{move.node: move for move in moves} for moves in self._first]

    def steps_to(self, trees: Ints) -> list[list[Move]]:
        return ordered(self.told, self._changes(trees), self._topology.roots, self._is_up)

    def pair(self, links: Sequence[Link]) -> TreePair:
        """The trees as entries of `links`, which are all that the design has, in order."""
        arcs = self._topology.arcs
        is_shown = (self._topology.graph.round > 0) & arcs.is_link & (arcs.original == NONE)
        place = np.cumsum(is_shown) - 1
        red, blue = (place[tree[tree != NONE]].tolist() for tree in self._links)
        return TreePair(tuple(map(links.__getitem__, red)), tuple(map(links.__getitem__, blue)))

    def _note(self, trees: Ints) -> None:
        self._links = trees
        self._names, self._additions = self._topology.names.copy(), self._topology.arcs.additions

    def _changes(self, trees: Ints) -> Iterator[list[Move]]:
        """For each colour. A node's number, like an arc's, may since have passed to another."""
        names, is_newer = self._names, self._topology.arcs.born > self._additions
        before = self._links
        self._note(trees)
        before = resized(before, self._links.shape[1], NONE)
        for colour, (old, new) in enumerate(zip(before, self._links, strict=True)):
            differs, told = (old != new) | is_newer[new], self.told[colour]
            left = (names[node] for node in where(differs & (old != NONE)).tolist())
            moves = {name: Move(name, COLOURS[colour], None, None) for name in left}
            moves |= {m.node: m for m in self._moves(colour, where(differs & (new != NONE)))}
            yield [move for move in moves.values() if move != told.get(move.node)]

    def _moves(self, colour: int, nodes: Ints) -> Iterator[Move]:
        topology, arcs = self._topology, self._links[colour, nodes]
        name, sources = topology.names.__getitem__, topology.layout.node(topology.graph.tail[arcs])
        columns = zip(
            map(name, nodes.tolist()),
            repeat(COLOURS[colour]),
            map(topology.arcs.ids.__getitem__, arcs.tolist()),
            map(name, sources.tolist()),
            strict=False,
        )
        return map(partial(tuple.__new__, Move), columns)

    def _is_up(self, link: str, source: str, target: str) -> bool:
        topology = self._topology
        if (arc := topology.arc_for(link, source, target)) == NONE:
            return False
        ends = (topology.node_flags[topology.node_number[end]] for end in (source, target))
        return not any(flags & DOWN for flags in (topology.arcs.flags[arc], *ends))
