"""NetworkX graphs in, by the rules of a graph file. `Design.to_networkx` is the way out."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from numbers import Integral, Number
from typing import TYPE_CHECKING, Any, NamedTuple, SupportsFloat

import numpy as np

from kdst_stream.adapters.files.assemble import assemble
from kdst_stream.adapters.files.settings import FileSettings
from kdst_stream.adapters.files.table import Contents, Record, Table, graph_tables, texts
from kdst_stream.adapters.link_ids import repeats
from kdst_stream.model.budget import Progress, silent
from kdst_stream.model.errors import InputError
from kdst_stream.model.mirrors import NO_MIRROR, find_mirrors, merged
from kdst_stream.model.network import Network
from kdst_stream.model.reading import Doubt
from kdst_stream.model.words import is_blank

if TYPE_CHECKING:
    import networkx as nx

# Nothing in Python draws a graph, and a place that is unreadable must not stop a solve.
_UNREAD = dict.fromkeys(["longitude", "latitude", "x", "y", "geometry"], "")


class _Edge(NamedTuple):
    source: Hashable
    target: Hashable
    key: Hashable
    data: Mapping[Any, Any]


def is_graph(value: object) -> bool:
    return hasattr(value, "is_multigraph")


def from_networkx(
    graph: "nx.Graph[Any]",
    settings: FileSettings,
    nodes: Table | None = None,
    note: Progress = silent,
) -> Network:
    """A graph of any of the four classes as a network. The graph is not changed."""
    if len(set(map(str, graph))) < len(graph):
        raise InputError("two nodes of the graph are the same as text, like 1 and '1'")
    contents = _contents(graph, settings.columns)
    unordered = graph.is_multigraph() and not graph.is_directed()
    network = assemble(contents, nodes, settings, note)
    if contents.roots:  # the graph's own word outranks its nodes'
        network = replace(network, root=contents.roots[0], other_roots=contents.roots[1:])
    return _without_doubles(network, settings, note) if unordered else network


def _contents(graph: "nx.Graph[Any]", chosen: Mapping[str, str]) -> Contents:
    view: Any = graph.edges
    if graph.is_multigraph():
        edges = [_Edge(*edge) for edge in view(keys=True, data=True)]
    else:
        edges = [_Edge(source, target, None, data) for source, target, data in view(data=True)]
    ids = [str(e.data.get("id", e.key if isinstance(e.key, str) else "")) for e in edges]
    ids = [""] * len(ids) if repeats(ids) else ids
    links = [
        Record(
            f"the edge from {edge.source!r} to {edge.target!r}",
            _values(edge.data) | {"source": str(edge.source), "target": str(edge.target), "id": id},
        )
        for edge, id in zip(edges, ids, strict=True)
    ]
    nodes = [
        Record(f"node {n!r}", _values(data) | {"id": str(n)}) for n, data in graph.nodes.data()
    ]
    unordered = {} if graph.is_directed() else {"directed": "", "undirected": ""}
    chosen = {"id": "id", **_UNREAD, **unordered, **chosen}
    link_table, node_table = graph_tables("the graph", nodes, links, chosen)
    _keep_spaces(link_table, "source", "target", "id")
    _keep_spaces(node_table, "id")
    _check_costs(link_table, edges)
    roots = graph.graph.get("roots", [graph.graph.get("root")])
    roots = [str(root) for root in roots if root is not None]
    return Contents(link_table, node_table, roots, not graph.is_directed(), from_sheet=False)


def _values(data: Mapping[Any, Any]) -> dict[str, Any]:
    return {str(name): _cell(value) for name, value in data.items()}


def _cell(value: object) -> object:
    if type(value) in (str, int, list, tuple, set):
        return value
    if is_blank(value):
        return None
    if isinstance(value, Integral):
        return int(value)
    return float(value) if isinstance(value, Number) and isinstance(value, SupportsFloat) else value


def _keep_spaces(table: Table, *names: str) -> None:
    """In Python an id is exactly what its owner made it."""
    for position, name in enumerate(table.header):
        if name in names:
            table.loaded[position] = texts(table.cells(position))


def _check_costs(links: Table, edges: Sequence[_Edge]) -> None:
    if (position := links.position("cost")) is not None and (
        gaps := links.texts(position) == ""
    ).any():
        source, target, *_ = edges[gaps.argmax()]
        raise InputError(
            f"the edge from {source!r} to {target!r} has no {links.header[position]!r}"
        )


def _without_doubles(network: Network, settings: FileSettings, note: Progress) -> Network:
    """A MultiGraph forgets which way an edge was added, so mirrors look like parallel links.

    They may well be parallel links, so they are merged only on request.
    """
    if settings.mirrors == "keep" or not network.undirected.all():
        return network
    order = np.lexsort((network.cost, network.target, network.source))
    turn = np.zeros(len(order), np.bool_)
    turn[order[1::2]] = True  # every second one of a run of parallel edges
    source, target = np.where(
        turn, [network.target, network.source], [network.source, network.target]
    )
    turned = replace(network, source=source, target=target)
    if settings.mirrors == "merge":
        return merged(network, find_mirrors(turned, any_cost=True), note)
    paired = (find_mirrors(turned) != NO_MIRROR)[source != target]
    if not (paired.size and paired.all()):
        return network
    text = (
        "every edge of the graph has a twin at the same cost, and each pair counts as two disjoint "
        "links. If a pair is one link, added from each end, use --mirrors merge; if not, "
        "--mirrors keep"
    )
    doubts = [*network.reading.doubts, Doubt("mirrors", text)]
    return replace(network, reading=replace(network.reading, doubts=doubts))
