"""The layers of a design, and the one procedure that builds and repairs them.

Round l gives a path to each terminal that has l - 1 and wants more (the paper's Algorithm 1).
Building a design, repairing it, raising k and labelling a finished design all run these rounds,
and differ only in which terminals they look at and what they may buy.

The state is two arrays: each arc's round, and `paths`, the highest layer proven for each
terminal. No flow is stored. When an arc of round j goes, the terminals that it may have hurt in
a layer fall back to the layer below and climb again; all others keep their proof.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from kdst_stream.graph.cheapest import Prices, Workspace, buy_paths
from kdst_stream.graph.compiler.jit import kernel, wide
from kdst_stream.graph.digraph import (
    BOUGHT_IN,
    IN,
    NONE,
    OUT,
    Graph,
    is_paid_by_mate,
    move_arcs,
    set_round,
    set_rounds,
    undo,
    where,
)
from kdst_stream.graph.groups import leaders, prove
from kdst_stream.graph.reach import anchored, downstream, exposed
from kdst_stream.graph.residual import DESIGN, NETWORK, WORK, View
from kdst_stream.graph.slices import SLICE, pause
from kdst_stream.graph.walk import Walk
from kdst_stream.model.types import MAX_K, Bools, Ints

FEW_LOSSES = 8  # up to so many, it pays to trace the harm of each on its own
UNLABELLED = MAX_K + 1  # the round of an arc that is bought, but not yet in any layer

Cover: TypeAlias = Callable[["Layers", int, Ints], None]
"""A method for one round: it buys arcs that give these short terminals their next path."""


class Repaired(NamedTuple):
    rounds: list[int]  # that ran
    terminals: Ints  # that were looked at


class Layers:
    """Invariant: for every l <= paths[t], the arcs of rounds up to l give t l disjoint paths."""

    def __init__(self, graph: Graph, wanted: Ints) -> None:
        self.space = Workspace.of(graph)
        self.graph, self.search, self.journal = graph, self.space.search, self.space.journal
        self.wanted = wanted
        self.paths = self.search.proven
        self._walk = Walk.of(graph.node_count)

    def repair(
        self, hopeful: Ints, lost: Mapping[int, Sequence[int]], cover: Cover | None = None
    ) -> Repaired:
        """Give terminals all the paths that they want and the network allows.

        `hopeful` are the terminals that may get more than they had. `lost` lists, by round, the
        heads of the bought arcs that have gone.
        """
        rounds, heads, pending = list[int](), list[int](), hopeful
        last_level = (self.wanted if lost else self.wanted[hopeful]).max(initial=0)
        for level in range(1, last_level + 1):
            heads += lost.get(level, ())  # a later layer's flow may have used an earlier loss
            if heads:
                pending = np.concatenate([self._demote(heads, level), pending])
            climbs = (self.paths[pending] == level - 1) & (self.wanted[pending] >= level)
            if climbs.any():
                self._run_round(level, pending[climbs], cover or Layers.augment)
                rounds.append(level)
        return Repaired(rounds, pending)

    def hopeful(self, starts: Sequence[int]) -> Ints:
        """The terminals that lack paths and that `starts` reach in the network."""
        nodes = downstream(self.graph, self.search, NETWORK, np.array(starts, np.int32))
        return nodes[self.paths[nodes] < self.wanted[nodes]]

    def load(self, rounds: Ints) -> None:
        """Give each arc this round. The caller sees to it that `paths` still holds."""
        set_rounds(self.graph, self.journal, rounds.astype(np.int32))

    def relabel(self, design: Bools, due: Ints) -> None:
        """Take a design that gives each terminal `due` paths, and derive its layers.

        Arcs that were bought before keep their rounds, unless an earlier layer needs them. Those
        that no layer needs, but some failure does, join the last round.
        """
        rounds = np.where(self.graph.round > 0, self.graph.round, UNLABELLED) * design
        self.load(rounds)
        root = np.array([self.graph.root], np.int32)
        terminals = downstream(self.graph, self.search, DESIGN, root)
        _label_uplinks(self.space, where((due > 0) & (self.graph.first[OUT] == NONE)), due)
        self.paths[:], asked = 0, anchored(self.graph, DESIGN, due)
        for level in range(1, due.max(initial=0) + 1):
            terminals = terminals[asked[terminals] >= level]
            # Those that forward are checked as they are served, when their neighbours are proven.
            sinks = terminals[self.graph.first[OUT, terminals] == NONE]
            prove(self.graph, self.search, View(BOUGHT_IN, level), sinks, level)
            short = terminals[self.paths[terminals] < level]
            self._buy(Prices(BOUGHT_IN, level, float(len(short))), short)
            self.paths[short] = level
        np.minimum(self.paths, due, out=self.paths)
        rest = where(self.graph.round == UNLABELLED)
        move_arcs(self.graph, self.journal, rest, int(self.wanted.max()))

    def augment(self, level: int, short: Ints) -> None:
        """The default cover: a cheapest augmenting path for each terminal in turn.

        Many sinks that lose one trunk should share a detour, not each buy another uplink. So the
        round is run with uplinks priced as if all would need one, and at their own cost if that
        turns out cheaper.
        """
        mark = self.journal.size[0]
        shared = Prices(IN, level, float(len(short)))
        spent = self._buy(shared, short)
        if len(short) > 1 and spent > 0:
            # Try the true prices, as far as they stay cheaper; if they do not, buy as at first.
            for prices, limit in (Prices(IN, level), spent), (shared, math.inf):
                undo(self.graph, self.journal, int(mark))
                self.paths[short] = level - 1
                if self._buy(prices, short, limit) < limit:
                    break

    def extend(self, level: int, arcs: Ints, short: Ints) -> None:
        """Buy `arcs` in this round, and move into it the later arcs that `short` rely on."""
        move_arcs(self.graph, self.journal, arcs, level)
        self._buy(Prices(BOUGHT_IN, level, float(len(short))), short)

    def _demote(self, heads: Sequence[int], level: int) -> Ints:
        """Take this level's proof from the terminals that lost arcs into `heads` may have hurt."""
        graph, search = self.graph, self.search
        if len(heads) <= FEW_LOSSES:
            near = [exposed(graph, search, self._walk, level, int(head)) for head in heads]
            nodes = np.concatenate(near)
        else:
            nodes = downstream(graph, search, View(BOUGHT_IN, level), np.array(heads, np.int32))
        nodes = nodes[self.paths[nodes] >= level]
        self.paths[nodes] = level - 1
        return nodes

    def _short(self, level: int, terminals: Ints) -> Ints:
        """Those of `terminals` that this layer does not yet give `level` paths."""
        return terminals[~prove(self.graph, self.search, View(BOUGHT_IN, level), terminals, level)]

    def _run_round(self, level: int, terminals: Ints, cover: Cover) -> None:
        """Buy only for those that the design leaves short and the network can serve."""
        short = self._short(level, terminals)
        if not len(short):
            return
        short = short[np.sort(np.unique(short, return_index=True)[1])]  # a cover needs each once
        short = short[prove(self.graph, self.search, NETWORK, short, level)]  # the rest: degraded
        if len(short):
            self.paths[short] = level - 1
            cover(self, level, short)
            self.paths[short] = level

    def _buy(self, prices: Prices, short: Ints, limit: float = math.inf) -> float:
        """Give each of `short` its next path, and return the cost. It gives up at `limit`.

        Sinks with the same hubs have one *leader*, and one search serves them all.
        """
        leader = leaders(self.graph, View(BOUGHT_IN, prices.layer), short)
        served, done, spent = np.zeros(len(short), np.bool_), 0, 0.0
        while done < len(short) and spent < limit:
            pause()
            done, more = _augment(self.space, prices, short, leader, served, limit - spent, done)
            spent += more
        return spent


