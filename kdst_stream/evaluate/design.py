"""A design laid on its network, to be judged by the network alone.

It is made from a problem and a list of links, and shares no state with whatever found that list.
So a fault in a solver's or a watcher's own bookkeeping cannot vouch for itself.

What is drained is at first left out of the network. A design may use it only as a *last resort*:
a set of drained arcs that gives the terminals all the paths that all of them would, with none to
spare. There may be many such sets, so the one that is sought is the one that the design has chosen.
"""

from collections.abc import Callable, Iterable
from typing import NamedTuple, Self

import numpy as np

from kdst_stream.evaluate.trees.forest import faults_of
from kdst_stream.evaluate.trees.instance import TreeInstance
from kdst_stream.evaluate.trees.layout import arcs_for, conflicts_in, tree_instance
from kdst_stream.evaluate.trees.pairs import Pairs
from kdst_stream.graph.digraph import HIDDEN, NONE, Journal, set_rounds, where
from kdst_stream.graph.groups import prove
from kdst_stream.graph.network.topology import Topology
from kdst_stream.graph.reach import path_counts
from kdst_stream.graph.residual import NETWORK, Search, View
from kdst_stream.graph.trees import tops
from kdst_stream.model.links import Link
from kdst_stream.model.problem import Problem
from kdst_stream.model.trees import Conflict, TreePair
from kdst_stream.model.types import Ints

_NOTHING = np.empty(0, np.int32)


class LastResort(NamedTuple):
    arcs: Ints = _NOTHING  # with their copies
    gaining: Ints = _NOTHING  # the terminals that have more paths with them


class Judgement(NamedTuple):
    """Of two trees."""

    conflicts: list[Conflict]
    unfed: list[str]  # terminals that the network reaches, and one of the trees does not


class LaidDesign:
    """All numbers are those of `topology`, and arrays are by vertex. At first nothing is bought."""

    def __init__(self, problem: Problem) -> None:
        self.topology = Topology(problem)
        self.graph, self.wanted = self.topology.graph, self.topology.wanted()
        self._admitted = LastResort()

    @classmethod
    def for_trees(cls, problem: Problem, trees: Iterable[Iterable[Link]] = ()) -> Self:
        """With the drained links that count, given those that these trees use."""
        laid = cls(problem)
        laid.admit(laid.last_resort(link for tree in trees for link in tree))
        return laid

    def buy(self, links: Iterable[Link]) -> None:
        """Make these the design, each in its round. One that cannot serve is passed over."""
        graph, arcs, last = self.graph, self.topology.arcs, int(self.wanted.max())
        rounds = np.zeros_like(graph.round)
        for link in links:
            arc = self.topology.arc_for(*link.key)
            if arc != NONE and arcs.listed[arc] and link.round <= last:
                rounds[arc] = max(1, link.round)
        copies = where(arcs.original != NONE)
        rounds[copies] = rounds[arcs.original[copies]]
        # A design does not list its gates. It has those that lead to its links.
        rounds[arcs.is_gate & np.isin(graph.head, graph.tail[rounds > 0])] = 1
        set_rounds(graph, Journal.of(graph), rounds)

    def forget_the_rest(self) -> None:
        """Take all that is not bought out of the network."""
        arcs = self.topology.arcs
        arcs.set_listed_quietly(where(arcs.listed & (self.graph.round == 0)), False)

    def paths(self, view: View = NETWORK, most: Ints | None = None) -> Ints:
        """The disjoint paths in `view`, by default up to those that are wanted."""
        return path_counts(self.graph, view, self.wanted if most is None else most)

    def last_resort(self, used: Iterable[Link]) -> LastResort:
        """Of the sets of drained arcs that would do, one with as few as can be that are not `used`.

        If the design's own drained links are such a set, they are the answer. Nothing is listed.
        """
        topology, graph, arcs = self.topology, self.graph, self.topology.arcs
        drained = topology.drained_arcs()
        if not len(drained):
            return LastResort()

        def with_copies(some: Ints) -> Ints:
            return np.array(arcs.with_copies(some.tolist()), np.int32)

        def paths_without(spare: Ints, terminals: Ints) -> Ints:
            """It goes on from the paths that are known, so its work is near these terminals."""
            hidden = with_copies(spare)
            graph.round[hidden] += HIDDEN
            for level in range(1, self.wanted.max() + 1):
                is_due = (search.proven[terminals] == level - 1) & (self.wanted[terminals] >= level)
                prove(graph, search, NETWORK, terminals[is_due], level)
            graph.round[hidden] -= HIDDEN
            found, search.proven[terminals] = search.proven[terminals], before[terminals]
            return found

        before, search = self.paths(), Search.of(graph)
        search.proven[:] = before
        arcs.set_listed_quietly(with_copies(drained), True)
        short = where(before < self.wanted)
        most = paths_without(_NOTHING, short)
        gaining, due = short[most > before[short]], most[most > before[short]]
        is_used = np.isin(drained, [topology.arc_for(*link.key) for link in used])
        kept = needed(
            np.append(drained[~is_used], drained[is_used]),
            lambda spare: bool((paths_without(spare, gaining) == due).all()),
        )
        arcs.set_listed_quietly(with_copies(drained), False)
        return LastResort(with_copies(kept), gaining)

    def admit(self, last_resort: LastResort) -> None:
        """Let these drained arcs count as part of the network."""
        self.topology.arcs.set_listed_quietly(last_resort.arcs, True)
        self._admitted = last_resort

    def judge_trees(self, pair: TreePair) -> Judgement:
        topology, instance = self.topology, self._tree_instance()
        trees = arcs_for(topology, pair)
        is_fed = (tops(trees, self.graph.tail) == self.graph.root).all(axis=0)
        conflicts = conflicts_in(topology, instance, trees, faults_of(instance, trees) * is_fed)
        unfed = map(topology.name, where((instance.wanted > 0) & ~is_fed).tolist())
        return Judgement(sorted(conflicts.values()), sorted(unfed))

    def has_safe_pair(self, terminal: str) -> bool | None:
        """Whether the network has two paths that would be no conflict; None if it cannot tell.

        Trees that give every terminal its pair at once may still not exist.
        """
        instance = self._tree_instance()
        vertex = self.topology.layout.entry(self.topology.node_number[terminal])
        return bool(instance.wanted[vertex]) and Pairs.of(instance).exists(vertex)

    def _tree_instance(self) -> TreeInstance:
        paths = self.paths() if len(self._admitted.arcs) else self.wanted
        return tree_instance(self.topology, self.wanted, paths, *self._admitted)


def needed(items: Ints, can_spare: Callable[[Ints], bool]) -> Ints:
    """Those that are left when each item that can be spared is, the first first.

    `can_spare` is asked of all that would be spared together. They are tried by halves, so a few
    that are needed among many take few questions.
    """
    spare, kept, waiting = items[:0], [items[:0]], [items]
    while waiting:
        some = waiting.pop()
        if not len(some) or can_spare(np.append(spare, some)):
            spare = np.append(spare, some)
        elif len(some) > 1:
            half = len(some) // 2
            waiting += some[half:], some[:half]
        else:
            kept.append(some)
    return np.concatenate(kept)
