"""How one feed's engine keeps to the room that it has.

A direction without room for one more copy is *full*, and out of the graph like an avoided link.
That is all it takes without trees. Two trees may both choose a direction that has room for one. The
blue tree then gives way, if it serves only terminals there that have one path anyway. Otherwise
the direction counts as full for this feed, and the trees are repaired again.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from kdst_stream.engine.ledger import Directions, Room, Use
from kdst_stream.engine.state import State
from kdst_stream.evaluate.trees.layout import links_in
from kdst_stream.graph.digraph import NONE, where
from kdst_stream.graph.network.arcs import resized
from kdst_stream.graph.network.topology import Topology
from kdst_stream.model.feeds import BLUE, RED
from kdst_stream.model.problem import Problem
from kdst_stream.model.types import Bools, Ints


class Confinement:
    def __init__(self, directions: Directions, of_links: Ints, room: Callable[[], Room]) -> None:
        """`of_links` numbers the directions of the problem that the engine starts with."""
        self._directions, self._room = directions, room
        self._numbers = np.append(of_links[0], of_links[1][of_links[1] != NONE])  # by arc
        self._of_links, self._additions = of_links, 0
        self._tight = np.empty(0, np.bool_)  # by direction: full only since both trees want it
        self.use = Use()
        self.upstreams: Ints | None = None  # by colour and node, the arcs that carry the feed
        self.is_thinned = False

    @classmethod
    def of(cls, problem: Problem) -> "Confinement | None":
        """For a feed that is asked about alone, while the others stay as they are."""
        if problem.room is None:
            return None
        directions = Directions()
        of_links = directions.of_links(problem)
        free = np.zeros(len(directions.keys))
        free[of_links[of_links != NONE]] = problem.room[of_links != NONE]

        def room() -> Room:
            of_new_links = np.full(len(directions.keys) - len(free), np.inf)
            return Room.of(np.append(free, of_new_links), problem.terms.rate or 1.0)

        return cls(directions, of_links, room)

    def barring(self, problem: Problem) -> Problem:
        """That problem without what is full, which is quicker than to close each arc afterwards."""
        is_full = (self._room().after < 1)[self._of_links]
        tolls = 0.0 if problem.tolls is None else problem.tolls
        return replace(problem, tolls=np.where(is_full, np.inf, tolls))

    def full(self, topology: Topology) -> Bools:
        """By arc."""
        numbers, room = self._numbered(topology), self._room()
        is_ample = np.minimum(room.after, room.during) > 1
        self._tight = resized(self._tight, len(is_ample), False) & ~is_ample
        is_full: Bools = ((room.after < 1) | self._tight)[numbers] & (numbers != NONE)
        return is_full

    def forgive(self) -> None:
        """The trees are about to be replaced, so what they both wanted is open again."""
        self._tight[:] = False

    def fits(self, state: State) -> bool:
        """Whether the design does as it is."""
        colours = self._colours(state, _upstreams(state))
        return not self._room().refuses(colours).any()

    def accepts(self, state: State) -> bool:
        """Note how the design loads the links; or else what is to count as full, for a repair."""
        upstreams = _upstreams(state)
        colours, room = self._colours(state, upstreams), self._room()
        refused, is_thinned = room.refuses(colours), False
        if refused.any() and upstreams is not None:
            whole, upstreams = upstreams, self._thinned(state, upstreams, refused)
            colours, is_thinned = self._colours(state, upstreams), bool((upstreams != whole).any())
            refused = room.refuses(colours)
        if refused.any():
            self._tight = resized(self._tight, len(refused), False) | (refused & (room.after >= 1))
            return False
        self.use, self.upstreams, self.is_thinned = Use.of(colours), upstreams, is_thinned
        return True

    def _colours(self, state: State, upstreams: Ints | None) -> Ints:
        """By direction."""
        numbers = self._numbered(state.topology)
        colours = np.zeros(len(self._directions.keys), np.int32)
        if upstreams is None:
            colours[numbers[(state.layers.graph.round > 0) & (numbers != NONE)]] = RED
        else:
            for colour, arcs in zip((RED, BLUE), upstreams, strict=True):
                colours[numbers[arcs[arcs != NONE]]] |= colour
        return colours

    def _thinned(self, state: State, upstreams: Ints, refused: Bools) -> Ints:
        """Without the blue paths that cross a refused direction to a terminal with one path."""
        topology, blue = state.topology, upstreams[1]
        parent = topology.layout.node(topology.graph.tail[blue])
        paths = state.layers.paths[:: topology.layout.halves]
        is_refused = refused[self._numbered(topology)[blue]]
        is_needed = np.zeros(len(blue), np.bool_)
        for terminal in where(paths > 0).tolist():
            path, node = [], terminal
            while blue[node] != NONE:
                path.append(node)
                node = parent[node]
            if paths[terminal] > 1 or not is_refused[path].any():
                is_needed[path] = True
        return np.array([upstreams[0], np.where(is_needed, blue, NONE)], np.int32)

    def _numbered(self, topology: Topology) -> Ints:
        """By arc, its direction; NONE for a gate or a copy."""
        arcs, graph = topology.arcs, topology.graph
        self._numbers = resized(self._numbers, len(arcs.born), NONE)
        is_own = arcs.is_link & (arcs.original == NONE)
        if arcs.additions > self._additions:
            new = where(is_own & (arcs.born > self._additions))
            self._numbers[new] = self._directions.numbers(
                (arcs.ids[x], topology.name(graph.tail[x]), topology.name(graph.head[x]))
                for x in new.tolist()
            )
            self._additions = arcs.additions
        return np.where(is_own, self._numbers, np.int32(NONE))


def _upstreams(state: State) -> Ints | None:
    return links_in(state.topology, state.trees.fixed.trees) if state.trees else None
