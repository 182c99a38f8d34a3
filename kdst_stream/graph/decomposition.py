"""A flow from the root, taken apart into paths."""

import numpy as np

from kdst_stream.graph.compiler.jit import kernel, wide
from kdst_stream.graph.digraph import NONE, Graph
from kdst_stream.graph.residual import CANCELLED, CARRIES, USED, Search, begin, reach
from kdst_stream.model.types import Ints


def as_paths(graph: Graph, search: Search, opposite: Ints, target: int, count: int) -> list[Ints]:
    """Those of the last flow, without cycles. `search` is left with a flow that has them.

    Flow on an arc and on its `opposite` is no flow: two paths that crossed there swap their ends.
    """
    _cancel_opposites(search, opposite)
    paths, backwards = [], np.empty(search.counts[USED], np.int32)
    for _ in range(count):
        paths.append(backwards[: _take_path(graph, search, target, backwards)][::-1].copy())
    for path in paths:
        search.state[path] = CARRIES
    return paths


@kernel
def _cancel_opposites(search: Search, opposite: Ints) -> None:
    for arc in search.used[: search.counts[USED]]:
        back = opposite[arc]
        if back != NONE and search.state[arc] == CARRIES and search.state[back] == CARRIES:
            search.state[arc] = search.state[back] = CANCELLED


@kernel
def _take_path(graph: Graph, search: Search, target: int, backwards: Ints) -> int:
    """Follow the flow and use it up. The arcs by which it first met each node make the path."""
    begin(search)
    node = wide(graph.root)
    while node != target:
        arc = wide(search.first_used[node])
        while search.state[arc] != CARRIES:
            arc = wide(search.next_used[arc])
        search.state[arc], node = CANCELLED, wide(graph.head[arc])
        reach(search, node, arc)
    length = 0
    while node != graph.root:
        backwards[length] = search.via[node]
        node, length = wide(graph.tail[search.via[node]]), length + 1
    return length
