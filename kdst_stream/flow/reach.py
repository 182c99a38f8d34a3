"""What lies downstream of a node, and how many paths each terminal can have."""

import numpy as np

from kdst_stream.flow.graph import NONE, Graph
from kdst_stream.flow.groups import prove
from kdst_stream.flow.jit import kernel, wide
from kdst_stream.flow.residual import REACHED, Search, View, begin, reach
from kdst_stream.model.types import Ints


def downstream(graph: Graph, search: Search, view: View, starts: Ints) -> Ints:
    """The nodes that `starts` reach by the arcs of `view`, nearest first."""
    _flood(graph, search, view, starts)
    return search.reached()


def path_counts(graph: Graph, view: View, wanted: Ints) -> Ints:
    """By node, its number of disjoint paths from the root in `view`, up to what it wants."""
    search = Search.of(graph)
    terminals = downstream(graph, search, view, np.array([graph.root], np.int32))
    for paths in range(1, wanted.max(initial=0) + 1):
        terminals = terminals[wanted[terminals] >= paths]
        terminals = terminals[prove(graph, search, view, terminals, paths)]
    return search.proven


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
