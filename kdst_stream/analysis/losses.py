"""For each link and each node of a design, how many terminals lose a path with it, or all.

A terminal is cut off by what dominates it, and so one with a single path needs no more thought.

Any other loses a path only if it has no other way round. For an arc that carries its flow, that is
so exactly when the residual graph has no path from the arc's tail to its head. Going back along a
path, the set of nodes that reach the current one only grows, so one search settles a whole path. A
node is lost with any such arc at it; for the others, a way round is sought. All this is done once
for the terminals of a chain, and once for those that hear the same hubs.
"""

from typing import NamedTuple, Self

import numpy as np

from kdst_stream.evaluate.chains import Contracted
from kdst_stream.evaluate.flow_graph import WORKING, Alike, FlowGraph
from kdst_stream.graph.compiler.jit import kernel, step, wide
from kdst_stream.graph.digraph import NONE, Graph, where
from kdst_stream.graph.dominators import Dominators
from kdst_stream.graph.residual import (
    CANCELLED,
    CARRIES,
    Search,
    View,
    begin,
    is_reached,
    max_flow,
    reach,
    spread,
)
from kdst_stream.model.types import Bools, Ints

_SHARED = -1  # in place of a number of paths: it takes a new flow to tell


class Counts(NamedTuple):
    """Of terminals. A node's own loss does not count."""

    by_link: Ints
    by_node: Ints


def losses(flows: FlowGraph) -> tuple[Counts, Counts]:
    """The terminals that lose a path, and those that lose all."""
    paths, cuts = flows.path_counts(), _Cuts(flows)
    alone, several = cuts.of(paths == 1), _with_several_paths(flows, paths)
    return Counts(*map(np.add, alone, several)), cuts.of(paths > 0)


class _Cuts:
    """On nodes and links as they are, with no gates and no copies. The roots have one origin."""

    def __init__(self, flows: FlowGraph) -> None:
        self._flows, origin, roots = flows, len(flows.wanted), flows.problem.roots
        tail = np.append(flows.source, [origin] * len(roots)).astype(np.int32)
        head = np.append(flows.target, roots).astype(np.int32)
        graph = Graph.of(origin + 1, origin, tail, head, np.zeros(len(tail)))
        self._dominators = Dominators.of(graph, WORKING)

    def of(self, is_counted: Bools) -> Counts:
        link, bridge = self._flows.link, self._dominators.bridge[:-1]
        behind = np.append(is_counted, False).astype(np.int32)
        _sum_upwards(self._dominators, behind)
        by_link, entered = (
            np.zeros(len(link), np.int32),
            where((bridge != NONE) & (bridge < len(link))),
        )
        by_link[link[bridge[entered]]] = behind[entered]
        return Counts(by_link, behind[:-1] - is_counted)


@kernel
def _sum_upwards(dominators: Dominators, behind: Ints) -> None:
    for rank in range(len(dominators.order) - 1, 0, -1):
        vertex = dominators.order[rank]
        behind[dominators.immediate[vertex]] += behind[vertex]


def _with_several_paths(whole: FlowGraph, paths: Ints) -> Counts:
    flows, weight, of_link, of_node = Contracted.of(whole, paths)
    by_link = np.zeros(len(flows.link) + 1, np.int32)  # the last stays 0, for NONE
    by_node, leaving = np.zeros(len(paths), np.int32), _Leaving.of(flows)
    for alike in flows.groups():
        vital = [_vital_arcs(flows, path, len(alike.paths)) for path in alike.flow]
        weights = weight[alike.terminals]
        for path, arcs, uplinks in zip(alike.flow, vital, alike.uplinks.T, strict=True):
            # A vital trunk hurts all the alike terminals, and a vital uplink only its own.
            by_link[flows.link[arcs[(arcs < len(flows.link)) & (arcs != path[-1])]]] += (
                weights.sum()
            )
            if len(arcs) and arcs[-1] == path[-1]:
                by_link[flows.link[uplinks]] += weights
        by_node[_vital_nodes(flows, leaving, alike, np.concatenate(vital))] += weights.sum()
    is_inner = of_node != NONE
    by_node += by_link[of_node] + np.maximum(weight - 1, 0) - (is_inner & (paths > 1))
    return Counts(by_link[of_link], by_node)


