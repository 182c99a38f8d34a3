"""NetworkX graphs in. `Design.to_networkx` is the way out."""

from collections.abc import Hashable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

from kdst_stream.adapters.files.columns import candidates, listed
from kdst_stream.adapters.link_ids import completed, repeats
from kdst_stream.model.errors import InputError
from kdst_stream.model.network import Network

if TYPE_CHECKING:
    import networkx as nx

_Edge: TypeAlias = tuple[Hashable, Hashable, Hashable, Mapping[str, Any]]  # ends, key, attributes


def from_networkx(graph: "nx.Graph[Any]", cost: str | None = None) -> Network:
    """A graph of any of the four classes as a network. The graph is not changed."""
    if len(set(map(str, graph))) < len(graph):
        raise InputError("two nodes of the graph are the same as text, like 1 and '1'")
    view: Any = graph.edges
    if graph.is_multigraph():
        edges: list[_Edge] = list(view(keys=True, data=True))
    else:
        edges = [(source, target, None, data) for source, target, data in view(data=True)]
    return Network.from_columns(
        [edge[0] for edge in edges],
        [edge[1] for edge in edges],
        _costs(edges, cost or _cost_attribute(edges)),
        ids=_ids(edges),
        undirected=not graph.is_directed(),
        nodes=graph,
        terminals={
            node: data.get("k")
            for node, data in graph.nodes(data=True)
            if data.get("terminal", data.get("k"))
        },
        root=graph.graph.get("root"),
    )


def _cost_attribute(edges: Sequence[_Edge]) -> str | None:
    """The attribute that a file's column of costs could be named after."""
    names = [name for name in {k: 0 for *_, data in edges for k in data} if isinstance(name, str)]
    found = [names[column] for column in candidates(names, "cost", {})]
    if len(found) > 1:
        raise InputError(f"{listed(found)} could each be the cost; name one with cost=")
    return found[0] if found else None


def _costs(edges: Sequence[_Edge], attribute: str | None) -> list[Any]:
    if attribute is None:
        return [1] * len(edges)
    for source, target, _, data in edges:
        if attribute not in data:
            raise InputError(f"the edge from {source!r} to {target!r} has no {attribute!r}")
    return [data[attribute] for *_, data in edges]


def _ids(edges: Sequence[_Edge]) -> list[str]:
    """The edges' `id` attributes, else their keys if those are text, else their ends."""
    ids = [str(data.get("id", key if isinstance(key, str) else "")) for *_, key, data in edges]
    return completed([""] * len(ids) if repeats(ids) else ids, (edge[:2] for edge in edges))
