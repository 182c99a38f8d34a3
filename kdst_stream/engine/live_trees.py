"""The trees of a live design, and their repair.

What an edit has taken leaves orphans, which are hung again; then the conflicts that are new get a
counted amount of work. Links that the design has are free, and each move has a small price, so a
repair changes little. It buys what it must and drops nothing.
"""

from enum import Enum, auto
from typing import NamedTuple, Self

import numpy as np

from kdst_stream.engine.last_resort import LastResortLinks
from kdst_stream.evaluate.trees.forest import TRESPASS
from kdst_stream.evaluate.trees.instance import TreeInstance
from kdst_stream.evaluate.trees.layout import conflicts_in, tree_instance
from kdst_stream.evaluate.trees.pairs import Pairs
from kdst_stream.graph.digraph import NONE, move_arcs, where
from kdst_stream.graph.network.arcs import resized
from kdst_stream.graph.network.topology import Topology
from kdst_stream.graph.trees import only, tops
from kdst_stream.model.trees import Conflict
from kdst_stream.model.types import Bools, Floats, Ints
from kdst_stream.solver.rounds import Layers
from kdst_stream.solver.trees.fitting import MOVE, divergent, repaired
from kdst_stream.solver.trees.local.annealing import Annealer, usual_cost


class Aim(Enum):
    """Which conflicts a repair works on."""

    NONE = auto()  # so long as the trees are whole
    NEW = auto()
    ALL = auto()


class Fixed(NamedTuple):
    """Two trees at one moment. It is replaced whole, so an earlier one can be put back."""

    trees: Ints  # [colour, vertex]: the arc by which it is entered, or NONE
    additions: int  # of arcs until then; a later one may have the number of one of these
    listed: Bools
    fault: Floats  # by vertex
    conflicts: dict[int, Conflict]  # by vertex
    has_excuses: bool = True  # whether a new link might lay bare a conflict
    is_flawless: bool = False  # whether they prove that no terminal is exposed or late

    @classmethod
    def unjudged(cls, trees: Ints, additions: int) -> Self:
        return cls(trees, additions, np.empty(0, np.bool_), np.empty(0), {})


class LiveTrees:
    def __init__(self, topology: Topology, last_resort: LastResortLinks, seed: int) -> None:
        self._topology, self._last_resort, self._seed = topology, last_resort, seed
        self.fixed = Fixed.unjudged(np.full((2, 0), NONE, np.int32), 0)
        self.is_frozen = False  # then a repair moves no node whose path works

    def take(self, trees: Ints, additions: int) -> None:
        """Change to these trees, which `repair` must then judge."""
        self.fixed = Fixed.unjudged(trees, additions)

    def may_be_stale(self, may_gain: bool) -> bool:
        """After edits that took nothing of the design, and changed no want, delay or group."""
        fixed = self.fixed
        if may_gain:
            return fixed.has_excuses or bool(fixed.conflicts)
        is_same = np.array_equal(fixed.listed, self._topology.arcs.listed)
        return bool(fixed.conflicts) and not is_same

    def repair(self, layers: Layers, aim: Aim, only_links: bool = False) -> bool:
        """Make the trees whole and judge them. Returns whether that bought a link.

        `only_links` says that links have come and gone since they were judged, and nothing else.
        """
        topology, bought = self._topology, layers.graph.round > 0
        instance = self._instance(layers)
        trees, is_whole = self._what_stands(instance, bought)
        standing = trees.copy()
        is_paid = np.zeros(instance.purchase.max(initial=0) + 1, np.bool_)
        is_paid[instance.purchase[bought]] = True
        priced = instance.priced(np.where(is_paid[instance.purchase], 0.0, instance.graph.cost))
        annealer = Annealer(priced, self._seed, usual_cost(instance, bought), trees, MOVE)
        borne = resized(self.fixed.fault, len(instance.wanted), 0)
        may_trust = only_links and not (aim is Aim.ALL and self.fixed.has_excuses)
        if trees.max(initial=NONE) == NONE:
            trees, may_trust = divergent(instance, bought), False
        found = annealer.plant(trees, borne == 0 if may_trust else None)
        if aim is not Aim.NONE or not is_whole or (found.fault == TRESPASS).any():
            found = repaired(annealer, found, bought, borne if aim is Aim.NEW else None)
            if self.is_frozen:
                works = (tops(standing, layers.graph.tail) == layers.graph.root) & (
                    standing != NONE
                )
                found = annealer.plant(np.where(works, standing, found.trees))
        self.fixed = Fixed(
            trees=found.trees,
            additions=topology.arcs.additions,
            listed=topology.arcs.listed.copy(),
            fault=found.fault,
            conflicts=conflicts_in(topology, instance, found.trees, found.fault),
            has_excuses=bool(
                len(instance.excused.items) or (instance.wanted < layers.wanted).any()
            ),
            is_flawless=not (
                found.conflicts or (instance.excused.items >= instance.first_group).any()
            ),
        )
        return self._buy(layers, instance.arcs_in(found.trees))

    def conflicts_must_be(self, layers: Layers) -> bool:
        """Whether it is proven that the network has no safe pair for any terminal with one."""
        pairs = Pairs.of(self._instance(layers))
        return all(pairs.exists(terminal) is False for terminal in self.fixed.conflicts)

    def _instance(self, layers: Layers) -> TreeInstance:
        drained, served = self._last_resort.arcs, self._last_resort.terminals
        return tree_instance(self._topology, layers.wanted, layers.paths, drained, served)

    def _what_stands(self, instance: TreeInstance, bought: Bools) -> tuple[Ints, bool]:
        """The trees without the arcs that are gone or no longer bought, and whether that is all."""
        arcs, old = self._topology.arcs, resized(self.fixed.trees, len(instance.wanted), NONE)
        stands = instance.usable & (bought | ~arcs.is_link) & (arcs.born <= self.fixed.additions)
        trees = only(old, stands)
        return trees, bool((trees == old).all() and (trees[:, instance.wanted > 0] != NONE).all())

    def _buy(self, layers: Layers, used: Bools) -> bool:
        """With copies, and with all the gates that lead to them."""
        arcs, graph = self._topology.arcs, layers.graph
        new = where(used & arcs.is_link & (graph.round == 0))
        originals = np.where(arcs.original[new] == NONE, new, arcs.original[new])
        used[arcs.with_copies(originals.tolist())] = True
        is_left = np.zeros(graph.node_count, np.bool_)
        is_left[graph.tail[used]] = True
        lacking = where((used | (arcs.is_gate & is_left[graph.head])) & (graph.round == 0))
        move_arcs(graph, layers.journal, lacking, int(layers.wanted.max()))
        return bool(len(new))
