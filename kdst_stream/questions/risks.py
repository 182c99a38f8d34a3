"""Which single failure takes a path from the most terminals, before any repair?

A terminal loses a path only if it has no other way round in the design. For an arc that carries its
flow, that is so exactly when the residual graph has no path from the arc's tail to its head. Going
back along a path, the set of nodes that reach the current one only grows, so one search settles a
whole path. A node is lost with any such arc at it; for the other nodes the flow is run again.
"""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from kdst_stream.flow.graph import IN, NONE, Graph
from kdst_stream.flow.jit import kernel, step, wide
from kdst_stream.flow.residual import Search, View, begin, is_reached, max_flow, reach, spread
from kdst_stream.model.design import Link
from kdst_stream.model.problem import Problem
from kdst_stream.model.types import Bools, Ints
from kdst_stream.questions.wiring import WORKING, Group, Wiring


class LinkRisk(NamedTuple):
    id: str
    source: str
    target: str
    terminals: int  # that lose a path
    cut_off: int  # of those, the ones left with none


class RelayRisk(NamedTuple):
    id: str
    terminals: int  # other than itself
    cut_off: int


class Risks(NamedTuple):
    """The worst first. What takes no path from anyone is left out."""

    terminals: int
    links: list[LinkRisk]
    relays: list[RelayRisk]

    def to_dict(self) -> dict[str, Any]:
        return {
            "terminals": self.terminals,
            "links": [risk._asdict() for risk in self.links],
            "relays": [risk._asdict() for risk in self.relays],
        }


def risks(problem: Problem, links: Sequence[Link], top: int | None = None) -> Risks:
    """The `top` worst links and relays of a design, or all. A terminal that forwards counts too."""
    wiring, names = Wiring.of_design(problem, links), problem.network.nodes
    by_link = np.zeros((len(links), 2), np.int32)  # terminals that lose a path, and all paths
    by_node = np.zeros((len(names), 2), np.int32)
    for group in wiring.groups():
        if group.paths:
            vital = [_vital_arcs(wiring, path, len(group.paths)) for path in group.paths]
            _count_links(wiring, group, vital, by_link)
            _count_nodes(wiring, group, vital, by_node)
    return Risks(
        int(np.count_nonzero(problem.wants)),
        [LinkRisk(*links[link].key, *counts) for link, counts in _worst(by_link, top)],
        [RelayRisk(names[node], *counts) for node, counts in _worst(by_node, top)],
    )


def _worst(counts: Ints, top: int | None) -> Iterator[tuple[int, tuple[int, int]]]:
    order = np.lexsort((-counts[:, 1], -counts[:, 0]))[: np.count_nonzero(counts[:, 0])][:top]
    return zip(order.tolist(), counts[order].tolist(), strict=True)


def _vital_arcs(wiring: Wiring, path: list[int], paths: int) -> Ints:
    """The arcs of one path of the flow in `wiring.search` that it has no way round."""
    arcs, vital = np.array(path, np.int32), np.zeros(len(path), np.bool_)
    _mark_vital(wiring.graph, wiring.search, WORKING, arcs, paths, vital)
    return arcs[vital]


def _count_links(wiring: Wiring, group: Group, vital: list[Ints], counts: Ints) -> None:
    loss = np.array([1, len(group.paths) == 1], np.int32)
    for path, arcs, uplinks in zip(group.paths, vital, group.uplinks.T, strict=True):
        trunks = arcs[(arcs < len(wiring.link)) & (arcs != path[-1])]
        counts[wiring.link[trunks]] += len(group.terminals) * loss
        if path[-1] in arcs:
            counts[wiring.link[uplinks]] += loss


def _count_nodes(wiring: Wiring, group: Group, vital: list[Ints], counts: Ints) -> None:
    graph, paths, terminal = wiring.graph, len(group.paths), int(group.terminals[0])
    heads = np.concatenate([graph.head[path[:-1]] for path in group.paths])
    nodes, crossings = np.unique(heads[heads < len(counts)], return_counts=True)
    arcs = np.concatenate(vital)
    lost = np.isin(nodes, np.concatenate([graph.tail[arcs], graph.head[arcs]]))
    left = np.full(len(nodes), paths - 1, np.int32)
    unsure = ~lost | ((crossings == paths) & (paths > 1))  # only a node on all paths can take all
    recounted = left[unsure]
    _paths_without(graph, wiring.search, WORKING, terminal, paths, nodes[unsure], recounted)
    left[unsure] = recounted
    counts[nodes] += len(group.terminals) * np.column_stack([left < paths, left == 0])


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
    graph: Graph, search: Search, view: View, terminal: int, paths: int, nodes: Ints, left: Ints
) -> None:
    for i, node in enumerate(nodes):
        _set_round_into(graph, wide(node), view.layer + 1)
        left[i] = max_flow(graph, search, view, terminal, paths)
        _set_round_into(graph, wide(node), view.layer)


@step
def _set_round_into(graph: Graph, node: int, round: int) -> None:
    arc = graph.first[IN, node]
    while arc != NONE:
        graph.round[arc] = round
        arc = graph.next[IN, arc]