class _Leaving(NamedTuple):
    """What a node takes with it: its links, even protected ones, with their copies."""

    first: Ints  # by node, and one more: where its run of `arcs` begins
    arcs: Ints
    is_wide: Bools  # by node: whether it can be vital though no arc at it is

    @classmethod
    def of(cls, flows: FlowGraph) -> Self:
        arcs = where(flows.original < len(flows.link))
        source = flows.source[flows.original[arcs]]
        order = np.argsort(source)
        first = np.searchsorted(source[order], np.arange(len(flows.wanted) + 1))
        # With three links, one side of any cut through the node has just one of them.
        links = flows.link == np.arange(len(flows.link))
        ends = np.concatenate([flows.source[links], flows.target[links]])
        is_wide = np.bincount(ends, minlength=len(flows.wanted)) > 3
        is_wide &= not flows.layout.one_path_a_node
        for ends in flows.source, flows.target:
            is_wide[ends[flows.is_protected]] = True
        is_wide[flows.problem.roots] = flows.layout.has_origin
        return cls(first.astype(np.int32), arcs[order], is_wide)


def _vital_arcs(flows: FlowGraph, path: Ints, paths: int) -> Ints:
    """The arcs of one path of the flow in `flows.search` that it has no way round."""
    vital = np.zeros(len(path), np.bool_)
    _mark_vital(flows.graph, flows.search, WORKING, path, paths, vital)
    return path[vital]


def _vital_nodes(flows: FlowGraph, leaving: _Leaving, alike: Alike, vital: Ints) -> Ints:
    """Those with a vital arc, and the wide ones that the flow has no way round."""
    graph, layout, paths = flows.graph, flows.layout, len(alike.paths)
    end, carrying = layout.entry(int(alike.terminals[0])), np.concatenate(alike.paths)
    senders = flows.source[carrying[carrying < len(flows.link)]]
    lost = layout.node(np.concatenate([graph.tail[vital], graph.head[vital]]))
    is_lost = np.zeros(graph.node_count, np.bool_)
    is_lost[lost] = True
    unsure = np.unique(senders[leaving.is_wide[senders] & ~is_lost[senders]])
    left = np.empty_like(unsure)
    _paths_without(graph, flows.search, WORKING, end, paths, leaving, unsure, left)
    return np.append(senders[is_lost[senders]], unsure[left < paths])


@kernel
def _mark_vital(
    graph: Graph, search: Search, view: View, path: Ints, paths: int, vital: Bools
) -> None:
    begin(search)
    reach(search, wide(graph.head[path[-1]]), wide(NONE))
    for i in range(len(path) - 1, -1, -1):
        if spread(graph, search, view, paths) != NONE:
            return  # the root has a spare path to here, round all the arcs before
        tail = wide(graph.tail[path[i]])
        vital[i] = not is_reached(search, tail)
        reach(search, tail, wide(NONE))


@kernel
def _paths_without(
    graph: Graph,
    search: Search,
    view: View,
    terminal: int,
    paths: int,
    leaving: _Leaving,
    nodes: Ints,
    left: Ints,
) -> None:
    """First those that the flow in `search` can settle, and then those that need a new one."""
    for is_anew in range(2):
        for i, node in enumerate(nodes):
            if is_anew and left[i] != _SHARED:
                continue
            arcs = leaving.arcs[leaving.first[node] : leaving.first[node + 1]]
            for arc in arcs:
                graph.round[arc] += 1
            if is_anew:
                left[i] = max_flow(graph, search, view, terminal, paths)
            else:
                left[i] = _rerouted(graph, search, view, arcs, paths)
            for arc in arcs:
                graph.round[arc] -= 1


@step
def _rerouted(graph: Graph, search: Search, view: View, hidden: Ints, paths: int) -> int:
    """The paths that are left if just one takes a hidden arc. A way round is seldom far."""
    taken = wide(NONE)
    for arc in hidden:
        if search.state[arc] == CARRIES:
            if taken != NONE:
                return _SHARED
            taken = wide(arc)
    search.state[taken], search.proven[graph.tail[taken]] = CANCELLED, paths
    begin(search)
    reach(search, wide(graph.head[taken]), wide(NONE))
    is_found = spread(graph, search, view, paths) != NONE
    search.state[taken], search.proven[graph.tail[taken]] = CARRIES, 0
    return paths if is_found else paths - 1