@kernel
def _augment(
    space: Workspace,
    prices: Prices,
    short: Ints,
    leader: Ints,
    served: Bools,
    limit: float,
    done: int,
) -> tuple[int, float]:
    """Give terminals a path each, for one slice or until `limit` is spent.

    Returns how many are done, and what it spent.
    """
    graph, journal, spent = space.graph, space.journal, 0.0
    stop = space.search.counts[WORK] + SLICE
    for i in range(done, len(short)):
        if space.search.counts[WORK] > stop:
            return i, spent
        terminal = short[i]
        if not served[leader[i]]:
            mark = journal.size[0]
            buy_paths(space, prices, wide(terminal), prices.layer)
            served[leader[i]] = True  # and so is its group, unless it needed another uplink
            for entry in range(mark, journal.size[0]):
                arc = journal.arc[entry]
                is_new = not journal.was[entry] and not is_paid_by_mate(graph, wide(arc))
                spent += graph.cost[arc] if is_new else 0.0
                served[leader[i]] &= graph.head[arc] != terminal
            if spent >= limit:
                break
        space.search.proven[terminal] = prices.layer
    return len(short), spent


@kernel
def _label_uplinks(space: Workspace, sinks: Ints, due: Ints) -> None:
    """Give each sink's new uplinks its vacant rounds, cheapest first, so that sinks can group."""
    graph = space.graph
    for sink in sinks:
        for level in range(1, due[sink] + 1):
            labelled, cheapest, arc = 0, wide(NONE), graph.first[BOUGHT_IN, sink]
            while arc != NONE:
                labelled += graph.round[arc] <= level
                if graph.round[arc] == UNLABELLED and (
                    cheapest == NONE or graph.cost[arc] < graph.cost[cheapest]
                ):
                    cheapest = wide(arc)
                arc = graph.next[BOUGHT_IN, arc]
            if labelled < level and cheapest != NONE:
                set_round(graph, space.journal, cheapest, level)
