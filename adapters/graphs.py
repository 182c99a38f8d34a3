"""NetworkX graphs in, by the rules of a graph file. `Design.to_networkx` is the way out."""

import math
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from itertools import chain
from numbers import Integral, Number
from typing import TYPE_CHECKING, Any, SupportsFloat

import numpy as np

from kdst_stream.adapters.assembly.assemble import assemble
from kdst_stream.adapters.tables.settings import FileSettings
from kdst_stream.adapters.tables.table import Contents, Table, check_width, texts
from kdst_stream.model.budget import Progress, silent
from kdst_stream.model.errors import InputError
from kdst_stream.model.network import Network
from kdst_stream.model.words import is_blank

if TYPE_CHECKING:
    import networkx as nx

# Nothing in Python draws a graph, and a place that is unreadable must not stop a solve.
_UNREAD = dict.fromkeys(["longitude", "latitude", "x", "y", "geometry"], "")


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
    if graph.is_multigraph() and not graph.is_directed() and settings.mirrors == "merge":
        contents = replace(contents, links=_with_halves_turned(contents.links))
    network = assemble(contents, nodes, settings, note)
    if contents.roots:  # the graph's own word outranks its nodes'
        network = replace(network, roots=contents.roots)
    return network


def _contents(graph: "nx.Graph[Any]", chosen: Mapping[str, str]) -> Contents:
    unordered = {} if graph.is_directed() else {"directed": "", "undirected": ""}
    fixed = {"node": "id", "source": "source", "target": "target"}
    chosen = {"id": "id", **_UNREAD, **unordered, **chosen, **fixed}
    nodes = list(graph)
    listed = _table(
        {"id": nodes}, list(graph.nodes.values()), lambda row: f"node {nodes[row]!r}", chosen
    )
    several = graph.graph.get("roots")
    roots = several if isinstance(several, list | tuple) else [graph.graph.get("root")]
    declared = [str(root) for root in roots if root is not None]
    links, undirected = _links(graph, chosen), not graph.is_directed()
    return Contents(links, listed, declared, undirected, from_sheet=False, made=True)


def _links(graph: Any, chosen: Mapping[str, str]) -> Table:
    """Ids are the edges' `id` attributes, else their keys if those are text."""
    if graph.is_multigraph():
        edges = list(graph.edges(keys=True, data=True))
    else:
        edges = [(source, target, None, data) for source, target, data in graph.edges(data=True)]
    sources, targets, keys, attributes = ([edge[part] for edge in edges] for part in range(4))
    ids = [
        str(data.get("id", key if isinstance(key, str) else ""))
        for key, data in zip(keys, attributes, strict=True)
    ]

    def place(row: int) -> str:
        return f"the edge from {sources[row]!r} to {targets[row]!r}"

    names = {"source": sources, "target": targets, "id": ids}
    links = _table(names, attributes, place, chosen)
    if (cost := links.position("cost")) is not None and (gaps := links.texts(cost) == "").any():
        raise InputError(f"{place(int(gaps.argmax()))} has no {links.header[cost]!r}")
    return links


def _table(
    names: Mapping[str, Sequence[object]],
    attributes: Sequence[Mapping[Any, object]],
    place: Callable[[int], str],
    chosen: Mapping[str, str],
) -> Table:
    """The columns of `names` are exactly as their owner spelt them, spaces and all."""
    keys = [key for key in dict.fromkeys(chain.from_iterable(attributes)) if key not in names]
    header = [*names, *map(str, keys)]
    check_width("the graph", header)  # before the columns are built
    columns = [*names.values(), *([data.get(key) for data in attributes] for key in keys)]
    loaded = {c: texts(map(str, column)) for c, column in enumerate(names.values())}

    def cells(position: int) -> list[object]:
        return list(map(_cell, columns[position]))

    size = len(attributes)
    return Table("the graph", header, size, cells, place, chosen, typed=True, loaded=loaded)


def _cell(value: object) -> object:
    if type(value) in (str, int, bool, list, tuple, set):
        return value
    if isinstance(value, float):
        return None if math.isnan(value) else float(value)
    if is_blank(value):
        return None
    if isinstance(value, Integral):
        return int(value)
    return float(value) if isinstance(value, Number) and isinstance(value, SupportsFloat) else value


def _with_halves_turned(links: Table) -> Table:
    """A MultiGraph forgets which way an edge was added, so its mirrors look like parallel links.

    Every second one of those is turned round, the cheapest first, for `mirrors="merge"` to pair.
    """
    source, target, cost = links.required("source"), links.required("target"), links.column("cost")
    turn = np.zeros(links.size, np.bool_)
    turn[np.lexsort((source if cost is None else cost, target, source))[1::2]] = True
    ends = list(zip(source.tolist(), target.tolist(), strict=True))
    count = Counter(ends)
    turn &= [count[pair] > 1 for pair in ends]
    turned = {0: np.where(turn, target, source), 1: np.where(turn, source, target)}
    return replace(links, loaded=links.loaded | turned)
