"""What lies downstream of a node, and how many paths each terminal can have."""

import numpy as np

from kdst_stream.graph.compiler.jit import kernel, step, wide
from kdst_stream.graph.digraph import ANY_ROUND, BOUGHT_IN, BOUGHT_OUT, NONE, OUT, Graph, where
from kdst_stream.graph.groups import prove
from kdst_stream.graph.residual import (
    REACHED,
    WORK,
    Search,
    View,
    augment,
    begin,
    clear_flow,
    reach,
)
from kdst_stream.graph.walk import Walk, empty, visit, visit_successors
from kdst_stream.model.types import Ints

PATIENCE = 100_000  # steps, beyond which `exposed` stops testing and takes all that is downstream


def downstream(graph: Graph, search: Search, view: View, starts: Ints) -> Ints:
    """The nodes that `starts` reach by the arcs of `view`, nearest first."""
    _flood(graph, search, view, starts)
    return search.reached()


def exposed(graph: Graph, search: Search, walk: Walk, layer: int, head: int) -> Ints:
    """The nodes that may lack their `layer` paths because an arc into `head` has left the layer.

    Such a node shares a cut of too few arcs with `head`, and `head` reaches it inside that cut.
    So the walk turns back at each node that has enough paths when taken together with `head`.
    """
    count = _expose(graph, search, walk, layer, head, PATIENCE + graph.node_count)
    return walk.nodes[:count].copy()


def anchored(graph: Graph, view: View, need: Ints) -> Ints:
    """`need`, with that of each terminal that hangs by parallel arcs given to their near end too.

    All its paths pass there. Other searches can end at that node, but never meet the terminal.
    """
    need = need.copy()
    _anchor(graph, view, where(need > 1), need)
    return need


def path_counts(graph: Graph, view: View, wanted: Ints) -> Ints:
    """By node, its number of disjoint paths from the root in `view`, up to what it wants."""
    search = Search.of(graph)
    nodes = downstream(graph, search, view, np.array([graph.root], np.int32))
    most, forwards = wanted.max(initial=0), graph.first[OUT] != NONE
    few_relays = 8 * np.count_nonzero(forwards) < np.count_nonzero(wanted)
    asked = np.where(forwards & few_relays, most, wanted)  # a proven hub ends its sinks' searches
    asked = anchored(graph, view, asked)
    search.proven[nodes] = asked[nodes] > 0
    for paths in range(2, most + 1):
        nodes = nodes[asked[nodes] >= paths]
        nodes = nodes[prove(graph, search, view, nodes, paths)]
    return np.minimum(search.proven, wanted)


@kernel
def _expose(graph: Graph, search: Search, walk: Walk, layer: int, head: int, work: int) -> int:
    view, stop = View(wide(BOUGHT_IN), layer), search.counts[WORK] + work
    visit(walk, head)
    done = 0
    while done < walk.size[0]:
        node, paths = wide(walk.nodes[done]), 0
        done += 1
        if graph.first[BOUGHT_OUT, node] != NONE and search.counts[WORK] < stop:
            clear_flow(search)
            for target in (head, node):
                while paths < layer and augment(graph, search, view, target, wide(ANY_ROUND)):
                    paths += 1
        if paths < layer:
            visit_successors(graph, walk, node, layer)
    return empty(walk)


@step
def _only_feeder(graph: Graph, view: View, node: int) -> int:
    """The tail of all the arcs into `node`, or NONE."""
    feeder, arc = wide(NONE), graph.first[view.kind, node]
    while arc != NONE:
        if feeder != NONE and graph.tail[arc] != feeder:
            return wide(NONE)
        feeder, arc = wide(graph.tail[arc]), graph.next[view.kind, arc]
    return feeder


@kernel
def _anchor(graph: Graph, view: View, terminals: Ints, need: Ints) -> None:
    """An arc may also come by way of a node that only the near end feeds: its own exit."""
    for terminal in terminals:
        near, arc = graph.root, graph.first[view.kind, terminal]
        while arc != NONE:
            tail = wide(graph.tail[arc])
            if near == graph.root or _only_feeder(graph, view, near) == tail:
                near = tail
            if tail == graph.root or (tail != near and _only_feeder(graph, view, tail) != near):
                near = graph.root
                break
            arc = graph.next[view.kind, arc]
        if near != graph.root:
            need[near] = max(need[near], need[terminal])


@kernel
def _flood(graph: Graph, search: Search, view: View, starts: Ints) -> None:
    begin(search)
    for start in starts:
        reach(search, wide(start), wide(NONE))
    leaving, done = view.kind + 1, 0
    while done < search.counts[REACHED]:
        arc = graph.first[leaving, search.queue[done]]
        done += 1
        while arc != NONE:
            if graph.round[arc] <= view.layer:
                reach(search, wide(graph.head[arc]), wide(arc))
            arc = graph.next[leaving, arc]
